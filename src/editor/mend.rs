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
struct Patch {
    stretch: Range<usize>,
    replacement: String,
}

impl Patch {
    fn new(stretch: Range<usize>, replacement: impl Into<String>) -> Patch {
        Patch { stretch, replacement: replacement.into() }
    }

    /// The part of `text` that is `within`, patched.
    fn apply(&self, text: &str, within: Range<usize>) -> String {
        let before = &text[within.start..self.stretch.start];
        let after = &text[self.stretch.end..within.end];
        [before, &self.replacement, after].concat()
    }

    /// Where `offset` comes to be once the whole text is patched.
    fn moved(&self, offset: usize) -> usize {
        if self.stretch.end <= offset {
            offset - self.stretch.len() + self.replacement.len()
        } else {
            offset
        }
    }
}

/// A name that a trial parse has found.
pub struct Parse {
    pub found: Occurrence,
    /// How many syntax errors the text has.
    errors: usize,
}

impl Sighting {
    /// The place in the file, for one that may be in the draft.
    pub fn written(&self, span: Span) -> Span {
        let Some(Repair { old, new }) = &self.repair else { return span };
        if span.file != new.file {
            return span;
        }
        // A place inside the new text was never written, so it goes to the start of the old.
        let back = |offset: u32| match offset.checked_sub(new.end) {
            Some(after) => old.end + after,
            None => offset.min(old.start),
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
        let written = &self.index.modules.all[module];
        let file = self.index.file(module);
        let word = word_at(written, file, self.index.offset(module, point) as usize)?;
        let patch = mended(written, file, &word, &self.index.diagnostics[module])?;
        let text = patch.apply(file.text(), 0..file.text().len());
        let Range { start, end } = patch.stretch;
        let old = Span::new(written.file, start, end);

        let draft = self.draft(path, &text)?;
        let draft_file = self.index.modules.all[draft].file;
        let new = Span::new(draft_file, start, start + patch.replacement.len());
        let found = *self.index.resolutions[draft].at(patch.moved(word.start) as u32)?;
        Some(Sighting { found, repair: Some(Repair { old, new }) })
    }
}

/// The word that `offset` is in, or else just after, if it is code and may be a name.
fn word_at(module: &Module, file: &File, offset: usize) -> Option<Range<usize>> {
    let text = file.text();
    let start = text[..offset].trim_end_matches(unicode_ident::is_xid_continue).len();
    let end = text.len() - text[offset..].trim_start_matches(unicode_ident::is_xid_continue).len();
    let is_name = text[start..end].starts_with(|c| c == '_' || unicode_ident::is_xid_start(c));
    let is_code = !module.tree.comments.iter().any(|comment| comment.range().contains(&start))
        && closers_at(module, file, start).is_some();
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
    let text = file.text();
    let line = line_of(file, word.start);
    let statement = statement_around(module, word.start..line.end);
    let errors =
        diagnostics.iter().filter(|found| found.code == Code::Syntax).filter_map(Diagnostic::span);
    let mut errors: Vec<Span> =
        errors.filter(|error| statement.contains(&error.range().start)).collect();
    errors.sort_by_key(|error| error.range().start.abs_diff(word.start));
    if errors.is_empty() {
        return None;
    }

    let near = errors.iter().take(MOST_ERRORS).flat_map(|&error| patches(file, error));
    let mut second_best = None;
    for patch in near.chain(cuts(text, &line, word.end)) {
        let stretch = &patch.stretch;
        if stretch.start < word.end && word.start < stretch.end {
            continue;
        }
        let within = statement.start.min(stretch.start)..statement.end.max(stretch.end);
        let start = patch.moved(word.start) - within.start;
        let Some(parse) = parse_name(module, &patch.apply(text, within), start) else { continue };
        // The patch has changed the word, as by joining it to its neighbour.
        if parse.found.span.range().len() != word.len() {
            continue;
        }
        if parse.errors < errors.len() {
            return Some(patch);
        }
        second_best.get_or_insert(patch);
    }
    second_best
}

/// From the least that may mend `error` to the most: a token more or less, an end to its line, and
/// no line at all.
fn patches(file: &File, error: Span) -> impl Iterator<Item = Patch> {
    let text = file.text();
    let start = error.range().start;
    let line = line_of(file, start);
    let end = error.range().end.min(line.end).max(start);
    let tokens = syntax::lex(error.file, &text[line.clone()]).tokens;
    let last = tokens.iter().rfind(|(token, _)| *token != Token::Newline);
    let code_end = line.start + last.map_or(0, |(_, span)| span.range().end);
    let small = [
        Patch::new(start..start, ", "),
        Patch::new(start..start, " x "),
        Patch::new(end..end, " x "),
        Patch::new(start..end, " "),
    ];
    let ends = cuts(text, &line, code_end).into_iter().chain(cuts(text, &line, start));
    small.into_iter().chain(ends).chain([Patch::new(line, "")])
}

/// The ways to end `line` at `cut`.
fn cuts(text: &str, line: &Range<usize>, cut: usize) -> Vec<Patch> {
    if cut > line.end {
        return vec![];
    }
    let Some(closers) = text.get(line.start..cut).and_then(closers) else { return vec![] };
    ENDINGS.iter().map(|ending| Patch::new(cut..line.end, format!("{closers}{ending}"))).collect()
}

/// The top-level statement in which `stretch` starts, and all of `stretch`. Only that is parsed for
/// each try.
pub fn statement_around(module: &Module, stretch: Range<usize>) -> Range<usize> {
    let statements = &module.tree.statements;
    let around = statements.iter().rfind(|statement| statement.span.range().start <= stretch.start);
    let around = around.map_or(0..0, |statement| statement.span.range());
    around.start..around.end.max(stretch.end)
}

/// The name or label that starts at `start` if `text` is all of `module`.
pub fn parse_name(module: &Module, text: &str, start: usize) -> Option<Parse> {
    let (tree, errors) = syntax::parse(module.file, text);
    let found = *resolve_alone(module.file, &tree).at(start as u32)?;
    (found.span.range().start == start).then_some(Parse { found, errors: errors.len() })
}

/// What closes all that is open at `offset`, and was opened on its line. `None` in the text of a
/// string.
pub fn closers_at(module: &Module, file: &File, offset: usize) -> Option<String> {
    let text = file.text();
    let start = line_of(file, offset).start;
    let strings = module.tree.long_strings.iter().map(|string| string.range());
    let mut around_start = strings.filter(|string| string.start < start && start < string.end);
    match around_start.next_back() {
        None => closers(&text[start..offset]),
        Some(string) if string.end <= offset => closers(&text[string.end..offset]),
        // A quote in such a string closes nothing, so only the latest `${` can be open.
        Some(_) => {
            let code = start + text[start..offset].rfind("${")?;
            closers(&text[code..offset]).filter(|closers| closers.ends_with('}'))
        }
    }
}

/// What closes the brackets and strings that `line` leaves open. `None` if it ends in the text of a
/// string.
fn closers(line: &str) -> Option<String> {
    let mut open = Vec::new();
    let mut chars = line.chars().peekable();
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
                while let Some(c) = chars.next() {
                    if c == '*' && chars.next_if_eq(&'/').is_some() {
                        break;
                    }
                }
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
