//! Random programs, well typed by construction. The same choices always give the same one.
//!
//! The fuzz target `engines` compiles this folder too, so it uses nothing else of the suite.

pub mod choices;
mod clauses;
pub mod compositions;
mod detours;
mod expressions;
mod jumps;
mod loops;
mod merges;
mod objects;
mod observers;
pub mod orders;
mod pools;
mod relatives;
mod rests;
pub mod secrets;
pub mod solved;
mod statements;
mod types;
mod values;

use choices::{Choices, Trail};
use orders::{Draft, Order};
use types::Ty;

/// `risk` fails only inside `guard`, so that most programs get to their end. It numbers its
/// failures, which tells one that is remembered from one that happens again.
pub const PRELUDE: &str = r#"import "std/array"
import "std/list"
import "std/map"
var litter = array.make(0, 0)
var guards = 0
var risks = 0
fn note[A](n: Int, x: A): A = { print("effect ${n}"); x }
fn opaque[A](x: A): A = array.get(array.make(1, x), 0)
fn mix[A, B * A](a: A, b: B): A & B = a || b
fn later[A](n: Int, f: () -> A): A = if n == 0 { f() } else { later(n - 1, f) }
fn apply[A, B](f: A -> B, x: A): B = f(x)
fn risk[A](period: Int, x: A): A = {
  risks := risks + 1
  if guards > 0 and risks % period == 0 { fail("failure ${risks}") } else { x }
}
fn guard[A](f: () -> A): Option[A] = {
  guards := guards + 1
  let result = attempt(f)
  guards := guards - 1
  match result { #ok(x) => #some(x), #err(message) => { print(message); #none } }
}
"#;

/// A well-typed program that ends.
pub struct Program {
    pub draft: Draft,
    pub trail: Trail,
}

/// A part of the language that only some programs use. Each program then has more of the parts that
/// it does use, and a fault in one part does not hide those in the others.
#[derive(Clone, Copy, PartialEq)]
enum Feature {
    /// Characters, maps, `{}`, generic functions, recursive types, unlike records and `#true` with
    /// a payload.
    RareTypes,
    /// Records share no labels, so that the native engine can guess a record's shape from one of
    /// them.
    OwnLabels,
    /// Most types are records, so that merges go deep.
    NestedRecords,
    Effects,
    Failures,
    UnfitShares,
    Knots,
    /// Pools, `without` with a path, and `this`.
    Pools,
    Intersections,
    Joins,
    GenericClauses,
    InferenceFromMerges,
    Rests,
}

struct Generator {
    choices: Choices,
    features: Vec<Feature>,
    names: usize,
    scope: Vec<Variable>,
    /// The declarations of the recursive types so far.
    aliases: String,
}

/// A variable, or a chain of members of one.
#[derive(Clone)]
struct Variable {
    text: String,
    ty: Ty,
}

/// The text of the [`free`] program of a seed.
pub fn program(seed: u64) -> String {
    free(Choices::seeded(seed)).draft.arrange(Order::Written)
}

/// A program of any statements, whose output is not known.
pub fn free(choices: Choices) -> Program {
    let mut g = Generator::new(choices, &[]);
    g.add_some(2, &[Feature::RareTypes, Feature::OwnLabels, Feature::NestedRecords]);
    g.add_some(2, &[Feature::Effects, Feature::UnfitShares]);
    g.add_some(3, &[Feature::Failures, Feature::Knots, Feature::Pools, Feature::Rests]);
    g.add_some(
        5,
        &[
            Feature::Intersections,
            Feature::Joins,
            Feature::GenericClauses,
            Feature::InferenceFromMerges,
        ],
    );
    let body = g.statements();
    g.finish(&body)
}

impl Generator {
    fn new(choices: Choices, features: &[Feature]) -> Generator {
        Generator {
            choices,
            features: features.to_vec(),
            names: 0,
            scope: vec![],
            aliases: String::new(),
        }
    }

    /// For programs that are to be broken or padded, which takes knowing that each part of a type
    /// counts.
    fn plain(seed: u64) -> Generator {
        Generator::new(Choices::seeded(seed), &[Feature::Effects])
    }

    fn finish(self, body: &str) -> Program {
        Program {
            draft: Draft(format!("{PRELUDE}{}{body}", self.aliases)),
            trail: self.choices.trail,
        }
    }

    /// Adds each of `features` one time in `odds`.
    fn add_some(&mut self, odds: usize, features: &[Feature]) {
        for &feature in features {
            if self.part(|g| g.one_in(odds)) {
                self.features.push(feature);
            }
        }
    }

    fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    fn below(&mut self, count: usize) -> usize {
        self.choices.below(count)
    }

    fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == odds - 1
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    /// Makes a part that can be cut down alone. `make` must start with a choice, so that no two
    /// parts start together.
    fn part<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let part = self.choices.open_part();
        let made = make(self);
        self.choices.close_part(part);
        made
    }

    fn number(&mut self) -> usize {
        self.names += 1;
        self.names
    }

    fn name(&mut self) -> String {
        format!("x{}", self.number())
    }

    /// A label or tag that no type has yet.
    fn fresh_label(&mut self) -> String {
        format!("u{}", self.number())
    }

    /// Runs `body` with a new variable of type `ty`.
    fn with<T>(&mut self, ty: Ty, body: impl FnOnce(&mut Self, &str) -> T) -> T {
        let name = self.name();
        self.scope.push(Variable { text: name.clone(), ty });
        let made = body(self, &name);
        self.scope.pop();
        made
    }
}

fn commas(items: impl IntoIterator<Item = impl ToString>) -> String {
    Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(", ")
}
