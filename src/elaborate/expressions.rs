//! Expressions: the one entry point, names, and the values that are written out.

use rustc_hash::FxHashSet;

use super::heads::Closed;
use super::problem::{Joining, Merging, Reason, TypeProblem};
use super::scope::Scope;
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{self, Binding, Clause, Primitive, Term, TermKind};
use crate::source::{Literal, Name, Span};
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

    /// Checks `typed` against an expected type, which may first give it its type arguments.
    pub(super) fn fit(
        &mut self,
        typed: Typed,
        expectation: Expectation,
        span: Span,
        scope: &Scope,
    ) -> Typed {
        let Expectation::Type(expected, reason) = expectation else { return typed };
        let typed = self.specialize(typed, expected, span, scope);
        if self.types.subtype(typed.ty, expected) {
            return typed;
        }
        let found = typed.ty;
        self.refuse(span, &[found, expected], TypeProblem::Mismatch { found, expected, reason })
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

    /// `expectation` guides this, but the result need not meet it: `fit` sees to that.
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
            ExprKind::Name(name) => self.value(Ident { name: *name, span }, expectation, scope),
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
            ExprKind::Without(inner, path) => self.without(inner, path, scope),
            ExprKind::If(arms, otherwise) => {
                self.conditional(arms, otherwise.as_ref(), keyword("if"), expectation, scope)
            }
            ExprKind::Match(subject, arms) => {
                self.matching(subject, arms, keyword("match"), expectation, scope)
            }
            ExprKind::Jump(jump, value) => self.jump(*jump, value.as_ref(), span, scope),
            ExprKind::While(condition, body) => self.while_loop(condition, body, scope),
            ExprKind::For(pattern, sequence, body) => self.for_loop(pattern, sequence, body, scope),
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
        let Some(expected) = expectation.ty() else { return vec![Expectation::Nothing; arity] };
        let rows = self.arguments_of(expected, head, arity);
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
        let mut values = Vec::new();
        for (item, expectation) in items.iter().zip(expectations) {
            values.push(self.expr(item, expectation, scope));
        }
        self.tuple_of(values)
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
        let mark = self.log.mark();
        let mut terms = Vec::new();
        let mut operands = Vec::new();
        for item in items {
            let Typed { term, ty } = self.expr(item, expectation, scope);
            terms.push(term);
            operands.push((item.span, ty));
        }
        let item = self.joined(&operands, expectation, span, Joining::Items);
        // A long list is built in closures, which no jump could leave.
        let term = if self.may_jump_since(mark) {
            Term::new(TermKind::List(item, terms))
        } else {
            Term::list(item, terms, self.types)
        };
        Typed::new(term, self.types.list(item))
    }

    /// `let x = e in λ{#a ↦ x}`
    fn record(&mut self, fields: &'a [Field], expectation: Expectation, scope: &Scope) -> Typed {
        if fields.is_empty() && expectation.ty().is_some_and(|ty| self.expects_unit(ty)) {
            return Typed::unit();
        }
        let repeated = repeated_labels(fields);
        let mut bindings = Vec::new();
        let mut clauses = Vec::new();
        for Field { label, ty, value } in fields {
            let member = match expectation.ty() {
                None | Some(Type::NEVER) => None,
                Some(record) => self.types.project(record, label.name),
            };
            let mut expectation = expectation.part(member);
            // Fields with one label are merged, so none has to give the whole member.
            if repeated.contains(&label.name) {
                expectation = expectation.as_hint();
            }
            let value = self.annotated(value, ty.as_ref(), expectation, scope);
            clauses.push(self.field_clause(*label, value, &mut bindings));
        }
        let (lambda, ty) = self.lambda_of(clauses, Merging::Fields, scope);
        Typed::new(Term::new(TermKind::Lambda(lambda)), ty).after(bindings)
    }

    /// `#label ↦ x`. The value is bound outside the λ, so that it is evaluated once, and in order.
    fn field_clause(&mut self, label: Ident, value: Typed, bindings: &mut Vec<Binding>) -> Closed {
        let member = value.ty;
        let var = self.bind(label.name, value, bindings);
        self.log.defining_label(label.span, member, None);
        let clause = Clause {
            place: self.place(label.span),
            ..Clause::new(kernel::Pattern::label(label.name), member, Term::var(var))
        };
        let ty = self.types.member(label.name, member, Some(Origin::definition(label.span)));
        Closed { clause, ty, span: label.span }
    }

    /// Whether `{}` fits `ty` as a block, and not as a record.
    fn expects_unit(&mut self, ty: Type) -> bool {
        self.types.subtype(Type::UNIT, ty) && !self.types.subtype(Type::TOP, ty)
    }

    fn interpolation(&mut self, parts: &'a [Expr], scope: &Scope) -> Typed {
        let mut texts = Vec::new();
        for part in parts {
            texts.push(self.interpolated(part, scope));
        }
        let concat = |left, right| Term::primitive(Primitive::StringConcat, &[], vec![left, right]);
        let text = texts.into_iter().reduce(concat);
        let text = text.unwrap_or_else(|| Term::literal(Literal::String("".into())));
        Typed::new(text, Type::STRING)
    }

    /// The text of one part of an interpolation.
    fn interpolated(&mut self, part: &'a Expr, scope: &Scope) -> Term {
        let Typed { term, ty } = self.expr(part, Expectation::Nothing, scope);
        if ty == Type::STRING {
            return term;
        }
        // With no descriptor there is an error, so the term never runs.
        let Some(descriptor) = self.describe(ty, part.span, scope) else { return term };
        Term::primitive(Primitive::Show, &[ty], vec![descriptor, term])
    }
}

fn repeated_labels(fields: &[Field]) -> FxHashSet<Name> {
    let mut seen = FxHashSet::default();
    let mut repeated = FxHashSet::default();
    for field in fields {
        if !seen.insert(field.label.name) {
            repeated.insert(field.label.name);
        }
    }
    repeated
}
