//! `fbow documentation`
