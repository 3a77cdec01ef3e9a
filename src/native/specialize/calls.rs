//! The calls that are left for the run: of a known closure, through a table, and of a share when it
//! is first needed.

use super::forms::{Detail, Slots};
use super::values::{Built, Val};
use super::{Ctx, Dest, Position, Specializer, Step};
use crate::native::catalog::{Rep, Selector, Task, Unit};
use crate::native::ir::{Callee, End, Op, Operand};
use crate::native::memory::{Header, Id, Immediate, Progress};
use crate::types::Type;

/// How many times one λ is compiled for what it is given.
const VARIANTS: usize = 8;

impl Specializer<'_, '_> {
    pub(super) fn call(&mut self, callee: Callee, args: Vec<Operand>, ctx: Ctx) -> Option<Val> {
        match ctx.dest {
            Some(Dest::Return) if callee == Callee::Unit(self.unit) => self.restart(args),
            Some(Dest::Return) => self.out.end(End::TailCall(callee, args)),
            _ => {
                return Some(Val::Plain(self.out.emit(Op::Call(callee), args, ctx.rep, ctx.trace)));
            }
        }
        None
    }

    /// Does a task to an object of unknown shape.
    pub(super) fn dispatch(
        &mut self,
        object: &Val,
        ctx: Ctx,
        task: impl FnOnce(&mut Self, &mut Slots) -> Task,
    ) -> Option<Val> {
        if self.out.trial.is_some() {
            return self.stuck();
        }
        let mut slots = Slots::new(Detail::Numbers);
        let task = task(self, &mut slots);
        let selector = self.world.catalog.selectors.number(Selector {
            task,
            params: slots.reps(),
            result: ctx.rep,
        });
        slots.operands.insert(0, self.operand(object, Rep::Word));
        self.call(Callee::Method(selector), slots.operands, ctx)
    }

    pub(super) fn call_closure(
        &mut self,
        closure: &Built,
        code: usize,
        steps: &[Step],
        mut ctx: Ctx,
    ) -> Option<Val> {
        if self.out.trial.is_some() {
            return self.stuck();
        }
        let info = &self.world.catalog.codes[code];
        let mut slots =
            Slots::new(if info.variants < VARIANTS && self.position != Position::Statement {
                Detail::Shapes
            } else {
                Detail::Numbers
            });
        if let ([only], [_], None, Rep::Word) = (info.clauses, steps, ctx.dest, ctx.rep) {
            ctx.rep = self.rep_of(only.result);
        }
        let (target, frames) =
            (self.structure(closure, 0, &mut slots), self.frame_forms(steps, &mut slots));
        let known = self.world.catalog.units.count();
        let unit = self.world.catalog.units.number(Unit::Function {
            target,
            frames,
            params: slots.reps(),
            result: ctx.rep,
        });
        self.world.catalog.codes[code].variants += usize::from(unit == known);
        let result = self.call(Callee::Unit(unit), slots.operands, ctx);
        // Code after a call that never returns is dead, and the way to it is rare.
        let never_returns = steps.len() == 1
            && self.world.catalog.codes[code]
                .clauses
                .iter()
                .all(|clause| clause.result == Type::NEVER);
        if never_returns && result.is_some() { self.stuck() } else { result }
    }

    /// What `target` makes of `steps`, to be computed when it is first needed.
    pub(super) fn suspend(&mut self, target: &Val, steps: &[Step]) -> Val {
        let mut slots = Slots::new(Detail::Words);
        let (target, frames) =
            (self.side(target, 0, &mut slots), self.frame_forms(steps, &mut slots));
        let unit = self.world.catalog.units.number(Unit::Share { target, frames });
        let fields = [Progress::Waiting.immediate(), Immediate::small(unit as i64)]
            .map(Operand::Immediate)
            .into_iter()
            .chain(slots.operands);
        let fields: Vec<Operand> = fields.collect();
        Val::Plain(self.out.pure(
            Op::Allocate(Header::new(Id::SUSPENSION, 0, fields.len())),
            &fields,
            Rep::Word,
        ))
    }
}
