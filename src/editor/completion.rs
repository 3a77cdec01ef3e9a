//! Completion: members and exports after `.`, paths in an import, and the names in scope elsewhere.
//!
//! A line that is being typed seldom parses. It is finished in a draft, in the first way that does,
//! and the answer is what the checker makes of that draft.

use std::ops::Range;
use std::path::Path;

use super::analysis::Analysis;
use super::describe::Description;
use super::mend::{ENDINGS, closers_at, parse_name, statement_around};
use super::{Category, Point, Workspace, import_paths};
use crate::modules::Module;
use crate::resolve::{DeclarationKind, Lookup, Occurrence, Referent, Role};
use crate::source::{Name, Span};
use crate::types::Type;

pub struct Completion {
    pub name: Name,
    pub category: Category,
    pub description: Description,
    /// The text that it takes the place of, if that is not just the word at the cursor.
    pub replaces: Option<super::Range>,
}

impl Workspace {
    /// In alphabetical order. It is for the editor to narrow them down to what has been typed.
    pub fn complete(&mut self, path: &Path, point: Point) -> Option<Vec<Completion>> {
        self.complete_path(path, point).or_else(|| self.complete_name(path, point))
    }

    /// `None` outside the path of an import.
    pub fn complete_path(&mut self, path: &Path, point: Point) -> Option<Vec<Completion>> {
        let module = self.analysis.update(&self.buffers, path)?;
        let index = &self.analysis.index;
        let written = &index.modules.all[module];
        let file = index.file(module);
        let cursor = index.offset(module, point) as usize;
        let line = file.line_around(cursor as u32);
        let typed = import_paths::typed_path(&file.text()[line.start..cursor])?;
        if is_in_comment(written, cursor) {
            return None;
        }
        // The rest of the path goes too, if a quote shows where it ends.
        let rest = file.text()[cursor..line.end].find('"').unwrap_or(0);
        let whole = Span::new(written.file, cursor - typed.len(), cursor + rest);
        Some(import_paths::completions(typed, index.range(module, whole), path, &self.buffers))
    }

    fn complete_name(&mut self, path: &Path, point: Point) -> Option<Vec<Completion>> {
        let analysis = &mut self.analysis;
        let mut module = analysis.update(&self.buffers, path)?;
        let index = &analysis.index;
        let written = &index.modules.all[module];
        let file = index.file(module);
        let text = file.text();
        let cursor = index.offset(module, point) as usize;
        let start = text[..cursor].trim_end_matches(unicode_ident::is_xid_continue).len();
        if is_in_comment(written, cursor) || text[..start].ends_with('#') {
            return None;
        }
        let closers = closers_at(written, file, cursor)?;
        let found = index.resolutions[module].at(start as u32);
        if found.is_none_or(|found| found.span.start != start as u32) {
            let draft = finished(written, text, start..cursor, &closers)?;
            module = analysis.draft(path, &draft)?;
        }

        let found = *analysis.index.resolutions[module].at(start as u32)?;
        let mut completions = if found.is_label() {
            analysis.members(analysis.uses.get(&found.span)?.holder?)
        } else {
            analysis.names_in_scope(found)
        };
        completions.sort_by_key(|completion| completion.name);
        Some(completions)
    }
}

fn is_in_comment(module: &Module, cursor: usize) -> bool {
    let Some(last_typed) = cursor.checked_sub(1) else { return false };
    module.tree.comments.iter().any(|comment| comment.range().contains(&last_typed))
}

impl Analysis {
    fn names_in_scope(&mut self, found: Occurrence) -> Vec<Completion> {
        let resolutions = &self.index.resolutions;
        let mut candidates = resolutions.candidates(&found);
        // A type may go on as `module.Type`.
        if let Role::Use(Lookup::Type(_)) = found.role {
            let as_module = Occurrence { role: Role::Use(Lookup::Module), ..found };
            candidates.extend(resolutions.candidates(&as_module));
        }
        candidates.into_iter().filter_map(|(name, it)| self.name_completion(name, it)).collect()
    }

    fn name_completion(&mut self, name: Name, referent: Referent) -> Option<Completion> {
        let (category, description) = match referent {
            Referent::Declared(declaration) => {
                let ty = match declaration.kind {
                    DeclarationKind::SelfObject
                    | DeclarationKind::Super
                    | DeclarationKind::This => None,
                    _ => self.type_at(declaration.span),
                };
                (declaration.kind.into(), self.describe(name, declaration, ty))
            }
            Referent::BuiltIn(_) => {
                let signature = format!("type {name}");
                (Category::Alias, Description { signature, documentation: None })
            }
            _ => return None,
        };
        Some(Completion { name, category, description, replaces: None })
    }

    /// Of a union, these are the members that every alternative has.
    fn members(&mut self, holder: Type) -> Vec<Completion> {
        let Some(&first) = self.types.alternatives(holder).first() else { return vec![] };
        let mut members = Vec::new();
        for name in self.types.labels(first) {
            let Some(ty) = self.types.project(holder, name) else { continue };
            let description = self.describe_member(holder, name, ty);
            let category = Category::Member;
            members.push(Completion { name, category, description, replaces: None });
        }
        members
    }
}

/// `text` with a name in the place of `word`, and with the rest of that line mended so that the
/// name is parsed.
fn finished(module: &Module, text: &str, word: Range<usize>, closers: &str) -> Option<String> {
    let line_end = text[word.end..].find('\n').map_or(text.len(), |length| word.end + length);
    let rest = text[word.end..line_end].trim_start_matches(unicode_ident::is_xid_continue);
    let statement = statement_around(module, word.start..line_end);
    let before = &text[statement.start..word.start];
    let after = &text[line_end..statement.end];

    // Either a type or a value may belong here. The case that was typed is tried first.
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
        let parse = parse_name(module, &[before, line, after].concat(), before.len());
        parse.is_some_and(|parse| !parse.found.declares())
    })?;
    Some([&text[..word.start], &line, &text[line_end..]].concat())
}
