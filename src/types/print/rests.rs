//! Rests as text. That of an open type has no spelling in the source, so outside the kernel's terms
//! whatever has one is called by the name of that type.

use super::{Level, Printer};
use crate::source::Name;
use crate::types::{Connective, ExtentId, Head, Node, Type, TypeVar, Types};

impl Printer<'_> {
    pub(super) fn variable(&mut self, var: TypeVar) {
        self.word(&self.types.var_name(var));
        if self.shows_rests && self.types.extent_of(var).is_some() {
            self.document.text("'rest");
        }
    }

    /// `whole`, less the constructors or the labels of `extent`.
    pub(super) fn remainder(&mut self, extent: ExtentId, whole: Type) {
        let parts = self.types.extent(extent).parts.clone();
        let keys: Vec<Head> = parts.iter().map(|&part| self.types.part(part).key).collect();
        self.ty(whole, Level::Atom);
        self.document.text(" - ");
        self.constructors(&keys);
    }

    /// A union that has these constructors.
    pub(super) fn constructors(&mut self, heads: &[Head]) {
        if heads.is_empty() {
            return self.word("Never");
        }
        let bar = |printer: &mut Self| printer.document.text(" | ");
        self.separated(heads, bar, |printer, &head| {
            let args = match head {
                Head::Tag(_) => vec![Type::UNIT],
                Head::Map => vec![Type::TOP; 2],
                Head::List | Head::Array | Head::Cell | Head::Descriptor => vec![Type::TOP],
                _ => vec![Type::TOP; head.arity()],
            };
            let example = printer.types.positive(head, &args);
            printer.ty(example, Level::And);
        });
    }

    /// Prints `ty` by the name of an open type, if it is or has the rest of one, and says whether it
    /// did. A union that has the rest is within the open union, and a record differs from the open
    /// one only in what is added after the name.
    pub(super) fn with_open_rest(&mut self, ty: Type, around: Level) -> bool {
        let (connective, mut pieces) = match self.types.node(ty) {
            Node::Or(pieces) => (Some(Connective::Or), pieces.to_vec()),
            Node::And(pieces) => (Some(Connective::And), pieces.to_vec()),
            _ => (None, vec![ty]),
        };
        let Some((position, extent)) = self.find_rest(&pieces, connective) else { return false };
        let open = self.types.open_type(self.types.extent(extent).open);
        let name = open.name;
        if open.connective == Connective::Or || pieces.len() == 1 {
            self.word(&name);
            return true;
        }

        pieces.remove(position);
        let absent = self.take_known_members(extent, &mut pieces);
        let is_plain = absent.is_empty() && pieces.is_empty();
        self.at_level(if is_plain { Level::Atom } else { Level::Arrow }, around, |printer| {
            printer.word(&name);
            if !pieces.is_empty() {
                printer.document.text(" with ");
                printer.intersection(&pieces, Level::Atom);
            }
            for label in absent {
                printer.word(&format!(" without {label}"));
            }
        });
        true
    }

    /// The position and the extent of a rest among `pieces`, of an open type of that `connective`.
    fn find_rest(
        &self,
        pieces: &[Type],
        connective: Option<Connective>,
    ) -> Option<(usize, ExtentId)> {
        pieces.iter().enumerate().find_map(|(position, &piece)| {
            let extent = match *self.types.node(piece) {
                Node::Var(var) => self.types.extent_of(var)?,
                _ => self.types.as_remainder(piece)?.0,
            };
            let own = self.types.open_type(self.types.extent(extent).open).connective;
            connective.is_none_or(|connective| connective == own).then_some((position, extent))
        })
    }

    /// Takes out of `pieces` the members that are as `extent` has them, and gives the labels of
    /// those that are not there at all.
    fn take_known_members(&mut self, extent: ExtentId, pieces: &mut Vec<Type>) -> Vec<Name> {
        let mut absent = Vec::new();
        for &part in self.types.extent(extent).parts.clone().iter() {
            let part = self.types.part(part);
            let Head::Tag(label) = part.key else { continue };
            let has_label =
                |types: &mut Types, piece| types.key_of(Connective::And, piece) == Some(part.key);
            if !pieces.iter().any(|&piece| has_label(self.types, piece)) {
                absent.push(label);
            }
            // The part is over placeholders, so it is the same only as it reads.
            let known = self.types.text(part.ty);
            pieces
                .retain(|&piece| !has_label(self.types, piece) || self.types.text(piece) != known);
        }
        absent
    }
}
