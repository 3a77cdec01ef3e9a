//! Finding the tests under some paths.

use std::io;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::{Kind, Test};
use crate::source::{Sources, decode};
use crate::syntax::{self, tree::StatementKind};

/// The tests in order of their paths, or a path that cannot be read. With `update`, a file that is named is golden.
pub fn discover(paths: &[PathBuf], update: bool) -> Result<Vec<Test>, (PathBuf, io::Error)> {
    let (mut tests, mut seen) = (Vec::new(), FxHashSet::default());
    let mut pending: Vec<PathBuf> = paths.iter().rev().cloned().collect();
    while let Some(mut path) = pending.pop() {
        let is_named = paths.contains(&path);
        if is_named && path.is_file() && path.extension().is_some_and(|extension| extension == "out") {
            path.set_extension("bow");
        }
        let mut visit = || -> io::Result<()> {
            if !seen.insert(path.canonicalize()?) {
                return Ok(());
            }
            if path.is_dir() {
                pending.extend(entries(&path)?.into_iter().rev());
            } else {
                let is_golden = path.with_extension("out").exists() || (update && is_named);
                tests.extend(
                    kinds(&std::fs::read(&path)?, is_golden).into_iter().map(|kind| Test { file: path.clone(), kind }),
                );
            }
            Ok(())
        };
        visit().map_err(|error| (path.clone(), error))?;
    }
    Ok(tests)
}

/// The programs and folders in `folder`, apart from hidden ones and what build tools make.
fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<PathBuf>>>()?;
    paths.retain(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_built = path.join("CACHEDIR.TAG").exists() || name == "node_modules";
        !name.starts_with('.') && if path.is_dir() { !is_built } else { path.is_file() && name.ends_with(".bow") }
    });
    paths.sort();
    Ok(paths)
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
