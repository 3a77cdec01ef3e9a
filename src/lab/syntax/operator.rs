//! The base types, and the operators on them that every calculus is given.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    Int,
    Bool,
    Char,
    Float,
    String,
}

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

pub struct Signature {
    pub name: &'static str,
    /// The type of each operand.
    pub operand: Base,
    pub result: Base,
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
        self.signature().name
    }

    pub fn signature(self) -> Signature {
        let (name, operand, result) = match self {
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
        };
        Signature { name, operand, result }
    }
}
