//! The answers of `editor` in the protocol's types.

use lsp_types::{
    CompletionItem, CompletionItemKind, DiagnosticRelatedInformation, DiagnosticSeverity, DocumentSymbol,
    Documentation, MarkupContent, MarkupKind, NumberOrString, Position, SymbolInformation, SymbolKind, TextEdit, Uri,
};

use super::documents::Documents;
use crate::editor::{Completion, Edit, Finding, Kind, Point, Range, Symbol};

impl From<Position> for Point {
    fn from(position: Position) -> Point {
        Point { line: position.line, column: position.character }
    }
}

impl From<lsp_types::Range> for Range {
    fn from(range: lsp_types::Range) -> Range {
        Range { start: range.start.into(), end: range.end.into() }
    }
}

impl From<Range> for lsp_types::Range {
    fn from(range: Range) -> lsp_types::Range {
        let [start, end] = [range.start, range.end].map(|point| Position::new(point.line, point.column));
        lsp_types::Range { start, end }
    }
}

impl From<Edit> for TextEdit {
    fn from(edit: Edit) -> TextEdit {
        TextEdit { range: edit.range.into(), new_text: edit.text }
    }
}

/// The first label, the notes and the help are lines of the message, and the other labels are related information.
pub fn diagnostic(Finding { diagnostic, places }: &Finding, documents: &Documents) -> lsp_types::Diagnostic {
    let mut lines = vec![diagnostic.message.clone()];
    lines.extend(diagnostic.labels.first().map(|label| label.message.clone()).filter(|line| !line.is_empty()));
    lines.extend(diagnostic.notes.iter().map(|note| format!("note: {note}")));
    lines.extend(diagnostic.help.iter().map(|help| format!("help: {help}")));
    let related = diagnostic.labels.iter().zip(places).skip(1).filter_map(|(label, place)| {
        let location = documents.location(place.as_ref()?)?;
        Some(DiagnosticRelatedInformation { location, message: label.message.clone() })
    });
    lsp_types::Diagnostic {
        range: places.first().and_then(Option::as_ref).map(|place| place.range).unwrap_or_default().into(),
        severity: Some(if diagnostic.is_error() { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING }),
        code: Some(NumberOrString::String(diagnostic.code.as_str().to_owned())),
        source: Some("fbow".to_owned()),
        message: lines.join("\n"),
        related_information: Some(related.collect::<Vec<_>>()).filter(|related| !related.is_empty()),
        ..lsp_types::Diagnostic::default()
    }
}

pub fn markup(value: String, is_markdown: bool) -> MarkupContent {
    MarkupContent { kind: if is_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText }, value }
}

pub fn completion(Completion { name, kind, description }: Completion, is_markdown: bool) -> CompletionItem {
    let ty = description.signature.strip_prefix(&format!("{name}: "));
    CompletionItem {
        label: name.to_string(),
        kind: Some(kinds(kind).0),
        detail: Some(ty.unwrap_or(&description.signature).to_owned()),
        documentation: description.documentation.map(|text| Documentation::MarkupContent(markup(text, is_markdown))),
        ..CompletionItem::default()
    }
}

#[expect(deprecated, reason = "the protocol's type has a deprecated field")]
pub fn nested(symbol: Symbol) -> DocumentSymbol {
    DocumentSymbol {
        name: symbol.name,
        detail: None,
        kind: kinds(symbol.kind).1,
        tags: None,
        deprecated: None,
        range: symbol.whole.into(),
        selection_range: symbol.head.into(),
        children: Some(symbol.children.into_iter().map(nested).collect()),
    }
}

/// For an editor that takes no tree of symbols.
#[expect(deprecated, reason = "the protocol's type has a deprecated field")]
pub fn flat(symbols: &[Symbol], uri: &Uri, container: Option<&str>) -> Vec<SymbolInformation> {
    let each = symbols.iter().flat_map(|symbol| {
        let own = SymbolInformation {
            name: symbol.name.clone(),
            kind: kinds(symbol.kind).1,
            tags: None,
            deprecated: None,
            location: lsp_types::Location { uri: uri.clone(), range: symbol.whole.into() },
            container_name: container.map(str::to_owned),
        };
        [own].into_iter().chain(flat(&symbol.children, uri, Some(&symbol.name)))
    });
    each.collect()
}

fn kinds(kind: Kind) -> (CompletionItemKind, SymbolKind) {
    match kind {
        Kind::Variable => (CompletionItemKind::VARIABLE, SymbolKind::VARIABLE),
        Kind::Function | Kind::Test => (CompletionItemKind::FUNCTION, SymbolKind::FUNCTION),
        Kind::Trait => (CompletionItemKind::CLASS, SymbolKind::CLASS),
        Kind::Alias => (CompletionItemKind::INTERFACE, SymbolKind::INTERFACE),
        Kind::TypeParameter => (CompletionItemKind::TYPE_PARAMETER, SymbolKind::TYPE_PARAMETER),
        Kind::Module => (CompletionItemKind::MODULE, SymbolKind::MODULE),
        Kind::Member => (CompletionItemKind::FIELD, SymbolKind::FIELD),
    }
}
