//! What is special about calls in and into the standard library.

use super::problem::{NameProblem, Reason};
use super::scope::{Meaning, Scope};
use super::{Elaborator, Expectation, Typed};
use crate::kernel::{Primitive, Term, TermKind};
use crate::syntax::tree::{Expr, ExprKind};
use crate::types::{Arrow, Head, Type};

impl<'a> Elaborator<'a> {
    /// Whether `function` is one of the library's that has no function or record among its
    /// parameters' types.
    pub(super) fn is_leaf(&mut self, function: &Typed) -> bool {
        let mut head = &function.term;
        while let TermKind::TypeApply(inner, _) | TermKind::Apply(inner, _, None) = head.kind() {
            head = inner;
        }
        let Some(&ty) =
            (if let TermKind::Var(var) = head.kind() { self.library.get(var) } else { None })
        else {
            return false;
        };
        let clauses: Vec<Arrow> = self
            .schemes(ty)
            .iter()
            .flat_map(|scheme| self.types.form(scheme.body).arrows.clone())
            .collect();
        let mut params: Vec<Type> = clauses.iter().map(|clause| clause.param).collect();
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(param) = params.pop() {
            for &alternative in
                self.types.alternatives(param).iter().filter(|&&one| seen.insert(one))
            {
                let form = self.types.form(alternative);
                if !form.arrows.is_empty() || !form.foralls.is_empty() {
                    return false;
                }
                params.extend(form.positives.iter().flat_map(|(_, args)| args.iter()));
            }
        }
        true
    }

    /// `primitive.name[Types](args)`, in the standard library. Descriptors are supplied here.
    pub(super) fn primitive_call(
        &mut self,
        callee: &'a Expr,
        args: &[&'a Expr],
        scope: &Scope,
    ) -> Option<Typed> {
        let (head, written) = if let ExprKind::Instantiate(head, written) = &*callee.kind {
            (head, &written[..])
        } else {
            (callee, &[][..])
        };
        let ExprKind::Project(holder, label) = &*head.kind else { return None };
        let ExprKind::Name(name) = &*holder.kind else { return None };
        let Meaning::Primitives = scope.values.get(name)?.meaning else { return None };

        let type_args: Vec<Type> = written.iter().flatten().map(|ty| self.ty(ty, scope)).collect();
        let primitive = Primitive::named(&label.name);
        let Some((primitive, (params, result))) =
            primitive.and_then(|known| Some((known, known.signature(&type_args, self.types)?)))
        else {
            return Some(self.refuse(
                label.span,
                &[],
                NameProblem::UnknownValue(label.name, Scope::default()),
            ));
        };
        let mut args = args.iter();
        let terms = params.into_iter().filter_map(|param| {
            match self.types.form(param).args(Head::Descriptor) {
                Some(described) => self.describe(described[0], callee.span, scope),
                None => Some(
                    self.expr(args.next()?, Expectation::Type(param, Reason::Unstated), scope).term,
                ),
            }
        });
        let terms = terms.collect();
        Some(Typed::new(Term::primitive(primitive, &type_args, terms), result))
    }
}
