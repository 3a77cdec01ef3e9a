//! Sending a frame to a value: (co)pattern matching (Fig. 4), with suspended dispatch.
//!
//! Invariant: when several clauses match, none runs until a later frame matches it alone. A
//! negative pattern matches any value, so one of them may be a clause whose parameter type the
//! argument does not have.

use std::cell::RefCell;

use super::env::Env;
use super::machine::{Context, Machine, State, Transition, bind};
use super::trace::Pending;
use super::value::{Frame, Shared, Suspension, Value};
use crate::kernel::{Clause, Copattern, Pattern};
use crate::runtime::{Fault, Side, Stop};
use crate::stack::deeper;
use crate::types::{Head, Type, Types};

/// One way in which a function may accept an argument.
pub struct Candidate {
    /// The clause or the side of a merge that it belongs to.
    pub owner: usize,
    pub param: Type,
    pub result: Type,
}

impl<'p> Machine<'p, '_, '_> {
    pub fn send(&mut self, function: Value<'p>, frame: Frame<'p>) -> Transition<'p> {
        match &function {
            Value::Closure(lambda, env) => self.send_to_clauses(&lambda.clauses, env, frame),
            Value::Merge(sides) => self.send_to_sides(sides, frame),
            Value::Suspended(suspension) => self.send_to_suspension(suspension, frame),
            _ => Err(self.stuck()),
        }
    }

    /// Forces `suspension` if it is still waiting, and sends `frame` to its value.
    fn send_to_suspension(
        &mut self,
        suspension: &Shared<RefCell<Suspension<'p>>>,
        frame: Frame<'p>,
    ) -> Transition<'p> {
        let state = suspension.borrow().clone();
        let (work, pending) = match state {
            Suspension::Done(value) => return Ok(State::Send(value, frame)),
            // The `escape` that it was on its way to has ended.
            Suspension::Failed(Stop::Escape(_)) => return Err(self.fail(Fault::Abandoned, None)),
            Suspension::Failed(stop) => return Err(stop),
            Suspension::Running(place) => return Err(self.fail(Fault::NeedsItself, place)),
            Suspension::Clause(clause, env, earlier) => {
                (enter(clause, env, earlier), Pending::default())
            }
            Suspension::Side(side, earlier) => (State::Send(side, earlier), Pending::resumed()),
        };
        suspension.replace(Suspension::Running(None));
        // These are popped in reverse: the value is kept, and then gets the frame.
        self.push(Context::Send(frame));
        if let Some(waiting) = self.swap_pending(pending) {
            self.push(Context::Traced(Box::new(waiting)));
        }
        self.push(Context::Memoise(suspension.clone()));
        self.push(Context::Returns(None));
        Ok(work)
    }

    /// `λ{q₁ ↪ B₁ ↦ e₁, …} f`
    fn send_to_clauses(
        &mut self,
        clauses: &'p [Clause],
        env: &Env<'p>,
        frame: Frame<'p>,
    ) -> Transition<'p> {
        // A well-typed frame fits some clause, so the only one needs no test.
        let is_alone = clauses.len() == 1;
        let mut matching: Vec<&Clause> = clauses
            .iter()
            .filter(|clause| is_alone || may_answer(clause, &frame, self.types))
            .collect();
        if matching.len() > 1
            && let Frame::Value(value) = &frame
        {
            let mut candidates = Vec::new();
            for (owner, clause) in matching.iter().enumerate() {
                if let Copattern::Value(pattern) = &clause.copattern {
                    let param = pattern.ty(self.types);
                    candidates.push(Candidate { owner, param, result: clause.result });
                }
            }
            let fitting = narrow(candidates, value, self.types);
            matching = fitting.iter().map(|candidate| matching[candidate.owner]).collect();
        }
        self.trace_clauses(&matching, &frame)?;
        match matching[..] {
            [] => Err(self.stuck()),
            [only] => Ok(enter(only, env.clone(), frame)),
            _ => {
                let shares = matching.into_iter().map(|clause| {
                    let result = match (&clause.copattern, &frame) {
                        (Copattern::Type(var), Frame::Type(ty)) => {
                            self.close(clause.result, &env.clone().with_type(*var, *ty))
                        }
                        _ => self.close(clause.result, env),
                    };
                    let share = Suspension::Clause(clause, env.clone(), frame.clone());
                    Side { ty: result, value: Value::suspended(share) }
                });
                Ok(State::Return(Value::Merge(Shared::new(shares.collect()))))
            }
        }
    }

    /// `λ{*↪A₁ ↦ v₁, …} f`: a side sees the frames that its annotation accepts, and no others.
    fn send_to_sides(&mut self, sides: &[Side<Value<'p>>], frame: Frame<'p>) -> Transition<'p> {
        let candidates = self.side_candidates(sides, &frame);
        self.trace_sides(sides, &candidates, &frame)?;
        let (Some(first), Some(last)) = (candidates.first(), candidates.last()) else {
            return Err(self.stuck());
        };
        if first.owner == last.owner {
            return Ok(State::Send(sides[first.owner].value.clone(), frame));
        }
        // The candidates of one side are one match, at the intersection of their results.
        let shares = candidates.chunk_by(|a, b| a.owner == b.owner).map(|own| {
            let share = Suspension::Side(sides[own[0].owner].value.clone(), frame.clone());
            let ty = self.types.and(own.iter().map(|candidate| candidate.result));
            Side { ty, value: Value::suspended(share) }
        });
        Ok(State::Return(Value::Merge(Shared::new(shares.collect()))))
    }

    /// Each way in which the annotation of a side accepts `frame`, in the order of the sides.
    fn side_candidates(&mut self, sides: &[Side<Value<'p>>], frame: &Frame<'p>) -> Vec<Candidate> {
        let mut candidates = Vec::new();
        match frame {
            Frame::Value(value) => {
                for (owner, side) in sides.iter().enumerate() {
                    for arrow in self.types.clauses_for_value(side.ty, |path| heads_at(value, path))
                    {
                        if fits(value, arrow.param, 0, self.types) {
                            candidates.push(Candidate {
                                owner,
                                param: arrow.param,
                                result: arrow.result,
                            });
                        }
                    }
                }
                narrow(candidates, value, self.types)
            }
            Frame::Type(argument) => {
                for (owner, side) in sides.iter().enumerate() {
                    for &forall in &self.types.form(side.ty).foralls {
                        let result = self.types.instantiate(forall, *argument);
                        candidates.push(Candidate { owner, param: *argument, result });
                    }
                }
                candidates
            }
        }
    }
}

/// The body of `clause`, with what its copattern binds of `frame`.
fn enter<'p>(clause: &'p Clause, env: Env<'p>, frame: Frame<'p>) -> State<'p> {
    let env = match (&clause.copattern, frame) {
        (Copattern::Value(pattern), Frame::Value(value)) => bind(pattern, value, env),
        (Copattern::Type(var), Frame::Type(ty)) => env.with_type(*var, ty),
        _ => env,
    };
    State::Eval(&clause.body, env)
}

/// The candidates that `value` fits. Recursive types are unfolded only until no two owners can be
/// told apart, so the test never reads a whole value.
pub fn narrow(mut candidates: Vec<Candidate>, value: &Value, types: &mut Types) -> Vec<Candidate> {
    for unfoldings in 1.. {
        if candidates.iter().all(|candidate| candidate.owner == candidates[0].owner) {
            break;
        }
        candidates.retain(|candidate| fits(value, candidate.param, unfoldings, types));
        let params: Vec<Type> = candidates.iter().map(|candidate| candidate.param).collect();
        if !types.can_tell_apart(&params) {
            break;
        }
    }
    candidates
}

/// A quick test that rules out most clauses. One that passes may still not match.
pub fn may_answer(clause: &Clause, frame: &Frame, types: &mut Types) -> bool {
    match (&clause.copattern, frame) {
        (Copattern::Value(pattern), Frame::Value(value)) => may_match(pattern, value, types),
        (copattern, frame) => matches!((copattern, frame), (Copattern::Type(_), Frame::Type(_))),
    }
}

fn may_match(pattern: &Pattern, value: &Value, types: &mut Types) -> bool {
    match pattern {
        Pattern::Var(_, ty) => fits(value, *ty, 0, types),
        Pattern::Tag(name, _) => value.head() == Some(Head::Tag(*name)),
        Pattern::Tuple(items) => value.head() == Some(Head::Tuple(items.len())),
    }
}

/// Whether `value` matches the pattern `_ : ty`, as far as `unfoldings` of recursive types can
/// tell. Negative types match anything, and so do variables, but for what a rest rules out.
fn fits(value: &Value, ty: Type, unfoldings: usize, types: &mut Types) -> bool {
    let Some(unfoldings) = unfoldings.checked_sub(usize::from(types.enters_cycle(ty))) else {
        return true;
    };
    let fits_alternative = |alternative: Type, types: &mut Types| {
        let form = types.form(alternative);
        if value.head().is_some_and(|head| form.excludes(head)) {
            return false;
        }
        form.positives.iter().all(|(head, args)| {
            let mut inside = value.inside().iter().zip(args.iter());
            value.head() == Some(*head)
                && inside.all(|(value, &arg)| deeper(|| fits(value, arg, unfoldings, types)))
        })
    };
    if types.form(ty).is_single {
        return fits_alternative(ty, types);
    }
    let alternatives = types.alternatives_for_value(ty, |path| heads_at(value, path));
    alternatives.into_iter().any(|alternative| fits_alternative(alternative, types))
}

/// The head at the end of `path`, or where `value` leaves it. A negative value has none.
pub fn heads_at(mut value: &Value, path: &[(Head, usize)]) -> Option<Vec<Head>> {
    for &(through, position) in path {
        if value.head() != Some(through) {
            break;
        }
        value = value.inside().get(position)?;
    }
    Some(Vec::from_iter(value.head()))
}
