//! Functions that are generic in the rest of a union.

use super::Generator;
use super::orders::unordered;
use super::types::Ty;

/// A function of a union, which gives the position of the alternative that it names, or -1.
pub struct Sorter {
    /// An expression for it.
    pub text: String,
    /// Some alternatives of the union. The others are its rest.
    pub named: Vec<Ty>,
}

impl Generator {
    /// There is none if every constructor is in several of the `alternatives`.
    pub fn sorter(&mut self, alternatives: &[Ty]) -> Option<Sorter> {
        let mut named: Vec<Ty> =
            alternatives.iter().filter(|one| one.stands_out_in(alternatives)).cloned().collect();
        named.retain(|_| !self.one_in(3));
        if named.is_empty() {
            return None;
        }
        let others = alternatives.iter().filter(|one| !named.contains(one));
        let rest = others.fold("Never".to_owned(), |rest, one| format!("{rest} | {one}"));
        let known = unordered(" | ", &named);
        let clauses = |pattern: fn(&str) -> String| -> Vec<String> {
            let own = named.iter().enumerate().map(|(at, ty)| (ty.to_string(), at as i64));
            let all = own.chain([("R".to_owned(), -1)]);
            all.map(|(ty, at)| format!("{} => {at}", pattern(&ty))).collect()
        };
        let plain = clauses(|ty| format!("(_: {ty})"));
        let sides = plain.iter().map(|clause| format!("opaque(fn{clause})"));
        let body = match self.below(5) {
            0 => format!("match x {{ {} }}", unordered(", ", &plain)),
            1 => format!("(fn {{ {} }})(x)", unordered(", ", &plain)),
            2 => format!("({})(x)", unordered(" || ", sides)),
            3 => {
                let nested = clauses(|ty| format!("(#in(_: {ty}), _: Int)"));
                format!("opaque(fn {{ {} }})(#in(x), 0)", unordered(", ", nested))
            }
            _ => {
                let own = unordered(", ", &plain[..named.len()]);
                format!("((fn(_: {known} | R) => -1) with fn {{ {own} }})(x)")
            }
        };
        let name = self.name();
        let argument = if self.one_in(2) { String::new() } else { format!("[{rest}]") };
        let whole = unordered(" | ", alternatives);
        let text = format!(
            "{{ fn {name}[R - {known}](x: {known} | R): Int = {body}; fn(x: {whole}) => {name}{argument}(x) }}"
        );
        Some(Sorter { text, named })
    }

    /// Prints which clause the union `value` reaches, and gives it back.
    pub fn through_rest(&mut self, value: &str, ty: &Ty) -> String {
        let Ty::Union(alternatives) = ty.unfolded() else { return value.to_owned() };
        let Some(sorter) = self.sorter(&alternatives) else { return value.to_owned() };
        let x = self.name();
        format!("{{ let {x}: {ty} = {value}; print(({})({x})); {x} }}", sorter.text)
    }
}
