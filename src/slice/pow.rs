//! A whole modular power, by fixed windows, in constant time.
//!
//! The modulus m is odd and has n words, and R = βⁿ. A number x is held in *Montgomery form*, as x·R mod m.
//! Montgomery's product, written ⊗ here, keeps that form, since x·R ⊗ y·R = x·y·R. The exponent is read from
//! the top, in *windows* of four bits:
//!
//! ```text
//! table[0] = 1 ⊗ R²
//! table[i] = table[i − 1] ⊗ (x ⊗ R²)      which is xⁱ in Montgomery form
//! z = table[0]
//! for each window w:  z = z¹⁶ ⊗ table[w]
//! x = z ⊗ 1
//! ```
//!
//! A window of zeros multiplies by 1, and a look-up reads the whole table. So the steps and the addresses
//! depend only on the lengths of m and of the exponent.

use super::{assign, assign_if, div, montgomery, scratch, word_at};
use crate::word::{Bit, WORD_BITS, Word};

/// The bits in a window. One more would save a fifth of the products by an entry, and double the table.
const WINDOW: usize = 4;
const ENTRIES: usize = 1 << WINDOW;

/// x = xᵉ mod m, with 0⁰ = 1. `x` has the length of `m`, but need not be below it.
pub(crate) fn pow(x: &mut [Word], e: &[Word], m: &[Word]) {
    let n: usize = m.len();
    scratch::with([ENTRIES * n, n, n, n, 2 * n], |[table, rr, z, factor, t]| {
        let mut mul = |x: &mut [Word], y: &[Word]| montgomery::product(x, y, m, t);

        // Into Montgomery form. R² mod m takes the only long division.
        div::shl_mod(rr, &[1], 2 * n * WORD_BITS, m);
        mul(x, rr);
        assign(z, &[1]);
        mul(z, rr);

        for entry in table.chunks_mut(n) {
            entry.copy_from_slice(z);
            mul(z, x);
        }

        z.copy_from_slice(&table[..n]);
        for at in (0..e.len() * WORD_BITS).step_by(WINDOW).rev() {
            for _ in 0..WINDOW {
                factor.copy_from_slice(z);
                mul(z, factor);
            }
            look_up(factor, table, word_at(e, at) & (ENTRIES as Word - 1));
            mul(z, factor);
        }

        // Out of Montgomery form.
        assign(x, &[1]);
        mul(x, z);
    });
}

/// Copies out the entry with a secret `index`. It reads every entry, and keeps one under a mask.
fn look_up(out: &mut [Word], table: &[Word], index: Word) {
    for (entry, i) in table.chunks(out.len()).zip(0..) {
        assign_if(out, entry, Bit::is_zero(i ^ index));
    }
}
