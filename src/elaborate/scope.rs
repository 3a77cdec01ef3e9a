//! What names mean at one point of a program. A scope is persistent, so extending it leaves the
//! original as it was.

use std::rc::Rc;

use crate::kernel::Var;
use crate::source::{Name, Span};
use crate::syntax::tree::Ident;
use crate::types::{AliasId, Head, Type, TypeVar};

type Map<K, V> = im::GenericHashMap<K, V, rustc_hash::FxBuildHasher, im::shared_ptr::RcK>;

#[derive(Clone, Default)]
pub struct Scope {
    pub values: Map<Name, Declared<Meaning>>,
    pub types: Map<Name, Declared<TypeMeaning>>,
    /// For `module.Type`, which a value of the same name does not hide. `None` is an import that
    /// failed.
    pub modules: Map<Name, Option<usize>>,
    pub type_vars: Rc<[TypeVar]>,
    /// The variable that holds the descriptor of each `Data` variable.
    pub descriptors: Map<TypeVar, Var>,
    /// The members of the enclosing trait.
    pub siblings: Rc<[Name]>,
    /// The names that only some sides of a `p | q` bind, each at one that does.
    pub one_sided: Map<Name, Span>,
}

#[derive(Clone)]
pub struct Declared<T> {
    pub meaning: T,
    pub span: Option<Span>,
}

#[derive(Clone, Copy)]
pub enum Meaning {
    Value(Var, Type),
    /// A `var`, and the type of its content.
    Cell(Var, Type),
    /// A `fn` or a `trait`, whose type is found when it is first needed.
    Definition(usize),
    Module(usize),
    /// `primitive`, in the standard library.
    Primitives,
    /// Declared by something that has an error.
    Broken,
}

#[derive(Clone)]
pub enum TypeMeaning {
    Is(Type),
    /// A built-in collection, and the number of its arguments.
    Collection(Head, usize),
    Alias(Rc<Alias>),
    /// An alias, as seen from the parameters of its own cycle.
    Unfinished,
}

#[derive(Clone)]
pub struct Alias {
    pub id: AliasId,
    pub params: Vec<TypeParam>,
    pub defaults: Vec<Option<Type>>,
    /// The variables in scope at the declaration.
    pub captured: Rc<[TypeVar]>,
    /// The operands of each `&` that arguments could make empty.
    pub intersections: Vec<Vec<Type>>,
    /// Whether its declaration has an error.
    pub is_broken: bool,
}

#[derive(Clone, Copy)]
pub struct TypeParam {
    /// `None` for one that the expected type supplied.
    pub name: Option<Ident>,
    pub var: TypeVar,
    pub ty: Type,
    pub descriptor: Option<Var>,
}

impl Scope {
    pub fn built_in() -> Scope {
        let plain = [
            ("Int", Type::INT),
            ("Float", Type::FLOAT),
            ("Char", Type::CHAR),
            ("String", Type::STRING),
            ("Bool", Type::BOOL),
            ("Top", Type::TOP),
            ("Never", Type::NEVER),
        ];
        let collections =
            [("List", Head::List, 1), ("Map", Head::Map, 2), ("Array", Head::Array, 1)];
        let plain = plain.into_iter().map(|(name, ty)| (name, TypeMeaning::Is(ty)));
        let collections =
            collections.map(|(name, head, arity)| (name, TypeMeaning::Collection(head, arity)));
        let types = plain
            .chain(collections)
            .map(|(name, meaning)| (Name::from(name), Declared { meaning, span: None }));
        Scope { types: types.collect(), ..Scope::default() }
    }

    /// The top-level names of both, where those of `later` win.
    pub fn under(mut self, later: Scope) -> Scope {
        if self.types.is_empty() {
            return later;
        }
        self.values.extend(later.values);
        self.types.extend(later.types);
        self.modules.extend(later.modules);
        self
    }

    pub fn declare(&mut self, name: Ident, meaning: Meaning) {
        self.values.insert(name.name, Declared { meaning, span: Some(name.span) });
    }

    pub fn declare_type(&mut self, name: Ident, meaning: TypeMeaning) {
        self.types.insert(name.name, Declared { meaning, span: Some(name.span) });
    }

    pub fn declare_param(&mut self, param: TypeParam) {
        if let Some(name) = param.name {
            self.declare_type(name, TypeMeaning::Is(param.ty));
        }
        self.type_vars = self.type_vars.iter().copied().chain([param.var]).collect();
        self.descriptors.extend(param.descriptor.map(|descriptor| (param.var, descriptor)));
    }

    pub fn with(&self, names: &[(Ident, Var, Type)]) -> Scope {
        let mut scope = self.clone();
        names.iter().for_each(|&(name, var, ty)| scope.declare(name, Meaning::Value(var, ty)));
        scope
    }
}
