//! A matrix as a picture, in which each trait has a colour.
//!
//! Invariant: all text goes through [`Picture::text`] or [`escape`], so no name or path can become
//! markup.

use indexmap::IndexSet;
use unicode_width::UnicodeWidthStr;

use super::text::wrap;
use super::{Cell, Matrix, Naming};
use crate::source::Sources;

/// The room for one column of text, in pixels. Monospaced fonts of size 13 are a little narrower.
const CHARACTER: usize = 8;
const MARGIN: usize = 16;
const ROW: usize = 34;
const LINE: usize = 19;
const GAP: usize = 4;
const FILLS: [&str; 8] =
    ["#cfe3fb", "#d3eed0", "#fbe9b7", "#e5d8f7", "#c7edec", "#fbdcc4", "#f6d5ea", "#e2e8b8"];
const INK: &str = "#1f2430";
const FAINT: &str = "#69707d";
const ALARM: &str = "#c0262d";

#[derive(Default)]
struct Picture {
    body: String,
    width: usize,
    /// The suppliers, in the order in which they got their colours.
    coloured: IndexSet<String>,
}

impl Matrix {
    pub fn svg(&self, name: &str, sources: &Sources) -> String {
        let (naming, mut picture, mut y) = (Naming::new(self, sources), Picture::default(), MARGIN);
        if self.has_cases() {
            let cases = self.rows.iter().map(|(case, _)| &**case);
            let mut x = MARGIN + 16 + CHARACTER * cases.clone().map(str::width).max().unwrap_or(0);
            for (row, case) in cases.enumerate() {
                picture.text(
                    (MARGIN, y + ROW * (row + 1) + 20),
                    case,
                    INK,
                    " font-weight=\"bold\"",
                );
            }
            for (column, operation) in self.operations.iter().enumerate() {
                let cells = self.rows.iter().map(|(_, cells)| &cells[column]);
                let widest = cells
                    .clone()
                    .map(|cell| naming.cell(cell).width())
                    .fold(operation.width(), usize::max);
                let width = CHARACTER * widest + 24;
                picture.text((x + 12, y + 21), operation, INK, " font-weight=\"bold\"");
                for (row, cell) in cells.enumerate() {
                    picture.cell((x, y + ROW * (row + 1)), width, cell, &naming);
                }
                x += width + GAP;
            }
            y += ROW * (self.rows.len() + 1) + 6;
        }
        for ((heading, groups), (colour, class)) in
            naming.footnotes(self).into_iter().zip([(FAINT, ""), (ALARM, " class=\"unmet\"")])
        {
            let lines = groups
                .iter()
                .flat_map(|(key, items)| wrap(key, items))
                .map(|line| format!("  {line}"));
            for line in (!groups.is_empty()).then(|| heading.to_owned()).into_iter().chain(lines) {
                y += LINE;
                let indent = line.len() - line.trim_start().len();
                picture.text(
                    (MARGIN + CHARACTER * indent, y - 5),
                    line.trim_start(),
                    colour,
                    class,
                );
            }
        }
        if picture.body.is_empty() {
            y += LINE;
            picture.text((MARGIN, y - 5), "No members", FAINT, "");
        }
        let (width, height, title) = (picture.width + MARGIN, y + MARGIN - GAP, escape(name));
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" role=\"img\" font-size=\"13\" \
             font-family=\"ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace\">\n\
             <title>The matrix of {title}</title>\n\
             <rect width=\"100%\" height=\"100%\" rx=\"8\" fill=\"#ffffff\"/>\n{}</svg>\n",
            picture.body
        )
    }
}

impl Picture {
    fn cell(&mut self, (x, y): (usize, usize), width: usize, cell: &Cell, naming: &Naming) {
        let (paint, colour) = match cell.is_hole() {
            true => {
                let colour = if cell.is_required { ALARM } else { FAINT };
                (format!("fill=\"none\" stroke=\"{colour}\" stroke-dasharray=\"4 3\""), colour)
            }
            false => {
                let fill =
                    FILLS[self.coloured.insert_full(naming.names(&cell.suppliers)).0 % FILLS.len()];
                let stroke = if cell.overridden.is_empty() { "none" } else { INK };
                (format!("fill=\"{fill}\" stroke=\"{stroke}\""), INK)
            }
        };
        let places =
            cell.suppliers.iter().filter_map(|supplier| Some(naming.sources.place(supplier.span?)));
        let (tip, state, height) =
            (escape(&Vec::from_iter(places).join(", ")), cell.state(), ROW - GAP);
        self.body += &format!(
            "<g class=\"{state}\"><title>{tip}</title>\
             <rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" rx=\"5\" {paint}/>"
        );
        self.text((x + 12, y + 20), &naming.cell(cell), colour, "");
        self.body += "</g>\n";
        self.width = self.width.max(x + width);
    }

    fn text(&mut self, (x, y): (usize, usize), text: &str, colour: &str, style: &str) {
        self.body += &format!(
            "<text x=\"{x}\" y=\"{y}\" fill=\"{colour}\"{style}>{}</text>\n",
            escape(text)
        );
        self.width = self.width.max(x + CHARACTER * text.width());
    }
}

/// XML has no way to write a control character, which a file's name may have.
fn escape(text: &str) -> String {
    html_escape::encode_text(&text.replace(char::is_control, "\u{fffd}")).into_owned()
}
