//! Polynomials with integer coefficients, and ranges of integers.

use num_bigint::{BigInt, Sign};
use smallvec::{SmallVec, smallvec};
use std::ops::{Add, Mul, Neg, Shl, Sub};

/// A variable's number.
pub(crate) type Var = usize;

/// A product of variables, in ascending order. The empty one is 1.
pub(crate) type Monomial = SmallVec<[Var; 2]>;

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
        match monomial {
            [] => coefficient.clone(),
            [first, rest @ ..] => {
                coefficient * &rest.iter().fold(end(*first).clone(), |product, &v| product * end(v))
            }
        }
    }
}

/// Its terms are in the order of their monomials, which all differ. No coefficient is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Poly(Vec<(Monomial, BigInt)>);

impl Poly {
    pub(crate) fn constant(value: impl Into<BigInt>) -> Self {
        Self::term(&[], value.into())
    }

    pub(crate) fn var(v: Var) -> Self {
        Self(vec![(smallvec![v], 1.into())])
    }

    pub(crate) fn term(monomial: &[Var], coefficient: BigInt) -> Self {
        Self::from_iter([(monomial.into(), coefficient)])
    }

    /// The number whose digits of so many `bits` these are, least significant first.
    pub(crate) fn from_digits<'a>(digits: impl IntoIterator<Item = &'a Self>, bits: usize) -> Self {
        digits.into_iter().enumerate().flat_map(|(i, digit)| (digit << (bits * i)).0).collect()
    }

    pub(crate) fn from_words(words: &[Self]) -> Self {
        Self::from_digits(words, 64)
    }

    pub(crate) fn terms(&self) -> impl ExactSizeIterator<Item = (&Monomial, &BigInt)> {
        self.0.iter().map(|(monomial, coefficient)| (monomial, coefficient))
    }

    /// Its terms, with the values put in that `ranges` fix, and with a bit in the place of its square.
    pub(crate) fn simplified(self, ranges: &[Range]) -> impl Iterator<Item = (Monomial, BigInt)> {
        self.0.into_iter().map(|(mut monomial, mut coefficient)| {
            monomial.retain(|&mut v| {
                ranges[v].only_value().inspect(|&value| coefficient *= value).is_none()
            });
            monomial.dedup_by(|v, w| v == w && ranges[*v].max.bits() <= 1);
            (monomial, coefficient)
        })
    }

    /// Its variables, with repeats.
    pub(crate) fn vars(&self) -> impl Iterator<Item = Var> {
        self.0.iter().flat_map(|term| &term.0).copied()
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn constant_term(&self) -> BigInt {
        self.0.first().filter(|term| term.0.is_empty()).map_or(BigInt::ZERO, |term| term.1.clone())
    }

    pub(crate) fn as_constant(&self) -> Option<BigInt> {
        self.vars().next().is_none().then(|| self.constant_term())
    }

    /// The variable, if the polynomial is just that.
    pub(crate) fn as_var(&self) -> Option<Var> {
        match &self.0[..] {
            [(monomial, c)] if monomial.len() == 1 && *c == 1.into() => Some(monomial[0]),
            _ => None,
        }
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

/// The sum of some terms, whose monomials are each in ascending order.
impl FromIterator<(Monomial, BigInt)> for Poly {
    fn from_iter<I: IntoIterator<Item = (Monomial, BigInt)>>(terms: I) -> Self {
        let mut terms = Vec::from_iter(terms);
        terms.sort_by(|a, b| a.0.cmp(&b.0));
        terms.dedup_by(|later, kept| {
            let is_repeat = later.0 == kept.0;
            if is_repeat {
                kept.1 += &later.1;
            }
            is_repeat
        });
        terms.retain(|term| term.1 != BigInt::ZERO);
        Self(terms)
    }
}

impl Add<&Self> for Poly {
    type Output = Self;
    fn add(mut self, other: &Self) -> Self {
        self.0.extend_from_slice(&other.0);
        self.0.into_iter().collect()
    }
}

impl Sub<&Self> for Poly {
    type Output = Self;
    fn sub(mut self, other: &Self) -> Self {
        self.0.extend(other.terms().map(|(monomial, c)| (monomial.clone(), -c)));
        self.0.into_iter().collect()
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
        let pairs = self.terms().flat_map(|term| other.terms().map(move |other| (term, other)));
        let product = |((a, c), (b, d)): ((&Monomial, &BigInt), (&Monomial, &BigInt))| {
            let mut monomial: Monomial = a.iter().chain(b).copied().collect();
            monomial.sort_unstable();
            (monomial, c * d)
        };
        pairs.map(product).collect()
    }
}
