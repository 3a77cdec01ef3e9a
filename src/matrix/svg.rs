//! A matrix as a picture, in which each trait has a colour.
//!
//! Invariant: all text goes through [`Picture::text`] or [`escape`], so no name or path can become
//! markup.

use indexmap::IndexSet;
use unicode_width::UnicodeWidthStr;

use super::{Cell, Matrix, Naming, Table};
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
const BOLD: &str = " font-weight=\"bold\"";

#[derive(Default)]
struct Picture {
    body: String,
    width: usize,
    /// The suppliers, in the order in which they got their colours.
    coloured: IndexSet<String>,
}

impl Matrix {
    pub fn svg(&self, name: &str, sources: &Sources) -> String {
        let naming = Naming::new(self, sources);
        let mut picture = Picture::default();
        let mut y = MARGIN;
        for table in self.all_tables() {
            picture.table(y, table, &naming);
            y += ROW * (table.rows.len() + 1) + 6;
        }
        let [members, unmet] = naming.footnotes(self);
        for (footnote, colour, class) in [(members, FAINT, ""), (unmet, ALARM, " class=\"unmet\"")]
        {
            for line in footnote.lines() {
                y += LINE;
                // SVG drops leading spaces, so they become an offset.
                let text = line.trim_start();
                let indent = line.len() - text.len();
                picture.text((MARGIN + CHARACTER * indent, y - 5), text, colour, class);
            }
        }
        if picture.body.is_empty() {
            y += LINE;
            picture.text((MARGIN, y - 5), "No members", FAINT, "");
        }
        let width = picture.width + MARGIN;
        let height = y + MARGIN - GAP;
        let title = escape(name);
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
    fn table(&mut self, top: usize, table: Table, naming: &Naming) {
        // The names of the operations take the first row.
        let top_of = |row: usize| top + ROW * (row + 1);
        if !table.corner.is_empty() {
            self.text((MARGIN, top + 21), table.corner, FAINT, "");
        }
        let mut widest_case = table.corner.width();
        for (position, row) in table.rows.iter().enumerate() {
            self.text((MARGIN, top_of(position) + 20), &row.case, INK, BOLD);
            widest_case = widest_case.max(row.case.width());
        }
        let mut x = MARGIN + 16 + CHARACTER * widest_case;
        for (column, operation) in table.columns.iter().enumerate() {
            let cells = table.rows.iter().map(|row| &row.cells[column]);
            let widths = cells.clone().map(|cell| naming.cell(cell).width());
            let width = CHARACTER * widths.fold(operation.width(), usize::max) + 24;
            self.text((x + 12, top + 21), operation, INK, BOLD);
            for (row, cell) in cells.enumerate() {
                self.cell((x, top_of(row)), width, cell, naming);
            }
            x += width + GAP;
        }
    }

    fn cell(&mut self, (x, y): (usize, usize), width: usize, cell: &Cell, naming: &Naming) {
        let (paint, colour) = if cell.is_hole() {
            let colour = if cell.is_required { ALARM } else { FAINT };
            (format!("fill=\"none\" stroke=\"{colour}\" stroke-dasharray=\"4 3\""), colour)
        } else {
            let (position, _) = self.coloured.insert_full(naming.names(&cell.suppliers));
            let fill = FILLS[position % FILLS.len()];
            let stroke = if cell.overridden.is_empty() { "none" } else { INK };
            (format!("fill=\"{fill}\" stroke=\"{stroke}\""), INK)
        };
        let places =
            cell.suppliers.iter().filter_map(|supplier| Some(naming.sources.place(supplier.span?)));
        let tip = escape(&Vec::from_iter(places).join(", "));
        let state = cell.state();
        let height = ROW - GAP;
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
