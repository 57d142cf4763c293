//! The Chinese remainder theorem, for coprime odd p and q. The y below p·q that has the remainders y_p and y_q is
//!
//! ```text
//! y = y_q + q·((y_p − y_q)/q mod p)
//! ```
//!
//! Both [`Crt`](crate::Crt) and RSA's private operation run on this.

use super::{Exponent, Montgomery, pow_all};
use crate::slice::{self, nth, scratch};
use crate::word::Word;

/// Two coprime odd moduli, which may differ in length.
#[derive(Clone, Copy)]
pub(crate) struct Coprime<'a> {
    /// p and q.
    pub(crate) moduli: [Montgomery<'a>; 2],
    /// q⁻¹ mod p, in Montgomery form.
    pub(crate) q_inv: &'a [Word],
}

impl Coprime<'_> {
    /// Raises in place each of the numbers of `n` words that lie end to end in `xs`. Number i has the exponent
    /// `exponent(0, i)` modulo p, and `exponent(1, i)` modulo q. p·q fits n words. The exponents for moduli of one
    /// length have one length too.
    pub(crate) fn pow_each<'e>(
        self,
        xs: &mut [Word],
        n: usize,
        exponent: &dyn Fn(usize, usize) -> Exponent<'e>,
    ) {
        let ([p, q], count) = (self.moduli, xs.len() / n);
        let (p_len, q_len) = (p.m.len(), q.m.len());
        let parameters = |half: usize, i: usize| (self.moduli[half], exponent(half, i));
        scratch::with([count * (p_len + q_len), p_len + q_len], |[halves, room]| {
            let (y_ps, y_qs) = halves.split_at_mut(count * p_len);
            for i in 0..count {
                p.shorten(nth(y_ps, i, p_len), nth(xs, i, n));
                q.shorten(nth(y_qs, i, q_len), nth(xs, i, n));
            }
            // Only moduli of one length can share a kernel.
            if p_len == q_len {
                pow_all(halves, p_len, &|i| match i.checked_sub(count) {
                    None => parameters(0, i),
                    Some(i) => parameters(1, i),
                });
            } else {
                pow_all(y_ps, p_len, &|i| parameters(0, i));
                pow_all(y_qs, q_len, &|i| parameters(1, i));
            }
            let (y_ps, y_qs) = halves.split_at_mut(count * p_len);
            for i in 0..count {
                self.join(nth(xs, i, n), nth(y_ps, i, p_len), nth(y_qs, i, q_len), room);
            }
        });
    }

    /// Sets `y`, in which p·q fits, by the formula above. y_q is below q, but y_p need only have p's length,
    /// and is spoiled. `room` is scratch, as long as both moduli together.
    pub(crate) fn join(self, y: &mut [Word], y_p: &mut [Word], y_q: &[Word], room: &mut [Word]) {
        let [p, q] = self.moduli;
        let t = &mut room[..p.m.len()];
        // Each product with q⁻¹ also reduces.
        p.shorten(t, y_q);
        p.mul(t, self.q_inv);
        p.mul(y_p, self.q_inv);
        slice::sub_mod(y_p, t, p.m);
        slice::assign(room, y_q);
        slice::add_rows(room, q.m, y_p);
        slice::assign(y, &room[..room.len().min(y.len())]);
    }
}
