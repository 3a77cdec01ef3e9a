//! `return`, `break` and `continue`, as exits to the kernel's labels.
//!
//! Each jump is logged, and the clause or loop that it goes to takes it out of the log again. So a
//! label is made only if something exits to it, and the log tells whether a term may jump away.
//!
//! Invariant: no exit is inside a closure that its label is outside of. What is put in a closure
//! either may not jump, as in a trait, or is evaluated before it, or has its jumps
//! [relayed](super::relays).

use super::log::Mark;
use super::operators::Operand;
use super::problem::{Barrier, Joining, JumpProblem, Lint};
use super::scope::Scope;
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{Term, TermKind, Var};
use crate::source::Span;
use crate::syntax::tree::{Expr, ExprKind, Jump, Statement, StatementKind};
use crate::types::Type;

/// Where each kind of jump goes from some scope.
#[derive(Clone, Copy, Default)]
pub struct Targets {
    on_return: Target,
    on_break: Target,
    on_continue: Target,
    /// What is expected of a value that is returned.
    result: Option<Expectation>,
}

#[derive(Clone, Copy, Default)]
enum Target {
    #[default]
    Nowhere,
    Label(Var),
    /// The label of a guard whose jumps are relayed.
    Relay(Var),
    /// There is a target, but it is on the other side of this.
    Behind(Barrier),
}

/// A jump whose label is yet to be closed.
pub struct OpenJump {
    pub jump: Jump,
    pub label: Var,
    pub keyword: Span,
    /// The place and the type of its value.
    pub span: Span,
    pub ty: Type,
    /// Where it leaves its value, if it is relayed.
    pub cell: Option<Var>,
}

/// The body of a loop, and the ways in which it may end the loop.
pub struct LoopBody {
    pub term: Term,
    /// The label that must go around the loop, if there is a `break`.
    pub end: Option<Var>,
    pub has_return: bool,
}

impl Targets {
    /// The targets inside `barrier`, which no jump crosses.
    pub fn behind(self, barrier: Barrier) -> Targets {
        self.map(|target| match target {
            Target::Nowhere => target,
            _ => Target::Behind(barrier),
        })
    }

    pub fn relayed_by(self, label: Var) -> Targets {
        self.map(|target| match target {
            Target::Nowhere | Target::Behind(_) => target,
            Target::Label(_) | Target::Relay(_) => Target::Relay(label),
        })
    }

    fn map(self, change: impl Fn(Target) -> Target) -> Targets {
        Targets {
            on_return: change(self.on_return),
            on_break: change(self.on_break),
            on_continue: change(self.on_continue),
            ..self
        }
    }

    fn of(&self, jump: Jump) -> Target {
        match jump {
            Jump::Return => self.on_return,
            Jump::Break => self.on_break,
            Jump::Continue => self.on_continue,
        }
    }
}

impl<'a> Elaborator<'a> {
    pub(super) fn jump(
        &mut self,
        jump: Jump,
        value: Option<&'a Expr>,
        span: Span,
        scope: &Scope,
    ) -> Typed {
        let expectation = match (jump, scope.targets.on_return, scope.targets.result) {
            (Jump::Return, Target::Label(_) | Target::Relay(_), Some(result)) => result,
            _ => Expectation::ANYTHING,
        };
        let keyword = Span { end: span.start + jump.keyword().len() as u32, ..span };
        let span = value.map_or(keyword, |value| value.span);
        let mark = self.log.mark();
        let mut value = match value {
            Some(value) => self.expr(value, expectation, scope),
            None => self.fit(Typed::unit(), expectation, span, scope),
        };
        // An exit leaves the loops before its value is evaluated, too soon for a `break` in that.
        let mut bindings = Vec::new();
        if self.log.jumps_since(mark).iter().any(|inner| inner.jump != Jump::Return) {
            let ty = value.ty;
            value = Typed::new(Term::var(self.bind("result", value, &mut bindings)), ty);
        }
        self.exit(jump, keyword, Operand { value, span }, scope).after(bindings)
    }

    /// Takes `value` to where `jump` goes from `scope`.
    pub(super) fn exit(
        &mut self,
        jump: Jump,
        keyword: Span,
        operand: Operand,
        scope: &Scope,
    ) -> Typed {
        let Operand { value, span } = operand;
        let ty = value.ty;
        match scope.targets.of(jump) {
            Target::Nowhere => self.refuse(keyword, &[], JumpProblem { jump, barrier: None }),
            Target::Behind(barrier) => {
                self.refuse(keyword, &[], JumpProblem { jump, barrier: Some(barrier) })
            }
            Target::Label(label) => {
                self.log.jumps.push(OpenJump { jump, label, keyword, span, ty, cell: None });
                Typed::new(Term::new(TermKind::Exit(label, value.term)), Type::NEVER)
            }
            Target::Relay(label) => {
                let cell = self.fresh("relay");
                self.log.jumps.push(OpenJump { jump, label, keyword, span, ty, cell: Some(cell) });
                self.exit_from_guard(label, cell, value)
            }
        }
    }

    /// The body of a clause, whose `scope` this is. Its type takes in what it returns.
    pub(super) fn clause_body(
        &mut self,
        body: &'a Expr,
        expectation: Expectation,
        mut scope: Scope,
    ) -> Typed {
        let label = self.fresh("return");
        scope.targets = Targets {
            on_return: Target::Label(label),
            result: Some(expectation),
            ..scope.targets.behind(Barrier::Function)
        };
        let mark = self.log.mark();
        let last = self.expr(body, expectation, &scope);
        let returns = self.log.take_jumps(mark, label);
        let Some(first) = returns.first() else { return last };

        let mut results: Vec<(Span, Type)> = returns.iter().map(|one| (one.span, one.ty)).collect();
        results.push((body.result_span(), last.ty));
        let ty = self.joined(&results, expectation, first.keyword, Joining::Returns);
        Typed::new(Term::new(TermKind::Label(label, ty, last.term)), ty)
    }

    pub(super) fn loop_body(&mut self, body: &'a Expr, mut scope: Scope) -> LoopBody {
        let end = self.fresh("break");
        let next = self.fresh("continue");
        scope.targets.on_break = Target::Label(end);
        scope.targets.on_continue = Target::Label(next);
        let mark = self.log.mark();
        let mut term = self.expr(body, Expectation::Discard, &scope).term;
        if !self.log.take_jumps(mark, next).is_empty() {
            term = Term::new(TermKind::Label(next, Type::TOP, term));
        }
        let has_break = !self.log.take_jumps(mark, end).is_empty();
        // No other kind of jump gets out of a loop.
        let has_return = self.may_jump_since(mark);
        LoopBody { term, end: has_break.then_some(end), has_return }
    }

    /// Warns of the first statement that comes straight after a jump.
    pub(super) fn lint_after_jump(&mut self, statements: &[Statement]) {
        for (statement, next) in statements.iter().zip(statements.iter().skip(1)) {
            if let StatementKind::Expr(expr) = &statement.kind
                && let ExprKind::Jump(jump, value) = &*expr.kind
                && !matches!(next.kind, StatementKind::Broken(_))
            {
                let is_bare_return = *jump == Jump::Return && value.is_none();
                return self.report(next.span, Lint::AfterJump { jump: *jump, is_bare_return });
            }
        }
    }

    /// Whether what was elaborated since `mark` has a jump to somewhere outside it.
    pub(super) fn may_jump_since(&self, mark: Mark) -> bool {
        !self.log.jumps_since(mark).is_empty()
    }
}
