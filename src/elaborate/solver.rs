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
    /// The goals that have been taken up, so that recursive types come to an end.
    seen: FxHashSet<Goal>,
    /// Whether the bounds being gathered come from the expected type, and give way to those of the
    /// arguments.
    is_soft: bool,
    /// Whether an upper bound is taken even when there are lower ones.
    prefers_upper: bool,
}

/// `below ≤ above`
#[derive(Clone, PartialEq, Eq, Hash)]
struct Goal {
    below: Type,
    above: Type,
    is_soft: bool,
}

#[derive(Clone)]
struct Unknown {
    var: TypeVar,
    /// The argument, if it is written out.
    written: Option<Type>,
    lower: Vec<Bound>,
    upper: Vec<Bound>,
    remainders: Vec<Remainder>,
}

/// `whole ≤ known & R`, for a constrained unknown `R`. What remains of `whole` is a lower bound of
/// `R`, but can be worked out only once the unknowns in `known` are solved.
#[derive(Clone, Copy)]
struct Remainder {
    whole: Type,
    known: Type,
}

#[derive(Clone, Copy)]
enum Side {
    Lower,
    Upper,
}

#[derive(Clone, Copy)]
struct Bound {
    ty: Type,
    is_soft: bool,
}

/// What the bounds say of one unknown.
#[derive(Clone, PartialEq)]
pub enum Solution {
    Found {
        ty: Type,
        /// The lower bounds that the arguments gave.
        lower: Vec<Type>,
    },
    Unbounded,
    /// Lower bounds that have no join.
    Conflict(Vec<Type>),
}

impl Solver {
    /// Each variable comes with its argument, if that is written out.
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

    pub fn preferring_upper_bounds(&self) -> Solver {
        Solver { prefers_upper: true, ..self.clone() }
    }

    /// Whether `ty` has an unknown in it.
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
                for &ty in bounds {
                    self.add(position, ty, Side::Lower, types);
                }
            }
        }
    }

    /// Drops `Never` from the lower bounds of the constrained unknowns. It asks nothing, and meets
    /// no constraint.
    pub fn ignore_never_if_constrained(&mut self, types: &mut Types) {
        for unknown in &mut self.unknowns {
            if types.constraint(unknown.var).is_some() {
                unknown.lower.retain(|bound| !types.is_never(bound.ty));
                unknown.remainders.retain(|remainder| !types.is_never(remainder.whole));
            }
        }
    }

    /// Drops the bounds found since `earlier` that come from errors, which a second check would not
    /// report again.
    pub fn forget_errors(&mut self, earlier: &Solver, types: &Types) {
        for (now, then) in self.unknowns.iter_mut().zip(&earlier.unknowns) {
            let mut lower = now.lower.split_off(then.lower.len());
            lower.retain(|bound| !types.has_unknown(bound.ty));
            now.lower.extend(lower);

            let mut remainders = now.remainders.split_off(then.remainders.len());
            remainders.retain(|remainder| !types.has_unknown(remainder.whole));
            now.remainders.extend(remainders);

            now.upper.retain(|bound| {
                !types.has_unknown(bound.ty) || then.upper.iter().any(|old| old.ty == bound.ty)
            });
        }
    }

    /// Starts again from `earlier`, keeping the lower bounds found since.
    pub fn widen_from(&mut self, earlier: &Solver) {
        self.seen.clone_from(&earlier.seen);
        for (now, then) in self.unknowns.iter_mut().zip(&earlier.unknowns) {
            now.upper.clone_from(&then.upper);
        }
    }

    /// Gathers the bounds that `a ≤ b` needs. Only one of the two has unknowns.
    pub fn constrain(&mut self, a: Type, b: Type, types: &mut Types) {
        if !self.is_open(a, types) && !self.is_open(b, types) {
            return;
        }
        let is_new = self.seen.insert(Goal { below: a, above: b, is_soft: self.is_soft });
        if !is_new || types.spend(1) {
            return;
        }
        if let Some(position) = self.position(b, types) {
            self.add(position, a, Side::Lower, types);
        } else if let Some(position) = self.position(a, types) {
            self.add(position, b, Side::Upper, types);
        } else if a == Type::UNKNOWN {
            self.spread_error(b, types);
        } else if b == Type::UNKNOWN {
            self.spread_error(a, types);
        } else {
            deeper(|| self.constrain_alternatives(a, b, types));
        }
    }

    /// `ty` has met the type of an error, which its unknowns take so that they cause no more.
    fn spread_error(&mut self, ty: Type, types: &Types) {
        let vars = types.free_vars(ty);
        for unknown in self.unknowns.iter_mut().filter(|unknown| vars.contains(&unknown.var)) {
            unknown.lower.push(Bound { ty: Type::UNKNOWN, is_soft: self.is_soft });
        }
    }

    /// Each alternative of `a` against those of `b` that it may belong to.
    fn constrain_alternatives(&mut self, a: Type, b: Type, types: &mut Types) {
        for &alternative in types.alternatives(a).iter() {
            // In `T | R ≤ b`, the rest is below the whole of `b`, and not each alternative.
            if let Some(position) = self.position(alternative, types)
                && types.exclusion(self.unknowns[position].var).is_some()
            {
                self.add(position, b, Side::Upper, types);
                continue;
            }
            let is_union = !types.form(b).is_single;
            for expected in types.alternatives_near(b, alternative) {
                // A type with no values is distinguishable from all, and so chooses none.
                if !is_union
                    || !types.distinguishable(alternative, expected)
                    || (types.is_empty(alternative) && !is_ruled_out(alternative, expected, types))
                {
                    self.constrain_parts(alternative, expected, types);
                }
            }
        }
    }

    /// `a` against each part of the intersection `b`.
    fn constrain_parts(&mut self, a: Type, b: Type, types: &mut Types) {
        let left = types.form(a);
        let right = types.form(b);
        for (index, &part) in right.parts.iter().enumerate() {
            if let Some(position) = self.position(part, types) {
                let others = right.parts[..index].iter().chain(&right.parts[index + 1..]);
                let known = types.and(others.copied());
                self.bound_from_below(position, Remainder { whole: a, known }, &right.vars, types);
                continue;
            }
            self.bound_from_above(&left, part, types);
            match types.node(part).clone() {
                Node::Positive(head, expected) => {
                    let Some(args) = arguments_under(&left, head, types) else { continue };
                    for (position, (&arg, &expected)) in args.iter().zip(&*expected).enumerate() {
                        self.constrain(arg, expected, types);
                        if head.is_invariant_in(position) {
                            self.constrain(expected, arg, types);
                        }
                    }
                }
                Node::Arrow(arrow) => self.constrain_function(a, arrow, types),
                Node::Forall(var, body) if !left.foralls.is_empty() => {
                    let found = body_at(a, var, types);
                    self.constrain(found, body, types);
                }
                _ => {}
            }
        }
    }

    /// `whole ≤ known & R`, where `R` is the unknown at `position` and `vars` are the variables of
    /// that intersection. A constrained `R` is what remains of `whole`, and any other is all of it.
    fn bound_from_below(
        &mut self,
        position: usize,
        remainder: Remainder,
        vars: &[TypeVar],
        types: &mut Types,
    ) {
        if types.constraint(self.unknowns[position].var).is_some() {
            let has_others = remainder.known != Type::TOP;
            // A remainder is a hard bound, so none is taken from the expected type.
            if types.has_hole(remainder.whole) || (self.is_soft && has_others) {
                return;
            }
            if has_others && !self.is_earlier_rest(position, vars, types) {
                self.unknowns[position].remainders.push(remainder);
                return;
            }
        }
        self.add(position, remainder.whole, Side::Lower, types);
    }

    /// In `T & R ≤ part`, the unknown `R` must give `part` if `T` does not. Of several unknowns, it
    /// is the last declared.
    fn bound_from_above(&mut self, left: &Form, part: Type, types: &mut Types) {
        let last = left.parts.iter().filter_map(|&own| self.position(own, types)).max();
        let Some(position) = last else { return };
        let mut others = left.parts.to_vec();
        others.retain(|&own| self.position(own, types).is_none());
        let others = types.and(others);
        let holes: Vec<(TypeVar, Type)> =
            self.unknowns.iter().map(|unknown| (unknown.var, Type::HOLE)).collect();
        let others = types.substitute(others, &holes);
        if !types.subtype(others, part) {
            self.add(position, part, Side::Upper, types);
        }
    }

    /// Of two constrained unknowns in one intersection, the later is what remains after the
    /// earlier.
    fn is_earlier_rest(&self, position: usize, vars: &[TypeVar], types: &Types) -> bool {
        self.unknowns[position + 1..]
            .iter()
            .any(|later| vars.contains(&later.var) && types.constraint(later.var).is_some())
    }

    fn constrain_function(&mut self, function: Type, expected: Arrow, types: &mut Types) {
        let clauses = match types.form(function).arrows[..] {
            [only] if types.as_label(only.param).is_none() => vec![only],
            _ => types.overlapping_clauses(function, expected.param),
        };
        if clauses.len() > 1 && !self.is_open(function, types) {
            // What is known of the argument chooses among the clauses.
            let argument = self.hint(expected.param, &[], types);
            if !types.has_hole(argument)
                && let Some(result) = types.dispatch(function, argument)
            {
                return self.constrain(result, expected.result, types);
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
        self.constrain(expected.param, param, types);
        self.constrain(result, expected.result, types);
    }

    /// Which unknown `ty` is, if it is one.
    fn position(&self, ty: Type, types: &mut Types) -> Option<usize> {
        let ty = types.resolve(ty);
        let Node::Var(var) = *types.node(ty) else { return None };
        self.unknowns.iter().position(|unknown| unknown.var == var)
    }

    /// Adds a bound, if `ty` could be a type argument.
    fn add(&mut self, position: usize, ty: Type, side: Side, types: &mut Types) {
        let Some(ty) = types.tidy(ty) else { return };
        if types.has_hole(ty) || self.is_open(ty, types) {
            return;
        }
        let unknown = &mut self.unknowns[position];
        let bound = Bound { ty, is_soft: self.is_soft };
        match side {
            Side::Lower => unknown.lower.push(bound),
            Side::Upper if types.exclusion(unknown.var).is_none() => unknown.upper.push(bound),
            // `Top` asks nothing of a rest, and is no type that it could be.
            Side::Upper if types.is_top(ty) => {}
            Side::Upper => {
                unknown.upper.push(Bound { ty: types.admitted_part(unknown.var, ty), ..bound })
            }
        }
    }

    /// `ty` with what is known so far. An unknown with no bounds is a hole, unless it is among
    /// those `needed` now.
    pub fn hint(&self, ty: Type, needed: &[TypeVar], types: &mut Types) -> Type {
        if !self.is_open(ty, types) {
            return ty;
        }
        let mut substitution = Vec::new();
        for (&Unknown { var, .. }, solution) in self.unknowns.iter().zip(self.solve(types)) {
            let known = match solution {
                Solution::Found { ty, .. } => ty,
                Solution::Unbounded if needed.contains(&var) => default_for(var, types),
                Solution::Unbounded | Solution::Conflict(_) => Type::HOLE,
            };
            substitution.push((var, known));
        }
        types.substitute(ty, &substitution)
    }

    /// One solution for each unknown, in order.
    pub fn solve(&self, types: &mut Types) -> Vec<Solution> {
        let mut solutions: Vec<Solution> =
            self.unknowns.iter().map(|unknown| self.solve_one(unknown, vec![], types)).collect();
        // A remainder depends on other unknowns, so those that have one are solved again.
        for (position, unknown) in self.unknowns.iter().enumerate() {
            if unknown.remainders.is_empty() {
                continue;
            }
            let mut solved = Vec::new();
            for (other, solution) in self.unknowns.iter().zip(&solutions) {
                solved.push((other.var, solution.or_default(other.var, types)));
            }
            let mut remainders = Vec::new();
            for &Remainder { whole, known } in &unknown.remainders {
                let known = types.substitute(known, &solved);
                remainders.push(types.remainder(whole, known));
            }
            solutions[position] = self.solve_one(unknown, remainders, types);
        }
        solutions
    }

    /// Meets all the bounds if it can, or else the hard ones. Failing that it still proposes a
    /// type where it can, so that the caller blames the argument that does not fit.
    fn solve_one(&self, unknown: &Unknown, remainders: Vec<Type>, types: &mut Types) -> Solution {
        if let Some(ty) = unknown.written {
            return Solution::Found { ty, lower: vec![] };
        }
        let mut lower = remainders;
        lower.extend(hard(&unknown.lower));
        let upper: Vec<Type> = hard(&unknown.upper).collect();
        if self.prefers_upper && !upper.is_empty() {
            return Solution::Found { ty: meet(&upper, types), lower };
        }

        let all_lower: Vec<Type> = lower.iter().copied().chain(soft(&unknown.lower)).collect();
        let all_upper: Vec<Type> = upper.iter().copied().chain(soft(&unknown.upper)).collect();
        let found = self.between(&all_lower, &all_upper, types);
        if let Some(ty) = found.or_else(|| self.between(&lower, &upper, types)) {
            return Solution::Found { ty, lower };
        }

        if lower.is_empty() {
            return Solution::Unbounded;
        }
        let ty = match types.join(&lower) {
            Some(joined) => joined,
            None if !upper.is_empty() => meet(&upper, types),
            None if types.constraint(unknown.var).is_some() => Type::TOP,
            None => return Solution::Conflict(lower),
        };
        Solution::Found { ty, lower }
    }

    /// The join of `lower` or the meet of `upper`, if it is within all of those bounds.
    fn between(&self, lower: &[Type], upper: &[Type], types: &mut Types) -> Option<Type> {
        let ceiling = meet(upper, types);
        let joined = if lower.is_empty() { None } else { types.join(lower) };
        let least = joined.filter(|&joined| types.subtype(joined, ceiling));
        let is_ceiling_fit =
            !upper.is_empty() && lower.iter().all(|&ty| types.subtype(ty, ceiling));
        let greatest = is_ceiling_fit.then_some(ceiling);
        if self.prefers_upper { greatest.or(least) } else { least.or(greatest) }
    }
}

impl Solution {
    pub fn or_default(&self, var: TypeVar, types: &Types) -> Type {
        match self {
            Solution::Found { ty, .. } => *ty,
            Solution::Unbounded => default_for(var, types),
            Solution::Conflict(_) => Type::UNKNOWN,
        }
    }
}

/// Whether `rest` is one that rules out the constructor of `alternative`.
fn is_ruled_out(alternative: Type, rest: Type, types: &mut Types) -> bool {
    types.form(alternative).head().is_some_and(|head| types.form(rest).excludes(head))
}

fn hard(bounds: &[Bound]) -> impl Iterator<Item = Type> {
    bounds.iter().filter(|bound| !bound.is_soft).map(|bound| bound.ty)
}

fn soft(bounds: &[Bound]) -> impl Iterator<Item = Type> {
    bounds.iter().filter(|bound| bound.is_soft).map(|bound| bound.ty)
}

/// What `generic` is after the type argument `var`. A constraint with unknowns in it matches none
/// yet, and then any quantifier may be the one.
fn body_at(generic: Type, var: TypeVar, types: &mut Types) -> Type {
    if let Some(body) = types.open_at(generic, var) {
        return body;
    }
    let argument = types.var(var);
    let form = types.form(generic);
    let bodies: Vec<Type> =
        form.foralls.iter().map(|&forall| types.instantiate(forall, argument)).collect();
    types.and(bodies)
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

/// The argument for a variable with no bounds. `Never` meets no constraint, and `Top` adds nothing
/// to a merge.
fn default_for(var: TypeVar, types: &Types) -> Type {
    if types.constraint(var).is_some() { Type::TOP } else { Type::NEVER }
}

/// The least of `bounds`, or else their intersection.
fn meet(bounds: &[Type], types: &mut Types) -> Type {
    let least = bounds.iter().find(|&&one| bounds.iter().all(|&other| types.subtype(one, other)));
    least.copied().unwrap_or_else(|| types.and(bounds.iter().copied()))
}
