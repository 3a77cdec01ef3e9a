//! Blocks and the statements in them.

use super::scope::{Meaning, Scope};
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{Binding, Primitive, Term};
use crate::syntax::tree::{Expr, Ident, Pattern, Statement, StatementKind, TypeExpr};
use crate::types::Head;

/// The statements one at a time, except that a recursive group stays together.
pub fn runs(statements: &[Statement]) -> impl Iterator<Item = &[Statement]> {
    statements.chunk_by(|a, b| is_in_group(a) && is_in_group(b))
}

/// A statement with a syntax error may have been a declaration, so it does not end a group.
fn is_in_group(statement: &Statement) -> bool {
    use StatementKind::{Broken, Fn, Trait, Type};
    matches!(statement.kind, Fn(..) | Trait(..) | Type(_) | Broken(_))
}

impl<'a> Elaborator<'a> {
    pub(super) fn block(
        &mut self,
        statements: &'a [Statement],
        expectation: Expectation,
        scope: &Scope,
    ) -> Typed {
        let (mut scope, mut bindings) = (scope.clone(), Vec::new());
        self.declare_aliases(statements, &mut scope);
        let (leading, last) = match statements {
            [leading @ .., Statement { kind: StatementKind::Expr(last), .. }] => {
                (leading, Some(last))
            }
            _ => (statements, None),
        };
        runs(leading).for_each(|run| self.run(run, &mut scope, &mut bindings));
        let result = match (last, statements.last()) {
            (Some(last), _) => self.expr(last, expectation, &scope),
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
        for name in run.iter().flat_map(Statement::declared_names) {
            self.declared.insert((name.span.file, name.name), name.span);
        }
        match &run[0].kind {
            StatementKind::Expr(expr) => {
                bindings.push(Binding::discard(self.expr(expr, Expectation::Discard, scope).term))
            }
            StatementKind::Let(pattern, value) => self.constant(pattern, value, scope, bindings),
            StatementKind::Var(name, ty, value) => {
                self.variable(*name, ty.as_ref(), value, scope, bindings)
            }
            _ => bindings.extend(self.group(run, scope)),
        }
    }

    fn constant(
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
                let shape = self.shape(&pattern, crate::types::Type::HOLE);
                self.expr(value, Expectation::Hint(shape), scope)
            }
        };
        *scope = scope.with(&self.destructure(&pattern, value, bindings));
    }

    fn variable(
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
        self.log.name(name.span, ty, Some(name.span));
        scope.declare(name, Meaning::Cell(var, ty));
    }
}
