//! Files that are parsed and have their names resolved, kept from one version of the buffers to the
//! next.
//!
//! Invariant: `files` has an entry for each of `modules`, including the earlier versions that
//! nothing reaches any more.

use std::path::Path;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::names::{Names, Occurrence, Table};
use super::resolve::{Choices, Question, resolve};
use super::text::{MARK, Point, Range};
use super::{Location, Source};
use crate::diagnostics::{Code, Diagnostic};
use crate::modules::{Buffers, Entry, Modules};
use crate::source::{File, FileId, Sources, Span};

/// How much source may be kept in earlier versions, in bytes, beyond as much as is current.
const CLUTTER: usize = 256 << 10;
/// What a version weighs besides its text, since even a short file can make large types.
const OVERHEAD: usize = 2 << 10;

#[derive(Default)]
pub struct Index {
    pub sources: Sources,
    pub modules: Modules,
    pub files: Vec<Indexed>,
    /// Whether the next refresh is to try failed imports again.
    pub retry: bool,
    buffers: Buffers,
    positions: FxHashMap<FileId, usize>,
    weight: usize,
}

pub struct Indexed {
    pub names: Names,
    pub diagnostics: Vec<Diagnostic>,
}

impl Index {
    pub fn refresh(&mut self, buffers: &Buffers) {
        self.modules.refresh(buffers, std::mem::take(&mut self.retry), &self.sources);
        self.buffers.clone_from(buffers);
    }

    pub fn is_cluttered(&self) -> bool {
        self.weight > self.allowance()
    }

    fn allowance(&self) -> usize {
        CLUTTER
            + 2 * self
                .modules
                .current()
                .map(|module| self.file(module).text().len() + OVERHEAD)
                .sum::<usize>()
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
        let (known, mut diagnostics) = (self.files.len(), Vec::new());
        self.modules.load(
            &Entry::text(&path.to_string_lossy(), text),
            &mut self.sources,
            &mut diagnostics,
        );
        self.catch_up(diagnostics);
        (known..self.files.len()).last().filter(|&last| self.file(last).text() == text)
    }

    fn catch_up(&mut self, loading: Vec<Diagnostic>) {
        for position in self.files.len()..self.modules.all.len() {
            let module = &self.modules.all[position];
            let is_here =
                |found: &&Diagnostic| found.span().is_some_and(|span| span.file == module.file);
            let mut diagnostics: Vec<Diagnostic> =
                loading.iter().filter(is_here).cloned().collect();
            for import in module.failed_imports() {
                if diagnostics.iter().all(|found| found.span() != Some(import.path_span)) {
                    let error =
                        Diagnostic::new(Code::Import, format!("cannot import \"{}\"", import.path));
                    diagnostics.push(
                        error.label(
                            import.path_span,
                            "the file is not Unicode text, or is too large",
                        ),
                    );
                }
            }
            self.positions.insert(module.file, position);
            self.weight += self.file(position).text().len() + OVERHEAD;
            self.files
                .push(Indexed { names: self.ask(position, &Question::default()).0, diagnostics });
        }
    }

    pub fn ask(&self, module: usize, question: &Question) -> (Names, Option<Choices>) {
        resolve(&self.modules.all[module], &|imported| self.exports(imported), question)
    }

    pub fn exports(&self, module: usize) -> Table {
        self.files.get(module).map(|file| file.names.exports.clone()).unwrap_or_default()
    }

    /// `module`, and then all that it leads to.
    pub fn reachable(&self, module: usize) -> IndexSet<usize> {
        let (mut found, mut next) = (IndexSet::from([module]), 0);
        while let Some(&module) = found.get_index(next) {
            found.extend(self.modules.all[module].imports.values());
            next += 1;
        }
        found
    }

    pub fn file(&self, module: usize) -> &File {
        self.sources.file(self.modules.all[module].file)
    }

    pub fn module_of(&self, span: Span) -> Option<usize> {
        self.positions.get(&span.file).copied()
    }

    pub fn occurrence(&self, module: usize, point: Point) -> Option<Occurrence> {
        self.files[module].names.at(self.offset(module, point))
    }

    /// The `///` comment of what is declared at `span`.
    pub fn documentation(&self, span: Span) -> Option<String> {
        let module = self.module_of(span)?;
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

    /// `None` for a place in a draft.
    pub fn locate(&self, span: Span) -> Option<Location> {
        let module = self.module_of(span)?;
        let source = match &self.modules.all[module].path {
            Some(path) => Source::File(path.clone()),
            None => Source::Std(self.file(module).name().strip_prefix("std/")?.to_owned()),
        };
        Some(Location { source, range: self.range(module, span) })
    }
}
