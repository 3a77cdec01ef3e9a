//! `fbow matrix`
