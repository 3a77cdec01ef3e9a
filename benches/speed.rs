//! The native engine beside node: `cargo bench --bench speed`.
//!
//! Every time is that of a whole process, and the best of several runs that take turns with those
//! it is compared to.

mod support;

use std::io::Write;
use std::process::Command;
use std::time::Instant;

use support::{Outcome, peak_memory};

const RUNS: usize = 3;

/// At these sizes node takes about a second.
const PROGRAMS: [(&str, u64); 8] = [
    ("fib", 39),
    ("sieve", 250),
    ("orbit", 30_000_000),
    ("trees", 2_500),
    ("objects", 200_000_000),
    ("expr_modular", 300),
    ("expr_monolithic", 300),
    ("contexts", 37),
];

const SCRIPTS: [(&str, &str); 5] = [
    ("examples/lox/main.bow", "benches/lox/calls.lox"),
    ("examples/lox/main.bow", "benches/lox/closures.lox"),
    ("examples/lox/main.bow", "benches/lox/methods.lox"),
    ("examples/lox/main.bow", "benches/lox/trees.lox"),
    ("examples/typed_functional/main.bow", "benches/lang/calls.fun"),
];

fn command(program: &str, args: &[&str]) -> Command {
    let mut command = Command::new(program);
    command.current_dir(env!("CARGO_MANIFEST_DIR")).args(args);
    command
}

fn fbow(args: &[&str]) -> Command {
    command(env!("CARGO_BIN_EXE_fbow"), &[&["run"], args].concat())
}

/// The seconds that each command takes. They must all print the same.
fn race<const N: usize>(mut commands: [Command; N], runs: usize) -> Outcome<[f64; N]> {
    let (mut best, mut printed) = ([f64::MAX; N], None);
    for _ in 0..runs {
        for (command, best) in commands.iter_mut().zip(&mut best) {
            let (start, output) = (Instant::now(), command.output()?);
            *best = best.min(start.elapsed().as_secs_f64());
            if !output.status.success()
                || *printed.get_or_insert(output.stdout.clone()) != output.stdout
            {
                return Err(format!("{command:?} failed, or printed something else").into());
            }
        }
    }
    Ok(best)
}

/// Calls one member of a merge of `count` traits, on an object that the compiler cannot know.
fn merged_traits(count: usize) -> String {
    let traits: String = (0..count)
        .map(|i| format!("trait t{i} {{ m{i}(n: Int): Int = n + {} }}\n", i % 2))
        .collect();
    let (chain, last) =
        ((0..count).map(|i| format!("t{i}")).collect::<Vec<String>>().join(" || "), count - 1);
    format!(
        "{traits}var o = new {chain}\nfn run(n: Int): Int = if n == 500_000_000 {{ n }} else {{ run(o.m{last}(n)) }}\nprint(run(0))"
    )
}

fn main() -> Outcome<()> {
    let (mut out, mut times) = (std::io::stdout(), Vec::new());
    let path = |name: &str| format!("benches/programs/{name}.bow");
    writeln!(out, "| Program | Size | fbow | node | Ratio |\n|---|---|---|---|---|")?;
    for (name, size) in PROGRAMS.map(|(name, size)| (name, size.to_string())) {
        let [ours, theirs] = race(
            [
                fbow(&[&path(name), &size]),
                command("node", &["benches/programs/twins.mjs", name, &size]),
            ],
            RUNS,
        )?;
        writeln!(out, "| {name} | {size} | {ours:.2} s | {theirs:.2} s | {:.2} |", ours / theirs)?;
        times.push(ours / theirs);
    }
    let mean = times.iter().product::<f64>().powf(1.0 / times.len() as f64);
    writeln!(out, "| geometric mean | | | | {mean:.2} |\n\n| Measure | Result |\n|---|---|")?;

    let [modular, monolithic] =
        race(["expr_modular", "expr_monolithic"].map(|name| fbow(&[&path(name), "300"])), RUNS)?;
    writeln!(out, "| expr_modular against expr_monolithic | {:.2} × |", modular / monolithic)?;
    let [many, few] = race([200, 2].map(|count| fbow(&["-e", &merged_traits(count)])), RUNS)?;
    writeln!(out, "| a call on a merge of 200 traits, against one of 2 | {:.2} × |", many / few)?;
    for (name, size) in PROGRAMS.into_iter().filter(|(name, _)| ["objects", "orbit"].contains(name))
    {
        let [small, large] =
            [size, 10 * size].map(|size| peak_memory(fbow(&[&path(name), &size.to_string()])));
        writeln!(
            out,
            "| peak memory of {name}, and at ten times the size | {:.0} MiB, {:.0} MiB |",
            small?, large?
        )?;
    }
    let one_line = "import \"std/list\"; print(list.length([1]))";
    let [ours, theirs] =
        race([fbow(&["-e", one_line]), command("node", &["-e", "console.log('1')"])], 10 * RUNS)?;
    writeln!(
        out,
        "| one line that imports std/list, and node's start-up | {:.1} ms, {:.1} ms |",
        ours * 1e3,
        theirs * 1e3
    )?;
    for (interpreter, script) in SCRIPTS {
        let [time] = race([fbow(&[interpreter, script])], RUNS)?;
        writeln!(out, "| {script} | {time:.2} s |")?;
    }
    Ok(())
}
