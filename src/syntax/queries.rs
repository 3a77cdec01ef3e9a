//! Questions that the tree can answer without types.

use super::tree::{
    Binary, Clause, Expr, ExprKind, Frame, Ident, Member, Pattern, PatternKind, Statement,
    StatementKind, Trait, TypeExpr,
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
            PatternKind::Tuple(items)
            | PatternKind::Or(items)
            | PatternKind::List { items, .. } => items.iter().collect(),
            PatternKind::Record(fields) => fields.iter().map(|(_, inner)| inner).collect(),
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

    /// The parts of `x` or `x: T`.
    pub fn as_name(&self) -> Option<(Ident, Option<&TypeExpr>)> {
        match &*self.kind {
            PatternKind::Name(name) => Some((*name, None)),
            PatternKind::Typed(inner, ty) if let PatternKind::Name(name) = *inner.kind => {
                Some((name, Some(ty)))
            }
            _ => None,
        }
    }

    /// The `(…)` of `(…)` or `(…): T`, which after a label would be its parameters.
    pub fn as_parameters(&self) -> Option<&Pattern> {
        let tuple = if let PatternKind::Typed(inner, _) = &*self.kind { inner } else { self };
        matches!(*tuple.kind, PatternKind::Tuple(_)).then_some(tuple)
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
    /// The label and the parameters of a member `let(…)` or `var(…)` that has no further frame.
    pub fn as_keyword_member(&self) -> Option<(Ident, &Pattern)> {
        let [Frame::Label(label), Frame::Value(parameters)] = &self.frames[..] else { return None };
        (label.name == "let" || label.name == "var").then_some((*label, parameters))
    }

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
                    Member::Private(statement) => statement.as_keyword_member().is_some(),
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
    /// The label and the parameters that `let (…) = e` or `var (…) = e` would have as a member.
    pub fn as_keyword_member(&self) -> Option<(Ident, &Pattern)> {
        let (word, pattern) = match &self.kind {
            StatementKind::Let(pattern, _) => ("let", pattern),
            StatementKind::Var(pattern, _) => ("var", pattern),
            _ => return None,
        };
        let span = Span { end: self.span.start + word.len() as u32, ..self.span };
        Some((Ident { name: word.into(), span }, pattern.as_parameters()?))
    }

    pub fn declared_names(&self) -> Vec<Ident> {
        match &self.kind {
            StatementKind::Let(pattern, _) | StatementKind::Var(pattern, _) => pattern.names(),
            StatementKind::Fn(name, _) | StatementKind::Trait(name, _) => vec![*name],
            StatementKind::Type(alias) => vec![alias.name],
            StatementKind::Broken(names) => names.clone(),
            StatementKind::Expr(_)
            | StatementKind::Extend(_)
            | StatementKind::Import(_)
            | StatementKind::Test(..) => vec![],
        }
    }
}

impl Trait {
    /// Whether a member has a syntax error.
    pub fn is_broken(&self) -> bool {
        self.members.iter().any(|member| match member {
            Member::Private(statement) => matches!(statement.kind, StatementKind::Broken(_)),
            other => matches!(other, Member::Broken),
        })
    }
}
