//! The scope of statements, imports, clauses and traits.
//!
//! A type is visible in its whole block, a `fn` or `trait` from the start of its recursive group,
//! and any other value from the end of its statement. In a trait, members do not end a group.

use super::names::{
    Declaration, DeclarationKind, ExtensionSite, Lookup, Referent, Role, is_type_name,
};
use super::{Group, Resolver};
use crate::source::Span;
use crate::syntax::tree::{
    Clause, Extension, Frame, Ident, Import, Member, Statement, StatementKind, Trait,
};

/// The statements one at a time, except that a recursive group stays together.
pub fn runs(statements: &[Statement]) -> impl Iterator<Item = &[Statement]> {
    statements.chunk_by(|a, b| is_in_group(a) && is_in_group(b))
}

/// The members of a trait, cut before and after each private `let` and `var`. The private functions
/// of one section are a recursive group, which all its members see.
pub fn sections(members: &[Member]) -> impl Iterator<Item = &[Member]> {
    let is_binding = |member: &Member| matches!(member, Member::Private(it) if !is_in_group(it));
    members.chunk_by(move |a, b| !is_binding(a) && !is_binding(b))
}

/// The private declarations among `members`.
pub fn privates(members: &[Member]) -> impl Iterator<Item = &Statement> {
    members.iter().filter_map(|member| match member {
        Member::Private(statement) => Some(statement),
        _ => None,
    })
}

/// A statement with a syntax error may have been a declaration, so it does not end a group.
fn is_in_group(statement: &Statement) -> bool {
    use StatementKind::{Broken, Extend, Fn, Trait, Type};
    matches!(statement.kind, Fn(..) | Trait(..) | Type(_) | Extend(_) | Broken(_))
}

/// The name that an import gives to the module itself. One that only lists names gives none.
fn module_name(import: &Import) -> Option<Ident> {
    if import.rename.is_some() || import.names.is_some() {
        return import.rename;
    }
    Some(Ident { name: last_step(import).trim_end_matches(".bow").into(), span: import.path_span })
}

fn last_step(import: &Import) -> &str {
    import.path.rsplit('/').next().unwrap_or_default()
}

impl Resolver<'_> {
    /// The top level of a module.
    pub(super) fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            if let StatementKind::Import(import) = &statement.kind {
                self.import_types(import);
            }
        }
        self.declare_aliases(statements);
        for run in runs(statements) {
            self.run(run);
            for statement in run {
                self.export(statement);
            }
        }
    }

    pub(super) fn block(&mut self, statements: &[Statement]) {
        self.scoped(|this| {
            this.declare_aliases(statements);
            for run in runs(statements) {
                this.run(run);
            }
        });
    }

    /// One `pub` clause exports its whole group, since that is what the name means afterwards.
    fn export(&mut self, statement: &Statement) {
        for name in statement.declared_names() {
            let spelling = self.spelling(name);
            let referent = self.found.scopes.get(spelling);
            if !statement.is_public {
                self.found.private.insert(spelling, name.span);
            } else if referent.is_in_scope() {
                self.found.exports.insert(spelling, referent);
            }
        }
    }

    fn module_at(&self, name: Ident, import: &Import) -> Referent {
        let position = self.imports.get(&import.path_span).copied();
        Referent::Declared(Declaration { span: name.span, kind: DeclarationKind::Module(position) })
    }

    /// Brings in what the whole file sees: the listed types, and the module for `module.Type`.
    fn import_types(&mut self, import: &Import) {
        let path = Ident { name: last_step(import).into(), span: import.path_span };
        self.record(path, Role::Path, self.module_at(path, import));
        if let Some(name) = import.rename {
            self.record(name, Role::Declaration, self.module_at(name, import));
        }
        if let Some(name) = module_name(import) {
            self.found.modules.insert(self.spelling(name), self.module_at(name, import));
        } else {
            self.found.partly_imported.insert(path.name);
        }
        for &name in import.names.iter().flatten().filter(|name| is_type_name(name.name)) {
            self.import_name(name, import);
        }
    }

    /// Brings in what only the rest of the file sees, since the module runs at its import.
    fn import_values(&mut self, import: &Import) {
        // The name of a file such as `Shapes.bow` must not hide a type.
        if let Some(name) = module_name(import).filter(|name| !is_type_name(name.name)) {
            self.found.scopes.insert(self.spelling(name), self.module_at(name, import));
        }
        for &name in import.names.iter().flatten().filter(|name| !is_type_name(name.name)) {
            self.import_name(name, import);
        }
    }

    fn import_name(&mut self, name: Ident, import: &Import) {
        let module = self.imports.get(&import.path_span).copied();
        let referent = match self.look_up(name, Lookup::Imported(module)) {
            Referent::NotExported(_) => Referent::Broken,
            exported => exported,
        };
        self.found.scopes.insert(self.spelling(name), referent);
    }

    fn declare_aliases(&mut self, statements: &[Statement]) {
        let mut group = Group::default();
        for statement in statements {
            if let StatementKind::Type(_) | StatementKind::Broken(_) = statement.kind {
                let names = statement.declared_names();
                for name in names.into_iter().filter(|name| is_type_name(name.name)) {
                    self.declare_by(statement, name, DeclarationKind::Alias, &mut group);
                }
            }
        }
        self.open(group);
    }

    /// One of the [`runs`].
    fn run(&mut self, run: &[Statement]) {
        self.declare_group(run);
        for statement in run {
            self.statement(statement);
        }
    }

    /// Brings the functions and traits of `run` into scope.
    fn declare_group<'s>(&mut self, run: impl IntoIterator<Item = &'s Statement>) {
        let mut group = Group::default();
        for statement in run {
            for name in statement.declared_names() {
                self.found.last_declared.insert(name.name, name.span);
                let kind = match statement.kind {
                    _ if is_type_name(name.name) => continue,
                    StatementKind::Fn(..) | StatementKind::Broken(_) => DeclarationKind::Function,
                    StatementKind::Trait(..) => DeclarationKind::Trait,
                    _ => continue,
                };
                self.declare_by(statement, name, kind, &mut group);
            }
        }
        self.open(group);
    }

    fn declare_by(
        &mut self,
        statement: &Statement,
        name: Ident,
        kind: DeclarationKind,
        group: &mut Group,
    ) {
        let declaration = self.declare(name, Role::Declaration, kind, group);
        self.found.statements.entry(declaration).or_default().push(statement.span);
    }

    fn statement(&mut self, statement: &Statement) {
        match &statement.kind {
            StatementKind::Expr(expr) | StatementKind::Test(_, expr) => self.expr(expr),
            StatementKind::Let(pattern, value) | StatementKind::Var(pattern, value) => {
                self.expr(value);
                let variables = self.pattern(pattern).variables;
                for &declaration in variables.values() {
                    self.found.statements.insert(declaration, vec![statement.span]);
                }
                self.open(variables);
            }
            StatementKind::Fn(_, clause) => self.clause(clause),
            StatementKind::Trait(_, written) => self.trait_body(written, statement.span),
            StatementKind::Type(alias) => self.generic_type(&alias.params, &alias.body),
            StatementKind::Extend(extension) => self.extension(extension, statement.span),
            StatementKind::Import(import) => self.import_values(import),
            StatementKind::Broken(_) => {}
        }
    }

    fn extension(&mut self, extension: &Extension, statement: Span) {
        let referent = self.type_name(extension.module, extension.name);
        if let Some(extended) = referent.declaration() {
            let name = extension.name.span;
            self.found.extensions.push(ExtensionSite { extended, name, statement });
        }
        self.types([&extension.body]);
    }

    pub(super) fn clause(&mut self, clause: &Clause) {
        self.scoped(|this| {
            this.frames(&clause.frames, clause.head_span);
            this.types(&clause.result);
            this.expr(&clause.body);
        });
    }

    /// Each frame sees the type parameters of those before it.
    fn frames(&mut self, frames: &[Frame], head: Span) {
        for frame in frames {
            match frame {
                Frame::Label(label) => self.label(*label, Role::Member { head }),
                Frame::Value(pattern) => self.bind(pattern),
                Frame::Types(params) => self.type_params(params),
            }
        }
    }

    pub(super) fn trait_body(&mut self, written: &Trait, whole: Span) {
        self.found.traits.insert(written.name_span, whole);
        self.scoped(|this| {
            this.frames(&written.frames, written.name_span);
            this.types(written.requires.iter().chain(&written.implements));
            // The base is worked out before there is an object, so it sees any outer `self`.
            this.exprs(&written.extends);

            // With no base of its own, a trait hides the `super` of an outer one.
            let parent = match written.extends {
                Some(_) => Referent::Declared(Declaration::super_of(written)),
                None => Referent::Unknown,
            };
            let object = Referent::Declared(Declaration::self_of(written));
            this.found.scopes.insert("self".into(), object);
            this.found.scopes.insert("super".into(), parent);
            // The `this` of an outer trait goes out of scope with its `self`.
            let outer = this.found.scopes.get("this".into()).declaration();
            if outer.is_some_and(|outer| outer.kind == DeclarationKind::This) {
                this.found.scopes.insert("this".into(), Referent::Unknown);
            }
            for section in sections(&written.members) {
                this.declare_group(privates(section));
                for member in section {
                    this.member(member);
                }
            }
        });
    }

    /// `this` is no keyword, so it gives way to anything else of that name.
    fn member_clause(&mut self, clause: &Clause) {
        self.scoped(|this| {
            if !this.found.scopes.get("this".into()).is_in_scope() {
                let receiver = Referent::Declared(Declaration::this_of(clause));
                this.found.scopes.insert("this".into(), receiver);
            }
            this.clause(clause);
        });
    }

    fn member(&mut self, member: &Member) {
        match member {
            Member::Clause { clause, .. } | Member::Default { clause, .. } => {
                self.member_clause(clause)
            }
            Member::Private(statement) => {
                if let StatementKind::Fn(name, _) = statement.kind {
                    self.found.private_functions.push(name);
                }
                self.found.depends_on_types |= statement.as_keyword_member().is_some();
                self.statement(statement);
            }
            Member::Broken => {}
        }
    }
}
