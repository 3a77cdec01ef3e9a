//! The symbols of a file: what it declares at the top, and the members of its traits and record
//! types.

use std::path::Path;

use super::index::Index;
use super::{Category, Range, Workspace};
use crate::resolve::is_type_name;
use crate::source::Span;
use crate::syntax::tree::{Member, Statement, StatementKind, TypeExpr, TypeKind};

pub struct Symbol {
    pub name: String,
    pub category: Category,
    pub whole: Range,
    /// The part of `whole` that names it.
    pub head: Range,
    pub children: Vec<Symbol>,
}

struct Outline<'i> {
    index: &'i Index,
    module: usize,
}

impl Workspace {
    pub fn symbols(&mut self, path: &Path) -> Option<Vec<Symbol>> {
        let module = self.analysis.update(&self.buffers, path)?;
        let outline = Outline { index: &self.analysis.index, module };
        let statements = &outline.index.modules.all[module].tree.statements;
        Some(statements.iter().flat_map(|statement| outline.statement(statement)).collect())
    }
}

impl Outline<'_> {
    fn statement(&self, statement: &Statement) -> Vec<Symbol> {
        let whole = statement.span;
        vec![match &statement.kind {
            StatementKind::Fn(name, _) => self.symbol(Category::Function, name.span, whole),
            StatementKind::Trait(name, written) => Symbol {
                children: written.members.iter().flat_map(|member| self.member(member)).collect(),
                ..self.symbol(Category::Trait, name.span, whole)
            },
            StatementKind::Type(alias) => Symbol {
                children: self.fields(&alias.body),
                ..self.symbol(Category::Alias, alias.name.span, whole)
            },
            StatementKind::Test(name, _) => Symbol {
                name: format!("test \"{}\"", name.text),
                ..self.symbol(Category::Test, whole, whole)
            },
            _ => {
                let category =
                    |name| if is_type_name(name) { Category::Alias } else { Category::Variable };
                let names = statement.declared_names().into_iter();
                return names
                    .map(|name| self.symbol(category(name.name), name.span, whole))
                    .collect();
            }
        }]
    }

    fn member(&self, member: &Member) -> Vec<Symbol> {
        match member {
            Member::Clause { clause, .. } | Member::Default { clause, .. } => {
                vec![self.symbol(
                    Category::Member,
                    clause.head_span,
                    clause.head_span.to(clause.body.span),
                )]
            }
            Member::Private(statement) => self.statement(statement),
            Member::Broken => vec![],
        }
    }

    /// The members of a record type, or of those in an intersection.
    fn fields(&self, ty: &TypeExpr) -> Vec<Symbol> {
        let parts = if let TypeKind::And(parts) = &*ty.kind {
            &parts[..]
        } else {
            std::slice::from_ref(ty)
        };
        let records = parts.iter().filter_map(|part| match &*part.kind {
            TypeKind::Record(members) => Some(members),
            _ => None,
        });
        records
            .flatten()
            .map(|(label, ty)| self.symbol(Category::Member, label.span, label.span.to(ty.span)))
            .collect()
    }

    fn symbol(&self, category: Category, head: Span, whole: Span) -> Symbol {
        let [head_range, whole] = [head, whole].map(|span| self.index.range(self.module, span));
        Symbol {
            name: self.index.sources.excerpt(head),
            category,
            whole,
            head: head_range,
            children: vec![],
        }
    }
}
