//! Distinguishability, `A ◇ B` (Fig. 6).
//!
//! Invariant: the relation is inductive, so a repeated goal fails. Whenever it holds, a pattern
//! tells the two types apart within a fixed depth of any value.

use rustc_hash::FxHashSet;

use super::goals::Relation;
use super::{Form, Type, Types};

impl Types {
    pub fn distinguishable(&mut self, a: Type, b: Type) -> bool {
        let (a, b) = (self.bare(a), self.bare(b));
        self.decide(Relation::Distinguishable, a, b, Types::distinguishable_rule)
    }

    /// Whether `ty` plainly has no values, as with `#err(Never)` or `Int & String`.
    pub fn is_empty(&mut self, ty: Type) -> bool {
        self.distinguishable(ty, ty)
    }

    fn distinguishable_rule(&mut self, a: Type, b: Type) -> bool {
        let (left, right) = (self.form(a), self.form(b));
        if left.is_single && right.is_single {
            self.some_parts_distinguishable(&left, &right)
        } else {
            self.all_alternatives_distinguishable(a, b)
        }
    }

    /// `A₁ ⊓ A₂ ◇ B` needs any one pair of parts: different constructors, or equal ones over
    /// distinguishable arguments. Heads are compared first, since that needs no recursion.
    fn some_parts_distinguishable(&mut self, left: &Form, right: &Form) -> bool {
        for (head, _) in &left.positives {
            if right.positives.iter().any(|(other, _)| other != head) {
                return true;
            }
        }
        // α ◇ c A, when α is a rest that rules out c
        let rules_out = |rest: &Form, other: &Form| other.head().is_some_and(|c| rest.excludes(c));
        if rules_out(left, right) || rules_out(right, left) {
            return true;
        }
        for (_, args) in left.positives.iter().filter(|(head, _)| head.is_transparent()) {
            for (_, others) in &right.positives {
                if args.iter().zip(others.iter()).any(|(&a, &b)| self.distinguishable(a, b)) {
                    return true;
                }
            }
        }
        false
    }

    /// `A₁ ⊔ A₂ ◇ B` needs every pair of alternatives, and ⊥ has none. The index of the wider union
    /// settles most pairs without a look at them.
    fn all_alternatives_distinguishable(&mut self, a: Type, b: Type) -> bool {
        let is_a_narrower = self.alternatives(a).len() <= self.alternatives(b).len();
        let (narrow, wide) = if is_a_narrower { (a, b) } else { (b, a) };
        self.alternatives(narrow).iter().all(|&one| {
            let near = self.alternatives_near(wide, one);
            near.into_iter().all(|other| self.distinguishable(one, other))
        })
    }

    /// Whether looking deeper into a value could rule out one of `types`, all of which its head
    /// fits.
    pub fn can_tell_apart(&mut self, types: &[Type]) -> bool {
        let mut seen = FxHashSet::default();
        let mut deep = types.to_vec();
        deep.retain(|&ty| seen.insert(ty) && self.has_more_to_test(ty));
        // Each is also paired with itself, which rules out one that has no values.
        (0..deep.len())
            .any(|row| deep[..=row].iter().any(|&other| self.distinguishable(deep[row], other)))
    }

    /// Whether a pattern for `ty` may test more than the head of a value. It does not for a
    /// constructor around negative types, as each trait's `#self(R)` is.
    fn has_more_to_test(&mut self, ty: Type) -> bool {
        let form = self.form(ty);
        match &form.positives[..] {
            [] => !form.is_single || form.is_rest(),
            [(_, args)] => {
                self.enters_cycle(ty) || !args.iter().all(|&arg| self.matches_anything(arg))
            }
            _ => true,
        }
    }

    /// Whether `ty`, as a pattern, has no constructor to test.
    fn matches_anything(&mut self, ty: Type) -> bool {
        let form = self.form(ty);
        form.is_single && form.positives.is_empty() && !form.is_rest()
    }

    /// Whether a pattern tells some two of `types` apart.
    pub fn has_distinguishable_pair(&mut self, types: &[Type]) -> bool {
        let heads: FxHashSet<_> = types.iter().filter_map(|&ty| self.form(ty).head()).collect();
        if heads.len() > 1 {
            return true;
        }
        // Those with nothing more to test differ in their heads or not at all, which spares their
        // pairs.
        types.iter().any(|&a| {
            self.has_more_to_test(a) && types.iter().any(|&b| a != b && self.distinguishable(a, b))
        })
    }

    /// Two of `types` that are not distinguishable.
    pub fn overlapping_pair(&mut self, types: &[Type]) -> Option<(Type, Type)> {
        let index = self.index(types);
        for (row, &ty) in types.iter().enumerate() {
            for other in self.query(&index, ty) {
                if other > row && !self.distinguishable(ty, types[other]) {
                    return Some((ty, types[other]));
                }
            }
        }
        None
    }
}
