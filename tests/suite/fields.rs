//! Declared fields of every length and shape, on every back end. The compiler tests each one's prime, which
//! takes too long for a plain `cargo test`. So run these by `--test fields`, as `.ci/run` does.

// The rest of the suite uses the rest of these two.
#[allow(dead_code)]
#[path = "../common/mod.rs"]
mod common;
#[allow(dead_code, unused_macros)]
#[macro_use]
mod operands;

mod declared;
mod slices;

#[test]
fn every_other_back_end_passes_too() {
    common::rerun_on_other_back_ends(&[]);
}
