//! Distributing an intersection over the unions in it.
//!
//! Invariant: with the extensions, no alternative has two different constructors. Such a one is ⊥,
//! and is dropped before it can multiply. No relation is consulted, since they all wait for these
//! alternatives.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Head, Node, Type, Types};

/// One alternative of each part so far.
#[derive(Clone, Default)]
struct Product {
    factors: Vec<Type>,
    /// Its constructor, and the position of the first factor that has it.
    built: Option<(Head, usize)>,
}

impl Types {
    /// The alternatives of the intersection of `parts`, unless they pass a limit.
    pub(super) fn distribute(&mut self, parts: &[Type]) -> Option<Vec<Type>> {
        let mut products = vec![Product::default()];
        for &part in parts {
            match self.alternatives(part)[..] {
                [only] => {
                    let has_siblings = products.len() > 1;
                    if has_siblings && self.spend(products.len()) {
                        return None;
                    }
                    products.retain_mut(|product| self.multiply(product, only, has_siblings));
                }
                ref choices => products = self.multiply_all(&products, choices)?,
            }
        }
        let intersection =
            |product: Product| (!self.is_exhausted()).then(|| self.and(product.factors));
        products.into_iter().map(intersection).collect()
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
            let allowed = match product.built {
                Some((head, _)) => [with_head(Some(head)), with_head(None)].concat(),
                None => choices.to_vec(),
            };
            for choice in allowed {
                // Each product is paid for before it is made: their number is what explodes.
                self.occupy(128 + 12 * product.factors.len());
                if self.is_exhausted() {
                    return None;
                }
                let mut product = product.clone();
                self.multiply(&mut product, choice, true);
                let spelling: Vec<Type> =
                    product.factors.iter().map(|&factor| self.bare(factor)).collect();
                if seen.insert(spelling) {
                    extended.push(product);
                }
            }
        }
        Some(extended)
    }

    /// Adds `factor` to `product`, and tells whether that is still not ⊥. One that has siblings is
    /// kept in its shortest spelling, so that repeats show.
    fn multiply(&mut self, product: &mut Product, factor: Type, has_siblings: bool) -> bool {
        match (product.built, self.constructor(factor)) {
            (Some((head, _)), Some(other)) if head != other => return false,
            (Some((_, position)), Some(_)) if has_siblings => {
                product.factors[position] = self.meet(product.factors[position], factor);
            }
            (built, head) => {
                product.built = built.or(head.map(|head| (head, product.factors.len())));
                product.factors.push(factor);
            }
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
        const DEPTH: usize = 8;
        self.meet_within(a, b, DEPTH)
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
                let met = args
                    .iter()
                    .zip(others.iter())
                    .map(|(&a, &b)| self.meet_within(a, b, depth - 1));
                let met: Vec<Type> = met.collect();
                self.positive(head, &met)
            }
            _ => self.and([a, b]),
        }
    }

    /// Whether two of `parts` are written with different constructors.
    pub(super) fn has_rival_constructors(&self, parts: &[Type]) -> bool {
        let mut heads = parts.iter().filter_map(|&part| match self.node(part) {
            Node::Positive(head, _) => Some(*head),
            _ => None,
        });
        heads.next().is_some_and(|first| heads.any(|head| head != first))
    }
}
