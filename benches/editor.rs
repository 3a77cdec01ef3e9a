//! How long the language server takes to answer.

fn main() {}
