//! Private functions of a trait that are taken for members.

use crate::diagnostics::Diagnostic;
use crate::elaborate::Elaborator;
use crate::source::{Name, Span};
use crate::types::{Difference, PathStep, Type};

impl Elaborator<'_> {
    /// A private `fn` named `label`, in the file of `span` or in one that defines a member of
    /// `holder`. Those in a trait around either place come first.
    pub(super) fn private_function(
        &mut self,
        label: Name,
        span: Span,
        holder: Type,
    ) -> Option<Span> {
        let form = self.types.form(holder);
        let is_object =
            form.is_single && form.head().is_none() && self.types.as_trait(holder).is_none();
        if !is_object {
            return None;
        }
        let members = form.arrows.iter().filter_map(|arrow| Some(arrow.origin?.span));
        let mut elsewhere = None;
        for place in [span].into_iter().chain(members) {
            let Some(home) = self.resolutions.around(place) else { continue };
            for function in home.private_functions.iter().filter(|it| it.name == label) {
                let has_both =
                    |whole: &Span| whole.contains(place) && whole.contains(function.span);
                if home.traits.values().any(has_both) {
                    return Some(function.span);
                }
                elsewhere.get_or_insert(function.span);
            }
        }
        elsewhere
    }

    /// The private `fn` that has the name of the member which a trait at `span` lacks.
    pub(super) fn private_in_place(
        &mut self,
        difference: &Difference,
        span: Span,
    ) -> Option<(Name, Span)> {
        let (None, &[PathStep::Member(label)]) = (difference.found, &difference.path[..]) else {
            return None;
        };
        Some((label, self.private_function(label, span, difference.holder)?))
    }

    pub(super) fn with_private_function(
        &self,
        error: Diagnostic,
        label: Name,
        declared: Span,
    ) -> Diagnostic {
        self.also(error, Some(declared), "this is private, and not a member").help(format!(
            "leave `fn` out to make it a member; inside its trait, call it as `{label}(…)`"
        ))
    }
}
