//! Types that are refused, and types that cannot be inferred.

use super::clashes::ClashReason;
use crate::diagnostics::{Code, Diagnostic, count};
use crate::elaborate::Elaborator;
use crate::elaborate::problem::{Joining, TypeProblem};
use crate::source::{Name, Span};
use crate::types::{Clash, Head, Node, NotData, Type, tagged};

impl Elaborator<'_> {
    pub(super) fn word_type(&mut self, span: Span, problem: &TypeProblem) -> Diagnostic {
        match *problem {
            TypeProblem::Mismatch { found, expected, reason } => {
                self.word_mismatch(span, found, expected, reason)
            }
            TypeProblem::UnexpectedClause { expected, reason } => {
                let message =
                    format!("expected {}, which takes no such arguments", self.quoted(expected));
                let error = Diagnostic::new(Code::TypeMismatch, message);
                self.with_reason(error.label(span, "these parameters do not fit"), reason)
            }
            TypeProblem::ArgumentCount { name, least, most, given } => {
                let takes = if least == most {
                    count(most, "type argument")
                } else {
                    format!("{least} to {most} type arguments")
                };
                let error = Diagnostic::new(Code::TypeMismatch, format!("`{name}` takes {takes}"));
                error.label(span, format!("given {}", count(given, "type argument")))
            }
            TypeProblem::EmptyIntersection(a, b) => {
                let message = format!("no value is both {} and {}", self.quoted(a), self.quoted(b));
                Diagnostic::new(Code::NotMergeable, message)
                    .label(span, "this intersection is empty")
                    .help("for a value that is one or the other, write a union with `|`")
            }
            TypeProblem::OverlappingUnion(a, b) => self.word_overlap(span, a, b),
            TypeProblem::Constraint { param, argument, constraint, ref clash } => {
                self.word_constraint(span, param, argument, constraint, clash)
            }
            TypeProblem::NotData { ty, part } => self.word_not_data(span, ty, part),
            TypeProblem::NeedlessComparison { ty, part, constant } => {
                let help = self.needless_comparison_help(ty, constant);
                self.word_not_data(span, ty, part).help(help)
            }
            TypeProblem::Unguarded(name) => {
                Diagnostic::new(Code::BadRecursiveType, format!("`{name}` is defined as itself"))
                    .label(span, "this cycle passes through no tag, tuple, arrow or collection")
                    .help("put the inner use under a tag, as in `#more(…)`")
            }
            TypeProblem::Irregular { declared, reached } => {
                let message =
                    format!("{} unfolds to {}", self.quoted(declared), self.quoted(reached));
                Diagnostic::new(Code::BadRecursiveType, message)
                    .label(span, "this cycle changes its parameters")
                    .help("a recursive type must use itself at the same parameters")
            }
            TypeProblem::CyclicParameter(name) => {
                let message = format!("`{name}` is needed to declare its own parameters");
                Diagnostic::new(Code::BadRecursiveType, message).label(span, "used here")
            }
            TypeProblem::NoJoin(ref operands, joining) => {
                self.word_no_join(span, operands, joining)
            }
            TypeProblem::UntypedParameter(name) => word_untyped_parameter(span, name),
            TypeProblem::UntypedRecursion { name, clause, is_trait } => {
                word_untyped_recursion(span, name, clause, is_trait)
            }
            TypeProblem::Incomparable(sides) => self.word_incomparable(span, sides),
            TypeProblem::DroppedMember { label, from, to } => {
                let (having, lacking) = (self.quoted(from), self.quoted(to));
                let message = format!("comparing {having} with {lacking} would ignore `{label}`");
                Diagnostic::new(Code::TypeMismatch, message)
                    .label(span, format!("only one side has `{label}`"))
                    .help(self.dropped_member_help(span, from, to))
            }
        }
    }

    fn word_constraint(
        &mut self,
        span: Span,
        param: Name,
        argument: Type,
        constraint: Type,
        clash: &Clash,
    ) -> Diagnostic {
        let argument = self.quoted(argument);
        let message = format!("{argument} is not mergeable with {}", self.quoted(constraint));
        let constraint = self.types.text(constraint);
        let ClashReason { note, help } = self.clash_reason(clash);
        Diagnostic::new(Code::NotMergeable, message)
            .label(span, format!("`{param}` is {argument} here"))
            .note(format!("the constraint on `{param}` comes to `* {constraint}` here"))
            .note(note)
            .maybe_help(help)
    }

    /// How to test a value of `ty` for `constant`, which is a bare tag or `[]`, without `==`.
    fn needless_comparison_help(&mut self, ty: Type, constant: Type) -> String {
        let anything = [self.types.label("none".into()), self.types.tag("some".into(), Type::TOP)];
        let option = self.types.or(anything);
        match self.types.as_label(constant) {
            None if self.types.list_item(ty).is_some() => {
                "ask `list.is_empty(xs)`, from \"std/list\", which takes any list".to_owned()
            }
            Some(_) if self.types.subtype(ty, option) => {
                "ask `option.is_some(x)` or `option.is_none(x)`, from \"std/option\", which take any `Option`"
                    .to_owned()
            }
            label => {
                let pattern = label.map_or("[]".to_owned(), |label| tagged(label, "()"));
                format!("a pattern needs no `Data`: `match … {{ {pattern} => true, _ => false }}`")
            }
        }
    }

    fn word_incomparable(&mut self, span: Span, sides: [(Span, Type); 2]) -> Diagnostic {
        let [(left, a), (right, b)] = sides;
        let (a_text, b_text) = (self.quoted(a), self.quoted(b));
        let message = format!("cannot compare {a_text} with {b_text}");
        let error =
            Diagnostic::new(Code::TypeMismatch, message).label(span, "the two can never be equal");
        let error = self.also(error, Some(left), a_text);
        let error = self.also(error, Some(right), b_text);
        error.maybe_help(self.conversion_help(a, b).or_else(|| self.tag_suggestion(b, a)))
    }

    fn word_overlap(&mut self, span: Span, a: Type, b: Type) -> Diagnostic {
        let message = format!("no pattern can tell {} from {}", self.quoted(a), self.quoted(b));
        let error = Diagnostic::new(Code::NotDistinguishable, message)
            .label(span, "these alternatives overlap");
        if let Some(note) = self.rest_overlap_note(a, b).or_else(|| self.rest_overlap_note(b, a)) {
            return error.note(note);
        }
        // A type with no constructor is opaque: no pattern can test for it.
        let opaque = [a, b].into_iter().find(|&ty| self.types.form(ty).positives.is_empty());
        let is_mixed =
            opaque.is_some() && [a, b].iter().any(|&ty| !self.types.form(ty).positives.is_empty());
        let value = self.types.common_value(a, b);
        let note = match opaque {
            Some(ty) if !self.types.form(ty).vars.is_empty() => {
                let var = self.quoted(ty);
                if is_mixed {
                    format!("`{value}` could be either, since {var} may be any type")
                } else {
                    format!("any value could be either, since {var} may be any type")
                }
            }
            Some(ty) if is_mixed => {
                let negative = self.quoted(ty);
                format!(
                    "`{value}` could be either: patterns cannot test for records or functions, so {negative} matches anything"
                )
            }
            _ => format!("`{value}` could be either"),
        };
        let help = match opaque.filter(|_| is_mixed) {
            Some(ty) if let Some(rest) = self.as_rest_help(ty, if ty == a { b } else { a }) => rest,
            Some(ty) => format!("put a tag on it: `#value({})`", self.types.text(ty)),
            None => format!(
                "put a tag on each: `#first({}) | #second({})`",
                self.types.text(a),
                self.types.text(b)
            ),
        };
        error.note(note).help(help)
    }

    /// For a plain type parameter beside the constructor of `other`.
    fn as_rest_help(&mut self, parameter: Type, other: Type) -> Option<String> {
        let &Node::Var(var) = self.types.node(parameter) else { return None };
        if self.types.constraint(var).is_some() {
            return None;
        }
        let name = self.types.var_name(var);
        let other = self.types.text(other);
        Some(format!(
            "put a tag on it, `#value({name})`; or declare it as a rest, `{name} - {other}`"
        ))
    }

    /// If `rest` is a rest or an open type, why it overlaps `other`.
    fn rest_overlap_note(&mut self, rest: Type, other: Type) -> Option<String> {
        let form = self.types.form(rest);
        let &var = form.vars.first().filter(|_| form.head().is_none())?;
        let name = self.types.var_name(var);
        if self.types.open_of(var).is_some() {
            let other = self.quoted(other);
            return Some(format!("`{name}` is open: another file may add {other} to it"));
        }
        self.types.exclusion(var)?;
        Some(if self.types.form(other).is_rest() {
            "two rests may stand for the same type".to_owned()
        } else {
            format!("only its own constructors are ruled out: `{}`", self.types.binder_text(var))
        })
    }

    fn word_not_data(&mut self, span: Span, ty: Type, part: NotData) -> Diagnostic {
        let message = format!("{} cannot be shown or compared", self.quoted(ty));
        let (culprit, why) = match part {
            NotData::Function(part) if self.types.as_trait(part).is_some() => (part, "a trait"),
            NotData::Function(part) => (part, "a function"),
            NotData::Mutable(part) => (part, "mutable"),
            NotData::Pool(part) => (part, "a pool"),
            NotData::Endless(part) => (part, "endless"),
            NotData::Var(var) if self.types.open_of(var).is_some() => {
                (self.types.var(var), "open, so other files may add functions to it")
            }
            NotData::Var(var) => (self.types.var(var), "not known to be `Data`"),
        };
        let help = self.not_data_help(span, ty, part);
        Diagnostic::new(Code::NotData, message)
            .label(span, format!("{} is {why}", self.quoted(culprit)))
            .maybe_help(help)
    }

    fn not_data_help(&mut self, span: Span, ty: Type, part: NotData) -> Option<String> {
        let help = match part {
            NotData::Function(part) if self.types.as_trait(part).is_some() => {
                "make an object with `new`"
            }
            NotData::Function(part) if self.types.equivalent(part, ty) => {
                "did you mean to call it?"
            }
            NotData::Function(_) if self.types.has_view(ty) => {
                "one of its kinds holds that function; give each kind a clause of a member that shows it"
            }
            NotData::Function(part) => self.function_member_help(span, ty, part),
            NotData::Mutable(_) => return None,
            NotData::Pool(_) => "read its entries with `members(…)`",
            NotData::Endless(_) => {
                "a recursive `Data` type must pass through a tag or a collection, as in `#end | #more(…)`"
            }
            NotData::Var(var) if self.types.exclusion(var).is_some() => {
                "take it apart with a `match`, or leave it to a function or a member that is passed in"
            }
            // A parameter has one bound, so this one cannot be declared `Data` as well.
            NotData::Var(var) if self.types.constraint(var).is_some() => {
                "hide it with an ascription that names the members to use, as in `(x : { a: Int })`"
            }
            NotData::Var(var) => {
                return Some(format!("declare it as `{}: Data`", self.types.var_name(var)));
            }
        };
        Some(help.to_owned())
    }

    fn word_no_join(
        &mut self,
        span: Span,
        operands: &[(Span, Type)],
        joining: Joining,
    ) -> Diagnostic {
        let (things, help) = match joining {
            Joining::Branches => (
                "these branches".to_owned(),
                "tag the alternatives, or write the type that all should have",
            ),
            Joining::Items => (
                "the items of this list".to_owned(),
                "tag the alternatives, or write the type that all should have",
            ),
            Joining::Results => (
                "the results of the clauses that this may reach".to_owned(),
                "write the type that all should have, or `match` first",
            ),
            Joining::Returns => (
                "the results of this function".to_owned(),
                "tag the alternatives, or write the type that all should have",
            ),
            Joining::Variable(name) => {
                (format!("the values that reach `{name}`"), "give each its own arm")
            }
            Joining::TypeArgument(name) => {
                (format!("the arguments for `{name}`"), "give the type argument in square brackets")
            }
        };
        let mut error =
            Diagnostic::new(Code::NeedsAnnotation, format!("{things} have no common type"))
                .label(span, "needs one type");
        // Two are shown: the first that is not `Never`, and one that has no join with it.
        let first = operands.iter().find(|(_, ty)| !self.types.is_never(*ty));
        let rival = operands.iter().find(|(_, ty)| {
            first.is_some_and(|(_, first)| self.types.join(&[*first, *ty]).is_none())
        });
        let shown: Vec<(Span, Type)> =
            first.into_iter().chain(rival.or(operands.last())).copied().collect();
        for &(place, ty) in &shown {
            let text = self.quoted(ty);
            error = if place == span {
                error.note(format!("one is {text}"))
            } else {
                error.label(place, text)
            };
        }
        if shown.iter().any(|&(_, ty)| self.types.form(ty).head() == Some(Head::Tuple(0))) {
            error =
                error.note("a block that ends in a `let`, an assignment or a loop has type `()`");
        }
        error.help(help)
    }
}

fn word_untyped_parameter(span: Span, name: Name) -> Diagnostic {
    Diagnostic::new(Code::NeedsAnnotation, format!("`{name}` needs a type"))
        .label(span, "nothing here says what it is")
        .help(format!(
            "write `{name}: …`; only a lambda or member that is checked against a known type can leave it out"
        ))
}

fn word_untyped_recursion(
    span: Span,
    name: Name,
    clause: Option<Span>,
    is_trait: bool,
) -> Diagnostic {
    let needs = if is_trait { "its members need types" } else { "it needs a result type" };
    let message = format!("`{name}` reaches itself, so {needs}");
    let error = Diagnostic::new(Code::NeedsAnnotation, message);
    let Some(clause) = clause else {
        return error
            .label(span, "used while its base is being worked out")
            .help("a trait cannot extend itself");
    };
    let help = if is_trait {
        "annotate each member, or give the trait an `implements`"
    } else {
        "write the type after the parameters, as in `fn f(n: Int): Int = …`"
    };
    error.label(clause, "this has no result type").label(span, "used here").help(help)
}
