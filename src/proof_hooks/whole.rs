//! For the proofs of whole operations: the routines at which those stop, and the numbers inside a modulus or a key.

use crate::modular::montgomery;
use crate::rsa::{PrivateKey, PublicKey};
use crate::slice::{checks, div};
use crate::word::Word;
use crate::{OddModulus, engine, rsa, word};

/// A function that a whole proof does not step through. A ring's kernel has some more, which are found by name.
#[derive(Clone, Copy, PartialEq)]
#[allow(missing_docs)]
pub enum Routine {
    Load,
    Store,
    SubtractMultiple,
    DivideByBase,
    MontgomeryProduct,
    AddCongruent,
    K,
    IsLess,
    Division,
    UncheckedPower,
    HasPrimes,
}

/// Each routine's address. To take an address also keeps the compiler from changing how arguments are passed.
pub fn routines() -> [(Routine, *const ()); 11] {
    let [unchecked_power, has_primes] = rsa::unproved_routines();
    [
        (Routine::Load, engine::digits::load as _),
        (Routine::Store, engine::digits::store as _),
        (Routine::SubtractMultiple, engine::digits::subtract_multiple as _),
        (Routine::DivideByBase, engine::digits::divide_by_base as _),
        (Routine::MontgomeryProduct, engine::montgomery_product_on_words as _),
        (Routine::AddCongruent, montgomery::add_congruent as _),
        (Routine::K, montgomery::k_of as _),
        (Routine::IsLess, checks::is_less as _),
        (Routine::Division, div::shl_mod as _),
        (Routine::UncheckedPower, unchecked_power),
        (Routine::HasPrimes, has_primes),
    ]
}

/// The words of m, and those of its constants: R² mod m, the same for a second R, and k.
pub fn numbers_of<const N: usize>(modulus: &mut OddModulus<N>) -> [&mut [Word]; 2] {
    [&mut modulus.m.0, &mut modulus.constants.as_flattened_mut()[..2 * modulus.len + 1]]
}

/// That second R, as a power of two.
pub fn second_r_bits(words: usize) -> Option<usize> {
    engine::usual_r_bits(words)
}

/// A key's modulus.
pub fn modulus_of<const N: usize>(key: &mut PublicKey<N>) -> &mut OddModulus<N> {
    key.modulus_mut()
}

/// A key's public half, and all its secrets.
pub fn parts_of<const N: usize>(key: &mut PrivateKey<N>) -> (&mut PublicKey<N>, [&mut [Word]; 2]) {
    key.parts_mut()
}

/// Makes a key run through d, as one of more than two primes does.
pub fn forget_primes<const N: usize>(key: &mut PrivateKey<N>) {
    key.forget_primes();
}

/// Makes public whether x < y, as a check of a result does.
pub fn reveal_less(x: &[Word], y: &[Word]) -> bool {
    word::reveal(checks::is_less(x, y))
}

/// The same for x = y.
pub fn reveal_same(x: &[Word], y: &[Word]) -> bool {
    word::reveal(checks::is_same(x, y))
}

/// r = x mod m, by the division that no proof looks into.
pub fn unproved_remainder(r: &mut [Word], x: &[Word], m: &[Word]) {
    div::shl_mod(r, x, 0, m);
}
