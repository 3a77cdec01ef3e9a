//! The layout of chains: an expression, and the members, arguments or `without`s that follow it.
//!
//! A frame starts on the line where its head ends, so a chain can break only after a `.` or a
//! `without`, or between brackets. That reads worse than any other break, so a chain is *wrapped*
//! only if its line would pass the margin.

use super::brackets::{Brackets, Items};
use super::gaps::Between;
use super::writer::Writer;
use crate::pretty::{Break, Breaking, Piece, When};
use crate::syntax::tree::{Expr, ExprKind, Ident};

/// A joint that a wrapped chain breaks at only if what follows does not fit.
const FILLED: Break = Break { when: When::Full, ..Break::or("") };

impl Writer<'_> {
    pub(super) fn chain(&mut self, expr: &Expr) {
        let mut links = Vec::new();
        let mut head = expr;
        while let Some(inner) = receiver(head) {
            links.push(head);
            head = inner;
        }
        self.expr(head);
        self.links(|w| {
            for link in links.iter().rev() {
                w.link(link);
            }
        });
    }

    /// Writes what follows the head of a chain, which is indented if it is wrapped.
    pub(super) fn links(&mut self, rest: impl FnOnce(&mut Self)) {
        self.group(Breaking::Chain, |w| w.indented(rest));
    }

    fn link(&mut self, link: &Expr) {
        let is_after_call =
            receiver(link).is_some_and(|inner| matches!(*inner.kind, ExprKind::Call(..)));
        match &*link.kind {
            ExprKind::Call(_, args)
                if args.is_empty() && is_after_call && !self.gap_after("(").has_comment() =>
            {
                self.token("(");
                self.joint(FILLED, ")");
            }
            ExprKind::Call(_, args) => self.arguments(args),
            ExprKind::Instantiate(_, args) => self.group(Breaking::Solid, |w| {
                w.brackets(Brackets::SQUARE, Items::PLAIN, args, |w, arg| match arg {
                    Some(ty) => w.ty(ty),
                    None => w.token("_"),
                });
            }),
            ExprKind::Without(_, path) if let [first, rest @ ..] = &path[..] => {
                self.space();
                self.token("without");
                self.joint(Break { flat: " ", ..FILLED }, self.spelling(first.span));
                for label in rest {
                    self.dotted(*label);
                }
            }
            // Each call of a wrapped chain ends a line.
            ExprKind::Project(_, label) if is_after_call => {
                self.token(".");
                self.joint(Break::or(""), self.spelling(label.span));
            }
            ExprKind::Project(_, label) => self.dotted(*label),
            _ => {}
        }
    }

    /// `.label`, as a link of a chain.
    pub(super) fn dotted(&mut self, label: Ident) {
        self.token(".");
        self.joint(FILLED, self.spelling(label.span));
    }

    /// Writes the gap as `place`, which breaks only if the chain is wrapped, and then `token`.
    fn joint(&mut self, place: Break, token: &str) {
        self.push(Piece::Joint);
        if self.gap().is_cut() {
            // The line after a comment is one indent in, whether or not the chain indents it.
            self.push(Piece::Dedent);
            self.token(token);
            return self.push(Piece::Indent);
        }
        self.line(Between::Tokens, place);
        if place.flat.is_empty() && self.gap().has_comment() {
            self.push(Piece::UnlessWrapped(" "));
        }
        self.token(token);
    }
}

/// What the last link of a chain is applied to.
fn receiver(expr: &Expr) -> Option<&Expr> {
    match &*expr.kind {
        ExprKind::Call(inner, _)
        | ExprKind::Instantiate(inner, _)
        | ExprKind::Project(inner, _)
        | ExprKind::Without(inner, _) => Some(inner),
        _ => None,
    }
}
