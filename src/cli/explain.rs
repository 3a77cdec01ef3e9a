//! `fbow explain`, which prints a section of the manual.

use std::io::{self, Write};

use super::reporter::Reporter;
use super::{Status, USAGE};
use crate::diagnostics::closest;

const PAGE: &str = include_str!("../../docs/errors.md");

pub fn explain(asked: Option<&str>, reporter: &mut Reporter) -> Status {
    let sections: Vec<(&str, &str)> =
        PAGE.split("\n## `").skip(1).filter_map(|text| text.split_once("`\n")).collect();
    let codes = sections.iter().map(|(code, _)| *code);
    let Some(asked) = asked else {
        return reporter.print(&codes.flat_map(|code| [code, "\n"]).collect::<String>());
    };
    // The heading of a message may be pasted whole.
    let asked = asked.split(['[', ']']).nth(1).unwrap_or(asked).to_lowercase().replace('_', "-");
    match sections.iter().find(|(code, _)| *code == asked) {
        Some((code, text)) => reporter.print(&format!("{code}\n{}\n", plain(text).trim_end())),
        None => {
            let longer = codes
                .clone()
                .filter(|code| code.split('-').any(|word| word == asked))
                .map(str::to_owned);
            let meant: Vec<String> =
                closest(&asked, codes).map_or_else(|| longer.collect(), |meant| vec![meant]);
            let help = match meant.is_empty() {
                true => "`fbow explain` lists them".to_owned(),
                false => format!("did you mean `{}`?", meant.join("` or `")),
            };
            let _ =
                writeln!(io::stderr(), "error: there is no error code `{asked}`\n  help: {help}");
            USAGE
        }
    }
}

/// Markdown with its code indented instead of fenced.
fn plain(text: &str) -> String {
    let (mut plain, mut is_code) = (String::new(), false);
    for line in text.lines() {
        match line.starts_with("```") {
            true => is_code = !is_code,
            false => {
                plain.extend([if is_code && !line.is_empty() { "    " } else { "" }, line, "\n"])
            }
        }
    }
    plain
}
