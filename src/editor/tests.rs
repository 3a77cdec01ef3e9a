//! What the protocol does not show: what is kept between versions.

use super::Workspace;
use crate::modules::real_path;

#[test]
fn an_edit_checks_only_the_file_and_its_importers_again() {
    let folder = tempfile::tempdir().unwrap();
    let [main, a, b] =
        ["main.bow", "a.bow", "b.bow"].map(|name| real_path(&folder.path().join(name)));
    let mut workspace = Workspace::default();
    workspace.open(&main, "import \"./a\"\nimport \"./b\"\nimport \"std/list\"");
    workspace.open(&a, "");
    workspace.open(&b, "");
    let versions = |workspace: &mut Workspace| {
        workspace.diagnostics(&main);
        workspace.analysis.index.count()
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
        assert!(workspace.analysis.index.count() < 30);
        for _ in 0..3 {
            workspace.compact();
        }
    }
}

#[test]
fn compaction_leaves_only_the_edited_file_to_check() {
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
    while !workspace.needs_compaction() {
        edit(&mut workspace);
    }
    let before = workspace.analysis.index.count();
    while workspace.needs_compaction() {
        workspace.compact();
    }
    let after = workspace.analysis.index.count();
    edit(&mut workspace);
    assert!(after < before);
    assert_eq!(workspace.analysis.index.count(), after + 1);
}
