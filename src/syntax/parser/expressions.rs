//! Expressions.

use chumsky::input::MapExtra;
use chumsky::pratt::{infix, left, postfix, prefix, right};
use chumsky::prelude::*;

use super::declarations::Phrases;
use super::{Error, Extra, Grammar, Rule, bracketed, keyword, symbol};
use crate::source::{Literal, Name, Span};
use crate::syntax::complaints::Misuse;
use crate::syntax::token::Token;
use crate::syntax::tree::{
    Arithmetic, Arm, Binary, Comparison, Compound, Expr, ExprKind, Field, Ident, Jump, Sequence,
    TypeExpr, Unary,
};

type Here<'t, 'b> = MapExtra<'t, 'b, &'t [Token], Extra<'t>>;

enum Suffix {
    Call(Vec<Expr>),
    Instantiate(Vec<Option<TypeExpr>>),
    Project(Ident),
}

/// A binary operator and its level: a higher one binds tighter.
fn operator(token: &Token) -> Option<(Binary, u16)> {
    let (Token::Symbol(text) | Token::Keyword(text)) = token else { return None };
    let assign_by = |operator| Binary::Assign(Some(Compound::Arithmetic(operator)));
    Some(match *text {
        ":=" => (Binary::Assign(None), 1),
        "+=" => (assign_by(Arithmetic::Add), 1),
        "-=" => (assign_by(Arithmetic::Subtract), 1),
        "*=" => (assign_by(Arithmetic::Multiply), 1),
        "/=" => (assign_by(Arithmetic::Divide), 1),
        "++=" => (Binary::Assign(Some(Compound::Concat)), 1),
        "|>" => (Binary::Pipe, 2),
        "||" => (Binary::Merge, 4),
        "with" => (Binary::With, 4),
        "or" => (Binary::Or, 5),
        "and" => (Binary::And, 6),
        "==" => (Binary::Compare(Comparison::Equal), 8),
        "!=" => (Binary::Compare(Comparison::NotEqual), 8),
        "<" => (Binary::Compare(Comparison::Less), 8),
        "<=" => (Binary::Compare(Comparison::LessOrEqual), 8),
        ">" => (Binary::Compare(Comparison::Greater), 8),
        ">=" => (Binary::Compare(Comparison::GreaterOrEqual), 8),
        "++" => (Binary::Concat, 9),
        "+" => (Binary::Arithmetic(Arithmetic::Add), 10),
        "-" => (Binary::Arithmetic(Arithmetic::Subtract), 10),
        "*" => (Binary::Arithmetic(Arithmetic::Multiply), 11),
        "/" => (Binary::Arithmetic(Arithmetic::Divide), 11),
        "%" => (Binary::Arithmetic(Arithmetic::Remainder), 11),
        _ => return None,
    })
}

impl<'t> Grammar<'t> {
    /// An atom, with the calls, type arguments and projections after it.
    fn operand(self, phrases: &Phrases<'t>) -> Rule<'t, Expr> {
        let type_arg = phrases.ty.clone().map(Some).or(symbol("_").map(|()| None));
        let suffix = choice((
            bracketed("(", phrases.expr.clone(), ")").map(Suffix::Call),
            bracketed("[", type_arg.labelled("a type").boxed(), "]").map(Suffix::Instantiate),
            symbol(".").ignore_then(self.label()).map(Suffix::Project),
        ));
        let suffixes = suffix.labelled("an operator").repeated();
        let operand = self.atom(phrases).foldl_with(suffixes, move |head, suffix, extra| {
            let kind = match suffix {
                Suffix::Call(args) => ExprKind::Call(head, args),
                Suffix::Instantiate(args) => ExprKind::Instantiate(head, args),
                Suffix::Project(label) => ExprKind::Project(head, label),
            };
            Expr::new(kind, self.here(extra))
        });
        operand.boxed()
    }

    pub(super) fn expr(self, phrases: &Phrases<'t>) -> Rule<'t, Expr> {
        let level = move |level: u16| {
            let found = chumsky::primitive::select_ref(move |token, extra: &mut Here<'t, '_>| {
                operator(token)
                    .filter(|(_, found)| *found == level)
                    .map(|(op, _)| (op, self.here(extra)))
            });
            found.labelled("an operator")
        };
        let binary =
            move |left: Expr, (op, at): (Binary, Span), right: Expr, extra: &mut Here<'t, '_>| {
                let follows_comparison =
                    matches!(*left.kind, ExprKind::Binary(Binary::Compare(_), ..));
                if matches!(op, Binary::Compare(_)) && follows_comparison {
                    let error = Error::custom(extra.span(), Misuse::ChainedComparison);
                    extra.emit(error);
                    return Expr::new(ExprKind::Broken, self.here(extra));
                }
                Expr::new(ExprKind::Binary(op, at, left, right), self.here(extra))
            };
        let unary = move |op: Unary, inner: Expr, extra: &mut Here<'t, '_>| {
            Expr::new(ExprKind::Unary(op, inner), self.here(extra))
        };
        // A minus sign before a number is part of the literal.
        let minus = symbol("-")
            .then(select_ref! { Token::Int(_) => (), Token::Float(_) => () }.not().rewind());
        let path = self.label().separated_by(symbol(".")).at_least(1).collect::<Vec<Ident>>();
        let without = keyword("without").labelled("an operator").ignore_then(path);
        let mut operators = vec![infix(right(1), level(1), binary)];
        operators.extend([2, 4, 5, 6, 8, 9, 10, 11].map(|n| infix(left(n), level(n), binary)));
        self.operand(phrases)
            .pratt((
                prefix(3, keyword("new").to(Unary::New).labelled("an expression"), unary),
                prefix(7, keyword("not").to(Unary::Not).labelled("an expression"), unary),
                prefix(12, minus.to(Unary::Negate).labelled("an expression"), unary),
                // A postfix operator binds just tighter than its level, so this one sits between
                // `new` and `||`.
                postfix(
                    3,
                    without,
                    move |inner: Expr, path: Vec<Ident>, extra: &mut Here<'t, '_>| {
                        Expr::new(ExprKind::Without(inner, path), self.here(extra))
                    },
                ),
                operators,
            ))
            .boxed()
    }

    fn atom(self, phrases: &Phrases<'t>) -> Rule<'t, Expr> {
        let Phrases { expr, block, .. } = phrases;
        let word = select_ref! {
            Token::Name(name) => ExprKind::Name(*name),
            Token::Keyword(word @ ("self" | "super")) => ExprKind::Name(Name::from(word)),
            Token::Keyword(word @ ("true" | "false")) => ExprKind::Bool(*word == "true"),
        };
        let text = self.node(
            select_ref! { Token::Text(text) => ExprKind::Literal(Literal::String(text.clone())) },
        );
        let part = text.or(expr.clone().delimited_by(symbol("${"), symbol("}")));
        let string = part.repeated().collect().delimited_by(symbol("\""), symbol("\""));
        let tag = self.tag().then(bracketed("(", expr.clone(), ")").or_not());

        let clause = self.clause(phrases, empty().map(|()| None).boxed(), 1, "=>");
        let lambda = keyword("fn").ignore_then(choice((
            self.braced(clause.clone())
                .map(|clauses| clauses.map_or(ExprKind::Broken, ExprKind::Lambda)),
            clause.map(|clause| ExprKind::Lambda(vec![clause])),
        )));
        let anonymous = keyword("trait").map_with(move |(), extra| self.here(extra)).boxed();

        let simple = choice((
            word,
            self.literal().map(ExprKind::Literal),
            string.map(ExprKind::Interpolation),
            tag.map(|(tag, items)| ExprKind::Tag(tag, items.unwrap_or_default())),
            Self::parenthesized(phrases),
            bracketed("[", expr.clone(), "]").map(ExprKind::List),
            self.record(phrases),
            lambda,
            self.trait_after(anonymous, phrases).map(ExprKind::Trait),
            self.control(phrases),
        ));
        self.node(simple).or(block.clone()).labelled("an expression").boxed()
    }

    /// A tuple, or the ascription `(e : T)`.
    fn parenthesized(phrases: &Phrases<'t>) -> Rule<'t, ExprKind> {
        let items = phrases.expr.clone().separated_by(symbol(",")).allow_trailing();
        let ascription = symbol(":").ignore_then(phrases.ty.clone()).or_not();
        items
            .collect::<Vec<Expr>>()
            .then(ascription)
            .delimited_by(symbol("("), symbol(")"))
            .validate(|(mut items, ty), extra, emitter| match ty {
                None => ExprKind::Tuple(items),
                Some(ty) if items.len() == 1 => ExprKind::Ascribe(items.remove(0), ty),
                Some(_) => {
                    emitter.emit(Error::custom(extra.span(), Misuse::AscribedItems));
                    ExprKind::Broken
                }
            })
            .boxed()
    }

    fn record(self, phrases: &Phrases<'t>) -> Rule<'t, ExprKind> {
        let field = self
            .label()
            .then(symbol(":").ignore_then(phrases.ty.clone()).or_not())
            .then_ignore(symbol("="))
            .then(phrases.expr.clone())
            .map(|((label, ty), value)| Field { label, ty, value });
        // A keyword before `=` or `:` is a label token already.
        let label =
            select_ref! { Token::Name(_) => (), Token::TypeName(_) => (), Token::Label(_) => () };
        let starts_field = label.then(symbol("=").or(symbol(":"))).ignored();
        // Any other `{` starts a block.
        let starts_record = symbol("{").then(symbol("}").or(starts_field)).rewind();
        starts_record
            .ignore_then(self.braced(field.boxed()))
            .map(|fields| fields.map_or(ExprKind::Broken, ExprKind::Record))
            .boxed()
    }

    fn control(self, phrases: &Phrases<'t>) -> Rule<'t, ExprKind> {
        let Phrases { expr, pattern, block, .. } = phrases;
        let branch = keyword("if").ignore_then(expr.clone()).then(block.clone());
        let branches = branch.separated_by(keyword("else")).at_least(1).collect();
        let conditional = branches
            .then(keyword("else").ignore_then(block.clone()).or_not())
            .map(|(branches, otherwise)| ExprKind::If(branches, otherwise));

        let guard = keyword("if").ignore_then(expr.clone()).or_not();
        let arm = pattern
            .clone()
            .then(guard)
            .then_ignore(symbol("=>"))
            .then(expr.clone())
            .map(|((pattern, guard), body)| Arm { pattern, guard, body });
        let matching = keyword("match")
            .ignore_then(expr.clone())
            .then(self.braced(arm.boxed()))
            .map(|(subject, arms)| match arms {
                Some(arms) => ExprKind::Match(subject, arms),
                None => ExprKind::Broken,
            });

        let while_loop = keyword("while")
            .ignore_then(expr.clone())
            .then(block.clone())
            .map(|(condition, body)| ExprKind::While(condition, body));
        let range_end = symbol("..").labelled("an operator").ignore_then(expr.clone());
        let sequence = expr.clone().then(range_end.or_not()).map(|(first, end)| match end {
            Some(below) => Sequence::Range(first, below),
            None => Sequence::Collection(first),
        });
        let for_loop = keyword("for")
            .ignore_then(pattern.clone())
            .then_ignore(keyword("in"))
            .then(sequence)
            .then(block.clone())
            .map(|((pattern, sequence), body)| ExprKind::For(pattern, sequence, body));

        let returned = keyword("return").ignore_then(expr.clone().or_not());
        let jump = choice((
            returned.map(|value| ExprKind::Jump(Jump::Return, value)),
            keyword("break").map(|()| ExprKind::Jump(Jump::Break, None)),
            keyword("continue").map(|()| ExprKind::Jump(Jump::Continue, None)),
        ));
        choice((conditional, matching, while_loop, for_loop, jump)).boxed()
    }
}
