//! Ways round through indexing, assignment and loops, which give a value back as it was.

use super::Generator;
use super::types::Ty;

impl Generator {
    pub fn through_items(&mut self, value: &str, ty: &Ty) -> String {
        let x = self.name();
        let held = self.name();
        let item = self.name();
        let rest = match self.below(6) {
            0 => format!("[{x}](0)"),
            1 => format!("let {held} = array.make(2, {x}); {held}(1) := {held}(0); {held}(1)"),
            2 => {
                let start = format!("var {held}: List[{ty}] = []");
                let sequence = self.sequence();
                format!("{start}; for _ in {sequence} {{ {held} ++= [{x}] }}; {held}(1)")
            }
            3 => {
                let pass = format!("for {item} in array.make(2, {x}) {{ {held} := {item} }}");
                format!("var {held} = {x}; {pass}; {held}")
            }
            4 => self.at_computed_index(&x, &format!("var {held} = 6"), &held),
            _ => {
                let start = format!("let {held} = array.make(1, 6)");
                self.at_computed_index(&x, &start, &format!("{held}(0)"))
            }
        };
        format!("{{ let {x}: {ty} = {value}; {rest} }}")
    }

    /// Reads `x` from a list, at an index that is 0 only if each operator works on `target`. That
    /// holds 6 after `start`.
    fn at_computed_index(&mut self, x: &str, start: &str, target: &str) -> String {
        let steps = ["+= 2", "*= 3", "/= 4", "-= 6"].map(|step| format!("{target} {step}"));
        format!("{start}; {}; [{x}]({target})", steps.join("; "))
    }

    /// Something for a `for` to go through, in three turns.
    fn sequence(&mut self) -> &'static str {
        self.pick(&[
            "0..3",
            "opaque(-1)..opaque(2)",
            "[1, 2, 3]",
            "array.make(3, 0)",
            "\"abc\"",
            "map.from_list([(1, 1), (2, 2), (3, 3)])",
        ])
    }
}
