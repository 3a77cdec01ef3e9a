//! The instructions that make and read words and objects. `memory/word.rs` has their layout.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, Value, types};

use super::{Emitter, FLAGS, Registers};
use crate::native::catalog::Rep;
use crate::native::ir::{Operand, RuntimeCall};
use crate::native::memory::{Header, Heap, Id, Immediate, Word};

pub const START: usize = offset_of!(Registers, heap) + Heap::START;
pub const TOP: usize = offset_of!(Registers, heap) + Heap::TOP;
pub const LIMIT: usize = offset_of!(Registers, heap) + Heap::LIMIT;

/// The offset of a field in its object, which starts with a header.
pub const fn field_offset(position: usize) -> usize {
    8 * (1 + position)
}

impl Emitter<'_, '_> {
    /// Bumps the top of the heap, after a collection if it has met its limit.
    pub(super) fn allocate(&mut self, header: Header, fields: &[Operand]) -> Value {
        let size = field_offset(fields.len()) as i64;
        let top = self.register(TOP);
        let limit = self.register(LIMIT);
        let end = self.builder.ins().iadd_imm_s(top, size);
        let fits = self.builder.ins().icmp(IntCC::UnsignedLessThanOrEqual, end, limit);
        let after_collection = |this: &mut Self| {
            let size = this.int(size);
            this.runtime_call(RuntimeCall::Collect, &[size]);
            this.register(TOP)
        };
        let object = self.with_slow_path(fits, types::I64, |_| top, after_collection);
        let end = self.builder.ins().iadd_imm_s(object, size);
        self.set_top(end);

        let header = self.int(header.bits() as i64);
        self.builder.ins().store(FLAGS, header, object, 0);
        for (position, &field) in fields.iter().enumerate() {
            let value = self.value(field);
            self.builder.ins().store(FLAGS, value, object, field_offset(position) as i32);
        }
        object
    }

    pub(super) fn set_top(&mut self, top: Value) {
        let machine = self.builder.ins().get_pinned_reg(types::I64);
        self.builder.ins().store(FLAGS, top, machine, TOP as i32);
    }

    /// One of the two representations is `Word`.
    pub(super) fn convert(&mut self, value: Value, from: Rep, to: Rep) -> Value {
        match (from, to) {
            (Rep::Int, _) => self.int_to_word(value),
            (Rep::Float, _) => self.float_to_word(value),
            (Rep::Bool, _) => {
                let yes = self.immediate(Immediate::TRUE);
                let no = self.immediate(Immediate::FALSE);
                self.builder.ins().select(value, yes, no)
            }
            (Rep::Word, Rep::Int) => self.word_to_int(value),
            (Rep::Word, Rep::Float) => self.word_to_float(value),
            (Rep::Word, _) => {
                self.builder.ins().icmp_imm_s(IntCC::Equal, value, Immediate::TRUE.bits() as i64)
            }
        }
    }

    pub(super) fn int_to_word(&mut self, int: Value) -> Value {
        let (doubled, overflows) = self.builder.ins().sadd_overflow(int, int);
        let fits = self.builder.ins().icmp_imm_s(IntCC::Equal, overflows, 0);
        let tagged = |this: &mut Self| this.builder.ins().bor_imm_s(doubled, 1);
        let boxed = |this: &mut Self| this.runtime_call(RuntimeCall::BoxInt, &[int]);
        self.with_slow_path(fits, types::I64, tagged, boxed)
    }

    fn float_to_word(&mut self, float: Value) -> Value {
        let bits = self.builder.ins().bitcast(types::I64, MemFlagsData::new(), float);
        let biased = self.builder.ins().iadd_imm_s(bits, Word::FLOAT_BIAS as i64);
        let word = self.builder.ins().rotl_imm_u(biased, 4);
        let fits = self.is_immediate_float(word);
        let boxed = |this: &mut Self| this.runtime_call(RuntimeCall::BoxFloat, &[bits]);
        self.with_slow_path(fits, types::I64, |_| word, boxed)
    }

    fn word_to_int(&mut self, word: Value) -> Value {
        let is_small = self.builder.ins().band_imm_s(word, 1);
        let untagged = |this: &mut Self| this.builder.ins().sshr_imm_u(word, 1);
        self.with_slow_path(is_small, types::I64, untagged, |this| this.unbox(word, types::I64))
    }

    fn word_to_float(&mut self, word: Value) -> Value {
        let is_immediate = self.builder.ins().band_imm_s(word, 2);
        let decoded = |this: &mut Self| {
            let biased = this.builder.ins().rotr_imm_u(word, 4);
            let bits = this.builder.ins().iadd_imm_s(biased, -(Word::FLOAT_BIAS as i64));
            this.builder.ins().bitcast(types::F64, MemFlagsData::new(), bits)
        };
        self.with_slow_path(is_immediate, types::F64, decoded, |this| this.unbox(word, types::F64))
    }

    fn unbox(&mut self, number: Value, ty: clif::Type) -> Value {
        self.check_object(number, 1);
        self.builder.ins().load(ty, FLAGS, number, field_offset(0) as i32)
    }

    pub(super) fn is_small_int(&mut self, word: Value) -> Value {
        self.has_low_bits(word, 0b1, 0b1)
    }

    pub(super) fn is_immediate_float(&mut self, word: Value) -> Value {
        self.has_low_bits(word, 0b11, 0b10)
    }

    pub(super) fn is_object(&mut self, word: Value) -> Value {
        self.has_low_bits(word, 0b111, 0b000)
    }

    fn has_low_bits(&mut self, word: Value, mask: i64, expected: i64) -> Value {
        let bits = self.builder.ins().band_imm_s(word, mask);
        self.builder.ins().icmp_imm_s(IntCC::Equal, bits, expected)
    }

    /// The number of fields, which is the high half of the header.
    pub(super) fn size(&mut self, object: Value) -> Value {
        self.check_object(object, 0);
        self.builder.ins().uload32(FLAGS, object, 4)
    }

    pub(super) fn field(&mut self, object: Value, position: usize) -> Value {
        self.load(object, field_offset(position))
    }

    /// A tag on `()` is an immediate, and any other an object.
    pub(super) fn tag(&mut self, id: Id, payload: Operand) -> Value {
        let value = self.value(payload);
        let is_boxed =
            self.builder.ins().icmp_imm_s(IntCC::NotEqual, value, Immediate::UNIT.bits() as i64);
        self.with_slow_path(
            is_boxed,
            types::I64,
            |this| this.allocate(Header::new(id, 0, 1), &[payload]),
            |this| this.immediate(Immediate::new(id, 0)),
        )
    }

    /// A tag that has the items of a tuple as its own fields needs the runtime, to make the tuple.
    pub(super) fn payload(&mut self, tag: Value) -> Value {
        let of_object = |this: &mut Self| {
            let size = this.size(tag);
            let is_whole = this.builder.ins().icmp_imm_s(IntCC::Equal, size, 1);
            this.with_slow_path(
                is_whole,
                types::I64,
                |this| this.field(tag, 0),
                |this| this.runtime_call(RuntimeCall::Payload, &[tag]),
            )
        };
        let is_object = self.is_object(tag);
        self.with_slow_path(is_object, types::I64, of_object, |this| {
            this.immediate(Immediate::UNIT)
        })
    }

    pub(super) fn items(&mut self, tag: Value) -> Value {
        let size = self.size(tag);
        let is_flat = self.builder.ins().icmp_imm_s(IntCC::NotEqual, size, 1);
        self.with_slow_path(is_flat, types::I64, |_| tag, |this| this.field(tag, 0))
    }

    /// A header and a label both have their id at bit 8, so a number is first replaced by a word
    /// that has its id there too.
    pub(super) fn id(&mut self, word: Value) -> Value {
        let [object, immediate, next] = [(); 3].map(|()| self.builder.create_block());
        let is_object = self.is_object(word);
        let bits = self.builder.append_block_param(next, types::I64);
        self.builder.ins().brif(is_object, object, &[], immediate, &[]);
        self.builder.switch_to_block(object);
        self.check_object(word, 0);
        let header = self.load(word, 0);
        self.builder.ins().jump(next, &[header.into()]);

        self.builder.switch_to_block(immediate);
        let is_int = self.builder.ins().band_imm_s(word, 1);
        let is_float = self.builder.ins().band_imm_s(word, 2);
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
        let state = self.field(suspension, 0);
        let is_done = self.is_object(state);
        self.with_slow_path(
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
        let is_object = self.is_object(word);
        let of_object = |this: &mut Self| {
            this.check_object(word, 0);
            let key = this.builder.ins().uload32(FLAGS, word, 0);
            read(this, key)
        };
        self.with_slow_path(is_object, types::I64, of_object, |_| otherwise)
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
                let state = this.field(word, 0);
                let is_done = this.is_object(state);
                this.builder.ins().select(is_done, state, word)
            };
            this.with_slow_path(is_suspension, types::I64, of_suspension, |_| word)
        })
    }
}
