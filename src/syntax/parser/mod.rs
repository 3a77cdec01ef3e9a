//! The grammar, over laid-out tokens.
//!
//! Invariant: alternatives are chosen by their first few tokens, so no nested phrase is parsed
//! twice. The parser recovers at the next statement, field, member, clause or arm.

mod declarations;
mod expressions;
mod members;
mod patterns;
mod types;

use std::collections::BTreeSet;

use chumsky::error::{RichPattern, RichReason};
use chumsky::input::{InputRef, MapExtra};
use chumsky::inspector::TruncateState;
use chumsky::prelude::*;

use super::complaints::{self, Misuse};
use super::token::Token;
use super::tree::{Ident, Node, Statement};
use crate::diagnostics::{Diagnostic, MOST_REPORTED};
use crate::source::{Literal, Name, Span};

type Error<'t> = Rich<'t, Token, SimpleSpan, Misuse>;
/// The state is the leading bars so far. Chumsky cuts it back when it gives up an alternative.
type Extra<'t> = extra::Full<Error<'t>, TruncateState<Span>, ()>;
type Rule<'t, Output> = Boxed<'t, 't, &'t [Token], Output, Extra<'t>>;

/// Builds the rules. The combinators count in tokens, and `spans` turns those counts into places in
/// the file.
#[derive(Clone, Copy)]
struct Grammar<'t> {
    tokens: &'t [Token],
    spans: &'t [Span],
    /// Each `let` or `var` that is known to start a member.
    keyword_members: &'t BTreeSet<Span>,
}

pub struct Parsed {
    pub statements: Vec<Statement>,
    pub leading_bars: Vec<Span>,
}

pub fn parse(
    tokens: &[Token],
    spans: &[Span],
    text: &str,
    keyword_members: &BTreeSet<Span>,
    errors: &mut Vec<Diagnostic>,
) -> Parsed {
    let grammar = Grammar { tokens, spans, keyword_members };
    let mut leading_bars = TruncateState(Vec::new());
    let (statements, failures) =
        grammar.module().parse_with_state(tokens, &mut leading_bars).into_output_errors();
    let worded = failures.iter().filter_map(|failure| match failure.reason() {
        RichReason::Custom(misuse) => Some(misuse.word(grammar.span(*failure.span()))),
        RichReason::ExpectedFound { expected, .. } => {
            let expected: Vec<&str> = expected.iter().filter_map(expectation).collect();
            complaints::unexpected(tokens, spans, text, failure.span().start, &expected)
        }
    });
    errors.extend(worded.take(MOST_REPORTED));
    Parsed {
        statements: statements.unwrap_or_default(),
        leading_bars: std::mem::take(&mut leading_bars),
    }
}

/// The symbol, keyword or name of a phrase that `pattern` stands for.
fn expectation<'p>(pattern: &'p RichPattern<'_, Token>) -> Option<&'p str> {
    match pattern {
        RichPattern::Token(token) => match &**token {
            Token::Symbol(text) | Token::Keyword(text) => Some(*text),
            _ => None,
        },
        RichPattern::Label(label) => Some(label.as_ref()),
        _ => None,
    }
}

fn symbol<'t>(text: &'static str) -> impl Parser<'t, &'t [Token], (), Extra<'t>> + Clone {
    just(Token::Symbol(text)).ignored()
}

fn keyword<'t>(word: &'static str) -> impl Parser<'t, &'t [Token], (), Extra<'t>> + Clone {
    just(Token::Keyword(word)).ignored()
}

/// Items between two brackets, separated by commas.
fn bracketed<'t, T: 't>(
    open: &'static str,
    item: Rule<'t, T>,
    close: &'static str,
) -> Rule<'t, Vec<T>> {
    item.separated_by(symbol(","))
        .allow_trailing()
        .collect()
        .delimited_by(symbol(open), symbol(close))
        .boxed()
}

impl<'t> Grammar<'t> {
    fn span(self, tokens: SimpleSpan) -> Span {
        let at = |index: usize| self.spans[index.min(self.spans.len() - 1)];
        // An empty range gets the span of the token at its start.
        let last = tokens.end.saturating_sub(1).max(tokens.start);
        at(tokens.start).to(at(last))
    }

    fn here(self, extra: &mut MapExtra<'t, '_, &'t [Token], Extra<'t>>) -> Span {
        self.span(extra.span())
    }

    fn node<Kind: Default + 't>(
        self,
        kind: impl Parser<'t, &'t [Token], Kind, Extra<'t>> + 't,
    ) -> Rule<'t, Node<Kind>> {
        kind.map_with(move |kind, extra| Node::new(kind, self.here(extra))).boxed()
    }

    /// One operand, or several with `operator` between them.
    fn chain<Kind: Default + 't>(
        self,
        operand: Rule<'t, Node<Kind>>,
        operator: &'static str,
        several: fn(Vec<Node<Kind>>) -> Kind,
    ) -> Rule<'t, Node<Kind>> {
        let operands =
            operand.separated_by(symbol(operator)).at_least(1).collect::<Vec<Node<Kind>>>();
        operands
            .map_with(move |mut operands, extra| match operands.len() {
                1 => operands.remove(0),
                _ => Node::new(several(operands), self.here(extra)),
            })
            .boxed()
    }

    fn ident(self, what: &'static str, read: fn(&Token) -> Option<Name>) -> Rule<'t, Ident> {
        let name = chumsky::primitive::select_ref(move |token, _| read(token));
        name.map_with(move |name, extra| Ident { name, span: self.here(extra) })
            .labelled(what)
            .boxed()
    }

    fn name(self) -> Rule<'t, Ident> {
        self.ident("a name", |token| if let Token::Name(name) = token { Some(*name) } else { None })
    }

    fn type_name(self) -> Rule<'t, Ident> {
        self.ident("a type name", |token| {
            if let Token::TypeName(name) = token { Some(*name) } else { None }
        })
    }

    fn label(self) -> Rule<'t, Ident> {
        self.ident("a label", |token| match token {
            Token::Name(name) | Token::TypeName(name) => Some(*name),
            Token::Label(word) | Token::Keyword(word) => Some(Name::from(word)),
            _ => None,
        })
    }

    fn tag(self) -> Rule<'t, Ident> {
        let name = select_ref! { Token::Tag(name) => *name };
        name.map_with(move |name, extra| Ident { name, span: self.here(extra) }).boxed()
    }

    /// A string without `${…}`.
    fn plain_string(self) -> Rule<'t, String> {
        let text = select_ref! { Token::Text(text) => text.to_string() }
            .or_not()
            .map(Option::unwrap_or_default);
        text.delimited_by(symbol("\""), symbol("\"")).labelled("a string").boxed()
    }

    fn literal(self) -> Rule<'t, Literal> {
        let sign = symbol("-").or_not().map(|minus| if minus.is_some() { -1_i8 } else { 1 });
        let int = sign.clone().then(select_ref! { Token::Int(n) => *n }).validate(
            |(sign, n), extra, emitter| {
                // The sign comes first, since the least `Int` has no positive counterpart.
                let Ok(n) = i64::try_from(i128::from(sign) * i128::from(n)) else {
                    emitter.emit(Error::custom(extra.span(), Misuse::IntOutOfRange));
                    return Literal::Int(0);
                };
                Literal::Int(n)
            },
        );
        choice((
            int,
            sign.then(select_ref! { Token::Float(x) => *x })
                .map(|(sign, x)| Literal::Float(f64::from(sign) * x)),
            select_ref! { Token::Char(c) => Literal::Char(*c) },
            self.plain_string().map(|text| Literal::String(text.into())),
        ))
        .boxed()
    }

    /// Items that end at a line end or at one of `separators`. The tokens of a broken item go to
    /// `broken`.
    fn items<T: 't>(
        self,
        item: Rule<'t, T>,
        separators: &'static [&'static str],
        broken: impl Fn(SimpleSpan) -> T + 't,
    ) -> Rule<'t, Vec<T>> {
        let separates = move |token: &Token| match token {
            Token::Symbol(symbol) => separators.contains(symbol),
            other => *other == Token::Newline,
        };
        let ends =
            move |token: &Token| separates(token) || token.is_closer() || *token == Token::End;
        let separator = any_ref().filter(move |token| separates(token));
        let end = any_ref().filter(move |token| ends(token)).labelled(separators[0]).rewind();
        // The layout has balanced the brackets, so counting them finds the end of a broken item.
        let skip = custom(move |input: &mut InputRef<'t, '_, &'t [Token], Extra<'t>>| {
            let start = input.cursor();
            let mut open = 0_usize;
            while let Some(token) = input.peek_ref()
                && (open > 0 || !ends(token))
            {
                open += usize::from(token.closer().is_some());
                open -= usize::from(token.is_closer());
                input.skip();
            }
            Ok(broken(input.span_since(&start)))
        });
        // Recovery never fails, so without this it would find an empty item at every end.
        let start = any_ref().filter(move |token| !ends(token)).rewind();
        let item = start.ignore_then(item.then_ignore(end).recover_with(via_parser(skip)));
        let items = item.then_ignore(separator.repeated()).repeated().collect();
        separator.repeated().ignore_then(items).boxed()
    }

    /// Fields, clauses or arms in braces; `None` if one of them is broken.
    fn braced<T: 't>(self, item: Rule<'t, T>) -> Rule<'t, Option<Vec<T>>> {
        let items = self.items(item.map(Some).boxed(), &[","], |_| None);
        items
            .delimited_by(symbol("{"), symbol("}"))
            .map(|items| items.into_iter().collect())
            .boxed()
    }
}
