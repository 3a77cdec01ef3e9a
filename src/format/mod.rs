//! Source text in the one style. One walk of the tree writes a [`Document`](crate::pretty::Document),
//! which then chooses its line breaks.
//!
//! `writer` writes tokens, `gaps` finds the comments between them, and `brackets` lays out lists.
//! The other files follow the grammar.
//!
//! Invariant: a result has been parsed again, and has the tree and the comments of the input. It
//! formats to itself.

mod brackets;
mod chains;
mod declarations;
mod expressions;
mod gaps;
mod long_strings;
mod patterns;
mod types;
mod writer;

use crate::diagnostics::{Code, Diagnostic};
use crate::pretty::Margins;
use crate::source::{FileId, MAX_FILE_SIZE, Span};
use crate::syntax::{self, tree::Module};
use writer::Writer;

const WIDTH: u64 = 120;
const MAX_INDENT: u64 = 100;

/// Formats `text`, whose lines end with `\n`, or gives its syntax errors.
pub fn format(file: FileId, text: &str) -> Result<String, Vec<Diagnostic>> {
    let (tree, errors) = syntax::parse(file, text);
    if !errors.is_empty() {
        return Err(errors);
    }
    let mut formatted = Writer::module(&tree, text).render(Margins::new(WIDTH, MAX_INDENT));
    if !formatted.is_empty() {
        formatted.push('\n');
    }
    if formatted != text {
        verify(file, &tree, text, &formatted)?;
    }
    Ok(formatted)
}

/// The caller is about to overwrite someone's source, so a fault here must not reach it.
fn verify(file: FileId, tree: &Module, text: &str, formatted: &str) -> Result<(), Vec<Diagnostic>> {
    let start = Span::new(file, 0, 0);
    let past_limit =
        |message: String| vec![Diagnostic::new(Code::Limit, message).label(start, "left as it is")];
    if formatted.len() > MAX_FILE_SIZE {
        return Err(past_limit(format!(
            "formatted, this file would be larger than the limit of {} MiB",
            MAX_FILE_SIZE >> 20
        )));
    }
    let (reread, errors) = syntax::parse(file, formatted);
    if let Some(error) = errors.iter().find(|error| error.code == Code::Limit) {
        return Err(past_limit(format!("once formatted, {}", error.message)));
    }
    if !errors.is_empty() || reread.statements != tree.statements {
        let changed = tree.statements.iter().zip(&reread.statements).find(|(old, new)| old != new);
        let place = changed.map_or(start, |(old, _)| old.span);
        return Err(fault("formatting would change the program", place));
    }
    if !comments(&reread, formatted).eq(comments(tree, text)) {
        return Err(fault("formatting would change the comments", start));
    }
    Ok(())
}

fn comments<'t>(tree: &'t Module, text: &'t str) -> impl Iterator<Item = &'t str> {
    tree.comments.iter().map(|span| text[span.range()].trim_end())
}

fn fault(message: &str, span: Span) -> Vec<Diagnostic> {
    let error = Diagnostic::new(Code::Internal, message).label(span, "left as it is");
    vec![error.help("this is a fault in fbow; please report it with the program")]
}
