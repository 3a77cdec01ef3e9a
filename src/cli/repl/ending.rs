//! What a session puts right when a signal ends it.

use std::io::{self, IsTerminal, Write};

use nix::sys::signal::Signal;
use nix::sys::termios::{SetArg, Termios, tcgetattr, tcsetattr};
use nix::unistd::{getpgrp, tcgetpgrp};

use crate::cli::signals::{ENDING, before_ending};

const BRACKETED_PASTE_OFF: &[u8] = b"\x1b[?2004l";

/// Call this before the line editor has changed the terminal.
pub fn prepare() {
    let settings = tcgetattr(io::stdin()).ok();
    let mut signals = ENDING.to_vec();
    if settings.is_some() {
        // At a terminal, Ctrl-C stops a run and not the session.
        signals.retain(|&signal| signal != Signal::SIGINT);
    }
    before_ending(&signals, move || {
        if let Some(settings) = &settings {
            restore(settings);
        }
        let mut output = io::stdout().lock();
        let _ = output.flush();
        output
    });
}

fn restore(settings: &Termios) {
    let is_raw =
        tcgetattr(io::stdin()).is_ok_and(|current| current.local_flags != settings.local_flags);
    // After Ctrl-Z the terminal is the shell's, and the system stops a process that changes it.
    let is_in_background = tcgetpgrp(io::stdin()).is_ok_and(|group| group != getpgrp());
    if !is_raw || is_in_background {
        return;
    }
    let _ = tcsetattr(io::stdin(), SetArg::TCSANOW, settings);
    if io::stdout().is_terminal() {
        // The line end keeps the shell's prompt off ours.
        let _ = io::stdout().write_all(&[BRACKETED_PASTE_OFF, b"\n"].concat());
    }
}
