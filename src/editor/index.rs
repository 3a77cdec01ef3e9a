//! Files that are parsed and have their names resolved, kept from one version of the buffers to the
//! next.
//!
//! Invariant: `resolutions` and `diagnostics` have an entry for each of `modules`, including the
//! earlier versions that nothing reaches any more.

use std::path::Path;

use indexmap::IndexSet;

use super::text::{MARK, Point, Range};
use super::{Finding, Location, Source};
use crate::diagnostics::{Code, Diagnostic};
use crate::modules::{Buffers, Entry, Module, Modules};
use crate::resolve::{Occurrence, Resolutions, TopLevel};
use crate::source::{File, Sources, Span};

/// How much source may be kept in earlier versions, in bytes, beyond as much as is current.
const GARBAGE_ALLOWANCE: usize = 256 << 10;
/// What a version weighs besides its text, since even a short file can make large types.
const OVERHEAD: usize = 2 << 10;

#[derive(Default)]
pub struct Index {
    pub sources: Sources,
    pub modules: Modules,
    pub resolutions: Resolutions,
    pub diagnostics: Vec<Vec<Diagnostic>>,
    /// Whether the next refresh is to try failed imports again.
    pub retry: bool,
    buffers: Buffers,
    /// Of all versions, in bytes.
    weight: usize,
}

impl Index {
    pub fn refresh(&mut self, buffers: &Buffers) {
        self.modules.refresh(buffers, std::mem::take(&mut self.retry), &self.sources);
        self.buffers.clone_from(buffers);
    }

    /// How many versions of files it has.
    pub fn count(&self) -> usize {
        self.diagnostics.len()
    }

    pub fn has_much_garbage(&self) -> bool {
        let live: usize = self.modules.current().map(|module| self.weight_of(module)).sum();
        self.weight > 2 * live + GARBAGE_ALLOWANCE
    }

    fn weight_of(&self, module: usize) -> usize {
        self.file(module).text().len() + OVERHEAD
    }

    /// The position of the current version of a file.
    pub fn reach(&mut self, path: &Path) -> Option<usize> {
        let mut diagnostics = Vec::new();
        let module = self.modules.reach(path, &mut self.sources, &mut diagnostics);
        self.catch_up(diagnostics);
        module
    }

    /// The position of `text`, as if it were at `path`. Nothing imports it.
    pub fn draft(&mut self, path: &Path, text: &str) -> Option<usize> {
        let known = self.count();
        let mut diagnostics = Vec::new();
        let entry = Entry::text(&path.to_string_lossy(), text);
        self.modules.load(&entry, &mut self.sources, &mut diagnostics);
        self.catch_up(diagnostics);
        // The draft comes after its imports, if it could be loaded at all.
        (known..self.count()).last().filter(|&last| self.file(last).text() == text)
    }

    /// Takes in the modules that have just been loaded, with these diagnostics.
    fn catch_up(&mut self, loading: Vec<Diagnostic>) {
        self.resolutions.catch_up(&self.modules.all, &TopLevel::default(), &self.sources);
        for position in self.count()..self.modules.all.len() {
            self.weight += self.weight_of(position);
            self.diagnostics.push(diagnostics_of(&self.modules.all[position], &loading));
        }
    }

    /// `module`, and then all that it leads to.
    pub fn reachable(&self, module: usize) -> IndexSet<usize> {
        let mut found = IndexSet::from([module]);
        let mut next = 0;
        while let Some(&module) = found.get_index(next) {
            found.extend(self.modules.all[module].imports.values());
            next += 1;
        }
        found
    }

    pub fn file(&self, module: usize) -> &File {
        self.sources.file(self.modules.all[module].file)
    }

    pub fn occurrence(&self, module: usize, point: Point) -> Option<Occurrence> {
        self.resolutions[module].at(self.offset(module, point)).copied()
    }

    /// The `///` comment of what is declared at `span`.
    pub fn documentation(&self, span: Span) -> Option<String> {
        let module = self.resolutions.module_of(span)?;
        self.modules.all[module].tree.documentation(self.file(module).text(), span)
    }

    pub fn offset(&self, module: usize, point: Point) -> u32 {
        let column = point.column.saturating_sub(self.margin(module, point.line));
        Point { column, ..point }.offset_in(self.file(module).text()) as u32
    }

    pub fn range(&self, module: usize, span: Span) -> Range {
        let [start, end] = [span.start, span.end].map(|offset| {
            let point = Point::of(self.file(module), offset);
            Point { column: point.column + self.margin(module, point.line), ..point }
        });
        Range { start, end }
    }

    /// The columns that a buffer has before a line of its file.
    fn margin(&self, module: usize, line: u32) -> u32 {
        let buffer = || self.buffers.0.get(self.modules.all[module].path.as_ref()?);
        u32::from(line == 0 && buffer().is_some_and(|text| text.starts_with(MARK)))
    }

    pub fn finding(&self, diagnostic: &Diagnostic) -> Finding {
        let places = diagnostic.labels.iter().map(|label| self.locate(label.span)).collect();
        Finding { diagnostic: diagnostic.clone(), places }
    }

    /// `None` for a place in a draft.
    pub fn locate(&self, span: Span) -> Option<Location> {
        let module = self.resolutions.module_of(span)?;
        let source = match &self.modules.all[module].path {
            Some(path) => Source::File(path.clone()),
            None => Source::Std(self.file(module).name().strip_prefix("std/")?.to_owned()),
        };
        Some(Location { source, range: self.range(module, span) })
    }
}

/// Those of `loading` that are in `module`, and one for each failed import that has none.
fn diagnostics_of(module: &Module, loading: &[Diagnostic]) -> Vec<Diagnostic> {
    let is_here = |found: &&Diagnostic| found.span().is_some_and(|span| span.file == module.file);
    let mut diagnostics: Vec<Diagnostic> = loading.iter().filter(is_here).cloned().collect();
    // A file that could not be decoded has its error in itself, where no editor would show it.
    for import in module.failed_imports() {
        if diagnostics.iter().all(|found| found.span() != Some(import.path_span)) {
            let error = Diagnostic::new(Code::Import, format!("cannot import \"{}\"", import.path))
                .label(import.path_span, "the file is not Unicode text, or is too large");
            diagnostics.push(error);
        }
    }
    diagnostics
}
