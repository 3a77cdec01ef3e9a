//! The standard library, embedded in the binary.

macro_rules! embed {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../stdlib/", $name, ".bow")))),*]
    };
}

/// The names that are always in scope.
pub const PRELUDE: &str = include_str!("../../stdlib/prelude.bow");

/// Each module's name after `std/`, and its text.
pub const MODULES: &[(&str, &str)] = embed!["array", "io", "list", "map", "math", "string"];
