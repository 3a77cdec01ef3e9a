//! The λs that become control flow, and no closure.
//!
//! The kernel has no `if`, `match` or loop. The first two are a λ applied on the spot, which here
//! becomes a branch. A loop, or an arm that several patterns share, is a local function that is
//! only ever called last, which here becomes a *join point*: a block with parameters. A label is
//! a destination, which each exit goes to.

use std::rc::Rc;

use super::terms::{Env, sole_label};
use super::values::Val;
use super::{Ctx, Dest, Position, Specializer};
use crate::kernel::{Clause, Copattern, Join, Lambda, Term, Var};
use crate::native::catalog::Rep;
use crate::native::ir::{BlockId, Local, Terminator};
use crate::native::memory::Immediate;
use crate::types::Type;

#[derive(Clone)]
pub struct JoinPoint {
    block: BlockId,
    params: Rc<[Local]>,
}

impl<'p> Specializer<'_, 'p> {
    /// Compiles `scope`, the rest of the block that defines `join`, and then the body of `join`.
    /// Both go to the same destination, since every call of a join is a tail call of its scope.
    pub(super) fn join_point(
        &mut self,
        join: Join<'p>,
        env: &mut Env,
        ctx: Ctx,
        scope: impl FnOnce(&mut Self, &mut Env, Ctx) -> Option<Val>,
    ) -> Option<Val> {
        let mut locals = Vec::new();
        for param in join.params {
            let ty = param.ty(self.world.types);
            let rep = self.rep_of(ty);
            locals.push(self.out.local(rep));
        }
        let point = JoinPoint { block: self.out.block(), params: locals.into() };
        env.joins.insert(join.var, point.clone());
        self.with_join(ctx, |this, ctx| {
            this.finish_block(ctx, |this| scope(this, env, ctx));
            let outside = this.position;
            if join.is_loop && outside == Position::Statement {
                this.position = Position::StatementLoop;
            }
            this.fill_block(point.block, ctx, |this| {
                for (param, &local) in join.params.iter().zip(&*point.params) {
                    let value = Val::Plain(this.out.get(local));
                    this.bind(param, value, env);
                }
                this.term(join.body, env, Ctx { is_tail: true, ..ctx })
            });
            this.position = outside;
        })
    }

    /// A call of the join point `var`.
    pub(super) fn jump(
        &mut self,
        var: Var,
        argument: &'p Term,
        env: &mut Env,
        ctx: Ctx,
    ) -> Option<Val> {
        let JoinPoint { block, params } = env.joins.get(&var)?.clone();
        let argument = self.term(argument, env, ctx.non_tail(Rep::Word))?;
        let values =
            if params.len() == 1 { vec![argument] } else { self.items(&argument, params.len()) };
        for (value, &param) in values.iter().zip(&*params) {
            self.assign(param, value);
        }
        self.out.end(Terminator::Jump(block));
        None
    }

    pub(super) fn labelled(
        &mut self,
        label: Var,
        ty: Type,
        body: &'p Term,
        env: &mut Env,
        mut ctx: Ctx,
    ) -> Option<Val> {
        if ctx.dest.is_none() {
            ctx.rep = self.rep_of(ty);
        }
        self.with_join(ctx, |this, ctx| {
            env.labels.insert(label, ctx);
            this.finish_block(ctx, |this| this.term(body, env, ctx));
        })
    }

    /// Compiles `value` in the context of `label`, so a call that is last there is a tail call.
    pub(super) fn exit(&mut self, label: Var, value: &'p Term, env: &mut Env) -> Option<Val> {
        let Some(&ctx) = env.labels.get(&label) else { return self.stuck() };
        self.finish_block(ctx, |this| this.term(value, env, ctx));
        None
    }

    /// A λ with distinguishable clauses, applied on the spot to `subject`.
    pub(super) fn case(
        &mut self,
        lambda: &'p Lambda,
        subject: &'p Term,
        env: &mut Env,
        mut ctx: Ctx,
    ) -> Option<Val> {
        // If every arm gives the same kind of number, they join with it unboxed.
        let rep = lambda.clauses.first().map_or(Rep::Word, |clause| self.rep_of(clause.result));
        let is_uniform = lambda.clauses.iter().all(|clause| self.rep_of(clause.result) == rep);
        if ctx.dest.is_none() && is_uniform {
            ctx.rep = rep;
        }
        let takes = |clause: &Clause, name: &str| sole_label(clause).is_some_and(|own| own == name);
        if let [yes, no] = &lambda.clauses[..]
            && takes(yes, "true")
            && takes(no, "false")
        {
            return self.conditional(subject, &yes.body, &no.body, env, ctx);
        }
        let value = self.term(subject, env, ctx.non_tail(Rep::Word))?;
        let candidates = self.value_clauses(&lambda.clauses);
        self.choose(&candidates, &value, ctx, &mut |this, chosen, ctx| {
            let clause = &lambda.clauses[chosen[0].owner];
            if let Copattern::Value(pattern) = &clause.copattern {
                this.bind(pattern, value.clone(), env);
            }
            this.term(&clause.body, env, ctx)
        })
    }

    /// The two arms are the destination of the condition. So one that itself branches, such as
    /// `a and b`, goes straight to the arm that it chooses, and makes no `Bool`.
    fn conditional(
        &mut self,
        condition: &'p Term,
        if_true: &'p Term,
        if_false: &'p Term,
        env: &mut Env,
        ctx: Ctx,
    ) -> Option<Val> {
        let mark = self.out.mark();
        let yes = self.out.block();
        let no = self.out.block();
        let dest = Dest::Branch { yes, no };
        let condition_ctx = Ctx { dest: Some(dest), ..ctx.non_tail(Rep::Bool) };
        if let Some(value) = self.term(condition, env, condition_ctx) {
            match value.as_immediate() {
                Some(Immediate::TRUE) => return self.term(if_true, env, ctx),
                Some(_) => return self.term(if_false, env, ctx),
                None => self.deliver(&value, dest),
            }
        }
        self.out.leave_path(mark);
        self.with_join(ctx, |this, ctx| {
            this.fill_block(yes, ctx, |this| this.term(if_true, env, ctx));
            this.fill_block(no, ctx, |this| this.term(if_false, env, ctx));
        })
    }
}
