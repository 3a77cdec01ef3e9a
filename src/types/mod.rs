//! Interned types and the relations between them (*A Bowtie for a Beast*, Figs. 5 to 7 and 9).
//!
//! Invariant: a [`Type`] never changes, and every relation respects equivalence: aliases, display
//! names and origins matter to messages alone.

mod budget;
mod constraint;
mod data;
mod dispatch;
mod distinguish;
mod explain;
mod flatten;
mod hide;
mod index;
mod intersect;
mod join;
mod layout;
mod merge;
mod normal;
#[cfg(test)]
mod oracle;
mod precision;
mod print;
mod provenance;
mod shared;
mod substitute;
mod subtype;

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::source::{Literal, Name, Span};

use budget::Budget;

pub use budget::Shortage;
pub use data::NotData;
pub use explain::{Difference, PathStep};
pub use flatten::{FLATTENING_ROUNDS, FlatSide, MergeSide};
pub use layout::DataLayout;
pub use merge::{Clash, ClashSide};
pub use normal::{Arrow, Form};
pub use precision::Precision;
pub use print::tagged;
pub use provenance::Supply;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Type(u32);

impl Type {
    pub const TOP: Type = Type(0);
    pub const NEVER: Type = Type(1);
    /// The type of whatever has an error. It fits everywhere, so that one mistake gives one
    /// message.
    pub const UNKNOWN: Type = Type(2);
    /// In a hint, the part that inference has yet to find. No term has it.
    pub const HOLE: Type = Type(3);
    pub const UNIT: Type = Type(4);
    pub const INT: Type = Type(5);
    pub const FLOAT: Type = Type(6);
    pub const CHAR: Type = Type(7);
    pub const STRING: Type = Type(8);
    pub const BOOL: Type = Type(9);

    #[cfg(native)]
    pub fn number(self) -> u32 {
        self.0
    }

    #[cfg(native)]
    pub fn numbered(number: u32) -> Type {
        Type(number)
    }

    pub fn of(literal: &Literal) -> Type {
        match literal {
            Literal::Int(_) => Type::INT,
            Literal::Float(_) => Type::FLOAT,
            Literal::Char(_) => Type::CHAR,
            Literal::String(_) => Type::STRING,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Top,
    Never,
    Unknown,
    Hole,
    Var(TypeVar),
    /// The paper's `c A`, with any number of arguments.
    Positive(Head, Rc<[Type]>),
    Arrow(Arrow),
    Forall(TypeVar, Type),
    And(Rc<[Type]>),
    Or(Rc<[Type]>),
    /// Equal to its unfolding. Aliases are the only source of cycles.
    Alias(AliasId, Rc<[Type]>),
    /// Means `real`, and prints as the equivalent `name`.
    Shown {
        name: Type,
        real: Type,
    },
}

/// What a pattern can see of a value at first glance, in the order in which `Data` sorts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Head {
    Int,
    Float,
    Char,
    String,
    Tuple(usize),
    Tag(Name),
    List,
    Map,
    Array,
    /// What a `var` is.
    Cell,
    /// The extra argument that describes a `Data` type.
    Descriptor,
}

impl Head {
    /// Whether patterns look inside. Such constructors distribute over unions.
    pub fn is_transparent(self) -> bool {
        matches!(self, Head::Tuple(_) | Head::Tag(_))
    }

    /// How many of its arguments a pattern can look into.
    pub fn arity(self) -> usize {
        if let Head::Tuple(length) = self { length } else { usize::from(self.is_transparent()) }
    }

    pub fn is_invariant_in(self, position: usize) -> bool {
        matches!(
            (self, position),
            (Head::Map, 0) | (Head::Array | Head::Cell | Head::Descriptor, _)
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeVar(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AliasId(u32);

/// Where a clause or a member was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Origin {
    pub span: Span,
    /// The trait or function that it belongs to.
    pub owner: Option<Name>,
    /// The member that a trait's clause starts with: `add` in `add(l, r).eval`.
    pub case: Option<Name>,
    /// False for a member of a written type.
    pub is_definition: bool,
    /// For a member that an annotation describes, the members that really supply it.
    pub supplied_by: Option<Type>,
    /// For an `override`, or a member to the right of `with`, the members that it wins over.
    pub replaces: Option<Type>,
}

impl Origin {
    pub fn definition(span: Span) -> Origin {
        Origin {
            span,
            owner: None,
            case: None,
            is_definition: true,
            supplied_by: None,
            replaces: None,
        }
    }
}

struct AliasInfo {
    name: Name,
    /// The written parameters, then the variables in scope where it was declared.
    params: Rc<[TypeVar]>,
    /// One entry for each written parameter.
    defaults: Rc<[Option<Type>]>,
    body: Type,
    is_recursive: bool,
    /// Whether any cached answer may rest on `body`.
    was_unfolded: bool,
}

/// What is known of a type as soon as it is made.
struct Facts {
    /// The same type without origins or display names.
    bare: Type,
    free: Rc<[TypeVar]>,
    has_unknown: bool,
    has_hole: bool,
}

/// Answers that are worth keeping.
#[derive(Default)]
struct Caches {
    unfolded: FxHashMap<Type, Type>,
    alternatives: FxHashMap<Type, Rc<normal::Alternatives>>,
    forms: FxHashMap<Type, Rc<Form>>,
    instances: FxHashMap<(Type, Type), Type>,
    erased: FxHashMap<(Type, bool), Type>,
    emptied: FxHashMap<Type, Type>,
    layouts: FxHashMap<Type, DataLayout>,
    restricted: FxHashMap<(Type, Type), Option<Type>>,
    subtypes: subtype::Goals,
    distinguishable: subtype::Goals,
    labels_ahead: FxHashMap<Type, Option<Rc<[Name]>>>,
    well_formed: FxHashSet<Type>,
    self_describing: FxHashMap<Type, bool>,
}

/// The store of all types of one program.
pub struct Types {
    nodes: IndexSet<Node, FxBuildHasher>,
    facts: Vec<Facts>,
    /// Each variable's name and `*` constraint.
    vars: Vec<(Name, Option<Type>)>,
    aliases: Vec<AliasInfo>,
    caches: Caches,
    budget: Budget,
    /// Without them, the relations are those of the paper alone, and `&` and `|` stay as they are
    /// written.
    has_extensions: bool,
    precision: Precision,
    has_refined: bool,
}

impl Default for Types {
    fn default() -> Types {
        let mut types = Types {
            nodes: IndexSet::default(),
            facts: vec![],
            vars: vec![],
            aliases: vec![],
            caches: Caches::default(),
            budget: Budget::new(u64::MAX, u64::MAX),
            has_extensions: true,
            precision: Precision::Fine,
            has_refined: false,
        };
        // In the order of the constants of `Type`.
        for node in [Node::Top, Node::Never, Node::Unknown, Node::Hole] {
            types.intern(node);
        }
        for head in [Head::Tuple(0), Head::Int, Head::Float, Head::Char, Head::String] {
            types.positive(head, &[]);
        }
        let boolean = types.declare_alias("Bool".into(), &[], &[]);
        types.alias(boolean, &[]);
        let truths = [types.label("true".into()), types.label("false".into())];
        let body = types.or(truths);
        types.define_alias(boolean, body, false);
        types
    }
}

impl Types {
    pub fn without_extensions() -> Types {
        Types { has_extensions: false, ..Types::default() }
    }

    pub fn has_extensions(&self) -> bool {
        self.has_extensions
    }

    pub fn node(&self, ty: Type) -> &Node {
        &self.nodes[ty.0 as usize]
    }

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

    pub fn forall(&mut self, var: TypeVar, body: Type) -> Type {
        self.intern(Node::Forall(var, body))
    }

    pub fn var(&mut self, var: TypeVar) -> Type {
        self.intern(Node::Var(var))
    }

    pub fn shown(&mut self, name: Type, real: Type) -> Type {
        if name == real { real } else { self.intern(Node::Shown { name, real }) }
    }

    /// A flat intersection without repeats.
    pub fn and(&mut self, parts: impl IntoIterator<Item = Type>) -> Type {
        self.lattice(parts, true)
    }

    /// A flat union without repeats. It need not be well formed.
    pub fn or(&mut self, parts: impl IntoIterator<Item = Type>) -> Type {
        self.lattice(parts, false)
    }

    /// `a & b` or `a | b`, with nothing flattened or dropped.
    pub fn as_written(&mut self, is_and: bool, a: Type, b: Type) -> Type {
        self.intern(if is_and { Node::And([a, b].into()) } else { Node::Or([a, b].into()) })
    }

    /// An intersection or union that the program itself has, rather than one that a relation works
    /// with.
    pub fn combine(&mut self, parts: Vec<Type>, is_and: bool) -> Type {
        match parts.split_first() {
            Some((&first, rest)) if !self.has_extensions => {
                rest.iter().fold(first, |a, &b| self.as_written(is_and, a, b))
            }
            _ => self.lattice(parts, is_and),
        }
    }

    fn lattice(&mut self, parts: impl IntoIterator<Item = Type>, is_and: bool) -> Type {
        let (neutral, absorbing) =
            if is_and { (Type::TOP, Type::NEVER) } else { (Type::NEVER, Type::TOP) };
        let mut flat = Vec::new();
        for part in parts {
            match (self.node(part), is_and) {
                (Node::And(inner), true) | (Node::Or(inner), false) if self.has_extensions => {
                    flat.extend_from_slice(inner)
                }
                _ if part == Type::UNKNOWN || part == absorbing => return part,
                _ if part == neutral => {}
                _ => flat.push(part),
            }
        }
        if is_and && self.has_extensions && self.has_rival_constructors(&flat) {
            return Type::NEVER;
        }
        if flat.len() > 1 {
            let mut seen = FxHashSet::default();
            flat.retain(|&part| seen.insert(self.bare(part)));
        }
        match flat[..] {
            [] => neutral,
            [only] => only,
            _ => self.intern(if is_and { Node::And(flat.into()) } else { Node::Or(flat.into()) }),
        }
    }

    /// A new variable, with its constraint erased as the kernel demands.
    pub fn fresh_var(&mut self, name: Name, constraint: Option<Type>) -> TypeVar {
        let constraint = constraint.map(|constraint| self.erase(constraint));
        self.occupy(16);
        self.vars.push((name, constraint));
        TypeVar(self.vars.len() as u32 - 1)
    }

    pub fn var_name(&self, var: TypeVar) -> Name {
        self.vars[var.0 as usize].0
    }

    /// The `T` of `α * T`.
    pub fn constraint(&self, var: TypeVar) -> Option<Type> {
        self.vars[var.0 as usize].1
    }

    /// An alias whose body is unknown until it is defined.
    pub fn declare_alias(
        &mut self,
        name: Name,
        params: &[TypeVar],
        defaults: &[Option<Type>],
    ) -> AliasId {
        let (params, defaults) = (params.into(), defaults.into());
        self.aliases.push(AliasInfo {
            name,
            params,
            defaults,
            body: Type::UNKNOWN,
            is_recursive: false,
            was_unfolded: false,
        });
        AliasId(self.aliases.len() as u32 - 1)
    }

    pub fn define_alias(&mut self, alias: AliasId, body: Type, is_recursive: bool) {
        let info = &mut self.aliases[alias.0 as usize];
        let earlier = std::mem::replace(&mut info.body, body);
        info.is_recursive = is_recursive;
        if info.was_unfolded && earlier != body {
            self.caches = Caches::default();
        }
    }

    pub fn alias(&mut self, alias: AliasId, args: &[Type]) -> Type {
        self.intern(Node::Alias(alias, args.into()))
    }

    /// Whether `ty` names a recursive alias.
    pub fn is_recursive(&self, ty: Type) -> bool {
        matches!(self.node(ty), Node::Alias(alias, _) if self.aliases[alias.0 as usize].is_recursive)
    }

    /// Whether a recursive alias is `ty` or one of its operands.
    pub fn enters_cycle(&self, ty: Type) -> bool {
        match self.node(ty) {
            Node::And(parts) | Node::Or(parts) => parts.iter().any(|&part| self.is_recursive(part)),
            _ => self.is_recursive(ty),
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

    /// `ty` without origins or display names. Types that are written alike have the same one.
    pub fn bare(&self, ty: Type) -> Type {
        self.facts(ty).bare
    }

    /// The types directly inside `ty`.
    pub fn children(&self, ty: Type) -> Vec<Type> {
        match self.node(ty) {
            Node::Top | Node::Never | Node::Unknown | Node::Hole | Node::Var(_) => vec![],
            Node::Positive(_, args) | Node::And(args) | Node::Or(args) | Node::Alias(_, args) => {
                args.to_vec()
            }
            Node::Arrow(arrow) => vec![arrow.param, arrow.result],
            Node::Forall(var, body) => self.constraint(*var).into_iter().chain([*body]).collect(),
            Node::Shown { name, real } => vec![*name, *real],
        }
    }

    fn facts(&self, ty: Type) -> &Facts {
        &self.facts[ty.0 as usize]
    }

    fn intern(&mut self, node: Node) -> Type {
        if let Node::Positive(_, parts)
        | Node::And(parts)
        | Node::Or(parts)
        | Node::Alias(_, parts) = &node
        {
            self.spend(parts.len() / 16);
        }
        let (index, is_new) = self.nodes.insert_full(node);
        let ty = Type(index as u32);
        if !is_new {
            return ty;
        }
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
        self.facts.push(Facts { bare: ty, free: free.into(), has_unknown, has_hole });

        let all = |args: &[Type]| args.iter().map(|&arg| self.bare(arg)).collect::<Rc<[Type]>>();
        let bare = match self.node(ty) {
            Node::Top | Node::Never | Node::Unknown | Node::Hole | Node::Var(_) => return ty,
            Node::Positive(head, args) => Node::Positive(*head, all(args)),
            Node::And(parts) => Node::And(all(parts)),
            Node::Or(parts) => Node::Or(all(parts)),
            Node::Alias(alias, args) => Node::Alias(*alias, all(args)),
            Node::Arrow(a) => Node::Arrow(Arrow {
                param: self.bare(a.param),
                result: self.bare(a.result),
                origin: None,
            }),
            Node::Forall(var, body) => Node::Forall(*var, self.bare(*body)),
            Node::Shown { real, .. } => self.node(self.bare(*real)).clone(),
        };
        self.facts[index].bare = self.intern(bare);
        ty
    }
}
