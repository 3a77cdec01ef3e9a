//! Tokens.

use std::rc::Rc;
use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use crate::source::Name;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Name(Name),
    TypeName(Name),
    Tag(Name),
    /// A keyword in a place where it can only be a label.
    Label(&'static str),
    Keyword(&'static str),
    /// An operator, a bracket or other punctuation. A string is `"`, text and `${ … }` parts, and
    /// `"` again.
    Symbol(&'static str),
    /// The magnitude of an integer, whose range depends on its sign.
    Int(u64),
    Float(f64),
    Char(char),
    Text(Rc<str>),
    Newline,
    /// Something that has been reported already.
    Broken,
    End,
}

const KEYWORDS: &str = "and as break continue else extends false fn for if implements import in let match new not \
                        or override pub requires return self super test trait true type var while with without";

/// Keywords that have no meaning yet.
pub const RESERVED: [&str; 2] = ["throw", "try"];

/// Longer symbols come before their prefixes.
pub const SYMBOLS: [&str; 40] = [
    "...", "..", "++=", "+=", "-=", "*=", "/=", "->", "=>", ":=", "==", "!=", "<=", ">=", "|>",
    "||", "|=", "&=", "++", "(", ")", "[", "]", "{", "}", ",", ";", ":", ".", "=", "<", ">", "+",
    "-", "*", "/", "%", "|", "&", "_",
];

pub fn keyword(word: &str) -> Option<&'static str> {
    static ALL: LazyLock<FxHashSet<&str>> =
        LazyLock::new(|| KEYWORDS.split(' ').chain(RESERVED).collect());
    ALL.get(word).copied()
}

impl Token {
    /// The bracket that closes this one.
    pub fn closer(&self) -> Option<&'static str> {
        match self {
            Token::Symbol("(") => Some(")"),
            Token::Symbol("[") => Some("]"),
            Token::Symbol("{" | "${") => Some("}"),
            _ => None,
        }
    }

    pub fn is_closer(&self) -> bool {
        matches!(self, Token::Symbol(")" | "]" | "}"))
    }
}
