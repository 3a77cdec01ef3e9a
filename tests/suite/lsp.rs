//! `fbow lsp`
