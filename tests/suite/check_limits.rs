//! A program that is too much to check is told which limit it passes, in few words.

use crate::support::{Run, check_all, each, fbow, folder};

/// Each program is checked with this status, and its messages are short and have its text.
fn check(status: i32, programs: &[(String, &str)]) {
    check_all(programs, |(program, expected)| {
        let Run { status: found, stderr, .. } =
            fbow(folder(&[("a.bow", program)]).path(), &["check", "a.bow"], "");
        let is_right = found == status && stderr.contains(expected) && stderr.len() < 2_000;
        is_right
            .then_some(())
            .ok_or_else(|| format!("status {found}: {program:.200}\n{stderr:.500}"))
    });
}

/// Two families of aliases, `T` and `U`, in which each is `step` of the one before.
fn doubling(step: &str) -> String {
    let family = |name: &str| {
        let steps = each(60, "\n", |n| {
            format!("type {name}{} = {}", n + 1, step.replace('@', &format!("{name}{n}")))
        });
        format!("type {name}0 = Int\n{steps}\n")
    };
    family("T") + &family("U")
}

const NESTINGS: [[&str; 4]; 13] = [
    ["", "(", "1", ")"],
    ["", "[", "1", "]"],
    ["", "{ a = ", "1", " }"],
    ["", "\"${", "1", "}\""],
    ["", "if true { ", "()", " }"],
    ["", "fn(x: Int) => ", "1", ""],
    ["", "match ", "1", " { x => x }"],
    ["", "not ", "true", ""],
    ["", "- ", "1", ""],
    ["var x = ()\n", "x := ", "()", ""],
    ["type T = ", "List[", "Int", "]"],
    ["type T = ", "Int -> ", "Int", ""],
    ["type T = ", "[A] -> ", "Int", ""],
];

#[test]
fn phrases_nest_up_to_a_limit() {
    let nested = |depth: usize, expected: &'static str| {
        NESTINGS.map(|[start, open, core, close]| {
            ([start, &open.repeat(depth), core, &close.repeat(depth)].concat(), expected)
        })
    };
    check(0, &nested(1_990, ""));
    check(1, &nested(200_000, "error[limit]: this nests deeper than the limit of 2000"));
}

#[test]
fn a_long_chain_of_short_phrases_is_not_deep() {
    let chain = |item: &str, operator: &str| (vec![item; 3_000].join(operator), "");
    check(
        0,
        &[
            chain("if true { 1 } else { -1 }", " - "),
            chain("not true", " and "),
            chain("trait {}", " || "),
        ],
    );
}

#[test]
fn a_file_has_a_limit_on_bytes_tokens_and_names() {
    let programs = [
        (" ".repeat((16 << 20) + 1), "error[limit]: `a.bow` is larger than the limit of 16 MiB"),
        (
            "1\n".repeat(1_500_001),
            "error[limit]: this file is longer than the limit of 3 million tokens",
        ),
        (
            format!("\"${{{}}}\"", "é".repeat(1_001)),
            "error[limit]: this name is longer than the limit of 1000",
        ),
    ];
    check(1, &programs);
    check(0, &[(format!("let {} = 1", "é".repeat(1_000)), "")]);
}

#[test]
fn only_the_first_problems_are_reported() {
    check_all(&["let = 1", "?", ")", "\"\\q\"", "import \"./absent\"", "absent"], |line| {
        let folder = folder(&[("a.bow", &format!("{line}\n").repeat(5_000))]);
        let Run { stderr, .. } =
            fbow(folder.path(), &["check", "--message-format=short", "a.bow"], "");
        let is_right = stderr.lines().count() == 100 && stderr.starts_with("a.bow:1:");
        is_right.then_some(()).ok_or_else(|| format!("{line}: {stderr:.300}"))
    });
}

#[test]
fn aliases_that_double_sixty_times_are_compared_and_named() {
    let steps = ["(@, @)", "{ a: @, b: @ }", "@ -> @", "#l(@) | #r(@)"];
    check(0, &steps.map(|step| (doubling(step) + "fn f(x: T60): U60 = x", "")));
    check(
        1,
        &steps
            .map(|step| (doubling(step) + "fn f(x: T60): Int = x", "expected `Int`, found `T60`")),
    );
    let records = doubling("{ a: @, b: @ }").replace("U0 = Int", "U0 = Char");
    check(0, &[(records + "fn f(x: T60, y: U60) = [x, y]", "")]);
    let pairs = each(60, "\n", |n| format!("let x{} = (x{n}, x{n})", n + 1));
    check(1, &[(format!("let x0 = 1\n{pairs}\nlet y: Int = x60"), "…")]);
}

#[test]
fn work_that_explodes_stops_at_the_limit() {
    // Thirteen pigeons do not fit twelve holes, so the match is exhaustive, but no search sees that
    // quickly.
    let pigeons =
        each(13, ", ", |n| format!("p{n}: {}", each(12, " | ", |hole| format!("#h{hole}"))));
    let sharing = |a: usize, b: usize| {
        each(12, "", |hole| format!("{{ p{a} = #h{hole}, p{b} = #h{hole} }} => 1\n"))
    };
    let arms = each(13, "", |a| each(a, "", |b| sharing(a, b)));
    let folds = ["list.fold([1], [], fn(a, n) => [n] ++ ".repeat(30), ")".repeat(30)].join("a");
    let programs = [
        format!("fn f(x: {{ {pigeons} }}) = match x {{\n{arms}}}"),
        format!("import \"std/list\"\n{folds}"),
        // The limit is passed in the last step of the program, with nothing after it to notice.
        doubling("#l(@) | #r(@)") + "fn f(x: T60, y: U59) = [x, y]",
    ];
    check(
        1,
        &programs.map(|program| {
            (program, "error[limit]: checking this takes more work than the limit of 2")
        }),
    );
}

#[test]
fn types_that_explode_stop_at_the_limit() {
    let squares = each(60, "\n", |n| format!("type D{}[A] = D{n}[D{n}[A]]", n + 1));
    let program =
        format!("type D0[A] = {{ a: A, b: A }}\n{squares}\nfn f(x: D60[Int]): D60[Top] = x");
    // A longer file is allowed more of both, and then room runs out before steps do.
    check(
        1,
        &[(
            program + &" ".repeat(300_000),
            "error[limit]: the types here are larger than the limit of 669 MiB",
        )],
    );
}

#[test]
fn products_that_explode_stop_at_a_limit() {
    // Each union asks about a position of its own, so no alternative of the intersection is empty.
    let row = |position: usize, tag: usize| {
        each(6, ", ", |n| if n == position { format!("#t{tag}") } else { "Top".into() })
    };
    let union = |position: usize| each(60, " | ", |tag| format!("({})", row(position, tag)));
    let programs = [
        format!("fn f(x: {}) = x", each(6, " & ", |position| format!("({})", union(position)))),
        doubling("([A] -> @) & ([A * Top] -> @)") + "fn f(x: T60) = x(1)",
        doubling("(Int -> @) & (String -> @)").replace("T0 = Int", "T0 = { x: Int }")
            + "trait t implements { m: T60 } { _.x = 1 }",
    ];
    check(1, &programs.map(|program| (program, "error[limit]")));
}

#[test]
fn the_repl_keeps_no_answer_from_an_input_that_passed_a_limit() {
    let input =
        doubling("#l(@) | #r(@)") + "fn f(x: T60, y: U59) = [x, y]\nfn g(x: T60): U59 = x\n";
    let Run { stderr, .. } = fbow(".".as_ref(), &["repl"], &input);
    assert_eq!(stderr.matches("error[").count(), 2, "{stderr}");
}
