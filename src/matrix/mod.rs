//! A composition as the table of the Expression Problem: a row for each case and a column for each
//! operation.
//!
//! Invariant: the table is read from a type and its origins alone, so it shows what the checker
//! knows, and nothing runs.

mod json;
mod read;
mod svg;
mod text;

use std::path::Path;

use crate::source::{Name, Sources, Span};

pub struct Matrix {
    operations: Vec<Name>,
    /// Each case, with a cell for each operation.
    rows: Vec<(Name, Vec<Cell>)>,
    /// The members that are not cases.
    members: Vec<(Name, Cell)>,
    unmet: Vec<Unmet>,
    /// How many cases and operations [`Matrix::around`] has left out.
    omitted: (usize, usize),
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
    pub fn has_cases(&self) -> bool {
        !self.rows.is_empty()
    }

    pub fn lacks(&self, case: Name, operation: Name) -> bool {
        let column = self.operations.iter().position(|&known| known == operation);
        self.cells(case).is_some_and(|cells| column.is_none_or(|column| cells[column].is_hole()))
    }

    pub fn has_clause(&self, case: Name, clause: Span) -> bool {
        let mut suppliers = self.cells(case).into_iter().flatten().flat_map(|cell| &cell.suppliers);
        suppliers.any(|supplier| supplier.span == Some(clause))
    }

    /// A part that is small enough for a message, with this cell marked as required. There is none
    /// unless it is a hole.
    pub fn around(mut self, case: Name, operation: Name) -> Option<Matrix> {
        const MOST: (usize, usize) = (8, 4);
        let row = self
            .rows
            .iter()
            .position(|(known, _)| *known == case)
            .filter(|_| self.lacks(case, operation))?;
        let column =
            self.operations.iter().position(|&known| known == operation).unwrap_or_else(|| {
                self.operations.push(operation);
                self.rows.iter_mut().for_each(|(_, cells)| cells.push(Cell::default()));
                self.operations.len() - 1
            });
        self.rows[row].1[column].is_required = true;
        self.omitted = (
            keep_near(&mut self.rows, row, MOST.0),
            keep_near(&mut self.operations, column, MOST.1),
        );
        for (_, cells) in &mut self.rows {
            keep_near(cells, column, MOST.1);
        }
        Some(self)
    }

    fn cells(&self, case: Name) -> Option<&[Cell]> {
        self.rows.iter().find(|(known, _)| *known == case).map(|(_, cells)| &cells[..])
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
type Groups = Vec<(String, Vec<String>)>;

/// What the suppliers of one matrix are called. A name that several files use is preceded by its
/// module's.
struct Naming<'s> {
    sources: &'s Sources,
    ambiguous: Vec<Name>,
}

impl<'s> Naming<'s> {
    fn new(matrix: &Matrix, sources: &'s Sources) -> Naming<'s> {
        let cells = matrix
            .rows
            .iter()
            .flat_map(|(_, cells)| cells)
            .chain(matrix.members.iter().map(|(_, cell)| cell));
        let suppliers = cells.flat_map(|cell| cell.suppliers.iter().chain(&cell.overridden));
        let suppliers = suppliers.chain(matrix.unmet.iter().map(|unmet| &unmet.by));
        let mut homes: Vec<_> =
            suppliers.filter_map(|one| Some((one.name?, one.span?.file))).collect();
        homes.sort_unstable();
        homes.dedup();
        let shared = homes.chunk_by(|a, b| a.0 == b.0).filter(|files| files.len() > 1);
        Naming { sources, ambiguous: shared.map(|files| files[0].0).collect() }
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
        let names: indexmap::IndexSet<String> =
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
    fn footnotes(&self, matrix: &Matrix) -> [(&'static str, Groups); 2] {
        let grouped = |pairs: &mut dyn Iterator<Item = (String, String)>| {
            let mut groups = indexmap::IndexMap::<String, Vec<String>>::new();
            pairs.for_each(|(key, item)| groups.entry(key).or_default().push(item));
            Vec::from_iter(groups)
        };
        let members = grouped(
            &mut matrix.members.iter().map(|(name, cell)| (self.cell(cell), name.to_string())),
        );
        let unmet = grouped(
            &mut matrix.unmet.iter().map(|unmet| (self.name(&unmet.by), unmet.path.clone())),
        );
        [
            (if matrix.has_cases() { "Other members" } else { "Members" }, members),
            ("Unmet requirements", unmet),
        ]
    }
}
