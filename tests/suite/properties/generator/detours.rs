//! Ways round that give a value back as it was, at the type that it had. Each takes some work of
//! the checker's.

use super::orders::unordered;
use super::types::Ty;
use super::{Feature, Generator, commas};

impl Generator {
    pub fn detour(&mut self, value: &str, ty: &Ty) -> String {
        let text = match (self.below(16), ty) {
            (1 | 2, Ty::Record(_)) => self.extended(value),
            (1..=5, Ty::Union(_) | Ty::Recursive { .. }) if self.has(Feature::Rests) => {
                self.through_rest(value, ty)
            }
            (3..=5, _) if self.has(Feature::Intersections) => self.through_intersection(value, ty),
            (6..=9, Ty::Union(_) | Ty::Recursive { .. }) if self.has(Feature::GenericClauses) => {
                self.through_clauses(value, ty)
            }
            (9 | 10, _) if self.has(Feature::InferenceFromMerges) => {
                self.through_merged_function(value, ty)
            }
            (3..=5, _) if self.has(Feature::Pools) => self.through_pool(value, ty),
            (6..=8, _) if self.has(Feature::Pools) => self.through_this(value, ty),
            (11, _) => format!("later(2, fn() => {value})"),
            (12 | 13, _) => self.through_items(value, ty),
            (14 | 15, _) => self.through_jumps(value, ty),
            _ => format!("opaque({value})"),
        };
        format!("({text} : {ty})")
    }

    /// The record `value`, with one more member.
    pub fn extended(&mut self, value: &str) -> String {
        let label = self.fresh_label();
        self.extended_by(value, &label)
    }

    /// The record `value`, with a member `label` that is 1.
    pub fn extended_by(&mut self, value: &str, label: &str) -> String {
        let extra = format!("({{ {label} = 1 }})");
        match self.below(4) {
            0 | 1 => format!("({})", unordered(" || ", [value, &extra])),
            2 => format!("({value} with {extra})"),
            _ => format!("mix({value}, {extra})"),
        }
    }

    pub fn through_intersection(&mut self, value: &str, ty: &Ty) -> String {
        let (x, intersection) = (self.name(), self.as_intersection(ty, 3));
        format!("{{ let {x}: {intersection} = {value}; {} }}", self.rebuilt(&x, ty))
    }

    /// Takes `value` apart as a `ty`, and puts it together again.
    fn rebuilt(&mut self, value: &str, ty: &Ty) -> String {
        match ty {
            Ty::Int => format!("{value} + 0"),
            Ty::Text => format!("{value} ++ \"\""),
            Ty::Record(members) if !members.is_empty() => {
                let field = |(label, ty): &(String, Ty)| {
                    format!("{label} = {}", self.rebuilt(&format!("{value}.{label}"), ty))
                };
                format!("{{ {} }}", commas(members.iter().map(field)))
            }
            Ty::Tag(..) | Ty::Tuple(_) => {
                format!("match {value} {{ {} }}", self.rebuilding_arm(ty))
            }
            Ty::Union(alternatives) => {
                let arm = |one: &Ty| match one {
                    Ty::Tag(..) | Ty::Tuple(_) if one.stands_out_in(alternatives) => {
                        self.rebuilding_arm(one)
                    }
                    _ => format!("x: {one} => x"),
                };
                format!("match {value} {{ {} }}", unordered(", ", alternatives.iter().map(arm)))
            }
            _ => value.to_owned(),
        }
    }

    fn rebuilding_arm(&mut self, ty: &Ty) -> String {
        let head = if let Ty::Tag(name, _) = ty { format!("#{name}") } else { String::new() };
        let names: Vec<String> = ty.parts().iter().map(|_| self.name()).collect();
        let parts = names.iter().zip(ty.parts()).map(|(name, part)| self.rebuilt(name, part));
        format!("{head}({}) => {head}({})", commas(&names), commas(parts))
    }

    /// Passes the union `value` to a function with a clause for each alternative, generic where
    /// that can be.
    pub fn through_clauses(&mut self, value: &str, ty: &Ty) -> String {
        let (name, union) = (self.name(), ty.unfolded());
        let Ty::Union(alternatives) = &union else { return value.to_owned() };
        let mut clauses = vec![];
        for alternative in alternatives {
            let mut params = vec![];
            let is_generic = alternative.stands_out_in(alternatives) && !self.one_in(4);
            let pattern = if is_generic {
                self.abstracted(alternative, &mut params)
            } else {
                alternative.to_string()
            };
            let params =
                if params.is_empty() { String::new() } else { format!("[{}]", commas(params)) };
            let result = if self.one_in(2) { format!(": {pattern}") } else { String::new() };
            clauses.push(format!("fn {name}{params}(x: {pattern}){result} = x"));
        }
        format!("{{ {}; {name}({value}) }}", unordered("; ", clauses))
    }

    /// The text of `ty`, with a new one of `params` for each type under its constructor.
    fn abstracted(&mut self, ty: &Ty, params: &mut Vec<String>) -> String {
        let mut param = || {
            params.push(format!("P{}", self.number()));
            params[params.len() - 1].clone()
        };
        match ty {
            Ty::Tag(name, payload) if **payload != Ty::UNIT => format!("#{name}({})", param()),
            Ty::Tuple(items) => format!("({})", commas(items.iter().map(|_| param()))),
            Ty::List(_) => format!("List[{}]", param()),
            _ => ty.to_string(),
        }
    }

    /// Has type arguments inferred from a function that is merged with a record.
    pub fn through_merged_function(&mut self, value: &str, ty: &Ty) -> String {
        let (x, label, member) = (self.name(), self.fresh_label(), self.data(1));
        let other = self.value(&member);
        // The tuple tells the argument from a label.
        let function = format!("(fn(x: {ty}, _: Int) => x)");
        let sides = unordered(
            " || ",
            [function, format!("({{ {label} = {} }})", self.known(&other, &member, 0))],
        );
        format!("{{ let {x} = apply({sides}, ({value}, 0)); {x} }}")
    }
}
