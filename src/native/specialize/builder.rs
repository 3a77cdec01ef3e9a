//! Writing instructions and blocks, and taking them back.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::values::{Built, Val};
use super::{Ctx, Dest, Specializer};
use crate::native::catalog::{Rep, Site};
use crate::native::ir::{Block, BlockId, End, Function, Inst, Local, Op, Operand};
use crate::native::memory::Immediate;

pub struct Builder {
    pub function: Function,
    current: BlockId,
    is_reached: Vec<bool>,
    /// What has been put in memory on the way to the current block, by its address here.
    pub stored: IndexMap<*const Built, (Rc<Built>, Val), FxBuildHasher>,
    /// While only what cannot be observed may be done: whether something else has been.
    pub trial: Option<bool>,
}

#[derive(Clone, Copy)]
pub struct Mark {
    block: BlockId,
    insts: usize,
    blocks: usize,
    stored: usize,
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
            stored: IndexMap::default(),
            trial: None,
        }
    }

    pub fn emit(&mut self, op: Op, args: Vec<Operand>, rep: Rep, site: Site) -> Operand {
        // A trial may be given an argument of the wrong type, so it may not so much as look inside
        // one.
        let is_safe = match op {
            Op::Convert => rep == Rep::Word,
            op => matches!(op, Op::Allocate(_) | Op::Tag(_)),
        };
        if !is_safe {
            self.spoil();
        }
        self.emit_safe(op, args, rep, site)
    }

    /// An instruction that a trial may have.
    pub fn emit_safe(&mut self, op: Op, args: Vec<Operand>, rep: Rep, site: Site) -> Operand {
        let result = Operand::Temp(self.function.temps, rep);
        self.function.temps += 1;
        self.function.blocks[self.current].insts.push(Inst { result, op, args, site });
        result
    }

    pub fn pure(&mut self, op: Op, args: &[Operand], rep: Rep) -> Operand {
        self.emit(op, args.to_vec(), rep, Site::default())
    }

    pub fn spoil(&mut self) {
        self.trial = self.trial.map(|_| true);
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

    pub fn block(&mut self) -> BlockId {
        self.is_reached.push(false);
        self.function.blocks.push(Block::default());
        self.function.blocks.len() - 1
    }

    pub fn end(&mut self, end: End) {
        self.spoil();
        end.successors().into_iter().for_each(|block| self.is_reached[block] = true);
        self.function.blocks[self.current].end = end;
    }

    /// Goes on in `block`, and tells whether anything leads there.
    pub fn enter(&mut self, block: BlockId) -> bool {
        self.current = block;
        self.is_reached[block]
    }

    pub fn make_rare(&mut self) {
        self.function.blocks[self.current].is_rare = true;
    }

    pub fn mark(&self) -> Mark {
        let (block, blocks) = (self.current, self.function.blocks.len());
        Mark {
            block,
            insts: self.function.blocks[block].insts.len(),
            blocks,
            stored: self.stored.len(),
        }
    }

    /// Forgets what was stored since `mark`, on a path that what follows need not have taken.
    pub fn leave(&mut self, mark: Mark) {
        self.stored.truncate(mark.stored);
    }

    pub fn undo(&mut self, mark: Mark) {
        self.leave(mark);
        self.function.blocks.truncate(mark.blocks);
        self.is_reached.truncate(mark.blocks);
        self.current = mark.block;
        self.function.blocks[mark.block].insts.truncate(mark.insts);
        self.function.blocks[mark.block].end = End::Stuck;
    }
}

impl Specializer<'_, '_> {
    /// The result of `work`, if getting it can be neither observed nor wrong. Otherwise nothing is
    /// left of it.
    pub(super) fn speculate(&mut self, work: impl FnOnce(&mut Self) -> Option<Val>) -> Option<Val> {
        let (mark, outer, budget) = (self.out.mark(), self.out.trial.replace(false), self.budget);
        let result = work(self).filter(|_| self.out.trial == Some(false));
        (self.out.trial, self.budget) = (outer, budget);
        if result.is_none() {
            self.out.undo(mark);
        }
        result
    }

    pub(super) fn deliver(&mut self, value: &Val, dest: Dest) {
        let end = match dest {
            Dest::Return => End::Return(self.operand(value, self.out.function.result)),
            Dest::Join(block, local) => {
                let operand = self.operand(value, self.out.function.locals[local]);
                self.out.set(local, operand);
                End::Jump(block)
            }
            Dest::Branch(yes, no) => match value {
                Val::Plain(Operand::Immediate(truth)) => {
                    End::Jump(if *truth == Immediate::TRUE { yes } else { no })
                }
                _ => End::Branch(self.operand(value, Rep::Bool), yes, no),
            },
        };
        self.out.end(end);
    }

    /// Runs `paths`, which may branch, with a destination that they all go to.
    pub(super) fn joined(&mut self, ctx: Ctx, paths: impl FnOnce(&mut Self, Ctx)) -> Option<Val> {
        if ctx.dest.is_some() {
            paths(self, ctx);
            return None;
        }
        let (mark, block, local) = (self.out.mark(), self.out.block(), self.out.local(ctx.rep));
        paths(self, Ctx { dest: Some(Dest::Join(block, local)), ..ctx });
        self.out.leave(mark);
        self.out.enter(block).then(|| Val::Plain(self.out.get(local)))
    }

    /// Fills `block` by `path`, if anything leads there. `ctx` has a destination.
    pub(super) fn path(
        &mut self,
        block: BlockId,
        ctx: Ctx,
        path: impl FnOnce(&mut Self) -> Option<Val>,
    ) {
        if self.out.enter(block) {
            self.finish(ctx, path);
        }
    }

    /// Ends the current block by `path`.
    pub(super) fn finish(&mut self, ctx: Ctx, path: impl FnOnce(&mut Self) -> Option<Val>) {
        let mark = self.out.mark();
        if let Some((value, dest)) = path(self).zip(ctx.dest) {
            self.deliver(&value, dest);
        }
        self.out.leave(mark);
    }

    pub(super) fn stuck<T>(&mut self) -> Option<T> {
        self.out.end(End::Stuck);
        None
    }
}
