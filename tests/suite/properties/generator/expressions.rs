//! A random expression of a given type.
//!
//! Invariant: the type that the checker infers for it is equivalent to the given one, and it can
//! take a frame.

use super::orders::unordered;
use super::types::{Sort, Ty, generic_param, quantifier};
use super::{Feature, Generator, Variable, commas};

impl Generator {
    pub fn expr(&mut self, ty: &Ty, depth: usize) -> String {
        self.part(|g| {
            let mut known = g.reachable();
            known.retain(|variable| variable.ty == *ty);
            if g.below(if depth == 0 { 4 } else { 2 }) > 0 && !known.is_empty() {
                return g.pick(&known).text;
            }
            if depth == 0 { g.introduce(ty, 0) } else { g.compound(ty, depth - 1) }
        })
    }

    fn compound(&mut self, ty: &Ty, depth: usize) -> String {
        let form = self.below(36);
        let text = match form {
            1..=8 if let Some([a, b]) = self.halves(ty) => return self.merge(ty, &a, &b, depth),
            9 | 10 if self.has(Feature::Effects) => {
                format!("note({}, {})", self.number(), self.expr(ty, depth))
            }
            11 | 12 if self.has(Feature::Failures) => {
                format!("risk({}, {})", 1 + self.below(3), self.expr(ty, depth))
            }
            13 if self.has(Feature::Failures) => {
                let (risky, fallback) = (self.expr(ty, depth), self.expr(ty, 0));
                format!("match guard(fn() => {risky}) {{ #some(x) => x, #none => {fallback} }}")
            }
            14..=16 => {
                let inner = self.expr(ty, depth);
                return self.detour(&inner, ty);
            }
            17 => self.branches(ty, [ty, ty], depth),
            18 => self.typed_match(ty, depth),
            19 => {
                let bound = self.ty(2);
                let (value, keyword) = (self.expr(&bound, depth), self.pick(&["let", "var"]));
                self.with(bound, |g, x| {
                    format!("{{ {keyword} {x} = {value}; {} }}", g.expr(ty, depth))
                })
            }
            20 => {
                let param = self.ty(1);
                let holder = Ty::Record(vec![
                    ("a".to_owned(), Ty::function(&param, ty)),
                    ("b".to_owned(), Ty::Int),
                ]);
                format!("{}.a({})", self.expr(&holder, depth), self.expr(&param, depth))
            }
            21 | 22 => return self.use_variable(ty, depth),
            23..=25 if ty.has_clauses() => self.by_clauses(ty, depth),
            26..=28 if ty.is_negative() => return self.shares(ty, depth),
            29..=32 if self.has(Feature::Knots) && ty.has_clauses() => self.knot(ty, depth),
            33 | 34 if self.has(Feature::Joins) => self.join(ty, depth),
            _ => return self.introduce(ty, depth),
        };
        format!("({text} : {ty})")
    }

    /// The variables, latest first, and the members that labels alone reach in them.
    pub fn reachable(&self) -> Vec<Variable> {
        let (mut found, mut pending) = (vec![], self.scope.clone());
        while let Some(variable) = pending.pop() {
            if let Ty::Record(members) = &variable.ty {
                for (label, ty) in members {
                    pending.push(Variable {
                        text: format!("{}.{label}", variable.text),
                        ty: ty.clone(),
                    });
                }
            }
            found.push(variable);
        }
        found
    }

    /// Calls a function that is in scope, or reads a member, on the way to a `ty`.
    pub fn use_variable(&mut self, ty: &Ty, depth: usize) -> String {
        let mut near = self.reachable();
        near.truncate(6);
        if near.is_empty() {
            return self.expr(ty, depth);
        }
        let mut used = self.pick(&near);
        while let Some(call) = self.call(&used.text, &used.ty, 0) {
            used = call;
        }
        self.with(used.ty, |g, x| format!("({{ let {x} = {}; {} }})", used.text, g.expr(ty, depth)))
    }

    /// A call of `function`, if that is what it is.
    pub fn call(&mut self, function: &str, ty: &Ty, depth: usize) -> Option<Variable> {
        match ty {
            Ty::Function(param, result) => Some(Variable {
                text: format!("{function}({})", self.expr(param, depth)),
                ty: *result.clone(),
            }),
            Ty::Generic { needs_data, param, result } => {
                let instance = if *needs_data { self.data(1) } else { self.ty(1) };
                let text = format!(
                    "{function}[{instance}]({})",
                    self.expr(param.as_deref().unwrap_or(&instance), depth)
                );
                Some(Variable { text, ty: *result.clone() })
            }
            _ => None,
        }
    }

    fn branches(&mut self, ty: &Ty, [yes, no]: [&Ty; 2], depth: usize) -> String {
        let test = self.expr(&Ty::Int, usize::from(*ty != Ty::Int));
        format!(
            "if {test} % 2 == 0 {{ {} }} else {{ {} }}",
            self.expr(yes, depth),
            self.expr(no, depth / 2)
        )
    }

    /// Branches of different types, in a place that expects none.
    fn join(&mut self, ty: &Ty, depth: usize) -> String {
        let [yes, no] = [(); 2].map(|()| self.narrowing(ty, true));
        let (name, branches) = (self.name(), self.branches(ty, [&yes, &no], depth));
        match self.one_in(2) {
            true => format!("{{ fn {name}() = {branches}; {name}() }}"),
            false => format!("{{ let {name} = {branches}; {name} }}"),
        }
    }

    fn typed_match(&mut self, ty: &Ty, depth: usize) -> String {
        let alternatives = self.alternatives(Sort::Any, 1);
        let subject = self.expr(&Ty::Union(alternatives.clone()), depth);
        let arm = |one: &Ty| {
            self.with(one.clone(), |g, x| format!("{x}: {one} => {}", g.expr(ty, depth / 2)))
        };
        format!("match {subject} {{ {} }}", unordered(", ", alternatives.iter().map(arm)))
    }

    pub fn introduce(&mut self, ty: &Ty, depth: usize) -> String {
        let two = |g: &mut Self, operators: &[&str]| {
            format!("({} {} {})", g.expr(ty, depth - 1), g.pick(operators), g.expr(ty, depth - 1))
        };
        match ty {
            Ty::Int if depth > 0 => two(self, &["+", "-", "+", "-", "%"]),
            Ty::Int => self
                .pick(&[
                    "0",
                    "1",
                    "2",
                    "7",
                    "(-3)",
                    "4611686018427387904",
                    "(-4611686018427387000)",
                ])
                .to_owned(),
            Ty::Float if depth > 0 => two(self, &["+", "*", "/"]),
            Ty::Float => {
                self.pick(&["0.0", "(-0.0)", "1.5", "(-2.0)", "1e300", "1e-200"]).to_owned()
            }
            Ty::Char => self.pick(&["'a'", "'b'", "'🎀'"]).to_owned(),
            Ty::Text if depth > 0 => {
                let compared = self.data(2);
                let left = self.expr(&compared, depth - 1);
                self.comparison(&left, &compared, depth - 1)
            }
            Ty::Text => format!("\"s{}\"", self.below(3)),
            Ty::Tag(name, payload) if **payload == Ty::UNIT => format!("(#{name})"),
            Ty::Tag(name, payload) => format!("#{name}({})", self.expr(payload, depth)),
            Ty::Tuple(items) => {
                format!("({})", commas(items.iter().map(|item| self.expr(item, depth))))
            }
            Ty::List(item) => {
                format!("([{}] : {ty})", commas((0..self.below(3)).map(|_| self.expr(item, depth))))
            }
            Ty::Map(key, value) => {
                let entry = Ty::Tuple(vec![*key.clone(), *value.clone()]);
                let entries = (0..self.below(4)).map(|_| self.expr(&entry, depth / 2));
                format!("map.from_list[{key}, {value}]([{}])", commas(entries))
            }
            Ty::Union(alternatives) => {
                let chosen = self.pick(alternatives);
                format!("({} : {ty})", self.expr(&chosen, depth))
            }
            Ty::Record(members) => self.fields(members, depth),
            Ty::Function(param, result) => self.with(*param.clone(), |g, x| match g.one_in(3) {
                true => format!("(fn({x}) => {} : {ty})", g.expr(result, depth)),
                false => format!("(fn({x}: {param}) => {})", g.expr(result, depth)),
            }),
            Ty::Generic { needs_data, param, result } => {
                let param = generic_param(param.as_deref());
                let (quantifier, body) = (quantifier(*needs_data), self.expr(result, depth));
                let first = if *needs_data { self.pick(&["x", "show([x])"]) } else { "x" };
                format!("(fn{quantifier}(x: {param}) => {{ let _ = {first}; {body} }})")
            }
            Ty::Recursive { .. } | Ty::Itself => {
                let value = self.value(ty);
                self.known(&value, ty, 0)
            }
        }
    }

    /// A string that depends on the order of `a` and another value of its type.
    pub fn comparison(&mut self, a: &str, ty: &Ty, depth: usize) -> String {
        let b = self.expr(ty, depth);
        match self.below(6) {
            0..=2 => format!("show({a} {} {b})", self.pick(&["==", "<", ">="])),
            3 => format!("show(compare({a}, {b}))"),
            4 => format!("show(list.sort([{a}, {b}]))"),
            _ => format!("show(map.from_list([({a}, 1), ({b}, 2)]))"),
        }
    }

    fn fields(&mut self, members: &[(String, Ty)], depth: usize) -> String {
        let values: Vec<String> = members.iter().map(|(_, ty)| self.expr(ty, depth)).collect();
        let fields = |values: Vec<String>, [dot, arrow]: [&str; 2]| -> Vec<String> {
            members
                .iter()
                .zip(values)
                .map(|((label, _), value)| format!("{dot}{label} {arrow} {value}"))
                .collect()
        };
        match self.below(4) {
            _ if members.is_empty() => {
                format!("({} : Top)", self.pick(&["{}", "1", "{ a = 1 }", "fn(x: Int) => x"]))
            }
            0 | 1 => format!("({{ {} }})", fields(values, ["", "="]).join(", ")),
            2 => self.bound(values, |names| {
                format!("{{ {} }}", unordered(", ", fields(names, ["", "="])))
            }),
            _ => format!("(fn {{ {} }})", unordered(", ", fields(values, [".", "=>"]))),
        }
    }

    /// Computes `values` first, so that `body` may use them in any order without moving their
    /// effects.
    pub fn bound(
        &mut self,
        values: impl IntoIterator<Item = String>,
        body: impl FnOnce(Vec<String>) -> String,
    ) -> String {
        let (mut names, mut bindings) = (vec![], String::new());
        for value in values {
            let name = self.name();
            bindings += &format!("let {name} = {value}; ");
            names.push(name);
        }
        format!("({{ {bindings}{} }})", body(names))
    }
}
