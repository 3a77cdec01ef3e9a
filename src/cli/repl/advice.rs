//! Help for the mistakes that are made only at a prompt.

use super::commands;
use crate::diagnostics::Diagnostic;
use crate::resolve::is_type_name;
use crate::syntax::continues;

/// Gives the first of the `diagnostics` of the input `text` better help, if there is any.
pub fn advise(text: &str, diagnostics: &mut [Diagnostic]) {
    let help = match (commands::split(text), text.trim().trim_end_matches("()")) {
        (Some((word, rest)), _) if !":load".starts_with(word) && is_type_name(rest.into()) => {
            "this command takes a value, and only the name of a type starts with a capital"
        }
        (Some(_), _) => return,
        (None, "exit" | "quit") => "leave with `:quit` or Ctrl-D",
        (None, "help") => "`:help` lists the commands",
        _ if continues(text) => {
            "the input before this was complete; to go on over several lines, put it all in `( )`"
        }
        _ => return,
    };
    if let Some(first) = diagnostics.first_mut() {
        first.help = Some(help.to_owned());
    }
}
