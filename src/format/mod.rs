//! Source text in the one style: `words` finds the tokens and the comments between them, `writer`
//! and the grammar's files describe the possible layouts, and `document` chooses among them.
//!
//! Invariant: a result has been parsed again, has the tree and the comments of the input, and
//! formats to itself.

mod chains;
mod declarations;
mod document;
mod expressions;
mod patterns;
mod types;
mod words;
mod writer;

use rustc_hash::FxHashSet;

use crate::diagnostics::{Code, Diagnostic};
use crate::source::{FileId, MAX_FILE_SIZE, Span};
use crate::syntax::{self, tree::Module};
use writer::Writer;

/// Some line breaks of the input are kept, so one that formatting adds can change the choices
/// around it.
const MAX_ROUNDS: usize = 8;

/// Wrapping a chain indents the chains in its arguments, which may then pass the margin in their
/// turn.
const MAX_WRAPPINGS: usize = 4;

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
        let next = lay_out(file, &latest, tree.as_ref().unwrap_or(&original));
        if next == latest {
            return Ok(next);
        }
        if next.len() > MAX_FILE_SIZE {
            let message = format!(
                "formatted, this file would be larger than the limit of {} MiB",
                MAX_FILE_SIZE >> 20
            );
            return Err(vec![Diagnostic::new(Code::Limit, message).label(start, "left as it is")]);
        }
        let (reread, errors) = syntax::parse(file, &next);
        if let Some(error) = errors.iter().find(|error| error.code == Code::Limit) {
            let message = format!("once formatted, {}", error.message);
            return Err(vec![Diagnostic::new(Code::Limit, message).label(start, "left as it is")]);
        }
        if !errors.is_empty() || reread.statements != original.statements {
            let changed =
                original.statements.iter().zip(&reread.statements).find(|(old, new)| old != new);
            return Err(fault(
                "formatting would change the program",
                changed.map_or(start, |(old, _)| old.span),
            ));
        }
        if !comments(&reread, &next).eq(comments(&original, text)) {
            return Err(fault("formatting would change the comments", start));
        }
        (latest, tree) = (next, Some(reread));
    }
    Err(fault("formatting does not settle on one layout", start))
}

/// Writes `tree`, and again with the chains wrapped that have left a line too long.
fn lay_out(file: FileId, text: &str, tree: &Module) -> String {
    let mut wrapped = FxHashSet::default();
    let mut rendered = Writer::new(file, text, &wrapped).module(tree);
    for _ in 0..MAX_WRAPPINGS {
        if rendered.long_chains.is_empty() {
            break;
        }
        wrapped.extend(rendered.long_chains);
        rendered = Writer::new(file, text, &wrapped).module(tree);
    }
    rendered.text
}

fn comments<'t>(tree: &'t Module, text: &'t str) -> impl Iterator<Item = &'t str> {
    tree.comments.iter().map(|span| text[span.range()].trim_end())
}

fn fault(message: &str, span: Span) -> Vec<Diagnostic> {
    let error = Diagnostic::new(Code::Internal, message).label(span, "left as it is");
    vec![error.help("this is a fault in fbow; please report it with the program")]
}
