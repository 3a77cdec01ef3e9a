//! Completion, mostly on lines that do not parse.

use serde_json::{Value, json};

use super::NUMBERS;
use super::client::Editor;

fn items(editor: &mut Editor, text: &str) -> Vec<Value> {
    editor.open("main.bow", text);
    editor.ask("completion", json!({})).unwrap().as_array().unwrap().clone()
}

fn labels(editor: &mut Editor, text: &str) -> Vec<String> {
    items(editor, text).iter().map(|item| item["label"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn members_follow_a_dot_however_the_line_ends() {
    let mut editor = Editor::start(&[]);
    for last in [
        "lang.‸",
        "lang.a‸",
        "lang.‸\nprint(1)",
        "print(lang.‸)",
        "print([(1, lang.‸\nlet next = 1",
        "print(\"🎀 ${lang.‸",
        "print(\"\"\"\n  it's \"${lang.‸}\n  \"\"\")",
        "print(\"\"\"\n  it's ${lang.‸\n  \"\"\")",
        "print(\"\"\"\n  a\n  \"\"\", lang.‸",
        "if lang.‸",
        "/* it's ( */ lang.‸",
        "print(if lang.‸",
        "let all = [\n  show(lang.‸\n  show(2),\n]",
        "match lang.‸\nlet next = 1",
        "fn f() = {\n  let x = lang.‸\n  x\n}",
        "fn f() = {\n  lang.‸",
        "print(\n  lang.‸",
        "import \"std/list\"\nlist.map([lang], fn(each) => each.‸",
        "match #some(lang) {\n  #some(it) => it.‸\n}",
        "let = 1\nmissing(lang.‸)",
    ] {
        assert_eq!(labels(&mut editor, &format!("{NUMBERS}{last}")), ["add", "lit"], "{last}");
    }
}

#[test]
fn members_come_with_their_types_and_comments() {
    let found =
        items(&mut Editor::start(&[]), &format!("{NUMBERS}lang.add(lang.lit(1), lang.lit(2)).‸"));
    assert_eq!([&found[0]["detail"], &found[1]["detail"]], ["Int", "String"]);
    assert_eq!(found[0]["documentation"]["value"], "Adds the values.");
}

#[test]
fn traits_complete_self_super_and_the_heads_of_clauses() {
    let mut editor = Editor::start(&[]);
    for (last, expected) in [
        ("trait t requires Eval implements Print {\n  print = self.‸\n}", &["eval", "print"][..]),
        ("trait t extends evaluator {\n  two = super.‸\n}", &["add", "lit"]),
        ("trait t implements Num[Eval] {\n  add(l, r).‸\n}", &["eval"]),
        ("trait t implements Num[Eval] {\n  add(l, r).eval = l.‸\n}", &["eval"]),
    ] {
        assert_eq!(labels(&mut editor, &format!("{NUMBERS}{last}")), expected, "{last}");
    }
}

#[test]
fn a_module_offers_its_exports() {
    let mut editor =
        Editor::start(&[("lib.bow", "pub type T = Int\npub let n = 1\nlet private = 2")]);
    assert_eq!(labels(&mut editor, "import \"./lib\"\nlib.‸"), ["n"]);
    assert_eq!(labels(&mut editor, "import \"./lib\"\nfn f(t: lib.‸"), ["T"]);
    assert_eq!(labels(&mut editor, "import \"./lib\" { ‸ }"), ["T", "n"]);
}

#[test]
fn elsewhere_the_names_in_scope_are_offered() {
    let mut editor = Editor::start(&[]);
    let found =
        labels(&mut editor, "fn g(hidden: Int) = 1\nfn f(near: Int) = near + ‸\nlet later = 1");
    let has = |found: &[String], name: &str| found.iter().any(|label| label == name);
    assert_eq!(
        ["near", "g", "print", "hidden", "later", "Int"].map(|name| has(&found, name)),
        [true, true, true, false, false, false]
    );
    let found = labels(&mut editor, "fn f[A](x: ‸\ntype Later = Int");
    assert_eq!(
        ["A", "Later", "Int", "print"].map(|name| has(&found, name)),
        [true, true, true, false]
    );
}

#[test]
fn text_and_new_names_get_nothing() {
    let mut editor = Editor::start(&[]);
    for last in ["// lang.‸", "print(\"lang.‸\")", "/* lang.‸ */", "let la‸ = 1", "#la‸", "1.‸"]
    {
        assert_eq!(labels(&mut editor, &format!("{NUMBERS}{last}")), [""; 0], "{last}");
    }
}

#[test]
fn an_import_offers_modules_files_and_folders() {
    let files = ["near.bow", "notes.txt", ".hidden.bow", "lib/far.bow", "lib/deep/end.bow"];
    let mut editor = Editor::start(&files.map(|name| (name, "")));
    editor.open("unsaved.bow", "");
    for (text, expected) in [
        ("import \"./‸\"", &["./lib/", "./near", "./unsaved"][..]),
        ("import \"./li‸", &["./lib/", "./near", "./unsaved"]),
        ("import \"./lib/‸\" as l", &["./lib/deep/", "./lib/far"]),
        ("import \"./lib/deep/../‸", &["./lib/deep/../deep/", "./lib/deep/../far"]),
        ("import \"./missing/‸", &[]),
        ("print(\"./‸\")", &[]),
        ("/*\nimport \"./‸\n*/", &[]),
    ] {
        assert_eq!(labels(&mut editor, text), expected, "{text}");
    }
    let at_start = labels(&mut editor, "import \"‸\"");
    for path in ["../", "./near", "std/list"] {
        assert!(at_start.contains(&path.to_owned()), "{at_start:?}");
    }
    assert!(labels(&mut editor, "import \"std/‸").iter().all(|path| path.starts_with("std/")));
    let nested = labels(&mut editor, "import \"std/lang/‸");
    assert!(nested.contains(&"std/lang/arithmetic".to_owned()), "{nested:?}");
    assert!(!nested.contains(&"std/list".to_owned()), "{nested:?}");
}

#[test]
fn a_path_takes_the_place_of_all_that_is_in_the_quotes() {
    let mut editor = Editor::start(&[]);
    let found = items(&mut editor, "import \"std/l‸ost\" as l");
    let list = found.iter().find(|item| item["label"] == "std/list").unwrap();
    assert_eq!(editor.edited("main.bow", &json!([list["textEdit"]])), "import \"std/list\" as l");
}

#[test]
fn a_quote_or_a_slash_opens_a_list_only_in_an_import() {
    let mut editor = Editor::start(&[]);
    for (text, typed, has_items) in
        [("import \"‸", "\"", true), ("print(\"a\"‸", "\"", false), ("print(1 /‸", "/", false)]
    {
        editor.open("main.bow", text);
        let context = json!({ "context": { "triggerKind": 2, "triggerCharacter": typed } });
        let found = editor.ask("completion", context).unwrap();
        assert_eq!(found != json!([]), has_items, "{text}");
    }
}
