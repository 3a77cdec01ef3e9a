//! Source text: files, places in them, names and literals.
//!
//! Invariant: the text of a [`File`] is UTF-8 with `\n` line ends, and a [`Span`] lies on its
//! character boundaries.

mod decode;
mod disk;
mod literal;
mod name;
mod search;

use std::sync::OnceLock;

use codespan_reporting::files::{Files, SimpleFile};

pub use decode::{Decoded, Storage, Undecodable, decode, decode_verbatim, with_newlines};
pub use disk::{create, io_cause, open_text, read_source, replace};
pub use literal::{Literal, quote};
pub use name::{Name, composed};
pub use search::{Unreadable, as_stored, entries, has_extension, nearby, search, search_for};

/// The largest file that is read as source, in bytes.
pub const MAX_FILE_SIZE: usize = 16 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);

/// A range of bytes in one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, start: usize, end: usize) -> Span {
        Span { file, start: start as u32, end: end as u32 }
    }

    /// From the start of `self` to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end.max(self.start), ..self }
    }

    pub fn contains(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A line and a column, both counted from one. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

pub struct File {
    lines: SimpleFile<String, String>,
    snippets: OnceLock<ariadne::Source>,
    /// Whether the file is part of the embedded standard library.
    pub is_std: bool,
}

impl File {
    /// The name that messages show.
    pub fn name(&self) -> &str {
        self.lines.name()
    }

    pub fn text(&self) -> &str {
        self.lines.source()
    }

    pub fn lines(&self) -> &SimpleFile<String, String> {
        &self.lines
    }

    /// The text as the renderer of snippets indexes it, which is done once for all messages.
    pub fn snippets(&self) -> &ariadne::Source {
        self.snippets.get_or_init(|| self.text().to_owned().into())
    }

    pub fn position(&self, offset: u32) -> Position {
        match self.lines.location((), offset as usize) {
            Ok(place) => Position { line: place.line_number, column: place.column_number },
            Err(_) => Position { line: 1, column: 1 },
        }
    }

    /// The bytes of the line that holds `offset`.
    pub fn line_around(&self, offset: u32) -> std::ops::Range<usize> {
        let index = self.lines.line_index((), offset as usize);
        index.and_then(|index| self.lines.line_range((), index)).unwrap_or(0..0)
    }
}

/// Every file of one program.
#[derive(Default)]
pub struct Sources {
    files: Vec<File>,
}

impl Sources {
    pub fn add(&mut self, name: String, text: &str, is_std: bool) -> FileId {
        self.files.push(File {
            lines: SimpleFile::new(name, with_newlines(text)),
            snippets: OnceLock::new(),
            is_std,
        });
        FileId(self.files.len() as u32 - 1)
    }

    pub fn count_as_std(&mut self, id: FileId) {
        self.files[id.0 as usize].is_std = true;
    }

    pub fn file(&self, id: FileId) -> &File {
        &self.files[id.0 as usize]
    }

    /// The bytes of all the files together.
    pub fn size(&self) -> usize {
        self.files.iter().map(|file| file.text().len()).sum()
    }

    pub fn text(&self, span: Span) -> &str {
        self.file(span.file).text().get(span.range()).unwrap_or_default()
    }

    /// The start of `span`, as `file:line:column`.
    pub fn place(&self, span: Span) -> String {
        let file = self.file(span.file);
        let Position { line, column } = file.position(span.start);
        format!("{}:{line}:{column}", file.name())
    }

    /// The text of `span`, cut to fit inside a sentence.
    pub fn excerpt(&self, span: Span) -> String {
        let text = self.text(span);
        let start: String = text.chars().take_while(|&c| c != '\n').take(48).collect();
        if start.len() < text.len() { format!("{}…", start.trim_end()) } else { start }
    }
}
