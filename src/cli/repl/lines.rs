//! Output that is made of whole lines, since a prompt is drawn over an unfinished one.

use std::io::{self, Write};

pub struct Lines<W> {
    output: W,
    is_open: bool,
}

impl<W: Write> Lines<W> {
    pub fn new(output: W) -> Lines<W> {
        Lines { output, is_open: false }
    }

    /// Ends the last line, unless the program has.
    pub fn finish(&mut self) -> io::Result<()> {
        if self.is_open { self.write_all(b"\n") } else { Ok(()) }
    }
}

impl<W: Write> Write for Lines<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.output.write(bytes)?;
        if let Some(&last) = bytes.iter().take(count).next_back() {
            self.is_open = last != b'\n';
        }
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
