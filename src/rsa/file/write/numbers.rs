//! A private key's numbers as bytes, for any form to write.

use crate::error::KeyError;
use crate::rsa::file::numbers::PRIVATE_NUMBERS;
use crate::rsa::file::text::SecretBytes;
use crate::rsa::key::{CrtParts, Private, Sign, to_bytes};
use crate::slice::scratch;
use crate::word::Word;

/// n, e, d, p, q, dp, dq and q⁻¹. The length of each becomes public.
pub(super) fn of_private_key(
    key: Private<'_>,
    sign: Sign,
) -> Result<[SecretBytes; PRIVATE_NUMBERS], KeyError> {
    let CrtParts { primes: [p, q], exponents: [dp, dq], q_inv: form } =
        key.crt.ok_or(KeyError::NotTwoPrimes)?;
    scratch::with([form.len()], |[q_inv]| {
        q_inv.copy_from_slice(form);
        p.leave(q_inv);
        let all: [&[Word]; PRIVATE_NUMBERS] =
            [key.public.n.m, key.public.e, key.d, p.m, q.m, dp, dq, q_inv];
        Ok(all.map(|x: &[Word]| SecretBytes::new(to_bytes(x, sign))))
    })
}
