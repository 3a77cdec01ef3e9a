//! Merges whose sides clash.

use super::{did_you_mean, dotted, members_on};
use crate::diagnostics::{Code, Diagnostic, closest, count};
use crate::elaborate::Elaborator;
use crate::elaborate::problem::Merging;
use crate::source::{Name, Span};
use crate::types::{Clash, ClashSide, Head, Node, Origin, PathStep, Type, TypeVar};

/// Why the two types at the end of a clash do not merge.
pub struct ClashReason {
    pub note: String,
    /// The way out, if a type variable is the cause.
    pub help: Option<String>,
}

/// What the two sides of a merge both answer.
struct Contested {
    /// The member that the path starts with, after any `self` of a trait.
    member: Option<Name>,
    /// The argument of the last call on the path.
    argument: Option<Type>,
    opaque: Option<OpaqueParameter>,
}

/// Two parameters that overlap only because no pattern can test for the first.
#[derive(Clone, Copy)]
struct OpaqueParameter {
    param: Type,
    other: Type,
}

impl Elaborator<'_> {
    pub(super) fn word_clash(
        &mut self,
        clash: &Clash,
        sides: [(Span, Type); 2],
        merging: Merging,
    ) -> Diagnostic {
        let operands = sides.map(|(span, _)| span);
        if let Some(error) = self.word_pool_clash(clash, operands) {
            return error;
        }
        let reason = self.clash_reason(clash);
        if clash.path.is_empty() {
            return self.word_unmergeable(clash, operands, reason);
        }
        let contested = self.contested(&clash.path, sides.map(|(_, ty)| ty));
        let message = self.clash_message(&clash.path, &contested, merging);
        let error = Diagnostic::new(Code::NotMergeable, message);
        let mut error = self.with_clashing_sides(error, clash, operands, merging);
        if let Some(help) = reason.help {
            return error.note(reason.note).help(help);
        }
        if let Some(OpaqueParameter { param, other }) = contested.opaque {
            let text = self.types.text(param);
            let head = self.types.form(other).head();
            error = with_opacity_notes(error, &text, head);
            if merging == Merging::Clauses && head.is_some() {
                return error.help(format!(
                    "give the clauses different names, or tag the parameter: `#value(…: {text})`"
                ));
            }
        }
        let hideable = self.leading_labels(&clash.path);
        error.help(clash_help(&clash.path, &hideable, &contested, merging))
    }

    /// For sides that do not merge as they stand, before any member or call.
    fn word_unmergeable(
        &mut self,
        clash: &Clash,
        [left, right]: [Span; 2],
        reason: ClashReason,
    ) -> Diagnostic {
        let [first, second] = clash.sides.map(|side| self.quoted(side.ty));
        let message = format!("cannot merge {first} with {second}");
        let error = Diagnostic::new(Code::NotMergeable, message).label(right, second);
        let error = self.also(error, Some(left), first).note(reason.note);
        if clash.sides.iter().all(|side| self.types.subtype(side.ty, Type::BOOL)) {
            return error.help("`||` merges; for either of two conditions, write `or`");
        }
        error.maybe_help(reason.help)
    }

    fn contested(&mut self, path: &[PathStep], sides: [Type; 2]) -> Contested {
        let first = path.iter().find(|step| match step {
            PathStep::Call(param) => self.types.requirement(*param).is_none(),
            _ => true,
        });
        let member = match first {
            Some(PathStep::Member(label)) => Some(*label),
            _ => None,
        };
        let argument = path.iter().rev().find_map(|step| match step {
            PathStep::Call(param) => Some(*param),
            _ => None,
        });
        Contested { member, argument, opaque: self.opaque_parameter(path, sides) }
    }

    /// The labels that `path` starts with, after any `self` of a trait. `without` can reach that far.
    fn leading_labels(&mut self, path: &[PathStep]) -> Vec<Name> {
        let mut labels = Vec::new();
        for step in path {
            match *step {
                PathStep::Member(label) => labels.push(label),
                PathStep::Call(param)
                    if labels.is_empty() && self.types.requirement(param).is_some() => {}
                _ => break,
            }
        }
        labels
    }

    fn clash_message(
        &mut self,
        path: &[PathStep],
        contested: &Contested,
        merging: Merging,
    ) -> String {
        let path = self.types.path_text(path);
        match (merging, contested.member, contested.argument) {
            (Merging::Clauses | Merging::Operator, None, _)
                if let Some(OpaqueParameter { param, other }) = contested.opaque =>
            {
                format!("no pattern can tell {} from {}", self.quoted(param), self.quoted(other))
            }
            (Merging::Inherited, ..) => format!("`{path}` is inherited, and defined again"),
            (Merging::Fields, ..) | (Merging::Clauses, Some(_), _) => {
                format!("`{path}` is defined twice")
            }
            (Merging::Clauses, None, Some(argument)) => {
                format!("two clauses both accept {}", self.quoted(argument))
            }
            (_, None, Some(argument)) if self.types.requirement(argument).is_none() => {
                format!("both sides of this merge accept {}", self.quoted(argument))
            }
            _ if path.is_empty() => "what the sides of this merge provide may overlap".to_owned(),
            _ => format!("both sides of this merge define `{path}`"),
        }
    }

    /// Points at where each side has its clause. The later goes first, since the first label is
    /// the place of the error.
    fn with_clashing_sides(
        &mut self,
        mut error: Diagnostic,
        clash: &Clash,
        [left, right]: [Span; 2],
        merging: Merging,
    ) -> Diagnostic {
        let [first, second] = clash.sides;
        if matches!(merging, Merging::Operator | Merging::With) && !is_written_in(second, right) {
            error =
                error.label(right, format!("this clashes with `{}`", self.sources.excerpt(left)));
        }
        let ends_in_call = matches!(clash.path.last(), Some(PathStep::Call(_)));
        let giving = if ends_in_call { "with result" } else { "as" };
        for (side, operand, again) in [(second, right, " again"), (first, left, "")] {
            let ty = self.quoted(side.ty);
            let label = match side.origin {
                Some(Origin { owner: Some(owner), .. }) if merging != Merging::Clauses => {
                    format!("`{owner}` defines it here, {giving} {ty}")
                }
                Some(origin) if origin.is_definition => {
                    format!("defined{again} here, {giving} {ty}")
                }
                _ => format!("declared{again} here, {giving} {ty}"),
            };
            let place = side.origin.and_then(|origin| self.place(origin.span)).unwrap_or(operand);
            // The error needs a place, even one that `also` would leave out.
            error = if error.labels.is_empty() {
                error.label(place, label)
            } else {
                self.also(error, Some(place), label)
            };
        }
        error
    }

    /// The first parameters along `path` of which one matches anything, though it does not include
    /// the other.
    fn opaque_parameter(
        &mut self,
        path: &[PathStep],
        mut sides: [Type; 2],
    ) -> Option<OpaqueParameter> {
        for step in path {
            let argument = match *step {
                PathStep::Member(label) => self.types.label(label),
                PathStep::Call(param) => param,
                PathStep::Inside(..) => return None,
            };
            let mut params = sides;
            for (side, param) in sides.iter_mut().zip(&mut params) {
                let bodies: Vec<Type> =
                    self.schemes(*side).iter().map(|scheme| scheme.body).collect();
                let clause = bodies
                    .into_iter()
                    .find_map(|body| self.types.overlapping_clauses(body, argument).pop())?;
                *param = clause.param;
                *side = clause.result;
            }
            let is_opaque = params.map(|param| {
                let form = self.types.form(param);
                form.is_single && form.positives.is_empty()
            });
            let [a, b] = params;
            match is_opaque {
                [true, false] => return Some(OpaqueParameter { param: a, other: b }),
                [false, true] => return Some(OpaqueParameter { param: b, other: a }),
                [true, true] if !self.types.subtype(a, b) && !self.types.subtype(b, a) => {
                    return Some(OpaqueParameter { param: a, other: b });
                }
                _ => {}
            }
        }
        None
    }

    /// The constraint that would let `var` merge with `other`, if one can be written where `var` is
    /// declared.
    pub(super) fn constraint_help(&mut self, var: TypeVar, other: Type) -> Option<String> {
        let mut parts = Vec::from_iter(self.types.constraint(var));
        // A constraint sees only the parameters before its own.
        let is_in_scope =
            |this: &Self, ty: Type| this.types.free_vars(ty).iter().all(|&free| free < var);
        let others = if is_in_scope(self, other) {
            vec![other]
        } else {
            self.types.form(other).parts.clone()
        };
        for part in others {
            parts.push(match *self.types.node(part) {
                _ if is_in_scope(self, part) => part,
                // What merges with a result of `Never` has no such clause at all.
                Node::Arrow(arrow) => {
                    let clause = self.types.arrow(arrow.param, Type::NEVER, None);
                    Some(self.types.erase_constraint(clause))
                        .filter(|&clause| is_in_scope(self, clause))?
                }
                _ => return None,
            });
        }
        let wider = self.types.and(parts);
        Some(format!(
            "constrain it where it is declared: `{} * {}`",
            self.types.var_name(var),
            self.types.text(wider)
        ))
    }

    pub(super) fn clash_reason(&mut self, clash: &Clash) -> ClashReason {
        let [a, b] = clash.sides.map(|side| side.ty);
        // Of two variables the later is blamed, since only its constraint can name the other.
        let open = [(b, a), (a, b)]
            .into_iter()
            .filter_map(|(ty, other)| Some((*self.types.form(ty).vars.first()?, other)))
            .max_by_key(|&(var, _)| var);
        if let Some((var, other)) = open
            && self.types.form(other).positives.is_empty()
            && self.types.var(var) != other
        {
            let name = self.types.var_name(var);
            if self.types.open_of(var).is_some() {
                let note = format!("`{name}` is open here: other files may add members to it");
                let known = self.types.extent_of(var).map(|extent| self.key_texts(extent));
                let labels = self.types.labels(other);
                let meant = labels.iter().find_map(|label| closest(label, known.iter().flatten()));
                let help = did_you_mean(meant)
                    .unwrap_or_else(|| format!("declare the new ones first: `type {name} &= …`"));
                return ClashReason { note, help: Some(help) };
            }
            if self.types.exclusion(var).is_some() {
                let note =
                    format!("`{name}` is a rest, and only records, functions and traits merge");
                return ClashReason { note, help: None };
            }
            let help = self.constraint_help(var, other);
            let note = match self.types.constraint(var) {
                Some(constraint) => {
                    format!("`{name}` is only known to merge with {}", self.quoted(constraint))
                }
                None if self.types.is_top(other) => {
                    format!(
                        "`{name}` may be any type, and only records, functions and traits merge"
                    )
                }
                None => format!(
                    "`{name}` may be any type, including one that overlaps {}",
                    self.quoted(other)
                ),
            };
            return ClashReason { note, help };
        }
        let path = self.types.path_text(&clash.path);
        let note = match [a, b].into_iter().find(|&ty| !self.types.is_negative(ty, &[])) {
            _ if !path.is_empty() => {
                format!("both answer `{path}`, with results that do not merge")
            }
            Some(ty) if open.is_none() => {
                format!(
                    "only records, functions and traits merge, and {} is none of those",
                    self.quoted(ty)
                )
            }
            None if open.is_none() => {
                "generic functions merge only if their parameters have the same constraints"
                    .to_owned()
            }
            _ => format!("{} and {} may overlap", self.quoted(a), self.quoted(b)),
        };
        ClashReason { note, help: None }
    }
}

/// Whether the clause of `side` stands inside `operand`.
fn is_written_in(side: ClashSide, operand: Span) -> bool {
    side.origin.is_some_and(|origin| {
        origin.span.file == operand.file && operand.range().contains(&(origin.span.start as usize))
    })
}

/// Says why a parameter of the type `text` overlaps one whose head is `other`.
fn with_opacity_notes(error: Diagnostic, text: &str, other: Option<Head>) -> Diagnostic {
    let error = error.note(format!(
        "patterns cannot test for records, functions or type parameters, so a parameter of `{text}` matches any argument"
    ));
    let Some(Head::Tuple(length)) = other else { return error };
    let passed = count(length, "argument");
    error.note(format!(
        "a call with {passed} passes one tuple, so their number does not choose a clause"
    ))
}

fn clash_help(
    path: &[PathStep],
    hideable: &[Name],
    contested: &Contested,
    merging: Merging,
) -> String {
    // Two labels reach an entry of a pool. Hiding only a part of one would leave the next clash.
    let hideable = &hideable[..hideable.len().min(2)];
    let label = dotted(hideable);
    let help = match (merging, contested.member) {
        (Merging::Inherited, _) => "mark the member `override` to replace the inherited one",
        (Merging::Clauses, _) if contested.argument.is_some() => {
            "clauses are unordered, so a pattern must tell their parameters apart; tag the arguments, or use `match`"
        }
        (Merging::Fields | Merging::Clauses, _) => "remove or rename one of them",
        (_, Some(_)) if members_on(path).count() > hideable.len() => {
            return format!(
                "write `with` for `||` to let the right side win just there, or hide all of one side's `{label}` with `without {label}`"
            );
        }
        (_, Some(_)) => {
            return format!(
                "write `with` for `||` to let the right side win, or hide one side's member with `without {label}`"
            );
        }
        (_, None) => {
            "write `with` for `||` to let the right side win, or hide one side's clause with an ascription"
        }
    };
    help.to_owned()
}
