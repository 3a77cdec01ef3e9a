//! Ways round through `return`, `break` and `continue`, which give a value back as it was.

use super::Generator;
use super::types::Ty;

/// Stands where a jump should have kept the program from coming.
const MISSED: &str = "fail(\"a jump was missed\")";

impl Generator {
    pub fn through_jumps(&mut self, value: &str, ty: &Ty) -> String {
        let form = self.below(4);
        let x = self.name();
        let i = self.name();
        let returned = self.buried(&format!("return {value}"));
        let body = match form {
            0 => returned,
            1 => format!("while true {{ {returned} }}"),
            2 => {
                let skipped = self.buried("continue");
                format!("for {i} in 0..3 {{ if {i} < 2 {{ {skipped} }}; {returned} }}; {MISSED}")
            }
            _ => {
                let left = self.buried("break");
                format!("for {i} in [1, 2] {{ {left} }}; {returned}")
            }
        };
        let result = if self.one_in(2) { String::new() } else { format!(": {ty}") };
        format!("{{ fn {x}(){result} = {{ {body} }}; {x}() }}")
    }

    /// Statements that make `jump` from inside some other construct.
    fn buried(&mut self, jump: &str) -> String {
        let taken = format!("(if opaque(true) {{ {jump} }} else {{ 0 }})");
        let statement = match self.below(8) {
            0 => return jump.to_owned(),
            1 => format!("opaque(1 + {taken})"),
            2 => format!("[(opaque(1), #some({taken}))]"),
            3 => format!("({{ a = 1 }}) || ({{ b = {taken} }})"),
            4 => format!("new (trait(n: Int) {{ a = n }})({taken})"),
            5 => format!("match opaque(1) {{ 0 | 1 => {taken}, _ => 0 }}"),
            6 => format!("match opaque(1) {{ 0 | 1 if {taken} == 0 => 1, _ => 0 }}"),
            _ => format!("opaque(true) and {taken} == 0"),
        };
        format!("{statement}; {MISSED}")
    }
}
