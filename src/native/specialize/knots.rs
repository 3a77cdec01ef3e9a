//! Tying the knot of `new`: an object whose members refer to it as `self`.
//!
//! In general `self` is a cell, which is filled once the object is whole. Most objects need none,
//! since only their members capture `self`, and a member can use the object that it was found in
//! (`Form::This`). So a `new` is first compiled without a cell, and again with one if that fails.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::materialize::MERGE_DEPTH;
use super::terms::Env;
use super::values::{Val, Virtual};
use super::{Ctx, Specializer};
use crate::kernel::{Term, Var};
use crate::native::catalog::{Rep, Site};
use crate::native::ir::{Op, Operand, RuntimeCall};
use crate::source::Span;

/// A `self` that has no cell.
#[derive(Default)]
pub struct Knot {
    /// Its value, once that is whole.
    object: Option<Val>,
    /// Whether some code needed it before that.
    is_needed_early: bool,
}

impl<'p> Specializer<'_, 'p> {
    /// `letrec var = value in var`
    pub(super) fn knot(
        &mut self,
        var: Var,
        value: &'p Term,
        span: Span,
        env: &mut Env,
        ctx: Ctx,
    ) -> Option<Val> {
        let inner = ctx.non_tail(Rep::Word);
        if !self.world.open_knots.contains(&var) {
            let mark = self.out.mark();
            let speculation = self.out.speculation;
            let knot = self.knots.len();
            self.knots.push(Knot::default());
            env.values.insert(var, Val::Knot(knot));
            let object = self.term(value, env, inner);
            if !self.knots[knot].is_needed_early
                && object.as_ref().is_none_or(|object| is_only_captured(object, knot, MERGE_DEPTH))
            {
                self.knots[knot].object.clone_from(&object);
                return object;
            }
            self.out.undo(mark);
            self.out.speculation = speculation;
            // It is not tried again, or nested `new`s would be compiled twice at each level.
            self.world.open_knots.insert(var);
        }

        let site = self.world.catalog.site(Some(span), Site::default());
        let open = Op::Runtime(RuntimeCall::OpenKnot(site));
        let cell = self.out.emit(open, vec![], Rep::Word, ctx.trace);
        env.values.insert(var, Val::Plain(cell));
        let object = self.term(value, env, inner)?;
        let object = self.materialize(&object);
        let word = self.operand(&object, Rep::Word);
        self.out.emit(Op::Runtime(RuntimeCall::TieKnot), vec![word], Rep::Word, ctx.trace);
        Some(object)
    }

    /// `value`, or the object that it is the `self` of.
    pub(super) fn resolve_knot(&mut self, value: &Val) -> Val {
        let Val::Knot(knot) = *value else { return value.clone() };
        if let Some(object) = self.knots[knot].object.clone() {
            return self.resolve_knot(&object);
        }
        // The object is not whole yet. A speculation is given up for this, and otherwise the `new`
        // is compiled again with a cell. Either way this code is dropped, so any unknown word will
        // do.
        if self.out.is_speculating() {
            self.out.fail_speculation();
        } else {
            self.knots[knot].is_needed_early = true;
        }
        Val::Plain(self.out.pure(Op::Convert, &[Operand::Int(0)], Rep::Word))
    }
}

/// Whether `knot` occurs in `object` only where a shape can say "this object".
fn is_only_captured(object: &Val, knot: usize, depth: usize) -> bool {
    match object.as_virtual() {
        Some(Virtual::Merge(sides)) if depth > 0 => {
            sides.iter().all(|side| is_only_captured(&side.value, knot, depth - 1))
        }
        Some(holder @ (Virtual::Closure(_) | Virtual::Record(_))) => {
            let is_self = |part: &Val| matches!(part, Val::Knot(own) if *own == knot);
            holder.parts().into_iter().all(|part| is_self(part) || !mentions(part, knot))
        }
        _ => !mentions(object, knot),
    }
}

/// Whether `value` may hold `knot`. Another object's `self` that is newer may hold it too.
fn mentions(value: &Val, knot: usize) -> bool {
    let mut pending = vec![value];
    let mut seen = FxHashSet::default();
    while let Some(value) = pending.pop() {
        match value {
            Val::Knot(own) if *own >= knot => return true,
            Val::Virtual(inner) if seen.insert(Rc::as_ptr(inner)) => pending.extend(inner.parts()),
            _ => {}
        }
    }
    false
}
