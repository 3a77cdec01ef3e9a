//! Uses of names: from the declaration that `resolve` found to its term or its type.
//!
//! A name that leads nowhere is reported here, when the elaborator reaches it, so a part that is
//! skipped after an error gives no further message.

use super::problem::NameProblem;
use super::scope::{Meaning, Scope, TypeMeaning, Variable};
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{Primitive, Term, Var};
use crate::resolve::{Declaration, DeclarationKind, Referent};
use crate::source::Span;
use crate::syntax::tree::Ident;
use crate::types::Type;

impl Elaborator<'_> {
    /// The declaration that `name` makes. Each clause of a function makes the same one, and so
    /// does each side of a `p | q`.
    pub(super) fn declaration(&self, name: Ident) -> Declaration {
        let own = Declaration { span: name.span, kind: DeclarationKind::Variable };
        self.resolutions.declaration(name.span).unwrap_or(own)
    }

    /// Records that `name`, in a pattern, is `var`.
    pub(super) fn variable(&mut self, name: Ident, var: Var, ty: Type) -> Variable {
        self.log.name(name.span, ty);
        Variable { name, declaration: self.declaration(name), var, ty }
    }

    /// What the value that is named at `span` stands for.
    pub(super) fn meaning(&self, span: Span, scope: &Scope) -> Option<Meaning> {
        scope.values.get(&self.resolutions.declaration(span)?).copied()
    }

    /// A use of `name`, alone or after the name of a module.
    pub(super) fn value(&mut self, name: Ident, expectation: Expectation, scope: &Scope) -> Typed {
        let earlier = self.scope_of_name(name.span, expectation, scope);
        let scope = earlier.as_ref().unwrap_or(scope);
        let typed = match self.resolutions.referent(name.span) {
            // The import has had its message.
            Referent::Broken
            | Referent::Declared(Declaration { kind: DeclarationKind::Module(None), .. }) => {
                Typed::error()
            }
            Referent::Primitives
            | Referent::Declared(Declaration { kind: DeclarationKind::Module(_), .. }) => {
                self.refuse(name.span, &[], NameProblem::ModuleAsValue(name.name))
            }
            Referent::Declared(Declaration { kind: DeclarationKind::This, .. }) => {
                self.this(name.span, scope)
            }
            Referent::Declared(declaration)
                if let Some(&meaning) = scope.values.get(&declaration) =>
            {
                let value = self.value_of(meaning, name.span);
                self.with_known_parts(value, scope)
            }
            _ => {
                self.report_unresolved(name, scope);
                return Typed::error();
            }
        };
        self.log.name(name.span, typed.ty);
        typed
    }

    fn value_of(&mut self, meaning: Meaning, span: Span) -> Typed {
        match meaning {
            Meaning::Value(var, ty) => Typed::new(Term::var(var), ty),
            Meaning::Cell(cell, ty) => {
                let content = Term::primitive(Primitive::CellGet, &[ty], vec![Term::var(cell)]);
                Typed::new(content, ty)
            }
            Meaning::Definition(id) => self.definition(id, span),
            Meaning::Broken => Typed::error(),
        }
    }

    /// What the type `name` or `module.name` stands for. `None` after an error.
    pub(super) fn type_named(
        &mut self,
        module: Option<Ident>,
        name: Ident,
        scope: &Scope,
    ) -> Option<TypeMeaning> {
        if let Some(module) = module
            && self.resolutions.referent(module.span) == Referent::Unknown
        {
            self.report_unresolved(module, scope);
            return None;
        }
        match self.resolutions.referent(name.span) {
            Referent::Broken => None,
            Referent::BuiltIn(built_in) => Some(TypeMeaning::of_built_in(built_in)),
            Referent::Declared(declaration)
                if let Some(meaning) = scope.types.get(&declaration) =>
            {
                Some(meaning.clone())
            }
            _ => {
                self.report_unresolved(name, scope);
                None
            }
        }
    }

    pub(super) fn report_unresolved(&mut self, name: Ident, scope: &Scope) {
        let is_member = scope.siblings.contains(&name.name);
        self.report(name.span, NameProblem::Unresolved { name: name.name, is_member });
    }
}
