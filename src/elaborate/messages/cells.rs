//! Missing cells of the Expression Problem: which case lacks which operation.

use super::members_on;
use crate::diagnostics::Diagnostic;
use crate::elaborate::Elaborator;
use crate::elaborate::calls::PartialCall;
use crate::matrix::Matrix;
use crate::source::Name;
use crate::types::{Difference, Origin, PathStep, Type};

/// Only the latest objects are searched for a table to show.
const OBJECTS_SEARCHED: usize = 32;

/// A case, and an operation that it lacks.
pub struct Cell {
    pub case: Name,
    pub operation: Name,
    /// Where the case has another operation.
    pub origin: Origin,
    /// The case that has the operation, and cannot use it on an argument of this one.
    pub through: Option<Name>,
}

impl Elaborator<'_> {
    /// The case that is to blame when a value of type `holder` has no `operation`.
    pub(super) fn missing_cell(&mut self, mut holder: Type, operation: Name) -> Option<Cell> {
        let mut through = None;
        let mut calls = self.partial_calls.len();
        // A case that has the operation loses it when one of its arguments lacks it.
        while let Some(position) =
            self.partial_calls[..calls].iter().rposition(|call| call.result == holder)
        {
            let PartialCall { function, argument, .. } = self.partial_calls[position];
            let clauses = self.types.overlapping_clauses(function, argument);
            let Some(clause) = clauses
                .iter()
                .find(|clause| self.types.project(clause.result, operation).is_some())
            else {
                break;
            };
            let difference = self.types.difference(argument, clause.param);
            if difference.found.is_some()
                || difference.path.last() != Some(&PathStep::Member(operation))
            {
                return None;
            }
            // The search goes on with that argument, which an earlier call has made.
            holder = difference.holder;
            calls = position;
            through = through.or(clause.origin.and_then(|origin| origin.case));
        }
        let form = self.types.form(holder);
        let origin = form.arrows.iter().find_map(|arrow| {
            arrow.origin.filter(|origin| {
                origin.case.is_some() && origin.case != self.types.as_label(arrow.param)
            })
        })?;
        Some(Cell { case: origin.case?, operation, origin, through })
    }

    pub(super) fn with_cell(
        &mut self,
        error: Diagnostic,
        Cell { case, operation, origin, through }: &Cell,
    ) -> Diagnostic {
        let owner = origin.owner.map_or(String::new(), |owner| format!(" by `{owner}`"));
        let error = self.also(
            error,
            Some(origin.span),
            format!("`{case}` is given another operation here{owner}"),
        );
        let error = match through.filter(|through| through != case) {
            Some(through) => {
                error.note(format!("`{through}` has `{operation}` only when its arguments do"))
            }
            None => error,
        };
        // The latest object that has this clause and this hole is the one that the value came from.
        let objects = self.objects.clone().into_iter().rev();
        let mut matrices =
            objects.take(OBJECTS_SEARCHED).filter_map(|ty| Matrix::of(ty, self.types));
        let matrix = matrices.find(|matrix| {
            matrix.has_clause(*case, origin.span) && matrix.lacks(*case, *operation)
        });
        let error = self.with_table(error, matrix, *case, *operation);
        error.help(format!("merge in a trait with a clause `{case}(…).{operation} = …`"))
    }

    /// Adds the table of `language`, if `difference` comes to one of its cells.
    pub(super) fn with_table_for(
        &mut self,
        error: Diagnostic,
        difference: &Difference,
        language: Type,
    ) -> Diagnostic {
        let Some((case, operation)) = self.cell_of(difference) else { return error };
        let matrix = Matrix::of(language, self.types);
        self.with_table(error, matrix, case, operation)
    }

    fn with_table(
        &self,
        error: Diagnostic,
        matrix: Option<Matrix>,
        case: Name,
        operation: Name,
    ) -> Diagnostic {
        let Some(table) = matrix.and_then(|matrix| matrix.around(case, operation)) else {
            return error;
        };
        error.note(format!("the cases and their operations\n{}", table.table(self.sources)))
    }

    /// The case and the operation that a `difference` between two whole languages comes to.
    pub(super) fn cell_of(&mut self, difference: &Difference) -> Option<(Name, Name)> {
        let members: Vec<Name> = members_on(&difference.path).collect();
        let has_call = difference.path.iter().any(|step| match step {
            // A trait's call with `self` is none that the user wrote.
            PathStep::Call(param) => self.types.requirement(*param).is_none(),
            _ => false,
        });
        match members[..] {
            [case, operation] if has_call => Some((case, operation)),
            _ => None,
        }
    }
}
