//! Questions that the tree can answer without types.

use super::tree::{
    Binary, Clause, Expr, ExprKind, Frame, Ident, Member, Pattern, PatternKind, Statement,
    StatementKind, Trait,
};
use crate::source::Span;
use crate::stack::deeper;

impl Pattern {
    fn children(&self) -> Vec<&Pattern> {
        match &*self.kind {
            PatternKind::Wildcard | PatternKind::Name(_) | PatternKind::Literal(_) => vec![],
            PatternKind::Tag(_, inner)
            | PatternKind::Typed(inner, _)
            | PatternKind::As(inner, _) => vec![inner],
            PatternKind::Tuple(items) | PatternKind::Or(items) => items.iter().collect(),
            PatternKind::Record(fields) => fields.iter().map(|(_, inner)| inner).collect(),
            PatternKind::List(items, rest) => items.iter().chain(rest).collect(),
        }
    }

    fn names(&self) -> Vec<Ident> {
        let mut names = Vec::new();
        let mut pending = vec![self];
        while let Some(pattern) = pending.pop() {
            if let PatternKind::Name(name) | PatternKind::As(_, name) = &*pattern.kind {
                names.push(*name);
            }
            pending.extend(pattern.children().into_iter().rev());
        }
        names
    }

    pub fn has_untyped_name(&self) -> bool {
        match &*self.kind {
            PatternKind::Name(_) => true,
            PatternKind::Typed(..) => false,
            _ => self.children().into_iter().any(|inner| deeper(|| inner.has_untyped_name())),
        }
    }
}

impl Clause {
    fn has_untyped_parameter(&self) -> bool {
        let is_untyped =
            |frame: &Frame| matches!(frame, Frame::Value(pattern) if pattern.has_untyped_name());
        self.frames.iter().any(is_untyped) || self.body.has_untyped_parameter()
    }
}

impl Expr {
    /// The expression inside any parentheses.
    pub fn unwrapped(&self) -> &Expr {
        match &*self.kind {
            ExprKind::Tuple(items) if items.len() == 1 => items[0].unwrapped(),
            _ => self,
        }
    }

    /// The place of the expression that gives a block its value.
    pub fn result_span(&self) -> Span {
        match &*self.kind {
            ExprKind::Block(statements) => statements.last().map_or(self.span, |last| last.span),
            _ => self.span,
        }
    }

    /// Whether this is a function, or a value with one in it, that takes a parameter's type from
    /// its surroundings.
    pub fn has_untyped_parameter(&self) -> bool {
        deeper(|| match &*self.kind {
            ExprKind::Lambda(clauses) => clauses.iter().any(Clause::has_untyped_parameter),
            ExprKind::Tag(_, items) | ExprKind::Tuple(items) | ExprKind::List(items) => {
                items.iter().any(Expr::has_untyped_parameter)
            }
            ExprKind::Record(fields) => {
                fields.iter().any(|field| field.ty.is_none() && field.value.has_untyped_parameter())
            }
            ExprKind::Binary(Binary::Merge | Binary::With, _, a, b) => {
                b.has_untyped_parameter() || a.has_untyped_parameter()
            }
            ExprKind::Trait(inner) => {
                let is_untyped = |member: &Member| match member {
                    Member::Clause { clause, .. } => clause.has_untyped_parameter(),
                    _ => false,
                };
                inner.implements.is_none() && inner.members.iter().any(is_untyped)
            }
            ExprKind::If(arms, otherwise) => {
                let mut blocks = arms.iter().map(|(_, block)| block).chain(otherwise);
                blocks.any(Expr::has_untyped_parameter)
            }
            ExprKind::Match(_, arms) => arms.iter().any(|arm| arm.body.has_untyped_parameter()),
            ExprKind::Block(statements) => match statements.last().map(|last| &last.kind) {
                Some(StatementKind::Expr(last)) => last.has_untyped_parameter(),
                _ => false,
            },
            _ => false,
        })
    }
}

impl Statement {
    pub fn declared_names(&self) -> Vec<Ident> {
        match &self.kind {
            StatementKind::Let(pattern, _) => pattern.names(),
            StatementKind::Var(name, ..)
            | StatementKind::Fn(name, _)
            | StatementKind::Trait(name, _) => vec![*name],
            StatementKind::Type(alias) => vec![alias.name],
            StatementKind::Broken(names) => names.clone(),
            StatementKind::Expr(_) | StatementKind::Import(_) | StatementKind::Test(..) => vec![],
        }
    }
}

impl Trait {
    /// Whether a member has a syntax error.
    pub fn is_broken(&self) -> bool {
        self.members.iter().any(|member| matches!(member, Member::Broken))
    }
}
