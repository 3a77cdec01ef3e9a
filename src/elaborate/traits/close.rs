//! The bodies of a trait's members, and their merge with its base.

use super::{OpenTrait, self_argument, written_clauses};
use crate::elaborate::clauses::first_label;
use crate::elaborate::heads::Closed;
use crate::elaborate::merges::Update;
use crate::elaborate::problem::{Merging, PoolProblem, Problem, Reason, TraitProblem};
use crate::elaborate::scope::{Meaning, Scope};
use crate::elaborate::{Elaborator, Expectation, Typed};
use crate::kernel::{Binding, Term, TermKind, Var};
use crate::resolve::{Declaration, privates, sections};
use crate::source::Span;
use crate::syntax::tree::Member;
use crate::types::{Arrow, Type};

/// The inside of a trait, as far as it has been elaborated.
struct Body {
    scope: Scope,
    /// `super`, and the private declarations.
    bindings: Vec<Binding>,
    clauses: Vec<Closed>,
    /// The scope at each `_.label`. Its body waits for the types of all the clauses, but sees only
    /// the private names before it.
    default_scopes: Vec<Scope>,
}

/// The variable that holds the members of the base, and where the base is written.
struct Super {
    var: Var,
    span: Span,
}

impl<'a> Elaborator<'a> {
    pub(in crate::elaborate) fn close_trait(&mut self, mut open: OpenTrait<'a>) -> Closed {
        let mut body = Body {
            scope: member_scope(&open),
            bindings: vec![],
            clauses: vec![],
            default_scopes: vec![],
        };
        let parent = self.bind_super(&open, &mut body);
        self.close_members(&open, &mut body);
        let Body { scope, bindings, mut clauses, default_scopes } = body;

        let clause_types: Vec<Type> = clauses.iter().map(|clause| clause.ty).collect();
        let layout = open.layout.take().unwrap_or_else(|| self.layout(&open, &clause_types));
        for (sites, scope) in layout.defaults.iter().zip(&default_scopes) {
            clauses.extend(self.close_defaults(sites, scope));
        }

        let has_members = !clauses.is_empty();
        let (lambda, ty) = self.lambda_of(clauses, Merging::Clauses, &scope);
        let own = Typed::new(Term::new(TermKind::Lambda(lambda)), ty);
        let object = match parent {
            None => own,
            Some(parent) => {
                let kept = Typed::new(Term::var(parent.var), layout.kept);
                if has_members {
                    let sides = vec![(parent.span, kept), (open.written.name_span, own)];
                    self.merge_of(sides, Merging::Inherited, &scope)
                } else {
                    kept
                }
            }
        };
        if let Some(base) = &open.base
            && base.provides != layout.kept
        {
            self.updates.push(Update {
                keyword: "override",
                left: base.span,
                old: base.provides,
                new: object.ty,
            });
        }

        let provided = self.provided(&open, object.ty);
        if provided.is_none() {
            self.refuse_missing_member(&open, object.ty);
        }
        let result = Typed::new(object.term, provided.unwrap_or(Type::UNKNOWN));
        self.close_head(&open.head, result.after(bindings))
    }

    /// `let super = base (#self self)`, if there is a base.
    fn bind_super(&mut self, open: &OpenTrait, body: &mut Body) -> Option<Super> {
        let base = open.base.as_ref()?;
        let members = base.term.clone().apply(self_argument(open.self_var));
        let var = self.bind("super", Typed::new(members, base.provides), &mut body.bindings);
        let meaning = Meaning::Value(var, base.provides);
        body.scope.values.insert(Declaration::super_of(open.written), meaning);
        Some(Super { var, span: base.span })
    }

    /// Goes in the written order, since a private variable is visible only to later members.
    fn close_members(&mut self, open: &OpenTrait<'a>, body: &mut Body) {
        let declared = self.types.and([open.guide.ty(), open.inherited()].into_iter().flatten());
        let mut open_clauses = open.clauses.iter();
        for section in sections(&open.written.members) {
            self.bind_privates(section, body);
            for member in section {
                match member {
                    Member::Clause { clause: written, .. } => {
                        if let Some(clause) = open_clauses.next() {
                            body.clauses.push(self.close_clause(clause, &body.scope));
                        }
                        self.lint_member(written, declared);
                    }
                    Member::Default { .. } => body.default_scopes.push(body.scope.clone()),
                    Member::Private(_) | Member::Broken => {}
                }
            }
        }
    }

    /// The one `let` or `var` of a section, or else its group of functions.
    fn bind_privates(&mut self, section: &'a [Member], body: &mut Body) {
        if let [Member::Private(statement)] = section {
            self.run(std::slice::from_ref(statement), &mut body.scope, &mut body.bindings);
        } else {
            body.bindings.extend(self.group(privates(section), &mut body.scope));
        }
    }

    /// Reports that what is `provided` falls short of `implements`.
    fn refuse_missing_member(&mut self, open: &OpenTrait, provided: Type) {
        let Expectation::Type(interface, Reason::Annotation(promised)) = open.guide else { return };
        if let Some(unfit) = self.unfit_member(open, provided) {
            let involved = [provided, unfit.pool.item];
            let origin = Some(open.head.origin);
            let part = Arrow { param: open.requires, result: provided, origin };
            let problem = Problem::Pool(PoolProblem::UnfitInTrait { unfit, part });
            self.refuse(open.written.name_span, &involved, problem);
            return;
        }
        let problem = TraitProblem::MissingMember {
            name: open.head.origin.owner,
            provided,
            interface,
            promised,
            whole: self.types.trait_type(provided, interface, Some(open.head.origin)),
        };
        self.refuse(open.written.name_span, &[provided], problem);
    }
}

/// The trait's scope, with `self`.
fn member_scope(open: &OpenTrait) -> Scope {
    let mut scope = open.scope.clone();
    let meaning = Meaning::Value(open.self_var, open.requires);
    scope.values.insert(Declaration::self_of(open.written), meaning);
    scope.object = Some((open.self_var, open.requires));
    scope.siblings =
        written_clauses(open.written).filter_map(|member| first_label(member.clause)).collect();
    scope
}
