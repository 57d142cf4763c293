//! What each whole claim means: what it assumes of the operands, and what it demands of the result.

use super::super::goal::{Demand, Goal, odd_word};
use super::super::poly::{Poly, Var};
use super::super::system::System;
use super::call::{Arguments, Call};
use super::numbers::{Base, Bound, Number, Numbers, Power, Value, require};
use crate::prove::claim::Run;
use crate::prove::statement::Form;

/// RSA's public exponent in these claims.
const E: u64 = 65_537;

/// The operands are an odd m, its constants, x, and some more words. The *constants* are R² mod m for each of
/// the claim's two values of R, and then k.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Operation {
    /// The result is m and its constants, unless the code panics. It is given only m.
    Prepare,
    /// The result is xᵉ mod m, where e is the further words. x may be longer than m.
    Power,
    /// For x < m, the result is x⁶⁵⁵³⁷ mod m, and then a word of 1.
    Public,
    /// The result is a y below m with y⁶⁵⁵³⁷ ≡ x, and then a word of 1. Or its last word is 0, for an error. The
    /// further words are the key's secrets.
    Private,
}

/// A claim about a whole operation.
pub(crate) struct Whole {
    pub(crate) operation: Operation,
    /// The words in m, and in the type that holds a number.
    pub(crate) words: usize,
    pub(crate) width: usize,
    /// The two values of R, as powers of two.
    pub(crate) r_bits: [usize; 2],
    /// Operands with which the operation succeeds.
    pub(crate) samples: [Vec<u64>; 4],
    pub(crate) run: Box<Run>,
    /// Says what the routine at an address is called on.
    pub(crate) describe: Box<Describe>,
}

type Describe = dyn Fn(u64, &mut Arguments<'_>) -> Result<Call, String>;

impl Whole {
    pub(super) fn result_len(&self) -> usize {
        match self.operation {
            Operation::Prepare => self.width + 2 * self.words + 1,
            Operation::Power => self.width,
            Operation::Public | Operation::Private => self.width + 1,
        }
    }

    pub(super) fn may_panic(&self) -> bool {
        self.operation == Operation::Prepare
    }

    fn square_of_r(&self, which: usize) -> Value {
        Value::Congruent(Power::of_two(2 * self.r_bits[which] as i64))
    }

    /// The words of each operand, and what is known of them.
    pub(super) fn operands(&self, system: &mut System) -> (Numbers, Vec<Vec<Poly>>) {
        let ([m, constants, x, more], w) = (&self.samples, self.words);
        let (mut numbers, form): (Numbers, Form) = (Numbers::new(w), Form::in_words(w, 1));

        numbers.lowest_of_m = odd_word(system, m[0]);
        let first: Var = numbers.lowest_of_m.as_var().expect("it is a variable");
        let m: Vec<Poly> =
            [vec![numbers.lowest_of_m.clone()], system.unknown_words(&m[1..])].concat();
        numbers.note(first, w, &form, Value::Modulus, Bound::OneToM);
        if self.operation == Operation::Prepare {
            return (numbers, vec![m]);
        }

        let mut square = |i: usize| {
            numbers.make(system, &form, self.square_of_r(i), Bound::Below(1), &constants[i * w..])
        };
        let constants: Vec<Poly> =
            [square(0), square(1), system.unknown_words(&constants[2 * w..])].concat();
        numbers.k = Some(constants[2 * w].clone());

        let mut part = |base: Base, bound: Bound, words: &[u64]| {
            let value: Value = Value::Congruent(Power::of(base, 1));
            numbers.make(system, &Form::in_words(words.len(), 1), value, bound, words)
        };
        let x: Vec<Poly> = match self.operation {
            Operation::Power if x.len() > w => {
                assert!(x.len() <= 2 * w, "a base has at most two parts");
                [part(Base::Low, Bound::Words, &x[..w]), part(Base::High, Bound::Words, &x[w..])]
                    .concat()
            }
            Operation::Public => part(Base::Given, Bound::Below(1), x),
            Operation::Power => part(Base::Given, Bound::Words, x),
            // It may have more words than m. Until it is found to be below m, it then fits no routine but a comparison.
            _ => {
                let (first, value): (Var, Value) =
                    (system.ranges.len(), Value::Congruent(Power::of(Base::Given, 1)));
                numbers.note(first, x.len(), &form, value, Bound::Words);
                system.unknown_words(x)
            }
        };
        (numbers, vec![m, constants, x, system.unknown_words(more)])
    }

    /// What is left to prove of a run that has returned these `outputs`. If it `has_turned` at some fork, it may fail.
    pub(super) fn goals(
        &self,
        numbers: Numbers,
        inputs: &[Vec<Poly>],
        outputs: &[Poly],
        has_turned: bool,
    ) -> Result<Vec<Goal>, String> {
        let (z, rest): (&[Poly], &[Poly]) = outputs.split_at(self.width);
        let (wide, form): (Form, Form) =
            (Form::in_words(self.width, 1), Form::in_words(self.words, 1));
        if self.operation == Operation::Prepare {
            numbers.recognise_modulus(&wide, z)?;
            for (i, square) in rest.chunks_exact(self.words).enumerate() {
                let Number { value, bound, .. } = numbers.recognise(&form, square)?;
                require(
                    value == self.square_of_r(i) && bound.is_below(1),
                    "a constant may be wrong",
                )?;
            }
            return numbers.recognise_k(&rest[2 * self.words]).map(|()| Vec::new());
        }
        if self.operation == Operation::Private && has_turned && rest[0].is_zero() {
            return Ok(Vec::new());
        }
        require(
            rest.iter().all(|word: &Poly| *word == Poly::constant(1)),
            "the operation may fail",
        )?;
        let z: Number = numbers.recognise(&wide, z)?;
        require(
            z.bound.is_below(1),
            "the result may not be below the modulus; a last subtraction may be missed",
        )?;
        let Power { base, exponent, twos } = z.power()?;
        require(
            *twos == 0,
            "the result is off by a power of two; a constant may be wrong, or it is left in Montgomery's form",
        )?;
        if self.operation == Operation::Private {
            let raised: Power =
                Power { base: *base, exponent: exponent * &Poly::constant(E), twos: 0 };
            let is_checked: bool = numbers.congruent.contains(&[raised, Power::of(Base::Given, 1)]);
            return require(is_checked, "the result has not been checked").map(|()| Vec::new());
        }
        require(*base == Some(Base::Given), "the result is not a power of the base")?;
        let wanted: Poly = match self.operation {
            Operation::Power => Poly::from_words(&inputs[3]),
            _ => Poly::constant(E),
        };
        Ok(vec![Goal::new(exponent.clone() - &wanted, Demand::Zero)])
    }
}
