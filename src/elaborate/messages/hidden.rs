//! Calls that fail because a `with` or an `override` has hidden the clause that would have
//! answered.

use crate::diagnostics::Diagnostic;
use crate::elaborate::Elaborator;
use crate::elaborate::merges::Update;
use crate::source::Span;
use crate::types::{Arrow, Type};

/// Only the latest updates are searched.
const UPDATES_SEARCHED: usize = 32;

/// How many members deep the function may be.
const DEPTH: usize = 3;

impl Elaborator<'_> {
    /// The type of the name or the member that `callee` ends with.
    pub(super) fn callee_type(&self, callee: Span) -> Option<Type> {
        let mut uses = self.log.names.iter().rev();
        uses.find(|used| used.span.file == callee.file && used.span.end == callee.end)
            .map(|used| used.ty)
    }

    /// Points at the update that took from `function` a clause for `argument`, if one did.
    pub(super) fn with_hidden_clause(
        &mut self,
        error: Diagnostic,
        function: Type,
        argument: Type,
    ) -> Diagnostic {
        let updates: Vec<Update> =
            self.updates.iter().rev().take(UPDATES_SEARCHED).copied().collect();
        for Update { keyword, left, old, new } in updates {
            let (old, new) = (self.types.members(old), self.types.members(new));
            let Some(hidden) = self.hidden_clause(old, new, function, argument, DEPTH) else {
                continue;
            };
            let param = self.quoted(hidden.param);
            let error = self.also(
                error,
                Some(left),
                format!("`{keyword}` hides the clause for {param} in this"),
            );
            let argument = self.quoted(argument);
            let help = match keyword {
                "with" => format!("name the types that the fallback is for, as in {argument}"),
                _ => format!(
                    "name the types that the fallback is for, as in {argument}, and leave `override` out"
                ),
            };
            return error
                .note(format!("`{keyword}` hides the whole of a clause that it overlaps, unless that takes a union; it keeps no fallback"))
                .help(help);
        }
        error
    }

    /// A clause for `argument` that `old` has and `new` has not, in the part of `new` that
    /// `function` came from.
    fn hidden_clause(
        &mut self,
        old: Type,
        new: Type,
        function: Type,
        argument: Type,
        depth: usize,
    ) -> Option<Arrow> {
        let (own, theirs) = (self.types.form(function), self.types.form(new));
        let is_source =
            own.arrows.iter().any(|arrow| arrow.origin.is_some() && theirs.arrows.contains(arrow));
        if is_source || new == function {
            let clauses = self.types.form(old).arrows.clone();
            return clauses.into_iter().find(|clause| {
                let items = self.tuple_items(clause.param);
                let mut params = items.iter().flat_map(|items| items.iter()).chain([&clause.param]);
                params.any(|&param| self.types.subtype(argument, param))
                    && self.types.dispatch(new, clause.param).is_none()
            });
        }
        let depth = depth.checked_sub(1)?;
        self.types.labels(old).into_iter().find_map(|label| {
            let old = self.types.project(old, label)?;
            let new = self.types.project(new, label)?;
            self.hidden_clause(old, new, function, argument, depth)
        })
    }
}
