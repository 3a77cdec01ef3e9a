//! Values made by merging, hiding and updating, and the shares that a call of a merge leaves.

use super::orders::unordered;
use super::types::Ty;
use super::{Feature, Generator};

impl Generator {
    /// A value of `ty`, from its halves `a` and `b`.
    pub fn merge(&mut self, ty: &Ty, a: &Ty, b: &Ty, depth: usize) -> String {
        let (left, right) = (self.expr(a, depth), self.expr(b, depth));
        let text = match (self.below(12), ty) {
            (0, _) => format!("{left} || {right}"),
            (1, _) => format!("mix[{a}, {b}]({left}, {right})"),
            // The left side has all that the right has, hidden or replaced.
            (2, _) => format!("({left} || {} : {a}) || {right}", self.expr(b, depth)),
            (3, _) => format!("{} with {right}", self.expr(ty, depth)),
            (4, _) => {
                let (x, start, rounds) = (self.name(), self.expr(ty, depth), 1 + self.below(4));
                let updates = format!("{x} := {x} with {left}; {x} := {x} with {right}");
                format!(
                    "{{ var {x} = {start}; for _ in list.range(0, {rounds}) {{ {updates} }}; {x} }}"
                )
            }
            (5 | 6, Ty::Record(_)) => {
                let members = |ty: &Ty, from: &str| {
                    let Ty::Record(members) = ty else { unreachable!() };
                    unordered(
                        ", ",
                        members.iter().map(|(label, ty)| format!("{label}: {ty} = {from}.{label}")),
                    )
                };
                let hidden = self.fresh_label();
                let first = format!(
                    "trait {{ let own = {left}, {}, {hidden}: {b} = {right} }}",
                    members(a, "own")
                );
                let second = members(b, &format!("self.{hidden}"));
                let second = format!("trait requires {{ {hidden}: {b} }} {{ {second} }}");
                format!("new {}", unordered(" || ", [first, second]))
            }
            _ => self.merged([left, right]),
        };
        format!("({text} : {ty})")
    }

    /// A value of the negative `ty`, from a call that reaches several functions.
    pub fn shares(&mut self, ty: &Ty, depth: usize) -> String {
        let param = self.param();
        let mut sides = vec![];
        for result in self.halves(ty).map_or(vec![ty.clone()], Vec::from) {
            sides.push(self.side(&param, &result, depth));
        }
        self.call_all(sides, &param, ty, depth)
    }

    /// A function. The native engine runs some shares at once, and has to suspend those that it
    /// cannot see through.
    pub fn side(&mut self, param: &Ty, result: &Ty, depth: usize) -> String {
        if self.below(2) == 0 {
            return self.expr(&Ty::function(param, result), depth);
        }
        let number = self.number();
        self.with(param.clone(), |g, x| {
            format!("(fn({x}: {param}) => note({number}, {}))", g.expr(result, depth))
        })
    }

    /// Merges functions on `param`, whose results make up a `ty`, and calls the merge.
    pub fn call_all(
        &mut self,
        mut sides: Vec<String>,
        param: &Ty,
        ty: &Ty,
        depth: usize,
    ) -> String {
        if self.has(Feature::UnfitShares) {
            for _ in 0..1 + self.below(2) {
                sides.push(self.idle_side(param, ty, depth));
            }
        }
        format!("{}({})", self.merged(sides), self.expr(param, depth))
    }

    /// A function that merges with a `param -> result`. Every argument reaches it and none fits, so
    /// it must never run.
    fn idle_side(&mut self, param: &Ty, result: &Ty, depth: usize) -> String {
        let shadow = self.shadow(result);
        let misfit = self.misfit(param, &shadow);
        // Alone in scope, the argument is sure to be used.
        let outer = std::mem::take(&mut self.scope);
        let side = self.with(misfit.clone(), |g, x| {
            let body = match g.below(5) {
                0..=2 => g.introduce(&shadow, 0),
                3 => g.use_variable(&shadow, 0),
                _ => g.expr(&shadow, depth),
            };
            format!("(fn({x}: {misfit}) => {body})")
        });
        self.scope = outer;
        side
    }

    fn merged(&mut self, sides: impl IntoIterator<Item = String>) -> String {
        self.bound(sides, |names| unordered(" || ", names))
    }
}
