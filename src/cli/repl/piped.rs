//! Inputs from a pipe or a file.

use std::io::{self, BufRead, Read};

use super::needs_more;
use crate::source::{Decoded, MAX_FILE_SIZE};
use crate::syntax::continues;

/// The next input. Only a line that has arrived can continue a finished one, so a caller that waits gets its answer.
pub fn read(input: &mut Decoded<impl BufRead>) -> io::Result<Option<String>> {
    let mut lines: Vec<String> = Vec::new();
    loop {
        let mut bytes = Vec::new();
        if input.take(MAX_FILE_SIZE as u64 + 1).read_until(b'\n', &mut bytes)? == 0 {
            return Ok((!lines.is_empty()).then(|| lines.join("\n")));
        }
        lines.push(String::from_utf8_lossy(&bytes).trim_end_matches('\n').to_owned());
        let next = input.buffer().split(|&byte| byte == b'\n').next().unwrap_or_default();
        let text = lines.join("\n");
        if !continues(&String::from_utf8_lossy(next)) && !needs_more(&text) {
            return Ok(Some(text));
        }
    }
}
