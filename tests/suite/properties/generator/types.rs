//! Random types. Each is well formed, and has a value.

use std::fmt;

use super::orders::unordered;
use super::{Feature, Generator, commas};

#[derive(Clone, PartialEq)]
pub enum Ty {
    Int,
    Float,
    Char,
    Text,
    Tag(String, Box<Ty>),
    Tuple(Vec<Ty>),
    List(Box<Ty>),
    Map(Box<Ty>, Box<Ty>),
    /// Of distinguishable alternatives, none of them a union.
    Union(Vec<Ty>),
    /// With no members, this is `Top`.
    Record(Vec<(String, Ty)>),
    Function(Box<Ty>, Box<Ty>),
    /// `[A] -> param -> result`. Without a `param` it takes an `A`, which occurs nowhere else.
    Generic {
        needs_data: bool,
        param: Option<Box<Ty>>,
        result: Box<Ty>,
    },
    /// A declared union of tags over data. Only the first is sure not to recur.
    Recursive {
        name: String,
        alternatives: Vec<Ty>,
    },
    /// Where the recursive type around this one recurs.
    Itself,
}

impl fmt::Display for Ty {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Ty::Int => write!(f, "Int"),
            Ty::Float => write!(f, "Float"),
            Ty::Char => write!(f, "Char"),
            Ty::Text => write!(f, "String"),
            Ty::Tag(name, payload) if **payload == Ty::UNIT => write!(f, "#{name}"),
            Ty::Tag(name, payload) => write!(f, "#{name}({payload})"),
            Ty::Tuple(items) => write!(f, "({})", commas(items)),
            Ty::List(item) => write!(f, "List[{item}]"),
            Ty::Map(key, value) => write!(f, "Map[{key}, {value}]"),
            Ty::Union(alternatives) => write!(f, "({})", unordered(" | ", alternatives)),
            Ty::Record(members) => {
                write!(
                    f,
                    "{{ {} }}",
                    unordered(", ", members.iter().map(|(label, ty)| format!("{label}: {ty}")))
                )
            }
            Ty::Function(param, result) => write!(f, "({param} -> {result})"),
            Ty::Generic { needs_data, param, result } => {
                write!(
                    f,
                    "({} -> {} -> {result})",
                    quantifier(*needs_data),
                    generic_param(param.as_deref())
                )
            }
            Ty::Recursive { name, .. } => write!(f, "{name}"),
            Ty::Itself => unreachable!("a recursive type is unfolded before its parts are written"),
        }
    }
}

pub fn quantifier(needs_data: bool) -> &'static str {
    if needs_data { "[A: Data]" } else { "[A]" }
}

pub fn generic_param(param: Option<&Ty>) -> String {
    param.map_or("A".to_owned(), Ty::to_string)
}

impl Ty {
    pub const UNIT: Ty = Ty::Tuple(Vec::new());
    pub const TOP: Ty = Ty::Record(Vec::new());

    pub fn tag(name: &str, payload: Ty) -> Ty {
        Ty::Tag(name.to_owned(), payload.into())
    }

    pub fn function(param: &Ty, result: &Ty) -> Ty {
        Ty::Function(param.clone().into(), result.clone().into())
    }

    pub fn bool() -> Ty {
        Ty::Union(vec![Ty::tag("true", Ty::UNIT), Ty::tag("false", Ty::UNIT)])
    }

    pub fn is_negative(&self) -> bool {
        matches!(self, Ty::Record(_) | Ty::Function(..) | Ty::Generic { .. })
    }

    /// Whether a value of this type can be written as one clause or more, without type parameters.
    pub fn has_clauses(&self) -> bool {
        matches!(self, Ty::Record(_) | Ty::Function(..)) && *self != Ty::TOP
    }

    pub fn is_data(&self) -> bool {
        !matches!(self, Ty::Function(..) | Ty::Generic { .. })
            && self.parts().into_iter().all(Ty::is_data)
    }

    pub fn holds_top(&self) -> bool {
        *self == Ty::TOP || self.parts().into_iter().any(Ty::holds_top)
    }

    /// The types just inside this one, apart from parameters and keys.
    pub fn parts(&self) -> Vec<&Ty> {
        match self {
            Ty::Int | Ty::Float | Ty::Char | Ty::Text | Ty::Recursive { .. } | Ty::Itself => vec![],
            Ty::Tag(_, inner) | Ty::List(inner) | Ty::Map(_, inner) => vec![inner],
            Ty::Function(_, result) | Ty::Generic { result, .. } => vec![result],
            Ty::Tuple(items) | Ty::Union(items) => items.iter().collect(),
            Ty::Record(members) => members.iter().map(|(_, ty)| ty).collect(),
        }
    }

    /// This type with each of its [`Ty::parts`] replaced.
    pub fn map_parts(&self, mut replace: impl FnMut(&Ty) -> Ty) -> Ty {
        let mut copy = self.clone();
        match &mut copy {
            Ty::Int | Ty::Float | Ty::Char | Ty::Text | Ty::Recursive { .. } | Ty::Itself => {}
            Ty::Tag(_, inner) | Ty::List(inner) | Ty::Map(_, inner) => **inner = replace(inner),
            Ty::Function(_, result) | Ty::Generic { result, .. } => **result = replace(result),
            Ty::Tuple(items) | Ty::Union(items) => *items = items.iter().map(replace).collect(),
            Ty::Record(members) => {
                for (_, member) in members {
                    *member = replace(member);
                }
            }
        }
        copy
    }

    /// The union that a recursive type stands for. Any other type stands for itself.
    pub fn unfolded(&self) -> Ty {
        match self {
            Ty::Recursive { alternatives, .. } => {
                Ty::Union(alternatives.clone()).recurring_at(self)
            }
            _ => self.clone(),
        }
    }

    fn recurring_at(&self, whole: &Ty) -> Ty {
        if *self == Ty::Itself {
            whole.clone()
        } else {
            self.map_parts(|part| part.recurring_at(whole))
        }
    }

    /// Whether no other of `alternatives` has the same constructor as this one of them.
    pub fn stands_out_in(&self, alternatives: &[Ty]) -> bool {
        let is_alike = |other: &&Ty| match (self, other) {
            (Ty::Tag(name, _), Ty::Tag(other, _)) => name == other,
            (Ty::Tuple(items), Ty::Tuple(others)) => items.len() == others.len(),
            _ => self == *other,
        };
        alternatives.iter().filter(is_alike).count() == 1
    }
}

/// What a random type may hold.
#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Any,
    Data,
}

impl Generator {
    pub fn ty(&mut self, depth: usize) -> Ty {
        self.ty_of(Sort::Any, depth)
    }

    /// As often a primitive as not, which is where taking an argument for an object does most harm.
    pub fn param(&mut self) -> Ty {
        let depth = self.pick(&[0, 0, 1, 2]);
        self.ty(depth)
    }

    pub fn data(&mut self, depth: usize) -> Ty {
        self.ty_of(Sort::Data, depth)
    }

    fn ty_of(&mut self, sort: Sort, depth: usize) -> Ty {
        let inner = depth.saturating_sub(1);
        self.part(|g| match g.below(if depth == 0 { 5 } else { 16 }) {
            4 | 13..=15 if g.has(Feature::RareTypes) => g.rare(sort, depth),
            1..=11 if depth > 0 && g.has(Feature::NestedRecords) => g.record(sort, inner),
            0 | 1 | 4 => Ty::Int,
            2 => Ty::Float,
            3 => Ty::Text,
            5 => Ty::Tuple((0..g.pick(&[0, 2, 2, 3])).map(|_| g.ty_of(sort, inner)).collect()),
            6 => Ty::List(g.ty_of(sort, inner).into()),
            7 | 8 => Ty::Union(g.alternatives(sort, inner)),
            _ if sort == Sort::Data => g.record(sort, inner),
            _ => g.negative(depth),
        })
    }

    fn rare(&mut self, sort: Sort, depth: usize) -> Ty {
        match self.below(if depth == 0 { 4 } else { 12 }) {
            0 => Ty::Char,
            1 => Ty::bool(),
            2 => Ty::TOP,
            3..=5 => {
                // The engines have forms of their own for the tags that mean something to the
                // language.
                let names = self.pick(&[
                    ["true", "false"],
                    ["true", "false"],
                    ["some", "none"],
                    ["ok", "err"],
                ]);
                Ty::Union(
                    names.map(|name| self.tag_or_label(name, sort, depth.saturating_sub(1))).into(),
                )
            }
            6 => Ty::Map(self.data(depth - 1).into(), self.ty_of(sort, depth - 1).into()),
            7 => self.recursive(),
            8..=10 if sort == Sort::Any => {
                let result = self.ty(depth - 1);
                self.generic(result)
            }
            _ => self.variants(sort, depth - 1),
        }
    }

    pub fn generic(&mut self, result: Ty) -> Ty {
        let param = self.one_in(3).then(|| self.data(0).into());
        Ty::Generic { needs_data: self.one_in(2), param, result: result.into() }
    }

    /// A union of tuples that only their last position tells apart.
    pub fn variants(&mut self, sort: Sort, depth: usize) -> Ty {
        let mut variant = |name: &str| {
            let first =
                if self.one_in(4) { self.ty_of(sort, depth) } else { self.record(sort, depth) };
            Ty::Tuple(vec![first, Ty::tag(name, Ty::UNIT)])
        };
        Ty::Union(vec![variant("p"), variant("q"), variant("r")])
    }

    pub fn recursive(&mut self) -> Ty {
        let mut alternatives = vec![Ty::tag("leaf", self.data(0))];
        for name in ["p", "q", "r"] {
            let payload = match self.below(6) {
                0 => Ty::Itself,
                1 => Ty::Tuple(vec![Ty::Itself, Ty::Itself]),
                2 => Ty::Tuple(vec![self.data(0), Ty::Itself]),
                3 => Ty::List(Ty::Itself.into()),
                4 => Ty::Record(vec![("a".to_owned(), Ty::Itself), ("b".to_owned(), self.data(0))]),
                _ => self.data(0),
            };
            alternatives.push(Ty::tag(name, payload));
        }
        self.declare(alternatives)
    }

    pub fn declare(&mut self, alternatives: Vec<Ty>) -> Ty {
        let ty = Ty::Recursive { name: format!("T{}", self.number()), alternatives };
        self.aliases += &format!("type {ty} = {}\n", ty.unfolded());
        ty
    }

    pub fn alternatives(&mut self, sort: Sort, depth: usize) -> Vec<Ty> {
        let mut forms: Vec<usize> =
            (0..if self.has(Feature::RareTypes) { 13 } else { 9 }).collect();
        let count = 2 + self.below(3);
        let alternative = |_| match forms.remove(self.below(forms.len())) {
            0 => Ty::Int,
            1 => Ty::Text,
            2 => Ty::Float,
            3 => Ty::tag("p", self.ty_of(sort, depth)),
            4 => Ty::tag("q", Ty::UNIT),
            5 => Ty::tag("r", Ty::Tuple(vec![Ty::Int, self.ty_of(sort, depth)])),
            6 => Ty::tag("r", Ty::Tuple(vec![Ty::Text, Ty::Int])),
            7 => Ty::Tuple(vec![Ty::tag("p", Ty::Int), self.ty_of(sort, depth)]),
            8 => Ty::Tuple(vec![Ty::Float, Ty::Int]),
            9 => Ty::List(self.ty_of(sort, depth).into()),
            10 => self.tag_or_label("true", sort, depth),
            11 => self.tag_or_label("false", sort, depth),
            _ => self.tag_or_label("some", sort, depth),
        };
        (0..count).map(alternative).collect()
    }

    fn tag_or_label(&mut self, name: &str, sort: Sort, depth: usize) -> Ty {
        Ty::tag(name, if self.below(2) == 0 { Ty::UNIT } else { self.ty_of(sort, depth) })
    }

    pub fn negative(&mut self, depth: usize) -> Ty {
        let inner = depth.saturating_sub(1);
        if depth > 0 && self.below(5) > 2 {
            let result = if self.below(3) == 0 { self.ty(inner) } else { self.negative(inner) };
            return Ty::function(&self.ty(inner), &result);
        }
        self.record(Sort::Any, inner)
    }

    pub fn record(&mut self, sort: Sort, depth: usize) -> Ty {
        let mut labels = vec!["a", "b", "c", "d"];
        let count =
            if self.has(Feature::NestedRecords) { 1 + self.below(2) } else { 2 + self.below(2) };
        let member = |_| {
            let common = labels.remove(self.below(labels.len())).to_owned();
            let label = if self.has(Feature::OwnLabels) { self.fresh_label() } else { common };
            (label, self.ty_of(sort, depth))
        };
        Ty::Record((0..count).map(member).collect())
    }
}
