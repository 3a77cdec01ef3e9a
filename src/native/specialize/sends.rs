//! Sending a run of frames to a value: what is known of the value decides how much of that is left
//! for the run.

use std::rc::Rc;

use super::routes::Row;
use super::terms::Env;
use super::values::{Built, Val, WIDE};
use super::{Ctx, Dest, Position, Specializer, Step};
use crate::kernel::{Call, Clause, Copattern, Term, TermKind};
use crate::native::analysis::{is_case, is_inert};
use crate::native::catalog::{Code, Frame, Rep, Task, TypeArguments};
use crate::native::ir::{End, Op};
use crate::source::Name;
use crate::stack::deeper;
use crate::types::{Head, Type};

/// The largest clause that is inlined: always, for its own sake, and for that of a closure or
/// object that it is given.
const TINY: usize = 3;
const SMALL: usize = 24;
const MEDIUM: usize = 48;
const UNROLLED: usize = 14;
const DEEPEST: usize = 24;
/// The most frames in one call. Each method passes on those that it leaves, so a run costs its
/// length squared.
const LONGEST_RUN: usize = 24;

impl<'p> Specializer<'_, 'p> {
    /// A term that ends in frames. They go in one call, as far as that keeps the order of effects.
    pub(super) fn frames(&mut self, term: &'p Term, env: &mut Env, ctx: Ctx) -> Option<Val> {
        let (mut head, mut written) = (term, Vec::new());
        loop {
            match head.kind() {
                TermKind::Apply(function, ..) if matches!(function.kind(), TermKind::Lambda(lambda) if is_case(lambda, self.world.types)) =>
                {
                    break;
                }
                TermKind::Apply(function, ..) | TermKind::TypeApply(function, _) => {
                    written.push(std::mem::replace(&mut head, function))
                }
                _ => break,
            }
        }
        let (mut target, mut steps) =
            (self.term(head, env, ctx.operand(Rep::Word))?, Vec::<Step>::new());
        for frame in written.into_iter().rev() {
            if steps.len() >= LONGEST_RUN {
                target = self.send(target, &std::mem::take(&mut steps), ctx.operand(Rep::Word))?;
            }
            match frame.kind() {
                TermKind::Apply(_, argument, call) => {
                    if !steps.is_empty() && !is_inert(argument) {
                        target = self.settle(target, &mut steps, ctx)?;
                    }
                    steps.push((
                        Frame::Value(self.term(argument, env, ctx.operand(Rep::Word))?),
                        *call,
                    ));
                }
                TermKind::TypeApply(_, ty) => {
                    steps.push((Frame::Type(self.close(*ty, &env.types)), None))
                }
                _ => {}
            }
        }
        self.send(target, &steps, ctx)
    }

    /// Has the effects of `steps` now. A member of an unknown object mostly has none, and is then
    /// left to send later.
    fn settle(&mut self, mut target: Val, steps: &mut Vec<Step>, ctx: Ctx) -> Option<Val> {
        if let [earlier @ .., (last, _)] = &steps[..]
            && self.member_of(last).is_some()
        {
            target = self.send(target, earlier, ctx.operand(Rep::Word))?;
            steps.drain(..steps.len() - 1);
        }
        if let [(frame, call)] = &steps[..]
            && let Some(label) =
                self.member_of(frame).filter(|&label| self.guesses(&[label]).is_empty())
            && self.view_for(&target, Some(label), false).is_none()
        {
            let ctx = self.calling(*call, ctx.operand(Rep::Word));
            if self.world.facts.getters.contains(&label) {
                return self.dispatch(&target, ctx, |_, _| Task::Prepare(label));
            }
            let object = self.operand(&target, Rep::Word);
            return self.joined(ctx, |this, ctx| {
                let (is_loud, loud, quiet) = (
                    this.out.pure(Op::IsLoud, &[object], Rep::Bool),
                    this.out.block(),
                    this.out.block(),
                );
                this.out.end(End::Branch(is_loud, loud, quiet));
                this.path(quiet, ctx, |_| Some(Val::Plain(object)));
                this.path(loud, ctx, |this| {
                    this.out.make_rare();
                    this.dispatch(&Val::Plain(object), ctx, |_, _| Task::Prepare(label))
                });
            });
        }
        self.send(target, &std::mem::take(steps), ctx.operand(Rep::Word))
    }

    /// What of `target` a frame is routed through here. A member that many sides answer is not
    /// worked out at each use, but only by the method that was made for it, which `is_own` tells.
    fn view_for(&mut self, target: &Val, label: Option<Name>, is_own: bool) -> Option<Rc<Built>> {
        let Some(built) = label.and_then(|label| self.view_towards(target, label)) else {
            return self.view(target);
        };
        (is_own || !matches!(&*built, Built::Merge(sides) if sides.len() > WIDE)).then_some(built)
    }

    /// The surroundings of the clause that `call` reaches.
    pub(super) fn calling(&mut self, call: Option<Call>, ctx: Ctx) -> Ctx {
        let ctx = if call.is_some_and(|call| call.is_leaf) { ctx.operand(ctx.rep) } else { ctx };
        Ctx {
            trace: self.site(call.filter(|_| !ctx.is_tail).map(|call| call.span), ctx),
            is_tail: true,
            ..ctx
        }
    }

    pub(super) fn send(&mut self, target: Val, steps: &[Step], ctx: Ctx) -> Option<Val> {
        let ([(frame, _), rest @ ..], Some((_, last))) = (steps, steps.last()) else {
            return Some(target);
        };
        if self.out.trial == Some(true) {
            return None;
        }
        let is_own = self.position == Position::Entry;
        if is_own {
            self.position = Position::Body;
        }
        let view = self
            .view_for(&target, self.member_of(frame), is_own)
            .filter(|_| !self.is_forwarding(&target));
        let Some(built) = view else {
            return self.send_to_unknown(&target, steps, *last, ctx);
        };
        deeper(|| match (&*built, frame) {
            (Built::Record(members), Frame::Value(label)) => match self.head(label) {
                Some(Some(Head::Tag(label))) => {
                    let found = members
                        .binary_search_by_key(&label, |(own, _)| *own)
                        .ok()
                        .or_else(|| self.stuck())?;
                    self.send(members[found].1.clone(), rest, ctx)
                }
                _ => {
                    let rows = members.iter().enumerate().map(|(owner, (own, _))| Row {
                        owner,
                        param: self.world.types.label(*own),
                        result: Type::TOP,
                    });
                    let rows: Vec<Row> = rows.collect();
                    self.choose(&rows, label, ctx, &mut |this, chosen, ctx| {
                        this.send(members[chosen[0].owner].1.clone(), rest, ctx)
                    })
                }
            },
            (Built::Closure(code, types, captures), _) => {
                self.send_to_closure(&built, (*code, types, captures), steps, ctx)
            }
            (Built::Merge(sides), _) => self.forward(&target, sides, steps, ctx),
            _ => self.stuck(),
        })
    }

    fn send_to_unknown(
        &mut self,
        target: &Val,
        steps: &[Step],
        last: Option<Call>,
        ctx: Ctx,
    ) -> Option<Val> {
        let guesses =
            self.member_of(&steps[0].0).map(|label| self.guesses(&[label])).unwrap_or_default();
        // After a guess at the member, what is done with it is compiled once.
        let (first, rest) = steps.split_at(if guesses.is_empty() { steps.len() } else { 1 });
        let (inner, call) =
            if rest.is_empty() { (ctx, last) } else { (ctx.operand(Rep::Word), first[0].1) };
        let member =
            self.guessing(target, &guesses, inner, &mut |this, target, ctx| match target {
                Val::Shaped(_, id) if guesses.contains(&id) => this.send(target, first, ctx),
                _ => {
                    let ctx = this.calling(call, ctx);
                    this.dispatch(&target, ctx, |this, slots| {
                        Task::Send(this.frame_forms(first, slots))
                    })
                }
            })?;
        self.send(member, rest, ctx)
    }

    pub(super) fn clause_rows(&mut self, clauses: &[Clause]) -> Vec<Row> {
        let row = |(owner, clause): (usize, &Clause)| match &clause.copattern {
            Copattern::Value(pattern) => {
                Some(Row { owner, param: pattern.ty(self.world.types), result: clause.result })
            }
            Copattern::Type(_) => None,
        };
        clauses.iter().enumerate().filter_map(row).collect()
    }

    fn send_to_closure(
        &mut self,
        built: &Built,
        closure: (usize, &TypeArguments, &[Val]),
        steps: &[Step],
        ctx: Ctx,
    ) -> Option<Val> {
        let ((code, types, captures), frame) = (closure, &steps[0].0);
        let clauses = self.world.catalog.codes[code].clauses;
        let mut rows = match frame {
            Frame::Value(_) => self.clause_rows(clauses),
            Frame::Type(param) => {
                let generic = clauses
                    .iter()
                    .enumerate()
                    .filter(|(_, clause)| matches!(clause.copattern, Copattern::Type(_)));
                generic
                    .map(|(owner, clause)| Row { owner, param: *param, result: clause.result })
                    .collect()
            }
        };
        if let (Frame::Value(value), 2..) = (frame, rows.len()) {
            rows.retain(|row| self.may_fit(value, row.param));
        }
        if !self.is_worth_inlining(code, &rows, captures, steps, ctx.dest == Some(Dest::Return)) {
            let ctx = self.calling(steps[steps.len() - 1].1, ctx);
            return self.call_closure(built, code, steps, ctx);
        }
        let mut reach = |this: &mut Self, chosen: &[Row], ctx: Ctx| {
            if let [only] = chosen {
                return this.enter(closure, only.owner, steps, ctx);
            }
            let sides = chosen.iter().map(|row| {
                let result =
                    this.close(row.result, &with_argument(types, &clauses[row.owner], frame));
                (
                    result,
                    Built::Closure(
                        this.one_clause(code, row.owner),
                        types.clone(),
                        captures.to_vec(),
                    )
                    .into(),
                )
            });
            let sides: Vec<(Type, Val)> = sides.collect();
            this.route(&sides, steps, 1, ctx)
        };
        match frame {
            Frame::Value(value) => self.choose(&rows, value, ctx, &mut reach),
            Frame::Type(_) if rows.is_empty() => self.stuck(),
            Frame::Type(_) => reach(self, &rows, ctx),
        }
    }

    fn is_worth_inlining(
        &mut self,
        code: usize,
        rows: &[Row],
        captures: &[Val],
        steps: &[Step],
        is_last: bool,
    ) -> bool {
        let Code { clauses, sizes, .. } = &self.world.catalog.codes[code];
        // A small function that is its unit's own is unrolled once.
        let unrolls = |size: usize| {
            usize::from(
                size <= UNROLLED
                    && self.inlining.len() == 1
                    && !is_last
                    && self.out.trial.is_none(),
            )
        };
        let bodies = rows
            .iter()
            .filter(|row| !matches!(clauses[row.owner].body.kind(), TermKind::Lambda(_)));
        let (size, is_recursive) = bodies.fold((0, false), |(size, is_recursive), row| {
            (
                size + 1 + sizes[row.owner],
                is_recursive
                    || self
                        .inlining
                        .iter()
                        .filter(|&&own| own == address(&clauses[row.owner]))
                        .count()
                        > unrolls(sizes[row.owner]),
            )
        });
        // A unit starts with the clause that it was made for.
        if size == 0
            || (self.inlining.is_empty()
                && self.position == Position::Body
                && self.out.trial.is_none())
        {
            return true;
        }
        let arguments = steps.iter().flat_map(|(frame, _)| match frame {
            Frame::Value(Val::Built(built))
                if matches!(**built, Built::Tuple(_) | Built::Tag(..)) =>
            {
                built.parts()
            }
            Frame::Value(value) => vec![value],
            Frame::Type(_) => vec![],
        });
        let is_informed =
            arguments.chain(captures).any(|value| matches!(value, Val::Built(_) | Val::Knot(_)));
        let is_failing = rows.iter().all(|row| row.result == Type::NEVER);
        let largest = match (self.out.trial, self.position) {
            (Some(_), _) => usize::MAX,
            (_, Position::Statement) => TINY,
            _ if is_failing => TINY,
            _ => (if is_informed { MEDIUM } else { SMALL }).min(self.budget).max(TINY),
        };
        self.steps += 1;
        let is_worth = size <= largest
            && !is_recursive
            && self.inlining.len() < DEEPEST
            && self.steps < super::MOST_STEPS;
        self.budget = self.budget.saturating_sub(if is_worth { size } else { 0 });
        is_worth
    }

    /// The code of one clause of `code`, with the same captures.
    fn one_clause(&mut self, code: usize, position: usize) -> usize {
        let whole = &self.world.catalog.codes[code];
        let clauses = &whole.clauses[position..=position];
        let part = Code {
            clauses,
            group: whole.group,
            captured: whole.captured.clone(),
            sizes: vec![whole.sizes[position]],
            variants: 0,
        };
        let entry = self.world.catalog.codes.entry((clauses.as_ptr() as usize, 1));
        let number = entry.index();
        entry.or_insert(part);
        number
    }

    /// Runs one clause on the first of `steps`, and sends the others to its result.
    fn enter(
        &mut self,
        (code, types, captures): (usize, &TypeArguments, &[Val]),
        position: usize,
        steps: &[Step],
        ctx: Ctx,
    ) -> Option<Val> {
        let (Code { clauses, group, captured, .. }, (frame, call)) =
            (&self.world.catalog.codes[code], &steps[0]);
        let (clause, group, mut env) = (&clauses[position], *group, Env::default());
        env.values = captured.iter().copied().zip(captures.iter().cloned()).collect();
        env.types = types.clone();
        if let Some(group) = group {
            self.define_group(group, &mut env)?;
        }
        match (&clause.copattern, frame) {
            (Copattern::Value(pattern), Frame::Value(value)) => {
                self.bind(pattern, value.clone(), &mut env)
            }
            (Copattern::Type(var), _) if self.world.facts.routing.contains(var) => {
                env.types = with_argument(types, clause, frame)
            }
            _ => {}
        }
        let mut inner =
            self.calling(*call, if steps.len() == 1 { ctx } else { ctx.operand(Rep::Word) });
        if inner.dest.is_none() && inner.rep == Rep::Word {
            inner.rep = self.rep_of(clause.result);
        }
        self.inlining.push(address(clause));
        let result = self.term(&clause.body, &mut env, inner);
        // The frames that follow a real body are calls from it.
        let is_passing = matches!(clause.body.kind(), TermKind::Lambda(_));
        self.inlining.truncate(self.inlining.len() - usize::from(is_passing));
        let result = result.and_then(|result| self.send(result, &steps[1..], ctx));
        self.inlining.truncate(self.inlining.len() - usize::from(!is_passing));
        result
    }
}

fn address(clause: &Clause) -> usize {
    std::ptr::from_ref(clause) as usize
}

fn with_argument(types: &TypeArguments, clause: &Clause, frame: &Frame<Val>) -> TypeArguments {
    match (&clause.copattern, frame) {
        (Copattern::Type(var), Frame::Type(ty)) => {
            types.iter().copied().filter(|(own, _)| own != var).chain([(*var, *ty)]).collect()
        }
        _ => types.clone(),
    }
}
