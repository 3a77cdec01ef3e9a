//! The tokens of the lab's one notation.

use crate::source::{Literal, Name, Span};

#[derive(Clone, PartialEq)]
pub enum Token {
    Name(Name),
    /// A word that starts with a capital.
    TypeName(Name),
    /// A keyword or a symbol. `||` is `,,`.
    Fixed(&'static str),
    /// The magnitude of an integer, whose range depends on its sign.
    Int(u64),
    Literal(Literal),
    End,
}

pub struct SpannedToken {
    pub token: Token,
    pub span: Span,
}
