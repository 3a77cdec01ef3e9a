//! `fbow doc`

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::Value;

use crate::support::{fbow, files, folder, root};

const SHAPES: &str = r#"// Shapes.
//
// And their *areas*.
import "std/set" { Set }

/// The cases.
pub type Shapes[S] = {
  /// By its side.
  square: Int -> S
  dot: S
}

type Hidden = { area: Int }

/// Measures.
pub trait measuring
  implements Shapes[Hidden] {
  let secret = 1
  /// The side, squared.
  square(side).area = side * side * secret
  dot.area = 0
}

/// A number.
pub fn describe(n: Int) = "number"
fn describe[A: Data](xs: List[A], limit: Int) = limit > 0
/// A text.
pub fn describe(text: String): Option[Int] = #none

pub fn same[Option](x: Option) = x
pub fn keep(s: Set[Int]) = s
fn helper() = 1

/// Hidden by the next.
pub let width = "wide"
/// The size.
pub let (width, height) = (1, 2.0)
pub let #ok(n) | #err(n) = (#ok(1) : Result[Int, Int])
pub let shapes = new measuring
pub let origin: { x: Int } = { x = 0, y = 0 }
pub trait greeter(name: String) { greet(other: String) = "${name} greets ${other}" }
"#;

/// The files of a site, by name.
type Site = BTreeMap<String, String>;

fn text(folder: &Path, args: &[&str]) -> String {
    let run = fbow(folder, &[&["doc"], args].concat(), "");
    assert_eq!((run.status, &*run.stderr), (0, ""));
    run.stdout
}

/// The pages for `modules`, in which every link resolves.
fn site(from: &Path, modules: &[&str]) -> Site {
    let out = folder(&[]);
    text(from, &[modules, &["--html", out.path().to_str().unwrap()]].concat());
    let paths = out.path().read_dir().unwrap().map(|entry| entry.unwrap().path());
    let read = |path: &Path| {
        (path.file_name().unwrap().display().to_string(), std::fs::read_to_string(path).unwrap())
    };
    let site: Site = paths.map(|path| read(&path)).collect();

    let resolve = |page: &str, link: &str| {
        let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
        let target = site.get(if file.is_empty() { page } else { file });
        let found = target
            .is_some_and(|html| anchor.is_empty() || attributes(html, "id").contains(&anchor));
        assert!(found, "`{link}` in {page} leads nowhere");
    };
    for (page, html) in site.iter().filter(|(name, _)| name.ends_with(".html")) {
        let links =
            attributes(html, "href").into_iter().filter(|link| !link.starts_with("https://"));
        links.chain(attributes(html, "src")).for_each(|link| resolve(page, link));
        let mut ids = attributes(html, "id");
        ids.sort_unstable();
        assert!(ids.is_sorted_by(|a, b| a < b), "{page} repeats an id");
    }
    search_index(&site)
        .iter()
        .for_each(|entry| resolve("index.html", entry["link"].as_str().unwrap()));
    site
}

/// The values of the attribute `name` in the tags of `html`.
fn attributes<'h>(html: &'h str, name: &str) -> Vec<&'h str> {
    let start = format!(" {name}=\"");
    let tags = html.split('<').skip(1).map(|rest| rest.split('>').next().unwrap());
    tags.filter_map(|tag| tag.split_once(&start)?.1.split('"').next()).collect()
}

fn search_index(site: &Site) -> Vec<Value> {
    serde_json::from_str(
        site["search-index.js"].split_once(" = ").unwrap().1.trim_end_matches(";\n"),
    )
    .unwrap()
}

#[test]
fn text_has_public_signatures_and_comments() {
    insta::assert_snapshot!(text(folder(&[("shapes.bow", SHAPES)]).path(), &["shapes.bow"]));
}

#[test]
fn a_long_inferred_type_is_wrapped_and_reads_back() {
    let fields =
        Vec::from_iter((0..12).map(|n| format!("field_{n} = ({n}, [\"text\"])"))).join(", ");
    let value = format!("trait {{ {fields} }} || trait {{ other = 1 }}");
    let shown = text(folder(&[("a.bow", &format!("pub let wide = {value}"))]).path(), &["a.bow"]);
    assert!(shown.lines().all(|line| line.len() <= 100) && shown.contains("field_11"), "{shown}");
    let program = format!("{} = {value}", shown.strip_prefix("module a\n").unwrap().trim());
    assert_eq!(fbow(root(), &["check", "-"], &program).stderr, "");
}

#[test]
fn the_opening_comment_is_the_introduction() {
    for (opening, is_introduction) in [
        ("#!/usr/bin/env fbow\n// About.\n\n// Not this.\n", true),
        ("/// About.\n\n", true),
        ("// About.\n/// Not this.\n", true),
        ("/*\n * About.\n */\n", true),
        ("/// About.\n", false),
        ("let y = 1\n// About.\n", false),
    ] {
        let shown = fbow(root(), &["doc", "-"], &format!("{opening}pub let x = 1")).stdout;
        let introduction = if is_introduction { "    About.\n\n" } else { "" };
        assert!(
            shown.starts_with(&format!("module <stdin>\n\n{introduction}let x: Int\n")),
            "{opening}\n{shown}"
        );
    }
}

#[test]
fn arguments_are_files_folders_and_standard_modules() {
    let folder = folder(&[
        ("src/a.bow", "print(1)"),
        ("src/in/b.bow", "import \"../a\""),
        ("src/.no/c.bow", "("),
    ]);
    let shown = text(folder.path(), &["std/prelude", "src", "src/a.bow", "std/traits", "std/lang"]);
    let modules =
        Vec::from_iter(shown.lines().filter_map(|line| line.strip_prefix("module "))).join(" ");
    assert_eq!(
        modules,
        "std/prelude a in/b std/traits/collection std/traits/operation std/traits/ordered std/lang"
    );
    assert_eq!(
        text(folder.path(), &["src/a.bow"]),
        "module a\n\n    This module has no public names.\n"
    );
}

#[test]
fn mistakes_are_reported_and_nothing_is_written() {
    let folder = folder(&[("bad.bow", "pub let x: Int = \"\""), ("empty/notes.txt", "")]);
    for (module, status, message) in [
        ("std/lisst", 2, "did you mean `std/list`?"),
        ("std/ordered", 2, "did you mean `std/traits/ordered`?"),
        ("list", 2, "did you mean `std/list`?"),
        ("bad", 2, "did you mean `bad.bow`?"),
        ("absent.bow", 2, "no such file"),
        ("empty", 2, "has no `.bow` files"),
        ("bad.bow", 1, "error[type-mismatch]"),
    ] {
        let run = fbow(folder.path(), &["doc", "std/set", module, "--html", "out"], "");
        assert_eq!((run.status, &*run.stdout), (status, ""), "{module}");
        assert!(
            run.stderr.contains(message) && !folder.path().join("out").exists(),
            "{}",
            run.stderr
        );
    }
    assert_eq!(fbow(folder.path(), &["doc", "std/set", "--html", "bad.bow"], "").status, 2);
}

#[test]
fn every_public_name_of_the_library_has_a_comment() {
    let site = site(root(), &["std"]);
    let entries = search_index(&site);
    let sources = files("stdlib", "bow")
        .into_iter()
        .filter(|path| !path.starts_with(root().join("stdlib/tests")));
    assert_eq!(entries.iter().filter(|entry| entry["kind"] == "module").count(), sources.count());
    assert!(entries.iter().any(|entry| entry["link"] == "std.list.html#fold"));
    let bare = entries.iter().filter(|entry| entry["kind"] != "member" && entry["summary"] == "");
    assert_eq!(Vec::from_iter(bare.map(|entry| entry["link"].to_string())), [""; 0]);
}

#[test]
fn links_resolve_in_a_project_of_many_modules() {
    let site = site(root(), &["examples/lox/lox.bow"]);
    assert!(site["lox.html"].contains("The matrix of lox"));
    assert!(site["features.control.html"].contains("href=\"core.parsing.html#Parser\""));
}

#[test]
fn names_lead_to_their_definitions_and_traits_have_matrices() {
    let site = site(folder(&[("shapes.bow", SHAPES)]).path(), &["shapes.bow"]);
    let section = |name: &str| {
        let start = site["shapes.html"].split_once(&format!("<section id=\"{name}\"")).unwrap().1;
        start.split_once("</h3>").unwrap().1.split_once("</section>").unwrap().0
    };
    assert_eq!(attributes(section("measuring"), "href"), ["shapes.html#Shapes"]);
    assert_eq!(attributes(section("describe"), "href"), ["std.prelude.html#Option"]);
    assert_eq!(attributes(section("keep"), "href"), ["std.set.html#Set"; 2]);
    assert_eq!(attributes(section("same"), "href"), [""; 0]);
    let drawn = ["measuring", "greeter", "shapes", "origin", "keep"]
        .map(|name| section(name).contains("<svg"));
    assert_eq!(drawn, [true, true, true, false, false]);
    assert!(site["shapes.html"].contains("<em>areas</em>"));
    assert!(site.values().all(|file| !file.contains("helper") && !file.contains("secret")));
}

#[test]
#[cfg(unix)]
fn what_users_write_stays_text() {
    let source = "// </script><blink>&amp; \u{1b}[2J\n\n\
        /// <blink onclick=\"x\">a</blink> [b](javascript:x) [c](JaVa&#x53;cript:x) <data:text/html,x>\n\
        /// ![d](https://example.com/d.png) [e](https://example.com/e \"\\\"><blink>\")\n\
        ///\n\
        /// ```\"><blink>\n\
        /// ```\n\
        pub type Café = { /* </code><blink> */ x: Int }\n\
        pub trait é(c: Café) { lit(n: Int).eval = n }\n\
        pub trait t extends (fn(s: String) => é({ x = 1 }))(\"</pre><blink>\") {}\n";
    let name = "a<blink> & \"é\" 'x' #?%</script>";
    let folder = folder(&[(&format!("{name}.bow"), source), ("b.bow", "")]);
    let site = site(folder.path(), &["."]);
    for (file, content) in site.iter().filter(|(file, _)| *file != "search.js") {
        assert!(!content.contains("<blink") && !content.contains("<img"), "{file}");
        assert_eq!(
            content.matches("</script").count(),
            if file.ends_with(".html") { 2 } else { 0 },
            "{file}"
        );
    }
    let entry = search_index(&site).into_iter().find(|entry| entry["name"] == name).unwrap();
    assert!(entry["summary"].as_str().unwrap().starts_with("</script><blink>"));
    let page = &site[entry["link"].as_str().unwrap()];
    let remote =
        Vec::from_iter(attributes(page, "href").into_iter().filter(|link| link.contains(':')));
    assert_eq!(remote, ["https://example.com/e"]);
    assert!(
        page.contains("b (javascript:x)") && page.contains("<title>a&lt;blink&gt; &amp; \"é\"")
    );
    assert!(!text(folder.path(), &["."]).contains('\u{1b}'));
}

#[test]
fn modules_never_share_a_page() {
    let names = ["a/util", "b/util", "a.util", "a util", "a_util", "index", "std/prelude"];
    let sources =
        names.map(|name| (format!("{name}.bow"), format!("/// In {name}.\npub let x = 1")));
    let site =
        site(folder(&sources.each_ref().map(|(name, text)| (&**name, &**text))).path(), &["."]);
    for name in names {
        let pages = site.iter().filter(|(_, html)| html.contains(&format!("<p>In {name}.</p>")));
        assert_eq!(pages.count(), 1, "{name}");
    }
    assert!(
        site["std.prelude.html"].contains("id=\"print\"")
            && site["index.html"].contains(">./std/prelude<")
    );
}

#[test]
fn pages_are_the_same_wherever_the_project_is() {
    let sources = [
        ("app/main.bow", "import \"../shapes\"\npub let all = shapes.measuring"),
        ("shapes.bow", SHAPES),
    ];
    let (here, there) = (folder(&sources), folder(&sources));
    let relative = site(&here.path().join("app"), &["main.bow"]);
    assert!(relative["app.main.html"].contains("<title>shapes.bow:"));
    assert!(relative == site(root(), &[there.path().join("app/main.bow").to_str().unwrap()]));
}

#[test]
#[cfg(unix)]
fn a_link_in_the_folder_is_not_followed() {
    let folder = folder(&[("precious", "kept"), ("out/other", "kept")]);
    std::os::unix::fs::symlink("../precious", folder.path().join("out/index.html")).unwrap();
    text(folder.path(), &["std/prelude", "--html", "out"]);
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!([read("precious"), read("out/other")], ["kept"; 2]);
    assert!(read("out/index.html").contains("std/prelude"));
}

#[test]
fn an_open_type_leads_to_its_extensions() {
    let folder = folder(&[
        ("core.bow", "pub type Value = #nil | ...\npub fn same(v: Value) = v"),
        (
            "pairs.bow",
            "import \"./core\"\n/// Two values.\ntype core.Value |= #pair(core.Value, Int)",
        ),
    ]);
    let text = fbow(folder.path(), &["doc", "core.bow", "pairs.bow"], "").stdout;
    let extension = "type Value |= #pair(core.Value, Int)";
    assert!(text.contains(&format!("{extension} // in pairs\n    Two values.")), "{text}");
    assert!(text.contains(&format!("module pairs\n\n{extension}\n    Two values.")), "{text}");
    assert!(text.contains("fn same(v: Value): Value\n"), "{text}");
}
