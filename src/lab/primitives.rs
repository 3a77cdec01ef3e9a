//! The operators that every calculus is given. No paper has them, so they all go by the rule
//! `PRIM`.

use super::syntax::{Base, Form};
use crate::source::Literal::{Char, Float, Int, String};

pub const PRIM: &str = "PRIM";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Equal,
    AddFloats,
    Concat,
    Succ,
    Pred,
    Not,
    ToFloat,
    ShowInt,
    ShowBool,
    ReadInt,
    ReadBool,
    IntToDigit,
    IsDigit,
}

use Operator::{
    Add, AddFloats, Concat, Equal, IntToDigit, IsDigit, Multiply, Not, Pred, ReadBool, ReadInt,
    ShowBool, ShowInt, Subtract, Succ, ToFloat,
};

impl Operator {
    /// Those whose names stand for functions.
    pub const NAMED: [Operator; 10] =
        [Succ, Pred, Not, ToFloat, ShowInt, ShowBool, ReadInt, ReadBool, IntToDigit, IsDigit];

    pub fn name(self) -> &'static str {
        self.signature().0
    }

    /// The name, the type of each operand, and that of the result.
    pub fn signature(self) -> (&'static str, Base, Base) {
        match self {
            Add => ("+", Base::Int, Base::Int),
            Subtract => ("-", Base::Int, Base::Int),
            Multiply => ("*", Base::Int, Base::Int),
            Equal => ("==", Base::Int, Base::Bool),
            AddFloats => ("+.", Base::Float, Base::Float),
            Concat => ("++", Base::String, Base::String),
            Succ => ("succ", Base::Int, Base::Int),
            Pred => ("pred", Base::Int, Base::Int),
            Not => ("not", Base::Bool, Base::Bool),
            ToFloat => ("toFloat", Base::Int, Base::Float),
            ShowInt => ("showInt", Base::Int, Base::String),
            ShowBool => ("showBool", Base::Bool, Base::String),
            ReadInt => ("readInt", Base::String, Base::Int),
            ReadBool => ("readBool", Base::String, Base::Bool),
            IntToDigit => ("intToDigit", Base::Int, Base::Char),
            IsDigit => ("isDigit", Base::Char, Base::Bool),
        }
    }

    /// The result, if the operands are literals of the right type.
    pub fn fire(self, operands: &[Form]) -> Option<Form> {
        use Form::{Bool, Literal};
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
