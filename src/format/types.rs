//! The layout of types and type parameters.

use super::brackets::{Brackets, Items};
use super::writer::Writer;
use crate::pretty::{Breaking, Piece};
use crate::stack::deeper;
use crate::syntax::tree::{Bound, OpenKind, TypeExpr, TypeKind, TypeParam};

impl Writer<'_> {
    pub(super) fn ty(&mut self, ty: &TypeExpr) {
        deeper(|| match &*ty.kind {
            TypeKind::Broken => {}
            TypeKind::Named { module, name, args } => {
                if let Some(module) = module {
                    self.copy(module.span);
                    self.token(".");
                }
                self.copy(name.span);
                let has_brackets = name.span.end < ty.span.end;
                if has_brackets {
                    self.group(Breaking::Solid, |w| {
                        w.brackets(Brackets::SQUARE, Items::Commas(hug(args)), args, Self::ty);
                    });
                }
            }
            TypeKind::Tuple(items) => {
                let layout = Items::tuple(items.len(), hug(items));
                self.brackets(Brackets::ROUND, layout, items, Self::ty);
            }
            TypeKind::Tag(tag, items) => {
                self.copy(tag.span);
                let has_brackets = tag.span.end < ty.span.end;
                if has_brackets {
                    self.brackets(Brackets::ROUND, Items::Commas(hug(items)), items, Self::ty);
                }
            }
            TypeKind::Record(members) => self.group(Breaking::Plain, |w| {
                w.braces(", ", members, |w, (label, ty)| {
                    w.copy(label.span);
                    w.annotation(ty);
                });
            }),
            TypeKind::Arrow(param, result) => {
                self.ty(param);
                self.result(result);
            }
            TypeKind::Generic(params, body) => {
                self.type_params(params);
                self.result(body);
            }
            TypeKind::And(sides) => self.operands(hug(sides), "&", sides, Self::ty),
            TypeKind::Or(alternatives) => {
                self.operands(Breaking::Plain, "|", alternatives, Self::ty)
            }
        });
    }

    /// `: T`
    pub(super) fn annotation(&mut self, ty: &TypeExpr) {
        self.token(":");
        match &*ty.kind {
            TypeKind::Or(_) => self.defined_type(ty),
            _ => {
                self.space();
                self.ty(ty);
            }
        }
    }

    /// `-> T`
    fn result(&mut self, ty: &TypeExpr) {
        self.space();
        self.token("->");
        self.defined_type(ty);
    }

    /// The type after `=` or `->`. A union that breaks there has a `|` before every alternative.
    pub(super) fn defined_type(&mut self, ty: &TypeExpr) {
        let TypeKind::Or(alternatives) = &*ty.kind else {
            return self.hanging(Breaking::Hang, |w| w.ty(ty));
        };
        self.hanging(Breaking::Plain, |w| w.alternatives(alternatives));
    }

    fn alternatives(&mut self, alternatives: &[TypeExpr]) {
        self.push(Piece::IfBroken("| "));
        for (index, alternative) in alternatives.iter().enumerate() {
            if index > 0 {
                self.space_or_kept_break();
                self.keyword("|");
            }
            self.ty(alternative);
        }
    }

    /// What follows the `=` of an open type. In a union, `...` is laid out as one more alternative.
    pub(super) fn open_type(&mut self, body: &TypeExpr, kind: OpenKind) {
        if let (TypeKind::Or(alternatives), OpenKind::Union) = (&*body.kind, kind) {
            return self.hanging(Breaking::Plain, |w| {
                w.alternatives(alternatives);
                w.space_or_kept_break();
                w.keyword("|");
                w.token("...");
            });
        }
        self.hanging(Breaking::Hang, |w| {
            w.ty(body);
            w.infix(if kind == OpenKind::Union { "|" } else { "&" });
            w.token("...");
        });
    }

    pub(super) fn type_params(&mut self, params: &[TypeParam]) {
        self.brackets(Brackets::SQUARE, Items::PLAIN, params, |w, param| {
            w.copy(param.name.span);
            match &param.bound {
                Bound::None => {}
                Bound::Mergeable(ty) => {
                    w.infix("*");
                    w.ty(ty);
                }
                Bound::Rest(ty) => {
                    w.infix("-");
                    w.ty(ty);
                }
                Bound::Data => {
                    w.keyword(":");
                    w.token("Data");
                }
            }
            if let Some(default) = &param.default {
                w.infix("=");
                w.ty(default);
            }
        });
    }
}

/// A record that comes last keeps its opening brace on the line.
fn hug(types: &[TypeExpr]) -> Breaking {
    match types.last().map(|last| &*last.kind) {
        Some(TypeKind::Record(members)) if !members.is_empty() => Breaking::Hug,
        _ => Breaking::Plain,
    }
}
