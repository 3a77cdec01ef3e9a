//! Source text in the one style.
