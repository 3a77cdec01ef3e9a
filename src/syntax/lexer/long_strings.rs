//! Strings over several lines, between `"""`.
//!
//! They give the tokens of any other string. The margin is known only at the closing quotes, so the
//! string is first cut into text and code, and its text is read afterwards.
//!
//! Invariant: the spans of the text tokens cover all that is between the quotes and is not code, so
//! a token may have no text. A string with a fault in its layout is one broken token with one error.

use std::ops::Range;

use super::Lexer;
use crate::diagnostics::{Code, Diagnostic};
use crate::source::Span;
use crate::stack::deeper;
use crate::syntax::token::Token;

pub const LONG_QUOTES: &str = "\"\"\"";

/// What indentation is made of.
const BLANKS: [char; 2] = [' ', '\t'];

/// What is wrong with the layout of a string.
enum Fault {
    TextAfterOpening(Span),
    TextBeforeClosing(Span),
    Outdented { line: Span, closing: Span },
    OpenCode(Span),
    Unclosed(Span),
}

/// The white space before the closing quotes of `string`, which ends with them.
pub fn margin_of(string: &str) -> &str {
    let last_line = string.rsplit('\n').next().unwrap_or_default();
    last_line.strip_suffix(LONG_QUOTES).unwrap_or_default()
}

fn is_blank(text: &str) -> bool {
    text.trim_start_matches(BLANKS).is_empty()
}

impl<'t> Lexer<'t> {
    pub(super) fn long_string(&mut self) {
        let start = self.at;
        let first_token = self.out.tokens.len();
        let first_error = self.out.errors.len();
        let read = self.cut_long_string().and_then(|texts| self.read_texts(start, &texts));
        self.out.long_strings.push(self.span(start));
        if let Err(fault) = read
            && !self.is_stopped
        {
            self.out.tokens.truncate(first_token);
            self.out.errors.truncate(first_error);
            self.out.errors.push(fault.word());
            self.push(Token::Broken, start);
        }
    }

    /// Makes the tokens, and gives the positions of those for text, which are still empty. After a
    /// fault it goes on to the end of the string all the same.
    fn cut_long_string(&mut self) -> Result<Vec<usize>, Fault> {
        let start = self.at;
        self.symbol(Token::Symbol("\""), LONG_QUOTES.len());
        let opening = self.span(start);
        let mut fault = None;
        if !self.is_at_blank_end() {
            fault = Some(Fault::TextAfterOpening(opening));
        }
        let mut texts = Vec::new();
        loop {
            let text_start = self.at;
            self.skip_long_text();
            if self.at > text_start {
                texts.push(self.out.tokens.len());
                self.push(Token::Text("".into()), text_start);
            }
            if self.peek() != Some('$') {
                break;
            }
            let code = Span::new(self.file, self.at, self.at + "${".len());
            if !deeper(|| self.interpolation()) {
                fault.get_or_insert(Fault::OpenCode(code));
            }
        }
        let closed = self.close_long_string(opening);
        fault.map_or(closed, Err).map(|()| texts)
    }

    /// Goes on to the next `${` or `"""` that is not escaped, or else to the end.
    fn skip_long_text(&mut self) {
        while let Some(c) = self.peek()
            && !self.rest().starts_with("${")
            && !self.rest().starts_with(LONG_QUOTES)
        {
            self.at += c.len_utf8();
            if c == '\\' {
                self.at += self.peek().map_or(0, char::len_utf8);
            }
        }
    }

    fn close_long_string(&mut self, opening: Span) -> Result<(), Fault> {
        if self.peek().is_none() {
            self.out.is_string_open = true;
            return Err(Fault::Unclosed(opening));
        }
        let closing = self.at;
        let inside = &self.text[opening.range().end..closing];
        self.symbol(Token::Symbol("\""), LONG_QUOTES.len());
        let Some((_, last_line)) = inside.rsplit_once('\n') else {
            return Err(Fault::TextAfterOpening(opening));
        };
        if is_blank(last_line) {
            return Ok(());
        }
        // These quotes look as if they open the next string, which is then left to be read as one.
        if last_line.trim_end().ends_with(['=', '(']) && self.is_at_blank_end() {
            self.at = closing - last_line.len() - "\n".len();
            return Err(Fault::Unclosed(opening));
        }
        Err(Fault::TextBeforeClosing(self.span(closing)))
    }

    /// Gives the tokens at `texts` their values. The string goes from `start` to here.
    fn read_texts(&mut self, start: usize, texts: &[usize]) -> Result<(), Fault> {
        let end = self.at;
        let string = &self.text[start..end];
        let margin = margin_of(string);
        let closing = Span::new(self.file, end - LONG_QUOTES.len(), end);
        // From the line end after the opening quotes, to the one before the closing quotes.
        let first_line_end = start + string.find('\n').unwrap_or_default();
        let last_line_end = start + string.rfind('\n').unwrap_or_default();

        let read = texts.iter().try_for_each(|&position| {
            let written = self.out.tokens[position].1.range();
            let stretch = written.start.max(first_line_end)..written.end.min(last_line_end);
            let is_first = stretch.start == first_line_end;
            let lines = self.read_lines(stretch, margin)?;
            let value = lines.strip_prefix('\n').filter(|_| is_first).unwrap_or(&lines);
            self.out.tokens[position].0 = Token::Text(value.into());
            Ok(())
        });
        self.at = end;
        read.map_err(|line| Fault::Outdented { line, closing })
    }

    /// The value of a `stretch` of text, or else the start of a line of it that lacks the `margin`.
    fn read_lines(&mut self, stretch: Range<usize>, margin: &str) -> Result<String, Span> {
        self.at = stretch.start;
        let mut value = String::new();
        while self.at < stretch.end
            && let Some(c) = self.peek()
        {
            value.push(self.text_character(c));
            if c == '\n' {
                self.skip_margin(margin)?;
            }
        }
        Ok(value)
    }

    /// A blank line needs no margin, since editors trim it away.
    fn skip_margin(&mut self, margin: &str) -> Result<(), Span> {
        if self.rest().starts_with(margin) {
            self.at += margin.len();
            return Ok(());
        }
        let start = self.at;
        self.take_while(|c| BLANKS.contains(&c));
        match self.peek() {
            None | Some('\n') => Ok(()),
            Some(first) => Err(Span::new(self.file, start, self.at + first.len_utf8())),
        }
    }

    /// Whether only white space is left of the line.
    fn is_at_blank_end(&self) -> bool {
        matches!(self.rest().trim_start_matches(BLANKS).chars().next(), None | Some('\n'))
    }
}

impl Fault {
    fn word(self) -> Diagnostic {
        let error = |message: &str| Diagnostic::new(Code::Syntax, message);
        match self {
            Fault::TextAfterOpening(opening) => error("the opening `\"\"\"` must end its line")
                .label(opening, "more follows on this line")
                .help("start the text on the next line, and give the closing `\"\"\"` a line after it"),
            Fault::TextBeforeClosing(closing) => error("the closing `\"\"\"` must start its line")
                .label(closing, "text comes before this")
                .note("the line end before the closing quotes is no part of the string")
                .help("move them to the next line; for three quotes in the text, write `\\\"\"\"`"),
            Fault::Outdented { line, closing } => {
                error("this line lacks the indentation of the closing `\"\"\"`")
                    .label(line, "indented less, or with other white space")
                    .label(closing, "the indentation of this is removed from every line")
                    .help("indent the line further, or the closing quotes less")
            }
            Fault::OpenCode(code) => error("this `${` is not closed on its line")
                .label(code, "no `}` matches it")
                .help("name a longer expression with `let`; for the text itself, write `\\${`"),
            Fault::Unclosed(opening) => error("this string is not closed")
                .label(opening, "opened here")
                .help("end it with `\"\"\"`, at the start of a line"),
        }
    }
}
