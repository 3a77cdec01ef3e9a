//! What an editor needs: each name's type and definition, even in a file with errors.

use super::{Context, Goal};
use crate::modules::{Entry, Modules};
use crate::source::Sources;
use crate::types::Types;

/// `text: type` for each name of the entry, with the line of its definition.
fn names(text: &str) -> Vec<String> {
    let (mut sources, mut types) = (Sources::default(), Types::default());
    let mut modules = Modules::default();
    modules.load(&Entry::text("test", text), &mut sources, &mut vec![]);
    let mut names = super::elaborate(&modules.all, Goal::Program, &mut Context::default(), &sources, &mut types).names;
    names
        .retain(|name| !sources.file(name.span.file).is_std && sources.text(name.span).starts_with(char::is_lowercase));
    names.sort_by_key(|name| name.span);
    let line =
        |name: &super::NameUse| name.definition.map_or(0, |span| sources.file(span.file).position(span.start).line);
    names.iter().map(|name| format!("{}: {} @{}", sources.text(name.span), types.text(name.ty), line(name))).collect()
}

#[test]
fn a_member_of_a_merge_leads_to_its_own_definition() {
    let found = names("let a = { x = 1 }\nlet b = { y = 'c' }\n(a || b).y");
    assert_eq!(found[found.len() - 3..], ["a: { x: Int } @1", "b: { y: Char } @2", "y: Char @2"]);
}

#[test]
fn names_are_recorded_past_errors() {
    assert_eq!(names("let = 1\nlet n = 2\nmissing + n"), ["n: Int @2", "n: Int @2"]);
}

#[test]
fn a_lambda_that_is_checked_again_is_recorded_once() {
    let found = names("import \"std/list\"\nlist.fold([1], [], fn(acc, n) => acc ++ [n])");
    assert_eq!(found.iter().filter(|name| name.starts_with("acc")).collect::<Vec<_>>(), ["acc: List[Int] @2"; 2]);
}

#[test]
fn comments_survive_parsing() {
    let (mut sources, text) = (Sources::default(), "/// one\nlet x = /* two /* nested */ */ 1 // three");
    let mut modules = Modules::default();
    modules.load(&Entry::text("test", text), &mut sources, &mut vec![]);
    let comments: Vec<&str> = modules.all[1].tree.comments.iter().map(|&span| sources.text(span)).collect();
    assert_eq!(comments, ["/// one", "/* two /* nested */ */", "// three"]);
}
