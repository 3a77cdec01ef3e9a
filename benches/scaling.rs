//! How costs grow with the size of a program or of its work: `cargo bench --bench scaling`.
//!
//! Each program is checked or run at a tenth of its size and at its full size, as a whole process;
//! the best of five runs counts.

mod support;

use std::io::Write;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use support::{Outcome, peak_memory};

type Generator = fn(usize) -> String;

const CHECKED: [(&str, usize, Generator); 10] = [
    ("traits in one chain of merges", 2_000, merged_traits),
    ("operations merged under the same cases", 2_000, merged_operations),
    ("fields in a record", 10_000, wide_record),
    ("tags, with a clause and an arm each", 2_000, wide_union),
    ("items of `Int | Bool` in an argument", 50, wide_tuple),
    ("`let`s", 20_000, long_block),
    ("arms that test different fields", 500, arms_over_fields),
    ("or-patterns in one list pattern", 500, or_patterns),
    ("unions in an intersection", 2_000, intersected_unions),
    ("features, each a file with a kind and a piece of context", 600, features),
];

const RUN: [(&str, usize, Generator); 8] = [
    ("updates of a merged object", 20_000_000, updated_object),
    ("updates of an overloaded function", 20_000_000, updated_function),
    ("updates of a trait", 20_000_000, updated_trait),
    ("comparisons of a list of records with `[]`", 3_000_000, compared_with_empty),
    ("shares that fail", 2_000_000, failed_shares),
    ("objects whose `new` fails", 2_000_000, failed_objects),
    ("calls of `array.get` in one function", 30_000, many_calls),
    ("`if`s in one function, each with a way to fail", 10_000, many_branches),
];

fn each(n: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..n).map(item).collect::<Vec<String>>().join(separator)
}

/// Each trait requires a member of the one before it. There is a use for every four traits.
fn merged_traits(n: usize) -> String {
    let declared = each(n, "\n", |i| match i.checked_sub(1) {
        Some(before) => {
            format!("trait t{i} requires {{ m{before}: Int }} {{ m{i} = self.m{before} + 1 }}")
        }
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
    format!(
        "type Num[E] = {{ lit: Int -> E, add: (E, E) -> E }}\n{declared}\nlet o = new {chain}\n{uses}\n"
    )
}

/// A line `--- NAME` starts the file `NAME.bow`, which the text before the first may import.
fn features(n: usize) -> String {
    let imports = each(n, "\n", |i| format!("import \"./f{i}\" {{ f{i} }}"));
    let chain = each(n, " || ", |i| format!("f{i}"));
    let uses = each(n / 4, "\n", |i| format!("print(run(l, l.peel{i}(l.wrap{i}(l.nil))))"));
    let files = each(n, "\n", |i| {
        format!(
            "--- f{i}
            import \"./core\" {{ Context, Describe, Eval, Value }}
            type Value |= #k{i}(Value, Int)
            type Context &= {{ c{i}: Int }}
            pub trait f{i} requires Describe implements {{ wrap{i}: Eval -> Eval, peel{i}: Eval -> Eval }} {{
              wrap{i}(e).eval(c) = #k{i}(e.eval(c with {{ c{i} = c.c{i} + 1 }}), c.c{i})
              peel{i}(e).eval(c) = match e.eval(c) {{ #k{i}(v, _) => v, other => fail(self.describe(other)) }}
              describe(#k{i}(v: Value, n: Int)): String = self.describe(v) ++ show(n)
              start.c{i} = 0
            }}"
        )
    });
    format!(
        "import \"./core\" {{ core, run }}\n{imports}\nlet l = new core || {chain}\n{uses}\n{files}
--- core
        pub type Value = #nil | ...
        pub type Context = {{}} & ...
        pub type Eval = {{ eval: Context -> Value }}
        pub type Describe = {{ describe: Value -> String }}
        pub trait core {{ nil.eval(_: Context) = #nil, describe(#nil) = \"nil\" }}
        pub fn run(l: Describe & {{ start: Context }}, e: Eval) = l.describe(e.eval(l.start))"
    )
}

fn wide_record(n: usize) -> String {
    let (members, fields) =
        (each(n, ", ", |i| format!("f{i}: Int")), each(n, ", ", |i| format!("f{i} = {i}")));
    let uses = each(n / 20, "\n", |i| format!("print(r.f{})", i * 20));
    format!(
        "type R = {{ {members} }}\nlet r: R = {{ {fields} }}\nlet s: R = r with {{ f0 = 1 }}\n{uses}\n"
    )
}

fn wide_union(n: usize) -> String {
    let tags = each(n, " | ", |i| format!("#t{i}(Int)"));
    let (clauses, arms) = (
        each(n, "\n", |i| format!("fn f(#t{i}(n: Int)) = n")),
        each(n, "\n", |i| format!("#t{i}(n) => n")),
    );
    format!(
        "type U = {tags}\n{clauses}\nfn g(u: U) = match u {{\n{arms}\n}}\nlet u: U = #t0(1)\nprint(f(u) + g(u))\n"
    )
}

fn wide_tuple(n: usize) -> String {
    let rest = each(n - 1, ", ", |_| "_: Int | Bool".to_owned());
    let argument = each(n, ", ", |_| "x".to_owned());
    format!(
        "fn f({rest}, _: Int) = 1\nfn f({rest}, _: Bool) = 2\nlet x: Int | Bool = 1\nprint(f({argument}))\n"
    )
}

fn long_block(n: usize) -> String {
    format!("let x0 = 0\n{}\n", each(n, "\n", |i| format!("let x{} = x{i} + 1", i + 1)))
}

fn arms_over_fields(n: usize) -> String {
    let members = each(n, ", ", |i| format!("f{i}: Bool, g{i}: Bool"));
    let arms = each(n, "\n", |i| format!("{{ f{i} = true, g{i} = true }} => {i}"));
    format!("fn f(r: {{ {members} }}): Int = match r {{\n{arms}\n_ => -1\n}}\n")
}

fn or_patterns(n: usize) -> String {
    let items = each(n, ", ", |i| format!("{i} | -{}", i + 1));
    format!("fn f(xs: List[Int]): Int = match xs {{ [{items}] => 1, _ => 0 }}\n")
}

fn intersected_unions(n: usize) -> String {
    format!("let x: {} = #z\nprint(x)\n", each(n, " & ", |i| format!("(#t{i} | #z)")))
}

/// `step`, which gives 1, `n` times.
fn repeated(n: usize, start: &str, step: &str) -> String {
    format!("{start}\nvar i = 0\nwhile i < {n} {{ i := i + {{ {step} }} }}\n")
}

fn updated_object(n: usize) -> String {
    let start = "var o = new trait { pos = { x = 0 } } || trait { pos = { y = 1 }, ticks = 0 }";
    repeated(n, start, "o := o with { pos = { x = i } }; o := o with { ticks = i }; o.pos.y")
}

fn updated_function(n: usize) -> String {
    repeated(
        n,
        "var f = (fn(_: Int) => 0) || (fn(_: String) => 1)",
        "f := f with fn(_: Int) => i; f(\"a\")",
    )
}

fn updated_trait(n: usize) -> String {
    repeated(
        n,
        "var t = trait { a: Int = 1, b: Int = 1 }",
        "t := t with trait { a: Int = i }; (new t).b",
    )
}

fn compared_with_empty(n: usize) -> String {
    format!(
        "import \"std/list\"\nvar xs = list.init({n}, fn(i) => {{ id = i }})\nwhile xs != [] {{ xs := list.drop(xs, 1) }}\n"
    )
}

fn failed_shares(n: usize) -> String {
    let start = "fn a(k: Int) = { a = 1 / k }\nfn b(_: Int) = { b = 1 }";
    repeated(n, start, "attempt(fn() => { let v = (a || b)(0); v.a }); 1")
}

fn failed_objects(n: usize) -> String {
    let start =
        "var last: Top = ()\ntrait t { let ready = { last := self; fail(\"no\") }, n: Int = 1 }";
    repeated(n, start, "attempt(fn() => new t); 1")
}

fn in_one_function(body: String) -> String {
    format!(
        "import \"std/array\"\nfn f(a: Array[Int]): Int = {{\nvar t = 0\n{body}\nt\n}}\nf(array.make(10, 1))\n"
    )
}

fn many_calls(n: usize) -> String {
    in_one_function(each(n, "\n", |i| format!("t := t + array.get(a, {})", i % 10)))
}

fn many_branches(n: usize) -> String {
    in_one_function(each(n, "\n", |i| {
        format!("let x{i} = t + {i}\nif x{i} < 0 {{ fail(show(x{i})) }}")
    }))
}

/// `fbow VERB` on `text`.
fn fbow(verb: &str, text: &str) -> Outcome<Command> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let path = folder.join("generated.bow");
    let mut files = text.split("\n--- ");
    std::fs::write(&path, files.next().unwrap_or_default())?;
    for (name, module) in files.filter_map(|file| file.split_once('\n')) {
        std::fs::write(folder.join(format!("{name}.bow")), module)?;
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_fbow"));
    command.arg(verb).arg(path);
    Ok(command)
}

fn seconds(mut command: Command) -> Outcome<f64> {
    let mut best = f64::MAX;
    for _ in 0..5 {
        let start = Instant::now();
        if !command.status()?.success() {
            return Err(format!("{command:?} failed").into());
        }
        best = best.min(start.elapsed().as_secs_f64());
    }
    Ok(best)
}

/// The first cells of a program's row.
fn times(verb: &str, (name, size, generate): (&str, usize, Generator)) -> Outcome<String> {
    let small = seconds(fbow(verb, &generate(size / 10))?)?;
    let full = seconds(fbow(verb, &generate(size))?)?;
    let name = name.replace('|', "\\|");
    Ok(format!(
        "| {size} {name} | {:.0} ms | {:.0} ms | {:.1}× |",
        small * 1e3,
        full * 1e3,
        full / small
    ))
}

fn main() -> Outcome<()> {
    let mut out = std::io::stdout();
    writeln!(out, "| Checking | A tenth of the size | Full size | Growth |\n|---|---|---|---|")?;
    for program in CHECKED {
        writeln!(out, "{}", times("check", program)?)?;
    }
    writeln!(
        out,
        "\n| Running | A tenth of the size | Full size | Growth | Peak memory |\n|---|---|---|---|---|"
    )?;
    for program @ (_, size, generate) in RUN {
        let small = peak_memory(fbow("run", &generate(size / 10))?)?;
        let full = peak_memory(fbow("run", &generate(size))?)?;
        writeln!(out, "{} {small:.0} MiB, {full:.0} MiB |", times("run", program)?)?;
    }
    Ok(())
}
