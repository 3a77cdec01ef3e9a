//! The kinds of each open union, against the members that have clauses for them.

use super::read::{Filter, cell};
use super::{Cell, Kinds, Row};
use crate::source::Name;
use crate::types::{Connective, Head, Type, Types};

/// A member that takes kinds of one open union.
struct Column {
    member: Name,
    /// What it must accept, if a trait says so, or else all that its clauses do.
    param: Type,
    is_required: bool,
    /// The argument that is a kind, if it takes several.
    position: Option<usize>,
}

/// A table for each open union among `views` that some of the `members` of `object` are overloaded
/// on. `required` is what its traits ask of `self`.
pub fn tables(
    views: &[Type],
    object: Type,
    required: Type,
    members: &[Name],
    types: &mut Types,
) -> Vec<Kinds> {
    let mut tables = Vec::new();
    for &union in views {
        let Some(extent) = types.as_view(union) else { continue };
        let open = types.open_type(types.extent(extent).open);
        let name = open.name;
        if open.connective != Connective::Or {
            continue;
        }
        let columns: Vec<Column> = members
            .iter()
            .filter_map(|&member| column(member, object, required, union, types))
            .collect();
        if columns.is_empty() {
            continue;
        }
        let mut rows = Vec::new();
        for &kind in types.alternatives(union).iter() {
            // The rest of an open view is no kind that a clause could be for.
            if types.form(kind).head().is_some() {
                let cells = columns.iter().map(|column| kind_cell(object, column, kind, types));
                let cells = cells.collect();
                rows.push(Row { case: types.text(kind).as_str().into(), cells });
            }
        }
        let members = columns.iter().map(|column| column.member).collect();
        tables.push(Kinds { name, members, rows });
    }
    tables
}

/// A member is overloaded on `union` if it is required for all of it, or has several clauses that
/// differ in kind. One clause proves nothing, since any function of an `Int` takes a kind.
fn column(
    member: Name,
    object: Type,
    required: Type,
    union: Type,
    types: &mut Types,
) -> Option<Column> {
    let is_whole = |types: &mut Types, ty: Type| types.equivalent(ty, union);
    for param in parameters(required, member, types) {
        if let Some(position) = argument_where(param, types, is_whole) {
            return Some(Column { member, param, is_required: true, position });
        }
    }

    let params = parameters(object, member, types);
    let param = types.or(params.iter().copied());
    let has_several_kinds = |types: &mut Types, ty: Type| {
        // A clause may take more than its kind holds, as one for `#box(_)` does.
        let heads = types.constructors(ty).unwrap_or_default();
        let kinds = types.alternatives(union);
        let is_kind =
            |head: &Head| kinds.iter().any(|&kind| types.form(kind).head() == Some(*head));
        heads.iter().all(is_kind) && heads.iter().any(|&head| head != heads[0])
    };
    let merged = as_one_tuple(param, types);
    let position = argument_where(merged, types, has_several_kinds)?;
    (params.len() > 1).then_some(Column { member, param: merged, is_required: false, position })
}

/// The constructors that some of the `members` of `object` have clauses for.
pub fn heads_taken(object: Type, members: &[Name], types: &mut Types) -> Vec<Head> {
    let mut heads = Vec::new();
    for &member in members {
        for param in parameters(object, member, types) {
            heads.extend(types.constructors(param).unwrap_or_default());
        }
    }
    heads
}

fn parameters(record: Type, member: Name, types: &mut Types) -> Vec<Type> {
    let function = types.project(record, member).unwrap_or(Type::TOP);
    types.form(function).arrows.iter().map(|arrow| arrow.param).collect()
}

/// For a union of tuples of one length, the tuple of the unions of their items.
fn as_one_tuple(param: Type, types: &mut Types) -> Type {
    let alternatives = types.alternatives(param);
    let Some(head @ Head::Tuple(length)) =
        alternatives.first().and_then(|&one| types.form(one).head())
    else {
        return param;
    };
    let rows: Option<Vec<_>> = alternatives.iter().map(|&one| types.form(one).args(head)).collect();
    let Some(rows) = rows else { return param };
    let items: Vec<Type> = (0..length).map(|at| types.or(rows.iter().map(|row| row[at]))).collect();
    types.positive(head, &items)
}

/// The first argument in `param` that passes `test`: `Some(None)` if it is the whole of `param`.
fn argument_where(
    param: Type,
    types: &mut Types,
    test: impl Fn(&mut Types, Type) -> bool,
) -> Option<Option<usize>> {
    if test(types, param) {
        return Some(None);
    }
    let form = types.form(param);
    let items = form.args(form.head().filter(|head| matches!(head, Head::Tuple(_)))?)?;
    items.iter().position(|&item| test(types, item)).map(Some)
}

fn kind_cell(object: Type, column: &Column, kind: Type, types: &mut Types) -> Cell {
    let mut argument = kind;
    if let Some(position) = column.position
        && let Some((head, items)) = types.form(column.param).positives.first()
    {
        let mut items = items.to_vec();
        items[position] = kind;
        argument = types.positive(*head, &items);
    }
    let function = types.project(object, column.member).unwrap_or(Type::TOP);
    if column.is_required && types.dispatch(function, argument).is_none() {
        return Cell { is_required: true, ..Cell::default() };
    }
    cell(object, column.member, Filter::Argument(argument), types)
}
