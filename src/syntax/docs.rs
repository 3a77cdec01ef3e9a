//! Which comment documents what.
//!
//! Invariant: a `///` comment documents only what starts right after it. A blank line sets it apart.

use super::tree::{Module, StatementKind};
use crate::source::Span;

/// What may stand between a comment and the name that it documents, from right to left.
const INTRODUCERS: [&str; 9] = [".", "_", "override", "fn", "let", "var", "trait", "type", "pub"];

impl Module {
    /// The `///` comment, without its slashes, of the declaration, trait member or member of a record type at `span`.
    /// `span` may be the whole of it, its name or its clause's head. `text` is the text that was parsed.
    pub fn documentation(&self, text: &str, span: Span) -> Option<String> {
        let mut start = self.declaration_start(text, span)?;
        let earlier = self.comments.partition_point(|comment| comment.end as usize <= start);
        let mut lines = Vec::new();
        for comment in self.comments[..earlier].iter().rev() {
            let gap = text.get(comment.end as usize..start)?;
            if !gap.trim().is_empty() || gap.matches('\n').count() > 1 {
                break;
            }
            let line = text.get(comment.range())?.strip_prefix("///").filter(|line| !line.starts_with('/'));
            lines.extend(line.map(|line| line.strip_prefix(' ').unwrap_or(line).trim_end()));
            start = comment.start as usize;
        }
        lines.reverse();
        Some(lines.join("\n")).filter(|comment| !comment.trim().is_empty())
    }

    fn declaration_start(&self, text: &str, span: Span) -> Option<usize> {
        let index = self.statements.partition_point(|statement| statement.span.end <= span.start);
        if let Some(statement) = self.statements.get(index)
            && matches!(statement.kind, StatementKind::Let(..))
            && statement.declared_names().iter().any(|name| name.span == span)
        {
            return Some(statement.span.start as usize);
        }
        let mut before = text.get(..span.start as usize)?;
        for word in INTRODUCERS {
            before = before.trim_end_matches([' ', '\t']);
            before = before.strip_suffix(word).unwrap_or(before);
        }
        Some(before.len())
    }
}

#[cfg(test)]
mod tests {
    use crate::source::{Sources, Span};

    /// The comment of the name `it` in `text`.
    fn comment(text: &str) -> Option<String> {
        let file = Sources::default().add("test.bow".to_owned(), text, false);
        let start = text.rfind("it").unwrap();
        crate::syntax::parse(file, text).0.documentation(text, Span::new(file, start, start + 2))
    }

    #[test]
    fn a_comment_documents_the_name_after_it() {
        for text in [
            "/// One.\n///   Two.\npub fn it() = 1",
            "/// Apart.\n\n/// One.\n// An aside.\n///   Two.\npub let (a, it) = (1, 2)",
            "trait t extends u {\n  /// One.\n  ///   Two.\n  override it = 1\n}",
            "trait t {\n  /// One.\n  ///   Two.\n  _.it = 1\n}",
            "type T = {\n  /// One.\n  ///   Two.\n  it: Int\n}",
        ] {
            assert_eq!(comment(text).as_deref(), Some("One.\n  Two."), "{text}");
        }
    }

    #[test]
    fn other_comments_document_nothing() {
        for text in
            ["// No.\nlet it = 1", "//// No.\nlet it = 1", "/// No.\n\nlet it = 1", "/// No.\nfn f(it: Int) = 1"]
        {
            assert_eq!(comment(text), None, "{text}");
        }
    }
}
