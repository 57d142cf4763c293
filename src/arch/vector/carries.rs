//! Exact carrying along lines of digits that fill the multiplier.

use super::columns::Line;
use super::lanes::CrossLanes;
use crate::word::Word;

/// Turns lines whose lanes have not carried into digits, from the lowest up.
pub(super) struct Carries<L: CrossLanes, const K: usize> {
    l: L,
    /// What was taken off the line before.
    excess: L::Vector,
    ripples: [u32; K],
}

impl<L: CrossLanes, const K: usize> Carries<L, K> {
    #[inline(always)]
    pub(super) fn new(l: L) -> Self {
        Self { l, excess: l.splat(0), ripples: [0; K] }
    }

    /// After each lane passes its excess up, at most 1 is left to carry. Lanes above β − 1 start
    /// such a carry, and lanes at β − 1 pass one on, as do those of the other number. With a bit
    /// for each lane, that is ordinary binary addition.
    #[inline(always)]
    pub(super) fn settle(&mut self, line: L::Vector) -> Line {
        self.l.run(
            #[inline(always)]
            || {
                let (l, below) = (self.l, self.excess);
                self.excess = l.carry(line);
                let line = l.add(l.digit(line), l.up(self.excess, below, K));
                let starts = u32::from(l.greater(line, l.splat(L::MASK)));
                let starts_or_passes = u32::from(l.greater(line, l.splat(L::MASK - 1)));
                let mut carried = 0;
                for way in 0..K {
                    let own: u32 = if K == 1 { 0xff } else { 0x55 << way };
                    let (x, y) = (starts & own, starts_or_passes | own ^ 0xff);
                    let sum = x.wrapping_add(y).wrapping_add(self.ripples[way]);
                    (carried, self.ripples[way]) = (carried | (sum ^ x ^ y) & own, sum >> 8);
                }
                l.store(l.digit(l.increment(line, carried as u8)))
            },
        )
    }
}

impl<L: CrossLanes> Carries<L, 1> {
    /// Starts with `carry` to add.
    #[inline(always)]
    pub(super) fn of(l: L, carry: Word) -> Self {
        Self { excess: l.splat(carry), ..Self::new(l) }
    }

    /// What is still to be carried into the next line, in the first lane.
    #[inline(always)]
    pub(super) fn left(&self) -> L::Vector {
        let l = self.l;
        l.increment(l.up(l.splat(0), self.excess, 1), self.ripples[0] as u8)
    }
}

#[cfg(test)]
pub(in crate::arch) mod tests {
    use super::*;
    use num_bigint::BigUint;

    fn check<L: CrossLanes, const K: usize>(l: L) {
        let value = |lines: &[Line], way: usize| {
            let digits = lines.as_flattened().iter().skip(way).step_by(K).rev();
            digits.fold(BigUint::ZERO, |sum, &digit| (sum << L::DIGIT_BITS) + digit)
        };
        for (start, end) in (0..20).flat_map(|start| (start + 1..21).map(move |end| (start, end))) {
            for first in [L::MASK, L::MASK + 1, 2 * L::MASK + 1, Word::MAX] {
                let (mut t, mut carries) = ([[5; 8]; 3], Carries::<L, K>::new(l));
                t.as_flattened_mut()[start..end].fill(L::MASK);
                t.as_flattened_mut()[start] = first;
                let x = l.run(|| t.map(|line| carries.settle(l.load(&line))));
                assert!((0..K).all(|way| value(&x, way) == value(&t, way)));
                assert!(x.as_flattened().iter().all(|&digit| digit <= L::MASK));
            }
        }
    }

    /// Products almost never leave a run of full digits, so the ripple is tested directly.
    pub(in crate::arch) fn check_ripples(lanes: impl CrossLanes) {
        check::<_, 1>(lanes);
        check::<_, 2>(lanes);
    }

    #[test]
    fn a_carry_ripples_through_any_run_of_full_digits() {
        check_ripples(crate::arch::vector::model::MODEL);
    }
}
