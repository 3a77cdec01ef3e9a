//! List patterns that count items from both ends.
//!
//! The solver takes nodes to be independent, yet in a short list the last item may be the first.
//!
//! Invariant: at any one length, an item has one node. It is counted from the start if some pattern
//! counts that far, and otherwise from the end. So the items after a `...` are tested in one way
//! for each length at which they are near the start, and in one for all the greater lengths.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::space::{Lowering, NodeId, Test};
use crate::elaborate::Elaborator;
use crate::elaborate::patterns::{Part, Pat, PatKind, constructor};
use crate::source::{Name, Span};
use crate::types::Head;

/// For each list pattern, how many items from the start are asked for by the patterns that may
/// look at the same list.
pub type Reaches = FxHashMap<Span, usize>;

/// A way from a value to one inside it.
#[derive(PartialEq, Eq, Hash)]
enum Step {
    Argument(Head, usize),
    Member(Name),
    AnyItem,
}

/// What a list pattern asks of an item after its `...`.
struct Trailing<'p> {
    /// How many items come after that one.
    after: usize,
    pattern: &'p Pat,
    span: Span,
}

/// The reaches in `arms`, which are patterns for one value.
pub fn reaches(arms: Vec<&Pat>) -> Reaches {
    let mut reaches = Reaches::default();
    // Each group has the patterns for one value.
    let mut groups = vec![arms];
    while let Some(mut pending) = groups.pop() {
        let mut inside = FxHashMap::<Step, Vec<&Pat>>::default();
        let mut lists = Vec::new();
        let mut reach = 0;
        while let Some(pattern) = pending.pop() {
            if let Some((head, arguments)) = constructor(pattern) {
                for (position, argument) in arguments.iter().enumerate() {
                    inside.entry(Step::Argument(head, position)).or_default().push(argument);
                }
                continue;
            }
            match &pattern.kind {
                PatKind::Length { .. } => lists.push(pattern.span),
                PatKind::Part(Part::Member(label), member) => {
                    inside.entry(Step::Member(*label)).or_default().push(member);
                }
                PatKind::Part(part, item) => {
                    if let Part::Item(position) = part {
                        reach = reach.max(position + 1);
                    }
                    inside.entry(Step::AnyItem).or_default().push(item);
                }
                _ => pending.extend(pattern.children().iter().map(Rc::as_ref)),
            }
        }
        reaches.extend(lists.into_iter().map(|list| (list, reach)));
        groups.extend(inside.into_values());
    }
    reaches
}

impl Elaborator<'_> {
    /// The test of a `list` pattern, at a node that is known to be a list.
    pub(super) fn list_test(&mut self, list: &Pat, node: NodeId, work: &mut Lowering) -> Test {
        let mut tests = Vec::new();
        let mut trailing = Vec::new();
        let mut least = 0;
        for piece in list.children() {
            if let PatKind::Part(Part::FromEnd(after), pattern) = &piece.kind {
                trailing.push(Trailing { after: *after, pattern, span: piece.span });
                continue;
            }
            if let PatKind::Length { least: length, .. } = piece.kind {
                least = length;
            }
            tests.push(self.test_of(piece, node, work));
        }
        if !trailing.is_empty() {
            let reach = work.reaches.get(&list.span).copied().unwrap_or_default();
            tests.push(self.trailing_test(&trailing, least, reach, node, work));
        }
        Test::all(tests)
    }

    /// The test of the `trailing` items of a list that has at `least` so many.
    fn trailing_test(
        &mut self,
        trailing: &[Trailing],
        least: usize,
        reach: usize,
        node: NodeId,
        work: &mut Lowering,
    ) -> Test {
        let depth = trailing.first().map_or(0, |first| first.after + 1);
        // From this length on, no trailing item is within reach of the start.
        let apart = least.max(reach + depth);
        let mut sides = Vec::new();
        for length in least..=apart {
            let most = if length == apart { usize::MAX } else { length };
            let mut tests = vec![Test::Is(node, length..=most)];
            for &Trailing { after, pattern, span } in trailing {
                let position = length - 1 - after;
                let part =
                    if position < reach { Part::Item(position) } else { Part::FromEnd(after) };
                tests.push(self.part_test(part, pattern, span, node, work));
            }
            sides.push(Test::all(tests));
            if self.types.is_exhausted() {
                break;
            }
        }
        let names = trailing.iter().flat_map(|item| item.pattern.names());
        Test::any(sides, names.map(|name| name.name).collect())
    }
}
