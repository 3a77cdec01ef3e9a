//! Finding type arguments from the bounds that a call puts on them.
//!
//! Invariant: the solver only proposes. It ignores whatever it cannot use, and its caller checks
//! the proposal with the real relations.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::stack::deeper;
use crate::types::{Arrow, Form, Head, Node, Type, TypeVar, Types};

#[derive(Clone)]
pub struct Solver {
    unknowns: Vec<Unknown>,
    seen: FxHashSet<(Type, Type, bool)>,
    /// Whether the bounds being gathered come from the expected type, and give way to those of the
    /// arguments.
    is_soft: bool,
    /// Whether an upper bound is taken even when there are lower ones.
    pub prefers_upper: bool,
}

#[derive(Clone)]
struct Unknown {
    var: TypeVar,
    /// The argument, if it is written out.
    written: Option<Type>,
    lower: Vec<Bound>,
    upper: Vec<Bound>,
    /// Each `A` and `T` with `A ≤ T & var`.
    remainders: Vec<(Type, Type)>,
}

#[derive(Clone, Copy)]
struct Bound {
    ty: Type,
    is_soft: bool,
}

/// What the bounds say of one unknown.
#[derive(Clone, PartialEq)]
pub enum Solution {
    /// The type, and the lower bounds that the arguments gave.
    Found(Type, Vec<Type>),
    Unbounded,
    /// Lower bounds that have no join.
    Conflict(Vec<Type>),
}

impl Solver {
    pub fn new(vars: impl IntoIterator<Item = (TypeVar, Option<Type>)>) -> Solver {
        let unknowns = vars.into_iter().map(|(var, written)| Unknown {
            var,
            written,
            lower: vec![],
            upper: vec![],
            remainders: vec![],
        });
        Solver {
            unknowns: unknowns.collect(),
            seen: FxHashSet::default(),
            is_soft: false,
            prefers_upper: false,
        }
    }

    pub fn is_open(&self, ty: Type, types: &Types) -> bool {
        self.unknowns.iter().any(|unknown| types.free_vars(ty).contains(&unknown.var))
    }

    /// Notes that `result ≤ expected` would be welcome.
    pub fn expect(&mut self, result: Type, expected: Type, types: &mut Types) {
        self.is_soft = true;
        self.constrain(result, expected, types);
        self.is_soft = false;
    }

    /// Gives the lower `bounds` to each of `vars` that is `Never` so far.
    pub fn raise(&mut self, vars: &[TypeVar], bounds: &[Type], types: &mut Types) {
        for (position, solution) in self.solve(types).iter().enumerate() {
            let var = self.unknowns[position].var;
            if vars.contains(&var) && solution.or_default(var, types) == Type::NEVER {
                bounds.iter().for_each(|&ty| self.add(position, ty, true, types));
            }
        }
    }

    /// Drops `Never` from the lower bounds of the constrained unknowns. It asks nothing, and meets
    /// no constraint.
    pub fn ignore_never_if_constrained(&mut self, types: &mut Types) {
        for unknown in &mut self.unknowns {
            if types.constraint(unknown.var).is_some() {
                unknown.lower.retain(|bound| !types.is_never(bound.ty));
                unknown.remainders.retain(|&(whole, _)| !types.is_never(whole));
            }
        }
    }

    /// Drops the bounds found since `earlier` that come from errors, which a second check would not
    /// report again.
    pub fn forget_errors(&mut self, earlier: &Solver, types: &Types) {
        for (now, then) in self.unknowns.iter_mut().zip(&earlier.unknowns) {
            let found = now.lower.split_off(then.lower.len());
            now.lower.extend(found.into_iter().filter(|bound| !types.has_unknown(bound.ty)));
            let found = now.remainders.split_off(then.remainders.len());
            now.remainders
                .extend(found.into_iter().filter(|&(whole, _)| !types.has_unknown(whole)));
            now.upper.retain(|bound| {
                !types.has_unknown(bound.ty) || then.upper.iter().any(|old| old.ty == bound.ty)
            });
        }
    }

    /// Starts again from `earlier`, keeping the lower bounds found since.
    pub fn widen_from(&mut self, earlier: &Solver) {
        self.seen.clone_from(&earlier.seen);
        self.unknowns
            .iter_mut()
            .zip(&earlier.unknowns)
            .for_each(|(now, then)| now.upper.clone_from(&then.upper));
    }

    /// Gathers the bounds that `a ≤ b` needs. Only one of the two has unknowns.
    pub fn constrain(&mut self, a: Type, b: Type, types: &mut Types) {
        if !(self.is_open(a, types) || self.is_open(b, types))
            || !self.seen.insert((a, b, self.is_soft))
            || types.spend(1)
        {
            return;
        }
        if let Some(position) = self.position(b, types) {
            return self.add(position, a, true, types);
        }
        if let Some(position) = self.position(a, types) {
            return self.add(position, b, false, types);
        }
        if a == Type::UNKNOWN || b == Type::UNKNOWN {
            let vars = types.free_vars(if a == Type::UNKNOWN { b } else { a });
            let affected = self.unknowns.iter_mut().filter(|unknown| vars.contains(&unknown.var));
            return affected.for_each(|unknown| {
                unknown.lower.push(Bound { ty: Type::UNKNOWN, is_soft: self.is_soft })
            });
        }
        deeper(|| {
            for &alternative in types.alternatives(a).iter() {
                let is_union = !types.form(b).is_single;
                for wanted in types.alternatives_near(b, alternative) {
                    if !is_union
                        || !types.distinguishable(alternative, wanted)
                        || types.is_empty(alternative)
                    {
                        self.constrain_parts(alternative, wanted, types);
                    }
                }
            }
        });
    }

    fn constrain_parts(&mut self, a: Type, b: Type, types: &mut Types) {
        let (left, right) = (types.form(a), types.form(b));
        for (index, &part) in right.parts.iter().enumerate() {
            if let Some(position) = self.position(part, types) {
                let var = self.unknowns[position].var;
                let others = types.and(
                    right
                        .parts
                        .iter()
                        .enumerate()
                        .filter(|(i, _)| *i != index)
                        .map(|(_, &other)| other),
                );
                match types.constraint(var) {
                    Some(_) if types.has_hole(a) || self.is_soft && others != Type::TOP => {}
                    Some(_)
                        if others != Type::TOP
                            && !self.is_earlier_rest(position, &right.vars, types) =>
                    {
                        self.unknowns[position].remainders.push((a, others));
                    }
                    _ => self.add(position, a, true, types),
                }
                continue;
            }
            // In `T & R ≤ B`, `R` must give the parts of `B` that `T` does not. Of several, it is
            // the last declared.
            if let Some(position) =
                left.parts.iter().filter_map(|&own| self.position(own, types)).max()
            {
                let others: Vec<Type> = left
                    .parts
                    .iter()
                    .copied()
                    .filter(|&own| self.position(own, types).is_none())
                    .collect();
                let others = types.and(others);
                let others = types.substitute(
                    others,
                    &self.unknowns.iter().map(|u| (u.var, Type::HOLE)).collect::<Vec<_>>(),
                );
                if !types.subtype(others, part) {
                    self.add(position, part, false, types);
                }
            }
            match types.node(part).clone() {
                Node::Positive(head, wanted) => {
                    let Some(args) = arguments_under(&left, head, types) else { continue };
                    for (position, (&arg, &wanted)) in args.iter().zip(&*wanted).enumerate() {
                        self.constrain(arg, wanted, types);
                        if head.is_invariant_in(position) {
                            self.constrain(wanted, arg, types);
                        }
                    }
                }
                Node::Arrow(arrow) => self.constrain_function(a, arrow, types),
                Node::Forall(var, body) if !left.foralls.is_empty() => {
                    // A constraint with unknowns in it matches none yet, and then any quantifier
                    // may be the one.
                    let found = types.open_at(a, var).unwrap_or_else(|| {
                        let argument = types.var(var);
                        let bodies: Vec<Type> = left
                            .foralls
                            .iter()
                            .map(|&forall| types.instantiate(forall, argument))
                            .collect();
                        types.and(bodies)
                    });
                    self.constrain(found, body, types);
                }
                _ => {}
            }
        }
    }

    /// Of two constrained unknowns in one intersection, the later is what remains after the
    /// earlier.
    fn is_earlier_rest(&self, position: usize, vars: &[TypeVar], types: &Types) -> bool {
        self.unknowns[position + 1..]
            .iter()
            .any(|later| vars.contains(&later.var) && types.constraint(later.var).is_some())
    }

    fn constrain_function(&mut self, function: Type, wanted: Arrow, types: &mut Types) {
        let clauses = match types.form(function).arrows[..] {
            [only] if types.as_label(only.param).is_none() => vec![only],
            _ => types.overlapping_clauses(function, wanted.param),
        };
        if clauses.len() > 1 && !self.is_open(function, types) {
            // What is known of the argument chooses among the clauses.
            let argument = self.hint(wanted.param, &[], types);
            if let Some(result) = Some(argument)
                .filter(|&ty| !types.has_hole(ty))
                .and_then(|ty| types.dispatch(function, ty))
            {
                return self.constrain(result, wanted.result, types);
            }
        }
        if clauses.is_empty() {
            return;
        }
        let params: Vec<Type> = clauses.iter().map(|arrow| arrow.param).collect();
        let results = clauses.iter().map(|arrow| arrow.result);
        // An argument goes to one of several clauses that exclude each other, and otherwise to them
        // all.
        let (param, result) = if types.has_distinguishable_pair(&params) {
            let param = types.or(params);
            let exact =
                if self.is_open(function, types) { None } else { types.dispatch(function, param) };
            (param, exact.unwrap_or_else(|| types.or(results)))
        } else {
            (types.and(params), types.and(results))
        };
        self.constrain(wanted.param, param, types);
        self.constrain(result, wanted.result, types);
    }

    fn position(&self, ty: Type, types: &mut Types) -> Option<usize> {
        let ty = types.resolve(ty);
        let Node::Var(var) = *types.node(ty) else { return None };
        self.unknowns.iter().position(|unknown| unknown.var == var)
    }

    fn add(&mut self, position: usize, ty: Type, is_lower: bool, types: &mut Types) {
        let ty = types.tidy(ty).filter(|&ty| !types.has_hole(ty) && !self.is_open(ty, types));
        let unknown = &mut self.unknowns[position];
        let bounds = if is_lower { &mut unknown.lower } else { &mut unknown.upper };
        bounds.extend(ty.map(|ty| Bound { ty, is_soft: self.is_soft }));
    }

    /// `ty` with what is known so far. An unknown with no bounds is a hole, unless it is among
    /// those `needed` now.
    pub fn hint(&self, ty: Type, needed: &[TypeVar], types: &mut Types) -> Type {
        if !self.is_open(ty, types) {
            return ty;
        }
        let solutions = self.unknowns.iter().zip(self.solve(types));
        let map = solutions.map(|(&Unknown { var, .. }, solution)| match solution {
            Solution::Found(ty, _) => (var, ty),
            Solution::Unbounded if needed.contains(&var) => (var, default_for(var, types)),
            _ => (var, Type::HOLE),
        });
        let map: Vec<(TypeVar, Type)> = map.collect();
        types.substitute(ty, &map)
    }

    /// One solution for each unknown, in order.
    pub fn solve(&self, types: &mut Types) -> Vec<Solution> {
        let mut solutions: Vec<Solution> =
            self.unknowns.iter().map(|unknown| self.solve_one(unknown, vec![], types)).collect();
        for (position, unknown) in
            self.unknowns.iter().enumerate().filter(|(_, unknown)| !unknown.remainders.is_empty())
        {
            let solved = self
                .unknowns
                .iter()
                .zip(&solutions)
                .map(|(other, solution)| (other.var, solution.or_default(other.var, types)));
            let map: Vec<(TypeVar, Type)> = solved.collect();
            let remainders = unknown.remainders.iter().map(|&(whole, known)| {
                let known = types.substitute(known, &map);
                types.remainder(whole, known)
            });
            let remainders = remainders.collect();
            solutions[position] = self.solve_one(unknown, remainders, types);
        }
        solutions
    }

    fn solve_one(&self, unknown: &Unknown, mut given: Vec<Type>, types: &mut Types) -> Solution {
        if let Some(written) = unknown.written {
            return Solution::Found(written, vec![]);
        }
        let of = |bounds: &[Bound], is_soft: bool| -> Vec<Type> {
            bounds.iter().filter(|bound| bound.is_soft == is_soft).map(|bound| bound.ty).collect()
        };
        given.extend(of(&unknown.lower, false));
        let needed = of(&unknown.upper, false);
        let all_lower = [given.clone(), of(&unknown.lower, true)].concat();
        let all_upper = [needed.clone(), of(&unknown.upper, true)].concat();
        if self.prefers_upper && !needed.is_empty() {
            return Solution::Found(meet(&needed, types), given);
        }
        for (lower, upper) in [(&all_lower, &all_upper), (&given, &needed)] {
            let ceiling = meet(upper, types);
            let joined =
                Some(lower).filter(|lower| !lower.is_empty()).and_then(|lower| types.join(lower));
            let joined = joined.filter(|&joined| types.subtype(joined, ceiling));
            let ceiling = Some(ceiling).filter(|&ceiling| {
                !upper.is_empty() && lower.iter().all(|&ty| types.subtype(ty, ceiling))
            });
            if let Some(found) =
                if self.prefers_upper { ceiling.or(joined) } else { joined.or(ceiling) }
            {
                return Solution::Found(found, given.clone());
            }
        }
        match types.join(&given) {
            _ if given.is_empty() => Solution::Unbounded,
            Some(joined) => Solution::Found(joined, given),
            None if !needed.is_empty() => Solution::Found(meet(&needed, types), given),
            None if types.constraint(unknown.var).is_some() => Solution::Found(Type::TOP, given),
            None => Solution::Conflict(given),
        }
    }
}

impl Solution {
    pub fn or_default(&self, var: TypeVar, types: &Types) -> Type {
        match self {
            Solution::Found(ty, _) => *ty,
            Solution::Unbounded => default_for(var, types),
            Solution::Conflict(_) => Type::UNKNOWN,
        }
    }
}

/// The arguments of `head` in `form`. `Array[A] & Array[Int]` has two rows of them, of which
/// inference can use one: the one with the fewest variables, and then the first as text, whichever
/// was written first.
fn arguments_under(form: &Form, head: Head, types: &mut Types) -> Option<Rc<[Type]>> {
    if form.head() != Some(head) || form.positives.len() == 1 || !types.refine() {
        return form.args(head);
    }
    let rows = form.positives.iter().map(|(_, args)| args.clone());
    rows.min_by_key(|args| (types.free_vars(args[0]).len(), types.text(args[0])))
}

fn default_for(var: TypeVar, types: &Types) -> Type {
    if types.constraint(var).is_some() { Type::TOP } else { Type::NEVER }
}

/// The least of `bounds`, or else their intersection.
fn meet(bounds: &[Type], types: &mut Types) -> Type {
    let least = bounds.iter().find(|&&one| bounds.iter().all(|&other| types.subtype(one, other)));
    least.copied().unwrap_or_else(|| types.and(bounds.iter().copied()))
}
