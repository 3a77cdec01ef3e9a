//! Type-level dispatch, `disp(A, B) ⇒ C` (Fig. 9).
//!
//! Invariant: a union in the argument is split only when some clause can tell its alternatives
//! apart.

use rustc_hash::FxHashSet;

use super::{Form, Type, TypeVar, Types};
use crate::source::Name;
use crate::stack::deeper;

impl Types {
    /// The least `C` with `function ≤ argument → C`. It may be a union that is not well formed.
    pub fn dispatch(&mut self, function: Type, argument: Type) -> Option<Type> {
        // The function is not made bare, since the result keeps its origins and names.
        let argument = self.bare(argument);
        if let Some(&known) = self.caches.subtypes.recall_dispatch(function, argument) {
            return known;
        }
        let result = self.union_of_answers(function, |types, form| {
            types.answer(form, argument, &FxHashSet::default())
        });
        self.caches.subtypes.record_dispatch(function, argument, result);
        result
    }

    /// The type of member `label`.
    pub fn project(&mut self, record: Type, label: Name) -> Option<Type> {
        let label = self.label(label);
        self.dispatch(record, label)
    }

    /// The type of the member that the labels of `path` lead to.
    pub fn project_path(&mut self, record: Type, path: &[Name]) -> Option<Type> {
        path.iter().try_fold(record, |holder, &label| self.project(holder, label))
    }

    /// `disp(A, [B])`: every quantifier whose constraint `argument` meets, instantiated.
    pub fn dispatch_type(
        &mut self,
        function: Type,
        argument: Type,
        scope: &[TypeVar],
    ) -> Option<Type> {
        self.union_of_answers(function, |types, form| {
            let mut instances = Vec::new();
            for &(var, body) in &form.foralls {
                if types.admits(var, argument, scope) {
                    instances.push(types.instantiate((var, body), argument));
                }
            }
            (!instances.is_empty()).then(|| types.and(instances))
        })
    }

    /// Each alternative of a function must answer; ⊥ answers ⊥.
    fn union_of_answers(
        &mut self,
        function: Type,
        mut answer: impl FnMut(&mut Types, &Form) -> Option<Type>,
    ) -> Option<Type> {
        let mut results = Vec::new();
        for &alternative in self.alternatives(function).iter() {
            let form = self.form(alternative);
            let result = if form.is_unknown { alternative } else { answer(self, &form)? };
            results.push(result);
        }
        Some(self.or(results))
    }

    /// What the clauses of `form` give for `argument`. Those in `counted` accept a larger type that
    /// `argument` is a piece of, so the caller has their results already.
    fn answer(&mut self, form: &Form, argument: Type, counted: &FxHashSet<usize>) -> Option<Type> {
        let mut rows = self.clauses_near(form, argument);
        rows.retain(|row| !counted.contains(row));
        let (accepting, others): (Vec<usize>, Vec<usize>) =
            rows.into_iter().partition(|&row| self.subtype(argument, form.arrows[row].param));
        let mut results: Vec<Type> = accepting.iter().map(|&row| form.arrows[row].result).collect();

        // The other clauses add to the result only if, between them, they accept every piece.
        let params: Vec<Type> = others.iter().map(|&row| form.arrows[row].param).collect();
        if let Some(pieces) = self.split_for(argument, &params) {
            let counted = counted.iter().copied().chain(accepting).collect();
            let answers: Option<Vec<Type>> = pieces
                .into_iter()
                .map(|piece| deeper(|| self.answer(form, piece, &counted)))
                .collect();
            if let Some(answers) = answers {
                results.push(self.or(answers));
            }
        }
        (!results.is_empty()).then(|| self.and(results))
    }

    /// `argument`, split as far as the clauses of `function` tell its alternatives apart.
    ///
    /// `#ok(Never)` overlaps no clause, but it is not ⊥, so dispatch wants a clause for it as for
    /// any other piece.
    pub fn dispatched_pieces(&mut self, function: Type, argument: Type) -> Vec<Type> {
        let form = self.form(function);
        let near = self.clauses_near(&form, argument);
        let mut params: Vec<Type> = near.into_iter().map(|row| form.arrows[row].param).collect();
        params.retain(|&param| !self.subtype(argument, param));
        let Some(pieces) = params.into_iter().find_map(|param| self.split(argument, param)) else {
            return vec![argument];
        };
        let split_further = |piece| deeper(|| self.dispatched_pieces(function, piece));
        pieces.into_iter().flat_map(split_further).collect()
    }

    /// A piece of `argument` that no clause of `function` accepts, for a message.
    pub fn unanswered(&mut self, function: Type, mut argument: Type) -> Type {
        let form = self.form(function);
        loop {
            let near = self.clauses_near(&form, argument);
            let pieces = near
                .into_iter()
                .find_map(|row| self.split(argument, form.arrows[row].param))
                .unwrap_or_default();
            match pieces.into_iter().find(|&piece| self.dispatch(function, piece).is_none()) {
                Some(piece) => argument = piece,
                None => return argument,
            }
        }
    }
}
