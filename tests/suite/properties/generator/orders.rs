//! Programs in which the lists whose order means nothing are marked, so that they can be written
//! out in any order.

use std::fmt::Display;
use std::str::Chars;

use fastrand::Rng;

/// The text of a program, with `⟦separator¦item¦item⟧` for each such list.
#[derive(Clone)]
pub struct Draft(pub(super) String);

#[derive(Clone, Copy, Debug)]
pub enum Order {
    Written,
    Reversed,
    Shuffled,
}

pub(super) fn unordered(separator: &str, items: impl IntoIterator<Item = impl Display>) -> String {
    format!("⟦{separator}{}⟧", items.into_iter().map(|item| format!("¦{item}")).collect::<String>())
}

impl Draft {
    pub fn arrange(&self, order: Order) -> String {
        read_list(&mut self.0.chars(), order, &mut Rng::with_seed(self.0.len() as u64)).concat()
    }

    pub fn size(&self) -> usize {
        self.0.len()
    }

    /// Whether the text after `before` is ever a list with this separator.
    pub fn reorders(&self, before: &str, separator: &str) -> bool {
        self.0.contains(&format!("{before}⟦{separator}¦"))
    }
}

/// The parts of the list that has just opened, each with its own lists arranged.
fn read_list(rest: &mut Chars, order: Order, rng: &mut Rng) -> Vec<String> {
    let (mut parts, mut part) = (vec![], String::new());
    loop {
        match rest.next() {
            Some('⟦') => {
                let mut items = read_list(rest, order, rng);
                let separator = items.remove(0);
                match order {
                    Order::Written => {}
                    Order::Reversed => items.reverse(),
                    Order::Shuffled => rng.shuffle(&mut items),
                }
                part += &items.join(&separator);
            }
            Some('¦') => parts.push(std::mem::take(&mut part)),
            Some('⟧') | None => break,
            Some(other) => part.push(other),
        }
    }
    parts.push(part);
    parts
}

#[test]
fn lists_are_arranged_at_every_depth() {
    let draft = Draft(format!("({})", unordered(", ", ["a", &unordered(" || ", ["b", "c"])])));
    assert_eq!(
        [Order::Written, Order::Reversed].map(|order| draft.arrange(order)),
        ["(a, b || c)", "(c || b, a)"]
    );
    let long = Draft(unordered("", 0..10));
    assert_ne!(long.arrange(Order::Shuffled), long.arrange(Order::Written));
}
