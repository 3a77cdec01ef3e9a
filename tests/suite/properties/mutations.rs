//! A program with a small random mistake. Most keep to the grammar, so that they get as far as the
//! checker.

use fastrand::Rng;

use crate::scrambler::{comments, pieces};

const KEYWORDS: &str = "as else extends fn for if implements import in let match new not override pub requires test \
    trait type var while without";
const TYPES: &str = "Int Float String Char Bool Top Never {} () List[Int] #p(Int)";
const LITERALS: &str =
    "0 1 -1 2 9223372036854775807 1.5 \"\" 'c' true false () [] {} #none self super";
const OPERATORS: [&str; 5] =
    ["+ - * / % ++", "== != < <= > >= and or", "|| with |>", "& | ->", "let var"];

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Name,
    Label,
    Tag,
    Type,
    Literal,
    /// Those of one entry of `OPERATORS`.
    Operator(usize),
    Other,
}

pub fn mutant(text: &str, seed: u64) -> String {
    let (mut rng, comments) = (Rng::with_seed(seed), comments(text));
    let original: Vec<&str> =
        pieces(text).into_iter().filter(|piece| !comments.contains(&piece.trim_end())).collect();
    loop {
        let mut tokens = original.clone();
        mutate(&mut tokens, &mut rng);
        if tokens != original {
            return tokens.concat();
        }
    }
}

fn mutate(tokens: &mut Vec<&str>, rng: &mut Rng) {
    let places = (0..tokens.len()).filter(|&at| !tokens[at].trim().is_empty());
    let classes: Vec<(usize, Class)> = places.map(|at| (at, class(tokens, at))).collect();
    let words: Vec<_> = classes.iter().filter(|(_, class)| *class != Class::Other).collect();
    let [anywhere, elsewhere] = [(); 2].map(|()| classes[rng.usize(..classes.len())].0);
    let &(at, class) = rng.choice(words).unwrap_or(&classes[0]);
    let peers: Vec<usize> =
        classes.iter().filter(|(_, other)| *other == class).map(|(at, _)| *at).collect();
    // A name that is near is likely to be in scope.
    let index = peers.binary_search(&at).unwrap();
    let peer = peers[rng.usize(index.saturating_sub(6)..peers.len().min(index + 7))];
    let start = tokens[..at].iter().rposition(|&token| token == "\n").map_or(0, |end| end + 1);
    let line = start
        ..tokens[at..]
            .iter()
            .position(|&token| token == "\n")
            .map_or(tokens.len(), |end| at + end + 1);
    let item = at..item_end(tokens, at);
    let mut one_of = |list: &'static str| rng.choice(list.split(' ').collect::<Vec<_>>()).unwrap();
    let stranger = match class {
        Class::Type => one_of(TYPES),
        Class::Name | Class::Literal => one_of(LITERALS),
        Class::Operator(group) => one_of(OPERATORS[group]),
        Class::Label | Class::Tag | Class::Other => tokens[peer],
    };
    match rng.usize(..20) {
        0 => drop(tokens.remove(anywhere)),
        1 => tokens.swap(anywhere, elsewhere),
        2 => drop(tokens.drain(line)),
        3 => drop(tokens.splice(start..start, tokens[line].to_vec())),
        4 | 5 if tokens.get(item.end) == Some(&",") => drop(tokens.drain(at..=item.end)),
        6 | 7 if tokens.get(item.end) == Some(&",") => {
            drop(tokens.splice(at..at, tokens[at..=item.end].to_vec()))
        }
        4..=9 => tokens.swap(at, peer),
        10..=13 => tokens[at] = tokens[peer],
        _ => tokens[at] = stranger,
    }
}

fn class(tokens: &[&str], at: usize) -> Class {
    let token = tokens[at];
    let is_in = |list: &str| list.split(' ').any(|word| word == token);
    match token.chars().next().unwrap() {
        _ if at > 0 && tokens[at - 1] == "." => Class::Label,
        _ if let Some(group) = OPERATORS.into_iter().position(is_in) => Class::Operator(group),
        _ if is_in(KEYWORDS) => Class::Other,
        '#' => Class::Tag,
        '0'..='9' | '"' | '\'' => Class::Literal,
        first if first.is_uppercase() => Class::Type,
        first if first.is_alphabetic() || first == '_' => Class::Name,
        _ => Class::Other,
    }
}

/// Where the field, argument or clause that goes on at `start` ends.
fn item_end(tokens: &[&str], start: usize) -> usize {
    let mut depth = 0;
    let is_end = |token: &&str| {
        depth +=
            i32::from(["(", "[", "{"].contains(token)) - i32::from([")", "]", "}"].contains(token));
        depth < 0 || depth == 0 && [",", "\n"].contains(token)
    };
    tokens[start..].iter().position(is_end).map_or(tokens.len(), |length| start + length)
}
