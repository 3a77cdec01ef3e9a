//! The source of a generator's decisions: a seed, or a string of bytes.
//!
//! Invariant: any bytes make a program, and 0 is always the simplest choice. So a fuzzer's change
//! to a byte is a change to the program's structure, and a part of a program is cut down by
//! choosing 0 throughout it.

use std::ops::Range;

use fastrand::Rng;

pub struct Choices {
    source: Source,
    /// The part of the source to pass over, in favour of zeros.
    pruned: Option<Range<usize>>,
    is_pruning: bool,
    pub trail: Trail,
}

enum Source {
    Seed(Rng),
    /// Followed by zeros without end.
    Bytes(std::vec::IntoIter<u8>),
}

/// The choices that made a program.
#[derive(Clone, Default)]
pub struct Trail {
    pub bytes: Vec<u8>,
    /// The bytes behind each statement, expression, pattern and type, outermost first.
    pub parts: Vec<Range<usize>>,
}

impl Choices {
    pub fn seeded(seed: u64) -> Choices {
        Choices::new(Source::Seed(Rng::with_seed(seed)))
    }

    pub fn from_bytes(bytes: &[u8]) -> Choices {
        Choices::new(Source::Bytes(Vec::from(bytes).into_iter()))
    }

    /// The choices of `trail` again, but with the simplest ones in this part of it.
    pub fn pruning(trail: &Trail, part: Range<usize>) -> Choices {
        let others = [&trail.bytes[..part.start], &trail.bytes[part.end..]].concat();
        Choices { pruned: Some(part), ..Choices::from_bytes(&others) }
    }

    fn new(source: Source) -> Choices {
        Choices { source, pruned: None, is_pruning: false, trail: Trail::default() }
    }

    /// A number below `count`, which is at most 256.
    pub fn below(&mut self, count: usize) -> usize {
        let choice = match &mut self.source {
            _ if self.is_pruning => 0,
            Source::Seed(rng) => rng.usize(..count.min(256)),
            Source::Bytes(bytes) => usize::from(bytes.next().unwrap_or(0)) % count,
        };
        self.trail.bytes.push(choice as u8);
        choice
    }

    pub(super) fn open_part(&mut self) -> Part {
        let start = self.trail.bytes.len();
        let is_pruned = self.pruned.take_if(|part| part.start == start).is_some();
        self.is_pruning |= is_pruned;
        self.trail.parts.push(start..start);
        Part { index: self.trail.parts.len() - 1, is_pruned }
    }

    pub(super) fn close_part(&mut self, part: Part) {
        self.trail.parts[part.index].end = self.trail.bytes.len();
        self.is_pruning &= !part.is_pruned;
    }
}

/// A part that is being made.
pub(super) struct Part {
    index: usize,
    is_pruned: bool,
}
