//! What a routine's result is, given its statement. Each rule first checks what that statement assumes.

use super::super::goal::{Demand, Goal};
use super::super::poly::{Poly, Range};
use super::super::system::System;
use super::call::Promise;
use super::numbers::{Base, Bound, Comparison, Number, Numbers, Power, Value, require};
use crate::prove::statement::{Contract, Form, Inverses, Statement};

const TOO_LARGE: &str = "an operand may be too large for its routine";

/// One call, which has just run.
pub(super) struct Rule<'a> {
    pub(super) numbers: &'a mut Numbers,
    pub(super) system: &'a mut System,
    pub(super) goals: &'a mut Vec<Goal>,
    /// The words of each operand, as they were before the call.
    pub(super) operands: &'a [Vec<Poly>],
    /// The words of the result, in the run at hand.
    pub(super) samples: &'a [u64],
}

/// The form of a result, and what is known of it.
type Outcome = (Form, Value, Bound);

impl Rule<'_> {
    /// The words of the result.
    pub(super) fn apply(&mut self, promise: &Promise) -> Result<Vec<Poly>, String> {
        let w: usize = self.numbers.words;
        let (form, value, bound): Outcome = match promise {
            Promise::Unproved if self.samples.len() == w => {
                let base: Base = Base::Unproved(self.system.ranges.len());
                (self.in_words(), Value::Congruent(Power::of(base, 1)), Bound::Words)
            }
            Promise::Unproved => return Ok(self.system.unknown_words(self.samples)),
            Promise::Proved { statements, .. } => match &statements[..] {
                [Statement::NegatedInverse] => {
                    require(
                        self.operands[0][0] == self.numbers.lowest_of_m,
                        "a routine is given another modulus",
                    )?;
                    self.numbers.k = self.system.unknown_words(self.samples).pop();
                    return Ok(self.numbers.k.iter().cloned().collect());
                }
                [Statement::Less { words }] => return self.less(*words),
                all if all.iter().any(|statement| statement.words() != w) => {
                    return Err("a routine has another length".into());
                }
                [Statement::Montgomery { is_square, is_reduced, .. }] => {
                    self.montgomery(*is_square, *is_reduced)?
                }
                [Statement::Inverses { form, inverses, .. }] => {
                    self.modulus_and_k(form, 0)?;
                    let value: Value = Value::Inverses((form.clone(), inverses.clone()).into());
                    (Form::in_words(inverses.len, 1), value, Bound::Words)
                }
                [Statement::Ring(contract)] => self.ring(contract)?,
                [Statement::LookUp { form, entries, .. }] => self.look_up(form, *entries)?,
                [Statement::Recode { spare_bits, from, to, shift: 0, .. }] => {
                    let Number { value, bound, .. } = self.number(from, 0)?;
                    require(bound.in_words() <= 1 << spare_bits, TOO_LARGE)?;
                    (to.clone(), value, bound)
                }
                // The first takes away nothing below a·m, and the second takes away a·m from there to 2a·m.
                [
                    Statement::Reduce { form, multiples: [0, a], .. },
                    Statement::Reduce { form: same, multiples, .. },
                ] if form == same && *multiples == [*a, 2 * a] => {
                    let x: Number = self.number(form, 0)?;
                    self.numbers.recognise_modulus(form, &self.operands[1])?;
                    require(x.bound.is_below(2 * a), "a last subtraction is missed")?;
                    (form.clone(), Value::Congruent(x.power()?.clone()), Bound::Below(*a))
                }
                // (x + Q·m)/2^bits is above 0, and at most (m + (2^bits − 1)·m)/2^bits.
                [Statement::Divide { bits, .. }] => {
                    let x: Number = self.number(&self.in_words(), 0)?;
                    self.modulus_and_k(&self.in_words(), 1)?;
                    require(x.bound == Bound::OneToM, TOO_LARGE)?;
                    (
                        self.in_words(),
                        Value::Congruent(x.power()?.times(&Power::of_two(0), *bits)?),
                        x.bound,
                    )
                }
                [Statement::CongruentSum { .. }] => self.sum()?,
                _ => return Err("there is no rule for a routine's statement".into()),
            },
        };
        require(form.len == self.samples.len(), "a routine's result has another length")?;
        Ok(self.numbers.make(self.system, &form, value, bound, self.samples))
    }

    fn in_words(&self) -> Form {
        Form::in_words(self.numbers.words, 1)
    }

    fn number(&self, form: &Form, operand: usize) -> Result<Number, String> {
        self.numbers.recognise(form, &self.operands[operand])
    }

    /// Checks that this operand is m, and that the next is k.
    fn modulus_and_k(&self, form: &Form, operand: usize) -> Result<(), String> {
        self.numbers.recognise_k(&self.operands[operand + 1][0])?;
        self.numbers.recognise_modulus(form, &self.operands[operand])
    }

    /// For a product whose operands have this `form`: its value, the bounds of x and y, and the least p for which
    /// x·y < p·βʷ·m.
    fn product(
        &mut self,
        form: &Form,
        is_square: bool,
    ) -> Result<(Value, [Bound; 2], Option<u128>), String> {
        let (x, y): (Number, Number) =
            (self.number(form, 0)?, self.number(form, usize::from(!is_square))?);
        self.modulus_and_k(form, 2)?;
        let power: Power = x.power()?.times(y.power()?, form.bits * form.ways[0].len())?;
        let p = |a: &Number, b: &Number| a.bound.in_words().checked_mul(b.bound.at_most()?);
        self.numbers.forget(&x);
        Ok((
            Value::Congruent(power),
            [x.bound, y.bound],
            p(&x, &y).into_iter().chain(p(&y, &x)).min(),
        ))
    }

    fn montgomery(&mut self, is_square: bool, is_reduced: bool) -> Result<Outcome, String> {
        let (value, _, p) = self.product(&self.in_words(), is_square)?;
        require(!is_reduced || p == Some(1), TOO_LARGE)?;
        // z < x·y/R + m, where R = βʷ. Only the last product needs such a bound.
        let bound: Bound = match p {
            _ if is_reduced => Bound::Below(1),
            Some(1) => Bound::Below(2),
            _ => Bound::Words,
        };
        Ok((self.in_words(), value, bound))
    }

    fn ring(&mut self, contract: &Contract) -> Result<Outcome, String> {
        let Contract { form, is_square, operand_bounds, product_bound, result_bound, .. } =
            contract;
        let (value, bounds, p) = self.product(form, *is_square)?;
        let fits = |(bound, most): (&Bound, &u128)| bound.in_words() <= *most;
        require(
            bounds.iter().zip(operand_bounds).all(fits) && p.is_some_and(|p| p <= *product_bound),
            TOO_LARGE,
        )?;
        let Inverses { elements, products, len } = &contract.inverses;
        let has_constants: bool = match (&elements[..], &products[..]) {
            ([(e, places)], []) if places.iter().copied().eq(0..form.len) && *len == form.len => {
                let Number { value, bound, .. } = self.number(form, 4)?;
                value == Value::Congruent(Power::of_two(-((e * form.bits) as i64)))
                    && bound == Bound::OneToM
            }
            _ => matches!(
                self.number(&Form::in_words(*len, 1), 4)?.value,
                Value::Inverses(given) if given.0 == *form && given.1 == contract.inverses
            ),
        };
        require(has_constants, "a kernel is given a wrong constant")?;
        Ok((form.clone(), value, Bound::Below(*result_bound)))
    }

    /// Entry i must be baseⁱ, and all must have one power of two. The result is then the base to the index.
    fn look_up(&mut self, form: &Form, count: usize) -> Result<Outcome, String> {
        const WRONG: &str = "a table does not hold the powers of the base";
        let ([table, indices], w) = (self.operands, self.numbers.words) else {
            return Err(WRONG.into());
        };
        let entries =
            table.chunks(form.len).map(|entry: &[Poly]| self.numbers.recognise(form, entry));
        let entries: Vec<Number> = entries.collect::<Result<_, String>>()?;
        let Power { base, twos, .. } = *entries.get(1).ok_or(WRONG)?.power()?;
        for (i, entry) in entries.iter().enumerate() {
            let wanted: Power =
                Power { base: base.filter(|_| i > 0), exponent: Poly::constant(i), twos };
            require(entries.len() == count && *entry.power()? == wanted, WRONG)?;
        }
        self.goals.push(Goal::new(indices[0].clone() - &Poly::constant(count), Demand::Negative));
        let least =
            entries.iter().map(|entry: &Number| entry.bound.in_words()).max().unwrap_or(1).max(2);
        let bound: Bound = match entries.iter().all(|entry: &Number| entry.bound.is_below(least)) {
            true => Bound::Below(least),
            false if form.bits * form.ways[0].len() == 64 * w => Bound::Words,
            false => return Err(TOO_LARGE.into()),
        };
        Ok((
            form.clone(),
            Value::Congruent(Power { base, exponent: indices[0].clone(), twos }),
            bound,
        ))
    }

    /// The only sum is the one that puts a long base together.
    fn sum(&mut self) -> Result<Outcome, String> {
        let (x, y): (Number, Number) =
            (self.number(&self.in_words(), 0)?, self.number(&self.in_words(), 1)?);
        self.numbers.recognise_modulus(&self.in_words(), &self.operands[2])?;
        require(x.bound.is_below(1), TOO_LARGE)?;
        let high: Power =
            Power { twos: 64 * self.numbers.words as i64, ..Power::of(Base::High, 1) };
        require(
            *x.power()? == high && *y.power()? == Power::of(Base::Low, 1),
            "two unrelated numbers are added",
        )?;
        Ok((self.in_words(), Value::Congruent(Power::of(Base::Given, 1)), Bound::Words))
    }

    fn less(&mut self, words: usize) -> Result<Vec<Poly>, String> {
        let form: Form = Form::in_words(words, 1);
        let operands: [Number; 2] = [self.number(&form, 0)?, self.number(&form, 1)?];
        if operands[0].bound.is_below(1) && operands[1].value == Value::Modulus {
            return Ok(vec![Poly::constant(1)]);
        }
        let verdict: Poly =
            Poly::var(self.system.unknown(Range::of_bits(1), self.samples[0].into()));
        self.numbers.comparisons.push(Comparison {
            operands,
            verdict: verdict.clone(),
            is_less: self.samples[0] == 1,
        });
        Ok(vec![verdict])
    }
}
