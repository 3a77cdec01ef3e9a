//! Primitives: the common ones become instructions on unboxed values, and the others are calls of
//! the runtime. Descriptors and list literals are here too.

use super::terms::Env;
use super::values::{Val, Virtual};
use super::{Ctx, Specializer};
use crate::kernel::{Primitive as P, Term, TermKind, Var};
use crate::native::catalog::{Description, Descriptor, Rep, Site};
use crate::native::ir::{Op, Operand, RuntimeCall};
use crate::native::memory::{BUFFER_BOUNDS, Header, Id, Immediate};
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
        // A `var` that is a local has no cell to read or write.
        if let Some(TermKind::Var(cell)) = args.first().map(Term::kind)
            && let Some(&local) = env.registers.get(cell)
        {
            if primitive == P::CellGet {
                return Some(Val::Plain(self.out.get(local)));
            }
            if primitive == P::CellSet {
                let rep = self.out.function.locals[local];
                let value = self.term(&args[1], env, ctx.non_tail(rep))?;
                self.assign(local, &value);
                return Some(Val::UNIT);
            }
        }
        let Some((params, _)) = primitive.signature(types, self.world.types) else {
            return self.stuck();
        };
        let mut values = Vec::new();
        for (arg, param) in args.iter().zip(params) {
            let rep = self.rep_of(param);
            values.push(self.term(arg, env, ctx.non_tail(rep))?);
        }
        let site = self.world.catalog.site(place, ctx.trace);
        let value = self.apply(primitive, &values, site);
        let never_returns = matches!(primitive, P::Fail | P::Throw | P::Exit);
        if never_returns { self.stuck() } else { Some(value) }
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
                let zero = Val::Plain(Operand::Int(0));
                return self.apply(P::IntSubtract, &[zero, values[0].clone()], site);
            }
            P::FloatAdd | P::FloatSubtract | P::FloatMultiply | P::FloatDivide => {
                (Op::Inline(primitive), &[Float, Float], Float)
            }
            P::FloatNegate | P::Sqrt => (Op::Inline(primitive), &[Float], Float),
            P::ToFloat => (Op::Inline(primitive), &[Int], Float),
            P::Equal | P::NotEqual | P::Less | P::LessOrEqual | P::Greater | P::GreaterOrEqual => {
                // The first argument is the descriptor of the other two.
                let (descriptor, operands) = (&values[0], &values[1..]);
                if let Some(rep) = self.compared_as(primitive, descriptor, operands) {
                    let op = Op::Inline(primitive);
                    return self.instruction(op, operands, &[rep, rep], Rep::Bool, site);
                }
                (Op::Runtime(RuntimeCall::of(primitive)), &[Any; 3], Any)
            }
            P::CellMake => (Op::Allocate(Header::new(Id::CELL, 0, 1)), &[Any], Any),
            P::CellGet => (Op::Load(0), &[Any], Any),
            P::CellSet => (Op::Store(0), &[Any, Any], Any),
            // Every kind of list has its length first.
            P::ListLength => (Op::Load(0), &[Any], Int),
            P::ArrayLength | P::CharCode => (Op::Inline(primitive), &[Any], Int),
            P::ListAt | P::ArrayGet => (Op::Inline(primitive), &[Any, Int], Any),
            P::ArrayMake => (Op::Inline(primitive), &[Int, Any], Any),
            P::ArraySet => (Op::Inline(primitive), &[Any, Int, Any], Any),
            P::MapEmpty => return Val::immediate(Immediate::EMPTY_MAP),
            _ => (Op::Runtime(RuntimeCall::of(primitive)), &[Any; 4], Any),
        };
        let value = self.instruction(op, values, params, result, site);
        if matches!(primitive, P::CellSet | P::ArraySet) { Val::UNIT } else { value }
    }

    /// `op` on `values`, converted to `params`, or its result if that is known already.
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
    fn compared_as(&mut self, comparison: P, descriptor: &Val, operands: &[Val]) -> Option<Rep> {
        let Descriptor { ty, is_self_describing } = Descriptor::decode(descriptor.as_immediate()?)?;
        let types = &mut *self.world.types;
        let is_equality = matches!(comparison, P::Equal | P::NotEqual);
        match types.form(ty).head() {
            Some(Head::Int) => Some(Rep::Int),
            Some(Head::Float) => Some(Rep::Float),
            Some(Head::Char) => Some(Rep::Word),
            _ if !is_equality || !is_self_describing => None,
            // An immediate is equal only to itself, and a label is an immediate.
            _ if operands.iter().any(|value| value.as_immediate().is_some()) => Some(Rep::Word),
            _ => {
                let alternatives = types.alternatives(ty);
                let are_labels = alternatives.iter().all(|&one| types.as_label(one).is_some());
                are_labels.then_some(Rep::Word)
            }
        }
    }

    /// The descriptor of `ty`, given the variable that holds the descriptor of each type variable.
    pub(super) fn describe(
        &mut self,
        ty: Type,
        descriptors: &[(TypeVar, Var)],
        env: &Env,
    ) -> Option<Val> {
        let mut vars = Vec::new();
        let mut values = Vec::new();
        for &(type_var, holder) in descriptors {
            vars.push(type_var);
            values.push(self.variable(holder, env)?);
        }
        let types = &mut *self.world.types;
        // If they are all constants, so is the result.
        let described = |value: &Val| Some(Descriptor::decode(value.as_immediate()?)?.ty);
        if let Some(arguments) = values.iter().map(described).collect::<Option<Vec<Type>>>() {
            let map: Vec<(TypeVar, Type)> = vars.into_iter().zip(arguments).collect();
            let ty = types.substitute(ty, &map);
            return Some(Val::immediate(Descriptor::encode(types.bare(ty), types)));
        }
        // A bare variable has its descriptor already.
        if vars.len() == 1 && types.resolve(ty) == types.var(vars[0]) {
            return values.into_iter().next();
        }
        let description = self.world.catalog.descriptions.number(Description { ty, vars });
        let op = Op::Runtime(RuntimeCall::Describe(description));
        let tuple = Virtual::Tuple(values).into();
        Some(self.instruction(op, &[tuple], &[Rep::Word], Rep::Word, Site::default()))
    }

    /// A list literal. Its first items, or as many as are constants, make a list in one step. Each
    /// later one is pushed as it comes, so that few values are live at once.
    pub(super) fn list(&mut self, items: &'p [Term], env: &mut Env, ctx: Ctx) -> Option<Val> {
        let mut first = Vec::new();
        let mut list = None;
        let mut are_constants = true;
        for item in items {
            let value = self.term(item, env, ctx.non_tail(Rep::Word))?;
            let operand = self.operand(&value, Rep::Word);
            are_constants &= matches!(operand, Operand::Immediate(_) | Operand::Object(_));
            if list.is_none() && (are_constants || first.len() < SHORT_LIST) {
                first.push(operand);
                continue;
            }
            let so_far = list.unwrap_or_else(|| self.flat_list(&first));
            let push = Op::Runtime(RuntimeCall::Primitive(P::ListPush));
            list = Some(self.out.emit(push, vec![so_far, operand], Rep::Word, ctx.trace));
        }
        Some(Val::Plain(list.unwrap_or_else(|| self.flat_list(&first))))
    }

    /// A full buffer and one slice of it, laid out as `memory/lists.rs` says.
    fn flat_list(&mut self, items: &[Operand]) -> Operand {
        if let Some(constant) = self.constants.list(items) {
            return constant;
        }
        let start = Operand::Int(BUFFER_BOUNDS as i64);
        let end = Operand::Int((BUFFER_BOUNDS + items.len()) as i64);
        let fields = [&[start, end], items].concat();
        let header = Header::new(Id::BUFFER, BUFFER_BOUNDS, fields.len());
        let buffer = self.out.pure(Op::Allocate(header), &fields, Rep::Word);
        let length = Operand::Int(items.len() as i64);
        self.out.pure(Op::Allocate(Header::SLICE), &[length, start, buffer], Rep::Word)
    }
}

/// The result of an instruction on constants, unless it fails.
fn fold(op: Op, args: &[Operand]) -> Option<Operand> {
    let Op::Inline(primitive) = op else { return None };
    let float = |x: f64| Some(Operand::Float(x.to_bits()));
    let compared = |order| Some(Operand::Immediate(Immediate::bool(primitive.holds(Some(order))?)));
    match *args {
        [Operand::Int(a), Operand::Int(b)] => match primitive {
            P::IntAdd => a.checked_add(b).map(Operand::Int),
            P::IntSubtract => a.checked_sub(b).map(Operand::Int),
            P::IntMultiply => a.checked_mul(b).map(Operand::Int),
            _ => compared(a.cmp(&b)),
        },
        [Operand::Float(a)] if primitive == P::FloatNegate => float(-f64::from_bits(a)),
        [Operand::Float(a), Operand::Float(b)] if primitive == P::FloatDivide => {
            float(f64::from_bits(a) / f64::from_bits(b))
        }
        [Operand::Immediate(a), Operand::Immediate(b)] => compared(a.bits().cmp(&b.bits())),
        _ => None,
    }
}
