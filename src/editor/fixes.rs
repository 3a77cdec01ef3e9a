//! The quick fix for a trait that lacks members of its `implements`.
//!
//! Invariant: a fix is offered only after a draft with it has been checked, lacks nothing, and has
//! no new error.

use std::path::Path;

use indexmap::IndexSet;

use super::analysis::Analysis;
use super::{Edit, Finding, Range, Workspace};
use crate::diagnostics::{Code, Diagnostic};
use crate::source::Span;
use crate::types::{Arrow, Head, Type, Types};

/// The most frames in the head of a new clause. Types can go on for ever.
const MOST_FRAMES: usize = 6;

pub struct Fix {
    pub title: String,
    pub fixes: Finding,
    pub edit: Edit,
}

/// How much of each member the new clauses spell out, from the most natural to the most likely to
/// check.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// With types only on the parameters that tell overloads apart.
    Plain,
    /// With types on all parameters.
    Typed,
    /// Up to the first label that is lacking.
    Short,
}

impl Workspace {
    /// The fixes for the traits that `range` touches.
    pub fn fixes(&mut self, path: &Path, range: Range) -> Option<Vec<Fix>> {
        let analysis = &mut self.analysis;
        let module = analysis.update(&self.buffers, path)?;
        let buffer = self.buffers.0.get(path)?;
        let index = &analysis.index;
        let start = index.offset(module, range.start);
        let end = index.offset(module, range.end);
        // Trying a fix adds a draft to the index, so the traits are gathered first.
        let mut touched = Vec::new();
        for diagnostic in &index.diagnostics[module] {
            if diagnostic.code == Code::MissingMember
                && let Some(name) = diagnostic.span()
                && let Some(&whole) = index.resolutions[module].traits.get(&name)
                && whole.start <= end
                && start <= whole.end
            {
                touched.push((diagnostic.clone(), name, whole));
            }
        }

        let mut fixes = Vec::new();
        for (diagnostic, name, whole) in touched {
            let mut styles = [Style::Plain, Style::Typed, Style::Short].into_iter();
            let added = styles.find_map(|it| analysis.add_members(path, module, name, whole, it));
            if let Some((title, edit)) = added {
                let edit = edit.with_line_ends_of(buffer);
                fixes.push(Fix { title, fixes: analysis.index.finding(&diagnostic), edit });
            }
        }
        Some(fixes)
    }
}

impl Analysis {
    /// The title and the edit that complete the trait `whole`, if clauses in this `style` do.
    fn add_members(
        &mut self,
        path: &Path,
        module: usize,
        name: Span,
        whole: Span,
        style: Style,
    ) -> Option<(String, Edit)> {
        let heads = self.lacking(name, style);
        let title = match &heads[..] {
            [] => return None,
            [only] => format!("Add the missing member `{only}`"),
            _ => format!("Add the {} missing members", heads.len()),
        };
        let text = self.index.file(module).text();
        let (span, added) = insertion(text, whole, &heads)?;
        let edited = [&text[..span.start as usize], &added, &text[span.end as usize..]].concat();
        let end = whole.end + added.len() as u32 - (span.end - span.start);

        let draft = self.draft(path, &edited)?;
        let file = self.index.modules.all[draft].file;
        let errors_after = self.other_errors(draft, Span { file, end, ..whole });
        let has_new_error = errors_after > self.other_errors(module, whole);
        if has_new_error || !self.lacking(Span { file, ..name }, style).is_empty() {
            return None;
        }
        Some((title, Edit { range: self.index.range(module, span), text: added }))
    }

    /// How many errors are `within` a span of `module`, apart from missing members.
    fn other_errors(&self, module: usize, within: Span) -> usize {
        let is_inside =
            |found: &&Diagnostic| found.span().is_some_and(|span| within.contains(span));
        let inside = self.index.diagnostics[module].iter().filter(is_inside);
        inside.filter(|found| found.is_error() && found.code != Code::MissingMember).count()
    }

    /// The heads of the clauses that the trait named at `name` lacks.
    fn lacking(&mut self, name: Span, style: Style) -> Vec<String> {
        let parts = self.incomplete.get(&name).and_then(|&whole| self.types.as_trait(whole));
        let mut search = Search { types: &mut self.types, style, heads: IndexSet::new() };
        for Arrow { param: interface, result: provided, .. } in parts.into_iter().flatten() {
            search.parts(Some(provided), interface, &Written::default());
        }
        search.heads.into_iter().collect()
    }
}

struct Search<'t> {
    types: &'t mut Types,
    style: Style,
    heads: IndexSet<String>,
}

/// The start of a clause's head.
#[derive(Clone, Default)]
struct Written {
    text: String,
    frames: usize,
    parameters: usize,
    /// Whether a label follows parameters, as in `add(a, b).eval`.
    is_cell: bool,
}

impl Search<'_> {
    /// Finds what `wanted` has beyond what is `provided`, both after the frames of `head`.
    fn member(&mut self, provided: Option<Type>, wanted: Type, head: &Written) {
        let form = self.types.form(wanted);
        let has_frames = form.parts.len() == form.arrows.len() + form.foralls.len()
            && !form.parts.is_empty()
            && self.types.as_trait(wanted).is_none();
        let has_labels = !self.types.labels(wanted).is_empty();
        let is_enough = self.style == Style::Short
            || head.frames >= MOST_FRAMES
            || (has_labels
                && (head.is_cell || head.parameters == 0 && self.types.is_recursive(wanted)));
        match provided {
            None if !has_frames || is_enough => {
                self.heads.insert(head.text.clone());
            }
            _ if head.frames < 4 * MOST_FRAMES => self.parts(provided, wanted, head),
            _ => {}
        }
    }

    fn parts(&mut self, provided: Option<Type>, wanted: Type, head: &Written) {
        let form = self.types.form(wanted);
        if self.types.spend(1_000)
            || provided.is_some_and(|provided| self.types.subtype(provided, wanted))
        {
            return;
        }
        // A clause need not repeat type parameters.
        for &(var, body) in &form.foralls {
            let provided = provided.and_then(|provided| self.types.open_at(provided, var));
            self.member(provided, body, &Written { frames: head.frames + 1, ..head.clone() });
        }
        for arrow in &form.arrows {
            // No clause can define a pool.
            if self.types.pool_item(*arrow).is_some() {
                continue;
            }
            let mut next = Written { frames: head.frames + 1, ..head.clone() };
            let answer = provided.and_then(|provided| self.types.dispatch(provided, arrow.param));
            match self.types.as_label(arrow.param) {
                Some(label) => {
                    let dot = if head.text.is_empty() { "" } else { "." };
                    next.text += &format!("{dot}{label}");
                    next.is_cell |= head.text.ends_with(')');
                }
                None if head.text.is_empty() => continue,
                None => {
                    let mut others = form.arrows.iter();
                    let is_overloaded =
                        others.any(|other| self.types.distinguishable(other.param, arrow.param));
                    let is_typed = is_overloaded || self.style == Style::Typed;
                    self.parameters(arrow.param, is_typed, &mut next);
                }
            }
            self.member(answer, arrow.result, &next);
        }
    }

    fn parameters(&mut self, param: Type, is_typed: bool, head: &mut Written) {
        let form = self.types.form(param);
        let types = match form.head() {
            // A descriptor comes with a `Data` type parameter, and is not written.
            Some(Head::Descriptor) => return,
            Some(tuple @ Head::Tuple(_)) => form.args(tuple).unwrap_or_default().to_vec(),
            _ => vec![param],
        };
        let names = types.iter().zip(head.parameters..).map(|(&ty, count)| {
            let name = ('a'..='z').nth(count).map_or_else(|| format!("a{count}"), String::from);
            if is_typed { format!("{name}: {}", self.types.full_text(ty)) } else { name }
        });
        head.text += &format!("({})", names.collect::<Vec<String>>().join(", "));
        head.parameters += types.len();
    }
}

/// What to replace, and with what, to put a clause for each of `heads` at the end of the trait
/// `whole`.
fn insertion(text: &str, whole: Span, heads: &[String]) -> Option<(Span, String)> {
    let before = text.get(..whole.end as usize)?.strip_suffix('}')?;
    let indentation = |offset: usize| {
        let line = &text[text[..offset].rfind('\n').map_or(0, |end| end + 1)..];
        &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
    };
    let end = before.trim_end().len();
    let outer = indentation(whole.start as usize);
    let last = indentation(end);
    let inner = if last.starts_with('\t') && last.len() > outer.len() { "\t" } else { "  " };
    let clauses: String =
        heads.iter().map(|head| format!("\n{outer}{inner}{head} = fail(\"todo\")")).collect();
    Some((Span::new(whole.file, end, before.len()), format!("{clauses}\n{outer}")))
}
