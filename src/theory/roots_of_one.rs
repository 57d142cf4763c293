//! Square roots of 1. A prime has only ±1, so any other proves a modulus composite, which is
//! the Miller–Rabin test, and splits it, which is how an RSA key's primes are recovered.

use crate::modular::{Exponent, Montgomery};
use crate::slice::{self, scratch};
use crate::word::{WORD_BITS, Word};

/// With `order` = 2^s·d and d odd, replaces each number x in `xs` by the last of x^d, x^2d,
/// x^4d, … that is not 1, or by 1 if the first is. If x^order = 1, that is a square root of 1.
///
/// The place is found by bisection over every s up to `twos`, so s stays secret. A sequence that
/// does not reach 1 by then ends on one of its later terms.
pub(crate) fn last_before_one(
    modulus: Montgomery<'_>,
    xs: &mut [Word],
    order: &[Word],
    twos: usize,
) {
    let (n, bits) = (modulus.m.len(), order.len() * WORD_BITS);
    scratch::with([order.len(), xs.len()], |[e, ahead]| {
        e.copy_from_slice(order);
        slice::shift_secret(e, slice::trailing_zeros(order), slice::shr);
        modulus.pow_each(xs, Exponent::secret(e, bits));

        // The element orders modulo m have fewer factors of two than m has bits.
        let mut places = twos.min(n * WORD_BITS);
        while places > 1 {
            let step = places / 2;
            slice::shl(e, &[1], step);
            ahead.copy_from_slice(xs);
            modulus.pow_each(ahead, Exponent::public(e));
            for i in 0..xs.len() / n {
                let ahead = slice::nth(ahead, i, n);
                slice::assign_if(slice::nth(xs, i, n), ahead, !slice::is_one(ahead));
            }
            places -= step;
        }
    });
}
