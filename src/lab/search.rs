//! Following reductions: one path, or all of them.
//!
//! Invariant: a term is held as its evaluation context and its focus, so a step costs the same at
//! any depth.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::budget::{spend, within};
use super::calculus::{Calculus, distinct, steps};
use super::syntax::{Form, Term};
use super::tree::{Label, Tree};

/// The longest path that is followed.
pub const FUEL: usize = 10_000;
/// The work of one search. It also bounds the memory, since each node that is made counts.
pub const BUDGET: usize = 30_000_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Exhausted {
    /// A path is longer than [`FUEL`], or is a cycle.
    Fuel,
    /// The terms grow too large, or the paths too many.
    Budget,
}

/// A term and the position of the hole in it. As a tree, its one part is the context around it.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Layer(Term, usize);

impl Label for Layer {
    fn weight(&self) -> usize {
        self.0.size()
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct State {
    context: Option<Tree<Layer>>,
    focus: Term,
}

impl State {
    fn new(calculus: &dyn Calculus, mut context: Option<Tree<Layer>>, mut focus: Term) -> State {
        while let Some((Layer(around, position), outer)) = context.as_ref().map(Tree::view) {
            let plugged = around.with_part(*position, focus.clone());
            if calculus.focus(&plugged) == Some(*position) {
                break;
            }
            (context, focus) = (outer.first().cloned(), plugged);
        }
        while let Some(position) = calculus.focus(&focus) {
            context = Some(Tree::new(
                Layer(focus.with_part(position, Term::leaf(Form::Unit)), position),
                context,
            ));
            focus = focus.parts()[position].clone();
        }
        State { context, focus }
    }

    pub fn term(&self) -> Term {
        let layers = self.context.iter().flat_map(Tree::nodes).map(Tree::label);
        layers.fold(self.focus.clone(), |inner, Layer(around, position)| {
            around.with_part(*position, inner)
        })
    }

    pub fn value(&self, calculus: &dyn Calculus) -> Option<Term> {
        (self.context.is_none() && calculus.is_value(&self.focus))
            .then(|| calculus.shown(&self.focus))
    }

    fn outcome(&self, calculus: &dyn Calculus) -> String {
        self.value(calculus).map_or("stuck".to_owned(), |value| {
            spend(value.size());
            value.to_string()
        })
    }
}

/// Goes left at each choice, shows `visit` each step, and gives the outcome.
pub fn leftmost(
    calculus: &dyn Calculus,
    term: &Term,
    budget: usize,
    mut visit: impl FnMut(&'static str, &State),
) -> Result<String, Exhausted> {
    let follow = || {
        let mut state = State::new(calculus, None, term.clone());
        for _ in 0..=FUEL {
            let Some((rule, next)) = steps(calculus, &state.focus).into_iter().next() else {
                return Ok(state.outcome(calculus));
            };
            state = State::new(calculus, state.context, next);
            if spend(1) {
                break;
            }
            visit(rule, &state);
        }
        Err(Exhausted::Fuel)
    };
    within(budget, follow).unwrap_or(Err(Exhausted::Budget))
}

/// A state on the path in hand.
struct Visit {
    state: State,
    untried: Vec<Term>,
    /// The longest path from here that has been found.
    longest: usize,
}

/// Every outcome, in the order of their bytes.
pub fn outcomes(calculus: &dyn Calculus, term: &Term) -> Result<BTreeSet<String>, Exhausted> {
    within(BUDGET, || explore(calculus, term)).unwrap_or(Err(Exhausted::Budget))
}

fn explore(calculus: &dyn Calculus, term: &Term) -> Result<BTreeSet<String>, Exhausted> {
    // The longest path from each state, which is `None` while that state is on the path.
    let mut known = FxHashMap::<State, Option<usize>>::default();
    let (mut path, mut outcomes) = (Vec::<Visit>::new(), BTreeSet::new());
    let mut entering = Some(State::new(calculus, None, term.clone()));
    while !spend(1) {
        let longest = match entering.take().map(|state| (known.get(&state).copied(), state)) {
            Some((Some(None), _)) => return Err(Exhausted::Fuel),
            Some((Some(Some(longest)), _)) => longest,
            Some((None, _)) if path.len() > FUEL => return Err(Exhausted::Fuel),
            Some((None, state)) => {
                let untried =
                    distinct(steps(calculus, &state.focus).into_iter().map(|(_, next)| next).rev());
                outcomes.extend(untried.is_empty().then(|| state.outcome(calculus)));
                known.insert(state.clone(), None);
                path.push(Visit { state, untried, longest: 0 });
                continue;
            }
            None => {
                let Some(mut visit) = path.pop() else { break };
                if let Some(next) = visit.untried.pop() {
                    entering = Some(State::new(calculus, visit.state.context.clone(), next));
                    path.push(visit);
                    continue;
                }
                known.insert(visit.state, Some(visit.longest));
                visit.longest
            }
        };
        if path.len() + longest > FUEL {
            return Err(Exhausted::Fuel);
        }
        path.last_mut()
            .into_iter()
            .for_each(|parent| parent.longest = parent.longest.max(longest + 1));
    }
    Ok(outcomes)
}
