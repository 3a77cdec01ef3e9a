//! A matrix for the terminal.

use unicode_width::UnicodeWidthStr;

use super::{Footnote, Matrix, Naming, Table};
use crate::diagnostics::count;
use crate::source::Sources;

/// Where the lists under the table are broken.
const WIDTH: usize = 100;

impl Matrix {
    /// The tables, and under them the other members and the unmet requirements.
    pub fn text(&self, sources: &Sources) -> String {
        let mut blocks = Vec::from_iter(self.tables(sources));
        for footnote in Naming::new(self, sources).footnotes(self) {
            if !footnote.groups.is_empty() {
                blocks.push(footnote.lines().join("\n"));
            }
        }
        if blocks.is_empty() { "No members\n".to_owned() } else { blocks.join("\n\n") + "\n" }
    }

    /// The tables alone, if there are any, with no final newline.
    pub fn tables(&self, sources: &Sources) -> Option<String> {
        let naming = Naming::new(self, sources);
        let texts = self.all_tables().map(|table| table.lines(&naming).join("\n"));
        texts.reduce(|text, next| format!("{text}\n\n{next}"))
    }

    /// The table of cases alone, with no final newline.
    pub fn table(&self, sources: &Sources) -> String {
        let mut lines = self.case_table().lines(&Naming::new(self, sources));
        let omitted =
            [(self.omitted_cases, "more case"), (self.omitted_operations, "more operation")];
        let omitted: Vec<String> =
            omitted.iter().filter(|(n, _)| *n > 0).map(|(n, noun)| count(*n, noun)).collect();
        if !omitted.is_empty() {
            lines.push(format!("`fbow matrix` shows {}", omitted.join(" and ")));
        }
        lines.join("\n")
    }
}

impl Table<'_> {
    fn lines(self, naming: &Naming) -> Vec<String> {
        let mut heading = vec![self.corner.to_owned()];
        heading.extend(self.columns.iter().map(|name| name.to_string()));
        let mut rows = vec![heading];
        for row in self.rows {
            let mut texts = vec![row.case.to_string()];
            texts.extend(row.cells.iter().map(|cell| naming.cell(cell)));
            rows.push(texts);
        }
        let width_of =
            |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..=self.columns.len()).map(width_of).collect();

        let rule = |[left, middle, right]: [&str; 3]| {
            let dashes: Vec<String> = widths.iter().map(|width| "─".repeat(width + 2)).collect();
            format!("{left}{}{right}", dashes.join(middle))
        };
        let line = |row: &Vec<String>| {
            let cells = row
                .iter()
                .zip(&widths)
                .map(|(text, width)| format!(" {text}{} │", " ".repeat(width - text.width())));
            format!("│{}", cells.collect::<String>())
        };
        let mut lines = vec![rule(["┌", "┬", "┐"]), line(&rows[0]), rule(["├", "┼", "┤"])];
        lines.extend(rows[1..].iter().map(line));
        lines.push(rule(["└", "┴", "┘"]));
        lines
    }
}

impl Footnote {
    /// The heading and the indented groups, or nothing if there are no groups.
    pub(super) fn lines(&self) -> Vec<String> {
        if self.groups.is_empty() {
            return vec![];
        }
        let mut lines = vec![self.heading.to_owned()];
        for (key, items) in &self.groups {
            lines.extend(wrap(key, items).iter().map(|line| format!("  {line}")));
        }
        lines
    }
}

/// `key: a, b, c`, over as many lines as that takes.
fn wrap(key: &str, items: &[String]) -> Vec<String> {
    let mut lines = Vec::new();
    let mut line = format!("{key}:");
    for (position, item) in items.iter().enumerate() {
        if position > 0 && line.width() + item.width() + 4 > WIDTH {
            lines.push(std::mem::replace(&mut line, "   ".to_owned()));
        }
        line.extend([" ", item, if position + 1 < items.len() { "," } else { "" }]);
    }
    lines.push(line);
    lines
}
