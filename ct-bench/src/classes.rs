//! The classes of operands that the audits tell apart.

use crate::prelude::*;

/// SplitMix64: small, seeded, and free of branches, so it may run on secrets.
#[derive(Clone)]
pub(crate) struct Generator(pub(crate) u64);

impl Generator {
    pub(crate) fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    }

    pub(crate) fn below(&mut self, bound: usize) -> usize {
        (self.word() % bound as u64) as usize
    }
}

/// What a case's operands are like.
pub(crate) struct Shape {
    /// The bits in each.
    pub(crate) bits: Vec<usize>,
    /// The names of the user's own classes.
    pub(crate) classes: Vec<String>,
}

/// The words of each operand, and which of the user's classes they are to be made a member of.
#[derive(Clone)]
pub(crate) struct Input {
    pub(crate) operands: Vec<Vec<u64>>,
    pub(crate) class: usize,
}

impl Shape {
    /// Random operands, of the user's first class if there is one.
    pub(crate) fn random(&self, rng: &mut Generator) -> Input {
        let operands = self
            .bits
            .iter()
            .map(|bits| (0..bits.div_ceil(64).max(1)).map(|_| rng.word()).collect());
        Input { operands: operands.collect(), class: 0 }
    }

    /// Random operands, once for each of the user's classes.
    pub(crate) fn one_of_each(&self, rng: &mut Generator) -> Vec<Input> {
        (0..self.classes.len().max(1)).map(|class| Input { class, ..self.random(rng) }).collect()
    }

    /// The user's classes, or else the patterns.
    pub(crate) fn all_classes(&self) -> Vec<Class> {
        match self.classes.len() {
            0 => Class::all(self.bits.len()),
            count => (0..count)
                .map(|class| Class { operand: None, pattern: Pattern::Own(class) })
                .collect(),
        }
    }

    pub(crate) fn name(&self, Class { operand, pattern }: Class) -> String {
        match (pattern, operand) {
            (Pattern::Own(class), _) => format!("the class \"{}\"", self.classes[class]),
            (_, Some(i)) => format!("operand {} {pattern:?}", i + 1),
            (_, None) => format!("all operands {pattern:?}"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Pattern {
    Random,
    Zero,
    One,
    AllOnes,
    Sparse,
    Short,
    /// A copy of the next operand.
    Equal,
    /// This and the next give Karatsuba's x₀ − x₁ opposite signs.
    LowHalfLarger,
    HighHalfLarger,
    /// A random member of one of the user's classes.
    Own(usize),
}

/// A pattern in one operand, or in all.
#[derive(Clone, Copy)]
pub(crate) struct Class {
    pub(crate) operand: Option<usize>,
    pub(crate) pattern: Pattern,
}

impl Class {
    /// Every class for this many operands. Those that change all operands come first.
    fn all(operands: usize) -> Vec<Self> {
        use Pattern::*;
        let together = [Zero, AllOnes, Short].map(|pattern| Self { operand: None, pattern });
        let patterns =
            [Random, Zero, One, AllOnes, Sparse, Short, Equal, LowHalfLarger, HighHalfLarger];
        let alone =
            (0..operands).flat_map(|i| patterns.map(|pattern| Self { operand: Some(i), pattern }));
        together
            .into_iter()
            .filter(|_| operands > 1)
            .chain(alone.filter(|class| operands > 1 || class.pattern != Equal))
            .collect()
    }

    /// `base` with this class's pattern put in.
    pub(crate) fn apply(self, base: &Input, rng: &mut Generator) -> Input {
        let (base, mut operands) = (&base.operands, base.operands.clone());
        for (i, x) in operands
            .iter_mut()
            .enumerate()
            .filter(|(i, _)| self.operand.is_none_or(|operand| operand == *i))
        {
            let dense = matches!(
                self.pattern,
                Pattern::Random
                    | Pattern::LowHalfLarger
                    | Pattern::HighHalfLarger
                    | Pattern::Own(_)
            );
            let n = x.len();
            x.fill_with(|| if dense { rng.word() } else { 0 });
            let mut set_bit = |at: usize, value: bool| {
                x[at / 64] = x[at / 64] & !(1 << (at % 64)) | u64::from(value) << (at % 64)
            };
            match self.pattern {
                Pattern::Random | Pattern::Zero | Pattern::Own(_) => {}
                Pattern::One => x[0] = 1,
                Pattern::AllOnes => x.fill(u64::MAX),
                Pattern::Sparse => (0..3).for_each(|_| set_bit(rng.below(64 * n), true)),
                Pattern::Short => x[0] = rng.word() >> 44,
                Pattern::Equal => {
                    x.iter_mut().zip(&base[(i + 1) % base.len()]).for_each(|(x, y)| *x = *y)
                }
                Pattern::LowHalfLarger | Pattern::HighHalfLarger => {
                    set_bit(32 * n - 1, self.pattern == Pattern::LowHalfLarger);
                    set_bit(64 * n - 1, self.pattern == Pattern::HighHalfLarger);
                }
            }
        }
        Input { operands, class: if let Pattern::Own(class) = self.pattern { class } else { 0 } }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_operand_is_varied_alone_through_distinct_values() {
        let rng = &mut Generator(1);
        let input = Shape { bits: vec![128; 3], classes: Vec::new() }.random(rng);
        let base = &input.operands;
        for i in 0..3 {
            let classes = Class::all(3).into_iter().filter(|class| class.operand == Some(i));
            let mut values = std::collections::BTreeSet::from([base[i].clone()]);
            for class in classes {
                let operands = class.apply(&input, rng).operands;
                assert!((0..3).all(|j| j == i || operands[j] == base[j]));
                match class.pattern {
                    Pattern::LowHalfLarger => assert!(operands[i][0] > operands[i][1]),
                    Pattern::HighHalfLarger => assert!(operands[i][0] < operands[i][1]),
                    _ => {}
                }
                values.insert(operands[i].clone());
            }
            assert_eq!(values.len(), 10);
        }
    }
}
