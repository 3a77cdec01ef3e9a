//! What modules and their pages are called.
//!
//! Invariant: no two modules share a name or a page, even where case is ignored, and a page's name
//! is safe in a URL and as a file's name. Neither tells anything of the folders above the modules.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use rustc_hash::FxHashSet;

use super::Home;

pub const INDEX: &str = "index.html";

/// File systems allow about twice as many bytes in a name.
const LONGEST_STEM: usize = 120;

#[derive(Clone)]
pub struct Title {
    /// Such as `std/list` or `core/values`.
    pub name: String,
    pub page: String,
}

pub fn titles(homes: &BTreeSet<&Home>) -> BTreeMap<Home, Title> {
    let root = common_folder(homes.iter().filter_map(|home| match home {
        Home::File(path) => path.parent(),
        Home::StandardInput | Home::Std(_) => None,
    }));
    let mut names = FxHashSet::default();
    let mut pages = FxHashSet::from_iter([INDEX.to_owned()]);
    // The standard modules choose first, so that their pages are the same on every site.
    let (standard, own): (Vec<&Home>, Vec<&Home>) =
        homes.iter().partition(|home| matches!(home, Home::Std(_)));
    let mut titles = BTreeMap::new();
    for home in standard.into_iter().chain(own) {
        let name = match home {
            Home::StandardInput => "<stdin>".to_owned(),
            Home::File(path) => file_title(path, root),
            Home::Std(name) => format!("std/{name}"),
        };
        let stem: String =
            name.trim_start_matches("./").chars().take(LONGEST_STEM).map(in_page_name).collect();
        let page = claim(&mut pages, format!("{stem}.html"), |n| format!("{stem}-{n}.html"));
        let name = claim(&mut names, name.clone(), |n| format!("{name} ({n})"));
        titles.insert(home.clone(), Title { name, page });
    }
    titles
}

/// `None` if the folders share only the root of the file system, from which a path would be
/// absolute.
fn common_folder<'p>(mut folders: impl Iterator<Item = &'p Path>) -> Option<&'p Path> {
    let first = folders.next()?;
    let common = folders.try_fold(first, |common, folder| {
        common.ancestors().find(|above| folder.starts_with(above))
    });
    common.filter(|common| common.parent().is_some())
}

fn file_title(path: &Path, root: Option<&Path>) -> String {
    let relative = root
        .or(path.parent())
        .and_then(|root| path.strip_prefix(root).ok())
        .unwrap_or(Path::new(""));
    let name = Vec::from_iter(relative.iter().map(|step| step.to_string_lossy())).join("/");
    let name = name.strip_suffix(".bow").filter(|stem| !stem.is_empty()).unwrap_or(&name);
    let name = name.replace(char::is_control, "\u{fffd}");
    // A user's folder called `std` must not pass for the standard library.
    if name.starts_with("std/") { format!("./{name}") } else { name }
}

fn in_page_name(c: char) -> char {
    match c {
        '/' => '.',
        _ if c.is_ascii_alphanumeric() => c.to_ascii_lowercase(),
        _ => '_',
    }
}

/// `wanted` if it is free, or else the first that is of its `numbered` forms.
fn claim(
    taken: &mut FxHashSet<String>,
    wanted: String,
    numbered: impl Fn(usize) -> String,
) -> String {
    let mut name = wanted;
    let mut number = 1;
    while !taken.insert(name.clone()) {
        number += 1;
        name = numbered(number);
    }
    name
}
