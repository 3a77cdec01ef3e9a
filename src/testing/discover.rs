//! Finding the tests under some paths.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::guests::{self, place_of};
use super::{Test, TestKind};
use crate::diagnostics::{Code, Diagnostic};
use crate::source::{Sources, Unreadable, decode, has_extension, search};
use crate::syntax::{self, tree::StatementKind};

/// Bowtie's own tests and then those of suites, or why a path has none. An error may point into
/// `sources`.
pub fn discover(
    paths: &[PathBuf],
    update: bool,
    sources: &mut Sources,
) -> Result<Vec<Test>, Box<Diagnostic>> {
    let guests = guests::in_projects(paths, update, sources)?;
    let mut claimed = FxHashSet::default();
    for guest in &guests {
        claimed.extend([place_of(&guest.file), place_of(&guest.file.with_extension("out"))]);
    }
    let unclaimed: Vec<PathBuf> =
        paths.iter().filter(|path| !claimed.contains(&place_of(path))).cloned().collect();
    let mut tests = bowtie_tests(&unclaimed, update)?;
    tests.extend(guests);
    Ok(tests)
}

/// In order of their paths. With `update`, a file that is named is golden.
fn bowtie_tests(paths: &[PathBuf], update: bool) -> Result<Vec<Test>, Box<Diagnostic>> {
    let is_output = |path: &Path| path.is_file() && has_extension(path, "out");
    let named: Vec<PathBuf> = paths
        .iter()
        .map(|path| if is_output(path) { path.with_extension("bow") } else { path.clone() })
        .collect();
    for path in &named {
        let is_other_file = path.exists() && !path.is_dir() && !has_extension(path, "bow");
        if is_other_file && (update || !is_script(path)) {
            return Err(not_a_program(path).into());
        }
    }
    // The search may meet a file in its folder first, under another spelling.
    let real_names: Vec<PathBuf> =
        named.iter().filter_map(|path| path.canonicalize().ok()).collect();
    let is_named = |path: &Path| path.canonicalize().is_ok_and(|real| real_names.contains(&real));

    let mut tests = Vec::new();
    for found in search(&named) {
        let path =
            found.map_err(|Unreadable { path, error }| Diagnostic::unreadable(&path, &error))?;
        let bytes = std::fs::read(&path).map_err(|error| Diagnostic::unreadable(&path, &error))?;
        let is_golden = path.with_extension("out").exists() || (update && is_named(&path));
        let mut kinds = blocks(&bytes, is_golden);
        if is_golden {
            kinds.push(TestKind::Golden);
        }
        tests.extend(kinds.into_iter().map(|kind| Test { file: path.clone(), kind }));
    }
    Ok(tests)
}

/// Whether a file with another name is Bowtie all the same, and not the input of a program beside
/// it.
fn is_script(path: &Path) -> bool {
    if !path.is_file() || path.with_extension("bow").exists() {
        return false;
    }
    let Some(text) = std::fs::read(path).ok().and_then(|bytes| decode(&bytes).ok()) else {
        return false;
    };
    let mut sources = Sources::default();
    let file = sources.add(String::new(), &text, false);
    let (_, errors) = syntax::parse(file, sources.file(file).text());
    errors.is_empty()
}

fn not_a_program(path: &Path) -> Diagnostic {
    let twin = path.with_extension("bow");
    let help = if twin.is_file() {
        format!("did you mean `{}`?", twin.display())
    } else {
        "name a .bow file, its golden .out file, or a folder; a guest program needs `--with ENTRY.bow`, or a suite in fbow.toml".to_owned()
    };
    Diagnostic::new(Code::Io, format!("cannot test `{}`: it is not a .bow file", path.display()))
        .help(help)
}

/// The `test` blocks of a file, or one broken test if they cannot be told.
fn blocks(bytes: &[u8], is_golden: bool) -> Vec<TestKind> {
    let decoded = decode(bytes);
    let is_text = decoded.is_ok();
    let text = decoded.unwrap_or_else(|_| String::from_utf8_lossy(bytes).into_owned());
    // This spares parsing the files that plainly have none.
    if !text.contains("test") {
        return vec![];
    }
    let mut sources = Sources::default();
    let file = sources.add(String::new(), &text, false);
    let text = sources.file(file).text();
    let (tree, errors) = syntax::parse(file, text);
    let mut blocks = Vec::new();
    for statement in &tree.statements {
        if let StatementKind::Test(name, _) = &statement.kind {
            blocks.push(TestKind::Block { position: blocks.len(), name: name.text.clone() });
        }
    }
    if is_text && errors.is_empty() {
        return blocks;
    }
    // A syntax error may have hidden a test, which must not pass for a file with none. A golden
    // file is run in any case, and may be meant to show the error.
    let may_hide_test =
        !is_golden && text.lines().any(|line| line.trim_start().starts_with("test "));
    if !blocks.is_empty() || may_hide_test { vec![TestKind::Broken] } else { vec![] }
}
