//! `fbow run --trace`: each frame, the clauses that it matches, and those that a merge hides from
//! it.
//!
//! Invariant: tracing only looks. It forces no suspension, so a traced program does what it does
//! untraced.

use indexmap::IndexSet;

use super::dispatch::{Candidate, may_answer};
use super::machine::Machine;
use super::show::outline;
use super::value::{Frame, Suspension, Value};
use crate::kernel::{Clause, Term, TermKind};
use crate::runtime::{Side, Stop};
use crate::source::{Sources, Span};
use crate::stack::deeper;
use crate::types::{POOL_LABEL, Types};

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
    /// The clauses that would have matched it, in sides whose annotations hid them.
    hidden: Vec<Span>,
}

/// What becomes of a frame.
#[derive(Clone, Copy, PartialEq)]
enum Dispatch {
    /// One clause runs.
    Direct,
    /// Several match, so their shares wait.
    Suspended,
}

impl Pending {
    pub fn at(call: Option<Span>) -> Pending {
        Pending { call, ..Pending::default() }
    }

    pub fn resumed() -> Pending {
        Pending { is_resumed: true, ..Pending::default() }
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
        let matched = matching.iter().filter_map(|clause| clause.place).collect();
        let dispatch = if matching.len() > 1 { Dispatch::Suspended } else { Dispatch::Direct };
        self.write_dispatch(matched, dispatch, frame)
    }

    /// A frame that reaches one side is written when it meets that side's clauses.
    pub fn trace_sides(
        &mut self,
        sides: &[Side<Value<'p>>],
        candidates: &[Candidate],
        frame: &Frame<'p>,
    ) -> Result<(), Stop> {
        let Some(tracer) = &mut self.tracer else { return Ok(()) };
        let mut matched = Vec::new();
        for (owner, side) in sides.iter().enumerate() {
            let found = if candidates.iter().any(|candidate| candidate.owner == owner) {
                &mut matched
            } else {
                &mut tracer.pending.hidden
            };
            let mut search = ClauseSearch { types: self.types, found, visits: 0 };
            search.value(&side.value, std::slice::from_ref(frame));
        }
        if candidates.iter().all(|candidate| candidate.owner == candidates[0].owner) {
            return Ok(());
        }
        self.write_dispatch(matched, Dispatch::Suspended, frame)
    }

    fn write_dispatch(
        &mut self,
        matched: Vec<Span>,
        dispatch: Dispatch,
        frame: &Frame,
    ) -> Result<(), Stop> {
        let Some(Tracer { sources, pending }) = &mut self.tracer else { return Ok(()) };
        let Pending { call, is_resumed, hidden } = std::mem::take(pending);
        let mut text = match frame {
            _ if matched.is_empty() && hidden.is_empty() => return Ok(()),
            Frame::Value(Value::Descriptor(_)) => return Ok(()),
            Frame::Value(Value::Label(name)) if *name == POOL_LABEL => return Ok(()),
            // No one writes the argument for the rest of an open type.
            Frame::Type(ty) if self.types.as_remainder(*ty).is_some() => return Ok(()),
            Frame::Type(ty) => format!("[{}]", self.types.text(*ty)),
            Frame::Value(Value::Label(name)) if *name != "true" && *name != "false" => {
                format!(".{name}")
            }
            Frame::Value(value @ (Value::Unit | Value::Tuple(_))) => outline(value),
            Frame::Value(value) => format!("({})", outline(value)),
        };
        if let Some(call) = call {
            text += &format!(" at {}", sources.place(call));
        }
        if is_resumed {
            text += ", resumed";
        }
        if dispatch == Dispatch::Suspended {
            text += ", suspended until one share is needed";
        }
        text.push('\n');
        for (word, places) in [("matched", matched), ("hidden ", hidden)] {
            for place in IndexSet::<Span>::from_iter(places) {
                let excerpt = sources.excerpt(place);
                text += &format!("  {word} `{}` at {}\n", excerpt, sources.place(place));
            }
        }
        self.host.write_error(&text).map_err(|fault| self.fail(fault, None))
    }
}

/// A search for the clauses that would answer the last of some frames, as far as that shows without
/// running anything.
struct ClauseSearch<'l> {
    types: &'l mut Types,
    found: &'l mut Vec<Span>,
    visits: usize,
}

impl ClauseSearch<'_> {
    fn value<'p>(&mut self, value: &Value<'p>, frames: &[Frame<'p>]) {
        self.visit(|search| match value {
            Value::Closure(lambda, _) => search.clauses(&lambda.clauses, frames),
            Value::Merge(sides) => {
                for side in sides.iter() {
                    search.value(&side.value, frames);
                }
            }
            Value::Suspended(suspension) => match &*suspension.borrow() {
                Suspension::Done(value) => search.value(value, frames),
                Suspension::Side(side, earlier) => {
                    search.value(side, &[std::slice::from_ref(earlier), frames].concat())
                }
                Suspension::Clause(clause, ..) => search.term(&clause.body, frames),
                Suspension::Running(_) | Suspension::Failed(_) => {}
            },
            _ => {}
        });
    }

    fn term(&mut self, term: &Term, frames: &[Frame]) {
        self.visit(|search| match term.kind() {
            TermKind::Lambda(lambda) => search.clauses(&lambda.clauses, frames),
            TermKind::Merge(sides) => {
                for (side, _) in sides {
                    search.term(side, frames);
                }
            }
            TermKind::Block(_, inner) | TermKind::Annotate(inner, _) => search.term(inner, frames),
            _ => {}
        });
    }

    fn clauses(&mut self, clauses: &[Clause], frames: &[Frame]) {
        let Some((frame, later)) = frames.split_first() else { return };
        for clause in clauses {
            if !may_answer(clause, frame, self.types) {
                continue;
            }
            if later.is_empty() {
                self.found.extend(clause.place);
            } else {
                self.term(&clause.body, later);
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
