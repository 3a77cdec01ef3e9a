//! Splitting a type at one union in it, into *pieces* whose union is that type.
//!
//! A union may lie under tags, tuples and quantifiers: `(A | B, C)` splits into `(A, C)` and
//! `(B, C)`. Fig. 9 splits at every union, which is exponential. Here a parameter guides the
//! search, and a split is made only on the way to a piece that the parameter accepts.

use super::{Form, Head, Node, Type, TypeVar, Types};
use crate::stack::deeper;

impl Types {
    /// One union split of `ty`, which is not below `param`, on the way to a piece that is.
    pub fn split(&mut self, ty: Type, param: Type) -> Option<Vec<Type>> {
        self.split_under(ty, param, &mut Vec::new())
    }

    /// One union split of `ty` that helps `params` to cover it, given that none of them does so
    /// alone.
    pub(super) fn split_for(&mut self, ty: Type, params: &[Type]) -> Option<Vec<Type>> {
        if params.len() < 2 {
            return None;
        }
        params.iter().find_map(|&param| self.split(ty, param))
    }

    /// Whether some piece of `argument` is below `param`. Unlike overlap, this counts the pieces
    /// that have no values.
    pub fn reaches(&mut self, argument: Type, param: Type) -> bool {
        self.subtype(argument, param) || self.split(argument, param).is_some()
    }

    /// `above` holds the parameter types passed on the way down, so that recursive ones are entered
    /// only once.
    fn split_under(&mut self, ty: Type, param: Type, above: &mut Vec<Type>) -> Option<Vec<Type>> {
        if self.spend(2 + above.len() / 16) {
            return None;
        }
        let alternatives = self.alternatives(ty);
        if alternatives.len() > 1 {
            let helps = alternatives.iter().any(|&piece| {
                self.subtype(piece, param) || self.split_under(piece, param, above).is_some()
            });
            return helps.then(|| alternatives.to_vec());
        }
        if above.contains(&param) {
            return None;
        }
        above.push(param);
        let targets = self.alternatives_near(param, ty);
        let pieces = targets.into_iter().find_map(|target| self.split_towards(ty, target, above));
        above.pop();
        pieces
    }

    /// Splits `ty` for the first part of `target` that it is not below. Neither is a union.
    fn split_towards(
        &mut self,
        ty: Type,
        target: Type,
        above: &mut Vec<Type>,
    ) -> Option<Vec<Type>> {
        let mut unmet = self.form(target).parts.clone();
        unmet.retain(|&part| !self.subtype(ty, part));
        // The later parts are tried too: if no split meets one of them, no piece is below `target`.
        let mut first = None;
        for part in unmet {
            let pieces = deeper(|| self.split_inside(ty, part, above))?;
            first.get_or_insert(pieces);
        }
        first
    }

    /// Splits `ty` under the constructor or quantifier that it shares with `part`.
    fn split_inside(&mut self, ty: Type, part: Type, above: &mut Vec<Type>) -> Option<Vec<Type>> {
        let form = self.form(ty);
        let pieces = match self.node(part).clone() {
            Node::Positive(head, expected) if head.is_transparent() => {
                self.split_argument(&form, head, &expected, above)?
            }
            Node::Forall(var, body) => self.split_body(ty, var, body, above)?,
            _ => return None,
        };
        // Each piece keeps the parts of `ty` that were not split.
        let mut others = form.parts.clone();
        others.retain(|&other| !self.is_same_kind(other, part));
        let with_others = |piece| self.and(others.iter().copied().chain([piece]));
        Some(pieces.into_iter().map(with_others).collect())
    }

    /// Splits the constructor `head` of `form`, at its first argument that is not as `expected`.
    fn split_argument(
        &mut self,
        form: &Form,
        head: Head,
        expected: &[Type],
        above: &mut Vec<Type>,
    ) -> Option<Vec<Type>> {
        let mut args = form.args(head)?.to_vec();
        let unmet: Vec<usize> = (0..args.len())
            .filter(|&position| !self.subtype(args[position], expected[position]))
            .collect();
        // As with parts, each unmet argument must split.
        let mut first = None;
        for position in unmet {
            let pieces = self.split_under(args[position], expected[position], above)?;
            first.get_or_insert((position, pieces));
        }
        let (position, pieces) = first?;

        let mut rebuilt = Vec::with_capacity(pieces.len());
        for piece in pieces {
            args[position] = piece;
            rebuilt.push(self.positive(head, &args));
        }
        Some(rebuilt)
    }

    /// Splits the quantifiers of `ty` in their body, towards `∀var. body`.
    fn split_body(
        &mut self,
        ty: Type,
        var: TypeVar,
        body: Type,
        above: &mut Vec<Type>,
    ) -> Option<Vec<Type>> {
        let shared = self.shared_var(var, &[ty]);
        let argument = self.var(shared);
        let found = self.open_at(ty, shared)?;
        let expected = self.instantiate((var, body), argument);
        let pieces = self.split_under(found, expected, above)?;
        Some(pieces.into_iter().map(|piece| self.forall(shared, piece)).collect())
    }

    /// Whether two parts have one constructor, or are related quantifiers.
    fn is_same_kind(&mut self, a: Type, b: Type) -> bool {
        match (self.node(a), self.node(b)) {
            (Node::Positive(a, _), Node::Positive(b, _)) => a == b,
            (&Node::Forall(a, _), &Node::Forall(b, _)) => self.same_constraint(a, b),
            _ => false,
        }
    }
}
