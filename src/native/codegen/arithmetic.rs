//! The primitives that are instructions.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{InstBuilder, Value, types};

use super::Emitter;
use crate::kernel::Primitive as P;
use crate::native::catalog::Rep;
use crate::native::ir::{Operand, RuntimeCall};

impl Emitter<'_, '_> {
    /// `args` are the values of `operands`. Gives the result, if there is one.
    pub(super) fn primitive(
        &mut self,
        primitive: P,
        operands: &[Operand],
        args: &[Value],
    ) -> Option<Value> {
        // With one argument, these are the same.
        let (a, b) = (args[0], args[args.len() - 1]);
        let ins = self.builder.ins();
        let (result, overflows) = match primitive {
            P::IntAdd => ins.sadd_overflow(a, b),
            P::IntSubtract => ins.ssub_overflow(a, b),
            P::IntMultiply => ins.smul_overflow(a, b),
            P::IntDivide | P::IntRemainder => {
                return Some(self.divide(primitive, a, b, operands[1]));
            }
            P::BitAnd => return Some(ins.band(a, b)),
            P::BitOr => return Some(ins.bor(a, b)),
            P::BitXor => return Some(ins.bxor(a, b)),
            P::FloatAdd => return Some(ins.fadd(a, b)),
            P::FloatSubtract => return Some(ins.fsub(a, b)),
            P::FloatMultiply => return Some(ins.fmul(a, b)),
            P::FloatDivide => return Some(ins.fdiv(a, b)),
            P::FloatNegate => return Some(ins.fneg(a)),
            P::Sqrt => return Some(ins.sqrt(a)),
            P::ToFloat => return Some(ins.fcvt_from_sint(types::F64, a)),
            P::CharCode => return Some(ins.ushr_imm_u(a, 32)),
            P::ArrayMake => return Some(self.make_array(a, b)),
            P::ArrayLength => return Some(self.size(a)),
            P::ArrayGet => return Some(self.array_get(a, b)),
            P::ArraySet => {
                self.array_set(args[0], args[1], args[2]);
                return None;
            }
            P::ListAt => return Some(self.list_at(a, b)),
            _ => {
                let (on_ints, on_floats) = conditions(primitive);
                return Some(if operands[0].rep() == Rep::Float {
                    ins.fcmp(on_floats, a, b)
                } else {
                    ins.icmp(on_ints, a, b)
                });
            }
        };
        self.fail_if(overflows, RuntimeCall::Overflow, [None; 2]);
        Some(result)
    }

    fn divide(&mut self, primitive: P, a: Value, b: Value, divisor: Operand) -> Value {
        // Only 0, and -1 under the least `Int`, can fail.
        let is_safe = matches!(divisor, Operand::Int(n) if n != 0 && n != -1);
        if !is_safe {
            let is_zero = self.builder.ins().icmp_imm_s(IntCC::Equal, b, 0);
            self.fail_if(is_zero, RuntimeCall::DivisionByZero, [None; 2]);
        }
        if primitive == P::IntRemainder {
            return self.builder.ins().srem(a, b);
        }
        if !is_safe {
            let is_least = self.builder.ins().icmp_imm_s(IntCC::Equal, a, i64::MIN);
            let is_negation = self.builder.ins().icmp_imm_s(IntCC::Equal, b, -1);
            let overflows = self.builder.ins().band(is_least, is_negation);
            self.fail_if(overflows, RuntimeCall::Overflow, [None; 2]);
        }
        self.builder.ins().sdiv(a, b)
    }
}

fn conditions(comparison: P) -> (IntCC, FloatCC) {
    match comparison {
        P::NotEqual => (IntCC::NotEqual, FloatCC::NotEqual),
        P::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
        P::LessOrEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
        P::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
        P::GreaterOrEqual => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
        _ => (IntCC::Equal, FloatCC::Equal),
    }
}
