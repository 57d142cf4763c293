//! Looking up a secret index, by reading every entry of the table and keeping one under a mask.
//!
//! **Contract:** `table` is whole entries, each as long as `out`, which is whole lines or vectors. The indices are
//! below the number of entries. Exactly one entry's mask is then all ones, so `out` becomes that entry.
//!
//! Both forms copy a *strip* of the entry at a time: as much of it as stays in registers.

use crate::cpu::{Lanes, per_lane};
use crate::slice::scratch::LINE;
use crate::word::{self, Bit, Word};

/// On whole words, where a strip is one line.
pub(crate) fn in_words(out: &mut [Word], table: &[Word], index: Word) {
    let (out, table) = (out.as_chunks_mut::<LINE>().0, table.as_chunks::<LINE>().0);
    let stride = out.len();
    for (at, out) in out.iter_mut().enumerate() {
        let mut found = [0; LINE];
        for (line, i) in table[at..].iter().step_by(stride).zip(0..) {
            let mask = Bit::is_zero(index ^ i).mask();
            found.iter_mut().zip(line).for_each(|(found, word)| *found |= word & mask);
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
