//! `fbow lab`. The papers' theorems are tested beside the calculi.

use serde_json::Value;

use crate::support::{Run, check_all, fbow, folder, root};

fn lab(args: &[&str]) -> Run {
    fbow(root(), &[&["lab"], args].concat(), "")
}

fn read(path: &str) -> String {
    std::fs::read_to_string(root().join(path)).unwrap()
}

#[test]
fn cases_give_their_results() {
    let cases: Vec<Value> = read("tests/lab/cases.jsonl")
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    check_all(&cases, |case| {
        let run = lab(&Vec::from_iter(
            case["args"].as_array().unwrap().iter().map(|arg| arg.as_str().unwrap()),
        ));
        let is_right = case["exit"] == run.status
            && case["stdout"].as_str().is_none_or(|stdout| stdout == run.stdout);
        if is_right {
            Ok(())
        } else {
            Err(format!("{case}: status {}\n{}{}", run.status, run.stdout, run.stderr))
        }
    });
}

#[test]
fn refusals_name_their_rule_and_place() {
    let transcripts = read("tests/lab/refused.txt");
    let transcripts = transcripts.lines().map(|line| {
        let (calculus, term) = line.split_once(' ').unwrap();
        let run = lab(&["run", calculus, "-e", term]);
        assert!(run.status == 1 && run.stdout.is_empty(), "{line}");
        format!("----- {calculus}\n{}", run.stderr)
    });
    insta::with_settings!({ snapshot_path => root().join("tests/lab"), prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!("refused", transcripts.collect::<String>());
    });
}

#[test]
fn the_table_in_the_manual_is_what_the_tool_says() {
    let page = read("docs/lab.md");
    let rows = page
        .split("## Side by side")
        .nth(1)
        .unwrap()
        .lines()
        .skip_while(|line| !line.starts_with('|'));
    let cells = |row: &str| {
        Vec::from_iter(
            row.trim_matches('|')
                .split(" | ")
                .map(|cell| cell.trim().replace("\\|", "|").replace('`', "")),
        )
    };
    let rows: Vec<Vec<String>> = rows.take_while(|line| line.starts_with('|')).map(cells).collect();
    assert!(rows.len() >= 14 && rows[0].len() == 9);
    for row in &rows[2..] {
        let found = lab(&["compare", "-e", &row[0]]).stdout;
        let found = found.lines().map(|line| {
            let (name, verdict) = line.split_once(": ").unwrap();
            let outcome = verdict.split_once(" => ").map(|(_, outcome)| outcome.to_owned());
            (
                name.to_owned(),
                outcome.unwrap_or_else(|| {
                    verdict.replace("rejected by syntax", "–").replace("rejected by", "✗")
                }),
            )
        });
        assert_eq!(
            Vec::from_iter(found),
            Vec::from_iter(rows[0].iter().cloned().zip(row.iter().cloned()).skip(1)),
            "{}",
            row[0]
        );
    }
}

#[test]
fn a_term_comes_from_a_file_or_standard_input() {
    let folder = folder(&[("my term.lab", "\u{feff}-- a comment\r\n1\u{a0}+\r\n\t2")]);
    assert_eq!(fbow(folder.path(), &["lab", "run", "tdos", "my term.lab"], "").stdout, "3\n");
    assert_eq!(fbow(folder.path(), &["lab", "run", "tdos", "-"], "0 - 4").stdout, "-4\n");
    for usage in [
        &["run", "tdos", "absent.lab"][..],
        &["run", "tdos"],
        &["run", "other", "-e", "1"],
        &["relate", "tdos", "Int"],
    ] {
        assert_eq!(lab(usage).status, 2, "{usage:?}");
    }
    assert!(lab(&["run", "tdos", "1 ,, true"]).stderr.contains("`-e`"));
}

#[test]
fn a_file_is_read_as_it_was_saved() {
    let (folder, text) = (folder(&[]), "-- a comment\r\"é\" ++\r\"!\"");
    let run = |bytes: Vec<u8>| {
        std::fs::write(folder.path().join("term.lab"), bytes).unwrap();
        fbow(folder.path(), &["lab", "run", "tdos", "term.lab"], "")
    };
    let utf16 = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    assert_eq!(run(utf16(&format!("\u{feff}{text}"))).stdout, "\"é!\"\n");
    assert!(run(utf16("1 + 2")).stderr.contains("UTF-16"));
    assert!(run(b"\"\xe9\"".to_vec()).stderr.contains("legacy code page"));
}

#[test]
fn a_path_may_have_ten_thousand_steps_and_no_more() {
    for calculus in ["lambda-i", "dunfield"] {
        let sum = |steps: usize| {
            fbow(root(), &["lab", "run", calculus, "-"], &format!("0{}", " + 1".repeat(steps)))
        };
        assert_eq!((sum(10_000).stdout.as_str(), sum(10_001).status), ("10000\n", 3), "{calculus}");
    }
}

#[test]
fn what_never_ends_or_explodes_runs_out_of_fuel() {
    let choices = format!("(1 ,, 2 ,, 3 ,, 4) : Int{}", " & Int".repeat(30));
    let cases = [
        ("run", "dunfield", "(\\x. x x) (\\x. x x)"),
        ("run", "dunfield", "1 ,, (fix x. x)"),
        ("run", "lambda-m", "(fix f. (\\n. 1 + f n : Int -> Int) : Int -> Int) 0"),
        ("run", "tdos", "(fix f. (\\s. f (s ++ s) : String -> Int) : String -> Int) \"a\""),
        ("run", "lambda-m", "(fix f. (\\x. f (x ,, x) : Top -> Int) : Top -> Int) 1"),
        ("run", "applicative", &choices),
        ("trace", "tdos", "fix x. x : Int"),
    ];
    check_all(&cases, |(command, calculus, term)| {
        let run = lab(&[command, calculus, "-e", term]);
        if run.status == 3 && run.stderr.contains("out of fuel") {
            Ok(())
        } else {
            Err(format!("{term}: {}", run.stderr))
        }
    });
}

#[test]
fn what_is_too_deep_or_too_large_meets_a_limit() {
    let doubling = format!("let a = 1 in {}a", "let a = a ,, a in ".repeat(60));
    let tags =
        |payload: &str| Vec::from_iter((0..30_000).map(|n| format!("#c{n} {payload}"))).join(" | ");
    let cases = [
        ("tdos", "(".repeat(200_000)),
        ("applicative", doubling),
        ("bowtie", format!("1 : Top{}", " & Top".repeat(50_000))),
        ("bowtie", format!("#c0 1 : {}", tags("Int"))),
    ];
    for (calculus, term) in cases {
        let run = fbow(root(), &["lab", "check", calculus, "-"], &term);
        assert!(
            run.status == 1 && run.stderr.starts_with("error[limit]") && run.stderr.len() < 500,
            "{}",
            run.stderr
        );
    }
}

#[test]
fn a_wide_record_meets_no_limit() {
    let fields = Vec::from_iter((0..200).map(|n| format!("{{a{n} = {n}}}"))).join(" ,, ");
    let run = fbow(root(), &["lab", "check", "bowtie", "-"], &format!("({fields}).a5"));
    assert_eq!(run.stdout, "Int\n", "{}", run.stderr);
}
