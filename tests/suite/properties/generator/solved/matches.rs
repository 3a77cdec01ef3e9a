//! A `match` of many arms gives the first that fits, as trying them one by one does.

use std::collections::BTreeMap;
use std::fmt;

use super::super::types::Ty;
use super::super::values::Value;
use super::super::{Generator, commas};
use super::EXPECT;

#[derive(Clone)]
enum Pattern {
    Any,
    Literal(Value),
    Typed(Ty),
    Tag(String, Box<Pattern>),
    Tuple(Vec<Pattern>),
    List {
        items: Vec<Pattern>,
        rest: Option<Rest>,
    },
    Record(Vec<(String, Pattern)>),
    /// Of patterns that bind the same variables.
    Or(Box<Pattern>, Box<Pattern>),
    As(Box<Pattern>, String),
}

/// The `...` of a list pattern.
#[derive(Clone)]
struct Rest {
    /// A variable, or `_`.
    name: String,
    /// How many of the pattern's items come before it.
    position: usize,
}

struct Arm {
    pattern: Pattern,
    /// The variables of the pattern, which the arm shows.
    names: Vec<String>,
    /// The guard passes if the match's second argument is not this.
    barred: Option<usize>,
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Pattern::Any => write!(f, "_"),
            Pattern::Literal(value) => write!(f, "{value}"),
            Pattern::Typed(ty) => write!(f, "(_: {ty})"),
            Pattern::Tag(name, payload) => write!(f, "#{name}({payload})"),
            Pattern::Tuple(items) => write!(f, "({})", commas(items)),
            Pattern::List { items, rest: None } => write!(f, "[{}]", commas(items)),
            Pattern::List { items, rest: Some(rest) } => {
                let mut pieces: Vec<String> = items.iter().map(Pattern::to_string).collect();
                pieces.insert(rest.position, format!("...{}", rest.name));
                write!(f, "[{}]", commas(pieces))
            }
            Pattern::Record(fields) => {
                write!(
                    f,
                    "{{ {} }}",
                    commas(fields.iter().map(|(label, field)| format!("{label} = {field}")))
                )
            }
            Pattern::Or(left, right) => write!(f, "({left} | {right})"),
            Pattern::As(inner, name) if matches!(**inner, Pattern::Any) => write!(f, "{name}"),
            Pattern::As(inner, name) => write!(f, "({inner} as {name})"),
        }
    }
}

impl Pattern {
    fn tests_nothing(&self) -> bool {
        match self {
            Pattern::Any => true,
            Pattern::As(inner, _) => inner.tests_nothing(),
            Pattern::Or(left, right) => left.tests_nothing() || right.tests_nothing(),
            Pattern::Tuple(items) => items.iter().all(Pattern::tests_nothing),
            Pattern::Record(fields) => fields.iter().all(|(_, field)| field.tests_nothing()),
            _ => false,
        }
    }

    /// Whether `value` fits. If so, `bound` has gained the value of each variable.
    fn fits(&self, value: &Value, bound: &mut BTreeMap<String, Value>) -> bool {
        let mut all = |patterns: &[Pattern], values: &[Value]| {
            patterns.iter().zip(values).all(|(pattern, value)| pattern.fits(value, bound))
        };
        match (self, value) {
            (Pattern::Any, _) => true,
            (Pattern::Literal(literal), _) => {
                literal.order(value).is_some_and(|order| order.is_eq())
            }
            (Pattern::Typed(ty), _) => value.at(ty).is_some(),
            (Pattern::Tag(wanted, inner), Value::Tag(name, payload)) => {
                wanted == name && inner.fits(payload, bound)
            }
            (Pattern::Tuple(items), Value::Tuple(values)) => {
                items.len() == values.len() && all(items, values)
            }
            (Pattern::List { items, rest: None }, Value::List(values)) => {
                items.len() == values.len() && all(items, values)
            }
            (Pattern::List { items, rest: Some(rest) }, Value::List(values))
                if items.len() <= values.len() =>
            {
                let (ends, middle) = cut(values, rest.position, items.len());
                let fits = all(items, &ends);
                bound.insert(rest.name.clone(), Value::List(middle));
                fits
            }
            (Pattern::Record(fields), Value::Record(members)) => {
                fields.iter().all(|(label, field)| field.fits(&members[label], bound))
            }
            (Pattern::Or(left, right), _) => left.fits(value, bound) || right.fits(value, bound),
            (Pattern::As(inner, name), _) => {
                bound.insert(name.clone(), value.clone());
                inner.fits(value, bound)
            }
            _ => false,
        }
    }
}

impl Generator {
    pub(super) fn matching(&mut self) -> String {
        let count = self.pick(&[2, 4, 8, 16, 24]);
        let (name, ty) = (self.name(), self.subject_type(count));
        let (mut arms, mut subjects) = (vec![], vec![]);
        for _ in 0..count {
            // An arm is made to fit a value, so that it is not left to chance whether any does.
            let example = self.value(&ty);
            let arm = self.part(|g| (g.below(16) > 0).then(|| g.arm(&example, &ty)));
            // One that takes everything would leave nothing for the arms after it.
            arms.extend(arm.filter(|arm| arm.barred.is_some() || !arm.pattern.tests_nothing()));
            subjects.push(example);
        }
        let last = if self.one_in(2) { cover(&ty) } else { vec![Pattern::Any] };
        arms.extend(last.into_iter().map(|pattern| Arm { pattern, names: vec![], barred: None }));

        let mut text = format!("fn {name}(subject: {ty}, n: Int): String = match subject {{\n");
        for (position, Arm { pattern, names, barred }) in arms.iter().enumerate() {
            let guard = barred.map(|barred| format!(" if n != {barred}")).unwrap_or_default();
            let shown: String = names.iter().map(|name| format!(" ${{[{name}]}}")).collect();
            text += &format!("  {pattern}{guard} => \"{position}{shown}\"\n");
        }
        text += "}\n";
        for _ in 0..5 {
            let subject = if self.one_in(4) { self.value(&ty) } else { self.pick(&subjects) };
            let n = self.below(2);
            let call = format!("{name}({}, {n})", self.known(&subject, &ty, 1));
            text += &format!("print({call})\n{}{}\n", EXPECT, outcome(&arms, &subject, n));
        }
        text
    }

    fn arm(&mut self, example: &Value, ty: &Ty) -> Arm {
        let mut names = vec![];
        let pattern = self.structure(example, ty, &mut Some(&mut names));
        Arm { pattern, names, barred: self.one_in(5).then(|| self.below(2)) }
    }

    /// A deep type, or a wide one of a few small types, which may have room for each arm to test
    /// parts of its own.
    fn subject_type(&mut self, arms: usize) -> Ty {
        let width = self.pick(&[2, 4, arms, 2 * arms]);
        let mut palette = vec![Ty::bool()];
        palette.extend((0..self.below(3)).map(|_| self.data(usize::from(width < 5))));
        let small = |g: &mut Self| g.pick(&palette);
        match self.below(4) {
            0 => self.data(3),
            1 => Ty::Tuple((0..width).map(|_| small(self)).collect()),
            2 => Ty::List(self.data(1).into()),
            _ => Ty::Record((0..width).map(|n| (format!("f{n}"), small(self))).collect()),
        }
    }

    /// A pattern that `example` fits. It may add variables to `names`, if there are any.
    fn pattern(
        &mut self,
        example: &Value,
        ty: &Ty,
        names: &mut Option<&mut Vec<String>>,
    ) -> Pattern {
        match (self.below(10), &mut *names) {
            (0, _) => Pattern::Any,
            (1 | 2, _) => {
                // A deep one would have more or-patterns in it, without end.
                let other = self.value_within(ty, 1);
                let [own, other] =
                    [example, &other].map(|value| self.structure(value, ty, &mut None).into());
                if self.one_in(2) { Pattern::Or(other, own) } else { Pattern::Or(own, other) }
            }
            (3 | 4, Some(bound)) => {
                let name = self.name();
                bound.push(name.clone());
                Pattern::As(self.pattern(example, ty, names).into(), name)
            }
            _ => self.structure(example, ty, names),
        }
    }

    /// A pattern for the outermost layer of `example`, where it has one.
    fn structure(
        &mut self,
        example: &Value,
        ty: &Ty,
        names: &mut Option<&mut Vec<String>>,
    ) -> Pattern {
        // An arm tests only a few parts of a wide value.
        let odds = example.parts().len().div_ceil(3);
        match (example, ty) {
            (_, Ty::Recursive { .. }) => self.structure(example, &ty.unfolded(), names),
            (_, Ty::Union(alternatives)) => {
                let Some(own) = alternatives.iter().find(|one| example.at(one).is_some()) else {
                    unreachable!()
                };
                let is_opened = own.stands_out_in(alternatives) && !self.one_in(4);
                let inner =
                    if is_opened { self.structure(example, own, names) } else { Pattern::Any };
                if matches!(inner, Pattern::Any) { Pattern::Typed(own.clone()) } else { inner }
            }
            (Value::Int(_) | Value::Char(_) | Value::Text(_), _) => {
                Pattern::Literal(example.clone())
            }
            (Value::Tag(_, _), Ty::Tag(_, payload)) if **payload == Ty::UNIT => {
                Pattern::Literal(example.clone())
            }
            (Value::Tag(name, payload), Ty::Tag(_, ty)) => {
                Pattern::Tag(name.clone(), self.pattern(payload, ty, names).into())
            }
            (Value::Tuple(items), Ty::Tuple(types)) => {
                let item = |(item, ty)| {
                    if self.one_in(odds) { self.pattern(item, ty, names) } else { Pattern::Any }
                };
                let items: Vec<Pattern> = items.iter().zip(types).map(item).collect();
                let twin = (1..types.len()).find(|&position| types[position] == types[0]);
                let Some(twin) = twin.filter(|_| self.one_in(3)) else {
                    return Pattern::Tuple(items);
                };
                // The sides find the same variables in different places.
                let mut mirrored = items.clone();
                mirrored.swap(0, twin);
                Pattern::Or(Pattern::Tuple(mirrored).into(), Pattern::Tuple(items).into())
            }
            (Value::List(items), Ty::List(ty)) => {
                let has_rest = !items.is_empty() && self.one_in(2);
                let count = if has_rest { 1 + self.below(items.len()) } else { items.len() };
                let position = if has_rest { count - self.below(count + 1) } else { count };
                let (ends, _) = cut(items, position, count);
                let items = ends.iter().map(|item| self.pattern(item, ty, names)).collect();
                let mut rest = has_rest.then(|| Rest { name: "_".to_owned(), position });
                if let (Some(rest), Some(names)) = (&mut rest, names)
                    && self.one_in(2)
                {
                    rest.name = self.name();
                    names.push(rest.name.clone());
                }
                Pattern::List { items, rest }
            }
            (Value::Record(members), Ty::Record(types)) if !types.is_empty() => {
                let mut untested = types.clone();
                let count = types.len().min(2 + self.below(2));
                let field = |_| {
                    let (label, ty) = untested.remove(self.below(untested.len()));
                    let pattern = self.pattern(&members[&label], &ty, names);
                    (label, pattern)
                };
                Pattern::Record((0..count).map(field).collect())
            }
            _ => Pattern::Any,
        }
    }
}

/// The `count` values at the two ends, of which `leading` are at the start, and those in between.
fn cut(values: &[Value], leading: usize, count: usize) -> (Vec<Value>, Vec<Value>) {
    let mut ends = values.to_vec();
    let middle = ends.drain(leading..leading + values.len() - count).collect();
    (ends, middle)
}

/// Patterns that leave no value of `ty` out, by taking its first part apart.
fn cover(ty: &Ty) -> Vec<Pattern> {
    match ty {
        Ty::Union(alternatives) => alternatives.iter().cloned().map(Pattern::Typed).collect(),
        Ty::Tuple(items) if !items.is_empty() => {
            let row = |first| {
                Pattern::Tuple(
                    [first].into_iter().chain(items[1..].iter().map(|_| Pattern::Any)).collect(),
                )
            };
            cover(&items[0]).into_iter().map(row).collect()
        }
        Ty::List(item) => {
            let rest = Rest { name: "_".to_owned(), position: 1 };
            let longer = cover(item)
                .into_iter()
                .map(|first| Pattern::List { items: vec![first], rest: Some(rest.clone()) });
            longer.chain([Pattern::List { items: vec![], rest: None }]).collect()
        }
        Ty::Record(members) if let Some((label, member)) = members.first() => cover(member)
            .into_iter()
            .map(|field| Pattern::Record(vec![(label.clone(), field)]))
            .collect(),
        _ => vec![Pattern::Any],
    }
}

/// The position of the first arm that fits, and the values of its variables.
fn outcome(arms: &[Arm], subject: &Value, n: usize) -> String {
    for (position, arm) in arms.iter().enumerate() {
        let mut bound = BTreeMap::new();
        if arm.barred != Some(n) && arm.pattern.fits(subject, &mut bound) {
            return arm
                .names
                .iter()
                .fold(position.to_string(), |text, name| format!("{text} [{}]", bound[name]));
        }
    }
    unreachable!("the last arms cover the type")
}
