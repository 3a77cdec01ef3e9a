//! Free variables: all that a closure has to keep alive.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Binding, Copattern, Functions, Lambda, Term, TermKind, Var};
use crate::stack::deeper;

impl Lambda {
    pub fn free_vars(&self) -> &[Var] {
        self.free.get_or_init(|| {
            let mut found = Occurrences::default();
            for clause in &self.clauses {
                if let Copattern::Value(pattern) = &clause.copattern {
                    found.bound.extend(pattern.vars().into_iter().map(|(var, _)| var));
                }
                found.term(&clause.body);
            }
            found.free()
        })
    }
}

impl Functions {
    pub fn free_vars(&self) -> &[Var] {
        self.free.get_or_init(|| {
            let mut found = Occurrences::default();
            for (var, _, lambda) in &self.definitions {
                found.bound.insert(*var);
                found.used.extend(lambda.free_vars());
            }
            found.free()
        })
    }
}

/// No variable is bound inside its own scope, so two flat sets do the work of a stack of scopes.
#[derive(Default)]
struct Occurrences {
    used: IndexSet<Var, FxBuildHasher>,
    bound: FxHashSet<Var>,
}

impl Occurrences {
    fn free(self) -> Vec<Var> {
        self.used.into_iter().filter(|var| !self.bound.contains(var)).collect()
    }

    fn term(&mut self, term: &Term) {
        deeper(|| match term.kind() {
            TermKind::Var(var) => {
                self.used.insert(*var);
            }
            TermKind::Literal(_) => {}
            TermKind::Tag(_, inner)
            | TermKind::TypeApply(inner, _)
            | TermKind::Annotate(inner, _) => self.term(inner),
            TermKind::Tuple(items)
            | TermKind::List(_, items)
            | TermKind::Primitive(_, _, items, _) => {
                for item in items {
                    self.term(item);
                }
            }
            TermKind::Apply(function, argument, _) => {
                self.term(function);
                self.term(argument);
            }
            TermKind::Merge(sides) => {
                for (side, _) in sides {
                    self.term(side);
                }
            }
            TermKind::Lambda(lambda) => self.used.extend(lambda.free_vars()),
            TermKind::Block(bindings, result) => {
                for binding in bindings {
                    self.binding(binding);
                }
                self.term(result);
            }
            TermKind::Knot(var, _, value, _) | TermKind::Label(var, _, value) => {
                self.bound.insert(*var);
                self.term(value);
            }
            TermKind::Exit(label, value) => {
                self.used.insert(*label);
                self.term(value);
            }
            TermKind::Describe(_, descriptors) => {
                self.used.extend(descriptors.iter().map(|(_, var)| *var))
            }
        });
    }

    fn binding(&mut self, binding: &Binding) {
        match binding {
            Binding::Let(pattern, value) => {
                self.bound.extend(pattern.vars().into_iter().map(|(var, _)| var));
                self.term(value);
            }
            Binding::Functions(group) => {
                self.bound.extend(group.definitions.iter().map(|(var, ..)| *var));
                self.used.extend(group.free_vars());
            }
        }
    }
}
