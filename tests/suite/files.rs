//! Files as people save them.

use std::fs::{read, write};
use std::path::Path;

use crate::support::{Engine, command, fbow, folder};

/// Each way in which a text with `\n` line ends may be stored.
fn storages(text: &str) -> Vec<(String, Vec<u8>)> {
    let forms = ["\n", "\r\n", "\r"].into_iter().flat_map(|end| {
        let plain = text.replace('\n', end);
        let marked = format!("\u{feff}{plain}");
        let encodings = [
            ("UTF-16LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            ("UTF-16BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
            ("UTF-8 with a mark", marked.into_bytes()),
            ("UTF-8", plain.into_bytes()),
        ];
        encodings.map(|(name, bytes)| (format!("{name}, {end:?}"), bytes))
    });
    forms.collect()
}

/// Standard output, then standard error.
fn said(folder: &Path, line: &str) -> String {
    let run =
        fbow(folder, &[vec!["--message-format=short"], line.split(' ').collect()].concat(), "");
    run.stdout + &run.stderr
}

#[test]
fn programs_modules_and_terms_mean_the_same_however_they_are_stored() {
    let folder = folder(&[]);
    let main = storages("import \"./thé\"\n// a note\nif true {\n\tprint(thé.crème\u{a0}+ 1)\n}");
    let others = storages("/// €\npub let crème =\n  2\n")
        .into_iter()
        .zip(storages("(succ\n\t,,\u{a0}not)\n1"));
    for ((form, main), ((_, module), (_, term))) in main.into_iter().zip(others) {
        for (name, bytes) in [("main.bow", main), ("thé.bow", module), ("term", term)] {
            write(folder.path().join(name), bytes).unwrap();
        }
        assert_eq!(said(folder.path(), "run main.bow"), "3\n", "{form}");
        assert_eq!(said(folder.path(), "lab run bowtie term"), "2\n", "{form}");
    }
}

#[test]
fn places_are_the_same_however_a_file_is_stored() {
    let folder = folder(&[]);
    for (form, bytes) in storages("// é\nlet é = nope\n") {
        write(folder.path().join("a.bow"), bytes).unwrap();
        assert_eq!(
            said(folder.path(), "check a.bow"),
            "a.bow:2:9: error[unknown-name]: unknown name `nope`\n",
            "{form}"
        );
    }
}

#[test]
fn data_input_and_golden_files_hold_the_same_text_however_they_are_stored() {
    let program =
        "import \"std/io\"\nprint(io.read_file(\"a.in\"))\nprint((io.read_line(), io.read_all()))";
    let folder = folder(&[("a.bow", program)]);
    let golden = storages("#ok(\"é\\n\\nb\")\n(#some(\"é\"), \"\\nb\")");
    for ((form, input), (_, golden)) in storages("é\n\nb").into_iter().zip(golden) {
        write(folder.path().join("a.in"), input).unwrap();
        write(folder.path().join("a.out"), golden).unwrap();
        let run = fbow(folder.path(), &["test"], "");
        assert_eq!(run.status, 0, "{form}: {}", run.stdout);
    }
}

#[test]
fn the_repl_reads_any_such_file() {
    let folder = folder(&[]);
    for (form, bytes) in storages("let é = [\n1]\né\n") {
        let path = folder.path().join("input");
        write(&path, bytes).unwrap();
        let output = command(folder.path(), &["repl"])
            .stdin(std::fs::File::open(path).unwrap())
            .output()
            .unwrap();
        assert!(
            output.stderr.is_empty() && output.stdout.ends_with(b"[1] : List[Int]\n"),
            "{form}: {output:?}"
        );
    }
}

#[test]
fn an_updated_golden_file_is_stored_as_it_was() {
    let folder = folder(&[("a.bow", "print(\"é\")")]);
    for ((form, old), (_, new)) in storages("old\n").into_iter().zip(storages("é\n")) {
        write(folder.path().join("a.out"), old).unwrap();
        fbow(folder.path(), &["test", "--update"], "");
        assert_eq!(read(folder.path().join("a.out")).unwrap(), new, "{form}");
    }
}

#[test]
fn an_empty_file_is_a_program_a_module_and_a_text() {
    let program = "import \"./empty\"\nimport \"std/io\"\nprint(io.read_file(\"empty.bow\"))";
    for empty in ["", "\u{feff}"] {
        let folder = folder(&[("empty.bow", empty), ("main.bow", program)]);
        assert_eq!(said(folder.path(), "run empty.bow"), "");
        assert_eq!(said(folder.path(), "run main.bow"), "#ok(\"\")\n");
    }
}

#[test]
fn a_legacy_code_page_is_named_with_its_place() {
    let folder = folder(&[
        ("imports.bow", "import \"./old\""),
        ("reads.bow", "import \"std/io\"\nprint(io.read_file(\"old.bow\"))"),
        ("golden.bow", ""),
        ("input.bow", "import \"std/io\"\nprint(io.read_line())\nio.read_line()"),
        ("input.out", ""),
    ]);
    for name in ["old.bow", "golden.out", "input.in"] {
        write(folder.path().join(name), b"// ok\r\n// caf\xe9\r\n").unwrap();
    }
    let lines = [
        "run old.bow",
        "run imports.bow",
        "run reads.bow",
        "fmt old.bow",
        "lab check bowtie old.bow",
    ];
    for line in lines.into_iter().chain(["test golden.bow", "test input.bow"]) {
        let run = fbow(folder.path(), &line.split(' ').collect::<Vec<_>>(), "");
        let text = run.stdout + &run.stderr;
        assert!(
            text.contains("line 2 is not valid UTF-8") && text.contains("legacy code page"),
            "{line}: {text}"
        );
    }
}

#[test]
fn utf16_without_its_mark_is_named_once() {
    for unit in [u16::to_le_bytes, u16::to_be_bytes] {
        let folder = folder(&[]);
        std::fs::write(
            folder.path().join("a.bow"),
            Vec::from_iter("print(1)".encode_utf16().flat_map(unit)),
        )
        .unwrap();
        let expected =
            "a.bow:1:1: error[syntax]: this file seems to be UTF-16 without a byte-order mark\n";
        assert_eq!(said(folder.path(), "check a.bow"), expected);
    }
}

#[test]
fn what_a_word_processor_puts_in_is_named_with_its_place() {
    for (text, cause) in
        [("1 + “a”", "curly quote"), ("1 + ‘a’", "curly quote"), ("1 + – 1", "dash")]
    {
        let folder = folder(&[("a.bow", text)]);
        for line in ["check a.bow", "lab check bowtie a.bow"] {
            let message = said(folder.path(), line);
            assert!(
                message.starts_with("a.bow:1:5: error[syntax]") && message.contains(cause),
                "{line}: {message}"
            );
        }
    }
}

#[test]
fn names_and_paths_are_the_same_in_either_normal_form() {
    let forms = ["caf\u{e9}", "cafe\u{301}"];
    for (stored, written) in
        forms.into_iter().flat_map(|stored| forms.map(|written| (stored, written)))
    {
        let main = format!(
            "import \"std/io\"\nimport \"./{written}\"\n\
             print(({stored}.{written} == #{written}, io.read_file(\"le {written}/{written}\")))"
        );
        let folder = folder(&[
            (&format!("le {stored}/main.bow"), &main),
            (&format!("le {stored}/{stored}.bow"), &format!("pub let {stored} = #{stored}")),
            (&format!("le {stored}/{stored}"), "text"),
        ]);
        let run = Engine::Native.fbow(folder.path(), &["run", &format!("le {written}/main.bow")]);
        assert_eq!(run.stdout, "(true, #ok(\"text\"))\n", "{}", run.stderr);
    }
}

#[cfg(unix)]
#[test]
fn a_module_loads_once_by_whatever_path() {
    let main = ["./lib/once", "./lib/../lib/once", "./linked/once", "./alias"];
    let main: String =
        main.iter().enumerate().map(|(n, path)| format!("import \"{path}\" as m{n}\n")).collect();
    let folder = folder(&[("main.bow", &main), ("lib/once.bow", "print(\"loaded\")")]);
    std::os::unix::fs::symlink("lib", folder.path().join("linked")).unwrap();
    std::os::unix::fs::symlink("lib/once.bow", folder.path().join("alias.bow")).unwrap();
    assert_eq!(said(folder.path(), "run main.bow"), "loaded\n");
}

#[test]
fn a_missing_file_suggests_its_neighbour() {
    let folder = folder(&[("hello.bow", "")]);
    for name in ["hello", "helo.bow"] {
        assert!(
            fbow(folder.path(), &["run", name], "").stderr.contains("did you mean `hello.bow`?"),
            "{name}"
        );
    }
}
