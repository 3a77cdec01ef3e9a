//! `type` declarations, which are visible in their whole block and may be recursive.
//!
//! Invariant: no relation sees a cycle of aliases before it is known to be guarded and to repeat
//! its parameters.

use std::rc::Rc;

use petgraph::algo::{is_cyclic_directed, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Elaborator;
use super::problem::TypeProblem;
use super::scope::{Alias, Scope, TypeMeaning};
use super::type_exprs::Pass;
use crate::source::Name;
use crate::stack::deeper;
use crate::syntax::tree::{self, Bound, Statement, StatementKind, TypeExpr, TypeKind};
use crate::types::{AliasId, Node, Type, TypeVar};

/// A use of one alias of a cycle in the body of another.
struct Edge {
    to: usize,
    instance: Type,
    is_guarded: bool,
}

impl Elaborator<'_> {
    pub(super) fn declare_aliases(&mut self, statements: &[Statement], scope: &mut Scope) {
        let mut written: Vec<&tree::Alias> = Vec::new();
        for statement in statements {
            match &statement.kind {
                StatementKind::Type(alias) => written.push(alias),
                StatementKind::Broken(names) => {
                    names
                        .iter()
                        .for_each(|&name| scope.declare_type(name, TypeMeaning::Is(Type::UNKNOWN)));
                }
                _ => {}
            }
        }
        self.check_distinct(written.iter().map(|alias| alias.name));

        let mut graph = DiGraph::<(), ()>::new();
        let nodes: FxHashMap<Name, NodeIndex> =
            written.iter().map(|alias| (alias.name.name, graph.add_node(()))).collect();
        for (position, alias) in written.iter().enumerate() {
            for used in names_in(alias).iter().filter_map(|name| nodes.get(name)) {
                graph.add_edge(NodeIndex::new(position), *used, ());
            }
        }
        // What an alias uses comes before it.
        for mut component in kosaraju_scc(&graph) {
            component.sort_unstable();
            let is_cycle = component.len() > 1 || graph.contains_edge(component[0], component[0]);
            let members: Vec<&tree::Alias> =
                component.iter().map(|node| written[node.index()]).collect();
            self.declare_component(&members, is_cycle, scope);
        }
    }

    fn declare_component(&mut self, written: &[&tree::Alias], is_cycle: bool, scope: &mut Scope) {
        let mark = self.log.mark();
        written.iter().for_each(|alias| scope.declare_type(alias.name, TypeMeaning::Unfinished));
        let mut aliases: Vec<Alias> =
            written.iter().map(|alias| self.alias_header(alias, scope)).collect();
        let publish = |aliases: &[Alias], scope: &mut Scope| {
            for (written, alias) in written.iter().zip(aliases) {
                scope.declare_type(written.name, TypeMeaning::Alias(Rc::new(alias.clone())));
            }
        };
        publish(&aliases, scope);
        let inside = |alias: &Alias, scope: &Scope| {
            let mut inner = scope.clone();
            alias.params.iter().for_each(|&param| inner.declare_param(param));
            inner
        };

        if is_cycle {
            let sketches = written
                .iter()
                .zip(&aliases)
                .map(|(w, a)| self.type_in(Pass::Sketch, &w.body, &inside(a, scope)));
            let sketches: Vec<Type> = sketches.collect();
            if self.is_sound_cycle(written, &aliases, &sketches) {
                aliases
                    .iter()
                    .zip(sketches)
                    .for_each(|(alias, body)| self.types.define_alias(alias.id, body, true));
            }
        }
        let mut bodies = Vec::new();
        if !self.log.has_error_since(mark) {
            for (written, alias) in written.iter().zip(&mut aliases) {
                self.intersections = Some(vec![]);
                bodies.push(self.ty(&written.body, &inside(alias, scope)));
                alias.intersections = self.intersections.take().unwrap_or_default();
            }
        }
        let is_broken = self.log.has_error_since(mark)
            || bodies.iter().any(|&body| self.types.has_unknown(body));
        for (position, alias) in aliases.iter_mut().enumerate() {
            alias.is_broken = is_broken;
            self.types.define_alias(
                alias.id,
                if is_broken { Type::UNKNOWN } else { bodies[position] },
                is_cycle,
            );
        }
        publish(&aliases, scope);
    }

    fn alias_header(&mut self, written: &tree::Alias, scope: &Scope) -> Alias {
        self.check_type_params(&written.params, true);
        let (mut inner, mut params, mut defaults) = (scope.clone(), vec![], vec![]);
        for param in &written.params {
            defaults.push(param.default.as_ref().map(|default| self.ty(default, &inner)));
            params.push(self.type_param(Pass::Check, param, None, &mut inner));
        }
        let captured = scope.type_vars.clone();
        let vars: Vec<TypeVar> =
            params.iter().map(|param| param.var).chain(captured.iter().copied()).collect();
        let id = self.types.declare_alias(written.name.name, &vars, &defaults);
        Alias { id, params, defaults, captured, intersections: vec![], is_broken: false }
    }

    fn is_sound_cycle(
        &mut self,
        written: &[&tree::Alias],
        aliases: &[Alias],
        bodies: &[Type],
    ) -> bool {
        let cycle: FxHashMap<AliasId, usize> =
            aliases.iter().enumerate().map(|(at, alias)| (alias.id, at)).collect();
        let edges: Vec<Vec<Edge>> = bodies.iter().map(|&body| self.edges(body, &cycle)).collect();

        let unguarded = edges.iter().enumerate().flat_map(|(from, edges)| {
            edges
                .iter()
                .filter(|edge| !edge.is_guarded)
                .map(move |edge| (from as u32, edge.to as u32))
        });
        let graph = DiGraph::<(), ()>::from_edges(unguarded);
        if is_cyclic_directed(&graph) {
            let on_cycle =
                |nodes: &Vec<NodeIndex>| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]);
            let first = kosaraju_scc(&graph).into_iter().filter(on_cycle).flatten().min();
            let name = written[first.map_or(0, NodeIndex::index)].name;
            self.report(name.span, TypeProblem::Unguarded(name.name));
            return false;
        }
        for (start, alias) in
            aliases.iter().enumerate().filter(|(_, alias)| !alias.params.is_empty())
        {
            let vars =
                alias.params.iter().map(|param| param.var).chain(alias.captured.iter().copied());
            let args: Vec<Type> = vars.map(|var| self.types.var(var)).collect();
            let instance = self.types.alias(alias.id, &args);
            let mut walk = Walk {
                aliases,
                edges: &edges,
                path: vec![None; aliases.len()],
                seen: FxHashSet::default(),
            };
            if let Some((declared, reached)) = self.changed_parameters(start, instance, &mut walk) {
                self.report(written[start].name.span, TypeProblem::Irregular { declared, reached });
                return false;
            }
        }
        !self.types.is_exhausted()
    }

    /// The aliases of `cycle` that `body` uses, seen through the aliases outside it.
    fn edges(&mut self, body: Type, cycle: &FxHashMap<AliasId, usize>) -> Vec<Edge> {
        let (mut edges, mut seen, mut pending) =
            (vec![], FxHashSet::default(), vec![(body, false)]);
        while let Some((ty, is_guarded)) = pending.pop().filter(|_| !self.types.spend(1)) {
            if !seen.insert((ty, is_guarded)) {
                continue;
            }
            let guards = match self.types.node(ty) {
                Node::Alias(alias, args) => match cycle.get(alias) {
                    Some(&to) => {
                        edges.push(Edge { to, instance: ty, is_guarded });
                        false
                    }
                    None if args.is_empty() => continue,
                    None => {
                        pending.push((self.types.unfold(ty), is_guarded));
                        true
                    }
                },
                node => matches!(node, Node::Positive(..) | Node::Arrow(_)),
            };
            pending.extend(
                self.types.children(ty).into_iter().map(|child| (child, is_guarded || guards)),
            );
        }
        edges
    }

    /// Two instances of one alias, of which the first leads to the second.
    fn changed_parameters(
        &mut self,
        at: usize,
        instance: Type,
        walk: &mut Walk,
    ) -> Option<(Type, Type)> {
        let instance = self.types.bare(instance);
        match walk.path[at] {
            Some(earlier) => return (earlier != instance).then_some((earlier, instance)),
            None if !walk.seen.insert(instance) || self.types.spend(1) => return None,
            None => walk.path[at] = Some(instance),
        }
        let vars = walk.aliases[at].params.iter().map(|param| param.var);
        let map: Vec<(TypeVar, Type)> = vars.zip(self.types.children(instance)).collect();
        let found = walk.edges[at].iter().find_map(|edge| {
            let next = self.types.substitute(edge.instance, &map);
            deeper(|| self.changed_parameters(edge.to, next, walk))
        });
        walk.path[at] = None;
        found
    }
}

struct Walk<'w> {
    aliases: &'w [Alias],
    edges: &'w [Vec<Edge>],
    /// The instance of each alias that lies on the way here.
    path: Vec<Option<Type>>,
    seen: FxHashSet<Type>,
}

/// The type names that `alias` uses and does not bind.
fn names_in(alias: &tree::Alias) -> Vec<Name> {
    let mut found = Vec::new();
    names_under(&alias.params, &alias.body, &mut Vec::new(), &mut found);
    found
}

fn names_under(
    params: &[tree::TypeParam],
    body: &TypeExpr,
    bound: &mut Vec<Name>,
    found: &mut Vec<Name>,
) {
    let outer = bound.len();
    for param in params {
        let constraint =
            if let Bound::Mergeable(constraint) = &param.bound { Some(constraint) } else { None };
        constraint
            .into_iter()
            .chain(&param.default)
            .for_each(|ty| names_under(&[], ty, bound, found));
        bound.push(param.name.name);
    }
    let mut pending = vec![body];
    while let Some(ty) = pending.pop() {
        match &*ty.kind {
            TypeKind::Broken => {}
            TypeKind::Named { module, name, args } => {
                found
                    .extend((module.is_none() && !bound.contains(&name.name)).then_some(name.name));
                pending.extend(args);
            }
            TypeKind::Tuple(items)
            | TypeKind::Tag(_, items)
            | TypeKind::And(items)
            | TypeKind::Or(items) => {
                pending.extend(items);
            }
            TypeKind::Record(members) => pending.extend(members.iter().map(|(_, member)| member)),
            TypeKind::Arrow(param, result) => pending.extend([param, result]),
            TypeKind::Generic(params, body) => deeper(|| names_under(params, body, bound, found)),
        }
    }
    bound.truncate(outer);
}
