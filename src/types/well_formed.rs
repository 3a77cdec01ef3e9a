//! Well-formed types, `Γ ⊢ A` (Fig. 7), and making a union that is one.
//!
//! The alternatives of a union must be distinguishable, so that a pattern can tell which of them a
//! value belongs to. In the paper the parts of an intersection must also be mergeable. With the
//! extensions, an intersection needs no premise.

use rustc_hash::FxHashSet;

use super::tree::Index;
use super::{Node, Type, Types};

/// The alternatives of a union that is being made.
struct Candidates<'a> {
    all: &'a [Type],
    index: Index,
    is_kept: Vec<bool>,
}

impl Candidates<'_> {
    fn kept_rows(&self) -> impl Iterator<Item = usize> {
        (0..self.all.len()).filter(|&row| self.is_kept[row])
    }
}

impl Types {
    pub fn is_well_formed(&mut self, ty: Type) -> bool {
        self.ill_formed_part(ty).is_none()
    }

    /// The intersection or union that keeps `ty` from being well formed.
    pub fn ill_formed_part(&mut self, ty: Type) -> Option<Type> {
        let mut pending = vec![ty];
        let mut seen = FxHashSet::default();
        while let Some(next) = pending.pop() {
            let next = self.bare(next);
            if self.caches.well_formed.contains(&next) || !seen.insert(next) {
                continue;
            }
            if !self.premise_holds(next) {
                return Some(next);
            }
            match self.node(next).clone() {
                // Some of the pieces of a well-formed type are well formed together.
                Node::Alias(..) if let Some((_, whole)) = self.as_remainder(next) => {
                    pending.push(whole)
                }
                Node::Alias(..) => pending.push(self.unfold(next)),
                Node::Forall(_, body) => pending.push(body),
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

    /// What Fig. 7 asks of the top of `ty`, apart from its children being well formed.
    fn premise_holds(&mut self, ty: Type) -> bool {
        match self.node(ty).clone() {
            Node::Or(_) if self.has_extensions => self.has_distinct_alternatives(ty),
            Node::Or(operands) => self.overlapping_pair(&operands).is_none(),
            Node::And(parts) if !self.has_extensions => self.clash(&parts, &[]).is_none(),
            _ => true,
        }
    }

    /// Whether the alternatives at the top of `ty` are distinguishable from each other.
    pub fn has_distinct_alternatives(&mut self, ty: Type) -> bool {
        self.alternatives(ty).iter().all(|&one| {
            let near = self.alternatives_near(ty, one);
            near.into_iter().all(|other| other == one || self.distinguishable(one, other))
        })
    }

    /// The union of `operands`, less the alternatives that others include; or two alternatives that
    /// overlap.
    pub fn union(&mut self, operands: &[Type]) -> Result<Type, (Type, Type)> {
        let whole = self.or(operands.iter().copied());
        let all = self.alternatives(whole);
        let mut candidates =
            Candidates { all: &all, index: self.index(&all), is_kept: vec![true; all.len()] };

        // From the last, so that of two equivalent alternatives the first stays.
        for row in (0..all.len()).rev() {
            let rivals = self.rivals(&candidates, row);
            let rivals = self.or(rivals);
            candidates.is_kept[row] = !self.subtype(all[row], rivals);
        }
        for row in candidates.kept_rows() {
            if let Some(&rival) = self.rivals(&candidates, row).first() {
                return Err((all[row], rival));
            }
        }
        let kept = candidates.kept_rows().map(|row| self.bare(all[row])).collect();
        Ok(self.union_of_kept(operands, kept))
    }

    /// The other kept alternatives that share values with the one in `row`.
    fn rivals(&mut self, candidates: &Candidates, row: usize) -> Vec<Type> {
        let Candidates { all, index, is_kept } = candidates;
        let mut rivals = Vec::new();
        for other in self.query(index, all[row]) {
            if other != row && is_kept[other] && !self.distinguishable(all[row], all[other]) {
                rivals.push(all[other]);
            }
        }
        rivals
    }

    /// The union of the bare alternatives in `kept`, spelt as `operands` spell them. Each goes to
    /// the first operand that has it, and an operand that loses nothing keeps its name.
    fn union_of_kept(&mut self, operands: &[Type], mut kept: FxHashSet<Type>) -> Type {
        let mut written = Vec::new();
        for &operand in operands {
            match self.node(operand) {
                Node::Or(inner) => written.extend_from_slice(inner),
                _ => written.push(operand),
            }
        }
        let mut spelt = Vec::new();
        for operand in written {
            let own = self.alternatives(operand);
            let mut claimed = own.to_vec();
            claimed.retain(|&alternative| kept.remove(&self.bare(alternative)));
            if !own.is_empty() && claimed.len() == own.len() {
                spelt.push(operand);
            } else {
                spelt.extend(claimed);
            }
        }
        self.or(spelt)
    }
}
