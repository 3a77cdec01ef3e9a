//! A composition as the table of the Expression Problem: a row for each case and a column for each
//! operation. An open union adds a table of its kinds, against the members that take them.
//!
//! Invariant: the table is read from a type and its origins alone, so it shows what the checker
//! knows, and nothing runs.

mod json;
mod kinds;
mod read;
mod svg;
mod text;

use std::path::Path;

use indexmap::{IndexMap, IndexSet};

use crate::source::{Name, Sources, Span};

pub struct Matrix {
    operations: Vec<Name>,
    rows: Vec<Row>,
    kinds: Vec<Kinds>,
    /// The members that are not cases.
    members: Vec<(Name, Cell)>,
    unmet: Vec<Unmet>,
    /// How many cases [`Matrix::around`] has left out.
    omitted_cases: usize,
    omitted_operations: usize,
}

/// The table of one open union.
struct Kinds {
    name: Name,
    members: Vec<Name>,
    rows: Vec<Row>,
}

/// Either sort of table, for drawing.
#[derive(Clone, Copy)]
struct Table<'m> {
    /// What stands above the names of the rows.
    corner: &'m str,
    columns: &'m [Name],
    rows: &'m [Row],
}

struct Row {
    /// Or a kind.
    case: Name,
    /// One for each operation.
    cells: Vec<Cell>,
}

#[derive(Clone, Default)]
struct Cell {
    /// A hole has none.
    suppliers: Vec<Supplier>,
    overridden: Vec<Supplier>,
    /// Whether a trait requires this cell of `self`, and does not get it.
    is_required: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Supplier {
    /// `None` for a trait with no name.
    name: Option<Name>,
    span: Option<Span>,
    /// Whether all that is known is a member of a written type.
    is_declared: bool,
}

/// What a trait requires of `self` and does not get.
struct Unmet {
    by: Supplier,
    /// Such as `add(…).eval`.
    path: String,
    ty: String,
}

impl Cell {
    fn is_hole(&self) -> bool {
        self.suppliers.is_empty()
    }

    fn state(&self) -> &'static str {
        match (self.is_hole(), self.is_required, self.overridden.is_empty()) {
            (true, true, _) => "required",
            (true, false, _) => "hole",
            (false, _, true) => "supplied",
            (false, _, false) => "overridden",
        }
    }
}

impl Matrix {
    fn case_table(&self) -> Table<'_> {
        Table { corner: "", columns: &self.operations, rows: &self.rows }
    }

    /// Those that have any rows.
    fn all_tables(&self) -> impl Iterator<Item = Table<'_>> {
        let kinds = self.kinds.iter().map(|Kinds { name, members, rows }| Table {
            corner: name,
            columns: members,
            rows,
        });
        [self.case_table()].into_iter().chain(kinds).filter(|table| !table.rows.is_empty())
    }

    pub fn lacks(&self, case: Name, operation: Name) -> bool {
        let column = self.column(operation);
        self.cells(case).is_some_and(|cells| column.is_none_or(|column| cells[column].is_hole()))
    }

    pub fn has_clause(&self, case: Name, clause: Span) -> bool {
        let mut suppliers = self.cells(case).into_iter().flatten().flat_map(|cell| &cell.suppliers);
        suppliers.any(|supplier| supplier.span == Some(clause))
    }

    /// A part that is small enough for a message, with this cell marked as required. There is none
    /// unless it is a hole.
    pub fn around(mut self, case: Name, operation: Name) -> Option<Matrix> {
        const MOST_CASES: usize = 8;
        const MOST_OPERATIONS: usize = 4;
        if !self.lacks(case, operation) {
            return None;
        }
        let row = self.rows.iter().position(|row| row.case == case)?;
        if !self.operations.contains(&operation) {
            self.operations.push(operation);
            for row in &mut self.rows {
                row.cells.push(Cell::default());
            }
        }
        let column = self.column(operation)?;
        self.rows[row].cells[column].is_required = true;
        self.omitted_cases = keep_near(&mut self.rows, row, MOST_CASES);
        self.omitted_operations = keep_near(&mut self.operations, column, MOST_OPERATIONS);
        for row in &mut self.rows {
            keep_near(&mut row.cells, column, MOST_OPERATIONS);
        }
        Some(self)
    }

    fn column(&self, operation: Name) -> Option<usize> {
        self.operations.iter().position(|&known| known == operation)
    }

    fn cells(&self, case: Name) -> Option<&[Cell]> {
        self.rows.iter().find(|row| row.case == case).map(|row| &row.cells[..])
    }
}

/// Keeps at most `most` items around `position`, and tells how many went.
fn keep_near<T>(items: &mut Vec<T>, position: usize, most: usize) -> usize {
    let extra = items.len().saturating_sub(most);
    items.drain(..position.saturating_sub(most / 2).min(extra));
    items.truncate(most);
    extra
}

/// Lists of names, each under its key.
type Groups = IndexMap<String, Vec<String>>;

/// A list under the table.
struct Footnote {
    heading: &'static str,
    groups: Groups,
}

/// What the suppliers of one matrix are called. A name that several files use is preceded by its
/// module's.
struct Naming<'s> {
    sources: &'s Sources,
    /// Sorted.
    ambiguous: Vec<Name>,
}

impl<'s> Naming<'s> {
    fn new(matrix: &Matrix, sources: &'s Sources) -> Naming<'s> {
        let cells = matrix.all_tables().flat_map(|table| table.rows).flat_map(|row| &row.cells);
        let cells = cells.chain(matrix.members.iter().map(|(_, cell)| cell));
        let suppliers = cells.flat_map(|cell| cell.suppliers.iter().chain(&cell.overridden));
        let suppliers = suppliers.chain(matrix.unmet.iter().map(|unmet| &unmet.by));
        let mut homes: Vec<_> =
            suppliers.filter_map(|one| Some((one.name?, one.span?.file))).collect();
        homes.sort_unstable();
        homes.dedup();
        let mut ambiguous = Vec::new();
        for same_name in homes.chunk_by(|(a, _), (b, _)| a == b) {
            if let [(name, _), _, ..] = same_name {
                ambiguous.push(*name);
            }
        }
        Naming { sources, ambiguous }
    }

    fn name(&self, supplier: &Supplier) -> String {
        let Some(span) = supplier.span else { return "(declared)".to_owned() };
        let file = self.sources.file(span.file);
        let module = Path::new(file.name()).file_stem().unwrap_or_default().to_string_lossy();
        match supplier.name {
            Some(name) if self.ambiguous.binary_search(&name).is_ok() => format!("{module}.{name}"),
            Some(name) => name.to_string(),
            None if supplier.is_declared => "(declared)".to_owned(),
            None => format!("{module}:{}", file.position(span.start).line),
        }
    }

    fn names(&self, suppliers: &[Supplier]) -> String {
        let names: IndexSet<String> =
            suppliers.iter().map(|supplier| self.name(supplier)).collect();
        Vec::from_iter(names).join(", ")
    }

    fn cell(&self, cell: &Cell) -> String {
        match (cell.is_hole(), &cell.overridden[..]) {
            (true, _) if cell.is_required => "✗ required".to_owned(),
            (true, _) => "· hole".to_owned(),
            (false, []) => self.names(&cell.suppliers),
            (false, overridden) => {
                format!("{} (overrides {})", self.names(&cell.suppliers), self.names(overridden))
            }
        }
    }

    /// The lines under the table: the other members by supplier, and the unmet requirements by
    /// trait.
    fn footnotes(&self, matrix: &Matrix) -> [Footnote; 2] {
        let mut members = Groups::new();
        for (name, cell) in &matrix.members {
            members.entry(self.cell(cell)).or_default().push(name.to_string());
        }
        let mut unmet = Groups::new();
        for Unmet { by, path, .. } in &matrix.unmet {
            unmet.entry(self.name(by)).or_default().push(path.clone());
        }
        let heading =
            if matrix.all_tables().next().is_some() { "Other members" } else { "Members" };
        [
            Footnote { heading, groups: members },
            Footnote { heading: "Unmet requirements", groups: unmet },
        ]
    }
}
