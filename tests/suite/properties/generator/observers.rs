//! Statements that use every part of a value.

use super::Generator;
use super::orders::unordered;
use super::types::Ty;

impl Generator {
    /// A statement that prints all of `value`, or how it compares with another.
    pub fn observe(&mut self, value: &str, ty: &Ty) -> String {
        self.part(|g| match (g.below(8), ty) {
            (0..=2, _) if ty.is_data() => format!("print({value})"),
            (3 | 4, Ty::Record(_)) => {
                let extended = g.extended(value);
                g.observe(&extended, ty)
            }
            (5, _) => {
                let returned = g.detour(value, ty);
                g.observe(&returned, ty)
            }
            // The value may have gained members, which a comparison would refuse to ignore.
            (6, _) if ty.is_data() => {
                format!("print({})", g.comparison(&format!("({value} : {ty})"), ty, 2))
            }
            _ => g.take_apart(value, ty, &mut Self::observe),
        })
    }

    /// A statement that does what `visit` writes with each immediate part of `value`, taking some
    /// members twice.
    pub fn take_apart(
        &mut self,
        value: &str,
        ty: &Ty,
        visit: &mut dyn FnMut(&mut Self, &str, &Ty) -> String,
    ) -> String {
        let x = self.name();
        match ty {
            Ty::Int | Ty::Float | Ty::Char | Ty::Text | Ty::Recursive { .. } | Ty::Itself => {
                format!("print({value})")
            }
            Ty::Record(members) if members.is_empty() => format!("print({value})"),
            Ty::Map(_, item) => {
                format!("for {x} in map.values({value}) {{ {} }}", visit(self, &x, item))
            }
            Ty::Tag(name, payload) => {
                format!("{{ let #{name}({x}) = {value}; {} }}", visit(self, &x, payload))
            }
            Ty::List(item) => format!("for {x} in {value} {{ {} }}", visit(self, &x, item)),
            Ty::Tuple(items) => {
                let names: Vec<String> = items.iter().map(|_| self.name()).collect();
                let each: Vec<String> =
                    names.iter().zip(items).map(|(name, ty)| visit(self, name, ty)).collect();
                format!("{{ let ({}) = {value}; {} }}", names.join(", "), each.join("; "))
            }
            Ty::Union(alternatives) if self.one_in(2) => {
                let clause = |one: &Ty| match one {
                    Ty::Tag(_, payload) if **payload == Ty::UNIT => {
                        format!("({one}) => print(\"{one}\")")
                    }
                    Ty::Tag(name, payload) if self.one_in(2) => {
                        format!("(#{name}(_: {payload})) => print(\"{name}\")")
                    }
                    Ty::Tag(name, payload) => {
                        format!("(#{name}({x}: {payload})) => {}", visit(self, &x, payload))
                    }
                    _ => format!("({x}: {one}) => {}", visit(self, &x, one)),
                };
                format!(
                    "({value} |> fn {{ {} }})",
                    unordered(", ", alternatives.iter().map(clause))
                )
            }
            Ty::Union(alternatives) => {
                let arms = alternatives
                    .iter()
                    .map(|one| format!("{x}: {one} => {}", visit(self, &x, one)));
                format!("match {value} {{ {} }}", unordered(", ", arms))
            }
            Ty::Record(members) => {
                let again = self.pick(members);
                let each = members
                    .iter()
                    .chain([&again])
                    .map(|(label, ty)| visit(self, &format!("{x}.{label}"), ty));
                format!("{{ let {x} = {value}; {} }}", each.collect::<Vec<_>>().join("; "))
            }
            Ty::Function(..) | Ty::Generic { .. } => {
                let Some(call) = self.call(value, ty, 1) else { unreachable!() };
                visit(self, &call.text, &call.ty)
            }
        }
    }
}
