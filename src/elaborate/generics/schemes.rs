//! A value's type, opened at each number of type arguments that it takes.

use std::collections::VecDeque;
use std::rc::Rc;

use super::AfterDescriptor;
use crate::elaborate::Elaborator;
use crate::elaborate::solver::{Solution, Solver};
use crate::types::{Arrow, Type, TypeVar, Types};

/// No scheme has more variables than this.
const MOST_PARAMETERS: usize = 256;

/// One way to use a value: after these type arguments, it is `body`.
#[derive(Clone)]
pub struct Scheme {
    pub vars: Vec<SchemeVar>,
    pub body: Type,
}

#[derive(Clone, Copy)]
pub struct SchemeVar {
    /// A fresh variable, which occurs in no other type.
    pub var: TypeVar,
    /// Whether its argument must be `Data`.
    pub is_data: bool,
}

impl Scheme {
    /// `given` has the arguments that are written out.
    pub fn solver(&self, given: &[Option<Type>]) -> Solver {
        let written = |position: usize| given.get(position).copied().flatten();
        Solver::new(
            self.vars.iter().enumerate().map(|(position, own)| (own.var, written(position))),
        )
    }

    /// `ty` with a hole for each variable.
    pub fn with_holes(&self, ty: Type, types: &mut Types) -> Type {
        let holes: Vec<(TypeVar, Type)> =
            self.vars.iter().map(|own| (own.var, Type::HOLE)).collect();
        types.substitute(ty, &holes)
    }

    /// Each variable with the type that `solutions` give it.
    pub fn arguments(&self, solutions: &[Solution], types: &Types) -> Vec<(TypeVar, Type)> {
        let solved = self.vars.iter().zip(solutions);
        solved.map(|(own, solution)| (own.var, solution.or_default(own.var, types))).collect()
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

    /// The clauses of all the schemes of `function`.
    pub(in crate::elaborate) fn all_clauses(&mut self, function: Type) -> Vec<Arrow> {
        let mut clauses = Vec::new();
        for scheme in self.schemes(function) {
            clauses.extend_from_slice(&self.types.form(scheme.body).arrows);
        }
        clauses
    }

    /// `function` after each number of type arguments that it takes, fewest first.
    pub(super) fn openings(&mut self, function: Type) -> Rc<[Scheme]> {
        if let Some(known) = self.schemes.get(&function) {
            return known.clone();
        }
        let mut schemes = Vec::new();
        let mut pending = VecDeque::from([Scheme { vars: vec![], body: function }]);
        while let Some(scheme) = pending.pop_front()
            && scheme.vars.len() <= MOST_PARAMETERS
        {
            for bound in self.types.distinct_quantifiers(scheme.body) {
                pending.extend(self.open_once_more(&scheme, bound));
            }
            schemes.push(scheme);
        }
        self.schemes.entry(function).or_insert(schemes.into()).clone()
    }

    /// `scheme` after one more type argument, with the constraint of `bound`, and its descriptor.
    fn open_once_more(&mut self, scheme: &Scheme, bound: TypeVar) -> Option<Scheme> {
        self.types.spend(8 + scheme.vars.len());
        let var = self.types.fresh_like(bound, self.types.constraint(bound));
        let mut body = self.types.open_at(scheme.body, var)?;
        let mut is_data = false;
        if let Some(AfterDescriptor { described, others }) = self.after_descriptor(body) {
            body = self.types.and([described, others]);
            is_data = others == Type::TOP;
        }
        let vars = [&scheme.vars[..], &[SchemeVar { var, is_data }]].concat();
        Some(Scheme { vars, body })
    }

    /// `scheme` at its `solutions`.
    pub(in crate::elaborate) fn solved(&mut self, scheme: &Scheme, solutions: &[Solution]) -> Type {
        let arguments = scheme.arguments(solutions, self.types);
        self.types.substitute(scheme.body, &arguments)
    }
}
