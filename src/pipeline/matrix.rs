//! The matrix of a name in a program, which may have errors.

use super::{Checked, Goal};
use crate::diagnostics::{Code, Diagnostic};
use crate::matrix::Matrix;
use crate::modules::Entry;
use crate::source::Span;
use crate::types::Type;

impl Checked {
    /// `expression` is in the scope at the end of the program. If it has no matrix, the diagnostics
    /// tell why, unless an earlier error is the cause.
    pub fn matrix(&mut self, expression: &str) -> Option<Matrix> {
        let (progress, earlier) = (self.progress.clone(), self.incomplete.len());
        self.extend(&Entry::text("<name>", expression), Goal::Input);
        self.restore(progress);

        // What was refused for a missing piece is shown with that piece marked.
        let is_name =
            expression.trim().chars().all(|c| c == '.' || unicode_ident::is_xid_continue(c));
        let declaration = self.names.last().filter(|_| is_name).and_then(|name| name.definition);
        let refused = self.incomplete[earlier..]
            .last()
            .map(|(_, ty)| *ty)
            .or_else(|| self.incomplete_in(declaration?));
        let ty = self.answer.map_or(Type::UNIT, |(_, ty)| ty);
        let ty = refused.filter(|_| self.types.has_unknown(ty)).unwrap_or(ty);
        let matrix = Matrix::of(ty, &mut self.types);
        if matrix.is_none() && self.diagnostics.is_empty() && !self.types.has_unknown(ty) {
            let message = format!("`{expression}` is neither a trait nor an object");
            let note = format!("its type is `{}`", self.types.text(ty));
            self.diagnostics.push(Diagnostic::new(Code::TypeMismatch, message).note(note));
        }
        matrix
    }

    /// The last trait or `new` that is incomplete in the top-level statement around `place`.
    fn incomplete_in(&self, place: Span) -> Option<Type> {
        let mut statements = self.modules.all.iter().flat_map(|module| &module.tree.statements);
        let statement = statements.find(|statement| statement.span.contains(place))?.span;
        self.incomplete.iter().rfind(|(span, _)| statement.contains(*span)).map(|(_, ty)| *ty)
    }
}
