//! Renaming a label or a tag. They are one thing, since `r.a` passes the tag `#a` to `r`.
//!
//! The checker cannot vouch for such a rename: if two labels became one, `with` or a `match` could
//! choose differently with no error. So the old label must be the program's own, and the new one
//! must be unused. The change is then one to one, and no type can tell.

use super::{Replacement, check_all_read, only_token, place};
use crate::editor::index::Index;
use crate::editor::references::LabelUsers;
use crate::resolve::{Occurrence, Role, resolve_alone};
use crate::source::{Name, Span};
use crate::syntax::{Token, parse};

/// Conditions and traits use these tags without writing them.
const BUILT_IN: [&str; 3] = ["true", "false", "self"];

pub fn rename(
    index: &Index,
    found: &LabelUsers,
    old: Name,
    new: &str,
) -> Result<Vec<Replacement>, String> {
    check_own(index, found, old)?;
    let new = valid_label(new)?;
    if new == old {
        return Ok(vec![]);
    }
    for &module in &found.programs {
        check_all_read(index, module, old)?;
        if let Some(taken) = index.resolutions[module].labels(new).next() {
            let place = place(index, taken.span);
            return Err(format!("`{new}` is a label or a tag already, at {place}"));
        }
    }
    let mut replacements = Vec::new();
    for &user in &found.users {
        let mentions = index.resolutions[user].labels(old);
        let own: Vec<Replacement> = mentions.map(|mention| replacement(mention, new)).collect();
        check_parses(index, user, &own, new)?;
        replacements.extend(own);
    }
    Ok(replacements)
}

/// Refuses a label that is also in what cannot be edited.
pub fn check_own(index: &Index, found: &LabelUsers, label: Name) -> Result<(), String> {
    if BUILT_IN.contains(&&*label) {
        return Err(format!("`#{label}` is built in"));
    }
    for &module in &found.programs {
        let file = index.file(module);
        if file.is_std && index.resolutions[module].labels(label).next().is_some() {
            return Err(format!("the standard library uses `{label}` too, in {}", file.name()));
        }
    }
    Ok(())
}

/// It may be typed with a `#` or without.
fn valid_label(text: &str) -> Result<Name, String> {
    match only_token(&format!("#{}", text.strip_prefix('#').unwrap_or(text))) {
        Some(Token::Tag(name)) if BUILT_IN.contains(&&*name) => {
            Err(format!("`#{name}` is built in"))
        }
        Some(Token::Tag(name)) => Ok(name),
        _ => Err(format!("`{text}` is not a name")),
    }
}

fn replacement(mention: &Occurrence, new: Name) -> Replacement {
    if mention.role == Role::Shorthand {
        // The variable of `{ a }` keeps its name.
        let before = Span { end: mention.span.start, ..mention.span };
        return Replacement { span: before, text: format!("{new} = ") };
    }
    Replacement { span: mention.name_span(), text: new.to_string() }
}

/// A tag may be any word, but not every keyword can be a label everywhere. The parser has those
/// rules, so the edited text is put to it.
fn check_parses(
    index: &Index,
    module: usize,
    replacements: &[Replacement],
    new: Name,
) -> Result<(), String> {
    let (file, text) = (index.modules.all[module].file, index.file(module).text());
    let mut edited = String::new();
    let mut copied = 0;
    for Replacement { span, text: new_text } in replacements {
        edited += &text[copied..span.range().start];
        edited += new_text;
        copied = span.range().end;
    }
    edited += &text[copied..];

    let (_, errors_before) = parse(file, text);
    let (tree, errors_after) = parse(file, &edited);
    let labels = resolve_alone(file, &tree).labels(new).count();
    if errors_after.len() > errors_before.len() || labels != replacements.len() {
        return Err(format!("`{new}` cannot be written as a label there"));
    }
    Ok(())
}
