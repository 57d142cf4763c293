//! Intel's Cryptography Primitives, which race on the `ifma` back end if they were linked. Their
//! objects live until the process ends.

use crate::bytes;
use crate::race::Entrant;
use ffa::rsa::PrivateKey;
use ffa::{Backend, FZ};
use std::ffi::{CStr, c_char, c_int};

type Object = *mut u8;
type Eight<T> = *const [*mut T; 8];

// Every call returns 0 for success, but for the sizes and the methods.
unsafe extern "C" {
    fn ippcpInit() -> c_int;
    /// Four numbers, four bytes, and then the name, the version and the date.
    fn ippcpGetLibVersion() -> *const Version;
    fn ippsBigNumGetSize(len: c_int, size: &mut c_int) -> c_int;
    fn ippsBigNumInit(len: c_int, x: Object) -> c_int;
    fn ippsSet_BN(sign: c_int, len: c_int, data: *const u64, x: Object) -> c_int;
    fn ippsGet_BN(sign: &mut c_int, len: &mut c_int, data: *mut u64, x: Object) -> c_int;
    fn ippsRSA_GetSizePublicKey(a: c_int, b: c_int, size: &mut c_int) -> c_int;
    fn ippsRSA_GetSizePrivateKeyType1(a: c_int, b: c_int, size: &mut c_int) -> c_int;
    fn ippsRSA_GetSizePrivateKeyType2(a: c_int, b: c_int, size: &mut c_int) -> c_int;
    fn ippsRSA_InitPublicKey(a: c_int, b: c_int, key: Object, size: c_int) -> c_int;
    fn ippsRSA_InitPrivateKeyType1(a: c_int, b: c_int, key: Object, size: c_int) -> c_int;
    fn ippsRSA_InitPrivateKeyType2(a: c_int, b: c_int, key: Object, size: c_int) -> c_int;
    fn ippsRSA_SetPublicKey(n: Object, e: Object, key: Object) -> c_int;
    fn ippsRSA_SetPrivateKeyType1(n: Object, d: Object, key: Object) -> c_int;
    fn ippsRSA_SetPrivateKeyType2(
        p: Object,
        q: Object,
        dp: Object,
        dq: Object,
        q_inv: Object,
        key: Object,
    ) -> c_int;
    fn ippsRSA_GetBufferSizePublicKey(size: &mut c_int, key: Object) -> c_int;
    fn ippsRSA_GetBufferSizePrivateKey(size: &mut c_int, key: Object) -> c_int;
    fn ippsRSA_Encrypt(x: Object, y: Object, key: Object, buffer: Object) -> c_int;
    fn ippsRSA_Decrypt(x: Object, y: Object, key: Object, buffer: Object) -> c_int;

    fn mbx_exp_BufferSize(bits: c_int) -> c_int;
    fn mbx_exp_mb8(
        y: Eight<u64>,
        x: Eight<u64>,
        e: Eight<u64>,
        e_bits: c_int,
        m: Eight<u64>,
        bits: c_int,
        buffer: Object,
        size: c_int,
    ) -> c_int;
    fn mbx_RSA_pub65537_Method(bits: c_int) -> Object;
    fn mbx_RSA_private_crt_Method(bits: c_int) -> Object;
    fn mbx_RSA_Method_BufSize(method: Object) -> c_int;
    fn mbx_rsa_public_mb8(
        x: Eight<u8>,
        y: Eight<u8>,
        n: Eight<u64>,
        bits: c_int,
        method: Object,
        buffer: Object,
    ) -> c_int;
    fn mbx_rsa_private_crt_mb8(
        x: Eight<u8>,
        y: Eight<u8>,
        p: Eight<u64>,
        q: Eight<u64>,
        dp: Eight<u64>,
        dq: Eight<u64>,
        q_inv: Eight<u64>,
        bits: c_int,
        method: Object,
        buffer: Object,
    ) -> c_int;
}

#[repr(C)]
struct Version([c_int; 4], [c_char; 4], [*const c_char; 3]);

/// Runs `calls` if the libraries are linked and take part. Otherwise the compiler drops the calls.
macro_rules! if_racing {
    ($calls:expr) => {
        if cfg!(intel) && ffa::backend() == Backend::Ifma {
            // SAFETY: each object has the size that the library asked for and is never freed, and
            // each operand has the length passed with it.
            Some(unsafe {
                // On a CPU that is not Intel's it warns, with a positive status.
                assert!(ippcpInit() >= 0);
                $calls
            })
        } else {
            None
        }
    };
}

pub fn version() -> String {
    let version = if_racing!(CStr::from_ptr((*ippcpGetLibVersion()).2[1]).to_string_lossy());
    version.map_or(
        "Intel's libraries are left out: they need IFMA, and FFA_INTEL set at build time".into(),
        |version| format!("Intel Cryptography Primitives {version}"),
    )
}

fn ok(status: c_int) {
    assert_eq!(status, 0, "Intel's library failed");
}

fn lasting<T: Clone>(items: &[T]) -> *mut T {
    items.to_vec().leak().as_mut_ptr()
}

/// An object of the size that `ask` reports.
fn object(ask: impl FnOnce(&mut c_int) -> c_int) -> (Object, c_int) {
    let mut size = 0;
    ok(ask(&mut size));
    (buffer(size), size)
}

fn buffer(size: c_int) -> Object {
    lasting(&vec![0u64; size as usize / 8 + 1]).cast()
}

#[inline(always)]
fn number(words: &[u64]) -> Object {
    let len = 2 * words.len() as c_int;
    // SAFETY: the object has the size asked for, and the length is in 32-bit words.
    unsafe {
        let (x, _) = object(|size| ippsBigNumGetSize(len, size));
        ok(ippsBigNumInit(len, x));
        ok(ippsSet_BN(1, len, words.as_ptr(), x));
        x
    }
}

/// # Safety
/// `key` must be a key, private or not as stated, for numbers as long as `x`.
#[inline(always)]
unsafe fn lone(key: Object, private: bool, x: &[u64]) -> Entrant<'static> {
    let (len, [x, y]) = (x.len(), [number(x), number(x)]);
    let ask =
        if private { ippsRSA_GetBufferSizePrivateKey } else { ippsRSA_GetBufferSizePublicKey };
    let operation = if private { ippsRSA_Decrypt } else { ippsRSA_Encrypt };
    // SAFETY: the caller vouches for the key, and the result fits `len` words.
    unsafe {
        let (buffer, _) = object(|size| ask(size, key));
        Entrant::new(
            "Intel",
            move || ok(operation(x, y, key, buffer)),
            move |()| {
                let mut words = vec![0; len];
                ok(ippsGet_BN(&mut 0, &mut 0, words.as_mut_ptr(), y));
                bytes(&words)
            },
        )
    }
}

pub fn mod_exp([x, e, m]: [&[u64]; 3]) -> Option<Entrant<'static>> {
    let bits = 64 * m.len() as c_int;
    if_racing!({
        let (key, size) = object(|size| ippsRSA_GetSizePrivateKeyType1(bits, bits, size));
        ok(ippsRSA_InitPrivateKeyType1(bits, bits, key, size));
        ok(ippsRSA_SetPrivateKeyType1(number(m), number(e), key));
        lone(key, true, x)
    })
}

fn eight<T: Clone>(items: &[T]) -> [*mut T; 8] {
    std::array::from_fn(|_| lasting(items))
}

pub fn mod_exp_batch(operands: [&[u64]; 3]) -> Option<Entrant<'static>> {
    let (len, [x, e, m], y) = (operands[2].len(), operands.map(eight), eight(operands[2]));
    let bits = 64 * len as c_int;
    if_racing!({
        let size = mbx_exp_BufferSize(bits);
        let buffer = buffer(size);
        let job = move || ok(mbx_exp_mb8(&y, &x, &e, bits, &m, bits, buffer, size));
        Entrant::new("Intel's 8", job, move |()| bytes(std::slice::from_raw_parts(y[7], len)))
            .doing(8)
    })
}

/// p, q, dp, dq and q⁻¹, in half the modulus's words.
fn halves<const N: usize>(key: &PrivateKey<N>) -> [Vec<u64>; 5] {
    let parts = key.components().expect("the key has two primes");
    [&parts.p, &parts.q, &parts.dp, &parts.dq, &parts.q_inv]
        .map(|x| x.as_words()[..key.public_key().bits() / 128].to_vec())
}

pub fn rsa<const N: usize>(
    key: &PrivateKey<N>,
    private: bool,
    x: &FZ<N>,
) -> Option<Entrant<'static>> {
    let (bits, len) = (key.public_key().bits() as c_int, key.public_key().bits() / 64);
    if_racing!(if private {
        let (theirs, size) =
            object(|size| ippsRSA_GetSizePrivateKeyType2(bits / 2, bits / 2, size));
        let [p, q, dp, dq, q_inv] = halves(key).map(|x| number(&x));
        ok(ippsRSA_InitPrivateKeyType2(bits / 2, bits / 2, theirs, size));
        ok(ippsRSA_SetPrivateKeyType2(p, q, dp, dq, q_inv, theirs));
        lone(theirs, true, &x.as_words()[..len])
    } else {
        let (theirs, size) = object(|size| ippsRSA_GetSizePublicKey(bits, 17, size));
        ok(ippsRSA_InitPublicKey(bits, 17, theirs, size));
        ok(ippsRSA_SetPublicKey(
            number(&key.public_key().modulus().as_words()[..len]),
            number(&[65_537]),
            theirs,
        ));
        lone(theirs, false, &x.as_words()[..len])
    })
}

pub fn rsa_batch<const N: usize>(
    key: &PrivateKey<N>,
    private: bool,
    x: &FZ<N>,
) -> Option<Entrant<'static>> {
    let (bits, len) = (key.public_key().bits() as c_int, key.public_key().bits() / 64);
    let [x, y] = [(); 2].map(|()| eight(&bytes(&x.as_words()[..len])));
    let (n, [p, q, dp, dq, q_inv]) =
        (eight(key.public_key().modulus().as_words()), halves(key).map(|x| eight(&x)));
    if_racing!({
        let method =
            if private { mbx_RSA_private_crt_Method(bits) } else { mbx_RSA_pub65537_Method(bits) };
        let buffer = buffer(mbx_RSA_Method_BufSize(method));
        let job = move || match private {
            true => {
                ok(mbx_rsa_private_crt_mb8(&x, &y, &p, &q, &dp, &dq, &q_inv, bits, method, buffer))
            }
            false => ok(mbx_rsa_public_mb8(&x, &y, &n, bits, method, buffer)),
        };
        Entrant::new("Intel's 8", job, move |()| std::slice::from_raw_parts(y[7], 8 * len).to_vec())
            .doing(8)
    })
}
