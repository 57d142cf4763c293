//! Polynomials with integer coefficients, and ranges of integers.

use num_bigint::{BigInt, Sign};
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::{Add, Mul, Neg, Shl, Sub};

/// A variable's number.
pub(crate) type Var = usize;

/// A product of variables, in ascending order. The empty one is 1.
pub(crate) type Monomial = Vec<Var>;

/// The integers from `min` to `max`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Range {
    pub(crate) min: BigInt,
    pub(crate) max: BigInt,
}

impl Range {
    /// 0 to 2^bits − 1.
    pub(crate) fn of_bits(bits: usize) -> Self {
        Self { min: BigInt::ZERO, max: (BigInt::from(1) << bits) - 1 }
    }

    pub(crate) fn only_value(&self) -> Option<&BigInt> {
        (self.min == self.max).then_some(&self.min)
    }

    pub(crate) fn contains(&self, x: &BigInt) -> bool {
        self.min <= *x && *x <= self.max
    }

    /// The largest value of a term. No variable is negative, so it comes from one end of all their ranges.
    pub(crate) fn largest_of_term(
        monomial: &[Var],
        coefficient: &BigInt,
        ranges: &[Self],
    ) -> BigInt {
        let end = |v: Var| {
            if coefficient.sign() == Sign::Minus { &ranges[v].min } else { &ranges[v].max }
        };
        monomial.iter().fold(coefficient.clone(), |product, &v| product * end(v))
    }

    /// The same term, with the values put in that `ranges` fix, and with a bit in the place of its square.
    pub(crate) fn simplify(
        monomial: &[Var],
        coefficient: &BigInt,
        ranges: &[Self],
    ) -> (Monomial, BigInt) {
        let (mut monomial, mut coefficient) = (monomial.to_vec(), coefficient.clone());
        monomial
            .retain(|&v| ranges[v].only_value().inspect(|&value| coefficient *= value).is_none());
        monomial.dedup_by(|v, w| v == w && ranges[*v].max.bits() <= 1);
        (monomial, coefficient)
    }
}

/// No coefficient in the map is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Poly(BTreeMap<Monomial, BigInt>);

impl Poly {
    pub(crate) fn constant(value: impl Into<BigInt>) -> Self {
        Self::term(Vec::new(), value.into())
    }

    pub(crate) fn var(v: Var) -> Self {
        Self::term(vec![v], 1.into())
    }

    pub(crate) fn term(monomial: Monomial, coefficient: BigInt) -> Self {
        let mut poly = Self::default();
        poly.add_term(monomial, coefficient);
        poly
    }

    /// The number whose 64-bit words these are, least significant first.
    pub(crate) fn from_words(words: &[Self]) -> Self {
        words.iter().enumerate().fold(Self::default(), |sum, (i, word)| sum + &(word << (64 * i)))
    }

    pub(crate) fn add_term(&mut self, monomial: Monomial, coefficient: BigInt) {
        match self.0.entry(monomial) {
            _ if coefficient == BigInt::ZERO => {}
            Entry::Vacant(place) => _ = place.insert(coefficient),
            Entry::Occupied(mut place) => {
                *place.get_mut() += coefficient;
                if *place.get() == BigInt::ZERO {
                    place.remove();
                }
            }
        }
    }

    pub(crate) fn terms(&self) -> impl ExactSizeIterator<Item = (&Monomial, &BigInt)> {
        self.0.iter()
    }

    /// Its variables, with repeats.
    pub(crate) fn vars(&self) -> impl Iterator<Item = Var> {
        self.0.keys().flatten().copied()
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn constant_term(&self) -> BigInt {
        self.0.get(&Vec::new()).cloned().unwrap_or_default()
    }

    pub(crate) fn as_constant(&self) -> Option<BigInt> {
        self.vars().next().is_none().then(|| self.constant_term())
    }

    pub(crate) fn evaluate<'a>(&self, value: impl Fn(Var) -> &'a BigInt) -> BigInt {
        self.terms()
            .map(|(monomial, c)| monomial.iter().fold(c.clone(), |c, &v| c * value(v)))
            .sum()
    }

    /// A range that holds all its values, when each variable lies in its own.
    pub(crate) fn range(&self, ranges: &[Range]) -> Range {
        let mut sum = Range { min: BigInt::ZERO, max: BigInt::ZERO };
        for (monomial, coefficient) in self.terms() {
            sum.min -= Range::largest_of_term(monomial, &-coefficient, ranges);
            sum.max += Range::largest_of_term(monomial, coefficient, ranges);
        }
        sum
    }
}

impl Add<&Self> for Poly {
    type Output = Self;
    fn add(mut self, other: &Self) -> Self {
        other.terms().for_each(|(monomial, c)| self.add_term(monomial.clone(), c.clone()));
        self
    }
}

impl Sub<&Self> for Poly {
    type Output = Self;
    fn sub(self, other: &Self) -> Self {
        self + &-other
    }
}

impl Neg for &Poly {
    type Output = Poly;
    fn neg(self) -> Poly {
        Poly(self.terms().map(|(monomial, c)| (monomial.clone(), -c)).collect())
    }
}

impl Shl<usize> for &Poly {
    type Output = Poly;
    fn shl(self, bits: usize) -> Poly {
        Poly(self.terms().map(|(monomial, c)| (monomial.clone(), c << bits)).collect())
    }
}

impl Mul for &Poly {
    type Output = Poly;
    fn mul(self, other: Self) -> Poly {
        let mut product = Poly::default();
        for ((a, c), (b, d)) in
            self.terms().flat_map(|term| other.terms().map(move |other| (term, other)))
        {
            let mut monomial = [&a[..], b].concat();
            monomial.sort_unstable();
            product.add_term(monomial, c * d);
        }
        product
    }
}
