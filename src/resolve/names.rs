//! What is known of the names, labels and tags of one module.
//!
//! Invariant: two names are the same variable or type exactly if their [`Declaration`]s are equal,
//! in whichever files.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::scopes::{ScopeId, Scopes, Table};
use crate::source::{FileId, Name, Span};
use crate::syntax::tree::{Clause, Ident, Trait};

pub struct Resolution {
    pub file: FileId,
    /// In the order of the text.
    pub occurrences: Vec<Occurrence>,
    pub exports: IndexMap<Name, Referent>,
    /// The modules for `module.Type`, which a value of the same name does not hide.
    pub modules: Table,
    /// The modules that it imports only some names from, by the last step of their paths.
    pub partly_imported: FxHashSet<Name>,
    /// The top-level names that lack `pub`.
    pub private: FxHashMap<Name, Span>,
    /// The last statement to declare each name, at any depth. It explains a use that is out of
    /// scope.
    pub last_declared: FxHashMap<Name, Span>,
    /// The whole of each trait, by the place of its name.
    pub traits: FxHashMap<Span, Span>,
    /// The name in each `fn` of a trait. It explains a member that is missing.
    pub private_functions: Vec<Ident>,
    /// Whether a trait has a private `let (…) =` or `var (…) =`, which types may show to be a member.
    pub depends_on_types: bool,
    /// In the order of the text.
    pub extensions: Vec<ExtensionSite>,
    /// The statements that make each declaration: one for each clause of a function.
    pub(super) statements: FxHashMap<Declaration, Vec<Span>>,
    /// Each `self` and `this` that is used.
    pub(super) used_selves: FxHashSet<Declaration>,
    pub(super) scopes: Scopes,
}

/// Where `type X |= …` or `type X &= …` is written.
#[derive(Clone, Copy)]
pub struct ExtensionSite {
    pub extended: Declaration,
    /// The place of `X`.
    pub name: Span,
    pub statement: Span,
}

/// A variable, function, trait, type or module name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Declaration {
    /// Where its name is first written. For `self` and `super`, that is the trait's name, and for
    /// `this` it is the head of the clause.
    pub span: Span,
    pub kind: DeclarationKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DeclarationKind {
    Variable,
    Function,
    Trait,
    Alias,
    TypeParameter,
    /// With the module's position, unless the import failed.
    Module(Option<usize>),
    SelfObject,
    Super,
    This,
}

/// What a name refers to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Referent {
    Declared(Declaration),
    BuiltIn(BuiltIn),
    /// `primitive`, which only the standard library sees.
    Primitives,
    /// It comes from an import that has an error, so that its uses need no message of their own.
    Broken,
    /// Only some sides of a `p | q` bind it, as the one at this place does.
    OneSided(Span),
    /// The module at this position keeps it private, or does not have it.
    NotExported(usize),
    /// Nothing declares it. Nor does anything declare a label or a tag.
    #[default]
    Unknown,
}

/// A type that no file declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BuiltIn {
    Int,
    Float,
    Char,
    String,
    Bool,
    Top,
    Never,
    List,
    Map,
    Array,
    Pool,
}

/// One name, label or tag in the text.
#[derive(Clone, Copy, Debug)]
pub struct Occurrence {
    pub name: Name,
    pub span: Span,
    pub role: Role,
    pub referent: Referent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Declaration,
    /// `a` in the pattern `{ a }`, which is both a label and a declaration.
    Shorthand,
    /// The path of an import. It declares the module's name, unless the import gives other names.
    Path,
    Use(Lookup),
    /// A label that defines a member. `head` is the head of its clause, or else the label itself.
    Member {
        head: Span,
    },
    /// A label that picks a member: after `.` or `without`, or in a pattern.
    Selector,
    Tag,
}

/// Where a name was looked for. A module is given by its position, and is `None` if its import
/// failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lookup {
    Value(ScopeId),
    Type(ScopeId),
    /// `m` in the type `m.T`.
    Module,
    /// `x` in `m.x`.
    ExportedValue(Option<usize>),
    /// `T` in `m.T`.
    ExportedType(Option<usize>),
    /// In the braces of an import.
    Imported(Option<usize>),
}

/// Only the names of types start with a capital, so values and types can share a [`Table`].
pub fn is_type_name(name: Name) -> bool {
    name.starts_with(char::is_uppercase)
}

impl Resolution {
    pub(super) fn new(file: FileId, scopes: Scopes, modules: Table) -> Resolution {
        Resolution {
            file,
            occurrences: Vec::new(),
            exports: IndexMap::new(),
            modules,
            partly_imported: FxHashSet::default(),
            private: FxHashMap::default(),
            last_declared: FxHashMap::default(),
            traits: FxHashMap::default(),
            private_functions: Vec::new(),
            depends_on_types: false,
            extensions: Vec::new(),
            statements: FxHashMap::default(),
            used_selves: FxHashSet::default(),
            scopes,
        }
    }

    /// The occurrence that `offset` is in, or else just after.
    pub fn at(&self, offset: u32) -> Option<&Occurrence> {
        let started = self.occurrences.partition_point(|found| found.span.start <= offset);
        self.occurrences[..started].last().filter(|found| offset <= found.span.end)
    }

    pub fn within(&self, span: Span) -> impl Iterator<Item = &Occurrence> {
        let first = self.occurrences.partition_point(|found| found.span.start < span.start);
        self.occurrences[first..].iter().take_while(move |found| found.span.end <= span.end)
    }

    /// Each place here that declares or uses `declaration`.
    pub fn mentions(&self, declaration: Declaration) -> impl Iterator<Item = &Occurrence> {
        let referent = Referent::Declared(declaration);
        self.occurrences.iter().filter(move |found| found.referent == referent)
    }

    /// Each place here that has `name` as a label or a tag.
    pub fn labels(&self, name: Name) -> impl Iterator<Item = &Occurrence> {
        let named = self.occurrences.iter().filter(move |found| found.name == name);
        named.filter(|found| found.is_label_or_tag() || found.role == Role::Shorthand)
    }

    /// The whole of each statement that makes `declaration`. A parameter has none.
    pub fn statements(&self, declaration: Declaration) -> &[Span] {
        self.statements.get(&declaration).map_or(&[], Vec::as_slice)
    }

    pub(super) fn dependencies(&self, declaration: Declaration) -> IndexSet<Declaration> {
        let mut dependencies = IndexSet::new();
        for &statement in self.statements(declaration) {
            for found in self.within(statement) {
                if let (Role::Use(_), Referent::Declared(used)) = (found.role, found.referent)
                    && (used == declaration || !statement.contains(used.span))
                {
                    dependencies.insert(used);
                }
            }
        }
        dependencies
    }

    pub(super) fn uses_self(&self, written: &Trait) -> bool {
        self.used_selves.contains(&Declaration::self_of(written))
    }
}

impl Declaration {
    pub fn self_of(written: &Trait) -> Declaration {
        Declaration { span: written.name_span, kind: DeclarationKind::SelfObject }
    }

    pub(super) fn this_of(clause: &Clause) -> Declaration {
        Declaration { span: clause.head_span, kind: DeclarationKind::This }
    }

    pub fn super_of(written: &Trait) -> Declaration {
        Declaration { span: written.name_span, kind: DeclarationKind::Super }
    }
}

impl Referent {
    pub fn declaration(self) -> Option<Declaration> {
        if let Referent::Declared(declaration) = self { Some(declaration) } else { None }
    }

    /// The position of the module that the name stands for.
    pub fn module(self) -> Option<usize> {
        if let DeclarationKind::Module(module) = self.declaration()?.kind { module } else { None }
    }

    pub(super) fn is_in_scope(self) -> bool {
        !matches!(self, Referent::OneSided(_) | Referent::NotExported(_) | Referent::Unknown)
    }
}

impl BuiltIn {
    pub(super) const TYPES: [(&str, BuiltIn); 11] = [
        ("Int", BuiltIn::Int),
        ("Float", BuiltIn::Float),
        ("Char", BuiltIn::Char),
        ("String", BuiltIn::String),
        ("Bool", BuiltIn::Bool),
        ("Top", BuiltIn::Top),
        ("Never", BuiltIn::Never),
        ("List", BuiltIn::List),
        ("Map", BuiltIn::Map),
        ("Array", BuiltIn::Array),
        ("Pool", BuiltIn::Pool),
    ];
}

impl Occurrence {
    /// Whether it declares a variable, a type or a module's name.
    pub fn declares(&self) -> bool {
        matches!(self.role, Role::Declaration | Role::Shorthand | Role::Path)
    }

    /// Whether it is a label and nothing else.
    pub fn is_label(&self) -> bool {
        matches!(self.role, Role::Member { .. } | Role::Selector)
    }

    pub fn is_label_or_tag(&self) -> bool {
        self.is_label() || self.role == Role::Tag
    }

    /// Its place, without the `#` of a tag.
    pub fn name_span(&self) -> Span {
        Span { start: self.span.start + u32::from(self.role == Role::Tag), ..self.span }
    }
}
