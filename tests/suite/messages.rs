//! Each message beside the source that causes it.

use crate::support::{Engine, files};

#[test]
fn messages_match_their_snapshots() {
    for path in files("tests/messages", "bow") {
        let (folder, name) = (path.parent().unwrap(), path.file_name().unwrap().to_str().unwrap());
        let [run, native] =
            [Engine::Reference, Engine::Native].map(|engine| engine.fbow(folder, &["run", name]));
        assert_eq!(run.stderr, native.stderr, "{name}");
        assert!(!run.stderr.is_empty(), "{name} has no message");
        let source = std::fs::read_to_string(&path).unwrap();
        let transcript = format!("----- source\n{source}\n----- messages\n{}", run.stderr);
        insta::with_settings!({ snapshot_path => folder, prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name.trim_end_matches(".bow"), transcript);
        });
    }
}
