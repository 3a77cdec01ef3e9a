//! Where code lives, and what it points at: other units, the tables of selectors, and constant objects.
//!
//! Invariant: a call of code that is not compiled yet goes through a stub that names it. Once it is, no call does.

use std::cell::Cell;

use cranelift_codegen::ir::{ExternalName, UserExternalName, UserExternalNameRef};
use cranelift_codegen::{CompiledCode, FinalizedRelocTarget, entity::PrimaryMap};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::native::catalog::Site;
use crate::native::ir::Service;
use crate::native::memory::{Visitor, Word};
use crate::native::region::Region;

/// The namespaces of the functions that code imports.
pub const UNITS: u32 = 0;
pub const SERVICES: u32 = 1;

const CODE_SIZE: usize = 512 << 20;
const STUB_SIZE: usize = 16;
const ROOTS_AT_A_TIME: usize = 256;

/// What a stub asks to have compiled.
#[derive(Clone, Copy)]
pub enum Lazy {
    Unit(usize),
    /// For the shape of the first argument.
    Selector(usize),
}

impl Lazy {
    pub fn numbered(number: u32) -> Lazy {
        if number & 1 == 0 { Lazy::Unit(number as usize / 2) } else { Lazy::Selector(number as usize / 2) }
    }
}

/// The code for each shape that a selector has met. It grows until no two shapes share an entry.
#[repr(C)]
struct Table {
    /// For the offset of an entry, in bytes.
    mask: usize,
    start: usize,
    /// The low half of a header, and an address.
    entries: Vec<[usize; 2]>,
    stub: usize,
}

/// The frame of a function while it makes some call.
pub struct StackMap {
    /// How far below the frame pointer each word is.
    pub depths: Box<[u32]>,
}

pub struct Linker {
    region: Region,
    top: usize,
    compiled: FxHashMap<usize, usize>,
    /// The stub of each unit that is called and not compiled, and where it is called from.
    waiting: FxHashMap<usize, (usize, Vec<usize>)>,
    tables: FxHashMap<usize, Box<Table>>,
    roots: Vec<Box<[Cell<Word>]>>,
    root_count: usize,
    /// The roots made since the last collection.
    recent_roots: FxHashMap<Word, usize>,
    pub services: IndexSet<Service, FxBuildHasher>,
    /// By return address.
    pub stack_maps: FxHashMap<usize, StackMap>,
    /// Where each run of code with one site starts, in order.
    sites: Vec<(usize, Site)>,
}

impl Linker {
    /// The two addresses are those of the routines that serve compiled code and that compile it.
    pub fn new(serve: usize, compile: usize) -> Option<Linker> {
        let mut region = Region::code(CODE_SIZE).or_else(|| Region::code(CODE_SIZE / 16))?;
        for (position, far) in [serve, compile].into_iter().enumerate() {
            // jmp [rip]
            region.write(
                region.start() + position * STUB_SIZE,
                &[&[0xff, 0x25, 0, 0, 0, 0][..], &far.to_le_bytes()].concat(),
            )?;
        }
        let (top, (compiled, waiting, tables, roots, recent_roots, services, stack_maps, sites)) =
            (region.start() + 2 * STUB_SIZE, Default::default());
        Some(Linker {
            region,
            top,
            compiled,
            waiting,
            tables,
            roots,
            root_count: 0,
            recent_roots,
            services,
            stack_maps,
            sites,
        })
    }

    pub fn address(&self, unit: usize) -> Option<usize> {
        self.compiled.get(&unit).copied()
    }

    pub fn contains(&self, address: usize) -> bool {
        (self.region.start()..self.top).contains(&address)
    }

    /// The site of the call that returns to `address`.
    pub fn site(&self, address: usize) -> Site {
        self.sites[..self.sites.partition_point(|(start, _)| *start < address)]
            .last()
            .map_or(Site::default(), |(_, site)| *site)
    }

    pub(super) fn service_number(&mut self, service: Service) -> usize {
        self.services.insert_full(service).0
    }

    /// If there is no room for it, `install` fails next.
    fn stub(&mut self, number: usize) -> usize {
        let (stub, compile) = (self.top, self.region.start() + STUB_SIZE);
        self.top += STUB_SIZE;
        // mov r11d, number; jmp compile
        self.region.write(
            stub,
            &[&[0x41, 0xbb][..], &(number as u32).to_le_bytes(), &[0xe9], &distance(stub + 7, compile)].concat(),
        );
        stub
    }

    /// The address of a selector's table, and of the stub for a shape that is not in it.
    pub(super) fn table(&mut self, selector: usize) -> (usize, usize) {
        if !self.tables.contains_key(&selector) {
            let (entries, stub) = (vec![[0; 2]], self.stub(2 * selector + 1));
            self.tables.insert(selector, Box::new(Table { mask: 0, start: entries.as_ptr() as usize, entries, stub }));
        }
        let table = &*self.tables[&selector];
        (std::ptr::from_ref(table) as usize, table.stub)
    }

    pub fn method(&self, selector: usize, object: Word) -> Option<usize> {
        let (table, key) = (self.tables.get(&selector)?, object.header().0 as u32 as usize);
        let [found, code] = table.entries[(key >> 8) % table.entries.len()];
        (found == key).then_some(code)
    }

    pub fn add_method(&mut self, selector: usize, object: Word, code: usize) {
        self.table(selector);
        let Some(table) = self.tables.get_mut(&selector) else { return };
        let key = object.header().0 as u32 as usize;
        while table.entries[(key >> 8) % table.entries.len()][0] != 0 {
            let mut wider = vec![[0; 2]; 2 * table.entries.len()];
            table
                .entries
                .iter()
                .filter(|[key, _]| *key != 0)
                .for_each(|&entry| wider[(entry[0] >> 8) % (2 * table.entries.len())] = entry);
            table.entries = wider;
        }
        let count = table.entries.len();
        table.entries[(key >> 8) % count] = [key, code];
        (table.mask, table.start) = (16 * (count - 1), table.entries.as_ptr() as usize);
    }

    /// The address of a place that holds `object`, wherever the collector moves it.
    pub(super) fn root(&mut self, object: Word) -> usize {
        *self.recent_roots.entry(object).or_insert_with(|| {
            if self.root_count == self.roots.len() * ROOTS_AT_A_TIME {
                self.roots.push(vec![Cell::new(Word::ZERO); ROOTS_AT_A_TIME].into());
            }
            let place = &self.roots[self.root_count / ROOTS_AT_A_TIME][self.root_count % ROOTS_AT_A_TIME];
            self.root_count += 1;
            place.set(object);
            place.as_ptr() as usize
        })
    }

    /// Gives the number of bytes visited.
    pub fn visit_roots(&mut self, visitor: &mut Visitor) -> usize {
        self.recent_roots.clear();
        self.roots.iter().flatten().for_each(|root| root.set(visitor.moved(root.get())));
        8 * self.root_count
    }

    pub(super) fn install(
        &mut self,
        unit: usize,
        code: &CompiledCode,
        names: &PrimaryMap<UserExternalNameRef, UserExternalName>,
    ) -> Option<usize> {
        let (start, buffer) = (self.top.next_multiple_of(32), &code.buffer);
        self.top = (start + buffer.data().len() + 1).next_multiple_of(STUB_SIZE);
        self.region.write(start, buffer.data())?;
        self.compiled.insert(unit, start);
        for call in self.waiting.remove(&unit).into_iter().flat_map(|(_, calls)| calls) {
            self.region.write(call, &distance(call, start))?;
        }
        for relocation in buffer.relocs() {
            let FinalizedRelocTarget::ExternalName(ExternalName::User(name)) = relocation.target else { return None };
            let (call, callee) = (start + relocation.offset as usize, names[name].index as usize);
            let target = match self.address(callee) {
                _ if names[name].namespace == SERVICES => self.region.start(),
                Some(address) => address,
                None => {
                    let stub =
                        self.waiting.get(&callee).map(|(stub, _)| *stub).unwrap_or_else(|| self.stub(2 * callee));
                    self.waiting.entry(callee).or_insert((stub, vec![])).1.push(call);
                    stub
                }
            };
            self.region.write(call, &distance(call, target))?;
        }
        for (offset, frame_size, map) in buffer.user_stack_maps() {
            let depths = map.entries().map(|(_, above_stack_pointer)| frame_size - above_stack_pointer).collect();
            self.stack_maps.insert(start + *offset as usize, StackMap { depths });
        }
        self.sites.push((start, Site::default()));
        for range in buffer.get_srclocs_sorted() {
            let site = if range.loc.is_default() { Site::default() } else { Site(range.loc.bits()) };
            if self.sites.last().is_some_and(|(_, last)| *last != site) {
                self.sites.push((start + range.start as usize, site));
            }
        }
        (self.top < self.region.end()).then_some(start)
    }
}

/// The operand of a call or jump whose four bytes are at `operand`.
fn distance(operand: usize, target: usize) -> [u8; 4] {
    (target.wrapping_sub(operand + 4) as u32).to_le_bytes()
}
