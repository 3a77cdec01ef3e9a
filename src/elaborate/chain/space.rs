//! Patterns as formulas over the parts of a subject.
//!
//! Invariant: a type is divided in one way, whatever the pattern, so all arms speak of a part by
//! the same [`NodeId`]. Each node stands for a number, and nodes are independent: a test of a child
//! always follows the test of its parent.

use std::ops::RangeInclusive;
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};

use super::lists::Reaches;
use crate::elaborate::Elaborator;
use crate::elaborate::patterns::{Part, Pat, PatKind, head_of};
use crate::elaborate::problem::StrayTag;
use crate::source::{Literal, Name, Span};
use crate::stack::{deeper, drop_deep};
use crate::types::{Head, Type};

/// A position in [`Space`]. The subject is the first.
pub type NodeId = usize;
pub type Space = Vec<Node>;

/// One part of the subject.
pub struct Node {
    pub ty: Type,
    pub measure: Measure,
    pub parts: IndexMap<Part, NodeId>,
    /// How many patterns ask its parent for it.
    pub takers: usize,
}

/// What the number of a node says of its value.
pub enum Measure {
    /// Nothing tests it.
    Untested,
    /// Which of these it belongs to.
    Case(Vec<Case>),
    /// Which of these it equals, counted from one, or zero for any other.
    Literal(IndexSet<Literal>),
    Length,
}

/// All the alternatives under one tag, or one alternative of another kind.
#[derive(Clone)]
pub struct Case {
    /// `None` for a rest.
    pub head: Option<Head>,
    pub ty: Type,
    /// Once a test has entered it: the arguments of a tag or a tuple, or else one node for the
    /// value at `ty`.
    pub inside: Option<Rc<[NodeId]>>,
}

/// A pattern as a formula. An empty `All` always passes, and an empty `Any` never does.
#[derive(Default)]
pub enum Test {
    /// No value comes here.
    #[default]
    Absurd,
    /// The number of the node is in the range.
    Is(NodeId, RangeInclusive<usize>),
    All(Vec<Test>),
    Any(Box<Choice>),
    /// Asks a record or a list for a part.
    Take {
        holder: NodeId,
        part: Part,
        span: Span,
    },
    Bind {
        name: Name,
        node: NodeId,
        annotation: Option<Type>,
    },
    /// `meaning` is the same test, in terms of cases.
    Typed {
        node: NodeId,
        ty: Type,
        meaning: Box<Test>,
    },
    /// An error, unless earlier arms take every value that comes here.
    Invalid(Span, Flaw),
}

#[derive(Default)]
pub struct Choice {
    pub sides: Vec<Test>,
    /// The place of each side, if the user wrote the choice.
    pub spans: Vec<Span>,
    /// The variables that every side binds.
    pub names: Vec<Name>,
}

#[derive(Clone, Copy)]
pub enum Flaw {
    /// An earlier error has left a type unknown.
    Reported,
    Untestable {
        alternative: Type,
        tested: Option<Type>,
    },
    NoMember {
        ty: Type,
        label: Name,
    },
}

impl Drop for Test {
    fn drop(&mut self) {
        match self {
            Test::All(tests) => drop_deep(tests),
            Test::Any(choice) => drop_deep(&mut choice.sides),
            _ => {}
        }
    }
}

impl Test {
    /// A flat conjunction, which is quicker to solve than a nested one.
    pub fn all(tests: Vec<Test>) -> Test {
        let mut flat = Vec::new();
        for mut test in tests {
            match &mut test {
                Test::All(inner) => flat.append(inner),
                _ => flat.push(test),
            }
        }
        Test::All(flat)
    }

    pub fn any(mut sides: Vec<Test>, names: Vec<Name>) -> Test {
        if sides.len() == 1 {
            return sides.remove(0);
        }
        Test::Any(Box::new(Choice { sides, spans: vec![], names }))
    }
}

pub fn add_node(space: &mut Space, ty: Type) -> NodeId {
    space.push(Node { ty, measure: Measure::Untested, parts: IndexMap::new(), takers: 0 });
    space.len() - 1
}

impl Case {
    /// Its head, if that is a tag or a tuple, which patterns look inside.
    pub fn transparent_head(&self) -> Option<Head> {
        self.head.filter(|head| head.is_transparent())
    }
}

impl Node {
    pub fn cases(&self) -> &[Case] {
        if let Measure::Case(cases) = &self.measure { cases } else { &[] }
    }

    /// The greatest number that it may stand for.
    pub fn greatest(&self) -> usize {
        match &self.measure {
            Measure::Untested => 0,
            Measure::Case(cases) => cases.len().saturating_sub(1),
            Measure::Literal(literals) => literals.len(),
            Measure::Length => usize::MAX,
        }
    }
}

/// The work on one arm.
pub struct Lowering<'s> {
    pub space: &'s mut Space,
    pub reaches: &'s Reaches,
    pub stray: Option<StrayTag>,
}

/// The work on one `p: T`.
struct TypeTesting<'s> {
    space: &'s mut Space,
    span: Span,
    /// The goals on the way here, for types that recur: a node's type, and the type tested for.
    above: Vec<(Type, Type)>,
}

impl TypeTesting<'_> {
    fn untestable(&self, alternative: Type, tested: Type) -> Test {
        Test::Invalid(self.span, Flaw::Untestable { alternative, tested: Some(tested) })
    }
}

impl Elaborator<'_> {
    pub(super) fn test_of(&mut self, pattern: &Pat, node: NodeId, work: &mut Lowering) -> Test {
        if self.is_out_of_fuel(pattern.span) {
            return Test::Invalid(pattern.span, Flaw::Reported);
        }
        let ty = work.space[node].ty;
        deeper(|| match &pattern.kind {
            PatKind::Any => Test::All(vec![]),
            PatKind::Bind(name, inner) => {
                let annotation = inner.annotation().map(|(ty, _)| ty);
                Test::All(vec![
                    self.test_of(inner, node, work),
                    Test::Bind { name: name.name, node, annotation },
                ])
            }
            PatKind::Or(written) => {
                let sides = written.iter().map(|side| self.test_of(side, node, work)).collect();
                let spans = written.iter().map(|side| side.span).collect();
                Test::Any(Box::new(Choice { sides, spans, names: names_of(pattern) }))
            }
            PatKind::Typed(inner, tested, _) => {
                let mut testing =
                    TypeTesting { space: work.space, span: pattern.span, above: vec![] };
                let meaning = Box::new(self.type_test(*tested, node, &mut testing));
                // In `x: T`, the variable has the type that is written.
                let is_named = matches!(inner.kind, PatKind::Bind(..));
                let mut inner = self.test_of(inner, node, work);
                if is_named
                    && let Test::All(tests) = &mut inner
                    && let Some(Test::Bind { annotation, .. }) = tests.last_mut()
                {
                    *annotation = Some(*tested);
                }
                Test::all(vec![Test::Typed { node, ty: *tested, meaning }, inner])
            }
            _ if self.types.form(ty).is_unknown => Test::Invalid(pattern.span, Flaw::Reported),
            _ if self.types.is_never(ty) => Test::Absurd,
            PatKind::All(tests) => match tests.first().map(|first| &first.kind) {
                Some(PatKind::Length { .. }) => self.head_test(Head::List, pattern, node, work),
                _ => self.all_tests(tests, node, work),
            },
            PatKind::Part(part, inner) => self.part_test(*part, inner, pattern.span, node, work),
            &PatKind::Length { least: length, is_exact } => {
                work.space[node].measure = Measure::Length;
                Test::Is(node, length..=if is_exact { length } else { usize::MAX })
            }
            PatKind::Literal(_) | PatKind::Tag(..) | PatKind::Tuple(_) => match head_of(pattern) {
                Some(head) => self.head_test(head, pattern, node, work),
                None => Test::Invalid(pattern.span, Flaw::Reported),
            },
        })
    }

    fn all_tests(&mut self, patterns: &[Rc<Pat>], node: NodeId, work: &mut Lowering) -> Test {
        Test::all(patterns.iter().map(|pattern| self.test_of(pattern, node, work)).collect())
    }

    pub(super) fn part_test(
        &mut self,
        part: Part,
        inner: &Pat,
        span: Span,
        holder: NodeId,
        work: &mut Lowering,
    ) -> Test {
        let ty = work.space[holder].ty;
        let Some(part_type) = self.part_type(ty, part) else {
            let flaw = if let Part::Member(label) = part {
                Flaw::NoMember { ty, label }
            } else {
                Flaw::Reported
            };
            return Test::Invalid(span, flaw);
        };
        let known = work.space[holder].parts.get(&part).copied();
        let node = known.unwrap_or_else(|| add_node(work.space, part_type));
        work.space[holder].parts.insert(part, node);
        work.space[node].takers += 1;
        Test::all(vec![Test::Take { holder, part, span }, self.test_of(inner, node, work)])
    }

    /// A literal, a tag, a tuple or a list, in each case that has its `head`.
    fn head_test(&mut self, head: Head, pattern: &Pat, node: NodeId, work: &mut Lowering) -> Test {
        if let Err(alternative) = self.divide(node, work.space) {
            return Test::Invalid(pattern.span, Flaw::Untestable { alternative, tested: None });
        }
        let cases = work.space[node].cases();
        self.types.spend(cases.len() / 32);
        let mut rests = cases.iter().filter(|case| case.head.is_none());
        if let Some(rest) = rests.find(|rest| !self.types.form(rest.ty).excludes(head)) {
            let flaw = Flaw::Untestable { alternative: rest.ty, tested: None };
            return Test::Invalid(pattern.span, flaw);
        }
        let positions: Vec<usize> =
            (0..cases.len()).filter(|&position| cases[position].head == Some(head)).collect();
        if let (Head::Tag(tag), []) = (head, &positions[..]) {
            work.stray = Some(StrayTag { tag, matched: work.space[node].ty });
        }
        let mut sides = Vec::new();
        for position in positions {
            let inside = self.enter_case(node, position, work.space);
            let mut tests = vec![Test::Is(node, position..=position)];
            match &pattern.kind {
                PatKind::Literal(literal) => {
                    tests.push(literal_test(literal, inside[0], work.space))
                }
                PatKind::All(_) => tests.push(self.list_test(pattern, inside[0], work)),
                _ => {
                    for (item, &child) in pattern.children().iter().zip(&*inside) {
                        tests.push(self.test_of(item, child, work));
                    }
                }
            }
            sides.push(Test::all(tests));
        }
        let names = if sides.len() > 1 { names_of(pattern) } else { vec![] };
        Test::any(sides, names)
    }

    /// Whether the value at `node` has type `tested`.
    fn type_test(&mut self, tested: Type, node: NodeId, work: &mut TypeTesting) -> Test {
        let ty = work.space[node].ty;
        if tested == Type::UNKNOWN || self.types.spend(8) {
            return Test::Invalid(work.span, Flaw::Reported);
        }
        if self.types.subtype(ty, tested) {
            return Test::All(vec![]);
        }
        if self.types.distinguishable(ty, tested) {
            return Test::any(vec![], vec![]);
        }
        if work.above.contains(&(ty, tested)) || self.divide(node, work.space).is_err() {
            return work.untestable(ty, tested);
        }
        work.above.push((ty, tested));
        let mut sides = Vec::new();
        for (position, case) in work.space[node].cases().to_vec().into_iter().enumerate() {
            if !self.types.distinguishable(case.ty, tested) {
                let inside = self.enter_case(node, position, work.space);
                let rest = self.case_type_test(tested, &case, &inside, work);
                sides.push(Test::all(vec![Test::Is(node, position..=position), rest]));
            }
        }
        work.above.pop();
        Test::any(sides, vec![])
    }

    /// Whether a value in `case`, whose arguments are at `inside`, has type `tested`.
    fn case_type_test(
        &mut self,
        tested: Type,
        case: &Case,
        inside: &[NodeId],
        work: &mut TypeTesting,
    ) -> Test {
        if self.types.subtype(case.ty, tested) {
            return Test::All(vec![]);
        }
        let Some(head) = case.transparent_head() else { return work.untestable(case.ty, tested) };
        let mut sides = Vec::new();
        for alternative in self.types.alternatives_near(tested, case.ty) {
            if self.types.distinguishable(case.ty, alternative) {
                continue;
            }
            let Some(args) = self.types.form(alternative).args(head) else {
                sides.push(work.untestable(case.ty, tested));
                continue;
            };
            let mut tests = Vec::new();
            for (&arg, &child) in args.iter().zip(inside) {
                tests.push(deeper(|| self.type_test(arg, child, work)));
            }
            sides.push(Test::all(tests));
        }
        Test::any(sides, vec![])
    }

    /// Gives `node` its cases, or finds an alternative that no pattern can look at.
    fn divide(&mut self, node: NodeId, space: &mut Space) -> Result<(), Type> {
        if matches!(space[node].measure, Measure::Case(_)) {
            return Ok(());
        }
        let mut by_head = IndexMap::<Option<Head>, Vec<Type>>::new();
        for &alternative in self.types.alternatives(space[node].ty).iter() {
            let form = self.types.form(alternative);
            if form.head().is_none() && !form.is_rest() {
                return Err(alternative);
            }
            by_head.entry(form.head()).or_default().push(alternative);
        }
        let mut cases = Vec::new();
        for (head, mut alternatives) in by_head {
            if matches!(head, Some(Head::Tag(_))) {
                alternatives = vec![self.types.or(alternatives)];
            }
            cases.extend(alternatives.into_iter().map(|ty| Case { head, ty, inside: None }));
        }
        space[node].measure = Measure::Case(cases);
        Ok(())
    }

    /// The nodes inside a case, which are made when a test first needs them.
    fn enter_case(&mut self, node: NodeId, position: usize, space: &mut Space) -> Rc<[NodeId]> {
        let case = &space[node].cases()[position];
        if let Some(inside) = &case.inside {
            return inside.clone();
        }
        let types = match case.transparent_head() {
            Some(head) => self.argument_types(case.ty, head),
            None => vec![case.ty],
        };
        let inside: Rc<[NodeId]> = types.into_iter().map(|ty| add_node(space, ty)).collect();
        if let Measure::Case(cases) = &mut space[node].measure {
            cases[position].inside = Some(inside.clone());
        }
        inside
    }
}

fn literal_test(literal: &Literal, node: NodeId, space: &mut Space) -> Test {
    let mut literals = match std::mem::replace(&mut space[node].measure, Measure::Untested) {
        Measure::Literal(literals) => literals,
        _ => IndexSet::new(),
    };
    let (position, _) = literals.insert_full(literal.clone());
    space[node].measure = Measure::Literal(literals);
    Test::Is(node, position + 1..=position + 1)
}

fn names_of(pattern: &Pat) -> Vec<Name> {
    pattern.names().into_iter().map(|name| name.name).collect()
}
