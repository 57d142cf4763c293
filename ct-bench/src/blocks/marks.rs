//! How the three parties talk. The guest and the plugin both write lines to standard error, and the host
//! reads them.

/// Every line for the host starts with this.
pub(crate) const PREFIX: &str = "@ct-bench ";

// A plugin cannot read the guest's memory, but it sees the arguments of each system call. So the guest
// signals to it by writing a blank line of one of these lengths.

/// A case's first trace begins, with which its others are compared.
pub(crate) const BEGIN_FIRST: usize = 211;
pub(crate) const BEGIN_OTHER: usize = 223;
pub(crate) const END: usize = 227;
