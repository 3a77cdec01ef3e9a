//! What the code of a checked build verifies before it looks into an object.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, TrapCode, Value};

use super::Emitter;
use super::objects::{START, TOP};
use crate::native::memory::IS_CHECKED;

const NOT_AN_OBJECT: TrapCode = TrapCode::unwrap_user(2);

impl Emitter<'_, '_> {
    /// Traps unless `object` is an address in the current space, where there is a header with at
    /// least `size` fields. A trap needs no block of its own, so a checked unit has the shape of an
    /// unchecked one.
    pub(super) fn check_object(&mut self, object: Value, size: usize) {
        if !IS_CHECKED {
            return;
        }
        let start = self.register(START);
        let top = self.register(TOP);
        let used = self.builder.ins().isub(top, start);
        let used = self.builder.ins().ushr_imm_u(used, 3);
        // The rotation moves a tag to the high bits, so one comparison refuses immediates too.
        let offset = self.builder.ins().isub(object, start);
        let offset = self.builder.ins().rotr_imm_u(offset, 3);
        let is_inside = self.builder.ins().icmp(IntCC::UnsignedLessThan, offset, used);
        self.builder.ins().trapz(is_inside, NOT_AN_OBJECT);

        let header = self.load(object, 0);
        // A header has its lowest bit set, and its size in the high half.
        let mark = self.builder.ins().band_imm_u(header, 1);
        self.builder.ins().trapz(mark, NOT_AN_OBJECT);
        if size > 0 {
            let is_large = self.builder.ins().icmp_imm_u(
                IntCC::UnsignedGreaterThanOrEqual,
                header,
                (size as i64) << 32,
            );
            self.builder.ins().trapz(is_large, NOT_AN_OBJECT);
        }
    }
}
