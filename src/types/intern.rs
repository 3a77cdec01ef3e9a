//! Interning: each node is stored once, beside the facts that follow from its children's.
//!
//! Invariant: no alias is unfolded here, so a type can be made before its aliases have bodies.

use std::rc::Rc;

use super::{Arrow, Node, Type, TypeVar, Types};

/// What is known of a type as soon as it is made.
pub(super) struct Facts {
    /// The same type without origins or display names.
    bare: Type,
    free: Rc<[TypeVar]>,
    has_unknown: bool,
    has_hole: bool,
    has_view: bool,
}

impl Types {
    pub(super) fn intern(&mut self, node: Node) -> Type {
        // A wide node takes time to hash, even if it is known already.
        if let Node::Positive(_, parts)
        | Node::And(parts)
        | Node::Or(parts)
        | Node::Alias(_, parts) = &node
        {
            self.spend(parts.len() / 16);
        }
        let (index, is_new) = self.nodes.insert_full(node);
        let ty = Type(index as u32);
        if is_new {
            // The facts go in first, since the bare node may be new too and take the next place.
            let facts = self.find_facts(ty);
            self.facts.push(facts);
            if let Some(bare) = self.bare_node(ty) {
                self.facts[index].bare = self.intern(bare);
            }
        }
        ty
    }

    /// The facts of a new type, which for now stands as its own bare form.
    fn find_facts(&mut self, ty: Type) -> Facts {
        let children = self.children(ty);
        let mut free: Vec<TypeVar> =
            children.iter().flat_map(|&child| self.free_vars(child)).copied().collect();
        match self.node(ty) {
            Node::Var(var) => free.push(*var),
            Node::Forall(bound, _) => free.retain(|var| var != bound),
            _ => {}
        }
        self.occupy(256 + 4 * (children.len() + free.len()));
        free.sort_unstable();
        free.dedup();

        let has_unknown =
            ty == Type::UNKNOWN || children.iter().any(|&child| self.has_unknown(child));
        let has_hole = ty == Type::HOLE || children.iter().any(|&child| self.has_hole(child));
        let has_view =
            self.as_view(ty).is_some() || children.iter().any(|&child| self.has_view(child));
        Facts { bare: ty, free: free.into(), has_unknown, has_hole, has_view }
    }

    /// The node of `ty` without origins or display names. A leaf is bare already, and gives `None`.
    fn bare_node(&self, ty: Type) -> Option<Node> {
        let all_bare = |args: &[Type]| args.iter().map(|&arg| self.bare(arg)).collect();
        Some(match self.node(ty) {
            Node::Top
            | Node::Never
            | Node::Unknown
            | Node::Hole
            | Node::Var(_)
            | Node::Except(_) => return None,
            Node::Positive(head, args) => Node::Positive(*head, all_bare(args)),
            Node::And(parts) => Node::And(all_bare(parts)),
            Node::Or(parts) => Node::Or(all_bare(parts)),
            Node::Alias(alias, args) => Node::Alias(*alias, all_bare(args)),
            Node::Arrow(arrow) => Node::Arrow(Arrow {
                param: self.bare(arrow.param),
                result: self.bare(arrow.result),
                origin: None,
            }),
            Node::Forall(var, body) => Node::Forall(*var, self.bare(*body)),
            Node::Shown { real, .. } => self.node(self.bare(*real)).clone(),
        })
    }

    pub fn node(&self, ty: Type) -> &Node {
        &self.nodes[ty.0 as usize]
    }

    /// The types directly inside `ty`.
    pub fn children(&self, ty: Type) -> Vec<Type> {
        match self.node(ty) {
            Node::Top
            | Node::Never
            | Node::Unknown
            | Node::Hole
            | Node::Var(_)
            | Node::Except(_) => vec![],
            Node::Positive(_, args) | Node::And(args) | Node::Or(args) | Node::Alias(_, args) => {
                args.to_vec()
            }
            Node::Arrow(arrow) => vec![arrow.param, arrow.result],
            Node::Forall(var, body) => self.constraint(*var).into_iter().chain([*body]).collect(),
            Node::Shown { name, real } => vec![*name, *real],
        }
    }

    /// The free variables, in order.
    pub fn free_vars(&self, ty: Type) -> &[TypeVar] {
        &self.facts(ty).free
    }

    pub fn has_unknown(&self, ty: Type) -> bool {
        self.facts(ty).has_unknown
    }

    pub fn has_hole(&self, ty: Type) -> bool {
        self.facts(ty).has_hole
    }

    /// Whether `ty` names an open type.
    pub fn has_view(&self, ty: Type) -> bool {
        self.facts(ty).has_view
    }

    /// `ty` without origins or display names. Types that are written alike have the same one.
    pub fn bare(&self, ty: Type) -> Type {
        self.facts(ty).bare
    }

    fn facts(&self, ty: Type) -> &Facts {
        &self.facts[ty.0 as usize]
    }
}
