//! The members of a trait, and its private `let`, `var` and `fn`.
//!
//! Those three words are labels too. `let(…) = e` is a member. With a space before its bracket it
//! is one only if all its names have types, which the trait's interface may give them. So one with
//! an untyped name is read as private, unless the checker has asked for the other reading.

use chumsky::prelude::*;

use super::declarations::Phrases;
use super::{Grammar, Rule, keyword, symbol};
use crate::syntax::token::Token;
use crate::syntax::tree::{Frame, Member, Pattern, Statement};

impl<'t> Grammar<'t> {
    /// What is between the braces of a trait.
    pub(super) fn members(self, phrases: &Phrases<'t>) -> Rule<'t, Vec<Member>> {
        self.items(self.member(phrases), &[",", ";"], move |range| {
            match &self.tokens[range.start..range.end] {
                // Its names are kept, so that their uses raise no further errors.
                [Token::Keyword("let" | "var" | "fn"), ..] => {
                    Member::Private(self.broken_statement(range))
                }
                _ => Member::Broken,
            }
        })
    }

    fn member(self, phrases: &Phrases<'t>) -> Rule<'t, Member> {
        let starts_private = self.private_start(phrases);
        let declaration = self.binding(phrases).or(self.function(phrases));
        let private = starts_private.clone().rewind().ignore_then(declaration);
        let private = private.map_with(move |kind, extra| {
            Member::Private(Statement { kind, is_public: false, span: self.here(extra) })
        });

        let label = self.label().map(|label| Some(Frame::Label(label))).boxed();
        let any_case = symbol("_").then(symbol(".")).ignore_then(label.clone()).boxed();
        let default = keyword("override")
            .or_not()
            .then(self.clause(phrases, any_case, 0, "="))
            .map(|(word, clause)| Member::Default { is_override: word.is_some(), clause });

        // With no label after it, `override` is itself the label.
        let modifier = keyword("override").then(self.label().rewind()).or_not();
        let clause = modifier
            .then(self.clause(phrases, label, 0, "="))
            .map(|(word, clause)| Member::Clause { is_override: word.is_some(), clause });
        // A private declaration with an error in its value is not tried again as a clause.
        let clause = starts_private.not().ignore_then(clause);
        choice((private, default, clause)).labelled("a member").boxed()
    }

    /// As much of a private declaration as tells it from a clause.
    fn private_start(self, phrases: &Phrases<'t>) -> Rule<'t, ()> {
        // This gives the position of the token after the word.
        let word = keyword("let").or(keyword("var")).map_with(|(), extra| {
            let tokens: SimpleSpan = extra.span();
            tokens.end
        });
        let unbracketed = word.clone().filter(move |&next| starts_no_frame(&self.tokens[next..]));

        let spaced = word.filter(move |&next| {
            let place = self.spans[next - 1];
            let is_spaced = self.spans.get(next).is_some_and(|after| after.start > place.end);
            is_spaced && !self.keyword_members.contains(&place)
        });
        let pattern = phrases.pattern.clone().filter(|pattern: &Pattern| {
            pattern.as_parameters().is_none_or(Pattern::has_untyped_name)
        });
        let bracketed = spaced.then(symbol("(").rewind()).then(pattern).then(symbol("="));

        let function = keyword("fn").then(self.name());
        choice((unbracketed.ignored(), bracketed.ignored(), function.ignored())).boxed()
    }
}

/// Whether the tokens `after` a `let` or a `var` can only be meant as a pattern.
fn starts_no_frame(after: &[Token]) -> bool {
    use Token::{Symbol, TypeName};
    !matches!(
        after,
        [Symbol("(" | "." | "=" | ":"), ..] | [Symbol("["), TypeName(_) | Symbol("]"), ..]
    )
}
