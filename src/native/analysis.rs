//! What the specialiser needs to know of the whole program before it compiles any of it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::{Binding, Copattern, Lambda, Pattern, Primitive, Program, Term, TermKind, Var};
use crate::source::Name;
use crate::stack::deeper;
use crate::types::{Type, TypeVar, Types};

#[derive(Default)]
pub struct Facts {
    /// Local functions that are only ever called last: loops, and the shared arms of a `match`.
    /// They become blocks.
    pub joins: FxHashSet<Var>,
    /// Cells that no closure captures. They become registers.
    pub registers: FxHashSet<Var>,
    /// The type variables that some frame is routed by. Code is not specialised to the others.
    pub routing: FxHashSet<TypeVar>,
    /// The labels that some clause does real work for.
    pub getters: FxHashSet<Name>,
}

pub fn analyse(program: &Program, types: &mut Types) -> Facts {
    let (contexts, functions, flows) = Default::default();
    let mut walk = Walk {
        types,
        facts: Facts::default(),
        contexts,
        next_context: 0,
        cells: FxHashMap::default(),
        captures: vec![],
        functions,
        flows,
    };
    for (_, binding) in &program.statements {
        walk.binding(binding, None);
    }
    let Walk { mut facts, cells, captures, flows, .. } = walk;
    facts.registers = cells.keys().copied().collect();
    for (cell, inside) in captures {
        if !inside.iter().all(|function| function.is_some_and(|var| facts.joins.contains(&var))) {
            facts.registers.remove(&cell);
        }
    }
    let mut pending: Vec<TypeVar> = facts.routing.iter().copied().collect();
    while let Some(var) = pending.pop() {
        pending.extend(
            flows.get(&var).into_iter().flatten().filter(|&&source| facts.routing.insert(source)),
        );
    }
    facts
}

/// Whether a λ that is applied on the spot can only ever run one clause, at once.
pub fn is_case(lambda: &Lambda, types: &mut Types) -> bool {
    let params = lambda.clauses.iter().map(|clause| match &clause.copattern {
        Copattern::Value(pattern) => Some(pattern.ty(types)),
        Copattern::Type(_) => None,
    });
    params
        .collect::<Option<Vec<Type>>>()
        .is_some_and(|params| params.len() < 2 || types.overlapping_pair(&params).is_none())
}

/// Terms in one context are all in tail position of the same term.
type Context = u32;

/// The λs around a term, outermost first, each with its name if it may be a join.
type Enclosing = im::Vector<Option<Var>>;

struct Walk<'p, 't> {
    types: &'t mut Types,
    facts: Facts,
    /// The context in which each possible join may be called.
    contexts: FxHashMap<Var, Context>,
    next_context: Context,
    /// How many λs are around each local cell.
    cells: FxHashMap<Var, usize>,
    /// Each use of a cell inside further λs.
    captures: Vec<(Var, Enclosing)>,
    functions: FxHashMap<Var, &'p Lambda>,
    /// The variables in the arguments that each type parameter is given.
    flows: FxHashMap<TypeVar, Vec<TypeVar>>,
}

impl<'p> Walk<'p, '_> {
    fn fresh(&mut self) -> Context {
        self.next_context += 1;
        self.next_context
    }

    fn operand(&mut self, term: &'p Term, around: &Enclosing) {
        let context = self.fresh();
        self.term(term, context, around);
    }

    fn term(&mut self, term: &'p Term, context: Context, around: &Enclosing) {
        deeper(|| match term.kind() {
            TermKind::Var(var) => {
                self.facts.joins.remove(var);
                if let Some(&depth) = self.cells.get(var).filter(|&&depth| depth < around.len()) {
                    self.captures.push((*var, around.skip(depth)));
                }
            }
            TermKind::Literal(_) | TermKind::Describe(..) => {}
            TermKind::Annotate(inner, _) => self.term(inner, context, around),
            TermKind::Tag(_, inner) | TermKind::Knot(_, _, inner, _) => self.operand(inner, around),
            TermKind::Tuple(items)
            | TermKind::List(_, items)
            | TermKind::Primitive(_, _, items, _) => {
                items.iter().for_each(|item| self.operand(item, around));
            }
            TermKind::Apply(function, argument, _) => {
                match function.kind() {
                    TermKind::Var(var) if self.contexts.get(var) == Some(&context) => {}
                    TermKind::Lambda(lambda) if is_case(lambda, self.types) => {
                        lambda
                            .clauses
                            .iter()
                            .for_each(|clause| self.term(&clause.body, context, around));
                    }
                    _ => self.operand(function, around),
                }
                self.operand(argument, around);
            }
            TermKind::TypeApply(function, argument) => {
                self.operand(function, around);
                let erased = self.types.erase(*argument);
                let vars = self.types.free_vars(erased).to_vec();
                match self.known_lambda(function).map(|lambda| &lambda.clauses[..]) {
                    Some([crate::kernel::Clause { copattern: Copattern::Type(param), .. }]) => {
                        self.flows.entry(*param).or_default().extend(vars)
                    }
                    _ => self.facts.routing.extend(vars),
                }
            }
            TermKind::Merge(sides) => sides.iter().for_each(|(side, ty)| {
                self.routes_by(*ty);
                self.operand(side, around);
            }),
            TermKind::Lambda(lambda) => self.lambda(lambda, None, around),
            TermKind::Block(bindings, result) => {
                bindings.iter().for_each(|binding| self.binding(binding, Some((context, around))));
                self.term(result, context, around);
            }
        });
    }

    fn lambda(&mut self, lambda: &'p Lambda, name: Option<Var>, around: &Enclosing) {
        if lambda.clauses.len() > 1 && !is_case(lambda, self.types) {
            lambda.clauses.iter().for_each(|clause| self.routes_by(clause.result));
        }
        let mut inside = around.clone();
        inside.push_back(name);
        for clause in &lambda.clauses {
            if let Copattern::Value(Pattern::Tag(label, _)) = &clause.copattern
                && !is_inert(&clause.body)
            {
                self.facts.getters.insert(*label);
            }
            let context = self.fresh();
            self.contexts.extend(name.map(|name| (name, context)));
            self.term(&clause.body, context, &inside);
        }
    }

    /// `place` is the context of the block, and the λs around it. The top level has none.
    fn binding(&mut self, binding: &'p Binding, place: Option<(Context, &Enclosing)>) {
        let around = place.map(|(_, around)| around.clone()).unwrap_or_default();
        if let Binding::Functions(group) = binding {
            self.functions.extend(group.definitions.iter().map(|(var, _, lambda)| (*var, lambda)));
        }
        match (join_of(binding).zip(place), binding) {
            (Some(((var, lambda), (context, _))), _) => {
                self.facts.joins.insert(var);
                self.lambda(lambda, Some(var), &around);
                self.contexts.insert(var, context);
            }
            (None, Binding::Functions(group)) => {
                group.definitions.iter().for_each(|(.., lambda)| self.lambda(lambda, None, &around))
            }
            (None, Binding::Let(pattern, value)) => {
                if let (
                    Pattern::Var(Some(var), _),
                    TermKind::Primitive(Primitive::CellMake, ..),
                    Some(_),
                ) = (pattern, value.kind(), place)
                {
                    self.cells.insert(*var, around.len());
                }
                self.operand(value, &around);
            }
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
                match &deeper(|| self.known_lambda(function))?.clauses[..] {
                    [only] => {
                        if let TermKind::Lambda(inner) = only.body.kind() {
                            Some(inner)
                        } else {
                            None
                        }
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }
}

/// The name and the λ of a binding that has the form of a join: one clause, whose pattern is only
/// variables.
pub fn join_of(binding: &Binding) -> Option<(Var, &Lambda)> {
    let (var, lambda) = match binding {
        Binding::Let(Pattern::Var(Some(var), _), value) => {
            if let TermKind::Lambda(lambda) = value.kind() {
                (*var, lambda)
            } else {
                return None;
            }
        }
        Binding::Functions(group) if group.definitions.len() == 1 => {
            (group.definitions[0].0, &group.definitions[0].2)
        }
        _ => return None,
    };
    let is_var = |pattern: &Pattern| matches!(pattern, Pattern::Var(..));
    let is_plain = match lambda.clauses.first().map(|clause| &clause.copattern) {
        Some(Copattern::Value(Pattern::Tuple(items))) => items.iter().all(is_var),
        Some(Copattern::Value(pattern)) => is_var(pattern),
        _ => false,
    };
    (is_plain && lambda.clauses.len() == 1).then_some((var, lambda))
}

/// About how much code `term` makes. The body of a closure is not part of it.
pub fn size(term: &Term) -> usize {
    let (mut total, mut pending) = (0, vec![term]);
    while let Some(term) = pending.pop() {
        match term.kind() {
            TermKind::Var(_) | TermKind::Literal(_) | TermKind::Describe(..) => continue,
            TermKind::Annotate(inner, _) | TermKind::TypeApply(inner, _) => {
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
                        (Some((_, lambda)), _) => pending.push(&lambda.clauses[0].body),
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

/// Whether computing `term` can neither have an effect nor see one.
pub fn is_inert(term: &Term) -> bool {
    deeper(|| match term.kind() {
        TermKind::Var(_) | TermKind::Literal(_) | TermKind::Lambda(_) | TermKind::Describe(..) => {
            true
        }
        TermKind::Tag(_, inner) | TermKind::Annotate(inner, _) => is_inert(inner),
        TermKind::Tuple(items) | TermKind::List(_, items) => items.iter().all(is_inert),
        _ => false,
    })
}
