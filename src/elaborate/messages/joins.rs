//! Members that are missing because a join has dropped them.

use crate::diagnostics::Diagnostic;
use crate::elaborate::Elaborator;
use crate::source::{Name, Span};
use crate::types::Type;

impl Elaborator<'_> {
    /// Points at the branches or items whose join is `ty`, if one of them has the `label` that is
    /// asked for at `span`.
    pub(super) fn with_dropping_join(
        &mut self,
        error: Diagnostic,
        span: Span,
        ty: Type,
        label: Name,
    ) -> Diagnostic {
        let is_earlier = |place: Span| place.file == span.file && place.end <= span.start;
        let join = self.joins.iter().rev().find(|join| join.result == ty && is_earlier(join.span));
        let Some(mut operands) = join.map(|join| join.operands.clone()) else { return error };
        operands.retain(|&(_, operand)| !self.types.is_never(operand));
        let having = operands
            .iter()
            .find_map(|&(place, operand)| Some((place, self.types.project(operand, label)?)));
        let Some((first, member)) = having else { return error };
        for (place, operand) in operands {
            let Some(other) = self.types.project(operand, label) else {
                let error = self.also(error, Some(first), format!("this has `{label}`"));
                return self.also(error, Some(place), "this does not").note(
                    "the common type of several values has only the members that all of them have",
                );
            };
            let is_lost =
                self.types.join(&[member, other]).is_none_or(|joined| self.types.is_top(joined));
            if place != first && is_lost {
                let (member, other) = (self.quoted(member), self.quoted(other));
                let error = self.also(error, Some(first), format!("`{label}` is {member} here"));
                return self
                    .also(error, Some(place), format!("and {other} here"))
                    .note("the common type of several values leaves out a member whose types have nothing in common");
            }
        }
        error
    }
}
