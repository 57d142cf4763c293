//! The calls that led to the instruction being stepped.

#[derive(Default)]
pub(super) struct Calls {
    /// The address of each call instruction, outermost first. A *tail call*, which is a jump to another
    /// function, counts too.
    pub(super) addresses: Vec<u64>,
    /// How many addresses there were before each real call.
    depths: Vec<usize>,
}

impl Calls {
    pub(super) fn call(&mut self, address: u64) {
        self.depths.push(self.addresses.len());
        self.addresses.push(address);
    }

    pub(super) fn tail_call(&mut self, address: u64) {
        // Functions may jump to each other in a loop, and only the last round is kept.
        let first: usize = self.depths.last().map_or(0, |depth: &usize| depth + 1);
        if let Some(at) = self.addresses[first..].iter().position(|&known: &u64| known == address) {
            self.addresses.truncate(first + at);
        }
        self.addresses.push(address);
    }

    /// A return ends the last real call, and every tail call since.
    pub(super) fn leave(&mut self) {
        self.addresses.truncate(self.depths.pop().unwrap_or(0));
    }
}
