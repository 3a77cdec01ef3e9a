//! Sending a frame to a value: (co)pattern matching (Fig. 4), with suspended dispatch.
//!
//! Invariant: when several clauses match, none runs until a later frame matches it alone. A
//! negative pattern matches any value, so one of them may be a clause whose parameter type the
//! argument does not have.

use super::env::Env;
use super::machine::{Context, Machine, State, Step, bind};
use super::trace::Pending;
use super::value::{Frame, Shared, Suspension, Value};
use crate::kernel::{Clause, Copattern, Pattern};
use crate::runtime::{Fault, Stop};
use crate::stack::deeper;
use crate::types::{Head, Type, Types};

/// One way in which a function may accept an argument.
pub struct Row {
    /// The clause or the side of a merge that it belongs to.
    pub owner: usize,
    pub param: Type,
    pub result: Type,
}

impl<'p> Machine<'p, '_, '_> {
    pub fn send(&mut self, function: Value<'p>, frame: Frame<'p>) -> Step<'p> {
        match &function {
            Value::Closure(lambda, env) => self.send_to_clauses(&lambda.clauses, env, frame),
            Value::Merge(sides) => self.send_to_sides(sides, frame),
            Value::Suspended(suspension) => {
                let state = suspension.borrow().clone();
                let work = match state {
                    Suspension::Done(value) => return Ok(State::Send(value, frame)),
                    Suspension::Failed(Stop::Escape(_)) => {
                        return Err(self.fail(Fault::Abandoned, None));
                    }
                    Suspension::Failed(stop) => return Err(stop),
                    Suspension::Running(place) => return Err(self.fail(Fault::NeedsItself, place)),
                    Suspension::Clause(clause, env, earlier) => enter(clause, env, earlier),
                    Suspension::Side(side, earlier) => State::Send(side, earlier),
                };
                suspension.replace(Suspension::Running(None));
                self.push(Context::Send(frame));
                if let Some(pending) =
                    self.swap_pending(Pending::resumed(matches!(work, State::Send(..))))
                {
                    self.push(Context::Traced(Box::new(pending)));
                }
                self.push(Context::Memoise(suspension.clone()));
                self.push(Context::Returns(None));
                Ok(work)
            }
            _ => Err(self.stuck()),
        }
    }

    /// `λ{q₁ ↪ B₁ ↦ e₁, …} f`
    fn send_to_clauses(
        &mut self,
        clauses: &'p [Clause],
        env: &Env<'p>,
        frame: Frame<'p>,
    ) -> Step<'p> {
        let is_alone = clauses.len() == 1;
        let mut matching: Vec<&Clause> = clauses
            .iter()
            .filter(|clause| is_alone || may_answer(clause, &frame, self.types))
            .collect();
        if let ([_, _, ..], Frame::Value(value)) = (&matching[..], &frame) {
            let rows =
                matching.iter().enumerate().filter_map(|(owner, clause)| match &clause.copattern {
                    Copattern::Value(pattern) => {
                        Some(Row { owner, param: pattern.ty(self.types), result: clause.result })
                    }
                    Copattern::Type(_) => None,
                });
            matching = narrow(rows.collect(), value, self.types)
                .iter()
                .map(|row| matching[row.owner])
                .collect();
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
                    (
                        result,
                        Value::suspended(Suspension::Clause(clause, env.clone(), frame.clone())),
                    )
                });
                Ok(State::Return(Value::Merge(Shared::new(shares.collect()))))
            }
        }
    }

    /// `λ{*↪A₁ ↦ v₁, …} f`: a side sees the frames that its annotation accepts, and no others.
    fn send_to_sides(&mut self, sides: &[(Type, Value<'p>)], frame: Frame<'p>) -> Step<'p> {
        let mut rows = Vec::new();
        for (owner, (ty, _)) in sides.iter().enumerate() {
            match &frame {
                Frame::Value(value) => {
                    let arrows =
                        self.types.clauses_for_value(*ty, |path| heads_at(value, path)).into_iter();
                    let arrows = arrows.filter(|arrow| fits(value, arrow.param, 0, self.types));
                    rows.extend(arrows.map(|arrow| Row {
                        owner,
                        param: arrow.param,
                        result: arrow.result,
                    }));
                }
                Frame::Type(argument) => {
                    for &forall in &self.types.form(*ty).foralls {
                        rows.push(Row {
                            owner,
                            param: *argument,
                            result: self.types.instantiate(forall, *argument),
                        });
                    }
                }
            }
        }
        if let Frame::Value(value) = &frame {
            rows = narrow(rows, value, self.types);
        }
        self.trace_sides(sides, &rows, &frame)?;
        match (rows.first(), rows.last()) {
            (Some(first), Some(last)) if first.owner == last.owner => {
                Ok(State::Send(sides[first.owner].1.clone(), frame))
            }
            (Some(_), _) => {
                // The rows of one side are one match, at the intersection of their results.
                let shares = rows.chunk_by(|a, b| a.owner == b.owner).map(|own| {
                    let share = Suspension::Side(sides[own[0].owner].1.clone(), frame.clone());
                    (self.types.and(own.iter().map(|row| row.result)), Value::suspended(share))
                });
                Ok(State::Return(Value::Merge(Shared::new(shares.collect()))))
            }
            (None, _) => Err(self.stuck()),
        }
    }
}

fn enter<'p>(clause: &'p Clause, env: Env<'p>, frame: Frame<'p>) -> State<'p> {
    let env = match (&clause.copattern, frame) {
        (Copattern::Value(pattern), Frame::Value(value)) => bind(pattern, value, env),
        (Copattern::Type(var), Frame::Type(ty)) => env.with_type(*var, ty),
        _ => env,
    };
    State::Eval(&clause.body, env)
}

/// The rows that `value` fits. Recursive types are unfolded only until no two owners can be told
/// apart, so the test never reads a whole value.
pub fn narrow(mut rows: Vec<Row>, value: &Value, types: &mut Types) -> Vec<Row> {
    for unfoldings in 1.. {
        if rows.iter().all(|row| row.owner == rows[0].owner) {
            break;
        }
        rows.retain(|row| fits(value, row.param, unfoldings, types));
        if !types.can_tell_apart(&rows.iter().map(|row| row.param).collect::<Vec<Type>>()) {
            break;
        }
    }
    rows
}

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
/// tell. Variables and negative types match anything.
fn fits(value: &Value, ty: Type, unfoldings: usize, types: &mut Types) -> bool {
    let Some(unfoldings) = unfoldings.checked_sub(usize::from(types.enters_cycle(ty))) else {
        return true;
    };
    let fits_alternative = |alternative: Type, types: &mut Types| {
        types.form(alternative).positives.iter().all(|(head, args)| {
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
