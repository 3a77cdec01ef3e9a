//! Hover, definitions and rename for open types.

use serde_json::json;

use super::client::Editor;

const PAIRS: &str = "import \"./core\" { Value }\ntype Value |= #pair(Value, Value)";

fn hover(editor: &mut Editor) -> String {
    editor.ask("hover", json!({})).unwrap()["contents"]["value"].as_str().unwrap().to_owned()
}

#[test]
fn an_open_type_leads_to_extensions_in_files_that_are_not_open() {
    let mut editor = Editor::start(&[("pairs.bow", PAIRS)]);
    editor.open("core.bow", "pub type Value = #nil | ...\nfn same(v: ‸Value) = v");
    let found = editor.ask("definition", json!({})).unwrap();
    assert_eq!(editor.places(&found), ["core.bow:1 Value", "pairs.bow:2 Value"]);
    let text = hover(&mut editor);
    assert!(text.contains("- `type Value |= #pair(Value, Value)` in pairs.bow"), "{text}");

    let edit = editor.ask("rename", json!({ "newName": "V" })).unwrap();
    assert_eq!(edit["changes"].as_object().unwrap().len(), 2, "{edit}");
}

#[test]
fn no_hover_shows_a_rest() {
    let types = "type Value = #nil | Int | ...\ntype Context = { a: Int, b: Value } & ...\n";
    for (text, expected) in [
        ("fn f(v: Value) = match v { #nil => 0, ‸other => 1 }", "other: Value"),
        ("fn f(c: Context) = { let ‸d = c with { a = 1 }; 1 }", "d: Context"),
        ("fn f(c: Context) = { let ‸d = c with { a = 'x' }; 1 }", "d: Context with { a: Char }"),
        ("fn f(c: Context) = { let ‸d = c without a; 1 }", "d: Context without a"),
        ("fn f(c: Context) = c.b\nprint(‸f({ a = 1, b = 2 }))", "f: Context -> Value"),
    ] {
        let shown = hover(&mut Editor::with(&format!("{types}{text}")));
        assert!(shown.contains(&format!("\n{expected}\n")), "{text}: {shown}");
    }
}
