//! Rests: the variable of `∀(α ◇ H)`, which stands for a type with none of the constructors `H`.
//!
//! The set `H` is kept as a type, [`Node::Except`], of all the values that have none of them. It is
//! also what a rest is erased to, since that is what a pattern for it matches.
//!
//! Invariant: `H` holds no variable, so no substitution changes it.

use std::rc::Rc;

use super::{Form, Head, Node, Type, TypeVar, Types};

impl Form {
    /// Whether a rest among its parts rules out `head`.
    pub fn excludes(&self, head: Head) -> bool {
        self.excluded.iter().any(|heads| heads.binary_search(&head).is_ok())
    }

    /// Whether all that is known of its constructor is which ones it is not.
    pub fn is_rest(&self) -> bool {
        self.positives.is_empty() && !self.excluded.is_empty()
    }
}

impl Types {
    pub fn except(&mut self, heads: impl IntoIterator<Item = Head>) -> Type {
        let mut heads: Vec<Head> = heads.into_iter().collect();
        heads.sort_unstable();
        heads.dedup();
        self.occupy(16 * heads.len());
        self.intern(Node::Except(heads.into()))
    }

    /// The constructors that `var` may not have, if it is a rest.
    pub(super) fn excluded_heads(&self, var: TypeVar) -> Option<Rc<[Head]>> {
        let Node::Except(heads) = self.node(self.exclusion(var)?) else { return None };
        Some(heads.clone())
    }

    /// The constructors of the alternatives of `ty`, or else an alternative that has none.
    pub fn constructors(&mut self, ty: Type) -> Result<Vec<Head>, Type> {
        let alternatives = self.alternatives(ty);
        alternatives.iter().map(|&one| self.form(one).head().ok_or(one)).collect()
    }

    /// Whether no value of `form` has one of `heads`. Only its constructor counts, so `#a(Never)`
    /// does not lack `#a`: otherwise `α & #a(Int)` would be ⊥ before a substitution and not after.
    pub(super) fn lacks(&mut self, form: &Form, heads: &[Head]) -> bool {
        match form.head() {
            Some(head) => heads.binary_search(&head).is_err(),
            None => {
                self.spend(heads.len() / 8);
                heads.iter().all(|&head| form.excludes(head))
            }
        }
    }

    /// Whether `argument` may be passed for `var`.
    pub fn admits(&mut self, var: TypeVar, argument: Type, scope: &[TypeVar]) -> bool {
        if let Some(outer_rest) = self.rest_beyond_remainder(var, argument) {
            return self.admits(var, outer_rest, scope);
        }
        match (self.constraint(var), self.exclusion(var)) {
            (Some(constraint), _) => self.mergeable(argument, constraint, scope),
            (None, Some(except)) => self.subtype(argument, except),
            (None, None) => true,
        }
    }

    /// The alternatives of `ty` that the rest `var` may stand for.
    pub fn admitted_part(&mut self, var: TypeVar, ty: Type) -> Type {
        let mut admitted = self.alternatives(ty).to_vec();
        admitted.retain(|&alternative| self.admits(var, alternative, &[]));
        self.or(admitted)
    }
}
