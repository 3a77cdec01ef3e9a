//! Following reductions: one path, or all of them.
//!
//! Invariant: a term is held as its evaluation context and its focus, so a step costs the same at
//! any depth.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::budget::{spend, within};
use super::calculus::{Calculus, distinct, steps};
use super::syntax::{Term, TermForm};
use super::tree::{Label, Tree};
use crate::diagnostics::{Code, Diagnostic};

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

impl Exhausted {
    pub fn diagnostic(self) -> Diagnostic {
        let cause = match self {
            Exhausted::Fuel => format!("a reduction is longer than {FUEL} steps, or never ends"),
            Exhausted::Budget => {
                "the terms grow too large, or the reductions too many, to follow".to_owned()
            }
        };
        Diagnostic::new(Code::Limit, format!("out of fuel: {cause}"))
    }
}

/// One level of an evaluation context. As a tree, its one part is the context around it.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Layer {
    /// It has `()` in the hole, so that contexts are equal whatever was taken out of them.
    around: Term,
    hole: usize,
}

impl Layer {
    fn plug(&self, inner: Term) -> Term {
        self.around.with_part(self.hole, inner)
    }
}

impl Label for Layer {
    fn weight(&self) -> usize {
        self.around.size()
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct State {
    context: Option<Tree<Layer>>,
    focus: Term,
}

impl State {
    /// The term that is `focus` inside `context`, focused on the place of its next step.
    fn new(calculus: &dyn Calculus, mut context: Option<Tree<Layer>>, mut focus: Term) -> State {
        // Go out, as far as a layer whose next step is still in its hole.
        while let Some((layer, outer)) = context.as_ref().map(Tree::view) {
            let plugged = layer.plug(focus.clone());
            if calculus.focus(&plugged) == Some(layer.hole) {
                break;
            }
            context = outer.first().cloned();
            focus = plugged;
        }
        // Then go in.
        while let Some(hole) = calculus.focus(&focus) {
            let around = focus.with_part(hole, Term::leaf(TermForm::Unit));
            context = Some(Tree::new(Layer { around, hole }, context));
            focus = focus.parts()[hole].clone();
        }
        State { context, focus }
    }

    pub fn term(&self) -> Term {
        let layers = self.context.iter().flat_map(Tree::nodes).map(Tree::label);
        layers.fold(self.focus.clone(), |inner, layer| layer.plug(inner))
    }

    pub fn value(&self, calculus: &dyn Calculus) -> Option<Term> {
        let is_value = self.context.is_none() && calculus.is_value(&self.focus);
        is_value.then(|| calculus.shown(&self.focus))
    }

    /// What `run` prints for a state that has no step.
    fn outcome(&self, calculus: &dyn Calculus) -> String {
        let Some(value) = self.value(calculus) else { return "stuck".to_owned() };
        spend(value.size());
        value.to_string()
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
            let Some(step) = steps(calculus, &state.focus).into_iter().next() else {
                return Ok(state.outcome(calculus));
            };
            state = State::new(calculus, state.context, step.result);
            if spend(1) {
                break;
            }
            visit(step.rule, &state);
        }
        Err(Exhausted::Fuel)
    };
    within(budget, follow).unwrap_or(Err(Exhausted::Budget))
}

/// Every outcome, in the order of their bytes.
pub fn outcomes(calculus: &dyn Calculus, term: &Term) -> Result<BTreeSet<String>, Exhausted> {
    within(BUDGET, || explore(calculus, term)).unwrap_or(Err(Exhausted::Budget))
}

/// A depth-first search, with its stack on the heap. It takes one move for each turn of the loop.
fn explore(calculus: &dyn Calculus, term: &Term) -> Result<BTreeSet<String>, Exhausted> {
    let mut search = Search::default();
    let mut entering = Some(State::new(calculus, None, term.clone()));
    while !spend(1) {
        if let Some(state) = entering.take() {
            search.enter(calculus, state)?;
        } else if let Some(visit) = search.path.last_mut()
            && let Some(next) = visit.untried.pop()
        {
            entering = Some(State::new(calculus, visit.state.context.clone(), next));
        } else if let Some(Visit { state, longest, .. }) = search.path.pop() {
            search.known.insert(state, Progress::Finished { longest });
            search.note_path_onwards(longest)?;
        } else {
            break;
        }
    }
    Ok(search.outcomes)
}

#[derive(Default)]
struct Search {
    /// Paths that meet are followed only once from there.
    known: FxHashMap<State, Progress>,
    path: Vec<Visit>,
    outcomes: BTreeSet<String>,
}

#[derive(Clone, Copy)]
enum Progress {
    OnPath,
    /// With the length of the longest path from it.
    Finished {
        longest: usize,
    },
}

/// A state on the path in hand.
struct Visit {
    state: State,
    /// What its focus steps to, with the leftmost last.
    untried: Vec<Term>,
    /// The longest path from here that has been found.
    longest: usize,
}

impl Search {
    fn enter(&mut self, calculus: &dyn Calculus, state: State) -> Result<(), Exhausted> {
        match self.known.get(&state) {
            // A cycle is a path that never ends.
            Some(Progress::OnPath) => return Err(Exhausted::Fuel),
            Some(&Progress::Finished { longest }) => return self.note_path_onwards(longest),
            None if self.path.len() > FUEL => return Err(Exhausted::Fuel),
            None => {}
        }
        let results = steps(calculus, &state.focus).into_iter().map(|step| step.result);
        let untried = distinct(results.rev());
        if untried.is_empty() {
            self.outcomes.insert(state.outcome(calculus));
        }
        self.known.insert(state.clone(), Progress::OnPath);
        self.path.push(Visit { state, untried, longest: 0 });
        Ok(())
    }

    /// One step past the path in hand, there is a state whose longest path is `longest`. Counting
    /// that makes running out of fuel independent of the order of the search.
    fn note_path_onwards(&mut self, longest: usize) -> Result<(), Exhausted> {
        if self.path.len() + longest > FUEL {
            return Err(Exhausted::Fuel);
        }
        if let Some(parent) = self.path.last_mut() {
            parent.longest = parent.longest.max(longest + 1);
        }
        Ok(())
    }
}
