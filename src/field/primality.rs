//! Whether a field's modulus is prime, at compile time. Like [`constant`](super::constant), this is for
//! **public** values only.
//!
//! After trial division comes the test of Baillie, Pomerance, Selfridge and Wagstaff: Miller–Rabin to base 2,
//! and then a Lucas test. It needs no random numbers, and no composite is known to pass it.

use super::constant::{bit, equal};
use crate::word::{WORD_BITS, Word};
use crate::{FZ, OddModulus};

/// Trial division tries the divisors below this. Five in six odd composites have one.
const DIVISORS_BELOW: Word = 1024;

/// The longest number, in words, that gets the whole test. The compiler's time for it grows with the
/// cube of the length.
const MOST_WORDS: usize = 16;

/// What the test finds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Verdict {
    Prime,
    NotPrime,
    /// The number has no small divisor, and is too long for the rest of the test.
    Unknown,
}

pub(super) const fn test<const N: usize>(x: &FZ<N>) -> Verdict {
    let (mut len, mut divisor) = (N, 2);
    while len > 1 && x.0[len - 1] == 0 {
        len -= 1;
    }
    let words = x.0.split_at(len).0;
    while divisor < DIVISORS_BELOW {
        if len == 1 && divisor * divisor > words[0] {
            return if words[0] < 2 { Verdict::NotPrime } else { Verdict::Prime };
        }
        if remainder(words, divisor) == 0 {
            return Verdict::NotPrime;
        }
        // After 2, only the odd numbers.
        divisor += 1 + divisor % 2;
    }
    if len > MOST_WORDS {
        return Verdict::Unknown;
    }
    let n = OddModulus::const_vartime(x);
    let passes = passes_miller_rabin(&n) && passes_lucas(&n);
    // Its destructor, which only wipes it, cannot run at compile time.
    core::mem::forget(n);
    if passes { Verdict::Prime } else { Verdict::NotPrime }
}

const fn remainder(mut x: &[Word], divisor: Word) -> Word {
    let mut remainder: u128 = 0;
    while let [rest @ .., top] = x {
        (remainder, x) = ((remainder << WORD_BITS | *top as u128) % divisor as u128, rest);
    }
    remainder as Word
}

/// With n − 1 = 2ˢ·d for an odd d, a prime has 2ᵈ = 1, or has −1 among 2ᵈ and its next s − 1 squares.
const fn passes_miller_rabin<const N: usize>(n: &OddModulus<N>) -> bool {
    let (one, minus_one) = (n.const_enter(&FZ::ONE), n.const_minus_one());
    let (s, mut at, mut power) = (n.two_adicity_vartime(), n.bits_vartime(), one);
    while at > 1 {
        at -= 1;
        // power = 2^⌊n/2^at⌋.
        power = n.const_mul(&power, &power);
        if bit(&n.m, at as usize) {
            power = n.const_add(&power, &power);
        }
        if at == s && equal(&power, &one) || at <= s && equal(&power, &minus_one) {
            return true;
        }
    }
    false
}

/// The extra strong Lucas test, for an n with no small divisor.
///
/// Take the least P ≥ 3 for which P² − 4 has the Jacobi symbol −1, and the sequence with V₀ = 2, V₁ = P,
/// V₂ₖ = Vₖ² − 2 and V₂ₖ₊₁ = Vₖ·Vₖ₊₁ − P. Write n + 1 = 2ˢ·d with d odd. A prime has (V_(d−1), V_d) = ±(P, 2), or has
/// 0 among the terms at d, 2d, …, 2ˢ⁻²·d.
const fn passes_lucas<const N: usize>(n: &OddModulus<N>) -> bool {
    let mut parameter: Word = 3;
    loop {
        // The symbol (D/n) depends only on n mod 4D. For a square it is never −1, so the search then ends at a
        // factor. The only squares that are known to pass Miller–Rabin are made of 1093 and 3511.
        let d = parameter * parameter - 4;
        match jacobi(d, remainder(&n.m.0, 4 * d)) {
            -1 => break,
            0 => return false,
            _ => parameter += 1,
        }
    }
    let (two, p) = (n.const_enter(&FZ::from_u64(2)), n.const_enter(&FZ::from_u64(parameter)));
    let minus_one = n.const_minus_one();
    let (minus_two, minus_p) = (n.const_mul(&two, &minus_one), n.const_mul(&p, &minus_one));

    // n ends in s ones, and its bits above those are d − 1.
    let (mut s, mut at) = (1, n.bits_vartime() as usize);
    while s < at && bit(&n.m, s) {
        s += 1;
    }
    let (mut v, mut next) = (two, p);
    while at > s {
        at -= 1;
        let between = n.const_add(&n.const_mul(&v, &next), &minus_p);
        (v, next) = if bit(&n.m, at) {
            (between, n.const_add(&n.const_mul(&next, &next), &minus_two))
        } else {
            (n.const_add(&n.const_mul(&v, &v), &minus_two), between)
        };
    }
    let mut passes =
        equal(&v, &p) && equal(&next, &two) || equal(&v, &minus_p) && equal(&next, &minus_two);
    while !passes && s > 1 {
        passes = equal(&next, &FZ::ZERO);
        (next, s) = (n.const_add(&n.const_mul(&next, &next), &minus_two), s - 1);
    }
    passes
}

/// The Jacobi symbol (a/b), for an odd b.
const fn jacobi(mut a: Word, mut b: Word) -> i8 {
    let mut symbol = 1;
    while a != 0 {
        let twos = a.trailing_zeros();
        a >>= twos;
        if (twos % 2 == 1 && matches!(b % 8, 3 | 5)) != (a % 4 == 3 && b % 4 == 3) {
            symbol = -symbol;
        }
        (a, b) = (b % a, a);
    }
    if b == 1 { symbol } else { 0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_prime(x: u64) -> bool {
        x > 1 && (2..=x.isqrt()).all(|d| !x.is_multiple_of(d))
    }

    #[test]
    fn composites_are_told_from_primes() {
        // The second range has products of two primes that trial division does not reach.
        for x in (0..2000).chain(1_062_000..1_090_000).chain([1093 * 1093, 3511 * 3511]) {
            assert_eq!(test(&FZ::<2>::from(x)) == Verdict::Prime, is_prime(x), "{x}");
        }
        // Every 2ᵖ − 1 passes Miller–Rabin to base 2.
        let mersenne = |bits: u32| test(&(FZ::<32>::MAX >> (2048 - bits)));
        assert_eq!([61, 127, 521, 607].map(mersenne), [Verdict::Prime; 4]);
        assert_eq!([67, 523, 1021, 1280].map(mersenne), [Verdict::NotPrime; 4]);
        assert_eq!(mersenne(1279), Verdict::Unknown);
    }

    /// These are the first strong pseudoprimes to base 2, and the first extra strong Lucas pseudoprimes.
    #[test]
    fn each_half_of_the_test_errs_only_on_its_known_pseudoprimes() {
        let errors = |passes: fn(&OddModulus<1>) -> bool| -> Vec<u64> {
            let errs = |&x: &u64| passes(&OddModulus::const_vartime(&x.into())) != is_prime(x);
            (101..30_000).step_by(2).filter(errs).collect()
        };
        assert_eq!(errors(passes_miller_rabin), [2047, 3277, 4033, 4681, 8321, 15841, 29341]);
        assert_eq!(errors(passes_lucas), [989, 3239, 5777, 10877, 27971, 29681]);
    }
}
