//! The layout of patterns, and of the frames of a clause.

use super::document::Shape;
use super::writer::{Items, Writer};
use crate::stack::deeper;
use crate::syntax::tree::{Frame, Pattern, PatternKind, TypeKind};

impl Writer<'_> {
    pub(super) fn pattern(&mut self, pattern: &Pattern) {
        deeper(|| match &*pattern.kind {
            PatternKind::Wildcard | PatternKind::Name(_) => self.word(),
            PatternKind::Literal(_) => self.literal(),
            PatternKind::Tag(_, payload) => {
                self.word();
                if self.is_within(pattern.span) {
                    self.parameters(payload);
                }
            }
            PatternKind::Tuple(items) => {
                self.brackets(Items::tuple(items.len(), Shape::Plain), items, Self::pattern)
            }
            PatternKind::Record(fields) => self.group(Shape::Plain, |w| {
                w.braces(", ", fields, |w, (label, inner)| {
                    if inner.span != label.span {
                        w.word();
                        w.infix();
                    }
                    w.pattern(inner);
                });
            }),
            PatternKind::List(items, rest) => {
                let items: Vec<&Pattern> = items.iter().chain(rest).collect();
                self.brackets(Items::PLAIN, &items, |w, item| {
                    if w.peek() == "..." {
                        w.word();
                    }
                    w.pattern(item);
                });
            }
            PatternKind::Typed(inner, ty) => {
                self.pattern(inner);
                self.annotation(ty);
            }
            PatternKind::Or(alternatives) => self.chain(Shape::Plain, alternatives, Self::pattern),
            PatternKind::As(inner, _) => {
                self.pattern(inner);
                self.infix();
                self.word();
            }
        });
    }

    /// A tuple that follows a name or a tag.
    fn parameters(&mut self, tuple: &Pattern) {
        let PatternKind::Tuple(items) = &*tuple.kind else { return self.pattern(tuple) };
        let is_record = |item: &Pattern| match &*item.kind {
            PatternKind::Typed(inner, ty) => {
                matches!(*inner.kind, PatternKind::Record(_))
                    || matches!(*ty.kind, TypeKind::Record(_))
            }
            other => matches!(other, PatternKind::Record(_)),
        };
        let shape = if matches!(&items[..], [only] if is_record(only)) {
            Shape::LooseHug
        } else {
            Shape::Plain
        };
        self.brackets(Items::Commas(shape), items, Self::pattern);
    }

    pub(super) fn frames(&mut self, frames: &[Frame]) {
        let Some((first, rest)) = frames.split_first() else { return };
        // The first frame may start a line, which the chain must not indent.
        self.frame(first);
        let chain = self.next_chain();
        self.links(chain, |w| {
            for frame in rest {
                match frame {
                    Frame::Label(_) => w.label(chain),
                    _ => w.frame(frame),
                }
            }
        });
    }

    fn frame(&mut self, frame: &Frame) {
        match frame {
            Frame::Label(_) => {
                // The first label of a member has no dot.
                if self.peek() == "." {
                    self.word();
                }
                self.word();
            }
            Frame::Value(tuple) => self.parameters(tuple),
            Frame::Types(params) => self.type_params(params),
        }
    }
}
