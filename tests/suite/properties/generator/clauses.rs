//! A value as clauses: overloads, copatterns and the members of traits.

use super::Generator;
use super::orders::unordered;
use super::types::Ty;

#[derive(Clone)]
pub struct Clause {
    frames: String,
    /// With its colon, or empty.
    result: String,
    body: String,
}

pub fn lambda(clauses: &[Clause]) -> String {
    let each =
        clauses.iter().map(|Clause { frames, result, body }| format!("{frames}{result} => {body}"));
    format!("fn {{ {} }}", unordered(", ", each))
}

/// Declarations by which `name()` has the clauses.
pub fn declarations(name: &str, clauses: &[Clause]) -> String {
    let each = clauses
        .iter()
        .map(|Clause { frames, result, body }| format!("fn {name}(){frames}{result} = {body}"));
    unordered("; ", each)
}

/// The body of a trait. Each clause must begin with a label.
pub fn members(modifier: &str, clauses: &[Clause]) -> String {
    let each = clauses.iter().map(|Clause { frames, result, body }| {
        format!("{modifier}{}{result} = {body}", &frames[1..])
    });
    format!("{{ {} }}", unordered(", ", each))
}

impl Generator {
    /// A value of `ty`, which has clauses.
    pub fn by_clauses(&mut self, ty: &Ty, depth: usize) -> String {
        let clauses = self.clauses(ty, depth);
        match (self.below(5), ty) {
            (0 | 1, Ty::Record(_)) => {
                let traits = self
                    .deal(clauses)
                    .into_iter()
                    .map(|hand| format!("trait {}", members("", &hand)));
                format!("new {}", unordered(" || ", traits))
            }
            // A member of type `Top` conflicts with nothing, so it cannot be overridden.
            (2, Ty::Record(_)) if !ty.holds_top() => {
                let base = members("", &self.clauses(ty, 0));
                format!("new trait extends (trait {base}) {}", members("override ", &clauses))
            }
            (3, Ty::Record(_)) if self.one_in(2) => {
                let (name, base) = (self.name(), members("", &self.clauses(ty, 0)));
                let hands = self.deal(clauses);
                let updates: String = hands
                    .iter()
                    .map(|hand| format!("{name} := {name} with trait {}; ", members("", hand)))
                    .collect();
                format!("{{ var {name} = trait {base}; {updates}new {name} }}")
            }
            (0 | 3, _) => {
                let name = self.name();
                format!("{{ {}; {name}() }}", declarations(&name, &clauses))
            }
            _ => lambda(&clauses),
        }
    }

    /// Mergeable clauses that make up the negative type `ty`, which needs every one of them.
    pub fn clauses(&mut self, ty: &Ty, depth: usize) -> Vec<Clause> {
        match ty {
            Ty::Record(members) => members
                .iter()
                .flat_map(|(label, ty)| self.clauses_after(&format!(".{label}"), ty, depth))
                .collect(),
            Ty::Function(param, result) => {
                let (params, depth) = match &**param {
                    Ty::Union(alternatives) if self.below(4) > 0 => {
                        (alternatives.clone(), depth / 2)
                    }
                    whole => (vec![whole.clone()], depth),
                };
                let overload = |param: Ty| {
                    self.with_pattern(&param, |g, pattern| {
                        g.clauses_after(&format!("({pattern})"), result, depth)
                    })
                };
                params.into_iter().flat_map(overload).collect()
            }
            _ => unreachable!(),
        }
    }

    /// Runs `body` with a pattern that covers just `ty`, and with its variable.
    pub fn with_pattern<T>(&mut self, ty: &Ty, body: impl FnOnce(&mut Self, &str) -> T) -> T {
        match ty {
            Ty::Tag(name, payload) if self.below(3) > 0 => match **payload == Ty::UNIT {
                true => body(self, &format!("#{name}")),
                false if self.one_in(3) => body(self, &format!("#{name}(_: {payload})")),
                false => {
                    self.with(*payload.clone(), |g, x| body(g, &format!("#{name}({x}: {payload})")))
                }
            },
            _ => self.with(ty.clone(), |g, x| body(g, &format!("{x}: {ty}"))),
        }
    }

    fn clauses_after(&mut self, frame: &str, ty: &Ty, depth: usize) -> Vec<Clause> {
        let rest = match ty.has_clauses() && self.below(3) > 0 {
            true => self.clauses(ty, depth),
            false => {
                let result = if self.one_in(3) { String::new() } else { format!(": {ty}") };
                vec![Clause { frames: String::new(), result, body: self.expr(ty, depth) }]
            }
        };
        rest.into_iter()
            .map(|clause| Clause { frames: format!("{frame}{}", clause.frames), ..clause })
            .collect()
    }

    /// The clauses in up to four groups, none of them empty.
    pub fn deal(&mut self, clauses: Vec<Clause>) -> Vec<Vec<Clause>> {
        let mut hands = vec![vec![]; 4];
        for clause in clauses {
            hands[self.below(4)].push(clause);
        }
        hands.retain(|hand| !hand.is_empty());
        hands
    }
}
