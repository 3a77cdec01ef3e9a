//! Exits that the elaborator never makes, and that the checker must refuse all the same.

use super::{Assumptions, Binding, Clause, Pattern, Term, TermKind, Var, synthesize};
use crate::source::{Sources, Span};
use crate::types::{Type, Types};

fn var(id: u32) -> Var {
    Var { id, name: "x".into() }
}

fn label(id: u32, body: Term) -> Term {
    Term::new(TermKind::Label(var(id), Type::TOP, body))
}

fn exit(id: u32, value: Term) -> Term {
    Term::new(TermKind::Exit(var(id), value))
}

/// The rule that refuses `term`, if any.
fn refusal(term: &Term, types: &mut Types) -> Option<&'static str> {
    synthesize(term, &mut Assumptions::default(), vec![], types).err().map(|refusal| refusal.rule)
}

#[test]
fn an_exit_leaves_a_join_but_no_closure() {
    let types = &mut Types::default();
    let ty = types.arrow(Type::UNIT, Type::TOP, None);
    let with_function = |rest: Term| {
        let clause = Clause::new(Pattern::Tuple(vec![]), Type::TOP, exit(0, Term::unit()));
        let function = Binding::Let(Pattern::var(var(1), ty), Term::lambda(vec![clause]));
        label(0, Term::block(vec![function], rest))
    };
    let call = Term::var(var(1)).apply(Term::unit());
    let inner_call = Term::new(TermKind::Tag("a".into(), call.clone()));
    assert_eq!(refusal(&with_function(call), types), None);
    assert_eq!(refusal(&with_function(inner_call), types), Some("T-Label"));
    assert_eq!(refusal(&with_function(Term::var(var(1))), types), Some("T-Label"));
}

#[test]
fn an_exit_leaves_no_knot() {
    let span = Span::new(Sources::default().add(String::new(), "", false), 0, 0);
    let knot = Term::new(TermKind::Knot(var(1), Type::TOP, exit(0, Term::unit()), span));
    assert_eq!(refusal(&label(0, knot), &mut Types::default()), Some("T-Exit"));
}

#[test]
fn the_value_of_an_exit_goes_to_no_label_that_has_been_left() {
    let types = &mut Types::default();
    let nested = |first, second| label(0, label(1, exit(first, exit(second, Term::unit()))));
    assert_eq!(refusal(&nested(1, 0), types), None);
    assert_eq!(refusal(&nested(0, 1), types), Some("T-Exit"));
}

#[test]
fn a_label_is_no_value() {
    assert_eq!(refusal(&label(0, Term::var(var(0))), &mut Types::default()), Some("T-Var"));
}
