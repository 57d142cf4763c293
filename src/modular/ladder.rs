//! The ladder, which here means left-to-right exponentiation by windows. Every power runs through
//! [`climb`], with three exceptions: one modulo a power of two, the inverse in a field of one word, and
//! the check of a signature on a machine with a small stack.
//!
//! It computes a product of powers, its *terms*. Each exponent is read from the top, a few bits at a
//! time. Those bits are a *window*, and they pick an entry from a table of that term's small powers.
//! The result is squared once for each bit, and multiplied by one entry for each window. All the
//! terms share the squarings.
//!
//! A plain secret power has one term, one way and fixed windows. Then [`fill`] and [`climb`] are the two loops
//! of `slice/pow.rs`, which is easier to read first.

use super::exponent::{Exponent, Window, Windows};
use crate::engine::{MAX_WAYS, Ring};
use crate::slice::scratch;
use crate::word::Word;

/// One power in the product.
#[derive(Clone, Copy)]
pub(super) struct Term<'a> {
    table: &'a [Word],
    windows: Windows,
    /// One for each way. They have one length, and public ones are all the same.
    exponents: &'a [Exponent<'a>],
    next: Option<Window>,
}

impl<'a> Term<'a> {
    /// A factor of 1, to fill an array.
    pub(super) const ONE: Self =
        Self { table: &[], windows: Windows::Fixed { width: 1 }, exponents: &[], next: None };

    pub(super) fn new(table: &'a [Word], windows: Windows, exponents: &'a [Exponent<'a>]) -> Self {
        Self { table, windows, exponents, next: windows.below(&exponents[0], exponents[0].bits) }
    }

    /// Copies out the entry for `window`, and moves on to the one below.
    fn fetch(&mut self, ring: &dyn Ring, out: &mut [Word], window: Window) {
        let mut indices = [0; MAX_WAYS];
        for (index, e) in indices.iter_mut().zip(self.exponents) {
            *index = self.windows.index(e, window);
        }
        if self.exponents[0].public {
            out.copy_from_slice(&self.table[indices[0] as usize * out.len()..][..out.len()]);
        } else {
            ring.look_up(out, self.table, &indices[..self.exponents.len()]);
        }
        self.next = self.windows.below(&self.exponents[0], window.at);
    }
}

/// The highest window that is still to come, and its term.
fn highest<'a, 'b>(terms: &'b mut [Term<'a>]) -> Option<(Window, &'b mut Term<'a>)> {
    let mut found: Option<(Window, &mut Term<'_>)> = None;
    for term in terms {
        if let Some(window) = term.next
            && found.as_ref().is_none_or(|(best, _)| window.at >= best.at)
        {
            found = Some((window, term));
        }
    }
    found
}

/// x = the product of the terms. `entry` is scratch.
pub(super) fn climb(
    ring: &mut dyn Ring,
    x: &mut [Word],
    entry: &mut [Word],
    terms: &mut [Term<'_>],
) {
    // The bit down to which the exponents have been read.
    let mut reached: Option<usize> = None;
    while let Some((window, term)) = highest(terms) {
        let Some(above) = reached.replace(window.at) else {
            term.fetch(ring, x, window);
            continue;
        };
        // Fetched first, so that the look-up overlaps the squarings.
        term.fetch(ring, entry, window);
        (window.at..above).for_each(|_| ring.mul(x, None));
        ring.mul(x, Some(entry));
    }
    match reached {
        Some(squarings) => (0..squarings).for_each(|_| ring.mul(x, None)),
        None => ring.set_one(x),
    }
}

/// Fills the table for fixed or sliding windows with the powers of `x`, which it spoils.
#[inline(never)]
pub(super) fn fill(ring: &mut dyn Ring, table: &mut [Word], windows: Windows, x: &mut [Word]) {
    let (len, is_fixed) = (x.len(), matches!(windows, Windows::Fixed { .. }));
    let first = usize::from(is_fixed);
    table[first * len..][..len].copy_from_slice(x);
    if is_fixed {
        ring.set_one(&mut table[..len]);
    } else if windows.entries() > 1 {
        ring.mul(x, None);
    }
    for i in first + 1..windows.entries() {
        // An even power is a square, which is cheaper.
        let (from, factor) =
            if is_fixed && i % 2 == 0 { (i / 2, None) } else { (i - 1, Some(&*x)) };
        let (done, rest) = table.split_at_mut(i * len);
        rest[..len].copy_from_slice(&done[from * len..][..len]);
        ring.mul(&mut rest[..len], factor);
    }
}

/// Raises each way of `x` to its exponent.
#[inline(never)]
pub(crate) fn pow(ring: &mut dyn Ring, x: &mut [Word], exponents: &[Exponent<'_>]) {
    let windows = Windows::suiting(exponents[0], ring.most_entries());
    scratch::with([windows.entries() * x.len(), x.len()], |[table, entry]| {
        fill(ring, table, windows, x);
        climb(ring, x, entry, &mut [Term::new(table, windows, exponents)]);
    });
}
