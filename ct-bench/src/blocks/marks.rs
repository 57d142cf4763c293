//! How the three parties talk. The guest and the plugin both write lines to standard error, and the host
//! reads them.

/// Every line for the host starts with this.
pub(crate) const PREFIX: &str = "@ct-bench ";

// A plugin cannot read the guest's memory, but it sees the address of each load. So the guest signals to it by
// eight loads in a row. Their addresses end in the hex digits of one of these numbers, lowest digit first, each
// with a 0 before it.

/// A case's first trace begins, with which its others are compared.
pub(crate) const BEGIN_FIRST: u32 = 0x9e37_d5b1;
pub(crate) const BEGIN_OTHER: u32 = 0x9e37_d5b2;
pub(crate) const END: u32 = 0x9e37_d5b3;
