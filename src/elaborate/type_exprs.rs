//! Written types, and the checks that the surface puts on them.

use super::Elaborator;
use super::problem::{FormProblem, TypeProblem};
use super::scope::{Alias, Scope, TypeMeaning, TypeParam};
use crate::source::Span;
use crate::stack::deeper;
use crate::syntax::tree::{self, Bound, Ident, TypeExpr, TypeKind};
use crate::types::{Origin, Type, TypeVar};

/// Whether the relations may be used. They may not while a cycle of aliases is being sketched.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pass {
    Sketch,
    Check,
}

impl Elaborator<'_> {
    pub(super) fn ty(&mut self, written: &TypeExpr, scope: &Scope) -> Type {
        self.type_in(Pass::Check, written, scope)
    }

    pub(super) fn type_in(&mut self, pass: Pass, written: &TypeExpr, scope: &Scope) -> Type {
        if self.is_out_of_fuel(written.span) {
            return Type::UNKNOWN;
        }
        let all = |this: &mut Self, items: &[TypeExpr]| -> Vec<Type> {
            items.iter().map(|item| this.type_in(pass, item, scope)).collect()
        };
        deeper(|| match &*written.kind {
            TypeKind::Broken => Type::UNKNOWN,
            TypeKind::Named { module, name, args } => {
                let args = all(self, args);
                let Some(meaning) = self.type_named(*module, *name, scope) else {
                    return Type::UNKNOWN;
                };
                let whole = Ident { span: written.span, ..*name };
                let ty = self.applied(pass, &meaning, whole, args, scope);
                self.log.name(name.span, ty);
                ty
            }
            TypeKind::Tuple(items) => {
                let items = all(self, items);
                self.types.tuple(&items)
            }
            TypeKind::Tag(tag, items) => {
                let items = all(self, items);
                let payload = self.types.tuple(&items);
                self.types.tag(tag.name, payload)
            }
            TypeKind::Record(members) => {
                let mut labels = rustc_hash::FxHashSet::default();
                let has_repeated_label =
                    !members.iter().all(|(label, _)| labels.insert(label.name));
                let members = members.iter().map(|(label, member)| {
                    let member = self.type_in(pass, member, scope);
                    self.log.label(label.span, member, Some(label.span), None);
                    let origin = Origin { is_definition: false, ..Origin::definition(label.span) };
                    self.types.member(label.name, member, Some(origin))
                });
                let members: Vec<Type> = members.collect();
                if pass == Pass::Check && has_repeated_label {
                    self.lint_intersection(&members, written.span);
                }
                self.types.and(members)
            }
            TypeKind::Arrow(param, result) => {
                let (param, result) =
                    (self.type_in(pass, param, scope), self.type_in(pass, result, scope));
                self.types.arrow(param, result, None)
            }
            TypeKind::Generic(params, body) => self.generic_type(pass, params, body, scope),
            TypeKind::And(parts) => {
                let parts = all(self, parts);
                match pass == Pass::Sketch || self.may_intersect(&parts, written.span) {
                    true => self.types.and(parts),
                    false => Type::UNKNOWN,
                }
            }
            TypeKind::Or(parts) => match (all(self, parts), pass) {
                (parts, Pass::Sketch) => self.types.or(parts),
                (parts, Pass::Check) => self.union(&parts, written.span),
            },
        })
    }

    fn applied(
        &mut self,
        pass: Pass,
        meaning: &TypeMeaning,
        name: Ident,
        args: Vec<Type>,
        scope: &Scope,
    ) -> Type {
        let (least, most) = match meaning {
            TypeMeaning::Is(Type::UNKNOWN) => return Type::UNKNOWN,
            TypeMeaning::Is(_) | TypeMeaning::Unfinished => (0, 0),
            TypeMeaning::Collection(_, arity) => (*arity, *arity),
            TypeMeaning::Alias(alias) => (
                alias.defaults.iter().rposition(Option::is_none).map_or(0, |last| last + 1),
                alias.params.len(),
            ),
        };
        let problem = match meaning {
            TypeMeaning::Unfinished => TypeProblem::CyclicParameter(name.name),
            _ if !(least..=most).contains(&args.len()) => {
                TypeProblem::ArgumentCount { name: name.name, least, most, given: args.len() }
            }
            TypeMeaning::Is(ty) => return *ty,
            TypeMeaning::Collection(head, _) => return self.types.positive(*head, &args),
            TypeMeaning::Alias(alias) => return self.alias_at(pass, alias, args, name.span, scope),
        };
        self.report(name.span, problem);
        Type::UNKNOWN
    }

    /// An alias at its arguments, where it is checked again.
    fn alias_at(
        &mut self,
        pass: Pass,
        alias: &Alias,
        mut args: Vec<Type>,
        span: Span,
        scope: &Scope,
    ) -> Type {
        let mut map: Vec<(TypeVar, Type)> = Vec::new();
        for (position, param) in alias.params.iter().enumerate() {
            if position == args.len() {
                args.push(
                    self.types.substitute(alias.defaults[position].unwrap_or(Type::UNKNOWN), &map),
                );
            }
            let argument = args[position];
            if pass == Pass::Check {
                let constraint =
                    self.types.constraint(param.var).map(|ty| self.types.substitute(ty, &map));
                let constraint = constraint.map(|ty| self.types.erase(ty));
                if !self.meets_constraint(param.var, constraint, argument, span, scope)
                    || (param.descriptor.is_some()
                        && self.describe(argument, span, scope).is_none())
                {
                    return Type::UNKNOWN;
                }
            }
            map.push((param.var, argument));
        }
        for parts in alias.intersections.iter().filter(|_| pass == Pass::Check) {
            let parts: Vec<Type> =
                parts.iter().map(|&part| self.types.substitute(part, &map)).collect();
            if !self.may_intersect(&parts, span) {
                return Type::UNKNOWN;
            }
        }
        args.extend(alias.captured.iter().map(|&var| self.types.var(var)));
        let ty = self.types.alias(alias.id, &args);
        if alias.is_broken { Type::UNKNOWN } else { ty }
    }

    fn generic_type(
        &mut self,
        pass: Pass,
        params: &[tree::TypeParam],
        body: &TypeExpr,
        scope: &Scope,
    ) -> Type {
        let mut scope = scope.clone();
        self.check_type_params(params);
        let params: Vec<TypeParam> =
            params.iter().map(|param| self.type_param(pass, param, None, &mut scope)).collect();
        let body = self.type_in(pass, body, &scope);
        params.iter().rev().fold(body, |mut body, param| {
            if param.descriptor.is_some() {
                let descriptor = self.types.descriptor(param.ty);
                body = self.types.arrow(descriptor, body, None);
            }
            self.types.forall(param.var, body)
        })
    }

    /// For the parameters of a clause or a quantifier, which unlike an alias's have no defaults.
    pub(super) fn check_type_params(&mut self, params: &[tree::TypeParam]) {
        self.check_distinct(params.iter().map(|param| param.name));
        for default in params.iter().filter_map(|param| param.default.as_ref()) {
            self.report(default.span, FormProblem::DefaultOutsideAlias);
        }
    }

    pub(super) fn check_distinct(&mut self, names: impl IntoIterator<Item = Ident>) {
        let mut seen = rustc_hash::FxHashMap::default();
        for name in names {
            if let Some(first) = seen.insert(name.name, name.span) {
                self.report(name.span, FormProblem::Repeated { name: name.name, first });
            }
        }
    }

    /// Declares a type parameter. One with no bound takes the constraint and `Data` bound that are
    /// `inherited`.
    pub(super) fn type_param(
        &mut self,
        pass: Pass,
        param: &tree::TypeParam,
        inherited: Option<(Option<Type>, bool)>,
        scope: &mut Scope,
    ) -> TypeParam {
        self.types.spend(scope.type_vars.len() / 8);
        let (constraint, is_data) = match &param.bound {
            Bound::None => inherited.unwrap_or((None, false)),
            Bound::Mergeable(_) if pass == Pass::Sketch => (Some(Type::TOP), false),
            Bound::Mergeable(written) => {
                let constraint = self.ty(written, scope);
                self.lint_constraint(param.name.name, constraint, written.span);
                (Some(constraint), false)
            }
            Bound::Data => (None, true),
        };
        let declared = TypeParam {
            declaration: Some(self.declaration(param.name)),
            ..self.unnamed_param(param.name.name, constraint, is_data)
        };
        scope.declare_param(declared);
        declared
    }

    pub(super) fn unnamed_param(
        &mut self,
        name: crate::source::Name,
        constraint: Option<Type>,
        is_data: bool,
    ) -> TypeParam {
        let var = self.types.fresh_var(name, constraint);
        let descriptor = is_data.then(|| self.fresh(format!("data_{name}").as_str()));
        TypeParam { declaration: None, var, ty: self.types.var(var), descriptor }
    }

    /// Refuses an intersection that no value can have.
    fn may_intersect(&mut self, parts: &[Type], span: Span) -> bool {
        if let Some(recorded) = &mut self.intersections
            && parts.iter().any(|&part| !self.types.free_vars(part).is_empty())
            && !recorded.iter().any(|known| known == parts)
        {
            recorded.push(parts.to_vec());
        }
        let mut positive: Vec<Type> = Vec::new();
        for &part in parts {
            let form = self.types.form(part);
            if (form.is_single && form.positives.is_empty()) || self.types.is_never(part) {
                continue;
            }
            if let Some(&other) =
                positive.iter().find(|&&other| self.types.distinguishable(other, part))
            {
                self.refuse(span, &[other, part], TypeProblem::EmptyIntersection(other, part));
                return false;
            }
            positive.push(part);
        }
        self.lint_intersection(parts, span);
        true
    }

    pub(super) fn union(&mut self, parts: &[Type], span: Span) -> Type {
        if parts.iter().any(|&part| self.types.has_unknown(part)) {
            return Type::UNKNOWN;
        }
        self.types.union(parts).unwrap_or_else(|(a, b)| {
            self.refuse(span, &[a, b], TypeProblem::OverlappingUnion(a, b)).ty
        })
    }
}
