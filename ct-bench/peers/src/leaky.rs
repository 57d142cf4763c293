//! Operations that are known to take variable time. The audit must find each of them.

use crate::Key;
use ct_bench::Case;
use curve25519_dalek::constants::ED25519_BASEPOINT_POINT;
use curve25519_dalek::edwards::CompressedEdwardsY;
use curve25519_dalek::{EdwardsPoint, Scalar};
use p256::elliptic_curve::ops::{Invert, Reduce};
use sha2::{Digest, Sha256};
use std::hint::black_box;

pub fn cases() -> Vec<Case> {
    vec![
        Case::of("leaky: dalek's vartime product", |key: &Key| {
            let k: Scalar = Scalar::from_bytes_mod_order(*key);
            EdwardsPoint::vartime_double_scalar_mul_basepoint(&k, &ED25519_BASEPOINT_POINT, &k)
        }),
        Case::of("leaky: dalek's decompress", |key: &Key| CompressedEdwardsY(*key).decompress()),
        Case::of("leaky: p256's invert_vartime", |key: &Key| {
            Invert::invert_vartime(&p256::Scalar::reduce(&p256::FieldBytes::from(*key)))
        }),
        Case::of("leaky: digests compared as slices", |[key, guess]: &[Key; 2]| {
            // For a length that it knows, the compiler compares without a branch.
            black_box(&Sha256::digest(key)[..]) == black_box(&guess[..])
        }),
    ]
}
