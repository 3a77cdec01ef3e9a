//! Which λs are only control flow, and what the others capture.
//!
//! The kernel has no `if`, `match` or loop, so some λs stand for those and need no closure: a
//! *case* is applied on the spot, and a *join* is a local function that is only ever called last.
//! The checker lets an `exit` out of these alone, and the native engine compiles these to blocks.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Binding, Clause, Copattern, Lambda, Pattern, Primitive, Term, TermKind, Var};
use crate::stack::deeper;
use crate::types::Types;

#[derive(Default)]
pub struct Flow {
    /// Local functions that are only ever called last: loops, and the shared arms of a `match`.
    pub joins: FxHashSet<Var>,
    /// Local cells that no closure captures, and which may be registers.
    pub registers: FxHashSet<Var>,
    /// A label that a closure exits to. A checked program has none.
    pub captured_label: Option<Var>,
}

impl Flow {
    pub fn of_term(term: &Term, types: &mut Types) -> Flow {
        let mut walk = Walk::new(types);
        walk.operand(term, &Enclosing::new());
        walk.finish()
    }

    #[cfg(native)]
    pub fn of_program(program: &super::Program, types: &mut Types) -> Flow {
        let mut walk = Walk::new(types);
        for (_, binding) in &program.statements {
            walk.binding(binding, None);
        }
        walk.finish()
    }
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

/// A binding that has the form of a join: a λ of one clause, whose pattern is only variables. It is
/// a join if it is in [`Flow::joins`].
#[derive(Clone, Copy)]
#[cfg_attr(not(native), expect(dead_code, reason = "the native engine reads it"))]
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

/// Terms in one context are all in tail position of the same term.
type Context = u32;

/// The λs around a term, outermost first, each with its name if it may be a join.
type Enclosing = im::Vector<Option<Var>>;

/// A use of a cell or a label inside λs that its definition is outside of.
struct Capture {
    var: Var,
    lambdas: Enclosing,
}

/// Where a block is.
#[derive(Clone, Copy)]
struct BlockPlace<'e> {
    context: Context,
    around: &'e Enclosing,
}

/// One pass over the terms. Each local function of the right form is taken for a join, until a use
/// shows that it is none.
struct Walk<'t> {
    types: &'t mut Types,
    flow: Flow,
    /// The context in which each possible join may be called.
    contexts: FxHashMap<Var, Context>,
    next_context: Context,
    /// How many λs are around each local cell and each label.
    depths: FxHashMap<Var, usize>,
    labels: FxHashSet<Var>,
    captures: Vec<Capture>,
}

impl<'t> Walk<'t> {
    fn new(types: &'t mut Types) -> Walk<'t> {
        Walk {
            types,
            flow: Flow::default(),
            contexts: FxHashMap::default(),
            next_context: 0,
            depths: FxHashMap::default(),
            labels: FxHashSet::default(),
            captures: vec![],
        }
    }

    /// Only now is it known which λs are joins. Those make no closure, and so capture nothing.
    fn finish(self) -> Flow {
        let Walk { mut flow, labels, captures, .. } = self;
        for Capture { var, lambdas } in captures {
            let is_join = |name: &Option<Var>| name.is_some_and(|name| flow.joins.contains(&name));
            if lambdas.iter().all(is_join) {
                continue;
            }
            flow.registers.remove(&var);
            if labels.contains(&var) {
                flow.captured_label = Some(var);
            }
        }
        flow
    }

    fn fresh_context(&mut self) -> Context {
        self.next_context += 1;
        self.next_context
    }

    /// A term that is in tail position of nothing around it.
    fn operand(&mut self, term: &Term, around: &Enclosing) {
        let context = self.fresh_context();
        self.term(term, context, around);
    }

    fn term(&mut self, term: &Term, context: Context, around: &Enclosing) {
        deeper(|| match term.kind() {
            TermKind::Var(var) => {
                // A call that can be a jump does not come here, so this is some other use.
                self.flow.joins.remove(var);
                self.note_use(*var, around);
            }
            TermKind::Literal(_) | TermKind::Describe(..) => {}
            TermKind::Annotate(inner, _) => self.term(inner, context, around),
            TermKind::Tag(_, inner)
            | TermKind::Knot(_, _, inner, _)
            | TermKind::TypeApply(inner, _) => self.operand(inner, around),
            TermKind::Label(label, _, body) => {
                self.labels.insert(*label);
                self.depths.insert(*label, around.len());
                self.term(body, context, around);
            }
            TermKind::Exit(label, value) => {
                self.note_use(*label, around);
                self.operand(value, around);
            }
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
            TermKind::Merge(sides) => {
                for (side, _) in sides {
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

    fn note_use(&mut self, var: Var, around: &Enclosing) {
        if let Some(&depth) = self.depths.get(&var)
            && depth < around.len()
        {
            self.captures.push(Capture { var, lambdas: around.skip(depth) });
        }
    }

    /// `name` is given if the λ may be a join.
    fn lambda(&mut self, lambda: &Lambda, name: Option<Var>, around: &Enclosing) {
        let mut inside = around.clone();
        inside.push_back(name);
        for clause in &lambda.clauses {
            let context = self.fresh_context();
            // A loop may call itself last in its own body.
            if let Some(name) = name {
                self.contexts.insert(name, context);
            }
            self.term(&clause.body, context, &inside);
        }
    }

    /// A top-level binding has no `place`, and is neither a join nor a register.
    fn binding(&mut self, binding: &Binding, place: Option<BlockPlace>) {
        let around = place.map(|place| place.around.clone()).unwrap_or_default();
        if let Some(place) = place
            && let Some(join) = join_of(binding)
        {
            self.flow.joins.insert(join.var);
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
                    self.flow.registers.insert(*var);
                    self.depths.insert(*var, around.len());
                }
                self.operand(value, &around);
            }
        }
    }
}
