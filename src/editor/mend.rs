//! Reading a name that a syntax error hides, from a draft in which the error is mended.
//!
//! Invariant: a draft differs from its file in one stretch of one line, and that stretch does not
//! hold the name.

use std::ops::Range;
use std::path::Path;

use super::Point;
use super::analysis::Analysis;
use crate::diagnostics::{Code, Diagnostic};
use crate::modules::Module;
use crate::resolve::{Occurrence, resolve_alone};
use crate::source::{File, Span};
use crate::syntax::{self, Token};

/// What may be lacking after the brackets of a line are closed: a block, a body, a comma, or an
/// earlier bracket.
pub const ENDINGS: [&str; 7] = ["", " {}", " = 0", " => 0", ",", ")", "\n}"];

/// How many of the errors nearest to a name are tried as the one that hides it.
const MOST_ERRORS: usize = 2;

/// A name or a label of a file.
pub struct Sighting {
    /// Its place is in the draft, if it took one.
    pub found: Occurrence,
    repair: Option<Repair>,
}

/// That `old`, in a file, became `new`, in a draft.
struct Repair {
    old: Span,
    new: Span,
}

/// A stretch of a text, and what to try in its place.
type Patch = (Range<usize>, String);

impl Sighting {
    /// The place in the file, for one that may be in the draft.
    pub fn written(&self, span: Span) -> Span {
        let Some(Repair { old, new }) =
            self.repair.as_ref().filter(|repair| repair.new.file == span.file)
        else {
            return span;
        };
        let back = |offset: u32| {
            offset.checked_sub(new.end).map_or(offset.min(old.start), |after| old.end + after)
        };
        let end = if span.end <= new.start { span.end } else { back(span.end) };
        Span { file: old.file, start: back(span.start).min(end), end }
    }
}

impl Analysis {
    /// What is at `point` of `module`, which is the file at `path`.
    pub(super) fn sight(&mut self, path: &Path, module: usize, point: Point) -> Option<Sighting> {
        if let Some(found) = self.index.occurrence(module, point) {
            return Some(Sighting { found, repair: None });
        }
        let (written, file) = (&self.index.modules.all[module], self.index.file(module));
        let word = word_at(written, file, self.index.offset(module, point) as usize)?;
        let patch = mended(written, file, &word, &self.index.diagnostics[module])?;
        let (text, start) = patched(file.text(), 0..file.text().len(), &patch, word.start);
        let old = Span::new(written.file, patch.0.start, patch.0.end);

        let draft = self.draft(path, &text)?;
        let new = Span::new(
            self.index.modules.all[draft].file,
            patch.0.start,
            patch.0.start + patch.1.len(),
        );
        Some(Sighting {
            found: *self.index.resolutions[draft].at(start as u32)?,
            repair: Some(Repair { old, new }),
        })
    }
}

/// The word that `offset` is in, or else just after, if it is code and may be a name.
fn word_at(module: &Module, file: &File, offset: usize) -> Option<Range<usize>> {
    let text = file.text();
    let start = text[..offset].trim_end_matches(unicode_ident::is_xid_continue).len();
    let end = text.len() - text[offset..].trim_start_matches(unicode_ident::is_xid_continue).len();
    let is_name = text[start..end].starts_with(|c| c == '_' || unicode_ident::is_xid_start(c));
    let is_code = !module.tree.comments.iter().any(|comment| comment.range().contains(&start))
        && closers(&text[line_of(file, start).start..start]).is_some();
    (is_name && is_code && !text[..start].ends_with('#')).then_some(start..end)
}

/// Without its line end.
fn line_of(file: &File, offset: usize) -> Range<usize> {
    let line = file.line_around(offset as u32);
    line.start..line.start + file.text()[line].trim_end_matches('\n').len()
}

/// The first patch that has `word` parsed and leaves fewer errors, or else the first that has it
/// parsed.
fn mended(
    module: &Module,
    file: &File,
    word: &Range<usize>,
    diagnostics: &[Diagnostic],
) -> Option<Patch> {
    let (text, line) = (file.text(), line_of(file, word.start));
    let statement = statement_around(module, word.start..line.end);
    let errors =
        diagnostics.iter().filter(|found| found.code == Code::Syntax).filter_map(Diagnostic::span);
    let mut errors: Vec<Span> =
        errors.filter(|error| statement.contains(&error.range().start)).collect();
    errors.sort_by_key(|error| error.range().start.abs_diff(word.start));
    errors.first()?;

    let near = errors.iter().take(MOST_ERRORS).flat_map(|&error| patches(file, error));
    let mut second_best = None;
    for patch in near.chain(cuts(text, &line, word.end)) {
        let stretch = &patch.0;
        if stretch.start < word.end && word.start < stretch.end {
            continue;
        }
        let within = statement.start.min(stretch.start)..statement.end.max(stretch.end);
        let (tried, start) = patched(text, within, &patch, word.start);
        match read(module, &tried, start) {
            (Some(found), _) if found.span.range().len() != word.len() => {}
            (Some(_), left) if left < errors.len() => return Some(patch),
            (Some(_), _) => second_best = second_best.or(Some(patch)),
            (None, _) => {}
        }
    }
    second_best
}

/// From the least that may mend `error` to the most: a token more or less, an end to its line, and
/// no line at all.
fn patches(file: &File, error: Span) -> impl Iterator<Item = Patch> {
    let (text, line) = (file.text(), line_of(file, error.range().start));
    let (start, end) =
        (error.range().start, error.range().end.min(line.end).max(error.range().start));
    let tokens = syntax::lex(error.file, &text[line.clone()]).tokens;
    let last = tokens.iter().rfind(|(token, _)| *token != Token::Newline);
    let code_end = line.start + last.map_or(0, |(_, span)| span.range().end);
    let small = [(start..start, ", "), (start..start, " x "), (end..end, " x "), (start..end, " ")];
    let small = small.map(|(stretch, new)| (stretch, new.to_owned()));
    let ends = cuts(text, &line, code_end).into_iter().chain(cuts(text, &line, start));
    small.into_iter().chain(ends).chain([(line, String::new())])
}

/// The ways to end `line` at `cut`.
fn cuts(text: &str, line: &Range<usize>, cut: usize) -> Vec<Patch> {
    let closers = text.get(line.start..cut).filter(|_| cut <= line.end).and_then(closers);
    let endings =
        closers.iter().flat_map(|closers| ENDINGS.map(|ending| format!("{closers}{ending}")));
    endings.map(|ending| (cut..line.end, ending)).collect()
}

/// The part of `text` that is `within`, with a patch, and where `offset` comes to be in that.
fn patched(
    text: &str,
    within: Range<usize>,
    (stretch, new): &Patch,
    offset: usize,
) -> (String, usize) {
    let moved = if stretch.end <= offset { offset - stretch.len() + new.len() } else { offset };
    (
        [&text[within.start..stretch.start], new, &text[stretch.end..within.end]].concat(),
        moved - within.start,
    )
}

/// The top-level statement in which `stretch` starts, and all of `stretch`. Only that is parsed for
/// each try.
pub fn statement_around(module: &Module, stretch: Range<usize>) -> Range<usize> {
    let around = module
        .tree
        .statements
        .iter()
        .rfind(|statement| statement.span.range().start <= stretch.start);
    let around = around.map_or(0..0, |statement| statement.span.range());
    around.start..around.end.max(stretch.end)
}

/// The name or label that starts at `start` if `text` is all of `module`, and how many syntax
/// errors that has.
pub fn read(module: &Module, text: &str, start: usize) -> (Option<Occurrence>, usize) {
    let (tree, errors) = syntax::parse(module.file, text);
    let found = resolve_alone(module.file, &tree).at(start as u32).copied();
    (found.filter(|found| found.span.range().start == start), errors.len())
}

/// What closes the brackets and strings that `line` leaves open. `None` if it ends in the text of a
/// string.
pub fn closers(line: &str) -> Option<String> {
    let (mut open, mut chars) = (Vec::new(), line.chars().peekable());
    while let Some(c) = chars.next() {
        let is_quoted = matches!(open.last(), Some('"' | '\''));
        match c {
            '\\' => {
                chars.next();
            }
            _ if open.last() == Some(&c) => {
                open.pop();
            }
            '$' if open.last() == Some(&'"') && chars.next_if_eq(&'{').is_some() => open.push('}'),
            _ if is_quoted => {}
            '/' if chars.next_if_eq(&'*').is_some() => {
                while chars.next().is_some_and(|c| c != '*' || chars.next_if_eq(&'/').is_none()) {}
            }
            '"' | '\'' => open.push(c),
            '(' => open.push(')'),
            '[' => open.push(']'),
            '{' => open.push('}'),
            _ => {}
        }
    }
    (!matches!(open.last(), Some('"' | '\''))).then(|| open.iter().rev().collect())
}
