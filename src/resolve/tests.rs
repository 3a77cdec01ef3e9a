//! What no message and no editor request shows: the declarations that each one uses.

use super::resolve_alone;
use crate::source::Sources;
use crate::syntax::parse;

/// Those of the first declaration called `name`, each as `name@line`.
fn dependencies(text: &str, name: &str) -> Vec<String> {
    let mut sources = Sources::default();
    let file = sources.add(String::new(), text, false);
    let (tree, errors) = parse(file, text);
    assert!(errors.is_empty(), "{text}");
    let resolution = resolve_alone(file, &tree);
    let first = resolution.occurrences.iter().find(|found| found.declares() && found.name == name);
    let used = resolution.dependencies(first.unwrap().referent.declaration().unwrap());
    let line = |offset: u32| sources.file(file).position(offset).line;
    used.iter().map(|it| format!("{}@{}", sources.text(it.span), line(it.span.start))).collect()
}

#[test]
fn a_function_depends_on_what_any_of_its_clauses_uses() {
    let text = "type T = Int\nlet a = 1\nfn f(n: T) = { let b = n\nb + g() }\nfn f(c: Char) = f(a)\nfn g() = 1";
    assert_eq!(dependencies(text, "f"), ["T@1", "g@6", "f@3", "a@2"]);
}

#[test]
fn a_parameter_hides_a_declaration_of_its_name() {
    assert_eq!(dependencies("type A = Int\ntype B = Int\ntype C[A] = (A, B)", "C"), ["B@2"]);
}

#[test]
fn a_let_depends_on_the_earlier_one_of_its_name() {
    assert_eq!(dependencies("let a = 1\nlet (a, b) = (a, 2)", "b"), ["a@1"]);
}

#[test]
fn a_trait_depends_on_its_headings_and_members_but_not_on_self() {
    let text = "type I = { a: Int }\ntrait base {}\nlet n = 1\ntrait t extends base implements I { a = self.a + n }";
    assert_eq!(dependencies(text, "t"), ["base@2", "I@1", "n@3"]);
}
