//! A value of the wrong type. Only the part that differs is shown.

use super::did_you_mean;
use crate::diagnostics::{Code, Diagnostic, closest};
use crate::elaborate::Elaborator;
use crate::elaborate::problem::Reason;
use crate::source::{Name, Span};
use crate::types::{Difference, Head, PathStep, Type};

impl Elaborator<'_> {
    pub(super) fn word_mismatch(
        &mut self,
        span: Span,
        found: Type,
        expected: Type,
        reason: Reason,
    ) -> Diagnostic {
        let difference = self.types.difference(found, expected);
        let (whole, wanted) = (self.quoted(found), self.quoted(expected));
        let is_small = whole.len() + wanted.len() <= 48;
        let error = |message: String, label: String| {
            Diagnostic::new(Code::TypeMismatch, message).label(span, label)
        };
        let error = match difference.found {
            None => {
                let error = error(self.absence(&difference), format!("expected {wanted}"));
                let error = self.with_absence(error, &difference);
                self.with_table_for(error, &difference, found)
            }
            Some(inner) => {
                let sides = format!(
                    "expected {}, found {}",
                    self.quoted(difference.expected),
                    self.quoted(inner)
                );
                let error = match self.where_it_differs(&difference.path) {
                    Some(place)
                        if !is_small
                            || difference
                                .path
                                .iter()
                                .any(|step| matches!(step, PathStep::Member(_))) =>
                    {
                        error(format!("{sides} {place}"), format!("expected {wanted}"))
                    }
                    _ => error(
                        format!("expected {wanted}, found {whole}"),
                        format!("this is {whole}"),
                    ),
                };
                let error = self.with_parameter_note(error, inner, difference.expected);
                error.maybe_help(self.mismatch_help(span, inner, difference.expected, reason))
            }
        };
        let error = self.with_reason(error, reason);
        let function =
            if let Reason::Parameter(callee) = reason { self.callee_type(callee) } else { None };
        match function {
            Some(function) => self.with_hidden_clause(error, function, found),
            None => error,
        }
    }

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
            Reason::Loop => error.note("`for` goes through a list"),
            Reason::Variable(declared) => {
                let help = error
                    .help
                    .is_none()
                    .then_some("to hold both, give the `var` a wider type: `var x: T = …`");
                self.also(error, declared, "the `var` has its type from here").maybe_help(help)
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
        let (have, want) = (self.types.form(found), self.types.form(expected));
        if let Some(head @ (Head::Array | Head::Map)) =
            have.head().filter(|&head| want.head() == Some(head))
        {
            let part = if head == Head::Map {
                "the key type of a `Map`"
            } else {
                "the item type of an `Array`"
            };
            return error.note(format!("{part} must be exactly the same"));
        }
        let refused =
            want.arrows.iter().find(|arrow| self.types.dispatch(found, arrow.param).is_none());
        let Some(refused) = refused.filter(|_| !have.arrows.is_empty()) else { return error };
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
        let (have, text) = (self.types.form(found), self.sources.text(span));
        let called = self.types.dispatch(found, Type::UNIT).filter(|_| !have.arrows.is_empty());
        let optional = self.types.tag("some".into(), found);
        let help = match (self.types.as_trait(found), self.types.as_trait(expected)) {
            (Some(_), None) => "this is a trait; make an object with `new`",
            (None, Some(_)) if !have.foralls.is_empty() => {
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

    fn union_help(&mut self, found: Type, expected: Type) -> Option<String> {
        let alternatives = self.types.alternatives(found);
        let stray = *alternatives.iter().find(|&&one| !self.types.subtype(one, expected))?;
        let inner = self.types.tag("some".into(), expected);
        let is_partial = alternatives
            .iter()
            .any(|&one| self.types.subtype(one, expected) || self.types.subtype(one, inner));
        (is_partial && alternatives.len() > 1).then(|| match self.types.as_label(stray) {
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
        let heads = self
            .types
            .alternatives(ty)
            .iter()
            .map(|&one| self.types.form(one).head())
            .collect::<Vec<Option<Head>>>();
        heads
            .into_iter()
            .filter_map(|head| if let Some(Head::Tag(name)) = head { Some(name) } else { None })
            .collect()
    }

    /// Says which member a `difference` lacks.
    pub(super) fn absence(&mut self, difference: &Difference) -> String {
        let first = difference
            .path
            .iter()
            .position(|step| matches!(step, PathStep::Member(_)))
            .unwrap_or(0);
        let place = self
            .where_it_differs(&difference.path[..first])
            .map_or(String::new(), |place| format!(" {place}"));
        self.cell_of(difference)
            .map(|(case, operation)| format!("the case `{case}` lacks the operation `{operation}`"))
            .unwrap_or_else(|| {
                format!("`{}` is missing{place}", self.types.path_text(&difference.path[first..]))
            })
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
        match self
            .missing_cell(difference.holder, label)
            .filter(|_| difference.path.len() == 1 && error.help.is_none())
        {
            Some(cell) => self.with_cell(error, &cell),
            None => error,
        }
    }
}
