//! Merges whose sides clash.

use crate::diagnostics::{Code, Diagnostic, count};
use crate::elaborate::Elaborator;
use crate::elaborate::problem::Merging;
use crate::source::{Name, Span};
use crate::types::{Clash, ClashSide, Head, Node, PathStep, Type, TypeVar};

impl Elaborator<'_> {
    pub(super) fn word_clash(
        &mut self,
        clash: &Clash,
        sides: [(Span, Type); 2],
        merging: Merging,
    ) -> Diagnostic {
        let operands = sides.map(|(span, _)| span);
        let path = self.types.path_text(&clash.path);
        let (reason, advice) = self.clash_reason(clash);
        let [first, second] = clash.sides;
        if clash.path.is_empty() {
            let is_logic =
                [first, second].iter().all(|side| self.types.subtype(side.ty, Type::BOOL));
            let message =
                format!("cannot merge {} with {}", self.quoted(first.ty), self.quoted(second.ty));
            let error = Diagnostic::new(Code::NotMergeable, message)
                .label(operands[1], self.quoted(second.ty));
            let label = self.quoted(first.ty);
            let error = self.also(error, Some(operands[0]), label).note(reason).maybe_help(advice);
            return error.maybe_help(
                is_logic.then_some("`||` merges; for either of two conditions, write `or`"),
            );
        }

        let member = clash.path.iter().find(
            |step| !matches!(step, PathStep::Call(param) if self.types.requirement(*param).is_some()),
        );
        let member: Option<Name> =
            if let Some(PathStep::Member(label)) = member { Some(*label) } else { None };
        let argument =
            clash.path.iter().rev().find_map(|step| {
                if let PathStep::Call(param) = step { Some(*param) } else { None }
            });
        let opaque = self.opaque_parameter(&clash.path, sides.map(|(_, ty)| ty));
        let message = match (merging, member, argument) {
            (Merging::Clauses | Merging::Operator, None, _)
                if let Some([opaque, other]) = opaque =>
            {
                format!("no pattern can tell {} from {}", self.quoted(opaque), self.quoted(other))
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
        };
        let mut error = Diagnostic::new(Code::NotMergeable, message);
        let is_inside = |side: ClashSide, operand: Span| {
            side.origin.is_some_and(|origin| {
                origin.span.file == operand.file
                    && operand.range().contains(&(origin.span.start as usize))
            })
        };
        if matches!(merging, Merging::Operator | Merging::With) && !is_inside(second, operands[1]) {
            error = error.label(
                operands[1],
                format!("this clashes with `{}`", self.sources.excerpt(operands[0])),
            );
        }
        for (side, operand, again) in [(second, operands[1], " again"), (first, operands[0], "")] {
            let owner =
                side.origin.and_then(|origin| origin.owner).filter(|_| merging != Merging::Clauses);
            let verb = if side.origin.is_some_and(|origin| origin.is_definition) {
                "defined"
            } else {
                "declared"
            };
            let giving = if matches!(clash.path.last(), Some(PathStep::Call(_))) {
                "with result"
            } else {
                "as"
            };
            let label = match owner {
                Some(owner) => {
                    format!("`{owner}` defines it here, {giving} {}", self.quoted(side.ty))
                }
                None => format!("{verb}{again} here, {giving} {}", self.quoted(side.ty)),
            };
            let place = side.origin.and_then(|origin| self.place(origin.span)).unwrap_or(operand);
            error = if error.labels.is_empty() {
                error.label(place, label)
            } else {
                self.also(error, Some(place), label)
            };
        }
        if advice.is_some() {
            return error.note(reason).maybe_help(advice);
        }
        if let Some([opaque, other]) = opaque {
            let text = self.types.text(opaque);
            error = error.note(format!(
                "patterns cannot test for records, functions or type parameters, so a parameter of `{text}` matches any argument"
            ));
            if let Some(Head::Tuple(length)) = self.types.form(other).head() {
                let passed = count(length, "argument");
                error = error
                    .note(format!("a call with {passed} passes one tuple, so their number does not choose a clause"));
            }
            if merging == Merging::Clauses && self.types.form(other).head().is_some() {
                return error.help(format!(
                    "give the clauses different names, or tag the parameter: `#value(…: {text})`"
                ));
            }
        }
        error.help(match (merging, member) {
            (Merging::Inherited, _) => "mark the member `override` to replace the inherited one".to_owned(),
            (Merging::Fields, _) => "remove or rename one of them".to_owned(),
            (Merging::Clauses, _) if argument.is_some() => {
                "clauses are unordered, so a pattern must tell their parameters apart; tag the arguments, or use `match`".to_owned()
            }
            (Merging::Clauses, _) => "remove or rename one of them".to_owned(),
            (_, Some(label)) if clash.path.iter().filter(|step| matches!(step, PathStep::Member(_))).count() > 1 => {
                format!("write `with` for `||` to let the right side win just there, or hide all of one side's `{label}` with `without {label}`")
            }
            (_, Some(label)) => format!("write `with` for `||` to let the right side win, or hide one side's member with `without {label}`"),
            (_, None) => "write `with` for `||` to let the right side win, or hide one side's clause with an ascription".to_owned(),
        })
    }

    /// The first parameters along `path` of which one matches anything, though it does not include
    /// the other.
    fn opaque_parameter(&mut self, path: &[PathStep], mut sides: [Type; 2]) -> Option<[Type; 2]> {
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
                (*param, *side) = (clause.param, clause.result);
            }
            let is_opaque = params.map(|param| {
                let form = self.types.form(param);
                form.is_single && form.positives.is_empty()
            });
            match is_opaque {
                [true, false] => return Some(params),
                [true, true]
                    if !self.types.subtype(params[0], params[1])
                        && !self.types.subtype(params[1], params[0]) =>
                {
                    return Some(params);
                }
                [false, true] => return Some([params[1], params[0]]),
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
                    Some(self.types.erase(clause)).filter(|&clause| is_in_scope(self, clause))?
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

    /// Why the two types at the end of a clash do not merge, and the way out if a type variable is
    /// the cause.
    pub(super) fn clash_reason(&mut self, clash: &Clash) -> (String, Option<String>) {
        let [a, b] = clash.sides.map(|side| side.ty);
        let var_of = |this: &mut Self, ty: Type| this.types.form(ty).vars.first().copied();
        let vars = [(var_of(self, b), a), (var_of(self, a), b)];
        let open = vars
            .into_iter()
            .filter_map(|(var, other)| Some((var?, other)))
            .max_by_key(|(var, _)| *var);
        if let Some((var, other)) = open.filter(|&(var, other)| {
            self.types.form(other).positives.is_empty() && self.types.var(var) != other
        }) {
            let name = self.types.var_name(var);
            let help = self.constraint_help(var, other);
            let reason = match self.types.constraint(var) {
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
            return (reason, help);
        }
        let path = self.types.path_text(&clash.path);
        let reason = match [a, b].into_iter().find(|&ty| !self.types.is_negative(ty, &[])) {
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
        (reason, None)
    }
}
