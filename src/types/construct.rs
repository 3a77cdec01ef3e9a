//! The constructors of types.
//!
//! Invariant: none of them asks a relation or unfolds an alias. They simplify only what shows in
//! the nodes that they are given, and the normal form does the rest.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Arrow, Head, Node, Origin, Type, TypeVar, Types};
use crate::source::Name;

/// `&` or `|`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
}

impl Connective {
    fn node(self, parts: Rc<[Type]>) -> Node {
        match self {
            Connective::And => Node::And(parts),
            Connective::Or => Node::Or(parts),
        }
    }
}

impl Types {
    pub fn positive(&mut self, head: Head, args: &[Type]) -> Type {
        self.intern(Node::Positive(head, args.into()))
    }

    pub fn tag(&mut self, name: Name, payload: Type) -> Type {
        self.positive(Head::Tag(name), &[payload])
    }

    /// `#name`, the argument that projects a member.
    pub fn label(&mut self, name: Name) -> Type {
        self.tag(name, Type::UNIT)
    }

    /// A tuple, or the only item.
    pub fn tuple(&mut self, items: &[Type]) -> Type {
        match items {
            [only] => *only,
            _ => self.positive(Head::Tuple(items.len()), items),
        }
    }

    pub fn list(&mut self, item: Type) -> Type {
        self.positive(Head::List, &[item])
    }

    pub fn descriptor(&mut self, described: Type) -> Type {
        self.positive(Head::Descriptor, &[described])
    }

    pub fn arrow(&mut self, param: Type, result: Type, origin: Option<Origin>) -> Type {
        self.intern(Node::Arrow(Arrow { param, result, origin }))
    }

    /// `{ name: ty }`
    pub fn member(&mut self, name: Name, ty: Type, origin: Option<Origin>) -> Type {
        let label = self.label(name);
        self.arrow(label, ty, origin)
    }

    /// `{ a: { b: ty } }`, for the `path` `a.b`.
    pub fn nested(&mut self, path: &[Name], ty: Type, origin: Option<Origin>) -> Type {
        path.iter().rfold(ty, |inner, &label| self.member(label, inner, origin))
    }

    /// `Trait[provided, required]`
    pub fn trait_type(&mut self, provided: Type, required: Type, origin: Option<Origin>) -> Type {
        let param = self.tag("self".into(), required);
        self.arrow(param, provided, origin)
    }

    pub fn forall(&mut self, var: TypeVar, body: Type) -> Type {
        self.intern(Node::Forall(var, body))
    }

    pub fn var(&mut self, var: TypeVar) -> Type {
        self.intern(Node::Var(var))
    }

    /// `real`, to be printed as the equivalent `name`.
    pub fn shown(&mut self, name: Type, real: Type) -> Type {
        if name == real { real } else { self.intern(Node::Shown { name, real }) }
    }

    /// A flat intersection without repeats.
    pub fn and(&mut self, parts: impl IntoIterator<Item = Type>) -> Type {
        self.flat(Connective::And, parts)
    }

    /// A flat union without repeats. It need not be well formed.
    pub fn or(&mut self, parts: impl IntoIterator<Item = Type>) -> Type {
        self.flat(Connective::Or, parts)
    }

    /// `a & b` or `a | b`, with nothing flattened or dropped.
    pub fn as_written(&mut self, connective: Connective, a: Type, b: Type) -> Type {
        self.intern(connective.node([a, b].into()))
    }

    /// An intersection or union that the program itself has, rather than one that a relation works
    /// with. Without the extensions it keeps its spelling, which the paper's rules go by.
    pub fn combine(&mut self, connective: Connective, parts: Vec<Type>) -> Type {
        match parts.split_first() {
            Some((&first, rest)) if !self.has_extensions => {
                rest.iter().fold(first, |a, &b| self.as_written(connective, a, b))
            }
            _ => self.flat(connective, parts),
        }
    }

    fn flat(&mut self, connective: Connective, parts: impl IntoIterator<Item = Type>) -> Type {
        let (neutral, absorbing) = match connective {
            Connective::And => (Type::TOP, Type::NEVER),
            Connective::Or => (Type::NEVER, Type::TOP),
        };
        let mut flat = Vec::new();
        for part in parts {
            match (self.node(part), connective) {
                (Node::And(inner), Connective::And) | (Node::Or(inner), Connective::Or)
                    if self.has_extensions =>
                {
                    flat.extend_from_slice(inner)
                }
                _ if part == Type::UNKNOWN || part == absorbing => return part,
                _ if part == neutral => {}
                _ => flat.push(part),
            }
        }
        if connective == Connective::And
            && self.has_extensions
            && self.has_rival_constructors(&flat)
        {
            return Type::NEVER;
        }
        if flat.len() > 1 {
            let mut seen = FxHashSet::default();
            flat.retain(|&part| seen.insert(self.bare(part)));
        }
        match flat[..] {
            [] => neutral,
            [only] => only,
            _ => self.intern(connective.node(flat.into())),
        }
    }

    /// Whether two of `parts` are written with different constructors.
    fn has_rival_constructors(&self, parts: &[Type]) -> bool {
        let mut heads = parts.iter().filter_map(|&part| match self.node(part) {
            Node::Positive(head, _) => Some(*head),
            _ => None,
        });
        heads.next().is_some_and(|first| heads.any(|head| head != first))
    }

    /// `ty` with each type directly inside it changed. A quantifier keeps its variable.
    pub(super) fn rebuild(
        &mut self,
        ty: Type,
        mut change: impl FnMut(&mut Types, Type) -> Type,
    ) -> Type {
        // The constraint is a child too, but it belongs to the variable, so it stays.
        if let Node::Forall(var, body) = *self.node(ty) {
            let body = change(self, body);
            return self.forall(var, body);
        }
        let children: Vec<Type> =
            self.children(ty).into_iter().map(|child| change(self, child)).collect();
        match *self.node(ty) {
            Node::Top
            | Node::Never
            | Node::Unknown
            | Node::Hole
            | Node::Var(_)
            | Node::Except(_)
            | Node::Forall(..) => ty,
            Node::Positive(head, _) => self.positive(head, &children),
            Node::Arrow(arrow) => self.arrow(children[0], children[1], arrow.origin),
            Node::And(_) => self.combine(Connective::And, children),
            Node::Or(_) => self.combine(Connective::Or, children),
            Node::Alias(alias, _) => self.alias(alias, &children),
            Node::Shown { .. } => self.shown(children[0], children[1]),
        }
    }
}
