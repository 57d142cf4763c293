//! A ring that only writes down what the ladder asks of it, so that the prover can add up the exponents.

use crate::engine::{self, Ring};
use crate::modular::{Exponent, ladder};
use crate::word::Word;
use core::cell::Cell;
use core::hint::black_box;

/// Raises a base to a secret exponent in each way, in a ring that only writes down what it is asked to do.
/// `exponents` lie end to end.
///
/// Every element that the ring makes has a number: 0 is the ring's 1, 1 is the base, and each later one has
/// the next entry of `log`. An entry has 2 + `ways` words.
///
/// | Element | Its entry starts with | And then has |
/// |---|---|---|
/// | a product | the numbers of its two factors | nothing |
/// | a look-up | [`LOOK_UP`], and the length of the table, or 0 unless its entry i is baseⁱ | the index for each way |
///
/// Returns the number of the result.
pub fn log_ladder(log: &mut [Word], exponents: &[Word], ways: usize, most_entries: usize) -> Word {
    let mut each = exponents.chunks(exponents.len() / ways).cycle();
    let exponents: [Exponent<'_>; engine::MAX_WAYS] =
        core::array::from_fn(|_| Exponent::secret(each.next().unwrap_or(&[]), usize::MAX));
    let log = Cell::from_mut(log).as_slice_of_cells();
    let (mut ring, mut x) = (LoggingRing { log, ways, most_entries, made: 2.into() }, [1, 1]);
    ladder::pow(black_box(&mut ring), &mut x, &exponents[..ways]);
    x[0]
}

/// What marks a look-up in the log of [`log_ladder`].
pub const LOOK_UP: Word = Word::MAX;

/// An element is two words: its number, and its exponent. That is `Word::MAX` if it depends on a look-up.
struct LoggingRing<'a> {
    log: &'a [Cell<Word>],
    ways: usize,
    most_entries: usize,
    /// How many elements there are so far.
    made: Cell<usize>,
}

impl LoggingRing<'_> {
    /// Writes the next entry, and returns its element's number.
    fn write(&self, start: [Word; 2], indices: &[Word]) -> Word {
        let number = self.made.replace(self.made.get() + 1);
        let entry = &self.log[(number - 2) * (2 + self.ways)..][..2 + self.ways];
        entry.iter().zip(start.iter().chain(indices)).for_each(|(place, &word)| place.set(word));
        number as Word
    }
}

impl Ring for LoggingRing<'_> {
    fn set_one(&mut self, x: &mut [Word]) {
        x.fill(0);
    }

    fn mul(&mut self, x: &mut [Word], y: Option<&[Word]>) {
        let y = y.unwrap_or(x);
        (x[0], x[1]) = (self.write([x[0], y[0]], &[]), x[1].saturating_add(y[1]));
    }

    fn look_up(&self, out: &mut [Word], table: &[Word], indices: &[Word]) {
        let is_in_order = table.chunks(2).zip(0..).all(|(entry, i)| entry[1] == i);
        let len = if is_in_order { table.len() as Word / 2 } else { 0 };
        (out[0], out[1]) = (self.write([LOOK_UP, len], indices), Word::MAX);
    }

    fn most_entries(&self) -> usize {
        self.most_entries
    }
}
