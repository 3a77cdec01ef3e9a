//! Which top-level declarations are open code, and making those generic in their rests.
//!
//! That is settled from the names that a declaration uses, before it is checked, since it decides
//! what the types in it mean.

use std::ops::Range;
use std::rc::Rc;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::Mode;
use crate::elaborate::scope::{Meaning, Scope};
use crate::elaborate::{Elaborator, Typed};
use crate::kernel::{Binding, Clause, Copattern, Lambda, Term, TermKind, Var};
use crate::resolve::Declaration;
use crate::stack::deeper;
use crate::syntax::tree::{Binary, Expr, ExprKind, Statement};
use crate::types::{ExtentId, OpenId, Type};

/// What some declarations have to do with open types.
#[derive(Default)]
struct Dependence {
    opens: Vec<OpenId>,
    /// Whether they use a closed variable whose type depends on an open one.
    is_closed: bool,
}

impl<'a> Elaborator<'a> {
    /// Gives each of the definitions `ids`, of a top-level group, the setting that it is checked in.
    pub(in crate::elaborate) fn settle_group(&mut self, ids: Range<usize>, scope: &Scope) {
        let mut graph = DiGraph::<(), ()>::new();
        let mut outer_uses = vec![Vec::new(); ids.len()];
        let nodes: Vec<NodeIndex> = ids.clone().map(|_| graph.add_node(())).collect();
        for (position, id) in ids.clone().enumerate() {
            let declaration = self.declaration(self.definitions[id].name);
            for used in self.resolutions.dependencies(declaration) {
                match scope.values.get(&used) {
                    Some(&Meaning::Definition(mate)) if ids.contains(&mate) => {
                        graph.add_edge(nodes[position], nodes[mate - ids.start], ());
                    }
                    _ => outer_uses[position].push(used),
                }
            }
        }

        // The components come with what a definition uses before it. Those of one cycle go together.
        let mut is_closed = vec![false; ids.len()];
        for component in kosaraju_scc(&graph) {
            let mut dependence = Dependence::default();
            for &node in &component {
                for &used in &outer_uses[node.index()] {
                    self.add_use(used, scope, &mut dependence);
                }
                for mate in graph.neighbors(node) {
                    let id = ids.start + mate.index();
                    // Only a closed one can have such a type, so no other is checked early.
                    let ty = if is_closed[mate.index()] { self.definition_type(id) } else { None };
                    self.add_variable(self.definitions[id].var, ty, &mut dependence);
                }
            }
            let extents = self.extents_for(&dependence, scope);
            for node in component {
                is_closed[node.index()] = dependence.is_closed;
                let id = ids.start + node.index();
                let own = match &extents {
                    Some(extents) => {
                        self.open.generics.insert(self.definitions[id].var, extents.clone());
                        self.open_scope(extents, scope)
                    }
                    None => self.closed_scope(self.definitions[id].name.span, scope),
                };
                self.definitions[id].scope = own;
            }
        }
    }

    /// A top-level `let` whose right side is `value`.
    pub(in crate::elaborate) fn top_level_let(
        &mut self,
        statement: &'a Statement,
        value: &Expr,
        scope: &mut Scope,
        bindings: &mut Vec<Binding>,
    ) {
        let run = std::slice::from_ref(statement);
        let mut dependence = Dependence::default();
        if self.types.has_open_types() && self.is_value(value, scope) {
            for used in self.resolutions.used_in(statement.span) {
                self.add_use(used, scope, &mut dependence);
            }
        }
        let Some(extents) = self.extents_for(&dependence, scope) else {
            self.note_closing(statement, scope);
            return self.run(run, scope, bindings);
        };

        let mut inner = self.open_scope(&extents, scope);
        let mut inner_bindings = Vec::new();
        self.run(run, &mut inner, &mut inner_bindings);
        for name in statement.declared_names() {
            let declaration = self.declaration(name);
            let Some(&Meaning::Value(var, ty)) = inner.values.get(&declaration) else { continue };
            // The value has no effects, so each variable of a pattern may build it for itself.
            let value = Typed::new(Term::var(var), ty).after(inner_bindings.clone());
            let generic = self.abstracted(value, &extents);
            let outer = self.bind(name.name, generic, bindings);
            self.open.generics.insert(outer, extents.clone());
            scope.values.insert(declaration, Meaning::Value(outer, ty));
        }
    }

    /// A definition as the kernel has it: if it is open, with a type parameter for each rest.
    pub(in crate::elaborate) fn generic_definition(
        &mut self,
        var: Var,
        ty: Type,
        lambda: Lambda,
    ) -> (Var, Type, Lambda) {
        let extents = self.open.generics.get(&var).cloned();
        let Some((&first, later)) = extents.as_deref().and_then(<[ExtentId]>::split_first) else {
            return (var, ty, lambda);
        };
        let inner = self.abstracted(Typed::new(Term::new(TermKind::Lambda(lambda)), ty), later);
        let (clause, ty) = self.type_clause(inner, first);
        (var, ty, Lambda::new(vec![clause]))
    }

    /// `λ{[ρ₁] ↦ … λ{[ρₙ] ↦ value}}`
    fn abstracted(&mut self, mut value: Typed, extents: &[ExtentId]) -> Typed {
        for &extent in extents.iter().rev() {
            let (clause, ty) = self.type_clause(value, extent);
            value = Typed::new(Term::lambda(vec![clause]), ty);
        }
        value
    }

    fn type_clause(&mut self, body: Typed, extent: ExtentId) -> (Clause, Type) {
        let rest = self.types.extent(extent).rest;
        let copattern = Copattern::Type(rest);
        let clause = Clause { copattern, result: body.ty, body: body.term, place: None };
        (clause, self.types.forall(rest, body.ty))
    }

    /// The extents that the declarations are generic in, if they are open code and need any.
    fn extents_for(&mut self, dependence: &Dependence, scope: &Scope) -> Option<Rc<[ExtentId]>> {
        if dependence.is_closed || dependence.opens.is_empty() {
            return None;
        }
        self.types.extents(&scope.setting.known, &dependence.opens)
    }

    fn open_scope(&self, extents: &[ExtentId], outer: &Scope) -> Scope {
        let mut scope = outer.clone();
        scope.setting.mode = Mode::Open;
        scope.type_vars = extents.iter().map(|&extent| self.types.extent(extent).rest).collect();
        scope
    }

    fn add_use(&mut self, used: Declaration, scope: &Scope, dependence: &mut Dependence) {
        dependence.opens.extend(self.opens_of_type(used, scope));
        if let Some((var, ty)) = self.variable_of(used, scope) {
            self.add_variable(var, ty, dependence);
        }
    }

    /// The variable of a value, and its type if that has been found.
    pub(super) fn variable_of(
        &self,
        declaration: Declaration,
        scope: &Scope,
    ) -> Option<(Var, Option<Type>)> {
        match *scope.values.get(&declaration)? {
            Meaning::Value(var, ty) | Meaning::Cell(var, ty) => Some((var, Some(ty))),
            Meaning::Definition(id) => Some((self.definitions[id].var, self.definitions[id].ty)),
            _ => None,
        }
    }

    fn add_variable(&self, var: Var, ty: Option<Type>, dependence: &mut Dependence) {
        match self.open.generics.get(&var) {
            Some(extents) => {
                dependence.opens.extend(extents.iter().map(|&one| self.types.extent(one).open));
            }
            None => dependence.is_closed |= ty.is_some_and(|ty| self.types.has_view(ty)),
        }
    }

    /// Whether `expr` can be evaluated at each use, with no one the wiser. Reading a `var` cannot.
    fn is_value(&self, expr: &Expr, scope: &Scope) -> bool {
        let is_value = |inner: &Expr| deeper(|| self.is_value(inner, scope));
        match &*expr.kind {
            ExprKind::Literal(_) | ExprKind::Bool(_) | ExprKind::Lambda(_) | ExprKind::Trait(_) => {
                true
            }
            ExprKind::Name(_) => !matches!(self.meaning(expr.span, scope), Some(Meaning::Cell(..))),
            ExprKind::Project(_, label) => self.resolutions.is_export(label.span),
            ExprKind::Tag(_, items) | ExprKind::Tuple(items) | ExprKind::List(items) => {
                items.iter().all(is_value)
            }
            ExprKind::Record(fields) => fields.iter().all(|field| is_value(&field.value)),
            ExprKind::Binary(Binary::Merge | Binary::With, _, left, right) => {
                is_value(left) && is_value(right)
            }
            ExprKind::Without(inner, _) | ExprKind::Ascribe(inner, _) => is_value(inner),
            _ => false,
        }
    }
}
