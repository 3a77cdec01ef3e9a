//! Patterns as parameters: their types, and the kernel patterns that they come to.

use std::rc::Rc;

use super::patterns::{Part, Pat, PatKind, Plain, as_plain, constructor};
use super::problem::TypeProblem;
use super::scope::Variable;
use super::{Elaborator, Typed};
use crate::kernel::{Binding, Pattern, Term};
use crate::stack::deeper;
use crate::types::{Head, Type};

impl Elaborator<'_> {
    /// The kernel pattern of a parameter. What the kernel cannot match is a variable, which
    /// `bindings` take apart.
    pub(super) fn parameter(
        &mut self,
        pattern: &Rc<Pat>,
        hint: Option<Type>,
        names: &mut Vec<Variable>,
        bindings: &mut Vec<Binding>,
    ) -> Pattern {
        if let Some((head, items)) = constructor(pattern) {
            let hints = self.hints_inside(hint, head, items.len());
            let mut parameters = Vec::new();
            for (item, hint) in items.iter().zip(hints) {
                parameters.push(deeper(|| self.parameter(item, hint, names, bindings)));
            }
            let tuple = Pattern::tuple(parameters);
            return match head {
                Head::Tag(name) => Pattern::Tag(name, Box::new(tuple)),
                _ => tuple,
            };
        }
        let ty = self.parameter_type(pattern, hint);
        match as_plain(pattern) {
            Some(Plain::Wildcard) => Pattern::Var(None, ty),
            Some(Plain::Name(name)) => {
                let var = self.fresh(name.name);
                names.push(self.variable(name, var, ty));
                Pattern::var(var, ty)
            }
            None => {
                let var = self.fresh("argument");
                let argument = Typed::new(Term::var(var), ty);
                names.extend(self.destructure(pattern, argument, bindings));
                Pattern::var(var, ty)
            }
        }
    }

    /// The type that `pattern` spells out, with `hint` for what it leaves open.
    fn parameter_type(&mut self, pattern: &Pat, hint: Option<Type>) -> Type {
        // A hint with a hole cannot be the type, but its parts may still serve further in.
        let known = hint.filter(|&ty| !self.types.has_hole(ty));
        let inside = |this: &mut Self, inner: &Pat, hint: Option<Type>| {
            deeper(|| this.parameter_type(inner, hint))
        };
        if let Some((head, items)) = constructor(pattern) {
            let hints = self.hints_inside(hint, head, items.len());
            let items: Vec<Type> =
                items.iter().zip(hints).map(|(item, hint)| inside(self, item, hint)).collect();
            return self.types.positive(head, &items);
        }
        match (&pattern.kind, known) {
            (PatKind::Typed(_, ty, _), _) => *ty,
            (PatKind::Bind(name, inner), None) if matches!(inner.kind, PatKind::Any) => {
                self.refuse(name.span, &[], TypeProblem::UntypedParameter(name.name)).ty
            }
            (PatKind::Bind(_, inner), _) => inside(self, inner, hint),
            (PatKind::Or(sides), _) => {
                let sides: Vec<Type> = sides.iter().map(|side| inside(self, side, hint)).collect();
                self.types.or(sides)
            }
            (_, Some(known)) => known,
            (PatKind::All(fields), None) => {
                let members: Vec<Type> =
                    fields.iter().map(|field| inside(self, field, hint)).collect();
                self.types.and(members)
            }
            (PatKind::Part(Part::Member(label), inner), None) => {
                let hint = hint.and_then(|ty| self.types.project(ty, *label));
                let member = inside(self, inner, hint);
                self.types.member(*label, member, None)
            }
            _ => Type::TOP,
        }
    }

    /// What `hint` says of each argument of the constructor `head`.
    fn hints_inside(&mut self, hint: Option<Type>, head: Head, arity: usize) -> Vec<Option<Type>> {
        let Some(hint) = hint else { return vec![None; arity] };
        let rows = self.arguments_of(hint, head, arity);
        let mut hints = Vec::new();
        for position in 0..arity {
            if rows.is_empty() {
                hints.push(self.types.is_never(hint).then_some(Type::NEVER));
            } else {
                let column: Vec<Type> = rows.iter().map(|row| row[position]).collect();
                hints.push(self.types.join(&column));
            }
        }
        hints
    }
}
