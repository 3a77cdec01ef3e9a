//! The three message formats. Each gives text; printing it is up to a front end.

use std::fmt::Write;
use std::ops::Range;

use ariadne::{Color, Config, Fmt, IndexType, Report, ReportKind};
use codespan_reporting::{diagnostic as codespan, term};
use serde_json::{Value, json};

use super::{Diagnostic, Label};
use crate::source::{Sources, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Human { color: bool },
    Short,
    Json,
}

/// `diagnostic` as text that ends in a newline.
pub fn render(diagnostic: &Diagnostic, sources: &Sources, format: Format) -> String {
    match format {
        Format::Human { color } => human(diagnostic, sources, color),
        Format::Short => short(diagnostic, sources),
        Format::Json => format!("{}\n", json(diagnostic, sources)),
    }
}

/// A label, with the colour that it has if there is colour.
#[derive(Clone, Copy)]
struct Highlight<'d> {
    label: &'d Label,
    accent: Color,
}

fn human(diagnostic: &Diagnostic, sources: &Sources, color: bool) -> String {
    let accent = if diagnostic.is_error() { Color::Red } else { Color::Yellow };
    let paint =
        |text: &str, with: Color| if color { text.fg(with).to_string() } else { text.to_owned() };
    let heading = format!("{}[{}]", diagnostic.severity(), diagnostic.code.as_str());
    let mut text = format!("{}: {}\n", paint(&heading, accent), diagnostic.message);

    let mut by_file = indexmap::IndexMap::<_, Vec<Highlight>>::new();
    for (index, label) in diagnostic.labels.iter().enumerate() {
        let accent = if index == 0 { accent } else { Color::Cyan };
        by_file.entry(label.span.file).or_default().push(Highlight { label, accent });
    }
    for highlights in by_file.values() {
        if let Some(snippet) = snippet(highlights, sources, color) {
            text.push_str(&snippet);
            continue;
        }
        for Highlight { label, .. } in highlights {
            let _ = writeln!(text, "  at {}: {}", sources.place(label.span), label.message);
        }
    }
    for call in &diagnostic.trace {
        let _ = writeln!(text, "  in {} at {}", call.message, sources.place(call.span));
    }
    for note in &diagnostic.notes {
        let _ =
            writeln!(text, "  {}: {}", paint("note", Color::Cyan), note.replace('\n', "\n    "));
    }
    if let Some(help) = &diagnostic.help {
        let _ =
            writeln!(text, "  {}: {}", paint("help", Color::Green), help.replace('\n', "\n    "));
    }
    text
}

/// The source lines under `highlights`, which are all in one file, unless they are too long to
/// show.
fn snippet(highlights: &[Highlight], sources: &Sources, color: bool) -> Option<String> {
    const LONGEST_LINE: usize = 400;
    let first = highlights.first()?.label.span;
    let file = sources.file(first.file);
    // A span over several lines is marked on its first, which keeps reports short.
    let marked = |span: Span| {
        let line = file.line_around(span.start);
        let line_end = line.start + file.text()[line.clone()].trim_end_matches('\n').len();
        let Range { start, end } = span.range();
        (line.len() <= LONGEST_LINE).then_some((file.name(), start..line_end.clamp(start, end)))
    };
    let config = Config::default().with_color(color).with_index_type(IndexType::Byte);
    let mut report = Report::build(ReportKind::Error, marked(first)?).with_config(config);
    // From the top line down, and from the right within a line.
    let mut in_order = highlights.to_vec();
    in_order.sort_by_key(|Highlight { label, .. }| {
        (file.line_around(label.span.start).start, std::cmp::Reverse(label.span.start))
    });
    for (order, Highlight { label, accent }) in in_order.into_iter().enumerate() {
        let mark = ariadne::Label::new(marked(label.span)?)
            .with_message(&label.message)
            .with_order(order as i32);
        report.add_label(if color { mark.with_color(accent) } else { mark });
    }
    let mut bytes = Vec::new();
    report.finish().write((file.name(), file.snippets()), &mut bytes).ok()?;
    let drawn = String::from_utf8_lossy(&bytes);
    // The report's own heading gives way to ours.
    Some(drawn.lines().skip(1).flat_map(|line| [line.trim_end(), "\n"]).collect())
}

fn short(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let message = diagnostic.message.replace('\n', "\\n");
    let placed = diagnostic.span().and_then(|span| {
        let severity = if diagnostic.is_error() {
            codespan::Severity::Error
        } else {
            codespan::Severity::Warning
        };
        let report = codespan::Diagnostic::new(severity)
            .with_code(diagnostic.code.as_str())
            .with_message(&message)
            .with_label(codespan::Label::primary((), span.range()));
        let config =
            term::Config { display_style: term::DisplayStyle::Short, ..Default::default() };
        term::emit_into_string(&config, sources.file(span.file).lines(), &report).ok()
    });
    placed.unwrap_or_else(|| {
        format!("{}[{}]: {message}\n", diagnostic.severity(), diagnostic.code.as_str())
    })
}

fn json(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let label = |label: &Label| {
        let file = sources.file(label.span.file);
        let (start, end) = (file.position(label.span.start), file.position(label.span.end));
        json!({
            "file": file.name(),
            "line": start.line,
            "column": start.column,
            "end_line": end.line,
            "end_column": end.column,
            "message": label.message,
        })
    };
    let labels: Vec<Value> = diagnostic.labels.iter().map(label).collect();
    let place = labels.first().unwrap_or(&Value::Null);
    json!({
        "severity": diagnostic.severity(),
        "code": diagnostic.code.as_str(),
        "message": diagnostic.message,
        "file": place["file"],
        "line": place["line"],
        "column": place["column"],
        "labels": labels,
        "notes": diagnostic.notes,
        "help": diagnostic.help,
        "trace": diagnostic.trace.iter().map(label).collect::<Vec<Value>>(),
    })
}
