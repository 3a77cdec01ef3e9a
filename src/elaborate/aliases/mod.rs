//! `type` declarations, which are visible in their whole block and may be recursive.
//!
//! The aliases of a block are declared in the order of their dependencies, with each cycle taken
//! together.
//!
//! Invariant: no relation sees a cycle of aliases before `cycles` has found it sound, since the
//! relations would not end on any other.

mod cycles;

use std::rc::Rc;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::Elaborator;
use super::open::Mode;
use super::scope::{Alias, Scope, TypeMeaning};
use super::type_exprs::Pass;
use crate::resolve::{Declaration, is_type_name};
use crate::syntax::tree::{self, Statement, StatementKind};
use crate::types::{Type, TypeVar};

/// The checks on the body of an alias that depend on its arguments.
#[derive(Default)]
pub struct Postponed {
    pub params: Vec<TypeVar>,
    /// The operands of each `&` that arguments could make empty.
    pub intersections: Vec<Vec<Type>>,
    /// Whether a parameter is an alternative of a union.
    pub has_union: bool,
}

impl Elaborator<'_> {
    pub(super) fn declare_aliases(&mut self, statements: &[Statement], scope: &mut Scope) {
        let mut written: Vec<&tree::Alias> = Vec::new();
        for statement in statements {
            match &statement.kind {
                StatementKind::Type(alias) => written.push(alias),
                StatementKind::Broken(names) => {
                    for &name in names.iter().filter(|name| is_type_name(name.name)) {
                        scope.types.insert(self.declaration(name), TypeMeaning::Is(Type::UNKNOWN));
                    }
                }
                _ => {}
            }
        }
        self.check_distinct(written.iter().map(|alias| alias.name));
        // An open type stands for itself, so no cycle passes through one.
        written.retain(|alias| alias.open.is_none());

        let graph = self.dependency_graph(&written);
        // The components come with what an alias uses before it.
        for mut component in kosaraju_scc(&graph) {
            component.sort_unstable();
            let members: Vec<&tree::Alias> =
                component.iter().map(|node| written[node.index()]).collect();
            self.declare_component(&members, is_cycle(&graph, &component), scope);
        }
    }

    /// A node for each of `written`, in order, with an edge to each of them that it uses.
    fn dependency_graph(&self, written: &[&tree::Alias]) -> DiGraph<(), ()> {
        let mut graph = DiGraph::new();
        let mut nodes = FxHashMap::<Declaration, NodeIndex>::default();
        for alias in written {
            nodes.insert(self.declaration(alias.name), graph.add_node(()));
        }
        for (position, alias) in written.iter().enumerate() {
            for used in self.resolutions.dependencies(self.declaration(alias.name)) {
                if let Some(&used) = nodes.get(&used) {
                    graph.add_edge(NodeIndex::new(position), used, ());
                }
            }
        }
        graph
    }

    fn declare_component(&mut self, written: &[&tree::Alias], is_cycle: bool, scope: &mut Scope) {
        let mark = self.log.mark();
        for alias in written {
            scope.types.insert(self.declaration(alias.name), TypeMeaning::Unfinished);
        }
        let captured = match scope.setting.mode {
            Mode::Placeholders => self.placeholders_of(written, scope).into(),
            Mode::Open | Mode::Closed(_) => scope.type_vars.clone(),
        };
        let mut aliases: Vec<Alias> =
            written.iter().map(|alias| self.alias_header(alias, captured.clone(), scope)).collect();
        self.publish(written, &aliases, scope);
        if is_cycle {
            self.sketch_cycle(written, &aliases, scope);
        }

        let mut bodies = Vec::new();
        let mut has_union = false;
        if !self.log.has_error_since(mark) {
            for (written, alias) in written.iter().zip(&mut aliases) {
                let params = alias.params.iter().map(|param| param.var).collect();
                self.postponed = Some(Postponed { params, ..Postponed::default() });
                bodies.push(self.ty(&written.body, &scope.with_params(&alias.params)));
                let postponed = self.postponed.take().unwrap_or_default();
                alias.intersections = postponed.intersections;
                has_union |= postponed.has_union;
            }
        }
        // The aliases of a cycle unfold to each other, so an error in one spoils them all.
        let is_broken = self.log.has_error_since(mark)
            || bodies.iter().any(|&body| self.types.has_unknown(body));
        for (position, alias) in aliases.iter_mut().enumerate() {
            alias.is_broken = is_broken;
            alias.has_unchecked_union = has_union;
            let body = if is_broken { Type::UNKNOWN } else { bodies[position] };
            self.types.define_alias(alias.id, body, is_cycle);
        }
        self.publish(written, &aliases, scope);
    }

    fn publish(&self, written: &[&tree::Alias], aliases: &[Alias], scope: &mut Scope) {
        for (written, alias) in written.iter().zip(aliases) {
            let meaning = TypeMeaning::Alias(Rc::new(alias.clone()));
            scope.types.insert(self.declaration(written.name), meaning);
        }
    }

    /// Checking a body asks the relations about the aliases in it, and in a cycle those have no
    /// checked body yet. So each is first given one that is built with no checks.
    fn sketch_cycle(&mut self, written: &[&tree::Alias], aliases: &[Alias], scope: &Scope) {
        let mut sketches = Vec::new();
        for (written, alias) in written.iter().zip(aliases) {
            let inside = scope.with_params(&alias.params);
            sketches.push(self.type_in(Pass::Sketch, &written.body, &inside));
        }
        if self.is_sound_cycle(written, aliases, &sketches) {
            for (alias, sketch) in aliases.iter().zip(sketches) {
                self.types.define_alias(alias.id, sketch, true);
            }
        }
    }

    /// An alias with its parameters and no body.
    fn alias_header(
        &mut self,
        written: &tree::Alias,
        captured: Rc<[TypeVar]>,
        scope: &Scope,
    ) -> Alias {
        self.check_distinct(written.params.iter().map(|param| param.name));
        let mut inner = scope.clone();
        let mut params = Vec::new();
        let mut defaults = Vec::new();
        for param in &written.params {
            defaults.push(param.default.as_ref().map(|default| self.ty(default, &inner)));
            params.push(self.type_param(Pass::Check, param, None, &mut inner));
        }
        let vars: Vec<TypeVar> =
            params.iter().map(|param| param.var).chain(captured.iter().copied()).collect();
        let id = self.types.declare_alias(written.name.name, &vars, &defaults);
        Alias {
            id,
            params,
            defaults,
            captured,
            intersections: vec![],
            has_unchecked_union: false,
            is_broken: false,
        }
    }
}

/// A component of one node is a cycle only if the node leads to itself.
fn is_cycle(graph: &DiGraph<(), ()>, component: &[NodeIndex]) -> bool {
    component.len() > 1 || graph.contains_edge(component[0], component[0])
}
