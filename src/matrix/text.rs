//! A matrix for the terminal.

use unicode_width::UnicodeWidthStr;

use super::{Matrix, Naming};
use crate::diagnostics::count;
use crate::source::Sources;

/// Where the lists under the table are broken.
const WIDTH: usize = 100;

impl Matrix {
    /// The table, and under it the other members and the unmet requirements.
    pub fn text(&self, sources: &Sources) -> String {
        let mut blocks = Vec::from_iter(self.has_cases().then(|| self.table(sources)));
        for (heading, groups) in Naming::new(self, sources).footnotes(self) {
            let lines = groups
                .iter()
                .flat_map(|(key, items)| wrap(key, items))
                .map(|line| format!("\n  {line}"));
            blocks.extend(
                (!groups.is_empty()).then(|| format!("{heading}{}", lines.collect::<String>())),
            );
        }
        if blocks.is_empty() { "No members\n".to_owned() } else { blocks.join("\n\n") + "\n" }
    }

    /// The table alone, with no final newline.
    pub fn table(&self, sources: &Sources) -> String {
        let naming = Naming::new(self, sources);
        let heading = [String::new()]
            .into_iter()
            .chain(self.operations.iter().map(|name| name.to_string()))
            .collect();
        let rows = self.rows.iter().map(|(case, cells)| {
            [case.to_string()]
                .into_iter()
                .chain(cells.iter().map(|cell| naming.cell(cell)))
                .collect()
        });
        let rows: Vec<Vec<String>> = [heading].into_iter().chain(rows).collect();
        let width_of =
            |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..=self.operations.len()).map(width_of).collect();

        let rule = |[left, middle, right]: [&str; 3]| {
            format!(
                "{left}{}{right}",
                Vec::from_iter(widths.iter().map(|width| "─".repeat(width + 2))).join(middle)
            )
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
        let omitted = [(self.omitted.0, "more case"), (self.omitted.1, "more operation")];
        let omitted: Vec<String> =
            omitted.iter().filter(|(n, _)| *n > 0).map(|(n, noun)| count(*n, noun)).collect();
        lines.extend(
            (!omitted.is_empty()).then(|| format!("`fbow matrix` shows {}", omitted.join(" and "))),
        );
        lines.join("\n")
    }
}

/// `key: a, b, c`, over as many lines as that takes.
pub(super) fn wrap(key: &str, items: &[String]) -> Vec<String> {
    let (mut lines, mut line) = (Vec::new(), format!("{key}:"));
    for (position, item) in items.iter().enumerate() {
        if position > 0 && line.width() + item.width() + 4 > WIDTH {
            lines.push(std::mem::replace(&mut line, "   ".to_owned()));
        }
        line.extend([" ", item, if position + 1 < items.len() { "," } else { "" }]);
    }
    lines.push(line);
    lines
}
