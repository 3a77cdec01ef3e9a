//! Aliases, which are the only source of cycles in types.
//!
//! An alias is declared first and defined later, so that its body can name it. A recursive type
//! that the checker derives is made in the same way: a *knot* is an alias that stands for the
//! result while that is worked out, and is then *tied* to it.

use std::rc::Rc;

use super::view::ViewId;
use super::{AliasId, ExtentId, Node, Type, TypeVar, Types};
use crate::source::Name;

pub(super) struct AliasInfo {
    pub(super) name: Name,
    /// The written parameters, then the variables in scope where it was declared.
    pub(super) params: Rc<[TypeVar]>,
    /// One entry for each written parameter.
    pub(super) defaults: Rc<[Option<Type>]>,
    body: Type,
    is_recursive: bool,
    /// Whether any cached answer may rest on `body`.
    was_unfolded: bool,
    role: Role,
}

/// The last two are those of `view`.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Plain,
    View(ViewId),
    /// It has one argument, and no body: its unfolding is computed from that.
    Remainder(ExtentId),
}

impl Types {
    /// An alias whose body is unknown until it is defined.
    pub fn declare_alias(
        &mut self,
        name: Name,
        params: &[TypeVar],
        defaults: &[Option<Type>],
    ) -> AliasId {
        let alias = AliasId(self.aliases.len() as u32);
        self.aliases.push(AliasInfo {
            name,
            params: params.into(),
            defaults: defaults.into(),
            body: Type::UNKNOWN,
            is_recursive: false,
            was_unfolded: false,
            role: Role::Plain,
        });
        alias
    }

    /// An alias whose parameters are never written.
    pub(super) fn declare_special_alias(
        &mut self,
        name: Name,
        params: &[TypeVar],
        role: Role,
    ) -> AliasId {
        let alias = self.declare_alias(name, params, &[]);
        self.aliases[alias.0 as usize].role = role;
        alias
    }

    pub(super) fn role(&self, alias: AliasId) -> Role {
        self.alias_info(alias).role
    }

    pub fn define_alias(&mut self, alias: AliasId, body: Type, is_recursive: bool) {
        let info = &mut self.aliases[alias.0 as usize];
        let earlier = std::mem::replace(&mut info.body, body);
        info.is_recursive = is_recursive;
        // Nothing records which answers rest on the earlier body, so all of them go.
        if info.was_unfolded && earlier != body {
            self.caches.clear();
        }
    }

    pub fn alias(&mut self, alias: AliasId, args: &[Type]) -> Type {
        if let Role::View(view) = self.role(alias)
            && let Some(wider) = self.fold(view, args)
        {
            return wider;
        }
        self.intern(Node::Alias(alias, args.into()))
    }

    fn alias_info(&self, alias: AliasId) -> &AliasInfo {
        &self.aliases[alias.0 as usize]
    }

    /// Whether `ty` names a recursive alias.
    pub fn is_recursive(&self, ty: Type) -> bool {
        matches!(self.node(ty), Node::Alias(alias, _) if self.alias_info(*alias).is_recursive)
    }

    /// Whether a recursive alias is `ty` or one of its operands.
    pub fn enters_cycle(&self, ty: Type) -> bool {
        match self.node(ty) {
            Node::And(parts) | Node::Or(parts) => parts.iter().any(|&part| self.is_recursive(part)),
            _ => self.is_recursive(ty),
        }
    }

    /// `ty` without the aliases and display names at its top.
    pub fn resolve(&mut self, mut ty: Type) -> Type {
        loop {
            ty = match self.node(ty) {
                Node::Alias(..) => self.unfold(ty),
                Node::Shown { real, .. } => *real,
                _ => return ty,
            };
        }
    }

    /// The body of an alias, at its arguments.
    pub fn unfold(&mut self, ty: Type) -> Type {
        let Node::Alias(alias, args) = self.node(ty).clone() else { return ty };
        if let Some(&known) = self.caches.unfolded.get(&ty) {
            return known;
        }
        let info = &mut self.aliases[alias.0 as usize];
        info.was_unfolded = true;
        let body = info.body;
        let map: Vec<(TypeVar, Type)> =
            info.params.iter().copied().zip(args.iter().copied()).collect();
        let unfolded = match info.role {
            Role::Remainder(extent) => self.unfold_remainder(extent, args[0]),
            Role::Plain | Role::View(_) => self.substitute(body, &map),
        };
        self.caches.unfolded.insert(ty, unfolded);
        unfolded
    }

    /// A knot for a type that is being derived from `model`, and is named after it.
    pub(super) fn knot(&mut self, model: Type, sources: &[Type]) -> Type {
        let name = match self.node(model) {
            Node::Alias(alias, _) => format!("{}'", self.alias_info(*alias).name),
            _ => "Rest".to_owned(),
        };
        self.named_knot(name.as_str().into(), sources)
    }

    /// A knot for a type that is being derived from `sources`. Their free variables become its
    /// parameters, since substitution reaches only the arguments of an alias.
    pub(super) fn named_knot(&mut self, name: Name, sources: &[Type]) -> Type {
        let mut params: Vec<TypeVar> =
            sources.iter().flat_map(|&source| self.free_vars(source)).copied().collect();
        params.sort_unstable();
        params.dedup();
        let alias = self.declare_alias(name, &params, &[]);
        let args: Vec<Type> = params.iter().map(|&param| self.var(param)).collect();
        self.alias(alias, &args)
    }

    /// Makes `knot` stand for `body`.
    pub(super) fn tie(&mut self, knot: Type, body: Type) -> Type {
        if let Node::Alias(alias, _) = *self.node(knot) {
            self.define_alias(alias, body, true);
        }
        knot
    }
}
