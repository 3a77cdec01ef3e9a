//! Random types that stand in a known relation to a given one.

use super::Generator;
use super::orders::unordered;
use super::types::{Sort, Ty};

impl Generator {
    /// Two mergeable types whose intersection is below `ty`.
    pub fn halves(&mut self, ty: &Ty) -> Option<[Ty; 2]> {
        match ty {
            Ty::Record(members) => {
                let mut halves = [vec![], vec![]];
                for (position, (label, member)) in members.iter().enumerate() {
                    match self.halves(member).filter(|_| self.below(3) > 0) {
                        Some([left, right]) => {
                            halves[0].push((label.clone(), left));
                            halves[1].push((label.clone(), right));
                        }
                        None => halves[position % 2].push((label.clone(), member.clone())),
                    }
                }
                (!halves[1].is_empty()).then(|| halves.map(Ty::Record))
            }
            Ty::Function(param, result) => {
                match (&**param, self.halves(result).filter(|_| self.below(4) > 0)) {
                    // Each side may ask for less of the argument, which makes the merge wide.
                    (_, Some(results)) => Some(results.map(|result| {
                        let wider = self
                            .halves(param)
                            .filter(|_| matches!(**param, Ty::Record(_)))
                            .map(|both| self.pick(&both));
                        Ty::function(wider.as_ref().unwrap_or(param), &result)
                    })),
                    (Ty::Union(alternatives), None) if alternatives.len() > 1 => {
                        let (front, back) = alternatives.split_at(alternatives.len() / 2);
                        Some(
                            [front, back]
                                .map(|part| Ty::function(&Ty::Union(part.to_vec()), result)),
                        )
                    }
                    _ => None,
                }
            }
            Ty::Generic { result, .. } => {
                Some(self.halves(result)?.map(|half| ty.map_parts(|_| half.clone())))
            }
            _ => None,
        }
    }

    /// A type that merges with the negative `ty`, and answers to many of the same frames.
    pub fn shadow(&mut self, ty: &Ty) -> Ty {
        match ty {
            Ty::Record(members) => {
                let mut shadows = vec![];
                for (label, member) in members {
                    if member.is_negative() && !self.one_in(6) {
                        shadows.push((label.clone(), self.shadow(member)));
                    }
                }
                if self.one_in(4) {
                    shadows.push((self.fresh_label(), self.ty(1)));
                }
                Ty::Record(shadows)
            }
            Ty::Function(_, result) | Ty::Generic { result, .. } if result.is_negative() => {
                ty.map_parts(|result| self.shadow(result))
            }
            _ => Ty::TOP,
        }
    }

    /// A record that no value of `param` fits, for the parameter of a function that has to make a
    /// `result`.
    pub fn misfit(&mut self, param: &Ty, result: &Ty) -> Ty {
        // The function may pass on its argument as a part of its result. No positive value fits a
        // record.
        let wanted = records_within(result);
        let members = match (self.below(4), param) {
            (0..=2, _) if !wanted.is_empty() && !param.is_negative() => {
                return self.pick(&wanted).clone();
            }
            (0..=2, Ty::Record(members)) => {
                members.iter().map(|(label, ty)| (label.clone(), self.lookalike(ty))).collect()
            }
            _ => ["a", "b", "c"]
                .iter()
                .zip(result.parts())
                .map(|(&label, ty)| (label.to_owned(), ty.clone()))
                .collect(),
        };
        Ty::Record([members, vec![(self.fresh_label(), Ty::Int)]].concat())
    }

    /// A type that is `ty` in outline, and differs from it here and there.
    fn lookalike(&mut self, ty: &Ty) -> Ty {
        match (self.below(4), ty) {
            // A call may then take a frame more than the value has.
            (0 | 1, Ty::Generic { result, .. }) => {
                let longer = Ty::function(&self.ty(0), result);
                self.generic(longer)
            }
            (0, Ty::Function(_, result)) => Ty::function(&self.ty(1), result),
            (3, _) | (_, Ty::Union(_) | Ty::Int | Ty::Float | Ty::Text) => self.ty(2),
            _ => ty.map_parts(|part| self.lookalike(part)),
        }
    }

    /// A subtype of `ty`. Any two such have a join that is below `ty`, and are not distinguishable.
    pub fn narrowing(&mut self, ty: &Ty, adds_members: bool) -> Ty {
        match ty {
            Ty::Union(alternatives) => Ty::Union(self.fewer(alternatives, adds_members)),
            Ty::Recursive { alternatives, .. } => {
                let fewer = self.fewer(alternatives, adds_members);
                self.declare(fewer)
            }
            _ => {
                let mut narrower = ty.map_parts(|part| self.narrowing(part, adds_members));
                if let Ty::Record(members) = &mut narrower
                    && adds_members
                    && !members.is_empty()
                    && self.one_in(2)
                {
                    members.push((self.fresh_label(), self.data(0)));
                }
                narrower
            }
        }
    }

    fn fewer(&mut self, alternatives: &[Ty], adds_members: bool) -> Vec<Ty> {
        let mut kept = vec![];
        for alternative in alternatives {
            if !kept.is_empty() && self.one_in(3) {
                continue;
            }
            // A join under a constructor that alternatives share would mix them.
            let is_alone = alternative.stands_out_in(alternatives);
            kept.push(if is_alone {
                self.narrowing(alternative, adds_members)
            } else {
                alternative.clone()
            });
        }
        kept
    }

    /// The text of an intersection of up to `most` types that is equivalent to `ty`.
    pub fn as_intersection(&mut self, ty: &Ty, most: usize) -> String {
        let mut factors = vec![ty.clone()];
        for _ in 1..2 + self.below(most - 1) {
            let whole = factors.remove(0);
            factors.extend(self.factors(&whole));
        }
        format!("({})", unordered(" & ", factors))
    }

    /// Two supertypes of `ty` that have nothing else in common.
    fn factors(&mut self, ty: &Ty) -> [Ty; 2] {
        let factors = self.factors_inside(ty);
        if ty.is_negative() || matches!(ty, Ty::Recursive { .. }) || self.below(3) == 0 {
            return factors;
        }
        factors.map(|factor| {
            let mut alternatives =
                if let Ty::Union(alternatives) = factor { alternatives } else { vec![factor] };
            let payload = if self.one_in(3) { self.record(Sort::Data, 0) } else { Ty::UNIT };
            alternatives.push(Ty::tag(&self.fresh_label(), payload));
            Ty::Union(alternatives)
        })
    }

    fn factors_inside(&mut self, ty: &Ty) -> [Ty; 2] {
        let pairs = ty.parts().into_iter().map(|part| match ty {
            Ty::Union(alternatives) if !part.stands_out_in(alternatives) => {
                [part.clone(), part.clone()]
            }
            Ty::Union(_) => self.factors_inside(part),
            _ => self.factors(part),
        });
        let pairs: Vec<[Ty; 2]> = pairs.collect();
        let mut factors = [0, 1].map(|side| {
            let mut pairs = pairs.iter();
            ty.map_parts(|part| pairs.next().map_or(part, |pair| &pair[side]).clone())
        });
        if let (Ty::Record(members), [Ty::Record(left), Ty::Record(right)]) = (ty, &mut factors)
            && members.len() > 1
            && !self.one_in(3)
        {
            // Each side alone has one member, and has all of it.
            left[0] = members[0].clone();
            right[1] = members[1].clone();
            left.remove(1);
            right.remove(0);
        }
        factors
    }
}

/// Apart from `Top`.
fn records_within(ty: &Ty) -> Vec<&Ty> {
    let itself = matches!(ty, Ty::Record(members) if !members.is_empty()).then_some(ty);
    ty.parts().into_iter().flat_map(records_within).chain(itself).collect()
}
