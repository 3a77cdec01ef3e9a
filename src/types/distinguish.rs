//! Distinguishability, `A ◇ B` (Fig. 6), and the well-formed unions that rest on it (Fig. 7).
//!
//! Invariant: the relation is inductive, so a repeated goal fails. Whenever it holds, a pattern
//! tells the two types apart within a fixed depth of any value.

use rustc_hash::FxHashSet;

use super::{Node, Type, Types};

impl Types {
    pub fn distinguishable(&mut self, a: Type, b: Type) -> bool {
        let goal = (self.bare(a), self.bare(b));
        self.decide(
            |types| &mut types.caches.distinguishable,
            goal,
            false,
            Types::distinguishable_rule,
        )
    }

    /// Whether `ty` plainly has no values, as with `#err(Never)` or `Int & String`.
    pub fn is_empty(&mut self, ty: Type) -> bool {
        self.distinguishable(ty, ty)
    }

    fn distinguishable_rule(&mut self, a: Type, b: Type) -> bool {
        let (left, right) = (self.form(a), self.form(b));
        if !left.is_single || !right.is_single {
            // Every pair of alternatives; ⊥ has none.
            let (few, many) = if self.alternatives(a).len() <= self.alternatives(b).len() {
                (a, b)
            } else {
                (b, a)
            };
            return self.alternatives(few).iter().all(|&one| {
                self.alternatives_near(many, one)
                    .into_iter()
                    .all(|other| self.distinguishable(one, other))
            });
        }
        // Any pair of parts: different constructors, or equal ones over distinguishable arguments.
        let pairs = || {
            left.positives
                .iter()
                .flat_map(|one| right.positives.iter().map(move |other| (one, other)))
        };
        pairs().any(|((one, _), (other, _))| one != other)
            || pairs().any(|((head, args), (_, others))| {
                head.is_transparent()
                    && args.iter().zip(others.iter()).any(|(&a, &b)| self.distinguishable(a, b))
            })
    }

    /// The union of `operands`, less the alternatives that others include; or two alternatives that
    /// overlap.
    pub fn union(&mut self, operands: &[Type]) -> Result<Type, (Type, Type)> {
        let whole = self.or(operands.iter().copied());
        let all = self.alternatives(whole);
        let index = self.index(&all);
        let mut is_kept = vec![true; all.len()];
        let overlapping = |types: &mut Types, row: usize, is_kept: &[bool]| -> Vec<Type> {
            let near = types
                .query(&index, all[row])
                .into_iter()
                .filter(|&other| other != row && is_kept[other]);
            near.map(|other| all[other])
                .filter(|&other| !types.distinguishable(all[row], other))
                .collect()
        };
        for row in (0..all.len()).rev() {
            let others = overlapping(self, row, &is_kept);
            let others = self.or(others);
            is_kept[row] = !self.subtype(all[row], others);
        }
        for row in (0..all.len()).filter(|&row| is_kept[row]) {
            if let Some(&other) = overlapping(self, row, &is_kept).first() {
                return Err((all[row], other));
            }
        }

        // An operand that loses nothing keeps its name.
        let mut unclaimed: FxHashSet<Type> =
            (0..all.len()).filter(|&row| is_kept[row]).map(|row| self.bare(all[row])).collect();
        let mut kept = Vec::new();
        for operand in
            operands.iter().flat_map(|&operand| self.union_operands(operand)).collect::<Vec<Type>>()
        {
            let own = self.alternatives(operand);
            let claimed: Vec<Type> =
                own.iter().copied().filter(|&one| unclaimed.remove(&self.bare(one))).collect();
            kept.extend(if claimed.len() == own.len() && !own.is_empty() {
                vec![operand]
            } else {
                claimed
            });
        }
        Ok(self.or(kept))
    }

    /// Whether looking deeper into a value could rule out one of `types`, all of which its head
    /// fits.
    pub fn can_tell_apart(&mut self, types: &[Type]) -> bool {
        let mut seen = FxHashSet::default();
        let testable = |&ty: &Type| seen.insert(ty) && self.has_constructor_over_more(ty);
        let types: Vec<Type> = types.iter().copied().filter(testable).collect();
        types
            .iter()
            .enumerate()
            .any(|(i, &a)| types[..=i].iter().any(|&b| self.distinguishable(a, b)))
    }

    /// A constructor around negative types, as each trait's `#self(R)` is, has been seen whole at
    /// first glance.
    fn has_constructor_over_more(&mut self, ty: Type) -> bool {
        let form = self.form(ty);
        let is_opaque = |types: &mut Types, arg: Type| {
            types.form(arg).is_single && types.form(arg).positives.is_empty()
        };
        match &form.positives[..] {
            [] => !form.is_single,
            [(_, args)] => self.enters_cycle(ty) || !args.iter().all(|&arg| is_opaque(self, arg)),
            _ => true,
        }
    }

    /// Whether a pattern tells some two of `types` apart.
    pub fn has_distinguishable_pair(&mut self, types: &[Type]) -> bool {
        let mut heads = FxHashSet::default();
        heads.extend(types.iter().filter_map(|&ty| self.form(ty).head()));
        // Those that are seen whole at first glance differ in their heads or not at all, which
        // spares their pairs.
        heads.len() > 1
            || types.iter().any(|&a| {
                self.has_constructor_over_more(a)
                    && types.iter().any(|&b| a != b && self.distinguishable(a, b))
            })
    }

    /// Two of `types` that are not distinguishable.
    pub fn overlapping_pair(&mut self, types: &[Type]) -> Option<(Type, Type)> {
        let index = self.index(types);
        (0..types.len()).find_map(|row| {
            let mut later = self.query(&index, types[row]).into_iter().filter(|&other| other > row);
            Some((
                types[row],
                types[later.find(|&other| !self.distinguishable(types[row], types[other]))?],
            ))
        })
    }

    fn union_operands(&self, ty: Type) -> Vec<Type> {
        if let Node::Or(operands) = self.node(ty) { operands.to_vec() } else { vec![ty] }
    }

    /// Whether the alternatives at the top of `ty` are distinguishable from each other.
    pub fn has_distinct_alternatives(&mut self, ty: Type) -> bool {
        self.alternatives(ty).iter().all(|&one| {
            self.alternatives_near(ty, one)
                .into_iter()
                .all(|other| other == one || self.distinguishable(one, other))
        })
    }

    /// `Γ ⊢ A` (Fig. 7), as the intersection or union that breaks it. With the extensions,
    /// intersections need no premise.
    pub fn ill_formed_part(&mut self, ty: Type) -> Option<Type> {
        let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(next) = pending.pop() {
            let next = self.bare(next);
            if self.caches.well_formed.contains(&next) || !seen.insert(next) {
                continue;
            }
            match self.node(next).clone() {
                Node::Alias(..) => pending.push(self.unfold(next)),
                Node::Forall(_, body) => pending.push(body),
                Node::And(parts) if !self.has_extensions && self.clash(&parts, &[]).is_some() => {
                    return Some(next);
                }
                Node::Or(parts)
                    if !self.has_extensions && self.overlapping_pair(&parts).is_some() =>
                {
                    return Some(next);
                }
                Node::Or(_) if self.has_extensions && !self.has_distinct_alternatives(next) => {
                    return Some(next);
                }
                Node::Or(_) if self.has_extensions => {
                    pending.extend(self.alternatives(next).iter())
                }
                Node::And(parts) if self.has_extensions => {
                    // A run needs these alternatives too, and has no limit to stop it if they
                    // explode.
                    self.alternatives(next);
                    pending.extend(parts.iter());
                }
                _ => pending.extend(self.children(next)),
            }
        }
        self.caches.well_formed.extend(seen);
        None
    }

    pub fn is_well_formed(&mut self, ty: Type) -> bool {
        self.ill_formed_part(ty).is_none()
    }
}
