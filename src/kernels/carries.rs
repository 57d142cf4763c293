//! Two ways to carry along a number that lies across lanes, a line at a time from the lowest up.
//!
//! A line holds 8/K neighbouring digits of each of `K` interleaved numbers. Both ways keep each
//! number's value, apart from what is carried out of the last line.

use crate::cpu::{CrossLanes, IFMA_BITS, Line};
use crate::word::Word;

/// Carries all the way, for digits that fill the multiplier.
///
/// **Contract:** lanes of any value become digits below δ = 2⁵².
///
/// **Bounds:** each lane first keeps its low digit and passes its excess, below 2¹², one digit up. It is
/// then below δ + 2¹², so at most 1 is left to carry, and [`CrossLanes::ripple`] does that.
pub(super) struct Exact<L: CrossLanes, const K: usize> {
    l: L,
    /// The excess of the line before.
    excess: L::Vector,
    /// For each number, the last 1 that the line before carried out.
    ripples: [Word; K],
}

impl<L: CrossLanes, const K: usize> Exact<L, K> {
    #[inline(always)]
    pub(super) fn new(l: L) -> Self {
        Self { l, excess: l.splat(0), ripples: [0; K] }
    }

    /// The digits of the next line.
    #[inline(always)]
    pub(super) fn digits(&mut self, line: L::Vector) -> Line {
        on_lanes!(self.l, {
            let (l, below) = (self.l, self.excess);
            self.excess = l.carry(line);
            let line = l.add(l.digit(line), l.up(self.excess, below, K));
            l.store(l.ripple(line, &mut self.ripples))
        })
    }
}

impl<L: CrossLanes> Exact<L, 1> {
    /// Starts with `carry` to add to the lowest digit.
    #[inline(always)]
    pub(super) fn with_carry(l: L, carry: Word) -> Self {
        Self { excess: l.splat(carry), ..Self::new(l) }
    }

    /// What the last line carried out, in the first lane.
    #[inline(always)]
    pub(super) fn carried_out(&self) -> L::Vector {
        let l = self.l;
        l.add(l.up(l.splat(0), self.excess, 1), l.splat(self.ripples[0]))
    }
}

/// The width of a *loose* digit. It leaves two bits of the multiplier spare, so that a digit may be a
/// little over δ, and the sum of two digits is still a factor.
pub(super) const LOOSE_BITS: usize = 50;

/// The low and the high halves of a sum of products, in two's complement. A lane's value is
/// low + 2⁵²·high.
pub(super) type Halves = [Line; 2];

/// Carries only one digit up, once or twice, which is cheaper.
///
/// **Contract:** lanes become digits below δ + 2¹², with δ = 2⁵⁰.
///
/// **Bounds:** a pass leaves in each lane its low digit, plus ⌊v/δ⌋ for the value v of the lane below. So
/// one pass does for values below 2⁶². Two do for values below 2¹¹¹, since the first leaves less than δ + 2⁶¹.
pub(super) struct Loose<L: CrossLanes, const K: usize> {
    l: L,
    /// The excess of the line before, in the first pass and in the last.
    excess: [L::Vector; 2],
}

impl<L: CrossLanes, const K: usize> Loose<L, K> {
    #[inline(always)]
    pub(super) fn new(l: L) -> Self {
        Self { l, excess: [l.splat(0); 2] }
    }

    /// The digits of the next line, whose lanes are below 2⁶².
    #[inline(always)]
    pub(super) fn digits(&mut self, line: L::Vector) -> L::Vector {
        self.pass(1, line, self.l.splat(0))
    }

    /// The digits of the next line, which is `sums` − `less`. Either half may be negative, but a lane's
    /// whole value is from 0 to below 2¹¹¹.
    #[inline(always)]
    pub(super) fn digits_of_halves(&mut self, sums: &Halves, less: [L::Vector; 2]) -> L::Vector {
        on_lanes!(self.l, {
            let l = self.l;
            let (low, high) = (l.sub(l.load(&sums[0]), less[0]), l.sub(l.load(&sums[1]), less[1]));
            let line = self.pass(0, low, l.shl(high, l.splat((IFMA_BITS - LOOSE_BITS) as Word)));
            self.digits(line)
        })
    }

    /// Keeps the low digit of each lane, and passes the rest one digit up, along with `more`.
    #[inline(always)]
    fn pass(&mut self, pass: usize, line: L::Vector, more: L::Vector) -> L::Vector {
        on_lanes!(self.l, {
            let (l, below) = (self.l, self.excess[pass]);
            self.excess[pass] = l.add(l.shr_signed(line, LOOSE_BITS), more);
            l.add(l.and(line, l.splat((1 << LOOSE_BITS) - 1)), l.up(self.excess[pass], below, K))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use num_bigint::BigUint;

    fn check<L: CrossLanes, const K: usize>(l: L) {
        let value = |lines: &[Line], way: usize| {
            let digits = lines.as_flattened().iter().skip(way).step_by(K).rev();
            digits.fold(BigUint::ZERO, |sum, &digit| (sum << L::DIGIT_BITS) + digit)
        };
        for (start, end) in (0..20).flat_map(|start| (start + 1..21).map(move |end| (start, end))) {
            for first in [L::MASK, L::MASK + 1, 2 * L::MASK + 1, Word::MAX] {
                let (mut t, mut carries) = ([[5; 8]; 3], Exact::<L, K>::new(l));
                t.as_flattened_mut()[start..end].fill(L::MASK);
                t.as_flattened_mut()[start] = first;
                let x = l.run(|| t.map(|line| carries.digits(l.load(&line))));
                assert!((0..K).all(|way| value(&x, way) == value(&t, way)));
                assert!(x.as_flattened().iter().all(|&digit| digit <= L::MASK));
            }
        }
    }

    fn check_both(lanes: impl CrossLanes) {
        check::<_, 1>(lanes);
        check::<_, 2>(lanes);
    }

    /// Products almost never leave a run of full digits, so the ripple is tested directly.
    #[test]
    fn a_carry_ripples_through_any_run_of_full_digits() {
        check_both(crate::cpu::Model::<false>);
        #[cfg(all(target_arch = "x86_64", target_pointer_width = "64"))]
        crate::cpu::Guard::with(|guard| {
            crate::cpu::Ifma::get(guard).into_iter().for_each(check_both)
        });
    }
}
