//! The layout of statements, clauses and traits.

use super::document::Shape;
use super::writer::{Items, Writer};
use crate::syntax::tree::{Clause, Import, Member, Statement, StatementKind, Trait, TypeExpr};

impl Writer<'_> {
    pub(super) fn statement(&mut self, statement: &Statement) {
        if statement.is_public {
            self.keyword();
        }
        if !matches!(statement.kind, StatementKind::Expr(_)) {
            self.keyword();
        }
        match &statement.kind {
            StatementKind::Expr(expr) => self.expr(expr),
            StatementKind::Let(pattern, value) => {
                self.pattern(pattern);
                self.definition(value);
            }
            StatementKind::Var(_, ty, value) => {
                self.word();
                self.declared_type(ty.as_ref());
                self.definition(value);
            }
            StatementKind::Fn(_, clause) => {
                self.word();
                self.clause(clause);
            }
            StatementKind::Trait(_, declared) => self.named_trait(declared),
            StatementKind::Type(alias) => {
                self.word();
                if self.peek() == "[" {
                    self.type_params(&alias.params);
                }
                self.space();
                self.word();
                self.defined_type(&alias.body);
            }
            StatementKind::Import(import) => self.import(import),
            StatementKind::Test(_, body) => {
                self.keyword();
                self.group(Shape::Plain, |w| w.block(body));
            }
            StatementKind::Broken(_) => {}
        }
    }

    fn import(&mut self, import: &Import) {
        self.word();
        if import.rename.is_some() {
            self.infix();
            self.word();
        }
        if let Some(names) = &import.names {
            self.space();
            self.list(Items::Filled, names, |w, _| w.word());
        }
    }

    pub(super) fn clause(&mut self, clause: &Clause) {
        self.head(clause);
        self.definition(&clause.body);
    }

    pub(super) fn head(&mut self, clause: &Clause) {
        self.frames(&clause.frames);
        self.declared_type(clause.result.as_ref());
    }

    /// `: T`, if there is one. It breaks only after the parameters before it have.
    pub(super) fn declared_type(&mut self, ty: Option<&TypeExpr>) {
        if let Some(ty) = ty {
            self.group(Shape::Solid, |w| w.annotation(ty));
        }
    }

    /// A trait from its name on, or from its keyword if it has no name.
    pub(super) fn named_trait(&mut self, declared: &Trait) {
        let has_private =
            declared.members.iter().any(|member| matches!(member, Member::Private(_)));
        self.word();
        self.group(Shape::Plain, |w| {
            w.group(Shape::Solid, |w| {
                w.frames(&declared.frames);
                if w.peek() == "{" && !w.is_cut_off(0) {
                    return w.space();
                }
                w.group(Shape::Plain, |w| {
                    w.indented(|w| while w.heading(declared) {});
                    w.space_or_break();
                });
            });
            w.braces(if has_private { "; " } else { ", " }, &declared.members, Self::member);
        });
    }

    /// Writes the next heading, if there is one more. They keep their order.
    fn heading(&mut self, declared: &Trait) -> bool {
        let (ty, base) = match self.peek() {
            "requires" => (declared.requires.as_ref(), None),
            "implements" => (declared.implements.as_ref(), None),
            "extends" => (None, declared.extends.as_ref()),
            _ => return false,
        };
        self.space_or_kept_break();
        self.keyword();
        ty.into_iter().for_each(|ty| self.ty(ty));
        base.into_iter().for_each(|base| self.expr(base));
        true
    }

    fn member(&mut self, member: &Member) {
        match member {
            Member::Clause { is_override, clause } => {
                if *is_override {
                    self.keyword();
                }
                self.clause(clause);
            }
            Member::Default { is_override, clause } => {
                if *is_override {
                    self.keyword();
                }
                self.word();
                self.clause(clause);
            }
            Member::Private(statement) => self.statement(statement),
            Member::Broken => {}
        }
    }
}
