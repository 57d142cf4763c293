//! What a call finds in memory that is not its own doing, and what it leaves there.
//!
//! Memory is of two kinds. *Spare* memory is the free part of the stack and of the heap, and the place for the
//! result. Until the call writes a byte there, that byte is *junk*, of which nothing is known. All other memory
//! *lasts* from one call to the next, and is taken as it is found. That is sound only if no call changes it.

use super::system::Origin;
use rustc_hash::FxHashMap as HashMap;
use std::collections::BTreeMap;
use std::ops::Range;

#[derive(Default)]
pub(super) struct Memory {
    spare: Vec<Range<u64>>,
    /// For each 64 bytes of spare memory, a bit for each one that has been written.
    written: HashMap<u64, u64>,
    /// For each lasting byte that has been written: what it held before, and the first instruction that wrote it.
    before: BTreeMap<u64, (u8, Origin)>,
}

impl Memory {
    pub(super) fn with_spare(spare: Vec<Range<u64>>) -> Self {
        Self { spare, ..Self::default() }
    }

    fn is_spare(&self, address: u64) -> bool {
        self.spare.iter().any(|range: &Range<u64>| range.contains(&address))
    }

    pub(super) fn is_junk(&self, address: u64) -> bool {
        self.is_spare(address)
            && self.written.get(&(address / 64)).is_none_or(|bits| bits >> (address % 64) & 1 == 0)
    }

    /// Notes that the instruction at `origin` is about to write a byte.
    pub(super) fn note_write(&mut self, address: u64, origin: &Origin) {
        if self.is_spare(address) {
            *self.written.entry(address / 64).or_default() |= 1 << (address % 64);
        } else {
            self.before.entry(address).or_insert_with(|| (byte_at(address), origin.clone()));
        }
    }

    /// Takes lasting memory to have been as it now is.
    #[cfg(feature = "cases")]
    pub(super) fn forget_writes(&mut self) {
        self.before.clear();
    }

    /// The lasting bytes that have been written, with whether each has changed, and where it was written.
    pub(super) fn lasting_writes(&self) -> impl Iterator<Item = (u64, bool, &Origin)> {
        self.before
            .iter()
            .map(|(&address, (old, origin))| (address, byte_at(address) != *old, origin))
    }
}

pub(super) fn byte_at(address: u64) -> u8 {
    // SAFETY: the program reads or writes this byte itself, and the harness has unmapped nothing since.
    unsafe { (address as *const u8).read() }
}
