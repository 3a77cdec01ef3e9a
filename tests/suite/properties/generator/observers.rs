//! Statements that use every part of a value.

use super::Generator;
use super::orders::unordered;
use super::types::Ty;

impl Generator {
    /// A statement that prints all of `value`.
    pub fn observe(&mut self, value: &str, ty: &Ty) -> String {
        match ty {
            Ty::Int | Ty::Float | Ty::Text => format!("print({value})"),
            _ if ty.is_data() && self.below(4) > 0 => format!("print({value})"),
            _ => self.take_apart(value, ty, &mut Self::observe),
        }
    }

    /// A statement that does what `visit` writes with each immediate part of `value`, taking some members twice.
    pub fn take_apart(
        &mut self,
        value: &str,
        ty: &Ty,
        visit: &mut dyn FnMut(&mut Self, &str, &Ty) -> String,
    ) -> String {
        let x = self.name();
        match ty {
            Ty::Int | Ty::Float | Ty::Text => format!("print({value})"),
            Ty::Tag(name, payload) => format!("{{ let #{name}({x}) = {value}; {} }}", visit(self, &x, payload)),
            Ty::List(item) => format!("for {x} in {value} {{ {} }}", visit(self, &x, item)),
            Ty::Tuple(items) => {
                let names: Vec<String> = items.iter().map(|_| self.name()).collect();
                let each: Vec<String> = names.iter().zip(items).map(|(name, ty)| visit(self, name, ty)).collect();
                format!("{{ let ({}) = {value}; {} }}", names.join(", "), each.join("; "))
            }
            Ty::Union(alternatives) => {
                let arms = alternatives.iter().map(|one| format!("{x}: {one} => {}", visit(self, &x, one)));
                format!("match {value} {{ {} }}", unordered(", ", arms))
            }
            Ty::Record(members) => {
                let again = self.pick(members);
                let each = members.iter().chain([&again]).map(|(label, ty)| visit(self, &format!("{x}.{label}"), ty));
                format!("{{ let {x} = {value}; {} }}", each.collect::<Vec<_>>().join("; "))
            }
            Ty::Function(param, result) => {
                let call = format!("{value}({})", self.expr(param, 2));
                visit(self, &call, result)
            }
        }
    }
}
