//! Ways round through an object: a value comes back as an entry of a pool, or by way of `this`.

use super::Generator;
use super::orders::unordered;
use super::types::Ty;

impl Generator {
    /// Puts `value` in a pool beside other entries, and finds it there by its label.
    pub fn through_pool(&mut self, value: &str, ty: &Ty) -> String {
        let x = self.name();
        let wanted = self.fresh_label();
        let (path, interface) = match self.below(2) {
            0 => ("m", format!("{{ m: Pool[{ty}] }}")),
            _ => ("m.n", format!("{{ m: {{ n: Pool[{ty}] }} }}")),
        };
        let reader = format!("(trait requires {interface} {{ all = members(self.{path}) }})");
        let mut traits = vec![reader, self.entry(&interface, path, &wanted, &x)];
        for _ in 0..self.below(3) {
            // An entry with the wanted label must be dropped, or the two would clash.
            let is_rival = self.one_in(3);
            let label = if is_rival { wanted.clone() } else { self.fresh_label() };
            let other = self.expr(ty, 0);
            let entry = self.entry(&interface, path, &label, &other);
            traits.push(if is_rival { format!("({entry} without {path}.{label})") } else { entry });
        }
        let all = format!("(new {}).all", unordered(" || ", traits));
        let found = format!("list.filter({all}, fn(label, _) => label == \"{wanted}\")");
        let only =
            format!("match {found} {{ [(_, x)] => x, _ => fail(\"a pool lost an entry\") }}");
        format!("{{ let {x}: {ty} = {value}; {only} }}")
    }

    /// A trait that gives one entry to the pool at `path`.
    fn entry(&mut self, interface: &str, path: &str, label: &str, value: &str) -> String {
        let member = match self.below(3) {
            0 => format!("{path}.{label} = {value}"),
            1 => format!("{path} = {{ {label} = {value} }}"),
            _ => format!("{path} = opaque({{ {label} = {value} }})"),
        };
        format!("(trait implements {interface} {{ {member} }})")
    }

    /// Passes `value` to a case, one of whose operations asks `this` for another.
    pub fn through_this(&mut self, value: &str, ty: &Ty) -> String {
        let case = |operation: &str| format!("{{ c: ({ty}, Int) -> {{ {operation}: {ty} }} }}");
        let head = self.pick(&["_", "c(_, _)", "c(_)"]);
        let first = format!("(trait implements {} {{ c(x, _).a = x }})", case("a"));
        let headings = format!("requires {} implements {}", case("a"), case("b"));
        let second = format!("(trait {headings} {{ {head}.b = this.a }})");
        format!("(new {}).c({value}, 0).b", unordered(" || ", [first, second]))
    }
}
