//! The same program in a random layout, with comments strewn between its tokens. It shares no code
//! with the lexer.

use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

const LONG_SYMBOLS: [&str; 19] = [
    "...", "..", "++=", "+=", "-=", "*=", "/=", "->", "=>", ":=", "==", "!=", "<=", ">=", "|>",
    "||", "|=", "&=", "++",
];

const LONG_QUOTES: &str = "\"\"\"";

pub fn scramble(text: &str, seed: u64) -> String {
    let mut rng = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed.to_le_bytes(); 4].concat());
    let rarity = [8, 30, 200][seed as usize % 3];
    let (mut out, mut previous) = (String::new(), "");
    for (n, piece) in pieces(text).into_iter().enumerate() {
        let is_in_comment =
            previous.starts_with("//") || previous.starts_with("#!") || piece.starts_with("#!");
        let may_end_line = piece == "\n"
            || [
                "(", "[", "{", ",", ";", "=", "=>", "->", ":", ":=", ".", "+", "*", "==", "||", "|",
            ]
            .contains(&previous)
            || [")", "]", "}", "|>", "||", "++", "+", "&", "|"].contains(&piece);
        match rng.random_range(0..rarity) {
            _ if is_in_comment => {}
            // In a trait, a gap here would make a private pattern of a member.
            _ if ["let", "var"].contains(&previous) && piece == "(" => {}
            0 => out += &format!(" /* b{n} */"),
            1 => out += " \t ",
            2 if may_end_line => out += &format!(" // t{n}\n"),
            3 if may_end_line => out += &format!("\n// o{n}\n"),
            4 if may_end_line => out += &format!(" /* m{n}\n /* inner */ */ "),
            5 if may_end_line => out += "\n\n\n",
            6 if may_end_line => out += "\n",
            _ => {}
        }
        let is_indentation = previous == "\n" && piece == " ";
        if !is_indentation {
            out += piece;
            previous = piece;
        }
    }
    out
}

/// The comments outside strings.
pub fn comments(text: &str) -> Vec<&str> {
    let is_comment = |piece: &&str| ["//", "/*", "#!"].iter().any(|start| piece.starts_with(start));
    pieces(text).into_iter().filter(is_comment).map(str::trim_end).collect()
}

/// Each line comment that has code before it, with the last token of that code apart from
/// separators.
pub fn trailing_comments(text: &str) -> Vec<(&str, &str)> {
    let (mut found, mut last) = (Vec::new(), None);
    for piece in pieces(text) {
        match piece {
            _ if piece.contains('\n') => last = None,
            _ if piece.starts_with("//") => {
                found.extend(last.map(|token| (token, piece.trim_end())))
            }
            " " | "\t" | "," | ";" => {}
            // The one that leads a union comes and goes with the layout.
            "|" => last = None,
            _ if piece.starts_with("/*") => {}
            _ => last = Some(piece),
        }
    }
    found
}

/// Tokens, comments and single spaces.
pub fn pieces(mut text: &str) -> Vec<&str> {
    let mut pieces = Vec::new();
    while !text.is_empty() {
        let (piece, rest) = text.split_at(piece_length(text));
        pieces.push(piece);
        text = rest;
    }
    pieces
}

fn piece_length(text: &str) -> usize {
    let first = text.chars().next().unwrap();
    let is_word = |c: char| c.is_alphanumeric() || c == '_' || !c.is_ascii();
    let end_of = |wanted: &dyn Fn(usize, char) -> bool| {
        text.char_indices().skip(1).find(|&(at, c)| !wanted(at, c)).map_or(text.len(), |(at, _)| at)
    };
    match first {
        _ if text.starts_with("//") || text.starts_with("#!") => end_of(&|_, c| c != '\n'),
        _ if text.starts_with("/*") => {
            let mut at = 2;
            while !text[at..].starts_with("*/") {
                at += if text[at..].starts_with("/*") {
                    piece_length(&text[at..])
                } else {
                    char_length(&text[at..])
                };
            }
            at + 2
        }
        _ if text.starts_with(LONG_QUOTES) => quoted_length(text, LONG_QUOTES),
        '"' | '\'' => quoted_length(text, &text[..1]),
        '0'..='9' => end_of(&|at, c| {
            let is_point = c == '.' && !text[at..].starts_with("..");
            is_word(c) || is_point || "+-".contains(c) && text[..at].ends_with(['e', 'E'])
        }),
        _ if first == '#' || is_word(first) => end_of(&|_, c| is_word(c)),
        _ => LONG_SYMBOLS
            .iter()
            .find(|symbol| text.starts_with(**symbol))
            .map_or(1, |symbol| symbol.len()),
    }
}

fn quoted_length(text: &str, quote: &str) -> usize {
    let (mut at, mut braces) = (quote.len(), 0);
    while braces > 0 || !text[at..].starts_with(quote) {
        let rest = &text[at..];
        at += if braces > 0 {
            braces += i32::from(rest.starts_with('{')) - i32::from(rest.starts_with('}'));
            piece_length(rest)
        } else {
            braces = i32::from(rest.starts_with("${"));
            if braces > 0 || rest.starts_with('\\') { 2 } else { char_length(rest) }
        };
    }
    at + quote.len()
}

fn char_length(text: &str) -> usize {
    text.chars().next().unwrap().len_utf8()
}
