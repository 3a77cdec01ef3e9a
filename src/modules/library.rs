//! The standard library, embedded in the binary.

/// The names that are always in scope.
pub const PRELUDE: &str = include_str!("../../stdlib/prelude.bow");

/// Each module's name after `std/`, and its text.
pub const MODULES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/stdlib.rs"));

/// Each file's name within the library, without its extension, and its text.
pub fn files() -> impl Iterator<Item = (&'static str, &'static str)> {
    MODULES.iter().copied().chain([("prelude", PRELUDE)])
}
