//! Every `bowtie` block in the manual is a case. One that states no expectation must run without a message.
//!
//! A block that starts with `// NAME.bow` is that file, for the blocks after it on its page.

use crate::cases::check_case;
use crate::support::{check_all, fbow, files, folder, root};

#[test]
fn examples_in_the_manual_do_what_they_say() {
    let pages: Vec<_> = files("docs", "md").into_iter().chain([root().join("README.md")]).collect();
    check_all(&pages, |page| {
        let (text, folder) = (std::fs::read_to_string(page).unwrap(), folder(&[]));
        let mut blocks = text.split("```bowtie\n").skip(1).map(|rest| rest.split("```").next().unwrap());
        blocks.try_for_each(|block| {
            let first = block.lines().next().and_then(|line| line.strip_prefix("// "));
            let name = first.filter(|name| name.ends_with(".bow") && !name.contains(' ')).unwrap_or("example.bow");
            std::fs::write(folder.path().join(name), block).unwrap();
            let verdict = if ["// expect:", "// error:", "// failure:"].iter().any(|marker| block.contains(marker)) {
                check_case(&folder.path().join(name))
            } else {
                let run = fbow(folder.path(), &["run", name], "");
                if run.status == 0 && run.stderr.is_empty() { Ok(()) } else { Err(run.stderr) }
            };
            verdict.map_err(|complaint| format!("{}: {complaint}\n{block}", page.display()))
        })
    });
}
