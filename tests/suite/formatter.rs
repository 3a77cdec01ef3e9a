//! `fbow fmt`
