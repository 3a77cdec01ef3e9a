//! Two closings of one open type that meet.

use rustc_hash::FxHashSet;

use crate::diagnostics::{Code, Diagnostic, listing};
use crate::elaborate::Elaborator;
use crate::elaborate::problem::{CallProblem, Problem, Reason, TypeProblem};
use crate::source::Span;
use crate::types::{ExtentId, Type};

/// The function whose argument `problem` is about.
fn callee_of(problem: &Problem) -> Option<Span> {
    match *problem {
        Problem::Call(CallProblem::NoClause { callee, .. })
        | Problem::Type(TypeProblem::Mismatch { reason: Reason::Parameter(callee), .. }) => {
            Some(callee)
        }
        _ => None,
    }
}

impl Elaborator<'_> {
    /// Two closings of one open type, among the types that `problem` is about.
    pub(super) fn rival_closings(&mut self, problem: &Problem) -> Option<[Type; 2]> {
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
        if let Some(callee) = callee_of(problem) {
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

    pub(super) fn word_rival_closings(
        &mut self,
        error: Diagnostic,
        span: Span,
        problem: &Problem,
        views: [Type; 2],
    ) -> Diagnostic {
        let name = self.types.text(views[0]);
        let message = format!("two closings of `{name}` meet here");
        let mut worded = Diagnostic::new(Code::TypeMismatch, message);
        worded = worded.label(span, "this comes from one, and goes to the other");
        let mut has_let = false;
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
            has_let |= self.sources.text(statement).trim_start_matches("pub ").starts_with("let ")
                && !self.sources.text(statement).contains("new ");
        }
        if let Some(callee) = callee_of(problem)
            && let Some((declared, later)) = self.declared_too_late(callee, views)
        {
            let label = format!("this knows {}, so it takes no earlier closing", listing(later));
            return worded
                .label(declared, label)
                .help("declare it before that extension, or in a file that does not import it");
        }
        if has_let {
            worded = worded.note(
                "a call or a type argument makes a top-level `let` closed; a `fn`, or a `trait` that `extends` the same, stays open",
            );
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

    /// If the function at `callee` is open code that knows more than one of the closed `views`, its
    /// declaration and the parts that are too many.
    fn declared_too_late(&mut self, callee: Span, views: [Type; 2]) -> Option<(Span, Vec<String>)> {
        let declaration = self.resolutions.used_in(callee).last()?;
        for &own in self.extents_of_declaration(declaration)?.iter() {
            for view in views {
                let closed = self.types.as_view(view)?;
                let is_same_type = self.types.extent(closed).open == self.types.extent(own).open;
                if is_same_type && !self.types.includes(closed, own) {
                    return Some((declaration.span, self.keys_beyond(own, closed)));
                }
            }
        }
        None
    }
}
