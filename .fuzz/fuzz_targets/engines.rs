//! The input is not text, but the choices of the property tests' generator.

#![no_main]

#[expect(dead_code, reason = "some of it serves only the property tests")]
#[path = "../../tests/suite/properties/generator/mod.rs"]
mod generator;

use std::fmt;

use libfuzzer_sys::arbitrary::{Arbitrary, Result, Unstructured};

use generator::choices::Choices;
use generator::orders::Order;
use generator::solved::{Topic, solved, stated_output};

struct Case {
    text: String,
    is_solved: bool,
}

impl<'a> Arbitrary<'a> for Case {
    fn arbitrary(input: &mut Unstructured<'a>) -> Result<Case> {
        // Two programs in three are free ones, which ask more of the engines.
        let topic = Topic::ALL.get(input.choose_index(3 * Topic::ALL.len())?);
        let order = *input.choose(&[Order::Written, Order::Reversed, Order::Shuffled])?;
        let choices = Choices::from_bytes(input.bytes(input.len())?);
        let program = match topic {
            Some(&topic) => solved(topic, choices),
            None => generator::free(choices),
        };
        Ok(Case { text: program.draft.arrange(order), is_solved: topic.is_some() })
    }
}

/// This is what `cargo fuzz fmt` prints.
impl fmt::Debug for Case {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}

libfuzzer_sys::fuzz_target!(|case: Case| {
    let output = fbow::fuzzing::engines(&case.text);
    if case.is_solved {
        assert_eq!(output, stated_output(&case.text), "the output is wrong");
    }
});
