//! A value of the wrong type. Only the part that differs is shown.

use super::{did_you_mean, members_on};
use crate::diagnostics::{Code, Diagnostic, closest};
use crate::elaborate::Elaborator;
use crate::elaborate::problem::Reason;
use crate::source::{Name, Span};
use crate::types::{Difference, Head, PathStep, Type};

/// Two types that come to no more than this many bytes of text are shown whole.
const SMALL: usize = 48;

impl Elaborator<'_> {
    pub(super) fn word_mismatch(
        &mut self,
        span: Span,
        found: Type,
        expected: Type,
        reason: Reason,
    ) -> Diagnostic {
        let difference = self.types.difference(found, expected);
        let found_text = self.quoted(found);
        // With no pool to go by, inference has taken `Never` for the item type.
        let is_any_pool = expected == self.types.pool(Type::NEVER) && !self.types.is_pool(found);
        let expected_text = if is_any_pool { "a pool".to_owned() } else { self.quoted(expected) };
        let error = |message: String, label: String| {
            Diagnostic::new(Code::TypeMismatch, message).label(span, label)
        };
        let error = match difference.found {
            None => {
                let error = error(self.absence(&difference), format!("expected {expected_text}"));
                let error = self.with_absence(error, &difference);
                self.with_table_for(error, &difference, found)
            }
            Some(inner) => {
                let is_small = found_text.len() + expected_text.len() <= SMALL;
                let is_in_member = members_on(&difference.path).next().is_some();
                let error = match self.where_it_differs(&difference.path) {
                    Some(place) if !is_small || is_in_member => {
                        let (asked, given) = (self.quoted(difference.expected), self.quoted(inner));
                        let message = format!("expected {asked}, found {given} {place}");
                        error(message, format!("expected {expected_text}"))
                    }
                    _ => {
                        let message = format!("expected {expected_text}, found {found_text}");
                        error(message, format!("this is {found_text}"))
                    }
                };
                let error = self.with_parameter_note(error, inner, difference.expected);
                error.maybe_help(self.mismatch_help(span, inner, difference.expected, reason))
            }
        };
        let error = self.with_pool_note(error, difference.found, difference.expected);
        let error = self.with_reason(error, reason);
        if let Reason::Parameter(callee) = reason
            && let Some(function) = self.callee_type(callee)
        {
            return self.with_hidden_clause(error, function, found);
        }
        error
    }

    /// Says why the type was expected.
    pub(super) fn with_reason(&mut self, error: Diagnostic, reason: Reason) -> Diagnostic {
        match reason {
            Reason::Unstated => error,
            Reason::Annotation(span) => self.also(error, Some(span), "expected because of this"),
            Reason::Parameter(callee) => {
                error.note(format!("this is an argument of `{}`", self.sources.excerpt(callee)))
            }
            Reason::Condition => {
                error.note("a condition is a `Bool`; no other value counts as true or false")
            }
            Reason::Item(array) => {
                error.note(format!("this goes into the array `{}`", self.sources.excerpt(array)))
            }
            Reason::Index => error.note("an index is an `Int`, counted from zero"),
            Reason::Range => error.note("the ends of a range are `Int`s"),
            Reason::Variable(declared) => {
                let error = self.also(error, declared, "the `var` has its type from here");
                if error.help.is_some() {
                    return error;
                }
                error.help("to hold both, give the `var` a wider type: `var x: T = …`")
            }
        }
    }

    /// "at `a.b`", "in item 2 of the tuple"
    pub(super) fn where_it_differs(&mut self, path: &[PathStep]) -> Option<String> {
        let members = path
            .iter()
            .rposition(|step| matches!(step, PathStep::Member(_)))
            .map(|last| self.types.path_text(&path[..=last]));
        let inside = match *path.last()? {
            PathStep::Member(_) => return members.map(|members| format!("at `{members}`")),
            PathStep::Call(_) => "in the result".to_owned(),
            PathStep::Inside(Head::Tuple(_), position) => {
                format!("in item {} of the tuple", position + 1)
            }
            PathStep::Inside(Head::Tag(name), _) => format!("inside `#{name}`"),
            PathStep::Inside(Head::Map, 0) => "in the keys".to_owned(),
            PathStep::Inside(Head::Map, _) => "in the values".to_owned(),
            PathStep::Inside(..) => "in the items".to_owned(),
        };
        Some(members.map_or(inside.clone(), |members| format!("{inside} of `{members}`")))
    }

    /// Says why one function or collection is not another.
    pub(super) fn with_parameter_note(
        &mut self,
        error: Diagnostic,
        found: Type,
        expected: Type,
    ) -> Diagnostic {
        let found_form = self.types.form(found);
        let expected_form = self.types.form(expected);
        let invariant = match (found_form.head(), expected_form.head()) {
            (Some(Head::Map), Some(Head::Map)) => Some("the key type of a `Map`"),
            (Some(Head::Array), Some(Head::Array)) => Some("the item type of an `Array`"),
            _ => None,
        };
        if let Some(part) = invariant {
            return error.note(format!("{part} must be exactly the same"));
        }
        if self.types.is_pool(expected) {
            return error;
        }
        let mut clauses = expected_form.arrows.iter();
        let refused = clauses.find(|arrow| self.types.dispatch(found, arrow.param).is_none());
        let Some(refused) = refused.filter(|_| !found_form.arrows.is_empty()) else { return error };
        match (self.types.requirement(refused.param), self.types.as_trait(found)) {
            (Some(offered), Some(parts)) => {
                let required = self.types.and(parts.iter().map(|part| part.param));
                error.note(format!(
                    "it requires {} of `self`, and is offered only {}",
                    self.quoted(required),
                    self.quoted(offered)
                ))
            }
            (None, None) => {
                let argument = self.types.unanswered(found, refused.param);
                error.note(format!("it does not accept {}", self.quoted(argument)))
            }
            _ => error,
        }
    }

    fn mismatch_help(
        &mut self,
        span: Span,
        found: Type,
        expected: Type,
        reason: Reason,
    ) -> Option<String> {
        let form = self.types.form(found);
        let text = self.sources.text(span);
        let called = self.types.dispatch(found, Type::UNIT).filter(|_| !form.arrows.is_empty());
        let optional = self.types.tag("some".into(), found);
        let help = match (self.types.as_trait(found), self.types.as_trait(expected)) {
            (Some(_), None) => "this is a trait; make an object with `new`",
            (None, Some(_)) if !form.foralls.is_empty() => {
                "give a generic trait its type arguments, as in `name[Int]`"
            }
            (None, Some(_)) if !self.types.labels(found).is_empty() => {
                "a record is not a trait; write `trait { … }`"
            }
            _ if called.is_some_and(|result| self.types.subtype(result, expected)) => {
                "this is a function; call it with `()`"
            }
            _ if self.lacks_delay(found, expected, reason) => {
                "a function is expected, to run later; write `fn() => …`"
            }
            _ if expected == Type::UNIT
                && text.starts_with('{')
                && self.types.labels(found).len() == 1 =>
            {
                "braces that start with `name =` are a record; assign with `:=`"
            }
            _ if expected == Type::NEVER && matches!(reason, Reason::Parameter(_)) => {
                "a type argument that nothing tells is `Never`; write it where the value is made, as in `map.empty[String, Int]()`"
            }
            _ if found == Type::UNIT && text.starts_with("if") => {
                "an `if` with no `else` has type `()`"
            }
            _ if found == Type::UNIT && text.starts_with('{') => {
                "a block has the value of its last statement, which must be an expression"
            }
            _ if self.types.subtype(optional, expected) => "wrap it: `#some(…)`",
            _ if matches!(reason, Reason::Condition) && found == Type::INT => {
                "compare it, as in `n != 0`"
            }
            _ => {
                return self
                    .conversion_help(found, expected)
                    .or_else(|| self.tag_suggestion(found, expected))
                    .or_else(|| self.union_help(found, expected));
            }
        };
        Some(help.to_owned())
    }

    /// Whether `expected` is a function of `()` that could give `found`, which is no function.
    fn lacks_delay(&mut self, found: Type, expected: Type, reason: Reason) -> bool {
        let [clause] = self.types.form(expected).arrows[..] else { return false };
        // A type argument that nothing tells is `Never`.
        let is_open = clause.result == Type::NEVER && matches!(reason, Reason::Parameter(_));
        clause.param == Type::UNIT
            && !self.types.takes_arguments(found)
            && (is_open || self.types.subtype(found, clause.result))
    }

    /// For a union of which some alternative would fit, as it is or out of its `#some`.
    fn union_help(&mut self, found: Type, expected: Type) -> Option<String> {
        let alternatives = self.types.alternatives(found);
        let stray = *alternatives.iter().find(|&&one| !self.types.subtype(one, expected))?;
        let inner = self.types.tag("some".into(), expected);
        let is_partial = alternatives
            .iter()
            .any(|&one| self.types.subtype(one, expected) || self.types.subtype(one, inner));
        if !is_partial || alternatives.len() < 2 {
            return None;
        }
        Some(match self.types.as_label(stray) {
            Some(_) => format!("it may be {}; take it apart with `match`", self.quoted(stray)),
            None => format!("it may be of type {}; take it apart with `match`", self.quoted(stray)),
        })
    }

    pub(super) fn conversion_help(&mut self, found: Type, expected: Type) -> Option<String> {
        let help = match (self.types.resolve(found), self.types.resolve(expected)) {
            (Type::INT, Type::FLOAT) | (Type::FLOAT, Type::INT) => {
                "numbers do not convert by themselves: write `1.0`, `to_float(i)` or `truncate(f)`"
            }
            (Type::CHAR, Type::STRING) | (Type::STRING, Type::CHAR) => {
                "`'c'` is a `Char`, and `\"c\"` is a `String`"
            }
            (Type::INT | Type::FLOAT | Type::BOOL, Type::STRING) => {
                "turn it into text with `show(x)` or `\"${x}\"`"
            }
            _ => return None,
        };
        Some(help.to_owned())
    }

    /// The tag of `expected` that a tag of `found` may be a misspelling of.
    pub(super) fn tag_suggestion(&mut self, found: Type, expected: Type) -> Option<String> {
        let known = self.tags(expected);
        let stray = self.tags(found).into_iter().find(|tag| !known.contains(tag))?;
        did_you_mean(closest(&stray, known).map(|tag| format!("#{tag}")))
    }

    pub(super) fn tags(&mut self, ty: Type) -> Vec<Name> {
        let mut tags = Vec::new();
        for &alternative in self.types.alternatives(ty).iter() {
            if let Some(Head::Tag(name)) = self.types.form(alternative).head() {
                tags.push(name);
            }
        }
        tags
    }

    /// Says which member a `difference` lacks.
    pub(super) fn absence(&mut self, difference: &Difference) -> String {
        if let Some((case, operation)) = self.cell_of(difference) {
            return format!("the case `{case}` lacks the operation `{operation}`");
        }
        let first_member =
            difference.path.iter().position(|step| matches!(step, PathStep::Member(_)));
        let (outside, members) = difference.path.split_at(first_member.unwrap_or(0));
        let place =
            self.where_it_differs(outside).map_or(String::new(), |place| format!(" {place}"));
        format!("`{}` is missing{place}", self.types.path_text(members))
    }

    /// Points at where an absent member is asked for, and at one that may be its misspelling.
    pub(super) fn with_absence(
        &mut self,
        error: Diagnostic,
        difference: &Difference,
    ) -> Diagnostic {
        let Some(&PathStep::Member(label)) = difference.path.last() else { return error };
        let error = self.also(
            error,
            difference.origin.map(|origin| origin.span),
            format!("`{label}` is asked for here"),
        );
        let similar = closest(&label, self.types.labels(difference.holder));
        let help =
            similar.map(|similar| format!("there is a `{similar}`; is one of the two misspelt?"));
        let error = error.maybe_help(help);
        if difference.path.len() == 1
            && error.help.is_none()
            && let Some(cell) = self.missing_cell(difference.holder, label)
        {
            return self.with_cell(error, &cell);
        }
        error
    }
}
