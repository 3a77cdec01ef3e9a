//! A `this` that lacks something, because the trait does not require it of `self`.

use crate::diagnostics::{Code, Diagnostic};
use crate::elaborate::Elaborator;
use crate::elaborate::this::Received;
use crate::resolve::DeclarationKind;
use crate::source::{Name, Span};
use crate::types::{PathStep, Type};

impl Elaborator<'_> {
    pub(super) fn word_unanswered_this(&mut self, span: Span, frames: &[Received]) -> Diagnostic {
        let message = format!("`this` is `{}`, which `self` lacks", self.this_text(frames));
        Diagnostic::new(Code::NoClause, message)
            .label(span, "the type of `self` has only what the trait requires")
            .help(self.requirement_help(frames, Type::HOLE))
    }

    pub(super) fn is_this(&self, span: Span) -> bool {
        self.resolutions.declaration(span).is_some_and(|it| it.kind == DeclarationKind::This)
    }

    /// For `this.label`, at the label's `span`.
    pub(super) fn word_no_member_of_this(
        &mut self,
        span: Span,
        label: Name,
        frames: &[Received],
    ) -> Diagnostic {
        let member = self.types.member(label, Type::HOLE, None);
        let meaning = self.this_text(frames);
        Diagnostic::new(Code::NoClause, format!("`this` has no member `{label}`"))
            .label(span, "no such member")
            .note(format!("here `this` is `{meaning}`, which has only what the trait requires"))
            .help(self.requirement_help(frames, member))
    }

    /// `self.add(_, _)`
    fn this_text(&mut self, frames: &[Received]) -> String {
        let mut path = vec![PathStep::Member("self".into())];
        for frame in frames {
            if let Received::Value(_, ty) = *frame {
                path.push(self.types.as_label(ty).map_or(PathStep::Call(ty), PathStep::Member));
            }
        }
        self.types.path_text(&path)
    }

    /// The hole in `result` is for the user to fill.
    fn requirement_help(&mut self, frames: &[Received], result: Type) -> String {
        let required = self.answering(frames, result);
        let mut text = self.types.text(required);
        // The hole is printed last, unless the type is so long that it is cut short.
        if text.trim_end_matches([' ', '}']).ends_with('_')
            && let Some(hole) = text.rfind('_')
        {
            text.replace_range(hole..=hole, "…");
        }
        format!("ask for it with `requires {text}`")
    }
}
