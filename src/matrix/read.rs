//! Finding the cases, the operations and their suppliers in a type.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::{Cell, Kinds, Matrix, Row, Supplier, Unmet, kinds};
use crate::source::Name;
use crate::stack::deeper;
use crate::types::{Arrow, Origin, PathStep, Supply, Type, Types};

/// How many frames may come before a trait's `self`, or between a case and its operations.
const MOST_FRAMES: usize = 8;

/// What one member gives once it has its arguments.
#[derive(Default)]
struct Results {
    labels: IndexSet<Name>,
    /// How many frames come before those.
    frames: usize,
    /// Whether a clause goes on to a label, as `lit(n).eval` does, or several clauses make up the
    /// record.
    is_spelled_out: bool,
}

/// Which clauses of a member a cell is about.
#[derive(Clone, Copy)]
pub enum Filter {
    All,
    /// Those that go on to `label`, after so many `frames`.
    Operation {
        frames: usize,
        label: Name,
    },
    /// Those that take some of this.
    Argument(Type),
}

impl Matrix {
    /// The matrix of a trait, of a function that gives one, or of an object. Other types have none.
    pub fn of(ty: Type, types: &mut Types) -> Option<Matrix> {
        let (object, parts) = match trait_in(ty, types) {
            Some(parts) => (types.and(parts.iter().map(|part| part.result)), parts),
            None if types.labels(ty).is_empty() => return None,
            None => (ty, vec![]),
        };
        if types.has_unknown(object) && types.labels(object).is_empty() {
            return None;
        }
        // No trait provides a pool, but `new` would make those that are required.
        let required = types.and(parts.iter().map(|part| part.param));
        let whole = types.with_pools(object, required);
        let mut members: IndexMap<Name, Results> = types
            .labels(object)
            .into_iter()
            .map(|label| (label, member_results(whole, label, types)))
            .collect();
        let kinds = take_open_members(&mut members, object, required, types);
        let mut operations = operations(&members);
        let is_case =
            |results: &Results| results.labels.iter().any(|label| operations.contains(label));
        let (cases, others): (Vec<_>, Vec<_>) =
            members.iter().partition(|(_, results)| is_case(results));
        operations.extend(cases.iter().flat_map(|(_, results)| &results.labels));

        let mut unmet = Vec::new();
        let mut required = IndexSet::new();
        for part in &parts {
            for &wanted in &types.form(part.param).parts {
                if !types.subtype(whole, wanted) {
                    unmet.push(unmet_part(whole, wanted, part.origin, types));
                }
            }
            for &(&case, has) in &cases {
                let wanted = member_results(part.param, case, types).labels;
                required.extend(wanted.difference(&has.labels).map(|&operation| (case, operation)));
            }
        }
        operations.extend(required.iter().map(|(_, operation)| operation));

        let mut rows = Vec::new();
        for &(&case, has) in &cases {
            let mut cells = Vec::new();
            for &label in &operations {
                cells.push(if has.labels.contains(&label) {
                    cell(object, case, Filter::Operation { frames: has.frames, label }, types)
                } else {
                    Cell { is_required: required.contains(&(case, label)), ..Cell::default() }
                });
            }
            rows.push(Row { case, cells });
        }
        let members = others
            .iter()
            .map(|&(&label, _)| (label, cell(object, label, Filter::All, types)))
            .collect();
        Some(Matrix {
            kinds,
            operations: Vec::from_iter(operations),
            rows,
            members,
            unmet,
            omitted_cases: 0,
            omitted_operations: 0,
        })
    }
}

/// Takes out of `members` those that go by the kinds of an open union, and gives their tables.
/// Neither they nor the pieces of an open record are cases, though `describe(#nil)` and
/// `start.depth` have the types of one.
fn take_open_members(
    members: &mut IndexMap<Name, Results>,
    object: Type,
    asked: Type,
    types: &mut Types,
) -> Vec<Kinds> {
    let both = types.tuple(&[object, asked]);
    let mut views = types.views_in(both);
    // A member that is asked for and wholly absent is a column of holes.
    let mut candidates: IndexSet<Name> = members.keys().copied().collect();
    candidates.extend(types.labels(asked));
    candidates.retain(|label| members.get(label).is_none_or(|results| results.frames == 0));
    let candidates = Vec::from_iter(candidates);
    let mut kinds = kinds::tables(&views, object, asked, &candidates, types);
    // An object keeps no requirements, and its clauses may name the kinds and never the union.
    if views.is_empty() && types.has_open_types() {
        let heads = kinds::heads_taken(object, &candidates, types);
        views = types.closings_with(&heads);
        kinds = kinds::tables(&views, object, asked, &candidates, types);
    }
    members.retain(|member, _| kinds.iter().all(|table| !table.members.contains(member)));

    for view in views {
        let pieces: FxHashSet<Name> = types.labels(view).into_iter().collect();
        for results in members.values_mut() {
            if results.frames == 0 && results.labels.iter().all(|label| pieces.contains(label)) {
                *results = Results::default();
            }
        }
    }
    kinds
}

/// The parts of the trait that `ty` is, or gives.
fn trait_in(mut ty: Type, types: &mut Types) -> Option<Vec<Arrow>> {
    for _ in 0..MOST_FRAMES {
        if let Some(parts) = types.as_trait(ty) {
            return Some(parts);
        }
        ty = after_frame(ty, types).filter(|_| record_labels(ty, types).is_empty())?;
    }
    None
}

/// What `ty` gives for its next type argument, or else for any argument.
fn after_frame(ty: Type, types: &mut Types) -> Option<Type> {
    let form = types.form(ty);
    match form.foralls.first() {
        Some(&(var, _)) => types.open_at(ty, var),
        None => (!form.arrows.is_empty())
            .then(|| types.and(form.arrows.iter().map(|arrow| arrow.result))),
    }
}

fn after_frames(ty: Type, frames: usize, types: &mut Types) -> Type {
    (0..frames).try_fold(ty, |ty, _| after_frame(ty, types)).unwrap_or(Type::TOP)
}

/// The labels of a record. A function that takes some tags among other things has none.
fn record_labels(ty: Type, types: &mut Types) -> Vec<Name> {
    let labels = types.labels(ty);
    let is_function = types.takes_arguments(ty)
        || labels.iter().any(|label| *label == "true" || *label == "false");
    if is_function { vec![] } else { labels }
}

fn member_results(object: Type, member: Name, types: &mut Types) -> Results {
    // The entries of a pool are no operations.
    let mut next = types.project(object, member).filter(|&ty| types.pools_in(ty).is_empty());
    for frames in 0..MOST_FRAMES {
        let Some(ty) = next else { break };
        let labels = record_labels(ty, types);
        if !labels.is_empty() {
            let suppliers = types.suppliers(object, member);
            let goes_on = |supply: &Supply| {
                let record = after_frames(supply.result, frames, types);
                let form = types.form(record);
                let mut origins = form.arrows.iter().filter_map(|arrow| arrow.origin);
                origins.any(|origin| origin.case == Some(member))
            };
            let is_spelled_out = suppliers.len() > 1 || suppliers.iter().any(goes_on);
            return Results { labels: labels.into_iter().collect(), frames, is_spelled_out };
        }
        next = after_frame(ty, types);
    }
    Results::default()
}

/// The labels that are surely operations: those that a clause spells out, or else those of a trait
/// whose members all make records.
fn operations(members: &IndexMap<Name, Results>) -> IndexSet<Name> {
    let is_algebra = members.values().all(|results| results.frames > 0);
    let cases = members.values().filter(|results| results.is_spelled_out || is_algebra);
    cases.flat_map(|results| &results.labels).copied().collect()
}

pub fn cell(object: Type, member: Name, filter: Filter, types: &mut Types) -> Cell {
    let mut search = Search { member, filter, cell: Cell::default(), seen: FxHashSet::default() };
    search.visit(object, false, types);
    let Cell { suppliers, overridden, .. } = &mut search.cell;
    suppliers.dedup();
    overridden.retain(|old| !suppliers.contains(old));
    search.cell
}

struct Search {
    member: Name,
    filter: Filter,
    cell: Cell,
    seen: FxHashSet<(Type, bool)>,
}

impl Search {
    fn visit(&mut self, object: Type, is_replaced: bool, types: &mut Types) {
        if !self.seen.insert((object, is_replaced)) {
            return;
        }
        for Supply { origin, result } in types.stated(object, self.member) {
            let is_about_it = match self.filter {
                Filter::All => true,
                Filter::Operation { frames, label } => {
                    let record = after_frames(result, frames, types);
                    types.project(record, label).is_some()
                }
                Filter::Argument(argument) => {
                    !types.overlapping_clauses(result, argument).is_empty()
                }
            };
            if !is_about_it {
                continue;
            }
            match origin.and_then(|origin| origin.supplied_by) {
                Some(actual) => deeper(|| self.visit(actual, is_replaced, types)),
                None if is_replaced => self.cell.overridden.push(supplier(origin)),
                None => self.cell.suppliers.push(supplier(origin)),
            }
            if let Some(old) = origin.and_then(|origin| origin.replaces) {
                deeper(|| self.visit(old, true, types));
            }
        }
    }
}

fn supplier(origin: Option<Origin>) -> Supplier {
    Supplier {
        name: origin.and_then(|origin| origin.owner),
        span: origin.map(|origin| origin.span),
        is_declared: origin.is_none_or(|origin| !origin.is_definition),
    }
}

fn unmet_part(object: Type, wanted: Type, by: Option<Origin>, types: &mut Types) -> Unmet {
    let difference = types.difference(object, wanted);
    let last_member = difference.path.iter().rposition(|step| matches!(step, PathStep::Member(_)));
    let end = last_member.map_or(0, |last| last + 1);
    let path = match &difference.path[..end] {
        [] => types.text(wanted),
        path if difference.found.is_some() => match lacking_cell(object, wanted, types) {
            Some(cell) => types.path_text(&cell),
            None => format!("{} (at another type)", types.path_text(path)),
        },
        path => types.path_text(path),
    };
    Unmet { by: supplier(by), path, ty: types.text(wanted) }
}

/// The path to an operation that `wanted` asks of a case and the case lacks, whatever arguments it
/// takes.
fn lacking_cell(object: Type, wanted: Type, types: &mut Types) -> Option<Vec<PathStep>> {
    let case = *types.labels(wanted).first()?;
    let has = member_results(object, case, types);
    let asked = member_results(wanted, case, types);
    if has.labels.is_empty() {
        return None;
    }
    let operation = *asked.labels.difference(&has.labels).next()?;
    let mut path = vec![PathStep::Member(case)];
    let mut ty = types.project(wanted, case)?;
    for _ in 0..asked.frames {
        if let Some(arrow) = types.form(ty).arrows.first() {
            path.push(PathStep::Call(arrow.param));
        }
        ty = after_frame(ty, types)?;
    }
    path.push(PathStep::Member(operation));
    Some(path)
}
