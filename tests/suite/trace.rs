//! `fbow run --trace`

use crate::support::{check_all, fbow, files, root};

fn trace(program: &str) -> String {
    fbow(root(), &["run", "--trace", "-e", program], "").stderr
}

#[test]
fn an_overload_shows_the_clause_that_matched() {
    let found = trace("fn f(n: Int) = 1\nfn f(s: String) = 2\nif true { f(\"a\") }");
    assert_eq!(found, "(\"a\") at <text>:3:11\n  matched `f(s: String)` at <text>:2:4\n");
}

#[test]
fn a_wrapper_shows_what_it_hid() {
    let expected = ".a at <text>:3:1\n  matched `a` at <text>:2:22\n  hidden  `a` at <text>:1:13\n";
    assert_eq!(trace("let old = { a = 1 }\nlet new_ = old with {a = 2}\nnew_.a"), expected);
    let ascribed = trace("let r = ({ a = 1, b = 2 } : { b: Int }) || { a = 3 }\nr.a");
    assert!(ascribed.contains("hidden  `a` at <text>:1:12"), "{ascribed}");
}

#[test]
fn a_call_from_the_library_shows_the_clause_without_a_call() {
    let found = trace("import \"std/list\"\nlist.map([7], fn(n) => n)");
    assert!(found.starts_with("(7)\n  matched ") && found.lines().count() == 2, "{found}");
}

#[test]
fn tracing_changes_no_result() {
    check_all(&files("patterns", "bow"), |path| {
        let path = path.to_str().unwrap();
        let (plain, traced) =
            (fbow(root(), &["run", path], ""), fbow(root(), &["run", "--trace", path], ""));
        if (plain.status, plain.stdout) == (traced.status, traced.stdout) {
            Ok(())
        } else {
            Err(path.to_owned())
        }
    });
}
