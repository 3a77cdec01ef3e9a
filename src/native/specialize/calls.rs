//! The calls that are left for run time: of a known closure, through a dispatch table, and of a
//! share when it is first needed.
//!
//! Each describes its callee by forms, which say what is known, and passes the rest in slots. The
//! callee is compiled for those forms when it is first called.

use super::forms::{Detail, Slots};
use super::sends::SentFrame;
use super::values::{Closure, Val};
use super::{Ctx, Dest, Position, Specializer};
use crate::native::catalog::{Rep, Selector, Task, Unit};
use crate::native::ir::{Callee, Op, Operand, Terminator};
use crate::native::memory::{Header, Id, Immediate, Progress};
use crate::types::Type;

/// Once a λ has this many units, no more are made for the closures and shapes that it is given.
const MOST_VARIANTS: usize = 8;

impl Specializer<'_, '_> {
    pub(super) fn call(&mut self, callee: Callee, args: Vec<Operand>, ctx: Ctx) -> Option<Val> {
        if ctx.dest != Some(Dest::Return) {
            return Some(Val::Plain(self.out.emit(Op::Call(callee), args, ctx.rep, ctx.trace)));
        }
        if callee == Callee::Unit(self.unit) {
            self.jump_to_loop_head(args);
        } else {
            self.out.end(Terminator::TailCall(callee, args));
        }
        None
    }

    /// Calls, through a table, the method that does a task for the shape of `object`. `task` says
    /// what that is, and puts its arguments in the slots.
    pub(super) fn dispatch(
        &mut self,
        object: &Val,
        ctx: Ctx,
        task: impl FnOnce(&mut Self, &mut Slots) -> Task,
    ) -> Option<Val> {
        // A call may do anything, so a speculation gives up here.
        if self.out.is_speculating() {
            return self.stuck();
        }
        let mut slots = Slots::new(Detail::Numbers);
        let task = task(self, &mut slots);
        let selector = Selector { task, params: slots.reps(), result: ctx.rep };
        let selector = self.world.catalog.selectors.number(selector);
        let mut args = slots.operands;
        args.insert(0, self.operand(object, Rep::Word));
        self.call(Callee::Method(selector), args, ctx)
    }

    /// A direct call. The captures are passed as arguments, so the closure is not allocated.
    pub(super) fn call_closure(
        &mut self,
        closure: &Closure,
        frames: &[SentFrame],
        mut ctx: Ctx,
    ) -> Option<Val> {
        if self.out.is_speculating() {
            return self.stuck();
        }
        let code = &self.world.catalog.codes[closure.code];
        let clauses = code.clauses;
        let may_specialise = code.variants < MOST_VARIANTS && self.position != Position::Statement;
        let mut slots = Slots::new(if may_specialise { Detail::Shapes } else { Detail::Numbers });
        // If nothing else is asked for, a number is returned unboxed.
        if let [only] = clauses
            && frames.len() == 1
            && ctx.dest.is_none()
            && ctx.rep == Rep::Word
        {
            ctx.rep = self.rep_of(only.result);
        }

        let target = self.closure_form(closure, &mut slots);
        let forms = self.frame_forms(frames, &mut slots);
        let unit = Unit::Function { target, frames: forms, params: slots.reps(), result: ctx.rep };
        let next_new_unit = self.world.catalog.units.count();
        let unit = self.world.catalog.units.number(unit);
        if unit == next_new_unit {
            self.world.catalog.codes[closure.code].variants += 1;
        }

        let result = self.call(Callee::Unit(unit), slots.operands, ctx)?;
        // Code after a call that never returns is dead, and the way to it is cold.
        let never_returns =
            frames.len() == 1 && clauses.iter().all(|clause| clause.result == Type::NEVER);
        if never_returns { self.stuck() } else { Some(result) }
    }

    /// A thunk that sends `frames` to `target` when it is first needed.
    pub(super) fn suspend(&mut self, target: &Val, frames: &[SentFrame]) -> Val {
        let mut slots = Slots::new(Detail::Words);
        let target = self.side_form(target, 0, &mut slots);
        let frames = self.frame_forms(frames, &mut slots);
        let unit = self.world.catalog.units.number(Unit::Share { target, frames });

        // The layout is that of `memory::Suspension`.
        let mut fields = vec![
            Operand::Immediate(Progress::Waiting.immediate()),
            Operand::Immediate(Immediate::small(unit as i64)),
        ];
        fields.extend(slots.operands);
        let header = Header::new(Id::SUSPENSION, 0, fields.len());
        Val::Plain(self.out.pure(Op::Allocate(header), &fields, Rep::Word))
    }
}
