//! Which bits and flags of a sum or a difference the secret bits could change.
//!
//! The carry into each bit can only grow as the operands do. So it is public if it is the same for the
//! least result and for the greatest, and those come from setting all secret bits one way or the other.

use super::flags::*;

/// A value, and the marks on its bits.
#[derive(Clone, Copy)]
pub(super) struct Bits {
    pub(super) value: u64,
    pub(super) marks: u64,
}

/// The least and the greatest of some integers.
type Bounds = [i128; 2];

impl Bits {
    fn unsigned(self) -> Bounds {
        [self.value & !self.marks, self.value | self.marks].map(i128::from)
    }

    /// With its `top` bit flipped, a signed number is an unsigned one that is too large by `top`.
    fn signed(self, top: u64) -> Bounds {
        Self { value: self.value ^ top, ..self }
            .unsigned()
            .map(|bound: i128| bound - i128::from(top))
    }
}

/// The marks on x + y or x − y, in so many `bits`, and on the flags.
#[inline]
pub(super) fn marks_of(x: Bits, y: Bits, subtracts: bool, bits: u32) -> (u64, u64) {
    let (all, top): (u64, u64) = (u64::MAX >> (64 - bits), 1 << (bits - 1));
    let [x, y] = [x, y].map(|z: Bits| Bits { value: z.value & all, marks: z.marks & all });
    let combine = |[x_least, x_most]: Bounds, [y_least, y_most]: Bounds| match subtracts {
        true => [x_least - y_most, x_most - y_least],
        false => [x_least + y_least, x_most + y_most],
    };
    let unsigned @ [least, most] = combine(x.unsigned(), y.unsigned());
    let signed: Bounds = combine(x.signed(top), y.signed(top));
    let secret: u64 = x.marks | y.marks;
    let result: u64 = ((least ^ most) as u64 | secret) & all;

    let has_public_one: bool = least as u64 & all & !result != 0;
    let differ_in_public: bool = subtracts && (x.value ^ y.value) & !secret != 0;
    let [least_wraps, most_wraps] = signed.map(|bound: i128| (bound + i128::from(top)) >> bits);
    let flags: u64 = when(secret != 0, PARITY | HALF_CARRY)
        | when(least >> bits != most >> bits, CARRY)
        | when(least_wraps != most_wraps, OVERFLOW)
        | when(result & top != 0, SIGN)
        | when(secret != 0 && !has_public_one && !differ_in_public, ZERO);

    let is_on_one_side = |[least, most]: Bounds, limit: i128| (least < limit) == (most < limit);
    let notes: u64 = when(is_on_one_side(unsigned, 1), DECIDES_ABOVE)
        | when(is_on_one_side(signed, 0), DECIDES_LESS)
        | when(is_on_one_side(signed, 1), DECIDES_GREATER);
    (result, flags | when(subtracts, notes))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The result of four bits, and the flags, with each note standing for its condition.
    fn compute(x: u64, y: u64, subtracts: bool) -> (u64, u64) {
        let op = |x: i64, y: i64| if subtracts { x - y } else { x + y };
        let sign_extended = |z: u64| (z as i64) << 60 >> 60;
        let (whole, signed) = (op(x as i64, y as i64), op(sign_extended(x), sign_extended(y)));
        let result = whole as u64 & 15;
        let flags = when(whole != result as i64, CARRY)
            | when(signed != sign_extended(result), OVERFLOW)
            | when(result >= 8, SIGN)
            | when(result == 0, ZERO)
            | when(whole > 0, DECIDES_ABOVE)
            | when(signed < 0, DECIDES_LESS)
            | when(signed > 0, DECIDES_GREATER);
        (result, flags)
    }

    #[test]
    fn for_four_bits_a_difference_is_marked_exactly_where_it_can_vary_and_a_sum_at_least_there() {
        let all = || (0..256).map(|i| Bits { value: i & 15, marks: i >> 4 });
        let members = |z: Bits| (0..16).filter(move |member| (member ^ z.value) & !z.marks == 0);
        for (x, y) in all().flat_map(|x| all().map(move |y| (x, y))) {
            for subtracts in [false, true] {
                let (first, mut varies) = (compute(x.value, y.value, subtracts), (0, 0));
                for (x, y) in members(x).flat_map(|x| members(y).map(move |y| (x, y))) {
                    let (result, flags) = compute(x, y, subtracts);
                    varies = (varies.0 | result ^ first.0, varies.1 | flags ^ first.1);
                }
                let (result, flags) = marks_of(x, y, subtracts, 4);
                let secret = (flags ^ NOTES) & !(PARITY | HALF_CARRY | FROM_SECRET);
                assert!(result == varies.0 && varies.1 & !secret == 0);
                assert!(!subtracts || secret == varies.1);
            }
        }
    }
}
