//! Jumps out of a guard that a `match` tries from several places.
//!
//! Such a guard is a closure, which no exit may leave. So a jump in it puts its value in a cell and
//! ends the guard with `true`, and the body of the arm starts by making any jump that is waiting.

use super::jumps::OpenJump;
use super::operators::Operand;
use super::scope::Scope;
use super::{Elaborator, Typed};
use crate::kernel::{Binding, Clause, Pattern, Primitive, Term, TermKind, Var};
use crate::syntax::tree::Expr;
use crate::types::{Head, Type};

pub struct Guard {
    pub test: Term,
    /// What must run between the test and the body of the arm.
    pub relays: Vec<Binding>,
}

impl<'a> Elaborator<'a> {
    /// A guard that may be put in a closure. Its cells are added to the `bindings` of the `match`.
    pub(super) fn shared_guard(
        &mut self,
        guard: &'a Expr,
        scope: &Scope,
        bindings: &mut Vec<Binding>,
    ) -> Guard {
        let label = self.fresh("guard");
        let inner = Scope { targets: scope.targets.relayed_by(label), ..scope.clone() };
        let mark = self.log.mark();
        let mut test = self.condition(guard, &inner);
        let jumps = self.log.take_jumps(mark, label);
        if !jumps.is_empty() {
            test = Term::new(TermKind::Label(label, Type::BOOL, test));
        }
        let relays = jumps.iter().filter_map(|jump| self.relay(jump, scope, bindings)).collect();
        Guard { test, relays }
    }

    /// `cell := #some(value); exit label #true`
    pub(super) fn exit_from_guard(&mut self, label: Var, cell: Var, value: Typed) -> Typed {
        let content = self.optional(value.ty);
        let filled = Term::new(TermKind::Tag("some".into(), value.term));
        let store = Term::primitive(Primitive::CellSet, &[content], vec![Term::var(cell), filled]);
        let exit = Term::new(TermKind::Exit(label, Term::truth(true)));
        Typed::new(exit, Type::NEVER).after(vec![Binding::discard(store)])
    }

    /// Adds the cell of `waiting` to `bindings`, and gives what jumps on if that has been filled.
    fn relay(
        &mut self,
        waiting: &OpenJump,
        scope: &Scope,
        bindings: &mut Vec<Binding>,
    ) -> Option<Binding> {
        let &OpenJump { jump, keyword, span, ty, cell, .. } = waiting;
        let cell = cell?;
        let content = self.optional(ty);
        let cell_type = self.types.positive(Head::Cell, &[content]);
        let none = Term::label("none".into());
        let empty = Term::primitive(Primitive::CellMake, &[content], vec![none]);
        bindings.push(Binding::Let(Pattern::var(cell, cell_type), empty));

        let value = self.fresh("value");
        let operand = Operand { value: Typed::new(Term::var(value), ty), span };
        let onward = self.exit(jump, keyword, operand, scope);
        let filled = Pattern::Tag("some".into(), Box::new(Pattern::var(value, ty)));
        let cases = Term::lambda(vec![
            Clause::new(filled, Type::UNIT, onward.term),
            Clause::new(Pattern::label("none".into()), Type::UNIT, Term::unit()),
        ]);
        let read = Term::primitive(Primitive::CellGet, &[content], vec![Term::var(cell)]);
        Some(Binding::discard(cases.apply(read)))
    }
}
