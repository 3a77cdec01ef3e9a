//! Entries that a pool cannot take, and pools that are missing or made twice.

use super::dotted;
use crate::diagnostics::{Code, Diagnostic};
use crate::elaborate::Elaborator;
use crate::elaborate::problem::PoolProblem;
use crate::source::{Name, Span};
use crate::types::{Arrow, Clash, Origin, POOL_LABEL, PathStep, Pool, Type, Unfit};

impl Elaborator<'_> {
    pub(super) fn word_pool(&mut self, span: Span, problem: &PoolProblem) -> Diagnostic {
        match problem {
            PoolProblem::UnfitInTrait { unfit, part } => {
                self.word_unfit(Code::MissingMember, span, unfit, &[*part])
            }
            PoolProblem::UnfitInObject { unfit, parts } => {
                let error = self.word_unfit(Code::MissingRequirement, span, unfit, parts);
                let path = dotted(&entry_path(&unfit.pool, unfit.entry));
                error.help(format!("change its type, or leave it out with `without {path}`"))
            }
            PoolProblem::Late { pool, entry, parts } => {
                let path = entry_path(pool, Some(*entry));
                let origin = self.entry_origin(&path, parts);
                let message = format!("{} cannot join a finished pool", entry_name(&path, origin));
                let error = Diagnostic::new(Code::MissingRequirement, message)
                    .label(span, "one of these traits provides the pool of another object");
                self.also(error, origin.map(|origin| origin.span), "defined here")
                    .help("merge in the traits that define that pool's entries, in its place")
            }
        }
    }

    fn word_unfit(&mut self, code: Code, span: Span, unfit: &Unfit, parts: &[Arrow]) -> Diagnostic {
        let Unfit { ref pool, entry, found } = *unfit;
        let path = entry_path(pool, entry);
        let origin = self.entry_origin(&path, parts);
        let name = entry_name(&path, origin);
        let pool_type = self.types.pool(pool.item);
        let pool_text = self.quoted(pool_type);
        let found_text = self.quoted(found);
        let error = if entry.is_some() {
            let expected = self.quoted(pool.item);
            Diagnostic::new(code, format!("{name} cannot be in a {pool_text}"))
                .label(span, format!("expected {expected}, found {found_text}"))
        } else {
            Diagnostic::new(code, format!("{name} holds no entries for a {pool_text}"))
                .label(span, format!("expected a record, found {found_text}"))
        };
        let error = self.also(error, origin.map(|origin| origin.span), "defined here");
        let asked = pool.origin.map(|origin| origin.span);
        let error = self.also(error, asked, "the pool is declared here");
        self.with_parameter_note(error, found, pool.item)
    }

    /// Where one of the trait's `parts` defines the member at `path`.
    fn entry_origin(&mut self, path: &[Name], parts: &[Arrow]) -> Option<Origin> {
        let (&last, leading) = path.split_last()?;
        parts.iter().find_map(|part| {
            let holder = self.types.project_path(part.result, leading)?;
            let origin = self.types.suppliers(holder, last).first()?.origin.or(part.origin)?;
            // A field of a record does not know the trait that it ends up in.
            let owner = origin.owner.or(part.origin.and_then(|origin| origin.owner));
            Some(Origin { owner, ..origin })
        })
    }

    /// For a merge whose sides both have a pool in one place, if that is the `clash`.
    pub(super) fn word_pool_clash(
        &mut self,
        clash: &Clash,
        [left, right]: [Span; 2],
    ) -> Option<Diagnostic> {
        clash.path.iter().find(|&&step| step == PathStep::Member(POOL_LABEL.into()))?;
        let message = match self.types.path_text(&clash.path) {
            path if path.is_empty() => "both sides of this merge are pools".to_owned(),
            path => format!("both sides of this merge have the pool `{path}`"),
        };
        let error = Diagnostic::new(Code::NotMergeable, message).label(right, "one is in this");
        let error = self.also(error, Some(left), "and one in this");
        Some(
            error.help(
                "a pool is finished once it is made; merge the traits, and then make one object",
            ),
        )
    }

    /// Says where pools come from, if one is `expected` and what was `found` has none.
    pub(super) fn with_pool_note(
        &mut self,
        error: Diagnostic,
        found: Option<Type>,
        expected: Type,
    ) -> Diagnostic {
        if !self.types.is_pool(expected) || found.is_some_and(|found| self.types.is_pool(found)) {
            return error;
        }
        error.note(
            "records and traits have only entries; `new` makes the pool, if a trait requires it or the object's expected type has it",
        )
    }
}

fn entry_path(pool: &Pool, entry: Option<Name>) -> Vec<Name> {
    pool.path.iter().copied().chain(entry).collect()
}

/// "`builtins.double` of `arithmetic`"
fn entry_name(path: &[Name], origin: Option<Origin>) -> String {
    match origin.and_then(|origin| origin.owner) {
        Some(owner) => format!("`{}` of `{owner}`", dotted(path)),
        None => format!("`{}`", dotted(path)),
    }
}
