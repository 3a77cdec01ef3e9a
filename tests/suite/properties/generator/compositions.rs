//! One composition of several pieces, which may have a flaw that is known to get it refused.

use super::clauses::{declarations, lambda, members};
use super::orders::{Draft, unordered};
use super::types::{Sort, Ty};
use super::{Generator, PRELUDE};

#[derive(Clone, Copy)]
enum Form {
    Lambda,
    Declarations,
    Merge,
    Traits,
    Inheritance,
    Match,
}

#[derive(Clone, Copy, PartialEq)]
enum Flaw {
    /// One piece too many, which overlaps another.
    Rival,
    /// One piece too few.
    Gap,
}

/// Consecutive seeds go through every form with every flaw. The code is that of the error, if there
/// is one.
pub fn composition(seed: u64) -> (Draft, Option<&'static str>) {
    let forms = [
        Form::Lambda,
        Form::Declarations,
        Form::Merge,
        Form::Traits,
        Form::Inheritance,
        Form::Match,
    ];
    let form = forms[(seed / 3) as usize % forms.len()];
    let flaw = [None, Some(Flaw::Rival), Some(Flaw::Gap)][seed as usize % 3];
    let mut g = Generator::plain(seed);
    let ty = g.record(Sort::Any, 2);
    let text = format!("{PRELUDE}{}\n{}\n", g.compose(&ty, form, flaw), g.observe("whole", &ty));
    let code = flaw.map(|flaw| match (flaw, form) {
        (Flaw::Rival, Form::Match) => "not-distinguishable",
        (Flaw::Rival, _) => "not-mergeable",
        (Flaw::Gap, Form::Lambda | Form::Declarations | Form::Merge) => "type-mismatch",
        (Flaw::Gap, Form::Traits) => "missing-requirement",
        (Flaw::Gap, Form::Inheritance) => "missing-member",
        (Flaw::Gap, Form::Match) => "not-exhaustive",
    });
    (Draft(text), code)
}

impl Generator {
    /// Statements that declare `whole`, of type `ty`.
    fn compose(&mut self, ty: &Ty, form: Form, flaw: Option<Flaw>) -> String {
        let mut clauses = self.clauses(ty, 1);
        match flaw {
            Some(Flaw::Rival) => {
                let rivals = self.clauses(ty, 0);
                clauses.push(self.pick(&rivals));
            }
            Some(Flaw::Gap) => drop(clauses.remove(self.below(clauses.len()))),
            None => {}
        }
        let hands = self.deal(clauses.clone());
        let names: Vec<String> = hands.iter().map(|_| self.name()).collect();
        let named = names.iter().zip(&hands);
        let (pieces, whole) = match form {
            Form::Lambda => (vec![], lambda(&clauses)),
            Form::Declarations => (vec![declarations("all", &clauses)], "all()".to_owned()),
            Form::Merge => (
                named.map(|(name, hand)| format!("let {name} = {}", lambda(hand))).collect(),
                self.chain(&names),
            ),
            Form::Traits => {
                let traits =
                    named.map(|(name, hand)| format!("trait {name} {}", members("", hand)));
                let client = format!("trait client requires {ty} {{ itself: {ty} = self }}");
                let chain = self.chain(&[&names[..], &["client".to_owned()]].concat());
                (traits.chain([client]).collect(), format!("(new {chain}).itself"))
            }
            Form::Inheritance => {
                let bases =
                    named.skip(1).map(|(name, hand)| format!("trait {name} {}", members("", hand)));
                let extends = if names.len() > 1 {
                    format!("extends {}", self.chain(&names[1..]))
                } else {
                    String::new()
                };
                let headings = unordered(" ", [extends, format!("implements {ty}")]);
                (
                    bases
                        .chain([format!("trait heir {headings} {}", members("", &hands[0]))])
                        .collect(),
                    "new heir".to_owned(),
                )
            }
            Form::Match => (vec![], self.cases(ty, flaw)),
        };
        format!("{}\nlet whole: {ty} = {whole}", unordered("\n", pieces))
    }

    /// A merge of `names`, some of them in brackets.
    fn chain(&mut self, names: &[String]) -> String {
        let (alone, grouped) = names.split_at(1 + self.below(names.len()));
        let group = (!grouped.is_empty()).then(|| format!("({})", self.chain(grouped)));
        unordered(" || ", alone.iter().cloned().chain(group))
    }

    fn cases(&mut self, ty: &Ty, flaw: Option<Flaw>) -> String {
        let mut alternatives = self.alternatives(Sort::Any, 1);
        let subject = self.expr(&Ty::Union(alternatives.clone()), 1);
        if flaw == Some(Flaw::Gap) {
            alternatives.pop();
        }
        if flaw == Some(Flaw::Rival) {
            alternatives.push(Ty::Union(vec![Ty::Int, self.negative(1)]));
        }
        let arms = alternatives.iter().map(|one| format!("_: {one} => {}", self.expr(ty, 1)));
        format!("match {subject} {{ {} }}", unordered(", ", arms))
    }
}
