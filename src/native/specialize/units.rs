//! Compiling one unit: its parameters, and the work that each kind of unit starts with.

use super::builder::Builder;
use super::inlining::Inlining;
use super::sends::SentFrame;
use super::terms::Env;
use super::values::{Val, Virtual};
use super::{Ctx, Dest, Position, Specializer, World};
use crate::kernel::Binding;
use crate::native::catalog::{Form, Frame, Rep, SelectorId, Site, Task, Unit, UnitId};
use crate::native::constants::Constants;
use crate::native::ir::{BlockId, Callee, Function, Local, Op, Operand, Terminator};
use crate::native::memory::{Id, Suspension};
use crate::runtime::{Fault, Side};
use crate::source::Name;

/// Where a tail call of this very unit jumps to.
#[derive(Default)]
pub struct LoopHead {
    block: BlockId,
    params: Vec<Local>,
}

pub fn specialize<'w>(
    id: UnitId,
    world: &'w mut World,
    constants: &'w Constants<'w>,
) -> Result<Function, Fault> {
    let unit = world.catalog.units.get(id);
    let (params, result) = match &*unit {
        Unit::Statement(_) => (vec![], Rep::Word),
        Unit::Share { .. } => (vec![Rep::Word], Rep::Word),
        Unit::Function { params, result, .. } => (params.clone(), *result),
        Unit::Method(_, selector) => {
            let selector = world.catalog.selectors.get(*selector);
            ([&[Rep::Word], &selector.params[..]].concat(), selector.result)
        }
    };
    let position = match *unit {
        Unit::Statement(_) => Position::Statement,
        _ => Position::Prologue,
    };
    let mut this = Specializer {
        world,
        constants,
        out: Builder::new(params, result),
        unit: id,
        loop_head: LoopHead::default(),
        position,
        knots: vec![],
        inlining: Inlining::new(),
        routed_merges: vec![],
        depth: 0,
        fault: None,
    };
    let args = this.open_loop_head();
    let ctx = Ctx { dest: Some(Dest::Return), rep: result, trace: Site::default(), is_tail: true };
    if let Some(value) = this.unit_body(&unit, &args, ctx) {
        this.deliver(&value, Dest::Return);
    }
    this.world.check_types()?;
    match this.fault.or_else(|| constants.take_fault()) {
        Some(fault) => Err(fault),
        None => Ok(this.out.function),
    }
}

impl Specializer<'_, '_> {
    /// Passes the parameters through locals, so that a tail call of this very unit can be a jump.
    fn open_loop_head(&mut self) -> Vec<Val> {
        let reps = self.out.function.params.clone();
        let block = self.out.block();
        let params = reps.iter().map(|&rep| self.out.local(rep)).collect();
        self.loop_head = LoopHead { block, params };

        let incoming = reps.iter().zip(0..).map(|(&rep, temp)| Operand::Temp(temp, rep));
        self.jump_to_loop_head(incoming.collect());
        self.out.enter(block);
        self.loop_head.params.iter().map(|&param| Val::Plain(self.out.get(param))).collect()
    }

    pub(super) fn jump_to_loop_head(&mut self, args: Vec<Operand>) {
        for (&param, arg) in self.loop_head.params.iter().zip(args) {
            self.out.set(param, arg);
        }
        self.out.end(Terminator::Jump(self.loop_head.block));
    }

    fn unit_body(&mut self, unit: &Unit, args: &[Val], ctx: Ctx) -> Option<Val> {
        match unit {
            Unit::Statement(position) => match &self.world.program.statements[*position] {
                (_, Binding::Let(_, term)) => {
                    self.term(term, &mut Env::default(), ctx.non_tail(Rep::Word))
                }
                (_, Binding::Functions(_)) => Some(Val::UNIT),
            },
            Unit::Function { target, frames, .. } => {
                let slot = |slot: usize| args[slot].clone();
                let target = self.value_of(target, &slot, None);
                self.send_forms(target, frames, &slot, ctx)
            }
            Unit::Share { target, frames } => {
                let object = self.operand(&args[0], Rep::Word);
                let slot = |slot: usize| Val::Field {
                    object,
                    position: Suspension::SLOTS + slot,
                    rep: Rep::Word,
                };
                let target = self.value_of(target, &slot, None);
                self.send_forms(target, frames, &slot, ctx)
            }
            Unit::Method(id, selector) => self.method(*id, *selector, args, ctx),
        }
    }

    /// The code of a selector for a receiver whose header has `id`. The receiver is the first of
    /// `args`, and the selector's slots follow.
    fn method(&mut self, id: Id, selector_id: SelectorId, args: &[Val], ctx: Ctx) -> Option<Val> {
        let object = self.operand(&args[0], Rep::Word);
        let selector = self.world.catalog.selectors.get(selector_id);
        let is_shape = self.world.catalog.shape(id).is_some();
        let receiver = if is_shape { Val::Shaped(object, id) } else { Val::Plain(object) };
        let slot = |slot: usize| args[1 + slot].clone();
        match &selector.task {
            // This comes first, since merging a suspension must not force it.
            Task::Merge { sides, position, stage } => {
                let mut values = Vec::new();
                for (at, (ty, form)) in sides.iter().enumerate() {
                    let value = if at == *position {
                        receiver.clone()
                    } else {
                        self.value_of(form, &slot, None)
                    };
                    values.push(Side { ty: *ty, value });
                }
                self.merge(values, position + 1, *stage, ctx)
            }
            // For any other task a suspension is forced, and its value goes through the same table.
            _ if id == Id::SUSPENSION => {
                let forced = self.out.emit(Op::Force, vec![object], Rep::Word, ctx.trace);
                let mut operands = vec![forced];
                for (arg, &rep) in args[1..].iter().zip(&selector.params) {
                    operands.push(self.operand(arg, rep));
                }
                self.call(Callee::Method(selector_id), operands, ctx)
            }
            Task::Send(frames) => self.send_forms(receiver, frames, &slot, ctx),
            Task::Prepare(label) => self.prepare_method(receiver, *label, ctx),
        }
    }

    /// The method of [`Task::Prepare`].
    fn prepare_method(&mut self, receiver: Val, label: Name, ctx: Ctx) -> Option<Val> {
        let frame = Frame::Value(Val::immediate(self.world.catalog.label(label)));
        let frames = [SentFrame { frame, call: None }];
        let ctx = ctx.non_tail(Rep::Word);
        let has_no_effect =
            self.speculate(|this| this.send(receiver.clone(), &frames, ctx)).is_some();
        if has_no_effect {
            return Some(receiver);
        }
        // The speculation was taken back, so the unit's own send is still to come.
        self.position = Position::Prologue;
        let member = self.send(receiver, &frames, ctx)?;
        Some(Virtual::Record(vec![(label, member)]).into())
    }

    /// Sends the frames that a unit was made for. `slot` gives the value of each slot in them.
    fn send_forms(
        &mut self,
        target: Val,
        forms: &[Frame<Form>],
        slot: &dyn Fn(usize) -> Val,
        ctx: Ctx,
    ) -> Option<Val> {
        let mut frames = Vec::new();
        for form in forms {
            let frame = match form {
                Frame::Value(form) => Frame::Value(self.value_of(form, slot, None)),
                Frame::Type(ty) => Frame::Type(*ty),
            };
            // The caller's return address stands for the call in a trace.
            frames.push(SentFrame { frame, call: None });
        }
        self.send(target, &frames, ctx)
    }
}
