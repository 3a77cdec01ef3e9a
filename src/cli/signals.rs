//! Tidying up before a signal ends the process.
//!
//! The signals are blocked, and one thread waits for them. So no handler runs on the stack of
//! compiled code, which need not look up from its work, and a signal that the caller ignores, as
//! `nohup` does, stays ignored.
//!
//! Invariant: the process ends by the signal itself, so that a shell sees why.

use std::sync::mpsc::{Receiver, channel};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use nix::sys::signal::{SigSet, Signal, kill, raise};
use nix::unistd::Pid;

/// A reader that takes nothing can hold up the tidying, and must not hold up the end.
const PATIENCE: Duration = Duration::from_secs(2);

pub const ENDING: [Signal; 3] = [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP];

/// What [`settle`] sends to the waiting thread. Of pending signals the lowest is taken first, and
/// this is above [`ENDING`].
const ROLL_CALL: Signal = Signal::SIGVTALRM;

/// The waiting thread's answers to [`ROLL_CALL`], once there is such a thread.
static ANSWERS: Mutex<Option<Receiver<()>>> = Mutex::new(None);

/// Calls `tidy` when one of `signals` comes, and keeps its result, such as a lock, until the end.
///
/// Call this before any thread is started: only later threads inherit the block.
pub fn before_ending<Kept>(signals: &[Signal], tidy: impl Fn() -> Kept + Send + 'static) {
    let set: SigSet = signals.iter().copied().chain([ROLL_CALL]).collect();
    let (answer, answers) = channel();
    let wait = move || {
        while let Ok(signal) = set.wait() {
            if signal == ROLL_CALL {
                let _ = answer.send(());
                continue;
            }
            let _ = thread::Builder::new().spawn(move || {
                thread::sleep(PATIENCE);
                deliver(signal);
            });
            let _kept = tidy();
            deliver(signal);
        }
    };
    if set.thread_block().is_ok() && thread::Builder::new().spawn(wait).is_ok() {
        *ANSWERS.lock().unwrap_or_else(PoisonError::into_inner) = Some(answers);
    } else {
        // With nobody to wait for them, the signals must still end the process.
        let _ = set.thread_unblock();
    }
}

/// Lets a signal that has come already end the process, before this thread can outrun it.
pub fn settle() {
    if let Some(answers) = &*ANSWERS.lock().unwrap_or_else(PoisonError::into_inner)
        && kill(Pid::this(), ROLL_CALL).is_ok()
    {
        let _ = answers.recv_timeout(2 * PATIENCE);
    }
}

/// Returns only if the signal is ignored.
fn deliver(signal: Signal) {
    let set = SigSet::from(signal);
    let _ = set.thread_unblock();
    let _ = raise(signal);
    let _ = set.thread_block();
}
