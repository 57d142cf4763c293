//! The engine: it runs the fastest kernel for each length, on this CPU.
//!
//! The code above it knows three things of it, and a reader of that code can stop here.
//!
//! 1. **A product.** [`product`] multiplies or squares, exactly. It gives what `slice::comba` gives.
//! 2. **A Montgomery product.** [`montgomery_product`] sets x = x·y/βⁿ mod m, for an odd m of n words.
//! 3. **A [`Ring`],** for many products in a row, such as those of a power. Numbers go in, are multiplied
//!    and looked up in whatever form suits the kernel, and come out again. That is [`MontgomeryRing`].
//!
//! The first two also have a form for a constant width, which is inlined where that pays, and [`field`] has
//! them for a constant modulus. [`mul_on_lanes`] does several of those at once. In all of these, only lengths
//! are public.
//!
//! Which kernel runs at which length is in [`plan`], and nowhere else. A kernel decides only how it lays
//! out its own work in registers and cache.

#[cfg(test)]
mod bounds;
pub(crate) mod digits;
pub(crate) mod field;
mod guarded;
mod montgomery;
mod montgomery_ring;
mod plan;
mod product;
mod ring;
mod slices;
#[cfg(test)]
mod tests;
mod without_scratch;

pub(crate) use crate::kernels::MAX_WAYS;
pub use guarded::with_data_independent_timing;
#[cfg(all(
    feature = "model",
    target_arch = "x86_64",
    target_pointer_width = "64",
    target_feature = "sse2"
))]
pub use montgomery::montgomery_product_as_aarch64;
pub use montgomery::montgomery_product_on_words;
pub(crate) use montgomery::{montgomery_product, montgomery_product_of_width};
pub(crate) use montgomery_ring::MontgomeryRing;
pub(crate) use plan::{Job, MOST_IN_FIELD, usual_r_bits};
#[cfg(feature = "model")]
pub(crate) use plan::{contest, ifma_ring_kernel, neon_ring_kernel};
pub(crate) use product::{Method, product, product_by, product_of_width};
pub(crate) use ring::Ring;
pub use slices::mul_on_lanes;
pub(crate) use without_scratch::montgomery_product_in;
