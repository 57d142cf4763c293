//! The private operation, by the Chinese remainder theorem:
//!
//! ```text
//! y_p = x^dp mod p,   y_q = x^dq mod q,   y = y_q + q·((y_p − y_q)/q mod p)
//! ```
//!
//! A fault in one half would give away a prime as gcd(y^e − x, n), so y is checked first.

use super::private::{Crt, PrivateKey};
use crate::modular::{Exponent, GROUP, Montgomery};
use crate::slice::{self, scratch};
use crate::word::{self, Bit, WORD_BITS, Word};
use crate::{Error, FZ};
use zeroize::Zeroize;

impl<const N: usize> PrivateKey<N> {
    /// x^d mod n. The verdict is public, besides what the key makes public.
    ///
    /// # Errors
    /// [`Error::InputTooLarge`] unless x < n. [`Error::Fault`] if the public operation does not
    /// undo the result, which is then withheld.
    pub fn apply(&self, x: &FZ<N>) -> Result<FZ<N>, Error> {
        let mut y = [FZ::ZERO];
        self.apply_batch(core::slice::from_ref(x), &mut y)?;
        Ok(y[0])
    }

    /// Sets each of `outputs` to [`apply`](Self::apply) of its input, several at once where the
    /// CPU has vectors. The number of inputs and the verdict are public.
    ///
    /// # Errors
    /// [`Error::LengthMismatch`] or [`Error::InputTooLarge`], which leave `outputs` unchanged;
    /// or [`Error::Fault`], which leaves them all 0.
    ///
    /// ```
    /// # use ffa::{FZ1024, rsa::PrivateKey};
    /// # let [p, q] = [521, 127].map(|bits| (FZ1024::ONE << bits) - FZ1024::ONE);
    /// # let key = PrivateKey::from_primes(&p, &q, &FZ1024::from(65_537))?;
    /// let (inputs, mut outputs) = ([2, 3, 4].map(FZ1024::from), [FZ1024::ZERO; 3]);
    /// key.apply_batch(&inputs, &mut outputs)?;
    /// assert_eq!(outputs[1], key.apply(&inputs[1])?);
    /// # Ok::<(), ffa::Error>(())
    /// ```
    pub fn apply_batch(&self, inputs: &[FZ<N>], outputs: &mut [FZ<N>]) -> Result<(), Error> {
        Error::check_lengths(inputs.len(), outputs.len())?;
        inputs.iter().try_for_each(|x| self.public.check_input(x))?;
        let (modulus, n) = (self.public.n.montgomery(), self.public.n.len());
        let sound = inputs.chunks(GROUP).zip(outputs.chunks_mut(GROUP)).all(|(xs, outputs)| {
            scratch::with([xs.len() * n; 2], |[ys, undone]| {
                ys.chunks_mut(n).zip(xs).for_each(|(y, x)| y.copy_from_slice(&x.0[..n]));
                match &self.crt {
                    Some(crt) => crt.raise(ys, n),
                    None => modulus.pow_each(ys, Exponent::secret(&self.d.0, self.public.bits())),
                }
                undone.copy_from_slice(ys);
                modulus.pow_each(undone, Exponent::public(&self.public.exponent().0));
                let checks = xs.iter().zip(ys.chunks(n).zip(undone.chunks(n)));
                let sound = word::reveal(checks.fold(Bit::ONE, |sound, (x, (y, undone))| {
                    sound & slice::equal(undone, &x.0[..n]) & slice::less(y, modulus.m)
                }));
                if sound {
                    outputs
                        .iter_mut()
                        .zip(ys.chunks(n))
                        .for_each(|(output, y)| slice::assign(&mut output.0, y));
                }
                sound
            })
        });
        if !sound {
            outputs.iter_mut().for_each(Zeroize::zeroize);
            return Err(Error::Fault);
        }
        Ok(())
    }
}

impl<const N: usize> Crt<N> {
    /// Raises to the power d each number of `n` words in `xs`.
    fn raise(&self, xs: &mut [Word], n: usize) {
        let moduli @ [p, q] = [self.primes[0].montgomery(), self.primes[1].montgomery()];
        let (p_len, q_len, count) = (p.m.len(), q.m.len(), xs.len() / n);
        let exponents @ [dp, dq] =
            [0, 1].map(|i| Exponent::secret(&self.exponents[i].0, moduli[i].m.len() * WORD_BITS));
        scratch::with(
            [count * p_len, count * q_len, p_len, p_len + q_len],
            |[y_ps, y_qs, t, y]| {
                for (x, (y_p, y_q)) in
                    xs.chunks(n).zip(y_ps.chunks_mut(p_len).zip(y_qs.chunks_mut(q_len)))
                {
                    p.fold(y_p, x);
                    q.fold(y_q, x);
                }
                let (p_done, q_done) = (p.pow_lanes(y_ps, dp), q.pow_lanes(y_qs, dq));
                let halves = y_ps.chunks_mut(p_len).zip(y_qs.chunks_mut(q_len));
                for (i, (x, (y_p, y_q))) in xs.chunks_mut(n).zip(halves).enumerate() {
                    match (i < p_done, i < q_done) {
                        (false, false) => Montgomery::pow_pair(moduli, [y_p, y_q], exponents),
                        (false, true) => p.pow(y_p, dp),
                        (true, false) => q.pow(y_q, dq),
                        (true, true) => {}
                    }
                    // Entering Montgomery form reduces y_q, and the product with q⁻¹ leaves it again.
                    p.fold(t, y_q);
                    p.enter(t);
                    p.enter(y_p);
                    slice::sub_mod(y_p, t, p.m);
                    p.mul(y_p, &self.q_inv.0[..p_len]);
                    slice::assign(y, y_q);
                    for (at, &h) in y_p.iter().enumerate() {
                        y[at + q_len] = slice::add_mul_word(&mut y[at..][..q_len], q.m, h);
                    }
                    x.copy_from_slice(&y[..n]);
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::FZ1024;

    #[test]
    fn a_fault_in_either_half_gives_an_error_and_no_value() {
        let [p, q] = [521, 127].map(|bits| (FZ1024::ONE << bits) - FZ1024::ONE);
        let sound = PrivateKey::from_primes(&p, &q, &FZ1024::from(65_537)).unwrap();
        for part in 0..3 {
            let mut key = sound.clone();
            let crt = key.crt.as_mut().unwrap();
            crt.exponents.get_mut(part).unwrap_or(&mut crt.q_inv).0[0] ^= 4;
            assert_eq!(key.apply(&FZ::from(5)), Err(Error::Fault));

            // The first group is sound, since 1 is its own power; it is withdrawn all the same.
            let (mut inputs, mut outputs) = ([FZ::ONE; GROUP + 1], [FZ::MAX; GROUP + 1]);
            inputs[GROUP] = FZ::from(5);
            assert_eq!(key.apply_batch(&inputs, &mut outputs), Err(Error::Fault));
            assert_eq!(outputs, [FZ::ZERO; GROUP + 1]);
        }
    }
}
