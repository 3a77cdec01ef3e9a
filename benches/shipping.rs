//! Guest tests and built executables: `cargo bench --bench shipping`.

use std::io::Write;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const SCRIPTS: usize = 240;
const LOX: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/lox/main.bow");

/// A small script with a class, a closure and a loop of `n` rounds.
fn script(n: usize) -> String {
    let sum = n * (n + 1) / 2;
    format!(
        "class Box {{ init(n) {{ this.n = n; }} }}
fun adder(box) {{ fun add(n) {{ box.n = box.n + n; }} return add; }}
var box = Box(0);
for (var i = 1; i <= {n}; i = i + 1) adder(box)(i);
print box.n; // expect: {sum}
"
    )
}

fn seconds(folder: &Path, program: &Path, args: &[&str]) -> Outcome<f64> {
    let start = Instant::now();
    let output = Command::new(program).current_dir(folder).args(args).output()?;
    if !output.status.success() {
        return Err(format!("{} {args:?} failed", program.display()).into());
    }
    Ok(start.elapsed().as_secs_f64())
}

fn main() -> Outcome<()> {
    let temporary = tempfile::tempdir()?;
    let (folder, fbow) = (temporary.path(), Path::new(env!("CARGO_BIN_EXE_fbow")));
    for n in 0..SCRIPTS {
        std::fs::write(folder.join(format!("{n}.lox")), script(n))?;
    }
    let mut out = std::io::stdout();
    writeln!(out, "| Measure | Result |\n|---|---|")?;
    let suite = seconds(folder, fbow, &["test", "--with", LOX, "."])?;
    writeln!(out, "| `fbow test --with` on {SCRIPTS} small Lox scripts | {suite:.1} s |")?;
    let native = seconds(folder, fbow, &["test", "--engine", "native", "--with", LOX, "."])?;
    writeln!(out, "| the same with `--engine native` | {native:.1} s |")?;

    seconds(folder, fbow, &["build", LOX, "-o", "lox"])?;
    let lox = folder.join("lox");
    let (mut built, mut run) = (f64::MAX, f64::MAX);
    for _ in 0..30 {
        built = built.min(1e3 * seconds(folder, &lox, &["0.lox"])?);
        run = run.min(1e3 * seconds(folder, fbow, &["run", LOX, "0.lox"])?);
    }
    writeln!(
        out,
        "| one of them by the built Lox, and by `fbow run` | {built:.0} ms, {run:.0} ms |"
    )?;
    writeln!(out, "| the size of the built Lox | {:.0} MB |", lox.metadata()?.len() as f64 / 1e6)?;
    Ok(())
}
