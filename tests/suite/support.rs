use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Mutex;

#[derive(PartialEq)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A temporary folder with these files.
pub fn folder(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}

/// `FBOW_BINARY` names another build to test, by its absolute path.
pub fn command(folder: &Path, args: &[&str]) -> Command {
    let mut command =
        Command::new(std::env::var_os("FBOW_BINARY").unwrap_or(env!("CARGO_BIN_EXE_fbow").into()));
    command
        .current_dir(folder)
        .args(args)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

#[derive(Clone, Copy, Debug)]
pub enum Engine {
    Reference,
    Native,
    /// Native, with a collection at every allocation, until there have been so many that it would
    /// take too long.
    Collecting,
}

impl Engine {
    pub const ALL: [Engine; 3] = [Engine::Reference, Engine::Native, Engine::Collecting];

    pub fn fbow(self, folder: &Path, args: &[&str]) -> Run {
        self.fbow_reading(folder, args, "")
    }

    pub fn fbow_reading(self, folder: &Path, args: &[&str], input: &str) -> Run {
        let (name, collections) = match self {
            // Asking for an engine that the build lacks is an error.
            _ if cfg!(not(native)) => ("reference", "0"),
            Engine::Reference => ("reference", "0"),
            Engine::Native => ("native", "0"),
            Engine::Collecting => ("native", "5000"),
        };
        let mut command = command(folder, &[&["--engine", name], args].concat());
        command.env("FBOW_COLLECT", collections);
        finish(command, input)
    }
}

pub fn fbow(folder: &Path, args: &[&str], input: &str) -> Run {
    finish(command(folder, args), input)
}

/// Standard output and standard error together, as a terminal shows them.
pub fn interleaved(folder: &Path, args: &[&str], input: &str) -> String {
    let (reader, writer) = std::io::pipe().unwrap();
    let mut child =
        command(folder, args).stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap();
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let text = std::io::read_to_string(reader).unwrap();
    child.wait().unwrap();
    text
}

fn finish(mut command: Command, input: &str) -> Run {
    let mut child = command.spawn().unwrap();
    // A program may end without reading its input.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        status: output.status.code().unwrap_or(-1),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

/// The files under `folder` that end in `extension`, leaving out `modules` folders.
pub fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let mut found = all_files(folder, extension);
    found.retain(|path| !path.strip_prefix(root()).unwrap().iter().any(|part| part == "modules"));
    found
}

pub fn all_files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let (mut found, mut pending) = (Vec::new(), vec![root().join(folder)]);
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|found| found == extension) {
            found.push(path);
        }
    }
    found.sort();
    assert!(!found.is_empty(), "no .{extension} files in {folder}");
    found
}

/// Checks every item, on all cores, and fails with all the complaints.
pub fn check_all<T: Sync>(items: &[T], check: impl Fn(&T) -> Result<(), String> + Sync) {
    let (queue, complaints) = (Mutex::new(items.iter()), Mutex::new(Vec::new()));
    let next = || queue.lock().unwrap().next();
    std::thread::scope(|threads| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            threads.spawn(|| {
                while let Some(item) = next() {
                    let complaint = check(item).err();
                    complaints.lock().unwrap().extend(complaint);
                }
            });
        }
    });
    let complaints = complaints.into_inner().unwrap();
    assert!(
        complaints.is_empty(),
        "{} of {} failed:\n\n{}",
        complaints.len(),
        items.len(),
        complaints.join("\n\n")
    );
}

/// The items for 0 up to `count`, with `separator` between them.
pub fn each(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    Vec::from_iter((0..count).map(item)).join(separator)
}
