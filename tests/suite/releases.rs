//! What each release shipped as Bowtie source and golden files passes, unchanged, on today's
//! binary.

use std::process::Command;

use crate::support::{Engine, folder, root};

struct Release {
    version: &'static str,
    /// How many tests its own `fbow test` found, so that none can drop out unseen.
    tests: usize,
}

const RELEASES: [Release; 1] = [Release { version: "0.1.0", tests: 189 }];

#[test]
fn the_examples_patterns_and_library_tests_of_each_release_pass() {
    for Release { version, tests } in RELEASES {
        let folder = folder(&[]);
        let archive = root().join(format!("tests/releases/{version}.tar.gz"));
        let unpacked = Command::new("tar")
            .arg("-xzf")
            .arg(archive)
            .current_dir(folder.path())
            .status()
            .unwrap();
        assert!(unpacked.success(), "cannot unpack {version}");
        for engine in [Engine::Native, Engine::Reference] {
            let run = engine.fbow(folder.path(), &["test", "--timeout", "120"]);
            let report: Vec<&str> =
                run.stdout.lines().filter(|line| !line.starts_with("ok")).collect();
            let has_passed = run.stdout.ends_with(&format!("\n{tests} passed, 0 failed\n"));
            assert!(has_passed, "{version}, {engine:?}:\n{}\n{}", report.join("\n"), run.stderr);
        }
    }
}
