//! A generic value where a plain function is expected.

use crate::elaborate::overloads::Overloads;
use crate::elaborate::scope::Scope;
use crate::elaborate::{Elaborator, Typed};
use crate::source::Span;
use crate::types::{Arrow, Type};

impl Elaborator<'_> {
    /// Infers the type arguments of a generic value that meets a plain function type.
    pub(in crate::elaborate) fn specialize(
        &mut self,
        value: Typed,
        expected: Type,
        span: Span,
        scope: &Scope,
    ) -> Typed {
        let form = self.types.form(expected);
        if self.types.form(value.ty).foralls.is_empty()
            || form.arrows.is_empty()
            || !form.foralls.is_empty()
            || self.types.as_trait(expected).is_some()
        {
            return value;
        }
        let schemes = self.schemes(value.ty);
        let overloads = Overloads { function: &value, schemes: &schemes, given: &[], span, scope };
        for scheme in &schemes {
            let mut solver = scheme.solver(&[]);
            solver.constrain(scheme.body, expected, self.types);
            let solutions = solver.solve(self.types);
            let shared = self.solved(scheme, &solutions);
            let fits = self.types.subtype(shared, expected);
            // Clauses may do better with type arguments of their own. If the shared ones fit, finer
            // results matter only where the expected type leaves them open.
            let shares_type_args =
                !scheme.vars.is_empty() && self.types.form(scheme.body).arrows.len() > 1;
            let alone = Overloads { schemes: std::slice::from_ref(scheme), ..overloads };
            if shares_type_args
                && (!fits || self.types.has_hole(expected))
                && let Some(own) = self.adapted(alone, expected)
                && (!fits || self.has_finer_results(own.ty, shared, &form.arrows))
                && self.types.refine()
            {
                return own;
            }
            if fits {
                return self.instantiate_all(value, scheme, &solutions, span, scope);
            }
        }
        let adapted = if schemes.len() > 1 { self.adapted(overloads, expected) } else { None };
        adapted.unwrap_or(value)
    }

    /// An adapter that has the type `expected`.
    fn adapted(&mut self, overloads: Overloads, expected: Type) -> Option<Typed> {
        let form = self.types.form(expected);
        self.adapter(overloads, &form.arrows)
            .filter(|adapter| self.types.subtype(adapter.ty, expected))
    }

    /// Whether the function `own` has finer results than `shared`, at the `expected` parameters.
    fn has_finer_results(&mut self, own: Type, shared: Type, expected: &[Arrow]) -> bool {
        let [own, shared] = [own, shared].map(|function| {
            let results = expected
                .iter()
                .map(|arrow| self.types.dispatch(function, arrow.param).unwrap_or(Type::TOP));
            let results: Vec<Type> = results.collect();
            self.types.tuple(&results)
        });
        self.is_finer(own, shared)
    }
}
