//! The two conditions on a cycle of aliases, which together make unfolding it finite.
//!
//! - It is *guarded*: each way round passes under a constructor or an arrow. `type A = A | Int`
//!   is not, and would never unfold to a head.
//! - It is *regular*: each way round comes back with the same arguments.
//!   `type N[A] = #cons(A, N[List[A]])` is not, and would unfold to ever new types.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use super::is_cycle;
use crate::elaborate::Elaborator;
use crate::elaborate::problem::TypeProblem;
use crate::elaborate::scope::Alias;
use crate::stack::deeper;
use crate::syntax::tree;
use crate::types::{AliasId, Node, Type, TypeVar};

/// A use of one alias of a cycle in the body of another.
struct Edge {
    /// The position in the cycle of the alias that is used.
    to: usize,
    instance: Type,
    is_guarded: bool,
}

/// A search of a cycle for an alias that comes back with other arguments.
struct Search<'s> {
    aliases: &'s [Alias],
    /// Those that leave each alias.
    edges: &'s [Vec<Edge>],
    /// The instance of each alias that lies on the way here.
    path: Vec<Option<Type>>,
    seen: FxHashSet<Type>,
}

impl Elaborator<'_> {
    /// Reports a cycle that is not sound. `bodies` are those of `aliases`.
    pub(super) fn is_sound_cycle(
        &mut self,
        written: &[&tree::Alias],
        aliases: &[Alias],
        bodies: &[Type],
    ) -> bool {
        let positions: FxHashMap<AliasId, usize> =
            aliases.iter().enumerate().map(|(position, alias)| (alias.id, position)).collect();
        let edges: Vec<Vec<Edge>> =
            bodies.iter().map(|&body| self.edges(body, &positions)).collect();

        if let Some(position) = first_unguarded(&edges) {
            let name = written[position].name;
            self.report(name.span, TypeProblem::Unguarded(name.name));
            return false;
        }
        for (start, alias) in aliases.iter().enumerate() {
            if alias.params.is_empty() {
                continue;
            }
            let args: Vec<Type> = alias.vars().map(|var| self.types.var(var)).collect();
            let instance = self.types.alias(alias.id, &args);
            let path = vec![None; aliases.len()];
            let mut search = Search { aliases, edges: &edges, path, seen: FxHashSet::default() };
            if let Some(problem) = self.irregularity(start, instance, &mut search) {
                self.report(written[start].name.span, problem);
                return false;
            }
        }
        // A search that was cut short has proved nothing.
        !self.types.is_exhausted()
    }

    /// The aliases of the cycle that `body` uses, seen through the aliases outside it.
    fn edges(&mut self, body: Type, positions: &FxHashMap<AliasId, usize>) -> Vec<Edge> {
        let mut edges = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![(body, false)];
        while let Some((ty, is_guarded)) = pending.pop()
            && !self.types.spend(1)
        {
            if !seen.insert((ty, is_guarded)) {
                continue;
            }
            let guards_children = match self.types.node(ty) {
                Node::Alias(alias, args) => match positions.get(alias) {
                    Some(&to) => {
                        edges.push(Edge { to, instance: ty, is_guarded });
                        false
                    }
                    // It was declared before the cycle, so only an argument can lead back in.
                    None if args.is_empty() => continue,
                    // Its unfolding tells whether the arguments are guarded.
                    None => {
                        pending.push((self.types.unfold(ty), is_guarded));
                        true
                    }
                },
                node => matches!(node, Node::Positive(..) | Node::Arrow(_)),
            };
            for child in self.types.children(ty) {
                pending.push((child, is_guarded || guards_children));
            }
        }
        edges
    }

    /// Follows the edges from `instance`, of the alias at `position`, until some alias is met again
    /// at other arguments.
    fn irregularity(
        &mut self,
        position: usize,
        instance: Type,
        search: &mut Search,
    ) -> Option<TypeProblem> {
        let instance = self.types.bare(instance);
        if let Some(earlier) = search.path[position] {
            let problem = TypeProblem::Irregular { declared: earlier, reached: instance };
            return (earlier != instance).then_some(problem);
        }
        if !search.seen.insert(instance) || self.types.spend(1) {
            return None;
        }
        search.path[position] = Some(instance);
        let vars = search.aliases[position].params.iter().map(|param| param.var);
        let arguments: Vec<(TypeVar, Type)> = vars.zip(self.types.children(instance)).collect();
        let found = search.edges[position].iter().find_map(|edge| {
            let next = self.types.substitute(edge.instance, &arguments);
            deeper(|| self.irregularity(edge.to, next, search))
        });
        search.path[position] = None;
        found
    }
}

/// The first alias that leads back to itself by edges that are not guarded.
fn first_unguarded(edges: &[Vec<Edge>]) -> Option<usize> {
    let mut unguarded = Vec::new();
    for (from, leaving) in edges.iter().enumerate() {
        for edge in leaving.iter().filter(|edge| !edge.is_guarded) {
            unguarded.push((from as u32, edge.to as u32));
        }
    }
    let graph = DiGraph::<(), ()>::from_edges(unguarded);
    let cycles = kosaraju_scc(&graph).into_iter().filter(|component| is_cycle(&graph, component));
    Some(cycles.flatten().min()?.index())
}
