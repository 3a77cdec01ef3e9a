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
    /// The modules that were asked for, and then the others.
    groups: Vec<ModuleGroup<'m>>,
}

struct ModuleGroup<'m> {
    heading: &'static str,
    modules: Vec<&'m Module>,
}

pub fn site(modules: &BTreeMap<Home, Module>, asked: &IndexSet<Home>) -> Vec<(String, String)> {
    let mut own = ModuleGroup { heading: "Modules", modules: vec![] };
    let mut imported = ModuleGroup { heading: "Imported modules", modules: vec![] };
    for (home, module) in modules {
        let group = if asked.contains(home) { &mut own } else { &mut imported };
        group.modules.push(module);
    }
    let groups = [own, imported].into_iter().filter(|group| !group.modules.is_empty()).collect();
    let is_standard = asked.iter().all(|home| matches!(home, Home::Std(_)));
    let title = if is_standard { "The standard library" } else { "Documentation" };
    let site = Site { title, groups };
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
        for ModuleGroup { heading, modules } in &self.groups {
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
        let list = |group: &ModuleGroup| menu_list(group.heading, group.modules.iter().map(link));
        self.groups.iter().map(list).collect()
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
        for module in self.groups.iter().flat_map(|group| &group.modules) {
            entries.extend(search_entries(module));
        }
        let json = Value::from(entries).to_string().replace('<', "\\u003c");
        format!("window.searchIndex = {json};\n")
    }
}

/// One for the module, for each of its items, and for each of their members.
fn search_entries(Module { title, introduction, items }: &Module) -> Vec<Value> {
    let entry = |name: &str, kind: &str, anchor: &str, comment: Option<&str>| {
        json!({
            "name": name,
            "kind": kind,
            "module": title.name,
            "link": format!("{}{anchor}", title.page),
            "summary": markdown::summary(comment.unwrap_or_default()),
        })
    };
    let mut entries = vec![entry(&title.name, "module", "", introduction.as_deref())];
    for item in items {
        let anchor = format!("#{}", item.name);
        entries.push(entry(&item.name, keyword(item.kind), &anchor, item.comment()));
        // A member with several clauses gets one entry, with the first comment among them.
        let mut members = IndexMap::<Name, Option<&str>>::new();
        for member in item.declarations.iter().flat_map(|declaration| &declaration.members) {
            let comment = members.entry(member.name).or_default();
            *comment = comment.or(member.comment.as_deref());
        }
        for (member, comment) in members {
            let name = format!("{}.{member}", item.name);
            // The members of a type have no anchors of their own.
            let anchor = if item.kind == ItemKind::Type { &anchor } else { &format!("#{name}") };
            entries.push(entry(&name, "member", anchor, comment));
        }
    }
    entries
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
    let items: String = links.map(|link| format!("<li>{link}</li>\n")).collect();
    format!("<h2>{heading}</h2>\n<ul>\n{items}</ul>\n")
}

fn item(item: &Item) -> String {
    let name = escape(&item.name);
    let class = keyword(item.kind);
    let mut html = format!(
        "<section id=\"{name}\" class=\"{class}\">\n<h3><a href=\"#{name}\">{name}</a></h3>\n"
    );
    let mut anchored = FxHashSet::default();
    for run in item.runs() {
        html += &described(run);
        // The signature of a type shows its members already.
        if item.kind == ItemKind::Type {
            continue;
        }
        for member in run.iter().flat_map(|declaration| &declaration.members) {
            // An id is unique in its page, so only the first clause of a member has one.
            let id = if anchored.insert(member.name) {
                format!(" id=\"{name}.{}\"", escape(&member.name))
            } else {
                String::new()
            };
            let text = described(std::slice::from_ref(member));
            html += &format!("<div class=\"member\"{id}>{text}</div>\n");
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
