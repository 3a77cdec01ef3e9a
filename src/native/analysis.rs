//! What the specialiser needs to know of the whole program before it compiles any of it, and the
//! small judgements of terms that the two share.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::{
    Binding, Clause, Copattern, Lambda, Pattern, Primitive, Program, Term, TermKind, Var,
};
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
    /// The labels for which some clause runs code, and does not just give a value that it has.
    pub getters: FxHashSet<Name>,
}

pub fn analyse(program: &Program, types: &mut Types) -> Facts {
    let mut walk = Walk {
        types,
        facts: Facts::default(),
        contexts: FxHashMap::default(),
        next_context: 0,
        cells: FxHashMap::default(),
        captures: vec![],
        functions: FxHashMap::default(),
        flows: FxHashMap::default(),
    };
    for (_, binding) in &program.statements {
        walk.binding(binding, None);
    }
    let Walk { mut facts, cells, captures, flows, .. } = walk;

    // Only now is it known which λs are joins. Those make no closure, and so capture nothing.
    facts.registers = cells.keys().copied().collect();
    for Capture { cell, lambdas } in captures {
        let is_join = |name: &Option<Var>| name.is_some_and(|var| facts.joins.contains(&var));
        if !lambdas.iter().all(is_join) {
            facts.registers.remove(&cell);
        }
    }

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

/// Whether a λ that is applied on the spot can only ever run one clause, at once.
pub fn is_case(lambda: &Lambda, types: &mut Types) -> bool {
    let mut params = Vec::new();
    for clause in &lambda.clauses {
        let Copattern::Value(pattern) = &clause.copattern else { return false };
        params.push(pattern.ty(types));
    }
    params.len() < 2 || types.overlapping_pair(&params).is_none()
}

/// Terms in one context are all in tail position of the same term.
type Context = u32;

/// The λs around a term, outermost first, each with its name if it may be a join.
type Enclosing = im::Vector<Option<Var>>;

/// A use of a cell inside λs that its definition is outside of.
struct Capture {
    cell: Var,
    lambdas: Enclosing,
}

/// Where a block is.
#[derive(Clone, Copy)]
struct BlockPlace<'e> {
    context: Context,
    around: &'e Enclosing,
}

/// One pass over the program. Each local function of the right form is taken for a join, until a
/// use shows that it is none.
struct Walk<'p, 't> {
    types: &'t mut Types,
    facts: Facts,
    /// The context in which each possible join may be called.
    contexts: FxHashMap<Var, Context>,
    next_context: Context,
    /// How many λs are around each local cell.
    cells: FxHashMap<Var, usize>,
    captures: Vec<Capture>,
    /// The λ of each named function.
    functions: FxHashMap<Var, &'p Lambda>,
    /// The variables in the arguments that each type parameter is given.
    flows: FxHashMap<TypeVar, Vec<TypeVar>>,
}

impl<'p> Walk<'p, '_> {
    fn fresh_context(&mut self) -> Context {
        self.next_context += 1;
        self.next_context
    }

    /// A term that is in tail position of nothing around it.
    fn operand(&mut self, term: &'p Term, around: &Enclosing) {
        let context = self.fresh_context();
        self.term(term, context, around);
    }

    fn term(&mut self, term: &'p Term, context: Context, around: &Enclosing) {
        deeper(|| match term.kind() {
            TermKind::Var(var) => {
                // A call that can be a jump does not come here, so this is some other use.
                self.facts.joins.remove(var);
                if let Some(&depth) = self.cells.get(var)
                    && depth < around.len()
                {
                    self.captures.push(Capture { cell: *var, lambdas: around.skip(depth) });
                }
            }
            TermKind::Literal(_) | TermKind::Describe(..) => {}
            TermKind::Annotate(inner, _) => self.term(inner, context, around),
            TermKind::Tag(_, inner) | TermKind::Knot(_, _, inner, _) => self.operand(inner, around),
            TermKind::Tuple(items)
            | TermKind::List(_, items)
            | TermKind::Primitive(_, _, items, _) => {
                for item in items {
                    self.operand(item, around);
                }
            }
            TermKind::Apply(function, argument, _) => {
                match function.kind() {
                    TermKind::Var(var) if self.contexts.get(var) == Some(&context) => {}
                    TermKind::Lambda(lambda) if is_case(lambda, self.types) => {
                        for clause in &lambda.clauses {
                            self.term(&clause.body, context, around);
                        }
                    }
                    _ => self.operand(function, around),
                }
                self.operand(argument, around);
            }
            TermKind::TypeApply(function, argument) => {
                self.operand(function, around);
                self.type_argument(function, *argument);
            }
            TermKind::Merge(sides) => {
                for (side, ty) in sides {
                    self.routes_by(*ty);
                    self.operand(side, around);
                }
            }
            TermKind::Lambda(lambda) => self.lambda(lambda, None, around),
            TermKind::Block(bindings, result) => {
                for binding in bindings {
                    self.binding(binding, Some(BlockPlace { context, around }));
                }
                self.term(result, context, around);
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

    /// `name` is given if the λ may be a join.
    fn lambda(&mut self, lambda: &'p Lambda, name: Option<Var>, around: &Enclosing) {
        // Clauses that overlap are routed as the sides of a merge are, by their results.
        if lambda.clauses.len() > 1 && !is_case(lambda, self.types) {
            for clause in &lambda.clauses {
                self.routes_by(clause.result);
            }
        }
        let mut inside = around.clone();
        inside.push_back(name);
        for clause in &lambda.clauses {
            if let Copattern::Value(Pattern::Tag(label, _)) = &clause.copattern
                && !is_syntactic_value(&clause.body)
            {
                self.facts.getters.insert(*label);
            }
            let context = self.fresh_context();
            // A loop may call itself last in its own body.
            if let Some(name) = name {
                self.contexts.insert(name, context);
            }
            self.term(&clause.body, context, &inside);
        }
    }

    /// A top-level binding has no `place`, and is neither a join nor a register.
    fn binding(&mut self, binding: &'p Binding, place: Option<BlockPlace>) {
        let around = place.map(|place| place.around.clone()).unwrap_or_default();
        if let Binding::Functions(group) = binding {
            self.functions.extend(group.definitions.iter().map(|(var, _, lambda)| (*var, lambda)));
        }
        if let Some(place) = place
            && let Some(join) = join_of(binding)
        {
            self.facts.joins.insert(join.var);
            self.lambda(join.lambda, Some(join.var), &around);
            // From here on it may be called last in the block.
            self.contexts.insert(join.var, place.context);
            return;
        }
        match binding {
            Binding::Functions(group) => {
                for (_, _, lambda) in &group.definitions {
                    self.lambda(lambda, None, &around);
                }
            }
            Binding::Let(pattern, value) => {
                if place.is_some()
                    && let Pattern::Var(Some(var), _) = pattern
                    && let TermKind::Primitive(Primitive::CellMake, ..) = value.kind()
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
                let outer = deeper(|| self.known_lambda(function))?;
                let [only] = &outer.clauses[..] else { return None };
                let TermKind::Lambda(inner) = only.body.kind() else { return None };
                Some(inner)
            }
            _ => None,
        }
    }
}

/// A binding that has the form of a join: a λ of one clause, whose pattern is only variables. It is
/// a join if it is in [`Facts::joins`].
#[derive(Clone, Copy)]
pub struct Join<'p> {
    pub var: Var,
    lambda: &'p Lambda,
    pub params: &'p [Pattern],
    pub body: &'p Term,
    /// Whether it can call itself.
    pub is_loop: bool,
}

pub fn join_of(binding: &Binding) -> Option<Join<'_>> {
    let (var, lambda) = match binding {
        Binding::Let(Pattern::Var(Some(var), _), value) => {
            let TermKind::Lambda(lambda) = value.kind() else { return None };
            (*var, lambda)
        }
        Binding::Let(..) => return None,
        Binding::Functions(group) => {
            let [(var, _, lambda)] = &group.definitions[..] else { return None };
            (*var, lambda)
        }
    };
    let [Clause { copattern: Copattern::Value(pattern), body, .. }] = &lambda.clauses[..] else {
        return None;
    };
    let params = match pattern {
        Pattern::Tuple(items) => &items[..],
        only => std::slice::from_ref(only),
    };
    let is_loop = matches!(binding, Binding::Functions(_));
    let is_plain = params.iter().all(|param| matches!(param, Pattern::Var(..)));
    is_plain.then_some(Join { var, lambda, params, body, is_loop })
}

/// About how much code `term` makes. The body of a closure is not part of it.
pub fn size(term: &Term) -> usize {
    let mut total = 0;
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        // An arm that ends in `continue` is a term that costs nothing itself.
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
