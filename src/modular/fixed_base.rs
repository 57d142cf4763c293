//! [`FixedBase`]: powers of one base, from tables built once.

use super::exponent::Windows;
use super::ladder::{self, Ring, Term};
use super::ring::KernelRing;
use super::{Exponent, OddModulus};
use crate::FZ;
use crate::slice::scratch::LINE;
use crate::word::Word;
use alloc::vec::Vec;
use core::fmt;
use zeroize::{ZeroizeOnDrop, Zeroizing};

/// The teeth of a comb, and the most combs. More combs save only squarings, which are already
/// few, and their tables fall out of the cache.
const WIDTH: usize = 5;
const COMBS: usize = 8;

/// Tables for raising one base to many exponents, about four times as fast as
/// [`OddModulus::pow_bits`]. Building them takes as long as one or two powers.
///
/// They hold at most 256 numbers, on the heap: 64 KiB for a 2048-bit modulus in whole words, 80 KiB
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
    /// The combs' tables, in the kernel's own digits, from word `start` on, which is aligned.
    tables: Zeroizing<Vec<Word>>,
    start: usize,
}

/// The combs for an exponent of `bits` bits, and the rows of each.
fn layout(bits: usize) -> (usize, usize) {
    let combs = (bits / (4 * WIDTH)).clamp(1, COMBS);
    (combs, bits.div_ceil(combs * WIDTH))
}

impl<const N: usize> FixedBase<N> {
    /// Tables for `base` modulo `modulus`, for the low `bits` bits of exponents. `bits` is public.
    pub fn new(modulus: &OddModulus<N>, base: &FZ<N>, bits: usize) -> Self {
        // No exponent is longer than the widest `FZ`.
        let bits = bits.min(FZ::<1024>::BITS as usize);
        let ((combs, rows), m) = (layout(bits), modulus.montgomery());
        let mut this =
            Self { modulus: modulus.clone(), bits, tables: Zeroizing::default(), start: 0 };
        KernelRing::lone(m, bits / WIDTH, 2, &mut |ring, elements| {
            let len = ring.shape.len;
            let (tooth, number) = elements.split_at_mut(len);
            *this.tables = alloc::vec![0; (combs << WIDTH) * len + LINE - 1];
            this.start = this.tables.as_ptr().addr().wrapping_neg() / size_of::<Word>() % LINE;
            m.fold(&mut number[..m.m.len()], &base.0);
            ring.enter(tooth, &number[..m.m.len()]);
            for table in this.tables[this.start..].chunks_exact_mut(len << WIDTH) {
                ring.set_one(&mut table[..len]);
                // Each tooth doubles the table: the entries so far, times that tooth's power.
                for filled in (0..WIDTH).map(|i| len << i) {
                    table.copy_within(..filled, filled);
                    table[filled..2 * filled]
                        .chunks_mut(len)
                        .for_each(|entry| ring.mul(entry, Some(tooth)));
                    (0..rows).for_each(|_| ring.mul(tooth, None));
                }
            }
        });
        this
    }

    /// base^(e mod 2^bits) mod m. Only the sizes are public.
    pub fn pow<const E: usize>(&self, e: &FZ<E>) -> FZ<N> {
        let (m, rows, mut power) = (self.modulus.montgomery(), layout(self.bits).1, FZ::ZERO);
        let exponent = [Exponent::secret(&e.0, self.bits)];
        KernelRing::lone(m, self.bits / WIDTH, 2, &mut |ring, elements| {
            let ((x, entry), mut terms) =
                (elements.split_at_mut(ring.shape.len), [Term::ONE; COMBS]);
            for (i, table) in self.tables[self.start..].chunks_exact(x.len() << WIDTH).enumerate() {
                let comb = Windows::Comb { width: WIDTH, rows, start: i * WIDTH * rows };
                terms[i] = Term::new(table, comb, &exponent);
            }
            ladder::climb(ring, x, entry, &mut terms);
            ring.leave(&mut power.0[..m.m.len()], x, m.m);
        });
        power
    }

    /// The modulus. Only sizes are public.
    pub fn modulus(&self) -> &OddModulus<N> {
        &self.modulus
    }

    /// The size of the tables in bytes, which is public.
    pub fn table_bytes(&self) -> usize {
        (self.tables.len() - (LINE - 1)) * size_of::<Word>()
    }
}

impl<const N: usize> ZeroizeOnDrop for FixedBase<N> {}

/// Shows nothing of the base or the modulus.
impl<const N: usize> fmt::Debug for FixedBase<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FixedBase").field("bits", &self.bits).finish_non_exhaustive()
    }
}
