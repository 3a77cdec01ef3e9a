//! Errors and warnings as data. Every phase reports a [`Diagnostic`], and every front end renders
//! the same value.

mod admit;
mod render;
mod words;

use std::io;
use std::path::Path;

use crate::source::{Span, io_cause};

pub use admit::admit;
pub use render::{Format, render};
pub use words::{closest, count, listing, lookalike};

/// How many problems a phase reports. Past that, the first ones are what to work on.
pub const MOST_REPORTED: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Code {
    Syntax,
    Import,
    UnknownName,
    TypeMismatch,
    NoClause,
    NotMergeable,
    NotDistinguishable,
    NotExhaustive,
    NotData,
    NeedsAnnotation,
    BadRecursiveType,
    BadOverride,
    MissingMember,
    MissingRequirement,
    Limit,
    Runtime,
    /// A file that cannot be read.
    Io,
    /// A fault of the toolchain: the kernel refused what the elaborator made.
    Internal,
    // The warnings.
    Unreachable,
    Impossible,
    LostMembers,
    KeywordMember,
}

impl Code {
    pub fn as_str(self) -> &'static str {
        match self {
            Code::Syntax => "syntax",
            Code::Import => "import",
            Code::UnknownName => "unknown-name",
            Code::TypeMismatch => "type-mismatch",
            Code::NoClause => "no-clause",
            Code::NotMergeable => "not-mergeable",
            Code::NotDistinguishable => "not-distinguishable",
            Code::NotExhaustive => "not-exhaustive",
            Code::NotData => "not-data",
            Code::NeedsAnnotation => "needs-annotation",
            Code::BadRecursiveType => "bad-recursive-type",
            Code::BadOverride => "bad-override",
            Code::MissingMember => "missing-member",
            Code::MissingRequirement => "missing-requirement",
            Code::Limit => "limit",
            Code::Runtime => "runtime",
            Code::Io => "io",
            Code::Internal => "internal",
            Code::Unreachable => "unreachable",
            Code::Impossible => "impossible",
            Code::LostMembers => "lost-members",
            Code::KeywordMember => "keyword-member",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    pub code: Code,
    pub message: String,
    /// Whether the message is what the program gave to `fail`, and so not ours to reword.
    pub quotes_program: bool,
    /// The first label is the place of the error.
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
    pub help: Option<String>,
    /// The calls that led to a run-time failure, innermost first.
    pub trace: Vec<Label>,
}

impl Diagnostic {
    pub fn new(code: Code, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            code,
            message: message.into(),
            quotes_program: false,
            labels: vec![],
            notes: vec![],
            help: None,
            trace: vec![],
        }
    }

    pub fn unreadable(path: &Path, error: &io::Error) -> Diagnostic {
        Diagnostic::new(Code::Io, format!("cannot read `{}`: {}", path.display(), io_cause(error)))
    }

    pub fn label(mut self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.labels.push(Label { span, message: message.into() });
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    pub fn help(self, help: impl Into<String>) -> Diagnostic {
        self.maybe_help(Some(help))
    }

    /// Sets the help if there is one, and keeps the earlier help otherwise.
    pub fn maybe_help(mut self, help: Option<impl Into<String>>) -> Diagnostic {
        self.help = help.map(Into::into).or(self.help);
        self
    }

    pub fn span(&self) -> Option<Span> {
        self.labels.first().map(|label| label.span)
    }

    pub fn is_error(&self) -> bool {
        !matches!(
            self.code,
            Code::Unreachable | Code::Impossible | Code::LostMembers | Code::KeywordMember
        )
    }

    fn severity(&self) -> &'static str {
        if self.is_error() { "error" } else { "warning" }
    }
}
