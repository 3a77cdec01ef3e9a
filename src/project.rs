//! `fbow.toml`: a project's entry, and its suites of guest programs.
//!
//! Invariant: a path in the file is relative to the file's folder, and a mistake has its place.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;

use crate::diagnostics::{Code, Diagnostic, admit};
use crate::source::{FileId, Sources, Span, as_stored, io_cause, nearby, read_source};

pub const MANIFEST: &str = "fbow.toml";

pub struct Project {
    pub folder: PathBuf,
    file: FileId,
    manifest: Manifest,
}

/// An interpreter, and the guest programs that test it.
pub struct Suite {
    pub entry: PathBuf,
    pub files: Vec<PathBuf>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Manifest {
    entry: Option<Spanned<String>>,
    #[serde(default)]
    suite: Vec<SuiteTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table under `[[suite]]`")]
struct SuiteTable {
    entry: Option<Spanned<String>>,
    files: Spanned<Vec<Spanned<String>>>,
}

/// The manifest in `path`, or else in the nearest folder above it.
pub fn manifest_around(path: &Path) -> Option<PathBuf> {
    let real = path.canonicalize().ok()?;
    let mut candidates = real.ancestors().map(|folder| folder.join(MANIFEST));
    candidates.find(|manifest| manifest.is_file()).map(|manifest| nearby(&manifest))
}

impl Project {
    /// The text of the manifest goes into `sources`, where the errors point.
    pub fn read(path: &Path, sources: &mut Sources) -> Result<Project, Box<Diagnostic>> {
        let name = path.display().to_string();
        let bytes = std::fs::File::open(path)
            .and_then(read_source)
            .map_err(|error| Diagnostic::unreadable(path, &error))?;
        let file = admit(&name, &bytes, sources)?;
        let manifest = toml::from_str(sources.file(file).text()).map_err(|error| {
            let place = error.span().unwrap_or_default();
            Diagnostic::new(Code::Syntax, error.message().replace("a sequence", "a list"))
                .label(Span::new(file, place.start, place.end), "here")
                .help(r#"write `entry = "main.bow"`, and for each suite `[[suite]]` over `files = ["tests/*.lox"]`"#)
        })?;
        Ok(Project { folder: path.with_file_name(""), file, manifest })
    }

    /// The program that `fbow run` and `fbow build` take when none is named.
    pub fn entry(&self) -> Result<PathBuf, Box<Diagnostic>> {
        let Some(entry) = &self.manifest.entry else {
            let manifest = self.folder.join(MANIFEST);
            let message = format!("`{}` names no entry", manifest.display());
            let help = r#"start it with a line such as `entry = "main.bow"`"#;
            return Err(Diagnostic::new(Code::Io, message).help(help).into());
        };
        self.program(entry)
    }

    pub fn suites(&self) -> Result<Vec<Suite>, Box<Diagnostic>> {
        self.manifest.suite.iter().map(|table| self.suite(table)).collect()
    }

    fn suite(&self, table: &SuiteTable) -> Result<Suite, Box<Diagnostic>> {
        let Some(entry) = table.entry.as_ref().or(self.manifest.entry.as_ref()) else {
            return Err(Diagnostic::new(Code::Syntax, "this suite has no entry")
                .label(self.span(&table.files), "nothing would run these")
                .help(r#"add `entry = "main.bow"` to the suite, or at the top of the file"#)
                .into());
        };
        let entry = self.program(entry)?;
        let mut files = Vec::new();
        for pattern in table.files.get_ref() {
            files.extend(self.matches(pattern)?);
        }
        Ok(Suite { entry, files })
    }

    fn program(&self, written: &Spanned<String>) -> Result<PathBuf, Box<Diagnostic>> {
        let path = as_stored(&self.folder.join(written.get_ref()));
        if path.is_file() {
            return Ok(path);
        }
        let with_extension = format!("{}.bow", written.get_ref());
        let help = self.folder.join(&with_extension).is_file();
        Err(Diagnostic::new(Code::Io, format!("there is no file `{}`", path.display()))
            .label(self.span(written), "named here")
            .maybe_help(help.then(|| format!("did you mean \"{with_extension}\"?")))
            .into())
    }

    /// A pattern that matches nothing is an error, or a slip in it would silently drop tests.
    fn matches(&self, pattern: &Spanned<String>) -> Result<Vec<PathBuf>, Box<Diagnostic>> {
        let mistake = |code: Code, message: String| {
            Diagnostic::new(code, message).label(self.span(pattern), "in this pattern")
        };
        let folder = glob::Pattern::escape(&self.folder.to_string_lossy());
        let whole = Path::new(&folder).join(pattern.get_ref());
        let options =
            glob::MatchOptions { require_literal_leading_dot: true, ..Default::default() };
        let found = glob::glob_with(&whole.to_string_lossy(), options)
            .map_err(|error| mistake(Code::Syntax, error.msg.to_owned()))?;
        let mut files = Vec::new();
        for path in found {
            files.push(path.map_err(|error| {
                let cause = io_cause(error.error());
                mistake(Code::Io, format!("cannot read `{}`: {cause}", error.path().display()))
            })?);
        }
        files.retain(|path| path.is_file());
        if files.is_empty() {
            return Err(mistake(Code::Io, format!("no file matches `{}`", pattern.get_ref()))
                .help("a pattern starts at this file's folder; `*` is part of a name, and `**/` any folders")
                .into());
        }
        Ok(files)
    }

    fn span<T>(&self, value: &Spanned<T>) -> Span {
        Span::new(self.file, value.span().start, value.span().end)
    }
}
