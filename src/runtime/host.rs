//! Input and output.

use std::io::{self, BufRead, ErrorKind, Write};
use std::sync::atomic::AtomicBool;
use std::time::{SystemTime, UNIX_EPOCH};

use super::Fault;
use crate::source::{decode, io_cause};

/// What a program can reach outside itself.
pub struct Host<'h> {
    pub args: Vec<String>,
    pub input: &'h mut dyn BufRead,
    pub output: &'h mut dyn Write,
    pub errors: &'h mut dyn Write,
    /// Set from outside to stop the reference evaluator.
    pub interrupt: Option<&'h AtomicBool>,
}

impl<'h> Host<'h> {
    pub fn new(input: &'h mut dyn BufRead, output: &'h mut dyn Write, errors: &'h mut dyn Write) -> Host<'h> {
        Host { args: vec![], input, output, errors, interrupt: None }
    }

    pub fn write(&mut self, text: &str) -> Result<(), Fault> {
        self.output.write_all(text.as_bytes()).map_err(output_fault)
    }

    /// What was printed before comes out first.
    pub fn write_error(&mut self, text: &str) -> Result<(), Fault> {
        self.output.flush().and_then(|()| self.errors.write_all(text.as_bytes())).map_err(output_fault)
    }

    pub fn read_line(&mut self) -> Result<Option<String>, Fault> {
        let line = self.read(|input, bytes| input.read_until(b'\n', bytes))?;
        let content = line.strip_suffix('\n').map_or(&*line, |line| line.strip_suffix('\r').unwrap_or(line));
        Ok((!line.is_empty()).then(|| content.to_owned()))
    }

    pub fn read_input(&mut self) -> Result<String, Fault> {
        self.read(|input, bytes| input.read_to_end(bytes))
    }

    fn read(&mut self, read: fn(&mut dyn BufRead, &mut Vec<u8>) -> io::Result<usize>) -> Result<String, Fault> {
        // A prompt shows before the wait for its answer.
        self.output.flush().map_err(output_fault)?;
        let mut bytes = Vec::new();
        read(self.input, &mut bytes)
            .map_err(|error| Fault::Io(format!("cannot read standard input: {}", io_cause(&error))))?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    pub fn read_file(&self, path: &str) -> Result<String, String> {
        let bytes = std::fs::read(path).map_err(|error| io_cause(&error));
        let text = bytes.and_then(|bytes| decode(&bytes).map_err(|bad| bad.to_string()));
        text.map_err(|cause| format!("cannot read `{path}`: {cause}"))
    }

    pub fn write_file(&self, path: &str, text: &str, appends: bool) -> Result<(), String> {
        let file = std::fs::OpenOptions::new().create(true).write(true).append(appends).truncate(!appends).open(path);
        let written = file.and_then(|mut file| file.write_all(text.as_bytes()));
        written.map_err(|error| format!("cannot write `{path}`: {}", io_cause(&error)))
    }

    /// Seconds since 1970.
    pub fn clock(&self) -> f64 {
        SystemTime::now().duration_since(UNIX_EPOCH).map_or(0.0, |elapsed| elapsed.as_secs_f64())
    }
}

fn output_fault(error: io::Error) -> Fault {
    match error.kind() {
        ErrorKind::BrokenPipe => Fault::ClosedPipe,
        _ => Fault::Io(format!("cannot write the output: {}", io_cause(&error))),
    }
}
