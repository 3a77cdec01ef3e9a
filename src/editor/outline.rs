//! The symbols of a file: what it declares at the top, and the members of its traits and record
//! types.

use std::path::Path;

use super::index::Index;
use super::{Category, Range, Workspace};
use crate::resolve::is_type_name;
use crate::source::Span;
use crate::syntax::tree::{Ident, Member, Statement, StatementKind, TypeExpr, TypeKind};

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
        let symbol = match &statement.kind {
            StatementKind::Fn(name, _) => self.symbol(Category::Function, name.span, whole),
            StatementKind::Trait(name, written) => Symbol {
                children: written.members.iter().flat_map(|member| self.member(member)).collect(),
                ..self.symbol(Category::Trait, name.span, whole)
            },
            StatementKind::Type(alias) => Symbol {
                children: self.fields(&alias.body),
                ..self.symbol(Category::Alias, alias.name.span, whole)
            },
            StatementKind::Extend(extension) => Symbol {
                children: self.fields(&extension.body),
                ..self.symbol(Category::Alias, extension.name.span, whole)
            },
            StatementKind::Test(name, _) => Symbol {
                name: format!("test \"{}\"", name.text),
                ..self.symbol(Category::Test, whole, whole)
            },
            _ => {
                let names = statement.declared_names();
                return names.into_iter().map(|name| self.name_symbol(name, whole)).collect();
            }
        };
        vec![symbol]
    }

    fn name_symbol(&self, name: Ident, whole: Span) -> Symbol {
        let category = if is_type_name(name.name) { Category::Alias } else { Category::Variable };
        self.symbol(category, name.span, whole)
    }

    fn member(&self, member: &Member) -> Vec<Symbol> {
        match member {
            Member::Clause { clause, .. } | Member::Default { clause, .. } => {
                let whole = clause.head_span.to(clause.body.span);
                vec![self.symbol(Category::Member, clause.head_span, whole)]
            }
            Member::Private(statement) => self.statement(statement),
            Member::Broken => vec![],
        }
    }

    /// The members of a record type, or of those in an intersection.
    fn fields(&self, ty: &TypeExpr) -> Vec<Symbol> {
        let parts = match &*ty.kind {
            TypeKind::And(parts) => parts,
            _ => std::slice::from_ref(ty),
        };
        let mut fields = Vec::new();
        for part in parts {
            let TypeKind::Record(members) = &*part.kind else { continue };
            for (label, ty) in members {
                fields.push(self.symbol(Category::Member, label.span, label.span.to(ty.span)));
            }
        }
        fields
    }

    fn symbol(&self, category: Category, head: Span, whole: Span) -> Symbol {
        Symbol {
            name: self.index.sources.excerpt(head),
            category,
            whole: self.index.range(self.module, whole),
            head: self.index.range(self.module, head),
            children: vec![],
        }
    }
}
