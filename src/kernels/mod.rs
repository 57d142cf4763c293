//! The kernels: the fast ways to multiply. They are safe code over the tokens of `cpu`.
//!
//! Each file holds one method. It starts with the method's name, its *contract* (what it takes and
//! what it gives), and the derivation of its bounds. No file here says when its kernel is the fastest
//! choice: that is in `engine/plan/`.
//!
//! | On | Kernel | Computes | Built from |
//! |---|---|---|---|
//! | whole words | [`unrolled`], [`rows`], [`short`], [`long_hand`] | products, and Montgomery's reduction | |
//! | whole words | [`montgomery`] | Montgomery's product | any of those |
//! | whole words | [`field`] | sums and products modulo a constant | [`unrolled`], [`short`], [`crandall`] |
//! | whole words | [`crandall`] | the reduction modulo a power of two less a small number | [`unrolled`], [`short`] |
//! | whole words | [`chains`] | long sums and differences | |
//! | any lanes | [`batch`] | Montgomery's product, with a number in each lane | [`blocks`] |
//! | any lanes | [`parts`] | the same, with a part of a number in each lane | [`blocks`] |
//! | IFMA's lanes | [`serial`] | the same, with a number across the lanes, a digit at a time | [`carries`] |
//! | IFMA's lanes | [`folded`] | the same, with a true square and a matrix | [`columns`], [`matrix`], [`carries`] |
//! | IFMA's lanes | [`wide`] | one product of numbers that arrive in words | [`digits`], [`columns`], [`serial`] |
//! | IFMA's lanes | [`slices`] | eight products modulo a constant, of numbers that arrive in words | [`blocks`] |
//! | words or lanes | [`look_up`] | an entry of a table, for a secret index | |
//!
//! In every file, β = 2⁶⁴ is the base of words and δ is the base of digits. A number has w words, or d
//! digits. A modulus m is odd, and k = −m⁻¹ mod β. A *true square* multiplies each pair of digits once and
//! doubles, and so costs about half a product.

// Counted loops unroll reliably. Through iterator adaptors, vectors end up in memory.
#![allow(clippy::needless_range_loop)]

#[macro_use]
mod macros;

pub(crate) mod batch;
mod blocks;
mod carries;
pub(crate) mod chains;
pub(crate) mod columns;
pub(crate) mod crandall;
pub(crate) mod digits;
pub(crate) mod field;
pub(crate) mod folded;
pub(crate) mod long_hand;
pub(crate) mod look_up;
mod matrix;
pub(crate) mod montgomery;
pub(crate) mod parts;
mod ring_kernel;
pub(crate) mod rows;
mod schoolbook;
pub(crate) mod serial;
pub(crate) mod short;
pub(crate) mod slices;
pub(crate) mod unrolled;
pub(crate) mod wide;

pub use ring_kernel::{Layout, Moduli, Workspace};
pub(crate) use ring_kernel::{MAX_WAYS, RingKernel};
pub(crate) use schoolbook::{InRegisters, Schoolbook};
