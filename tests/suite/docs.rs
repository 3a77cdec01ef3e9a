//! The examples in the manual. `tests/README.md` says what each kind of block promises.

use std::path::Path;

use crate::cases::check_case;
use crate::support::{check_all, fbow, files, folder, interleaved, root};

#[test]
fn examples_in_the_manual_do_what_they_say() {
    let pages: Vec<_> = files("docs", "md").into_iter().chain([root().join("README.md")]).collect();
    check_all(&pages, |page| {
        let (text, folder) = (std::fs::read_to_string(page).unwrap(), folder(&[]));
        text.split("\n```").skip(1).step_by(2).try_for_each(|fenced| {
            let (kind, block) = fenced.split_once('\n').unwrap();
            let block = format!("{block}\n");
            let verdict = match kind {
                "bowtie" => check_program(folder.path(), &block),
                "console" => check_commands(folder.path(), &block),
                "repl" => check_session(folder.path(), &block),
                _ => Ok(()),
            };
            verdict.map_err(|complaint| format!("{}: {complaint}\n{block}", page.display()))
        })
    });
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
    format!("\n{}", block.trim_end()).split("\n$ fbow").skip(1).try_for_each(|step| {
        let (line, expected) = step.split_once('\n').unwrap_or((step, ""));
        let quoted = line.split('\'').enumerate();
        let words = quoted.flat_map(|(i, part)| {
            if i % 2 == 1 { vec![part] } else { part.split_whitespace().collect() }
        });
        let folder = if line.contains(" examples/") { root() } else { folder };
        same(&interleaved(folder, &Vec::from_iter(words), ""), expected)
    })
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
