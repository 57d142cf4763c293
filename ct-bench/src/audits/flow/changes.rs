//! Whether a run changed memory that outlives it. If it did, the next run may take another path.

use std::collections::BTreeMap;
use std::ops::Range;

/// A run that writes more lasting bytes than this is taken to have changed some.
const MOST_BYTES: usize = 4096;

pub(super) struct Changes {
    /// The stack, and the arena's room, whose contents end with the run.
    passing: [Range<u64>; 2],
    /// What each other byte held before its first write. None once a change is taken for granted.
    before: Option<BTreeMap<u64, u8>>,
}

impl Changes {
    pub(super) fn outside(passing: [Range<u64>; 2]) -> Self {
        Self { passing, before: Some(BTreeMap::new()) }
    }

    /// Notes that the program is about to write `len` bytes, or if it `is_masked`, some of them.
    #[inline]
    pub(super) fn note(&mut self, address: u64, len: usize, is_masked: bool) {
        if self.passing.iter().any(|range: &Range<u64>| range.contains(&address)) {
            return;
        }
        match &mut self.before {
            Some(before) if !is_masked && before.len() + len <= MOST_BYTES => {
                for at in address..address + len as u64 {
                    // SAFETY: the program is about to write this byte.
                    before.entry(at).or_insert(unsafe { *(at as *const u8) });
                }
            }
            _ => self.assume(),
        }
    }

    /// Takes a change for granted. Call it when memory is given back to the system.
    pub(super) fn assume(&mut self) {
        self.before = None;
    }

    /// A lock that was taken and released, or a count that went up and down, is no change.
    pub(super) fn any(&self) -> bool {
        // SAFETY: the program wrote these bytes, and has given no memory back since.
        let differs = |(&at, &byte): (&u64, &u8)| unsafe { *(at as *const u8) } != byte;
        self.before.as_ref().is_none_or(|before| before.iter().any(differs))
    }
}
