//! Text to tokens. The first mistake ends the work.

use super::advice;
use super::token::{SpannedToken, Token};
use crate::diagnostics::{Code, Diagnostic, lookalike};
use crate::source::{FileId, Literal, Span};

const KEYWORDS: [&str; 12] = [
    "else", "false", "fix", "forall", "if", "in", "let", "match", "switch", "then", "true", "with",
];

/// Each comes before those that it starts with.
const SYMBOLS: [&str; 27] = [
    ",,", "||", "->", "~>", "=>", "==", "+.", "++", "/\\", "\\{", "\\", "(", ")", "{", "}", "[",
    "]", ",", ".", ":", "=", "+", "-", "*", "&", "|", "#",
];

pub type Fallible<T> = Result<T, Box<Diagnostic>>;

pub fn mistake<T>(
    span: Span,
    message: impl Into<String>,
    label: &str,
    help: Option<String>,
) -> Fallible<T> {
    Err(Diagnostic::new(Code::Syntax, message).label(span, label).maybe_help(help).into())
}

/// The last token is [`Token::End`], at the place of the one before it.
pub fn lex(file: FileId, text: &str) -> Fallible<Vec<SpannedToken>> {
    let mut tokens: Vec<SpannedToken> = Vec::new();
    let mut rest = text;
    loop {
        rest = rest.trim_start();
        if rest.starts_with("--") {
            rest = rest.trim_start_matches(|c| c != '\n');
            continue;
        }
        let Some(first) = rest.chars().next() else { break };
        let start = text.len() - rest.len();
        let span = |length| Span::new(file, start, start + length);
        let touches_name = tokens.last().is_some_and(|last| {
            matches!(last.token, Token::Name(_)) && last.span.range().end == start
        });
        let (token, length) = match token(first, rest, span) {
            Err(_) if first == '\'' && touches_name => {
                let help = "a name has only letters, digits and `_`".to_owned();
                return mistake(span(1), "a name cannot have a prime", "here", Some(help));
            }
            token => token?,
        };
        tokens.push(SpannedToken { token, span: span(length) });
        rest = &rest[length..];
    }
    let span = tokens.last().map_or(Span::new(file, 0, 0), |last| last.span);
    tokens.push(SpannedToken { token: Token::End, span });
    Ok(tokens)
}

/// The token at the start of `text`, and its length.
fn token(first: char, text: &str, span: impl Fn(usize) -> Span) -> Fallible<(Token, usize)> {
    if let Some(&symbol) = SYMBOLS.iter().find(|symbol| text.starts_with(**symbol)) {
        return Ok((Token::Fixed(if symbol == "||" { ",," } else { symbol }), symbol.len()));
    }
    let word =
        text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next().unwrap_or_default();
    match first {
        '0'..='9' => number(text, span),
        '"' | '\'' => quoted(first, text, span),
        'A'..='Z' => Ok((Token::TypeName(word.into()), word.len())),
        'a'..='z' | '_' => {
            let keyword = KEYWORDS.into_iter().find(|&keyword| keyword == word);
            let token = keyword.map_or(Token::Name(word.into()), Token::Fixed);
            Ok((token, word.len()))
        }
        _ => {
            let (message, plain) = match lookalike(first) {
                Some((cause, plain)) => {
                    (format!("`{first}` is {cause}"), Some(format!("write `{plain}`")))
                }
                None => (format!("unexpected character `{}`", first.escape_debug()), None),
            };
            let help = advice::for_character(text).map(str::to_owned).or(plain);
            mistake(span(first.len_utf8()), message, "not part of a term", help)
        }
    }
}

fn number(text: &str, span: impl Fn(usize) -> Span) -> Fallible<(Token, usize)> {
    // Where the digits end that follow one of `marks` at `start`; or `start`, if there are none.
    let digits_after = |start: usize, marks: &[&str]| {
        let rest =
            marks.iter().find_map(|mark| text[start..].strip_prefix(mark)).unwrap_or_default();
        let after = rest.trim_start_matches(|c: char| c.is_ascii_digit());
        if after.len() < rest.len() { text.len() - after.len() } else { start }
    };
    let whole = digits_after(0, &[""]);
    let fraction = digits_after(whole, &["."]);
    let end = digits_after(fraction, &["e-", "e"]);
    let written = &text[..end];
    let token = if end == whole {
        written.parse().ok().map(Token::Int)
    } else {
        let value = written.parse().ok().filter(|x: &f64| x.is_finite());
        value.map(|x| Token::Literal(Literal::Float(x)))
    };
    match token {
        Some(token) => Ok((token, end)),
        None => out_of_range(span(end)),
    }
}

pub fn out_of_range<T>(span: Span) -> Fallible<T> {
    mistake(span, "this number is out of range", "it does not fit in 64 bits", None)
}

fn quoted(mark: char, text: &str, span: impl Fn(usize) -> Span) -> Fallible<(Token, usize)> {
    let mut content = String::new();
    let mut rest = text[1..].chars();
    loop {
        let length = text.len() - rest.as_str().len();
        match rest.next() {
            None | Some('\n') => {
                return mistake(
                    span(length),
                    format!("this `{mark}` is never closed"),
                    "on this line",
                    None,
                );
            }
            Some('\\') => match escape(&mut rest) {
                Some(c) => content.push(c),
                None => {
                    let help = r#"the escapes are \n \t \r \\ \" \' and \u{…}"#.to_owned();
                    return mistake(
                        span(length + 1),
                        "unknown escape",
                        "at the end of this",
                        Some(help),
                    );
                }
            },
            Some(c) if c != mark => content.push(c),
            Some(_) if mark == '"' => {
                return Ok((Token::Literal(Literal::String(content.into())), length + 1));
            }
            Some(_) => {
                let help = Some("a string is in double quotes".to_owned());
                return match content.parse() {
                    Ok(c) => Ok((Token::Literal(Literal::Char(c)), length + 1)),
                    Err(_) => mistake(
                        span(length + 1),
                        "single quotes hold one character",
                        "not one character",
                        help,
                    ),
                };
            }
        }
    }
}

/// The character that the text after a backslash stands for.
fn escape(rest: &mut std::str::Chars) -> Option<char> {
    match rest.next()? {
        'n' => Some('\n'),
        't' => Some('\t'),
        'r' => Some('\r'),
        'u' => {
            let (digits, after) = rest.as_str().strip_prefix('{')?.split_once('}')?;
            *rest = after.chars();
            char::from_u32(u32::from_str_radix(digits, 16).ok()?)
        }
        c => "\\\"'".contains(c).then_some(c),
    }
}
