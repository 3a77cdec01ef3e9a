//! The one place where types decide how text is read.
//!
//! In a trait, `let (a, b) = e` is private, unless the trait's interface has a member `let` that
//! gives `a` and `b` types. The parser takes it for private. If the elaborator finds otherwise, the
//! file is parsed and resolved again with that knowledge.
//!
//! Invariant: a place only ever changes from private to member, so this ends. Most programs have no
//! such place, and are read once.

use super::{Context, Elaborated, Goal, Resolved, elaborate_as_parsed};
use crate::modules::Module;
use crate::resolve::{Resolutions, TopLevel};
use crate::source::Sources;
use crate::types::Types;

/// A program, as the earlier phases leave it.
pub struct Readable<'a> {
    /// The first is the prelude and the last is the entry.
    pub modules: &'a mut [Module],
    pub resolutions: &'a mut Resolutions,
    /// What the entry was resolved with.
    pub top_level: &'a TopLevel,
    pub sources: &'a Sources,
}

/// Elaborates the modules that `context` has not seen.
pub fn elaborate(
    Readable { modules, resolutions, top_level, sources }: Readable,
    goal: Goal,
    context: &mut Context,
    types: &mut Types,
) -> Elaborated {
    let before = context.clone();
    loop {
        let resolved = Resolved { modules, resolutions, sources };
        let found = elaborate_as_parsed(resolved, goal, context, types);
        if found.keyword_members.is_empty() {
            return found;
        }
        context.clone_from(&before);
        let count = modules.len();
        for (position, module) in modules.iter_mut().enumerate() {
            let file = module.file;
            let mut places = found.keyword_members.iter().filter(|it| it.file == file).peekable();
            if places.peek().is_some() {
                module.read_as_members(places.copied(), sources);
                let is_entry = position + 1 == count;
                let top_level = if is_entry { top_level } else { &TopLevel::default() };
                resolutions.refresh(position, module, top_level, sources);
            }
        }
    }
}
