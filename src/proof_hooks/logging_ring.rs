//! A ring that only writes down what the ladder asks of it, so that the prover can add up the exponents.

use crate::engine::{self, Ring};
use crate::modular::{Exponent, ladder};
use crate::word::Word;
use core::cell::Cell;
use core::hint::black_box;

/// Raises a base to a secret exponent in each way, in a ring that only writes down what it is asked to do.
/// `exponents` lie end to end.
///
/// An element is one word, and is taken from `elements`: first the ring's 1, then the base, and then one for
/// each product or look-up in turn. Each of those adds an entry to `log`, and a 0 ends it.
///
/// | Entry | It starts with | And then has |
/// |---|---|---|
/// | a product | 1 | its two factors |
/// | a look-up | the length of the table, which is at least 2 | the table, and the index for each way |
///
/// Returns the result.
pub fn log_ladder(
    log: &mut [Word],
    elements: &[Word],
    exponents: &[Word],
    ways: usize,
    most_entries: usize,
) -> Word {
    let mut each = exponents.chunks(exponents.len() / ways).cycle();
    let exponents: [Exponent<'_>; engine::MAX_WAYS] =
        core::array::from_fn(|_| Exponent::secret(each.next().unwrap_or(&[]), usize::MAX));
    let log: Cell<&mut [Word]> = Cell::new(log);
    let (mut ring, mut x) =
        (LoggingRing { log, elements, most_entries, made: 2.into() }, [elements[1]]);
    ladder::pow(black_box(&mut ring), &mut x, &exponents[..ways]);
    ring.write(&[&[0]]);
    x[0]
}

struct LoggingRing<'a> {
    /// What is left of the log.
    log: Cell<&'a mut [Word]>,
    elements: &'a [Word],
    most_entries: usize,
    /// How many elements there are so far.
    made: Cell<usize>,
}

impl LoggingRing<'_> {
    /// Writes an entry with these parts, and returns its element.
    fn write(&self, parts: &[&[Word]]) -> Word {
        for part in parts {
            let (place, rest) = self.log.take().split_at_mut(part.len());
            place.copy_from_slice(part);
            self.log.set(rest);
        }
        self.elements[self.made.replace(self.made.get() + 1)]
    }
}

impl Ring for LoggingRing<'_> {
    fn set_one(&mut self, x: &mut [Word]) {
        x[0] = self.elements[0];
    }

    fn mul(&mut self, x: &mut [Word], y: Option<&[Word]>) {
        x[0] = self.write(&[&[1, x[0], y.unwrap_or(x)[0]]]);
    }

    fn look_up(&self, out: &mut [Word], table: &[Word], indices: &[Word]) {
        out[0] = self.write(&[&[table.len() as Word], table, indices]);
    }

    fn most_entries(&self) -> usize {
        self.most_entries
    }
}
