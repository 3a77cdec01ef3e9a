//! The examples in the manual. `tests/README.md` says what each kind of block promises.

use std::path::{Path, PathBuf};

use crate::cases::check_case;
use crate::support::{check_all, fbow, files, folder, interleaved, root};

#[derive(Debug, PartialEq)]
enum ExampleKind {
    Program,
    Commands,
    Session,
    /// With this name, for later examples to use.
    File(String),
}

#[derive(Debug, PartialEq)]
struct Example {
    kind: ExampleKind,
    /// Each line ends with `\n`, whatever the page has.
    text: String,
}

struct Page {
    path: PathBuf,
    examples: Vec<Example>,
}

#[test]
fn examples_in_the_manual_do_what_they_say() {
    let paths = files("docs", "md").into_iter().chain([root().join("README.md")]);
    let read = |path| Page { examples: examples(&std::fs::read_to_string(&path).unwrap()), path };
    let pages: Vec<Page> = paths.map(read).collect();

    // A search that found nothing would pass.
    for kind in [ExampleKind::Program, ExampleKind::Commands, ExampleKind::Session] {
        let mut all = pages.iter().flat_map(|page| &page.examples);
        assert!(all.any(|example| example.kind == kind), "no example of kind {kind:?} was found");
    }

    check_all(&pages, |page| {
        // The examples of a page share a folder, so that one can use the file of an earlier one.
        let folder = folder(&[]);
        for Example { kind, text } in &page.examples {
            let verdict = match kind {
                ExampleKind::Program => check_program(folder.path(), text),
                ExampleKind::Commands => check_commands(folder.path(), text),
                ExampleKind::Session => check_session(folder.path(), text),
                ExampleKind::File(name) => std::fs::write(folder.path().join(name), text)
                    .map_err(|error| error.to_string()),
            };
            verdict.map_err(|complaint| format!("{}: {complaint}\n{text}", page.path.display()))?;
        }
        Ok(())
    });
}

#[test]
fn examples_are_found_whatever_the_line_endings() {
    let page = "```sh\nls\n```\n\nText.\n\n```bowtie\nprint(1)\n\nprint(2)\n```\n";
    let expected = [Example { kind: ExampleKind::Program, text: "print(1)\n\nprint(2)\n".into() }];
    assert_eq!(examples(page), expected);
    assert_eq!(examples(&page.replace('\n', "\r\n")), expected);
}

/// The fenced blocks of `page` that promise something.
fn examples(page: &str) -> Vec<Example> {
    let mut examples = Vec::new();
    let mut lines = page.lines();
    while let Some(language) = lines.find_map(|line| line.strip_prefix("```")) {
        let block = lines.by_ref().take_while(|line| !line.starts_with("```"));
        let text = block.flat_map(|line| [line, "\n"]).collect();
        let kind = match language {
            "bowtie" => ExampleKind::Program,
            "console" => ExampleKind::Commands,
            "repl" => ExampleKind::Session,
            other => match other.strip_prefix("file ") {
                Some(name) => ExampleKind::File(name.to_owned()),
                None => continue,
            },
        };
        examples.push(Example { kind, text });
    }
    examples
}

fn check_program(folder: &Path, block: &str) -> Result<(), String> {
    let first = block.lines().next().and_then(|line| line.strip_prefix("// "));
    let name =
        first.filter(|name| name.ends_with(".bow") && !name.contains(' ')).unwrap_or("example.bow");
    std::fs::write(folder.join(name), block).unwrap();
    if ["// expect:", "// error:", "// failure:"].iter().any(|marker| block.contains(marker)) {
        return check_case(&folder.join(name));
    }
    let run = fbow(folder, &["run", name], "");
    if run.status == 0 && run.stderr.is_empty() { Ok(()) } else { Err(run.stderr) }
}

fn check_commands(folder: &Path, block: &str) -> Result<(), String> {
    let block = format!("\n{}", block.trim_end());
    let commands: Vec<&str> = block.split("\n$ fbow").skip(1).collect();
    if commands.is_empty() {
        return Err("it has no `$ fbow` line".to_owned());
    }
    for command in commands {
        let (line, expected) = command.split_once('\n').unwrap_or((command, ""));
        let folder = if line.contains(" examples/") { root() } else { folder };
        same(&interleaved(folder, &words(line), ""), expected)?;
    }
    Ok(())
}

/// `line` as a shell splits it, where the only quotes are single ones.
fn words(line: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for (position, part) in line.split('\'').enumerate() {
        let is_quoted = position % 2 == 1;
        if is_quoted {
            words.push(part);
        } else {
            words.extend(part.split_whitespace());
        }
    }
    words
}

fn check_session(folder: &Path, block: &str) -> Result<(), String> {
    let (inputs, answers): (Vec<&str>, Vec<&str>) =
        block.lines().partition(|line| line.starts_with(['>', '|']));
    let inputs: String = inputs.iter().map(|line| format!("{}\n", &line[2..])).collect();
    same(&interleaved(folder, &["repl"], &inputs), &answers.join("\n"))
}

fn same(printed: &str, expected: &str) -> Result<(), String> {
    if printed.trim_end() == expected.trim_end() {
        Ok(())
    } else {
        Err(format!("it printed\n{printed}"))
    }
}
