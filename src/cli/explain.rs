//! `fbow explain`, which prints a section of the manual.

use std::io::{self, Write};

use super::reporter::Reporter;
use super::{Status, USAGE};
use crate::diagnostics::closest;

const PAGE: &str = include_str!("../../docs/errors.md");

/// What the manual says under the heading of one code.
struct Section<'p> {
    code: &'p str,
    lines: Vec<&'p str>,
}

pub fn explain(asked: Option<&str>, reporter: &mut Reporter) -> Status {
    let sections = sections(PAGE);
    let codes: Vec<&str> = sections.iter().map(|section| section.code).collect();
    let Some(asked) = asked else {
        let list: String = codes.iter().flat_map(|&code| [code, "\n"]).collect();
        return reporter.print(&list);
    };
    // The heading of a message may be pasted whole.
    let asked = asked.split(['[', ']']).nth(1).unwrap_or(asked).to_lowercase().replace('_', "-");
    if let Some(section) = sections.iter().find(|section| section.code == asked) {
        return reporter.print(&format!("{asked}\n{}\n", plain(&section.lines).trim_end()));
    }
    let help = suggestion(&asked, &codes);
    let _ = writeln!(io::stderr(), "error: there is no error code `{asked}`\n  help: {help}");
    USAGE
}

/// The page is read line by line, since it has the line endings of the checkout that was built.
fn sections(page: &str) -> Vec<Section<'_>> {
    let mut sections: Vec<Section> = Vec::new();
    for line in page.lines() {
        if let Some(code) = line.strip_prefix("## `").and_then(|rest| rest.strip_suffix('`')) {
            sections.push(Section { code, lines: Vec::new() });
        } else if let Some(section) = sections.last_mut() {
            section.lines.push(line);
        }
    }
    sections
}

/// The code that `asked` is a misspelling of, or else those that it is one word of.
fn suggestion(asked: &str, codes: &[&str]) -> String {
    let meant: Vec<String> = match closest(asked, codes.iter().copied()) {
        Some(code) => vec![code],
        None => {
            let longer = codes.iter().filter(|code| code.split('-').any(|word| word == asked));
            longer.map(|&code| code.to_owned()).collect()
        }
    };
    if meant.is_empty() {
        "`fbow explain` lists them".to_owned()
    } else {
        format!("did you mean `{}`?", meant.join("` or `"))
    }
}

/// Markdown with its code indented instead of fenced.
fn plain(lines: &[&str]) -> String {
    let mut plain = String::new();
    let mut is_code = false;
    for line in lines {
        if line.starts_with("```") {
            is_code = !is_code;
            continue;
        }
        if is_code && !line.is_empty() {
            plain.push_str("    ");
        }
        plain.push_str(line);
        plain.push('\n');
    }
    plain
}

#[cfg(test)]
mod tests {
    use super::{PAGE, plain, sections};

    #[test]
    fn line_endings_make_no_difference() {
        let explained = |ending: &str| -> Vec<String> {
            let page = PAGE.lines().collect::<Vec<_>>().join(ending);
            let sections = sections(&page).into_iter();
            sections.map(|section| format!("{}\n{}", section.code, plain(&section.lines))).collect()
        };
        assert!(!explained("\n").is_empty());
        assert_eq!(explained("\r\n"), explained("\n"));
    }
}
