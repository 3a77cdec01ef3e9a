//! A mutator that moves words, bracketed groups and lines, so that many of its inputs get past a
//! parser.

use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Lower,
    Upper,
    Number,
    Operator,
    Group,
    Line,
}

/// Has the contract of `libfuzzer_sys::fuzz_mutator`. One time in three, it leaves the choice to
/// libFuzzer.
pub fn mutate(data: &mut [u8], size: usize, max_size: usize, seed: u32) -> usize {
    let mut random = fastrand::Rng::with_seed(seed.into());
    match rearranged(&data[..size], &mut random) {
        Some(text) if text.len() <= max_size && random.u8(..3) > 0 => {
            data[..text.len()].copy_from_slice(&text);
            text.len()
        }
        _ => libfuzzer_sys::fuzzer_mutate(data, size, max_size),
    }
}

fn rearranged(text: &[u8], random: &mut fastrand::Rng) -> Option<Vec<u8>> {
    let pieces = pieces(text);
    let (kind, target) = random.choice(&pieces)?.clone();
    let is_any = random.u8(..4) == 0;
    let donors: Vec<&(Kind, Range<usize>)> =
        pieces.iter().filter(|piece| is_any || piece.0 == kind).collect();
    let (old, new) = (&text[target.clone()], &text[random.choice(donors)?.1.clone()]);
    let middle = match random.u8(..8) {
        0 => vec![],
        1 if kind == Kind::Line => [old, new].concat(),
        1 | 2 => [
            old,
            random.choice([" || ", " | ", " & ", " -> ", " with ", ", ", "."])?.as_bytes(),
            new,
        ]
        .concat(),
        _ => new.to_vec(),
    };
    Some([&text[..target.start], &middle, &text[target.end..]].concat())
}

fn pieces(text: &[u8]) -> Vec<(Kind, Range<usize>)> {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let is_operator = |byte: &u8| b"|&+-*/<>=:".contains(byte);
    let (mut pieces, mut open, mut line, mut start) = (Vec::new(), Vec::new(), 0, 0);
    for run in
        text.chunk_by(|a, b| (is_word(a) && is_word(b)) || (is_operator(a) && is_operator(b)))
    {
        let end = start + run.len();
        match run[0] {
            b'a'..=b'z' | b'_' => pieces.push((Kind::Lower, start..end)),
            b'A'..=b'Z' => pieces.push((Kind::Upper, start..end)),
            b'0'..=b'9' => pieces.push((Kind::Number, start..end)),
            b'(' | b'[' | b'{' => open.push(start),
            b')' | b']' | b'}' => pieces.extend(open.pop().map(|start| (Kind::Group, start..end))),
            b'\n' => pieces.push((Kind::Line, std::mem::replace(&mut line, end)..end)),
            byte if is_operator(&byte) => pieces.push((Kind::Operator, start..end)),
            _ => {}
        }
        start = end;
    }
    pieces
}
