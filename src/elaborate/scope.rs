//! The typing environment: what each declaration in scope stands for.
//!
//! Which declaration a name refers to is settled by `resolve`, so nothing here goes by spelling,
//! and nothing is ever shadowed or removed. A scope is persistent: extending it leaves the original
//! as it was.

use std::rc::Rc;

use super::jumps::Targets;
use super::open::Setting;
use super::this::Received;
use crate::kernel::Var;
use crate::resolve::{BuiltIn, Declaration};
use crate::source::Name;
use crate::syntax::tree::Ident;
use crate::types::{AliasId, Head, OpenId, Type, TypeVar};

pub type Map<K, V> = im::GenericHashMap<K, V, rustc_hash::FxBuildHasher, im::shared_ptr::RcK>;

#[derive(Clone, Default)]
pub struct Scope {
    pub values: Map<Declaration, Meaning>,
    pub types: Map<Declaration, TypeMeaning>,
    pub type_vars: Rc<[TypeVar]>,
    /// The variable that holds the descriptor of each `Data` variable.
    pub descriptors: Map<TypeVar, Var>,
    /// The members of the enclosing trait, for a message about one that is used without `self`.
    pub siblings: Rc<[Name]>,
    pub targets: Targets,
    /// The `self` of the enclosing trait, and its type.
    pub object: Option<(Var, Type)>,
    /// The frames that make `this` of `self`, in a clause that uses it.
    pub received: Rc<[Received]>,
    /// What the names of open types mean.
    pub setting: Setting,
}

#[derive(Clone, Copy)]
pub enum Meaning {
    Value(Var, Type),
    /// A `var`, and the type of its content.
    Cell(Var, Type),
    /// A `fn` or a `trait`, whose type is found when it is first needed.
    Definition(usize),
    /// Declared by a statement that has a syntax error.
    Broken,
}

#[derive(Clone)]
pub enum TypeMeaning {
    Is(Type),
    /// A built-in collection, and the number of its arguments.
    Collection(Head, usize),
    Pool,
    Alias(Rc<Alias>),
    Open(OpenId),
    /// An alias, as seen from the parameters of its own cycle.
    Unfinished,
}

/// A variable of a pattern.
#[derive(Clone, Copy)]
pub struct Variable {
    pub name: Ident,
    pub declaration: Declaration,
    pub var: Var,
    pub ty: Type,
}

#[derive(Clone)]
pub struct Alias {
    pub id: AliasId,
    pub params: Vec<TypeParam>,
    pub defaults: Vec<Option<Type>>,
    /// The variables in scope at the declaration, or the placeholders of the open types it names.
    pub captured: Rc<[TypeVar]>,
    /// The operands of each `&` that arguments could make empty.
    pub intersections: Vec<Vec<Type>>,
    /// Whether it leads to a union that has one of its parameters for an alternative.
    pub has_unchecked_union: bool,
    /// Whether its declaration has an error.
    pub is_broken: bool,
}

#[derive(Clone, Copy)]
pub struct TypeParam {
    /// `None` for one that the expected type supplied, which the source cannot name.
    pub declaration: Option<Declaration>,
    pub var: TypeVar,
    pub ty: Type,
    pub descriptor: Option<Var>,
}

impl Scope {
    pub fn declare_param(&mut self, param: TypeParam) {
        if let Some(declaration) = param.declaration {
            self.types.insert(declaration, TypeMeaning::Is(param.ty));
        }
        self.type_vars = self.type_vars.iter().copied().chain([param.var]).collect();
        if let Some(descriptor) = param.descriptor {
            self.descriptors.insert(param.var, descriptor);
        }
    }

    pub fn with_params(&self, params: &[TypeParam]) -> Scope {
        let mut scope = self.clone();
        for &param in params {
            scope.declare_param(param);
        }
        scope
    }

    pub fn with(&self, variables: &[Variable]) -> Scope {
        let mut scope = self.clone();
        for variable in variables {
            scope.values.insert(variable.declaration, Meaning::Value(variable.var, variable.ty));
        }
        scope
    }
}

impl TypeMeaning {
    pub fn of_built_in(built_in: BuiltIn) -> TypeMeaning {
        match built_in {
            BuiltIn::Int => TypeMeaning::Is(Type::INT),
            BuiltIn::Float => TypeMeaning::Is(Type::FLOAT),
            BuiltIn::Char => TypeMeaning::Is(Type::CHAR),
            BuiltIn::String => TypeMeaning::Is(Type::STRING),
            BuiltIn::Bool => TypeMeaning::Is(Type::BOOL),
            BuiltIn::Top => TypeMeaning::Is(Type::TOP),
            BuiltIn::Never => TypeMeaning::Is(Type::NEVER),
            BuiltIn::List => TypeMeaning::Collection(Head::List, 1),
            BuiltIn::Map => TypeMeaning::Collection(Head::Map, 2),
            BuiltIn::Array => TypeMeaning::Collection(Head::Array, 1),
            BuiltIn::Pool => TypeMeaning::Pool,
        }
    }
}

impl Alias {
    /// What an instance takes arguments for: the parameters, and then the captured variables.
    pub fn vars(&self) -> impl Iterator<Item = TypeVar> {
        self.params.iter().map(|param| param.var).chain(self.captured.iter().copied())
    }
}
