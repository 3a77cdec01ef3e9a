//! Type-level dispatch, `disp(A, B) ⇒ C` (Fig. 9).
//!
//! Invariant: a union in the argument is split only when some clause can tell its alternatives
//! apart.

use rustc_hash::FxHashSet;

use super::{Form, Node, Type, TypeVar, Types};
use crate::source::Name;
use crate::stack::deeper;

impl Types {
    /// The least `C` with `function ≤ argument → C`. It may be a union that is not well formed.
    pub fn dispatch(&mut self, function: Type, argument: Type) -> Option<Type> {
        let goal = (function, self.bare(argument));
        if let Some(&known) = self.caches.subtypes.dispatched.get(&goal) {
            return known;
        }
        let result = self.for_each_alternative(function, |types, form| {
            types.answer(form, goal.1, &FxHashSet::default())
        });
        self.caches.subtypes.dispatched.insert(goal, result);
        self.caches.subtypes.provisional.push(goal);
        result
    }

    /// The type of member `label`.
    pub fn project(&mut self, record: Type, label: Name) -> Option<Type> {
        let label = self.label(label);
        self.dispatch(record, label)
    }

    /// `disp(A, [B])`: every quantifier whose constraint `argument` meets, instantiated.
    pub fn dispatch_type(
        &mut self,
        function: Type,
        argument: Type,
        scope: &[TypeVar],
    ) -> Option<Type> {
        self.for_each_alternative(function, |types, form| {
            let mut instances = Vec::new();
            for &(var, body) in &form.foralls {
                if types
                    .constraint(var)
                    .is_none_or(|constraint| types.mergeable(argument, constraint, scope))
                {
                    instances.push(types.instantiate((var, body), argument));
                }
            }
            (!instances.is_empty()).then(|| types.and(instances))
        })
    }

    /// Each alternative of a function must answer; ⊥ answers ⊥.
    fn for_each_alternative(
        &mut self,
        function: Type,
        mut answer: impl FnMut(&mut Types, &Form) -> Option<Type>,
    ) -> Option<Type> {
        let mut results = Vec::new();
        for &alternative in self.alternatives(function).iter() {
            let form = self.form(alternative);
            results.push(if form.is_unknown { alternative } else { answer(self, &form)? });
        }
        Some(self.or(results))
    }

    /// What the clauses of `form`, other than those `counted` already, give for `argument`.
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
            let answers =
                pieces.into_iter().map(|piece| deeper(|| self.answer(form, piece, &counted)));
            let answers: Option<Vec<Type>> = answers.collect();
            results.extend(answers.map(|answers| self.or(answers)));
        }
        (!results.is_empty()).then(|| self.and(results))
    }

    /// Whether some piece of `argument` is below `param`. Unlike overlap, this counts the pieces
    /// that have no values.
    pub fn reaches(&mut self, argument: Type, param: Type) -> bool {
        self.subtype(argument, param) || self.split(argument, param).is_some()
    }

    /// `argument`, split as far as the clauses of `function` tell its alternatives apart.
    ///
    /// `#ok(Never)` overlaps no clause, but it is not ⊥, so dispatch wants a clause for it as for
    /// any other piece.
    pub fn dispatched_pieces(&mut self, function: Type, argument: Type) -> Vec<Type> {
        let form = self.form(function);
        let mut params: Vec<Type> = self
            .clauses_near(&form, argument)
            .into_iter()
            .map(|row| form.arrows[row].param)
            .collect();
        params.retain(|&param| !self.subtype(argument, param));
        match params.into_iter().find_map(|param| self.split(argument, param)) {
            Some(pieces) => pieces
                .into_iter()
                .flat_map(|piece| deeper(|| self.dispatched_pieces(function, piece)))
                .collect(),
            None => vec![argument],
        }
    }

    /// One union split of `ty` that helps `params` to cover it, given that none of them does so
    /// alone.
    pub(super) fn split_for(&mut self, ty: Type, params: &[Type]) -> Option<Vec<Type>> {
        if params.len() < 2 {
            return None;
        }
        params.iter().find_map(|&param| self.split(ty, param))
    }

    /// One union split of `ty`, which is not below `param`, on the way to a piece that is.
    pub fn split(&mut self, ty: Type, param: Type) -> Option<Vec<Type>> {
        self.split_under(ty, param, &mut Vec::new())
    }

    /// `above` holds the parameter types passed on the way down, so that recursive ones are entered
    /// only once.
    fn split_under(&mut self, ty: Type, param: Type, above: &mut Vec<Type>) -> Option<Vec<Type>> {
        if self.spend(2 + above.len() / 16) {
            return None;
        }
        let alternatives = self.alternatives(ty);
        if alternatives.len() > 1 {
            let mut reaches = |&piece: &Type| {
                self.subtype(piece, param) || self.split_under(piece, param, above).is_some()
            };
            return alternatives.iter().any(&mut reaches).then(|| alternatives.to_vec());
        }
        if above.contains(&param) {
            return None;
        }
        above.push(param);
        let pieces = self.alternatives_near(param, ty).into_iter().find_map(|wanted| {
            let parts = self.form(wanted).parts.clone();
            let unmet: Vec<Type> =
                parts.into_iter().filter(|&part| !self.subtype(ty, part)).collect();
            let splits =
                unmet.into_iter().map(|part| deeper(|| self.split_inside(ty, part, above)));
            splits.collect::<Option<Vec<Vec<Type>>>>()?.into_iter().next()
        });
        above.pop();
        pieces
    }

    /// Splits `ty` under the constructor or quantifier that it shares with `part`.
    fn split_inside(&mut self, ty: Type, part: Type, above: &mut Vec<Type>) -> Option<Vec<Type>> {
        let form = self.form(ty);
        let pieces: Vec<Type> = match self.node(part).clone() {
            Node::Positive(head, wanted) if head.is_transparent() => {
                let mut args = form.args(head)?.to_vec();
                let unmet: Vec<usize> =
                    (0..args.len()).filter(|&i| !self.subtype(args[i], wanted[i])).collect();
                let splits = unmet
                    .into_iter()
                    .map(|i| Some((i, self.split_under(args[i], wanted[i], above)?)));
                let (position, pieces) =
                    splits.collect::<Option<Vec<(usize, Vec<Type>)>>>()?.into_iter().next()?;
                let rebuilt = pieces.into_iter().map(|piece| {
                    args[position] = piece;
                    self.positive(head, &args)
                });
                rebuilt.collect()
            }
            Node::Forall(var, body) => {
                let shared = self.shared_var(var, &[ty]);
                let argument = self.var(shared);
                let (found, wanted) =
                    (self.open_at(ty, shared)?, self.instantiate((var, body), argument));
                self.split_under(found, wanted, above)?
                    .into_iter()
                    .map(|piece| self.forall(shared, piece))
                    .collect()
            }
            _ => return None,
        };
        let others: Vec<Type> =
            form.parts.iter().copied().filter(|&other| !self.is_same_kind(other, part)).collect();
        Some(
            pieces
                .into_iter()
                .map(|piece| self.and(others.iter().copied().chain([piece])))
                .collect(),
        )
    }

    fn is_same_kind(&mut self, a: Type, b: Type) -> bool {
        match (self.node(a), self.node(b)) {
            (Node::Positive(a, _), Node::Positive(b, _)) => a == b,
            (&Node::Forall(a, _), &Node::Forall(b, _)) => self.same_constraint(a, b),
            _ => false,
        }
    }

    /// A piece of `argument` that no clause of `function` accepts, for a message.
    pub fn unanswered(&mut self, function: Type, mut argument: Type) -> Type {
        let form = self.form(function);
        loop {
            let near = self.clauses_near(&form, argument);
            let pieces =
                near.into_iter().find_map(|row| self.split(argument, form.arrows[row].param));
            match pieces
                .into_iter()
                .flatten()
                .find(|&piece| self.dispatch(function, piece).is_none())
            {
                Some(piece) => argument = piece,
                None => return argument,
            }
        }
    }
}
