//! Every help that proposes code, followed. `tests/README.md` describes the files in `tests/helps`.

use std::path::Path;
use std::sync::Mutex;

use crate::support::{check_all, fbow, files, folder, root};

/// The parts of `src` whose advice is about commands, `fbow.toml` or the lab's calculi, and not
/// about Bowtie source.
const NOT_ABOUT_SOURCE: [&str; 5] = ["cli", "editor", "lab", "project.rs", "testing"];

/// Advice for a file too large to keep as a test. It says how to divide the file, and names no code
/// to write.
const ABOUT_LIMITS: [&str; 3] =
    ["split it into modules", "name the inner parts", "end a large `match`"];

/// Texts about the command line in files that are otherwise about source.
const ABOUT_COMMANDS: [&str; 2] = ["did you mean `{meant}.bow`?", "this fbow was built without"];

/// A string that stands inside one of these is some other part of a diagnostic.
const NOT_HELP: [&str; 9] = [
    "Diagnostic::new(",
    ".label(",
    ".note(",
    ".also(",
    "error(",
    "unknown(",
    "let message",
    "let note",
    "let reason",
];

struct Repair {
    /// The file and the line where it starts.
    place: String,
    before: String,
    after: String,
    /// The lines that only one of them has.
    changed: String,
}

#[test]
fn every_help_that_proposes_code_has_a_repair_that_is_accepted() {
    let repairs: Vec<Repair> =
        files("tests/helps", "diff").iter().flat_map(|path| repairs_in(path)).collect();
    let (followed, others) = (Mutex::new(Vec::new()), Mutex::new(String::new()));
    check_all(&repairs, |repair| {
        let refused = messages_of(&repair.before);
        let help = follow(repair, &refused).map_err(|why| format!("{}: {why}", repair.place))?;
        followed.lock().unwrap().push(help);
        others.lock().unwrap().push_str(&refused);
        Ok(())
    });
    let (followed, mut others) = (followed.into_inner().unwrap(), others.into_inner().unwrap());
    others.extend(
        files("tests/messages", "snap").iter().map(|path| std::fs::read_to_string(path).unwrap()),
    );
    let others: Vec<&str> = others.lines().filter(|line| !line.starts_with("  help: ")).collect();

    // A text counts as a help unless it is seen to be something else, so that a new one cannot slip
    // by.
    let mut unproven = texts_with_code();
    assert!(unproven.len() > 100, "the search finds too few texts to be working");
    // A help proves only the text that accounts for most of it.
    let closest = |help: &String| {
        let fitting = unproven.iter().filter(|text| fits(text, help));
        fitting.map(|text| fixed_parts(text)).max_by_key(|parts| parts.concat().len())
    };
    let proven: Vec<Vec<String>> = followed.iter().filter_map(closest).collect();
    unproven.retain(|text| {
        !proven.contains(&fixed_parts(text))
            && !others.iter().any(|line| fits(text, line))
            && !ABOUT_LIMITS.iter().chain(&ABOUT_COMMANDS).any(|start| text.starts_with(start))
    });
    let advice = "add a repair to tests/helps or, if it is not a help, a program to tests/messages";
    assert!(unproven.is_empty(), "for each of these, {advice}:\n{}", unproven.join("\n"));
}

/// Gives the help that `repair` follows.
fn follow(repair: &Repair, refused: &str) -> Result<String, String> {
    let help = refused
        .lines()
        .find_map(|line| line.strip_prefix("  help: "))
        .ok_or(format!("no help in\n{refused}"))?;
    let quoted = help.split(if help.contains('`') { '`' } else { '"' }).skip(1).step_by(2);
    let mut pieces =
        quoted.flat_map(|code| code.split('…')).map(str::trim).filter(|piece| !piece.is_empty());
    if !pieces.any(|piece| repair.changed.contains(piece)) {
        return Err(format!("the changed lines have no code of the help: {help}"));
    }
    match messages_of(&repair.after).as_str() {
        "" => Ok(help.to_owned()),
        messages => Err(format!("following \"{help}\" gives\n{messages}")),
    }
}

/// What running `program` writes to standard error. The text before a line `---` is the module
/// `./other`.
fn messages_of(program: &str) -> String {
    let (other, main) = program.split_once("---\n").unwrap_or(("", program));
    let folder = folder(&[("main.bow", main), ("other.bow", other)]);
    fbow(folder.path(), &["--engine", "reference", "run", "main.bow"], "").stderr
}

fn repairs_in(path: &Path) -> Vec<Repair> {
    let (text, mut line) = (std::fs::read_to_string(path).unwrap(), 1);
    let mut repairs = Vec::new();
    for block in text.split("\n\n") {
        let without = |sign: char| {
            let lines = block.lines().filter(|line| !line.starts_with(sign));
            lines.map(|line| format!("{}\n", &line[2..])).collect()
        };
        repairs.push(Repair {
            place: format!("{}:{line}", path.display()),
            before: without('+'),
            after: without('-'),
            changed: without(' '),
        });
        line += block.lines().count() + 1;
    }
    repairs
}

/// The strings that quote code in the files that give help, but for those that are plainly
/// something else.
fn texts_with_code() -> Vec<String> {
    let mut texts = Vec::new();
    // `files` passes over folders named `modules`.
    for path in files("src", "rs").into_iter().chain([root().join("src/modules/failures.rs")]) {
        let source = std::fs::read_to_string(&path).unwrap();
        let is_left_out =
            NOT_ABOUT_SOURCE.iter().any(|name| path.starts_with(root().join("src").join(name)));
        if is_left_out || !source.contains("help") {
            continue;
        }
        for Literal { text, lead } in literals(source.split("#[cfg(test)]").next().unwrap()) {
            let has_words =
                fixed_parts(&text).iter().any(|part| part.contains(char::is_alphabetic));
            // What a help has filled in may bring its own quotes.
            let is_filled_in = lead.contains("help") && fixed_parts(&text).len() > 1;
            let has_code = (text.contains(['`', '"']) || is_filled_in)
                && !text.contains("`fbow ")
                && !text.contains("`--");
            // The lexer passes a message, a label and a help to one function.
            let is_other =
                NOT_HELP.iter().any(|start| lead.contains(start)) && !path.ends_with("lexer.rs");
            if has_words && has_code && (lead.contains("help") || !is_other) {
                texts.push(text);
            }
        }
    }
    texts
}

struct Literal {
    text: String,
    /// The start of its statement, and the name of each call that is open around it.
    lead: String,
}

/// The string literals of Rust source.
fn literals(mut source: &str) -> Vec<Literal> {
    let (mut found, mut open) = (Vec::new(), vec![String::new()]);
    while let Some(c) = source.chars().next() {
        let mut length = c.len_utf8();
        if source.starts_with("//") {
            length = source.find('\n').unwrap_or(source.len());
        } else if let Some(raw) = source.strip_prefix("r#\"") {
            let text = &raw[..raw.find("\"#").unwrap()];
            length = text.len() + 5;
            found.push(Literal {
                text: text.replace('{', "{{").replace('}', "}}"),
                lead: lead_of(&open),
            });
        } else if c == '"' {
            let mut is_escaped = false;
            let end = source[1..].find(|c| {
                let is_end = c == '"' && !is_escaped;
                is_escaped = c == '\\' && !is_escaped;
                is_end
            });
            length = end.unwrap() + 2;
            let text = source[1..length - 1].replace("\\\"", "\"").replace("\\\\", "\\");
            let is_format =
                open.iter().rev().nth(1).is_some_and(|outer| outer.ends_with("format!("));
            let text = if is_format { text } else { text.replace('{', "{{").replace('}', "}}") };
            found.push(Literal { text, lead: lead_of(&open) });
        } else if source.starts_with("'\\") {
            length = source[3..].find('\'').unwrap() + 4;
        } else if c == '\'' && source.chars().nth(2) == Some('\'') {
            length = source.char_indices().nth(2).unwrap().0 + 1;
        } else if ")]}".contains(c) {
            open.pop();
        } else {
            let statement = open.last_mut().unwrap();
            statement.push(c);
            if c == ';' {
                statement.clear();
            }
            open.extend("([{".contains(c).then(String::new));
        }
        source = &source[length..];
    }
    found
}

fn lead_of(open: &[String]) -> String {
    let leads = open.iter().map(|text| {
        let binding: Vec<&str> = text.split_whitespace().take(2).collect();
        let binding =
            if binding.first() == Some(&"let") { binding.join(" ") } else { String::new() };
        let name = text.strip_suffix('(').and_then(|call| call.rfind([' ', '.', '('])).unwrap_or(0);
        format!("{binding} {} ", if text.ends_with('(') { &text[name..] } else { "" })
    });
    leads.collect()
}

/// What is left of a format string between its `{…}`.
fn fixed_parts(template: &str) -> Vec<String> {
    let (mut parts, mut chars) = (vec![String::new()], template.chars().peekable());
    while let Some(c) = chars.next() {
        if "{}".contains(c) && chars.next_if_eq(&c).is_none() {
            chars.find(|&c| c == '}');
            parts.push(String::new());
        } else {
            parts.last_mut().unwrap().push(c);
        }
    }
    parts
}

/// Whether `template` could have made a part of `text`.
fn fits(template: &str, text: &str) -> bool {
    let rest = fixed_parts(template)
        .iter()
        .try_fold(text, |rest, part| Some(rest.split_once(part.as_str())?.1));
    rest.is_some()
}

#[test]
fn the_search_tells_a_help_from_a_note() {
    let source =
        r#"fn f() { let c = '"'; e.note("a `b`").help(format!("write `{c}` or `{{}}`")) } // "no""#;
    let [note, help] = &literals(source)[..] else { unreachable!("there are two strings") };
    assert!(
        note.lead.contains(".note(")
            && help.lead.contains(".help(")
            && !help.lead.contains(".note(")
    );
    assert!(fits(&help.text, "write `x` or `{}`") && !fits(&help.text, "write `x`"));
}
