//! Input and output.

use std::io::{self, BufRead, ErrorKind, Read, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{SystemTime, UNIX_EPOCH};

use super::Fault;
use crate::source::{as_stored, io_cause, open_text};

/// What a program can reach outside itself.
pub struct Host<'h> {
    pub args: Vec<String>,
    /// [Decoded](crate::source::Decoded) text.
    pub input: &'h mut dyn BufRead,
    pub output: &'h mut dyn Write,
    pub errors: &'h mut dyn Write,
    /// How many bytes of data the program may keep.
    pub max_heap: usize,
    /// Set from outside to stop the reference evaluator.
    pub interrupt: Option<&'h AtomicBool>,
    /// Whether the run may be thrown away. Then writing a file sets `interrupt` instead.
    pub is_trial: bool,
}

/// What becomes of the text that a file has already.
#[derive(Clone, Copy, PartialEq)]
pub enum WriteMode {
    Replace,
    Append,
}

impl<'h> Host<'h> {
    pub fn new(
        input: &'h mut dyn BufRead,
        output: &'h mut dyn Write,
        errors: &'h mut dyn Write,
    ) -> Host<'h> {
        Host {
            args: vec![],
            input,
            output,
            errors,
            max_heap: super::DEFAULT_HEAP,
            interrupt: None,
            is_trial: false,
        }
    }

    pub fn write(&mut self, text: &str) -> Result<(), Fault> {
        self.output.write_all(text.as_bytes()).map_err(output_fault)
    }

    /// What was printed before comes out first.
    pub fn write_error(&mut self, text: &str) -> Result<(), Fault> {
        self.output.flush().map_err(output_fault)?;
        self.errors.write_all(text.as_bytes()).map_err(output_fault)
    }

    /// The next line without its end, or `None` at the end of the input.
    pub fn read_line(&mut self) -> Result<Option<String>, Fault> {
        let line = self.read(|input, text| input.read_line(text))?;
        if line.is_empty() {
            return Ok(None);
        }
        Ok(Some(line.strip_suffix('\n').unwrap_or(&line).to_owned()))
    }

    pub fn read_input(&mut self) -> Result<String, Fault> {
        self.read(|input, text| input.read_to_string(text))
    }

    fn read(&mut self, read: Reading) -> Result<String, Fault> {
        // A prompt shows before the wait for its answer.
        self.output.flush().map_err(output_fault)?;
        read_at_most(self.longest_text(), self.input, read)
            .map_err(|cause| Fault::Io(format!("cannot read standard input: {cause}")))
    }

    pub fn read_file(&self, path: &str) -> Result<String, String> {
        let text = match open_text(&as_stored(Path::new(path))) {
            Ok(mut file) => {
                read_at_most(self.longest_text(), &mut file, |file, text| file.read_to_string(text))
            }
            Err(error) => Err(io_cause(&error)),
        };
        text.map_err(|cause| format!("cannot read `{path}`: {cause}"))
    }

    /// The most bytes that a string can have, under the limit on the heap too.
    pub fn longest_text(&self) -> usize {
        self.max_heap.min(super::MAX_TEXT)
    }

    pub fn allows_text(&self, length: usize) -> Result<(), Fault> {
        super::text_length(length)?;
        if length <= self.max_heap { Ok(()) } else { Err(Fault::OutOfMemory(self.max_heap)) }
    }

    pub fn write_file(&self, path: &str, text: &str, mode: WriteMode) -> Result<(), String> {
        if let (true, Some(interrupt)) = (self.is_trial, self.interrupt) {
            interrupt.store(true, Ordering::Relaxed);
            return Ok(());
        }
        let stored = as_stored(Path::new(path));
        let file = std::fs::OpenOptions::new()
            .create(true)
            .write(true)
            .append(mode == WriteMode::Append)
            .truncate(mode == WriteMode::Replace)
            .open(stored);
        let written = file.and_then(|mut file| file.write_all(text.as_bytes()));
        written.map_err(|error| format!("cannot write `{path}`: {}", io_cause(&error)))
    }

    /// Seconds since 1970.
    pub fn clock(&self) -> f64 {
        SystemTime::now().duration_since(UNIX_EPOCH).map_or(0.0, |elapsed| elapsed.as_secs_f64())
    }
}

type Reading = fn(&mut dyn BufRead, &mut String) -> io::Result<usize>;

fn read_at_most(limit: usize, input: &mut dyn BufRead, read: Reading) -> Result<String, String> {
    // One byte more tells a text that just fits from one that was cut off.
    let mut input = input.take(limit as u64 + 1);
    let mut text = String::new();
    match read(&mut input, &mut text) {
        _ if input.limit() == 0 => {
            Err(format!("it is longer than the limit of {}", super::size(limit)))
        }
        Ok(_) => Ok(text),
        Err(error) => Err(io_cause(&error)),
    }
}

fn output_fault(error: io::Error) -> Fault {
    match error.kind() {
        ErrorKind::BrokenPipe => Fault::ClosedPipe,
        _ => Fault::Io(format!("cannot write the output: {}", io_cause(&error))),
    }
}
