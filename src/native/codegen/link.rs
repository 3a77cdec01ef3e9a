//! Where code lives, and what it points at: other units, and the tables of selectors.
//!
//! Invariant: a call of code that is not compiled yet goes through a stub that names it. Once it
//! is, no call does.

use cranelift_codegen::ir::{ExternalName, UserExternalName, UserExternalNameRef};
use cranelift_codegen::{CompiledCode, FinalizedRelocTarget, entity::PrimaryMap};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::native::catalog::Site;
use crate::native::ir::RuntimeCall;
use crate::native::memory::Header;
use crate::native::region::{CodeRegion, Patch};

/// The namespaces of the functions that code imports.
pub const UNITS: u32 = 0;
pub const SERVICES: u32 = 1;

const CODE_SIZE: usize = 512 << 20;
const STUB_SIZE: usize = 16;

/// What a stub asks to have compiled.
#[derive(Clone, Copy)]
pub enum StubTarget {
    Unit(usize),
    /// For the shape of the first argument.
    Selector(usize),
}

impl StubTarget {
    pub fn numbered(number: u32) -> StubTarget {
        if number & 1 == 0 {
            StubTarget::Unit(number as usize / 2)
        } else {
            StubTarget::Selector(number as usize / 2)
        }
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
    region: CodeRegion,
    top: usize,
    /// What is yet to be written. It goes in one step, since each step changes the protection of
    /// its pages twice.
    pending: Vec<Patch>,
    compiled: FxHashMap<usize, usize>,
    /// The stub of each unit that is called and not compiled, and where it is called from.
    waiting: FxHashMap<usize, (usize, Vec<usize>)>,
    tables: FxHashMap<usize, Box<Table>>,
    pub services: IndexSet<RuntimeCall, FxBuildHasher>,
    /// By return address.
    pub stack_maps: FxHashMap<usize, StackMap>,
    /// In bytes.
    pub largest_frame: usize,
    /// Where each run of code with one site starts, in order.
    sites: Vec<(usize, Site)>,
}

impl Linker {
    /// The two addresses are those of the routines that serve compiled code and that compile it.
    /// `None` if the system gives no memory for code.
    pub fn new(serve: usize, compile: usize) -> Option<Linker> {
        let region = CodeRegion::new(CODE_SIZE).or_else(|| CodeRegion::new(CODE_SIZE / 16))?;
        let mut linker = Linker {
            top: region.addresses().start,
            region,
            pending: vec![],
            compiled: FxHashMap::default(),
            waiting: FxHashMap::default(),
            tables: FxHashMap::default(),
            services: IndexSet::default(),
            stack_maps: FxHashMap::default(),
            largest_frame: 0,
            sites: vec![],
        };
        for far in [serve, compile] {
            // jmp [rip]
            linker.patch(linker.top, &[&[0xff, 0x25, 0, 0, 0, 0][..], &far.to_le_bytes()].concat());
            linker.top += STUB_SIZE;
        }
        // SAFETY: nothing leads to these jumps before some code is installed, whose installer
        // answers for them too.
        unsafe { linker.flush() }?;
        Some(linker)
    }

    pub fn address(&self, unit: usize) -> Option<usize> {
        self.compiled.get(&unit).copied()
    }

    pub fn contains(&self, address: usize) -> bool {
        (self.region.addresses().start..self.top).contains(&address)
    }

    /// The site of the call that returns to `address`.
    pub fn site(&self, address: usize) -> Site {
        self.sites[..self.sites.partition_point(|(start, _)| *start < address)]
            .last()
            .map_or(Site::default(), |(_, site)| *site)
    }

    pub(super) fn service_number(&mut self, service: RuntimeCall) -> usize {
        self.services.insert_full(service).0
    }

    /// It is written with the next code that is installed, which is the first that can lead to it.
    fn stub(&mut self, number: usize) -> usize {
        let (stub, compile) = (self.top, self.region.addresses().start + STUB_SIZE);
        self.top += STUB_SIZE;
        // mov r11d, number; jmp compile
        let number = (number as u32).to_le_bytes();
        self.patch(
            stub,
            &[&[0x41, 0xbb][..], &number, &[0xe9], &distance(stub + 7, compile)].concat(),
        );
        stub
    }

    /// The address of a selector's table, and of the stub for a shape that is not in it.
    pub(super) fn table(&mut self, selector: usize) -> (usize, usize) {
        if !self.tables.contains_key(&selector) {
            let (entries, stub) = (vec![[0; 2]], self.stub(2 * selector + 1));
            self.tables.insert(
                selector,
                Box::new(Table { mask: 0, start: entries.as_ptr() as usize, entries, stub }),
            );
        }
        let table = &*self.tables[&selector];
        (std::ptr::from_ref(table) as usize, table.stub)
    }

    pub fn method(&self, selector: usize, header: Header) -> Option<usize> {
        let (table, key) = (self.tables.get(&selector)?, header.key() as usize);
        let [found, code] = table.entries[(key >> 8) % table.entries.len()];
        (found == key).then_some(code)
    }

    pub fn add_method(&mut self, selector: usize, header: Header, code: usize) {
        self.table(selector);
        let Some(table) = self.tables.get_mut(&selector) else { return };
        let key = header.key() as usize;
        // Short and long strings have one id and two keys, and so take turns in one entry.
        let is_taken = |[found, _]: [usize; 2]| found != 0 && found >> 8 != key >> 8;
        while is_taken(table.entries[(key >> 8) % table.entries.len()]) {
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

    /// Makes `code` that of `unit`, and gives its address.
    ///
    /// # Safety
    ///
    /// `code` keeps to the invariants of the machine.
    pub(super) unsafe fn install(
        &mut self,
        unit: usize,
        code: &CompiledCode,
        names: &PrimaryMap<UserExternalNameRef, UserExternalName>,
    ) -> Option<usize> {
        let (start, buffer) = (self.top.next_multiple_of(32), &code.buffer);
        self.top = (start + buffer.data().len() + 1).next_multiple_of(STUB_SIZE);
        self.patch(start, buffer.data());
        self.compiled.insert(unit, start);
        for call in self.waiting.remove(&unit).into_iter().flat_map(|(_, calls)| calls) {
            self.patch(call, &distance(call, start));
        }
        for relocation in buffer.relocs() {
            let FinalizedRelocTarget::ExternalName(ExternalName::User(name)) = relocation.target
            else {
                return None;
            };
            let (call, callee) = (start + relocation.offset as usize, names[name].index as usize);
            let target = match self.address(callee) {
                _ if names[name].namespace == SERVICES => self.region.addresses().start,
                Some(address) => address,
                None => {
                    let stub = self
                        .waiting
                        .get(&callee)
                        .map(|(stub, _)| *stub)
                        .unwrap_or_else(|| self.stub(2 * callee));
                    self.waiting.entry(callee).or_insert((stub, vec![])).1.push(call);
                    stub
                }
            };
            self.patch(call, &distance(call, target));
        }
        for (offset, frame_size, map) in buffer.user_stack_maps() {
            let depths = map
                .entries()
                .map(|(_, above_stack_pointer)| frame_size - above_stack_pointer)
                .collect();
            self.stack_maps.insert(start + *offset as usize, StackMap { depths });
        }
        self.largest_frame =
            self.largest_frame.max(buffer.frame_layout()?.frame_to_fp_offset as usize);
        self.sites.push((start, Site::default()));
        for range in buffer.get_srclocs_sorted() {
            let site =
                if range.loc.is_default() { Site::default() } else { Site(range.loc.bits()) };
            if self.sites.last().is_some_and(|(_, last)| *last != site) {
                self.sites.push((start + range.start as usize, site));
            }
        }
        // SAFETY: the caller answers for the code. The rest are stubs, and calls that now go where
        // their stubs led.
        unsafe { self.flush() }?;
        Some(start)
    }

    fn patch(&mut self, address: usize, bytes: &[u8]) {
        self.pending.push(Patch { address, bytes: bytes.to_vec() });
    }

    /// # Safety
    ///
    /// The pending code keeps to the invariants of the machine.
    unsafe fn flush(&mut self) -> Option<()> {
        // SAFETY: by this function's own contract.
        unsafe { self.region.write(&std::mem::take(&mut self.pending)) }
    }
}

/// The operand of a call or jump whose four bytes are at `operand`.
fn distance(operand: usize, target: usize) -> [u8; 4] {
    (target.wrapping_sub(operand + 4) as u32).to_le_bytes()
}
