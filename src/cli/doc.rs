//! `fbow doc`
//!
//! Invariant: nothing is printed or written unless every module is accepted, and nothing is written
//! outside the folder.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::reporter::Reporter;
use super::{SUCCESS, Status, entry};
use crate::diagnostics::{Code, Diagnostic, closest, count};
use crate::documentation::{Documentation, Home, Program};
use crate::modules::{Entry, std_modules};
use crate::pipeline::Goal;
use crate::source::{self, Unreadable, io_cause, search};

const PRELUDE: &str = "prelude";

pub fn doc(modules: &[PathBuf], html: Option<&Path>, reporter: &mut Reporter) -> Status {
    let mut documentation = Documentation::default();
    let mut status = SUCCESS;
    for found in modules.iter().flat_map(|argument| find(argument)) {
        status = status.max(match found {
            Ok(found) => add(found, &mut documentation, reporter).err().unwrap_or(SUCCESS),
            Err(error) => reporter.usage_error(&error),
        });
    }
    match html {
        _ if status != SUCCESS => status,
        None => reporter.print(&documentation.text()),
        Some(folder) => write(folder, documentation, reporter),
    }
}

/// Modules that one program reaches.
enum Found {
    Std(Vec<&'static str>),
    File(PathBuf),
}

fn standard_names() -> impl Iterator<Item = &'static str> {
    [PRELUDE].into_iter().chain(std_modules())
}

/// What one argument stands for. `std` is always the library, and a folder of that name is `./std`.
fn find(argument: &Path) -> Vec<Result<Found, Box<Diagnostic>>> {
    if let Ok(name) = argument.strip_prefix("std")
        && !argument.is_file()
    {
        return vec![find_standard(name)];
    }
    if argument == Path::new("-") {
        return vec![Ok(Found::File(argument.to_owned()))];
    }
    let files = search(&[argument.to_owned()]);
    if files.is_empty() {
        let message = format!("`{}` has no `.bow` files", argument.display());
        return vec![Err(Diagnostic::new(Code::Io, message).into())];
    }
    files.into_iter().map(|file| file.map(Found::File).map_err(unreadable)).collect()
}

/// The path may be that of a module, less its `.bow` or its `std/`.
fn unreadable(Unreadable { path, error }: Unreadable) -> Box<Diagnostic> {
    let with_extension = path.with_added_extension("bow");
    let meant = if with_extension.is_file() {
        Some(with_extension.display().to_string())
    } else {
        standard_names().find(|name| path == Path::new(name)).map(|name| format!("std/{name}"))
    };
    let message = format!("cannot read `{}`: {}", path.display(), io_cause(&error));
    let help = meant.map(|meant| format!("did you mean `{meant}`?"));
    Diagnostic::new(Code::Io, message).maybe_help(help).into()
}

/// The standard module `name`, or else all that are under it.
fn find_standard(name: &Path) -> Result<Found, Box<Diagnostic>> {
    if let Some(known) = standard_names().find(|known| Path::new(known) == name) {
        return Ok(Found::Std(vec![known]));
    }
    let under: Vec<&str> =
        standard_names().filter(|known| Path::new(known).starts_with(name)).collect();
    if !under.is_empty() {
        return Ok(Found::Std(under));
    }
    let stem = name.file_stem().unwrap_or_default();
    let elsewhere =
        standard_names().find(|known| Path::new(known).ends_with(stem)).map(str::to_owned);
    let help = match elsewhere.or_else(|| closest(&name.to_string_lossy(), standard_names())) {
        Some(meant) => format!("did you mean `std/{meant}`?"),
        None => format!("its modules are {}", Vec::from_iter(standard_names()).join(", ")),
    };
    let message = format!("the standard library has no module `{}`", name.display());
    Err(Diagnostic::new(Code::Import, message).help(help).into())
}

fn add(
    found: Found,
    documentation: &mut Documentation,
    reporter: &mut Reporter,
) -> Result<(), Status> {
    let asked: Vec<Home> = match &found {
        Found::Std(names) => names.iter().map(|&name| Home::Std(name.to_owned())).collect(),
        Found::File(path) if path == Path::new("-") => vec![Home::StandardInput],
        Found::File(path) => vec![file_home(path)],
    };
    // What an earlier program imports has been checked already.
    let is_checked =
        |home| documentation.programs.iter().any(|program| program.homes.contains(home));
    if !asked.iter().all(is_checked) {
        let (entry, own) = match &found {
            Found::Std(names) => {
                let imports = names.iter().filter(|&&name| name != PRELUDE);
                let imports: String =
                    imports.map(|name| format!("import \"std/{name}\" {{}}\n")).collect();
                (Ok(Entry::text("<imports>", &imports)), None)
            }
            Found::File(path) => (entry(path), asked.first().cloned()),
        };
        let checked = reporter.check(entry, Goal::Program)?;
        // The entry is the last module.
        let imported = checked.modules.all.split_last().map_or(&[][..], |(_, imported)| imported);
        let homes = imported
            .iter()
            .map(|module| imported_home(checked.sources.file(module.file)))
            .chain(own)
            .collect();
        documentation.programs.push(Program { checked, homes });
    }
    documentation.asked.extend(asked);
    Ok(())
}

fn imported_home(file: &source::File) -> Home {
    match file.name().strip_prefix("std/").and_then(|name| name.strip_suffix(".bow")) {
        Some(name) if file.is_std => Home::Std(name.to_owned()),
        _ => file_home(Path::new(file.name())),
    }
}

fn file_home(path: &Path) -> Home {
    let full = path.canonicalize().or_else(|_| std::path::absolute(path));
    Home::File(full.unwrap_or_else(|_| path.to_owned()))
}

fn write(folder: &Path, documentation: Documentation, reporter: &mut Reporter) -> Status {
    if let Err(error) = fs::create_dir_all(folder) {
        return reporter.io_error(&format!("cannot create `{}`", folder.display()), &error);
    }
    let files = documentation.pages();
    for (name, content) in &files {
        let path = folder.join(name);
        if let Err(error) = replace(&path, content) {
            return reporter.io_error(&format!("cannot write `{}`", path.display()), &error);
        }
    }
    let pages = count(files.iter().filter(|(name, _)| name.ends_with(".html")).count(), "page");
    reporter.print(&format!("Wrote {pages}. Open {}\n", folder.join("index.html").display()))
}

/// A link that is at `path` is replaced, and not followed.
fn replace(path: &Path, content: &str) -> io::Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
        _ => File::create_new(path)?.write_all(content.as_bytes()),
    }
}
