//! The numbers that a file gives for a key, and the checks that turn them into one.

use crate::Error;
use crate::error::KeyError;
use crate::modular::Exponent;
use crate::rsa::key::{KeyParts, Policy, Public, Source, require};
use crate::rsa::{PrivateKey, PublicKey, Restriction};
use crate::slice::{self, div, scratch};
use crate::word::{self, WORD_BITS, Word};
use alloc::vec::Vec;
use zeroize::Zeroizing;

/// How many numbers a private key with two primes has.
pub(super) const PRIVATE_NUMBERS: usize = 8;

/// A key's numbers, in PKCS#1's order: n and e; for a private key d, p, q, dp, dq and q⁻¹, where
/// 0 means missing; and then each further prime, with its exponent and its coefficient.
pub(super) struct Numbers {
    all: Zeroizing<Vec<Vec<Word>>>,
    /// Whether the DER is only two integers, with no algorithm's identifier.
    pub(super) is_unlabelled_pair: bool,
    pub(super) restriction: Option<Restriction>,
}

impl Numbers {
    /// From big-endian bytes, whose lengths are public.
    pub(super) fn new<'a>(numbers: impl IntoIterator<Item = &'a [u8]>) -> Self {
        let words = |bytes: &[u8]| {
            let mut words = alloc::vec![0; bytes.len().div_ceil(8).max(1)];
            slice::from_be_bytes(&mut words, bytes);
            words
        };
        let mut all: Zeroizing<Vec<Vec<Word>>> =
            Zeroizing::new(numbers.into_iter().map(words).collect());
        for x in &mut all[..2] {
            x.truncate(x.iter().rposition(|&word| word != 0).unwrap_or(0) + 1);
        }
        Self { all, is_unlabelled_pair: false, restriction: None }
    }

    pub(super) fn is_private(&self) -> bool {
        self.all.len() > 2
    }

    /// n and e, which are public, without leading zeros.
    pub(super) fn public_half(&self) -> [&[Word]; 2] {
        [&self.all[0], &self.all[1]]
    }

    /// The `K` numbers from place `first` on, unless any is missing.
    fn given<const K: usize>(&self, first: usize) -> Option<[&[Word]; K]> {
        let numbers: [&[Word]; K] = core::array::from_fn(|i| &self.all[first + i][..]);
        numbers.iter().all(|x| !word::reveal(slice::is_zero(x))).then_some(numbers)
    }

    /// For each prime, the places of the prime, its exponent and its coefficient.
    fn places(&self) -> impl Iterator<Item = [usize; 3]> {
        let further = (PRIVATE_NUMBERS..self.all.len()).step_by(3).map(|i| [i, i + 1, i + 2]);
        [[3, 5, 7], [4, 6, 7]].into_iter().chain(further)
    }

    /// These must be a private key's numbers.
    pub(super) fn to_private_key<const N: usize>(
        &self,
        policy: Policy,
    ) -> Result<PrivateKey<N>, Error> {
        let (all, primes, crt) = (&self.all, self.given(3), self.given(5));
        let parts = KeyParts { n: &all[0], e: &all[1], d: &all[2], primes, crt };
        let every_prime: Vec<[&[Word]; 3]> =
            self.places().map(|places| places.map(|i| &all[i][..])).collect();
        let source: Source<'_> = match all.len() {
            PRIVATE_NUMBERS => Source::File(parts),
            _ => Source::ManyPrimes(parts, &every_prime),
        };
        PrivateKey::from_source(source, policy.restricted(self.restriction))
    }

    pub(super) fn to_public_key<const N: usize>(
        &self,
        policy: Policy,
    ) -> Result<PublicKey<N>, Error> {
        let (n, e, mut key) = (&self.all[0], &self.all[1], PublicKey::BLANK);
        key.policy = policy.restricted(self.restriction);
        key.check_limits(n, e)?;
        // Diffie–Hellman's (p, g) has the same shape, in groups of up to 8192 bits. Telling them
        // apart costs a whole power, so that is not done if e is 65537. DER's sign byte takes a 129th word.
        let may_be_group = self.is_unlabelled_pair && e[..] != [65_537] && n.len() <= 129;
        if may_be_group && key.set(n, &[3]).is_ok() && passes_for_prime(key.view()) {
            return Err(KeyError::PrimeModulus.into());
        }
        key.set(n, e)?;
        // With a damaged n or e, the public half would encrypt what nobody can decrypt.
        if self.is_private() {
            match self.given::<2>(3) {
                Some(_) => self.check_product(key.view().n.m).and_then(|()| self.check_e())?,
                None => self.check_d(key.view())?,
            }
        }
        Ok(key)
    }

    /// Checks that `n` is the product of all the primes.
    fn check_product(&self, n: &[Word]) -> Result<(), KeyError> {
        scratch::with([n.len(), n.len(), 2 * n.len()], |[product, prime, wide]| {
            let mut fits = slice::assign_low(product, &[1]);
            for [place, ..] in self.places() {
                fits = fits & slice::assign_low(prime, &self.all[place]);
                slice::mul_rows(wide, product, prime);
                fits = fits & slice::assign_low(product, wide);
            }
            require(fits & slice::equal(product, n), "n is not the product of the primes")
        })
    }

    /// Checks that e·d ≡ 1 modulo each prime less 1. The primes are known to divide n.
    fn check_e(&self) -> Result<(), KeyError> {
        let [n, e] = self.public_half();
        let lens: [usize; 4] = [n.len(), n.len() + e.len(), n.len(), n.len()];
        scratch::with(lens, |[d, product, order, remainder]| {
            require(slice::assign_low(d, &self.all[2]), "d is not below n")?;
            slice::mul_rows(product, d, e);
            self.places().try_for_each(|[place, ..]| {
                let len: usize = self.all[place].len().min(n.len());
                let (order, remainder) = (&mut order[..len], &mut remainder[..len]);
                order.copy_from_slice(&self.all[place][..len]);
                require(!slice::is_one(order), "a prime is 1")?;
                order[0] ^= 1;
                div::div_rem(&mut [], remainder, product, order);
                require(slice::is_one(remainder), "d does not undo e")
            })
        })
    }

    /// Checks that (2ᵉ)ᵈ ≡ 2 (mod n), for a file that gives no primes.
    fn check_d(&self, key: Public<'_>) -> Result<(), KeyError> {
        scratch::with([key.n.m.len(); 2], |[x, d]| {
            require(slice::assign_low(d, &self.all[2]), "d is not below n")?;
            x[0] = 2;
            key.n.pow(x, Exponent::public(key.e));
            key.n.pow(x, Exponent::secret(d, d.len() * WORD_BITS));
            x[0] ^= 2;
            require(slice::is_zero(x), "d does not undo e")
        })
    }
}

/// Whether 3ⁿ ≡ 3 (mod n).
fn passes_for_prime(Public { n, .. }: Public<'_>) -> bool {
    scratch::with([n.m.len()], |[x]| {
        x[0] = 3;
        n.pow(x, Exponent::public(n.m));
        x[0] ^= 3;
        word::reveal(slice::is_zero(x))
    })
}
