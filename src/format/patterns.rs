//! The layout of patterns, and of the frames of a clause.

use super::brackets::{Brackets, Items};
use super::writer::Writer;
use crate::pretty::Breaking;
use crate::stack::deeper;
use crate::syntax::tree::{Frame, Pattern, PatternKind, TypeKind};

impl Writer<'_> {
    pub(super) fn pattern(&mut self, pattern: &Pattern) {
        deeper(|| match &*pattern.kind {
            PatternKind::Wildcard => self.token("_"),
            PatternKind::Name(name) => self.copy(name.span),
            PatternKind::Literal(_) => self.literal(pattern.span),
            PatternKind::Tag(tag, payload) => {
                self.copy(tag.span);
                let has_brackets = tag.span.end < pattern.span.end;
                if has_brackets {
                    self.parameters(payload);
                }
            }
            PatternKind::Tuple(items) => {
                let layout = Items::tuple(items.len(), Breaking::Plain);
                self.brackets(Brackets::ROUND, layout, items, Self::pattern);
            }
            PatternKind::Record(fields) => self.group(Breaking::Plain, |w| {
                w.braces(", ", fields, |w, (label, inner)| {
                    let is_shorthand = inner.span == label.span;
                    if !is_shorthand {
                        w.copy(label.span);
                        w.infix("=");
                    }
                    w.pattern(inner);
                });
            }),
            PatternKind::List { items, rest } => {
                self.brackets(Brackets::SQUARE, Items::PLAIN, items, |w, item| {
                    if rest.is_some_and(|rest| items[rest].span == item.span) {
                        w.token("...");
                    }
                    w.pattern(item);
                });
            }
            PatternKind::Typed(inner, ty) => {
                self.pattern(inner);
                self.annotation(ty);
            }
            PatternKind::Or(alternatives) => {
                self.operands(Breaking::Plain, "|", alternatives, Self::pattern);
            }
            PatternKind::As(inner, name) => {
                self.pattern(inner);
                self.infix("as");
                self.copy(name.span);
            }
        });
    }

    /// A tuple that follows a name or a tag.
    fn parameters(&mut self, tuple: &Pattern) {
        let PatternKind::Tuple(items) = &*tuple.kind else { return self.pattern(tuple) };
        let is_one_record = matches!(&items[..], [only] if is_record(only));
        let breaking = if is_one_record { Breaking::LooseHug } else { Breaking::Plain };
        self.brackets(Brackets::ROUND, Items::Commas(breaking), items, Self::pattern);
    }

    pub(super) fn frames(&mut self, frames: &[Frame]) {
        let Some((first, rest)) = frames.split_first() else { return };
        // The first frame may start a line, which the chain must not indent.
        self.frame(first);
        self.later_frames(rest);
    }

    /// The frames after the first, as the links of a chain.
    pub(super) fn later_frames(&mut self, frames: &[Frame]) {
        self.links(|w| {
            for frame in frames {
                match frame {
                    Frame::Label(label) => w.dotted(*label),
                    _ => w.frame(frame),
                }
            }
        });
    }

    fn frame(&mut self, frame: &Frame) {
        match frame {
            Frame::Label(label) => {
                self.token(".");
                self.copy(label.span);
            }
            Frame::Value(tuple) => self.parameters(tuple),
            Frame::Types(params) => self.type_params(params),
        }
    }
}

/// Whether the pattern is a record, or has one for its type.
fn is_record(pattern: &Pattern) -> bool {
    match &*pattern.kind {
        PatternKind::Typed(inner, ty) => {
            matches!(*inner.kind, PatternKind::Record(_)) || matches!(*ty.kind, TypeKind::Record(_))
        }
        other => matches!(other, PatternKind::Record(_)),
    }
}
