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

/// A program, and a size at which node takes from a third of a second to a second.
type Workload = (&'static str, u64);

/// The programs that the engine was tuned on. One file holds all their twins.
const PROGRAMS: [Workload; 8] = [
    ("fib", 39),
    ("sieve", 250),
    ("orbit", 30_000_000),
    ("trees", 2_500),
    ("objects", 200_000_000),
    ("expr_modular", 300),
    ("expr_monolithic", 300),
    ("contexts", 37),
];

/// Programs that it was not tuned on. Each has its twin beside it.
const WIDER: [Workload; 6] = [
    ("bigheap", 150_000),
    ("interp_map", 300),
    ("json", 20),
    ("nbody", 2_500_000),
    ("queens", 150),
    ("wordfreq", 25),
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

fn node(args: &[&str]) -> Command {
    command("node", args)
}

fn program(name: &str, size: u64) -> Command {
    fbow(&[&format!("benches/programs/{name}.bow"), &size.to_string()])
}

/// The seconds that each command takes. They must all print the same.
fn race<const N: usize>(mut commands: [Command; N], runs: usize) -> Outcome<[f64; N]> {
    let mut best = [f64::MAX; N];
    let mut first_output = None;
    for _ in 0..runs {
        for (command, best) in commands.iter_mut().zip(&mut best) {
            let start = Instant::now();
            let output = command.output()?;
            *best = best.min(start.elapsed().as_secs_f64());
            let expected = first_output.get_or_insert_with(|| output.stdout.clone());
            if !output.status.success() || output.stdout != *expected {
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
    let names: Vec<String> = (0..count).map(|i| format!("t{i}")).collect();
    let chain = names.join(" || ");
    let last = count - 1;
    format!(
        "{traits}var o = new {chain}\n\
         fn run(n: Int): Int = if n == 500_000_000 {{ n }} else {{ run(o.m{last}(n)) }}\n\
         print(run(0))"
    )
}

/// A table of the `workloads`. `twins` gives the commands of one, for fbow and for node.
fn against_node(
    out: &mut impl Write,
    workloads: &[Workload],
    twins: impl Fn(&str, u64) -> [Command; 2],
) -> Outcome<()> {
    writeln!(out, "| Program | Size | fbow | node | Ratio |\n|---|---|---|---|---|")?;
    let mut product = 1.0;
    for &(name, size) in workloads {
        let [ours, theirs] = race(twins(name, size), RUNS)?;
        let ratio = ours / theirs;
        writeln!(out, "| {name} | {size} | {ours:.2} s | {theirs:.2} s | {ratio:.2} |")?;
        product *= ratio;
    }
    let mean = product.powf(1.0 / workloads.len() as f64);
    writeln!(out, "| geometric mean | | | | {mean:.2} |\n")?;
    Ok(())
}

/// `kinds.bow`, with its open types closed by hand and its size written in.
fn closed_kinds(size: u64) -> Outcome<String> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/programs/kinds.bow");
    let source = std::fs::read_to_string(path)?;
    let added = |start: &str, operator: &str| -> String {
        let parts = source.lines().filter_map(|line| line.strip_prefix(start));
        parts.map(|part| format!(" {operator} {part}")).collect()
    };
    let mut lines: Vec<&str> = source.lines().collect();
    lines.retain(|line| !line.contains(" |= ") && !line.contains(" &= "));
    Ok(lines
        .join("\n")
        .replace(" | ...", &added("type Value |= ", "|"))
        .replace(" & ...", &added("type Context &= ", "&"))
        .replace("import \"./size\" { size }", &format!("let size = {size}")))
}

fn other_measures(out: &mut impl Write) -> Outcome<()> {
    writeln!(out, "| Measure | Result |\n|---|---|")?;
    let [many, few] = race([200, 2].map(|count| fbow(&["-e", &merged_traits(count)])), RUNS)?;
    writeln!(out, "| a call on a merge of 200 traits, against one of 2 | {:.2} × |", many / few)?;

    let size = 1_000;
    let [open, closed] =
        race([program("kinds", size), fbow(&["-e", &closed_kinds(size)?])], 3 * RUNS)?;
    let measure = "an interpreter over open types, against the same over closed ones";
    writeln!(out, "| {measure} | {:.2} × |", open / closed)?;

    for (name, size) in PROGRAMS {
        if matches!(name, "objects" | "orbit") {
            let small = peak_memory(program(name, size))?;
            let large = peak_memory(program(name, 10 * size))?;
            let measure = format!("peak memory of {name}, and at ten times the size");
            writeln!(out, "| {measure} | {small:.0} MiB, {large:.0} MiB |")?;
        }
    }

    let one_line = fbow(&["-e", "import \"std/list\"; print(list.length([1]))"]);
    let seconds = race([one_line, node(&["-e", "console.log('1')"])], 10 * RUNS)?;
    let [ours, theirs] = seconds.map(|seconds| seconds * 1e3);
    let measure = "one line that imports std/list, and node's start-up";
    writeln!(out, "| {measure} | {ours:.1} ms, {theirs:.1} ms |")?;

    for (interpreter, script) in SCRIPTS {
        let [time] = race([fbow(&[interpreter, script])], RUNS)?;
        writeln!(out, "| {script} | {time:.2} s |")?;
    }
    Ok(())
}

fn main() -> Outcome<()> {
    let mut out = std::io::stdout();
    against_node(&mut out, &PROGRAMS, |name, size| {
        [program(name, size), node(&["benches/programs/twins.mjs", name, &size.to_string()])]
    })?;
    against_node(&mut out, &WIDER, |name, size| {
        let size = size.to_string();
        let ours = fbow(&[&format!("benches/wider/{name}.bow"), &size]);
        let theirs = node(&[&format!("benches/wider/{name}.mjs"), &size]);
        [ours, theirs]
    })?;
    other_measures(&mut out)
}
