//! Montgomery's product, from "Modular multiplication without trial division".
//!
//! The modulus m is odd and has n words, R = βⁿ, and k = −m⁻¹ mod β. Adding a multiple of m to a number t
//! leaves it the same modulo m, and the right multiple makes it divisible by R:
//!
//! ```text
//! t = x·y
//! z = (t + q·m)/R       for the q < R that clears the low n words
//! z = z − m             if z ≥ m
//! ```
//!
//! So z = x·y/R mod m, and the only division is by R, which drops words. If y < m then t < R·m, so z < 2m
//! and one subtraction is enough.

use super::{add_mul_word, mul_rows, reduce_once};
use crate::word::{self, Bit, Word};

/// x = x·y/R mod m, for y < m. It works in `t`, which has 2n words.
pub(crate) fn product(x: &mut [Word], y: &[Word], m: &[Word], t: &mut [Word]) {
    let (n, k): (usize, Word) = (m.len(), word::inverse(m[0]).wrapping_neg());
    mul_rows(t, x, y);

    // Word i of q is t[i]·k, since t[i] + t[i]·k·m[0] = 0 mod β. The sum may pass 2n words by one bit.
    let mut carry = Bit::ZERO;
    for i in 0..n {
        let q: Word = t[i].wrapping_mul(k);
        let above: Word = add_mul_word(&mut t[i..i + n], m, q);
        (t[i + n], carry) = word::carrying_add(t[i + n], above, carry);
    }
    x.copy_from_slice(&t[n..]);

    // Whether z ≥ m is a secret. So m is always subtracted, and added back under a mask.
    reduce_once(x, carry, m);
}
