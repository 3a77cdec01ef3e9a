//! Types and type parameters.

use chumsky::prelude::*;

use super::{Error, Grammar, Rule, bracketed, symbol};
use crate::syntax::complaints::Misuse;
use crate::syntax::tree::{Bound, TypeExpr, TypeKind, TypeParam};

impl<'t> Grammar<'t> {
    pub(super) fn type_expr(self) -> Rule<'t, TypeExpr> {
        recursive(|ty| {
            let ty: Rule<'t, TypeExpr> = ty.boxed();
            let tuple = bracketed("(", ty.clone(), ")");
            let named = (self.name().then_ignore(symbol(".")).or_not())
                .then(self.type_name())
                .then(bracketed("[", ty.clone(), "]").or_not())
                .map(|((module, name), args)| TypeKind::Named {
                    module,
                    name,
                    args: args.unwrap_or_default(),
                });
            let member = self.label().then_ignore(symbol(":")).then(ty.clone());
            let atom = self.node(choice((
                named,
                self.tag()
                    .then(tuple.clone().or_not())
                    .map(|(tag, items)| TypeKind::Tag(tag, items.unwrap_or_default())),
                tuple.map(TypeKind::Tuple),
                self.braced(member.boxed())
                    .map(|members| members.map_or(TypeKind::Broken, TypeKind::Record)),
            )));
            let and = self.chain(atom.labelled("a type").boxed(), "&", TypeKind::And);
            // Unlike `map_with`, `validate` runs even though its output is ignored.
            let leading_bar = symbol("|").validate(move |(), extra, _| {
                let span = self.here(extra);
                extra.state().push(span);
            });
            let or = leading_bar.or_not().ignore_then(self.chain(and, "|", TypeKind::Or));
            let arrow = or.then(symbol("->").ignore_then(ty.clone()).or_not()).map_with(
                move |pair, extra| match pair {
                    (param, Some(result)) => {
                        TypeExpr::new(TypeKind::Arrow(param, result), self.here(extra))
                    }
                    (only, None) => only,
                },
            );
            let generic = self.type_params(ty.clone()).then_ignore(symbol("->")).then(ty);
            self.node(generic.map(|(params, body)| TypeKind::Generic(params, body)))
                .or(arrow)
                .labelled("a type")
        })
        .boxed()
    }

    pub(super) fn type_params(self, ty: Rule<'t, TypeExpr>) -> Rule<'t, Vec<TypeParam>> {
        let data = self.type_name().labelled("Data").validate(|bound, extra, emitter| {
            if bound.name != "Data" {
                emitter.emit(Error::custom(extra.span(), Misuse::UnknownBound));
            }
            Bound::Data
        });
        let bound = choice((
            symbol("*").ignore_then(ty.clone()).map(Bound::Mergeable),
            symbol("-").ignore_then(ty.clone()).map(Bound::Rest),
            symbol(":").ignore_then(data),
        ));
        let param =
            self.type_name().then(bound.or_not()).then(symbol("=").ignore_then(ty).or_not());
        let param = param.map(|((name, bound), default)| TypeParam {
            name,
            bound: bound.unwrap_or(Bound::None),
            default,
        });
        bracketed("[", param.boxed(), "]")
    }
}
