//! Values of different types that meet where no type is expected: in a list, in branches and in a
//! comparison.

use super::super::values::Value;
use super::super::{Generator, commas};
use super::shows;

/// Something that a join goes under, as the text around a value that puts it there, and the text
/// that takes it out.
#[derive(Clone, Copy)]
struct Wrapper {
    wrap: [&'static str; 2],
    unwrap: [&'static str; 2],
}

const WRAPPERS: [Wrapper; 6] = [
    Wrapper { wrap: ["({ a = ", ", b = 1 })"], unwrap: ["", ".a"] },
    Wrapper { wrap: ["(fn() => ", ")"], unwrap: ["", "()"] },
    Wrapper { wrap: ["(fn(_: Int) => ", ")"], unwrap: ["", "(1)"] },
    Wrapper { wrap: ["#p(", ")"], unwrap: ["(match ", " { #p(x) => x })"] },
    Wrapper { wrap: ["(1, ", ")"], unwrap: ["(match ", " { (_, x) => x })"] },
    Wrapper { wrap: ["[", "]"], unwrap: ["list.at(", ", 0)"] },
];

impl Generator {
    pub(super) fn joining(&mut self) -> String {
        let ty = if self.one_in(4) { self.recursive() } else { self.data(3) };
        let adds_members = self.one_in(2);
        let (mut text, mut names, mut values) = (String::new(), vec![], vec![]);
        for _ in 0..2 + self.below(2) {
            let narrower = self.narrowing(&ty, adds_members);
            let (name, (value, expr)) = (self.name(), self.sample(&narrower));
            text += &format!("let {name} = {expr}\n");
            names.push(name);
            values.extend(value.at(&ty));
        }
        // A comparison may not drop a member.
        if !adds_members
            && !values.iter().any(Value::has_nan)
            && let Some(order) = values[0].order(&values[1])
        {
            let verdicts = commas([order.is_eq(), order.is_lt()]);
            text += &shows(&format!("{0} == {1}, {0} < {1}", names[0], names[1]), verdicts);
        }
        let wrappers: Vec<Wrapper> = (0..self.below(3)).map(|_| self.pick(&WRAPPERS)).collect();
        let around = |inner: String, [before, after]: [&str; 2]| format!("{before}{inner}{after}");
        let wrapped = |name| wrappers.iter().map(|wrapper| wrapper.wrap).fold(name, around);
        let chooser = self.name();
        text += &self.chooser(&chooser, &names.into_iter().map(wrapped).collect::<Vec<_>>());
        for (position, value) in values.iter().enumerate() {
            let chosen = format!("{chooser}({position})");
            let unwrapped =
                wrappers.iter().rev().map(|wrapper| wrapper.unwrap).fold(chosen, around);
            text += &shows(&format!("({unwrapped} : {ty})"), value);
        }
        text
    }

    /// Declares a function without a result type, which gives the one of `items` that its argument
    /// says.
    fn chooser(&mut self, name: &str, items: &[String]) -> String {
        let (last, numbered) =
            (&items[items.len() - 1], items[..items.len() - 1].iter().enumerate());
        let body = match self.below(3) {
            0 => format!("list.at([{}], n)", commas(items)),
            1 => {
                let branches: String =
                    numbered.map(|(n, item)| format!("if n == {n} {{ {item} }} else ")).collect();
                format!("{branches}{{ {last} }}")
            }
            _ => format!(
                "match n {{ {}, _ => {last} }}",
                commas(numbered.map(|(n, item)| format!("{n} => {item}")))
            ),
        };
        format!("fn {name}(n: Int) = {body}\n")
    }
}
