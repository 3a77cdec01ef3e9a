//! The primitives and their signatures. The standard library calls them as
//! `primitive.name[Types](arguments)`.

use std::cmp::Ordering;

use crate::types::{Head, Type, Types};

/// A type in a signature, where `A` and `B` are the type arguments.
#[derive(Clone, Copy)]
enum Template {
    Is(Type),
    Argument(usize),
    Of(Head, &'static [Template]),
    Function(&'static Template, &'static Template),
    /// `#ok(T) | #err(String)`
    Fallible(&'static Template),
    /// `#none | #some(T)`
    Optional(&'static Template),
}

/// The type of a primitive, for any type arguments.
struct Scheme {
    /// How many type arguments it takes.
    arity: usize,
    params: &'static [Template],
    result: Template,
}

use Template::{Fallible, Function, Of, Optional};

const A: Template = Template::Argument(0);
const B: Template = Template::Argument(1);
const INT: Template = Template::Is(Type::INT);
const FLOAT: Template = Template::Is(Type::FLOAT);
const CHAR: Template = Template::Is(Type::CHAR);
const STRING: Template = Template::Is(Type::STRING);
const BOOL: Template = Template::Is(Type::BOOL);
const UNIT: Template = Template::Is(Type::UNIT);
const NEVER: Template = Template::Is(Type::NEVER);
const DATA: Template = Of(Head::Descriptor, &[A]);
const LIST: Template = Of(Head::List, &[A]);
const MAP: Template = Of(Head::Map, &[A, B]);
const ARRAY: Template = Of(Head::Array, &[A]);
const CELL: Template = Of(Head::Cell, &[A]);
const STRINGS: Template = Of(Head::List, &[STRING]);
const CHARS: Template = Of(Head::List, &[CHAR]);

macro_rules! primitives {
    ($($variant:ident $name:literal [$arity:literal] ($($param:expr),*) -> $result:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Primitive {
            $($variant,)*
        }

        impl Primitive {
            pub fn named(name: &str) -> Option<Primitive> {
                match name {
                    $($name => Some(Primitive::$variant),)*
                    _ => None,
                }
            }

            pub fn name(self) -> &'static str {
                match self {
                    $(Primitive::$variant => $name,)*
                }
            }

            fn scheme(self) -> Scheme {
                match self {
                    $(Primitive::$variant => const {
                        Scheme { arity: $arity, params: &[$($param),*], result: $result }
                    },)*
                }
            }
        }
    };
}

primitives! {
    IntAdd "int_add" [0] (INT, INT) -> INT;
    IntSubtract "int_subtract" [0] (INT, INT) -> INT;
    IntMultiply "int_multiply" [0] (INT, INT) -> INT;
    IntDivide "int_divide" [0] (INT, INT) -> INT;
    IntRemainder "int_remainder" [0] (INT, INT) -> INT;
    IntNegate "int_negate" [0] (INT) -> INT;
    FloatAdd "float_add" [0] (FLOAT, FLOAT) -> FLOAT;
    FloatSubtract "float_subtract" [0] (FLOAT, FLOAT) -> FLOAT;
    FloatMultiply "float_multiply" [0] (FLOAT, FLOAT) -> FLOAT;
    FloatDivide "float_divide" [0] (FLOAT, FLOAT) -> FLOAT;
    FloatNegate "float_negate" [0] (FLOAT) -> FLOAT;
    BitAnd "bit_and" [0] (INT, INT) -> INT;
    BitOr "bit_or" [0] (INT, INT) -> INT;
    BitXor "bit_xor" [0] (INT, INT) -> INT;
    ToFloat "to_float" [0] (INT) -> FLOAT;
    Truncate "truncate" [0] (FLOAT) -> INT;
    Sqrt "sqrt" [0] (FLOAT) -> FLOAT;
    Floor "floor" [0] (FLOAT) -> FLOAT;
    Round "round" [0] (FLOAT) -> FLOAT;
    Exp "exp" [0] (FLOAT) -> FLOAT;
    Ln "ln" [0] (FLOAT) -> FLOAT;
    Sin "sin" [0] (FLOAT) -> FLOAT;
    Cos "cos" [0] (FLOAT) -> FLOAT;
    Tan "tan" [0] (FLOAT) -> FLOAT;
    Atan2 "atan2" [0] (FLOAT, FLOAT) -> FLOAT;
    Power "power" [0] (FLOAT, FLOAT) -> FLOAT;
    FloatRemainder "float_remainder" [0] (FLOAT, FLOAT) -> FLOAT;

    Equal "equal" [1] (DATA, A, A) -> BOOL;
    NotEqual "not_equal" [1] (DATA, A, A) -> BOOL;
    Less "less" [1] (DATA, A, A) -> BOOL;
    LessOrEqual "less_or_equal" [1] (DATA, A, A) -> BOOL;
    Greater "greater" [1] (DATA, A, A) -> BOOL;
    GreaterOrEqual "greater_or_equal" [1] (DATA, A, A) -> BOOL;
    Show "show" [1] (DATA, A) -> STRING;
    Inspect "inspect" [1] (DATA, A) -> STRING;

    Fail "fail" [0] (STRING) -> NEVER;
    Attempt "attempt" [1] (Function(&UNIT, &A)) -> Fallible(&A);

    Catch "catch" [1] (INT, Function(&UNIT, &A)) -> Optional(&A);
    Throw "throw" [0] (INT) -> NEVER;

    CellMake "cell_make" [1] (A) -> CELL;
    CellGet "cell_get" [1] (CELL) -> A;
    CellSet "cell_set" [1] (CELL, A) -> UNIT;

    StringConcat "string_concat" [0] (STRING, STRING) -> STRING;
    StringLength "string_length" [0] (STRING) -> INT;
    StringChars "string_chars" [0] (STRING) -> CHARS;
    StringFromChars "string_from_chars" [0] (CHARS) -> STRING;
    StringJoin "string_join" [0] (STRINGS, STRING) -> STRING;
    StringSplit "string_split" [0] (STRING, STRING) -> STRINGS;
    StringSlice "string_slice" [0] (STRING, INT, INT) -> STRING;
    StringFind "string_find" [0] (STRING, STRING) -> Optional(&INT);
    StringUpper "string_upper" [0] (STRING) -> STRING;
    StringLower "string_lower" [0] (STRING) -> STRING;
    ParseInt "parse_int" [0] (STRING) -> Optional(&INT);
    ParseFloat "parse_float" [0] (STRING) -> Optional(&FLOAT);
    FormatFloat "format_float" [0] (FLOAT, INT) -> STRING;
    CharCode "char_code" [0] (CHAR) -> INT;
    CharFromCode "char_from_code" [0] (INT) -> Optional(&CHAR);
    CharIsLetter "char_is_letter" [0] (CHAR) -> BOOL;
    CharStartsName "char_starts_name" [0] (CHAR) -> BOOL;
    CharContinuesName "char_continues_name" [0] (CHAR) -> BOOL;
    CharIsSpace "char_is_space" [0] (CHAR) -> BOOL;

    ListLength "list_length" [1] (LIST) -> INT;
    ListAt "list_at" [1] (LIST, INT) -> A;
    ListPush "list_push" [1] (LIST, A) -> LIST;
    ListAllow "list_allow" [0] (INT) -> UNIT;
    ListConcat "list_concat" [1] (LIST, LIST) -> LIST;
    ListDrop "list_drop" [1] (LIST, INT) -> LIST;
    ListTake "list_take" [1] (LIST, INT) -> LIST;
    ListSet "list_set" [1] (LIST, INT, A) -> LIST;
    ListSort "list_sort" [1] (DATA, LIST) -> LIST;

    MapEmpty "map_empty" [2] () -> MAP;
    MapInsert "map_insert" [2] (DATA, MAP, A, B) -> MAP;
    MapGet "map_get" [2] (DATA, MAP, A) -> Optional(&B);
    MapRemove "map_remove" [2] (DATA, MAP, A) -> MAP;
    MapSize "map_size" [2] (MAP) -> INT;
    MapEntries "map_entries" [2] (MAP) -> Of(Head::List, &[Of(Head::Tuple(2), &[A, B])]);

    ArrayMake "array_make" [1] (INT, A) -> ARRAY;
    ArrayFromList "array_from_list" [1] (LIST) -> ARRAY;
    ArrayGet "array_get" [1] (ARRAY, INT) -> A;
    ArraySet "array_set" [1] (ARRAY, INT, A) -> UNIT;
    ArrayLength "array_length" [1] (ARRAY) -> INT;

    Write "write" [0] (STRING) -> UNIT;
    Args "args" [0] () -> STRINGS;
    ReadFile "read_file" [0] (STRING) -> Fallible(&STRING);
    ReadLine "read_line" [0] () -> Optional(&STRING);
    ReadInput "read_input" [0] () -> STRING;
    WriteError "write_error" [0] (STRING) -> UNIT;
    WriteFile "write_file" [0] (STRING, STRING, BOOL) -> Fallible(&UNIT);
    Clock "clock" [0] () -> FLOAT;
    Exit "exit" [0] (INT) -> NEVER;
}

impl Primitive {
    /// The parameter and result types at `args`, unless those are too few or too many.
    pub fn signature(self, args: &[Type], types: &mut Types) -> Option<(Vec<Type>, Type)> {
        let Scheme { arity, params, result } = self.scheme();
        if arity != args.len() {
            return None;
        }
        let params = params.iter().map(|param| param.instantiate(args, types)).collect();
        Some((params, result.instantiate(args, types)))
    }

    /// Whether it takes a descriptor, a map and a key.
    #[cfg(native)]
    pub fn takes_key(self) -> bool {
        matches!(self, Primitive::MapInsert | Primitive::MapGet | Primitive::MapRemove)
    }

    /// If this is a comparison: whether it holds of two values in this order. A NaN leaves them in
    /// none.
    pub fn holds(self, order: Option<Ordering>) -> Option<bool> {
        Some(match self {
            Primitive::Equal => order.is_some_and(Ordering::is_eq),
            Primitive::NotEqual => order.is_none_or(Ordering::is_ne),
            Primitive::Less => order.is_some_and(Ordering::is_lt),
            Primitive::LessOrEqual => order.is_some_and(Ordering::is_le),
            Primitive::Greater => order.is_some_and(Ordering::is_gt),
            Primitive::GreaterOrEqual => order.is_some_and(Ordering::is_ge),
            _ => return None,
        })
    }
}

impl Template {
    fn instantiate(self, args: &[Type], types: &mut Types) -> Type {
        let mut either = |tags: [(&str, Template); 2]| {
            let alternatives = tags.map(|(tag, payload)| {
                let payload = payload.instantiate(args, types);
                types.tag(tag.into(), payload)
            });
            types.or(alternatives)
        };
        match self {
            Template::Is(ty) => ty,
            Template::Argument(position) => args[position],
            Fallible(value) => either([("ok", *value), ("err", STRING)]),
            Optional(value) => either([("none", UNIT), ("some", *value)]),
            Of(head, inner) => {
                let inner: Vec<Type> =
                    inner.iter().map(|arg| arg.instantiate(args, types)).collect();
                types.positive(head, &inner)
            }
            Function(param, result) => {
                let param = param.instantiate(args, types);
                let result = result.instantiate(args, types);
                types.arrow(param, result, None)
            }
        }
    }
}
