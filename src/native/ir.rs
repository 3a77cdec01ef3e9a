//! The code of one unit: blocks of instructions on unboxed values, with no types, frames or merges
//! left.
//!
//! Invariant: a temporary is defined once, before its uses. What crosses a join goes through a
//! local.

use std::fmt;

use super::catalog::{Rep, SelectorId, Site, UnitId};
use super::memory::{Header, Id, Immediate};
use crate::kernel::Primitive;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Temp(u32, Rep),
    Int(i64),
    /// The bits of a float.
    Float(u64),
    Immediate(Immediate),
    /// An object that exists already, by its number among the unit's
    /// [`Constants`](super::constants::Constants).
    Object(u32),
}

impl Operand {
    pub const UNIT: Operand = Operand::Immediate(Immediate::UNIT);

    pub fn rep(self) -> Rep {
        match self {
            Operand::Temp(_, rep) => rep,
            Operand::Int(_) => Rep::Int,
            Operand::Float(_) => Rep::Float,
            Operand::Immediate(_) | Operand::Object(_) => Rep::Word,
        }
    }
}

pub type BlockId = usize;
/// A variable that can be set again. Cranelift puts those in SSA form.
pub type Local = usize;

/// A unit with more instructions than this is [huge](Function::is_huge).
const HUGE: usize = 8_000;

pub struct Function {
    /// They are the first temporaries.
    pub params: Vec<Rep>,
    pub result: Rep,
    pub locals: Vec<Rep>,
    /// How many temporaries there are.
    pub temps: u32,
    /// The first is the entry.
    pub blocks: Vec<Block>,
}

#[derive(Default)]
pub struct Block {
    pub insts: Vec<Inst>,
    pub end: Terminator,
    pub is_cold: bool,
}

pub struct Inst {
    pub result: Operand,
    pub op: Op,
    pub args: Vec<Operand>,
    /// What a trace shows while this runs.
    pub site: Site,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    Get(Local),
    Set(Local),
    /// To the representation of the result.
    Convert,
    /// The field at this position.
    Load(usize),
    Store(usize),
    /// An object whose fields are the arguments.
    Allocate(Header),
    /// A tag on a word, which may be `()`.
    Tag(Id),
    /// The payload of a tag, whatever that is.
    Payload,
    /// What holds the items of a tag's tuple.
    Items,
    /// The `Id` of a word, as an `Int`.
    Id,
    /// Whether a word is an `Int`, or a `Float`, that is not an object.
    IsImmediate(Id),
    /// Whether an object has the key of this header, and so its shape.
    HasHeader(Header),
    /// Whether an object's header has [`Header::EFFECTFUL_LOOKUP`].
    HasEffectfulLookup,
    /// Whether a word is an address.
    IsObject,
    /// Whether a word is an object whose header has [`Header::MERGE`].
    IsMerge,
    /// The value of a suspension that has one. Any other word is itself.
    Settled,
    /// A primitive on unboxed operands. A comparison of words compares their bits.
    Inline(Primitive),
    /// The value of a suspension, which is computed if it has none.
    Force,
    Runtime(RuntimeCall),
    Call(Callee),
}

/// A call from compiled code into Rust.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RuntimeCall {
    /// A primitive that needs only the heap and the host.
    Primitive(Primitive),
    /// A primitive whose first argument is a descriptor.
    OnData(Primitive),
    Attempt,
    Catch,
    Throw,
    Exit,
    /// Completes the description with this number, from a tuple of descriptors.
    Describe(usize),
    /// The slow paths of the instructions with these names.
    Force,
    Payload,
    /// Gives a cell for the `self` of the `new` at this site.
    OpenKnot(Site),
    /// Puts an object in the latest open cell.
    TieKnot,
    /// Makes room for this many bytes. This and the rest take raw numbers.
    Collect,
    BoxInt,
    BoxFloat,
    /// This and the rest stop the program.
    Overflow,
    DivisionByZero,
    Index,
    TooDeep,
    Stuck,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    Unit(UnitId),
    /// A selector, for the shape of the first argument.
    Method(SelectorId),
}

#[derive(Debug, Default)]
pub enum Terminator {
    /// No well-typed program comes here.
    #[default]
    Stuck,
    Jump(BlockId),
    /// To the first block if the operand is true.
    Branch(Operand, BlockId, BlockId),
    /// On an id, with a default.
    Switch(Operand, Vec<(Id, BlockId)>, BlockId),
    Return(Operand),
    TailCall(Callee, Vec<Operand>),
}

impl RuntimeCall {
    /// The one that does `primitive`.
    pub fn of(primitive: Primitive) -> RuntimeCall {
        use Primitive as P;
        match primitive {
            P::Attempt => RuntimeCall::Attempt,
            P::Catch => RuntimeCall::Catch,
            P::Throw => RuntimeCall::Throw,
            P::Exit => RuntimeCall::Exit,
            P::Show | P::Inspect | P::ListSort => RuntimeCall::OnData(primitive),
            _ if primitive.takes_key() || primitive.holds(None).is_some() => {
                RuntimeCall::OnData(primitive)
            }
            _ => RuntimeCall::Primitive(primitive),
        }
    }

    /// Whether its arguments are words, which a collection must keep.
    pub fn takes_values(self) -> bool {
        use RuntimeCall::{
            BoxFloat, BoxInt, Collect, DivisionByZero, Index, Overflow, Stuck, TooDeep,
        };
        !matches!(
            self,
            Collect | BoxInt | BoxFloat | Overflow | DivisionByZero | Index | TooDeep | Stuck
        )
    }
}

impl Op {
    /// Whether it is a call of compiled code, made directly or through the runtime. A primitive on
    /// data may make one too, but checks the stack itself.
    pub fn may_run_code(self) -> bool {
        use RuntimeCall::{Attempt, Catch};
        matches!(self, Op::Call(_) | Op::Force | Op::Runtime(Attempt | Catch))
    }

    /// Whether it can be left out if its result is unused.
    pub fn is_pure(self) -> bool {
        use Primitive as P;
        match self {
            Op::Get(_)
            | Op::Convert
            | Op::Load(_)
            | Op::Allocate(_)
            | Op::Tag(_)
            | Op::Payload
            | Op::Items
            | Op::Id
            | Op::HasHeader(_)
            | Op::HasEffectfulLookup
            | Op::IsObject
            | Op::IsMerge
            | Op::Settled
            | Op::IsImmediate(_) => true,
            // These can fail, or store.
            Op::Inline(primitive) => !matches!(
                primitive,
                P::IntAdd
                    | P::IntSubtract
                    | P::IntMultiply
                    | P::IntDivide
                    | P::IntRemainder
                    | P::ArrayMake
                    | P::ArrayGet
                    | P::ArraySet
                    | P::ListAt
            ),
            Op::Runtime(call) => matches!(call, RuntimeCall::Describe(_)),
            Op::Set(_) | Op::Store(_) | Op::Force | Op::Call(_) => false,
        }
    }
}

impl Terminator {
    pub fn operands(&self) -> &[Operand] {
        match self {
            Terminator::Stuck | Terminator::Jump(_) => &[],
            Terminator::Branch(operand, ..)
            | Terminator::Switch(operand, ..)
            | Terminator::Return(operand) => std::slice::from_ref(operand),
            Terminator::TailCall(_, args) => args,
        }
    }

    pub fn operands_mut(&mut self) -> &mut [Operand] {
        match self {
            Terminator::Stuck | Terminator::Jump(_) => &mut [],
            Terminator::Branch(operand, ..)
            | Terminator::Switch(operand, ..)
            | Terminator::Return(operand) => std::slice::from_mut(operand),
            Terminator::TailCall(_, args) => args,
        }
    }

    pub fn successors(&self) -> Vec<BlockId> {
        match self {
            Terminator::Stuck | Terminator::Return(_) | Terminator::TailCall(..) => vec![],
            Terminator::Jump(block) => vec![*block],
            Terminator::Branch(_, yes, no) => vec![*yes, *no],
            Terminator::Switch(_, cases, default) => {
                cases.iter().map(|(_, block)| *block).chain([*default]).collect()
            }
        }
    }
}

impl Function {
    /// Whether the time to compile it matters more than the speed of its code.
    pub fn is_huge(&self) -> bool {
        self.blocks.iter().map(|block| block.insts.len()).sum::<usize>() > HUGE
    }

    /// For each block, the number of blocks on the longest way on from it that takes no loop.
    pub fn heights(&self) -> Vec<usize> {
        let mut heights = vec![0; self.blocks.len()];
        for id in self.block_order().into_iter().rev() {
            let successors = self.blocks[id].end.successors();
            heights[id] = 1 + successors.into_iter().map(|next| heights[next]).max().unwrap_or(0);
        }
        heights
    }

    /// The blocks that can be reached, in reverse postorder: each before those that it dominates.
    pub fn block_order(&self) -> Vec<BlockId> {
        let mut order = Vec::new();
        let mut seen = vec![false; self.blocks.len()];
        let mut path = vec![(0, self.blocks[0].end.successors())];
        seen[0] = true;
        while let Some((block, successors)) = path.last_mut() {
            match successors.pop() {
                Some(next) if seen[next] => {}
                Some(next) => {
                    seen[next] = true;
                    path.push((next, self.blocks[next].end.successors()));
                }
                None => {
                    order.push(*block);
                    path.pop();
                }
            }
        }
        order.reverse();
        order
    }
}

impl fmt::Display for Operand {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Operand::Temp(temp, _) => write!(f, "t{temp}"),
            Operand::Int(n) => write!(f, "{n}"),
            Operand::Float(bits) => write!(f, "{:?}", f64::from_bits(bits)),
            Operand::Immediate(immediate) => write!(f, "{:#x}", immediate.bits()),
            Operand::Object(number) => write!(f, "c{number}"),
        }
    }
}

impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let list = |operands: &[Operand]| {
            operands.iter().map(Operand::to_string).collect::<Vec<String>>().join(", ")
        };
        writeln!(f, "{:?} -> {:?}", self.params, self.result)?;
        for id in self.block_order() {
            writeln!(f, "  b{id}:")?;
            for Inst { result, op, args, .. } in &self.blocks[id].insts {
                writeln!(f, "    {result}: {:?} = {op:?} {}", result.rep(), list(args))?;
            }
            match &self.blocks[id].end {
                Terminator::Stuck => writeln!(f, "    stuck"),
                Terminator::Jump(block) => writeln!(f, "    jump b{block}"),
                Terminator::Branch(test, yes, no) => writeln!(f, "    if {test} b{yes} else b{no}"),
                Terminator::Switch(id, cases, default) => {
                    writeln!(f, "    switch {id} {cases:?} else b{default}")
                }
                Terminator::Return(value) => writeln!(f, "    return {value}"),
                Terminator::TailCall(callee, args) => {
                    writeln!(f, "    tail {callee:?} {}", list(args))
                }
            }?;
        }
        Ok(())
    }
}
