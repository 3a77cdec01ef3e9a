//! Jumps that have nowhere to go.

use crate::diagnostics::{Code, Diagnostic};
use crate::elaborate::problem::{Barrier, JumpProblem};
use crate::source::Span;
use crate::syntax::tree::Jump;

pub(super) fn word_jump(span: Span, &JumpProblem { jump, barrier }: &JumpProblem) -> Diagnostic {
    let error = |fault: &str, label: &str| {
        Diagnostic::new(Code::Syntax, format!("`{}` {fault}", jump.keyword())).label(span, label)
    };
    match (jump, barrier) {
        (Jump::Return, None) => error("is outside any function", "nothing to return from")
            .help("to end the program, call `io.exit(0)`, from \"std/io\""),
        (_, None) => error("is outside any loop", "not in the body of a `while` or a `for`")
            .help("to leave a function, write `return`"),
        (_, Some(Barrier::Function)) => {
            error("cannot leave a function", "its loop is outside this function")
                .help("end this call with `return`, and let the loop test what it gives")
        }
        (_, Some(Barrier::Trait)) => error("cannot leave a trait", "inside a trait")
            .note("a trait's base and its private values are computed later, for each object")
            .help("compute the value in a `let` before the trait"),
    }
}
