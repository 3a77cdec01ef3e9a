//! The top level of a program. The native engine takes the values there for constants, in whatever
//! state it finds them.

use super::types::Ty;
use super::{Feature, Generator, Variable};

impl Generator {
    pub fn statements(&mut self) -> String {
        let mut text = String::new();
        for _ in 0..3 {
            text += &self.part(Self::definition);
            for _ in 0..2 {
                text += &self.part(Self::usage);
            }
        }
        text
    }

    fn definition(&mut self) -> String {
        let form = self.below(12);
        if form == 0 {
            return String::new();
        }
        let depth = 2 + self.below(2);
        let ty = if self.one_in(6) { self.ty(depth) } else { self.negative(depth) };
        match form {
            3..=6 if let Some(result) = self.call_latest() => {
                self.define("let", &result.text, result.ty)
            }
            4..=8 if let Some(halves) = self.halves(&ty) => self.family(ty, halves),
            9.. => self.function(&ty),
            _ => {
                let value = self.rich_expr(&ty);
                self.define(if form == 1 { "var" } else { "let" }, &value, ty)
            }
        }
    }

    fn define(&mut self, keyword: &str, value: &str, ty: Ty) -> String {
        let name = self.name();
        self.scope.push(Variable { text: name.clone(), ty });
        match self.below(4) {
            3 => format!("{keyword} ({name}, _) = ({value}, '\\0')\n"),
            _ => format!("{keyword} {name} = {value}\n"),
        }
    }

    fn function(&mut self, result: &Ty) -> String {
        let (name, param) = (self.name(), self.ty(1));
        let annotation = if self.one_in(2) { format!(": {result}") } else { String::new() };
        let clause = self.with(param.clone(), |g, x| {
            format!("({x}: {param}){annotation} = {}", g.rich_expr(result))
        });
        self.scope.push(Variable { text: name.clone(), ty: Ty::function(&param, result) });
        format!("fn {name}{clause}\n")
    }

    /// A function for each of the halves of `ty`, which may be used alone, and then a call of their
    /// merge.
    fn family(&mut self, ty: Ty, halves: [Ty; 2]) -> String {
        let (param, mut text, mut sides) = (self.param(), String::new(), vec![]);
        for half in halves {
            let side = self.side(&param, &half, 1);
            text += &self.define("let", &side, Ty::function(&param, &half));
            sides.extend(self.scope.last().map(|latest| latest.text.clone()));
            text += &self.part(Self::usage);
        }
        let call = self.call_all(sides, &param, &ty, 1);
        text + &self.define("let", &call, ty)
    }

    /// An expression that is likely to leave work undone, for its uses to do.
    fn rich_expr(&mut self, ty: &Ty) -> String {
        match self.below(5) {
            1 | 2 if ty.is_negative() => self.shares(ty, 1),
            3 | 4 if ty.has_clauses() && self.has(Feature::Knots) => {
                format!("({} : {ty})", self.knot(ty, 1))
            }
            _ => self.expr(ty, 3),
        }
    }

    fn call_latest(&mut self) -> Option<Variable> {
        let latest = self.scope.last().cloned().filter(|_| self.below(8) > 0)?;
        self.call(&latest.text, &latest.ty, 1)
    }

    /// Uses a definition, most often the latest.
    fn usage(&mut self) -> String {
        let form = self.below(8);
        let Some(latest) = self.scope.last().filter(|_| form > 0).cloned() else {
            return String::new();
        };
        let Variable { text, ty } =
            if self.one_in(3) { self.pick(&self.reachable()) } else { latest };
        let observe =
            |g: &mut Self| match g.has(Feature::Failures) || g.has(Feature::Knots) || g.one_in(2) {
                true => format!("guard(fn() => {})", g.observe(&text, &ty)),
                false => g.observe(&text, &ty),
            };
        match form {
            1..=3 => format!("{}\n", observe(self)),
            _ => self.hot_loop(observe),
        }
    }

    /// A loop that leaves enough garbage for the collector to run by itself a few times, between
    /// the turns of `body`.
    fn hot_loop(&mut self, body: impl FnOnce(&mut Self) -> String) -> String {
        const WORDS: usize = 100_000;
        let (turns, form, name) = (self.pick(&[6, 12, 30]), self.below(4), self.name());
        self.with(Ty::Int, |g, i| {
            // The array is dropped at once, or each forced collection would copy it.
            let garbage = format!("litter := array.make({}, {i}); litter := array.make(0, 0)", WORDS / turns);
            let turn = format!("{garbage}; {}", body(g));
            match form {
                0 => format!("for {i} in list.range(0, {turns}) {{ {turn} }}\n"),
                1 => format!("var {i} = 0\nwhile {i} < {turns} {{ {turn}; {i} := {i} + 1 }}\n"),
                2 => format!("for {i} in 0..{turns} {{ {turn} }}\n"),
                _ => format!("fn {name}({i}: Int): () = if {i} < {turns} {{ {turn}; {name}({i} + 1) }}\n{name}(0)\n"),
            }
        })
    }
}
