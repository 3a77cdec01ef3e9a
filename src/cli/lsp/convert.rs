//! The answers of `editor` in the protocol's types.

use lsp_types::{
    CompletionItem, CompletionItemKind, DiagnosticRelatedInformation, DiagnosticSeverity,
    DocumentSymbol, Documentation, MarkupContent, NumberOrString, Position, SymbolInformation,
    SymbolKind, TextEdit, Uri,
};

use super::client::Client;
use super::documents::Documents;
use crate::editor::{Category, Completion, Edit, Finding, Location, Point, Range, Source, Symbol};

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
        let [start, end] =
            [range.start, range.end].map(|point| Position::new(point.line, point.column));
        lsp_types::Range { start, end }
    }
}

impl From<Edit> for TextEdit {
    fn from(edit: Edit) -> TextEdit {
        TextEdit { range: edit.range.into(), new_text: edit.text }
    }
}

/// The first label, the notes and the help are lines of the message. The other labels are related
/// information, or more lines for an editor that takes none.
pub fn diagnostic(
    finding: &Finding,
    documents: &Documents,
    client: &Client,
) -> lsp_types::Diagnostic {
    let Finding { diagnostic, places } = finding;
    let mut lines = vec![diagnostic.message.clone()];
    lines.extend(
        diagnostic
            .labels
            .first()
            .map(|label| label.message.clone())
            .filter(|line| !line.is_empty()),
    );
    let mut related = Vec::new();
    for (label, place) in diagnostic.labels.iter().zip(places).skip(1) {
        let Some(place) = place else { continue };
        if !client.takes_related_information {
            lines.push(format!("{}: {}", in_words(place), label.message));
        } else if let Some(location) = documents.location(place) {
            related.push(DiagnosticRelatedInformation { location, message: label.message.clone() });
        }
    }
    lines.extend(diagnostic.notes.iter().map(|note| format!("note: {note}")));
    lines.extend(diagnostic.help.iter().map(|help| format!("help: {help}")));
    lsp_types::Diagnostic {
        range: places
            .first()
            .and_then(Option::as_ref)
            .map(|place| place.range)
            .unwrap_or_default()
            .into(),
        severity: Some(if diagnostic.is_error() {
            DiagnosticSeverity::ERROR
        } else {
            DiagnosticSeverity::WARNING
        }),
        code: Some(NumberOrString::String(diagnostic.code.as_str().to_owned())),
        source: Some("fbow".to_owned()),
        message: lines.join("\n"),
        related_information: Some(related).filter(|related| !related.is_empty()),
        ..lsp_types::Diagnostic::default()
    }
}

/// `file:line`, without the folders.
fn in_words(Location { source, range }: &Location) -> String {
    let line = range.start.line + 1;
    match source {
        Source::File(path) => format!("{}:{line}", path.file_name().unwrap_or_default().display()),
        Source::Std(name) => format!("std/{name}:{line}"),
    }
}

pub fn completion(
    Completion { name, category, description, replaces }: Completion,
    client: &Client,
) -> CompletionItem {
    let ty = description.signature.strip_prefix(&format!("{name}: "));
    let documentation =
        description.documentation.map(|value| match client.completion_format.clone() {
            Some(kind) => Documentation::MarkupContent(MarkupContent { kind, value }),
            None => Documentation::String(value),
        });
    CompletionItem {
        label: name.to_string(),
        kind: completion_kind(category, client),
        detail: Some(ty.unwrap_or(&description.signature).to_owned()),
        documentation,
        text_edit: replaces.map(|range| TextEdit::new(range.into(), name.to_string()).into()),
        ..CompletionItem::default()
    }
}

#[expect(deprecated, reason = "the protocol's type has a deprecated field")]
pub fn nested(symbol: Symbol, client: &Client) -> DocumentSymbol {
    DocumentSymbol {
        name: symbol.name,
        detail: None,
        kind: symbol_kind(symbol.category, client),
        tags: None,
        deprecated: None,
        range: symbol.whole.into(),
        selection_range: symbol.head.into(),
        children: Some(symbol.children.into_iter().map(|child| nested(child, client)).collect()),
    }
}

/// For an editor that takes no tree of symbols.
#[expect(deprecated, reason = "the protocol's type has a deprecated field")]
pub fn flat(
    symbols: &[Symbol],
    uri: &Uri,
    container: Option<&str>,
    client: &Client,
) -> Vec<SymbolInformation> {
    let each = symbols.iter().flat_map(|symbol| {
        let own = SymbolInformation {
            name: symbol.name.clone(),
            kind: symbol_kind(symbol.category, client),
            tags: None,
            deprecated: None,
            location: lsp_types::Location { uri: uri.clone(), range: symbol.whole.into() },
            container_name: container.map(str::to_owned),
        };
        [own].into_iter().chain(flat(&symbol.children, uri, Some(&symbol.name), client))
    });
    each.collect()
}

/// The closest kind that the editor knows.
fn completion_kind(category: Category, client: &Client) -> Option<CompletionItemKind> {
    let closest: &[CompletionItemKind] = match category {
        Category::Variable => &[CompletionItemKind::VARIABLE],
        Category::Function | Category::Test => &[CompletionItemKind::FUNCTION],
        Category::Trait => &[CompletionItemKind::CLASS],
        Category::Alias => &[CompletionItemKind::INTERFACE],
        Category::TypeParameter => {
            &[CompletionItemKind::TYPE_PARAMETER, CompletionItemKind::INTERFACE]
        }
        Category::Folder => &[CompletionItemKind::FOLDER, CompletionItemKind::MODULE],
        Category::Module => &[CompletionItemKind::MODULE],
        Category::Member => &[CompletionItemKind::FIELD],
    };
    closest.iter().copied().find(|kind| client.completion_kinds.contains(kind))
}

/// A symbol must have a kind, so one that the editor does not know gives way to any that it does.
fn symbol_kind(category: Category, client: &Client) -> SymbolKind {
    let exact = match category {
        Category::Variable => SymbolKind::VARIABLE,
        Category::Function | Category::Test => SymbolKind::FUNCTION,
        Category::Trait => SymbolKind::CLASS,
        Category::Alias => SymbolKind::INTERFACE,
        Category::TypeParameter => SymbolKind::TYPE_PARAMETER,
        Category::Module | Category::Folder => SymbolKind::MODULE,
        Category::Member => SymbolKind::FIELD,
    };
    let known = &client.symbol_kinds;
    let closest = [exact, SymbolKind::VARIABLE].into_iter().find(|kind| known.contains(kind));
    closest.or(known.first().copied()).unwrap_or(SymbolKind::VARIABLE)
}
