//! Preparing a **public** modulus, and raising a **public** number, in little stack.
//!
//! Scratch clears 4 KiB of stack below itself, and a ring keeps a table, which together are more than a
//! microcontroller can spare to check a signature. Public numbers need no wiping and no table, so there they go
//! by Montgomery products in plain arrays, a bit of the exponent at a time. For e = 65537 that takes 18 products,
//! where the fixed windows of `slice/pow.rs` would take several times as many. Elsewhere the usual way is faster.

use super::{Montgomery, OddModulus};
use crate::engine;
use crate::slice;
use crate::word::{self, WORD_BITS, Word};

/// Whether the target has no operating system, which is taken to mean that its stack is small.
const IS_STACK_SMALL: bool = cfg!(target_os = "none");

impl<const N: usize> OddModulus<N> {
    /// [`set`](Self::set) for a public, odd `m` above 1, of exactly `bits` bits and no further word.
    pub(crate) fn set_public(&mut self, m: &[Word], bits: usize) {
        if IS_STACK_SMALL && engine::usual_r_bits(m.len()).is_none() {
            self.set_without_scratch(m, bits);
        } else {
            self.set(m, bits);
        }
    }

    /// x = xᵉ mod m, for a public x below m, and a public, odd e above 1.
    #[cfg(feature = "schemes")]
    pub(crate) fn pow_public(&self, x: &mut [Word], e: &[Word]) {
        if IS_STACK_SMALL {
            self.pow_without_scratch(x, e);
        } else {
            self.montgomery().pow_each(x, super::Exponent::public_on_reduced(e));
        }
    }

    /// R² is R in Montgomery form. With R = 2^(64·n), that is 2ⁿ in Montgomery form, squared six times.
    #[inline(never)]
    fn set_without_scratch(&mut self, m: &[Word], bits: usize) {
        let (n, k): (usize, Word) = (m.len(), word::inverse(m[0]).wrapping_neg());
        (self.len, self.bytes) = (n, bits.div_ceil(8));
        slice::assign(&mut self.m.0, m);
        let constants: &mut [Word] = self.constants.as_flattened_mut();
        constants[Montgomery::constants_len(n) - 1] = k;

        let mut room: [[Word; N]; 2] = [[0; N]; 2];
        let (x, t): (&mut [Word], &mut [Word]) =
            (&mut constants[..n], &mut room.as_flattened_mut()[..2 * n]);
        // Start from the highest power of two below m, and double it up to 2ⁿ·R.
        slice::shl(x, &[1], bits - 1);
        for _ in bits - 1..n + n * WORD_BITS {
            t[..n].copy_from_slice(x);
            slice::add_mod(x, &t[..n], m);
        }
        for _ in 0..WORD_BITS.ilog2() {
            engine::montgomery_product_in(x, None, m, k, t);
        }
    }

    /// Squares for each bit of e below its highest, and multiplies for each that is set.
    #[cfg(any(feature = "schemes", test))]
    #[inline(never)]
    fn pow_without_scratch(&self, x: &mut [Word], e: &[Word]) {
        let (modulus, n): (Montgomery<'_>, usize) = (self.montgomery(), x.len());
        let mut room: [[Word; N]; 4] = [[0; N]; 4];
        let (t, rest) = room.as_flattened_mut()[..4 * n].split_at_mut(2 * n);
        let (base, power) = rest.split_at_mut(n);
        let mut mul = |x: &mut [Word], y: Option<&[Word]>| {
            engine::montgomery_product_in(x, y, modulus.m, modulus.k(), t);
        };
        base.copy_from_slice(x);
        mul(base, Some(&modulus.constants[..n]));
        power.copy_from_slice(base);
        for at in (1..slice::bit_len(e) as usize - 1).rev() {
            mul(power, None);
            if slice::word_at(e, at) & 1 == 1 {
                mul(power, Some(base));
            }
        }
        // The lowest bit is set. Its product is by the plain x, which also leaves Montgomery form.
        mul(power, None);
        mul(x, Some(power));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::FZ;
    use num_bigint::BigUint;

    #[test]
    fn powers_without_scratch_match_num_bigint() {
        let big = |x: &FZ<64>| BigUint::from_bytes_le(&x.to_le_bytes());
        let mixed = FZ::<64>::from_words(core::array::from_fn(|i| {
            (i as Word + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        }));
        for bits in [512, 513, 575, 1024, 2047, 2048, 2049, 4096] {
            let ones = FZ::<64>::MAX >> (4096 - bits as u32);
            let ends = ones ^ ones >> 1 | FZ::ONE;
            for m in [ones, ends, ends | mixed & ones] {
                let (n, mut modulus) = (usize::div_ceil(bits, WORD_BITS), OddModulus::<64>::BLANK);
                modulus.set_without_scratch(&m.0[..n], bits);
                for x in [FZ::ZERO, m - FZ::ONE, mixed & ones >> 1] {
                    for e in [FZ::from(3), FZ::from(65_537), mixed >> 4000 | FZ::ONE] {
                        let mut y = x;
                        modulus.pow_without_scratch(&mut y.0[..n], &e.0[..n]);
                        assert_eq!(big(&y), big(&x).modpow(&big(&e), &big(&m)), "{bits}");
                    }
                }
            }
        }
    }
}
