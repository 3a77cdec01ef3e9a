//! Each link in the manual leads to a file of the repository, and to a heading there if it names
//! one.

use std::path::Path;

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

use crate::support::{check_all, files, root};

#[test]
fn links_in_the_manual_lead_somewhere() {
    let folders = ["docs", "editors", "examples", "patterns", "tests"];
    let mut pages: Vec<_> = folders.iter().flat_map(|folder| files(folder, "md")).collect();
    pages.push(root().join("README.md"));
    pages.retain(|page| !page.iter().any(|part| part == "node_modules"));
    assert!(!links(&root().join("README.md")).is_empty());
    check_all(&pages, |page| {
        let broken: Vec<String> =
            links(page).into_iter().filter(|link| !leads_somewhere(page, link)).collect();
        if broken.is_empty() { Ok(()) } else { Err(format!("{}: {broken:?}", page.display())) }
    });
}

fn links(page: &Path) -> Vec<String> {
    let text = std::fs::read_to_string(page).unwrap();
    let link = |event| match event {
        Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
            Some(dest_url.to_string())
        }
        _ => None,
    };
    Parser::new_ext(&text, Options::ENABLE_TABLES)
        .filter_map(link)
        .filter(|url| !url.contains("://"))
        .collect()
}

fn leads_somewhere(page: &Path, link: &str) -> bool {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let target = if file.is_empty() { page.to_owned() } else { page.with_file_name(file) };
    target.exists() && (anchor.is_empty() || anchors(&target).iter().any(|own| own == anchor))
}

/// What the usual hosts make of each heading: its words in lower case, with hyphens between them.
fn anchors(page: &Path) -> Vec<String> {
    let text = std::fs::read_to_string(page).unwrap();
    let mut anchors = Vec::new();
    let mut words = String::new();
    for event in Parser::new(&text) {
        match event {
            Event::Start(Tag::Heading { .. }) => words.clear(),
            Event::Text(part) | Event::Code(part) => words.push_str(&part),
            Event::End(TagEnd::Heading(_)) => {
                words.retain(|c| c.is_alphanumeric() || " -_".contains(c));
                anchors.push(words.to_lowercase().replace(' ', "-"));
            }
            _ => {}
        }
    }
    anchors
}
