//! How to leave a member out of a value that is shown or compared. `without` reaches only
//! into records.

use crate::elaborate::Elaborator;
use crate::source::Span;
use crate::types::Type;

impl Elaborator<'_> {
    /// For the `function` inside `ty`, which must be `Data` at `span`.
    pub(super) fn function_member_help(
        &mut self,
        span: Span,
        ty: Type,
        function: Type,
    ) -> &'static str {
        let is_contained = self.takes_data_inside(span);
        let is_own_member = self.types.form(ty).is_single
            && self.types.labels(ty).into_iter().any(|label| {
                self.types
                    .project(ty, label)
                    .is_some_and(|member| self.types.form(member).parts.contains(&function))
            });
        if is_contained && matches!(self.sources.text(self.callee_of(span)), "list.sort" | "sort") {
            "sort by a key that is `Data`, as in `list.sort_by(xs, fn(x) => x.name)`"
        } else if is_own_member && !is_contained {
            "leave it out, with `without` or an ascription"
        } else {
            "leave it out with an ascription that names the members to keep, as in `(xs : List[{ a: Int }])`"
        }
    }

    /// For a comparison at `span` that would ignore a member which `from` has and `to` has not.
    pub(super) fn dropped_member_help(&mut self, span: Span, from: Type, to: Type) -> &'static str {
        let mut kept = Vec::new();
        for label in self.types.labels(to) {
            if let Some(member) = self.types.project(from, label) {
                kept.push(self.types.member(label, member, None));
            }
        }
        let kept = self.types.and(kept);
        let is_record = self.types.form(from).is_single && !self.types.labels(from).is_empty();
        if is_record
            && self.types.dropped_member(kept, to).is_none()
            && !self.takes_data_inside(span)
        {
            "if that is meant, hide it first, with `without` or an ascription"
        } else {
            "if that is meant, ascribe both sides at one type that leaves it out, as in `(a : T) == (b : T)`"
        }
    }

    /// What stands before the arguments of the call at `span`.
    fn callee_of(&self, span: Span) -> Span {
        let length = self.sources.text(span).find(['(', '[']);
        Span { end: length.map_or(span.end, |length| span.start + length as u32), ..span }
    }

    /// Whether `span` calls a function whose `Data` parameter is only a part of an argument, as in
    /// `List[A]`.
    fn takes_data_inside(&mut self, span: Span) -> bool {
        let Some(function) = self.callee_type(self.callee_of(span)) else { return false };
        for scheme in self.schemes(function) {
            for clause in &self.types.form(scheme.body).arrows {
                let items = self.tuple_items(clause.param);
                for param in items.map_or(vec![clause.param], |items| items.to_vec()) {
                    let whole = self.types.form(param);
                    let free = self.types.free_vars(param);
                    let mut data_vars =
                        scheme.vars.iter().filter(|own| own.is_data).map(|own| own.var);
                    if data_vars.any(|var| free.contains(&var) && !whole.vars.contains(&var)) {
                        return true;
                    }
                }
            }
        }
        false
    }
}
