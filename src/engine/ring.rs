//! What a power needs of a ring.

use crate::word::Word;

/// Numbers under a multiplication. An *element* is a slice of words in the ring's own form. It may hold
/// several numbers, each in its own *way*, and every method works on all the ways at once.
pub(crate) trait Ring {
    /// x = 1.
    fn set_one(&mut self, x: &mut [Word]);

    /// x = x·y, or x² without `y`.
    fn mul(&mut self, x: &mut [Word], y: Option<&[Word]>);

    /// Sets each way v of `out` to that way of entry `indices[v]`. The indices are secret, so it reads
    /// every entry of `table`.
    fn look_up(&self, out: &mut [Word], table: &[Word], indices: &[Word]);

    /// The most entries that a table should have.
    fn most_entries(&self) -> usize;
}
