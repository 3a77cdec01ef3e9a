//! How checking time grows with wide programs: `cargo bench --bench scaling`.
//!
//! Each program is checked at a tenth of its size and at its full size, as a whole process; the best of five runs counts.

use std::error::Error;
use std::io::Write;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

type Generator = fn(usize) -> String;

const PROGRAMS: [(&str, usize, Generator); 6] = [
    ("traits in one chain of merges", 2_000, merged_traits),
    ("operations merged under the same cases", 2_000, merged_operations),
    ("fields in a record", 10_000, wide_record),
    ("tags, with a clause and an arm each", 2_000, wide_union),
    ("items of `Int | Bool` in an argument", 50, wide_tuple),
    ("`let`s", 20_000, long_block),
];

fn each(n: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..n).map(item).collect::<Vec<String>>().join(separator)
}

/// Each trait requires a member of the one before it. There is a use for every four traits.
fn merged_traits(n: usize) -> String {
    let declared = each(n, "\n", |i| match i.checked_sub(1) {
        Some(before) => format!("trait t{i} requires {{ m{before}: Int }} {{ m{i} = self.m{before} + 1 }}"),
        None => "trait t0 { m0 = 0 }".to_owned(),
    });
    let uses = each(n / 4, "\n", |i| format!("print(o.m{})", i * 4));
    format!("{declared}\nlet o = new {}\n{uses}\n", each(n, " || ", |i| format!("t{i}")))
}

fn merged_operations(n: usize) -> String {
    let declared = each(n, "\n", |i| {
        let clauses = format!("lit(n).op{i} = n, add(l, r).op{i} = l.op{i} + r.op{i}");
        format!("trait t{i} implements Num[{{ op{i}: Int }}] {{ {clauses} }}")
    });
    let uses = each(n / 4, "\n", |i| format!("print(o.add(o.lit({i}), o.lit(1)).op{})", i * 4));
    let chain = each(n, " || ", |i| format!("t{i}"));
    format!("type Num[E] = {{ lit: Int -> E, add: (E, E) -> E }}\n{declared}\nlet o = new {chain}\n{uses}\n")
}

fn wide_record(n: usize) -> String {
    let (members, fields) = (each(n, ", ", |i| format!("f{i}: Int")), each(n, ", ", |i| format!("f{i} = {i}")));
    let uses = each(n / 20, "\n", |i| format!("print(r.f{})", i * 20));
    format!("type R = {{ {members} }}\nlet r: R = {{ {fields} }}\nlet s: R = r with {{ f0 = 1 }}\n{uses}\n")
}

fn wide_union(n: usize) -> String {
    let tags = each(n, " | ", |i| format!("#t{i}(Int)"));
    let (clauses, arms) =
        (each(n, "\n", |i| format!("fn f(#t{i}(n: Int)) = n")), each(n, "\n", |i| format!("#t{i}(n) => n")));
    format!("type U = {tags}\n{clauses}\nfn g(u: U) = match u {{\n{arms}\n}}\nlet u: U = #t0(1)\nprint(f(u) + g(u))\n")
}

fn wide_tuple(n: usize) -> String {
    let rest = each(n - 1, ", ", |_| "_: Int | Bool".to_owned());
    let argument = each(n, ", ", |_| "x".to_owned());
    format!("fn f({rest}, _: Int) = 1\nfn f({rest}, _: Bool) = 2\nlet x: Int | Bool = 1\nprint(f({argument}))\n")
}

fn long_block(n: usize) -> String {
    format!("let x0 = 0\n{}\n", each(n, "\n", |i| format!("let x{} = x{i} + 1", i + 1)))
}

fn time_check(path: &Path, text: &str) -> Result<Duration, Box<dyn Error>> {
    std::fs::write(path, text)?;
    let mut best = Duration::MAX;
    for _ in 0..5 {
        let start = Instant::now();
        if !Command::new(env!("CARGO_BIN_EXE_fbow")).arg("check").arg(path).status()?.success() {
            return Err("a generated program was refused".into());
        }
        best = best.min(start.elapsed());
    }
    Ok(best)
}

fn main() -> Result<(), Box<dyn Error>> {
    let (path, mut out) = (Path::new(env!("CARGO_TARGET_TMPDIR")).join("generated.bow"), std::io::stdout());
    writeln!(out, "| Program | A tenth of the size | Full size | Growth |\n|---|---|---|---|")?;
    for (name, size, generate) in PROGRAMS {
        let [small, full] = [time_check(&path, &generate(size / 10))?, time_check(&path, &generate(size))?]
            .map(|time| time.as_secs_f64());
        writeln!(
            out,
            "| {size} {} | {:.0} ms | {:.0} ms | {:.1}× |",
            name.replace('|', "\\|"),
            small * 1e3,
            full * 1e3,
            full / small
        )?;
    }
    Ok(())
}
