//! Answers that are worth keeping. All are dropped together when any may be wrong: after an alias
//! changes its body, or a limit is passed.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::erase::{Position, Purpose};
use super::goals::Goals;
use super::normal::Alternatives;
use super::{DataLayout, Form, Type};
use crate::source::Name;

#[derive(Default)]
pub(super) struct Caches {
    pub unfolded: FxHashMap<Type, Type>,
    pub alternatives: FxHashMap<Type, Rc<Alternatives>>,
    pub forms: FxHashMap<Type, Rc<Form>>,
    /// By quantifier and argument.
    pub instances: FxHashMap<(Type, Type), Type>,
    pub erased: FxHashMap<(Type, Position, Purpose), Type>,
    pub with_empty_results: FxHashMap<Type, Type>,
    pub layouts: FxHashMap<Type, DataLayout>,
    /// By inner and outer annotation.
    pub restricted: FxHashMap<(Type, Type), Option<Type>>,
    pub subtypes: Goals,
    pub distinguishable: Goals,
    pub labels_ahead: FxHashMap<Type, Option<Rc<[Name]>>>,
    pub views: FxHashMap<Type, Vec<Type>>,
    pub well_formed: FxHashSet<Type>,
    pub self_describing: FxHashMap<Type, bool>,
}

impl Caches {
    pub fn clear(&mut self) {
        *self = Caches::default();
    }
}
