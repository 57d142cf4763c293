//! AND, OR and XOR as arithmetic. With both = x AND y,
//!
//! ```text
//! x OR y = x + y − both        x XOR y = x + y − 2·both
//! ```
//!
//! So only AND needs cases. Where none fits, `both` is a new variable of which only the range is known.

use super::poly::{Poly, Range, Var};
use super::system::System;
use num_bigint::BigInt;
use rustc_hash::FxHashMap as HashMap;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Logic {
    And,
    Or,
    Xor,
}

/// The truth tables of three bits, with a place for each of their eight cases.
const TOP_BITS: [u8; 3] = [0xaa, 0xcc, 0xf0];

/// How some values came about. That is what recognises a selection, which is written either as
/// x ^ (mask & (x ^ y)), or as (x & !mask) | (y & mask).
#[derive(Default)]
pub(super) struct Bitwise {
    /// For a value that is bit·x: the bit, as a polynomial that is 0 or 1, and x.
    masked: HashMap<Poly, (Poly, Poly)>,
    /// For a value that is x XOR y: x and y.
    xors: HashMap<Poly, [Poly; 2]>,
    /// For a value that is only known bit by bit: the logic that made it, and of what.
    made_by: HashMap<Var, (Logic, [Var; 2])>,
    /// For a value that is 0 unless an index is one of a few: the first bit of that index's choice, and a flag for
    /// each of those few. That is what shows a look-up to keep only one entry.
    found_at: HashMap<Poly, (Var, u128)>,
}

impl Bitwise {
    /// The operands are not negative.
    pub(super) fn apply(&mut self, system: &mut System, logic: Logic, x: &Poly, y: &Poly) -> Poly {
        let exact = |[x, y]: [BigInt; 2]| match logic {
            Logic::And => x & y,
            Logic::Or => x | y,
            Logic::Xor => x ^ y,
        };
        if let Some(result) = system.by_table([x, y], exact) {
            // A mask has chosen between a constant and 0.
            if system.range(&result).max.bits() > 8 {
                system.selectors.extend(result.vars());
            }
            return result;
        }
        if x == y {
            return if logic == Logic::Xor { Poly::default() } else { x.clone() };
        }
        if let Some(result) = of_two_bits(system, logic, x, y) {
            return result;
        }
        let [x_max, y_max] = [x, y].map(|operand| system.range(operand).max);
        let widest = Range::of_bits(x_max.bits().max(y_max.bits()) as usize).max;
        if logic == Logic::Xor
            && let Some(result) =
                self.undo_xor(system, x, y).or_else(|| self.undo_xor(system, y, x))
        {
            return system.name(result, &widest);
        }
        let both = self.and(system, x, y);
        let result = match logic {
            Logic::And => system.name(both, &x_max.min(y_max)),
            Logic::Or => system.name(x.clone() + y - &both, &widest),
            Logic::Xor => system.name(x.clone() + y - &(&both << 1), &widest),
        };
        for (value, mask) in [(x, y), (y, x)] {
            if logic == Logic::And
                && let Some((bit, ones)) = as_multiple_of_bit(system, mask)
            {
                if let Some((bit, choice)) =
                    bit.as_var().and_then(|v| Some((v, system.choice_of(v)?)))
                {
                    self.found_at.insert(result.clone(), (choice.start, 1 << (bit - choice.start)));
                }
                self.masked.insert(result.clone(), (bit, and_constant(system, value, &ones)));
            }
        }
        if let (Some(v), Some(x_var), Some(y_var)) = (result.as_var(), x.as_var(), y.as_var())
            && v > x_var.max(y_var)
        {
            self.made_by.insert(v, (logic, [x_var, y_var]));
        }
        if let Some(either) = self.found_apart(x, y) {
            self.found_at.insert(result.clone(), either);
        }
        if logic == Logic::Xor {
            self.xors.insert(result.clone(), [x.clone(), y.clone()]);
        }
        result
    }

    /// The top bit of the word `formula`, if that is a known way to find a carry or a borrow without flags.
    ///
    /// If z = x ± y ± c mod β for a bit c, then the top bits of x, y and z decide the carry out. So this
    /// looks for three such words under the formula, and compares the two for all eight values of their top
    /// bits.
    pub(super) fn carry_in_top_bit(&self, system: &System, formula: &Poly) -> Option<Poly> {
        let mut words = Vec::new();
        let table = self.top_bit_table(system, formula.as_var()?, &mut words)?;
        let mut sorted = <[Var; 3]>::try_from(&words[..]).ok()?;
        sorted.sort_unstable();
        let table_of =
            |v: Var| TOP_BITS[words.iter().position(|&word| word == v).expect("it is one of them")];
        let [first, second, z] = sorted;
        [(first, second, 1), (first, second, -1), (second, first, -1)].into_iter().find_map(
            |(x, y, sign)| {
                let [x_top, y_top, z_top] = [x, y, z].map(table_of);
                // A borrow out of x − y is a carry out of y + z.
                let [a, b, sum] =
                    if sign == 1 { [x_top, y_top, z_top] } else { [y_top, z_top, x_top] };
                let exact = Poly::var(x) + &Poly::term(&[y], sign.into());
                (table == a & b | (a | b) & !sum).then(|| system.carry_behind(z, &exact, sign))?
            },
        )
    }

    /// The truth table of v's top bit, over the top bits of at most three `words`, which it collects.
    fn top_bit_table(&self, system: &System, v: Var, words: &mut Vec<Var>) -> Option<u8> {
        if let Some(&(logic, [x, y])) = self.made_by.get(&v) {
            let x = self.top_bit_table(system, x, words)?;
            let y = self.top_bit_table(system, y, words)?;
            return Some([x & y, x | y, x ^ y][logic as usize]);
        }
        if let Some(word) = system.complement_behind(v) {
            return Some(!self.top_bit_table(system, word, words)?);
        }
        if !words.contains(&v) {
            words.push(v);
        }
        TOP_BITS.get(words.iter().position(|&word| word == v)?).copied()
    }

    /// The indices at which x or y may not be 0, if there is none at which both may.
    fn found_apart(&self, x: &Poly, y: &Poly) -> Option<(Var, u128)> {
        let (&(choice, x_at), &(other, y_at)) = (self.found_at.get(x)?, self.found_at.get(y)?);
        (choice == other && x_at & y_at == 0).then_some((choice, x_at | y_at))
    }

    /// x XOR `other`, if `other` is x XOR y, or is a bit times that.
    fn undo_xor(&self, system: &mut System, x: &Poly, other: &Poly) -> Option<Poly> {
        let partner = |xor: &Poly| {
            let [a, b] = self.xors.get(xor)?;
            [(a, b), (b, a)].into_iter().find(|(first, _)| *first == x).map(|(_, y)| y.clone())
        };
        partner(other).or_else(|| {
            let (bit, xor) = self.masked.get(other)?;
            Some(select(system, bit, x, &partner(xor)?))
        })
    }

    fn and(&self, system: &mut System, x: &Poly, y: &Poly) -> Poly {
        if self.found_apart(x, y).is_some() {
            return Poly::default();
        }
        for (x, y) in [(x, y), (y, x)] {
            if let Some(constant) = y.as_constant() {
                return and_constant(system, x, &constant);
            }
        }
        for (x, y) in [(x, y), (y, x)] {
            if let Some(bit) = system.only_bit(&[y]) {
                let [zero, one] = [0, 1].map(BigInt::from).map(|value| y.evaluate(|_| &value));
                let (zero, one) = (and_constant(system, x, &zero), and_constant(system, x, &one));
                return select(system, &Poly::var(bit), &zero, &one);
            }
            // All of x lies below the lowest bit that y can have.
            let terms: Poly =
                y.as_var().and_then(|v: Var| system.sum_named(v)).unwrap_or_else(|| y.clone());
            let twos = terms.terms().filter_map(|(_, c)| c.trailing_zeros()).min().unwrap_or(0);
            if system.range(x).max.bits() <= twos {
                return Poly::default();
            }
        }
        if let (Some((s, _)), Some((t, _))) = (self.masked.get(x), self.masked.get(y))
            && s.clone() + t == Poly::constant(1)
        {
            return Poly::default();
        }
        let range = Range { min: BigInt::ZERO, max: system.range(x).max.min(system.range(y).max) };
        let both: Var = system.unknown(range, system.sample(x) & system.sample(y));
        system.conjunctions.insert(both, [x.clone(), y.clone()]);
        Poly::var(both)
    }
}

/// `zero` if the bit is 0, and `one` if it is 1.
pub(super) fn select(system: &mut System, bit: &Poly, zero: &Poly, one: &Poly) -> Poly {
    system.selectors.extend(bit.vars());
    zero.clone() + &(bit * &(one.clone() - zero))
}

/// x AND a constant, as the sum of the runs of x that the constant keeps.
fn and_constant(system: &mut System, x: &Poly, constant: &BigInt) -> Poly {
    let (mut sum, len) = (Poly::default(), system.range(x).max.bits());
    let mut low_bits = |count: u64| match count {
        0 => Poly::default(),
        _ if count == len => x.clone(),
        _ => system.split(x, count as usize).0,
    };
    for at in 0..=len {
        match (at > 0 && constant.bit(at - 1), at < len && constant.bit(at)) {
            (false, true) => sum = sum - &low_bits(at),
            (true, false) => sum = sum + &low_bits(at),
            _ => {}
        }
    }
    sum
}

/// A value that is either 0 or one constant, as a polynomial that is 0 or 1, and that constant.
fn as_multiple_of_bit(system: &System, x: &Poly) -> Option<(Poly, BigInt)> {
    system.only_bit(&[x])?;
    // These are its two values. Its range may be wider, if it has a power of the bit.
    let [zero, one]: [BigInt; 2] = [0, 1].map(BigInt::from).map(|value| x.evaluate(|_| &value));
    let bit = system.by_table([x], |[x]| (x != BigInt::ZERO).into())?;
    (zero == BigInt::ZERO || one == BigInt::ZERO).then_some((bit, zero + one))
}

/// The result for two values that are each 0 or the same constant, such as two carries, or two masks.
fn of_two_bits(system: &mut System, logic: Logic, x: &Poly, y: &Poly) -> Option<Poly> {
    let ((s, constant), (t, other)) =
        (as_multiple_of_bit(system, x)?, as_multiple_of_bit(system, y)?);
    if constant != other {
        return None;
    }
    let sum = s.clone() + &t;
    // Two carries are often ORed because they cannot both be 1. As the carry of their sum, that is a bound.
    let bit = match logic {
        Logic::And => &s * &t,
        Logic::Or => sum.clone() - &system.split(&sum, 1).1,
        Logic::Xor => sum - &(&(&s * &t) << 1),
    };
    Some(&system.name(bit, &1.into()) * &Poly::constant(constant))
}
