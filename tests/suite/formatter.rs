//! `fbow fmt`: its style, what it keeps, and how it treats files.

use std::fs;
use std::path::{Path, PathBuf};

use crate::properties::{program, seeds};
use crate::scrambler::{comments, scramble, trailing_comments};
use crate::support::{Run, check_all, fbow, files, folder, root};

const MESSY: &str = "let  é=[1,2] // 🎀\nprint( é )";
const TIDY: &str = "let é = [1, 2] // 🎀\nprint(é)\n";

fn fmt(folder: &Path, args: &[&str]) -> Run {
    fbow(folder, &[&["fmt", "--message-format=short"], args].concat(), "")
}

fn formatted(text: &str) -> String {
    let run = fbow(root(), &["fmt", "-"], text);
    assert_eq!((run.status, &*run.stderr), (0, ""));
    run.stdout
}

fn read(folder: &Path, name: impl AsRef<Path>) -> String {
    fs::read_to_string(folder.join(name)).unwrap()
}

#[test]
fn output_matches_its_snapshot_and_is_stable() {
    for path in files("tests/format", "raw") {
        let input = fs::read_to_string(&path).unwrap();
        let output = formatted(&input);
        assert_eq!(formatted(&output), output, "{}", path.display());
        assert_eq!(comments(&output), comments(&input), "{}", path.display());
        insta::with_settings!({ snapshot_path => path.parent().unwrap(), prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(path.file_stem().unwrap().to_str().unwrap(), output);
        });
    }
}

/// Every `.bow` file in the repository, from its root.
fn repository() -> Vec<PathBuf> {
    let (mut found, mut pending) = (Vec::new(), vec![root().to_owned()]);
    while let Some(path) = pending.pop() {
        if path.is_dir() && !path.ends_with(".git") && !path.join("CACHEDIR.TAG").exists() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "bow") {
            found.push(path.strip_prefix(root()).unwrap().to_owned());
        }
    }
    found.sort();
    found
}

/// Whether the file is there to show a syntax error.
fn is_malformed(path: &Path) -> bool {
    let snapshot = fs::read_to_string(root().join(path).with_extension("snap")).unwrap_or_default();
    read(root(), path).contains("// error: syntax") || snapshot.contains("error[syntax]")
}

#[test]
fn the_repository_is_formatted() {
    let run = fmt(root(), &["--check", "."]);
    assert_eq!(run.stdout, "", "run `fbow fmt` on these");
    for line in run.stderr.lines() {
        assert!(
            line.contains("error[syntax]")
                && is_malformed(Path::new(line.split(':').next().unwrap())),
            "{line}"
        );
    }
}

/// Scrambles and formats the programs, and compares the results with them. Those that they import
/// are among them.
fn check_scrambled(programs: &[(PathBuf, String)]) {
    let [plain, messy, tidy] = [false, true, true].map(|is_scrambled| {
        let texts = programs.iter().zip(0..).map(|((path, text), seed)| {
            (path.to_str().unwrap(), if is_scrambled { scramble(text, seed) } else { text.clone() })
        });
        let texts: Vec<(&str, String)> = texts.collect();
        folder(&texts.iter().map(|(path, text)| (*path, &**text)).collect::<Vec<_>>())
    });
    for args in [&["."][..], &["--check", "."]] {
        let run = fmt(tidy.path(), args);
        assert!(run.status == 0, "in {}:\n{}{}", tidy.keep().display(), run.stdout, run.stderr);
    }
    check_all(programs, |(path, text)| {
        let (before, after) = (read(messy.path(), path), read(tidy.path(), path));
        let core = |folder: &Path| {
            let run = fbow(folder, &["core", path.to_str().unwrap()], "");
            (run.status, run.stdout)
        };
        let trailing = trailing_comments(&after);
        let complaint = if comments(&before) != comments(&after) {
            "the comments differ".to_owned()
        } else if let Some(moved) =
            trailing_comments(&before).iter().find(|pair| !trailing.contains(pair))
        {
            format!("{moved:?} are no longer on one line")
        } else if after.lines().any(|line| line.ends_with([' ', '\t'])) {
            "a line ends with a space".to_owned()
        // Only the very text of a library module may use primitives.
        } else if !text.contains("primitive.") && core(plain.path()) != core(tidy.path()) {
            "the kernel terms differ".to_owned()
        } else {
            return Ok(());
        };
        Err(format!(
            "{}: {complaint}\n----- before\n{before}\n----- after\n{after}",
            path.display()
        ))
    });
}

#[test]
fn scrambled_files_keep_their_meaning_and_comments() {
    let paths = repository().into_iter().filter(|path| !is_malformed(path));
    let programs: Vec<_> = paths.map(|path| (path.clone(), read(root(), path))).collect();
    assert!(programs.len() > 400);
    check_scrambled(&programs);
}

#[test]
fn scrambled_generated_programs_keep_their_meaning_and_comments() {
    check_scrambled(
        &seeds(15).map(|seed| (format!("{seed}.bow").into(), program(seed))).collect::<Vec<_>>(),
    );
}

#[test]
fn long_and_deep_programs_are_formatted_in_proportion() {
    let nested = |open: &str, inner: &str, close: &str, n| {
        format!("{}{inner}{}", open.repeat(n), close.repeat(n))
    };
    let programs = [
        format!("[{}]", "x,".repeat(100_000)),
        format!("1{}", "+1".repeat(10_000)),
        "let x=1\n".repeat(20_000),
        nested("if c {1} else ", "{2}", "", 1_000),
        nested("(", "1", ")", 2_000),
        nested("f(a,[", "1", "])", 1_000),
        nested("{a=", "1", "}", 2_000),
        nested("\"${ ", "1", "}\"", 1_000) + "// c",
        nested("fn(x)=>", "x", "", 1_990),
        nested("not ", "x", ".l()", 1_990),
        format!("type T={}", nested("A->", "A", "", 1_990)),
        format!("let {}=x", nested("#t(", "y", ")", 2_000)),
        format!("f({}1)", "/* c */".repeat(50_000)),
    ];
    let letters = |text: &str| text.replace([' ', '\n', ','], "");
    check_all(&programs, |text| {
        let output = formatted(text);
        let is_sound = letters(&output) == letters(text) && output.len() < 120 * text.len();
        if is_sound {
            Ok(())
        } else {
            Err(format!("{}… became {} bytes", &text[..20], output.len()))
        }
    });
}

#[test]
fn the_code_in_a_string_is_formatted_on_its_line() {
    let long = "x".repeat(60);
    for (text, expected) in [
        (
            r#""a  ${ 1+2 }${f( x,y, )}  \${ b }""#.to_owned(),
            r#""a  ${1 + 2}${f(x, y)}  \${ b }""#.to_owned(),
        ),
        (
            r#""${ "}${ {a=#b} }{" }${ "" }""#.to_owned(),
            r#""${"}${{ a = #b }}{"}${""}""#.to_owned(),
        ),
        (
            r#""${if c{1}else{let a=2;a}}!""#.to_owned(),
            r#""${if c { 1 } else { let a = 2; a }}!""#.to_owned(),
        ),
        (
            r#"f("${ a }","${ b /* c */ }") // d"#.to_owned(),
            r#"f("${a}", "${ b /* c */ }") // d"#.to_owned(),
        ),
        (format!("f(\"${{g({long},{long})}}\")"), format!("f(\n  \"${{g({long}, {long})}}\",\n)")),
    ] {
        assert_eq!(formatted(&text), expected + "\n");
    }
}

#[test]
fn a_file_with_no_code_keeps_only_its_comments() {
    assert_eq!(formatted(""), "");
    assert_eq!(formatted("\n \n;\n"), "");
    assert_eq!(formatted("\n\n  // alone  "), "// alone\n");
    assert_eq!(formatted("/* a */ /* b */"), "/* a */ /* b */\n");
}

#[test]
fn folders_are_searched_and_check_changes_nothing() {
    let skipped =
        [".hidden/a.bow", "node_modules/a.bow", "built/a.bow", "built/CACHEDIR.TAG", "notes.txt"];
    let mut all = vec![("a.bow", MESSY), ("in/b.bow", MESSY), ("tidy.bow", TIDY)];
    all.extend(skipped.map(|name| (name, MESSY)));
    let folder = folder(&all);
    let (here, modified) =
        (folder.path(), || folder.path().join("tidy.bow").metadata().unwrap().modified().unwrap());
    let before = modified();

    let run = fmt(here, &["--check", ".", "a.bow"]);
    assert_eq!(
        (run.status, &*run.stdout.replace('\\', "/"), &*run.stderr),
        (1, "./a.bow\n./in/b.bow\n", "")
    );
    assert_eq!(read(here, "a.bow"), MESSY);

    let run = fmt(here, &["."]);
    assert_eq!((run.status, &*run.stdout, &*run.stderr), (0, "", ""));
    assert_eq!([read(here, "a.bow"), read(here, "in/b.bow")], [TIDY, TIDY]);
    assert_eq!(skipped.map(|name| read(here, name)), [MESSY; 5]);
    assert_eq!(modified(), before);
    assert_eq!(here.join("in").read_dir().unwrap().count(), 1, "a draft was left behind");
    assert_eq!(fmt(here, &["--check", "."]).status, 0);
}

#[test]
fn a_bad_file_is_reported_and_left_while_the_others_are_formatted() {
    let folder = folder(&[("a.bow", "let  x = (1"), ("c.bow", MESSY), ("d.txt", MESSY)]);
    let here = folder.path();
    fs::write(here.join("b.bow"), b"let  x = 1 // \xe9").unwrap();
    let run = fmt(here, &["."]);
    assert_eq!((run.status, run.stderr.matches("error[syntax]").count()), (1, 2), "{}", run.stderr);
    assert_eq!([read(here, "a.bow"), read(here, "c.bow")], ["let  x = (1", TIDY]);
    assert_eq!(fs::read(here.join("b.bow")).unwrap(), b"let  x = 1 // \xe9");

    let run = fmt(here, &["missing.bow", "a.bow", "d.txt"]);
    assert!(
        run.status == 2 && run.stderr.contains("cannot read `missing.bow`: no such file"),
        "{}",
        run.stderr
    );
    assert_eq!(read(here, "d.txt"), TIDY);
}

#[test]
fn standard_input_goes_to_standard_output() {
    let outcome = |args: &[&str], input| {
        let run = fbow(root(), args, input);
        (run.status, run.stdout, run.stderr.starts_with("error[syntax]"))
    };
    assert_eq!(outcome(&["fmt", "-"], MESSY), (0, TIDY.to_owned(), false));
    assert_eq!(outcome(&["fmt", "-"], "let = 1"), (1, String::new(), true));
    assert_eq!(outcome(&["fmt", "--check", "-"], MESSY), (1, "<stdin>\n".to_owned(), false));
    assert_eq!(outcome(&["fmt", "--check", "-"], TIDY), (0, String::new(), false));
}

#[test]
fn line_ends_and_encodings_are_kept() {
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    let folder = folder(&[]);
    let path = folder.path().join("a.bow");
    for encode in encodings {
        for end in ["\n", "\r\n", "\r"] {
            fs::write(&path, encode(&MESSY.replace('\n', end))).unwrap();
            assert_eq!(fmt(folder.path(), &["a.bow"]).status, 0);
            assert_eq!(fs::read(&path).unwrap(), encode(&TIDY.replace('\n', end)), "{end:?}");
        }
    }
    assert_eq!(formatted("a\r\nb\nc\r"), "a\r\nb\r\nc\r\n");
}

#[cfg(unix)]
#[test]
fn a_file_is_replaced_whole_behind_its_link_and_keeps_its_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = folder(&[("real/a.bow", MESSY)]);
    let (real, link) = (folder.path().join("real/a.bow"), folder.path().join("link.bow"));
    fs::set_permissions(&real, fs::Permissions::from_mode(0o751)).unwrap();
    symlink("real/a.bow", &link).unwrap();
    let reader = fs::File::open(&real).unwrap();

    assert_eq!(fmt(folder.path(), &["link.bow"]).status, 0);
    assert!(link.is_symlink());
    assert_eq!(fs::read_to_string(&real).unwrap(), TIDY);
    assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o751);
    assert_eq!(std::io::read_to_string(reader).unwrap(), MESSY, "the old file was written over");
}

#[test]
fn line_ends_that_would_pass_the_limit_on_tokens_are_not_added() {
    let run = fbow(root(), &["fmt", "-"], &format!("x{}", "+x".repeat(1_000_001)));
    assert!(
        run.stderr.contains("error[limit]: once formatted, this file is longer"),
        "{:.500}",
        run.stderr
    );
}

#[test]
fn a_chain_of_any_length_keeps_within_the_margin_wherever_it_is() {
    let links = [".member", ".call()", ".call(1).member", "()", ".at[Int]", " without member"];
    let places = [
        "@",
        "let x = @",
        "f(1, @)",
        "[@]",
        "{ a = @ }",
        "if @ { 1 }",
        "1 + @",
        "f(fn(x) => @)",
        "x := not @",
    ];
    let mut text = String::new();
    for link in links {
        for place in places {
            for count in (5..20).chain([58, 59, 60, 200]) {
                text +=
                    &format!("{}\n", place.replace('@', &format!("head{}", link.repeat(count))));
            }
        }
    }
    let output = formatted(&text);
    assert_eq!(output.lines().find(|line| line.len() > 120), None);
    assert_eq!(formatted(&output), output);
}
