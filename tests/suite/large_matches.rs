//! Matches whose decision trees would be exponential. They are accepted within the checker's limit,
//! and behave as small ones do.

use fastrand::Rng;

use crate::support::{Engine, Run, check_all, each, folder};

fn run(engine: Engine, program: &str) -> Run {
    engine.fbow(folder(&[("main.bow", program)]).path(), &["run", "main.bow"])
}

/// Each program prints its text and draws no message.
fn expect(programs: &[(String, &str)]) {
    check_all(programs, |(program, printed)| {
        let runs = [Engine::Reference, Engine::Native].map(|engine| run(engine, program));
        match runs.iter().find(|run| !run.stderr.is_empty() || run.stdout.trim_end() != *printed) {
            Some(run) => Err(format!("{}…\ngives {}{}", &program[..200], run.stdout, run.stderr)),
            None => Ok(()),
        }
    });
}

/// `fn f`, with an arm for each pair of fields, and a `row` that fits the last of them.
fn rules(count: usize, ending: &str) -> String {
    let fields = each(count, ", ", |n| format!("f{n}: Bool, g{n}: Bool"));
    let arms = each(count, "\n", |n| format!("{{ f{n} = true, g{n} = true }} => {n}"));
    let row = each(count, ", ", |n| format!("f{n} = true, g{n} = {}", n == count - 1));
    format!(
        "fn f(r: {{ {fields}, x: Option[Int] }}) = match r {{\n{arms}\n{ending}\n}}\nlet row = {{ {row}, x = #none }}\n"
    )
}

/// A tuple pattern of `width` wildcards, but for `tests`.
fn sparse(width: usize, tests: &[(usize, &str)]) -> String {
    let item = |position| {
        tests.iter().find(|(at, _)| *at == position).map_or("_", |(_, test)| test).to_owned()
    };
    format!("({})", each(width, ", ", item))
}

#[test]
fn hundreds_of_arms_may_test_different_parts() {
    let pairs =
        each(40, "\n", |n| format!("{} => {n}", sparse(80, &[(n, "true"), (n + 40, "true")])));
    let (booleans, truths) =
        (["Bool"; 80].join(", "), each(80, ", ", |n| (n % 40 == 39).to_string()));
    let tags = each(150, " | ", |n| format!("#t{n}"));
    let guarded = each(150, "\n", |n| {
        format!("(#t{n}, _) if k == {n} => {n}\n(_, #t{n}) if k == -{n} => -{n}")
    });
    expect(&[
        (rules(300, "_ => -1") + "print(f(row))", "299"),
        (
            rules(300, "{ x = #none } => -1, { x } => { let #some(n) = x; n }") + "print(f(row))",
            "299",
        ),
        (
            format!(
                "fn f(t: ({booleans})) = match t {{\n{pairs}\nother => -1 }}\nprint(f({truths}))"
            ),
            "39",
        ),
        (
            format!(
                "type T = {tags}\nfn f(p: (T, T), k: Int) = match p {{\n{guarded}\n_ => 0 }}\nprint(f((#t1, #t99), -99))"
            ),
            "-99",
        ),
    ]);
}

#[test]
fn a_tuple_narrows_to_the_combinations_that_are_left() {
    let ending = "{ x = (true, true) | (false, false) } => -1\n{ x } => { let (true, false) | (false, true) = x; -2 }";
    let program =
        rules(30, ending).replace("Option[Int]", "(Bool, Bool)").replace("#none", "(true, false)");
    expect(&[(program + "print(f(row with { g29 = false }))", "-2")]);
}

#[test]
fn a_failed_guard_tries_the_next_side_at_any_depth() {
    let ending = "{ x = (#a, (n, _) | (_, n)) } if n > 0 => n\n_ => -1";
    let program = rules(30, ending).replace("Option[Int]", "(#a, (Int, Int)) | (#b, (Int, Int))");
    expect(&[(
        program.replace("#none", "(#a, (0, 5))") + "print(f(row with { g29 = false }))",
        "5",
    )]);
}

#[test]
fn or_patterns_may_stand_side_by_side() {
    let (types, values) = (
        ["#a(Int) | #b(Int)"; 40].join(", "),
        each(40, ", ", |n| format!("#{}({n})", ["a", "b"][n % 2])),
    );
    let choices = each(40, ", ", |n| format!("#a(x{n}) | #b(x{n})"));
    let declared = format!("type T = ({types})\nlet t: T = ({values})\n");
    let nested =
        (0..40).fold("x".to_owned(), |inner, _| format!("#more(0 | 1, {inner}) | #skip(x)"));
    let value = (0..39).fold("#skip(#end)".to_owned(), |inner, _| format!("#more(1, {inner})"));
    expect(&[
        (format!("{declared}print(match t {{ ({choices}) => x1 + x39 }})"), "40"),
        (
            format!(
                "{declared}print(match t {{ ({choices}) if x0 > 0 => 1, ({choices}) if x2 > 0 => 2, _ => 3 }})"
            ),
            "2",
        ),
        (format!("{declared}let ({choices}) = t\nprint(x38)"), "38"),
        (format!("{declared}for ({choices}) in [t] {{ print(x37) }}"), "37"),
        (format!("{declared}let f: T -> Int = fn(({choices}) as whole) => x36\nprint(f(t))"), "36"),
        (
            format!(
                "type N = #end | #skip(N) | #more(Int, N)\nlet n: N = {value}\nprint(match n {{ {nested} => x, _ => n }})"
            ),
            "#end",
        ),
    ]);
}

#[test]
fn a_large_match_shows_what_it_misses_and_what_is_unreachable() {
    let missing =
        run(Engine::Reference, &rules(100, "{ f0 = false } => -1, { x = #none } => -2")).stderr;
    assert!(missing.contains("has no arm for `{ f0 = true, f1 = false, "), "{missing}");
    let dead =
        run(Engine::Reference, &rules(100, "{ g7 = true, x = #none, f7 = true } => -1\n_ => -2"))
            .stderr;
    assert!(
        dead.matches("warning[unreachable]").count() == 1 && dead.contains("main.bow:102:1"),
        "{dead}"
    );
}

/// The type that [`pattern`] writes patterns for.
const SUBJECT: &str = "type E = #a | #b(Bool) | Int\ntype S = (E, List[Bool], { p: E, q: Bool }, (#a, Bool) | (#c, E))\n";

fn pattern(rng: &mut Rng) -> String {
    let mut pick = |choices: &[&str]| choices[rng.usize(..choices.len())].to_owned();
    let simple = [
        "_",
        "_",
        "#a",
        "#b(_)",
        "#b(true)",
        "0",
        "(_: Int)",
        "(#a | 0)",
        "(#b(false) | #b(_))",
        "(_: #b(#true) | #a)",
    ];
    let list = pick(&[
        "_",
        "_",
        "[]",
        "[_]",
        "[true, ..._]",
        "[_, false]",
        "([] | [_, _, ..._])",
        "[..._, true]",
        "[false, ..._, false]",
        "[..._, true, _]",
    ]);
    let truth = pick(&["_", "true", "false"]);
    let (first, member, last) = (pick(&simple), pick(&simple), pick(&simple));
    let pair = pick(&[
        "_",
        "_",
        "(#a, true)",
        "(#a, _)",
        &format!("(#c, {last})"),
        &format!("(_, {last})"),
    ]);
    let record = format!("{{ p = {member}, q = {truth} }}");
    let binding = [
        format!("({first} as x, {list}, _, {pair})"),
        format!("(x, {list}, {record}, _)"),
        format!("({first}, _, {{ q = {truth}, p = x }}, {pair})"),
        format!("(x, {list}, _, {pair}) | ({first}, _, {{ p = x }}, _)"),
    ];
    pick(&binding.each_ref().map(String::as_str))
}

/// The same arms, alone and after one that makes the tree too large, on the same lines.
fn small_and_large(seed: u64) -> [String; 2] {
    let mut rng = Rng::with_seed(seed);
    let mut arms: Vec<(String, &str)> = Vec::new();
    for _ in 0..rng.usize(2..7) {
        let guard = if rng.u8(..4) == 0 { " if { print(x); show(x) == \"#a\" }" } else { "" };
        arms.push((pattern(&mut rng), guard));
    }
    if rng.u8(..5) > 0 {
        arms.push(("(x, _, _, _)".to_owned(), ""));
    }
    // A narrower type for `x` is refused by one and accepted by the other, unless they narrow
    // alike.
    let narrow = if rng.u8(..4) == 0 { "(x : #b(Bool) | Int)" } else { "x" };
    let body = |n: usize| if n + 1 == arms.len() { narrow } else { "x" };
    let arms = each(arms.len(), "\n", |n| {
        format!("(_, {}){} => \"{n} ${{{}}}\"", arms[n].0, arms[n].1, body(n))
    });
    let values = "let es: List[E] = [#a, #b(true), #b(false), 0, 1]
for e in es { for p in es { for xs in [[], [true], [false, false], [true, true, true]] { for q in [true, false] {
  var reads = 0
  let r = fn { .p => { reads := reads + 1; assert(reads == 1); p }, .q => q }
  print(f(e, xs, r, if q { (#a, xs == []) } else { (#c, p) }))
} } } }";
    with_and_without_padding("S", &arms, values)
}

/// Arms for one list, whose ends overlap while it is short, in the same two forms.
fn small_and_large_lists(seed: u64) -> [String; 2] {
    let mut rng = Rng::with_seed(seed);
    let mut arms = vec!["(_, []) => \"none\"".to_owned()];
    for n in 0..rng.usize(3..9) {
        let choices = ["_", "true", "false"];
        let mut items: Vec<&str> = (0..rng.usize(1..4)).map(|_| choices[rng.usize(..3)]).collect();
        let has_rest = rng.u8(..4) > 0;
        if has_rest {
            items.insert(rng.usize(..=items.len()), "...rest");
        }
        let shown = if has_rest { " ${rest}" } else { "" };
        arms.push(format!("(_, [{}]) => \"{n}{shown}\"", items.join(", ")));
    }
    if rng.bool() {
        arms.push("(_, [_, _, ..._] | [_]) => \"other\"".to_owned());
    }
    let values = "fn all(xs: List[Bool], more: Int): () = {
  print(f(xs))
  if more > 0 { all(xs ++ [true], more - 1); all(xs ++ [false], more - 1) }
}
all([], 6)";
    with_and_without_padding("List[Bool]", &arms.join("\n"), values)
}

/// `fn f` of `arms`, alone and after an arm that makes the tree too large, and then its `uses`.
fn with_and_without_padding(subject: &str, arms: &str, uses: &str) -> [String; 2] {
    let pad = ["true"; 16].join(", ");
    let large = format!("(({}), _) if false => \"\"", ["true | false"; 16].join(", "));
    ["", &large].map(|first| {
        let head = format!("fn f(s: {subject}) = match (({pad}), s)");
        format!("{SUBJECT}{head} {{\n{first}\n{arms}\n}}\n{uses}")
    })
}

#[test]
fn a_chain_agrees_with_the_tree() {
    compare_chain_with_tree(small_and_large);
}

#[test]
fn a_chain_agrees_with_the_tree_on_the_ends_of_lists() {
    compare_chain_with_tree(small_and_large_lists);
}

fn compare_chain_with_tree(programs: fn(u64) -> [String; 2]) {
    let seeds = std::env::var("FBOW_SEEDS").map_or(40, |seeds| seeds.parse().unwrap());
    check_all(&Vec::from_iter(0..seeds), |&seed| {
        let [small, large] = programs(seed);
        // Each may pick another example of a missing case.
        let summary = |run: Run| {
            let places = run.stderr.lines().filter(|line| line.contains("╭─["));
            (run.status, run.stdout, places.map(str::to_owned).collect::<Vec<String>>())
        };
        let expected = run(Engine::Reference, &small);
        assert!(
            !expected.stderr.contains("[syntax]") && !expected.stderr.contains("[internal]"),
            "{}",
            expected.stderr
        );
        let (messages, expected) = (expected.stderr.clone(), summary(expected));
        for engine in [Engine::Reference, Engine::Native] {
            let found = run(engine, &large);
            let complaint = format!(
                "seed {seed}, {engine:?}:\n{large}\n{}\nbut the tree:\n{messages}",
                found.stderr
            );
            if summary(found) != expected {
                return Err(complaint);
            }
        }
        Ok(())
    });
}
