//! Documentation for the terminal.
//!
//! Invariant: no character of a comment can command a terminal.

use super::{Declaration, Item, ItemKind, Module};

const INDENT: &str = "    ";

pub fn modules<'m>(modules: impl Iterator<Item = &'m Module>) -> String {
    let text = Vec::from_iter(modules.map(module)).join("\n\n\n") + "\n";
    text.replace(|c: char| c.is_control() && c != '\n' && c != '\t', "\u{fffd}")
}

fn module(module: &Module) -> String {
    let mut blocks = vec![format!("module {}", module.title.name)];
    blocks.extend(module.introduction.as_deref().map(indented));
    blocks.extend(module.items.iter().map(item));
    if module.items.is_empty() {
        blocks.push(indented("This module has no public names."));
    }
    blocks.join("\n\n")
}

fn item(item: &Item) -> String {
    let mut blocks = Vec::new();
    for run in item.runs() {
        blocks.push(described(run));
        // The signature of a type shows its members already.
        if item.kind == ItemKind::Type {
            continue;
        }
        for Declaration { members, .. } in run {
            let runs = members.chunk_by(|a, b| a.comment.is_none() && b.comment.is_none());
            blocks.extend(runs.map(|run| indented(&described(run))));
        }
    }
    blocks.extend(item.matrix.as_ref().and_then(|matrix| matrix.table.as_deref()).map(indented));
    blocks.join("\n\n")
}

/// Signatures, and under them their comment.
fn described(run: &[Declaration]) -> String {
    let signatures = run.iter().map(|declaration| declaration.signature.to_string());
    let comments =
        run.iter().filter_map(|declaration| declaration.comment.as_deref()).map(indented);
    Vec::from_iter(signatures.chain(comments)).join("\n")
}

fn indented(text: &str) -> String {
    let lines = text
        .lines()
        .map(|line| if line.is_empty() { String::new() } else { format!("{INDENT}{line}") });
    Vec::from_iter(lines).join("\n")
}
