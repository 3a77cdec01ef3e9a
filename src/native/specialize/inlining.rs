//! When the clauses of a known closure are compiled in place, and when they are called.
//!
//! Sizes are those of [`analysis::size`](crate::native::analysis::size): about one for each
//! operation.

use super::decisions::Candidate;
use super::sends::SentFrame;
use super::values::{Closure, Val, Virtual};
use super::{Ctx, Dest, Position, Specializer};
use crate::kernel::{Clause, TermKind};
use crate::native::catalog::Frame;
use crate::types::Type;

/// The largest body that is inlined even where the code is cold or the budget is spent.
const TINY: usize = 3;
/// The largest that is inlined just to save the call.
const SMALL: usize = 24;
/// The largest that is inlined if it is given a virtual value, which may then never be allocated.
const MEDIUM: usize = 48;
/// The largest recursive function that is inlined once into itself.
const LARGEST_UNROLLED: usize = 14;
/// The total size that one unit may inline, before only tiny bodies are.
const BUDGET: usize = 300;
/// The most clauses that are inlined one inside another.
const DEEPEST: usize = 24;
/// The most decisions for one unit. Speculation spends no budget, so this is what bounds it.
const MOST_DECISIONS: usize = 20_000;

/// What one unit has inlined so far.
pub struct Inlining {
    /// The clauses whose bodies are being compiled, outermost first.
    stack: Vec<*const Clause>,
    /// What is left of [`BUDGET`].
    pub budget: usize,
    decisions: usize,
}

impl Inlining {
    pub fn new() -> Inlining {
        Inlining { stack: vec![], budget: BUDGET, decisions: 0 }
    }

    pub fn depth(&self) -> usize {
        self.stack.len()
    }

    pub fn push(&mut self, clause: &Clause) {
        self.stack.push(clause);
    }

    pub fn pop(&mut self) {
        self.stack.pop();
    }

    /// How many copies of the body of `clause` are around the term in hand.
    fn copies_of(&self, clause: &Clause) -> usize {
        self.stack.iter().filter(|&&own| std::ptr::eq(own, clause)).count()
    }
}

impl Specializer<'_, '_> {
    /// Whether to inline the `candidates` among the clauses of `closure`. If so, their size is
    /// taken from the budget.
    pub(super) fn decide_to_inline(
        &mut self,
        closure: &Closure,
        candidates: &[Candidate],
        frames: &[SentFrame],
        ctx: Ctx,
    ) -> bool {
        let code = &self.world.catalog.codes[closure.code];
        let is_speculating = self.out.is_speculating();
        // Only the unit's own function is unrolled, and not at a tail call, which can be a jump.
        let may_unroll =
            self.inlining.depth() == 1 && ctx.dest != Some(Dest::Return) && !is_speculating;

        let mut size = 0;
        let mut is_recursive = false;
        for candidate in candidates {
            let clause = &code.clauses[candidate.owner];
            // A body that is a λ gives a virtual closure, and no code.
            if matches!(clause.body.kind(), TermKind::Lambda(_)) {
                continue;
            }
            let own_size = code.sizes[candidate.owner];
            let allowed_copies = usize::from(may_unroll && own_size <= LARGEST_UNROLLED);
            size += 1 + own_size;
            is_recursive |= self.inlining.copies_of(clause) > allowed_copies;
        }

        // A unit starts with the clause that it was made for, however large. A call would come
        // straight back to it.
        let is_units_own =
            self.inlining.depth() == 0 && self.position == Position::Body && !is_speculating;
        if size == 0 || is_units_own {
            return true;
        }

        self.inlining.decisions += 1;
        let inlines = size <= self.size_limit(closure, candidates, frames)
            && !is_recursive
            && self.inlining.depth() < DEEPEST
            && self.inlining.decisions < MOST_DECISIONS;
        if inlines {
            self.inlining.budget = self.inlining.budget.saturating_sub(size);
        }
        inlines
    }

    fn size_limit(
        &self,
        closure: &Closure,
        candidates: &[Candidate],
        frames: &[SentFrame],
    ) -> usize {
        // A call would fail the speculation, so inlining is its only chance.
        if self.out.is_speculating() {
            return usize::MAX;
        }
        let never_returns = candidates.iter().all(|candidate| candidate.result == Type::NEVER);
        if self.position == Position::Statement || never_returns {
            return TINY;
        }
        let limit = if is_given_a_virtual(closure, frames) { MEDIUM } else { SMALL };
        limit.min(self.inlining.budget).max(TINY)
    }
}

/// Whether a capture or an argument is virtual. The tuple or tag that only wraps the arguments does
/// not count.
fn is_given_a_virtual(closure: &Closure, frames: &[SentFrame]) -> bool {
    let arguments = frames.iter().flat_map(|sent| match &sent.frame {
        Frame::Value(Val::Virtual(wrapper))
            if matches!(**wrapper, Virtual::Tuple(_) | Virtual::Tag(..)) =>
        {
            wrapper.parts()
        }
        Frame::Value(argument) => vec![argument],
        Frame::Type(_) => vec![],
    });
    arguments.chain(&closure.captures).any(|value| matches!(value, Val::Virtual(_) | Val::Knot(_)))
}
