//! Looking up a secret index, by reading every entry of the table and keeping one under a mask.
//!
//! **Contract:** `table` is whole entries, each as long as `out`, which is whole strips of words, or whole
//! vectors. The indices are below the number of entries. Exactly one entry's mask is then all ones, so
//! `out` becomes that entry.
//!
//! Both forms copy a *strip* of the entry at a time: as much of it as stays in registers.

use crate::cpu::{Lanes, per_lane};
use crate::word::{self, Word};

/// The words in a strip of whole words: a line, or two words on a CPU whose registers hold half a word.
pub(crate) const WORD_STRIP: usize = if cfg!(target_pointer_width = "64") { 8 } else { 2 };

/// On whole words.
pub(crate) fn in_words(out: &mut [Word], table: &[Word], index: Word) {
    let (out, table) = (out.as_chunks_mut::<WORD_STRIP>().0, table.as_chunks::<WORD_STRIP>().0);
    let stride = out.len();
    for (mut at, out) in out.iter_mut().enumerate() {
        let (mut found, mut i) = ([0; WORD_STRIP], 0);
        while let Some(strip) = table.get(at) {
            let mask = word::mask_if_same_index(index as u32, i);
            found.iter_mut().zip(strip).for_each(|(found, word)| *found |= word & mask);
            (at, i) = (at + stride, i + 1);
        }
        *out = found;
    }
}

/// On vectors, with an index for each way. The number of ways is a power of two, up to `W`.
#[inline(never)]
pub(crate) fn in_vectors<const W: usize, L: Lanes<W>>(
    l: L,
    out: &mut [Word],
    table: &[Word],
    indices: &[Word],
) {
    let last_way = indices.len() - 1;
    let indices: [Word; W] = per_lane!(|lane| word::ungathered(indices[lane & last_way]));
    on_lanes!(l, {
        let (mut out, mut table) = (out.as_chunks_mut::<W>().0, table.as_chunks::<W>().0);
        let (stride, indices) = (out.len(), l.load(&indices));
        // As few strips as the registers allow, of nearly equal lengths.
        let longest = stride.div_ceil(stride.div_ceil(L::HELD));
        while !out.is_empty() {
            let len = longest.min(out.len());
            as_constant!(len, [1, L::HELD],
                    LEN => copy_strip::<W, LEN, L>(l, out, table, stride, indices),
                    _ => unreachable!("a strip fits the registers"));
            (out, table) = (&mut out[len..], &table[len..]);
        }
    });
}

/// Sets the first `LEN` vectors of `out`, from entries that start `stride` vectors apart.
#[inline(always)]
fn copy_strip<const W: usize, const LEN: usize, L: Lanes<W>>(
    l: L,
    out: &mut [[Word; W]],
    table: &[[Word; W]],
    stride: usize,
    indices: L::Vector,
) {
    let (mut found, mut index, mut at) = ([l.splat(0); LEN], l.splat(0), 0);
    while let Some(entry) = table.get(at..at + LEN) {
        let mask = l.equal(index, indices);
        for j in 0..LEN {
            found[j] = l.take(found[j], l.load(&entry[j]), mask);
        }
        (index, at) = (l.add(index, l.splat(1)), at + stride);
    }
    for j in 0..LEN {
        out[j] = l.store(found[j]);
    }
}
