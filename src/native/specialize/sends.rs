//! Compiles calls and member accesses, doing at compile time as much of their dispatch as it can.
//!
//! # Words
//!
//! - A **frame** is one step of using a value: `(arguments)`, `.label` or `[Type]`. It has nothing
//!   to do with the stack. `r.label` is `r` applied to the tag `#label`, so a frame is either a
//!   value or a type, and `r.add(1, 2)` is two frames.
//! - To **send** frames to a **target** is to apply the target to each in turn. A target is a
//!   closure (a λ, with one clause or several), a record, whose members are stored values, or a
//!   merge, `a || b`, whose operands are its **sides**. If a frame reaches several sides, what each
//!   makes of it is its **share**, which waits in a **thunk** until a later frame needs it.
//! - A **getter** is a clause such as `.label => f()`, which runs code each time it is looked up.
//! - An object's **shape** is its hidden class: the id in its header that says which clauses,
//!   members or sides it has, and in which fields. A **guess** is a shape of record that has the
//!   member in question. Code may test for it, and so skip the table when the guess is right.
//! - A **virtual** value is one whose parts the compiler holds, and which is not allocated unless
//!   it escapes. An object of a known shape can be read as one, with a load for each part.
//! - A **selector** is a list of frames with holes for the arguments, such as `.add(_, _)`. Its
//!   dispatch table has a **method** for each shape, compiled when the two first meet. A method is
//!   this same code run again, now with the shape known.
//! - A **unit** is what is compiled in one go: a top-level statement, a function, a method or a
//!   thunk. That happens at its first call, so the top-level values that it uses are constants.
//! - To **speculate** is to compile something, and take it back unless it proves to have no effect.
//!   `shares.rs` tries that on each share, to spare its thunk, so a send may be part of one.
//!
//! # An example
//!
//! ```text
//! let counter = (fn { .add(n: Int) => n + 1 }) || { name = "c" }
//! fn known(n: Int): Int = counter.add(n)
//! fn unknown(c: { add: Int -> Int }, n: Int): Int = c.add(n)
//! ```
//!
//! Both bodies send the frames `.add` and `(n)`. In `known` the target is a constant, so its shape
//! is known. Only the left side has `.add`; its clause gives a λ, which stays virtual; and the body
//! of that is small enough to inline. Of the merge, the lookup and the call, nothing is left:
//!
//! ```text
//! result = Inline(IntAdd) n, 1
//! ```
//!
//! In `unknown` only the type of `c` is known, and a type does not tell the shape. So both frames
//! go in one call, through the table of the selector `.add(_)`, and no closure is made for `c.add`:
//!
//! ```text
//! result = Call(Method(0)) c, n
//! ```
//!
//! The 0 is the number of the selector. If `counter` comes to that call, the method compiled for
//! its shape is again just the addition. `FBOW_IR=1 fbow run FILE` prints such listings, with
//! numbered temporaries in place of names.
//!
//! # The way through
//!
//! [`Specializer::application`] gathers the frames of a term, and [`Specializer::send`] goes by
//! what is known of their target:
//!
//! | Target   | What is done                                            | Where               |
//! |----------|---------------------------------------------------------|---------------------|
//! | record   | the member is picked, and is sent the remaining frames  | `send_to_record`    |
//! | closure  | the clause is picked, and inlined or called directly    | `closures.rs`       |
//! | merge    | the frames are routed to the sides that accept them     | `shares.rs`         |
//! | unknown  | any guesses are tested for, and then a table is asked   | `send_to_unknown`   |
//!
//! As everywhere in the specialiser, a [`Val`] is what is known of a value at compile time, and a
//! [`Ctx`] says where the result is to go, and in which [`Rep`]: unboxed, or as the `Word` that any
//! value fits. An `Option<Val>` that is `None` is no error. It means that control does not come
//! back here: the code has returned, jumped or made a tail call, cannot be reached, or is part of a
//! speculation that has failed.

use std::rc::Rc;

use super::decisions::Candidate;
use super::terms::Env;
use super::values::{KnownHead, MANY_SIDES, Val, Virtual};
use super::{Ctx, Position, Specializer};
use crate::kernel::{Call, Term, TermKind, is_case};
use crate::native::analysis::is_syntactic_value;
use crate::native::catalog::{Frame, Rep, Task, find_member};
use crate::native::ir::Op;
use crate::source::Name;
use crate::stack::deeper;
use crate::types::{Head, Type};

/// The most frames in one send. A method hands the frames that it does not use to another selector,
/// so compiling a send costs its length squared.
const MOST_FRAMES: usize = 24;

/// A frame whose argument has been compiled.
pub struct SentFrame {
    pub frame: Frame<Val>,
    /// The call that the user wrote, if any, for the stack trace of a failure.
    pub call: Option<Call>,
}

/// Which code is making a send. It decides only who compiles a member that very many sides have.
#[derive(Clone, Copy, PartialEq)]
enum Sender {
    /// The unit that was made for this very send, such as the method of these frames and this
    /// shape. It must do the work, since the table would only lead back to it.
    OwnUnit,
    /// Any other code, which may leave the work to a method.
    CallSite,
}

impl<'p> Specializer<'_, 'p> {
    /// Compiles a term such as `f(x).label(y)`.
    ///
    /// Frames are held back and sent together, since that takes one dispatch and builds none of the
    /// values in between. But the language sends each frame before it computes the next argument,
    /// so frames are held back only while no program could tell.
    pub(super) fn application(&mut self, term: &'p Term, env: &mut Env, ctx: Ctx) -> Option<Val> {
        let inner = ctx.non_tail(Rep::Word);
        let (head, applications) = self.spine(term);
        let mut target = self.term(head, env, inner)?;
        let mut pending: Vec<SentFrame> = Vec::new();
        for application in applications {
            if pending.len() >= MOST_FRAMES {
                target = self.send(target, &pending, inner)?;
                pending.clear();
            }
            match application.kind() {
                TermKind::Apply(_, argument, call) => {
                    // A variable, a literal or a λ neither has an effect nor sees one. Any other
                    // argument may, so the effects of the earlier frames must come before it.
                    if !pending.is_empty() && !is_syntactic_value(argument) {
                        target = self.flush_effects(target, &mut pending, ctx)?;
                    }
                    let argument = self.term(argument, env, inner)?;
                    pending.push(SentFrame { frame: Frame::Value(argument), call: *call });
                }
                TermKind::TypeApply(_, ty) => {
                    let ty = self.close_type(*ty, &env.types);
                    pending.push(SentFrame { frame: Frame::Type(ty), call: None });
                }
                // A spine has no other terms.
                _ => {}
            }
        }
        self.send(target, &pending, ctx)
    }

    /// Splits `f(x)(y)` into `f` and the applications around it, innermost first.
    fn spine(&mut self, term: &'p Term) -> (&'p Term, Vec<&'p Term>) {
        let mut head = term;
        let mut applications = Vec::new();
        while let TermKind::Apply(function, ..) | TermKind::TypeApply(function, _) = head.kind() {
            // An `if` or a `match` is a λ applied on the spot. It becomes branches, not a send.
            if let (TermKind::Apply(..), TermKind::Lambda(lambda)) = (head.kind(), function.kind())
                && is_case(lambda, self.world.types)
            {
                break;
            }
            applications.push(head);
            head = function;
        }
        applications.reverse();
        (head, applications)
    }

    /// Makes the effects of the `pending` frames happen now. Gives the new target, and leaves in
    /// `pending` what is still to be sent to it.
    ///
    /// Sending them all would always be right. But in `object.add(f(x))` that would look up `.add`
    /// by itself, allocate its closure, and dispatch again to call it. So a last `.label` that
    /// would go through a table stays pending, and only its effect, if it has one, happens now:
    ///
    /// ```text
    /// prepared = object, or Call(Method(prepare .add)) object if its `.add` may have an effect
    /// argument = f(x)
    /// result   = Call(Method(.add(_))) prepared, argument
    /// ```
    fn flush_effects(
        &mut self,
        mut target: Val,
        pending: &mut Vec<SentFrame>,
        ctx: Ctx,
    ) -> Option<Val> {
        let inner = ctx.non_tail(Rep::Word);
        if let [earlier @ .., last] = &pending[..]
            && let Some(label) = self.label_of(&last.frame)
        {
            let call = last.call;
            target = self.send(target, earlier, inner)?;
            pending.drain(..pending.len() - 1);
            // A member of a known shape is found without a table, and so most likely is one that
            // has guesses. Then waiting for the arguments would save no dispatch.
            let needs_table = self.guesses(&[label]).is_empty()
                && self.structure_to_send_to(&target, Some(label), Sender::CallSite).is_none();
            if needs_table {
                let ctx = self.callee_ctx(call, inner);
                return self.prepare_member(&target, label, ctx);
            }
        }
        // No label is worth holding back, so all that is still pending goes now.
        let result = self.send(target, pending, inner);
        pending.clear();
        result
    }

    /// Runs whatever effect `target.label` has, and gives an object whose `.label` has the same
    /// value and no effect. That is `target` itself if there was nothing to run, and otherwise a
    /// record that stores the member's value. The method of [`Task::Prepare`] decides which.
    fn prepare_member(&mut self, target: &Val, label: Name, ctx: Ctx) -> Option<Val> {
        // The program has a getter for this label. Only the shape tells whether the target has that
        // clause, so the method must be asked.
        if self.world.facts.getters.contains(&label) {
            return self.dispatch(target, ctx, |_, _| Task::Prepare(label));
        }
        // With no getter, the lookup can still have an effect: it may force a thunk, or reach a
        // clause such as `(tag: #a | #b) => f()`, whose pattern is not one label. A bit in the
        // header marks the objects where it might, so all others are spared the call.
        let object = self.operand(target, Rep::Word);
        self.with_join(ctx, |this, ctx| {
            let is_effectful = this.out.pure(Op::HasEffectfulLookup, &[object], Rep::Bool);
            let (effectful, pure) = this.out.branch(is_effectful);
            this.fill_block(pure, ctx, |_| Some(Val::Plain(object)));
            this.fill_block(effectful, ctx, |this| {
                this.out.make_cold();
                this.dispatch(&Val::Plain(object), ctx, |_, _| Task::Prepare(label))
            });
        })
    }

    /// Sends `frames` to `target`. Each case uses the first frame at least, and comes back here
    /// with any that are left.
    pub(super) fn send(&mut self, target: Val, frames: &[SentFrame], ctx: Ctx) -> Option<Val> {
        let [first, rest @ ..] = frames else { return Some(target) };
        // All that a failed speculation emits is taken back, so there is no use in going on.
        if self.out.has_speculation_failed() {
            return None;
        }
        let sender = self.take_sender();
        let label = self.label_of(&first.frame);
        let structure = match self.structure_to_send_to(&target, label, sender) {
            // An object can be a side of itself, when `new` ties a `self` that is one of them.
            // Following that here would never end, so the second time round it is left to run time.
            Some(structure) if !self.is_routing_through(&target) => structure,
            _ => return self.send_to_unknown(&target, frames, ctx),
        };
        // `deeper` only grows the compiler's own stack, if that is running out.
        deeper(|| match (&*structure, &first.frame) {
            (Virtual::Record(members), Frame::Value(label)) => {
                self.send_to_record(members, label, rest, ctx)
            }
            (Virtual::Closure(closure), _) => self.send_to_closure(closure, frames, ctx),
            (Virtual::Merge(sides), _) => self.send_to_merge(&target, sides, frames, ctx),
            // A tag or a tuple takes no frame, nor a record a type. No checked program gets here.
            _ => self.stuck(),
        })
    }

    /// Who is making the send that is about to be compiled.
    ///
    /// A unit other than a statement is defined as some frames sent to a target, and `units.rs`
    /// compiles it by making that send. So its first send is its own, and ends its prologue.
    fn take_sender(&mut self) -> Sender {
        if self.position != Position::Prologue {
            return Sender::CallSite;
        }
        self.position = Position::Body;
        Sender::OwnUnit
    }

    /// The record, closure or merge that `target` is, or `None` to leave the send to a table.
    /// `label` is the member that the first frame takes, if it takes one.
    fn structure_to_send_to(
        &mut self,
        target: &Val,
        label: Option<Name>,
        sender: Sender,
    ) -> Option<Rc<Virtual>> {
        // Of a record or a merge of many sides in memory, only the parts with this label are
        // unpacked, so that the time to compile a lookup does not grow with the object. Any other
        // target is taken whole.
        let narrowed = label.and_then(|label| self.structure_for_label(target, label));
        let Some(narrowed) = narrowed else { return self.known_structure(target) };
        // A member that very many sides have is much code. It is compiled once, in its method, and
        // other code calls that as if it did not know the shape.
        let has_many_sides =
            matches!(&*narrowed, Virtual::Merge(sides) if sides.len() > MANY_SIDES);
        if has_many_sides && sender == Sender::CallSite { None } else { Some(narrowed) }
    }

    /// Takes the member that `label` names, and sends it the `rest` of the frames.
    fn send_to_record(
        &mut self,
        members: &[(Name, Val)],
        label: &Val,
        rest: &[SentFrame],
        ctx: Ctx,
    ) -> Option<Val> {
        if let KnownHead::Positive(Head::Tag(label)) = self.head(label) {
            let Some(member) = find_member(members, label) else { return self.stuck() };
            return self.send(member.clone(), rest, ctx);
        }
        // The label is computed, as in `r(if c { #a } else { #b })`, so the code branches on it.
        let mut candidates = Vec::new();
        // The owner of a candidate is the position of its member.
        for (owner, (own, _)) in members.iter().enumerate() {
            // A result type matters only where several candidates fit at once. No two labels do.
            let param = self.world.types.label(*own);
            candidates.push(Candidate { owner, param, result: Type::TOP });
        }
        self.choose(&candidates, label, ctx, &mut |this, chosen, ctx| {
            let (_, member) = &members[chosen[0].owner];
            this.send(member.clone(), rest, ctx)
        })
    }

    /// Leaves the dispatch to run time. There is at least one frame.
    fn send_to_unknown(&mut self, target: &Val, frames: &[SentFrame], ctx: Ctx) -> Option<Val> {
        // If only one or two shapes of record have this member, the target is likely one of them.
        let guesses = match self.label_of(&frames[0].frame) {
            Some(label) => self.guesses(&[label]),
            None => vec![],
        };
        // With no guesses, all the frames go in one call. With some, there is a branch for each.
        // The branches take only the member and then join, so that the rest is compiled once.
        let (now, later) = frames.split_at(if guesses.is_empty() { frames.len() } else { 1 });
        let now_ctx = if later.is_empty() { ctx } else { ctx.non_tail(Rep::Word) };
        // One machine call has one entry in a stack trace, which is that of its last frame.
        let call = now[now.len() - 1].call;
        let result = self.with_guesses(target, &guesses, now_ctx, &mut |this, target, ctx| {
            match target {
                // In the branch of a guess the target has that shape, so the member is a load. A
                // shape that was known all along does not count: `send` has just declined to work
                // that one out, and would only come back here.
                Val::Shaped(_, id) if guesses.contains(&id) => this.send(target, now, ctx),
                // The call through the table. The forms of the frames make its selector, and the
                // slots, which fill the holes in those, are its arguments.
                _ => {
                    let ctx = this.callee_ctx(call, ctx);
                    this.dispatch(&target, ctx, |this, slots| {
                        Task::Send(this.frame_forms(now, slots))
                    })
                }
            }
        })?;
        self.send(result, later, ctx)
    }
}
