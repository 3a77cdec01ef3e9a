//! Facts for messages: where two types differ, and what a value of a type looks like.

use super::{Head, Node, Origin, POOL_LABEL, Type, Types};
use crate::source::Name;

/// One step into a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PathStep {
    Member(Name),
    /// The result of a call with this argument.
    Call(Type),
    /// An argument of a constructor.
    Inside(Head, usize),
}

/// The innermost reason why one type is not below another.
#[derive(Clone, Debug)]
pub struct Difference {
    pub path: Vec<PathStep>,
    /// `None` if the last step is a member that is absent.
    pub found: Option<Type>,
    pub expected: Type,
    /// The type that the last step was taken from.
    pub holder: Type,
    /// Where the expected part was asked for.
    pub origin: Option<Origin>,
}

/// One step of a [`Difference`], and what the two types have there.
struct DifferingPart {
    step: PathStep,
    found: Option<Type>,
    expected: Type,
    origin: Option<Origin>,
}

/// Recursive types have no end, and messages should.
const DEPTH: usize = 8;
/// How many items of a tuple, or members of a record, a message spells out.
const WIDTH: usize = 8;
/// How many values in all an example is made of.
const EXAMPLE_SIZE: usize = 24;

impl Types {
    /// Follows a failure of `found ≤ expected` inwards, as far as it has one plain cause.
    pub fn difference(&mut self, found: Type, expected: Type) -> Difference {
        let mut difference =
            Difference { path: vec![], found: Some(found), expected, holder: found, origin: None };
        while difference.path.len() < 2 * DEPTH
            && let Some(holder) = difference.found
            && let Some(part) = self.differing_part(holder, difference.expected)
        {
            difference.path.push(part.step);
            difference.found = part.found;
            difference.expected = part.expected;
            difference.holder = holder;
            difference.origin = part.origin.or(difference.origin);
        }
        difference
    }

    fn differing_part(&mut self, found: Type, expected: Type) -> Option<DifferingPart> {
        let found =
            self.alternatives(found).iter().copied().find(|&one| !self.subtype(one, expected))?;
        let form = self.form(found);
        let expected = self.alternative_meant(expected, form.head())?;
        let part =
            self.form(expected).parts.iter().copied().find(|&part| !self.subtype(found, part))?;
        match self.node(part).clone() {
            Node::Positive(head, expected) => {
                let args = form.args(head)?;
                let position = (0..args.len()).find(|&i| !self.subtype(args[i], expected[i]))?;
                Some(DifferingPart {
                    step: PathStep::Inside(head, position),
                    found: Some(args[position]),
                    expected: expected[position],
                    origin: None,
                })
            }
            // A pool has no parts that a program can name, so it differs as a whole.
            Node::Arrow(arrow) if self.pool_item(arrow).is_none() => {
                let label = self.as_label(arrow.param);
                let result = self.dispatch(found, arrow.param);
                // Only a record is said to lack a member. Anything else differs as a whole.
                if result.is_none()
                    && (label.is_none()
                        || !form.positives.is_empty()
                        || self.takes_arguments(found))
                {
                    return None;
                }
                Some(DifferingPart {
                    step: label.map_or(PathStep::Call(arrow.param), PathStep::Member),
                    found: result,
                    expected: arrow.result,
                    origin: arrow.origin,
                })
            }
            _ => None,
        }
    }

    /// The alternative of `expected` that a value with `head` was meant for, if that is plain.
    fn alternative_meant(&mut self, expected: Type, head: Option<Head>) -> Option<Type> {
        let mut candidates = self.alternatives(expected).to_vec();
        if candidates.len() > 1 {
            candidates.retain(|&candidate| self.form(candidate).head() == head);
        }
        match candidates[..] {
            [only] => Some(only),
            _ => None,
        }
    }

    /// A frame that both parameters accept.
    pub(super) fn common_step(&mut self, a: Type, b: Type) -> PathStep {
        let (one, other) = self.overlap(a, b).unwrap_or((a, b));
        let narrower = if self.subtype(other, one) { other } else { one };
        self.as_label(narrower).map_or(PathStep::Call(narrower), PathStep::Member)
    }

    /// An alternative of each that may hold the same value.
    fn overlap(&mut self, a: Type, b: Type) -> Option<(Type, Type)> {
        for &one in self.alternatives(a).iter() {
            for other in self.alternatives_near(b, one) {
                if !self.distinguishable(one, other) {
                    return Some((one, other));
                }
            }
        }
        None
    }

    /// A value, as source text, that no pattern could assign to just one of `a` and `b`.
    pub fn common_value(&mut self, a: Type, b: Type) -> String {
        let mut budget = EXAMPLE_SIZE;
        self.value_text(a, b, DEPTH, &mut budget)
    }

    fn value_text(&mut self, a: Type, b: Type, depth: usize, budget: &mut usize) -> String {
        *budget = budget.saturating_sub(1);
        let has_room = depth > 0 && *budget > 0;
        let (a, b) = match self.overlap(a, b) {
            Some(alternatives) if has_room => alternatives,
            _ => return "…".to_owned(),
        };
        let (left, right) = (self.form(a), self.form(b));
        let Some((head, args)) = left.positives.first().or(right.positives.first()) else {
            let both = self.and([a, b]);
            return self.negative_value_text(both, depth, budget);
        };
        let others = right.args(*head).unwrap_or_else(|| args.clone());
        let mut items = Vec::new();
        for position in 0..head.arity().min(WIDTH) {
            items.push(self.value_text(args[position], others[position], depth - 1, budget));
        }
        if head.arity() > WIDTH {
            items.push("…".to_owned());
        }
        match head {
            Head::Int => "0".to_owned(),
            Head::Float => "0.0".to_owned(),
            Head::Char => "'a'".to_owned(),
            Head::String => "\"\"".to_owned(),
            Head::List => "[]".to_owned(),
            Head::Map => "map.empty()".to_owned(),
            Head::Array | Head::Cell | Head::Descriptor => "array.make(0, …)".to_owned(),
            Head::Tuple(_) => format!("({})", items.join(", ")),
            Head::Tag(name) => super::print::tagged(*name, &items[0]),
        }
    }

    /// A function or a record of type `ty`.
    fn negative_value_text(&mut self, ty: Type, depth: usize, budget: &mut usize) -> String {
        let labels = self.labels(ty);
        let is_generic = !self.form(ty).foralls.is_empty();
        if self.takes_arguments(ty) || is_generic {
            return "fn …".to_owned();
        }
        let mut fields = Vec::new();
        for &label in labels.iter().take(WIDTH) {
            let member = self.project(ty, label).unwrap_or(Type::NEVER);
            let value = self.value_text(member, member, depth - 1, budget);
            fields.push(format!("{label} = {value}"));
        }
        if labels.len() > WIDTH {
            fields.push("…".to_owned());
        }
        if fields.is_empty() { "{}".to_owned() } else { format!("{{ {} }}", fields.join(", ")) }
    }

    /// A path as its user would write it: `add(_, _).eval`.
    pub fn path_text(&mut self, path: &[PathStep]) -> String {
        let mut text = String::new();
        for step in path {
            match *step {
                PathStep::Member(label) if label == POOL_LABEL => break,
                PathStep::Member(label) if text.is_empty() => text.push_str(&label),
                PathStep::Member(label) => text.push_str(&format!(".{label}")),
                // Nobody writes the argument that passes a trait its `self`, nor a descriptor.
                PathStep::Call(param) if self.requirement(param).is_some() => {}
                PathStep::Call(param) => match self.form(param).head() {
                    Some(Head::Descriptor) => {}
                    Some(Head::Tuple(length)) if length <= WIDTH => {
                        text.push_str(&format!("({})", vec!["_"; length].join(", ")))
                    }
                    Some(Head::Tuple(_)) => text.push_str("(…)"),
                    Some(Head::Tag(name)) => text.push_str(&format!("(#{name}(…))")),
                    _ => text.push_str("(_)"),
                },
                PathStep::Inside(..) => {}
            }
        }
        text
    }
}
