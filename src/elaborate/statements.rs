//! Blocks and the statements in them.

use super::scope::{Meaning, Scope};
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{Binding, Primitive, Term};
use crate::resolve::runs;
use crate::syntax::tree::{Expr, Ident, Pattern, Statement, StatementKind, TypeExpr};
use crate::types::{Head, Type};

impl<'a> Elaborator<'a> {
    pub(super) fn block(
        &mut self,
        statements: &'a [Statement],
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        let mut scope = scope.clone();
        self.declare_aliases(statements, &mut scope);
        self.lint_after_jump(statements);
        let (leading, last) = match statements {
            [leading @ .., Statement { kind: StatementKind::Expr(last), .. }] => {
                (leading, Some(last))
            }
            _ => (statements, None),
        };
        let mut bindings = Vec::new();
        for run in runs(leading) {
            self.run(run, &mut scope, &mut bindings);
        }
        let result = match (last, statements.last()) {
            (Some(last), _) => self.expr(last, expectation, &scope),
            // It may have been meant as the block's value.
            (None, Some(Statement { kind: StatementKind::Broken(_), .. })) => Typed::error(),
            (None, _) => Typed::unit(),
        };
        result.after(bindings)
    }

    /// One of the [`runs`].
    pub(super) fn run(
        &mut self,
        run: &'a [Statement],
        scope: &mut Scope,
        bindings: &mut Vec<Binding>,
    ) {
        match &run[0].kind {
            StatementKind::Expr(expr) => {
                let value = self.expr(expr, Expectation::Discard, scope);
                bindings.push(Binding::discard(value.term));
            }
            StatementKind::Let(pattern, value) => {
                self.let_statement(pattern, value, scope, bindings);
            }
            StatementKind::Var(name, ty, value) => {
                self.var_statement(*name, ty.as_ref(), value, scope, bindings);
            }
            _ => bindings.extend(self.group(run, scope)),
        }
    }

    fn let_statement(
        &mut self,
        pattern: &Pattern,
        value: &'a Expr,
        scope: &mut Scope,
        bindings: &mut Vec<Binding>,
    ) {
        let pattern = self.irrefutable(pattern, scope);
        let value = match pattern.annotation() {
            Some((ty, span)) => self.ascribed(value, ty, span, scope),
            None => {
                let shape = self.shape(&pattern, Type::HOLE);
                self.expr(value, Expectation::Hint(shape), scope)
            }
        };
        let variables = self.destructure(&pattern, value, bindings);
        *scope = scope.with(&variables);
    }

    /// A `var` is a cell, which each use reads.
    fn var_statement(
        &mut self,
        name: Ident,
        ty: Option<&TypeExpr>,
        value: &'a Expr,
        scope: &mut Scope,
        bindings: &mut Vec<Binding>,
    ) {
        let Typed { term, ty } = self.annotated(value, ty, Expectation::Nothing, scope);
        let cell = Typed::new(
            Term::primitive(Primitive::CellMake, &[ty], vec![term]),
            self.types.positive(Head::Cell, &[ty]),
        );
        let var = self.bind(name.name, cell, bindings);
        self.log.name(name.span, ty);
        scope.values.insert(self.declaration(name), Meaning::Cell(var, ty));
    }
}
