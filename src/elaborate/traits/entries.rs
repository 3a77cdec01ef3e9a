//! What a pool under `implements` means to a trait: each entry that it writes has the item type.
//!
//! The trait does not provide the pool, which only `new` can make. So in the type that guides its
//! members, the entries take the pool's place.

use rustc_hash::FxHashMap;

use super::{written_clauses, written_defaults};
use crate::diagnostics::closest;
use crate::elaborate::clauses::first_label;
use crate::elaborate::problem::Lint;
use crate::elaborate::{Elaborator, Expectation};
use crate::source::{Name, Span};
use crate::stack::deeper;
use crate::syntax::tree::{Binary, Clause, Expr, ExprKind, Frame, Ident, Trait, Unary};
use crate::types::{Origin, Pool, Type};

/// The pools that a trait adds to, and how its clauses do so.
#[derive(Default)]
pub(super) struct Entries {
    pub pools: Vec<Pool>,
    /// By the head of each clause that has a part in a pool.
    pub contributions: FxHashMap<Span, Contribution>,
    /// The entries that `this` stands for, which `self` must have. The others are not required, so
    /// that `without` can drop them.
    pub required: Vec<Type>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Contribution {
    /// The clause is all there is of one entry.
    WholeEntry,
    /// Only the type of its body tells the entries, so no expected type may hide them.
    Computed,
}

/// What one clause shows of its entries in one pool.
#[derive(Default)]
struct Spelling {
    labels: Vec<Ident>,
    /// Whether the entry is named in the head, as in `m.x = …`.
    is_in_head: bool,
    is_computed: bool,
    /// Whether the pool lies inside an object that the clause makes, and so is that one's own.
    is_in_object: bool,
}

impl Elaborator<'_> {
    /// Puts the entries that `written` spells out in the place of each pool of `guide`.
    pub(super) fn open_pools(
        &mut self,
        written: &Trait,
        owner: Option<Name>,
        inherited: Type,
        guide: &mut Expectation,
    ) -> Entries {
        let mut entries = Entries::default();
        let Some(mut interface) = guide.ty() else { return entries };
        let mut members = Vec::new();
        for pool in self.types.pools_in(interface).iter() {
            if self.types.spend(written.members.len()) {
                break;
            }
            let spellings: Vec<Spelling> = written_clauses(written)
                .map(|member| Spelling::of(member.clause, &pool.path))
                .collect();
            if spellings.iter().any(|spelling| spelling.is_in_object) {
                continue;
            }
            interface = self.types.without_pool(interface, &pool.path);
            let labels = spellings.iter().flat_map(|spelling| &spelling.labels);
            members.push(self.entries_type(pool, labels, owner));
            let reached = self.reached_by_this(written, pool, &spellings);
            entries.required.push(self.entries_type(pool, &reached, owner));
            self.note_contributions(written, pool, &spellings, inherited, &mut entries);
            entries.pools.push(pool.clone());
        }
        if !entries.pools.is_empty() {
            let rewritten = self.types.and([interface].into_iter().chain(members));
            *guide = guide.part(Some(rewritten));
            self.lint_near_pools(written, &entries.pools, rewritten);
        }
        entries
    }

    /// A trait may have members beyond its `interface`, so nothing else would tell of an entry under
    /// a misspelt label.
    fn lint_near_pools(&mut self, written: &Trait, pools: &[Pool], interface: Type) {
        let labels: Vec<Name> =
            pools.iter().filter_map(|pool| pool.path.first().copied()).collect();
        for member in written_clauses(written) {
            if let [Frame::Label(label), Frame::Label(_), ..] = member.clause.frames[..]
                && !labels.contains(&label.name)
                && self.types.project(interface, label.name).is_none()
                && let Some(meant) = closest(&label.name, &labels)
            {
                self.report(label.span, Lint::NearPool { label: label.name, meant });
            }
        }
    }

    /// The entries in which a clause or a default uses `this`.
    fn reached_by_this(
        &mut self,
        written: &Trait,
        pool: &Pool,
        spellings: &[Spelling],
    ) -> Vec<Ident> {
        let is_in_default = written_defaults(written).any(|default| {
            self.resolutions.uses_this(default.clause)
                && first_label(default.clause)
                    .is_some_and(|label| self.frames_to(pool.item, label).is_some())
        });
        let mut reached = Vec::new();
        for (member, spelling) in written_clauses(written).zip(spellings) {
            // With no label after the entry's own, `this` stops short of the entry.
            let mut later = member.clause.frames.iter().skip(pool.path.len() + 1);
            let goes_on = later.any(|frame| matches!(frame, Frame::Label(_)));
            if is_in_default || (goes_on && self.resolutions.uses_this(member.clause)) {
                reached.extend(&spelling.labels);
            }
        }
        reached
    }

    /// `{ path: { x: A, y: A } }`, or `Top` if there are no `labels`.
    fn entries_type<'l>(
        &mut self,
        pool: &Pool,
        labels: impl IntoIterator<Item = &'l Ident>,
        owner: Option<Name>,
    ) -> Type {
        let mut members = Vec::new();
        for label in labels {
            let origin = Origin { owner, ..Origin::definition(label.span) };
            members.push(self.types.member(label.name, pool.item, Some(origin)));
        }
        if members.is_empty() {
            return Type::TOP;
        }
        let record = self.types.and(members);
        self.types.nested(&pool.path, record, pool.origin)
    }

    fn note_contributions(
        &mut self,
        written: &Trait,
        pool: &Pool,
        spellings: &[Spelling],
        inherited: Type,
        entries: &mut Entries,
    ) {
        let mut counts = FxHashMap::<Name, usize>::default();
        for label in spellings.iter().flat_map(|spelling| &spelling.labels) {
            *counts.entry(label.name).or_default() += 1;
        }
        let inherited = self.types.project_path(inherited, &pool.path).unwrap_or(Type::TOP);
        for (member, spelling) in written_clauses(written).zip(spellings) {
            let contribution = match spelling.labels[..] {
                _ if spelling.is_computed => Contribution::Computed,
                [label]
                    if spelling.is_in_head
                        && counts[&label.name] == 1
                        && (member.is_override
                            || self.types.project(inherited, label.name).is_none()) =>
                {
                    Contribution::WholeEntry
                }
                _ => continue,
            };
            // A whole entry of one pool may hold another, whose entries are computed.
            let noted =
                entries.contributions.entry(member.clause.head_span).or_insert(contribution);
            if contribution == Contribution::Computed {
                *noted = contribution;
            }
        }
    }
}

impl Spelling {
    fn of(clause: &Clause, mut path: &[Name]) -> Spelling {
        let mut spelling = Spelling::default();
        for frame in &clause.frames {
            let Frame::Label(label) = frame else { return spelling };
            match path.split_first() {
                None => return Spelling { labels: vec![*label], is_in_head: true, ..spelling },
                Some((&next, rest)) if next == label.name => path = rest,
                Some(_) => return spelling,
            }
        }
        // An annotation says what the entries are, whatever the body has.
        if clause.result.is_none() {
            spelling.read(&clause.body, path);
        }
        spelling
    }

    /// `path` is what is left of the way from `value` to the pool.
    fn read(&mut self, value: &Expr, path: &[Name]) {
        deeper(|| match &*value.unwrapped().kind {
            ExprKind::Record(fields) => {
                for field in fields {
                    match path.split_first() {
                        None => self.labels.push(field.label),
                        Some((&next, _)) if next != field.label.name => {}
                        Some(_) if field.ty.is_some() => self.is_computed = true,
                        Some((_, rest)) => self.read(&field.value, rest),
                    }
                }
            }
            ExprKind::Binary(Binary::Merge | Binary::With, _, left, right) => {
                self.read(left, path);
                self.read(right, path);
            }
            ExprKind::Unary(Unary::New, _) if !path.is_empty() => self.is_in_object = true,
            _ => self.is_computed = true,
        });
    }
}
