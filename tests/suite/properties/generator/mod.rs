//! Random programs. A seed always gives the same one.

mod clauses;
pub mod compositions;
mod expressions;
pub mod mutations;
mod observers;
pub mod orders;
pub mod secrets;
mod types;

use fastrand::Rng;

use orders::{Draft, Order};
use types::Ty;

pub const PRELUDE: &str = "import \"std/array\"
fn note[A](n: Int, x: A): A = { print(\"effect ${n}\"); x }
fn opaque[A](x: A): A = array.get(array.make(1, x), 0)
fn mix[A, B * A](a: A, b: B): A & B = a || b
fn later[A](n: Int, f: () -> A): A = if n == 0 { f() } else { later(n - 1, f) }
";

struct Generator {
    rng: Rng,
    names: usize,
    scope: Vec<(String, Ty)>,
}

/// A well-typed program that ends.
pub fn program(seed: u64) -> String {
    draft(seed).arrange(Order::Written)
}

pub fn draft(seed: u64) -> Draft {
    let mut g = Generator::new(seed);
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
    Draft(text)
}

impl Generator {
    fn new(seed: u64) -> Generator {
        Generator { rng: Rng::with_seed(seed), names: 0, scope: vec![] }
    }

    fn below(&mut self, n: usize) -> usize {
        self.rng.usize(0..n)
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("x{}", self.names)
    }

    /// Runs `body` with a new variable of type `ty`.
    fn with<T>(&mut self, ty: Ty, body: impl FnOnce(&mut Self, &str) -> T) -> T {
        let name = self.name();
        self.scope.push((name.clone(), ty));
        let made = body(self, &name);
        self.scope.pop();
        made
    }
}
