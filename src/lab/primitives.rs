//! What the operators compute. No paper has them, so they all go by the rule `PRIM`.

use super::syntax::Operator::{
    Add, AddFloats, Concat, Equal, IntToDigit, IsDigit, Multiply, Not, Pred, ReadBool, ReadInt,
    ShowBool, ShowInt, Subtract, Succ, ToFloat,
};
use super::syntax::{Operator, TermForm};
use crate::source::Literal::{Char, Float, Int, String};

pub const PRIM: &str = "PRIM";

impl Operator {
    /// The result, if the operands are literals of the right type.
    pub fn fire(self, operands: &[TermForm]) -> Option<TermForm> {
        use TermForm::{Bool, Literal};
        Some(match (self, operands) {
            (Add, [Literal(Int(a)), Literal(Int(b))]) => Literal(Int(a.wrapping_add(*b))),
            (Subtract, [Literal(Int(a)), Literal(Int(b))]) => Literal(Int(a.wrapping_sub(*b))),
            (Multiply, [Literal(Int(a)), Literal(Int(b))]) => Literal(Int(a.wrapping_mul(*b))),
            (Equal, [Literal(Int(a)), Literal(Int(b))]) => Bool(a == b),
            (AddFloats, [Literal(Float(a)), Literal(Float(b))]) => Literal(Float(a + b)),
            (Concat, [Literal(String(a)), Literal(String(b))]) => {
                Literal(String(format!("{a}{b}").into()))
            }
            (Succ, [Literal(Int(n))]) => Literal(Int(n.wrapping_add(1))),
            (Pred, [Literal(Int(n))]) => Literal(Int(n.wrapping_sub(1))),
            (Not, [Bool(truth)]) => Bool(!truth),
            (ToFloat, [Literal(Int(n))]) => Literal(Float(*n as f64)),
            (ShowInt, [Literal(Int(n))]) => Literal(String(n.to_string().into())),
            (ShowBool, [Bool(truth)]) => Literal(String(truth.to_string().into())),
            (ReadInt, [Literal(String(text))]) => {
                Literal(Int(text.parse().ok().filter(|_| !text.starts_with('+')).unwrap_or(0)))
            }
            (ReadBool, [Literal(String(text))]) => Bool(**text == *"true"),
            (IntToDigit, [Literal(Int(n))]) => {
                Literal(Char(char::from(b'0' + (n.unsigned_abs() % 10) as u8)))
            }
            (IsDigit, [Literal(Char(c))]) => Bool(c.is_ascii_digit()),
            _ => return None,
        })
    }
}
