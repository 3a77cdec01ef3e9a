//! A value's type, opened at each number of type arguments that it takes.

use std::collections::VecDeque;
use std::rc::Rc;

use crate::elaborate::Elaborator;
use crate::elaborate::solver::{Solution, Solver};
use crate::types::{Type, TypeVar, Types};

/// One way to use a value: after these type arguments, it is `body`.
#[derive(Clone)]
pub struct Scheme {
    /// Each variable, and whether it must be `Data`. They occur in no other type.
    pub vars: Vec<(TypeVar, bool)>,
    pub body: Type,
}

impl Scheme {
    /// `given` has the arguments that are written out.
    pub fn solver(&self, given: &[Option<Type>]) -> Solver {
        Solver::new(
            self.vars
                .iter()
                .enumerate()
                .map(|(position, (var, _))| (*var, given.get(position).copied().flatten())),
        )
    }

    /// `ty` with a hole for each variable.
    pub fn shape(&self, ty: Type, types: &mut Types) -> Type {
        let blanks: Vec<(TypeVar, Type)> =
            self.vars.iter().map(|&(var, _)| (var, Type::HOLE)).collect();
        types.substitute(ty, &blanks)
    }

    /// Each variable with the type that `solutions` give it.
    pub fn arguments(&self, solutions: &[Solution], types: &Types) -> Vec<(TypeVar, Type)> {
        self.vars
            .iter()
            .zip(solutions)
            .map(|(&(var, _), solution)| (var, solution.or_default(var, types)))
            .collect()
    }
}

impl Elaborator<'_> {
    /// The plain clauses of `function`, then its generic ones, fewest type parameters first.
    pub(in crate::elaborate) fn schemes(&mut self, function: Type) -> Vec<Scheme> {
        self.openings(function)
            .iter()
            .filter(|scheme| !self.types.form(scheme.body).arrows.is_empty())
            .cloned()
            .collect()
    }

    /// `function` after each number of type arguments that it takes.
    pub(super) fn openings(&mut self, function: Type) -> Rc<[Scheme]> {
        const MOST_PARAMETERS: usize = 256;
        if let Some(known) = self.schemes.get(&function) {
            return known.clone();
        }
        let (mut schemes, mut pending) =
            (Vec::new(), VecDeque::from([Scheme { vars: vec![], body: function }]));
        while let Some(scheme) =
            pending.pop_front().filter(|scheme| scheme.vars.len() <= MOST_PARAMETERS)
        {
            for bound in self.types.distinct_quantifiers(scheme.body) {
                self.types.spend(8 + scheme.vars.len());
                let var =
                    self.types.fresh_var(self.types.var_name(bound), self.types.constraint(bound));
                let Some(body) = self.types.open_at(scheme.body, var) else { continue };
                let (body, is_data) = match self.after_descriptor(body) {
                    Some((described, others)) => {
                        (self.types.and([described, others]), others == Type::TOP)
                    }
                    None => (body, false),
                };
                pending.push_back(Scheme {
                    vars: [&scheme.vars[..], &[(var, is_data)]].concat(),
                    body,
                });
            }
            schemes.push(scheme);
        }
        self.schemes.entry(function).or_insert(schemes.into()).clone()
    }

    /// `scheme` at its `solutions`.
    pub(in crate::elaborate) fn solved(&mut self, scheme: &Scheme, solutions: &[Solution]) -> Type {
        let arguments = scheme.arguments(solutions, self.types);
        self.types.substitute(scheme.body, &arguments)
    }
}
