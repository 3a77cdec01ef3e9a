//! What the specialiser needs to know of the whole program before it compiles any of it, and the
//! small judgements of terms that the two share.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::{
    Binding, Clause, Copattern, Flow, Lambda, Pattern, Program, Term, TermKind, Var, is_case,
    join_of,
};
use crate::source::Name;
use crate::stack::deeper;
use crate::types::{Type, TypeVar, Types};

#[derive(Default)]
pub struct Facts {
    /// Its joins become blocks, and its registers locals.
    pub flow: Flow,
    /// The type variables that some frame is routed by. Code is not specialised to the others.
    pub routing: FxHashSet<TypeVar>,
    /// The labels for which some clause runs code, and does not just give a value that it has.
    pub getters: FxHashSet<Name>,
}

pub fn analyse(program: &Program, types: &mut Types) -> Facts {
    let facts = Facts { flow: Flow::of_program(program, types), ..Facts::default() };
    let mut walk =
        Walk { types, facts, functions: FxHashMap::default(), flows: FxHashMap::default() };
    for (_, binding) in &program.statements {
        walk.binding(binding);
    }
    let Walk { mut facts, flows, .. } = walk;

    // A variable that is passed for one that routes frames routes them too.
    let mut pending: Vec<TypeVar> = facts.routing.iter().copied().collect();
    while let Some(var) = pending.pop() {
        for &source in flows.get(&var).into_iter().flatten() {
            if facts.routing.insert(source) {
                pending.push(source);
            }
        }
    }
    facts
}

/// One pass over the program, for what routes frames and for the getters.
struct Walk<'p, 't> {
    types: &'t mut Types,
    facts: Facts,
    /// The λ of each named function.
    functions: FxHashMap<Var, &'p Lambda>,
    /// The variables in the arguments that each type parameter is given.
    flows: FxHashMap<TypeVar, Vec<TypeVar>>,
}

impl<'p> Walk<'p, '_> {
    fn term(&mut self, term: &'p Term) {
        deeper(|| match term.kind() {
            TermKind::Var(_) | TermKind::Literal(_) | TermKind::Describe(..) => {}
            TermKind::Annotate(inner, _)
            | TermKind::Tag(_, inner)
            | TermKind::Knot(_, _, inner, _)
            | TermKind::Label(_, _, inner)
            | TermKind::Exit(_, inner) => self.term(inner),
            TermKind::Tuple(items)
            | TermKind::List(_, items)
            | TermKind::Primitive(_, _, items, _) => {
                for item in items {
                    self.term(item);
                }
            }
            TermKind::Apply(function, argument, _) => {
                match function.kind() {
                    // The arms of an `if` or a `match` are no getters.
                    TermKind::Lambda(lambda) if is_case(lambda, self.types) => {
                        for clause in &lambda.clauses {
                            self.term(&clause.body);
                        }
                    }
                    _ => self.term(function),
                }
                self.term(argument);
            }
            TermKind::TypeApply(function, argument) => {
                self.term(function);
                self.type_argument(function, *argument);
            }
            TermKind::Merge(sides) => {
                for (side, ty) in sides {
                    self.routes_by(*ty);
                    self.term(side);
                }
            }
            TermKind::Lambda(lambda) => self.lambda(lambda),
            TermKind::Block(bindings, result) => {
                for binding in bindings {
                    self.binding(binding);
                }
                self.term(result);
            }
        });
    }

    /// The variables in a type argument route frames if the parameter does. If the function is not
    /// known, they are taken to.
    fn type_argument(&mut self, function: &'p Term, argument: Type) {
        let erased = self.types.erase(argument);
        let vars = self.types.free_vars(erased).to_vec();
        match self.known_lambda(function).map(|lambda| &lambda.clauses[..]) {
            Some([Clause { copattern: Copattern::Type(param), .. }]) => {
                self.flows.entry(*param).or_default().extend(vars);
            }
            _ => self.facts.routing.extend(vars),
        }
    }

    fn lambda(&mut self, lambda: &'p Lambda) {
        // Clauses that overlap are routed as the sides of a merge are, by their results.
        if lambda.clauses.len() > 1 && !is_case(lambda, self.types) {
            for clause in &lambda.clauses {
                self.routes_by(clause.result);
            }
        }
        for clause in &lambda.clauses {
            if let Copattern::Value(Pattern::Tag(label, _)) = &clause.copattern
                && !is_syntactic_value(&clause.body)
            {
                self.facts.getters.insert(*label);
            }
            self.term(&clause.body);
        }
    }

    fn binding(&mut self, binding: &'p Binding) {
        match binding {
            Binding::Functions(group) => {
                let definitions = group.definitions.iter();
                self.functions.extend(definitions.map(|(var, _, lambda)| (*var, lambda)));
                for (_, _, lambda) in &group.definitions {
                    self.lambda(lambda);
                }
            }
            Binding::Let(_, value) => self.term(value),
        }
    }

    fn routes_by(&mut self, ty: Type) {
        let erased = self.types.erase(ty);
        self.facts.routing.extend(self.types.free_vars(erased));
    }

    /// The λ that `term` gives, if it is a named function after some frames that only lead to
    /// further λs.
    fn known_lambda(&self, term: &'p Term) -> Option<&'p Lambda> {
        match term.kind() {
            TermKind::Var(var) => self.functions.get(var).copied(),
            TermKind::Apply(function, ..) | TermKind::TypeApply(function, _) => {
                let outer = deeper(|| self.known_lambda(function))?;
                let [only] = &outer.clauses[..] else { return None };
                let TermKind::Lambda(inner) = only.body.kind() else { return None };
                Some(inner)
            }
            _ => None,
        }
    }
}

/// About how much code `term` makes. The body of a closure is not part of it.
pub fn size(term: &Term) -> usize {
    let mut total = 0;
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        // An arm that ends in `continue` is a term that costs nothing itself.
        match term.kind() {
            TermKind::Var(_) | TermKind::Literal(_) | TermKind::Describe(..) => continue,
            TermKind::Annotate(inner, _)
            | TermKind::TypeApply(inner, _)
            | TermKind::Label(_, _, inner)
            | TermKind::Exit(_, inner) => {
                pending.push(inner);
                continue;
            }
            TermKind::Tag(_, inner) | TermKind::Knot(_, _, inner, _) => pending.push(inner),
            TermKind::Tuple(items) => {
                pending.extend(items);
                continue;
            }
            TermKind::List(_, items) | TermKind::Primitive(_, _, items, _) => pending.extend(items),
            TermKind::Apply(function, argument, _) => {
                pending.push(argument);
                match function.kind() {
                    TermKind::Lambda(lambda) => {
                        pending.extend(lambda.clauses.iter().map(|clause| &clause.body))
                    }
                    _ => pending.push(function),
                }
            }
            TermKind::Merge(sides) => pending.extend(sides.iter().map(|(side, _)| side)),
            TermKind::Lambda(_) => {}
            TermKind::Block(bindings, result) => {
                for binding in bindings {
                    match (join_of(binding), binding) {
                        (Some(join), _) => pending.push(join.body),
                        (_, Binding::Let(_, value)) => pending.push(value),
                        _ => {}
                    }
                }
                pending.push(result);
                continue;
            }
        }
        total += 1;
    }
    total
}

/// Whether `term` is a value as it is written, so that computing it can neither have an effect nor
/// see one.
pub fn is_syntactic_value(term: &Term) -> bool {
    deeper(|| match term.kind() {
        TermKind::Var(_) | TermKind::Literal(_) | TermKind::Lambda(_) | TermKind::Describe(..) => {
            true
        }
        TermKind::Tag(_, inner) | TermKind::Annotate(inner, _) => is_syntactic_value(inner),
        TermKind::Tuple(items) | TermKind::List(_, items) => items.iter().all(is_syntactic_value),
        _ => false,
    })
}
