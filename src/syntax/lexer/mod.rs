//! Text to tokens, with every line end and comment kept. Text that passes a limit, or is mostly
//! errors, gives none.

mod long_strings;

use super::complaints::{foreign_symbol, stray_character};
use super::limits::{self, MAX_NAME, MAX_TOKENS, MOST_ERRORS};
use super::token::{SYMBOLS, Token, keyword};
use crate::diagnostics::{Code, Diagnostic};
use crate::source::{FileId, Name, Span, composed};
use crate::stack::deeper;

pub use long_strings::{LONG_QUOTES, margin_of};

#[derive(Default)]
pub struct Lexed {
    /// Ends with [`Token::End`].
    pub tokens: Vec<(Token, Span)>,
    pub comments: Vec<Span>,
    /// Each string over several lines, with its quotes.
    pub long_strings: Vec<Span>,
    /// Whether the text ends inside one of those, which a further line could close.
    pub is_string_open: bool,
    pub errors: Vec<Diagnostic>,
}

pub fn lex(file: FileId, text: &str) -> Lexed {
    let mut lexer = Lexer { file, text, at: 0, out: Lexed::default(), is_stopped: false };
    if text.starts_with("#!") {
        lexer.line_comment();
    }
    while lexer.peek().is_some() {
        lexer.token();
    }
    if lexer.is_stopped {
        lexer.out.tokens.clear();
    }
    // The end shares the span of the last token, so that an error there has something to point at.
    let last = lexer.out.tokens.iter().rev().find(|(token, _)| *token != Token::Newline);
    let end = last.map_or(Span::new(file, 0, 0), |(_, span)| *span);
    lexer.out.tokens.push((Token::End, end));
    lexer.out
}

struct Lexer<'t> {
    file: FileId,
    text: &'t str,
    at: usize,
    out: Lexed,
    /// Whether the rest of the text is left unread.
    is_stopped: bool,
}

fn starts_name(c: char) -> bool {
    c == '_' || unicode_ident::is_xid_start(c)
}

impl<'t> Lexer<'t> {
    fn token(&mut self) {
        let start = self.at;
        let Some(c) = self.peek() else { return };
        match c {
            '\n' => self.symbol(Token::Newline, 1),
            '"' if self.rest().starts_with(LONG_QUOTES) => self.long_string(),
            '"' => self.string(),
            '\'' => self.character(),
            '0'..='9' => self.number(),
            '/' if self.rest().starts_with("//") => self.line_comment(),
            '/' if self.rest().starts_with("/*") => self.block_comment(),
            '#' if self.rest()[1..].starts_with(starts_name) => {
                self.at += 1;
                let name = self.name();
                self.push(Token::Tag(name), start);
            }
            _ if c.is_whitespace() || c == '\u{feff}' => self.at += c.len_utf8(),
            _ if starts_name(c) => {
                let name = self.name();
                let token = match keyword(&name) {
                    Some(word) => Token::Keyword(word),
                    None if name == "_" => Token::Symbol("_"),
                    None if c.is_uppercase() => Token::TypeName(name),
                    None => Token::Name(name),
                };
                self.push(token, start);
            }
            _ => self.punctuation(c),
        }
    }

    fn punctuation(&mut self, c: char) {
        let start = self.at;
        let symbol = SYMBOLS.into_iter().find(|symbol| self.rest().starts_with(symbol));
        // The longer match wins: `!=` is not a foreign `!`, and `+=` is not our `+`.
        let foreign = foreign_symbol(self.rest())
            .filter(|habit| habit.text.len() > symbol.map_or(0, str::len));
        if let Some(habit) = foreign {
            self.symbol(habit.read_as, habit.text.len());
            let message = format!("Bowtie has no `{}`", habit.text);
            self.error(start, message, "not an operator", habit.help);
        } else if let Some(symbol) = symbol {
            self.symbol(Token::Symbol(symbol), symbol.len());
        } else {
            self.symbol(Token::Broken, c.len_utf8());
            self.out.errors.push(stray_character(c, self.span(start)));
            self.skip_after_stray(c);
        }
    }

    /// What follows a stray character is likely more of the same: a comment or a string of another
    /// language.
    fn skip_after_stray(&mut self, stray: char) {
        match stray {
            '#' => {
                self.take_while(|c| c != '\n');
            }
            '“' | '‘' | '`' => {
                let ahead = self.rest().char_indices().take(1_000);
                let mut line = ahead.take_while(|&(_, c)| c != '\n');
                if let Some((offset, quote)) = line.find(|&(_, c)| "”’`\"".contains(c)) {
                    self.at += offset + quote.len_utf8();
                }
            }
            _ => {
                self.take_while(|c| c == stray);
            }
        }
    }

    fn name(&mut self) -> Name {
        let start = self.at;
        let text = self.take_while(unicode_ident::is_xid_continue);
        if text.chars().nth(MAX_NAME).is_some() {
            self.stop(limits::long_name(self.span(start)));
        }
        Name::from(&composed(text))
    }

    fn number(&mut self) {
        let start = self.at;
        let digit = |c: char| c.is_ascii_digit();
        let word = |c: char| c.is_alphanumeric() || c == '_';
        // Letters are taken too, so that `12px` is one malformed number.
        let is_hex = self.take_while(word).starts_with("0x");
        if !is_hex && self.rest().strip_prefix('.').is_some_and(|rest| rest.starts_with(digit)) {
            self.at += 1;
            self.take_while(word);
        }
        let has_signed_exponent =
            self.rest().strip_prefix(['+', '-']).is_some_and(|rest| rest.starts_with(digit));
        if !is_hex && self.text[..self.at].ends_with(['e', 'E']) && has_signed_exponent {
            self.at += 1;
            self.take_while(word);
        }
        let digits = self.text[start..self.at].replace('_', "");
        // An integer that is too large saturates. The parser, which sees its sign, reports it.
        let token = match digits.strip_prefix("0x") {
            Some(hex) if !hex.is_empty() && hex.chars().all(|c| c.is_ascii_hexdigit()) => {
                Token::Int(u64::from_str_radix(hex, 16).unwrap_or(u64::MAX))
            }
            _ if digits.chars().all(digit) => Token::Int(digits.parse().unwrap_or(u64::MAX)),
            _ => match digits.parse::<f64>() {
                Ok(x) if x.is_finite() => Token::Float(x),
                Ok(_) => self.error(
                    start,
                    "this number is out of range",
                    "too large",
                    "a `Float` reaches about 1.8e308",
                ),
                Err(_) => self.error(
                    start,
                    "this is not a number",
                    "malformed",
                    "numbers look like `42`, `0xff`, `1.5` or `1e3`",
                ),
            },
        };
        self.push(token, start);
    }

    fn character(&mut self) {
        let start = self.at;
        self.at += 1;
        let mut chars = Vec::new();
        while let Some(c) = self.peek().filter(|c| !matches!(c, '\'' | '\n')) {
            chars.push(self.text_character(c));
        }
        let is_closed = self.peek() == Some('\'');
        self.at += usize::from(is_closed);
        let token = match chars[..] {
            [c] if is_closed => Token::Char(c),
            _ => self.error(
                start,
                "single quotes hold exactly one character",
                if is_closed { "not one character" } else { "never closed" },
                "a string takes double quotes: `\"text\"`",
            ),
        };
        self.push(token, start);
    }

    fn string(&mut self) {
        let start = self.at;
        let first_token = self.out.tokens.len();
        let first_error = self.out.errors.len();
        self.symbol(Token::Symbol("\""), 1);
        loop {
            self.string_text();
            match self.peek() {
                Some('"') => return self.symbol(Token::Symbol("\""), 1),
                Some('$') => {
                    deeper(|| self.interpolation());
                }
                _ if self.is_stopped => return,
                _ => break,
            }
        }
        // The string is not closed. One broken token and one error replace all that was read of it.
        let has_interpolation =
            self.out.tokens.drain(first_token..).any(|(token, _)| token == Token::Symbol("${"));
        self.out.errors.truncate(first_error);
        let help = if has_interpolation {
            "close each `${` with `}` and the string with `\"`, on the same line"
        } else {
            "write `\\n` for a line break, or put a string of several lines between `\"\"\"`"
        };
        let token =
            self.error(start, "this string is not closed", "no closing `\"` on this line", help);
        self.push(token, start);
    }

    /// The text of a string, up to a quote, a `${` or the end of the line.
    fn string_text(&mut self) {
        let start = self.at;
        let mut text = String::new();
        while let Some(c) = self.peek()
            && !matches!(c, '"' | '\n')
            && !self.rest().starts_with("${")
        {
            text.push(self.text_character(c));
        }
        if !text.is_empty() {
            self.push(Token::Text(text.into()), start);
        }
    }

    /// `${ … }`, up to its closing brace or the end of the line. Tells whether it is closed.
    fn interpolation(&mut self) -> bool {
        self.symbol(Token::Symbol("${"), 2);
        let mut open = 1;
        while open > 0
            && let Some(c) = self.peek()
        {
            match c {
                '\n' => break,
                '{' => open += 1,
                '}' => open -= 1,
                _ => {}
            }
            self.token();
        }
        open == 0
    }

    /// One character of a string, or one escape.
    fn text_character(&mut self, c: char) -> char {
        let start = self.at;
        self.at += c.len_utf8();
        if c != '\\' {
            return c;
        }
        let letter = self.peek().filter(|&c| c != '\n');
        self.at += letter.map_or(0, char::len_utf8);
        let escaped = match letter {
            Some('n') => Some('\n'),
            Some('t') => Some('\t'),
            Some('r') => Some('\r'),
            Some('0') => Some('\0'),
            Some('\\' | '"' | '\'' | '$') => letter,
            Some('u') if self.peek() == Some('{') => {
                self.at += 1;
                let digits = self.take_while(|c| c.is_ascii_hexdigit());
                let is_closed = self.peek() == Some('}');
                self.at += usize::from(is_closed);
                u32::from_str_radix(digits, 16).ok().and_then(char::from_u32).filter(|_| is_closed)
            }
            _ => None,
        };
        escaped.unwrap_or_else(|| {
            let help = r#"the escapes are `\n \t \r \0 \\ \" \' \$`, and `\u{1f380}` for any Unicode scalar value"#;
            self.error(start, "this is not an escape", "unknown escape", help);
            char::REPLACEMENT_CHARACTER
        })
    }

    fn line_comment(&mut self) {
        let start = self.at;
        self.take_while(|c| c != '\n');
        self.out.comments.push(self.span(start));
    }

    fn block_comment(&mut self) {
        let start = self.at;
        let mut open = 0;
        while let Some(c) = self.peek() {
            if self.rest().starts_with("/*") {
                open += 1;
                self.at += 2;
            } else if self.rest().starts_with("*/") {
                open -= 1;
                self.at += 2;
            } else {
                self.at += c.len_utf8();
            }
            if open == 0 {
                break;
            }
        }
        self.out.comments.push(self.span(start));
        if open > 0 {
            let token = self.error(
                start,
                "this comment is not closed",
                "opened here",
                "comments nest: each `/*` needs a `*/`",
            );
            self.push(token, start);
        } else if self.text[start..self.at].contains('\n') {
            self.push(Token::Newline, start);
        }
    }

    fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    /// Gives nothing once the lexer has stopped, which ends every loop that reads on.
    fn peek(&self) -> Option<char> {
        self.rest().chars().next().filter(|_| !self.is_stopped)
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'t str {
        let rest = self.rest();
        let length = rest.find(|c| !wanted(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn span(&self, start: usize) -> Span {
        Span::new(self.file, start, self.at)
    }

    fn symbol(&mut self, token: Token, length: usize) {
        self.at += length;
        self.push(token, self.at - length);
    }

    fn push(&mut self, token: Token, start: usize) {
        self.out.tokens.push((token, self.span(start)));
        if self.out.tokens.len() > MAX_TOKENS {
            self.stop(limits::many_tokens(self.span(start)));
        }
        self.is_stopped |= self.out.errors.len() > MOST_ERRORS;
    }

    fn stop(&mut self, error: Diagnostic) {
        if !self.is_stopped {
            self.is_stopped = true;
            self.out.errors = vec![error];
        }
    }

    fn error(
        &mut self,
        start: usize,
        message: impl Into<String>,
        label: &str,
        help: &str,
    ) -> Token {
        if self.out.errors.len() <= MOST_ERRORS {
            let error = Diagnostic::new(Code::Syntax, message).label(self.span(start), label);
            self.out.errors.push(error.help(help));
        }
        Token::Broken
    }
}
