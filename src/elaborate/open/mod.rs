//! Open types: `type X = T | ...`, its extensions, and the code that uses it.
//!
//! What `X` means depends on the [`Setting`]:
//!
//! - In a `type` declaration it is a placeholder, so the declaration holds whatever is added.
//! - In *open code* it is the known parts and a rest. The declaration is generic in that rest, and
//!   each use passes what it knows beyond the declaration.
//! - In *closed code* it is just the known parts.
//!
//! `declare` finds what is known, `generalize` makes open code generic, and `closings` chooses the
//! closing at which closed code uses it.
//!
//! Invariant: a program that declares no open type is elaborated as if none of this were here.

mod closings;
mod declare;
mod generalize;

use std::rc::Rc;

use super::scope::{Map, Scope};
use super::{Elaborator, Typed};
use crate::kernel::{Term, TermKind, Var};
use crate::resolve::Declaration;
use crate::source::Span;
use crate::types::{ExtentId, Knowledge, OpenId, Openness, Type, TypeVar};

#[derive(Clone, Default)]
pub struct Setting {
    pub known: Knowledge,
    pub mode: Mode,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Mode {
    #[default]
    Placeholders,
    Open,
    /// With the start of the top-level statement.
    Closed(Span),
}

/// The first statement to have closed an open type with some set of parts.
#[derive(Clone)]
pub struct Closing {
    pub known: Knowledge,
    pub statement: Span,
}

/// What one entry leaves for the next.
#[derive(Clone, Default)]
pub struct OpenState {
    /// For each open declaration, the extents in whose rests it is generic.
    generics: Map<Var, Rc<[ExtentId]>>,
    /// What was known at each closed `let` and `var` of the top level.
    known_at: Map<Declaration, Knowledge>,
    /// By the type that each has made.
    pub closings: Map<Type, Closing>,
    /// What is known after the entries so far, for an input of the REPL to start from.
    pub known_to_inputs: Knowledge,
}

impl Elaborator<'_> {
    /// What the name of `open` stands for.
    pub(super) fn open_type(&mut self, open: OpenId, scope: &Scope) -> Type {
        let Setting { known, mode } = &scope.setting;
        match *mode {
            Mode::Placeholders => self.types.var(self.types.open_type(open).placeholder),
            Mode::Open => self.types.view(known, open, Openness::Open),
            Mode::Closed(statement) => self.close(open, known, statement),
        }
    }

    /// What a variable that an alias has captured stands for, where the alias is used.
    pub(super) fn captured_type(&mut self, var: TypeVar, scope: &Scope) -> Type {
        match self.types.open_of(var) {
            Some(open) if self.types.extent_of(var).is_none() => self.open_type(open, scope),
            _ => self.types.var(var),
        }
    }

    /// A use of a variable. If its declaration is open, it gets what is known here beyond that.
    pub(super) fn with_known_parts(&mut self, variable: Typed, scope: &Scope) -> Typed {
        let TermKind::Var(var) = variable.term.kind() else { return variable };
        let Some(extents) = self.open.generics.get(var).cloned() else { return variable };
        let mut term = variable.term;
        let mut arguments = Vec::new();
        for &extent in extents.iter() {
            let whole = self.open_type(self.types.extent(extent).open, scope);
            if whole == Type::UNKNOWN {
                return Typed::error();
            }
            let remainder = self.types.remainder_beyond(extent, whole);
            arguments.push((self.types.extent(extent).rest, remainder));
            term = Term::new(TermKind::TypeApply(term, remainder));
        }
        Typed::new(term, self.types.substitute(variable.ty, &arguments))
    }

    /// The extents that a `fn` or a `trait` is generic in, if it is open code.
    pub(super) fn extents_of_declaration(
        &self,
        declaration: Declaration,
    ) -> Option<Rc<[ExtentId]>> {
        let definition = self.definitions.iter().find(|it| it.name.span == declaration.span)?;
        self.open.generics.get(&definition.var).cloned()
    }

    /// The open union whose rest is one of the alternatives of `ty`.
    pub(super) fn open_rest_in(&mut self, ty: Type) -> Option<OpenId> {
        self.types.alternatives(ty).iter().find_map(|&alternative| {
            let form = self.types.form(alternative);
            let mut opens = form.vars.iter().filter_map(|&var| self.types.open_of(var));
            opens.next().filter(|_| form.is_rest())
        })
    }
}
