//! Uniform random numbers.

use super::{add_word, div, is_zero, scratch};
use crate::word::{WORD_BITS, Word};
use rand_core::TryRng;

/// Sets `x` uniformly below 2^bits, where `bits` reaches into its last word.
pub(crate) fn fill<R: TryRng + ?Sized>(
    x: &mut [Word],
    bits: usize,
    rng: &mut R,
) -> Result<(), R::Error> {
    // Few large requests, since each may be a system call.
    let mut buffer = [[0; 8]; 16];
    for words in x.chunks_mut(buffer.len()) {
        let drawn = rng.try_fill_bytes(buffer[..words.len()].as_flattened_mut());
        words
            .iter_mut()
            .zip(buffer.iter())
            .for_each(|(word, &bytes)| *word = Word::from_le_bytes(bytes));
        buffer = [[0; 8]; 16];
        zeroize::optimization_barrier(&buffer);
        drawn?;
    }
    let n = x.len();
    x[n - 1] &= Word::MAX >> (n * WORD_BITS - bits);
    Ok(())
}

/// Sets `x` to a random number plus `offset`, modulo `bound`, taking 0 as 1. Reducing a number two
/// words longer leaves a bias below 2⁻¹²⁸, and unlike retrying it tells nothing of the bound.
pub(crate) fn fill_below<R: TryRng + ?Sized>(
    x: &mut [Word],
    bound: &[Word],
    offset: Word,
    rng: &mut R,
) -> Result<(), R::Error> {
    let n = x.len();
    scratch::with([n + 3, n], |[wide, divisor]| {
        fill(&mut wide[..n + 2], (n + 2) * WORD_BITS, rng)?;
        add_word(wide, offset);
        divisor.copy_from_slice(bound);
        divisor[0] |= is_zero(bound).word();
        div::div_rem(&mut [], x, wide, divisor);
        Ok(())
    })
}
