//! The Jacobi symbol, by the binary method in a fixed number of steps.
//!
//! For odd m, a step makes a ≥ m by reciprocity if a is odd, subtracts m, and halves a. Each step
//! takes a bit off a or m, so after twice their length a is 0, and m is their gcd.

use crate::slice::{self, scratch};
use crate::word::{Bit, WORD_BITS, Word};
use crate::{FZ, OddModulus};

/// (x/m) for odd `m`. Both have one length.
pub(crate) fn symbol(x: &[Word], m: &[Word]) -> i8 {
    scratch::with([m.len(); 3], |[a, b, difference]| {
        a.copy_from_slice(x);
        b.copy_from_slice(m);
        // Bit 1 counts the changes of sign.
        let mut flips: Word = 0;
        for _ in 0..2 * m.len() * WORD_BITS {
            let odd = Bit::low(a[0]);
            let swap = odd & slice::abs_diff(difference, a, b);
            // (a/b) = −(b/a) if both are 3 mod 4.
            flips ^= swap.mask() & a[0] & b[0];
            slice::assign_if(b, a, swap);
            slice::assign_if(a, difference, odd);
            difference.copy_from_slice(a);
            slice::shr(a, difference, 1);
            // (2/b) = −1 if b is 3 or 5 mod 8.
            flips ^= b[0] ^ b[0] >> 1;
        }
        (Word::wrapping_sub(1, flips & 2) & slice::is_one(b).mask()) as i8
    })
}

impl<const N: usize> OddModulus<N> {
    /// The Jacobi symbol (x/m): 0 if they share a factor, and otherwise ±1. For a prime modulus,
    /// it is 1 just for squares. Only sizes are public, so the result is as secret as `x`.
    ///
    /// ```
    /// use ffa::{FZ256, OddModulus};
    /// let m = OddModulus::new(&FZ256::from(7)).unwrap();
    /// assert_eq!([2, 3, 14].map(|x| m.jacobi(&FZ256::from(x))), [1, -1, 0]);
    /// ```
    pub fn jacobi(&self, x: &FZ<N>) -> i8 {
        scratch::with([self.len()], |[shortened]| {
            self.montgomery().shorten(shortened, &x.0);
            symbol(shortened, self.montgomery().m)
        })
    }
}
