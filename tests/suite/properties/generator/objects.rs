//! Objects whose `self` is used: by their members, while they are built, and after building them
//! has failed.

use super::orders::unordered;
use super::types::Ty;
use super::{Generator, Variable};

impl Generator {
    /// A value of `ty`, which has clauses, made by `new`.
    pub fn knot(&mut self, ty: &Ty, depth: usize) -> String {
        let saved = self.name();
        let maker = match (self.below(16), ty) {
            (0..=11, Ty::Record(members)) => self.traits(ty, members, &saved, depth),
            // A trait is a function, whose result may be anything, even the `self` that it is to
            // make.
            (form, _) => {
                let x = self.name();
                let body = if form == 15 { self.detour(&x, ty) } else { self.expr(ty, depth) };
                format!("fn(#self({x}: {ty})) => {{ {saved} := #some({x}); {body} }}")
            }
        };
        let fallback = self.expr(ty, 0);
        let made = format!("guard(fn() => (new {maker} : {ty}))");
        let either = match self.one_in(3) {
            true => format!("({made}, {saved})"),
            false => format!("{{ let made = {made}; ({saved}, made) }}"),
        };
        let chosen = format!(
            "match ({either}) {{ (#some(x), _) => x, (_, #some(x)) => x, _ => {fallback} }}"
        );
        format!("{{ var {saved}: Option[{ty}] = #none; {chosen} }}")
    }

    /// One trait or a merge of two, which provide `members` and may let `self` escape to `saved`.
    fn traits(&mut self, ty: &Ty, members: &[(String, Ty)], saved: &str, depth: usize) -> String {
        let (me, outer) = (self.name(), self.scope.len());
        let mut bodies = vec![vec![]; 1 + self.below(2)];
        for (label, member) in members {
            let side = self.below(bodies.len());
            let value = self.expr(member, depth);
            bodies[side].push(self.member(label, member, &value));
            // A member sees only those before it, so that none recurs for ever.
            self.scope.push(Variable { text: format!("{me}.{label}"), ty: member.clone() });
        }
        let mut traits = vec![];
        for body in bodies.into_iter().filter(|body| !body.is_empty()) {
            let steps: String =
                (0..self.below(4)).map(|_| self.setup_step(&me, saved, outer)).collect();
            traits.push(format!(
                "trait requires {ty} {{ let {me} = self, {steps}{} }}",
                unordered(", ", body)
            ));
        }
        self.scope.truncate(outer);
        unordered(" || ", traits)
    }

    /// A member that gives `value`, perhaps by way of a private function.
    fn member(&mut self, label: &str, ty: &Ty, value: &str) -> String {
        if !self.one_in(4) {
            return format!("{label}: {ty} = {value}");
        }
        let (helper, n) = (self.name(), self.name());
        let body = format!("if {n} > 0 {{ {helper}({n} - 1) }} else {{ ({value}) }}");
        let function = format!("fn {helper}({n}: Int): {ty} = {body}");
        unordered(", ", [function, format!("{label}: {ty} = {helper}(2)")])
    }

    /// A private variable, which is computed while the object is built. The scope from `outer` on
    /// holds its members.
    fn setup_step(&mut self, me: &str, saved: &str, outer: usize) -> String {
        let step = match self.below(24) {
            0..=11 => format!("{saved} := #some({me})"),
            12..=22 => format!("risk({}, 0)", 1 + self.below(2)),
            _ => {
                let members = self.scope[outer..].to_vec();
                self.pick(&members).text
            }
        };
        let name = self.name();
        match self.below(4) {
            2 => format!("let ({name}, _) = ({{ {step} }}, 0), "),
            3 => format!("var {{ {name} }} = {{ {name} = {{ {step} }} }}, "),
            _ => format!("let {name} = {{ {step} }}, "),
        }
    }
}
