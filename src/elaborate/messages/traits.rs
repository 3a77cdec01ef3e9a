//! Traits that fall short, or are not traits.

use super::did_you_mean;
use crate::diagnostics::{Code, Diagnostic, closest, listing};
use crate::elaborate::Elaborator;
use crate::elaborate::problem::TraitProblem;
use crate::source::{Name, Span};
use crate::types::{Difference, PathStep, Type};

impl Elaborator<'_> {
    pub(super) fn word_trait(&mut self, span: Span, problem: &TraitProblem) -> Diagnostic {
        match *problem {
            TraitProblem::NotATrait { keyword, ty } => {
                let message = format!("`{keyword}` takes nothing but traits");
                let (stray, help) = self.not_a_trait(ty);
                let label = if stray == ty { "this is" } else { "part of this is" };
                Diagnostic::new(Code::TypeMismatch, message)
                    .label(span, format!("{label} {}", self.quoted(stray)))
                    .maybe_help(help)
            }
            TraitProblem::NotAnObject(ty) => {
                let message = format!("`new` cannot make a value of {}", self.quoted(ty));
                let var = self.types.form(ty).vars.first().map(|&var| self.types.var_name(var));
                Diagnostic::new(Code::TypeMismatch, message)
                    .label(span, "this trait may provide something other than members")
                    .maybe_help(var.map(|var| format!("constrain it: `{var} * Top`")))
            }
            TraitProblem::MissingMember { name, provided, interface, promised, whole } => {
                let name = name_or(name, "this trait");
                let difference = self.types.difference(provided, interface);
                let path = self.types.path_text(&difference.path);
                let message = match difference.found {
                    None => format!("{name} lacks `{path}`"),
                    Some(_) => format!("{name} does not implement {}", self.quoted(interface)),
                };
                let error = Diagnostic::new(Code::MissingMember, message)
                    .label(span, self.shortfall(&difference))
                    .label(promised, "promised here");
                let error = self.with_other_absences(error, provided, interface, &difference);
                if let Some((label, declared)) = self.private_in_place(&difference, span) {
                    return self.with_private_function(error, label, declared);
                }
                self.with_shortfall(error, &difference, whole)
            }
            TraitProblem::MissingRequirement { provided, required, origin, whole } => {
                let owner = origin.and_then(|origin| origin.owner);
                self.word_missing_requirement(span, owner, provided, required, whole)
            }
            TraitProblem::BadOverride { label, inherited } => {
                self.word_bad_override(span, label, inherited)
            }
            TraitProblem::UnansweredThis(ref frames) => self.word_unanswered_this(span, frames),
            TraitProblem::UnusedDefault(label) => {
                let message = format!("`_.{label}` applies to nothing");
                Diagnostic::new(Code::Unreachable, message).label(
                    span,
                    format!("no member under `implements` has `{label}` in its result"),
                )
            }
        }
    }

    fn word_missing_requirement(
        &mut self,
        span: Span,
        owner: Option<Name>,
        provided: Type,
        required: Type,
        whole: Type,
    ) -> Diagnostic {
        let name = name_or(owner, "a trait");
        let difference = self.types.difference(provided, required);
        let path = self.types.path_text(&difference.path);
        let message = match difference.found {
            None => format!("{name} requires `{path}`, which nothing here provides"),
            Some(_) if path.is_empty() => {
                format!("{name} requires {} of `self`", self.quoted(required))
            }
            Some(_) => format!("{name} requires another type of `{path}`"),
        };
        let error = Diagnostic::new(Code::MissingRequirement, message)
            .label(span, self.shortfall(&difference));
        let mut error = self.with_other_absences(error, provided, required, &difference);
        if let Some((label, declared)) = self.private_in_place(&difference, span) {
            return self.with_private_function(error, label, declared);
        }
        if difference.found.is_none() {
            error = error.help(format!("merge in a trait that provides `{path}`"));
        }
        self.with_shortfall(error, &difference, whole)
    }

    fn word_bad_override(
        &mut self,
        span: Span,
        label: Option<Name>,
        inherited: Option<Type>,
    ) -> Diagnostic {
        let message = format!("{} overrides nothing", name_or(label, "this member"));
        let error = Diagnostic::new(Code::BadOverride, message);
        let Some(inherited) = inherited else {
            return error
                .label(span, "this trait extends nothing")
                .help("name a base with `extends`, or leave `override` out");
        };
        let labels = self.types.labels(inherited);
        let unknown = label.filter(|label| !labels.contains(label));
        let help = did_you_mean(unknown.and_then(|label| closest(&label, &labels)))
            .unwrap_or_else(|| "to add a member, leave `override` out".to_owned());
        error
            .label(span, "no inherited member conflicts with this")
            .note(format!("the base provides {}", listing(&labels)))
            .help(help)
    }

    /// Says how what a trait provides falls short.
    fn shortfall(&mut self, difference: &Difference) -> String {
        let Some(found) = difference.found else { return self.absence(difference) };
        let place = self
            .where_it_differs(&difference.path)
            .map_or(String::new(), |place| format!(" {place}"));
        format!(
            "expected {}, found {}{place}",
            self.quoted(difference.expected),
            self.quoted(found)
        )
    }

    fn with_shortfall(
        &mut self,
        error: Diagnostic,
        difference: &Difference,
        whole: Type,
    ) -> Diagnostic {
        match difference.found {
            None => {
                let error = self.with_absence(error, difference);
                self.with_table_for(error, difference, whole)
            }
            Some(found) => {
                let error =
                    self.also(error, difference.origin.map(|origin| origin.span), "asked for here");
                self.with_parameter_note(error, found, difference.expected)
            }
        }
    }

    /// Lists what is missing besides the `first` thing.
    fn with_other_absences(
        &mut self,
        error: Diagnostic,
        provided: Type,
        expected: Type,
        first: &Difference,
    ) -> Diagnostic {
        let mut others: Vec<String> = Vec::new();
        for &part in &self.types.form(expected).parts {
            let difference = self.types.difference(provided, part);
            if difference.found.is_none()
                && difference.path != first.path
                && matches!(difference.path.last(), Some(PathStep::Member(_)))
            {
                others.push(self.types.path_text(&difference.path));
            }
        }
        if others.is_empty() {
            error
        } else {
            error.note(format!("also missing: {}", listing(others)))
        }
    }

    /// The part of `ty` that is not a trait, and how to make it one.
    fn not_a_trait(&mut self, ty: Type) -> (Type, Option<&'static str>) {
        let parts = self.types.form(ty).parts.clone();
        let strays: Vec<Type> =
            parts.iter().copied().filter(|&part| self.types.as_trait(part).is_none()).collect();
        let stray = if strays.len() == parts.len() { ty } else { self.types.and(strays) };
        let form = self.types.form(stray);
        let help = match form.arrows.first() {
            _ if !form.foralls.is_empty() => {
                Some("give a generic trait its type arguments, as in `name[Int]`")
            }
            Some(arrow) if self.types.as_label(arrow.param).is_some() => {
                Some("a record is not a trait; write `trait { … }` for `{ … }`")
            }
            Some(arrow) if self.types.as_trait(arrow.result).is_some() => {
                Some("give the trait its arguments, as in `name(…)`")
            }
            _ => None,
        };
        (stray, help)
    }
}

fn name_or(name: Option<Name>, otherwise: &str) -> String {
    name.map_or(otherwise.to_owned(), |name| format!("`{name}`"))
}
