//! The result types that an author left out, read from the type of the whole declaration.
//!
//! Invariant: a type that does not have the shape of the written frames gives nothing, rather than
//! a guess.

use crate::syntax::tree::{Clause, Frame, Trait};
use crate::types::{Node, Type, Types};

/// The share that each of the `count` clauses of a name has in its type.
pub fn shares(ty: Type, count: usize, types: &Types) -> Vec<Option<Type>> {
    match types.node(ty) {
        _ if count == 1 => vec![Some(ty)],
        Node::And(parts) if parts.len() == count => parts.iter().copied().map(Some).collect(),
        _ => vec![None; count],
    }
}

/// What is left of `ty` after `frames`.
pub fn result(ty: Type, frames: &[Frame], types: &Types) -> Option<Type> {
    frames.iter().try_fold(ty, |ty, frame| match (frame, types.node(ty)) {
        (Frame::Types(params), _) => params.iter().try_fold(ty, |ty, _| match *types.node(ty) {
            Node::Forall(var, body) => Some(types.after_descriptor(var, body).unwrap_or(body)),
            _ => None,
        }),
        (Frame::Label(_) | Frame::Value(_), Node::Arrow(arrow)) => Some(arrow.result),
        (Frame::Label(_) | Frame::Value(_), _) => None,
    })
}

/// The result of `member` in the trait `owner`, whose type is `ty`.
pub fn member_result(ty: Type, owner: &Trait, member: &Clause, types: &mut Types) -> Option<Type> {
    let parts = types.as_trait(result(ty, &owner.frames, types)?)?;
    let provided = types.form(parts.first()?.result);
    let own = provided
        .arrows
        .iter()
        .find(|arrow| arrow.origin.is_some_and(|origin| origin.span == member.head_span))?;
    result(own.result, member.frames.get(1..)?, types)
}
