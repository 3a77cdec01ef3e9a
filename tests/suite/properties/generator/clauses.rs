//! A value as clauses: overloads, copatterns and the members of traits.

use super::Generator;
use super::orders::unordered;
use super::types::Ty;

#[derive(Clone)]
pub struct Clause {
    frames: String,
    result: Ty,
    body: String,
}

pub fn lambda(clauses: &[Clause]) -> String {
    let each = clauses.iter().map(|Clause { frames, result, body }| format!("{frames}: {result} => {body}"));
    format!("fn {{ {} }}", unordered(", ", each))
}

/// Declarations by which `name()` has the clauses.
pub fn declarations(name: &str, clauses: &[Clause]) -> String {
    let each = clauses.iter().map(|Clause { frames, result, body }| format!("fn {name}(){frames}: {result} = {body}"));
    unordered("; ", each)
}

/// The body of a trait. Each clause must begin with a label.
pub fn members(modifier: &str, clauses: &[Clause]) -> String {
    let each =
        clauses.iter().map(|Clause { frames, result, body }| format!("{modifier}{}: {result} = {body}", &frames[1..]));
    format!("{{ {} }}", unordered(", ", each))
}

impl Generator {
    /// A value of the negative type `ty`.
    pub fn by_clauses(&mut self, ty: &Ty, depth: usize) -> String {
        let clauses = self.clauses(ty, depth);
        match (self.below(5), ty) {
            (0 | 1, Ty::Record(_)) => {
                let traits = self.deal(clauses).into_iter().map(|hand| format!("trait {}", members("", &hand)));
                format!("new {}", unordered(" || ", traits))
            }
            (2, Ty::Record(_)) => {
                let base = members("", &self.clauses(ty, 0));
                format!("new trait extends (trait {base}) {}", members("override ", &clauses))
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
            Ty::Record(members) => {
                members.iter().flat_map(|(label, ty)| self.clauses_after(&format!(".{label}"), ty, depth)).collect()
            }
            Ty::Function(param, result) => {
                let (params, depth) = match &**param {
                    Ty::Union(alternatives) if self.below(4) > 0 => (alternatives.clone(), depth / 2),
                    whole => (vec![whole.clone()], depth),
                };
                let overload = |param: Ty| {
                    self.with(param.clone(), |g, x| g.clauses_after(&format!("({x}: {param})"), result, depth))
                };
                params.into_iter().flat_map(overload).collect()
            }
            _ => unreachable!(),
        }
    }

    fn clauses_after(&mut self, frame: &str, ty: &Ty, depth: usize) -> Vec<Clause> {
        let rest = match ty.is_negative() && self.below(3) > 0 {
            true => self.clauses(ty, depth),
            false => vec![Clause { frames: String::new(), result: ty.clone(), body: self.expr(ty, depth) }],
        };
        rest.into_iter().map(|clause| Clause { frames: format!("{frame}{}", clause.frames), ..clause }).collect()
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
