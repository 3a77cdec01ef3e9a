//! Expressions: the one entry point, names, and the values that are written out.

use rustc_hash::FxHashSet;

use super::heads::Closed;
use super::problem::{Joining, Merging, Reason, TypeProblem};
use super::scope::Scope;
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{self, Clause, Primitive, Term, TermKind};
use crate::source::{Name, Span};
use crate::stack::deeper;
use crate::syntax::tree::{Expr, ExprKind, Field, Ident, TypeExpr};
use crate::types::{Head, Origin, Type};

impl<'a> Elaborator<'a> {
    /// If `expectation` is a type, the result is below it, or an error has been reported.
    pub(super) fn expr(
        &mut self,
        expr: &'a Expr,
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        if self.is_out_of_fuel(expr.span) {
            return Typed::error();
        }
        let typed = deeper(|| self.synthesize(expr, expectation, scope));
        self.fit(typed, expectation, expr.span, scope)
    }

    pub(super) fn fit(
        &mut self,
        typed: Typed,
        expectation: Expectation,
        span: Span,
        scope: &Scope,
    ) -> Typed {
        let Expectation::Type(expected, reason) = expectation else { return typed };
        let typed = self.specialize(typed, expected, span, scope);
        match self.types.subtype(typed.ty, expected) {
            true => typed,
            false => self.refuse(
                span,
                &[typed.ty, expected],
                TypeProblem::Mismatch { found: typed.ty, expected, reason },
            ),
        }
    }

    /// `expr` at its annotation if it has one, and otherwise against `expectation`.
    pub(super) fn annotated(
        &mut self,
        expr: &'a Expr,
        annotation: Option<&TypeExpr>,
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        let Some(written) = annotation else { return self.expr(expr, expectation, scope) };
        let ty = self.ty(written, scope);
        self.ascribed(expr, ty, written.span, scope)
    }

    /// `expr` at the type `ty`, which is written at `span`.
    pub(super) fn ascribed(
        &mut self,
        expr: &'a Expr,
        ty: Type,
        span: Span,
        scope: &Scope,
    ) -> Typed {
        let value = self.expr(expr, Expectation::Type(ty, Reason::Annotation(span)), scope);
        Typed::new(value.term, self.types.trace_members(ty, value.ty, None))
    }

    fn synthesize(&mut self, expr: &'a Expr, expectation: Expectation, scope: &Scope) -> Typed {
        let span = expr.span;
        let keyword = |word: &str| Span { end: span.start + word.len() as u32, ..span };
        match &*expr.kind {
            ExprKind::Broken => Typed::error(),
            ExprKind::Literal(literal) => {
                Typed::new(Term::literal(literal.clone()), Type::of(literal))
            }
            ExprKind::Bool(truth) => Typed::new(Term::truth(*truth), Type::BOOL),
            ExprKind::Interpolation(parts) => self.interpolation(parts, scope),
            ExprKind::Name(name) => self.value(Ident { name: *name, span }, scope),
            ExprKind::Tag(tag, items) => self.tag(tag.name, items, span, expectation, scope),
            ExprKind::Tuple(items) => self.tuple(items, expectation, scope),
            ExprKind::List(items) => self.list(items, span, expectation, scope),
            ExprKind::Record(fields) => self.record(fields, expectation, scope),
            ExprKind::Block(statements) => self.block(statements, expectation, scope),
            ExprKind::Lambda(clauses) => self.lambda(clauses, expectation, scope),
            ExprKind::Trait(declared) => self.trait_expr(declared, expectation, scope),
            ExprKind::Ascribe(inner, ty) => {
                let Typed { term, ty } = self.annotated(inner, Some(ty), expectation, scope);
                Typed::new(Term::new(TermKind::Annotate(term, ty)), ty)
            }
            ExprKind::Call(callee, args) => {
                self.call(callee, args.iter().collect(), span, expectation, scope)
            }
            ExprKind::Instantiate(callee, args) => self.type_call(callee, args, expectation, scope),
            ExprKind::Project(holder, label) => {
                self.project(holder, *label, span, expectation, scope)
            }
            ExprKind::Unary(operator, inner) => {
                self.unary(*operator, inner, span, expectation, scope)
            }
            ExprKind::Binary(operator, at, left, right) => {
                self.binary((*operator, *at), left, right, expectation, scope)
            }
            ExprKind::Without(inner, label) => self.without(inner, *label, scope),
            ExprKind::If(arms, otherwise) => {
                self.conditional(arms, otherwise.as_ref(), keyword("if"), expectation, scope)
            }
            ExprKind::Match(subject, arms) => {
                self.matching(subject, arms, keyword("match"), expectation, scope)
            }
            ExprKind::While(condition, body) => self.while_loop(condition, body, scope),
            ExprKind::For(pattern, list, body) => self.for_loop(pattern, list, body, scope),
        }
    }

    /// What is expected of each argument of `head`. Only where there is one way to fit is that more
    /// than a hint.
    fn expected_inside(
        &mut self,
        expectation: Expectation,
        head: Head,
        arity: usize,
    ) -> Vec<Expectation> {
        let rows =
            expectation.ty().map(|ty| self.arguments_of(ty, head, arity)).unwrap_or_default();
        let column = |position: usize| match &rows[..] {
            [] => Expectation::Nothing,
            [only] => expectation.part(Some(only[position])),
            _ => Expectation::Hint(self.types.or(rows.iter().map(|row| row[position]))),
        };
        (0..arity).map(column).collect()
    }

    fn tag(
        &mut self,
        name: Name,
        items: &'a [Expr],
        span: Span,
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        let inner = self.expected_inside(expectation, Head::Tag(name), 1)[0];
        let payload = self.tuple(items, inner, scope);
        if self.is_out_of_fuel(span) {
            return Typed::error();
        }
        Typed::new(Term::new(TermKind::Tag(name, payload.term)), self.types.tag(name, payload.ty))
    }

    fn tuple(&mut self, items: &'a [Expr], expectation: Expectation, scope: &Scope) -> Typed {
        if let [only] = items {
            return self.expr(only, expectation, scope);
        }
        let expectations = self.expected_inside(expectation, Head::Tuple(items.len()), items.len());
        let items = items
            .iter()
            .zip(expectations)
            .map(|(item, expectation)| self.expr(item, expectation, scope))
            .collect();
        self.tuple_of(items)
    }

    pub(super) fn tuple_of(&mut self, items: Vec<Typed>) -> Typed {
        let (terms, types): (Vec<Term>, Vec<Type>) =
            items.into_iter().map(|item| (item.term, item.ty)).unzip();
        Typed::new(Term::tuple(terms), self.types.tuple(&types))
    }

    pub(super) fn expected_item(&mut self, list: Expectation) -> Expectation {
        self.expected_inside(list, Head::List, 1)[0]
    }

    fn list(
        &mut self,
        items: &'a [Expr],
        span: Span,
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        let expectation = self.expected_item(expectation);
        let typed = items.iter().map(|item| (item.span, self.expr(item, expectation, scope)));
        let (terms, types): (Vec<Term>, Vec<(Span, Type)>) =
            typed.map(|(span, item)| (item.term, (span, item.ty))).unzip();
        let item = self.joined(&types, expectation, span, Joining::Items);
        Typed::new(Term::list(item, terms, self.types), self.types.list(item))
    }

    /// `let x = e in λ{#a ↦ x}`
    fn record(&mut self, fields: &'a [Field], expectation: Expectation, scope: &Scope) -> Typed {
        if fields.is_empty() && expectation.ty().is_some_and(|ty| self.expects_unit(ty)) {
            return Typed::unit();
        }
        let mut seen = FxHashSet::default();
        let repeated: FxHashSet<Name> = fields
            .iter()
            .map(|field| field.label.name)
            .filter(|&label| !seen.insert(label))
            .collect();
        let (mut bindings, mut clauses) = (Vec::new(), Vec::new());
        for Field { label, ty, value } in fields {
            let member = expectation
                .ty()
                .filter(|&ty| ty != Type::NEVER)
                .and_then(|ty| self.types.project(ty, label.name));
            let expectation =
                if repeated.contains(&label.name) { expectation.as_hint() } else { expectation }
                    .part(member);
            let value = self.annotated(value, ty.as_ref(), expectation, scope);
            let (member, var) = (value.ty, self.bind(label.name, value, &mut bindings));
            let origin = Origin::definition(label.span);
            self.log.label(label.span, member, Some(label.span), None);
            clauses.push(Closed {
                clause: Clause {
                    place: self.place(label.span),
                    ..Clause::new(kernel::Pattern::label(label.name), member, Term::var(var))
                },
                ty: self.types.member(label.name, member, Some(origin)),
                span: label.span,
            });
        }
        let (lambda, ty) = self.lambda_of(clauses, Merging::Fields, scope);
        Typed::new(Term::new(TermKind::Lambda(lambda)), ty).after(bindings)
    }

    /// Whether `{}` fits `ty` as a block, and not as a record.
    fn expects_unit(&mut self, ty: Type) -> bool {
        self.types.subtype(Type::UNIT, ty) && !self.types.subtype(Type::TOP, ty)
    }

    fn interpolation(&mut self, parts: &'a [Expr], scope: &Scope) -> Typed {
        let texts = parts.iter().map(|part| match self.expr(part, Expectation::Nothing, scope) {
            Typed { term, ty: Type::STRING } => term,
            Typed { term, ty } => match self.describe(ty, part.span, scope) {
                Some(descriptor) => Term::primitive(Primitive::Show, &[ty], vec![descriptor, term]),
                None => term,
            },
        });
        let text = texts
            .reduce(|left, right| Term::primitive(Primitive::StringConcat, &[], vec![left, right]));
        Typed::new(
            text.unwrap_or_else(|| Term::literal(crate::source::Literal::String("".into()))),
            Type::STRING,
        )
    }
}
