//! Blocks and the statements in them.

use super::scope::{Meaning, Scope, Variable};
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{Binding, Primitive, Term};
use crate::resolve::runs;
use crate::syntax::tree::{Expr, Ident, Pattern, Statement, StatementKind};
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
                let variables = self.take_apart(pattern, value, scope, bindings);
                *scope = scope.with(&variables);
            }
            StatementKind::Var(pattern, value) => {
                self.var_statement(pattern, value, scope, bindings);
            }
            _ => bindings.extend(self.group(run, scope)),
        }
    }

    /// Adds the bindings of `pattern = value`, and gives its variables.
    fn take_apart(
        &mut self,
        pattern: &Pattern,
        value: &'a Expr,
        scope: &Scope,
        bindings: &mut Vec<Binding>,
    ) -> Vec<Variable> {
        let pattern = self.irrefutable(pattern, scope);
        let value = match pattern.annotation() {
            Some((ty, span)) => self.ascribed(value, ty, span, scope),
            None => {
                let shape = self.shape(&pattern, Type::HOLE);
                self.expr(value, Expectation::Hint(shape), scope)
            }
        };
        self.destructure(&pattern, value, bindings)
    }

    /// Each name of a `var` is a variable of its own.
    fn var_statement(
        &mut self,
        pattern: &Pattern,
        value: &'a Expr,
        scope: &mut Scope,
        bindings: &mut Vec<Binding>,
    ) {
        // One name needs no constant between the value and its cell.
        if let Some((name, ty)) = pattern.as_name() {
            let initial = self.annotated(value, ty, Expectation::Nothing, scope);
            self.log.name(name.span, initial.ty);
            return self.declare_cell(name, initial, scope, bindings);
        }
        for Variable { name, var, ty, .. } in self.take_apart(pattern, value, scope, bindings) {
            self.declare_cell(name, Typed::new(Term::var(var), ty), scope, bindings);
        }
    }

    /// A variable is a cell, which each use reads.
    fn declare_cell(
        &mut self,
        name: Ident,
        Typed { term, ty }: Typed,
        scope: &mut Scope,
        bindings: &mut Vec<Binding>,
    ) {
        let cell = Typed::new(
            Term::primitive(Primitive::CellMake, &[ty], vec![term]),
            self.types.positive(Head::Cell, &[ty]),
        );
        let var = self.bind(name.name, cell, bindings);
        scope.values.insert(self.declaration(name), Meaning::Cell(var, ty));
    }
}
