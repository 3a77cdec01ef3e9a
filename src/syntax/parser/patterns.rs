//! Patterns, and the frames of a clause.

use chumsky::prelude::*;

use super::{Error, Grammar, Rule, bracketed, keyword, symbol};
use crate::source::Name;
use crate::syntax::complaints::Misuse;
use crate::syntax::tree::{Frame, Ident, Pattern, PatternKind, TypeExpr};

/// What stands between the commas of a list pattern.
struct ListItem {
    pattern: Pattern,
    /// Whether it follows `...`.
    is_rest: bool,
}

impl<'t> Grammar<'t> {
    pub(super) fn pattern(self, ty: Rule<'t, TypeExpr>) -> Rule<'t, Pattern> {
        recursive(|pattern| {
            let pattern: Rule<'t, Pattern> = pattern.boxed();
            let binder = self.node(
                self.name().map(PatternKind::Name).or(symbol("_").map(|()| PatternKind::Wildcard)),
            );
            let tuple = self.node(bracketed("(", pattern.clone(), ")").map(PatternKind::Tuple));
            let compound = choice((
                self.tag_pattern(tuple.clone()),
                self.literal().map(PatternKind::Literal),
                self.record_pattern(pattern.clone()),
                list_pattern(pattern, binder.clone()),
            ));
            let atom = choice((binder, tuple, self.node(compound))).labelled("a pattern");
            let typed = atom.foldl_with(
                symbol(":").ignore_then(ty).repeated().at_most(1),
                move |inner, ty, extra| {
                    Pattern::new(PatternKind::Typed(inner, ty), self.here(extra))
                },
            );
            let names = keyword("as").ignore_then(self.name()).repeated().at_most(1);
            self.chain(typed.boxed(), "|", PatternKind::Or).foldl_with(
                names,
                move |inner, name, extra| {
                    Pattern::new(PatternKind::As(inner, name), self.here(extra))
                },
            )
        })
        .boxed()
    }

    /// `#tag`, `#tag(…)`, `true` or `false`.
    fn tag_pattern(self, tuple: Rule<'t, Pattern>) -> Rule<'t, PatternKind> {
        let truth = choice((keyword("true").to("true"), keyword("false").to("false")));
        let truth = truth
            .map_with(move |word, extra| Ident { name: Name::from(word), span: self.here(extra) });
        let tag = self.tag().then(tuple.or_not()).or(truth.map(|tag| (tag, None)));
        tag.map_with(move |(tag, payload), extra| {
            let unit = || Pattern::new(PatternKind::Tuple(vec![]), self.here(extra));
            PatternKind::Tag(tag, payload.unwrap_or_else(unit))
        })
        .boxed()
    }

    fn record_pattern(self, pattern: Rule<'t, Pattern>) -> Rule<'t, PatternKind> {
        let explicit = self.label().then_ignore(symbol("=")).then(pattern);
        let punned =
            self.name().map(|label| (label, Pattern::new(PatternKind::Name(label), label.span)));
        let separator = choice((symbol(","), just(super::Token::Newline).ignored()));
        let fields = choice((explicit, punned)).separated_by(separator).allow_trailing().collect();
        fields.delimited_by(symbol("{"), symbol("}")).map(PatternKind::Record).boxed()
    }

    /// `(…)` or `[…]` in the head of a clause or a trait.
    pub(super) fn parameters(
        self,
        pattern: Rule<'t, Pattern>,
        ty: Rule<'t, TypeExpr>,
    ) -> Rule<'t, Frame> {
        let values = self.node(bracketed("(", pattern, ")").map(PatternKind::Tuple));
        values.map(Frame::Value).or(self.type_params(ty).map(Frame::Types)).boxed()
    }
}

/// Any number of `...` are parsed, so that a second one gets a message of its own.
fn list_pattern<'t>(
    pattern: Rule<'t, Pattern>,
    binder: Rule<'t, Pattern>,
) -> Rule<'t, PatternKind> {
    let rest = symbol("...").ignore_then(binder).map(|pattern| ListItem { pattern, is_rest: true });
    let single = pattern.map(|pattern| ListItem { pattern, is_rest: false });
    let items = bracketed("[", rest.or(single).boxed(), "]");
    items
        .validate(|items, extra, emitter| {
            if items.iter().filter(|item| item.is_rest).count() > 1 {
                emitter.emit(Error::custom(extra.span(), Misuse::SecondRest));
            }
            let rest = items.iter().position(|item| item.is_rest);
            let items = items.into_iter().map(|item| item.pattern).collect();
            PatternKind::List { items, rest }
        })
        .boxed()
}
