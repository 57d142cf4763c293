//! The ways in which `ct-bench prove` reaches the engine, with a modulus and a k of its own. They run the
//! same compiled kernels as every other caller. They are not part of the interface.

use crate::engine::{self, Job, MontgomeryRing, Ring};
use crate::word::Word;

/// One fully reduced Montgomery product, or a square if there is no `y`.
pub fn montgomery_product(x: &mut [Word], y: Option<&[Word]>, m: &[Word], k: Word) {
    engine::montgomery_product(x, y, m, k);
}

/// One product in the ring for a short exponent, with no way in or out of Montgomery's form. It is for a
/// back end that keeps that ring on whole words.
pub fn ring_product(x: &mut [Word], y: Option<&[Word]>, m: &[Word], k: Word) {
    let job = Job { words: m.len(), count: 1, squares: 0 };
    MontgomeryRing::run::<false>(job, 2, &mut |ring, elements, _| {
        let (a, b) = elements.split_at_mut(ring.element_len());
        ring.set_modulus(0, m, k, |_, _| ());
        ring.load(a, 0, x);
        y.inspect(|y| ring.load(b, 0, y));
        ring.mul(a, y.and(Some(b)));
        x.copy_from_slice(&a[..m.len()]);
    });
}
