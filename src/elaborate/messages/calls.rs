//! Calls, projections and operators that have no clause.

use super::did_you_mean;
use crate::diagnostics::{Code, Diagnostic, closest, count, listing};
use crate::elaborate::Elaborator;
use crate::elaborate::open::Mode;
use crate::elaborate::problem::CallProblem;
use crate::elaborate::scope::Scope;
use crate::source::{Name, Span};
use crate::types::{Head, PathStep, Type};

impl Elaborator<'_> {
    pub(super) fn word_call(&mut self, span: Span, problem: &CallProblem) -> Diagnostic {
        match *problem {
            CallProblem::NotCallable(ty) => self.word_not_callable(span, ty),
            CallProblem::Arity { callee, function, expected, given } => {
                let error = self.word_arity(span, callee, function, expected, given);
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

    fn word_not_callable(&mut self, span: Span, ty: Type) -> Diagnostic {
        let message = format!("`{}` is not a function", self.sources.excerpt(span));
        let is_member = self.sources.text(span).contains('.');
        let help = match self.types.form(ty).head() {
            Some(Head::Map) => Some("look a key up with `map.get(m, key)`"),
            _ if is_member => Some("a member with no parameters is used without `()`"),
            Some(Head::String) => {
                Some("read a character with `string.get(s, i)`, from \"std/string\"")
            }
            _ => None,
        };
        Diagnostic::new(Code::TypeMismatch, message)
            .label(span, format!("this is {}", self.quoted(ty)))
            .maybe_help(help)
    }

    fn word_arity(
        &mut self,
        span: Span,
        callee: Span,
        function: Type,
        expected: usize,
        given: usize,
    ) -> Diagnostic {
        let name = self.sources.excerpt(callee);
        let message = format!("`{name}` takes {}", count(expected, "argument"));
        let is_trait = self.types.as_trait(function).is_some();
        let help = is_trait.then_some("a trait with no parameters is not called: write `new name`");
        Diagnostic::new(Code::TypeMismatch, message)
            .label(span, format!("given {}", count(given, "argument")))
            .note(format!("its type is {}", self.quoted(function)))
            .maybe_help(help)
    }

    fn word_no_clause(
        &mut self,
        span: Span,
        callee: Span,
        function: Type,
        argument: Type,
    ) -> Diagnostic {
        let name = self.sources.excerpt(callee);
        let piece = self.types.unanswered(function, argument);
        let params: Vec<Type> =
            self.all_clauses(function).iter().map(|clause| clause.param).collect();
        let whole = self.quoted(argument);
        let label = if piece == argument {
            format!("called with {whole}")
        } else {
            format!("the argument is {whole}, and each alternative needs a clause")
        };
        let message = format!("no clause of `{name}` accepts {}", self.quoted(piece));
        let error = Diagnostic::new(Code::NoClause, message)
            .label(span, label)
            .note(format!("it accepts {}", self.listing_of(&params)));
        let is_record = params.iter().all(|&param| self.types.as_label(param).is_some());
        let is_open = self.types.has_view(function);
        if is_record && !is_open && piece == argument && self.types.as_label(piece).is_none() {
            return error.help("this is a record; take a member with a dot");
        }
        let error = self.with_nearest_clause(error, piece, &params);
        let accepted = self.types.or(params);
        error.maybe_help(self.tag_suggestion(piece, accepted))
    }

    /// A listing shows only its first items and counts the rest, so those are not printed.
    fn listing_of(&mut self, types: &[Type]) -> String {
        const PRINTED: usize = 32;
        let mut texts: Vec<String> =
            types.iter().take(PRINTED).map(|&ty| self.types.text(ty)).collect();
        texts.resize(types.len(), String::new());
        listing(texts)
    }

    /// Says which member `argument` lacks for the first of `params` that it comes close to.
    fn with_nearest_clause(
        &mut self,
        error: Diagnostic,
        argument: Type,
        params: &[Type],
    ) -> Diagnostic {
        let near = params.iter().find(|&&param| {
            !self.types.distinguishable(argument, param) && self.types.free_vars(param).is_empty()
        });
        let Some(&near) = near else { return error };
        let difference = self.types.difference(argument, near);
        let (None, Some(&PathStep::Member(label))) = (difference.found, difference.path.last())
        else {
            return error;
        };
        if let Some(cell) = self.missing_cell(difference.holder, label) {
            let error =
                error.note(format!("the case `{}` lacks the operation `{label}`", cell.case));
            return self.with_cell(error, &cell);
        }
        let path = self.types.path_text(&difference.path);
        error.note(format!("for the first that comes close, `{path}` is missing"))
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
        if similar.is_none() && holder.is_some_and(|holder| self.is_this(holder)) {
            return self.word_no_member_of_this(span, label, &scope.received);
        }
        if let Some(cell) = self.missing_cell(ty, label).filter(|_| similar.is_none()) {
            let message = format!("the case `{}` lacks the operation `{label}`", cell.case);
            let error = Diagnostic::new(Code::NoClause, message)
                .label(span, format!("this value has only {}", listing(&labels)));
            return self.with_cell(error, &cell);
        }
        let subject = holder.map(|holder| self.sources.excerpt(holder));
        let named =
            if subject.as_deref() == Some("self") { "`self`".to_owned() } else { self.quoted(ty) };
        let mut error = Diagnostic::new(Code::NoClause, format!("{named} has no member `{label}`"))
            .label(span, "no such member");
        if labels.len() > 3 {
            error = error.note(format!("its members are {}", listing(&labels)));
        }
        if let Some(declared) = self.private_function(label, span, ty) {
            return self.with_private_function(error, label, declared);
        }
        let help = did_you_mean(similar).or_else(|| self.no_member_help(holder, ty, label, scope));
        self.with_dropping_join(error, span, ty, label).maybe_help(help)
    }

    /// What may have been meant by `holder.label`, if it is no misspelling.
    fn no_member_help(
        &mut self,
        holder: Option<Span>,
        ty: Type,
        label: Name,
        scope: &Scope,
    ) -> Option<String> {
        let subject = holder.map(|holder| self.sources.excerpt(holder));
        let form = self.types.form(ty);
        let module = match form.head() {
            Some(Head::List) => Some("list"),
            Some(Head::String) => Some("string"),
            Some(Head::Map) => Some("map"),
            Some(Head::Array) => Some("array"),
            _ => None,
        };
        match (module, subject.as_deref()) {
            (_, Some("self")) if scope.siblings.contains(&label) && scope.setting.mode == Mode::Open => {
                Some(format!(
                    "ask for it with `requires {{ {label}: … }}`, at a type that covers the clauses of other traits too"
                ))
            }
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
            _ if self.types.is_pool(ty) => Some(
                "a pool does not tell which entries it has; read them all with `members(…)`, or ask for this one beside the pool".to_owned(),
            ),
            _ if !form.is_single => Some("this is a union; take it apart with `match`".to_owned()),
            _ if matches!(form.head(), Some(Head::Tag(_) | Head::Tuple(_))) => {
                Some("take it apart with a pattern".to_owned())
            }
            _ if self.types.labels(ty).is_empty() && !form.arrows.is_empty() => {
                Some("this is a function; call it first".to_owned())
            }
            _ if let Some(open) = form.vars.iter().find_map(|&var| self.types.open_of(var)) => {
                let name = self.types.open_type(open).name;
                Some(format!(
                    "import the file that adds it, or add it here: `type {name} &= {{ {label}: … }}`"
                ))
            }
            _ => form.vars.first().map(|&var| {
                format!(
                    "to ask for it, write the type `{} & {{ {label}: … }}`",
                    self.types.var_name(var)
                )
            }),
        }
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
            ("++" | "++=", _) => "joins two strings or two lists",
            (_, 1) => "takes an `Int` or a `Float`",
            _ => "takes two of `Int` or two of `Float`",
        };
        let message = format!("`{operator}` cannot take {}", texts.join(" and "));
        let mut error = Diagnostic::new(Code::NoClause, message).label(at, takes);
        for (&(span, _), text) in operands.iter().zip(texts) {
            error = error.label(span, text);
        }
        let types: Vec<Type> = operands.iter().map(|&(_, ty)| ty).collect();
        error.maybe_help(self.operands_help(operator, &types))
    }

    fn operands_help(&mut self, operator: &str, types: &[Type]) -> Option<String> {
        let (&first, &last) = types.first().zip(types.last())?;
        let is_sequence = types
            .iter()
            .any(|&ty| matches!(self.types.form(ty).head(), Some(Head::String | Head::List)));
        let is_text = types.iter().any(|&ty| self.types.subtype(ty, Type::STRING));
        let is_union = types.iter().any(|&ty| {
            self.types.alternatives(ty).len() > 1 && !self.types.subtype(ty, Type::BOOL)
        });
        let assigns = if operator.ends_with('=') { "=" } else { "" };
        match operator.trim_end_matches('=') {
            _ if is_union => Some("take the union apart with `match` first".to_owned()),
            "+" if is_sequence && self.types.form(first).head() == self.types.form(last).head() => {
                Some(format!("join them with `++{assigns}`"))
            }
            "+" | "++" if is_text => {
                Some("put a value into a string with `\"text ${x}\"`".to_owned())
            }
            "++" if is_sequence => Some(format!("to add one item, write `xs ++{assigns} [x]`")),
            "++" => None,
            _ => self.conversion_help(first, last),
        }
    }
}
