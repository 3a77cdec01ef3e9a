//! What the protocol does not show: that `resolve` agrees with the checker, and what is kept
//! between versions.

use std::path::Path;

use super::Workspace;
use super::names::Role;
use crate::modules::real_path;
use crate::source::search;

#[test]
fn names_resolve_as_the_checker_resolves_them() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (mut workspace, mut compared) = (Workspace::default(), 0);
    let folders = ["examples/lox", "stdlib/tests", "patterns"].map(|folder| root.join(folder));
    for path in search(&folders).into_iter().flatten() {
        workspace.analysis.index.reach(&real_path(&path));
    }
    workspace.diagnostics(&real_path(&root.join("examples/lox/main.bow")));
    let analysis = &workspace.analysis;
    for found in analysis.index.files.iter().flat_map(|file| &file.names.occurrences) {
        let Some(checked) = analysis.uses.get(&found.span).filter(|_| found.role == Role::Use)
        else {
            continue;
        };
        let start = |span: crate::source::Span| (span.file, span.start);
        let place = analysis.index.sources.place(found.span);
        assert_eq!(
            found.binding.map(|binding| start(binding.span)),
            checked.definition.map(start),
            "{place}"
        );
        compared += 1;
    }
    assert!(compared > 5_000, "only {compared} names were compared");
}

#[test]
fn an_edit_checks_only_the_file_and_its_importers_again() {
    let folder = tempfile::tempdir().unwrap();
    let [main, a, b] =
        ["main.bow", "a.bow", "b.bow"].map(|name| real_path(&folder.path().join(name)));
    let mut workspace = Workspace::default();
    workspace.open(&main, "import \"./a\"\nimport \"./b\"\nimport \"std/list\"");
    [&a, &b].into_iter().for_each(|path| workspace.open(path, ""));
    let versions = |workspace: &mut Workspace| {
        workspace.diagnostics(&main);
        workspace.analysis.index.files.len()
    };
    let first = versions(&mut workspace);
    assert_eq!(versions(&mut workspace), first);
    workspace.open(&a, "1");
    assert_eq!(versions(&mut workspace), first + 2);
}

#[test]
fn earlier_versions_do_not_pile_up() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut workspace) = (real_path(&folder.path().join("main.bow")), Workspace::default());
    for version in 0..100 {
        workspace.open(&path, &format!("// {}\nmissing{version}", "-".repeat(50_000)));
        assert!(
            workspace.diagnostics(&path)[0].1[0]
                .diagnostic
                .message
                .contains(&format!("`missing{version}`"))
        );
        assert!(workspace.analysis.index.files.len() < 30);
        (0..3).for_each(|_| workspace.tidy());
    }
}

#[test]
fn tidying_leaves_only_the_edited_file_to_check() {
    let folder = tempfile::tempdir().unwrap();
    let [main, other] = ["main.bow", "other.bow"].map(|name| real_path(&folder.path().join(name)));
    let mut workspace = Workspace::default();
    workspace.open(&other, "import \"std/list\"");
    let mut version = 0;
    let mut edit = |workspace: &mut Workspace| {
        version += 1;
        workspace.open(&main, &format!("import \"./other\" // {version}{}", "-".repeat(50_000)));
        workspace.diagnostics(&main);
    };
    while !workspace.is_untidy() {
        edit(&mut workspace);
    }
    let cluttered = workspace.analysis.index.files.len();
    while workspace.is_untidy() {
        workspace.tidy();
    }
    let tidied = workspace.analysis.index.files.len();
    edit(&mut workspace);
    assert!(tidied < cluttered);
    assert_eq!(workspace.analysis.index.files.len(), tidied + 1);
}
