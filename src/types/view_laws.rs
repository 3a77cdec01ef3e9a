//! `view` answers two questions without unfolding a type. The kernel's checker trusts those answers,
//! so here they are held to the relations, on random open types.

use fastrand::Rng;

use super::{Connective, Knowledge, Node, OpenId, Openness, Type, Types};
use crate::source::{Sources, Span};

/// What a part may hold: a primitive, or something that leads to one of the `opens`.
fn payload(rng: &mut Rng, opens: &[OpenId], types: &mut Types) -> Type {
    let mut placeholder = || {
        let open = opens[rng.usize(..opens.len())];
        types.var(types.open_type(open).placeholder)
    };
    let (a, b) = (placeholder(), placeholder());
    match rng.u8(..4) {
        0 => Type::INT,
        1 => a,
        2 => types.arrow(a, b, None),
        _ => types.tuple(&[a, b]),
    }
}

/// Two states of knowledge, of which the second has all that the first has.
fn knowledge(rng: &mut Rng, opens: &[OpenId], types: &mut Types) -> [Knowledge; 2] {
    let span = Span::new(Sources::default().add(String::new(), "", false), 0, 0);
    let [mut narrow, mut wide] = [Knowledge::default(), Knowledge::default()];
    for number in 0..rng.usize(..8) {
        let open = opens[rng.usize(..opens.len())];
        let key = format!("k{number}").as_str().into();
        let held = payload(rng, opens, types);
        let part = match types.open_type(open).connective {
            Connective::Or => types.tag(key, held),
            Connective::And => types.member(key, held, None),
        };
        for addition in types.additions(open, part, span).unwrap_or_default() {
            types.learn(&mut wide, addition);
            if rng.bool() {
                types.learn(&mut narrow, addition);
            }
        }
    }
    [narrow, wide]
}

#[test]
fn a_view_at_the_remainders_of_a_wider_one_is_that_one() {
    let mut widened = 0;
    for seed in 0..500 {
        let (mut rng, mut types) = (Rng::with_seed(seed), Types::default());
        let opens = [Connective::Or, Connective::Or, Connective::And]
            .map(|connective| types.declare_open("X".into(), connective));
        let [narrow, wide] = knowledge(&mut rng, &opens, &mut types);
        let openness = if rng.bool() { Openness::Open } else { Openness::Closed };
        for open in opens {
            let mut remainders = Vec::new();
            for &extent in types.extents(&narrow, &[open]).unwrap_or_default().iter() {
                let whole = types.view(&wide, types.extent(extent).open, openness);
                let remainder = types.remainder_beyond(extent, whole);
                let spelled_out = types.unfold(remainder);
                let rest = types.extent(extent).rest;
                assert!(types.admits(rest, remainder, &[]), "seed {seed}");
                assert!(types.admits(rest, spelled_out, &[]), "seed {seed}");
                remainders.push((rest, remainder, spelled_out));
            }
            let declared = types.view(&narrow, open, Openness::Open);
            let whole = types.view(&wide, open, openness);
            let named: Vec<_> = remainders.iter().map(|&(rest, ty, _)| (rest, ty)).collect();
            assert_eq!(types.substitute(declared, &named), whole, "seed {seed}");

            // With the remainders spelled out nothing folds, and subtyping has to find it.
            let spelled: Vec<_> = remainders.iter().map(|&(rest, _, ty)| (rest, ty)).collect();
            let unfolded = types.substitute(declared, &spelled);
            assert!(types.equivalent(unfolded, whole), "seed {seed}");
            assert!(types.is_well_formed(unfolded), "seed {seed}");
            let alias_of =
                |ty| if let Node::Alias(id, _) = types.node(ty) { Some(*id) } else { None };
            widened += usize::from(alias_of(unfolded) != alias_of(whole));
        }
    }
    assert!(widened > 500, "only {widened} views were narrower than their users'");
}
