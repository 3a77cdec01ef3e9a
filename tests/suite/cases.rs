//! Programs that state in comments what they print, and on which lines they are refused.

use std::path::Path;

use serde_json::Value;

use crate::support::{Engine, check_all, files};

#[test]
fn cases_do_what_their_comments_say() {
    check_all(
        &[files("tests/cases", "bow"), files("tests/cases/layout", "raw")].concat(),
        |path| check_case(path).map_err(|complaint| format!("{}: {complaint}", path.display())),
    );
}

pub fn check_case(path: &Path) -> Result<(), String> {
    let is_refused = std::fs::read_to_string(path).unwrap().contains("// error:");
    let engines = &Engine::ALL[..if is_refused { 1 } else { Engine::ALL.len() }];
    engines.iter().try_for_each(|&engine| {
        check_on(engine, path).map_err(|complaint| format!("{engine:?}: {complaint}"))
    })
}

fn check_on(engine: Engine, path: &Path) -> Result<(), String> {
    let text = std::fs::read_to_string(path).unwrap();
    let stated = |kind: &str| -> Vec<(u64, String)> {
        let marker = format!("// {kind}:");
        let lines = text
            .lines()
            .zip(1..)
            .filter_map(|(line, number)| Some((number, line.split_once(&marker)?.1)));
        lines
            .map(|(number, rest)| (number, rest.strip_prefix(' ').unwrap_or(rest).to_owned()))
            .collect()
    };
    let (output, errors, failure) = (stated("expect"), stated("error"), stated("failure").pop());
    if output.is_empty() && errors.is_empty() && failure.is_none() {
        return Err("it expects nothing".to_owned());
    }

    let name = path.file_name().unwrap().to_str().unwrap();
    let run = engine.fbow(path.parent().unwrap(), &["run", "--message-format", "json", name]);
    let parsed =
        run.stderr.lines().map(|line| serde_json::from_str(line).map_err(|_| run.stderr.clone()));
    let diagnostics: Vec<Value> = parsed.collect::<Result<_, _>>()?;
    let mut found: Vec<(u64, String)> = (diagnostics.iter())
        .map(|one| (one["line"].as_u64().unwrap_or(0), one["code"].as_str().unwrap().to_owned()))
        .collect();
    let mut expected = [errors.clone(), stated("warning")].concat();
    expected.extend(failure.iter().map(|(line, _)| (*line, "runtime".to_owned())));
    expected.sort();
    found.sort();

    let status = if failure.is_some() { 3 } else { i32::from(!errors.is_empty()) };
    let output: String = output.iter().map(|(_, line)| format!("{line}\n")).collect();
    let messages: Vec<&str> =
        diagnostics.iter().map(|one| one["message"].as_str().unwrap()).collect();
    if found != expected || run.status != status {
        Err(format!(
            "expected {expected:?} and status {status}, found {found:?} and status {}: {messages:?}",
            run.status
        ))
    } else if failure
        .is_some_and(|(_, text)| !messages.iter().any(|message| message.contains(&text)))
    {
        Err(format!("failed with {messages:?}"))
    } else if run.stdout != output {
        Err(format!("expected\n{output}but it printed\n{}", run.stdout))
    } else {
        Ok(())
    }
}

/// An error must be reported as itself, however inference retries around it, and never be left for
/// the kernel to find.
#[test]
fn a_misspelt_name_is_never_an_internal_error() {
    check_all(&files("tests/cases", "bow"), |path| {
        let text = std::fs::read_to_string(path).unwrap();
        let code: String =
            text.lines().map(|line| format!("{}\n", line.split("//").next().unwrap())).collect();
        let starts: Vec<usize> =
            code.match_indices("=> ").map(|(at, arrow)| at + arrow.len()).collect();
        for &at in starts.iter().step_by(starts.len() / 2 + 1) {
            let misspelt = format!("{}zz{}", &code[..at], &code[at..]);
            let run = crate::support::fbow(path.parent().unwrap(), &["check", "-"], &misspelt);
            if run.status > 1 || run.stderr.contains("error[internal]") {
                return Err(format!("{misspelt}{}", run.stderr));
            }
        }
        Ok(())
    });
}
