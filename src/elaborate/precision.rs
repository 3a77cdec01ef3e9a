//! What to say when one place in a program needs the fine types and another the coarse ones.
//!
//! Without it, a line that was accepted is blamed once an unrelated line is added, and nothing says
//! why.

use super::Elaborated;
use crate::diagnostics::{Code, Diagnostic};
use crate::source::{Sources, Span};
use crate::types::Types;

const WHY: &str = "this is accepted with less precise types, such as a list of records without the functions that \
                   differ; but the other marked place needs the precise ones, and so the whole program gets them";
const REMEDY: &str = "a type annotation on a value makes that choice for the one value";

/// Marks each error of `fine` that `coarse` is free of with a place that only `coarse` refuses.
pub fn explain_conflict(
    fine: &mut Elaborated,
    coarse: &Elaborated,
    sources: &Sources,
    types: &Types,
) {
    // A check that was cut short says nothing of the places that it did not reach.
    let mut diagnostics = fine.diagnostics.iter().chain(&coarse.diagnostics);
    if diagnostics.any(|diagnostic| diagnostic.code == Code::Limit) {
        return;
    }
    let fine_errors = fine.error_places();
    let coarse_errors: Vec<Span> = coarse
        .diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.is_error())
        .filter_map(Diagnostic::span)
        .collect();
    let Some(&needs_fine) = coarse_errors.iter().find(|&&span| !fine_errors.contains(&Some(span)))
    else {
        return;
    };

    // An error silences those that depend on it. So a place is accepted only if no error has left
    // its mark near it.
    let spoilt_names =
        coarse.names.iter().filter(|name| types.has_unknown(name.ty)).map(|name| name.span);
    let marks: Vec<Span> = spoilt_names.chain(coarse_errors).collect();
    for error in fine.diagnostics.iter_mut().filter(|diagnostic| diagnostic.is_error()) {
        let Some(span) = error.span() else { continue };
        let lines = whole_lines(span, sources);
        if !marks.iter().any(|&mark| overlap(mark, lines)) {
            *error = error
                .clone()
                .label(needs_fine, "this needs the precise types")
                .note(WHY)
                .note(REMEDY);
        }
    }
}

fn whole_lines(span: Span, sources: &Sources) -> Span {
    let file = sources.file(span.file);
    Span::new(span.file, file.line_around(span.start).start, file.line_around(span.end).end)
}

fn overlap(a: Span, b: Span) -> bool {
    a.file == b.file && a.start < b.end && b.start < a.end
}
