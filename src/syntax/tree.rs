//! The surface tree. It keeps parentheses, sugar and every span, so that the text can be printed
//! again from it.

use crate::source::{Literal, Name, Span};
use crate::stack::drop_deep;

#[derive(Debug)]
pub struct Module {
    pub statements: Vec<Statement>,
    pub comments: Vec<Span>,
    /// Each string over several lines, with its quotes. In order.
    pub long_strings: Vec<Span>,
    /// Each `|` that comes before a type and not between two, as in `type T = | #a | #b`. In order.
    pub leading_bars: Vec<Span>,
    /// False when brackets had to be repaired, so that the tree may not be what its author meant.
    pub is_balanced: bool,
}

#[derive(Debug)]
pub struct Node<Kind: Default> {
    pub kind: Box<Kind>,
    pub span: Span,
}

impl<Kind: Default> Node<Kind> {
    pub fn new(kind: Kind, span: Span) -> Node<Kind> {
        Node { kind: Box::new(kind), span }
    }
}

impl<Kind: Default> Drop for Node<Kind> {
    fn drop(&mut self) {
        drop_deep(&mut *self.kind);
    }
}

pub type Expr = Node<ExprKind>;
pub type Pattern = Node<PatternKind>;
pub type TypeExpr = Node<TypeKind>;

/// A name, a label or a tag, as it is written. The span of a tag includes its `#`.
#[derive(Clone, Copy, Debug)]
pub struct Ident {
    pub name: Name,
    pub span: Span,
}

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub is_public: bool,
    pub span: Span,
}

#[derive(Debug, PartialEq)]
pub enum StatementKind {
    Expr(Expr),
    Let(Pattern, Expr),
    Var(Pattern, Expr),
    Fn(Ident, Clause),
    Trait(Ident, Box<Trait>),
    Type(Alias),
    Extend(Extension),
    Import(Import),
    Test(TestName, Expr),
    /// A statement with a syntax error, and the names that it may have declared.
    Broken(Vec<Ident>),
}

#[derive(Debug)]
pub struct TestName {
    pub text: String,
    /// With its quotes.
    pub span: Span,
}

#[derive(Debug, PartialEq)]
pub struct Alias {
    pub name: Ident,
    /// Whether `[…]` follows the name, which it may do with nothing in it.
    pub has_brackets: bool,
    pub params: Vec<TypeParam>,
    pub body: TypeExpr,
    /// Whether `| ...` or `& ...` follows the body.
    pub open: Option<OpenKind>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OpenKind {
    Union,
    Record,
}

/// `type X |= T` or `type X &= T`
#[derive(Debug, PartialEq)]
pub struct Extension {
    pub module: Option<Ident>,
    pub name: Ident,
    pub kind: OpenKind,
    pub body: TypeExpr,
}

#[derive(Debug)]
pub struct Import {
    pub path: String,
    pub path_span: Span,
    pub rename: Option<Ident>,
    pub names: Option<Vec<Ident>>,
}

#[derive(Debug, PartialEq)]
pub struct TypeParam {
    pub name: Ident,
    pub bound: Bound,
    pub default: Option<TypeExpr>,
}

#[derive(Debug, PartialEq)]
pub enum Bound {
    None,
    /// `B * A`
    Mergeable(TypeExpr),
    /// `R - T`
    Rest(TypeExpr),
    /// `K: Data`
    Data,
}

#[derive(Debug, Default, PartialEq)]
pub enum TypeKind {
    #[default]
    Broken,
    Named {
        module: Option<Ident>,
        name: Ident,
        args: Vec<TypeExpr>,
    },
    /// One item is that item in parentheses.
    Tuple(Vec<TypeExpr>),
    Tag(Ident, Vec<TypeExpr>),
    Record(Vec<(Ident, TypeExpr)>),
    Arrow(TypeExpr, TypeExpr),
    Generic(Vec<TypeParam>, TypeExpr),
    And(Vec<TypeExpr>),
    Or(Vec<TypeExpr>),
}

#[derive(Debug, Default, PartialEq)]
pub enum PatternKind {
    #[default]
    Wildcard,
    Name(Ident),
    Literal(Literal),
    /// Also `true` and `false`.
    Tag(Ident, Pattern),
    /// One item is that item in parentheses.
    Tuple(Vec<Pattern>),
    Record(Vec<(Ident, Pattern)>),
    List {
        items: Vec<Pattern>,
        /// The position of the item that follows `...`, which is a name or a wildcard.
        rest: Option<usize>,
    },
    Typed(Pattern, TypeExpr),
    Or(Vec<Pattern>),
    As(Pattern, Ident),
}

#[derive(Debug, Default, PartialEq)]
pub enum ExprKind {
    #[default]
    Broken,
    Literal(Literal),
    Bool(bool),
    /// A string with `${…}` in it: the texts, as literals, and the expressions.
    Interpolation(Vec<Expr>),
    /// Also `self` and `super`.
    Name(Name),
    Tag(Ident, Vec<Expr>),
    /// One item is that item in parentheses.
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    Record(Vec<Field>),
    Block(Vec<Statement>),
    Lambda(Vec<Clause>),
    Trait(Box<Trait>),
    Ascribe(Expr, TypeExpr),
    Call(Expr, Vec<Expr>),
    /// `None` is `_`, an argument to infer.
    Instantiate(Expr, Vec<Option<TypeExpr>>),
    Project(Expr, Ident),
    Unary(Unary, Expr),
    Binary(Binary, Span, Expr, Expr),
    /// With the labels that lead to the member, of which there is at least one.
    Without(Expr, Vec<Ident>),
    /// Each condition with its block, and the final `else`.
    If(Vec<(Expr, Expr)>, Option<Expr>),
    Match(Expr, Vec<Arm>),
    While(Expr, Expr),
    For(Pattern, Sequence, Expr),
    /// Only `return` may have a value.
    Jump(Jump, Option<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Jump {
    Return,
    Break,
    Continue,
}

impl Jump {
    pub fn keyword(self) -> &'static str {
        match self {
            Jump::Return => "return",
            Jump::Break => "break",
            Jump::Continue => "continue",
        }
    }
}

/// What a `for` goes through.
#[derive(Debug, PartialEq)]
pub enum Sequence {
    Collection(Expr),
    /// `from..below`
    Range(Expr, Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    New,
    Not,
    Negate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    /// `:=`, or an operator such as `+=`, which combines the old value with the new.
    Assign(Option<Compound>),
    Pipe,
    Merge,
    With,
    Or,
    And,
    Compare(Comparison),
    Concat,
    Arithmetic(Arithmetic),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compound {
    Arithmetic(Arithmetic),
    Concat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

#[derive(Debug, PartialEq)]
pub struct Field {
    pub label: Ident,
    pub ty: Option<TypeExpr>,
    pub value: Expr,
}

#[derive(Debug, PartialEq)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Debug)]
pub struct Clause {
    pub frames: Vec<Frame>,
    pub result: Option<TypeExpr>,
    pub body: Expr,
    /// The name, if there is one, and the frames.
    pub head_span: Span,
}

#[derive(Debug, PartialEq)]
pub enum Frame {
    Label(Ident),
    Value(Pattern),
    Types(Vec<TypeParam>),
}

#[derive(Debug)]
pub struct Trait {
    /// Type parameters and parameters.
    pub frames: Vec<Frame>,
    pub requires: Option<TypeExpr>,
    pub extends: Option<Expr>,
    pub implements: Option<TypeExpr>,
    pub members: Vec<Member>,
    /// The trait's name, or the keyword if it has none.
    pub name_span: Span,
}

#[derive(Debug, PartialEq)]
pub enum Member {
    /// A clause whose first frame is a label.
    Clause {
        is_override: bool,
        clause: Clause,
    },
    /// `_.label = e`. The clause starts at `.label`.
    Default {
        is_override: bool,
        clause: Clause,
    },
    /// A private `let`, `var` or `fn`.
    Private(Statement),
    Broken,
}
