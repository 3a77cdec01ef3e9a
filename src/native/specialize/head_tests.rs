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
    /// `None` if every value passes.
    pub fn alternatives(&self) -> Option<&[Alternative]> {
        match self {
            HeadTest::Any => None,
            HeadTest::OneOf(alternatives) => Some(alternatives),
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
        for &alternative in types.alternatives(ty).iter() {
            let form = types.form(alternative);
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
        HeadTest::OneOf(alternatives)
    }

    pub fn get(&self, id: TestId) -> Rc<HeadTest> {
        self.numbered.get(id)
    }

    pub fn any(&mut self) -> TestId {
        self.numbered.number(HeadTest::Any)
    }
}
