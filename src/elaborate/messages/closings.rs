//! What an open type has to do with an error: two closings meet, a kind lacks a clause, or open
//! code counts on there being no more parts.

use rustc_hash::FxHashSet;

use crate::diagnostics::{Code, Diagnostic, listing};
use crate::elaborate::Elaborator;
use crate::elaborate::problem::{CallProblem, Problem, Reason, TraitProblem, TypeProblem};
use crate::source::Span;
use crate::stack::deeper;
use crate::types::{Connective, ExtentId, Head, Node, OpenId, Part, Type, TypeVar};

/// `found ≤ expected`, which does not hold.
#[derive(Clone, Copy)]
struct Demand {
    found: Type,
    expected: Type,
}

/// A kind of an open union that a function has no clause for.
struct Kind {
    open: OpenId,
    part: Part,
}

impl Elaborator<'_> {
    /// `error`, which words `problem`, or a better one that goes by the open types in it.
    pub(super) fn with_open_cause(
        &mut self,
        error: Diagnostic,
        span: Span,
        problem: &Problem,
    ) -> Diagnostic {
        if let Some(views) = self.rival_closings(problem) {
            return self.word_rival_closings(error, span, views);
        }
        let Some(demand) = self.demand_of(problem) else { return error };
        let rests = self.rests_in(demand);
        let closed = self.without_rests(demand, &rests);
        if !rests.is_empty() && self.types.subtype(closed.found, closed.expected) {
            return self.with_rest_note(error, span, problem, demand, &rests);
        }
        match problem {
            Problem::Trait(TraitProblem::MissingRequirement { .. }) => {
                self.word_lacking_kind(span, closed).unwrap_or(error)
            }
            _ => self.with_added_kinds(error, closed),
        }
    }

    fn demand_of(&mut self, problem: &Problem) -> Option<Demand> {
        let (found, expected) = match *problem {
            Problem::Type(TypeProblem::Mismatch { found, expected, .. }) => (found, expected),
            Problem::Call(CallProblem::NoClause { function, argument, .. }) => {
                (function, self.types.arrow(argument, Type::TOP, None))
            }
            Problem::Trait(
                TraitProblem::MissingRequirement { provided, required: asked, .. }
                | TraitProblem::MissingMember { provided, interface: asked, .. },
            ) => (provided, asked),
            _ => return None,
        };
        Some(Demand { found, expected })
    }

    /// Two closings of one open type, among the types that `problem` is about.
    fn rival_closings(&mut self, problem: &Problem) -> Option<[Type; 2]> {
        let mut involved = match problem {
            Problem::Clash(_, sides, _) | Problem::Type(TypeProblem::Incomparable(sides)) => {
                sides.iter().map(|&(_, ty)| ty).collect()
            }
            Problem::Type(TypeProblem::NoJoin(operands, _)) => {
                operands.iter().map(|&(_, ty)| ty).collect()
            }
            _ => self.demand_of(problem).map(|it| vec![it.found, it.expected])?,
        };
        // The clauses of a member may name no open type, though the object that it is from does.
        if let Problem::Call(CallProblem::NoClause { callee, .. })
        | Problem::Type(TypeProblem::Mismatch { reason: Reason::Parameter(callee), .. }) =
            *problem
        {
            let head = self
                .log
                .names
                .iter()
                .find(|name| name.span.start == callee.start && callee.contains(name.span));
            involved.extend(head.map(|name| name.ty));
        }
        let mut views: Vec<Type> =
            involved.into_iter().flat_map(|ty| self.types.views_in(ty)).collect();
        let mut seen = FxHashSet::default();
        views.retain(|view| self.open.closings.contains_key(view) && seen.insert(*view));

        let mut rivals = None;
        for (position, &first) in views.iter().enumerate() {
            for &second in &views[position + 1..] {
                let (a, b) = (self.types.as_view(first)?, self.types.as_view(second)?);
                // Two that have the same parts differ in another open type, which is a better pair.
                if self.types.extent(a).open == self.types.extent(b).open {
                    if a != b {
                        return Some([first, second]);
                    }
                    rivals = rivals.or(Some([first, second]));
                }
            }
        }
        rivals
    }

    fn word_rival_closings(
        &mut self,
        error: Diagnostic,
        span: Span,
        views: [Type; 2],
    ) -> Diagnostic {
        let name = self.types.text(views[0]);
        let message = format!("two closings of `{name}` meet here");
        let mut worded = Diagnostic::new(Code::TypeMismatch, message);
        worded = worded.label(span, "this comes from one, and goes to the other");
        for (own, other) in [(views[0], views[1]), (views[1], views[0])] {
            let (Some(closing), Some(own), Some(other)) =
                (self.open.closings.get(&own), self.types.as_view(own), self.types.as_view(other))
            else {
                return error;
            };
            let statement = closing.statement;
            let label = match (self.keys_beyond(own, other), self.keys_beyond(other, own)) {
                (extra, _) if !extra.is_empty() => format!("with {}", listing(extra)),
                (_, lacking) if !lacking.is_empty() => format!("without {}", listing(lacking)),
                _ => "with the open types that it names".to_owned(),
            };
            worded = worded.label(statement, format!("`{name}` was closed here, {label}"));
        }
        worded.note("a closed value keeps the types that it was closed with").help(
            "make both after the same extensions, or let each language work on its own values",
        )
    }

    /// The constructors or labels that `own` has, and `other` has not.
    fn keys_beyond(&mut self, own: ExtentId, other: ExtentId) -> Vec<String> {
        let theirs: FxHashSet<String> = self.key_texts(other).into_iter().collect();
        let mut keys = self.key_texts(own);
        keys.retain(|key| !theirs.contains(key));
        keys
    }

    fn rests_in(&self, demand: Demand) -> Vec<TypeVar> {
        let free = [demand.expected, demand.found].map(|ty| self.types.free_vars(ty));
        let mut rests = free.concat();
        rests.retain(|&var| self.types.extent_of(var).is_some());
        rests
    }

    /// `demand` as it would be if nothing were ever added in the place of `rests`.
    fn without_rests(&mut self, demand: Demand, rests: &[TypeVar]) -> Demand {
        let nothing =
            |&var: &TypeVar| Some((var, self.types.no_more_parts(self.types.open_of(var)?)));
        let closing: Vec<(TypeVar, Type)> = rests.iter().filter_map(nothing).collect();
        Demand {
            found: self.types.substitute(demand.found, &closing),
            expected: self.types.substitute(demand.expected, &closing),
        }
    }

    /// For an error that closed code would not have.
    fn with_rest_note(
        &mut self,
        error: Diagnostic,
        span: Span,
        problem: &Problem,
        demand: Demand,
        rests: &[TypeVar],
    ) -> Diagnostic {
        let is_the_cause = |this: &mut Self, rest: TypeVar| {
            let closed = this.without_rests(demand, &[rest]);
            this.types.subtype(closed.found, closed.expected)
        };
        let rest = rests.iter().find(|&&rest| is_the_cause(self, rest)).unwrap_or(&rests[0]);
        let Some(open) = self.types.open_of(*rest) else { return error };
        let open = self.types.open_type(open);
        let (name, connective) = (open.name, open.connective);
        let parts = if connective == Connective::Or { "kinds" } else { "members" };
        let note = format!("`{name}` is open here: other files may add {parts} to it");
        match (problem, connective) {
            (Problem::Trait(TraitProblem::MissingRequirement { .. }), _) => {
                let message = format!("this `new` does not work for every `{name}`");
                Diagnostic::new(Code::MissingRequirement, message)
                    .label(span, format!("it covers only the {parts} that are known here"))
                    .note(note)
                    .help("move it to a top-level `let`, which closes the open types")
            }
            (Problem::Trait(_), _) => error.note(note).help(format!(
                "one trait gives only its own {parts}, so put the whole under `requires`"
            )),
            (_, Connective::And) => error.note(note).help(format!(
                "update one with `with`; or give the first in parts, as `start.label = …`, to a trait that `requires {{ start: {name} }}`"
            )),
            (_, Connective::Or) => error
                .note(note)
                .help("take it apart with a `match` that ends in `_ => …`, or pass it to a member of `self`"),
        }
    }

    /// The function that falls short of `demand`, with its path, and the parameter it is to take.
    fn refused_clause(&mut self, demand: Demand) -> Option<(String, Type, Type)> {
        let difference = self.types.difference(demand.found, demand.expected);
        let function = difference.found?;
        let asked = self.types.form(difference.expected);
        let mut params = asked.arrows.iter().map(|arrow| arrow.param);
        let param = params.find(|&param| self.types.dispatch(function, param).is_none())?;
        Some((self.types.path_text(&difference.path), function, param))
    }

    fn word_lacking_kind(&mut self, span: Span, demand: Demand) -> Option<Diagnostic> {
        let (path, function, param) = self.refused_clause(demand)?;
        let mut lacking = self.types.alternatives(param).to_vec();
        lacking.retain(|&one| self.types.dispatch(function, one).is_none());
        let piece = self.types.unanswered(function, *lacking.first()?);
        let kinds = self.kinds_in(param, piece);
        let name = self.types.open_type(kinds.first()?.open).name;

        let message = format!("`{path}` has no clause for {}", self.quoted(piece));
        let error = Diagnostic::new(Code::MissingRequirement, message)
            .label(span, format!("`{path}` is required for every kind of `{name}`"));
        let mut error = self.with_origins(error, &kinds);
        if lacking.len() > 1 {
            let others: Vec<String> = lacking[1..].iter().map(|&ty| self.types.text(ty)).collect();
            error = error.note(format!("it also has none for {}", listing(others)));
        }
        let params = self.tuple_items(piece).filter(|_| self.types.as_view(param).is_none());
        let params = params.map_or(vec![piece], |items| items.to_vec());
        let params: Vec<String> =
            params.into_iter().map(|ty| format!("_: {}", self.types.text(ty))).collect();
        Some(error.help(format!("merge in a trait that has `{path}({}) = …`", params.join(", "))))
    }

    /// Points at the extensions that added what a function has no clause for.
    fn with_added_kinds(&mut self, error: Diagnostic, demand: Demand) -> Diagnostic {
        let Some((_, function, param)) = self.refused_clause(demand) else { return error };
        let piece = self.types.unanswered(function, param);
        let kinds = self.kinds_in(param, piece);
        self.with_origins(error, &kinds)
    }

    fn with_origins(&mut self, mut error: Diagnostic, kinds: &[Kind]) -> Diagnostic {
        for &Kind { open, part } in kinds {
            let key = self.key_text(Connective::Or, part);
            let name = self.types.open_type(open).name;
            error =
                self.also(error, Some(part.span), format!("`{key}` was added to `{name}` here"));
        }
        error
    }

    /// The kinds that `piece` has where `whole`, of which it is a piece, has open unions.
    fn kinds_in(&mut self, mut whole: Type, piece: Type) -> Vec<Kind> {
        let Some(head) = self.types.form(piece).head() else { return vec![] };
        while self.types.as_view(whole).is_none()
            && matches!(self.types.node(whole), Node::Alias(..))
        {
            whole = self.types.unfold(whole);
        }
        if let Some(extent) = self.types.as_view(whole) {
            let extent = self.types.extent(extent);
            let parts = extent.parts.iter().map(|&part| self.types.part(part));
            let own = parts.filter(|part| part.key == head);
            return own.map(|part| Kind { open: extent.open, part }).collect();
        }
        let (Head::Tuple(_), Some(wholes), Some(pieces)) =
            (head, self.types.form(whole).args(head), self.types.form(piece).args(head))
        else {
            return vec![];
        };
        let items = wholes.iter().zip(pieces.iter());
        items.flat_map(|(&whole, &piece)| deeper(|| self.kinds_in(whole, piece))).collect()
    }
}
