//! Finding `expect: …` and its kin in the comments of a language that we do not know.
//!
//! A comment is told by the punctuation before the keyword. Where that is a guess, an expectation is
//! assumed: a false one fails its test for all to see, and a missed one would check nothing.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Output,
    Error,
    Exit,
    Args,
}

impl Key {
    const ALL: [Key; 4] = [Key::Output, Key::Error, Key::Exit, Key::Args];

    pub fn keyword(self) -> &'static str {
        match self {
            Key::Output => "expect:",
            Key::Error => "expect error:",
            Key::Exit => "expect exit:",
            Key::Args => "args:",
        }
    }
}

/// A line, cut up: `code`, `opening`, the keyword and a space, `text`, `closing` and `rest`.
#[derive(Debug, PartialEq)]
pub struct Directive<'t> {
    pub key: Key,
    pub code: &'t str,
    /// The comment's marker, and the space after it.
    pub opening: &'t str,
    pub text: &'t str,
    /// What ends a block comment, and the space before it.
    pub closing: &'t str,
    pub rest: &'t str,
}

/// How block comments open and close. An opener comes before any shorter one that it ends with.
const BLOCKS: [(&str, &str); 14] = [
    ("<!--", "-->"),
    ("--[[", "]]"),
    ("{{!", "}}"),
    ("/**", "*/"),
    ("/*", "*/"),
    ("(*", "*)"),
    ("(;", ";)"),
    ("{-", "-}"),
    ("{#", "#}"),
    ("#|", "|#"),
    ("#=", "=#"),
    ("{", "}"),
    ("(", ")"),
    ("\"", "\""),
];

/// The markers that are words, in lower case.
const WORDS: [&str; 3] = ["rem", "dnl", "nb."];

/// The first directive in `line`.
pub fn directive(line: &str) -> Option<Directive<'_>> {
    for (at, _) in line.match_indices(['e', 'a']) {
        for key in Key::ALL {
            if let Some(after) = line[at..].strip_prefix(key.keyword())
                && let Some(found) = commented(key, &line[..at], after)
            {
                return Some(found);
            }
        }
    }
    None
}

/// What a comment in `line` starts with, if that is a keyword but for a slip of the fingers.
pub fn misspelling(line: &str) -> Option<(&str, Key)> {
    for (at, _) in line.match_indices(['e', 'E']) {
        let Some(colon) = line[at..].bytes().take(24).position(|byte| byte == b':') else {
            continue;
        };
        let (written, after) = line[at..].split_at(colon + 1);
        let lower = written.to_lowercase();
        let is_near = |key: &Key| strsim::osa_distance(&lower, key.keyword()) <= 1;
        // The first is plain English, and the second is how Crafting Interpreters writes it.
        let meant = match lower.as_str() {
            "expects:" => None,
            "expect runtime error:" => Some(Key::Error),
            _ => [Key::Output, Key::Error, Key::Exit].into_iter().find(is_near),
        };
        if let Some(key) = meant
            && commented(key, &line[..at], after).is_some_and(|found| !found.opening.is_empty())
        {
            return Some((written, key));
        }
    }
    None
}

/// The block comments that earlier lines may have left open, by their closers.
#[derive(Default)]
pub struct OpenBlocks(Vec<&'static str>);

impl OpenBlocks {
    /// The directive in the next line. One that starts its line may also end such a comment.
    pub fn read<'t>(&mut self, line: &'t str) -> Option<Directive<'t>> {
        let mut found = directive(line);
        if let Some(found) = &mut found
            && found.code.trim().is_empty()
            && found.closing.is_empty()
            && let Some(end) = self.0.iter().filter_map(|closer| found.text.find(closer)).min()
        {
            let start = line.len() - found.rest.len() - found.text.len();
            found.text = found.text[..end].trim_end();
            found.rest = &line[start + found.text.len()..];
        }
        // Lone brackets and quotes are everywhere in code.
        for (opener, closer) in BLOCKS.into_iter().filter(|(_, closer)| closer.len() > 1) {
            let (opened, closed) = (line.rfind(opener), line.rfind(closer));
            if opened.is_some() || closed.is_some() {
                self.0.retain(|open| *open != closer);
                self.0.extend((opened > closed).then_some(closer));
            }
        }
        found
    }
}

/// The directive, if the keyword between `before` and `after` starts a comment.
fn commented<'t>(key: Key, before: &'t str, after: &'t str) -> Option<Directive<'t>> {
    let marker = marker(before.trim_end())?;
    let (code, opening) = before.split_at(before.trim_end().len() - marker.len());
    let starts_line = code.trim().is_empty();
    // Such as `dnlexpect:` or `my_args:`.
    let is_joined = before.ends_with(|c: char| c.is_alphanumeric() || c == '_');
    let opens_string = !starts_line && before.ends_with(['"', '\'', '`']);
    let is_in_string = quotes(code) % 2 == 1 && quotes(after) % 2 == 1;
    if is_joined || opens_string || is_in_string {
        return None;
    }
    if key == Key::Args && !is_surely_comment(marker, starts_line) {
        return None;
    }

    let after = after.strip_prefix(' ').unwrap_or(after);
    let closer = BLOCKS.iter().find(|(opener, _)| *opener == marker).map(|(_, closer)| *closer);
    let end = closer.and_then(|closer| {
        // A lone bracket or quote is likely to be in the text as well.
        let at = if closer.len() == 1 { after.rfind(closer) } else { after.find(closer) };
        Some(at?..at? + closer.len())
    });
    let text = after[..end.as_ref().map_or(after.len(), |end| end.start)].trim_end();
    let (closing, rest) = after.split_at(end.as_ref().map_or(text.len(), |end| end.end));
    // A comment that ends on a later line is open already for the lines between.
    let (code, opening) =
        if closer.is_some() && end.is_none() { (before, "") } else { (code, opening) };
    Some(Directive { key, code, opening, text, closing: &closing[text.len()..], rest })
}

/// The marker that `before` ends with. It is empty for a line inside a block comment, and `None`
/// after a word, as in prose or code.
fn marker(before: &str) -> Option<&str> {
    let token = before.rsplit(char::is_whitespace).next().unwrap_or_default();
    let Some(last) = token.chars().last() else { return Some("") };
    if WORDS.contains(&token.to_lowercase().as_str()) {
        return Some(token);
    }
    if last.is_alphanumeric() {
        return None;
    }
    if let Some((opener, _)) = BLOCKS.iter().find(|(opener, _)| token.ends_with(opener)) {
        return Some(&token[token.len() - opener.len()..]);
    }
    let has_code =
        token.contains(char::is_alphanumeric) || token.starts_with([')', ']', '}', ';', '"', '\'']);
    // In `print 1;//`, the marker is what repeats the last character.
    let start = if has_code { token.trim_end_matches(last).len() } else { 0 };
    Some(&token[start..])
}

/// `args:` is common in code, as in `f(a, args: List)`, `*args: int` or `{ args: 1 }`.
fn is_surely_comment(marker: &str, starts_line: bool) -> bool {
    const USUAL: [&str; 6] = ["#", "//", "--", "/*", "(*", "{-"];
    let is_usual = USUAL.iter().any(|usual| marker.contains(usual));
    let may_be_code = marker.chars().all(|c| "([{,.*&|-\"$@".contains(c));
    is_usual || (starts_line && !may_be_code)
}

/// How many double quotes `text` has, apart from escaped ones.
fn quotes(text: &str) -> usize {
    text.replace("\\\\", "").replace("\\\"", "").matches('"').count()
}

#[cfg(test)]
mod tests {
    use super::{Key, directive};

    #[test]
    fn any_marker_will_do() {
        let comments = [
            "// expect: a b",
            "#expect: a b",
            "-- expect:a b ",
            ";; expect: a b",
            "% expect: a b",
            "' expect: a b",
            "\\ expect: a b",
            "⍝ expect: a b",
            "REM expect: a b",
            "! expect: a b",
            "/* expect: a b */",
            "(* expect: a b *) x",
            "{- expect: a b -}",
            "{ expect: a b }",
            "<!-- expect: a b -->",
            "#| expect: a b |#",
            "\" expect: a b\"",
            "/* expect: a b",
        ];
        for comment in comments {
            for code in ["", "  ", "print \"x\"; ", "print \"open "] {
                if code.contains("open") && comment.contains('"') {
                    continue;
                }
                let line = format!("{code}{comment}");
                let found = directive(&line).map(|found| (found.key, found.text));
                assert_eq!(found, Some((Key::Output, "a b")), "{line}");
            }
        }
    }

    #[test]
    fn the_text_may_look_like_anything() {
        let text = |line| directive(line).map(|found| found.text);
        assert_eq!(text(r#"print "// expect: 1"; // expect: // expect: 1"#), Some("// expect: 1"));
        assert_eq!(text("// expect:   indented"), Some("  indented"));
        assert_eq!(text("// expect:"), Some(""));
        assert_eq!(text("# expect: */"), Some("*/"));
        assert_eq!(text("( expect: (1 2) )"), Some("(1 2)"));
        assert_eq!(text("; args: -v 'a b'"), Some("-v 'a b'"));
    }

    #[test]
    fn code_and_prose_state_nothing() {
        let lines = [
            r#"print "expect: 1";"#,
            "print('expect: 1')",
            "// what we expect: nothing",
            "// unexpect: 1",
            "fn f(args: List) = 1",
            "def f(a, *args: int):",
            "for a in args:",
            "  args: 1,",
            "{ args: 1 }",
            "- args: 1",
            "if n < args:",
            "  *args: int,",
        ];
        for line in lines {
            assert_eq!(directive(line), None, "{line}");
        }
    }

    #[test]
    fn code_is_kept_apart_from_the_marker() {
        for (line, code) in [("f();// expect: 1", "f();"), ("(f);; expect: 1", "(f)")] {
            assert_eq!(directive(line).map(|found| found.code), Some(code));
        }
    }
}
