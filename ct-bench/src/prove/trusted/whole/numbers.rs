//! What is known of the numbers in a whole operation. The modulus m is odd, and has w words.
//!
//! A number's digits are variables that follow one another, and it is known by the first. So it keeps what is known
//! of it while code copies it about, and loses that if code changes, drops or mixes up a digit.

use super::super::poly::{Poly, Range, Var};
use super::super::system::System;
use crate::prove::statement::{Form, Inverses};
use num_bigint::BigInt;
use rustc_hash::FxHashMap as HashMap;
use std::rc::Rc;

/// A number of which nothing is known.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Base {
    /// The operation's own operand.
    Given,
    /// If that is longer than m, it is High·βʷ + Low.
    High,
    Low,
    /// What an unproved routine gave, by its first digit.
    Unproved(Var),
}

/// base^exponent·2^twos modulo m. Without a base, the exponent is 0.
#[derive(Clone, PartialEq)]
pub(super) struct Power {
    pub(super) base: Option<Base>,
    pub(super) exponent: Poly,
    pub(super) twos: i64,
}

impl Power {
    pub(super) fn of(base: Base, exponent: u64) -> Self {
        Self { base: Some(base), exponent: Poly::constant(exponent), twos: 0 }
    }

    pub(super) fn of_two(twos: i64) -> Self {
        Self { base: None, exponent: Poly::default(), twos }
    }

    /// This times `other`, over 2^bits.
    pub(super) fn times(&self, other: &Self, bits: usize) -> Result<Self, String> {
        require(
            self.base.zip(other.base).is_none_or(|(a, b)| a == b),
            "two unrelated numbers are multiplied",
        )?;
        let exponent: Poly = self.exponent.clone() + &other.exponent;
        let twos: Option<i64> =
            self.twos.checked_add(other.twos).and_then(|sum: i64| sum.checked_sub(bits as i64));
        Ok(Self {
            base: self.base.or(other.base),
            exponent,
            twos: twos.ok_or("a constant may be wrong")?,
        })
    }
}

#[derive(Clone, PartialEq)]
pub(super) enum Value {
    /// It is congruent to this.
    Congruent(Power),
    /// It is m itself.
    Modulus,
    /// It is not one number, but these inverses modulo m, in this form. That is `folded`'s matrix.
    Inverses(Rc<(Form, Inverses)>),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Bound {
    /// From 1 to m.
    OneToM,
    /// Below this multiple of m.
    Below(u128),
    /// Below βʷ. A matrix has no bound, and is given this one.
    Words,
}

impl Bound {
    /// The least c for which the number is at most c·m.
    pub(super) fn at_most(self) -> Option<u128> {
        match self {
            Self::OneToM => Some(1),
            Self::Below(multiple) => Some(multiple),
            Self::Words => None,
        }
    }

    /// The least a for which the number is below a·βʷ.
    pub(super) fn in_words(self) -> u128 {
        self.at_most().unwrap_or(1)
    }

    pub(super) fn is_below(self, multiple: u128) -> bool {
        self.at_most().is_some_and(|most: u128| most + u128::from(self == Self::OneToM) <= multiple)
    }
}

#[derive(Clone)]
pub(super) struct Number {
    pub(super) value: Value,
    pub(super) bound: Bound,
    /// Its first digit, unless it is a constant.
    pub(super) first: Option<Var>,
    /// How many digits it has, leaving out those at the top that its bound makes 0.
    count: usize,
    bits: usize,
    pub(super) max_digit: u64,
}

impl Number {
    pub(super) fn power(&self) -> Result<&Power, String> {
        match &self.value {
            Value::Congruent(power) => Ok(power),
            _ => Err("the modulus or a matrix is used as a factor".into()),
        }
    }
}

/// A call of `is_less` whose verdict has not been branched on yet.
pub(super) struct Comparison {
    pub(super) operands: [Number; 2],
    pub(super) verdict: Poly,
    /// The verdict on the samples.
    pub(super) is_less: bool,
}

#[derive(Default)]
pub(super) struct Numbers {
    pub(super) words: usize,
    known: HashMap<Var, Number>,
    /// The lowest word of m, and the word that is known to be k = −m⁻¹ mod β.
    pub(super) lowest_of_m: Poly,
    pub(super) k: Option<Poly>,
    pub(super) comparisons: Vec<Comparison>,
    /// Pairs that have been found to be congruent.
    pub(super) congruent: Vec<[Power; 2]>,
}

pub(super) fn require(holds: bool, otherwise: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(otherwise.into()) }
}

impl Numbers {
    pub(super) fn new(words: usize) -> Self {
        Self { words, ..Self::default() }
    }

    /// Makes the words of a new number in this `form`, which are `samples` in the run at hand.
    pub(super) fn make(
        &mut self,
        system: &mut System,
        form: &Form,
        value: Value,
        bound: Bound,
        samples: &[u64],
    ) -> Vec<Poly> {
        let largest: BigInt = (BigInt::from(bound.in_words()) << (64 * self.words)) - 1;
        let count: usize = match value {
            Value::Inverses(_) => form.len,
            _ => form.ways[0].len().min((largest.bits() as usize).div_ceil(form.bits)),
        };
        let (first, mut words): (Var, Vec<Poly>) =
            (system.ranges.len(), vec![Poly::default(); form.len]);
        for &place in &form.ways[0][..count] {
            let range: Range = Range { min: BigInt::ZERO, max: form.max_digit.into() };
            words[place] = Poly::var(system.unknown(range, samples[place].into()));
        }
        self.note(first, count, form, value, bound);
        words
    }

    /// Notes that the `count` variables from `first` on are the digits of a number.
    pub(super) fn note(
        &mut self,
        first: Var,
        count: usize,
        form: &Form,
        value: Value,
        bound: Bound,
    ) {
        let (bits, max_digit): (usize, u64) = (form.bits, form.max_digit);
        self.known
            .insert(first, Number { value, bound, first: Some(first), count, bits, max_digit });
    }

    /// The number that `words` hold in this `form`. Any words that are missing count as 0.
    pub(super) fn recognise(&self, form: &Form, words: &[Poly]) -> Result<Number, String> {
        const UNKNOWN: &str = "a number is not one that a proved routine gave, or that was checked";
        let [places] = &form.ways[..] else {
            return Err("only one number at a time is followed".into());
        };
        let digits: Vec<&Poly> =
            places.iter().map_while(|&place: &usize| words.get(place)).collect();
        let nonzero =
            |words: &mut dyn Iterator<Item = &Poly>| words.filter(|word| !word.is_zero()).count();
        let count: usize = nonzero(&mut digits.iter().copied());
        require(count == nonzero(&mut words.iter()), "an element's padding may not be 0")?;
        let number: Number = match digits[0].as_var().and_then(|first: Var| self.known.get(&first))
        {
            Some(number) => {
                let is_in_place = |(digit, v): (&&Poly, Var)| digit.as_var() == Some(v);
                let in_place = digits
                    .iter()
                    .zip(number.first.unwrap_or(0)..)
                    .take_while(|&pair| is_in_place(pair));
                require(
                    in_place.count() == number.count
                        && count == number.count
                        && number.bits == form.bits,
                    UNKNOWN,
                )?;
                number.clone()
            }
            // The only constants that a power needs are powers of two.
            None => {
                let constant: BigInt =
                    Poly::from_digits(digits, form.bits).as_constant().ok_or(UNKNOWN)?;
                let twos: u64 = constant.trailing_zeros().ok_or(UNKNOWN)?;
                require(twos + 1 == constant.bits() && twos < 64 * self.words as u64, UNKNOWN)?;
                let max_digit: BigInt =
                    words.iter().map(Poly::constant_term).max().unwrap_or_default();
                Number {
                    value: Value::Congruent(Power::of_two(twos as i64)),
                    bound: if twos == 0 { Bound::OneToM } else { Bound::Words },
                    first: None,
                    count,
                    bits: form.bits,
                    max_digit: max_digit.try_into().expect("it is a word"),
                }
            }
        };
        require(number.max_digit <= form.max_digit, "a digit may be too large")?;
        Ok(number)
    }

    /// Checks that `words` hold m, with every digit below its base.
    pub(super) fn recognise_modulus(&self, form: &Form, words: &[Poly]) -> Result<(), String> {
        let exact: Form = Form { max_digit: u64::MAX >> (64 - form.bits), ..form.clone() };
        require(
            self.recognise(&exact, words)?.value == Value::Modulus,
            "a routine is given another modulus",
        )
    }

    pub(super) fn recognise_k(&self, word: &Poly) -> Result<(), String> {
        require(self.k.as_ref() == Some(word), "the constant k may be wrong")
    }

    /// Forgets a number whose long exponent would only fill memory.
    pub(super) fn forget(&mut self, number: &Number) {
        if number.power().is_ok_and(|power: &Power| power.exponent.as_constant().is_none()) {
            number.first.inspect(|first: &Var| _ = self.known.remove(first));
        }
    }

    /// Takes each of the comparisons to have the verdict that it has on the samples.
    pub(super) fn learn(&mut self) {
        let comparisons: Vec<Comparison> = std::mem::take(&mut self.comparisons);
        for Comparison { operands: [x, y], is_less, .. } in &comparisons {
            let is_reverse = |other: &Comparison| {
                !other.is_less
                    && [y.first, x.first] == other.operands.each_ref().map(|number| number.first)
            };
            if let Some(number) = x.first.and_then(|first: Var| self.known.get_mut(&first))
                && *is_less
                && y.value == Value::Modulus
            {
                // Numbers are compared in words, and so any above those of m are 0.
                (number.bound, number.count) = (Bound::Below(1), number.count.min(self.words));
            } else if let (Value::Congruent(a), Value::Congruent(b)) = (&x.value, &y.value)
                && !is_less
                && x.first.and(y.first).is_some()
                && comparisons.iter().any(is_reverse)
            {
                self.learn_congruent(a, b);
            }
        }
    }

    fn learn_congruent(&mut self, a: &Power, b: &Power) {
        // If an unproved number times a power of two is a power of two, then so is that number.
        if let (Some(Base::Unproved(first)), None) = (a.base, b.base)
            && a.exponent == Poly::constant(1)
            && let Some(number) = self.known.get_mut(&first)
        {
            number.value = Value::Congruent(Power::of_two(b.twos - a.twos));
        }
        self.congruent.push([a.clone(), b.clone()]);
    }
}
