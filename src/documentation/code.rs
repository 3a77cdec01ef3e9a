//! Signatures: source text, cut into pieces that have a style and may have a link.
//!
//! Invariant: the pieces of a text, joined, are that text.

use std::fmt;

use crate::source::{FileId, Span};
use crate::syntax::{Token, lex};

#[derive(Clone, Default)]
pub struct Code {
    pub pieces: Vec<Piece>,
}

#[derive(Clone)]
pub struct Piece {
    pub text: String,
    pub style: Style,
    pub link: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Plain,
    Keyword,
    /// The name that is being declared.
    Declared,
    Type,
    Literal,
    Comment,
}

impl Code {
    pub fn push(&mut self, text: &str, style: Style) {
        match self.pieces.last_mut() {
            Some(last) if last.style == style && last.link.is_none() => last.text += text,
            _ if text.is_empty() => {}
            _ => self.pieces.push(Piece { text: text.to_owned(), style, link: None }),
        }
    }

    /// Adds `text`. Both `declared` and the names that `link` is asked about are places in `text`.
    pub fn push_text(
        &mut self,
        file: FileId,
        text: &str,
        declared: Option<usize>,
        link: impl Fn(Span) -> Option<String>,
    ) {
        let lexed = lex(file, text);
        let mut styled: Vec<(Span, Style)> =
            lexed.comments.iter().map(|&span| (span, Style::Comment)).collect();
        for (token, span) in &lexed.tokens {
            let is_label = || {
                text[..span.start as usize].ends_with('.')
                    || text[span.end as usize..].starts_with(':')
            };
            let style = match token {
                Token::End | Token::Newline => continue,
                _ if declared == Some(span.start as usize) => Style::Declared,
                Token::Keyword(_) if !is_label() => Style::Keyword,
                Token::TypeName(_) => Style::Type,
                Token::Tag(_) | Token::Int(_) | Token::Float(_) | Token::Char(_) => Style::Literal,
                Token::Text(_) | Token::Symbol("\"") => Style::Literal,
                Token::Name(_) => Style::Plain,
                _ => continue,
            };
            styled.push((*span, style));
        }
        styled.sort_by_key(|(span, _)| *span);
        let mut done = 0;
        for (span, style) in styled {
            let Some(gap) = text.get(done..span.start as usize) else { continue };
            self.push(gap, Style::Plain);
            match link(span).filter(|_| matches!(style, Style::Type | Style::Plain)) {
                None => self.push(&text[span.range()], style),
                link => {
                    self.pieces.push(Piece { text: text[span.range()].to_owned(), style, link })
                }
            }
            done = span.end as usize;
        }
        self.push(&text[done..], Style::Plain);
    }

    /// Takes `margin` off the start of each line after the first.
    pub fn dedent(&mut self, margin: &str) {
        let indented = format!("\n{margin}");
        for piece in &mut self.pieces {
            piece.text = piece.text.replace(&indented, "\n");
        }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for piece in &self.pieces {
            f.write_str(&piece.text)?;
        }
        Ok(())
    }
}
