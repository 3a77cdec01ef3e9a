//! The instructions that make and read words and objects.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value, types};

use super::{Emitter, FLAGS, Registers};
use crate::kernel::Primitive;
use crate::native::catalog::Rep;
use crate::native::ir::{Operand, RuntimeCall};
use crate::native::memory::{Header, Heap, Id, Immediate, Word};

pub const START: usize = offset_of!(Registers, heap) + Heap::START;
pub const TOP: usize = offset_of!(Registers, heap) + Heap::TOP;
const LIMIT: usize = offset_of!(Registers, heap) + Heap::LIMIT;

impl Emitter<'_, '_> {
    pub(super) fn allocate(&mut self, header: Header, fields: &[Operand]) -> Value {
        let size = 8 * (1 + fields.len()) as i64;
        let (top, limit) = (self.register(TOP), self.register(LIMIT));
        let end = self.builder.ins().iadd_imm_s(top, size);
        let fits = self.builder.ins().icmp(IntCC::UnsignedLessThanOrEqual, end, limit);
        let collected = |this: &mut Self| {
            let size = this.int(size);
            this.runtime_call(RuntimeCall::Collect, &[size]);
            this.register(TOP)
        };
        let object = self.either(fits, types::I64, |_| top, collected);
        let (end, machine) = (
            self.builder.ins().iadd_imm_s(object, size),
            self.builder.ins().get_pinned_reg(types::I64),
        );
        self.builder.ins().store(FLAGS, end, machine, TOP as i32);
        for (position, &field) in
            [Operand::Int(header.bits() as i64)].iter().chain(fields).enumerate()
        {
            let value = self.value(field);
            self.builder.ins().store(FLAGS, value, object, 8 * position as i32);
        }
        object
    }

    pub(super) fn convert(&mut self, value: Value, from: Rep, to: Rep) -> Value {
        let unboxed = |this: &mut Self| {
            this.check_object(value, 1);
            this.builder.ins().load(super::clif_type(to), FLAGS, value, 8)
        };
        match (from, to) {
            (Rep::Int, _) => {
                let (doubled, overflows) = self.builder.ins().sadd_overflow(value, value);
                let fits = self.builder.ins().icmp_imm_s(IntCC::Equal, overflows, 0);
                self.either(
                    fits,
                    types::I64,
                    |this| this.builder.ins().bor_imm_s(doubled, 1),
                    |this| this.runtime_call(RuntimeCall::BoxInt, &[value]),
                )
            }
            (Rep::Float, _) => {
                let bits = self.builder.ins().bitcast(types::I64, MemFlagsData::new(), value);
                let biased = self.builder.ins().iadd_imm_s(bits, Word::FLOAT_BIAS as i64);
                let word = self.builder.ins().rotl_imm_u(biased, 4);
                let fits = self.has_tag(word, 3, 2);
                self.either(
                    fits,
                    types::I64,
                    |_| word,
                    |this| this.runtime_call(RuntimeCall::BoxFloat, &[bits]),
                )
            }
            (Rep::Bool, _) => {
                let (yes, no) = (self.immediate(Immediate::TRUE), self.immediate(Immediate::FALSE));
                self.builder.ins().select(value, yes, no)
            }
            (_, Rep::Int) => {
                let is_small = self.builder.ins().band_imm_s(value, 1);
                self.either(
                    is_small,
                    types::I64,
                    |this| this.builder.ins().sshr_imm_u(value, 1),
                    unboxed,
                )
            }
            (_, Rep::Float) => {
                let decoded = |this: &mut Self| {
                    let biased = this.builder.ins().rotr_imm_u(value, 4);
                    let bits = this.builder.ins().iadd_imm_s(biased, -(Word::FLOAT_BIAS as i64));
                    this.builder.ins().bitcast(types::F64, MemFlagsData::new(), bits)
                };
                let is_immediate = self.builder.ins().band_imm_s(value, 2);
                self.either(is_immediate, types::F64, decoded, unboxed)
            }
            _ => self.builder.ins().icmp_imm_s(IntCC::Equal, value, Immediate::TRUE.bits() as i64),
        }
    }

    pub(super) fn has_tag(&mut self, word: Value, mask: i64, tag: i64) -> Value {
        let bits = self.builder.ins().band_imm_s(word, mask);
        self.builder.ins().icmp_imm_s(IntCC::Equal, bits, tag)
    }

    fn size(&mut self, object: Value) -> Value {
        self.check_object(object, 0);
        self.builder.ins().uload32(FLAGS, object, 4)
    }

    pub(super) fn tag(&mut self, id: Id, payload: Operand) -> Value {
        let value = self.value(payload);
        let is_boxed =
            self.builder.ins().icmp_imm_s(IntCC::NotEqual, value, Immediate::UNIT.bits() as i64);
        self.either(
            is_boxed,
            types::I64,
            |this| this.allocate(Header::new(id, 0, 1), &[payload]),
            |this| this.immediate(Immediate::new(id, 0)),
        )
    }

    pub(super) fn payload(&mut self, tag: Value) -> Value {
        let of_object = |this: &mut Self| {
            let size = this.size(tag);
            let is_whole = this.builder.ins().icmp_imm_s(IntCC::Equal, size, 1);
            this.either(
                is_whole,
                types::I64,
                |this| this.load(tag, 8),
                |this| this.runtime_call(RuntimeCall::Payload, &[tag]),
            )
        };
        let is_object = self.has_tag(tag, 7, 0);
        self.either(is_object, types::I64, of_object, |this| this.immediate(Immediate::UNIT))
    }

    pub(super) fn items(&mut self, tag: Value) -> Value {
        let size = self.size(tag);
        let is_flat = self.builder.ins().icmp_imm_s(IntCC::NotEqual, size, 1);
        self.either(is_flat, types::I64, |_| tag, |this| this.load(tag, 8))
    }

    pub(super) fn id(&mut self, word: Value) -> Value {
        let [object, immediate, next] = [(); 3].map(|()| self.builder.create_block());
        let (is_object, bits) =
            (self.has_tag(word, 7, 0), self.builder.append_block_param(next, types::I64));
        self.builder.ins().brif(is_object, object, &[], immediate, &[]);
        self.builder.switch_to_block(object);
        self.check_object(word, 0);
        let header = self.load(word, 0);
        self.builder.ins().jump(next, &[header.into()]);

        self.builder.switch_to_block(immediate);
        let (is_int, is_float) =
            (self.builder.ins().band_imm_s(word, 1), self.builder.ins().band_imm_s(word, 2));
        let [int, float] = [Id::INT, Id::FLOAT].map(|id| self.immediate(Immediate::new(id, 0)));
        let other = self.builder.ins().select(is_float, float, word);
        let like = self.builder.ins().select(is_int, int, other);
        self.builder.ins().jump(next, &[like.into()]);

        self.builder.switch_to_block(next);
        let low = self.builder.ins().band_imm_u(bits, 0xffff_ffff);
        self.builder.ins().ushr_imm_u(low, 8)
    }

    pub(super) fn force(&mut self, suspension: Value) -> Value {
        // A collection may have put the value in the place of the suspension only before the call
        // that led here.
        let state = self.load(suspension, 8);
        let is_done = self.has_tag(state, 7, 0);
        self.either(
            is_done,
            types::I64,
            |_| state,
            |this| this.runtime_call(RuntimeCall::Force, &[suspension]),
        )
    }

    /// `read` of the header of `word`, or `otherwise` if it is an immediate.
    fn by_header(
        &mut self,
        word: Value,
        otherwise: Value,
        read: impl FnOnce(&mut Self, Value) -> Value,
    ) -> Value {
        let is_object = self.has_tag(word, 7, 0);
        let of_object = |this: &mut Self| {
            this.check_object(word, 0);
            let key = this.builder.ins().uload32(FLAGS, word, 0);
            read(this, key)
        };
        self.either(is_object, types::I64, of_object, |_| otherwise)
    }

    pub(super) fn is_merge(&mut self, word: Value) -> Value {
        let none = self.int(0);
        let flag = self.by_header(word, none, |this, key| {
            this.builder.ins().band_imm_u(key, Header::MERGE as i64)
        });
        self.builder.ins().icmp_imm_s(IntCC::NotEqual, flag, 0)
    }

    /// It takes one step. The value of a suspension is itself one only if that had no value at the
    /// time.
    pub(super) fn settled(&mut self, word: Value) -> Value {
        self.by_header(word, word, |this, key| {
            let suspension = Header::new(Id::SUSPENSION, 0, 0).key();
            let is_suspension =
                this.builder.ins().icmp_imm_u(IntCC::Equal, key, i64::from(suspension));
            let of_suspension = |this: &mut Self| {
                let state = this.load(word, 8);
                let is_done = this.has_tag(state, 7, 0);
                this.builder.ins().select(is_done, state, word)
            };
            this.either(is_suspension, types::I64, of_suspension, |_| word)
        })
    }

    /// A short array is made here, and any other by the machine.
    pub(super) fn array(&mut self, length: Value, item: Value) -> Value {
        const SHORT: i64 = 64;
        let (top, limit, bytes) =
            (self.register(TOP), self.register(LIMIT), self.builder.ins().ishl_imm_u(length, 3));
        let last = self.builder.ins().iadd(top, bytes);
        let (is_short, has_room) = (
            self.builder.ins().icmp_imm_s(IntCC::UnsignedLessThan, length, SHORT),
            self.builder.ins().icmp(IntCC::UnsignedLessThan, last, limit),
        );
        let fits = self.builder.ins().band(is_short, has_room);
        let here = |this: &mut Self| {
            let (end, machine) = (
                this.builder.ins().iadd_imm_s(last, 8),
                this.builder.ins().get_pinned_reg(types::I64),
            );
            this.builder.ins().store(FLAGS, end, machine, TOP as i32);
            // From the last item down to the place of the header, which is written afterwards.
            let [fill, done] = [(); 2].map(|()| this.builder.create_block());
            let place = this.builder.append_block_param(fill, types::I64);
            this.builder.ins().jump(fill, &[last.into()]);
            this.builder.switch_to_block(fill);
            this.builder.ins().store(FLAGS, item, place, 0);
            let below = this.builder.ins().iadd_imm_s(place, -8);
            let has_more = this.builder.ins().icmp(IntCC::UnsignedGreaterThan, below, top);
            this.builder.ins().brif(has_more, fill, &[below.into()], done, &[]);
            this.builder.switch_to_block(done);
            let size = this.builder.ins().ishl_imm_u(length, 32);
            let header =
                this.builder.ins().bor_imm_u(size, Header::new(Id::ARRAY, 0, 0).bits() as i64);
            this.builder.ins().store(FLAGS, header, top, 0);
            top
        };
        self.either(fits, types::I64, here, |this| {
            let length = this.convert(length, Rep::Int, Rep::Word);
            this.runtime_call(RuntimeCall::Primitive(Primitive::ArrayMake), &[length, item])
        })
    }

    /// The primitives on arrays and lists.
    pub(super) fn element(&mut self, primitive: Primitive, args: &[Value]) -> Option<Value> {
        let length = if primitive == Primitive::ListAt {
            self.check_object(args[0], Header::SLICE.size());
            self.load(args[0], 8)
        } else {
            self.size(args[0])
        };
        let Some(&index) = args.get(1) else { return Some(length) };
        let is_outside = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, length);
        self.fail_if(is_outside, RuntimeCall::Index, [Some(index), Some(length)]);
        let place = |this: &mut Self, object: Value, position: Value| {
            let offset = this.builder.ins().ishl_imm_u(position, 3);
            this.builder.ins().iadd(object, offset)
        };
        if primitive == Primitive::ListAt {
            let in_slice = |this: &mut Self| {
                let (start, buffer) = (this.load(args[0], 16), this.load(args[0], 24));
                this.check_object(buffer, 0);
                let position = this.builder.ins().iadd(start, index);
                let place = place(this, buffer, position);
                this.load(place, 8)
            };
            let in_tree = |this: &mut Self| {
                let doubled = this.builder.ins().iadd(index, index);
                let index = this.builder.ins().bor_imm_s(doubled, 1);
                this.runtime_call(RuntimeCall::Primitive(primitive), &[args[0], index])
            };
            let size = self.size(args[0]);
            let is_slice =
                self.builder.ins().icmp_imm_s(IntCC::Equal, size, Header::SLICE.size() as i64);
            return Some(self.either(is_slice, types::I64, in_slice, in_tree));
        }
        let place = place(self, args[0], index);
        let Some(&item) = args.get(2) else { return Some(self.load(place, 8)) };
        self.builder.ins().store(FLAGS, item, place, 8);
        None
    }
}
