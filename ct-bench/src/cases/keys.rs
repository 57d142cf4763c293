//! RSA keys as secrets. An operand cannot be a key, so it picks one from `keys.txt`.

use crate::prelude::*;
use crate::secret::{declassify, mark_secret};
use ffa::FZ;
use ffa::rsa::{Components, Limits, PrivateKey};

/// The stored primes of keys that fill `N` words.
pub(super) fn stored<const N: usize>() -> Vec<[FZ<N>; 2]> {
    let lines = include_str!("keys.txt").lines().filter(|line| !line.starts_with('#'));
    let pairs = lines.filter_map(|line| line.split_once(' ')).filter(|(p, _)| p.len() == 8 * N);
    pairs.map(|(p, q)| [p, q].map(FZ::hex)).collect()
}

/// The parts of the key that `pick` picks, with no marks.
pub(super) fn public_parts<const N: usize>(pick: &FZ<N>) -> Components<N> {
    let keys = stored::<N>();
    let pick = declassify(*pick).as_words().iter().fold(0, |sum, word| sum + (word % 251) as usize);
    let ([p, q], e) = (keys[pick % keys.len()], FZ::from(65_537));
    let (p_order, q_order) = (p - FZ::ONE, q - FZ::ONE);
    let d = e.mod_inverse(&p_order.lcm(&q_order).unwrap()).unwrap();
    Components {
        n: p * q,
        e,
        d,
        p,
        q,
        dp: d % p_order,
        dq: d % q_order,
        q_inv: q.mod_inverse(&p).unwrap(),
    }
}

pub(super) fn parts<const N: usize>(pick: &FZ<N>) -> Components<N> {
    let mut parts = public_parts(pick);
    let Components { d, p, q, dp, dq, q_inv, .. } = &mut parts;
    [d, p, q, dp, dq, q_inv].into_iter().for_each(mark_secret);
    parts
}

/// The schemes would refuse a key this short, if it had the default limits.
pub(super) fn key<const N: usize>(pick: &FZ<N>) -> PrivateKey<N> {
    PrivateKey::from_crt_components_within(&parts(pick), Limits::NONE).unwrap()
}
