//! The process that runs guest programs for `fbow test`: it checks an interpreter once, and then
//! runs it afresh for each job on its standard input.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use serde::Serialize;

use super::run::status_of_failure;
use super::{FAILED, SUCCESS, Status, orphan};
use crate::diagnostics::{Format, render};
use crate::modules::Entry;
use crate::pipeline::{self, Checked, Engine, Goal};
use crate::runtime::Host;
use crate::source::Decoded;
use crate::testing::{Capture, Finished, Greeting, Job, Mark, Reply, cannot_run};

/// How long a job may take on the reference evaluator. Compiling an interpreter takes about as long,
/// and most tests have ended by then.
const TRIAL_TIME: Duration = Duration::from_millis(100);

pub fn serve(entry: PathBuf, runner: u32, engine: Engine) -> Status {
    let served = orphan::exit_with_parent(runner, FAILED)
        .and_then(|()| serve_jobs(entry, &Mark::new(runner), engine));
    if served.is_ok() { SUCCESS } else { FAILED }
}

fn serve_jobs(entry: PathBuf, mark: &Mark, engine: Engine) -> io::Result<()> {
    let mut checked = pipeline::check(&Entry::File(entry), Goal::Program);
    send(&greeting(&checked))?;
    for line in io::stdin().lines() {
        let job: Job = serde_json::from_str(&line?)?;
        let tried = match engine {
            Engine::Fastest if cfg!(native) => try_briefly(&mut checked, &job, mark),
            _ => None,
        };
        send(&tried.unwrap_or_else(|| run(&mut checked, &job, mark, engine, None)))?;
    }
    Ok(())
}

fn greeting(checked: &Checked) -> Greeting {
    if checked.is_accepted() {
        return Ok(());
    }
    let plain = Format::Human { color: false };
    let texts: Vec<String> =
        checked.diagnostics.iter().map(|found| render(found, &checked.sources, plain)).collect();
    Err(texts.join("\n"))
}

/// Runs `job` without compiling. If it takes too long or comes to write a file, it has left no trace
/// and gives `None`.
fn try_briefly(checked: &mut Checked, job: &Job, mark: &Mark) -> Option<Reply> {
    let is_abandoned = &AtomicBool::new(false);
    let (running, ended) = mpsc::channel::<()>();
    let keep_time = move || {
        if ended.recv_timeout(TRIAL_TIME) == Err(RecvTimeoutError::Timeout) {
            is_abandoned.store(true, Ordering::Relaxed);
        }
    };
    let reply = std::thread::scope(|threads| {
        std::thread::Builder::new().spawn_scoped(threads, keep_time).ok()?;
        let reply = run(checked, job, mark, Engine::Reference, Some(is_abandoned));
        drop(running);
        Some(reply)
    });
    reply.filter(|_| !is_abandoned.load(Ordering::Relaxed))
}

/// With an `interrupt`, the run is a trial.
fn run(
    checked: &mut Checked,
    job: &Job,
    mark: &Mark,
    engine: Engine,
    interrupt: Option<&AtomicBool>,
) -> Reply {
    std::env::set_current_dir(&job.folder).map_err(cannot_run)?;
    let input: Box<dyn BufRead> = match &job.input {
        Some(path) => Box::new(BufReader::new(File::open(path).map_err(cannot_run)?)),
        None => Box::new(io::empty()),
    };
    let mut input = Decoded::new(input);
    let (mut stdout, mut stderr) = (Capture::default(), Capture::default());
    let mut host = Host {
        args: job.args.clone(),
        interrupt,
        is_trial: interrupt.is_some(),
        ..Host::new(&mut input, &mut stdout, &mut stderr)
    };
    let ending = checked.run(engine, &mut host);

    let (stdout, mut stderr) = (stdout.into_text()?, stderr.into_text()?);
    let status = match ending {
        Ok(status) => status.unwrap_or(SUCCESS),
        Err(failure) => {
            stderr += &mark.diagnostic(&failure, &checked.sources);
            status_of_failure(&failure)
        }
    };
    Ok(Finished { status: status.into(), stdout, stderr })
}

fn send(message: &impl Serialize) -> io::Result<()> {
    let mut stdout = io::stdout();
    writeln!(stdout, "{}", serde_json::to_string(message)?)?;
    stdout.flush()
}
