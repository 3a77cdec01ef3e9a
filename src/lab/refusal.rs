//! Why a calculus rejects a term: the rule that it breaks, and where.

use super::budget::descend_or;
use super::primitives::PRIM;
use super::syntax::{Base, Term, Type, TypeForm};
use crate::diagnostics::{Code, Diagnostic};
use crate::source::Span;

pub struct Refusal {
    pub rule: &'static str,
    pub diagnostic: Box<Diagnostic>,
}

pub type Verdict<T> = Result<T, Refusal>;

impl Refusal {
    pub fn new(rule: &'static str, code: Code, reason: impl std::fmt::Display) -> Refusal {
        Refusal {
            rule,
            diagnostic: Diagnostic::new(code, format!("rejected by {rule}: {reason}")).into(),
        }
    }

    pub fn over_budget() -> Refusal {
        Refusal::new(
            "limit",
            Code::Limit,
            "checking this takes more work, or larger types, than the limit allows",
        )
    }

    /// `term` has type `found`, where `rule` asks for `expected`.
    pub fn mismatch(rule: &'static str, term: &Term, found: &Type, expected: &Type) -> Refusal {
        let reason = format!("{} is not a subtype of {}", found.quoted(), expected.quoted());
        Refusal::new(rule, Code::TypeMismatch, reason)
            .typed(term, found)
            .at(expected.span(), "expected because of this")
            .operand(found, expected)
    }

    /// Adds a help, if this is about an operand of the type `found` that was meant for another
    /// operator.
    pub fn operand(self, found: &Type, expected: &Type) -> Refusal {
        let help = match found.label() {
            _ if self.rule != PRIM || *expected.label() != TypeForm::Base(Base::Int) => None,
            TypeForm::Base(Base::Float) => Some("this operator takes `Int`s; `+.` adds `Float`s"),
            TypeForm::Base(Base::String) => {
                Some("this operator takes `Int`s; `++` joins `String`s")
            }
            TypeForm::Arrow => {
                Some("an argument with an operator or a sign needs parentheses, as in `succ (-4)`")
            }
            _ => None,
        };
        self.help(help)
    }

    /// No part of `function`, of type `f`, takes `argument`, of type `a`.
    pub fn not_accepted(
        rule: &'static str,
        (function, f): (&Term, &Type),
        (argument, a): (&Term, &Type),
    ) -> Refusal {
        match f.view() {
            // This may be the lambda that `let` or an annotation stands for, which nobody wrote.
            (TypeForm::Arrow, [input, _]) => Refusal::mismatch(rule, argument, a, input),
            _ => Refusal::unusable(rule, function, f, &format!("does not accept {}", a.quoted()))
                .typed(argument, a),
        }
    }

    /// `term` has type `found`, which cannot be used as `rule` would use it.
    pub fn unusable(rule: &'static str, term: &Term, found: &Type, complaint: &str) -> Refusal {
        Refusal::new(rule, Code::NoClause, format!("{} {complaint}", found.quoted()))
            .typed(term, found)
    }

    pub fn typed(self, term: &Term, ty: &Type) -> Refusal {
        self.at(term.span(), &format!("this has type {}", ty.quoted()))
    }

    /// Adds a label, unless its place is taken or was made up by sugar.
    pub fn at(mut self, span: Option<Span>, label: &str) -> Refusal {
        if let Some(span) = span
            && self.diagnostic.labels.iter().all(|label| label.span != span)
        {
            *self.diagnostic = self.diagnostic.label(span, label);
        }
        self
    }

    pub fn help(mut self, help: Option<impl Into<String>>) -> Refusal {
        *self.diagnostic = self.diagnostic.maybe_help(help);
        self
    }
}

/// One level of a recursion that gives a verdict.
pub fn judge<T>(work: impl FnOnce() -> Verdict<T>) -> Verdict<T> {
    descend_or(|| Err(Refusal::over_budget()), work)
}
