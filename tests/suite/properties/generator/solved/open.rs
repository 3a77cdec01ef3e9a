//! Rests, and languages whose features extend open types.

use super::super::Generator;
use super::super::orders::unordered;
use super::super::types::{Sort, Ty};
use super::super::values::Value;
use super::{EXPECT, shows};

/// The names in one exercise.
struct Names {
    value: String,
    context: String,
}

/// A feature adds the kinds `#leafN` and `#wrapN`, and the piece of context `cN`.
struct Feature {
    number: usize,
    /// What its `leafN` holds.
    leaf: Value,
    /// Its piece of context at the start, and after `setN`.
    first: Value,
    updated: Value,
}

/// An object of all the features before it.
struct Closing {
    name: String,
    features: usize,
}

impl Generator {
    /// A value goes to the clause that names its constructor, or else to the one for the rest.
    pub(super) fn sorting_by_rest(&mut self) -> String {
        let alternatives = match self.one_in(4).then(|| self.recursive().unfolded()) {
            Some(Ty::Union(alternatives)) => alternatives,
            _ => self.alternatives(Sort::Data, 1),
        };
        let Some(sorter) = self.sorter(&alternatives) else { return shows("0", 0) };
        let name = self.name();
        let mut text = format!("let {name} = {}\n", sorter.text);
        for alternative in &alternatives {
            let (_, value) = self.sample(alternative);
            let position = sorter.named.iter().position(|named| named == alternative);
            text += &shows(&format!("{name}({value})"), position.map_or(-1, |at| at as i64));
        }
        text
    }

    /// Each language keeps the kinds and the context that were known when it was closed.
    pub(super) fn extending(&mut self) -> String {
        let number = self.number();
        let names = Names { value: format!("V{number}"), context: format!("C{number}") };
        let mut text =
            format!("type {} = Never | ...\ntype {} = {{}} & ...\n", names.value, names.context);
        let (mut features, mut closings) = (Vec::new(), Vec::new());
        let count = 1 + self.below(4);
        while features.len() < count {
            features.push(self.feature(&names, &mut text));
            if features.len() == count || self.one_in(2) {
                let name = self.name();
                let traits = features.iter().map(|feature| format!("t{}", feature.number));
                text += &format!("let {name} = new {}\n", unordered(" || ", traits));
                closings.push(Closing { name, features: features.len() });
            }
        }
        for Closing { name, features: count } in closings {
            text += &self.describing(&name, &features[..count]);
            text += &self.updating_context(&name, &features[..count]);
        }
        text
    }

    fn feature(&mut self, names: &Names, text: &mut String) -> Feature {
        let Names { value: v, context: c } = names;
        let n = self.number();
        let (leaf_type, piece_type) = (self.data(1), self.data(1));
        let (leaf, leaf_text) = self.sample(&leaf_type);
        let (first, first_text) = self.sample(&piece_type);
        let (updated, updated_text) = self.sample(&piece_type);
        // A wrapper may hold the context too, and then each open type leads to the other.
        let held = if self.one_in(2) { format!("{c} -> {c}") } else { "Int -> Int".to_owned() };
        let peel = format!("match x {{ #wrap{n}(inner, _) => inner, other => other }}");
        let peel = match self.below(2) {
            0 => format!("fn peel{n}(x: {v}): {v} = {peel}"),
            _ => format!("let peel{n}: {v} -> {v} = fn(x) => {peel}"),
        };
        *text += &format!(
            "type {v} |= #leaf{n}({leaf_type}) | #wrap{n}({v}, {held})
type {c} &= {{ c{n}: {piece_type}, last{n}: Option[{v}] }}
fn set{n}(c: {c}): {c} = c with {{ c{n} = ({updated_text} : {piece_type}) }}
trait t{n} requires {{ describe: {v} -> String, start: {c} }} {{
  leaf{n}: {v} = #leaf{n}({leaf_text})
  wrap{n}(x: {v}): {v} = #wrap{n}(x, fn(same) => same)
  context{n}: {c} = self.start
  describe(#leaf{n}(x: {leaf_type})): String = show([x])
  describe(#wrap{n}(x: {v}, _: {held})): String = \"{n} \" ++ self.describe(x)
  start.c{n}: {piece_type} = {first_text}
  start.last{n}: Option[{v}] = #none
}}
{peel}
"
        );
        Feature { number: n, leaf, first, updated }
    }

    /// Wraps and peels a leaf, and describes what is left.
    fn describing(&mut self, language: &str, features: &[Feature]) -> String {
        let leaf = &features[self.below(features.len())];
        let mut expr = format!("{language}.leaf{}", leaf.number);
        let mut wrappers = Vec::new();
        for _ in 0..self.below(6) {
            let n = features[self.below(features.len())].number;
            if self.one_in(3) {
                expr = format!("peel{n}({expr})");
                wrappers.pop_if(|outermost| *outermost == n);
            } else {
                expr = format!("{language}.wrap{n}({expr})");
                wrappers.push(n);
            }
        }
        let wrappers: String = wrappers.iter().rev().map(|n| format!("{n} ")).collect();
        format!("print({language}.describe({expr}))\n{EXPECT}{wrappers}[{}]\n", leaf.leaf)
    }

    /// Updates some pieces of the context, and shows them all.
    fn updating_context(&mut self, language: &str, features: &[Feature]) -> String {
        let mut expr = format!("{language}.context{}", features[0].number);
        let mut pieces = Vec::new();
        for feature in features {
            let is_updated = self.one_in(2);
            if is_updated {
                expr = format!("set{}({expr})", feature.number);
            }
            pieces
                .push((feature.number, if is_updated { &feature.updated } else { &feature.first }));
        }
        let shown = pieces.into_iter().map(|(n, value)| shows(&format!("{expr}.c{n}"), value));
        shown.collect()
    }
}
