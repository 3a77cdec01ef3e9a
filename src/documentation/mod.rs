//! The public face of modules, as text and as pages.
