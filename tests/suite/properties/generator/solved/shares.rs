//! The shares that a call of a wide merge leaves, fit or not, as they are shown, merged, updated
//! and passed on.

use super::super::types::{Sort, Ty};
use super::super::values::Value;
use super::super::{Feature, Generator};
use super::shows;

/// A variable whose value is known.
#[derive(Clone)]
struct Known {
    name: String,
    ty: Ty,
    value: Value,
}

impl Generator {
    pub(super) fn sharing(&mut self) -> String {
        self.features = vec![Feature::NestedRecords, Feature::UnfitShares];
        self.add_some(2, &[Feature::OwnLabels, Feature::RareTypes]);
        let (param, ty) = (self.param(), self.record(Sort::Data, 2));
        let value = self.value(&ty);
        let mut sides = vec![];
        for result in self.halves(&ty).map_or(vec![ty.clone()], Vec::from) {
            let body = self.known(&value, &result, 1);
            // What the native engine cannot see through, it has to suspend.
            let body = if self.below(3) > 0 { format!("opaque({body})") } else { body };
            sides.push(format!("(fn(_: {param}) => {body})"));
        }
        let first = Known { name: self.name(), ty, value };
        let mut text =
            format!("let {} = {}\n", first.name, self.call_all(sides, &param, &first.ty, 0));
        let mut versions = vec![first];
        for _ in 0..6 {
            text += &self.part(|g| g.step(&mut versions));
        }
        text
    }

    /// Statements that show one of `versions`, or make another from it.
    fn step(&mut self, versions: &mut Vec<Known>) -> String {
        let form = self.below(9);
        // Most often the first, whose shares are as the call left them, or have been forced since.
        let mut known = if self.one_in(3) { self.pick(versions) } else { versions[0].clone() };
        let old = known.name.clone();
        let made = match form {
            0 => return String::new(),
            1..=3 => return shows(&old, &known.value),
            4 => self.detour(&old, &known.ty),
            5 => {
                let halves = self.halves(&known.ty).map_or(vec![known.ty.clone()], Vec::from);
                let half = self.pick(&halves);
                let update = self.value(&half);
                known.value = known.value.with(&update);
                format!("{old} with {}", self.known(&update, &half, 1))
            }
            _ => {
                let label = self.fresh_label();
                if let (Ty::Record(types), Value::Record(values)) =
                    (&mut known.ty, &mut known.value)
                {
                    types.push((label.clone(), Ty::Int));
                    values.insert(label.clone(), Value::Int(1));
                }
                self.extended_by(&old, &label)
            }
        };
        known.name = self.name();
        let text = format!("let {} = {made}\n{}", known.name, shows(&known.name, &known.value));
        versions.push(known);
        text
    }
}
