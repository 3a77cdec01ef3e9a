//! Completion: members and exports after `.`, and the names in scope elsewhere.
//!
//! A line that is being typed seldom parses. It is finished in a draft, in the first way that does,
//! and the answer is what the checker makes of that draft.

use std::ops::Range;
use std::path::Path;

use super::analysis::Analysis;
use super::describe::Description;
use super::mend::{ENDINGS, closers, read, statement_around};
use super::names::{Kind, Role};
use super::resolve::{Choices, Question, Site};
use super::{Point, Workspace};
use crate::elaborate::{Context, is_type_name};
use crate::modules::Module;
use crate::source::{Name, Span};
use crate::types::Type;

pub struct Completion {
    pub name: Name,
    pub kind: Kind,
    pub description: Description,
}

impl Workspace {
    /// In alphabetical order. It is for the editor to narrow them down to what has been typed.
    pub fn complete(&mut self, path: &Path, point: Point) -> Option<Vec<Completion>> {
        let analysis = &mut self.analysis;
        let mut module = analysis.update(&self.buffers, path)?;
        let (index, cursor) = (&analysis.index, analysis.index.offset(module, point) as usize);
        let (written, text) = (&index.modules.all[module], index.file(module).text());
        let start = text[..cursor].trim_end_matches(unicode_ident::is_xid_continue).len();
        let is_comment =
            |span: &Span| span.range().contains(&cursor.saturating_sub(1)) && cursor > 0;
        if written.tree.comments.iter().any(is_comment) || text[..start].ends_with('#') {
            return None;
        }
        let closers = closers(&text[index.file(module).line_around(cursor as u32).start..cursor])?;
        let is_read = index.files[module]
            .names
            .at(start as u32)
            .is_some_and(|found| found.span.start == start as u32);
        if !is_read {
            module = analysis.draft(path, &finished(written, text, start..cursor, &closers)?)?;
        }
        let mut found = analysis.completions(module, start as u32)?;
        found.sort_by_key(|completion| completion.name);
        Some(found)
    }
}

impl Analysis {
    fn completions(&mut self, module: usize, start: u32) -> Option<Vec<Completion>> {
        let found = self.index.files[module].names.at(start)?;
        if found.role == Role::Label {
            return Some(self.members(self.uses.get(&found.span)?.holder?));
        }
        let question = Question { probe: Some(start), ..Question::default() };
        let Choices { table, site } = self.index.ask(module, &question).1?;
        let mut completions = Vec::new();
        for (&name, &binding) in &table {
            if is_type_name(name) != (site == Site::Value)
                || site == Site::ImportList
                || binding.kind == Kind::Module
            {
                let ty = self.type_at(binding.span).filter(|_| name != "self" && name != "super");
                completions.push(Completion {
                    name,
                    kind: binding.kind,
                    description: self.describe(name, binding, ty),
                });
            }
        }
        let built_in = if site == Site::Type { Context::built_in_types() } else { vec![] };
        completions.extend(built_in.into_iter().filter(|name| !table.contains_key(name)).map(
            |name| {
                let description =
                    Description { signature: format!("type {name}"), documentation: None };
                Completion { name, kind: Kind::Alias, description }
            },
        ));
        Some(completions)
    }

    /// Of a union, these are the members that every alternative has.
    fn members(&mut self, holder: Type) -> Vec<Completion> {
        let labels = self.types.alternatives(holder).first().map(|&first| self.types.labels(first));
        let members = labels.into_iter().flatten().filter_map(|name| {
            let ty = self.types.project(holder, name)?;
            Some(Completion {
                name,
                kind: Kind::Member,
                description: self.describe_member(holder, name, ty),
            })
        });
        members.collect()
    }
}

/// `text` with a name in the place of `word`, and with the rest of that line mended so that the
/// name is parsed.
fn finished(module: &Module, text: &str, word: Range<usize>, closers: &str) -> Option<String> {
    let line_end = text[word.end..].find('\n').map_or(text.len(), |length| word.end + length);
    let rest = text[word.end..line_end].trim_start_matches(unicode_ident::is_xid_continue);
    let Range { start: from, end: to } = statement_around(module, word.start..line_end);

    let names =
        if text[word.clone()].starts_with(char::is_uppercase) { ["X", "x"] } else { ["x", "X"] };
    let tails = [
        rest.to_owned(),
        format!("{rest}{closers}"),
        format!("{rest},"),
        format!(" {{}}{closers}"),
    ];
    let tails = tails.into_iter().chain(ENDINGS.map(|ending| format!("{closers}{ending}")));
    let mut lines = tails.flat_map(|tail| names.map(|name| format!("{name}{tail}")));
    let line = lines.find(|line| {
        let (found, _) = read(
            module,
            &[&text[from..word.start], line, &text[line_end..to]].concat(),
            word.start - from,
        );
        found.is_some_and(|found| !found.declares())
    })?;
    Some([&text[..word.start], &line, &text[line_end..]].concat())
}
