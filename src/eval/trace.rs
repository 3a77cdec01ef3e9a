//! `fbow run --trace`: each frame, the clauses that it matches, and those that a merge hides from
//! it.
//!
//! Invariant: tracing only looks. It forces no suspension, so a traced program does what it does
//! untraced.

use std::fmt::Write;

use super::data::outline;
use super::dispatch::{Row, may_answer};
use super::machine::Machine;
use super::value::{Frame, Suspension, Value};
use crate::kernel::{Clause, Term, TermKind};
use crate::runtime::Stop;
use crate::source::{Sources, Span};
use crate::stack::deeper;
use crate::types::{Type, Types};

/// How many values and terms one look into a merge may visit.
const MOST_VISITS: usize = 10_000;

pub struct Tracer<'s> {
    sources: &'s Sources,
    pending: Pending,
}

/// What is known of the frame that is on its way to a clause.
#[derive(Default)]
pub struct Pending {
    /// Where the user wrote it.
    call: Option<Span>,
    /// Whether it was suspended, and is now needed.
    is_resumed: bool,
    hidden: Vec<Span>,
}

impl Pending {
    pub fn at(call: Option<Span>) -> Pending {
        Pending { call, ..Pending::default() }
    }

    pub fn resumed(is_resumed: bool) -> Pending {
        Pending { is_resumed, ..Pending::default() }
    }
}

impl<'s> Tracer<'s> {
    pub fn new(sources: &'s Sources) -> Tracer<'s> {
        Tracer { sources, pending: Pending::default() }
    }
}

impl<'p> Machine<'p, '_, '_> {
    /// Gives the earlier one, if there is a trace.
    pub fn swap_pending(&mut self, pending: Pending) -> Option<Pending> {
        self.tracer.as_mut().map(|tracer| std::mem::replace(&mut tracer.pending, pending))
    }

    pub fn trace_clauses(&mut self, matching: &[&Clause], frame: &Frame) -> Result<(), Stop> {
        if self.tracer.is_none() {
            return Ok(());
        }
        self.write_dispatch(
            matching.iter().filter_map(|clause| clause.place).collect(),
            matching.len() > 1,
            frame,
        )
    }

    /// A frame that reaches one side is written when it meets that side's clauses.
    pub fn trace_sides(
        &mut self,
        sides: &[(Type, Value<'p>)],
        rows: &[Row],
        frame: &Frame<'p>,
    ) -> Result<(), Stop> {
        let Some(tracer) = &mut self.tracer else { return Ok(()) };
        let mut matched = Vec::new();
        for (owner, (_, side)) in sides.iter().enumerate() {
            let found = if rows.iter().any(|row| row.owner == owner) {
                &mut matched
            } else {
                &mut tracer.pending.hidden
            };
            Look { types: self.types, found, visits: 0 }.value(side, std::slice::from_ref(frame));
        }
        match rows.iter().all(|row| row.owner == rows[0].owner) {
            true => Ok(()),
            false => self.write_dispatch(matched, true, frame),
        }
    }

    fn write_dispatch(
        &mut self,
        matched: Vec<Span>,
        is_shared: bool,
        frame: &Frame,
    ) -> Result<(), Stop> {
        let Some(Tracer { sources, pending }) = &mut self.tracer else { return Ok(()) };
        let Pending { call, is_resumed, hidden } = std::mem::take(pending);
        let mut text = match frame {
            _ if matched.is_empty() && hidden.is_empty() => return Ok(()),
            Frame::Value(Value::Descriptor(_)) => return Ok(()),
            Frame::Type(ty) => format!("[{}]", self.types.text(*ty)),
            Frame::Value(Value::Label(name)) if *name != "true" && *name != "false" => {
                format!(".{name}")
            }
            Frame::Value(value @ (Value::Unit | Value::Tuple(_))) => outline(value),
            Frame::Value(value) => format!("({})", outline(value)),
        };
        text.extend(call.map(|call| format!(" at {}", sources.place(call))));
        text.extend(is_resumed.then_some(", resumed"));
        text.extend(is_shared.then_some(", suspended until one share is needed"));
        text.push('\n');
        for (word, places) in [("matched", matched), ("hidden ", hidden)] {
            for place in indexmap::IndexSet::<Span>::from_iter(places) {
                let _ = writeln!(
                    text,
                    "  {word} `{}` at {}",
                    sources.excerpt(place),
                    sources.place(place)
                );
            }
        }
        self.host.write_error(&text).map_err(|fault| self.fail(fault, None))
    }
}

/// A search for the clauses that would answer the last of some frames, as far as that shows without
/// running anything.
struct Look<'l> {
    types: &'l mut Types,
    found: &'l mut Vec<Span>,
    visits: usize,
}

impl Look<'_> {
    fn value<'p>(&mut self, value: &Value<'p>, frames: &[Frame<'p>]) {
        self.visit(|look| match value {
            Value::Closure(lambda, _) => look.clauses(&lambda.clauses, frames),
            Value::Merge(sides) => sides.iter().for_each(|(_, side)| look.value(side, frames)),
            Value::Suspended(suspension) => match &*suspension.borrow() {
                Suspension::Done(value) => look.value(value, frames),
                Suspension::Side(side, earlier) => {
                    look.value(side, &[std::slice::from_ref(earlier), frames].concat())
                }
                Suspension::Clause(clause, ..) => look.term(&clause.body, frames),
                Suspension::Running(_) | Suspension::Failed(_) => {}
            },
            _ => {}
        });
    }

    fn term(&mut self, term: &Term, frames: &[Frame]) {
        self.visit(|look| match term.kind() {
            TermKind::Lambda(lambda) => look.clauses(&lambda.clauses, frames),
            TermKind::Merge(sides) => sides.iter().for_each(|(side, _)| look.term(side, frames)),
            TermKind::Block(_, inner) | TermKind::Annotate(inner, _) => look.term(inner, frames),
            _ => {}
        });
    }

    fn clauses(&mut self, clauses: &[Clause], frames: &[Frame]) {
        let Some((frame, later)) = frames.split_first() else { return };
        for clause in clauses {
            match later {
                _ if !may_answer(clause, frame, self.types) => {}
                [] => self.found.extend(clause.place),
                _ => self.term(&clause.body, later),
            }
        }
    }

    fn visit(&mut self, work: impl FnOnce(&mut Self)) {
        self.visits += 1;
        if self.visits <= MOST_VISITS {
            deeper(|| work(self));
        }
    }
}
