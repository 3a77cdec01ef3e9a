//! Every `bowtie` block in the manual is a case. One that states no expectation must run without a message.

use crate::cases::check_case;
use crate::support::{check_all, fbow, files, root};

#[test]
fn examples_in_the_manual_do_what_they_say() {
    let mut examples = Vec::new();
    for page in files("docs", "md").into_iter().chain([root().join("README.md")]) {
        let text = std::fs::read_to_string(&page).unwrap();
        let blocks = text.split("```bowtie\n").skip(1).map(|rest| rest.split("```").next().unwrap().to_owned());
        examples.extend(blocks.map(|block| (page.clone(), block)));
    }
    assert!(examples.len() > 10);
    check_all(&examples, |(page, block)| {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("example.bow");
        std::fs::write(&path, block).unwrap();
        let verdict = if ["// expect:", "// error:", "// failure:"].iter().any(|marker| block.contains(marker)) {
            check_case(&path)
        } else {
            let run = fbow(folder.path(), &["run", "example.bow"], "");
            if run.status == 0 && run.stderr.is_empty() { Ok(()) } else { Err(run.stderr) }
        };
        verdict.map_err(|complaint| format!("{}: {complaint}\n{block}", page.display()))
    });
}
