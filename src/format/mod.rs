//! Source text in the one style: `words` finds the tokens and the comments between them, `writer` and the grammar's
//! files describe the possible layouts, and `document` chooses among them.
//!
//! Invariant: a result has been parsed again, has the tree and the comments of the input, and formats to itself.

mod declarations;
mod document;
mod expressions;
mod patterns;
mod types;
mod words;
mod writer;

use crate::diagnostics::{Code, Diagnostic};
use crate::source::{FileId, MAX_FILE_SIZE, Span};
use crate::syntax::{self, tree::Module};
use writer::Writer;

/// Some line breaks of the input are kept, so one that formatting adds can change the choices around it.
const MAX_ROUNDS: usize = 8;

/// Formats `text`, whose lines end with `\n`, or gives its syntax errors.
pub fn format(file: FileId, text: &str) -> Result<String, Vec<Diagnostic>> {
    let (original, errors) = syntax::parse(file, text);
    if !errors.is_empty() {
        return Err(errors);
    }
    let start = Span::new(file, 0, 0);
    let mut latest = text.to_owned();
    let mut tree = None;
    for _ in 0..MAX_ROUNDS {
        let next = Writer::new(file, &latest).module(tree.as_ref().unwrap_or(&original));
        if next == latest {
            return Ok(next);
        }
        if next.len() > MAX_FILE_SIZE {
            let message = format!("formatted, this file would be larger than the limit of {} MiB", MAX_FILE_SIZE >> 20);
            return Err(vec![Diagnostic::new(Code::Limit, message).label(start, "left as it is")]);
        }
        let (reread, errors) = syntax::parse(file, &next);
        if let Some(error) = errors.iter().find(|error| error.code == Code::Limit) {
            let message = format!("once formatted, {}", error.message);
            return Err(vec![Diagnostic::new(Code::Limit, message).label(start, "left as it is")]);
        }
        if !errors.is_empty() || reread.statements != original.statements {
            let changed = original.statements.iter().zip(&reread.statements).find(|(old, new)| old != new);
            return Err(fault("formatting would change the program", changed.map_or(start, |(old, _)| old.span)));
        }
        if !comments(&reread, &next).eq(comments(&original, text)) {
            return Err(fault("formatting would change the comments", start));
        }
        (latest, tree) = (next, Some(reread));
    }
    Err(fault("formatting does not settle on one layout", start))
}

fn comments<'t>(tree: &'t Module, text: &'t str) -> impl Iterator<Item = &'t str> {
    tree.comments.iter().map(|span| text[span.range()].trim_end())
}

fn fault(message: &str, span: Span) -> Vec<Diagnostic> {
    let error = Diagnostic::new(Code::Internal, message).label(span, "left as it is");
    vec![error.help("this is a fault in fbow; please report it with the program")]
}
