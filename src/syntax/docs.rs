//! Which comment documents what.
//!
//! Invariant: a `///` comment documents only what starts right after it. A blank line sets it
//! apart.

use super::tree::{Module, StatementKind};
use crate::source::Span;

/// What may stand between a comment and the name that it documents, from right to left.
const INTRODUCERS: [&str; 9] = [".", "_", "override", "fn", "let", "var", "trait", "type", "pub"];

impl Module {
    /// The `///` comment, without its slashes, of the declaration, trait member or member of a
    /// record type at `span`. `span` may be the whole of it, its name or its clause's head. `text`
    /// is the text that was parsed.
    pub fn documentation(&self, text: &str, span: Span) -> Option<String> {
        let mut start = self.declaration_start(text, span)?;
        let earlier = self.comments.partition_point(|comment| comment.end as usize <= start);
        let mut lines = Vec::new();
        for comment in self.comments[..earlier].iter().rev() {
            let gap = text.get(comment.end as usize..start)?;
            if !gap.trim().is_empty() || gap.matches('\n').count() > 1 {
                break;
            }
            let line = text
                .get(comment.range())?
                .strip_prefix("///")
                .filter(|line| !line.starts_with('/'));
            lines.extend(line.map(|line| line.strip_prefix(' ').unwrap_or(line).trim_end()));
            start = comment.start as usize;
        }
        lines.reverse();
        Some(lines.join("\n")).filter(|comment| !comment.trim().is_empty())
    }

    /// The comment that `text` opens with, up to a blank line or to the `///` comment of the first
    /// declaration.
    pub fn introduction(&self, text: &str) -> Option<String> {
        let first = self.statements.first().filter(|first| {
            !first.declared_names().is_empty() || matches!(first.kind, StatementKind::Extend(_))
        });
        let (mut opening, mut end) = (Vec::new(), 0);
        let adjoins = |end: u32, start: u32| {
            let gap = text.get(end as usize..start as usize).filter(|gap| gap.trim().is_empty());
            gap.map(|gap| gap.matches('\n').count() <= 1)
        };
        for comment in &self.comments {
            if !adjoins(end, comment.start).is_some_and(|adjoins| adjoins || opening.is_empty()) {
                break;
            }
            opening.extend(text.get(comment.range()).filter(|comment| !comment.starts_with("#!")));
            end = comment.end;
        }
        if first.is_some_and(|first| adjoins(end, first.span.start) == Some(true)) {
            opening.retain(|comment| !comment.starts_with("///"));
        }
        let introduction = Vec::from_iter(opening.into_iter().flat_map(unmarked)).join("\n");
        Some(introduction.trim_matches('\n').to_owned())
            .filter(|introduction| !introduction.is_empty())
    }

    fn declaration_start(&self, text: &str, span: Span) -> Option<usize> {
        let index = self.statements.partition_point(|statement| statement.span.end <= span.start);
        if let Some(statement) = self.statements.get(index)
            && matches!(statement.kind, StatementKind::Let(..) | StatementKind::Var(..))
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

/// The lines of a comment of any kind, without its marks and its margin.
fn unmarked(comment: &str) -> Vec<&str> {
    let Some(block) = comment.strip_prefix("/*") else {
        let line = comment.trim_start_matches('/');
        let line = line.strip_prefix('!').unwrap_or(line);
        return vec![line.strip_prefix(' ').unwrap_or(line).trim_end()];
    };
    let mut lines = block
        .strip_suffix("*/")
        .unwrap_or(block)
        .trim_start_matches('*')
        .lines()
        .map(str::trim_end);
    let (first, rest) = (lines.next().unwrap_or_default().trim_start(), Vec::from_iter(lines));
    let filled = rest.iter().filter(|line| !line.is_empty());
    let has_stars =
        filled.clone().all(|line| line.trim_start() == "*" || line.trim_start().starts_with("* "));
    let margin = filled
        .map(|line| line.len() - line.trim_start_matches([' ', '\t']).len())
        .min()
        .unwrap_or(0);
    let rest = rest
        .iter()
        .map(|line| if has_stars { line.trim_start().get(2..) } else { line.get(margin..) });
    [first].into_iter().chain(rest.map(Option::unwrap_or_default)).collect()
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
        for text in [
            "// No.\nlet it = 1",
            "//// No.\nlet it = 1",
            "/// No.\n\nlet it = 1",
            "/// No.\nfn f(it: Int) = 1",
        ] {
            assert_eq!(comment(text), None, "{text}");
        }
    }
}
