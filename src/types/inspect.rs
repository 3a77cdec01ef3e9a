//! Recognising the types that the surface language has names for: labels, records, traits and
//! lists. Each test reads the normal form, so it sees through aliases.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Arrow, Head, POOL_LABEL, Type, Types};
use crate::source::Name;

impl Types {
    pub fn is_never(&mut self, ty: Type) -> bool {
        self.alternatives(ty).is_empty()
    }

    pub fn is_top(&mut self, ty: Type) -> bool {
        let form = self.form(ty);
        form.is_single && form.parts.is_empty()
    }

    /// The name of `ty`, if it is one tag with no payload.
    pub fn as_label(&mut self, ty: Type) -> Option<Name> {
        let (Head::Tag(name), payload) = self.form(ty).only_constructor()? else { return None };
        let is_unit = payload[0] == Type::UNIT
            || matches!(self.form(payload[0]).only_constructor(), Some((Head::Tuple(0), _)));
        is_unit.then_some(name)
    }

    /// The labels that `ty` answers and a program can spell, in the order written.
    pub fn labels(&mut self, ty: Type) -> Vec<Name> {
        let mut labels = self.all_labels(ty);
        labels.retain(|&label| label != POOL_LABEL);
        labels
    }

    /// The same, with that of a pool.
    pub fn all_labels(&mut self, ty: Type) -> Vec<Name> {
        let mut labels = IndexSet::<Name, FxBuildHasher>::default();
        for arrow in &self.form(ty).arrows {
            for &alternative in self.alternatives(arrow.param).iter() {
                labels.extend(self.as_label(alternative));
            }
        }
        labels.into_iter().collect()
    }

    /// Whether `ty` is a function of anything but labels.
    pub fn takes_arguments(&mut self, ty: Type) -> bool {
        self.form(ty).arrows.iter().any(|arrow| self.as_label(arrow.param).is_none())
    }

    /// The `R` of a trait's parameter, `#self(R)`.
    pub fn requirement(&mut self, param: Type) -> Option<Type> {
        let (head, payload) = self.form(param).only_constructor()?;
        // With no payload, it is the label of a member that is called `self`.
        let is_trait_param = head == Head::Tag("self".into()) && self.as_label(param).is_none();
        is_trait_param.then(|| payload[0])
    }

    /// The parts of a trait, each as an arrow from what it requires to what it provides.
    pub fn as_trait(&mut self, ty: Type) -> Option<Vec<Arrow>> {
        let form = self.form(ty);
        if !form.is_only_clauses() {
            return None;
        }
        let as_part = |arrow: &Arrow| {
            let required = self.requirement(arrow.param)?;
            Some(Arrow { param: required, ..*arrow })
        };
        form.arrows.iter().map(as_part).collect()
    }

    /// What `ty` provides if it is a trait, and otherwise `ty`.
    pub fn members(&mut self, ty: Type) -> Type {
        match self.as_trait(ty) {
            Some(parts) => self.and(parts.iter().map(|part| part.result)),
            None => ty,
        }
    }

    /// The item type, if every value of `ty` is a list.
    pub fn list_item(&mut self, ty: Type) -> Option<Type> {
        let form = self.form(ty);
        match form.args(Head::List) {
            Some(args) => Some(args[0]),
            None if form.is_unknown => Some(Type::UNKNOWN),
            None => self.is_never(ty).then_some(Type::NEVER),
        }
    }
}
