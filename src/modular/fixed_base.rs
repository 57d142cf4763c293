//! [`FixedBase`]: powers of one base, from tables built once, by Lim and Lee's combs.
//!
//! A *comb* picks five bits of the exponent, its *teeth*, that lie `spacing` bits apart. Its table holds
//! the base's power for each of the 32 values of those bits. Together, the combs cover every bit whose
//! place is a multiple of `spacing`. Moved up by an *offset* of r bits, they pick other bits, but the same
//! entries serve if their product is then squared r times. The ladder shares those squarings among all
//! the offsets.

use super::exponent::Windows;
use super::ladder::{self, Term};
use super::{Exponent, OddModulus};
use crate::FZ;
use crate::engine::Ring;
use crate::slice::scratch::{self, LINE};
use crate::word::{WORD_BITS, Word};
use alloc::vec::Vec;
use core::fmt;
use core::ops::{BitOr, Range};
use zeroize::ZeroizeOnDrop;

/// The teeth of a comb, and the most combs. More would save only squarings, which are few by now.
const TEETH: usize = 5;
const COMBS: usize = 32;

/// The squares that the ring is told to expect, which in `pow` are hardly any. `new` must say the same, since
/// it leaves the tables in that ring's form.
const SQUARES: usize = 0;

/// Tables for raising one base to many exponents, three to four times as fast as
/// [`OddModulus::pow_bits`]. Building them takes as long as about two powers.
///
/// They hold at most 1024 numbers, on the heap: 256 KiB for a 2048-bit modulus in whole words, 320 KiB
/// with IFMA, and in proportion for other lengths. See
/// [`table_bytes`](Self::table_bytes). The announced lengths are public; the base, the modulus and
/// the exponents are secret. All is wiped on drop.
///
/// ```
/// use ffa::{FZ64, FZ256, FixedBase, OddModulus};
/// let m = OddModulus::new(&FZ256::from(1001)).unwrap();
/// let powers_of_two = FixedBase::new(&m, &FZ256::from(2), 64);
/// assert_eq!(powers_of_two.pow(&FZ64::from(10)), FZ256::from(23));
/// ```
#[derive(Clone)]
pub struct FixedBase<const N: usize> {
    modulus: OddModulus<N>,
    bits: usize,
    /// The combs' tables, in the kernel's own digits.
    tables: Lines,
}

/// Words on the heap, which start on a cache line and are wiped on drop.
struct Lines {
    words: Vec<Word>,
    place: Range<usize>,
}

impl Lines {
    fn new(len: usize) -> Self {
        let words = alloc::vec![0; len + LINE - 1];
        let start = words.as_ptr().addr().wrapping_neg() / size_of::<Word>() % LINE;
        Self { words, place: start..start + len }
    }

    fn get(&self) -> &[Word] {
        &self.words[self.place.clone()]
    }

    fn get_mut(&mut self) -> &mut [Word] {
        &mut self.words[self.place.clone()]
    }
}

impl Clone for Lines {
    fn clone(&self) -> Self {
        let mut copy = Self::new(self.place.len());
        copy.get_mut().copy_from_slice(self.get());
        copy
    }
}

impl Drop for Lines {
    fn drop(&mut self) {
        scratch::wipe(&mut self.words);
    }
}

/// The combs for an exponent of `bits` bits, and the spacing of their teeth.
fn layout(bits: usize) -> (usize, usize) {
    let combs = (bits / (4 * TEETH)).clamp(1, COMBS);
    (combs, bits.div_ceil(combs * TEETH))
}

impl<const N: usize> FixedBase<N> {
    /// Tables for `base` modulo `modulus`, for exponents below 2^bits. `bits` is public.
    pub fn new(modulus: &OddModulus<N>, base: &FZ<N>, bits: usize) -> Self {
        // No exponent is longer than the widest `FZ`.
        let bits = bits.min(crate::fz::MAX_WORDS * WORD_BITS);
        let ((combs, spacing), m) = (layout(bits), modulus.montgomery());
        let mut this = Self { modulus: modulus.clone(), bits, tables: Lines::new(0) };
        m.with_ring(SQUARES, 2, &mut |ring, elements| {
            let len = ring.element_len();
            let (tooth, number) = elements.split_at_mut(len);
            this.tables = Lines::new((combs << TEETH) * len);
            m.shorten(&mut number[..m.m.len()], &base.0);
            ring.load(tooth, 0, &number[..m.m.len()]);
            ring.enter(tooth);
            for table in this.tables.get_mut().chunks_mut(len << TEETH) {
                ring.set_one(&mut table[..len]);
                // Each tooth doubles the table: the entries so far, times that tooth's power.
                for filled in (0..TEETH).map(|i| len << i) {
                    table.copy_within(..filled, filled);
                    table[filled..2 * filled]
                        .chunks_mut(len)
                        .for_each(|entry| ring.mul(entry, Some(tooth)));
                    (0..spacing).for_each(|_| ring.mul(tooth, None));
                }
            }
        });
        this
    }

    /// base^e mod m. Only the sizes are public.
    ///
    /// # Panics
    /// If `e` has more than the `bits` given to [`new`](Self::new), which makes that one verdict public.
    #[track_caller]
    pub fn pow<const E: usize>(&self, e: &FZ<E>) -> FZ<N> {
        let (m, spacing, mut power) = (self.modulus.montgomery(), layout(self.bits).1, FZ::ZERO);
        let e = Exponent::announced(&e.0, self.bits);
        m.with_ring(SQUARES, 2, &mut |ring, elements| {
            let (x, entry) = elements.split_at_mut(ring.element_len());
            let mut products = Lines::new(spacing * x.len());
            // A comb serves every offset in turn, while its table is in the first-level cache.
            for (comb, table) in self.tables.get().chunks(x.len() << TEETH).enumerate() {
                for (offset, product) in products.get_mut().chunks_mut(x.len()).enumerate() {
                    let tooth = |i: usize| e.window((comb * TEETH + i) * spacing + offset, 1) << i;
                    let index = [(0..TEETH).map(tooth).fold(0, BitOr::bitor)];
                    if comb == 0 {
                        ring.look_up(product, table, &index);
                    } else {
                        ring.look_up(entry, table, &index);
                        ring.mul(product, Some(entry));
                    }
                }
            }
            let (windows, places) =
                (Windows::Listed { places: spacing }, [Exponent::listed(spacing)]);
            ladder::climb(ring, x, entry, &mut [Term::new(products.get(), windows, &places)]);
            ring.load_one(entry);
            ring.leave(x, entry);
            ring.store(&mut power.0[..m.m.len()], x, 0, m.m);
        });
        power
    }

    /// The modulus. Only sizes are public.
    pub fn modulus(&self) -> &OddModulus<N> {
        &self.modulus
    }

    /// The size of the tables in bytes, which is public.
    pub fn table_bytes(&self) -> usize {
        size_of_val(self.tables.get())
    }
}

impl<const N: usize> ZeroizeOnDrop for FixedBase<N> {}

/// Shows nothing of the base or the modulus.
impl<const N: usize> fmt::Debug for FixedBase<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FixedBase").field("bits", &self.bits).finish_non_exhaustive()
    }
}
