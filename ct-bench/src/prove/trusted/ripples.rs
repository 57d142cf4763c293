//! Carries that IFMA's kernels work out on bit masks.
//!
//! To finish carrying, a kernel compares each lane x with δ − 2 and δ − 1, where δ = 2⁵² and 0 ≤ x ≤ 2δ − 2. From the two
//! masks it computes, by whatever instructions the compiler chose, a bit for each lane that is to get 1 more.
//!
//! Those comparisons see only which of three *classes* a lane is in: below δ − 1, equal to it, or above it. So each bit
//! of a value that is made from them is a function of the lanes' classes, and is kept here as a decision diagram.
//! Suppose that a bit is 0 if x is below, 1 if x is above, and else some bit c. Then it is ⌊(x + c)/δ⌋, the carry out
//! of x + c. That is the one fact which this file adds.

use super::lanes::IFMA_BITS;
use super::poly::{Poly, Range, Var};
use super::system::{Equation, Kind, System};
use num_bigint::BigInt;
use rustc_hash::FxHashMap as HashMap;

/// The constant bit 0 or 1, or 2 more than a place in [`Ripples::tests`]. Equal functions have the same number.
type Diagram = usize;

/// A place in [`Ripples::lanes`], and the diagram for each class of that lane. Those test only earlier lanes.
type Test = (usize, [Diagram; 3]);

/// The truth tables of the low and the high bit of a + b + c, and of a AND b AND c.
const SUM: u8 = 0x96;
const CARRY: u8 = 0xe8;
const ALL: u8 = 0x80;

#[derive(Default)]
pub(super) struct Ripples {
    lanes: Vec<Poly>,
    tests: Vec<Test>,
    /// The bits of a variable, lowest first, or none if it is not made from the comparisons alone.
    bits: HashMap<Var, Option<Vec<Diagram>>>,
    /// Results that are kept so that none is worked out twice.
    diagrams: HashMap<Test, Diagram>,
    combined: HashMap<(u8, [Diagram; 3]), Diagram>,
    carries: HashMap<Diagram, Poly>,
}

impl Ripples {
    /// Whether x > y, as a bit, if that is one of the two comparisons. The bit is a new variable with no equation,
    /// and only its diagram says what it is.
    pub(super) fn is_greater(&mut self, system: &mut System, x: &Poly, y: &Poly) -> Option<Poly> {
        let (largest, range): (BigInt, Range) = (Range::of_bits(IFMA_BITS).max, system.range(x));
        let y: BigInt = y.as_constant().filter(|y| *y == largest || y + 1 == largest)?;
        let is_allowed: bool = range.min >= BigInt::ZERO && range.max <= &largest * 2;
        // Where the range decides a comparison, the usual rule gives a constant.
        if !is_allowed || range.max < largest || x.as_constant().is_some() {
            return None;
        }
        let lane: usize =
            self.lanes.iter().position(|lane: &Poly| lane == x).unwrap_or_else(|| {
                self.lanes.push(x.clone());
                self.lanes.len() - 1
            });
        let bit: Var = system.unknown(Range::of_bits(1), (system.sample(x) > y).into());
        let diagram: Diagram = self.diagram((lane, [0, usize::from(y < largest), 1]));
        self.bits.insert(bit, Some(vec![diagram]));
        Some(Poly::var(bit))
    }

    /// The bit of `value` at this place, if it is such a carry, or a constant.
    pub(super) fn carry_at(
        &mut self,
        system: &mut System,
        value: &Poly,
        at: usize,
    ) -> Option<Poly> {
        self.lanes.first()?;
        let diagram: Diagram = self.bits_of(system, value, at + 1)?[at];
        self.as_carry(system, diagram)
    }

    fn as_carry(&mut self, system: &mut System, diagram: Diagram) -> Option<Poly> {
        if diagram < 2 || self.carries.contains_key(&diagram) {
            return Some(self.carries.get(&diagram).cloned().unwrap_or(Poly::constant(diagram)));
        }
        let (lane, [0, carry_in, 1]) = self.tests[diagram - 2] else { return None };
        let sum: Poly = self.as_carry(system, carry_in)? + &self.lanes[lane];
        let carry: Poly = system.split(&sum, IFMA_BITS).1;
        // The code may go on to compute with it.
        self.bits.extend(carry.as_var().map(|v: Var| (v, Some(vec![diagram]))));
        self.carries.insert(diagram, carry.clone());
        Some(carry)
    }

    /// The `len` low bits of a polynomial, by long addition. Of two variables that are multiplied, one must be a bit.
    fn bits_of(&mut self, system: &System, poly: &Poly, len: usize) -> Option<Vec<Diagram>> {
        let mut sum: Vec<Diagram> = vec![0; len];
        for (monomial, coefficient) in poly.terms() {
            let factor: Vec<Diagram> = match monomial[..] {
                [] => vec![1],
                [v] => self.bits_of_var(system, v)?,
                [v, w] => match [self.bits_of_var(system, v)?, self.bits_of_var(system, w)?] {
                    [bit, x] | [x, bit] if bit.len() == 1 => {
                        x.into_iter().map(|x: Diagram| self.combine(ALL, [x, bit[0], 1])).collect()
                    }
                    _ => return None,
                },
                _ => return None,
            };
            for shift in (0..len).filter(|&shift: &usize| coefficient.bit(shift as u64)) {
                let mut carry: Diagram = 0;
                for (i, bit) in sum[shift..].iter_mut().enumerate() {
                    let terms: [Diagram; 3] = [*bit, factor.get(i).copied().unwrap_or(0), carry];
                    (*bit, carry) = (self.combine(SUM, terms), self.combine(CARRY, terms));
                }
            }
        }
        Some(sum)
    }

    fn bits_of_var(&mut self, system: &System, v: Var) -> Option<Vec<Diagram>> {
        if !self.bits.contains_key(&v) {
            let bits: Option<Vec<Diagram>> = self.derive(system, v);
            self.bits.insert(v, bits);
        }
        self.bits[&v].clone()
    }

    /// A variable's bits, from those of the older ones that it is a function of.
    fn derive(&mut self, system: &System, v: Var) -> Option<Vec<Diagram>> {
        let len: usize = system.ranges[v].max.bits() as usize;
        if let Some([x, y]) = system.conjunctions.get(&v) {
            let pairs =
                self.bits_of(system, x, len)?.into_iter().zip(self.bits_of(system, y, len)?);
            return Some(pairs.map(|(x, y)| self.combine(ALL, [x, y, 1])).collect());
        }
        let equation: &Equation = system.source_of(v)?;
        let from: usize = match equation.kind {
            Kind::Split { high, bits, .. } if v == high => bits,
            _ => 0,
        };
        Some(self.bits_of(system, &equation.sum(), from + len)?.split_off(from))
    }

    /// The function of three diagrams that has this truth `table`.
    fn combine(&mut self, table: u8, inputs: [Diagram; 3]) -> Diagram {
        let tests: [Option<Test>; 3] = inputs.map(|it| it.checked_sub(2).map(|i| self.tests[i]));
        let Some(latest) = tests.iter().flatten().map(|test: &Test| test.0).max() else {
            return usize::from(table >> (inputs[0] + 2 * inputs[1] + 4 * inputs[2]) & 1);
        };
        if let Some(&known) = self.combined.get(&(table, inputs)) {
            return known;
        }
        let outcomes: [Diagram; 3] = [0, 1, 2].map(|class: usize| {
            let in_class = |i: usize| match tests[i] {
                Some((lane, outcomes)) if lane == latest => outcomes[class],
                _ => inputs[i],
            };
            self.combine(table, [0, 1, 2].map(in_class))
        });
        let result: Diagram = self.diagram((latest, outcomes));
        self.combined.insert((table, inputs), result);
        result
    }

    fn diagram(&mut self, test @ (_, [a, b, c]): Test) -> Diagram {
        if a == b && b == c {
            return a;
        }
        *self.diagrams.entry(test).or_insert_with(|| {
            self.tests.push(test);
            self.tests.len() + 1
        })
    }
}
