//! The names in expressions, patterns and types.

use super::names::{DeclarationKind, Lookup, Referent, Role};
use super::{Group, Resolver};
use crate::source::Name;
use crate::stack::deeper;
use crate::syntax::tree::{
    Arm, Bound, Expr, ExprKind, Ident, Pattern, PatternKind, Sequence, TypeExpr, TypeKind,
    TypeParam,
};

/// The names that are written in a pattern.
pub struct PatternNames {
    pub variables: Group,
    /// Those that only some sides of a `p | q` bind, which do not come into scope.
    one_sided: Group,
}

impl Resolver<'_> {
    pub(super) fn exprs<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) {
        for expr in exprs {
            self.expr(expr);
        }
    }

    pub(super) fn expr(&mut self, expr: &Expr) {
        deeper(|| match &*expr.kind {
            ExprKind::Broken | ExprKind::Literal(_) | ExprKind::Bool(_) => {}
            ExprKind::Name(name) => {
                self.value(Ident { name: *name, span: expr.span });
            }
            ExprKind::Tag(tag, items) => {
                self.label(*tag, Role::Tag);
                self.exprs(items);
            }
            ExprKind::Interpolation(items) | ExprKind::Tuple(items) | ExprKind::List(items) => {
                self.exprs(items);
            }
            ExprKind::Record(fields) => {
                for field in fields {
                    self.label(field.label, Role::Member { head: field.label.span });
                    self.types(&field.ty);
                    self.expr(&field.value);
                }
            }
            ExprKind::Block(statements) => self.block(statements),
            ExprKind::Lambda(clauses) => {
                for clause in clauses {
                    self.clause(clause);
                }
            }
            ExprKind::Trait(written) => self.trait_body(written, expr.span),
            ExprKind::Ascribe(inner, ty) => {
                self.expr(inner);
                self.ty(ty);
            }
            ExprKind::Call(callee, args) => {
                self.expr(callee);
                self.exprs(args);
            }
            ExprKind::Instantiate(generic, args) => {
                self.expr(generic);
                self.types(args.iter().flatten());
            }
            ExprKind::Project(holder, label) => self.project(holder, *label),
            ExprKind::Jump(_, value) => self.exprs(value),
            ExprKind::Unary(_, inner) => self.expr(inner),
            ExprKind::Binary(_, _, a, b) | ExprKind::While(a, b) => self.exprs([a, b]),
            ExprKind::Without(inner, path) => {
                self.expr(inner);
                for label in path {
                    self.label(*label, Role::Selector);
                }
            }
            ExprKind::If(branches, otherwise) => {
                for (condition, block) in branches {
                    self.exprs([condition, block]);
                }
                self.exprs(otherwise);
            }
            ExprKind::Match(subject, arms) => {
                self.expr(subject);
                for arm in arms {
                    self.scoped(|this| this.arm(arm));
                }
            }
            ExprKind::For(pattern, sequence, body) => {
                match sequence {
                    Sequence::Collection(collection) => self.expr(collection),
                    Sequence::Range(from, below) => self.exprs([from, below]),
                }
                self.scoped(|this| {
                    this.bind(pattern);
                    this.expr(body);
                });
            }
        });
    }

    fn value(&mut self, name: Ident) -> Referent {
        let referent = self.look_up(name, Lookup::Value(self.found.scopes.current()));
        if let Referent::Declared(declaration) = referent
            && matches!(declaration.kind, DeclarationKind::SelfObject | DeclarationKind::This)
        {
            self.found.used_selves.insert(declaration);
            // `this` is made from `self`.
            self.found.used_selves.extend(self.found.scopes.get("self".into()).declaration());
        }
        referent
    }

    pub(super) fn label(&mut self, label: Ident, role: Role) {
        self.record(label, role, Referent::Unknown);
    }

    /// `holder.label` is an export if `holder` names a module, and a member of any value. The
    /// names of the primitives are the kernel's to know.
    fn project(&mut self, holder: &Expr, label: Ident) {
        let referent = match *holder.kind {
            ExprKind::Name(name) => self.value(Ident { name, span: holder.span }),
            _ => {
                self.expr(holder);
                Referent::Unknown
            }
        };
        if let Some(DeclarationKind::Module(module)) = referent.declaration().map(|it| it.kind) {
            self.look_up(label, Lookup::ExportedValue(module));
        } else if referent != Referent::Primitives {
            self.label(label, Role::Selector);
        }
    }

    fn arm(&mut self, arm: &Arm) {
        let PatternNames { variables, one_sided } = self.pattern(&arm.pattern);
        self.open(variables);
        for (name, declaration) in one_sided {
            // An outer variable of that name is still the one that is meant.
            if !self.found.scopes.get(name).is_in_scope() {
                self.found.scopes.insert(name, Referent::OneSided(declaration.span));
            }
        }
        self.exprs(&arm.guard);
        self.expr(&arm.body);
    }

    /// Brings the variables of `pattern` into scope.
    pub(super) fn bind(&mut self, pattern: &Pattern) {
        let variables = self.pattern(pattern).variables;
        self.open(variables);
    }

    pub(super) fn pattern(&mut self, pattern: &Pattern) -> PatternNames {
        let mut written = Group::default();
        let mut bound = Vec::new();
        self.subpattern(pattern, &mut written, &mut bound);
        let variables = bound.iter().filter_map(|name| written.remove_entry(name)).collect();
        PatternNames { variables, one_sided: written }
    }

    /// Adds each name in `pattern` to `written`, and to `bound` if every match gives it a value.
    fn subpattern(&mut self, pattern: &Pattern, written: &mut Group, bound: &mut Vec<Name>) {
        deeper(|| match &*pattern.kind {
            PatternKind::Wildcard | PatternKind::Literal(_) => {}
            PatternKind::Name(name) => bound.push(self.variable(*name, Role::Declaration, written)),
            PatternKind::Tag(tag, payload) => {
                // These two are written as keywords.
                if tag.name != "true" && tag.name != "false" {
                    self.label(*tag, Role::Tag);
                }
                self.subpattern(payload, written, bound);
            }
            PatternKind::Tuple(items) | PatternKind::List { items, .. } => {
                for item in items {
                    self.subpattern(item, written, bound);
                }
            }
            PatternKind::Record(fields) => {
                for (label, inner) in fields {
                    if label.span == inner.span {
                        bound.push(self.variable(*label, Role::Shorthand, written));
                    } else {
                        self.label(*label, Role::Selector);
                        self.subpattern(inner, written, bound);
                    }
                }
            }
            PatternKind::Typed(inner, ty) => {
                self.subpattern(inner, written, bound);
                self.ty(ty);
            }
            PatternKind::Or(sides) => bound.extend(self.bound_by_all(sides, written)),
            PatternKind::As(inner, name) => {
                self.subpattern(inner, written, bound);
                bound.push(self.variable(*name, Role::Declaration, written));
            }
        });
    }

    fn bound_by_all(&mut self, sides: &[Pattern], written: &mut Group) -> Vec<Name> {
        let mut common = Vec::new();
        for (position, side) in sides.iter().enumerate() {
            let mut bound = Vec::new();
            self.subpattern(side, written, &mut bound);
            match position {
                0 => common = bound,
                _ => common.retain(|name| bound.contains(name)),
            }
        }
        common
    }

    fn variable(&mut self, name: Ident, role: Role, written: &mut Group) -> Name {
        self.declare(name, role, DeclarationKind::Variable, written);
        self.spelling(name)
    }

    pub(super) fn types<'t>(&mut self, types: impl IntoIterator<Item = &'t TypeExpr>) {
        for ty in types {
            self.ty(ty);
        }
    }

    fn ty(&mut self, ty: &TypeExpr) {
        deeper(|| match &*ty.kind {
            TypeKind::Broken => {}
            TypeKind::Named { module, name, args } => {
                self.type_name(*module, *name);
                self.types(args);
            }
            TypeKind::Tag(tag, items) => {
                self.label(*tag, Role::Tag);
                self.types(items);
            }
            TypeKind::Tuple(items) | TypeKind::And(items) | TypeKind::Or(items) => {
                self.types(items);
            }
            TypeKind::Record(members) => {
                for (label, member) in members {
                    self.label(*label, Role::Member { head: label.span });
                    self.ty(member);
                }
            }
            TypeKind::Arrow(param, result) => self.types([param, result]),
            TypeKind::Generic(params, body) => self.generic_type(params, body),
        });
    }

    /// A use of `name` or `module.name`.
    pub(super) fn type_name(&mut self, module: Option<Ident>, name: Ident) -> Referent {
        let lookup = match module {
            Some(module) => Lookup::ExportedType(self.look_up(module, Lookup::Module).module()),
            None => Lookup::Type(self.found.scopes.current()),
        };
        self.look_up(name, lookup)
    }

    pub(super) fn generic_type(&mut self, params: &[TypeParam], body: &TypeExpr) {
        self.scoped(|this| {
            this.type_params(params);
            this.ty(body);
        });
    }

    /// The constraint and the default of each parameter see only those before it.
    pub(super) fn type_params(&mut self, params: &[TypeParam]) {
        let mut group = Group::default();
        for param in params {
            if let Bound::Mergeable(bound) | Bound::Rest(bound) = &param.bound {
                self.ty(bound);
            }
            self.types(&param.default);
            let kind = DeclarationKind::TypeParameter;
            let declaration = self.declare(param.name, Role::Declaration, kind, &mut group);
            self.found.scopes.insert(self.spelling(param.name), Referent::Declared(declaration));
        }
    }
}
