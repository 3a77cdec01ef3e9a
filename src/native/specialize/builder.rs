//! Writing instructions and blocks, joining branches, and taking back a speculation that failed.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::values::{Val, Virtual};
use super::{Ctx, Dest, Specializer};
use crate::native::catalog::{Rep, Site};
use crate::native::ir::{Block, BlockId, Function, Inst, Local, Op, Operand, Terminator};
use crate::native::memory::Immediate;

pub struct Builder {
    pub function: Function,
    current: BlockId,
    /// For each block, whether some terminator leads to it.
    is_reached: Vec<bool>,
    /// The virtual values that have been allocated on every path to the current block, by their
    /// addresses in the compiler.
    materialized: IndexMap<*const Virtual, Materialized, FxBuildHasher>,
    pub speculation: Speculation,
}

struct Materialized {
    /// Held so that no other virtual value can come to have its address.
    _original: Rc<Virtual>,
    in_memory: Val,
}

/// Whether the code being written is kept only if running it can be neither observed nor wrong.
#[derive(Clone, Copy, PartialEq)]
pub enum Speculation {
    Off,
    /// All that has been written so far is harmless.
    Viable,
    /// Something was not, so all of it will be taken back.
    Failed,
}

/// How far the builder had come at some moment.
#[derive(Clone, Copy)]
pub struct Mark {
    block: BlockId,
    insts: usize,
    blocks: usize,
    materialized: usize,
}

impl Builder {
    pub fn new(params: Vec<Rep>, result: Rep) -> Builder {
        let function = Function {
            temps: params.len() as u32,
            params,
            result,
            locals: vec![],
            blocks: vec![Block::default()],
        };
        Builder {
            function,
            current: 0,
            is_reached: vec![true],
            materialized: IndexMap::default(),
            speculation: Speculation::Off,
        }
    }

    pub fn emit(&mut self, op: Op, args: Vec<Operand>, rep: Rep, site: Site) -> Operand {
        // A speculation may be given an argument of the wrong type, so it may box and allocate but
        // not so much as look inside one.
        let is_harmless = match op {
            Op::Convert => rep == Rep::Word,
            op => matches!(op, Op::Allocate(_) | Op::Tag(_)),
        };
        if !is_harmless {
            self.fail_speculation();
        }
        self.emit_harmless(op, args, rep, site)
    }

    /// An instruction that the caller knows to be safe in a speculation.
    pub fn emit_harmless(&mut self, op: Op, args: Vec<Operand>, rep: Rep, site: Site) -> Operand {
        let result = Operand::Temp(self.function.temps, rep);
        self.function.temps += 1;
        self.function.blocks[self.current].insts.push(Inst { result, op, args, site });
        result
    }

    /// An instruction that needs no place in a stack trace.
    pub fn pure(&mut self, op: Op, args: &[Operand], rep: Rep) -> Operand {
        self.emit(op, args.to_vec(), rep, Site::default())
    }

    pub fn is_speculating(&self) -> bool {
        self.speculation != Speculation::Off
    }

    pub fn has_speculation_failed(&self) -> bool {
        self.speculation == Speculation::Failed
    }

    /// Does nothing outside a speculation.
    pub fn fail_speculation(&mut self) {
        if self.is_speculating() {
            self.speculation = Speculation::Failed;
        }
    }

    pub fn local(&mut self, rep: Rep) -> Local {
        self.function.locals.push(rep);
        self.function.locals.len() - 1
    }

    pub fn get(&mut self, local: Local) -> Operand {
        self.pure(Op::Get(local), &[], self.function.locals[local])
    }

    pub fn set(&mut self, local: Local, value: Operand) {
        self.pure(Op::Set(local), &[value], Rep::Word);
    }

    /// A new block, to which nothing leads yet.
    pub fn block(&mut self) -> BlockId {
        self.is_reached.push(false);
        self.function.blocks.push(Block::default());
        self.function.blocks.len() - 1
    }

    /// Ends the current block. Only straight-line code may be speculated, so this fails that.
    pub fn end(&mut self, terminator: Terminator) {
        self.fail_speculation();
        for block in terminator.successors() {
            self.is_reached[block] = true;
        }
        self.function.blocks[self.current].end = terminator;
    }

    /// Ends the current block with a branch to two new ones: for when `test` holds, and when not.
    pub fn branch(&mut self, test: Operand) -> (BlockId, BlockId) {
        let yes = self.block();
        let no = self.block();
        self.end(Terminator::Branch(test, yes, no));
        (yes, no)
    }

    /// Goes on in `block`.
    pub fn enter(&mut self, block: BlockId) {
        self.current = block;
    }

    pub fn make_cold(&mut self) {
        self.function.blocks[self.current].is_cold = true;
    }

    /// Where `value` is in memory, if every path to here has put it there.
    pub fn materialized(&self, value: &Rc<Virtual>) -> Option<&Val> {
        self.materialized.get(&Rc::as_ptr(value)).map(|known| &known.in_memory)
    }

    pub fn note_materialized(&mut self, value: Rc<Virtual>, in_memory: Val) {
        self.materialized.insert(Rc::as_ptr(&value), Materialized { _original: value, in_memory });
    }

    pub fn mark(&self) -> Mark {
        Mark {
            block: self.current,
            insts: self.function.blocks[self.current].insts.len(),
            blocks: self.function.blocks.len(),
            materialized: self.materialized.len(),
        }
    }

    /// Forgets what was allocated since `mark`, on a path that what follows need not have taken.
    pub fn leave_path(&mut self, mark: Mark) {
        self.materialized.truncate(mark.materialized);
    }

    /// Takes back all that was written since `mark`.
    pub fn undo(&mut self, mark: Mark) {
        self.leave_path(mark);
        self.function.blocks.truncate(mark.blocks);
        self.is_reached.truncate(mark.blocks);
        self.current = mark.block;
        self.function.blocks[mark.block].insts.truncate(mark.insts);
        self.function.blocks[mark.block].end = Terminator::Stuck;
    }
}

impl Specializer<'_, '_> {
    /// The result of `work`, if getting it can be neither observed nor wrong. Otherwise nothing is
    /// left of it, and the current block is still open, although this gives `None`.
    pub(super) fn speculate(&mut self, work: impl FnOnce(&mut Self) -> Option<Val>) -> Option<Val> {
        let mark = self.out.mark();
        let budget = self.inlining.budget;
        let outer = std::mem::replace(&mut self.out.speculation, Speculation::Viable);
        let result = work(self).filter(|_| self.out.speculation == Speculation::Viable);
        self.out.speculation = outer;
        self.inlining.budget = budget;
        if result.is_none() {
            self.out.undo(mark);
        }
        result
    }

    /// Ends the current block by taking `value` to `dest`.
    pub(super) fn deliver(&mut self, value: &Val, dest: Dest) {
        let terminator = match dest {
            Dest::Return => Terminator::Return(self.operand(value, self.out.function.result)),
            Dest::Join { block, local } => {
                self.assign(local, value);
                Terminator::Jump(block)
            }
            Dest::Branch { yes, no } => match value.as_immediate() {
                Some(Immediate::TRUE) => Terminator::Jump(yes),
                Some(_) => Terminator::Jump(no),
                None => Terminator::Branch(self.operand(value, Rep::Bool), yes, no),
            },
        };
        self.out.end(terminator);
    }

    /// Sets `local` to `value`, in the representation of the local.
    pub(super) fn assign(&mut self, local: Local, value: &Val) {
        let operand = self.operand(value, self.out.function.locals[local]);
        self.out.set(local, operand);
    }

    /// Compiles `branches`, giving it a context with a destination for them all to go to. That is
    /// the destination of `ctx` if it has one, and otherwise a new block where they join.
    pub(super) fn with_join(
        &mut self,
        ctx: Ctx,
        branches: impl FnOnce(&mut Self, Ctx),
    ) -> Option<Val> {
        if ctx.dest.is_some() {
            branches(self, ctx);
            return None;
        }
        let mark = self.out.mark();
        let block = self.out.block();
        let local = self.out.local(ctx.rep);
        branches(self, Ctx { dest: Some(Dest::Join { block, local }), ..ctx });
        self.out.leave_path(mark);
        self.out.enter(block);
        if self.out.is_reached[block] { Some(Val::Plain(self.out.get(local))) } else { None }
    }

    /// Compiles `body` into `block`, if anything leads there. `ctx` has a destination.
    pub(super) fn fill_block(
        &mut self,
        block: BlockId,
        ctx: Ctx,
        body: impl FnOnce(&mut Self) -> Option<Val>,
    ) {
        self.out.enter(block);
        if self.out.is_reached[block] {
            self.finish_block(ctx, body);
        }
    }

    /// Compiles `body` into the current block, and takes its value to the destination of `ctx`.
    pub(super) fn finish_block(&mut self, ctx: Ctx, body: impl FnOnce(&mut Self) -> Option<Val>) {
        let mark = self.out.mark();
        if let Some(value) = body(self)
            && let Some(dest) = ctx.dest
        {
            self.deliver(&value, dest);
        }
        self.out.leave_path(mark);
    }

    /// Ends the current block as unreachable. In a speculation, this is how to give up.
    pub(super) fn stuck<T>(&mut self) -> Option<T> {
        self.out.end(Terminator::Stuck);
        None
    }
}
