//! The blocks that a case gets from the system itself, as C code does from `malloc`. They may lie
//! elsewhere in each run, so an address in one is compared by its place in the block.

use crate::shared::stepper::{Effect, Request, Step};
use std::collections::BTreeMap;

#[derive(Default)]
pub(super) struct SystemBlocks {
    /// The end and the number of each allocated block, by its start.
    allocated: BTreeMap<u64, (u64, u64)>,
    count: u64,
    /// A request to the system that the last step made.
    pending: Option<Request>,
}

impl SystemBlocks {
    #[inline]
    pub(super) fn follow(&mut self, step: &Step<'_>) {
        if self.pending.is_some()
            && let Some(Effect::Blocks { old, new }) =
                self.pending.take().map(|request| request.effect(step))
        {
            if !old.is_empty() {
                self.allocated.remove(&old.start);
            }
            self.count += 1;
            self.allocated.insert(new.start, (new.end, self.count));
        }
        if let Some(request) = Request::at(step) {
            self.pending = Some(request);
        }
    }

    /// An address that is the same in every run that does the same.
    #[inline]
    pub(super) fn relative(&self, address: u64) -> u64 {
        if self.count == 0 {
            return address;
        }
        match self.allocated.range(..=address).next_back() {
            Some((start, &(end, number))) if address < end => {
                (address - start) ^ number.reverse_bits()
            }
            _ => address,
        }
    }
}
