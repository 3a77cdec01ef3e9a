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
        let progress = self.progress.clone();
        let earlier = self.incomplete.len();
        self.extend(&Entry::text("<name>", expression), Goal::Input);
        let is_name =
            expression.trim().chars().all(|c| c == '.' || unicode_ident::is_xid_continue(c));
        let declaration = if is_name { self.last_declaration() } else { None };
        self.restore(progress);

        // What was refused for a missing piece is shown with that piece marked.
        let refused = match self.incomplete[earlier..].last() {
            Some(&(_, ty)) => Some(ty),
            None => declaration.and_then(|place| self.incomplete_in(place)),
        };
        let ty = self.answer.map_or(Type::UNIT, |answer| answer.ty);
        let ty = refused.filter(|_| self.types.has_unknown(ty)).unwrap_or(ty);
        let matrix = Matrix::of(ty, &mut self.types);
        if matrix.is_none() && self.diagnostics.is_empty() && !self.types.has_unknown(ty) {
            let message = format!("`{expression}` is neither a trait nor an object");
            let note = format!("its type is `{}`", self.types.text(ty));
            self.diagnostics.push(Diagnostic::new(Code::TypeMismatch, message).note(note));
        }
        matrix
    }

    /// Where the last name or label of the latest entry is declared.
    fn last_declaration(&self) -> Option<Span> {
        let last = self.names.last()?;
        let declaration = self.resolutions.declaration(last.span);
        declaration.map(|declaration| declaration.span).or(last.definition)
    }

    /// The last trait or `new` that is incomplete in the top-level statement around `place`.
    fn incomplete_in(&self, place: Span) -> Option<Type> {
        let mut statements = self.modules.all.iter().flat_map(|module| &module.tree.statements);
        let statement = statements.find(|statement| statement.span.contains(place))?.span;
        self.incomplete.iter().rfind(|(span, _)| statement.contains(*span)).map(|(_, ty)| *ty)
    }
}
