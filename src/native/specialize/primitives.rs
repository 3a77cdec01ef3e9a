//! Primitives: the common ones become instructions on unboxed values, and the others are asked of
//! the machine.

use super::terms::Env;
use super::values::{Built, Val};
use super::{Ctx, Specializer};
use crate::kernel::{Primitive as P, Term, TermKind, Var};
use crate::native::catalog::{Descriptor, Rep, Site};
use crate::native::ir::{Op, Operand, Service};
use crate::native::memory::{Header, Id, Immediate};
use crate::source::Span;
use crate::types::{Head, Type, TypeVar};

/// A list literal of up to this many items is built in one step.
const SHORT_LIST: usize = 32;

impl<'p> Specializer<'_, 'p> {
    pub(super) fn primitive(
        &mut self,
        primitive: P,
        types: &[Type],
        args: &'p [Term],
        place: Option<Span>,
        env: &mut Env,
        ctx: Ctx,
    ) -> Option<Val> {
        let register = args.first().and_then(|cell| {
            if let TermKind::Var(var) = cell.kind() {
                env.registers.get(var).copied()
            } else {
                None
            }
        });
        match (primitive, register) {
            (P::CellGet, Some(local)) => return Some(Val::Plain(self.out.get(local))),
            (P::CellSet, Some(local)) => {
                let rep = self.out.function.locals[local];
                let value = self.term(&args[1], env, ctx.operand(rep))?;
                let operand = self.operand(&value, rep);
                self.out.set(local, operand);
                return Some(Val::UNIT);
            }
            _ => {}
        }
        let (params, _) = primitive.signature(types, self.world.types).or_else(|| self.stuck())?;
        let values = args.iter().zip(params).map(|(arg, param)| {
            let rep = self.rep_of(param);
            self.term(arg, env, ctx.operand(rep))
        });
        let (values, site): (Vec<Val>, Site) =
            (values.collect::<Option<_>>()?, self.site(place, ctx));
        let value = self.apply(primitive, &values, site);
        if matches!(primitive, P::Fail | P::Throw | P::Exit) { self.stuck() } else { Some(value) }
    }

    fn apply(&mut self, primitive: P, values: &[Val], site: Site) -> Val {
        use Rep::{Float, Int, Word as Any};
        let (op, params, result): (Op, &[Rep], Rep) = match primitive {
            P::IntAdd
            | P::IntSubtract
            | P::IntMultiply
            | P::IntDivide
            | P::IntRemainder
            | P::BitAnd
            | P::BitOr
            | P::BitXor => (Op::Inline(primitive), &[Int, Int], Int),
            P::IntNegate => {
                return self.apply(
                    P::IntSubtract,
                    &[Val::Plain(Operand::Int(0)), values[0].clone()],
                    site,
                );
            }
            P::FloatAdd | P::FloatSubtract | P::FloatMultiply | P::FloatDivide => {
                (Op::Inline(primitive), &[Float, Float], Float)
            }
            P::FloatNegate | P::Sqrt => (Op::Inline(primitive), &[Float], Float),
            P::ToFloat => (Op::Inline(primitive), &[Int], Float),
            P::Equal | P::NotEqual | P::Less | P::LessOrEqual | P::Greater | P::GreaterOrEqual => {
                match self.compared_as(primitive, values) {
                    Some(rep) => {
                        return self.instruction(
                            Op::Inline(primitive),
                            &values[1..],
                            &[rep, rep],
                            Rep::Bool,
                            site,
                        );
                    }
                    None => (Op::Service(Service::of(primitive)), &[Any; 3], Any),
                }
            }
            P::CellMake => (Op::Allocate(Header::new(Id::CELL, 0, 1)), &[Any], Any),
            P::CellGet => (Op::Load(0), &[Any], Any),
            P::CellSet => (Op::Store(0), &[Any, Any], Any),
            P::ListLength => (Op::Load(0), &[Any], Int),
            P::ArrayLength | P::CharCode => (Op::Inline(primitive), &[Any], Int),
            P::ListAt | P::ArrayGet => (Op::Inline(primitive), &[Any, Int], Any),
            P::ArrayMake => (Op::Inline(primitive), &[Int, Any], Any),
            P::ArraySet => (Op::Inline(primitive), &[Any, Int, Any], Any),
            P::MapEmpty => return Val::immediate(Immediate::EMPTY_MAP),
            _ => (Op::Service(Service::of(primitive)), &[Any; 4], Any),
        };
        let value = self.instruction(op, values, params, result, site);
        if matches!(primitive, P::CellSet | P::ArraySet) { Val::UNIT } else { value }
    }

    fn instruction(
        &mut self,
        op: Op,
        values: &[Val],
        params: &[Rep],
        result: Rep,
        site: Site,
    ) -> Val {
        let args: Vec<Operand> =
            values.iter().zip(params).map(|(value, &rep)| self.operand(value, rep)).collect();
        Val::Plain(fold(op, &args).unwrap_or_else(|| self.out.emit(op, args, result, site)))
    }

    /// The representation in which comparing bits gives the right answer, if there is one.
    fn compared_as(&mut self, comparison: P, values: &[Val]) -> Option<Rep> {
        let Descriptor { ty, is_self_describing } = Descriptor::decode(values[0].as_immediate()?)?;
        let types = &mut *self.world.types;
        let is_equality = matches!(comparison, P::Equal | P::NotEqual);
        match types.form(ty).head() {
            Some(Head::Int) => Some(Rep::Int),
            Some(Head::Float) => Some(Rep::Float),
            Some(Head::Char) => Some(Rep::Word),
            _ if !is_equality || !is_self_describing => None,
            _ if values[1..].iter().any(|value| value.as_immediate().is_some()) => Some(Rep::Word),
            _ => types
                .alternatives(ty)
                .iter()
                .all(|&one| types.as_label(one).is_some())
                .then_some(Rep::Word),
        }
    }

    pub(super) fn describe(
        &mut self,
        ty: Type,
        descriptors: &[(TypeVar, Var)],
        env: &Env,
    ) -> Option<Val> {
        let values = descriptors
            .iter()
            .map(|&(_, var)| self.variable(var, env))
            .collect::<Option<Vec<Val>>>()?;
        let (vars, types): (Vec<TypeVar>, _) =
            (descriptors.iter().map(|(var, _)| *var).collect(), &mut *self.world.types);
        if let Some(known) = values
            .iter()
            .map(|value| Some(Descriptor::decode(value.as_immediate()?)?.ty))
            .collect::<Option<Vec<Type>>>()
        {
            let ty = types.substitute(ty, &vars.into_iter().zip(known).collect::<Vec<_>>());
            return Some(Val::immediate(Descriptor::encode(types.bare(ty), types)));
        }
        if vars.len() == 1 && types.resolve(ty) == types.var(vars[0]) {
            return values.into_iter().next();
        }
        let service = Service::Describe(self.world.catalog.descriptions.number((ty, vars)));
        Some(self.instruction(
            Op::Service(service),
            &[Built::Tuple(values).into()],
            &[Rep::Word],
            Rep::Word,
            Site::default(),
        ))
    }

    /// The items that are known make a list now. Each later one is pushed as it comes, so few
    /// values are live at once.
    pub(super) fn list(&mut self, items: &'p [Term], env: &mut Env, ctx: Ctx) -> Option<Val> {
        let (mut first, mut list) = (Vec::new(), None);
        let mut is_known = true;
        for item in items {
            let value = self.term(item, env, ctx.operand(Rep::Word))?;
            let operand = self.operand(&value, Rep::Word);
            is_known &= matches!(operand, Operand::Immediate(_) | Operand::Object(_));
            if list.is_none() && (is_known || first.len() < SHORT_LIST) {
                first.push(operand);
                continue;
            }
            let so_far = list.unwrap_or_else(|| self.short_list(&first));
            list = Some(self.out.emit(
                Op::Service(Service::Primitive(P::ListPush)),
                vec![so_far, operand],
                Rep::Word,
                ctx.trace,
            ));
        }
        Some(Val::Plain(list.unwrap_or_else(|| self.short_list(&first))))
    }

    fn short_list(&mut self, items: &[Operand]) -> Operand {
        if let Some(constant) = self.constants.list(items) {
            return constant;
        }
        let (start, length) = (Operand::Int(2), items.len());
        let fields = [&[start, Operand::Int(2 + length as i64)], items].concat();
        let buffer = self.out.pure(
            Op::Allocate(Header::new(Id::BUFFER, 2, fields.len())),
            &fields,
            Rep::Word,
        );
        self.out.pure(
            Op::Allocate(Header::SLICE),
            &[Operand::Int(length as i64), start, buffer],
            Rep::Word,
        )
    }
}

/// The result of an instruction on constants, unless it fails.
fn fold(op: Op, args: &[Operand]) -> Option<Operand> {
    let Op::Inline(primitive) = op else { return None };
    let order = match (primitive, args) {
        (P::IntAdd, &[Operand::Int(a), Operand::Int(b)]) => {
            return a.checked_add(b).map(Operand::Int);
        }
        (P::IntSubtract, &[Operand::Int(a), Operand::Int(b)]) => {
            return a.checked_sub(b).map(Operand::Int);
        }
        (P::IntMultiply, &[Operand::Int(a), Operand::Int(b)]) => {
            return a.checked_mul(b).map(Operand::Int);
        }
        (P::FloatNegate, &[Operand::Float(a)]) => {
            return Some(Operand::Float((-f64::from_bits(a)).to_bits()));
        }
        (P::FloatDivide, &[Operand::Float(a), Operand::Float(b)]) => {
            return Some(Operand::Float((f64::from_bits(a) / f64::from_bits(b)).to_bits()));
        }
        (_, &[Operand::Int(a), Operand::Int(b)]) => a.cmp(&b),
        (_, &[Operand::Immediate(a), Operand::Immediate(b)]) => a.bits().cmp(&b.bits()),
        _ => return None,
    };
    primitive.holds(Some(order)).map(|truth| Operand::Immediate(Immediate::bool(truth)))
}
