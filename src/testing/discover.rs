//! Finding the tests under some paths.

use std::io;
use std::path::PathBuf;

use super::{Kind, Test};
use crate::source::{Sources, decode, search};
use crate::syntax::{self, tree::StatementKind};

/// The tests in order of their paths, or a path that cannot be read. With `update`, a file that is named is golden.
pub fn discover(paths: &[PathBuf], update: bool) -> Result<Vec<Test>, (PathBuf, io::Error)> {
    let is_output = |path: &PathBuf| path.is_file() && path.extension().is_some_and(|extension| extension == "out");
    let named: Vec<PathBuf> =
        paths.iter().map(|path| if is_output(path) { path.with_extension("bow") } else { path.clone() }).collect();
    let mut tests = Vec::new();
    for found in search(&named) {
        let path = found?;
        let bytes = std::fs::read(&path).map_err(|error| (path.clone(), error))?;
        let is_golden = path.with_extension("out").exists() || (update && named.contains(&path));
        tests.extend(kinds(&bytes, is_golden).into_iter().map(|kind| Test { file: path.clone(), kind }));
    }
    Ok(tests)
}

fn kinds(bytes: &[u8], is_golden: bool) -> Vec<Kind> {
    let (text, is_text) =
        decode(bytes).map_or_else(|_| (String::from_utf8_lossy(bytes).into_owned(), false), |text| (text, true));
    let mut sources = Sources::default();
    let file = sources.add(String::new(), &text, false);
    let text = sources.file(file).text();
    let mut kinds = Vec::new();
    if text.contains("test") {
        let (tree, errors) = syntax::parse(file, text);
        let names = tree.statements.iter().filter_map(|statement| match &statement.kind {
            StatementKind::Test(name, _) => Some(name.clone()),
            _ => None,
        });
        kinds.extend(names.enumerate().map(|(position, name)| Kind::Block(position, name)));
        // A syntax error may have hidden a test, which must not pass for a file with none.
        let seems_tested = !kinds.is_empty() || text.lines().any(|line| line.trim_start().starts_with("test "));
        if seems_tested && !(is_text && errors.is_empty()) {
            kinds = if is_golden && kinds.is_empty() { vec![] } else { vec![Kind::Broken] };
        }
    }
    kinds.extend(is_golden.then_some(Kind::Golden));
    kinds
}
