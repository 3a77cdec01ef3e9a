//! `fbow test`

use std::io::{self, Write};
use std::path::Path;

use clap::ValueEnum;

use super::arguments::{EngineName, TestArguments};
use super::report::Report;
use super::reporter::Reporter;
use super::{REJECTED, Status, USAGE, project};
use crate::pipeline::Engine;
use crate::source::{Sources, has_extension};
use crate::testing::{self, Settings};

pub fn test(
    arguments: &TestArguments,
    engine: Option<EngineName>,
    reporter: &mut Reporter,
) -> Status {
    if let Some(absence) = engine.and_then(|name| Engine::from(name).absence()) {
        return reporter.usage_error(&absence);
    }
    let mut sources = Sources::default();
    let found = match &arguments.with {
        Some(named) => match project::program(Some(named), reporter) {
            Ok(entry) => testing::with_entry(&entry, &arguments.paths),
            Err(status) => return status,
        },
        None => testing::discover(&arguments.paths, arguments.update, &mut sources),
    };
    let mut tests = match found {
        Ok(tests) => tests,
        Err(error) => {
            reporter.report(&error, &sources);
            return USAGE;
        }
    };
    let runner = match std::env::current_exe() {
        Ok(runner) => runner,
        Err(error) => return reporter.io_error("cannot find the `fbow` that is running", &error),
    };
    let found = tests.len();
    tests.retain(|test| arguments.filter.as_ref().is_none_or(|text| test.name().contains(text)));
    if tests.is_empty() {
        let reason = match &arguments.filter {
            Some(text) if found > 0 => {
                format!("none of the {found} has `{text}` in its path or name")
            }
            _ if arguments.with.is_some() => "name guest programs, or their folder".to_owned(),
            _ => "a test is a `test \"name\" { … }` block, a NAME.bow with a NAME.out beside it, or a guest program, after `--with ENTRY.bow` or in a suite of fbow.toml"
                .to_owned(),
        };
        let _ = writeln!(io::stderr(), "no tests found: {reason}");
        return REJECTED;
    }

    // The default engine has no name, so each test's process is as free to fall back as this one.
    let engine =
        engine.and_then(|name| name.to_possible_value()).map(|value| value.get_name().to_owned());
    let settings =
        Settings { runner, engine, timeout: arguments.timeout, update: arguments.update };
    let mut report = Report::new(tests.len());
    testing::run_all(&tests, &settings, &mut report);
    let status = report.finish();
    if let Some(path) = &arguments.junit
        && let Err(error) = write_junit(path, &report.junit.xml())
    {
        return reporter.io_error(&format!("cannot write `{}`", path.display()), &error);
    }
    status
}

/// It replaces only an earlier report, or `--junit tests/*` would cost the first test.
fn write_junit(path: &Path, xml: &str) -> io::Result<()> {
    let is_report = |bytes: Vec<u8>| bytes.is_empty() || bytes.starts_with(b"<?xml");
    if path.is_file() && !has_extension(path, "xml") && !is_report(std::fs::read(path)?) {
        return Err(io::ErrorKind::AlreadyExists.into());
    }
    std::fs::create_dir_all(path.with_file_name(""))?;
    std::fs::write(path, xml)
}
