//! Hover, definition, references and symbols.

use serde_json::{Value, json};

use super::NUMBERS;
use super::client::Editor;

fn hover(text: &str) -> String {
    let answer = Editor::with(text).ask("hover", json!({})).unwrap();
    answer["contents"]["value"]
        .as_str()
        .unwrap_or_default()
        .replace("```bowtie\n", "")
        .replace("\n```", "")
}

fn definition(editor: &mut Editor) -> Vec<String> {
    let answer = editor.ask("definition", json!({})).unwrap();
    editor.places(&answer)
}

#[test]
fn hover_gives_the_type_and_the_comment() {
    for (text, expected) in [
        (
            "/// Twice.\nfn double(n: Int) = n * 2\n\"🎀${dou‸ble(1)}\"",
            "double: Int -> Int\n\nTwice.",
        ),
        (
            "/// One.\nfn f(n: Int) = 1\n/// Two.\nfn ‸f(c: Char) = 2",
            "f: (Int -> Int) & (Char -> Int)\n\nOne.\n\nTwo.",
        ),
        (
            "/// A pair.\ntype Two[A] = (A, A)\nlet p: T‸wo[Int] = (1, 2)",
            "type Two[A] = (A, A)\n\nA pair.",
        ),
        ("fn f[A, B * A](b: ‸B) = b", "type B * A"),
        ("let a = { x = 1 }\nlet b = { y = 'c' }\n(a || b).y‸", "y: Char"),
        ("fn f(#a(x: Int) | #b(‸x: Int)) = x", "x: Int"),
        ("import \"std/list\"\nlist.fold([1], [], fn(acc, n) => ‸acc ++ [n])", "acc: List[Int]"),
        ("‸assert(true)", "assert: Bool -> ()\n\nFails unless `condition` holds."),
        ("let x = ‸1", ""),
    ] {
        assert_eq!(hover(text), expected, "{text}");
    }
}

#[test]
fn hover_on_a_member_gives_the_comments_of_its_clauses_and_its_interface() {
    let found = hover(&format!("{NUMBERS}lang.‸add"));
    assert!(
        found.starts_with("add: ") && found.ends_with("\n\nAdds the values.\n\nThe sum of two."),
        "{found}"
    );
    assert_eq!(hover(&NUMBERS.replace("r).eval", "r).‸eval")), "eval: Int\n\nAdds the values.");
}

#[test]
fn hover_works_past_errors() {
    for text in [
        "let = 1\nlet n = 2\nmissing + ‸n",
        "let n = 2\nprint(‸n)\nprint((",
        "fn f(g: Int -> Int, m: Int) = 1\nf(fn(n) => { let n = 1; ‸n })",
    ] {
        assert_eq!(hover(text), "n: Int", "{text}");
    }
}

#[test]
fn hover_works_inside_a_statement_with_a_syntax_error() {
    for broken in [
        "let m = ‸n +",
        "print(‸n",
        "print(‸n // (\nlet m = 1",
        "print(\"🎀 ${‸n",
        "print((1 2, ‸n))",
        "print((1,, ‸n))",
        "if ‸n > 1",
        "fn f(‸n: Int) = n *",
        "let r = {\n  a = 1 +,\n  b = ‸n\n}",
        "match 1 {\n  0 => ‸n\n  1 -> 2\n  _ => 3\n}",
        "trait t {\n  f(r: { n: Int }) = r.‸n.\n}",
    ] {
        assert_eq!(hover(&format!("let n = 2\n{broken}")), "n: Int", "{broken}");
    }
    for no_name in ["print(\"‸n", "print( // ‸n", "print(#‸n", "‸if n"] {
        assert_eq!(hover(&format!("let n = 2\n{no_name}")), "", "{no_name}");
    }
}

#[test]
fn places_in_a_statement_with_a_syntax_error_are_those_of_the_buffer() {
    let mut editor = Editor::with("fn first() = (\"🎀\" 2, ‸later(1))\nfn later(n: Int) = n");
    assert_eq!(definition(&mut editor), ["main.bow:2 later"]);
    let range = editor.ask("hover", json!({})).unwrap()["range"].clone();
    assert_eq!(
        editor.places(&json!([{ "uri": editor.uri("main.bow"), "range": range }])),
        ["main.bow:1 later"]
    );
}

#[test]
fn a_member_of_a_merge_leads_to_each_clause_that_supplies_it() {
    let both = ["main.bow:11 add(l, r).eval", "main.bow:15 add(l, r).print"];
    for (last, expected) in [
        ("lang.‸add", &both[..]),
        ("let typed: Num[Eval & Print] = lang\ntyped.‸add", &both),
        ("lang.add(lang.lit(1), lang.lit(2)).‸print", &both[1..]),
        ("(lang with { lit = 1 }).‸add", &both),
        (
            "(new evaluator with trait { lit(n: Int).eval = 0 }).‸lit",
            &["main.bow:18 lit(n: Int).eval"],
        ),
        ("fn f(e: Eval) = e.‸eval", &["main.bow:6 eval"]),
        ("trait t implements Eval { ‸eval = 1 }", &["main.bow:6 eval"]),
    ] {
        assert_eq!(definition(&mut Editor::with(&format!("{NUMBERS}{last}"))), expected, "{last}");
    }
}

#[test]
fn definitions_lead_into_imports() {
    let mut editor = Editor::start(&[(
        "lib.bow",
        "pub type T = Int\npub fn f(n: Int) = 1\npub fn f(c: Char) = 2",
    )]);
    for (text, expected) in [
        ("import \"./lib\"\nlib.‸f(1)", &["lib.bow:2 f", "lib.bow:3 f"][..]),
        ("import \"./lib\" { ‸T }", &["lib.bow:1 T"]),
        ("import \"./lib\" as l\nlet l: l.‸T = 1", &["lib.bow:1 T"]),
        ("import \"./l‸ib\" { T }", &["lib.bow:1 "]),
        ("‸missing", &[]),
    ] {
        editor.open("main.bow", text);
        assert_eq!(definition(&mut editor), expected, "{text}");
    }
}

#[test]
fn definitions_lead_into_a_copy_of_the_standard_library() {
    let mut editor = Editor::with("import \"std/list\"\nlist.‸length([])");
    let [place] = &definition(&mut editor)[..] else { unreachable!("one place is expected") };
    assert!(
        place.starts_with(".cache/fbow/")
            && place.contains("/list.bow:")
            && place.ends_with(" length"),
        "{place}"
    );
    let copy = place.split(':').next().unwrap();
    editor.open(copy, &editor.text(copy));
    assert!(editor.problems(copy).is_empty());
}

#[test]
fn references_cover_files_that_are_not_open() {
    let files =
        [("lib.bow", "pub let n = 1"), ("far/user.bow", "import \"../lib\"\nlet n = 2\nlib.n + n")];
    let mut editor = Editor::start(&files);
    editor.open("main.bow", "import \"./lib\" { n }\n‸n + { n = 1 }.n");
    let uses = ["far/user.bow:3 n", "main.bow:1 n", "main.bow:2 n"];
    for (with_declaration, expected) in
        [(false, uses.to_vec()), (true, [&uses[..], &["lib.bow:1 n"]].concat())]
    {
        let answer = editor
            .ask("references", json!({ "context": { "includeDeclaration": with_declaration } }))
            .unwrap();
        let found = editor.places(&answer);
        assert!(
            found.len() == expected.len()
                && expected.iter().all(|one| found.contains(&one.to_string())),
            "{found:?}"
        );
    }
}

#[test]
fn symbols_nest_members_and_survive_errors() {
    fn outline(symbols: &Value) -> String {
        let one = |symbol: &Value| match outline(&symbol["children"]).as_str() {
            "" => symbol["name"].as_str().unwrap().to_owned(),
            inner => format!("{} {{ {inner} }}", symbol["name"].as_str().unwrap()),
        };
        symbols.as_array().into_iter().flatten().map(one).collect::<Vec<String>>().join("; ")
    }
    let text = "type T = { a: Int }\ntrait t { let p = 1, f(x: Int).g = x }\nfn broken() = +\nlet (u, v) = (1, 2)\ntest \"it\" {}";
    let found = Editor::with(text).ask("documentSymbol", json!({})).unwrap();
    assert_eq!(outline(&found), "T { a }; t { p; f(x: Int).g }; broken; u; v; test \"it\"");

    let mut plain = Editor::spawn(&[]);
    plain.request("initialize", json!({ "capabilities": {} })).unwrap();
    plain.open("main.bow", text);
    assert_eq!(plain.ask("documentSymbol", json!({})).unwrap()[1]["containerName"], "T");
}
