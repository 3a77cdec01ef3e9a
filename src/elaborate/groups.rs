//! Recursive groups of `fn` and `trait` declarations.
//!
//! A definition is first *opened*, which elaborates its heads, and then *checked*, which elaborates
//! its bodies. A use of it needs only its type, so it forces no more steps than give one.
//!
//! Invariant: a definition is opened and checked once, when it is first needed. Its body is checked
//! early only if its annotations do not give its type, so `needs-annotation` means a cycle in which
//! nothing does.

use indexmap::IndexMap;

use super::clauses::{OpenClause, Sharing};
use super::log::Log;
use super::problem::{Merging, TypeProblem};
use super::scope::{Meaning, Scope};
use super::traits::OpenTrait;
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{Binding, Lambda, Term, Var};
use crate::resolve::{Declaration, is_type_name};
use crate::source::Span;
use crate::stack::deeper;
use crate::syntax::tree::{Clause, Ident, Statement, StatementKind, Trait};
use crate::types::Type;

/// All the declarations of one name in one group.
pub struct Definition<'a> {
    pub name: Ident,
    pub var: Var,
    pub scope: Scope,
    state: State<'a>,
    pub ty: Option<Type>,
    /// Why opening it did not give its type.
    unannotated: Option<Unannotated>,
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

/// A clause that has no result type.
#[derive(Clone, Copy)]
struct Unannotated {
    head: Span,
    is_in_trait: bool,
}

enum State<'a> {
    Declared(Vec<Part<'a>>),
    Open(Vec<OpenPart<'a>>),
    Checked(Lambda),
    /// A step is under way, or the group has taken the result.
    Taken,
}

enum Part<'a> {
    Fn(&'a Clause),
    Trait(&'a Trait),
}

enum OpenPart<'a> {
    Fn(OpenClause<'a>),
    Trait(Box<OpenTrait<'a>>),
}

/// How far a definition is to be taken.
#[derive(Clone, Copy, PartialEq)]
enum Until {
    Typed,
    Checked,
}

impl<'a> Definition<'a> {
    fn new(name: Ident, var: Var, scope: Scope, state: State<'a>) -> Definition<'a> {
        Definition { name, var, scope, state, ty: None, unannotated: None, log: Log::default() }
    }

    pub fn finished(&self) -> Finished {
        Finished { name: self.name, var: self.var, ty: self.ty.unwrap_or(Type::UNKNOWN) }
    }
}

impl From<Finished> for Definition<'_> {
    fn from(Finished { name, var, ty }: Finished) -> Self {
        Definition { ty: Some(ty), ..Definition::new(name, var, Scope::default(), State::Taken) }
    }
}

impl<'a> Elaborator<'a> {
    /// The `letrec` of a group, unless it has only types.
    pub(super) fn group(
        &mut self,
        statements: impl IntoIterator<Item = &'a Statement>,
        scope: &mut Scope,
    ) -> Option<Binding> {
        let ids = self.declare_group(statements, scope);
        self.check_group(ids)
    }

    /// The same, where a definition may be open code.
    pub(super) fn top_level_group(
        &mut self,
        statements: &'a [Statement],
        scope: &mut Scope,
    ) -> Option<Binding> {
        let ids = self.declare_group(statements, scope);
        if self.types.has_open_types() {
            self.settle_group(ids.clone(), scope);
        }
        self.check_group(ids)
    }

    fn check_group(&mut self, ids: std::ops::Range<usize>) -> Option<Binding> {
        let mut functions = Vec::new();
        for id in ids {
            self.force(id, Until::Checked);
            let definition = &mut self.definitions[id];
            let Finished { name, var, ty } = definition.finished();
            self.log.append(std::mem::take(&mut definition.log));
            self.log.name(name.span, ty);
            if let State::Checked(lambda) = std::mem::replace(&mut definition.state, State::Taken) {
                if self.sources.file(name.span.file).is_std {
                    self.library.insert(var, ty);
                }
                functions.push(self.generic_definition(var, ty, lambda));
            }
        }
        (!functions.is_empty()).then(|| Binding::functions(functions))
    }

    /// Puts the definitions of a group in `scope`, where each sees them all, and gives their ids.
    fn declare_group(
        &mut self,
        statements: impl IntoIterator<Item = &'a Statement>,
        scope: &mut Scope,
    ) -> std::ops::Range<usize> {
        let mut parts = IndexMap::<Declaration, (Ident, Vec<Part>)>::new();
        let mut broken: Vec<Ident> = Vec::new();
        for statement in statements {
            let (name, part) = match &statement.kind {
                StatementKind::Fn(name, clause) => (*name, Part::Fn(clause)),
                StatementKind::Trait(name, written) => (*name, Part::Trait(written)),
                StatementKind::Broken(names) => {
                    broken.extend(names.iter().filter(|name| !is_type_name(name.name)));
                    continue;
                }
                _ => continue,
            };
            let (_, known) = parts.entry(self.declaration(name)).or_insert((name, vec![]));
            known.push(part);
        }

        let ids = self.definitions.len()..self.definitions.len() + parts.len();
        for (&declaration, id) in parts.keys().zip(ids.clone()) {
            scope.values.insert(declaration, Meaning::Definition(id));
        }
        // One clause with a syntax error leaves the type of the whole function unknown.
        for name in broken {
            scope.values.insert(self.declaration(name), Meaning::Broken);
        }
        for (name, parts) in parts.into_values() {
            let var = self.fresh(name.name);
            self.definitions.push(Definition::new(
                name,
                var,
                scope.clone(),
                State::Declared(parts),
            ));
        }
        ids
    }

    /// The type of a definition, unless it is needed to find that very type.
    pub(super) fn definition_type(&mut self, id: usize) -> Option<Type> {
        deeper(|| self.force(id, Until::Typed));
        self.definitions[id].ty
    }

    /// A use of a definition at `span`.
    pub(super) fn definition(&mut self, id: usize, span: Span) -> Typed {
        let ty = self.definition_type(id);
        let Definition { name, var, unannotated, .. } = self.definitions[id];
        if let Some(ty) = ty {
            return Typed::new(Term::var(var), ty);
        }
        // With no such clause, the use is in what a trait extends, which is needed to open it.
        let problem = TypeProblem::UntypedRecursion {
            name: name.name,
            clause: unannotated.map(|clause| clause.head),
            is_trait: unannotated.is_none_or(|clause| clause.is_in_trait),
        };
        self.refuse(span, &[], problem)
    }

    /// Takes a definition through its states. It stops short if it meets a step that is under way.
    fn force(&mut self, id: usize, until: Until) {
        while until == Until::Checked || self.definitions[id].ty.is_none() {
            let mark = self.log.mark();
            let scope = self.definitions[id].scope.clone();
            let next = match std::mem::replace(&mut self.definitions[id].state, State::Taken) {
                State::Declared(parts) => State::Open(self.open_definition(id, parts, &scope)),
                State::Open(parts) => State::Checked(self.check_definition(id, parts, &scope)),
                last => {
                    self.definitions[id].state = last;
                    return;
                }
            };
            let definition = &mut self.definitions[id];
            definition.state = next;
            definition.log.append(self.log.take_since(mark));
        }
    }

    fn open_definition(
        &mut self,
        id: usize,
        parts: Vec<Part<'a>>,
        scope: &Scope,
    ) -> Vec<OpenPart<'a>> {
        let owner = Some(self.definitions[id].name.name);
        let mut opened = Vec::new();
        let mut signatures: Vec<Result<Type, Unannotated>> = Vec::new();
        for part in parts {
            match part {
                Part::Fn(clause) => {
                    let open = self.open_clause(
                        clause,
                        owner,
                        Expectation::Nothing,
                        Sharing::Alone,
                        scope,
                    );
                    let unannotated = Unannotated { head: clause.head_span, is_in_trait: false };
                    signatures.push(self.signature(&open).ok_or(unannotated));
                    opened.push(OpenPart::Fn(open));
                }
                Part::Trait(written) => {
                    let mut open = self.open_trait(written, owner, Expectation::Nothing, scope);
                    let unannotated = |head: Span| Unannotated { head, is_in_trait: true };
                    signatures.push(self.trait_signature(&mut open).map_err(unannotated));
                    opened.push(OpenPart::Trait(Box::new(open)));
                }
            }
        }
        match signatures.into_iter().collect::<Result<Vec<Type>, Unannotated>>() {
            Ok(signatures) => self.definitions[id].ty = Some(self.types.and(signatures)),
            Err(clause) => self.definitions[id].unannotated = Some(clause),
        }
        opened
    }

    fn check_definition(&mut self, id: usize, parts: Vec<OpenPart<'a>>, scope: &Scope) -> Lambda {
        let mut clauses = Vec::new();
        for part in parts {
            clauses.push(match part {
                OpenPart::Fn(open) => self.close_clause(&open, scope),
                OpenPart::Trait(open) => self.close_trait(*open),
            });
        }
        let (lambda, ty) = self.lambda_of(clauses, Merging::Clauses, scope);
        self.definitions[id].ty = Some(ty);
        lambda
    }
}
