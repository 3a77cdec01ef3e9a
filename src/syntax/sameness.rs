//! Equality of trees, for the nodes that hold spans. The others derive it.
//!
//! Invariant: two nodes are equal if they differ only in their places. Structs are taken apart by
//! name, so that a new field cannot be forgotten here.

use super::tree::{
    Clause, Expr, ExprKind, Ident, Import, Pattern, Statement, TestName, Trait, TypeExpr,
};
use crate::stack::deeper;

impl PartialEq for Expr {
    fn eq(&self, other: &Expr) -> bool {
        deeper(|| match (&*self.kind, &*other.kind) {
            (
                ExprKind::Binary(op, _, left, right),
                ExprKind::Binary(other_op, _, other_left, other_right),
            ) => (op, left, right) == (other_op, other_left, other_right),
            (kind, other) => kind == other,
        })
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Pattern) -> bool {
        deeper(|| self.kind == other.kind)
    }
}

impl PartialEq for TypeExpr {
    fn eq(&self, other: &TypeExpr) -> bool {
        deeper(|| self.kind == other.kind)
    }
}

impl PartialEq for Ident {
    fn eq(&self, other: &Ident) -> bool {
        self.name == other.name
    }
}

impl PartialEq for Statement {
    fn eq(&self, other: &Statement) -> bool {
        let Statement { kind, is_public, span: _ } = self;
        (kind, is_public) == (&other.kind, &other.is_public)
    }
}

impl PartialEq for TestName {
    fn eq(&self, other: &TestName) -> bool {
        let TestName { text, span: _ } = self;
        *text == other.text
    }
}

impl PartialEq for Import {
    fn eq(&self, other: &Import) -> bool {
        let Import { path, path_span: _, rename, names } = self;
        (path, rename, names) == (&other.path, &other.rename, &other.names)
    }
}

impl PartialEq for Clause {
    fn eq(&self, other: &Clause) -> bool {
        let Clause { frames, result, body, head_span: _ } = self;
        (frames, result, body) == (&other.frames, &other.result, &other.body)
    }
}

impl PartialEq for Trait {
    fn eq(&self, other: &Trait) -> bool {
        let Trait { frames, requires, extends, implements, members, name_span: _ } = self;
        (frames, requires, extends, implements, members)
            == (&other.frames, &other.requires, &other.extends, &other.implements, &other.members)
    }
}
