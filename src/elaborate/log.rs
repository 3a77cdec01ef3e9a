//! What elaboration has found so far. An attempt that is given up takes its findings back.

use super::jumps::OpenJump;
use super::problem::{Problem, Reason, TraitProblem, TypeProblem};
use crate::kernel::Var;
use crate::source::Span;
use crate::types::Type;

/// One occurrence of a name or a label.
#[derive(Clone, Copy, Debug)]
pub struct NameUse {
    pub span: Span,
    pub ty: Type,
    /// For a label, the first clause that defines it. `resolve` has the declaration of a name.
    pub definition: Option<Span>,
    /// For a label, the type that it is taken from, or that its clause is checked against.
    pub holder: Option<Type>,
}

#[derive(Default)]
pub struct Log {
    pub(super) problems: Vec<(Span, Problem)>,
    pub(super) names: Vec<NameUse>,
    pub(super) jumps: Vec<OpenJump>,
}

/// How long the log was at some moment.
#[derive(Clone, Copy)]
pub struct Mark {
    problems: usize,
    names: usize,
    jumps: usize,
}

impl Log {
    pub fn name(&mut self, span: Span, ty: Type) {
        self.label(span, ty, None, None);
    }

    pub fn label(&mut self, span: Span, ty: Type, definition: Option<Span>, holder: Option<Type>) {
        self.names.push(NameUse { span, ty, definition, holder });
    }

    /// A label at the place that defines it.
    pub fn defining_label(&mut self, span: Span, ty: Type, holder: Option<Type>) {
        self.label(span, ty, Some(span), holder);
    }

    pub fn mark(&self) -> Mark {
        Mark { problems: self.problems.len(), names: self.names.len(), jumps: self.jumps.len() }
    }

    pub fn problems_since(&mut self, mark: Mark) -> &mut [(Span, Problem)] {
        &mut self.problems[mark.problems..]
    }

    pub fn has_error_since(&self, mark: Mark) -> bool {
        self.problems[mark.problems..].iter().any(|(_, problem)| problem.is_error())
    }

    pub fn jumps_since(&self, mark: Mark) -> &[OpenJump] {
        &self.jumps[mark.jumps..]
    }

    /// Removes the jumps to `label`, which was opened at `mark`.
    pub fn take_jumps(&mut self, mark: Mark, label: Var) -> Vec<OpenJump> {
        self.jumps.extract_if(mark.jumps.., |jump| jump.label == label).collect()
    }

    /// The types of the arguments that were refused because their parameter is `Never`.
    pub fn passed_for_never(&self, mark: Mark) -> Vec<Type> {
        let mut passed = Vec::new();
        for (_, problem) in &self.problems[mark.problems..] {
            if let Problem::Type(TypeProblem::Mismatch { found, expected, reason }) = problem
                && *expected == Type::NEVER
                && matches!(reason, Reason::Parameter(_))
            {
                passed.push(*found);
            }
        }
        passed
    }

    /// Each trait or `new` that was refused for what it lacks, as a trait that requires that.
    pub fn incomplete(&self) -> Vec<(Span, Type)> {
        let mut incomplete = Vec::new();
        for (span, problem) in &self.problems {
            if let Problem::Trait(
                TraitProblem::MissingMember { whole, .. }
                | TraitProblem::MissingRequirement { whole, .. },
            ) = problem
            {
                incomplete.push((*span, *whole));
            }
        }
        incomplete
    }

    pub fn take_since(&mut self, mark: Mark) -> Log {
        Log {
            problems: self.problems.split_off(mark.problems),
            names: self.names.split_off(mark.names),
            jumps: self.jumps.split_off(mark.jumps),
        }
    }

    /// Takes back the problems, and keeps what is known of the names.
    pub fn forgive_since(&mut self, mark: Mark) {
        self.problems.truncate(mark.problems);
    }

    pub fn append(&mut self, later: Log) {
        self.problems.extend(later.problems);
        self.names.extend(later.names);
        self.jumps.extend(later.jumps);
    }
}
