//! The layout of expressions.
//!
//! Invariant: a line breaks before an operator only if that operator continues a line, and never
//! before a frame.

use super::brackets::{Brackets, Items};
use super::writer::{Side, Writer};
use crate::pretty::Breaking;
use crate::source::{Literal, Span};
use crate::stack::deeper;
use crate::syntax::tree::{
    Arithmetic, Arm, Binary, Clause, Expr, ExprKind, Field, Frame, Sequence, Unary,
};

/// How far into an expression to look for the bracket that it ends with. The bound keeps formatting
/// linear.
const LOOKAHEAD: usize = 6;

/// An operator, and the operand after it.
struct Operation<'t> {
    op: Binary,
    op_span: Span,
    right: &'t Expr,
}

impl Writer<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) {
        deeper(|| match &*expr.kind {
            ExprKind::Broken => {}
            ExprKind::Literal(_) => self.literal(expr.span),
            ExprKind::Bool(_) | ExprKind::Name(_) => self.copy(expr.span),
            ExprKind::Interpolation(parts) if self.is_long_string(expr.span) => {
                self.long_string(parts, expr.span);
            }
            ExprKind::Interpolation(parts) => {
                self.group(Breaking::Unbroken, |w| w.interpolation(parts, expr.span));
            }
            ExprKind::Tag(tag, items) => {
                self.copy(tag.span);
                let has_brackets = tag.span.end < expr.span.end;
                if has_brackets {
                    self.arguments(items);
                }
            }
            ExprKind::Tuple(items) => {
                let layout = Items::tuple(items.len(), hug(items));
                self.brackets(Brackets::ROUND, layout, items, Self::item);
            }
            ExprKind::List(items) => {
                let layout = if items.iter().all(is_short) { Items::Filled } else { Items::PLAIN };
                self.brackets(Brackets::LIST, layout, items, Self::item);
            }
            ExprKind::Record(fields) => {
                self.group(Breaking::Plain, |w| w.braces(", ", fields, Self::field));
            }
            // With nothing in them, the braces would be a record.
            ExprKind::Block(statements) if statements.is_empty() => {
                self.empty(Brackets::CURLY, " ;");
            }
            ExprKind::Block(_) => self.group(Breaking::Plain, |w| w.block(expr)),
            ExprKind::Lambda(clauses) => self.lambda(clauses, expr.span, is_block),
            ExprKind::Trait(declared) => self.named_trait(declared),
            ExprKind::Ascribe(inner, ty) => {
                let items = std::slice::from_ref(inner);
                self.brackets(Brackets::ROUND, Items::Single(hug(items)), items, |w, inner| {
                    w.expr(inner);
                    w.space();
                    w.declared_type(Some(ty));
                });
            }
            ExprKind::Call(..)
            | ExprKind::Instantiate(..)
            | ExprKind::Project(..)
            | ExprKind::Without(..) => self.chain(expr),
            ExprKind::Unary(op, operand) => {
                match op {
                    Unary::New => self.keyword("new"),
                    Unary::Not => self.keyword("not"),
                    Unary::Negate => self.token("-"),
                }
                self.expr(operand);
            }
            ExprKind::Binary(Binary::Assign(_), operator, target, value) => {
                self.expr(target);
                self.definition(self.spelling(*operator), value);
            }
            ExprKind::Binary(..) => self.operations(expr),
            ExprKind::If(branches, otherwise) => self.branches(branches, otherwise.as_ref()),
            ExprKind::Match(subject, arms) => self.group(Breaking::Plain, |w| {
                w.subject("match", subject);
                w.braces(", ", arms, Self::arm);
            }),
            ExprKind::While(condition, body) => self.group(Breaking::Plain, |w| {
                w.subject("while", condition);
                w.block(body);
            }),
            ExprKind::For(pattern, sequence, body) => self.group(Breaking::Plain, |w| {
                w.keyword("for");
                w.group(Breaking::Solid, |w| w.pattern(pattern));
                w.space();
                w.sequence(sequence);
                w.block(body);
            }),
            ExprKind::Jump(jump, None) => self.token(jump.keyword()),
            // A line break after the keyword would end the statement.
            ExprKind::Jump(jump, Some(value)) => {
                self.keyword(jump.keyword());
                self.expr(value);
            }
        });
    }

    /// Each stretch of a string between its pieces of code is one token, as `"a ${` and `}."` are.
    /// A string with a comment in it is left as it is.
    fn interpolation(&mut self, parts: &[Expr], span: Span) {
        if !self.has_comment_in(span) {
            // Text starts where the quote or the brace before it ends, and code only after a `${`.
            let mut stretch_end = span.range().start + "\"".len();
            for part in parts {
                if part.span.range().start == stretch_end {
                    stretch_end = part.span.range().end;
                } else {
                    self.copy_to(stretch_end + "${".len());
                    self.expr(part);
                    stretch_end = self.gap().range.end + "}".len();
                }
            }
        }
        self.copy_to(span.range().end);
    }

    fn field(&mut self, field: &Field) {
        self.copy(field.label.span);
        self.declared_type(field.ty.as_ref());
        self.definition("=", &field.value);
    }

    /// A block that breaks with the group around it.
    pub(super) fn block(&mut self, block: &Expr) {
        if let ExprKind::Block(statements) = &*block.kind {
            self.braces("; ", statements, Self::statement);
        }
    }

    /// `= e`, `=> e` or `:= e`.
    pub(super) fn definition(&mut self, arrow: &str, value: &Expr) {
        self.body(arrow, value, is_block);
    }

    /// The same, where `stays_on_line` tells which values never start on the line below.
    fn body(&mut self, arrow: &str, value: &Expr, stays_on_line: impl Fn(&Expr) -> bool) {
        self.space();
        self.token(arrow);
        if stays_on_line(value) && !self.gap().is_cut() {
            self.space();
            self.expr(value);
        } else {
            self.hanging(hang(value), |w| w.expr(value));
        }
    }

    pub(super) fn arguments(&mut self, args: &[Expr]) {
        self.brackets(Brackets::ROUND, Items::Commas(hug(args)), args, Self::item);
    }

    /// An expression between brackets, where a lambda keeps the opening bracket of its body on its
    /// line.
    fn item(&mut self, item: &Expr) {
        match &*item.kind {
            ExprKind::Lambda(clauses) => {
                self.lambda(clauses, item.span, |body| ends_open(body, LOOKAHEAD - 1));
            }
            _ => self.expr(item),
        }
    }

    fn lambda(&mut self, clauses: &[Clause], span: Span, stays_on_line: impl Fn(&Expr) -> bool) {
        self.token("fn");
        match clauses {
            // No brace closes after the body.
            [clause] if clause.body.span.end == span.end => {
                if matches!(clause.frames.first(), Some(Frame::Label(_))) {
                    self.space();
                }
                self.group(Breaking::Solid, |w| w.head(clause));
                self.body("=>", &clause.body, stays_on_line);
            }
            _ => {
                self.space();
                self.group(Breaking::Plain, |w| {
                    w.braces(", ", clauses, |w, clause| w.clause(clause, "=>"));
                });
            }
        }
    }

    /// A run of operators of one level, which break together.
    fn operations(&mut self, expr: &Expr) {
        let mut first = expr;
        let mut rest = Vec::<Operation>::new();
        while let &ExprKind::Binary(op, op_span, ref left, ref right) = &*first.kind
            && rest.last().is_none_or(|later| is_same_level(op, later.op))
        {
            rest.push(Operation { op, op_span, right });
            first = left;
        }
        rest.reverse();
        let breaking = match &rest[..] {
            [_, .., last] if last.op == Binary::Pipe => Breaking::Plain,
            [only] if is_braced(only.right) => Breaking::Hug,
            [.., last] if ends_open(last.right, LOOKAHEAD) => Breaking::LooseHug,
            _ => Breaking::Plain,
        };
        let operator = |w: &mut Self, index: usize| {
            let Operation { op, op_span, .. } = rest[index];
            w.operator(w.spelling(op_span), break_side(op));
        };
        self.group(breaking, |w| {
            w.group(Breaking::Solid, |w| w.expr(first));
            w.indented(|w| w.each(&rest, operator, |w, operation| w.expr(operation.right)));
        });
    }

    /// A keyword, and the expression between it and a brace.
    fn subject(&mut self, keyword: &str, subject: &Expr) {
        self.keyword(keyword);
        self.group(Breaking::Solid, |w| w.expr(subject));
        self.space();
    }

    /// What stands between the pattern of a `for` and its brace.
    fn sequence(&mut self, sequence: &Sequence) {
        match sequence {
            Sequence::Collection(collection) => self.subject("in", collection),
            Sequence::Range(from, below) => {
                self.keyword("in");
                self.group(Breaking::Solid, |w| {
                    w.expr(from);
                    w.token("..");
                    w.expr(below);
                });
                self.space();
            }
        }
    }

    fn branches(&mut self, branches: &[(Expr, Expr)], otherwise: Option<&Expr>) {
        let conditional = branches.iter().map(|(condition, block)| (Some(condition), block));
        let steps = conditional.chain(otherwise.map(|block| (None, block)));
        self.group(Breaking::Ladder, |w| {
            for (index, (condition, block)) in steps.enumerate() {
                if index > 0 {
                    w.step();
                }
                w.part(|w| {
                    if index > 0 {
                        w.keyword("else");
                    }
                    if let Some(condition) = condition {
                        w.subject("if", condition);
                    }
                    w.block(block);
                });
            }
        });
    }

    fn arm(&mut self, arm: &Arm) {
        self.pattern(&arm.pattern);
        if let Some(guard) = &arm.guard {
            self.infix("if");
            self.expr(guard);
        }
        self.definition("=>", &arm.body);
    }
}

/// `+` could start a line as well, but goes with `-`, which cannot.
fn break_side(op: Binary) -> Side {
    match op {
        Binary::Pipe | Binary::Merge | Binary::Concat => Side::Before,
        _ => Side::After,
    }
}

fn is_block(expr: &Expr) -> bool {
    matches!(*expr.kind, ExprKind::Block(_))
}

/// Whether a list of such items fills its lines.
fn is_short(item: &Expr) -> bool {
    matches!(*item.kind, ExprKind::Literal(Literal::Int(_) | Literal::Float(_) | Literal::Char(_)))
}

fn is_same_level(a: Binary, b: Binary) -> bool {
    let is_sum = |op| matches!(op, Arithmetic::Add | Arithmetic::Subtract);
    match (a, b) {
        (Binary::Arithmetic(a), Binary::Arithmetic(b)) => is_sum(a) == is_sum(b),
        (Binary::Merge | Binary::With, Binary::Merge | Binary::With) => true,
        _ => a == b,
    }
}

/// Whether the expression is a head and one pair of braces, which read well when they open on the
/// line of that head.
fn is_braced(expr: &Expr) -> bool {
    match &*expr.kind {
        ExprKind::Record(fields) => !fields.is_empty(),
        ExprKind::If(branches, otherwise) => branches.len() == 1 && otherwise.is_none(),
        ExprKind::Lambda(clauses) => clauses.len() > 1,
        ExprKind::Block(_)
        | ExprKind::Trait(_)
        | ExprKind::Match(..)
        | ExprKind::While(..)
        | ExprKind::For(..) => true,
        _ => false,
    }
}

/// Whether the expression ends in braces or a list, inside at most `depth` calls, lambdas and
/// operators.
fn ends_open(expr: &Expr, depth: usize) -> bool {
    let inner = match &*expr.kind {
        _ if is_braced(expr) => return true,
        ExprKind::List(items) => return !items.is_empty(),
        ExprKind::Jump(_, value) => value.as_ref(),
        ExprKind::Lambda(clauses) => clauses.last().map(|clause| &clause.body),
        ExprKind::Call(_, items) | ExprKind::Tag(_, items) | ExprKind::Tuple(items) => items.last(),
        ExprKind::Unary(_, last)
        | ExprKind::Binary(Binary::With | Binary::Assign(_), _, _, last) => Some(last),
        _ => None,
    };
    depth > 0 && inner.is_some_and(|inner| ends_open(inner, depth - 1))
}

/// How brackets around these items break.
fn hug(items: &[Expr]) -> Breaking {
    let Some(last) = items.last().filter(|last| ends_open(last, LOOKAHEAD)) else {
        return Breaking::Plain;
    };
    match &*last.kind {
        ExprKind::Lambda(clauses) if clauses.iter().all(|clause| is_braced(&clause.body)) => {
            Breaking::Hug
        }
        ExprKind::Record(_) | ExprKind::List(_) if items.len() == 1 => Breaking::Hug,
        ExprKind::Block(_) | ExprKind::Trait(_) => Breaking::Hug,
        _ => Breaking::LooseHug,
    }
}

/// How what follows `=` breaks.
fn hang(mut value: &Expr) -> Breaking {
    while let ExprKind::Unary(_, operand) | ExprKind::Jump(_, Some(operand)) = &*value.kind {
        value = operand;
    }
    match &*value.kind {
        ExprKind::Lambda(_) | ExprKind::Trait(_) | ExprKind::While(..) | ExprKind::For(..) => {
            Breaking::Hug
        }
        ExprKind::If(..) if is_braced(value) => Breaking::Hang,
        ExprKind::If(..) => Breaking::Plain,
        ExprKind::Binary(op, _, _, last)
            if break_side(*op) == Side::After && !ends_open(last, LOOKAHEAD) =>
        {
            Breaking::Plain
        }
        _ => Breaking::Hang,
    }
}
