//! `fbow matrix`

use serde_json::Value;

use crate::support::{fbow, folder, root};

const LANGUAGE: &str = r#"type Num[E] = { lit: Int -> E, add: (E, E) -> E }
type Eval = { eval: Int }
type Print = { print: String }
trait evaluator implements Num[Eval] { lit(n).eval = n, add(l, r).eval = l.eval + r.eval }
trait printer implements Num[Print] { lit(n).print = show(n), add(l, r).print = l.print ++ r.print }
trait negation { neg(e: Eval).eval = -e.eval }
trait hex extends printer { override lit(n).print = "0x${n}" }
trait zero { lit(n: Int).eval = 0 }
trait one { lit(n: Int).eval = 1 }
trait needy requires { neg: Print -> Print, depth: Int } { name = "x" }
"#;

fn matrix(extra: &str, name: &str) -> (i32, Value) {
    let run =
        fbow(root(), &["matrix", "--format", "json", "-", name], &format!("{LANGUAGE}{extra}"));
    (run.status, serde_json::from_str(&run.stdout).map_err(|_| run.stderr).unwrap())
}

/// `case.operation=winners<losers` for each cell, with the state in place of no winner.
fn cells(matrix: &Value) -> String {
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let names = |list: &Value, mark: &str| -> String {
        list.as_array()
            .unwrap()
            .iter()
            .map(|one| format!("{mark}{}", text(&one["trait"])))
            .collect()
    };
    let cells = matrix["cells"].as_array().unwrap().iter().map(|cell| {
        let winners = Some(names(&cell["suppliers"], "=")).filter(|names| !names.is_empty());
        let winners = winners.unwrap_or(format!(":{}", text(&cell["state"])));
        format!(
            "{}.{}{winners}{}",
            text(&cell["case"]),
            text(&cell["operation"]),
            names(&cell["overridden"], "<")
        )
    });
    let mut cells = Vec::from_iter(cells);
    cells.sort();
    cells.join(" ")
}

#[test]
fn each_cell_names_the_trait_that_supplies_it() {
    let both = "add.eval=evaluator add.print=printer lit.eval=evaluator lit.print=printer";
    let expectations = [
        ("let x = evaluator || printer", both),
        ("let x = new evaluator || printer", both),
        ("let x: Num[Eval & Print] = new evaluator || printer", both),
        ("let x = (evaluator || printer : Trait[Num[Eval & Print], Top])", both),
        ("trait x[A](a: A) extends evaluator || printer {}", both),
        ("let x: Num[Eval] = new evaluator || printer", "add.eval=evaluator lit.eval=evaluator"),
        ("let x = evaluator without add", "lit.eval=evaluator"),
        ("let x = hex", "add.print=printer lit.print=hex<printer"),
        ("let x = evaluator with zero", "add.eval=evaluator lit.eval=zero<evaluator"),
        ("let x = (new evaluator) with (new zero)", "add.eval=evaluator lit.eval=zero<evaluator"),
        ("let x = evaluator with zero with one", "add.eval=evaluator lit.eval=one<zero<evaluator"),
        ("let y = evaluator with zero\nlet x = zero", "lit.eval=zero"),
        ("let x = zero with trait { lit(n: Int).eval = 2 }", "lit.eval=<stdin>:11<zero"),
        ("trait x implements Num[Eval] { _.eval = 0 }", "add.eval=x lit.eval=x"),
        ("trait x { lit(n: Int) = { size = 1 } }", "lit.size=x"),
        ("trait x { lit(#nil | true).size = 0, lit(n: Int).size = 1 }", "lit.size=x"),
        (
            "fn make(): Num[Eval] = new evaluator\nlet x = make()",
            "add.eval=(declared) lit.eval=(declared)",
        ),
        (
            "let x = printer without add || negation",
            "lit.eval:hole lit.print=printer neg.eval=negation neg.print:hole",
        ),
    ];
    for (program, expected) in expectations {
        let (status, found) = matrix(program, "x");
        assert_eq!(
            (status, cells(&found).replace("=x=x", "=x")),
            (0, expected.to_owned()),
            "{program}"
        );
    }
}

#[test]
fn what_is_refused_for_a_missing_piece_still_has_its_matrix() {
    let (status, found) = matrix("let x = new negation || needy", "x");
    assert_eq!((status, cells(&found)), (1, "neg.eval=negation neg.print:required".to_owned()));
    assert_eq!(
        (&found["unmet"][1]["member"], &found["unmet"][1]["by"]["trait"]),
        (&"depth".into(), &"needy".into())
    );
    assert_eq!(found["members"][0]["member"], "name");

    let (status, found) = matrix("trait x implements Num[Eval & Print] extends evaluator {}", "x");
    assert!(
        status == 1 && cells(&found).contains("lit.eval=evaluator lit.print:required"),
        "{found}"
    );
}

#[test]
fn a_merge_that_holds_a_refused_trait_is_not_shown_as_that_trait() {
    let program = format!("{LANGUAGE}trait x implements Num[Print] {{}}");
    let run = fbow(root(), &["matrix", "-", "evaluator || x"], &program);
    assert!(run.status == 1 && run.stdout.is_empty(), "{}", run.stdout);
}

#[test]
fn an_unmet_requirement_names_the_cell_that_is_lacking() {
    for (required, expected) in [
        ("Num[Print]", "add(_, _).print"),
        ("{ a: Int, add: Int -> Eval }", "add (at another type)"),
    ] {
        let (_, found) =
            matrix(&format!("let x = evaluator || trait requires {required} {{}}"), "x");
        assert_eq!(found["unmet"][1]["member"], expected);
    }
}

#[test]
fn a_name_with_no_matrix_is_refused_with_the_reason() {
    for (name, reason) in
        [("printre", "did you mean `printer`?"), ("1", "neither a trait nor an object")]
    {
        let run = fbow(root(), &["matrix", "-", name], LANGUAGE);
        assert!(
            run.status == 1 && run.stdout.is_empty() && run.stderr.contains(reason),
            "{}",
            run.stderr
        );
    }
    assert_eq!(fbow(root(), &["matrix", "absent.bow", "x"], "").status, 2);
}

#[test]
fn lox_has_three_operations_and_no_holes() {
    let run = fbow(root(), &["matrix", "--format=json", "examples/lox/lox.bow", "lox"], "");
    let found: Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!(found["operations"], serde_json::json!(["resolve", "run", "print"]));
    assert!(cells(&found).contains("while.run=control.runner") && !cells(&found).contains(":hole"));
}

#[test]
fn the_picture_in_the_readme_is_current() {
    let run = fbow(
        root(),
        &["matrix", "--format=svg", "examples/expression_problem/main.bow", "language"],
        "",
    );
    assert_eq!(run.stdout, std::fs::read_to_string(root().join("docs/matrix.svg")).unwrap());
}

#[test]
#[cfg(unix)]
fn names_and_paths_stay_text_in_a_picture() {
    let folder = folder(&[("<b>&.bow", "let x = trait { lit(n: Int).eval = n }")]);
    let picture =
        fbow(folder.path(), &["matrix", "--format=svg", "<b>&.bow", "x /* <i> */"], "").stdout;
    assert!(
        picture.contains("&lt;b&gt;&amp;:1")
            && !picture.contains("<b>")
            && !picture.contains("<i>"),
        "{picture}"
    );
}

#[test]
fn a_type_is_no_name_for_a_matrix() {
    let run = fbow(root(), &["matrix", "-", "Num"], "type Num = { lit: Int }");
    assert!(run.status == 1 && run.stderr.contains("name a trait or an object"), "{}", run.stderr);
}

#[test]
fn the_picture_of_an_empty_trait_says_so() {
    assert!(
        fbow(root(), &["matrix", "--format=svg", "-", "t"], "trait t {}")
            .stdout
            .contains(">No members</text>")
    );
}

#[test]
fn the_table_in_a_message_is_cut_to_the_part_around_the_hole() {
    let cases: String = (0..50).map(|n| format!("c{n}(n: Int).eval = n\n")).collect();
    let run = fbow(
        root(),
        &["check", "-"],
        &format!("trait t {{\n{cases}}}\nprint((new t).c30(1).size)"),
    );
    assert!(
        run.stderr.contains("│ c30 │ t    │ ✗ required │") && run.stderr.contains("42 more cases"),
        "{}",
        run.stderr
    );
}

#[test]
fn an_open_union_has_a_table_of_its_kinds() {
    let program = "type Value = #nil | ...
        type Context = {} & ...
        trait core requires { size: Value -> Int, start: Context } { size(#nil) = 0 }
        type Value |= Int | Char
        type Context &= { depth: Int }
        trait ints { size(n: Int) = n, plus(a: Int, b: Int) = 1, start.depth = 0 }
        trait chars { plus(a: Char, b: Int) = 2 }";
    let (status, found) = matrix(program, "core || ints || chars");
    assert_eq!((status, &found["kinds"][0]["type"]), (0, &Value::from("Value")));
    let cell = |cell: &Value| {
        let supplier = cell["suppliers"][0]["trait"].as_str().or(cell["state"].as_str());
        let [kind, member] = ["kind", "member"].map(|key| cell[key].as_str().unwrap());
        format!("{member}({kind})={}", supplier.unwrap())
    };
    let cells: Vec<String> =
        found["kinds"][0]["cells"].as_array().unwrap().iter().map(cell).collect();
    assert_eq!(
        cells.join(" "),
        "size(#nil)=core plus(#nil)=hole size(Int)=ints plus(Int)=ints size(Char)=required plus(Char)=chars"
    );
    assert_eq!(found["cases"], Value::from(Vec::<Value>::new()));
}

#[test]
fn an_object_has_its_kinds_though_its_type_names_no_open_type() {
    let program = "type Value = #nil | ...
        type Value |= #box(Value)
        let o = new trait { write(#nil) = 0 } || trait { write(#box(_)) = 1 }";
    let (_, found) = matrix(program, "o");
    let kinds = found["kinds"][0]["cells"].as_array().unwrap().iter().map(|cell| &cell["kind"]);
    assert_eq!(Vec::from_iter(kinds), ["#nil", "#box(Value)"]);
}
