//! The table of phases in `docs/architecture.md` is true of the source.

use std::path::{Path, PathBuf};

use crate::support::{all_files, root};

/// The first cell of each row of the table, as a module's name.
fn phases() -> Vec<String> {
    let page = std::fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let rows = page
        .lines()
        .skip_while(|line| !line.starts_with("| `"))
        .take_while(|line| line.starts_with("| `"));
    rows.map(|row| row.split('`').nth(1).unwrap().trim_end_matches(".rs").to_owned()).collect()
}

/// Each source file but the crate's two roots, with the phase that it belongs to.
fn sources() -> Vec<(String, PathBuf)> {
    let phase = |path: &Path| {
        let first = path.strip_prefix(root().join("src")).unwrap().iter().next().unwrap();
        first.to_str().unwrap().trim_end_matches(".rs").to_owned()
    };
    let all = all_files("src", "rs").into_iter().map(|path| (phase(&path), path));
    all.filter(|(phase, _)| phase != "lib" && phase != "main").collect()
}

#[test]
fn a_phase_uses_only_those_above_it() {
    let phases = phases();
    let rank = |name: &str| phases.iter().position(|phase| phase == name);
    let sources = sources();
    for (phase, path) in &sources {
        let own = rank(phase).unwrap_or_else(|| panic!("`{phase}` is not in the table"));
        for after in std::fs::read_to_string(path).unwrap().split("crate::").skip(1) {
            let used: String =
                after.chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect();
            assert!(
                rank(&used).is_some_and(|used| used <= own),
                "{} uses `crate::{used}`",
                path.display()
            );
        }
    }
    for phase in &phases {
        assert!(
            sources.iter().any(|(own, _)| own == phase),
            "`{phase}` is in the table but not in the source"
        );
    }
}

#[test]
fn only_the_command_line_knows_of_clap() {
    for (_, path) in sources().iter().filter(|(phase, _)| phase != "cli") {
        assert!(
            !std::fs::read_to_string(path).unwrap().contains("clap::"),
            "{} uses clap",
            path.display()
        );
    }
}
