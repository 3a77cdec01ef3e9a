//! Written types, and the checks that the surface puts on them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Elaborator;
use super::aliases::Postponed;
use super::problem::{FormProblem, OpenProblem, TypeProblem};
use super::scope::{Alias, Scope, TypeMeaning, TypeParam};
use crate::source::{Name, Span};
use crate::stack::deeper;
use crate::syntax::tree::{self, Bound, Ident, TypeExpr, TypeKind};
use crate::types::{Node, Origin, Type, TypeVar};

/// Whether the relations may be used. They may not while a cycle of aliases is being sketched.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pass {
    Sketch,
    Check,
}

/// What a type parameter asks of its argument.
#[derive(Clone, Copy, Default)]
pub struct ParamBounds {
    /// The `T` of `A * T`, with which the argument must merge.
    pub constraint: Option<Type>,
    /// The constructors of the `T` of `R - T`, which the argument must lack.
    pub exclusion: Option<Type>,
    pub is_data: bool,
}

impl Elaborator<'_> {
    pub(super) fn ty(&mut self, written: &TypeExpr, scope: &Scope) -> Type {
        self.type_in(Pass::Check, written, scope)
    }

    pub(super) fn type_in(&mut self, pass: Pass, written: &TypeExpr, scope: &Scope) -> Type {
        if self.is_out_of_fuel(written.span) {
            return Type::UNKNOWN;
        }
        deeper(|| match &*written.kind {
            TypeKind::Broken => Type::UNKNOWN,
            TypeKind::Named { module, name, args } => {
                let args = self.types_in(pass, args, scope);
                let Some(meaning) = self.type_named(*module, *name, scope) else {
                    return Type::UNKNOWN;
                };
                let whole = Ident { span: written.span, ..*name };
                let ty = self.applied(pass, &meaning, whole, args, scope);
                self.log.name(name.span, ty);
                ty
            }
            TypeKind::Tuple(items) => {
                let items = self.types_in(pass, items, scope);
                self.types.tuple(&items)
            }
            TypeKind::Tag(tag, items) => {
                let items = self.types_in(pass, items, scope);
                let payload = self.types.tuple(&items);
                self.types.tag(tag.name, payload)
            }
            TypeKind::Record(members) => self.record_type(pass, members, written.span, scope),
            TypeKind::Arrow(param, result) => {
                let param = self.type_in(pass, param, scope);
                let result = self.type_in(pass, result, scope);
                self.types.arrow(param, result, None)
            }
            TypeKind::Generic(params, body) => self.generic_type(pass, params, body, scope),
            TypeKind::And(parts) => {
                let parts = self.types_in(pass, parts, scope);
                if pass == Pass::Check && !self.may_intersect(&parts, written.span) {
                    return Type::UNKNOWN;
                }
                self.types.and(parts)
            }
            TypeKind::Or(parts) => {
                let parts = self.types_in(pass, parts, scope);
                match pass {
                    Pass::Sketch => self.types.or(parts),
                    Pass::Check => self.union(&parts, written.span),
                }
            }
        })
    }

    fn types_in(&mut self, pass: Pass, written: &[TypeExpr], scope: &Scope) -> Vec<Type> {
        written.iter().map(|item| self.type_in(pass, item, scope)).collect()
    }

    fn record_type(
        &mut self,
        pass: Pass,
        written: &[(Ident, TypeExpr)],
        span: Span,
        scope: &Scope,
    ) -> Type {
        let mut labels = FxHashSet::default();
        let mut members = Vec::new();
        for (label, member) in written {
            labels.insert(label.name);
            let member = self.type_in(pass, member, scope);
            self.log.defining_label(label.span, member, None);
            let origin = Origin { is_definition: false, ..Origin::definition(label.span) };
            members.push(self.types.member(label.name, member, Some(origin)));
        }
        // Only members with the same label can contradict each other.
        let has_repeated_label = labels.len() < members.len();
        if pass == Pass::Check && has_repeated_label {
            self.lint_intersection(&members, span);
        }
        self.types.and(members)
    }

    /// `name[args]`. The span of `name` covers the arguments too.
    fn applied(
        &mut self,
        pass: Pass,
        meaning: &TypeMeaning,
        name: Ident,
        args: Vec<Type>,
        scope: &Scope,
    ) -> Type {
        let arity = match meaning {
            TypeMeaning::Is(Type::UNKNOWN) => return Type::UNKNOWN,
            TypeMeaning::Is(_) | TypeMeaning::Open(_) | TypeMeaning::Unfinished => 0..=0,
            TypeMeaning::Collection(_, arity) => *arity..=*arity,
            TypeMeaning::Pool => 1..=1,
            TypeMeaning::Alias(alias) => {
                let last_required = alias.defaults.iter().rposition(Option::is_none);
                last_required.map_or(0, |last| last + 1)..=alias.params.len()
            }
        };
        let problem = match meaning {
            TypeMeaning::Unfinished => TypeProblem::CyclicParameter(name.name),
            _ if !arity.contains(&args.len()) => TypeProblem::ArgumentCount {
                name: name.name,
                least: *arity.start(),
                most: *arity.end(),
                given: args.len(),
            },
            TypeMeaning::Is(ty) => return *ty,
            TypeMeaning::Open(open) => return self.open_type(*open, scope),
            TypeMeaning::Collection(head, _) => return self.types.positive(*head, &args),
            TypeMeaning::Pool => return self.types.pool(args[0]),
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
        let captured: Vec<Type> =
            alias.captured.iter().map(|&var| self.captured_type(var, scope)).collect();
        // A default or a constraint may mention those, and the parameters before its own.
        let mut substitution: Vec<(TypeVar, Type)> =
            alias.captured.iter().copied().zip(captured.iter().copied()).collect();
        substitution.retain(|&(var, ty)| *self.types.node(ty) != Node::Var(var));
        for (position, param) in alias.params.iter().enumerate() {
            if position == args.len() {
                let default = alias.defaults[position].unwrap_or(Type::UNKNOWN);
                args.push(self.types.substitute(default, &substitution));
            }
            let argument = args[position];
            if pass == Pass::Check
                && !self.meets_bounds(param, argument, &substitution, span, scope)
            {
                return Type::UNKNOWN;
            }
            substitution.push((param.var, argument));
        }
        if pass == Pass::Check {
            for parts in &alias.intersections {
                let parts: Vec<Type> =
                    parts.iter().map(|&part| self.types.substitute(part, &substitution)).collect();
                if !self.may_intersect(&parts, span) {
                    return Type::UNKNOWN;
                }
            }
        }
        args.extend(captured);
        let ty = self.types.alias(alias.id, &args);
        let is_refused =
            pass == Pass::Check && alias.has_unchecked_union && !self.has_distinct_unions(ty, span);
        if alias.is_broken || is_refused { Type::UNKNOWN } else { ty }
    }

    /// Refuses an `instance` of an alias whose arguments overlap the alternatives beside them.
    fn has_distinct_unions(&mut self, instance: Type, span: Span) -> bool {
        let Some(union) = self.types.ill_formed_part(instance) else { return true };
        if let Some(postponed) = &mut self.postponed
            && self.types.free_vars(union).iter().any(|var| postponed.params.contains(var))
        {
            postponed.has_union = true;
            return true;
        }
        let alternatives = self.types.alternatives(union);
        let (a, b) = self.types.overlapping_pair(&alternatives).unwrap_or((union, union));
        self.refuse(span, &[instance], TypeProblem::OverlappingUnion(a, b));
        false
    }

    /// Refuses an `argument` that breaks the bounds of `param`, at the `earlier` arguments.
    fn meets_bounds(
        &mut self,
        param: &TypeParam,
        argument: Type,
        earlier: &[(TypeVar, Type)],
        span: Span,
        scope: &Scope,
    ) -> bool {
        let constraint = self.types.constraint(param.var).map(|declared| {
            let constraint = self.types.substitute(declared, earlier);
            self.types.erase_constraint(constraint)
        });
        if !self.meets_constraint(param.var, constraint, argument, span, scope) {
            return false;
        }
        let must_be_data = param.descriptor.is_some();
        !must_be_data || self.describe(argument, span, scope).is_some()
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
        let mut ty = self.type_in(pass, body, &scope);
        for param in params.iter().rev() {
            // `[K: Data]` takes the type, and then a value that describes it.
            if param.descriptor.is_some() {
                let descriptor = self.types.descriptor(param.ty);
                ty = self.types.arrow(descriptor, ty, None);
            }
            ty = self.types.forall(param.var, ty);
        }
        ty
    }

    /// For the parameters of a clause or a quantifier, which unlike an alias's have no defaults.
    pub(super) fn check_type_params(&mut self, params: &[tree::TypeParam]) {
        self.check_distinct(params.iter().map(|param| param.name));
        for default in params.iter().filter_map(|param| param.default.as_ref()) {
            self.report(default.span, FormProblem::DefaultOutsideAlias);
        }
    }

    pub(super) fn check_distinct(&mut self, names: impl IntoIterator<Item = Ident>) {
        let mut seen = FxHashMap::default();
        for name in names {
            if let Some(first) = seen.insert(name.name, name.span) {
                self.report(name.span, FormProblem::Repeated { name: name.name, first });
            }
        }
    }

    /// Declares a type parameter. One with no bound takes those that are `inherited`.
    pub(super) fn type_param(
        &mut self,
        pass: Pass,
        param: &tree::TypeParam,
        inherited: Option<ParamBounds>,
        scope: &mut Scope,
    ) -> TypeParam {
        // Declaring it copies the list of the variables in scope.
        self.types.spend(scope.type_vars.len() / 8);
        let bounds = match &param.bound {
            Bound::None => inherited.unwrap_or_default(),
            Bound::Mergeable(_) if pass == Pass::Sketch => {
                ParamBounds { constraint: Some(Type::TOP), ..ParamBounds::default() }
            }
            Bound::Mergeable(written) => {
                let constraint = self.ty(written, scope);
                self.lint_constraint(param.name.name, constraint, written.span);
                ParamBounds { constraint: Some(constraint), ..ParamBounds::default() }
            }
            Bound::Rest(_) if pass == Pass::Sketch => ParamBounds::default(),
            Bound::Rest(written) => {
                let exclusion = self.exclusion(written, scope);
                ParamBounds { exclusion, ..ParamBounds::default() }
            }
            Bound::Data => ParamBounds { is_data: true, ..ParamBounds::default() },
        };
        let mut declared = TypeParam {
            declaration: Some(self.declaration(param.name)),
            ..self.unnamed_param(param.name.name, bounds)
        };
        // With an error in its bound, no union that it is in can be judged.
        if pass == Pass::Check
            && matches!(param.bound, Bound::Rest(_))
            && bounds.exclusion.is_none()
        {
            declared.ty = Type::UNKNOWN;
        }
        scope.declare_param(declared);
        declared
    }

    /// The constructors of the `T` in `R - T`, as the type of the values that lack them.
    fn exclusion(&mut self, written: &TypeExpr, scope: &Scope) -> Option<Type> {
        let ty = self.ty(written, scope);
        match self.types.constructors(ty) {
            Ok(heads) => Some(self.types.except(heads)),
            Err(alternative) => {
                self.refuse(written.span, &[ty], OpenProblem::NoConstructor(alternative));
                None
            }
        }
    }

    /// A type parameter that no declaration in the source stands for.
    pub(super) fn unnamed_param(&mut self, name: Name, bounds: ParamBounds) -> TypeParam {
        let var = match bounds.exclusion {
            Some(except) => self.types.fresh_rest(name, except),
            None => self.types.fresh_var(name, bounds.constraint),
        };
        let descriptor = bounds.is_data.then(|| self.fresh(format!("data_{name}").as_str()));
        TypeParam { declaration: None, var, ty: self.types.var(var), descriptor }
    }

    /// Refuses an intersection that no value can have.
    fn may_intersect(&mut self, parts: &[Type], span: Span) -> bool {
        // Inside an alias, arguments may yet make it empty.
        if let Some(Postponed { intersections: recorded, .. }) = &mut self.postponed
            && parts.iter().any(|&part| !self.types.free_vars(part).is_empty())
            && !recorded.iter().any(|known| known == parts)
        {
            recorded.push(parts.to_vec());
        }
        let mut positive: Vec<Type> = Vec::new();
        for &part in parts {
            let form = self.types.form(part);
            let has_no_constructor = form.is_single && form.positives.is_empty();
            if has_no_constructor || self.types.is_never(part) {
                continue;
            }
            let rival = positive.iter().find(|&&other| self.types.distinguishable(other, part));
            if let Some(&other) = rival {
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
        match self.types.union(parts) {
            Ok(union) => union,
            Err(_) if let Some(union) = self.union_with_parameter(parts) => union,
            Err((a, b)) => self.refuse(span, &[a, b], TypeProblem::OverlappingUnion(a, b)).ty,
        }
    }

    /// In an alias, one plain parameter may stand beside constructors, as `R` does in
    /// `type Value[R] = #nil | R`. Whether it overlaps them is for each use to tell.
    fn union_with_parameter(&mut self, parts: &[Type]) -> Option<Type> {
        let whole = self.types.or(parts.iter().copied());
        let alternatives = self.types.alternatives(whole);
        let (others, headless): (Vec<Type>, Vec<Type>) =
            alternatives.iter().partition(|&&one| self.types.form(one).head().is_some());
        let [parameter] = headless[..] else { return None };
        let &Node::Var(var) = self.types.node(parameter) else { return None };
        let is_plain = self.types.constraint(var).is_none() && self.types.exclusion(var).is_none();
        let others = self.types.union(&others).ok()?;
        let postponed =
            self.postponed.as_mut().filter(|it| is_plain && it.params.contains(&var))?;
        postponed.has_union = true;
        Some(self.types.or([others, parameter]))
    }
}
