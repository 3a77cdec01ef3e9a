//! Inputs from a pipe or a file.

use std::io::{self, BufRead, Read};

use super::commands::needs_more;
use crate::source::{Decoded, MAX_FILE_SIZE};
use crate::syntax::continues;

/// The next input. Only a line that has arrived can continue a finished one, so a caller that waits
/// gets its answer.
pub fn read(input: &mut Decoded<impl BufRead>) -> io::Result<Option<String>> {
    let mut lines: Vec<String> = Vec::new();
    // How many more lines are known to belong to this input.
    let mut promised: usize = 0;
    loop {
        let mut bytes = Vec::new();
        if input.take(MAX_FILE_SIZE as u64 + 1).read_until(b'\n', &mut bytes)? == 0 {
            return Ok((!lines.is_empty()).then(|| lines.join("\n")));
        }
        lines.push(String::from_utf8_lossy(&bytes).trim_end_matches('\n').to_owned());
        promised = promised.saturating_sub(1);
        if promised == 0 && !lines.iter().all(|line| is_idle(line)) {
            promised = continuation(input.buffer());
        }
        if promised == 0 {
            let text = lines.join("\n");
            if !needs_more(&text) {
                return Ok(Some(text));
            }
        }
    }
}

/// How many of the lines that have `arrived` belong to the statement before them.
fn continuation(arrived: &[u8]) -> usize {
    let lines = arrived.split(|&byte| byte == b'\n').map(String::from_utf8_lossy);
    match lines.enumerate().find(|(_, line)| !is_idle(line)) {
        Some((idle_before, line)) if continues(&line) => idle_before + 1,
        _ => 0,
    }
}

/// Whether `line` is empty, or only a comment.
fn is_idle(line: &str) -> bool {
    line.trim().is_empty() || line.trim_start().starts_with("//")
}
