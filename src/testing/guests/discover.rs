//! Finding guest programs: those after `--with`, and those in the suites of projects.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Interpreter;
use crate::diagnostics::{Code, Diagnostic};
use crate::modules::real_path;
use crate::project::{MANIFEST, Project, Suite, manifest_around};
use crate::source::{Sources, Unreadable, has_extension, nearby, search_for};
use crate::testing::{Test, TestKind, folder_of};

/// The files among `paths`, and in its folders, as tests of `entry`.
pub fn with_entry(entry: &Path, paths: &[PathBuf]) -> Result<Vec<Test>, Box<Diagnostic>> {
    if let Some(program) = paths.iter().find(|path| has_extension(path, "bow"))
        && !has_extension(entry, "bow")
    {
        let (entry, program) = (entry.display(), program.display());
        return Err(Diagnostic::new(Code::Io, format!("`{entry}` is not a .bow file"))
            .help(format!("the interpreter comes first: `--with {program} {entry}`"))
            .into());
    }
    // A first byte tells a file from a folder, which can be opened too.
    let readable =
        std::fs::File::open(entry).and_then(|mut file| std::io::Read::read(&mut file, &mut [0]));
    readable.map_err(|error| Diagnostic::unreadable(entry, &error))?;

    let is_ours = |path: &Path| ["bow", "toml", "md"].iter().any(|end| has_extension(path, end));
    let is_guest = |path: &Path| !is_ours(path) && !path.to_string_lossy().ends_with('~');
    let mut files = Vec::new();
    for found in search_for(paths, is_guest) {
        files.push(
            found.map_err(|Unreadable { path, error }| Diagnostic::unreadable(&path, &error))?,
        );
    }
    let tests = tests_of(&Suite { entry: entry.to_owned(), files });
    let real_entry = real_path(entry);
    if let Some(test) = tests.iter().find(|test| real_path(&test.file) == real_entry) {
        let message = format!("cannot test `{}` with itself", test.file.display());
        let help = "after `--with ENTRY.bow`, name programs in the language that it interprets";
        return Err(Diagnostic::new(Code::Io, message).help(help).into());
    }
    Ok(tests)
}

/// The tests of each project under `paths`, and those under `paths` of a project around them.
pub fn in_projects(
    paths: &[PathBuf],
    update: bool,
    sources: &mut Sources,
) -> Result<Vec<Test>, Box<Diagnostic>> {
    let paths: Vec<PathBuf> =
        paths.iter().filter(|path| !has_extension(path, "bow")).cloned().collect();
    let places: Vec<PathBuf> = paths.iter().map(|path| place_of(path)).collect();
    let is_under = |path: &Path| {
        let own = place_of(path);
        places.iter().any(|place| own.starts_with(place))
    };

    // What cannot be read is reported by the search for Bowtie's own tests.
    let is_manifest = |path: &Path| path.ends_with(MANIFEST);
    let below =
        search_for(&paths, is_manifest).into_iter().flatten().filter(|path| is_manifest(path));
    let around = paths.iter().filter_map(|path| manifest_around(path));
    let mut seen = FxHashSet::default();
    let mut tests = Vec::new();
    for manifest in below.chain(around).filter(|manifest| seen.insert(real_path(manifest))) {
        let is_whole = is_under(&manifest);
        let manifest = nearby(&place_of(&manifest));
        for mut suite in Project::read(&manifest, sources)?.suites()? {
            suite
                .files
                .retain(|file| is_whole || is_under(file) || is_under(&file.with_extension("out")));
            suite.files = suite.files.iter().map(|file| nearby(&place_of(file))).collect();
            tests.extend(tests_of(&suite));
        }
    }
    Ok(told_apart(tests, update))
}

fn tests_of(suite: &Suite) -> Vec<Test> {
    let interpreter = Arc::new(Interpreter::new(&suite.entry));
    // A pattern such as `tests/*` also matches what lies beside the programs.
    let is_companion = |file: &Path| has_extension(file, "out") || has_extension(file, "in");
    let mut seen = FxHashSet::default();
    let mut files: Vec<&PathBuf> = suite.files.iter().collect();
    files.retain(|file| !is_companion(file) && seen.insert(real_path(file)));

    let mut by_stem: FxHashMap<PathBuf, Vec<PathBuf>> = FxHashMap::default();
    for &file in &files {
        by_stem.entry(file.with_extension("")).or_default().push(file.clone());
    }
    let mut tests = Vec::new();
    for file in files {
        let twin = Some(file.with_extension("bow")).filter(|twin| twin.is_file());
        let mut others = by_stem[&file.with_extension("")].iter().cloned().chain(twin);
        let namesake = others.find(|other| other != file);
        let kind = TestKind::Guest { interpreter: interpreter.clone(), is_shared: false, namesake };
        tests.push(Test { file: file.clone(), kind });
    }
    tests
}

/// Marks the files that several suites have. Only the first may update one, or they would race.
fn told_apart(mut tests: Vec<Test>, update: bool) -> Vec<Test> {
    let mut counts: FxHashMap<PathBuf, usize> = FxHashMap::default();
    tests.retain(|test| {
        let count = counts.entry(test.file.clone()).or_default();
        *count += 1;
        *count == 1 || !update
    });
    for test in &mut tests {
        if let TestKind::Guest { is_shared, .. } = &mut test.kind {
            *is_shared = counts[&test.file] > 1;
        }
    }
    tests
}

/// The real path of a folder. A file that is a link counts as where the link is.
pub fn place_of(path: &Path) -> PathBuf {
    match path.file_name() {
        Some(name) if !path.is_dir() => real_path(folder_of(path)).join(name),
        _ => real_path(path),
    }
}
