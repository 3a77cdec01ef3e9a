//! Renaming what has a declaration: a variable, a function, a trait, a type or a module's name.

use std::collections::BTreeSet;

use super::{Replacement, check_all_read, only_token, place};
use crate::editor::index::Index;
use crate::resolve::{Declaration, Occurrence, Respelling, Role, is_type_name};
use crate::source::{Name, Span};
use crate::syntax::Token;

/// `users` are the modules that may mention `declaration`, whose name is `old`.
pub fn rename(
    index: &Index,
    users: &BTreeSet<usize>,
    old: Name,
    declaration: Declaration,
    new: &str,
) -> Result<Vec<Replacement>, String> {
    let new = valid_name(new, old)?;
    if new == old {
        return Ok(vec![]);
    }
    let mut mentions: Vec<&Occurrence> = Vec::new();
    for &user in users {
        check_all_read(index, user, old)?;
        mentions.extend(index.resolutions[user].mentions(declaration));
    }
    let places = mentions.iter().map(|mention| mention.span).collect();
    check_meanings(index, users, &Respelling { places, name: new })?;
    Ok(mentions.into_iter().map(|mention| replacement(mention, new)).collect())
}

/// A label and a path must stay as they are, so the name that each implied is written out.
fn replacement(mention: &Occurrence, new: Name) -> Replacement {
    let after = Span { start: mention.span.end, ..mention.span };
    match mention.role {
        Role::Shorthand => Replacement { span: after, text: format!(" = {new}") },
        Role::Path => Replacement { span: after, text: format!(" as {new}") },
        _ => Replacement { span: mention.span, text: new.to_string() },
    }
}

fn valid_name(text: &str, old: Name) -> Result<Name, String> {
    match (only_token(text), is_type_name(old)) {
        (Some(Token::Name(name)), false) | (Some(Token::TypeName(name)), true) => Ok(name),
        (Some(Token::Name(_)), true) => Err("the name of a type starts with a capital".to_owned()),
        (Some(Token::TypeName(_)), false) => {
            Err("only the name of a type starts with a capital".to_owned())
        }
        (Some(Token::Keyword(_)), _) => Err(format!("`{text}` is a keyword")),
        _ => Err(format!("`{text}` is not a name")),
    }
}

/// Resolves `users` again with the new spelling, and refuses any difference.
fn check_meanings(
    index: &Index,
    users: &BTreeSet<usize>,
    respelling: &Respelling,
) -> Result<(), String> {
    let new = respelling.name;
    let mut renamed = index.resolutions.clone();
    for &user in users {
        renamed.respell(user, &index.modules.all[user], respelling, &index.sources);
        let (before, after) = (&index.resolutions[user], &renamed[user]);
        for (old, now) in before.occurrences.iter().zip(&after.occurrences) {
            if old.referent == now.referent {
                continue;
            }
            let place = place(index, old.span);
            return Err(if old.declares() {
                format!("`{new}` would be declared twice, at {place}")
            } else {
                format!("`{}` at {place} would then refer to something else", old.name)
            });
        }
        if after.exports.len() < before.exports.len() {
            return Err(format!("the module exports another `{new}`"));
        }
    }
    Ok(())
}
