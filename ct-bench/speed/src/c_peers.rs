//! OpenSSL, AWS-LC and GMP. Their objects live until the process ends.

use crate::race::Entrant;
use std::ffi::{CStr, c_char, c_int, c_long, c_ulong};

/// OpenSSL's calls, with those that `openssl-sys` lacks.
mod openssl_calls {
    pub use openssl_sys::*;
    use std::ffi::c_int;

    unsafe extern "C" {
        pub fn BN_MONT_CTX_new() -> *mut BN_MONT_CTX;
        pub fn BN_MONT_CTX_set(mont: *mut BN_MONT_CTX, m: *const BIGNUM, ctx: *mut BN_CTX)
        -> c_int;
        pub fn BN_mod_exp_mont_consttime(
            r: *mut BIGNUM,
            a: *const BIGNUM,
            p: *const BIGNUM,
            m: *const BIGNUM,
            ctx: *mut BN_CTX,
            mont: *mut BN_MONT_CTX,
        ) -> c_int;
        pub fn BN_mod_exp_mont(
            r: *mut BIGNUM,
            a: *const BIGNUM,
            p: *const BIGNUM,
            m: *const BIGNUM,
            ctx: *mut BN_CTX,
            mont: *mut BN_MONT_CTX,
        ) -> c_int;
        pub fn RSA_blinding_off(rsa: *mut RSA);
    }
}

/// The two libraries share an interface, but not their types.
macro_rules! openssl_like {
    ($module:ident, $name:literal, $calls:path, $blinding_off:ident) => {
        pub mod $module {
            use super::Entrant;
            use std::ptr::null_mut;
            use $calls as c;

            pub fn mod_exp(operands: [&[u8]; 3], secret: bool) -> Entrant<'static> {
                let raise = if secret { c::BN_mod_exp_mont_consttime } else { c::BN_mod_exp_mont };
                let len = operands[2].len();
                // SAFETY: every object comes from the library and is never freed, and each
                // buffer has the length passed with it.
                unsafe {
                    let [x, e, m] = operands
                        .map(|bytes| c::BN_bin2bn(bytes.as_ptr(), bytes.len() as _, null_mut()));
                    let (power, ctx, mont) = (c::BN_new(), c::BN_CTX_new(), c::BN_MONT_CTX_new());
                    assert_eq!(c::BN_MONT_CTX_set(mont, m, ctx), 1);
                    let job = move || assert_eq!(raise(power, x, e, m, ctx, mont), 1);
                    Entrant::new($name, job, move |()| {
                        let mut bytes = vec![0; len];
                        c::BN_bn2binpad(power, bytes.as_mut_ptr(), len as _);
                        bytes
                    })
                }
            }

            /// The raw operation on `block`, with a PKCS#1 key and no blinding.
            pub fn rsa(key: &[u8], private: bool, block: &[u8]) -> Entrant<'static> {
                raw_rsa(key, private, false, block)
            }

            /// The raw private operation, with the library's own blinding.
            #[allow(dead_code)] // AWS-LC signs through `aws-lc-rs`.
            pub fn blinded_rsa(key: &[u8], block: &[u8]) -> Entrant<'static> {
                raw_rsa(key, true, true, block)
            }

            fn raw_rsa(key: &[u8], private: bool, blinds: bool, block: &[u8]) -> Entrant<'static> {
                let block = block.to_vec();
                // SAFETY: as above; the output is as long as the block, which is the key's size.
                unsafe {
                    let key = c::d2i_RSAPrivateKey(null_mut(), &mut key.as_ptr(), key.len() as _);
                    assert!(!key.is_null());
                    if !blinds {
                        c::$blinding_off(key);
                    }
                    let operation =
                        if private { c::RSA_private_encrypt } else { c::RSA_public_decrypt };
                    let job = move || {
                        let mut out = vec![0; block.len()];
                        assert!(
                            operation(
                                block.len() as _,
                                block.as_ptr(),
                                out.as_mut_ptr(),
                                key,
                                c::RSA_NO_PADDING
                            ) > 0
                        );
                        out
                    };
                    Entrant::new($name, job, |out| out)
                }
            }

            pub fn rsa_keygen(bits: i32) -> Entrant<'static> {
                // SAFETY: each key is made by the library, and freed once.
                unsafe {
                    let e = c::BN_bin2bn([1, 0, 1].as_ptr(), 3, null_mut());
                    Entrant::unchecked($name, move || {
                        let key = c::RSA_new();
                        assert_eq!(c::RSA_generate_key_ex(key, bits, e, null_mut()), 1);
                        c::RSA_free(key);
                    })
                }
            }
        }
    };
}

openssl_like!(openssl, "OpenSSL", super::openssl_calls, RSA_blinding_off);
openssl_like!(aws_lc, "AWS-LC", aws_lc_sys, RSA_blinding_off_temp_for_accp_compatibility);

/// GMP's integer: its room and its length in words, and where they lie.
#[repr(C)]
struct Mpz(c_int, c_int, *mut u64);

#[link(name = "gmp")]
unsafe extern "C" {
    safe static __gmp_version: &'static c_char;
    safe fn __gmpn_sec_powm_itch(bn: c_long, enb: c_ulong, n: c_long) -> c_long;
    safe fn __gmpn_sec_mul_itch(an: c_long, bn: c_long) -> c_long;
    safe fn __gmpn_sec_sqr_itch(an: c_long) -> c_long;
    fn __gmpn_sec_powm(
        r: *mut u64,
        b: *const u64,
        bn: c_long,
        e: *const u64,
        enb: c_ulong,
        m: *const u64,
        n: c_long,
        t: *mut u64,
    );
    fn __gmpn_sec_mul(
        r: *mut u64,
        a: *const u64,
        an: c_long,
        b: *const u64,
        bn: c_long,
        t: *mut u64,
    );
    fn __gmpz_powm(r: *mut Mpz, b: *const Mpz, e: *const Mpz, m: *const Mpz);
    fn __gmpn_sec_sqr(r: *mut u64, a: *const u64, an: c_long, t: *mut u64);
}

/// An entrant that fills `len` words at its first pointer, with `itch` words of scratch at its
/// second.
fn gmp<'a>(len: usize, itch: c_long, job: impl Fn(*mut u64, *mut u64) + 'a) -> Entrant<'a> {
    let (result, scratch) =
        (vec![0; len].leak().as_mut_ptr(), vec![0; itch as usize + 1].leak().as_mut_ptr());
    // SAFETY: the result is `len` words long, and never freed.
    Entrant::new(
        "GMP",
        move || job(result, scratch),
        move |()| crate::bytes(unsafe { std::slice::from_raw_parts(result, len) }),
    )
}

pub fn gmp_mod_exp<'a>([x, e, m]: [&'a [u64]; 3]) -> Entrant<'a> {
    assert!(x.len() == m.len() && e.len() == m.len());
    let (n, bits) = (m.len() as c_long, 64 * m.len() as c_ulong);
    // SAFETY: every operand has n words, and the scratch is what GMP asked for.
    gmp(m.len(), __gmpn_sec_powm_itch(n, bits, n), move |r, t| unsafe {
        __gmpn_sec_powm(r, x.as_ptr(), n, e.as_ptr(), bits, m.as_ptr(), n, t)
    })
}

pub fn gmp_mod_exp_vartime(operands: [&[u64]; 3]) -> Entrant<'_> {
    let [x, e, m] =
        operands.map(|x| Mpz(x.len() as c_int, x.len() as c_int, x.as_ptr().cast_mut()));
    // SAFETY: the operands are only read, and the result has room, so GMP does not move it.
    gmp(operands[2].len(), 0, move |r, _| unsafe { __gmpz_powm(&mut Mpz(m.0, 0, r), &x, &e, &m) })
}

pub fn gmp_mul<'a, const N: usize>(x: &'a [u64; N], y: &'a [u64; N]) -> Entrant<'a> {
    let n = N as c_long;
    // SAFETY: the result has 2n words, and the scratch is what GMP asked for.
    gmp(2 * N, __gmpn_sec_mul_itch(n, n), move |r, t| unsafe {
        __gmpn_sec_mul(r, x.as_ptr(), n, y.as_ptr(), n, t)
    })
}

pub fn gmp_square(x: &[u64]) -> Entrant<'_> {
    let n = x.len() as c_long;
    // SAFETY: the result has 2n words, and the scratch is what GMP asked for.
    gmp(2 * x.len(), __gmpn_sec_sqr_itch(n), move |r, t| unsafe {
        __gmpn_sec_sqr(r, x.as_ptr(), n, t)
    })
}

pub fn versions() -> String {
    const VERSION: c_int = 0;
    // SAFETY: each library returns a static C string.
    let [openssl, aws_lc, gmp] = unsafe {
        [openssl_sys::OpenSSL_version(VERSION), aws_lc_sys::OpenSSL_version(VERSION), __gmp_version]
            .map(|text| CStr::from_ptr(text).to_string_lossy())
    };
    format!("{openssl}, {aws_lc}, GMP {gmp}")
}
