//! The layout of chains: an expression, and the members, arguments or `without`s that follow it.
//!
//! A frame starts on the line where its head ends, so a chain can break only after a `.` or a
//! `without`, or between brackets. That reads worse than any other break, so a chain is *wrapped*
//! only if its line would pass the margin.

use super::document::{Piece, Shape};
use super::writer::{Items, Writer};
use crate::syntax::tree::{Expr, ExprKind};

#[derive(Clone, Copy)]
pub struct Chain {
    /// Its position among the chains of the file, which is the same each time that the file is
    /// written.
    pub number: usize,
    pub is_wrapped: bool,
}

impl Writer<'_> {
    pub(super) fn suffixed(&mut self, expr: &Expr) {
        let mut links = Vec::new();
        let mut head = expr;
        while let Some(inner) = receiver(head) {
            links.push(head);
            head = inner;
        }
        self.expr(head);
        let chain = self.next_chain();
        self.links(chain, |w| {
            for link in links.iter().rev() {
                w.link(chain, link);
            }
        });
    }

    /// Writes what follows the head of a chain, which is indented if it is wrapped.
    pub(super) fn links(&mut self, chain: Chain, rest: impl FnOnce(&mut Self)) {
        if chain.is_wrapped {
            self.group(Shape::Plain, |w| w.indented(rest));
        } else {
            rest(self);
        }
    }

    fn link(&mut self, chain: Chain, link: &Expr) {
        let is_after_call =
            receiver(link).is_some_and(|inner| matches!(*inner.kind, ExprKind::Call(..)));
        match &*link.kind {
            ExprKind::Call(_, args) if args.is_empty() && is_after_call && !self.has_comment(1) => {
                self.word();
                self.joint(chain, "");
                self.word();
            }
            ExprKind::Call(_, args) => self.arguments(args),
            ExprKind::Instantiate(_, args) => self.group(Shape::Solid, |w| {
                w.brackets(Items::PLAIN, args, |w, arg| match arg {
                    Some(ty) => w.ty(ty),
                    None => w.word(),
                });
            }),
            ExprKind::Without(..) => {
                self.space();
                self.word();
                self.joint(chain, " ");
                self.word();
            }
            // Each call of a wrapped chain ends a line.
            _ if is_after_call && chain.is_wrapped => {
                self.word();
                self.gap_or_break("");
                self.word();
            }
            _ => self.label(chain),
        }
    }

    /// `.label`
    pub(super) fn label(&mut self, chain: Chain) {
        self.word();
        self.joint(chain, "");
        self.word();
    }

    /// A gap that is `flat`, unless the chain is wrapped and what follows does not fit.
    fn joint(&mut self, chain: Chain, flat: &'static str) {
        if chain.is_wrapped {
            return self.group(Shape::Plain, |w| w.gap_or_break(flat));
        }
        self.push(Piece::Joint(chain.number));
        if !flat.is_empty() {
            self.space();
        }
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
