//! The operators, `compare`, `sort` and the keys of a map all follow the one order of data.

use std::cmp::Ordering;

use super::super::types::Sort;
use super::super::values::{Value, sorted};
use super::super::{Generator, commas};
use super::shows;

impl Generator {
    pub(super) fn ordering(&mut self) -> String {
        let ty = if self.one_in(3) { self.variants(Sort::Data, 1) } else { self.data(3) };
        let (mut text, mut names, mut values) = (String::new(), vec![], vec![]);
        for _ in 0..2 + self.below(3) {
            let (name, (value, expr)) = (self.name(), self.sample(&ty));
            text += &format!("let {name} = {expr}\n{}", shows(&name, &value));
            if let (Some(previous), Some(earlier)) = (names.last(), values.last()) {
                text += &comparisons([previous, &name], [earlier, &value]);
            }
            names.push(name);
            values.push(value);
        }
        if let Some(mut ordered) = sorted(&values) {
            text +=
                &shows(&format!("list.sort([{}])", commas(&names)), Value::List(ordered.clone()));
            ordered.dedup_by(|a, b| a.order(b) == Some(Ordering::Equal));
            let entries = commas(names.iter().map(|name| format!("({name}, 0)")));
            text += &shows(&format!("map.keys(map.from_list([{entries}]))"), Value::List(ordered));
        }
        text
    }
}

fn comparisons([a, b]: [&String; 2], [left, right]: [&Value; 2]) -> String {
    let Some(order) = left.order(right) else { return String::new() };
    let mut text = shows(&format!("compare({a}, {b})"), format!("#{order:?}").to_lowercase());
    // The operators leave NaN unordered.
    if !left.has_nan() && !right.has_nan() {
        let verdicts = commas([order.is_eq(), order.is_ne(), order.is_lt(), order.is_ge()]);
        text += &shows(&format!("{a} == {b}, {a} != {b}, {a} < {b}, {a} >= {b}"), verdicts);
    }
    text
}
