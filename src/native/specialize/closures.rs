//! Sending frames to a closure whose code is known: picking its clause, and then compiling the body
//! in place or calling it. `sends.rs` defines the words, and `inlining.rs` decides between the two.

use super::decisions::Candidate;
use super::sends::SentFrame;
use super::terms::Env;
use super::values::{Closure, Val, Virtual};
use super::{Ctx, Specializer};
use crate::kernel::{Clause, Copattern, TermKind};
use crate::native::catalog::{Code, CodeId, CodeKey, Frame, Rep, TypeArguments};
use crate::runtime::Side;
use crate::types::Type;

impl Specializer<'_, '_> {
    /// There is at least one frame.
    pub(super) fn send_to_closure(
        &mut self,
        closure: &Closure,
        frames: &[SentFrame],
        ctx: Ctx,
    ) -> Option<Val> {
        let frame = &frames[0].frame;
        let clauses = self.world.catalog.codes[closure.code].clauses;
        let mut candidates = match frame {
            Frame::Value(_) => self.value_clauses(clauses),
            Frame::Type(argument) => type_clauses(clauses, *argument),
        };
        // Clauses that the argument is known to miss must not count against inlining.
        if let Frame::Value(argument) = frame
            && candidates.len() > 1
        {
            candidates.retain(|candidate| self.may_fit(argument, candidate.param));
        }
        if !self.decide_to_inline(closure, &candidates, frames, ctx) {
            let ctx = self.callee_ctx(frames[frames.len() - 1].call, ctx);
            return self.call_closure(closure, frames, ctx);
        }
        let mut run_clauses = |this: &mut Self, chosen: &[Candidate], ctx: Ctx| match chosen {
            [only] => this.inline_clause(closure, only.owner, frames, ctx),
            several => this.send_to_overlapping_clauses(closure, several, frames, ctx),
        };
        match frame {
            Frame::Value(argument) => self.choose(&candidates, argument, ctx, &mut run_clauses),
            Frame::Type(_) if candidates.is_empty() => self.stuck(),
            // Nothing tells apart the clauses that take a type.
            Frame::Type(_) => run_clauses(self, &candidates, ctx),
        }
    }

    /// A candidate for each clause that takes a value.
    pub(super) fn value_clauses(&mut self, clauses: &[Clause]) -> Vec<Candidate> {
        let mut candidates = Vec::new();
        for (owner, clause) in clauses.iter().enumerate() {
            if let Copattern::Value(pattern) = &clause.copattern {
                let param = pattern.ty(self.world.types);
                candidates.push(Candidate { owner, param, result: clause.result });
            }
        }
        candidates
    }

    /// The first frame fits several clauses, so none may run until a later frame picks one. That is
    /// just how a merge behaves, so each clause is made a side of one.
    fn send_to_overlapping_clauses(
        &mut self,
        closure: &Closure,
        chosen: &[Candidate],
        frames: &[SentFrame],
        ctx: Ctx,
    ) -> Option<Val> {
        let clauses = self.world.catalog.codes[closure.code].clauses;
        let mut sides = Vec::new();
        for candidate in chosen {
            let clause = &clauses[candidate.owner];
            let types = with_type_argument(&closure.types, clause, &frames[0].frame);
            let ty = self.close_type(candidate.result, &types);
            let code = self.code_of_clause(closure.code, candidate.owner);
            let value = Virtual::Closure(Closure { code, ..closure.clone() }).into();
            sides.push(Side { ty, value });
        }
        // The types are those of the results, so the first frame is accounted for.
        self.route(&sides, frames, 1, ctx)
    }

    /// The code of just one clause of `code`, with the same captures.
    fn code_of_clause(&mut self, code: CodeId, position: usize) -> CodeId {
        let whole = &self.world.catalog.codes[code];
        let clauses = &whole.clauses[position..=position];
        let part = Code {
            clauses,
            group: whole.group,
            captured: whole.captured.clone(),
            sizes: vec![whole.sizes[position]],
            variants: 0,
        };
        let entry = self.world.catalog.codes.entry(CodeKey::of(clauses));
        let id = entry.index();
        entry.or_insert(part);
        id
    }

    /// Compiles in place the body of one clause, given the first of `frames`, and sends the others
    /// to its result.
    fn inline_clause(
        &mut self,
        closure: &Closure,
        position: usize,
        frames: &[SentFrame],
        ctx: Ctx,
    ) -> Option<Val> {
        let (first, rest) = (&frames[0], &frames[1..]);
        let clause = &self.world.catalog.codes[closure.code].clauses[position];
        let mut env = self.clause_env(closure, clause, &first.frame)?;

        let caller_ctx = if rest.is_empty() { ctx } else { ctx.non_tail(Rep::Word) };
        let mut body_ctx = self.callee_ctx(first.call, caller_ctx);
        // If nothing else is asked for, a number stays unboxed where the body's branches join.
        if body_ctx.dest.is_none() && body_ctx.rep == Rep::Word {
            body_ctx.rep = self.rep_of(clause.result);
        }

        self.inlining.push(clause);
        let result = self.term(&clause.body, &mut env, body_ctx);
        if matches!(clause.body.kind(), TermKind::Lambda(_)) {
            // The clause only takes one frame of several, as in `fn f(x)(y)`. The real body is yet
            // to come, and is no deeper for this.
            self.inlining.pop();
            return self.send(result?, rest, ctx);
        }
        // The frames that follow a real body count as calls from it, and so are held to the limits
        // on inlining.
        let result = result.and_then(|result| self.send(result, rest, ctx));
        self.inlining.pop();
        result
    }

    /// What the body of `clause` sees: the captures, its fellow local functions, and its argument.
    fn clause_env(
        &mut self,
        closure: &Closure,
        clause: &Clause,
        frame: &Frame<Val>,
    ) -> Option<Env> {
        let code = &self.world.catalog.codes[closure.code];
        let values = code.captured.iter().copied().zip(closure.captures.iter().cloned()).collect();
        let mut env = Env { values, types: closure.types.clone(), ..Env::default() };
        if let Some(group) = code.group {
            self.define_group(group, &mut env)?;
        }
        match (&clause.copattern, frame) {
            (Copattern::Value(pattern), Frame::Value(argument)) => {
                self.bind(pattern, argument.clone(), &mut env);
            }
            // Other type arguments are forgotten, so that code is not compiled again for each.
            (Copattern::Type(var), _) if self.world.facts.routing.contains(var) => {
                env.types = with_type_argument(&closure.types, clause, frame);
            }
            _ => {}
        }
        Some(env)
    }
}

/// A candidate for each clause that takes a type.
fn type_clauses(clauses: &[Clause], argument: Type) -> Vec<Candidate> {
    clauses
        .iter()
        .enumerate()
        .filter(|(_, clause)| matches!(clause.copattern, Copattern::Type(_)))
        .map(|(owner, clause)| Candidate { owner, param: argument, result: clause.result })
        .collect()
}

/// `types`, and the type that `frame` gives to the parameter of `clause`, if it gives one.
fn with_type_argument(types: &TypeArguments, clause: &Clause, frame: &Frame<Val>) -> TypeArguments {
    match (&clause.copattern, frame) {
        (Copattern::Type(var), Frame::Type(ty)) => {
            let others = types.iter().copied().filter(|(own, _)| own != var);
            others.chain([(*var, *ty)]).collect()
        }
        _ => types.clone(),
    }
}
