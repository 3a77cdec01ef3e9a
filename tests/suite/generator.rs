//! Random well-typed programs, rich in merges, hiding, wide merges, unions, generics and effects.

use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

#[derive(Clone, PartialEq)]
enum Ty {
    Int,
    Float,
    Text,
    Tag(&'static str, Box<Ty>),
    Tuple(Vec<Ty>),
    List(Box<Ty>),
    /// Of alternatives with different heads.
    Union(Vec<Ty>),
    Record(Vec<(&'static str, Ty)>),
    Function(Box<Ty>, Box<Ty>),
}

impl std::fmt::Display for Ty {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let all = |types: &[Ty], separator| types.iter().map(Ty::to_string).collect::<Vec<_>>().join(separator);
        match self {
            Ty::Int => write!(f, "Int"),
            Ty::Float => write!(f, "Float"),
            Ty::Text => write!(f, "String"),
            Ty::Tag(name, payload) => write!(f, "#{name}({payload})"),
            Ty::Tuple(items) => write!(f, "({})", all(items, ", ")),
            Ty::List(item) => write!(f, "List[{item}]"),
            Ty::Union(alternatives) => write!(f, "({})", all(alternatives, " | ")),
            Ty::Record(members) => {
                write!(
                    f,
                    "{{ {} }}",
                    members.iter().map(|(label, ty)| format!("{label}: {ty}")).collect::<Vec<_>>().join(", ")
                )
            }
            Ty::Function(param, result) => write!(f, "({param} -> {result})"),
        }
    }
}

impl Ty {
    fn is_data(&self) -> bool {
        match self {
            Ty::Int | Ty::Float | Ty::Text => true,
            Ty::Tag(_, inner) | Ty::List(inner) => inner.is_data(),
            Ty::Tuple(items) | Ty::Union(items) => items.iter().all(Ty::is_data),
            Ty::Record(members) => members.iter().all(|(_, ty)| ty.is_data()),
            Ty::Function(..) => false,
        }
    }
}

const PRELUDE: &str = "import \"std/array\"
fn note[A](n: Int, x: A): A = { print(\"effect ${n}\"); x }
fn opaque[A](x: A): A = array.get(array.make(1, x), 0)
fn mix[A, B * A](a: A, b: B): A & B = a || b
fn later[A](n: Int, f: () -> A): A = if n == 0 { f() } else { later(n - 1, f) }
";

struct Generator {
    rng: TestRng,
    names: usize,
    scope: Vec<(String, Ty)>,
}

pub fn program(seed: u64) -> String {
    let rng = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed.to_le_bytes(); 4].concat());
    let mut g = Generator { rng, names: 0, scope: vec![] };
    let mut text = PRELUDE.to_owned();
    for round in 0..3 {
        let (ty, global) = (g.negative(3), g.name());
        let body = g.with(Ty::Int, |g, n| format!("({n}: Int): {ty} = {}", g.expr(&ty, 4)));
        text += &format!("fn f{round}{body}\nlet {global} = f{round}(0)\n");
        let shown =
            g.with(Ty::Int, |g, n| format!("for {n} in [1, 2] {{ {} }}", g.observe(&format!("f{round}({n})"), &ty)));
        text += &format!("{}\nprint(attempt(fn() => {shown}))\n", g.observe(&global, &ty));
        g.scope.push((global, ty));
    }
    text
}

impl Generator {
    fn below(&mut self, n: usize) -> usize {
        self.rng.random_range(0..n)
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("x{}", self.names)
    }

    /// Runs `body` with a new variable of type `ty`.
    fn with(&mut self, ty: Ty, body: impl FnOnce(&mut Self, &str) -> String) -> String {
        let name = self.name();
        self.scope.push((name.clone(), ty));
        let text = body(self, &name);
        self.scope.pop();
        text
    }

    fn ty(&mut self, depth: usize) -> Ty {
        match self.below(if depth == 0 { 4 } else { 12 }) {
            0 | 1 => Ty::Int,
            2 => Ty::Float,
            3 => Ty::Text,
            4 => Ty::Tuple((0..self.pick(&[0, 2, 2, 3])).map(|_| self.ty(depth - 1)).collect()),
            5 => Ty::List(self.ty(depth - 1).into()),
            6 | 7 => self.union(depth - 1),
            _ => self.negative(depth),
        }
    }

    fn union(&mut self, depth: usize) -> Ty {
        let tag = |name, payload: Ty| Ty::Tag(name, payload.into());
        let mut all = vec![Ty::Int, Ty::Text, Ty::Float, tag("p", self.ty(depth)), tag("q", Ty::Tuple(vec![]))];
        all.extend([tag("r", Ty::Tuple(vec![Ty::Int, self.ty(depth)])), tag("r", Ty::Tuple(vec![Ty::Text, Ty::Int]))]);
        all.extend([Ty::Tuple(vec![tag("p", Ty::Int), self.ty(depth)]), Ty::Tuple(vec![Ty::Float, Ty::Int])]);
        Ty::Union((0..2 + self.below(3)).map(|_| all.swap_remove(self.rng.random_range(0..all.len()))).collect())
    }

    fn negative(&mut self, depth: usize) -> Ty {
        let inner = depth.saturating_sub(1);
        if depth > 0 && self.below(5) < 2 {
            let result = if self.below(3) == 0 { self.ty(inner) } else { self.negative(inner) };
            return Ty::Function(self.ty(inner).into(), result.into());
        }
        let mut labels = vec!["a", "b", "c", "d"];
        Ty::Record(
            (0..2 + self.below(2))
                .map(|_| (labels.swap_remove(self.rng.random_range(0..labels.len())), self.ty(inner)))
                .collect(),
        )
    }

    /// Two mergeable types whose intersection is below `ty`.
    fn halves(&mut self, ty: &Ty) -> Option<[Ty; 2]> {
        match ty {
            Ty::Record(members) => {
                let mut halves = [vec![], vec![]];
                for (position, (label, member)) in members.iter().enumerate() {
                    match self.halves(member).filter(|_| self.below(3) > 0) {
                        Some(both) => halves.iter_mut().zip(both).for_each(|(half, ty)| half.push((*label, ty))),
                        None => halves[position % 2].push((*label, member.clone())),
                    }
                }
                (!halves[1].is_empty()).then(|| halves.map(Ty::Record))
            }
            Ty::Function(param, result) => match (&**param, self.halves(result).filter(|_| self.below(4) > 0)) {
                // Each side may ask for less of the argument, which makes the merge wide.
                (_, Some(results)) => Some(results.map(|result| {
                    let wider =
                        self.halves(param).filter(|_| matches!(**param, Ty::Record(_))).map(|both| self.pick(&both));
                    Ty::Function(wider.unwrap_or(*param.clone()).into(), result.into())
                })),
                (Ty::Union(alternatives), None) if alternatives.len() > 1 => {
                    let (front, back) = alternatives.split_at(alternatives.len() / 2);
                    Some([front, back].map(|part| Ty::Function(Ty::Union(part.to_vec()).into(), result.clone())))
                }
                _ => None,
            },
            _ => None,
        }
    }

    fn expr(&mut self, ty: &Ty, depth: usize) -> String {
        let known: Vec<String> = self.scope.iter().filter(|(_, own)| own == ty).map(|(name, _)| name.clone()).collect();
        if !known.is_empty() && self.below(if depth == 0 { 4 } else { 2 }) > 0 {
            return self.pick(&known);
        }
        let Some(depth) = depth.checked_sub(1) else { return format!("({} : {ty})", self.introduce(ty, 0)) };
        let text = match (self.below(20), self.halves(ty)) {
            (0..=7, Some([a, b])) => self.merge(ty, &a, &b, depth),
            (8 | 9, _) => format!("note({}, {})", self.below(1000), self.expr(ty, depth)),
            (10 | 11, _) => format!("opaque({})", self.expr(ty, depth)),
            (12, _) => format!("later(2, fn() => {})", self.expr(ty, depth)),
            (13, _) => {
                let (test, yes) = (self.expr(&Ty::Int, 1), self.expr(ty, depth));
                format!("if {test} % 2 == 0 {{ {yes} }} else {{ {} }}", self.expr(ty, depth / 2))
            }
            (14, _) => {
                let Ty::Union(alternatives) = self.union(1) else { unreachable!() };
                let subject = self.expr(&Ty::Union(alternatives.clone()), depth);
                let arm = |one: &Ty| self.with(one.clone(), |g, x| format!("{x}: {one} => {}", g.expr(ty, depth / 2)));
                format!("match {subject} {{ {} }}", alternatives.iter().map(arm).collect::<Vec<_>>().join(", "))
            }
            (15, _) => {
                let bound = self.ty(2);
                let (value, keyword) = (self.expr(&bound, depth), self.pick(&["let", "var"]));
                self.with(bound, |g, x| format!("{{ {keyword} {x} = {value}; {} }}", g.expr(ty, depth)))
            }
            (16 | 17, _) => {
                let param = self.ty(1);
                let function = Ty::Function(param.clone().into(), ty.clone().into());
                let holder = Ty::Record(vec![("a", function), ("b", Ty::Int)]);
                format!("{}.a({})", self.expr(&holder, depth), self.expr(&param, depth))
            }
            _ => self.introduce(ty, depth),
        };
        format!("({text} : {ty})")
    }

    fn merge(&mut self, ty: &Ty, a: &Ty, b: &Ty, depth: usize) -> String {
        let (left, right) = (self.expr(a, depth), self.expr(b, depth));
        match (self.below(8), ty) {
            (0, _) => format!("mix[{a}, {b}]({left}, {right})"),
            // The left side has all that the right has, hidden or replaced.
            (1, _) => format!("({left} || {} : {a}) || {right}", self.expr(b, depth)),
            (2, Ty::Record(_)) => format!("{} with {right}", self.expr(ty, depth)),
            // A side whose argument type no call has must never run.
            (3, Ty::Function(_, result)) if matches!(**result, Ty::Record(_)) => {
                format!("{left} || (fn(x: {{ z: Int }}) => {{ let n = x.z; {{ z = n + 1 }} }}) || {right}")
            }
            (4 | 5, Ty::Record(_)) => {
                let members = |ty: &Ty, from: &str| {
                    let Ty::Record(members) = ty else { unreachable!() };
                    members
                        .iter()
                        .map(|(label, ty)| format!("{label}: {ty} = {from}.{label}"))
                        .collect::<Vec<_>>()
                        .join(", ")
                };
                let first = format!("trait {{ let own = {left}, {}, hidden: {b} = {right} }}", members(a, "own"));
                format!("new {first} || trait requires {{ hidden: {b} }} {{ {} }}", members(b, "self.hidden"))
            }
            _ => format!("{left} || {right}"),
        }
    }

    fn introduce(&mut self, ty: &Ty, depth: usize) -> String {
        let two = |g: &mut Self, operators: &[&str]| {
            format!("{} {} {}", g.expr(ty, depth - 1), g.pick(operators), g.expr(ty, depth - 1))
        };
        match ty {
            Ty::Int if depth > 0 => two(self, &["+", "-", "+", "-", "%"]),
            Ty::Int => self.pick(&["0", "1", "2", "7", "-3", "4611686018427387904", "-4611686018427387000"]).to_owned(),
            Ty::Float if depth > 0 => two(self, &["+", "*", "/"]),
            Ty::Float => self.pick(&["0.0", "-0.0", "1.5", "-2.0", "1e300", "1e-200"]).to_owned(),
            Ty::Text if depth > 0 => {
                let shown = Some(self.ty(2)).filter(Ty::is_data).unwrap_or(Ty::Int);
                let (a, b) = (self.expr(&shown, depth - 1), self.expr(&shown, depth - 1));
                format!("show({a} {} {b})", self.pick(&["==", "<", ">="]))
            }
            Ty::Text => format!("\"s{}\"", self.below(3)),
            Ty::Tag(name, payload) => format!("#{name}({})", self.expr(payload, depth)),
            Ty::Tuple(items) => {
                format!("({})", items.iter().map(|item| self.expr(item, depth)).collect::<Vec<_>>().join(", "))
            }
            Ty::List(item) => {
                format!("[{}]", (0..self.below(3)).map(|_| self.expr(item, depth)).collect::<Vec<_>>().join(", "))
            }
            Ty::Union(alternatives) => {
                let chosen = self.pick(alternatives);
                self.expr(&chosen, depth)
            }
            Ty::Record(members) => {
                let [open, dot, arrow] = self.pick(&[["{", "", "="], ["fn {", ".", "=>"]]);
                let fields = members.iter().map(|(label, ty)| format!("{dot}{label} {arrow} {}", self.expr(ty, depth)));
                format!("{open} {} }}", fields.collect::<Vec<_>>().join(", "))
            }
            Ty::Function(param, result) => {
                self.with(*param.clone(), |g, x| format!("fn({x}: {param}) => {}", g.expr(result, depth)))
            }
        }
    }

    /// A statement that prints all of `value`, taking some members twice.
    fn observe(&mut self, value: &str, ty: &Ty) -> String {
        let x = self.name();
        match ty {
            _ if ty.is_data() && self.below(4) > 0 => format!("print({value})"),
            Ty::Int | Ty::Float | Ty::Text => format!("print({value})"),
            Ty::Tag(name, payload) => format!("{{ let #{name}({x}) = {value}; {} }}", self.observe(&x, payload)),
            Ty::List(item) => format!("for {x} in {value} {{ {} }}", self.observe(&x, item)),
            Ty::Tuple(items) => {
                let names: Vec<String> = items.iter().map(|_| self.name()).collect();
                let each: Vec<String> = names.iter().zip(items).map(|(name, ty)| self.observe(name, ty)).collect();
                format!("{{ let ({}) = {value}; {} }}", names.join(", "), each.join("; "))
            }
            Ty::Union(alternatives) => {
                let arms: Vec<String> =
                    alternatives.iter().map(|one| format!("{x}: {one} => {}", self.observe(&x, one))).collect();
                format!("match {value} {{ {} }}", arms.join(", "))
            }
            Ty::Record(members) => {
                let again = self.pick(members);
                let each: Vec<String> = members
                    .iter()
                    .chain([&again])
                    .map(|(label, ty)| self.observe(&format!("{x}.{label}"), ty))
                    .collect();
                format!("{{ let {x} = {value}; {} }}", each.join("; "))
            }
            Ty::Function(param, result) => {
                let call = format!("{value}({})", self.expr(param, 2));
                self.observe(&call, result)
            }
        }
    }
}
