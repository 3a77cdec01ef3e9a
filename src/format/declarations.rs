//! The layout of statements, clauses and traits.

use super::brackets::{Brackets, Items};
use super::writer::Writer;
use crate::pretty::Breaking;
use crate::syntax::tree::{
    Alias, Clause, Expr, Extension, Frame, Import, Member, OpenKind, Statement, StatementKind,
    Trait, TypeExpr,
};

/// What a trait says of itself before its members.
enum Heading<'t> {
    Requires(&'t TypeExpr),
    Extends(&'t Expr),
    Implements(&'t TypeExpr),
}

impl Writer<'_> {
    pub(super) fn statement(&mut self, statement: &Statement) {
        if statement.is_public {
            self.keyword("pub");
        }
        match &statement.kind {
            StatementKind::Expr(expr) => self.expr(expr),
            StatementKind::Let(pattern, value) => {
                self.keyword("let");
                self.pattern(pattern);
                self.definition("=", value);
            }
            StatementKind::Var(pattern, value) => {
                self.keyword("var");
                if let Some((name, ty)) = pattern.as_name() {
                    self.copy(name.span);
                    self.declared_type(ty);
                } else {
                    self.pattern(pattern);
                }
                self.definition("=", value);
            }
            StatementKind::Fn(name, clause) => {
                self.keyword("fn");
                self.copy(name.span);
                self.clause(clause, "=");
            }
            StatementKind::Trait(_, declared) => {
                self.keyword("trait");
                self.named_trait(declared);
            }
            StatementKind::Type(alias) => self.alias(alias),
            StatementKind::Extend(extension) => self.extension(extension),
            StatementKind::Import(import) => self.import(import),
            StatementKind::Test(name, body) => {
                self.keyword("test");
                self.copy(name.span);
                self.space();
                self.group(Breaking::Plain, |w| w.block(body));
            }
            StatementKind::Broken(_) => {}
        }
    }

    fn alias(&mut self, alias: &Alias) {
        self.keyword("type");
        self.copy(alias.name.span);
        if alias.has_brackets {
            self.type_params(&alias.params);
        }
        self.space();
        self.token("=");
        match alias.open {
            Some(kind) => self.open_type(&alias.body, kind),
            None => self.defined_type(&alias.body),
        }
    }

    fn extension(&mut self, extension: &Extension) {
        self.keyword("type");
        if let Some(module) = extension.module {
            self.copy(module.span);
            self.token(".");
        }
        self.copy(extension.name.span);
        self.space();
        self.token(if extension.kind == OpenKind::Union { "|=" } else { "&=" });
        self.defined_type(&extension.body);
    }

    fn import(&mut self, import: &Import) {
        self.keyword("import");
        self.copy(import.path_span);
        if let Some(rename) = import.rename {
            self.infix("as");
            self.copy(rename.span);
        }
        if let Some(names) = &import.names {
            self.space();
            self.brackets(Brackets::CURLY, Items::Filled, names, |w, name| w.copy(name.span));
        }
    }

    /// A clause from its first frame on, with `arrow` before its body.
    pub(super) fn clause(&mut self, clause: &Clause, arrow: &str) {
        self.head(clause);
        self.definition(arrow, &clause.body);
    }

    pub(super) fn head(&mut self, clause: &Clause) {
        self.frames(&clause.frames);
        self.declared_type(clause.result.as_ref());
    }

    /// `: T`, if there is one. It breaks only after the parameters before it have.
    pub(super) fn declared_type(&mut self, ty: Option<&TypeExpr>) {
        if let Some(ty) = ty {
            self.group(Breaking::Solid, |w| w.annotation(ty));
        }
    }

    /// A trait from its name on, or from its keyword if it has no name.
    pub(super) fn named_trait(&mut self, declared: &Trait) {
        let has_private =
            declared.members.iter().any(|member| matches!(member, Member::Private(_)));
        self.copy(declared.name_span);
        self.group(Breaking::Plain, |w| {
            w.group(Breaking::Solid, |w| {
                w.frames(&declared.frames);
                w.headings(&headings(declared));
            });
            w.braces(if has_private { "; " } else { ", " }, &declared.members, Self::member);
        });
    }

    /// The headings of a trait, and the gap before its brace.
    fn headings(&mut self, headings: &[Heading]) {
        if headings.is_empty() && !self.gap().is_cut() {
            return self.space();
        }
        self.group(Breaking::Plain, |w| {
            w.indented(|w| {
                for heading in headings {
                    w.space_or_kept_break();
                    w.heading(heading);
                }
            });
            w.space_or_break();
        });
    }

    fn heading(&mut self, heading: &Heading) {
        match heading {
            Heading::Requires(ty) => {
                self.keyword("requires");
                self.ty(ty);
            }
            Heading::Extends(base) => {
                self.keyword("extends");
                self.expr(base);
            }
            Heading::Implements(ty) => {
                self.keyword("implements");
                self.ty(ty);
            }
        }
    }

    fn member(&mut self, member: &Member) {
        if let Member::Clause { is_override: true, .. }
        | Member::Default { is_override: true, .. } = member
        {
            self.keyword("override");
        }
        match member {
            Member::Clause { clause, .. } => self.member_clause(clause),
            Member::Default { clause, .. } => {
                self.token("_");
                self.clause(clause, "=");
            }
            Member::Private(statement) => self.statement(statement),
            Member::Broken => {}
        }
    }

    /// A clause whose first label has no dot.
    fn member_clause(&mut self, clause: &Clause) {
        if let [Frame::Label(label), rest @ ..] = &clause.frames[..] {
            self.copy(label.span);
            // A space there is a sign that a private pattern was meant, which gets a warning.
            if clause.as_keyword_member().is_some() && !self.gap().range.is_empty() {
                self.space();
            }
            self.later_frames(rest);
        }
        self.declared_type(clause.result.as_ref());
        self.definition("=", &clause.body);
    }
}

/// In the order in which they are written.
fn headings(declared: &Trait) -> Vec<Heading<'_>> {
    let mut headings = Vec::new();
    headings.extend(declared.requires.as_ref().map(Heading::Requires));
    headings.extend(declared.extends.as_ref().map(Heading::Extends));
    headings.extend(declared.implements.as_ref().map(Heading::Implements));
    headings.sort_by_key(|heading| match heading {
        Heading::Requires(ty) | Heading::Implements(ty) => ty.span.start,
        Heading::Extends(base) => base.span.start,
    });
    headings
}
