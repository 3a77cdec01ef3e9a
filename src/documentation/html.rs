//! Documentation as pages, which need no server and no network.
//!
//! Invariant: all that a user wrote goes through [`escape`], [`markdown`] or JSON. The ids that are
//! not public names have a hyphen, which no name has.

use std::collections::BTreeMap;

use html_escape::encode_quoted_attribute as escape;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::code::{Code, Style};
use super::titles::INDEX;
use super::{Declaration, Home, Item, ItemKind, Module, markdown};
use crate::source::Name;

const SECTIONS: [(ItemKind, &str); 4] = [
    (ItemKind::Type, "Types"),
    (ItemKind::Trait, "Traits"),
    (ItemKind::Value, "Values"),
    (ItemKind::Function, "Functions"),
];

struct Site<'m> {
    title: &'static str,
    /// The modules that were asked for and then the others, under their headings.
    shelves: Vec<(&'static str, Vec<&'m Module>)>,
}

pub fn site(modules: &BTreeMap<Home, Module>, asked: &IndexSet<Home>) -> Vec<(String, String)> {
    let shelf = |is_asked: bool| {
        Vec::from_iter(
            modules
                .iter()
                .filter(|(home, _)| asked.contains(*home) == is_asked)
                .map(|(_, module)| module),
        )
    };
    let mut shelves = vec![("Modules", shelf(true)), ("Imported modules", shelf(false))];
    shelves.retain(|(_, modules)| !modules.is_empty());
    let is_standard = asked.iter().all(|home| matches!(home, Home::Std(_)));
    let site =
        Site { title: if is_standard { "The standard library" } else { "Documentation" }, shelves };
    let mut files = vec![
        (INDEX.to_owned(), site.index()),
        ("style.css".to_owned(), include_str!("style.css").to_owned()),
        ("search.js".to_owned(), include_str!("search.js").to_owned()),
        ("search-index.js".to_owned(), site.search_index()),
    ];
    files.extend(modules.values().map(|module| (module.title.page.clone(), site.module(module))));
    files
}

impl Site<'_> {
    fn index(&self) -> String {
        let mut main = format!("<h1>{}</h1>\n", self.title);
        for (heading, modules) in &self.shelves {
            main += &format!("<h2>{heading}</h2>\n<dl class=\"modules\">\n");
            for Module { title, introduction, .. } in modules {
                let summary = markdown::summary_html(introduction.as_deref().unwrap_or_default());
                let name = escape(&title.name);
                main +=
                    &format!("<dt><a href=\"{}\">{name}</a></dt><dd>{summary}</dd>\n", title.page);
            }
            main += "</dl>\n";
        }
        self.page(self.title, &self.module_menu(INDEX), &main)
    }

    fn module(&self, module: &Module) -> String {
        let mut main = format!(
            "<h1>{}</h1>\n{}",
            escape(&module.title.name),
            prose(module.introduction.as_deref())
        );
        if module.items.is_empty() {
            main += "<p class=\"faint\">This module has no public names.</p>\n";
        }
        let mut menu = String::new();
        for (kind, heading) in SECTIONS {
            let mut items: Vec<&Item> =
                module.items.iter().filter(|item| item.kind == kind).collect();
            if items.is_empty() {
                continue;
            }
            main += &format!("<h2>{heading}</h2>\n");
            main.extend(items.iter().copied().map(item));
            items.sort_by_key(|item| item.name);
            let links =
                items.iter().map(|item| format!("<a href=\"#{0}\">{0}</a>", escape(&item.name)));
            menu += &menu_list(heading, links);
        }
        menu += &self.module_menu(&module.title.page);
        self.page(&format!("{} · {}", module.title.name, self.title), &menu, &main)
    }

    fn module_menu(&self, here: &str) -> String {
        let link = |Module { title, .. }: &&Module| {
            let current = if title.page == here { " aria-current=\"page\"" } else { "" };
            format!("<a href=\"{}\"{current}>{}</a>", title.page, escape(&title.name))
        };
        self.shelves
            .iter()
            .map(|(heading, modules)| menu_list(heading, modules.iter().map(link)))
            .collect()
    }

    fn page(&self, title: &str, menu: &str, main: &str) -> String {
        format!(
            include_str!("page.html"),
            title = escape(title),
            site = self.title,
            menu = menu,
            main = main
        )
    }

    /// A script, since a page that is opened as a file may not fetch data.
    fn search_index(&self) -> String {
        let mut entries = Vec::new();
        for Module { title, introduction, items } in
            self.shelves.iter().flat_map(|(_, modules)| modules)
        {
            let mut add = |name: &str, kind: &str, anchor: &str, comment: Option<&str>| {
                let (module, link) = (&title.name, format!("{}{anchor}", title.page));
                let summary = markdown::summary(comment.unwrap_or_default());
                entries.push(json!({ "name": name, "kind": kind, "module": module, "link": link, "summary": summary }));
            };
            add(&title.name, "module", "", introduction.as_deref());
            for item in items {
                let anchor = format!("#{}", item.name);
                add(&item.name, keyword(item.kind), &anchor, item.comment());
                let mut members = IndexMap::<Name, Option<&str>>::new();
                for member in item.declarations.iter().flat_map(|declaration| &declaration.members)
                {
                    let comment = members.entry(member.name).or_default();
                    *comment = comment.or(member.comment.as_deref());
                }
                for (member, comment) in members {
                    let name = format!("{}.{member}", item.name);
                    let anchor =
                        if item.kind == ItemKind::Type { &anchor } else { &format!("#{name}") };
                    add(&name, "member", anchor, comment);
                }
            }
        }
        format!(
            "window.searchIndex = {};\n",
            Value::from(entries).to_string().replace('<', "\\u003c")
        )
    }
}

fn keyword(kind: ItemKind) -> &'static str {
    match kind {
        ItemKind::Type => "type",
        ItemKind::Trait => "trait",
        ItemKind::Value => "let",
        ItemKind::Function => "fn",
    }
}

fn menu_list(heading: &str, links: impl Iterator<Item = String>) -> String {
    format!(
        "<h2>{heading}</h2>\n<ul>\n{}</ul>\n",
        String::from_iter(links.map(|link| format!("<li>{link}</li>\n")))
    )
}

fn item(item: &Item) -> String {
    let (name, class) = (escape(&item.name), keyword(item.kind));
    let mut html = format!(
        "<section id=\"{name}\" class=\"{class}\">\n<h3><a href=\"#{name}\">{name}</a></h3>\n"
    );
    let mut anchored = FxHashSet::default();
    for run in item.runs() {
        html += &described(run);
        let members = run
            .iter()
            .filter(|_| item.kind != ItemKind::Type)
            .flat_map(|declaration| &declaration.members);
        for member in members {
            let id = anchored
                .insert(member.name)
                .then(|| format!(" id=\"{name}.{}\"", escape(&member.name)));
            let text = described(std::slice::from_ref(member));
            html += &format!("<div class=\"member\"{}>{text}</div>\n", id.unwrap_or_default());
        }
    }
    if let Some(matrix) = &item.matrix {
        html += &format!("<figure class=\"matrix\" tabindex=\"0\">\n{}</figure>\n", matrix.svg);
    }
    html + "</section>\n"
}

/// Signatures, and under them their comment.
fn described(run: &[Declaration]) -> String {
    let signatures =
        Vec::from_iter(run.iter().map(|declaration| code(&declaration.signature))).join("\n");
    let comment = prose(run.iter().find_map(|declaration| declaration.comment.as_deref()));
    format!("<pre class=\"signature\"><code>{signatures}</code></pre>\n{comment}")
}

fn prose(comment: Option<&str>) -> String {
    comment
        .map(|comment| format!("<div class=\"prose\">{}</div>\n", markdown::html(comment)))
        .unwrap_or_default()
}

fn code(code: &Code) -> String {
    let pieces = code.pieces.iter().map(|piece| {
        let class = match piece.style {
            Style::Plain => "",
            Style::Keyword => " class=\"keyword\"",
            Style::Declared => " class=\"declared\"",
            Style::Type => " class=\"type\"",
            Style::Literal => " class=\"literal\"",
            Style::Comment => " class=\"comment\"",
        };
        let text = escape(&piece.text);
        match &piece.link {
            Some(link) => format!("<a{class} href=\"{}\">{text}</a>", escape(link)),
            None if class.is_empty() => text.into_owned(),
            None => format!("<span{class}>{text}</span>"),
        }
    });
    pieces.collect()
}
