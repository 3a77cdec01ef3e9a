//! The instructions on arrays and lists. `memory/lists.rs` has the layout of a list.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};

use super::objects::{LIMIT, TOP, field_offset};
use super::{Emitter, FLAGS};
use crate::kernel::Primitive;
use crate::native::ir::RuntimeCall;
use crate::native::memory::{Header, Id};

/// An array shorter than this is made in line, and any other by the runtime.
const SHORT_ARRAY: i64 = 64;

/// The fields of a slice. A node of a tree has its length first too.
const LENGTH: usize = 0;
const START: usize = 1;
const BUFFER: usize = 2;

impl Emitter<'_, '_> {
    /// An array of `length` copies of `item`.
    pub(super) fn make_array(&mut self, length: Value, item: Value) -> Value {
        let top = self.register(TOP);
        let limit = self.register(LIMIT);
        let bytes = self.builder.ins().ishl_imm_u(length, 3);
        let last = self.builder.ins().iadd(top, bytes);
        // As unsigned, a negative length is not short either.
        let is_short = self.builder.ins().icmp_imm_s(IntCC::UnsignedLessThan, length, SHORT_ARRAY);
        let has_room = self.builder.ins().icmp(IntCC::UnsignedLessThan, last, limit);
        let fits = self.builder.ins().band(is_short, has_room);
        let in_line = |this: &mut Self| {
            let end = this.builder.ins().iadd_imm_s(last, 8);
            this.set_top(end);
            // An empty array has its item stored on the header's place, so the header comes after.
            this.fill_down(last, top, item);
            let size = this.builder.ins().ishl_imm_u(length, 32);
            let empty = Header::new(Id::ARRAY, 0, 0);
            let header = this.builder.ins().bor_imm_u(size, empty.bits() as i64);
            this.builder.ins().store(FLAGS, header, top, 0);
            top
        };
        self.with_slow_path(fits, types::I64, in_line, |this| {
            let length = this.int_to_word(length);
            this.runtime_call(RuntimeCall::Primitive(Primitive::ArrayMake), &[length, item])
        })
    }

    /// Stores `item` at `last`, and then in each word below it that is above `object`.
    fn fill_down(&mut self, last: Value, object: Value, item: Value) {
        let fill = self.builder.create_block();
        let done = self.builder.create_block();
        let place = self.builder.append_block_param(fill, types::I64);
        self.builder.ins().jump(fill, &[last.into()]);
        self.builder.switch_to_block(fill);
        self.builder.ins().store(FLAGS, item, place, 0);
        let below = self.builder.ins().iadd_imm_s(place, -8);
        let has_more = self.builder.ins().icmp(IntCC::UnsignedGreaterThan, below, object);
        self.builder.ins().brif(has_more, fill, &[below.into()], done, &[]);
        self.builder.switch_to_block(done);
    }

    pub(super) fn array_get(&mut self, array: Value, index: Value) -> Value {
        let length = self.size(array);
        self.check_index(index, length);
        let base = self.advanced(array, index);
        self.field(base, 0)
    }

    pub(super) fn array_set(&mut self, array: Value, index: Value, item: Value) {
        let length = self.size(array);
        self.check_index(index, length);
        let base = self.advanced(array, index);
        self.builder.ins().store(FLAGS, item, base, field_offset(0) as i32);
    }

    /// A list that is one slice is read in line, and a tree by the runtime.
    pub(super) fn list_at(&mut self, list: Value, index: Value) -> Value {
        self.check_object(list, Header::SLICE.size());
        let length = self.field(list, LENGTH);
        self.check_index(index, length);
        let size = self.size(list);
        let is_slice =
            self.builder.ins().icmp_imm_s(IntCC::Equal, size, Header::SLICE.size() as i64);
        let in_slice = |this: &mut Self| {
            let start = this.field(list, START);
            let buffer = this.field(list, BUFFER);
            this.check_object(buffer, 0);
            let position = this.builder.ins().iadd(start, index);
            let base = this.advanced(buffer, position);
            this.field(base, 0)
        };
        let in_tree = |this: &mut Self| {
            // An index that is in range is a small `Int`.
            let doubled = this.builder.ins().iadd(index, index);
            let index = this.builder.ins().bor_imm_s(doubled, 1);
            this.runtime_call(RuntimeCall::Primitive(Primitive::ListAt), &[list, index])
        };
        self.with_slow_path(is_slice, types::I64, in_slice, in_tree)
    }

    /// One unsigned comparison refuses a negative index too.
    fn check_index(&mut self, index: Value, length: Value) {
        let is_outside = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, length);
        self.fail_if(is_outside, RuntimeCall::Index, [Some(index), Some(length)]);
    }

    /// The address whose first field is the field of `object` at `position`.
    fn advanced(&mut self, object: Value, position: Value) -> Value {
        let offset = self.builder.ins().ishl_imm_u(position, 3);
        self.builder.ins().iadd(object, offset)
    }
}
