//! Facts for messages: where two types differ, and what a value of a type looks like.

use super::{Head, Node, Origin, Type, Types};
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

/// Recursive types have no end, and messages should.
const DEPTH: usize = 8;

impl Types {
    pub fn difference(&mut self, found: Type, expected: Type) -> Difference {
        let mut at =
            Difference { path: vec![], found: Some(found), expected, holder: found, origin: None };
        while let Some(found) = at.found.filter(|_| at.path.len() < 2 * DEPTH) {
            let Some((step, inner, expected, origin)) = self.differing_part(found, at.expected)
            else {
                break;
            };
            at.path.push(step);
            at = Difference {
                path: at.path,
                found: inner,
                expected,
                holder: found,
                origin: origin.or(at.origin),
            };
        }
        at
    }

    fn differing_part(
        &mut self,
        found: Type,
        expected: Type,
    ) -> Option<(PathStep, Option<Type>, Type, Option<Origin>)> {
        let found =
            self.alternatives(found).iter().copied().find(|&one| !self.subtype(one, expected))?;
        let form = self.form(found);
        let expected = match self.alternatives(expected)[..] {
            [only] => only,
            ref several => {
                match several
                    .iter()
                    .filter(|&&one| self.form(one).head() == form.head())
                    .collect::<Vec<_>>()[..]
                {
                    [&only] => only,
                    _ => return None,
                }
            }
        };
        let part =
            self.form(expected).parts.iter().copied().find(|&part| !self.subtype(found, part))?;
        match self.node(part).clone() {
            Node::Positive(head, wanted) => {
                let args = form.args(head)?;
                let position = (0..args.len()).find(|&i| !self.subtype(args[i], wanted[i]))?;
                Some((
                    PathStep::Inside(head, position),
                    Some(args[position]),
                    wanted[position],
                    None,
                ))
            }
            Node::Arrow(arrow) => {
                match (self.as_label(arrow.param), self.dispatch(found, arrow.param)) {
                    (Some(_), None)
                        if !form.positives.is_empty() || self.takes_arguments(found) =>
                    {
                        None
                    }
                    (Some(label), result) => {
                        Some((PathStep::Member(label), result, arrow.result, arrow.origin))
                    }
                    (None, result) => Some((
                        PathStep::Call(arrow.param),
                        Some(result?),
                        arrow.result,
                        arrow.origin,
                    )),
                }
            }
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
        self.alternatives(a).iter().find_map(|&one| {
            let near = self.alternatives_near(b, one);
            Some((one, near.into_iter().find(|&other| !self.distinguishable(one, other))?))
        })
    }

    /// A value, as source text, that no pattern could assign to just one of `a` and `b`.
    pub fn common_value(&mut self, a: Type, b: Type) -> String {
        self.value_text(a, b, DEPTH, &mut 24)
    }

    fn value_text(&mut self, a: Type, b: Type, depth: usize, budget: &mut usize) -> String {
        *budget = budget.saturating_sub(1);
        let Some((a, b)) = self.overlap(a, b).filter(|_| depth > 0 && *budget > 0) else {
            return "…".to_owned();
        };
        let (left, right) = (self.form(a), self.form(b));
        if let Some((head, args)) = left.positives.first().or(right.positives.first()) {
            let others = right.args(*head).unwrap_or_else(|| args.clone());
            let arity = if head.is_transparent() { args.len().min(DEPTH) } else { 0 };
            let mut items: Vec<String> = (0..arity)
                .map(|i| self.value_text(args[i], others[i], depth - 1, budget))
                .collect();
            items.extend((arity == DEPTH && args.len() > DEPTH).then(|| "…".to_owned()));
            return match head {
                Head::Int => "0".to_owned(),
                Head::Float => "0.0".to_owned(),
                Head::Char => "'a'".to_owned(),
                Head::String => "\"\"".to_owned(),
                Head::List => "[]".to_owned(),
                Head::Map => "map.empty()".to_owned(),
                Head::Array | Head::Cell | Head::Descriptor => "array.make(0, …)".to_owned(),
                Head::Tuple(_) => format!("({})", items.join(", ")),
                Head::Tag(name) => super::print::tagged(*name, &items[0]),
            };
        }
        let both = self.and([a, b]);
        let (labels, form) = (self.labels(both), self.form(both));
        if self.takes_arguments(both) || !form.foralls.is_empty() {
            return "fn …".to_owned();
        }
        let mut fields = Vec::new();
        for &label in labels.iter().take(DEPTH) {
            let member = self.project(both, label).unwrap_or(Type::NEVER);
            fields
                .push(format!("{label} = {}", self.value_text(member, member, depth - 1, budget)));
        }
        fields.extend((labels.len() > DEPTH).then(|| "…".to_owned()));
        if fields.is_empty() { "{}".to_owned() } else { format!("{{ {} }}", fields.join(", ")) }
    }

    /// A path as its user would write it: `add(_, _).eval`.
    pub fn path_text(&mut self, path: &[PathStep]) -> String {
        let mut text = String::new();
        for step in path {
            match *step {
                PathStep::Member(label) if text.is_empty() => text.push_str(&label),
                PathStep::Member(label) => text.push_str(&format!(".{label}")),
                PathStep::Call(param) if self.requirement(param).is_some() => {}
                PathStep::Call(param) => match self.form(param).head() {
                    Some(Head::Descriptor) => {}
                    Some(Head::Tuple(length)) if length <= DEPTH => {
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
