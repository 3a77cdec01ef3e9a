//! Calls, projections and operators that have no clause.

use super::did_you_mean;
use crate::diagnostics::{Code, Diagnostic, closest, count, listing};
use crate::elaborate::Elaborator;
use crate::elaborate::problem::CallProblem;
use crate::elaborate::scope::Scope;
use crate::source::{Name, Span};
use crate::types::{Head, PathStep, Type};

impl Elaborator<'_> {
    pub(super) fn word_call(&mut self, span: Span, problem: &CallProblem) -> Diagnostic {
        match *problem {
            CallProblem::NotCallable(ty) => {
                let error = Diagnostic::new(
                    Code::TypeMismatch,
                    format!("`{}` is not a function", self.sources.excerpt(span)),
                );
                let help = self
                    .sources
                    .text(span)
                    .contains('.')
                    .then_some("a member with no parameters is used without `()`");
                error.label(span, format!("this is {}", self.quoted(ty))).maybe_help(help)
            }
            CallProblem::Arity { callee, function, expected, given } => {
                let message = format!(
                    "`{}` takes {}",
                    self.sources.excerpt(callee),
                    count(expected, "argument")
                );
                let error = Diagnostic::new(Code::TypeMismatch, message)
                    .label(span, format!("given {}", count(given, "argument")));
                let help = self
                    .types
                    .as_trait(function)
                    .map(|_| "a trait with no parameters is not called: write `new name`");
                let error =
                    error.note(format!("its type is {}", self.quoted(function))).maybe_help(help);
                let arguments = self.types.tuple(&vec![Type::TOP; given]);
                self.with_hidden_clause(error, function, arguments)
            }
            CallProblem::NoClause { callee, function, argument } => {
                let error = self.word_no_clause(span, callee, function, argument);
                self.with_hidden_clause(error, function, argument)
            }
            CallProblem::NoMember { holder, ty, label, ref scope } => {
                self.word_no_member(span, holder, ty, label, scope)
            }
            CallProblem::NotGeneric { callee, ty, accepted } => {
                let message = format!(
                    "`{}` takes {}",
                    self.sources.excerpt(callee),
                    count(accepted, "type argument")
                );
                Diagnostic::new(Code::TypeMismatch, message)
                    .label(span, "one too many")
                    .note(format!("its type is {}", self.quoted(ty)))
            }
            CallProblem::Operands { operator, ref operands } => {
                self.word_operands(operator, operands)
            }
        }
    }

    fn word_no_clause(
        &mut self,
        span: Span,
        callee: Span,
        function: Type,
        argument: Type,
    ) -> Diagnostic {
        let (name, piece) =
            (self.sources.excerpt(callee), self.types.unanswered(function, argument));
        let clauses: Vec<_> = self
            .schemes(function)
            .iter()
            .flat_map(|scheme| self.types.form(scheme.body).arrows.clone())
            .collect();
        let params: Vec<Type> = clauses.iter().map(|clause| clause.param).collect();
        let label = match piece == argument {
            true => format!("called with {}", self.quoted(argument)),
            false => format!(
                "the argument is {}, and each alternative needs a clause",
                self.quoted(argument)
            ),
        };
        let error = Diagnostic::new(
            Code::NoClause,
            format!("no clause of `{name}` accepts {}", self.quoted(piece)),
        )
        .label(span, label);
        let texts: Vec<String> =
            params.iter().take(32).map(|&param| self.types.text(param)).collect();
        let all = texts
            .iter()
            .map(String::as_str)
            .chain(std::iter::repeat_n("", params.len() - texts.len()));
        let mut error = error.note(format!("it accepts {}", listing(all)));
        if params.iter().all(|&param| self.types.as_label(param).is_some())
            && self.types.as_label(piece).is_none()
        {
            return error.help("this is a record; take a member with a dot");
        }
        if let Some(near) = params.iter().find(|&&param| {
            !self.types.distinguishable(piece, param) && self.types.free_vars(param).is_empty()
        }) {
            let difference = self.types.difference(piece, *near);
            if let (None, Some(&PathStep::Member(label))) =
                (difference.found, difference.path.last())
            {
                error = match self.missing_cell(difference.holder, label) {
                    Some(cell) => self.with_cell(
                        error.note(format!(
                            "the case `{}` lacks the operation `{label}`",
                            cell.case
                        )),
                        &cell,
                    ),
                    None => error.note(format!(
                        "for the first that comes close, `{}` is missing",
                        self.types.path_text(&difference.path)
                    )),
                };
            }
        }
        let accepted = self.types.or(params);
        error.maybe_help(self.tag_suggestion(piece, accepted))
    }

    fn word_no_member(
        &mut self,
        span: Span,
        holder: Option<Span>,
        ty: Type,
        label: Name,
        scope: &Scope,
    ) -> Diagnostic {
        let labels = self.types.labels(ty);
        let similar = closest(&label, &labels);
        if let Some(cell) = self.missing_cell(ty, label).filter(|_| similar.is_none()) {
            let error = Diagnostic::new(
                Code::NoClause,
                format!("the case `{}` lacks the operation `{label}`", cell.case),
            );
            return self.with_cell(
                error.label(span, format!("this value has only {}", listing(&labels))),
                &cell,
            );
        }
        let subject = holder.map(|holder| self.sources.excerpt(holder));
        let named =
            if subject.as_deref() == Some("self") { "`self`".to_owned() } else { self.quoted(ty) };
        let error = Diagnostic::new(Code::NoClause, format!("{named} has no member `{label}`"))
            .label(span, "no such member");
        let error = if labels.len() > 3 {
            error.note(format!("its members are {}", listing(&labels)))
        } else {
            error
        };
        let form = self.types.form(ty);
        let module = match form.head() {
            Some(Head::List) => Some("list"),
            Some(Head::String) => Some("string"),
            Some(Head::Map) => Some("map"),
            Some(Head::Array) => Some("array"),
            _ => None,
        };
        let help = match (module, subject.as_deref()) {
            _ if similar.is_some() => did_you_mean(similar),
            (_, Some("self")) if scope.siblings.contains(&label) => Some(format!(
                "`self` has only the members whose types are written: annotate `{label}`, or list it under `implements`"
            )),
            (_, Some("self")) => Some(format!("ask for it with `requires {{ {label}: … }}`")),
            (Some(module), Some(subject)) if subject == module => {
                Some(format!("here `{module}` is a value, which hides any module of that name"))
            }
            (Some(module), Some(subject)) => {
                let function = if module == "map" { "size" } else { "length" };
                Some(format!(
                    "its functions are in \"std/{module}\", as in `{module}.{function}({subject})`"
                ))
            }
            (_, Some(subject))
                if self.types.as_trait(ty).is_some()
                    && holder.is_some_and(|it| self.follows_new(it)) =>
            {
                Some(format!("the dot binds tighter than `new`; write `(new {subject}).{label}`"))
            }
            _ if self.types.as_trait(ty).is_some() => {
                Some("this is a trait; make an object with `new`".to_owned())
            }
            _ if !form.is_single => Some("this is a union; take it apart with `match`".to_owned()),
            _ if matches!(form.head(), Some(Head::Tag(_) | Head::Tuple(_))) => {
                Some("take it apart with a pattern".to_owned())
            }
            _ if labels.is_empty() && !form.arrows.is_empty() => {
                Some("this is a function; call it first".to_owned())
            }
            _ => form.vars.first().map(|&var| {
                format!(
                    "to ask for it, write the type `{} & {{ {label}: … }}`",
                    self.types.var_name(var)
                )
            }),
        };
        self.with_dropping_join(error, span, ty, label).maybe_help(help)
    }

    fn follows_new(&self, span: Span) -> bool {
        let before = &self.sources.file(span.file).text()[..span.start as usize];
        let rest = before.trim_end_matches([' ', '\t']).strip_suffix("new");
        rest.is_some_and(|rest| !rest.ends_with(|c: char| c.is_alphanumeric() || c == '_'))
    }

    fn word_operands(&mut self, at: Span, operands: &[(Span, Type)]) -> Diagnostic {
        let operator = self.sources.text(at);
        let texts: Vec<String> = operands.iter().map(|&(_, ty)| self.quoted(ty)).collect();
        let takes = match (operator, operands.len()) {
            ("++", _) => "joins two strings or two lists",
            (_, 1) => "takes an `Int` or a `Float`",
            _ => "takes two of `Int` or two of `Float`",
        };
        let error = Diagnostic::new(
            Code::NoClause,
            format!("`{operator}` cannot take {}", texts.join(" and ")),
        )
        .label(at, takes);
        let error = operands
            .iter()
            .zip(texts)
            .fold(error, |error, (&(span, _), text)| error.label(span, text));
        let (first, last) = (operands[0].1, operands[operands.len() - 1].1);
        let mut is_either =
            |test: &dyn Fn(&mut Self, Type) -> bool| test(self, first) || test(self, last);
        let is_sequence = is_either(&|this, ty| {
            matches!(this.types.form(ty).head(), Some(Head::String | Head::List))
        });
        let is_text = is_either(&|this, ty| this.types.subtype(ty, Type::STRING));
        let is_union = is_either(&|this, ty| {
            this.types.alternatives(ty).len() > 1 && !this.types.subtype(ty, Type::BOOL)
        });
        let help = match operator {
            _ if is_union => Some("take the union apart with `match` first".to_owned()),
            "+" if is_sequence && self.types.form(first).head() == self.types.form(last).head() => {
                Some("join them with `++`".to_owned())
            }
            "+" | "++" if is_text => {
                Some("put a value into a string with `\"text ${x}\"`".to_owned())
            }
            "++" if is_sequence => Some("to add one item, write `xs ++ [x]`".to_owned()),
            "++" => None,
            _ => self.conversion_help(first, last),
        };
        error.maybe_help(help)
    }
}
