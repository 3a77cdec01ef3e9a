//! Decides which line ends separate items and which keywords are labels, and pairs the brackets.
//!
//! Invariant: the brackets of the result are balanced, so the parser can skip a broken item by
//! counting them. Text that nests too deep, or is mostly errors, gives no tokens.

use super::limits::{MOST_ERRORS, Nesting};
use super::token::Token;
use crate::diagnostics::{Code, Diagnostic};
use crate::source::Span;

#[derive(Default)]
pub struct LaidOut {
    /// Ends with [`Token::End`].
    pub tokens: Vec<Token>,
    pub spans: Vec<Span>,
    /// Whether the brackets needed no repair.
    pub is_balanced: bool,
}

struct Open {
    closer: &'static str,
    span: Span,
    indent: u32,
}

struct Layout<'a> {
    out: LaidOut,
    open: Vec<Open>,
    /// A brace that was closed further left than it was opened: the likely culprit, should one stay
    /// open.
    outdented: Option<Span>,
    text: &'a str,
    errors: &'a mut Vec<Diagnostic>,
}

pub fn lay_out(tokens: &[(Token, Span)], text: &str, errors: &mut Vec<Diagnostic>) -> LaidOut {
    let out = LaidOut { is_balanced: true, ..LaidOut::default() };
    let mut layout = Layout { out, open: vec![], outdented: None, text, errors };
    let mut line_end: Option<Span> = None;
    let mut indent = 0;
    let mut nesting = Nesting::default();
    for (index, (token, span)) in tokens.iter().enumerate() {
        if *token == Token::Newline {
            line_end = Some(*span);
            continue;
        }
        let next = tokens.get(index + 1).map_or(&Token::End, |(token, _)| token);
        let token = layout.labelled(token, next);
        if let Some(line_end) = line_end.take() {
            indent = span.start.saturating_sub(line_end.end);
            layout.start_line(&token, next, indent);
        }
        layout.token(token, *span, indent);
        layout.errors.extend(nesting.follow(&layout.out.tokens, *span));
        if nesting.is_too_deep() || layout.errors.len() > MOST_ERRORS {
            return LaidOut { tokens: vec![Token::End], spans: vec![*span], is_balanced: false };
        }
    }
    layout.out
}

impl Layout<'_> {
    /// A keyword is a label where only a label can stand.
    fn labelled(&self, token: &Token, next: &Token) -> Token {
        let Token::Keyword(word) = token else { return token.clone() };
        let is_after =
            matches!(self.out.tokens.last(), Some(Token::Symbol(".") | Token::Keyword("without")));
        // No label is declared directly inside parentheses, where `(self : T)` is an ascription.
        let is_before = matches!(next, Token::Symbol("=" | ":")) && !self.in_parentheses();
        if is_after || is_before { Token::Label(word) } else { token.clone() }
    }

    fn in_parentheses(&self) -> bool {
        self.open.last().is_some_and(|open| open.closer != "}")
    }

    fn start_line(&mut self, first: &Token, second: &Token, indent: u32) {
        let is_declaration = match first {
            Token::Keyword("let" | "var" | "type" | "import" | "pub" | "test") => true,
            Token::Keyword("fn" | "trait") => matches!(second, Token::Name(_)),
            _ => false,
        };
        // A declaration that is no further in than the line of an open `(` or `[` cannot be meant
        // to be inside it.
        while is_declaration
            && self.in_parentheses()
            && self.open.last().is_some_and(|open| indent <= open.indent)
        {
            self.abandon();
        }
        let (Some(last), Some(&span)) = (self.out.tokens.last(), self.out.spans.last()) else {
            return;
        };
        let separates = if self.in_parentheses() {
            // Not even here may a frame start on a new line.
            matches!(first, Token::Symbol("(" | "[" | ".")) && can_take_frame(last)
        } else {
            let awaits_declaration = matches!(last, Token::Keyword("pub") | Token::Symbol("{"));
            (is_declaration && !awaits_declaration)
                || (can_end_item(last) && !continues_line(first, second))
        };
        if separates {
            self.push(Token::Newline, span);
        }
    }

    fn token(&mut self, token: Token, span: Span, indent: u32) {
        if let Some(closer) = token.closer() {
            self.open.push(Open { closer, span, indent });
        } else if token == Token::End {
            while !self.open.is_empty() {
                self.abandon();
            }
        } else if token.is_closer() {
            return self.close(token, span, indent);
        }
        self.push(token, span);
    }

    /// Pairs `closer` with the innermost bracket of its kind, and abandons those inside that.
    fn close(&mut self, closer: Token, span: Span, indent: u32) {
        let depth = self.open.iter().rposition(|open| closer == Token::Symbol(open.closer));
        let Some(depth) = depth else {
            let message = format!("this `{}` closes nothing", &self.text[span.range()]);
            let error = Diagnostic::new(Code::Syntax, message);
            self.errors.push(error.label(span, "no bracket to match it"));
            self.out.is_balanced = false;
            return self.push(Token::Broken, span);
        };
        while self.open.len() > depth + 1 {
            self.abandon();
        }
        if let Some(open) = self.open.pop()
            && open.closer == "}"
            && indent < open.indent
        {
            self.outdented.get_or_insert(open.span);
        }
        self.push(closer, span);
    }

    /// Reports the innermost open bracket, and closes it.
    fn abandon(&mut self) {
        let Some(open) = self.open.pop() else { return };
        let inner =
            self.outdented.take_if(|inner| open.closer == "}" && inner.start > open.span.start);
        let span = inner.unwrap_or(open.span);
        let end = self.out.spans.last().copied().unwrap_or(span);
        // A broken token, such as an open string, may have swallowed the closing bracket.
        if self.out.tokens.last() != Some(&Token::Broken) {
            let message = format!("this `{}` is never closed", &self.text[span.range()]);
            let error = Diagnostic::new(Code::Syntax, message);
            self.errors.push(error.label(span, format!("no `{}` matches it", open.closer)));
        }
        self.out.is_balanced = false;
        self.push(Token::Broken, end);
        self.push(Token::Symbol(open.closer), end);
    }

    fn push(&mut self, token: Token, span: Span) {
        self.out.tokens.push(token);
        self.out.spans.push(span);
    }
}

fn can_take_frame(token: &Token) -> bool {
    token.is_closer()
        || matches!(token, Token::Name(_) | Token::Label(_) | Token::Keyword("self" | "super"))
}

pub fn can_end_item(token: &Token) -> bool {
    match token {
        Token::Symbol(symbol) => matches!(*symbol, ")" | "]" | "}" | "\"" | "_" | "..."),
        Token::Keyword(word) => !matches!(
            *word,
            "and"
                | "or"
                | "not"
                | "new"
                | "with"
                | "without"
                | "as"
                | "in"
                | "else"
                | "requires"
                | "extends"
                | "implements"
        ),
        _ => true,
    }
}

pub fn continues_line(first: &Token, second: &Token) -> bool {
    match first {
        // `else(…)` and `else.…` can only start a member.
        Token::Keyword("else") => !matches!(second, Token::Symbol("(" | "." | "[")),
        Token::Keyword(word) => matches!(*word, "requires" | "extends" | "implements"),
        Token::Symbol(symbol) => matches!(*symbol, "|>" | "||" | "|" | "&" | "++" | "+"),
        _ => false,
    }
}
