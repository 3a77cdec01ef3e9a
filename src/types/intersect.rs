//! Distributing an intersection over the unions in it.
//!
//! Invariant: with the extensions, no alternative has two different constructors. Such a one is ⊥,
//! and is dropped before it can multiply. No relation is consulted, since they all wait for these
//! alternatives.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Head, Node, Type, Types};

/// How many tags and tuples deep an intersection is moved.
const MEET_DEPTH: usize = 8;

/// One alternative of each part so far.
#[derive(Clone, Default)]
struct Product {
    factors: Vec<Type>,
    constructor: Option<Constructor>,
}

#[derive(Clone, Copy)]
struct Constructor {
    head: Head,
    /// The position of the first factor that has it.
    factor: usize,
}

/// How a product takes a second factor with its constructor.
#[derive(Clone, Copy, PartialEq)]
enum Spelling {
    /// `#a(A) & #a(B)`, for a product that is the only one.
    AsWritten,
    /// `#a(A & B)`, for one of several, so that repeats among them show.
    Shortest,
}

impl Types {
    /// The alternatives of the intersection of `parts`, unless they pass a limit.
    pub(super) fn distribute(&mut self, parts: &[Type]) -> Option<Vec<Type>> {
        let mut products = vec![Product::default()];
        for &part in parts {
            match self.alternatives(part)[..] {
                // A part that is no union makes no more products, so they grow in place.
                [only] => {
                    let are_several = products.len() > 1;
                    if are_several && self.spend(products.len()) {
                        return None;
                    }
                    let spelling =
                        if are_several { Spelling::Shortest } else { Spelling::AsWritten };
                    products.retain_mut(|product| self.multiply(product, only, spelling));
                }
                ref choices => products = self.multiply_all(&products, choices)?,
            }
        }
        let mut alternatives = Vec::with_capacity(products.len());
        for product in products {
            if self.is_exhausted() {
                return None;
            }
            if !self.is_ruled_out(&product) {
                alternatives.push(self.and(product.factors));
            }
        }
        Some(alternatives)
    }

    /// Whether a rest among the factors rules out the constructor, which makes the product ⊥.
    fn is_ruled_out(&mut self, product: &Product) -> bool {
        let Some(Constructor { head, .. }) = product.constructor else { return false };
        product.factors.iter().any(|&factor| {
            let resolved = self.resolve(factor);
            let may_have_rest =
                matches!(self.node(resolved), Node::Var(_) | Node::Except(_) | Node::And(_));
            may_have_rest && self.form(factor).excludes(head)
        })
    }

    /// Each of `products` with each of `choices` that its constructor allows, less the repeats.
    fn multiply_all(&mut self, products: &[Product], choices: &[Type]) -> Option<Vec<Product>> {
        let mut by_head = FxHashMap::<Option<Head>, Vec<Type>>::default();
        for &choice in choices {
            by_head.entry(self.constructor(choice)).or_default().push(choice);
        }
        let with_head = |head: Option<Head>| by_head.get(&head).map_or(&[][..], Vec::as_slice);
        let mut extended = Vec::new();
        let mut seen = FxHashSet::default();
        for product in products {
            let allowed = match product.constructor {
                Some(own) => [with_head(Some(own.head)), with_head(None)].concat(),
                None => choices.to_vec(),
            };
            for choice in allowed {
                // Each product is paid for before it is made: their number is what explodes.
                self.occupy(128 + 12 * product.factors.len());
                if self.is_exhausted() {
                    return None;
                }
                let mut product = product.clone();
                self.multiply(&mut product, choice, Spelling::Shortest);
                let bare_factors: Vec<Type> =
                    product.factors.iter().map(|&factor| self.bare(factor)).collect();
                if seen.insert(bare_factors) {
                    extended.push(product);
                }
            }
        }
        Some(extended)
    }

    /// Adds `factor` to `product`, and tells whether that is still not ⊥.
    fn multiply(&mut self, product: &mut Product, factor: Type, spelling: Spelling) -> bool {
        match (product.constructor, self.constructor(factor)) {
            (Some(own), Some(head)) if own.head != head => return false,
            (Some(own), Some(_)) if spelling == Spelling::Shortest => {
                product.factors[own.factor] = self.meet(product.factors[own.factor], factor);
            }
            (None, Some(head)) => {
                product.constructor = Some(Constructor { head, factor: product.factors.len() });
                product.factors.push(factor);
            }
            _ => product.factors.push(factor),
        }
        true
    }

    /// The constructor of `alternative`, if it rules out the others. In the paper, none does.
    fn constructor(&mut self, alternative: Type) -> Option<Head> {
        let resolved = self.resolve(alternative);
        match self.node(resolved) {
            _ if !self.has_extensions => None,
            Node::Positive(head, _) => Some(*head),
            Node::And(_) => self.form(alternative).head(),
            _ => None,
        }
    }

    /// `a & b`, with the intersection moved under the tags and tuples that both start with.
    pub(super) fn meet(&mut self, a: Type, b: Type) -> Type {
        self.meet_within(a, b, MEET_DEPTH)
    }

    fn meet_within(&mut self, a: Type, b: Type, depth: usize) -> Type {
        if self.bare(a) == self.bare(b) {
            return a;
        }
        if depth == 0 || self.is_recursive(a) || self.is_recursive(b) || self.spend(1) {
            return self.and([a, b]);
        }
        let resolved = [a, b].map(|ty| self.resolve(ty));
        match resolved.map(|ty| self.node(ty).clone()) {
            [Node::Positive(head, _), Node::Positive(other, _)] if head != other => Type::NEVER,
            [Node::Positive(head, args), Node::Positive(_, others)] if head.is_transparent() => {
                let pairs = args.iter().zip(others.iter());
                let met: Vec<Type> =
                    pairs.map(|(&a, &b)| self.meet_within(a, b, depth - 1)).collect();
                self.positive(head, &met)
            }
            _ => self.and([a, b]),
        }
    }
}
