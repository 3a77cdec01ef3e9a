//! What the targets in `.fuzz` assert.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::time::Duration;

use crate::diagnostics::{Code, Diagnostic, Format, admit, render};
use crate::modules::Entry;
use crate::pipeline::{self, Engine, Goal};
use crate::runtime::Host;
use crate::source::Sources;

/// Any bytes parse, and what is formatted stays so. The formatter itself compares the trees before
/// and after.
pub fn format(bytes: &[u8]) {
    let mut sources = Sources::default();
    let Ok(file) = admit("input", bytes, &mut sources) else { return };
    crate::syntax::ending(sources.file(file).text());
    match crate::format::format(file, sources.file(file).text()) {
        Ok(once) => {
            let file = sources.add("output".to_owned(), &once, false);
            assert_eq!(crate::format::format(file, sources.file(file).text()).ok(), Some(once));
        }
        Err(errors) => errors.iter().for_each(|error| show(error, &sources)),
    }
}

/// What the elaborator accepts passes the kernel's checker, and does not get stuck.
pub fn check(bytes: &[u8]) {
    let mut checked = pipeline::check(
        &Entry::Text { name: "input".to_owned(), bytes: bytes.to_vec() },
        Goal::Program,
    );
    checked.diagnostics.iter().for_each(|diagnostic| show(diagnostic, &checked.sources));
    // Only `std/io` can write files.
    if !checked.is_accepted()
        || checked
            .modules
            .all
            .iter()
            .any(|module| checked.sources.file(module.file).name() == "std/io.bow")
    {
        return;
    }
    let (interrupt, (running, ended)) = (&AtomicBool::new(false), mpsc::channel::<()>());
    std::thread::scope(|threads| {
        threads.spawn(move || {
            let _ = ended.recv_timeout(Duration::from_millis(50));
            interrupt.store(true, Ordering::Relaxed);
        });
        let (mut input, mut output, mut errors) = (io::empty(), io::sink(), io::sink());
        let mut host = Host {
            interrupt: Some(interrupt),
            max_heap: 64 << 20,
            ..Host::new(&mut input, &mut output, &mut errors)
        };
        let ending = checked.run(Engine::Reference, &mut host);
        drop(running);
        ending.err().into_iter().for_each(|failure| show(&failure, &checked.sources));
    });
}

/// A well-typed program that ends is accepted, and prints and fails alike on both engines. Gives
/// what it prints.
pub fn engines(text: &str) -> String {
    let mut checked = pipeline::check(&Entry::text("input", text), Goal::Program);
    checked.diagnostics.iter().for_each(|diagnostic| show(diagnostic, &checked.sources));
    let first_error = checked.diagnostics.iter().find(|diagnostic| diagnostic.is_error());
    assert_eq!(
        first_error.map(|error| render(error, &checked.sources, Format::Short)),
        None,
        "it is refused"
    );
    // The native engine goes first, so that it finds the types as `fbow run` leaves them.
    let [native, reference] =
        [Engine::Native, Engine::Reference].map(|engine| observe(&mut checked, engine));
    assert_eq!(native, reference, "the engines differ");
    reference.output
}

#[derive(Debug, PartialEq)]
struct Behaviour {
    output: String,
    /// Its place and message. The trace may differ between engines.
    failure: Option<String>,
}

fn observe(checked: &mut pipeline::Checked, engine: Engine) -> Behaviour {
    let (mut input, mut output, mut errors) = (io::empty(), Vec::new(), io::sink());
    let ending = checked.run(engine, &mut Host::new(&mut input, &mut output, &mut errors));
    let failure = ending.err().map(|failure| {
        show(&failure, &checked.sources);
        render(&failure, &checked.sources, Format::Short)
    });
    Behaviour { output: String::from_utf8_lossy(&output).into_owned(), failure }
}

/// No typed calculus gets stuck on a term that it accepts.
pub fn lab(bytes: &[u8]) {
    let mut sources = Sources::default();
    let term = match admit("input", bytes, &mut sources)
        .and_then(|file| crate::lab::parse_term(file, sources.file(file).text()))
    {
        Ok(term) => term,
        Err(error) => return show(&error, &sources),
    };
    for calculus in &crate::lab::CALCULI {
        match calculus.check(&term) {
            Ok((term, ty)) => {
                let is_stuck = calculus.run(&term).is_ok_and(|outcomes| outcomes.contains("stuck"));
                assert!(!is_stuck || ty.is_omitted(), "{} is stuck", calculus.name);
            }
            Err(refusal) => show(&refusal.diagnostic, &sources),
        }
    }
}

/// Every diagnostic can be shown, and none blames the toolchain.
fn show(diagnostic: &Diagnostic, sources: &Sources) {
    let [human, ..] = [Format::Human { color: false }, Format::Short, Format::Json]
        .map(|format| render(diagnostic, sources, format));
    assert!(diagnostic.code != Code::Internal, "{human}");
}

#[test]
fn the_targets_pass_on_the_programs_of_the_message_tests() -> io::Result<()> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/messages");
    let inputs = crate::source::search(&[folder.into()]);
    assert!(inputs.len() > 10);
    for input in inputs {
        let bytes = std::fs::read(input.map_err(|unreadable| unreadable.error)?)?;
        [format, check, lab].iter().for_each(|target| target(&bytes));
    }
    Ok(())
}

#[test]
fn the_engines_target_gives_the_output_of_a_program_that_fails() {
    assert_eq!(engines("print({ a = 1 } || { b = 2 }); fail(\"stop\")"), "{ a = 1, b = 2 }\n");
}

#[test]
#[should_panic(expected = "it is refused")]
fn the_engines_target_reports_a_refusal() {
    engines("print({ a = 1 } || { a = 2 })");
}
