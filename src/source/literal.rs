//! Constants, and how they are written.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Int(i64),
    /// Never NaN, which has no spelling.
    Float(f64),
    Char(char),
    String(Rc<str>),
}

impl Eq for Literal {}

impl Hash for Literal {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Literal::Int(n) => n.hash(state),
            // Adding zero turns `-0.0` into `0.0`, which it equals.
            Literal::Float(x) => (x + 0.0).to_bits().hash(state),
            Literal::Char(c) => c.hash(state),
            Literal::String(text) => text.hash(state),
        }
    }
}

impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Literal::Int(n) => write!(f, "{n}"),
            Literal::Float(x) => write!(f, "{x:?}"),
            Literal::Char(c) => f.write_str(&quote(&c.to_string(), '\'')),
            Literal::String(text) => f.write_str(&quote(text, '"')),
        }
    }
}

/// `text` between two `mark`s, escaped so that it reads back the same.
pub fn quote(text: &str, mark: char) -> String {
    let mut quoted = String::from(mark);
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '\n' => quoted.push_str("\\n"),
            '\t' => quoted.push_str("\\t"),
            '\r' => quoted.push_str("\\r"),
            '$' if chars.peek() == Some(&'{') => quoted.push_str("\\$"),
            _ if c == mark || c == '\\' => quoted.extend(['\\', c]),
            _ if c.is_control() => quoted.extend(c.escape_unicode()),
            _ => quoted.push(c),
        }
    }
    quoted.push(mark);
    quoted
}
