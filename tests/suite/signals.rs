//! What a signal leaves behind, and what a plain terminal is sent.

use std::io::Read;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use nix::sys::signal::{Signal, kill};
use nix::sys::termios::{LocalFlags, tcgetattr};
use nix::unistd::Pid;
use wait_timeout::ChildExt;

use crate::support::{command, folder};

/// Only so that what never happens fails its test.
const PATIENCE: Duration = Duration::from_secs(60);

const IO: &str = "import \"std/io\"\n";
/// Making a file, unlike writing to standard error, lets out no output.
const READY: &str = "let _ = io.write_file(\"ready\", \"\")\n";

fn wait_until(what: &str, has_happened: impl Fn() -> bool) {
    let pause = Duration::from_millis(10);
    for _ in 0..PATIENCE.div_duration_f32(pause) as u32 {
        if has_happened() {
            return;
        }
        std::thread::sleep(pause);
    }
    assert!(has_happened(), "never happened: {what}");
}

fn send_when_ready(child: &Child, folder: &Path, signal: Signal) {
    wait_until("the program is ready", || folder.join("ready").exists());
    kill(Pid::from_raw(child.id() as i32), signal).unwrap();
}

/// The signal that ends `child`. Its input is closed first, as when Ctrl-C ends the writer of a
/// pipe.
fn ending(child: &mut Child) -> Option<i32> {
    child.stdin = None;
    let status = child.wait_timeout(PATIENCE).unwrap();
    let _ = child.kill();
    status.unwrap().signal()
}

fn output(child: &mut Child) -> String {
    std::io::read_to_string(child.stdout.take().unwrap()).unwrap()
}

#[test]
fn what_was_printed_comes_out_and_the_signal_ends_the_run() {
    for flags in [&[][..], &["--engine=reference"], &["--timeout=600"]] {
        for rest in ["while true {}", "io.read_line(); print(\"too late\")"] {
            for signal in [Signal::SIGINT, Signal::SIGTERM] {
                let folder = folder(&[(
                    "a.bow",
                    &format!("{IO}print(1)\nio.write(\"open\")\n{READY}{rest}"),
                )]);
                let mut child = command(folder.path(), &[&["run"], flags, &["a.bow"]].concat())
                    .spawn()
                    .unwrap();
                send_when_ready(&child, folder.path(), signal);
                // A shell starts a job in the background with SIGINT ignored, and the tests may be
                // such a job.
                send_when_ready(&child, folder.path(), Signal::SIGTERM);
                let ended_by = ending(&mut child);
                assert!(
                    [Some(signal as i32), Some(Signal::SIGTERM as i32)].contains(&ended_by),
                    "{flags:?} {rest}"
                );
                assert_eq!(output(&mut child), "1\nopen", "{flags:?} {rest} {signal}");
            }
        }
    }
}

#[test]
fn a_stalled_reader_does_not_hold_up_the_end() {
    let program = format!(
        "{IO}import \"std/string\"\nio.write(\"x\")\nprint(string.repeat(\"x\", 10000000))"
    );
    let mut child = command(".".as_ref(), &["run", "-e", &program]).spawn().unwrap();
    // Past the first byte, the program is in the middle of a text that the pipe cannot hold.
    child.stdout.as_mut().unwrap().read_exact(&mut [0; 2]).unwrap();
    kill(Pid::from_raw(child.id() as i32), Signal::SIGTERM).unwrap();
    assert_eq!(ending(&mut child), Some(Signal::SIGTERM as i32));
}

#[test]
fn a_signal_that_the_caller_ignores_stays_ignored() {
    let folder = folder(&[("a.bow", &format!("{IO}{READY}io.read_line()\nprint(\"done\")"))]);
    let mut shell = Command::new("sh");
    shell
        .args(["-c", "trap '' HUP; exec \"$0\" run a.bow", env!("CARGO_BIN_EXE_fbow")])
        .current_dir(folder.path());
    let mut child = shell.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    send_when_ready(&child, folder.path(), Signal::SIGHUP);
    assert_eq!((ending(&mut child), &*output(&mut child)), (None, "done\n"));
}

#[test]
fn a_piped_session_lets_out_an_open_line() {
    let folder =
        folder(&[("input", &format!("{IO}{{ io.write(\"open\"); {READY} while true {{}} }}"))]);
    let input = std::fs::File::open(folder.path().join("input")).unwrap();
    let mut child = command(folder.path(), &["repl"]).stdin(input).spawn().unwrap();
    send_when_ready(&child, folder.path(), Signal::SIGTERM);
    assert_eq!(ending(&mut child), Some(Signal::SIGTERM as i32));
    assert!(output(&mut child).ends_with("open"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_killed_test_run_leaves_no_process() {
    let program = format!(
        "{IO}import \"std/result\"\nlet _ = io.write_file(\"stat\", result.unwrap(io.read_file(\"/proc/self/stat\")))\n\
         {READY}while true {{}}"
    );
    for signal in [Signal::SIGKILL, Signal::SIGTERM] {
        let folder = folder(&[("a.bow", &program), ("a.out", "old")]);
        let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
        let mut runner =
            command(folder.path(), &["test", "--update", "--timeout=600"]).spawn().unwrap();
        send_when_ready(&runner, folder.path(), signal);
        assert_eq!(ending(&mut runner), Some(signal as i32));
        let stat = format!("/proc/{}/stat", read("stat").split(' ').next().unwrap());
        // In a container, there may be nobody to collect the process once it has ended.
        wait_until("the test ends", || {
            std::fs::read_to_string(&stat).map_or(true, |stat| stat.contains(") Z "))
        });
        assert_eq!(read("a.out"), "old");
    }
}

#[test]
fn a_terminated_session_restores_its_terminal() {
    let folder = folder(&[]);
    let terminal = nix::pty::openpty(None, None).unwrap();
    let side = || terminal.slave.try_clone().unwrap();
    let flags = || tcgetattr(&terminal.slave).unwrap().local_flags;
    let before = flags();
    let mut session = command(folder.path(), &["repl"]);
    session.env("FBOW_HISTORY", folder.path().join("history")).env("TERM", "xterm");
    let mut child = session.stdin(side()).stdout(side()).stderr(side()).spawn().unwrap();
    wait_until("the terminal is raw", || !flags().contains(LocalFlags::ICANON));
    kill(Pid::from_raw(child.id() as i32), Signal::SIGTERM).unwrap();
    assert_eq!(ending(&mut child), Some(Signal::SIGTERM as i32));
    assert_eq!(flags(), before);
}

#[test]
fn a_dumb_terminal_gets_no_colour() {
    let folder = folder(&[("a.bow", "test \"t\" { nope }")]);
    for args in [
        &["check", "a.bow"][..],
        &["test"],
        &["--help"],
        &["run", "--nope"],
        &["lab", "run", "--nope"],
    ] {
        for (name, has_colour) in [("xterm", true), ("dumb", false)] {
            let mut command = Command::new(env!("CARGO_BIN_EXE_fbow"));
            command
                .args(args)
                .current_dir(folder.path())
                .env_clear()
                .env("TERM", name)
                .env("CI", "true");
            let shown =
                rexpect::session::spawn_command(command, Some(60_000)).unwrap().exp_eof().unwrap();
            assert_eq!(shown.contains('\x1b'), has_colour, "{name} {args:?}: {shown}");
        }
    }
}
