//! Programs whose output is known, since they compute with [`Value`]s. Each states it as a case
//! does.

mod joins;
mod matches;
mod open;
mod ordering;
mod shares;
mod updates;

use super::choices::Choices;
use super::types::{Sort, Ty};
use super::values::Value;
use super::{Feature, Generator, Program};

const EXPECT: &str = "// expect: ";

#[derive(Clone, Copy, Debug)]
pub enum Topic {
    Ordering,
    Updates,
    Shares,
    Matches,
    Joins,
    Intersections,
    GenericClauses,
    InferenceFromMerges,
    Rests,
    OpenTypes,
}

impl Topic {
    pub const ALL: [Topic; 10] = [
        Topic::Ordering,
        Topic::Updates,
        Topic::Shares,
        Topic::Matches,
        Topic::Joins,
        Topic::Intersections,
        Topic::GenericClauses,
        Topic::InferenceFromMerges,
        Topic::Rests,
        Topic::OpenTypes,
    ];
}

pub fn solved(topic: Topic, choices: Choices) -> Program {
    let mut g = Generator::new(choices, &[Feature::RareTypes]);
    let mut body = String::new();
    for _ in 0..3 {
        body += &g.part(|g| if g.below(16) == 0 { String::new() } else { g.exercise(topic) });
    }
    g.finish(&body)
}

/// What a solved program says that it prints.
pub fn stated_output(text: &str) -> String {
    text.lines()
        .filter_map(|line| line.strip_prefix(EXPECT))
        .flat_map(|line| [line, "\n"])
        .collect()
}

/// A statement that prints `expr`, whose value is `value`.
fn shows(expr: &str, value: impl std::fmt::Display) -> String {
    // In a list, strings keep their quotes.
    format!("print([{expr}])\n{EXPECT}[{value}]\n")
}

impl Generator {
    fn exercise(&mut self, topic: Topic) -> String {
        match topic {
            Topic::Ordering => self.ordering(),
            Topic::Updates => self.updates(),
            Topic::Shares => self.sharing(),
            Topic::Matches => self.matching(),
            Topic::Joins => self.joining(),
            Topic::Intersections => self.intersecting(),
            Topic::Rests => self.sorting_by_rest(),
            Topic::OpenTypes => self.extending(),
            Topic::GenericClauses => {
                let ty = if self.one_in(4) {
                    self.recursive()
                } else {
                    Ty::Union(self.alternatives(Sort::Data, 1))
                };
                self.round_trip(&ty, Self::through_clauses)
            }
            Topic::InferenceFromMerges => {
                let ty = self.data(2);
                self.round_trip(&ty, Self::through_merged_function)
            }
        }
    }

    /// A value is the same at an intersection as at the type that the intersection comes to.
    fn intersecting(&mut self) -> String {
        let ty = self.data(3);
        let most = self.pick(&[2, 4, 12]);
        let (x, intersection) = (self.name(), self.as_intersection(&ty, most));
        let (value, text) = self.sample(&ty);
        let shown = format!("let {x}: {intersection} = {text}\n{}", shows(&x, value));
        shown + &self.round_trip(&ty, Self::through_intersection)
    }

    fn round_trip(&mut self, ty: &Ty, detour: fn(&mut Self, &str, &Ty) -> String) -> String {
        let (value, text) = self.sample(ty);
        shows(&detour(self, &text, ty), value)
    }

    /// A value of `ty`, and an expression for it.
    fn sample(&mut self, ty: &Ty) -> (Value, String) {
        let value = self.value(ty);
        let text = self.known(&value, ty, 2);
        (value, text)
    }
}
