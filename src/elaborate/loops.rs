//! `while` and `for`, as local functions that call themselves last.

use super::jumps::LoopBody;
use super::problem::{ItemProblem, Reason};
use super::scope::Scope;
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{self, Binding, Clause, Lambda, Primitive, Term, TermKind, Var};
use crate::source::Literal;
use crate::syntax::tree::{Expr, ExprKind, Pattern, Sequence};
use crate::types::{Head, Type};

/// `letrec again = λ{state ↦ if condition { body; again next }} in again first`
struct Loop {
    state: kernel::Pattern,
    first: Term,
    /// Without one, only a `return` ends the loop, and it has no value.
    condition: Option<Term>,
    body: Vec<Binding>,
    next: Term,
    /// The label that `break` exits to.
    end: Option<Var>,
}

/// A sequence, as the positions that a `for` counts through and the item at each.
struct Counted {
    from: Term,
    /// It is evaluated before each turn, so it must be cheap and have no effect.
    below: Term,
    item: Typed,
}

impl<'a> Elaborator<'a> {
    /// A [`Loop`] whose state is `()`.
    pub(super) fn while_loop(
        &mut self,
        condition: &'a Expr,
        body: &'a Expr,
        scope: &Scope,
    ) -> Typed {
        let is_endless = matches!(*condition.unwrapped().kind, ExprKind::Bool(true));
        let condition = self.condition(condition, scope);
        let LoopBody { term, end, has_return } = self.loop_body(body, scope.clone());
        let only_returns = is_endless && has_return && end.is_none();
        self.repeat(Loop {
            state: kernel::Pattern::Tuple(vec![]),
            first: Term::unit(),
            condition: (!only_returns).then_some(condition),
            body: vec![Binding::discard(term)],
            next: Term::unit(),
            end,
        })
    }

    /// A [`Loop`] whose state is a position in the sequence.
    pub(super) fn for_loop(
        &mut self,
        pattern: &Pattern,
        sequence: &'a Sequence,
        body: &'a Expr,
        scope: &Scope,
    ) -> Typed {
        let pattern = self.irrefutable(pattern, scope);
        let position = self.fresh("position");
        let mut before = Vec::new();
        let Counted { from, below, item } = match sequence {
            Sequence::Range(from, below) => Counted {
                from: self.range_end("from", from, scope, &mut before),
                below: self.range_end("below", below, scope, &mut before),
                item: Typed::new(Term::var(position), Type::INT),
            },
            Sequence::Collection(collection) => {
                let shape = self.shape(&pattern, Type::HOLE);
                let hint = self.types.list(shape);
                let value = self.expr(collection, Expectation::Hint(hint), scope);
                let ty = value.ty;
                self.counted(value, position, &mut before).unwrap_or_else(|| Counted {
                    from: int(0),
                    below: int(0),
                    item: self.refuse(collection.span, &[ty], ItemProblem::NoItems(ty)),
                })
            }
        };

        let mut inside = Vec::new();
        let names = self.destructure(&pattern, item, &mut inside);
        let body = self.loop_body(body, scope.with(&names));
        inside.push(Binding::discard(body.term));

        let goes_on = Term::compare(Primitive::Less, Type::INT, Term::var(position), below);
        let whole = self.repeat(Loop {
            state: kernel::Pattern::var(position, Type::INT),
            first: from,
            condition: Some(goes_on),
            body: inside,
            // The position is below some `Int`, so this cannot overflow.
            next: Term::primitive(Primitive::IntAdd, &[], vec![Term::var(position), int(1)]),
            end: body.end,
        });
        whole.after(before)
    }

    /// One end of a range, which is evaluated once, `before` the loop.
    fn range_end(
        &mut self,
        name: &str,
        end: &'a Expr,
        scope: &Scope,
        before: &mut Vec<Binding>,
    ) -> Term {
        let value = self.expr(end, Expectation::Type(Type::INT, Reason::Range), scope);
        Term::var(self.bind(name, Typed::new(value.term, Type::INT), before))
    }

    /// The items of `collection`, if it has any. An array's are read as the loop comes to them.
    fn counted(
        &mut self,
        collection: Typed,
        position: Var,
        before: &mut Vec<Binding>,
    ) -> Option<Counted> {
        let collection = self.listed(collection);
        let (item, length, read) = match self.types.list_item(collection.ty) {
            Some(item) => (item, Primitive::ListLength, Primitive::ListAt),
            None => (self.array_item(collection.ty)?, Primitive::ArrayLength, Primitive::ArrayGet),
        };
        let items = Term::var(self.bind("items", collection, before));
        let current = Term::primitive(read, &[item], vec![items.clone(), Term::var(position)]);
        Some(Counted {
            from: int(0),
            below: Term::primitive(length, &[item], vec![items]),
            item: Typed::new(current, item),
        })
    }

    /// The list of a string's characters or of a map's entries. Any other value stays as it is.
    fn listed(&mut self, value: Typed) -> Typed {
        let form = self.types.form(value.ty);
        if form.head() == Some(Head::String) {
            let chars = Term::primitive(Primitive::StringChars, &[], vec![value.term]);
            return Typed::new(chars, self.types.list(Type::CHAR));
        }
        let Some(key_and_value) = form.args(Head::Map) else { return value };
        let entries = Term::primitive(Primitive::MapEntries, &key_and_value, vec![value.term]);
        let entry = self.types.tuple(&key_and_value);
        Typed::new(entries, self.types.list(entry))
    }

    fn repeat(&mut self, Loop { state, first, condition, body, next, end }: Loop) -> Typed {
        let again = self.fresh("again");
        let param = state.ty(self.types);
        let result = if condition.is_some() { Type::UNIT } else { Type::NEVER };
        let ty = self.types.arrow(param, result, None);

        let mut step = Term::block(body, Term::var(again).apply(next));
        if let Some(condition) = condition {
            step = condition.branch(step, Term::unit(), result);
        }
        let lambda = Lambda::new(vec![Clause::new(state, result, step)]);
        let letrec = Binding::functions(vec![(again, ty, lambda)]);
        let mut whole = Term::block(vec![letrec], Term::var(again).apply(first));
        if let Some(end) = end {
            whole = Term::new(TermKind::Label(end, result, whole));
        }
        Typed::new(whole, result)
    }
}

fn int(n: i64) -> Term {
    Term::literal(Literal::Int(n))
}
