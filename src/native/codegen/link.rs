//! Where code lives, and what it points at: other units, and the tables of selectors.
//!
//! Invariant: a call of code that is not compiled yet goes through a stub that names it. Once it
//! is, no call does.

use cranelift_codegen::ir::{ExternalName, UserExternalName, UserExternalNameRef};
use cranelift_codegen::{CompiledCode, FinalizedRelocTarget, entity::PrimaryMap};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::tables::DispatchTable;
use crate::native::catalog::{SelectorId, Site, UnitId};
use crate::native::ir::RuntimeCall;
use crate::native::memory::Header;
use crate::native::region::{CodeRegion, Patch};

/// The namespaces of the functions that code imports.
pub const UNITS: u32 = 0;
pub const RUNTIME: u32 = 1;

const CODE_SIZE: usize = 512 << 20;
const STUB_SIZE: usize = 16;

/// What a stub asks to have compiled.
#[derive(Clone, Copy)]
pub enum StubTarget {
    Unit(UnitId),
    /// For the shape of the first argument.
    Selector(SelectorId),
}

impl StubTarget {
    /// The number that the stub passes in a register.
    fn encode(self) -> u32 {
        match self {
            StubTarget::Unit(unit) => (2 * unit) as u32,
            StubTarget::Selector(selector) => (2 * selector + 1) as u32,
        }
    }

    pub fn decode(number: u32) -> StubTarget {
        let id = number as usize / 2;
        if number & 1 == 0 { StubTarget::Unit(id) } else { StubTarget::Selector(id) }
    }
}

/// A unit that is called, and not compiled yet.
struct Uncompiled {
    stub: usize,
    /// The addresses of the displacements that lead to the stub.
    calls: Vec<usize>,
}

/// Where a run of code with one site starts.
struct SiteRun {
    start: usize,
    site: Site,
}

/// The frame of a function while it makes some call.
pub struct StackMap {
    /// How far below the frame pointer each word is.
    pub depths: Box<[u32]>,
}

pub struct Linker {
    region: CodeRegion,
    /// Where the next code or stub goes.
    top: usize,
    /// What is yet to be written. It goes in one step, since each step changes the protection of
    /// its pages twice.
    pending: Vec<Patch>,
    /// The address of each unit.
    compiled: FxHashMap<UnitId, usize>,
    uncompiled: FxHashMap<UnitId, Uncompiled>,
    tables: FxHashMap<SelectorId, Box<DispatchTable>>,
    /// Compiled code names one by its position here.
    pub runtime_calls: IndexSet<RuntimeCall, FxBuildHasher>,
    /// By return address.
    pub stack_maps: FxHashMap<usize, StackMap>,
    /// In bytes.
    pub largest_frame: usize,
    /// In order.
    sites: Vec<SiteRun>,
}

impl Linker {
    /// The two addresses are those of the routines that make a runtime call and that compile code.
    /// `None` if the system gives no memory for code.
    pub fn new(runtime_call: usize, compile: usize) -> Option<Linker> {
        let region = CodeRegion::new(CODE_SIZE).or_else(|| CodeRegion::new(CODE_SIZE / 16))?;
        let mut linker = Linker {
            top: region.addresses().start,
            region,
            pending: vec![],
            compiled: FxHashMap::default(),
            uncompiled: FxHashMap::default(),
            tables: FxHashMap::default(),
            runtime_calls: IndexSet::default(),
            stack_maps: FxHashMap::default(),
            largest_frame: 0,
            sites: vec![],
        };
        // The routines may be too far for a 32-bit displacement, so the region starts with a jump
        // to each.
        for far in [runtime_call, compile] {
            // jmp [rip]
            linker.patch(linker.top, &[&[0xff, 0x25, 0, 0, 0, 0][..], &far.to_le_bytes()].concat());
            linker.top += STUB_SIZE;
        }
        // SAFETY: nothing leads to these jumps before some code is installed, whose installer
        // answers for them too.
        unsafe { linker.flush() }?;
        Some(linker)
    }

    pub fn address(&self, unit: UnitId) -> Option<usize> {
        self.compiled.get(&unit).copied()
    }

    pub fn contains(&self, address: usize) -> bool {
        (self.region.addresses().start..self.top).contains(&address)
    }

    /// The site of the call that returns to `address`.
    pub fn site(&self, address: usize) -> Site {
        let earlier = self.sites.partition_point(|run| run.start < address);
        self.sites[..earlier].last().map_or(Site::default(), |run| run.site)
    }

    pub(super) fn runtime_call_number(&mut self, call: RuntimeCall) -> usize {
        let (number, _) = self.runtime_calls.insert_full(call);
        number
    }

    /// It is written with the next code that is installed, which is the first that can lead to it.
    fn stub(&mut self, target: StubTarget) -> usize {
        let stub = self.top;
        self.top += STUB_SIZE;
        let compile = self.region.addresses().start + STUB_SIZE;
        // mov r11d, number
        let mut code = vec![0x41, 0xbb];
        code.extend(target.encode().to_le_bytes());
        // jmp compile
        code.push(0xe9);
        code.extend(displacement(stub + code.len(), compile));
        self.patch(stub, &code);
        stub
    }

    /// The table of `selector`, which is made if it has none.
    pub(super) fn table(&mut self, selector: SelectorId) -> &DispatchTable {
        if !self.tables.contains_key(&selector) {
            let miss_stub = self.stub(StubTarget::Selector(selector));
            self.tables.insert(selector, DispatchTable::new(miss_stub));
        }
        &self.tables[&selector]
    }

    pub fn method(&self, selector: SelectorId, header: Header) -> Option<usize> {
        self.tables.get(&selector)?.get(header)
    }

    pub fn add_method(&mut self, selector: SelectorId, header: Header, code: usize) {
        // A selector that only Rust code has sent has no table yet.
        self.table(selector);
        if let Some(table) = self.tables.get_mut(&selector) {
            table.insert(header, code);
        }
    }

    /// Makes `code` that of `unit`, and gives its address.
    ///
    /// # Safety
    ///
    /// `code` keeps to the invariants of the machine.
    pub(super) unsafe fn install(
        &mut self,
        unit: UnitId,
        code: &CompiledCode,
        names: &PrimaryMap<UserExternalNameRef, UserExternalName>,
    ) -> Option<usize> {
        let start = self.top.next_multiple_of(32);
        let bytes = code.buffer.data();
        // With a byte to spare, a return address at the very end is still inside the code.
        self.top = (start + bytes.len() + 1).next_multiple_of(STUB_SIZE);
        self.patch(start, bytes);
        self.compiled.insert(unit, start);
        if let Some(Uncompiled { calls, .. }) = self.uncompiled.remove(&unit) {
            for call in calls {
                self.patch(call, &displacement(call, start));
            }
        }
        self.relocate(start, code, names)?;
        self.record_frames(start, code)?;
        self.record_sites(start, code);
        // SAFETY: the caller answers for the code. The rest are stubs, and calls that now go where
        // their stubs led.
        unsafe { self.flush() }?;
        Some(start)
    }

    /// Points each direct call in the code at `start` to its target.
    fn relocate(
        &mut self,
        start: usize,
        code: &CompiledCode,
        names: &PrimaryMap<UserExternalNameRef, UserExternalName>,
    ) -> Option<()> {
        for relocation in code.buffer.relocs() {
            let FinalizedRelocTarget::ExternalName(ExternalName::User(name)) = relocation.target
            else {
                return None;
            };
            let call = start + relocation.offset as usize;
            let target = match names[name].namespace {
                RUNTIME => self.region.addresses().start,
                _ => self.code_or_stub(names[name].index as UnitId, call),
            };
            self.patch(call, &displacement(call, target));
        }
        Some(())
    }

    /// Where a `call` of `unit` goes for now. If that is a stub, the call is noted, to be patched.
    fn code_or_stub(&mut self, unit: UnitId, call: usize) -> usize {
        if let Some(address) = self.address(unit) {
            return address;
        }
        if let Some(uncompiled) = self.uncompiled.get_mut(&unit) {
            uncompiled.calls.push(call);
            return uncompiled.stub;
        }
        let stub = self.stub(StubTarget::Unit(unit));
        self.uncompiled.insert(unit, Uncompiled { stub, calls: vec![call] });
        stub
    }

    /// Keeps what the collector and the stack's limit need to know of the code's frame.
    fn record_frames(&mut self, start: usize, code: &CompiledCode) -> Option<()> {
        for (offset, frame_size, map) in code.buffer.user_stack_maps() {
            let depths = map
                .entries()
                .map(|(_, above_stack_pointer)| frame_size - above_stack_pointer)
                .collect();
            self.stack_maps.insert(start + *offset as usize, StackMap { depths });
        }
        let frame_size = code.buffer.frame_layout()?.frame_to_fp_offset as usize;
        self.largest_frame = self.largest_frame.max(frame_size);
        Some(())
    }

    fn record_sites(&mut self, start: usize, code: &CompiledCode) {
        self.sites.push(SiteRun { start, site: Site::default() });
        for range in code.buffer.get_srclocs_sorted() {
            let site =
                if range.loc.is_default() { Site::default() } else { Site(range.loc.bits()) };
            if self.sites.last().is_some_and(|last| last.site != site) {
                self.sites.push(SiteRun { start: start + range.start as usize, site });
            }
        }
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
fn displacement(operand: usize, target: usize) -> [u8; 4] {
    (target.wrapping_sub(operand + 4) as u32).to_le_bytes()
}
