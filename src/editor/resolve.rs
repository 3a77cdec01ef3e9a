//! The rules of scope, without types. They reach what the checker skips after an error, and are
//! cheap enough to run over a whole workspace.
//!
//! Invariant: wherever the checker resolves a name, it finds the same declaration. `tests` compares
//! the two.

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Binding, Kind, Names, Occurrence, Role, Table};
use crate::elaborate::{is_type_name, module_name, runs};
use crate::modules::Module;
use crate::source::{Name, Span};
use crate::stack::deeper;
use crate::syntax::tree::{
    Bound, Clause, Expr, ExprKind, Frame, Ident, Import, Member, Pattern, PatternKind, Statement,
    StatementKind, Trait, TypeExpr, TypeKind, TypeParam,
};

/// What to suppose or look out for while resolving.
#[derive(Default)]
pub struct Question {
    /// Read the names at these places as another.
    pub renamed: Option<(FxHashSet<Span>, Name)>,
    /// Find the [`Choices`] for the name that starts at this offset.
    pub probe: Option<u32>,
}

/// What could stand in the place of a name.
pub struct Choices {
    pub table: Table,
    pub site: Site,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Site {
    Value,
    Type,
    /// After the name of a module, in a type.
    ExportedType,
    ImportList,
}

#[derive(Clone, Default)]
struct Scope {
    names: Table,
    /// For `module.Type`, which a value of the same name does not hide.
    modules: Table,
}

/// Names that are declared together. Those that are spelled alike are one.
type Group = FxHashMap<Name, Binding>;

struct Resolver<'a> {
    module: &'a Module,
    exports: &'a dyn Fn(usize) -> Table,
    question: &'a Question,
    found: Names,
    choices: Option<Choices>,
}

/// `exports` gives those of the module at a position.
pub fn resolve(
    module: &Module,
    exports: &dyn Fn(usize) -> Table,
    question: &Question,
) -> (Names, Option<Choices>) {
    let mut resolver =
        Resolver { module, exports, question, found: Names::default(), choices: None };
    resolver
        .block(&module.tree.statements, &Scope { names: exports(0), modules: Table::default() });
    resolver.found.occurrences.sort_by_key(|found| found.span);
    (resolver.found, resolver.choices)
}

impl Resolver<'_> {
    fn spelling(&self, name: Ident) -> Name {
        match &self.question.renamed {
            Some((places, new)) if places.contains(&name.span) => *new,
            _ => name.name,
        }
    }

    fn record(&mut self, Ident { name, span }: Ident, role: Role, binding: Option<Binding>) {
        self.found.occurrences.push(Occurrence { name, span, role, binding });
    }

    fn label(&mut self, label: Ident) {
        self.record(label, Role::Label, None);
    }

    fn declare(&mut self, name: Ident, role: Role, kind: Kind, group: &mut Group) -> Name {
        let spelling = self.spelling(name);
        let binding =
            *group.entry(spelling).or_insert(Binding { span: name.span, kind, module: None });
        self.record(name, role, Some(binding));
        spelling
    }

    fn look_up(&mut self, name: Ident, table: &Table, site: Site) -> Option<Binding> {
        if self.question.probe == Some(name.span.start) {
            self.choices = Some(Choices { table: table.clone(), site });
        }
        let binding = table.get(&self.spelling(name)).copied();
        self.record(name, Role::Use, binding);
        binding
    }

    fn exported(&mut self, module: Option<usize>, name: Ident, site: Site) -> Option<Binding> {
        self.look_up(name, &module.map(self.exports).unwrap_or_default(), site)
    }

    fn block(&mut self, statements: &[Statement], outer: &Scope) {
        let (mut scope, mut aliases) = (outer.clone(), Group::default());
        for statement in statements {
            match &statement.kind {
                StatementKind::Import(import) => self.import(import, true, &mut scope),
                StatementKind::Type(_) | StatementKind::Broken(_) => {
                    for name in statement
                        .declared_names()
                        .into_iter()
                        .filter(|name| is_type_name(name.name))
                    {
                        self.declare(name, Role::Declaration, Kind::Alias, &mut aliases);
                        self.found.aliases.insert(name.span, statement.span);
                    }
                }
                _ => {}
            }
        }
        scope.names.extend(aliases);
        runs(statements).for_each(|run| self.run(run, &mut scope));
    }

    /// Brings in the types, which the whole file sees, or the values, which only the rest of it
    /// does.
    fn import(&mut self, import: &Import, is_type: bool, scope: &mut Scope) {
        let module = self.module.imports.get(&import.path_span).copied();
        let binding = |span: Span| Binding { span, kind: Kind::Module, module };
        if let Some(name) = module_name(import) {
            let table = if is_type { &mut scope.modules } else { &mut scope.names };
            table.extend(
                Some((self.spelling(name), binding(name.span)))
                    .filter(|(name, _)| !is_type_name(*name)),
            );
        }
        if is_type {
            let path = Ident {
                name: import.path.rsplit('/').next().unwrap_or_default().into(),
                span: import.path_span,
            };
            self.record(path, Role::Path, Some(binding(path.span)));
            import
                .rename
                .iter()
                .for_each(|&name| self.record(name, Role::Declaration, Some(binding(name.span))));
        }
        for &name in import.names.iter().flatten().filter(|name| is_type_name(name.name) == is_type)
        {
            match self.exported(module, name, Site::ImportList) {
                Some(found) => scope.names.insert(self.spelling(name), found),
                None => scope.names.remove(&self.spelling(name)),
            };
        }
    }

    fn run(&mut self, run: &[Statement], scope: &mut Scope) {
        let mut group = Group::default();
        for statement in run {
            let kind = match statement.kind {
                StatementKind::Fn(..) | StatementKind::Broken(_) => Kind::Function,
                StatementKind::Trait(..) => Kind::Trait,
                _ => continue,
            };
            for name in
                statement.declared_names().into_iter().filter(|name| !is_type_name(name.name))
            {
                self.declare(name, Role::Declaration, kind, &mut group);
            }
        }
        scope.names.extend(group);
        for statement in run {
            self.statement(statement, scope);
            for name in if statement.is_public { statement.declared_names() } else { vec![] } {
                let name = self.spelling(name);
                self.found.exports.extend(scope.names.get(&name).map(|&binding| (name, binding)));
            }
        }
    }

    fn statement(&mut self, statement: &Statement, scope: &mut Scope) {
        match &statement.kind {
            StatementKind::Expr(expr) | StatementKind::Test(_, expr) => self.expr(expr, scope),
            StatementKind::Let(pattern, value) => {
                self.expr(value, scope);
                self.bind(pattern, scope);
            }
            StatementKind::Var(name, ty, value) => {
                self.types(ty, scope);
                self.expr(value, scope);
                let mut group = Group::default();
                self.declare(*name, Role::Declaration, Kind::Variable, &mut group);
                scope.names.extend(group);
            }
            StatementKind::Fn(_, clause) => self.clause(clause, scope),
            StatementKind::Trait(_, declared) => self.trait_body(declared, statement.span, scope),
            StatementKind::Type(alias) => self.generic(&alias.params, &alias.body, scope),
            StatementKind::Import(import) => self.import(import, false, scope),
            StatementKind::Broken(_) => {}
        }
    }

    fn clause(&mut self, clause: &Clause, outer: &Scope) {
        for frame in &clause.frames {
            if let Frame::Label(label) = frame {
                self.found.heads.insert(label.span, clause.head_span);
            }
        }
        let scope = self.frames(&clause.frames, outer);
        self.types(&clause.result, &scope);
        self.expr(&clause.body, &scope);
    }

    fn frames(&mut self, frames: &[Frame], outer: &Scope) -> Scope {
        let mut scope = outer.clone();
        for frame in frames {
            match frame {
                Frame::Label(label) => self.label(*label),
                Frame::Value(pattern) => self.bind(pattern, &mut scope),
                Frame::Types(params) => self.type_params(params, &mut scope),
            }
        }
        scope
    }

    fn trait_body(&mut self, written: &Trait, whole: Span, outer: &Scope) {
        self.found.traits.insert(written.name_span, whole);
        let mut scope = self.frames(&written.frames, outer);
        self.types(written.requires.iter().chain(&written.implements), &scope);
        self.exprs(&written.extends, &scope);
        // Both lead to the trait's name. `super` takes none of it, which tells the two apart.
        let at_name = |end: u32| Binding {
            span: Span { end, ..written.name_span },
            kind: Kind::Variable,
            module: None,
        };
        scope.names.insert("self".into(), at_name(written.name_span.end));
        scope.names.remove(&Name::from("super"));
        scope.names.extend(
            written
                .extends
                .as_ref()
                .map(|_| (Name::from("super"), at_name(written.name_span.start))),
        );
        for member in &written.members {
            match member {
                Member::Clause { clause, .. } | Member::Default { clause, .. } => {
                    self.clause(clause, &scope)
                }
                Member::Private(statement) => self.statement(statement, &mut scope),
                Member::Broken => {}
            }
        }
    }

    fn bind(&mut self, pattern: &Pattern, scope: &mut Scope) {
        let mut group = Group::default();
        let bound = self.pattern(pattern, scope, &mut group);
        scope.names.extend(bound.iter().filter_map(|name| Some((*name, *group.get(name)?))));
    }

    /// Gives the names that come into scope. Of `p | q`, those are the ones that both sides bind.
    fn pattern(&mut self, pattern: &Pattern, scope: &Scope, group: &mut Group) -> Vec<Name> {
        deeper(|| match &*pattern.kind {
            PatternKind::Wildcard | PatternKind::Literal(_) => vec![],
            PatternKind::Name(name) => {
                vec![self.declare(*name, Role::Declaration, Kind::Variable, group)]
            }
            PatternKind::Tag(_, inner) => self.pattern(inner, scope, group),
            PatternKind::Tuple(items) => {
                items.iter().flat_map(|item| self.pattern(item, scope, group)).collect()
            }
            PatternKind::List(items, rest) => {
                items.iter().chain(rest).flat_map(|item| self.pattern(item, scope, group)).collect()
            }
            PatternKind::Record(fields) => {
                let fields = fields.iter().flat_map(|(label, inner)| {
                    if label.span == inner.span {
                        return vec![self.declare(*label, Role::Shorthand, Kind::Variable, group)];
                    }
                    self.label(*label);
                    self.pattern(inner, scope, group)
                });
                fields.collect()
            }
            PatternKind::Typed(inner, ty) => {
                self.ty(ty, scope);
                self.pattern(inner, scope, group)
            }
            PatternKind::Or(sides) => {
                let sides = sides.iter().map(|side| self.pattern(side, scope, group));
                let common = |kept: Vec<Name>, side: Vec<Name>| {
                    kept.into_iter().filter(|a| side.contains(a)).collect()
                };
                sides.reduce(common).unwrap_or_default()
            }
            PatternKind::As(inner, name) => {
                let mut bound = self.pattern(inner, scope, group);
                bound.push(self.declare(*name, Role::Declaration, Kind::Variable, group));
                bound
            }
        })
    }

    fn type_params(&mut self, params: &[TypeParam], scope: &mut Scope) {
        let mut group = Group::default();
        for param in params {
            if let Bound::Mergeable(constraint) = &param.bound {
                self.ty(constraint, scope);
            }
            self.types(&param.default, scope);
            let name = self.declare(param.name, Role::Declaration, Kind::TypeParameter, &mut group);
            scope.names.extend(group.get(&name).map(|&binding| (name, binding)));
        }
    }

    fn generic(&mut self, params: &[TypeParam], body: &TypeExpr, outer: &Scope) {
        let mut scope = outer.clone();
        self.type_params(params, &mut scope);
        self.ty(body, &scope);
    }

    fn types<'t>(&mut self, types: impl IntoIterator<Item = &'t TypeExpr>, scope: &Scope) {
        types.into_iter().for_each(|ty| self.ty(ty, scope));
    }

    fn ty(&mut self, ty: &TypeExpr, scope: &Scope) {
        deeper(|| match &*ty.kind {
            TypeKind::Broken => {}
            TypeKind::Named { module, name, args } => {
                match module.map(|module| self.look_up(module, &scope.modules, Site::Value)) {
                    Some(holder) => self.exported(
                        holder.and_then(|holder| holder.module),
                        *name,
                        Site::ExportedType,
                    ),
                    None => self.look_up(*name, &scope.names, Site::Type),
                };
                self.types(args, scope);
            }
            TypeKind::Tuple(items)
            | TypeKind::Tag(_, items)
            | TypeKind::And(items)
            | TypeKind::Or(items) => self.types(items, scope),
            TypeKind::Record(members) => {
                for (label, member) in members {
                    self.label(*label);
                    self.ty(member, scope);
                }
            }
            TypeKind::Arrow(param, result) => self.types([param, result], scope),
            TypeKind::Generic(params, body) => self.generic(params, body, scope),
        })
    }

    fn exprs<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>, scope: &Scope) {
        exprs.into_iter().for_each(|expr| self.expr(expr, scope));
    }

    fn expr(&mut self, expr: &Expr, scope: &Scope) {
        deeper(|| match &*expr.kind {
            ExprKind::Broken | ExprKind::Literal(_) | ExprKind::Bool(_) => {}
            ExprKind::Name(name) => {
                self.look_up(Ident { name: *name, span: expr.span }, &scope.names, Site::Value);
            }
            ExprKind::Interpolation(items)
            | ExprKind::Tag(_, items)
            | ExprKind::Tuple(items)
            | ExprKind::List(items) => self.exprs(items, scope),
            ExprKind::Record(fields) => {
                for field in fields {
                    self.label(field.label);
                    self.types(&field.ty, scope);
                    self.expr(&field.value, scope);
                }
            }
            ExprKind::Block(statements) => self.block(statements, scope),
            ExprKind::Lambda(clauses) => {
                clauses.iter().for_each(|clause| self.clause(clause, scope))
            }
            ExprKind::Trait(written) => self.trait_body(written, expr.span, scope),
            ExprKind::Ascribe(inner, ty) => {
                self.expr(inner, scope);
                self.ty(ty, scope);
            }
            ExprKind::Call(callee, args) => self.exprs([callee].into_iter().chain(args), scope),
            ExprKind::Instantiate(generic, args) => {
                self.expr(generic, scope);
                self.types(args.iter().flatten(), scope);
            }
            ExprKind::Project(holder, label) => self.project(holder, *label, scope),
            ExprKind::Unary(_, inner) => self.expr(inner, scope),
            ExprKind::Binary(_, _, a, b) | ExprKind::While(a, b) => self.exprs([a, b], scope),
            ExprKind::Without(inner, label) => {
                self.expr(inner, scope);
                self.label(*label);
            }
            ExprKind::If(branches, otherwise) => self.exprs(
                branches.iter().flat_map(|(test, block)| [test, block]).chain(otherwise),
                scope,
            ),
            ExprKind::Match(subject, arms) => {
                self.expr(subject, scope);
                for arm in arms {
                    let mut inner = scope.clone();
                    self.bind(&arm.pattern, &mut inner);
                    self.exprs(arm.guard.iter().chain([&arm.body]), &inner);
                }
            }
            ExprKind::For(pattern, list, body) => {
                self.expr(list, scope);
                let mut inner = scope.clone();
                self.bind(pattern, &mut inner);
                self.expr(body, &inner);
            }
        })
    }

    fn project(&mut self, holder: &Expr, label: Ident, scope: &Scope) {
        let named = if let ExprKind::Name(name) = *holder.kind {
            self.look_up(Ident { name, span: holder.span }, &scope.names, Site::Value)
        } else {
            self.expr(holder, scope);
            None
        };
        match named.filter(|binding| binding.kind == Kind::Module) {
            Some(binding) => drop(self.exported(binding.module, label, Site::Value)),
            None => self.label(label),
        }
    }
}
