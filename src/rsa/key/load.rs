//! The relations among a private key's parts: checking those that are given, and deriving the rest.

use super::{CrtParts, Private, require};
use crate::Error;
use crate::error::KeyError;
use crate::modular::{Exponent, Montgomery};
use crate::slice::{self, div, scratch};
use crate::theory;
use crate::word::{self, Bit, WORD_BITS, Word};

pub(super) const NOT_PRIME: &str = "p or q is not prime";
pub(super) const WRONG_D: &str = "d does not undo e";

/// A key's numbers: as words, of any length but 0; or as big-endian bytes, of any length.
#[derive(Clone, Copy)]
pub(in crate::rsa) struct KeyParts<'a, T = Word> {
    pub(in crate::rsa) n: &'a [T],
    pub(in crate::rsa) e: &'a [T],
    pub(in crate::rsa) d: &'a [T],
    pub(in crate::rsa) primes: Option<[&'a [T]; 2]>,
    /// dp, dq and q⁻¹.
    pub(in crate::rsa) crt: Option<[&'a [T]; 3]>,
}

impl KeyParts<'_, u8> {
    /// Runs `work` on the same numbers as words. The caller has checked n's length.
    pub(super) fn as_words(
        self,
        work: &mut dyn FnMut(KeyParts<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let ([p, q], [dp, dq, q_inv]) =
            (self.primes.unwrap_or_default(), self.crt.unwrap_or_default());
        let given: [&[u8]; 8] = [self.n, self.e, self.d, p, q, dp, dq, q_inv];
        let most: usize = public_bit_len(self.n).div_ceil(WORD_BITS);
        scratch::with(given.map(|x: &[u8]| x.len().div_ceil(8).clamp(1, most)), |mut words| {
            for (x, bytes) in words.iter_mut().zip(given) {
                require(slice::from_be_bytes(x, bytes), "a part is longer than n")?;
            }
            let [n, e, d, p, q, dp, dq, q_inv]: [&[Word]; 8] = words.map(|x: &mut [Word]| &*x);
            let (primes, crt) =
                (self.primes.and(Some([p, q])), self.crt.and(Some([dp, dq, q_inv])));
            work(KeyParts { n, e, d, primes, crt })
        })
    }
}

/// The length in bits of a public number in big-endian bytes.
pub(super) fn public_bit_len(bytes: &[u8]) -> usize {
    let Some(top) = bytes.iter().position(|&byte| byte != 0) else { return 0 };
    (bytes.len() - top).saturating_mul(8) - bytes[top].leading_zeros() as usize
}

/// What a constructor was given.
#[derive(Clone, Copy)]
pub(in crate::rsa) enum Source<'a> {
    Words(KeyParts<'a>),
    Bytes(KeyParts<'a, u8>),
    Primes {
        p: &'a [Word],
        q: &'a [Word],
        e: &'a [Word],
    },
    /// A key file with two primes, or none.
    #[cfg(feature = "pem")]
    File(KeyParts<'a>),
    /// A key file with more. Each prime comes with its exponent and its coefficient.
    #[cfg(feature = "pem")]
    ManyPrimes(KeyParts<'a>, &'a [[&'a [Word]; 3]]),
}

/// A prime at its own length in words, which becomes public.
#[inline(never)]
pub(super) fn trimmed(prime: &[Word]) -> &[Word] {
    &prime[..word::reveal_size(slice::bit_len(prime).wrapping_add(63) >> 6).max(1)]
}

#[inline(never)]
pub(super) fn check_odd(prime: &[Word]) -> Result<(), KeyError> {
    require(Bit::low(prime[0]) & !slice::is_one(prime), "a prime is even, or 1")
}

/// Whether x = y, at any two lengths.
#[inline(never)]
fn same(x: &[Word], y: &[Word]) -> Bit {
    let n = x.len().min(y.len());
    slice::equal(&x[..n], &y[..n]) & slice::is_zero(&x[n..]) & slice::is_zero(&y[n..])
}

/// Whether x·y ≡ 1 (mod m), for m > 1.
pub(super) fn are_inverses(x: &[Word], y: &[Word], m: &[Word]) -> Bit {
    scratch::with([x.len() + y.len(), m.len()], |[product, remainder]| {
        slice::mul_rows(product, x, y);
        div::div_rem(&mut [], remainder, product, m);
        slice::is_one(remainder)
    })
}

/// Sets `exponent` to d mod (prime − 1), and checks it, and what was `given` for it.
#[inline(never)]
fn share_of_d(
    exponent: &mut [Word],
    key: Private<'_>,
    prime: &[Word],
    given: Option<&[Word]>,
) -> Result<(), KeyError> {
    check_odd(prime)?;
    scratch::with([prime.len()], |[order]| {
        order.copy_from_slice(prime);
        order[0] ^= 1;
        div::div_rem(&mut [], exponent, key.d, order);
        require(
            are_inverses(trimmed(key.public.e), exponent, order),
            "d is not the inverse of e modulo a prime less 1",
        )
    })?;
    require(
        given.map_or(Bit::ONE, |given| same(given, exponent)),
        "a CRT exponent is not d modulo its prime less 1",
    )
}

/// d = e⁻¹ mod lcm(p − 1, q − 1), where `d` and `e` have the length of n.
pub(super) fn private_exponent(
    d: &mut [Word],
    e: &[Word],
    [p, q]: [&[Word]; 2],
) -> Result<(), KeyError> {
    let len = p.len().max(q.len());
    scratch::with([len, len, len, len, len, 2 * len], |[a, b, gcd, quotient, remainder, lcm]| {
        slice::assign(a, p);
        slice::assign(b, q);
        (a[0], b[0]) = (p[0] ^ 1, q[0] ^ 1);
        theory::gcd(gcd, a, b);
        div::div_rem(quotient, remainder, a, gcd);
        slice::mul_rows(lcm, quotient, b);
        require(theory::mod_inverse(d, e, &lcm[..e.len()]), "e shares a factor with a prime less 1")
    })
}

/// Checks two primes, and any `given` dp, dq and q⁻¹, against `key`, but not that they are prime.
/// Writes their [`CrtParts`] to `store`, and returns their announced lengths.
pub(super) fn store_primes(
    mut store: &mut [Word],
    key: Private<'_>,
    primes: [&[Word]; 2],
    given: Option<[&[Word]; 3]>,
) -> Result<[usize; 2], KeyError> {
    let primes @ [p, q] = [trimmed(primes[0]), trimmed(primes[1])];
    let is_product = p.len() + q.len() <= key.d.len() + 1
        && scratch::with([p.len() + q.len()], |[product]| {
            slice::mul_rows(product, p, q);
            word::reveal(same(product, key.public.n.m))
        });
    require(Bit::low(is_product.into()), "n is not the product of the primes")?;
    require(!same(p, q), "the primes are equal")?;

    // Primes of one announced length can share a kernel, which is worth a word of padding.
    let lens =
        if p.len().abs_diff(q.len()) == 1 { [p.len().max(q.len()); 2] } else { [p.len(), q.len()] };
    let mut parts: [&mut [Word]; 7] = Default::default();
    for (i, &len) in CrtParts::layout(lens).iter().enumerate() {
        (parts[i], store) = store.split_at_mut(len);
    }
    let [p, q, p_constants, q_constants, dp, dq, q_inv] = parts;
    slice::assign(p, primes[0]);
    slice::assign(q, primes[1]);
    share_of_d(dp, key, p, given.map(|given| given[0]))?;
    share_of_d(dq, key, q, given.map(|given| given[1]))?;
    Montgomery::prepare(q, q_constants);
    let p = Montgomery::prepare(p, p_constants);
    let is_inverse = scratch::with([p.m.len()], |[t]| {
        p.shorten(t, q);
        let in_range = match given {
            Some([.., given]) => slice::assign_low(q_inv, given) & slice::less(q_inv, p.m),
            None => theory::mod_inverse(q_inv, t, p.m),
        };
        p.enter(q_inv);
        p.mul(t, q_inv);
        in_range & slice::is_one(t)
    });
    require(is_inverse, "the CRT coefficient is not the inverse of q modulo p")?;
    Ok(lens)
}

/// Checks a key of more than two primes. Each comes with its exponent and its coefficient. That of the
/// first is q⁻¹ mod p. PKCS#1 gives the second prime no coefficient, so that place is not read.
#[cfg(feature = "pem")]
pub(super) fn check_many_primes(key: Private<'_>, primes: &[[&[Word]; 3]]) -> Result<(), KeyError> {
    const NOT_N: &str = "n is not the product of the primes";
    let len = key.d.len();
    for x in primes.as_flattened() {
        require(slice::fits(x, len * WORD_BITS), "a part is longer than n")?;
    }
    scratch::with([len, len, len, 2 * len], |[product, prime, exponent, wide]| {
        product[0] = 1;
        for (i, &[given_prime, given_exponent, coefficient]) in primes.iter().enumerate() {
            slice::assign_low(prime, given_prime);
            share_of_d(exponent, key, prime, Some(given_exponent))?;
            if i != 1 {
                let inverted = if i == 0 { primes[1][0] } else { &*product };
                let [x, y] = [inverted, coefficient].map(|x: &[Word]| &x[..x.len().min(len)]);
                require(are_inverses(x, y, prime), "a prime's CRT coefficient is wrong")?;
            }
            slice::mul_rows(wide, product, prime);
            require(slice::assign_low(product, wide), NOT_N)?;
        }
        require(slice::equal(product, key.public.n.m), NOT_N)
    })?;
    key.try_out(WRONG_D)
}

impl Private<'_> {
    /// Runs one operation. `otherwise` says what is wrong if it fails.
    #[inline(never)]
    pub(super) fn try_out(self, otherwise: &'static str) -> Result<(), KeyError> {
        scratch::with([self.d.len()], |[x]| {
            x[0] = trial_number(0);
            self.pow_d(x).map_err(|_| KeyError::Inconsistent(otherwise))
        })
    }
}

impl CrtParts<'_> {
    /// Whether both primes pass Fermat's test to one base.
    pub(super) fn pass_for_primes(self) -> Bit {
        self.primes.iter().fold(Bit::ONE, |both, p| {
            scratch::with([p.m.len(); 2], |[base, power]| {
                base[0] = trial_number(0);
                power[0] = base[0];
                p.pow(power, Exponent::secret(p.m, p.m.len() * WORD_BITS));
                p.enter(base);
                p.enter(power);
                both & slice::equal(base, power)
            })
        })
    }
}

/// Fixed numbers with no relation to each other or to any key.
pub(super) fn trial_number(index: usize) -> Word {
    (index as Word + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(17) | 1
}
