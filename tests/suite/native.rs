//! What the native engine promises of its memory: how code is mapped, how deep the stack goes, and
//! what is let go.

use std::io::{BufRead, BufReader};

use crate::support::{Engine, check_all, command, each, folder};

#[cfg(target_os = "linux")]
#[test]
fn no_page_is_both_writable_and_executable() {
    let program = "import \"std/io\"\nfn f(n: Int): Int = if n == 0 { 0 } else { 1 + f(n - 1) }\nprint(f(9))\nio.read_line()";
    let mut child =
        command(".".as_ref(), &["run", "--engine", "native", "-e", program]).spawn().unwrap();
    let mut line = String::new();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
    let maps = std::fs::read_to_string(format!("/proc/{}/maps", child.id())).unwrap();
    drop(child.stdin.take());
    assert!(child.wait().unwrap().success() && line == "9\n");

    // The fields are addresses, protection, offset, device, inode, and a name unless the mapping is
    // anonymous.
    let mappings: Vec<Vec<&str>> =
        maps.lines().map(|line| line.split_whitespace().collect()).collect();
    assert!(
        mappings.iter().any(|fields| fields[1] == "r-xp" && fields.len() == 5),
        "no generated code in\n{maps}"
    );
    assert!(!mappings.iter().any(|fields| fields[1].contains("wx")), "{maps}");
}

#[test]
fn endless_recursion_in_large_frames_meets_the_limit() {
    let lets = each(900, "\n", |n| format!("let x{n} = to_float(n + {n})"));
    let sum = each(900, " + ", |n| format!("x{n}"));
    let program = format!("fn f(n: Int): Float = {{\n{lets}\nf(n + 1) + {sum}\n}}\nprint(f(0))");
    let run = Engine::Native.fbow(".".as_ref(), &["run", "--message-format=short", "-e", &program]);
    assert!(
        run.status == 3 && run.stderr.contains("stack overflow"),
        "{}: {}",
        run.status,
        run.stderr
    );
}

/// Each value is updated so often that the smallest heap could not hold one word for each time.
#[test]
fn updates_do_not_pile_up() {
    let updates = [
        (
            "var o = new trait { pos = { x = 0 } } || trait { pos = { y = 1 }, ticks = 0 }",
            "o := o with { pos = { x = i } }; o := o with { ticks = i }; o.pos.y",
        ),
        (
            "var o = new trait { pos = { x = 0 } } || trait { pos = { y = 1 } }",
            "o := o with { pos = o.pos with { x = i } }; o.pos.y",
        ),
        (
            "var f = fn(_: Int | String | Char) => 1",
            "f := f with fn(_: Int) => i; f := f with fn(_: Char) => i; f(\"a\")",
        ),
        (
            "var f = (fn(_: Int) => { a = 1 }) || (fn(_: Int) => { b = 2 })",
            "f := f with fn(_: Int) => { b = i }; f(0).a",
        ),
        ("var t = trait { a: Int = 1, b: Int = 1 }", "t := t with trait { a: Int = i }; (new t).b"),
        (
            "var t: Trait[{ a: Int, b: Int }] = trait { a: Int = 1, b: Int = 1 }",
            "t := t with trait requires { b: Int } { a: Int = self.b }; (new t).a",
        ),
        (
            "var o = { id = fn[A](x: A) => x } || (new trait { m: Int = 1 })",
            "o := o with { id = fn[A](x: A) => x }; o.id(o.m)",
        ),
        (
            "fn bump[R * { n: Int }](o: { n: Int } & R): { n: Int } & R = o with { n = o.n + 1 }\n\
             var o = new trait { n: Int = 0, f(x: Int): Int = x }",
            "o := bump(o); o.f(1)",
        ),
        (
            "type S = { x: Int, y: Int, z: Int }\n\
             fn a(s: S): { x: Int, y: Int } = (s without z) with { x = s.x + 1 }\n\
             fn b(_: S) = { z = 1 }\n\
             var s: S = new trait { x: Int = 0, y: Int = 1, z: Int = 1 }",
            "s := (a || b)(s); s.y * s.z",
        ),
        (
            "type A = { a: Int, tail: A }\ntype B = { b: Int, tail: B }\n\
             fn one(n: Int).a: Int = n\nfn one(n: Int).tail: A = one(n)\n\
             fn two(n: Int).b: Int = n\nfn two(n: Int).tail: B = two(n)\n\
             var s = (one(1) : A) || (two(1) : B)",
            "s := s with (two(i) : B); s.tail.a",
        ),
    ];
    check_all(&updates, |(start, step)| {
        let program = format!(
            "{start}\nfn step(i: Int): Int = {{ {step} }}\nvar count = 0\n\
             while count < 200000 {{ count := count + step(count) }}\nprint(count)"
        );
        let folder = folder(&[("main.bow", &program)]);
        let run = Engine::Native.fbow(folder.path(), &["run", "--max-heap=1M", "main.bow"]);
        if run.stdout == "200000\n" { Ok(()) } else { Err(format!("{program}\n{}", run.stderr)) }
    });
}
