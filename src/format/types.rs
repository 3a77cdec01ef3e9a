//! The layout of types and type parameters.

use super::document::{Piece, Shape};
use super::writer::{Items, Writer};
use crate::stack::deeper;
use crate::syntax::tree::{Bound, TypeExpr, TypeKind, TypeParam};

impl Writer<'_> {
    pub(super) fn ty(&mut self, ty: &TypeExpr) {
        deeper(|| match &*ty.kind {
            TypeKind::Broken => {}
            TypeKind::Named { module, args, .. } => {
                if module.is_some() {
                    self.word();
                    self.word();
                }
                self.word();
                if self.is_within(ty.span) {
                    self.group(Shape::Solid, |w| {
                        w.brackets(Items::Commas(hug(args)), args, Self::ty)
                    });
                }
            }
            TypeKind::Tuple(items) => {
                self.brackets(Items::tuple(items.len(), hug(items)), items, Self::ty)
            }
            TypeKind::Tag(_, items) => {
                self.word();
                if self.is_within(ty.span) {
                    self.brackets(Items::Commas(hug(items)), items, Self::ty);
                }
            }
            TypeKind::Record(members) => self.group(Shape::Plain, |w| {
                w.braces(", ", members, |w, (_, ty)| {
                    w.word();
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
            TypeKind::And(sides) => self.chain(hug(sides), sides, Self::ty),
            TypeKind::Or(alternatives) => self.chain(Shape::Plain, alternatives, Self::ty),
        });
    }

    /// `: T`
    pub(super) fn annotation(&mut self, ty: &TypeExpr) {
        self.word();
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
        self.word();
        self.defined_type(ty);
    }

    /// The type after `=` or `->`. A union that breaks there has a `|` before every alternative.
    pub(super) fn defined_type(&mut self, ty: &TypeExpr) {
        let TypeKind::Or(alternatives) = &*ty.kind else {
            return self.hanging(Shape::Hang, |w| w.ty(ty));
        };
        self.hanging(Shape::Plain, |w| {
            w.push(Piece::IfBroken("| "));
            for (index, alternative) in alternatives.iter().enumerate() {
                if index > 0 {
                    w.space_or_kept_break();
                    w.keyword();
                }
                w.ty(alternative);
            }
        });
    }

    pub(super) fn type_params(&mut self, params: &[TypeParam]) {
        self.brackets(Items::PLAIN, params, |w, param| {
            w.word();
            match &param.bound {
                Bound::None => {}
                Bound::Mergeable(ty) => {
                    w.infix();
                    w.ty(ty);
                }
                Bound::Data => {
                    w.keyword();
                    w.word();
                }
            }
            if let Some(default) = &param.default {
                w.infix();
                w.ty(default);
            }
        });
    }
}

/// A record that comes last keeps its opening brace on the line.
fn hug(types: &[TypeExpr]) -> Shape {
    match types.last().map(|last| &*last.kind) {
        Some(TypeKind::Record(members)) if !members.is_empty() => Shape::Hug,
        _ => Shape::Plain,
    }
}
