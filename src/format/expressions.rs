//! The layout of expressions.
//!
//! Invariant: a line breaks before an operator only if that operator continues a line, and never
//! before a frame.

use super::document::Shape;
use super::writer::{Items, Writer};
use crate::source::Literal;
use crate::stack::deeper;
use crate::syntax::tree::{Arithmetic, Arm, Binary, Clause, Expr, ExprKind, Frame, Unary};

/// How far into an expression to look for the bracket that it ends with. The bound keeps formatting
/// linear.
const LOOKAHEAD: usize = 6;

impl Writer<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) {
        deeper(|| match &*expr.kind {
            ExprKind::Broken => {}
            ExprKind::Literal(_) => self.literal(),
            ExprKind::Bool(_) | ExprKind::Name(_) => self.word(),
            ExprKind::Interpolation(parts) => self.group(Shape::Unbroken, |w| {
                w.word();
                for part in parts {
                    // A part that is text has been written, with the brace or the quote before it.
                    if w.is_within(part.span) {
                        w.expr(part);
                        w.word();
                    }
                }
            }),
            ExprKind::Tag(_, items) => {
                self.word();
                if self.is_within(expr.span) {
                    self.arguments(items);
                }
            }
            ExprKind::Tuple(items) => {
                self.brackets(Items::tuple(items.len(), hug(items)), items, Self::item)
            }
            ExprKind::List(items) => {
                let is_short = |item: &Expr| {
                    matches!(
                        *item.kind,
                        ExprKind::Literal(Literal::Int(_) | Literal::Float(_) | Literal::Char(_))
                    )
                };
                self.list(
                    if items.iter().all(is_short) { Items::Filled } else { Items::PLAIN },
                    items,
                    Self::item,
                );
            }
            ExprKind::Record(fields) => self.group(Shape::Plain, |w| {
                w.braces(", ", fields, |w, field| {
                    w.word();
                    w.declared_type(field.ty.as_ref());
                    w.definition(&field.value);
                });
            }),
            // With nothing in them, the braces would be a record.
            ExprKind::Block(statements) if statements.is_empty() => self.empty(" ;"),
            ExprKind::Block(_) => self.group(Shape::Plain, |w| w.block(expr)),
            ExprKind::Lambda(clauses) => self.lambda(clauses, false),
            ExprKind::Trait(declared) => self.named_trait(declared),
            ExprKind::Ascribe(inner, ty) => {
                self.brackets(
                    Items::Single(hug(std::slice::from_ref(inner))),
                    &[inner],
                    |w, inner| {
                        w.expr(inner);
                        w.space();
                        w.declared_type(Some(ty));
                    },
                );
            }
            ExprKind::Call(..)
            | ExprKind::Instantiate(..)
            | ExprKind::Project(..)
            | ExprKind::Without(..) => {
                self.suffixed(expr);
            }
            ExprKind::Unary(op, operand) => {
                self.word();
                if *op != Unary::Negate {
                    self.space();
                }
                self.expr(operand);
            }
            ExprKind::Binary(Binary::Assign, _, target, value) => {
                self.expr(target);
                self.definition(value);
            }
            ExprKind::Binary(..) => self.operators(expr),
            ExprKind::If(branches, otherwise) => self.branches(branches, otherwise.as_ref()),
            ExprKind::Match(subject, arms) => self.group(Shape::Plain, |w| {
                w.subject(subject);
                w.braces(", ", arms, Self::arm);
            }),
            ExprKind::While(condition, body) => self.group(Shape::Plain, |w| {
                w.subject(condition);
                w.block(body);
            }),
            ExprKind::For(pattern, list, body) => self.group(Shape::Plain, |w| {
                w.keyword();
                w.group(Shape::Solid, |w| w.pattern(pattern));
                w.space();
                w.subject(list);
                w.block(body);
            }),
        });
    }

    /// A block that breaks with the group around it.
    pub(super) fn block(&mut self, block: &Expr) {
        if let ExprKind::Block(statements) = &*block.kind {
            self.braces("; ", statements, Self::statement);
        }
    }

    /// `= e`, `=> e` or `:= e`.
    pub(super) fn definition(&mut self, value: &Expr) {
        self.space();
        self.word();
        self.body(value, matches!(*value.kind, ExprKind::Block(_)));
    }

    fn body(&mut self, value: &Expr, stays_on_line: bool) {
        if stays_on_line && !self.is_cut_off(0) {
            self.space();
            self.expr(value);
        } else {
            self.hanging(hang(value), |w| w.expr(value));
        }
    }

    pub(super) fn arguments(&mut self, args: &[Expr]) {
        self.brackets(Items::Commas(hug(args)), args, Self::item);
    }

    /// An expression between brackets, where a lambda keeps the opening bracket of its body on its
    /// line.
    fn item(&mut self, item: &Expr) {
        match &*item.kind {
            ExprKind::Lambda(clauses) => self.lambda(clauses, ends_open(item, LOOKAHEAD)),
            _ => self.expr(item),
        }
    }

    fn lambda(&mut self, clauses: &[Clause], is_hugged: bool) {
        self.word();
        match clauses {
            [clause] if self.peek() != "{" => {
                if matches!(clause.frames.first(), Some(Frame::Label(_))) {
                    self.space();
                }
                self.group(Shape::Solid, |w| w.head(clause));
                self.space();
                self.word();
                self.body(
                    &clause.body,
                    is_hugged || matches!(*clause.body.kind, ExprKind::Block(_)),
                );
            }
            _ => {
                self.space();
                self.group(Shape::Plain, |w| w.braces(", ", clauses, Self::clause));
            }
        }
    }

    /// A run of operators of one level, which break together.
    fn operators(&mut self, expr: &Expr) {
        let (mut first, mut rest) = (expr, Vec::<(Binary, &Expr)>::new());
        while let ExprKind::Binary(op, _, left, right) = &*first.kind
            && rest.last().is_none_or(|&(later, _)| is_same_level(*op, later))
        {
            rest.push((*op, right));
            first = left;
        }
        rest.reverse();
        let shape = match rest[..] {
            [_, .., (Binary::Pipe, _)] => Shape::Plain,
            [.., (_, last)] if is_braced(last) && rest.len() == 1 => Shape::Hug,
            [.., (_, last)] if ends_open(last, LOOKAHEAD) => Shape::LooseHug,
            _ => Shape::Plain,
        };
        self.group(shape, |w| {
            w.group(Shape::Solid, |w| w.expr(first));
            w.indented(|w| {
                w.each(
                    &rest,
                    |w, index| w.operator(leads(rest[index].0)),
                    |w, (_, right)| w.expr(right),
                )
            });
        });
    }

    /// A keyword, and the expression between it and a brace.
    fn subject(&mut self, subject: &Expr) {
        self.keyword();
        self.group(Shape::Solid, |w| w.expr(subject));
        self.space();
    }

    fn branches(&mut self, branches: &[(Expr, Expr)], otherwise: Option<&Expr>) {
        let conditional = branches.iter().map(|(condition, block)| (Some(condition), block));
        self.group(Shape::Ladder, |w| {
            for (index, (condition, block)) in
                conditional.chain(otherwise.map(|block| (None, block))).enumerate()
            {
                if index > 0 {
                    w.step();
                }
                w.part(|w| {
                    if index > 0 {
                        w.keyword();
                    }
                    if let Some(condition) = condition {
                        w.subject(condition);
                    }
                    w.block(block);
                });
            }
        });
    }

    fn arm(&mut self, arm: &Arm) {
        self.pattern(&arm.pattern);
        if let Some(guard) = &arm.guard {
            self.infix();
            self.expr(guard);
        }
        self.definition(&arm.body);
    }
}

/// Whether a broken line starts with the operator. `+` could, but goes with `-`, which cannot.
fn leads(op: Binary) -> bool {
    matches!(op, Binary::Pipe | Binary::Merge | Binary::Concat)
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
        ExprKind::Lambda(clauses) => clauses.last().map(|clause| &clause.body),
        ExprKind::Call(_, items) | ExprKind::Tag(_, items) | ExprKind::Tuple(items) => items.last(),
        ExprKind::Unary(_, last) | ExprKind::Binary(Binary::With | Binary::Assign, _, _, last) => {
            Some(last)
        }
        _ => None,
    };
    depth > 0 && inner.is_some_and(|inner| ends_open(inner, depth - 1))
}

/// The shape of brackets around these items.
fn hug(items: &[Expr]) -> Shape {
    let Some(last) = items.last().filter(|last| ends_open(last, LOOKAHEAD)) else {
        return Shape::Plain;
    };
    match &*last.kind {
        ExprKind::Lambda(clauses) if clauses.iter().all(|clause| is_braced(&clause.body)) => {
            Shape::Hug
        }
        ExprKind::Record(_) | ExprKind::List(_) if items.len() == 1 => Shape::Hug,
        ExprKind::Block(_) | ExprKind::Trait(_) => Shape::Hug,
        _ => Shape::LooseHug,
    }
}

/// The shape of what follows `=`.
fn hang(mut value: &Expr) -> Shape {
    while let ExprKind::Unary(_, operand) = &*value.kind {
        value = operand;
    }
    match &*value.kind {
        ExprKind::Lambda(_) | ExprKind::Trait(_) | ExprKind::While(..) | ExprKind::For(..) => {
            Shape::Hug
        }
        ExprKind::If(..) if is_braced(value) => Shape::Hang,
        ExprKind::If(..) => Shape::Plain,
        ExprKind::Binary(op, _, _, last) if !leads(*op) && !ends_open(last, LOOKAHEAD) => {
            Shape::Plain
        }
        _ => Shape::Hang,
    }
}
