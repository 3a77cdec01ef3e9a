//! Recursive groups of `fn` and `trait` declarations.
//!
//! Invariant: a definition is opened and checked once, when it is first needed. Its body is checked
//! early only if its annotations do not give its type, so `needs-annotation` means a cycle in which
//! nothing does.

use indexmap::IndexMap;

use super::clauses::OpenClause;
use super::log::Log;
use super::problem::{Merging, TypeProblem};
use super::scope::{Meaning, Scope};
use super::traits::OpenTrait;
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{Binding, Lambda, Term, Var};
use crate::source::{Name, Span};
use crate::stack::deeper;
use crate::syntax::tree::{Clause, Ident, Statement, StatementKind, Trait};
use crate::types::Type;

/// All the declarations of one name in one group.
pub struct Definition<'a> {
    name: Ident,
    var: Var,
    scope: Scope,
    state: State<'a>,
    ty: Option<Type>,
    /// A clause with no result type, and whether it belongs to a trait.
    untyped: (Option<Span>, bool),
    /// Kept apart, since the attempt that first needs the definition may be given up.
    log: Log,
}

/// What is left of a [`Definition`] when its group has been checked.
#[derive(Clone, Copy)]
pub struct Finished {
    name: Ident,
    var: Var,
    pub ty: Type,
}

impl Definition<'_> {
    pub fn finished(&self) -> Finished {
        Finished { name: self.name, var: self.var, ty: self.ty.unwrap_or(Type::UNKNOWN) }
    }
}

impl From<Finished> for Definition<'_> {
    fn from(Finished { name, var, ty }: Finished) -> Self {
        let (scope, log) = Default::default();
        Definition {
            name,
            var,
            scope,
            state: State::Busy,
            ty: Some(ty),
            untyped: (None, true),
            log,
        }
    }
}

enum State<'a> {
    Declared(Vec<Part<'a>>),
    Open(Vec<OpenPart<'a>>),
    Busy,
    Checked(Lambda),
}

enum Part<'a> {
    Fn(&'a Clause),
    Trait(&'a Trait),
}

enum OpenPart<'a> {
    Fn(OpenClause<'a>),
    Trait(Box<OpenTrait<'a>>),
}

impl<'a> Elaborator<'a> {
    pub(super) fn group(
        &mut self,
        statements: &'a [Statement],
        scope: &mut Scope,
    ) -> Option<Binding> {
        let (mut parts, mut broken) = (IndexMap::<Name, (Ident, Vec<Part>)>::new(), Vec::new());
        for statement in statements {
            let (name, part) = match &statement.kind {
                StatementKind::Fn(name, clause) => (*name, Part::Fn(clause)),
                StatementKind::Trait(name, declared) => (*name, Part::Trait(declared)),
                StatementKind::Broken(names) => {
                    broken.extend(names);
                    continue;
                }
                _ => continue,
            };
            parts.entry(name.name).or_insert((name, vec![])).1.push(part);
        }
        let ids = self.definitions.len()..self.definitions.len() + parts.len();
        parts
            .values()
            .zip(ids.clone())
            .for_each(|((name, _), id)| scope.declare(*name, Meaning::Definition(id)));
        broken.into_iter().for_each(|name| scope.declare(name, Meaning::Broken));
        for (name, parts) in parts.into_values() {
            let (var, state, log) = (self.fresh(name.name), State::Declared(parts), Log::default());
            self.definitions.push(Definition {
                name,
                var,
                scope: scope.clone(),
                state,
                ty: None,
                untyped: (None, true),
                log,
            });
        }

        let mut functions = Vec::new();
        for id in ids {
            self.force(id, |_| true);
            let definition = &mut self.definitions[id];
            let ty = definition.ty.unwrap_or(Type::UNKNOWN);
            self.log.append(std::mem::take(&mut definition.log));
            self.log.name(definition.name.span, ty, Some(definition.name.span));
            if let State::Checked(lambda) = std::mem::replace(&mut definition.state, State::Busy) {
                self.library.extend(
                    self.sources
                        .file(definition.name.span.file)
                        .is_std
                        .then_some((definition.var, ty)),
                );
                functions.push((definition.var, ty, lambda));
            }
        }
        (!functions.is_empty()).then(|| Binding::functions(functions))
    }

    /// A use of a definition at `span`.
    pub(super) fn definition(&mut self, id: usize, span: Span) -> Typed {
        deeper(|| self.force(id, |definition| definition.ty.is_none()));
        let Definition { name, var, ty, untyped: (clause, is_trait), .. } = self.definitions[id];
        match ty {
            Some(ty) => Typed::new(Term::var(var), ty),
            None => self.refuse(
                span,
                &[],
                TypeProblem::UntypedRecursion { name: name.name, clause, is_trait },
            ),
        }
    }

    /// Takes a definition through its states for as long as it `needs_more`.
    fn force(&mut self, id: usize, needs_more: fn(&Definition) -> bool) {
        while needs_more(&self.definitions[id]) {
            let (mark, scope) = (self.log.mark(), self.definitions[id].scope.clone());
            self.definitions[id].state =
                match std::mem::replace(&mut self.definitions[id].state, State::Busy) {
                    State::Declared(parts) => State::Open(self.open_definition(id, parts, &scope)),
                    State::Open(parts) => State::Checked(self.check_definition(id, parts, &scope)),
                    finished => return self.definitions[id].state = finished,
                };
            self.definitions[id].log.append(self.log.take_since(mark));
        }
    }

    fn open_definition(
        &mut self,
        id: usize,
        parts: Vec<Part<'a>>,
        scope: &Scope,
    ) -> Vec<OpenPart<'a>> {
        let owner = Some(self.definitions[id].name.name);
        let (mut opened, mut signatures) = (Vec::new(), Vec::new());
        for part in parts {
            let (part, signature) = match part {
                Part::Fn(clause) => {
                    let open = self.open_clause(clause, owner, Expectation::Nothing, false, scope);
                    let signature = self.signature(&open).ok_or((Some(clause.head_span), false));
                    (OpenPart::Fn(open), signature)
                }
                Part::Trait(declared) => {
                    let mut open = self.open_trait(declared, owner, Expectation::Nothing, scope);
                    let signature =
                        self.trait_signature(&mut open).map_err(|member| (Some(member), true));
                    (OpenPart::Trait(Box::new(open)), signature)
                }
            };
            opened.push(part);
            signatures.push(signature);
        }
        match signatures.into_iter().collect::<Result<Vec<Type>, _>>() {
            Ok(signatures) => self.definitions[id].ty = Some(self.types.and(signatures)),
            Err(untyped) => self.definitions[id].untyped = untyped,
        }
        opened
    }

    fn check_definition(&mut self, id: usize, parts: Vec<OpenPart<'a>>, scope: &Scope) -> Lambda {
        let clauses = parts.into_iter().map(|part| match part {
            OpenPart::Fn(open) => self.close_clause(&open, scope),
            OpenPart::Trait(open) => self.close_trait(*open),
        });
        let clauses = clauses.collect();
        let (lambda, ty) = self.lambda_of(clauses, Merging::Clauses, scope);
        self.definitions[id].ty = Some(ty);
        lambda
    }
}
