//! Random types. Each is well formed, and has a value.

use super::Generator;
use super::orders::unordered;

#[derive(Clone, PartialEq)]
pub enum Ty {
    Int,
    Float,
    Text,
    Tag(&'static str, Box<Ty>),
    Tuple(Vec<Ty>),
    List(Box<Ty>),
    /// Of alternatives with different heads.
    Union(Vec<Ty>),
    Record(Vec<(&'static str, Ty)>),
    Function(Box<Ty>, Box<Ty>),
}

impl std::fmt::Display for Ty {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Ty::Int => write!(f, "Int"),
            Ty::Float => write!(f, "Float"),
            Ty::Text => write!(f, "String"),
            Ty::Tag(name, payload) => write!(f, "#{name}({payload})"),
            Ty::Tuple(items) => write!(f, "({})", items.iter().map(Ty::to_string).collect::<Vec<_>>().join(", ")),
            Ty::List(item) => write!(f, "List[{item}]"),
            Ty::Union(alternatives) => write!(f, "({})", unordered(" | ", alternatives)),
            Ty::Record(members) => {
                write!(f, "{{ {} }}", unordered(", ", members.iter().map(|(label, ty)| format!("{label}: {ty}"))))
            }
            Ty::Function(param, result) => write!(f, "({param} -> {result})"),
        }
    }
}

impl Ty {
    pub fn is_negative(&self) -> bool {
        matches!(self, Ty::Record(_) | Ty::Function(..))
    }

    pub fn is_data(&self) -> bool {
        match self {
            Ty::Int | Ty::Float | Ty::Text => true,
            Ty::Tag(_, inner) | Ty::List(inner) => inner.is_data(),
            Ty::Tuple(items) | Ty::Union(items) => items.iter().all(Ty::is_data),
            Ty::Record(members) => members.iter().all(|(_, ty)| ty.is_data()),
            Ty::Function(..) => false,
        }
    }
}

impl Generator {
    pub fn ty(&mut self, depth: usize) -> Ty {
        match self.below(if depth == 0 { 4 } else { 12 }) {
            0 | 1 => Ty::Int,
            2 => Ty::Float,
            3 => Ty::Text,
            4 => Ty::Tuple((0..self.pick(&[0, 2, 2, 3])).map(|_| self.ty(depth - 1)).collect()),
            5 => Ty::List(self.ty(depth - 1).into()),
            6 | 7 => Ty::Union(self.alternatives(depth - 1)),
            _ => self.negative(depth),
        }
    }

    pub fn alternatives(&mut self, depth: usize) -> Vec<Ty> {
        let tag = |name, payload: Ty| Ty::Tag(name, payload.into());
        let mut all = vec![Ty::Int, Ty::Text, Ty::Float, tag("p", self.ty(depth)), tag("q", Ty::Tuple(vec![]))];
        all.extend([tag("r", Ty::Tuple(vec![Ty::Int, self.ty(depth)])), tag("r", Ty::Tuple(vec![Ty::Text, Ty::Int]))]);
        all.extend([Ty::Tuple(vec![tag("p", Ty::Int), self.ty(depth)]), Ty::Tuple(vec![Ty::Float, Ty::Int])]);
        (0..2 + self.below(3)).map(|_| all.swap_remove(self.below(all.len()))).collect()
    }

    pub fn negative(&mut self, depth: usize) -> Ty {
        let inner = depth.saturating_sub(1);
        if depth > 0 && self.below(5) < 2 {
            let result = if self.below(3) == 0 { self.ty(inner) } else { self.negative(inner) };
            return Ty::Function(self.ty(inner).into(), result.into());
        }
        self.record(inner)
    }

    pub fn record(&mut self, depth: usize) -> Ty {
        let mut labels = vec!["a", "b", "c", "d"];
        Ty::Record(
            (0..2 + self.below(2)).map(|_| (labels.swap_remove(self.below(labels.len())), self.ty(depth))).collect(),
        )
    }

    /// Two mergeable types whose intersection is below `ty`.
    pub fn halves(&mut self, ty: &Ty) -> Option<[Ty; 2]> {
        match ty {
            Ty::Record(members) => {
                let mut halves = [vec![], vec![]];
                for (position, (label, member)) in members.iter().enumerate() {
                    match self.halves(member).filter(|_| self.below(3) > 0) {
                        Some(both) => halves.iter_mut().zip(both).for_each(|(half, ty)| half.push((*label, ty))),
                        None => halves[position % 2].push((*label, member.clone())),
                    }
                }
                (!halves[1].is_empty()).then(|| halves.map(Ty::Record))
            }
            Ty::Function(param, result) => match (&**param, self.halves(result).filter(|_| self.below(4) > 0)) {
                // Each side may ask for less of the argument, which makes the merge wide.
                (_, Some(results)) => Some(results.map(|result| {
                    let wider =
                        self.halves(param).filter(|_| matches!(**param, Ty::Record(_))).map(|both| self.pick(&both));
                    Ty::Function(wider.unwrap_or(*param.clone()).into(), result.into())
                })),
                (Ty::Union(alternatives), None) if alternatives.len() > 1 => {
                    let (front, back) = alternatives.split_at(alternatives.len() / 2);
                    Some([front, back].map(|part| Ty::Function(Ty::Union(part.to_vec()).into(), result.clone())))
                }
                _ => None,
            },
            _ => None,
        }
    }
}
