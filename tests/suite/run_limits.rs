//! Long programs and deep values run, and a program that passes a limit is told so.

use crate::support::{Engine, Run, check_all, command, each, folder};

const IMPORTS: &str =
    "import \"std/array\"\nimport \"std/io\"\nimport \"std/list\"\nimport \"std/string\"\n";

fn run(engine: Engine, flags: &[&str], program: &str) -> Run {
    let folder = folder(&[("main.bow", &format!("{IMPORTS}{program}"))]);
    engine.fbow(folder.path(), &[&["run", "--message-format=short"], flags, &["main.bow"]].concat())
}

/// Each program, on both engines, ends with `status` and has its text in what it writes.
fn check(flags: &[&str], status: i32, programs: &[(impl AsRef<str> + Sync, &str)]) {
    let runs = programs
        .iter()
        .flat_map(|program| [Engine::Native, Engine::Reference].map(|engine| (engine, program)));
    check_all(&Vec::from_iter(runs), |(engine, (program, expected))| {
        let Run { status: found, stdout, stderr } = run(*engine, flags, program.as_ref());
        let text = stdout + &stderr;
        let complaint =
            || format!("{engine:?}, status {found}: {:.200}\n{text:.500}", program.as_ref());
        (found == status && text.contains(expected)).then_some(()).ok_or_else(complaint)
    });
}

#[test]
fn long_programs_run() {
    let applied =
        |body: String| format!("fn f(x: Int) = {body}\nprint(f(999 + list.length(io.args())))");
    let items = each(10_000, ", ", |_| "{ count := count + x; count }".to_owned());
    let lets = each(20_000, "\n", |n| format!("let x{} = x{n} + x", n + 1));
    let branching =
        each(5_000, "\n", |n| format!("let x{} = if x > 0 {{ x{n} + 1 }} else {{ 0 }}", n + 1));
    let tagged = each(20_000, "\n", |n| format!("let x{} = #t(x{n})", n + 1));
    let tags = each(700, " | ", |n| format!("#t{n}"));
    let all_tags = tags.replace(" |", ",");
    let arms = each(700, ", ", |n| format!("#t{n} => {n}"));
    let programs = [
        (format!("print(list.length([{}]))", each(100_000, ", ", |n| n.to_string())), "100000\n"),
        (
            applied(format!(
                "{{ var count = 0; [{items}] == list.init(10000, fn(n) => (n + 1) * x) }}"
            )),
            "true\n",
        ),
        (applied(each(10_000, " + ", |_| "x".to_owned())), "9990000\n"),
        (
            applied(format!("{{ let x0 = 0; fn late() = x0\n{lets}\nx20000 + late() }}")),
            "19980000\n",
        ),
        (applied(format!("{{ let x0 = 0\n{branching}\nx5000 }}")), "5000\n"),
        (format!("let x0 = {{ a = 1 }}\n{tagged}\nprint(string.length(show(x20000)))"), "80009\n"),
        (
            format!(
                "fn f(t: {tags}) = match t {{ {arms} }}\nprint(list.map([{all_tags}], f) == list.range(0, 700))"
            ),
            "true\n",
        ),
        (
            applied(
                each(1_000, " else ", |n| format!("if x == {n} {{ {} }}", 2 * n)) + " else { 0 }",
            ),
            "1998\n",
        ),
    ];
    check(&[], 0, &programs);
}

#[test]
fn many_values_can_be_live_at_once() {
    let lets = each(1_500, "\n", |n| {
        format!(
            "let s{n} = show(x + {n}); let b{n} = x > {n}; var i{n} = x * 9000000000000000; var f{n} = 1e300"
        )
    });
    let changes =
        each(1_500, "\n", |n| format!("if b{n} {{ i{n} := i{n} + 1; f{n} := f{n} * 2.0 }}"));
    let all = each(1_500, ", ", |n| format!("(s{n}, i{n}, f{n})"));
    let expected = "fn(n) => (show(x + n), x * 9000000000000000 + (if x > n { 2 } else { 0 }), if x > n { 4e300 } else { 1e300 })";
    let body = format!(
        "{lets}\nfor _ in [1, 2] {{\n{changes}\n}}\n[{all}] == list.init(1500, {expected})"
    );
    check(
        &[],
        0,
        &[(
            format!("fn f(x: Int) = {{\n{body}\n}}\nprint(f(999 + list.length(io.args())))"),
            "true\n",
        )],
    );
}

#[test]
fn a_long_run_of_frames_is_sent() {
    let stream = "type S = { t: S, h: Int }\nfn s(n: Int).t: S = s(n + 1)\nfn s(n: Int).h: Int = n";
    check(&[], 0, &[(format!("{stream}\nprint(s(0){}.h)", ".t".repeat(20_000)), "20000\n")]);
}

#[cfg(native)]
#[test]
fn a_statement_too_long_to_compile_meets_a_limit() {
    let program = format!("var x = 1\nprint(x{})", " + x".repeat(51_000));
    let refused = run(Engine::Native, &[], &program);
    assert!(
        refused.status == 3 && refused.stderr.contains("the native engine's limit"),
        "{}",
        refused.stderr
    );
}

#[test]
fn deep_values_are_compared_shown_and_dropped() {
    let program = |ty: &str, empty: &str, step: &str, depth: usize| {
        format!(
            "type T = {ty}\nfn make(n: Int, t: T): T = if n == 0 {{ t }} else {{ make(n - 1, {step}) }}\n\
             {{ let a = make({depth}, {empty}); print((make(1, a) > a, string.length(show(a)))) }}"
        )
    };
    let programs = [
        (program("#a | #b(T, ())", "#a", "#b(t, ())", 1_000_000), "(true, 8000002)\n"),
        (program("List[T]", "[]", "[t]", 100_000), "(true, 200002)\n"),
        (program("#a | #b({ t: T })", "#a", "#b({ t = t })", 100_000), "(true, 1200002)\n"),
    ];
    check(&[], 0, &programs);
}

#[test]
fn every_way_to_fill_the_heap_stops_at_the_limit() {
    let doubled = |first: &str, times: usize| {
        format!("var x = {first}\nfor _ in list.range(0, {times}) {{ x := x ++ x }}\n")
    };
    let programs = [
        "type T = #nil | #cons(Int, T)\nvar t: T = #nil\nwhile true { t := #cons(1, t) }".to_owned(),
        "var f = fn() => 0\nwhile true { let g = f; f := fn() => 1 + g() }".to_owned(),
        "attempt(fn() => array.make(200000000, 0))".to_owned(),
        "var all: List[Array[Int]] = []\nwhile true { all := all ++ [array.make(10000, 0)] }".to_owned(),
        "type T = #a | #b(T, T)\nvar t: T = #a\nfor _ in list.range(0, 60) { t := #b(t, t) }\nprint(t)".to_owned(),
        doubled("\"a\"", 60),
        doubled("\"ab\"", 20) + "string.chars(x)",
        doubled("\"ab\"", 20) + "string.split(x, \"\")",
        doubled("[\"a string of some length\"]", 22) + "string.join(x, \"\")",
        doubled("[1]", 22) + "list.sort(x)",
        doubled("[1]", 22) + "array.from_list(x)",
        doubled("[{ a = 1 }]", 22) + "print(x)",
    ];
    let message = "error[runtime]: out of memory: the heap is larger than the limit of 8 MiB";
    check(&["--max-heap=8M"], 3, &programs.map(|program| (program, message)));
}

#[test]
fn a_length_past_the_limit_fails_at_once() {
    let programs = [
        "array.make(1000000000000, 0)",
        "list.range(0, 1000000000000)",
        "string.repeat(\"a\", 1000000000000)",
    ];
    check(&[], 3, &programs.map(|program| (program, "length 1000000000000 is outside the limits")));
}

#[test]
fn a_type_that_explodes_only_once_it_is_instantiated_meets_a_limit() {
    const WIDTH: usize = 30;
    let tuple = |tag: &str, at: usize| {
        format!("({})", each(WIDTH, ", ", |n| if n == at { tag } else { "Top" }.into()))
    };
    let params = each(WIDTH, ", ", |n| format!("A{n}: Data"));
    let all = each(WIDTH, " & ", |n| format!("A{n}"));
    let arguments = each(WIDTH, ", ", |n| format!("{} | {}", tuple("#a", n), tuple("#b", n)));
    let program = format!("fn f[{params}]() = show(([] : List[{all}]))\nprint(f[{arguments}]())");
    check(&[], 3, &[(program, "the types that generic code has made are larger than the limit")]);
}

#[test]
fn garbage_does_not_count_against_the_heap() {
    let program = "for _ in list.range(0, 200) { array.make(100000, 0) }\nprint(\"done\")";
    check(&["--max-heap=8M"], 0, &[(program, "done\n")]);
}

#[cfg(unix)]
#[test]
fn an_endless_file_is_not_read_to_its_end() {
    check(
        &["--max-heap=8M"],
        0,
        &[("print(io.read_file(\"/dev/zero\"))", "longer than the limit of 8 MiB")],
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_cap_on_address_space_lowers_the_limits() {
    let programs = [
        ("while true { all := all ++ [array.make(1000000, 0)] }", "out of memory"),
        ("fn f(n: Int): Int = 1 + f(n + 1)\nf(0)", "the limit"),
    ];
    let engines: &[&str] = if cfg!(native) { &["native", "reference"] } else { &["reference"] };
    for (engine, (program, message)) in engines.iter().flat_map(|&e| programs.map(|p| (e, p))) {
        let program = format!("{IMPORTS}var all: List[Array[Int]] = []\n{program}");
        let script = ["-c", "ulimit -v 600000; exec \"$@\"", "sh", env!("CARGO_BIN_EXE_fbow")];
        let mut shell = std::process::Command::new("sh");
        let output =
            shell.args(script).args(["run", "--engine", engine, "-e", &program]).output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(3) && stderr.contains(message), "{engine}: {stderr}");
    }
}

#[test]
fn a_program_that_runs_out_of_time_stops() {
    let message = "error[runtime]: out of time: the program ran longer than the limit of 0.2 s";
    check(&["--timeout=0.2"], 3, &[("while true {}", message)]);
    check(&["--timeout=1e9"], 0, &[("print(1)", "1\n")]);
}

#[test]
fn neither_a_silent_writer_nor_a_stalled_reader_holds_up_the_timeout() {
    for program in ["import \"std/io\"\nio.read_line()", "while true { print(1) }"] {
        let mut child =
            command(".".as_ref(), &["run", "--timeout=0.2", "-e", program]).spawn().unwrap();
        let _input = child.stdin.take();
        assert_eq!(child.wait().unwrap().code(), Some(3), "{program}");
    }
}

#[test]
fn a_limit_that_makes_no_sense_is_wrong_usage() {
    for flag in
        ["--max-heap=64", "--max-heap=lots", "--timeout=0", "--timeout=nan", "--timeout=1e99"]
    {
        let run = run(Engine::Native, &[flag], "");
        assert!(run.status == 2 && run.stderr.contains("such as"), "{flag}: {}", run.stderr);
    }
}
