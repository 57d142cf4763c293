//! What a declared field's `pow` takes: an [`FZ`], as every other `pow` here does, or words, as that of `ff` does.

use crate::FZ;
use core::ops::Deref;

/// An exponent. `Kind` only keeps the three implementations from overlapping, and the compiler infers it.
#[diagnostic::on_unimplemented(
    message = "an exponent is a reference to an `FZ`, or words such as `[5]`"
)]
pub trait ExponentWords<Kind> {
    /// Its words, least significant first.
    fn words(&self) -> &[u64];
}

impl<T: AsRef<[u64]>> ExponentWords<&[u64]> for T {
    fn words(&self) -> &[u64] {
        self.as_ref()
    }
}

impl<const E: usize> ExponentWords<FZ<E>> for &FZ<E> {
    fn words(&self) -> &[u64] {
        &self.0
    }
}

/// For a number in a holder, such as a `Zeroizing` or a `Box`.
impl<const E: usize, T: Deref<Target = FZ<E>>> ExponentWords<&FZ<E>> for &T {
    fn words(&self) -> &[u64] {
        &self.0
    }
}
