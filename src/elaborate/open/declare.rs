//! Declaring and extending open types, and what each place in a file knows of them.

use crate::elaborate::Elaborator;
use crate::elaborate::problem::OpenProblem;
use crate::elaborate::scope::{Scope, TypeMeaning};
use crate::resolve::Declaration;
use crate::source::Span;
use crate::syntax::tree::{Alias, Extension, OpenKind, Statement, StatementKind, TypeExpr};
use crate::types::{Connective, Knowledge, OpenId, Type, TypeVar};

fn connective(kind: OpenKind) -> Connective {
    match kind {
        OpenKind::Union => Connective::Or,
        OpenKind::Record => Connective::And,
    }
}

impl Elaborator<'_> {
    /// The types of a module's top level. An open type and an alias may name each other, so the
    /// open types get their names first and their parts last.
    pub(in crate::elaborate) fn declare_top_level_types(
        &mut self,
        statements: &[Statement],
        scope: &mut Scope,
    ) {
        let mut declared: Vec<(OpenId, &Alias)> = Vec::new();
        for statement in statements {
            if let StatementKind::Type(alias) = &statement.kind
                && let Some(kind) = alias.open
            {
                let open = self.types.declare_open(alias.name.name, connective(kind));
                scope.types.insert(self.declaration(alias.name), TypeMeaning::Open(open));
                declared.push((open, alias));
            }
        }
        self.declare_aliases(statements, scope);
        for (open, alias) in declared {
            let mut base = Knowledge::default();
            self.add_parts(open, &alias.body, scope, &mut base);
            self.types.define_open(open, &base);
        }
    }

    /// The placeholders that the aliases `written` lead to, which become further parameters.
    pub(in crate::elaborate) fn placeholders_of(
        &self,
        written: &[&Alias],
        scope: &Scope,
    ) -> Vec<TypeVar> {
        if !self.types.has_open_types() {
            return vec![];
        }
        let mut opens = Vec::new();
        for alias in written {
            for used in self.resolutions.dependencies(self.declaration(alias.name)) {
                opens.extend(self.opens_of_type(used, scope));
            }
        }
        opens.sort_unstable();
        opens.dedup();
        opens.into_iter().map(|open| self.types.open_type(open).placeholder).collect()
    }

    /// The open types that the type `declaration` is, or names.
    pub(super) fn opens_of_type(&self, declaration: Declaration, scope: &Scope) -> Vec<OpenId> {
        match scope.types.get(&declaration) {
            Some(TypeMeaning::Open(open)) => vec![*open],
            Some(TypeMeaning::Alias(alias)) => {
                alias.captured.iter().filter_map(|&var| self.types.open_of(var)).collect()
            }
            _ => vec![],
        }
    }

    /// Makes the extensions in a group known, to the group itself and to all that follows.
    pub(in crate::elaborate) fn extend_all(&mut self, group: &[Statement], scope: &mut Scope) {
        let mut known = scope.setting.known.clone();
        for statement in group {
            if let StatementKind::Extend(extension) = &statement.kind
                && let Some(open) = self.extended(extension, scope)
            {
                self.add_parts(open, &extension.body, scope, &mut known);
            }
        }
        scope.setting.known = known;
    }

    fn extended(&mut self, extension: &Extension, scope: &Scope) -> Option<OpenId> {
        let Extension { module, name, kind, .. } = *extension;
        let actual = match self.type_named(module, name, scope)? {
            TypeMeaning::Is(Type::UNKNOWN) => return None,
            TypeMeaning::Open(open) => {
                let placeholder = self.open_type(open, scope);
                self.log.name(name.span, placeholder);
                if self.types.open_type(open).connective == connective(kind) {
                    return Some(open);
                }
                Some(open)
            }
            _ => None,
        };
        let declared = self.resolutions.declaration(name.span).map(|found| found.span);
        self.report(
            name.span,
            OpenProblem::NotExtensible { name: name.name, kind, actual, declared },
        );
        None
    }

    fn add_parts(&mut self, open: OpenId, body: &TypeExpr, scope: &Scope, known: &mut Knowledge) {
        let ty = self.ty(body, scope);
        if self.types.has_unknown(ty) {
            return self.types.give_up_on(known, open);
        }
        let additions = match self.types.additions(open, ty, body.span) {
            Ok(additions) => additions,
            Err(piece) => {
                self.report(body.span, OpenProblem::NoKey { open, piece });
                return self.types.give_up_on(known, open);
            }
        };
        for addition in additions {
            if let Some(disagreement) = self.types.learn(known, addition) {
                self.report(body.span, OpenProblem::Disagreement(disagreement));
            }
        }
    }

    /// Makes known all that is `imported`, by the statement at `span`.
    pub(in crate::elaborate) fn import_extensions(
        &mut self,
        imported: &Knowledge,
        span: Span,
        scope: &mut Scope,
    ) {
        for disagreement in self.types.learn_all(&mut scope.setting.known, imported) {
            self.report(span, OpenProblem::Disagreement(disagreement));
        }
    }

    /// Lets later inputs of the REPL know what an entry did. If the entry is a file that disagrees
    /// with what was typed before, the file wins, as its names do.
    pub(in crate::elaborate) fn remember_extensions(&mut self, entry: &Knowledge) {
        let mut all = entry.clone();
        let agrees = self.types.learn_all(&mut all, &self.open.known_to_inputs).is_empty();
        self.open.known_to_inputs = if agrees { all } else { entry.clone() };
    }
}
