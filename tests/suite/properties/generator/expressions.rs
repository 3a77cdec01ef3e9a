//! A random expression of a given type, rich in merges, hiding, wide merges, unions, generics and effects.

use super::Generator;
use super::orders::unordered;
use super::types::Ty;

impl Generator {
    pub fn expr(&mut self, ty: &Ty, depth: usize) -> String {
        let known: Vec<String> = self.scope.iter().filter(|(_, own)| own == ty).map(|(name, _)| name.clone()).collect();
        if !known.is_empty() && self.below(if depth == 0 { 4 } else { 2 }) > 0 {
            return self.pick(&known);
        }
        let Some(depth) = depth.checked_sub(1) else { return format!("({} : {ty})", self.introduce(ty, 0)) };
        let text = match (self.below(23), self.halves(ty)) {
            (0..=7, Some([a, b])) => self.merge(ty, &a, &b, depth),
            (8 | 9, _) => format!("note({}, {})", self.below(1000), self.expr(ty, depth)),
            (10 | 11, _) => format!("opaque({})", self.expr(ty, depth)),
            (12, _) => format!("later(2, fn() => {})", self.expr(ty, depth)),
            (13, _) => {
                let (test, yes) = (self.expr(&Ty::Int, 1), self.expr(ty, depth));
                format!("if {test} % 2 == 0 {{ {yes} }} else {{ {} }}", self.expr(ty, depth / 2))
            }
            (14, _) => {
                let alternatives = self.alternatives(1);
                let subject = self.expr(&Ty::Union(alternatives.clone()), depth);
                let arm = |one: &Ty| self.with(one.clone(), |g, x| format!("{x}: {one} => {}", g.expr(ty, depth / 2)));
                format!("match {subject} {{ {} }}", unordered(", ", alternatives.iter().map(arm)))
            }
            (15, _) => {
                let bound = self.ty(2);
                let (value, keyword) = (self.expr(&bound, depth), self.pick(&["let", "var"]));
                self.with(bound, |g, x| format!("{{ {keyword} {x} = {value}; {} }}", g.expr(ty, depth)))
            }
            (16 | 17, _) => {
                let param = self.ty(1);
                let function = Ty::Function(param.clone().into(), ty.clone().into());
                let holder = Ty::Record(vec![("a", function), ("b", Ty::Int)]);
                format!("{}.a({})", self.expr(&holder, depth), self.expr(&param, depth))
            }
            (18..=21, _) if ty.is_negative() => self.by_clauses(ty, depth),
            _ => self.introduce(ty, depth),
        };
        format!("({text} : {ty})")
    }

    fn merge(&mut self, ty: &Ty, a: &Ty, b: &Ty, depth: usize) -> String {
        let (left, right) = (self.expr(a, depth), self.expr(b, depth));
        match (self.below(11), ty) {
            (0, _) => format!("mix[{a}, {b}]({left}, {right})"),
            // The left side has all that the right has, hidden or replaced.
            (1, _) => format!("({left} || {} : {a}) || {right}", self.expr(b, depth)),
            (2, Ty::Record(_)) => format!("{} with {right}", self.expr(ty, depth)),
            // A side whose argument type no call has must never run.
            (3, Ty::Function(_, result)) if matches!(**result, Ty::Record(_)) => {
                let idle = "fn(x: { z: Int }) => { let n = x.z; { z = n + 1 } }".to_owned();
                self.bound([left, idle, right], |names| unordered(" || ", names))
            }
            (4 | 5, Ty::Record(_)) => {
                let members = |ty: &Ty, from: &str| {
                    let Ty::Record(members) = ty else { unreachable!() };
                    unordered(", ", members.iter().map(|(label, ty)| format!("{label}: {ty} = {from}.{label}")))
                };
                let first = format!("trait {{ let own = {left}, {}, hidden: {b} = {right} }}", members(a, "own"));
                let second = format!("trait requires {{ hidden: {b} }} {{ {} }}", members(b, "self.hidden"));
                format!("new {}", unordered(" || ", [first, second]))
            }
            (6..=9, _) => self.bound([left, right], |names| unordered(" || ", names)),
            _ => format!("{left} || {right}"),
        }
    }

    fn introduce(&mut self, ty: &Ty, depth: usize) -> String {
        let two = |g: &mut Self, operators: &[&str]| {
            format!("{} {} {}", g.expr(ty, depth - 1), g.pick(operators), g.expr(ty, depth - 1))
        };
        match ty {
            Ty::Int if depth > 0 => two(self, &["+", "-", "+", "-", "%"]),
            Ty::Int => self.pick(&["0", "1", "2", "7", "-3", "4611686018427387904", "-4611686018427387000"]).to_owned(),
            Ty::Float if depth > 0 => two(self, &["+", "*", "/"]),
            Ty::Float => self.pick(&["0.0", "-0.0", "1.5", "-2.0", "1e300", "1e-200"]).to_owned(),
            Ty::Text if depth > 0 => {
                let shown = Some(self.ty(2)).filter(Ty::is_data).unwrap_or(Ty::Int);
                let (a, b) = (self.expr(&shown, depth - 1), self.expr(&shown, depth - 1));
                format!("show({a} {} {b})", self.pick(&["==", "<", ">="]))
            }
            Ty::Text => format!("\"s{}\"", self.below(3)),
            Ty::Tag(name, payload) => format!("#{name}({})", self.expr(payload, depth)),
            Ty::Tuple(items) => {
                format!("({})", items.iter().map(|item| self.expr(item, depth)).collect::<Vec<_>>().join(", "))
            }
            Ty::List(item) => {
                format!("[{}]", (0..self.below(3)).map(|_| self.expr(item, depth)).collect::<Vec<_>>().join(", "))
            }
            Ty::Union(alternatives) => {
                let chosen = self.pick(alternatives);
                self.expr(&chosen, depth)
            }
            Ty::Record(members) => {
                let values: Vec<String> = members.iter().map(|(_, ty)| self.expr(ty, depth)).collect();
                let fields = |values: Vec<String>, [dot, arrow]: [&str; 2]| -> Vec<String> {
                    members
                        .iter()
                        .zip(values)
                        .map(|((label, _), value)| format!("{dot}{label} {arrow} {value}"))
                        .collect()
                };
                match self.below(4) {
                    0 => format!("{{ {} }}", fields(values, ["", "="]).join(", ")),
                    1 => self.bound(values, |names| format!("{{ {} }}", unordered(", ", fields(names, ["", "="])))),
                    _ => format!("fn {{ {} }}", unordered(", ", fields(values, [".", "=>"]))),
                }
            }
            Ty::Function(param, result) => {
                self.with(*param.clone(), |g, x| format!("fn({x}: {param}) => {}", g.expr(result, depth)))
            }
        }
    }

    /// Computes `values` first, so that `body` may use them in any order without moving their effects.
    fn bound(&mut self, values: impl IntoIterator<Item = String>, body: impl FnOnce(Vec<String>) -> String) -> String {
        let (mut names, mut bindings) = (vec![], String::new());
        for value in values {
            let name = self.name();
            bindings += &format!("let {name} = {value}; ");
            names.push(name);
        }
        format!("{{ {bindings}{} }}", body(names))
    }
}
