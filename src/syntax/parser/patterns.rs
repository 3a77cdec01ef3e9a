//! Patterns, and the frames of a clause.

use chumsky::prelude::*;

use super::{Error, Grammar, Rule, bracketed, keyword, symbol};
use crate::source::Name;
use crate::syntax::complaints::Misuse;
use crate::syntax::tree::{Frame, Ident, Pattern, PatternKind, TypeExpr};

impl<'t> Grammar<'t> {
    pub(super) fn pattern(self, ty: Rule<'t, TypeExpr>) -> Rule<'t, Pattern> {
        recursive(|pattern| {
            let pattern: Rule<'t, Pattern> = pattern.boxed();
            let binder = self.node(
                self.name().map(PatternKind::Name).or(symbol("_").map(|()| PatternKind::Wildcard)),
            );
            let tuple = self.node(bracketed("(", pattern.clone(), ")").map(PatternKind::Tuple));
            let truth = choice((keyword("true").to("true"), keyword("false").to("false")));
            let truth = truth.map_with(move |word, extra| Ident {
                name: Name::from(word),
                span: self.here(extra),
            });
            let tag = self.tag().then(tuple.clone().or_not()).or(truth.map(|tag| (tag, None)));
            let tag = tag.map_with(move |(tag, payload), extra| {
                PatternKind::Tag(
                    tag,
                    payload.unwrap_or_else(|| {
                        Pattern::new(PatternKind::Tuple(vec![]), self.here(extra))
                    }),
                )
            });

            let field = choice((
                self.label().then_ignore(symbol("=")).then(pattern.clone()),
                self.name()
                    .map(|label| (label, Pattern::new(PatternKind::Name(label), label.span))),
            ));
            let record =
                field.separated_by(choice((symbol(","), just(super::Token::Newline).ignored())));
            let record = record.allow_trailing().collect().delimited_by(symbol("{"), symbol("}"));

            let item = symbol("...").ignore_then(binder.clone()).map(Err).or(pattern.map(Ok));
            let list = bracketed("[", item.boxed(), "]").validate(|mut items, extra, emitter| {
                let rest = items.pop_if(|last| last.is_err()).and_then(Result::err);
                if items.iter().any(Result::is_err) {
                    emitter.emit(Error::custom(extra.span(), Misuse::RestNotLast));
                }
                PatternKind::List(
                    items.into_iter().map(|(Ok(item) | Err(item))| item).collect(),
                    rest,
                )
            });

            let compound = choice((
                tag,
                self.literal().map(PatternKind::Literal),
                record.map(PatternKind::Record),
                list,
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
