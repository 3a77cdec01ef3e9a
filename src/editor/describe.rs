//! What a name or a member is, and where it comes from: hover and go to definition.

use std::path::Path;

use indexmap::IndexSet;

use super::analysis::Analysis;
use super::names::{Binding, Kind, Role};
use super::{Location, Point, Range, Workspace};
use crate::elaborate::is_type_name;
use crate::source::{Name, Span};
use crate::types::{Supply, Type, Types};

/// The most characters of a type or a declaration that are shown.
const LONGEST: usize = 2_000;

pub struct Description {
    /// Bowtie source, such as `name: Type`.
    pub signature: String,
    /// Markdown.
    pub documentation: Option<String>,
}

impl Workspace {
    pub fn hover(&mut self, path: &Path, point: Point) -> Option<(Range, Description)> {
        let analysis = &mut self.analysis;
        let module = analysis.update(&self.buffers, path)?;
        let sighting = analysis.sight(path, module, point)?;
        let found = sighting.found;
        let ty = analysis.type_at(found.span);
        let description = match found.binding {
            Some(binding) => analysis.describe(found.name, binding, ty),
            None if found.role == Role::Label => {
                let holder = analysis.uses.get(&found.span)?.holder;
                let mut member =
                    analysis.describe_member(holder.unwrap_or(Type::TOP), found.name, ty?);
                if analysis.uses.get(&found.span)?.definition == Some(found.span) {
                    member.documentation =
                        analysis.clause_documentation(found.span).or(member.documentation);
                }
                member
            }
            None if is_type_name(found.name) => Description {
                signature: format!("type {}", clipped(&analysis.types.full_text(ty?))),
                documentation: None,
            },
            None => return None,
        };
        Some((analysis.index.range(module, sighting.written(found.span)), description))
    }

    /// Each declaration of a name, or each clause that supplies a member. From a clause, it is the
    /// member that it meets.
    pub fn definition(&mut self, path: &Path, point: Point) -> Option<Vec<Location>> {
        let analysis = &mut self.analysis;
        let module = analysis.update(&self.buffers, path)?;
        let sighting = analysis.sight(path, module, point)?;
        let found = sighting.found;
        let spans = match found.binding {
            Some(Binding { module: Some(imported), .. }) => {
                vec![Span::new(analysis.index.modules.all[imported].file, 0, 0)]
            }
            Some(binding) => analysis.declarations(binding),
            None => {
                let used = *analysis.uses.get(&found.span)?;
                let clauses = analysis.origins(
                    used.holder.unwrap_or(Type::TOP),
                    found.name,
                    Types::suppliers,
                );
                if clauses.is_empty() { used.definition.into_iter().collect() } else { clauses }
            }
        };
        Some(
            spans
                .into_iter()
                .filter_map(|span| analysis.index.locate(sighting.written(span)))
                .collect(),
        )
    }
}

impl Analysis {
    /// `ty` is the type at the place in question, if it is known.
    pub(super) fn describe(
        &mut self,
        name: Name,
        binding: Binding,
        ty: Option<Type>,
    ) -> Description {
        let index = &self.index;
        let signature = match binding.kind {
            Kind::Module => {
                let documentation = binding.module.and_then(|module| {
                    index.modules.all[module].tree.introduction(index.file(module).text())
                });
                return Description { signature: format!("module {name}"), documentation };
            }
            Kind::Alias => {
                let names = index.module_of(binding.span).map(|module| &index.files[module].names);
                let whole = names
                    .and_then(|names| names.aliases.get(&binding.span))
                    .unwrap_or(&binding.span);
                clipped(index.sources.text(*whole).trim_start_matches("pub "))
            }
            Kind::TypeParameter => {
                let var = ty.and_then(|ty| self.types.free_vars(ty).first().copied());
                format!(
                    "type {}",
                    var.map_or(name.to_string(), |var| clipped(&self.types.binder_text(var)))
                )
            }
            _ if name == "self" || name == "super" => {
                return Description { signature: self.signature(name, ty), documentation: None };
            }
            _ => self.signature(name, ty.or_else(|| self.type_at(binding.span))),
        };
        let comments = self
            .declarations(binding)
            .into_iter()
            .filter_map(|span| self.index.documentation(span));
        Description { signature, documentation: paragraphs(comments) }
    }

    /// The member `label` of `holder`, with the comments of its clauses and of the types that
    /// declare it.
    pub(super) fn describe_member(&mut self, holder: Type, label: Name, ty: Type) -> Description {
        let (mut places, mut comments) = (self.origins(holder, label, Types::stated), Vec::new());
        places.extend(self.origins(holder, label, Types::suppliers));
        for place in places {
            let Some(written) = self.label_in(place, label) else { continue };
            comments.extend(self.clause_documentation(written));
            let expected =
                self.uses.get(&written).and_then(|found| found.holder).unwrap_or(Type::TOP);
            let declared = self.origins(expected, label, Types::stated);
            comments.extend(declared.into_iter().filter_map(|span| self.index.documentation(span)));
        }
        Description {
            signature: self.signature(label, Some(ty)),
            documentation: paragraphs(comments),
        }
    }

    /// The comment before the clause, field or member whose head has a label at `label`.
    fn clause_documentation(&self, label: Span) -> Option<String> {
        let head = self.index.files[self.index.module_of(label)?].names.heads.get(&label);
        self.index.documentation(*head.unwrap_or(&label))
    }

    /// Where `label` is written in the head of a clause.
    fn label_in(&self, head: Span, label: Name) -> Option<Span> {
        let all = &self.index.files[self.index.module_of(head)?].names.occurrences;
        let from = all.partition_point(|found| found.span.start < head.start);
        let mut inside = all[from..].iter().take_while(|found| found.span.end <= head.end);
        inside
            .find(|found| found.role == Role::Label && found.name == label)
            .map(|found| found.span)
    }

    fn origins(
        &mut self,
        holder: Type,
        label: Name,
        find: fn(&mut Types, Type, Name) -> Vec<Supply>,
    ) -> Vec<Span> {
        let alternatives = self.types.alternatives(holder);
        let supplies =
            alternatives.iter().flat_map(|&alternative| find(&mut self.types, alternative, label));
        let spans: IndexSet<Span> =
            supplies.filter_map(|supply| Some(supply.origin?.span)).collect();
        spans.into_iter().collect()
    }

    fn signature(&mut self, name: Name, ty: Option<Type>) -> String {
        format!("{name}: {}", clipped(&self.types.full_text(ty.unwrap_or(Type::UNKNOWN))))
    }
}

fn clipped(text: &str) -> String {
    text.char_indices()
        .nth(LONGEST)
        .map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

/// Each comment once.
fn paragraphs(comments: impl IntoIterator<Item = String>) -> Option<String> {
    let distinct: IndexSet<String> = comments.into_iter().collect();
    distinct.into_iter().reduce(|text, comment| format!("{text}\n\n{comment}"))
}
