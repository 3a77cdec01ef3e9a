//! Interned names. The interning crates reserve megabytes at first use, which would be half of a
//! short program's time.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxBuildHasher;
use unicode_normalization::UnicodeNormalization;

/// The one spelling, NFC, of all the texts that Unicode counts as the same.
pub fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() { text.into() } else { text.nfc().collect() }
}

/// An identifier, label or tag. Names compare in constant time and sort alphabetically.
#[derive(Clone, Copy)]
pub struct Name(&'static Interned);

struct Interned {
    text: Box<str>,
    /// How many names came before it. It is what is hashed, since an address differs from run to
    /// run.
    number: usize,
}

static NAMES: Mutex<HashMap<&str, Name, FxBuildHasher>> =
    Mutex::new(HashMap::with_hasher(FxBuildHasher));

impl<S: AsRef<str> + ?Sized> From<&S> for Name {
    fn from(text: &S) -> Name {
        let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&known) = names.get(text.as_ref()) {
            return known;
        }
        let interned = Interned { text: text.as_ref().into(), number: names.len() };
        let name = Name(Box::leak(Box::new(interned)));
        names.insert(&name.0.text, name);
        name
    }
}

impl std::ops::Deref for Name {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0.text
    }
}

impl AsRef<str> for Name {
    fn as_ref(&self) -> &str {
        self
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Name) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Name {}

impl PartialEq<&str> for Name {
    fn eq(&self, other: &&str) -> bool {
        **self == **other
    }
}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.number.hash(state);
    }
}

impl Ord for Name {
    fn cmp(&self, other: &Name) -> std::cmp::Ordering {
        (**self).cmp(other)
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Name) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self)
    }
}
