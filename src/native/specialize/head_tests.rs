//! What a pattern `_ : T` tests of a value: its head, which is its outermost constructor, and then
//! the heads of what is inside.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::native::catalog::Numbered;
use crate::stack::deeper;
use crate::types::{Head, Type, Types};

/// Equal tests have equal ids.
pub type TestId = usize;

#[derive(PartialEq, Eq, Hash)]
pub enum HeadTest {
    /// Every value passes, as it does for a negative type.
    Any,
    /// Sorted.
    OneOf(Vec<Alternative>),
    /// For a type with a rest: one of the alternatives, or any head that is not `excluded`, or none.
    OneOfOrOther { alternatives: Vec<Alternative>, excluded: Vec<Head> },
}

/// A head, and a test for each item of a tuple or for the payload of a tag.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Alternative {
    pub head: Head,
    pub inside: Vec<TestId>,
}

#[derive(Default)]
pub struct HeadTests {
    numbered: Numbered<HeadTest>,
    /// By type and number of unfoldings.
    known: FxHashMap<(Type, usize), TestId>,
}

impl HeadTest {
    /// The heads that it names, each with the tests of what is inside.
    pub fn alternatives(&self) -> &[Alternative] {
        match self {
            HeadTest::Any => &[],
            HeadTest::OneOf(alternatives) | HeadTest::OneOfOrOther { alternatives, .. } => {
                alternatives
            }
        }
    }

    /// Whether every value with this `head` passes, whatever is inside. `None` stands for all the
    /// heads that no test names, and for negative values.
    pub fn passes_whole(&self, head: Option<Head>) -> bool {
        match self {
            HeadTest::Any => true,
            HeadTest::OneOf(_) => false,
            HeadTest::OneOfOrOther { excluded, .. } => {
                head.is_none_or(|head| excluded.binary_search(&head).is_err())
            }
        }
    }
}

impl HeadTests {
    /// The test of `ty`. Past this many `unfoldings` of recursive types, it tests nothing.
    pub fn of(&mut self, ty: Type, unfoldings: usize, types: &mut Types) -> TestId {
        if let Some(&known) = self.known.get(&(ty, unfoldings)) {
            return known;
        }
        let test = match unfoldings.checked_sub(usize::from(types.enters_cycle(ty))) {
            Some(remaining) => self.build(ty, remaining, types),
            None => HeadTest::Any,
        };
        let id = self.numbered.number(test);
        self.known.insert((ty, unfoldings), id);
        id
    }

    fn build(&mut self, ty: Type, unfoldings: usize, types: &mut Types) -> HeadTest {
        let mut alternatives = Vec::new();
        // The heads that every rest so far rules out.
        let mut excluded: Option<Vec<Head>> = None;
        for &alternative in types.alternatives(ty).iter() {
            let form = types.form(alternative);
            if form.is_rest() {
                let heads = excluded.get_or_insert_with(|| form.excluded.concat());
                heads.retain(|&head| form.excludes(head));
                continue;
            }
            let Some((head, args)) = form.positives.first() else { return HeadTest::Any };
            // No value has two heads.
            if form.positives.iter().any(|(other, _)| other != head) {
                continue;
            }
            let mut inside = Vec::new();
            if head.is_transparent() {
                for &arg in args.iter() {
                    inside.push(deeper(|| self.of(arg, unfoldings, types)));
                }
            }
            alternatives.push(Alternative { head: *head, inside });
        }
        alternatives.sort();
        let Some(mut excluded) = excluded else { return HeadTest::OneOf(alternatives) };
        excluded.sort_unstable();
        excluded.dedup();
        HeadTest::OneOfOrOther { alternatives, excluded }
    }

    pub fn get(&self, id: TestId) -> Rc<HeadTest> {
        self.numbered.get(id)
    }

    pub fn any(&mut self) -> TestId {
        self.numbered.number(HeadTest::Any)
    }
}
