//! What a name or a member is, and where it comes from: hover and go to definition.

use std::path::Path;

use indexmap::IndexSet;

use super::analysis::Analysis;
use super::{Location, Point, Range, Workspace};
use crate::resolve::{Declaration, DeclarationKind, Occurrence, Referent, Role};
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
        let mut description = match found.referent {
            Referent::Declared(declaration) => analysis.describe(found.name, declaration, ty),
            Referent::BuiltIn(_) => Description {
                signature: format!("type {}", clipped(&analysis.types.full_text(ty?))),
                documentation: None,
            },
            _ if found.is_label() => analysis.describe_label(found, ty?)?,
            _ => return None,
        };
        let range = analysis.index.range(module, sighting.written(found.span));
        if analysis.may_be_open(found) {
            let listing = self.extension_listing(path, point);
            description.documentation =
                paragraphs(description.documentation.into_iter().chain(listing));
        }
        Some((range, description))
    }

    /// Each declaration of a name, with the extensions of an open type, or each clause that supplies
    /// a member. From a clause, it is the member that it meets.
    pub fn definition(&mut self, path: &Path, point: Point) -> Option<Vec<Location>> {
        let analysis = &mut self.analysis;
        let module = analysis.update(&self.buffers, path)?;
        let sighting = analysis.sight(path, module, point)?;
        let found = sighting.found;
        let places = if let Some(imported) = found.referent.module() {
            vec![Span::new(analysis.index.modules.all[imported].file, 0, 0)]
        } else if let Some(declaration) = found.referent.declaration() {
            analysis.declaring_places(declaration)
        } else {
            let used = *analysis.uses.get(&found.span)?;
            let holder = used.holder.unwrap_or(Type::TOP);
            let clauses = analysis.origins(holder, found.name, Types::suppliers);
            if clauses.is_empty() { used.definition.into_iter().collect() } else { clauses }
        };
        let locate = |place: Span| analysis.index.locate(sighting.written(place));
        let mut locations: Vec<Location> = places.into_iter().filter_map(locate).collect();
        if analysis.may_be_open(found) {
            locations.extend(self.extension_places(path, point));
        }
        Some(locations)
    }
}

impl Analysis {
    /// A quick test that spares most names a search for extensions.
    fn may_be_open(&self, found: Occurrence) -> bool {
        let is_type = |declaration: Declaration| declaration.kind == DeclarationKind::Alias;
        self.types.has_open_types() && found.referent.declaration().is_some_and(is_type)
    }

    /// `ty` is the type at the place in question, if it is known.
    pub(super) fn describe(
        &mut self,
        name: Name,
        declaration: Declaration,
        ty: Option<Type>,
    ) -> Description {
        let index = &self.index;
        let signature = match declaration.kind {
            DeclarationKind::Module(module) => {
                let documentation = module.and_then(|module| {
                    index.modules.all[module].tree.introduction(index.file(module).text())
                });
                return Description { signature: format!("module {name}"), documentation };
            }
            // Their place is a trait's name or a clause's head, whose type and comment are not theirs.
            DeclarationKind::SelfObject | DeclarationKind::Super | DeclarationKind::This => {
                return Description { signature: self.signature(name, ty), documentation: None };
            }
            DeclarationKind::Alias => {
                let home = index.resolutions.around(declaration.span);
                let statement = home.and_then(|home| home.statements(declaration).first());
                let text = index.sources.text(*statement.unwrap_or(&declaration.span));
                clipped(text.trim_start_matches("pub "))
            }
            DeclarationKind::TypeParameter => {
                let var = ty.and_then(|ty| self.types.free_vars(ty).first().copied());
                let binder = var.map(|var| clipped(&self.types.binder_text(var)));
                format!("type {}", binder.unwrap_or_else(|| name.to_string()))
            }
            DeclarationKind::Variable | DeclarationKind::Function | DeclarationKind::Trait => {
                self.signature(name, ty.or_else(|| self.type_at(declaration.span)))
            }
        };
        let places = self.declaring_places(declaration).into_iter();
        let comments = places.filter_map(|place| self.index.documentation(place));
        Description { signature, documentation: paragraphs(comments) }
    }

    /// A label that defines a member shows its own comment, where a use shows those of all clauses.
    fn describe_label(&mut self, label: Occurrence, ty: Type) -> Option<Description> {
        let used = *self.uses.get(&label.span)?;
        let mut member = self.describe_member(used.holder.unwrap_or(Type::TOP), label.name, ty);
        if used.definition == Some(label.span) {
            member.documentation = self.clause_documentation(&label).or(member.documentation);
        }
        Some(member)
    }

    /// The member `label` of `holder`, with the comments of its clauses and of the types that
    /// declare it.
    pub(super) fn describe_member(&mut self, holder: Type, label: Name, ty: Type) -> Description {
        let mut comments = Vec::new();
        let mut places = self.origins(holder, label, Types::stated);
        places.extend(self.origins(holder, label, Types::suppliers));
        for place in places {
            let Some(written) = self.label_in(place, label) else { continue };
            comments.extend(self.clause_documentation(&written));
            let expected =
                self.uses.get(&written.span).and_then(|found| found.holder).unwrap_or(Type::TOP);
            let declared = self.origins(expected, label, Types::stated);
            comments.extend(declared.into_iter().filter_map(|span| self.index.documentation(span)));
        }
        Description {
            signature: self.signature(label, Some(ty)),
            documentation: paragraphs(comments),
        }
    }

    /// The comment before the clause, field or member whose head has `label`.
    fn clause_documentation(&self, label: &Occurrence) -> Option<String> {
        let head = if let Role::Member { head } = label.role { head } else { label.span };
        self.index.documentation(head)
    }

    /// Where `label` is written in the head of a clause.
    fn label_in(&self, head: Span, label: Name) -> Option<Occurrence> {
        let mut inside = self.index.resolutions.around(head)?.within(head);
        inside.find(|found| found.is_label() && found.name == label).copied()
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
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// Each comment once.
fn paragraphs(comments: impl IntoIterator<Item = String>) -> Option<String> {
    let distinct: IndexSet<String> = comments.into_iter().collect();
    distinct.into_iter().reduce(|text, comment| format!("{text}\n\n{comment}"))
}
