//! Rests and open types that are declared, extended or tested wrongly.

use super::did_you_mean;
use crate::diagnostics::{Code, Diagnostic, closest, listing};
use crate::elaborate::Elaborator;
use crate::elaborate::problem::OpenProblem;
use crate::source::{Name, Span};
use crate::syntax::tree::OpenKind;
use crate::types::{Connective, Disagreement, ExtentId, Head, OpenId, Part, Type, TypeVar};

impl Elaborator<'_> {
    pub(super) fn word_open(&mut self, span: Span, problem: &OpenProblem) -> Diagnostic {
        match *problem {
            OpenProblem::NoConstructor(ty) => {
                let message = format!("{} has no constructor to rule out", self.quoted(ty));
                Diagnostic::new(Code::NotDistinguishable, message)
                    .label(span, "must be a union of constructors")
                    .note("a rest can lack primitives, tags, tuples and collections")
            }
            OpenProblem::Overlap { param, argument } => {
                self.word_rest_overlap(span, param, argument)
            }
            OpenProblem::NotExtensible { name, kind, actual, declared } => {
                let error = self.word_not_extensible(span, name, kind, actual);
                self.also(error, declared, format!("`{name}` is declared here"))
            }
            OpenProblem::NoKey { open, piece } => self.word_no_key(span, open, piece),
            OpenProblem::Disagreement(ref disagreement) => {
                self.word_disagreement(span, disagreement)
            }
        }
    }

    fn word_rest_overlap(&mut self, span: Span, param: TypeVar, argument: Type) -> Diagnostic {
        let alternatives = self.types.alternatives(argument);
        let stray = alternatives.iter().find(|&&one| !self.types.admits(param, one, &[]));
        let stray = stray.copied().unwrap_or(argument);
        let name = self.types.var_name(param);
        let binder = self.types.binder_text(param);
        let form = self.types.form(stray);
        let why = match (form.head(), form.vars.first()) {
            (Some(_), _) => "has one of those constructors",
            (None, Some(_)) => "may have one of those constructors",
            (None, None) => "has no constructor, so no pattern can tell it from those",
        };
        let message = format!("`{name}` cannot be {}", self.quoted(argument));
        let error = Diagnostic::new(Code::NotDistinguishable, message)
            .label(span, format!("`{name}` is {} here", self.quoted(argument)))
            .note(format!("it is declared as `{binder}`, and {} {why}", self.quoted(stray)));
        match form.vars.first() {
            Some(&var) if form.head().is_none() && self.types.open_of(var).is_none() => {
                let own = self.types.var_name(var);
                let excluded = binder.strip_prefix(&*name).unwrap_or_default();
                error.help(format!("rule them out where it is declared: `{own}{excluded}`"))
            }
            _ => error,
        }
    }

    fn word_not_extensible(
        &mut self,
        span: Span,
        name: Name,
        kind: OpenKind,
        actual: Option<OpenId>,
    ) -> Diagnostic {
        let (wanted, opener, other, operator) = match kind {
            OpenKind::Union => ("union", '|', "record", "&="),
            OpenKind::Record => ("record", '&', "union", "|="),
        };
        let error =
            Diagnostic::new(Code::TypeMismatch, format!("`{name}` is not an open {wanted}"));
        let error = error.label(span, "cannot be extended so");
        match actual {
            Some(_) => {
                error.help(format!("it is an open {other}; write `type {name} {operator} …`"))
            }
            None if self.resolutions.declaration(span).is_none() => error.note("it is built in"),
            None => error
                .help(format!("to let files add to it, end its declaration with `{opener} ...`")),
        }
    }

    fn word_no_key(&mut self, span: Span, open: OpenId, piece: Type) -> Diagnostic {
        let text = self.types.text(piece);
        let open = self.types.open_type(open);
        let name = open.name;
        if open.connective == Connective::And {
            let message = format!("`{text}` cannot be a part of the open record `{name}`");
            return Diagnostic::new(Code::TypeMismatch, message)
                .label(span, "must be a record type")
                .help(format!("give it a label: `{{ value: {text} }}`"));
        }
        let message = format!("no pattern can tell `{text}` from the other kinds of `{name}`");
        Diagnostic::new(Code::NotDistinguishable, message)
            .label(span, "each kind needs a constructor")
            .help(format!("put a tag on it: `#value({text})`"))
    }

    fn word_disagreement(&mut self, span: Span, disagreement: &Disagreement) -> Diagnostic {
        let Disagreement { earlier, later } = *disagreement;
        let open = self.types.open_type(later.open);
        let (name, connective) = (open.name, open.connective);
        let key = self.key_text(connective, self.types.part(later.part));
        let code = if connective == Connective::Or {
            Code::NotDistinguishable
        } else {
            Code::NotMergeable
        };
        let message = format!("two extensions of `{name}` disagree about `{key}`");
        let mut error = Diagnostic::new(code, message);
        if span != later.span {
            error = error.label(span, "both are known from here on");
        }
        for addition in [later, earlier] {
            let ty = self.quoted(self.types.part(addition.part).ty);
            error = error.label(addition.span, format!("this adds {ty}"));
        }
        error.help("it can have only one meaning: rename one, or give both the same type")
    }

    /// The constructor or the label of `part`, without what it holds.
    pub(super) fn key_text(&mut self, connective: Connective, part: Part) -> String {
        match (connective, part.key) {
            (Connective::And, Head::Tag(label)) => label.to_string(),
            (Connective::Or, Head::Tag(name)) => format!("#{name}"),
            (_, Head::Tuple(length)) => format!("({})", vec!["_"; length].join(", ")),
            (_, head) => format!("{head:?}"),
        }
    }

    pub(super) fn key_texts(&mut self, extent: ExtentId) -> Vec<String> {
        let connective = self.types.open_type(self.types.extent(extent).open).connective;
        let parts = self.types.extent(extent).parts.clone();
        parts.iter().map(|&part| self.key_text(connective, self.types.part(part))).collect()
    }

    /// A pattern for a constructor that the rest `var` may or may not have.
    pub(super) fn word_rest_tested(&mut self, span: Span, var: TypeVar) -> Diagnostic {
        let name = self.types.var_name(var);
        let Some(extent) = self.types.extent_of(var) else {
            let message = format!("no pattern can look inside `{name}`");
            return Diagnostic::new(Code::NotDistinguishable, message)
                .label(span, "cannot be tested")
                .note(format!("it is declared as `{}`", self.types.binder_text(var)))
                .help("rule this constructor out of the rest too, and name it in the union");
        };
        let kinds = self.key_texts(extent);
        let written = self.sources.text(span).split('(').next().unwrap_or_default();
        let help = did_you_mean(closest(written, &kinds)).unwrap_or_else(|| {
            format!("import the file that adds it, or add it here: `type {name} |= …`")
        });
        Diagnostic::new(Code::NotDistinguishable, format!("`{name}` has no such kind here"))
            .label(span, "cannot be tested")
            .note(format!("the kinds that are known here are {}", listing(kinds)))
            .help(help)
    }
}
