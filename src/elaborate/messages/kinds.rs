//! A kind of an open union that has no clause, or that is not known where it is used.

use super::open_causes::Demand;
use crate::diagnostics::{Code, Diagnostic, closest, listing};
use crate::elaborate::Elaborator;
use crate::source::Span;
use crate::stack::deeper;
use crate::types::{Connective, ExtentId, Head, Node, OpenId, Part, Type};

/// A kind of an open union that a function has no clause for.
struct Kind {
    open: OpenId,
    part: Part,
}

impl Elaborator<'_> {
    /// The function that falls short of `demand`, with its path, and the parameter it is to take.
    fn refused_clause(&mut self, demand: Demand) -> Option<(String, Type, Type)> {
        let difference = self.types.difference(demand.found, demand.expected);
        let function = difference.found?;
        let asked = self.types.form(difference.expected);
        let mut params = asked.arrows.iter().map(|arrow| arrow.param);
        let param = params.find(|&param| self.types.dispatch(function, param).is_none())?;
        Some((self.types.path_text(&difference.path), function, param))
    }

    pub(super) fn word_lacking_kind(&mut self, span: Span, demand: Demand) -> Option<Diagnostic> {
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
        if let Some(stray) = self.misspelt_kind(function, param, kinds[0].part.key) {
            error = error
                .note(format!("it has one for `#{stray}`, which is no kind; is that misspelt?"));
        } else if kinds.iter().any(|kind| kind.part.span.file != span.file) {
            error = error.note(
                "an import brings in the kinds of its file; a language without them needs a file of its own",
            );
        }
        let params = self.tuple_items(piece).filter(|_| self.types.as_view(param).is_none());
        let params = params.map_or(vec![piece], |items| items.to_vec());
        let params: Vec<String> =
            params.into_iter().map(|ty| format!("_: {}", self.types.text(ty))).collect();
        Some(error.help(format!("merge in a trait that has `{path}({}) = …`", params.join(", "))))
    }

    /// Points at the extensions that added what a function has no clause for.
    pub(super) fn with_added_kinds(&mut self, error: Diagnostic, demand: Demand) -> Diagnostic {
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
    fn kinds_in(&mut self, whole: Type, piece: Type) -> Vec<Kind> {
        let Some(head) = self.types.form(piece).head() else { return vec![] };
        if let Some((_, extent)) = self.view_named(whole) {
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

    /// For a value `found` whose constructor the open union in `expected` does not have there: says
    /// where that kind is added, if it is anywhere.
    pub(super) fn with_unknown_kind(
        &mut self,
        error: Diagnostic,
        Demand { found, expected }: Demand,
    ) -> Diagnostic {
        let difference = self.types.difference(found, expected);
        let Some((view, extent)) = self.view_named(difference.expected) else { return error };
        let open = self.types.extent(extent).open;
        if self.types.open_type(open).connective != Connective::Or {
            return error;
        }
        let heads = self.types.constructors(difference.found.unwrap_or(found)).unwrap_or_default();
        let is_unknown = |head: &&Head| {
            let parts = &self.types.extent(extent).parts;
            parts.iter().all(|&part| self.types.part(part).key != **head)
        };
        let Some(&head) = heads.iter().find(is_unknown) else { return error };
        let Some(part) = self.types.declared_part(open, head) else {
            return error;
        };
        let name = self.types.open_type(open).name;
        let key = self.key_text(Connective::Or, part);
        let mut error = self.with_origins(error, &[Kind { open, part }]);
        match self.open.closings.get(&view) {
            Some(closing) => {
                let label = format!("`{name}` was closed here, without `{key}`");
                error = self.also(error, Some(closing.statement), label);
                error.note("a closed value keeps the types that it was closed with")
            }
            None => {
                error.help("an extension is known only after it, or after an import of its file")
            }
        }
    }

    /// The open type that `ty` is another name for, and its parts.
    fn view_named(&mut self, mut ty: Type) -> Option<(Type, ExtentId)> {
        while self.types.as_view(ty).is_none() && matches!(self.types.node(ty), Node::Alias(..)) {
            ty = self.types.unfold(ty);
        }
        Some((ty, self.types.as_view(ty)?))
    }

    /// A tag that `function` has a clause for, which is no kind of `union` and is spelt like `head`.
    fn misspelt_kind(&mut self, function: Type, union: Type, head: Head) -> Option<String> {
        let Head::Tag(meant) = head else { return None };
        let params: Vec<Type> =
            self.types.form(function).arrows.iter().map(|it| it.param).collect();
        let accepted = self.types.or(params);
        let kinds = self.tags(union);
        let mut strays = self.tags(accepted);
        strays.retain(|tag| !kinds.contains(tag));
        closest(&meant, strays)
    }
}
