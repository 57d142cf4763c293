//! Stack, heap and wiping. `.ci/run` runs the `widest` ones in an unoptimised build too.

use crate::common::fz;
use crate::operands::ones;
use ffa::rsa::PrivateKey;
use ffa::{FZ, FZ64, FZ4096, Modulus, OddModulus};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::hint::black_box;
use std::thread::Builder;

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

// The bytes that a thread holds, and the most that it has held.
thread_local!(static HELD: Cell<(isize, isize)> = const { Cell::new((0, 0)) });

// A piece of a secret, and how many blocks held it when they were freed.
thread_local!(static WATCHED: Cell<Option<([u8; 8], usize)>> = const { Cell::new(None) });

struct Counting;

// SAFETY: every call goes on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        let (now, most) = HELD.get();
        HELD.set((now + layout.size() as isize, most.max(now + layout.size() as isize)));
        // SAFETY: the caller's promises carry over.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HELD.set((HELD.get().0 - layout.size() as isize, HELD.get().1));
        if let Some((piece, found)) = WATCHED.get() {
            // SAFETY: the block is still allocated, and every byte of it has been written.
            let block = unsafe { std::slice::from_raw_parts(black_box(pointer), layout.size()) };
            WATCHED.set(Some((
                piece,
                found + usize::from(block.windows(8).any(|bytes| bytes == piece)),
            )));
        }
        // SAFETY: the caller's promises carry over.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Runs `work` on a thread with this much stack, and checks that it never allocates.
fn within(stack: usize, work: impl FnOnce() + Send + 'static) {
    ffa::backend();
    let thread = Builder::new().stack_size(stack).spawn(|| {
        let before = ALLOCATIONS.get();
        work();
        ALLOCATIONS.get() - before
    });
    assert_eq!(thread.unwrap().join().unwrap(), 0);
}

#[test]
fn the_widest_operations_fit_a_default_thread_with_no_heap() {
    // Room is left for the largest table, which is too slow to fill without optimisation.
    let stack = (2 << 20) - (400 << 10);
    let (m, two) = (FZ::<1024>::MAX, FZ::from(2));
    within(stack, move || assert_eq!(two.mod_exp(&FZ64::from(65_537), &m).unwrap(), two));
    within(stack, || {
        let mut out = [0; 8192];
        ffa::mod_exp(&[2], &[1, 0, 1], &[0xff; 8192], &mut out).unwrap();
        assert_eq!(FZ::from_be_slice(&out), Ok(FZ64::from(2)));
    });
    within(stack, move || assert_eq!(Modulus::new(&m).unwrap().mul(&(m >> 1), &two), m - FZ::ONE));
    within(stack, move || assert_eq!(two.mod_inverse(&m).unwrap(), !(m >> 1)));
}

#[test]
fn the_largest_table_fits_a_default_thread() {
    // 769 bits is the shortest exponent that takes the widest window.
    within(2 << 20, || {
        let (two, e) = (FZ::from(2), FZ::<16>::from(65_537));
        // The longest numbers in whole words, and in AVX2's digits.
        for bits in [65_536, 32_768] {
            let m = OddModulus::with_bits(&(FZ::<1024>::MAX >> (65_536 - bits)), bits as usize);
            assert_eq!(m.unwrap().pow_bits(&two, &e, 769), two);
        }
    });
}

#[test]
fn a_key_in_the_widest_type_fits_a_default_thread_with_no_heap() {
    let (p, q) = (fz::<1024>(&ones(521)), fz(&ones(127)));
    within(2 << 20, move || {
        let key = PrivateKey::from_primes(&p, &q, &FZ::from(65_537)).unwrap();
        assert_eq!(key.apply(&FZ::ONE), Ok(FZ::ONE));
    });
    within(2 << 20, move || {
        let field =
            OddModulus::with_bits(&((FZ::<1024>::ONE << 224) - (FZ::ONE << 96) + FZ::ONE), 224)
                .unwrap();
        for root in [ffa::Residue::sqrt, ffa::Residue::sqrt_vartime] {
            assert_eq!(root(&field.residue(&FZ::from(9))).unwrap().value(), FZ::from(3));
        }
    });
}

/// The length of the key that `work` makes on a thread with this much stack.
#[cfg(feature = "pem")]
fn bits_within<const N: usize>(
    stack: usize,
    work: fn() -> Result<PrivateKey<N>, ffa::Error>,
) -> Option<usize> {
    let bits = move || work().as_ref().map(|key| key.public_key().bits()).ok();
    Builder::new().stack_size(stack).spawn(bits).unwrap().join().unwrap()
}

#[cfg(feature = "pem")]
const KEY_FILE: &[u8] = include_bytes!("../data/rsa2048.pem");

#[test]
#[cfg(feature = "pem")]
fn loading_a_key_fits_musls_default_thread() {
    assert_eq!(bits_within::<128>(128 << 10, || PrivateKey::decode(KEY_FILE)), Some(2048));
}

/// Work that grew with the square of the size would take hours here.
#[test]
#[cfg(feature = "pem")]
fn a_key_file_of_the_largest_size_is_refused_in_one_pass_and_30_mb() {
    use ffa::rsa::{MAX_FILE_BYTES, PublicKey};
    const ROOM: usize = MAX_FILE_BYTES - 100;
    let texts = [
        ("", "\\n", ""),
        ("", "\\", ""),
        ("", "#\n", ""),
        ("", "[", ""),
        ("", "AAAA\n", ""),
        ("", "----a", ""),
        ("", "-----BEGIN KEY-----", ""),
        ("-----BEGIN KEY-----\n", "Comment: a\n", "-----END KEY-----"),
        ("", "ssh-rsa AAAAB3NzaC1yc2EAD///\n", ""),
        ("<RSAKeyValue>", "<a>", ""),
        ("<RSAKeyValue><D>", "&#13;", "</D></RSAKeyValue>"),
        (r#"{"keys":["#, "{},", r#"{"kty":"RSA"}]}"#),
        (r#"{"keys":["#, "0,", r#"{"kty":"RSA"}]}"#),
        (r#"{"kty":"RSA","key_ops":["#, "0,", "0]}"),
    ];
    let mut files: Vec<Vec<u8>> = texts
        .map(|(start, unit, end)| [start, &unit.repeat(ROOM / unit.len()), end].concat().into())
        .into();
    let marked = format!(r#"{{"kty":"RSA","key_ops":[{}0]}},"#, "0,".repeat(15));
    files.push(format!("[{}0]", marked.repeat(ROOM / marked.len())).into());
    files.push(b"\x30\x80".repeat(ROOM / 2));
    files.push([&b"\x30\x80"[..], &[2, 0].repeat(ROOM / 2), &[0, 0]].concat());
    let read_all = move || {
        for file in files {
            HELD.set((0, 0));
            assert!(PublicKey::<32>::decode(&file).is_err());
            assert!(HELD.get().1 < 30_000_000, "{:?}", String::from_utf8_lossy(&file[..40]));
        }
    };
    Builder::new().stack_size(128 << 10).spawn(read_all).unwrap().join().unwrap();
}

/// Loads a key of 4096 bits in every way, and signs and decrypts with it, on threads of 128 KiB.
#[cfg(all(feature = "pem", feature = "padding"))]
fn check_4096_bit_keys_on_small_threads<const N: usize>() {
    use crate::common::{big, rng};
    use ffa::rsa::pkcs8::DecodePrivateKey;
    use ffa::rsa::{Format, Limits, Oaep, Pkcs1v15Sign, sha2::Sha256};
    use num_bigint::BigUint;

    let check = |load: &(dyn Fn() -> Result<PrivateKey<N>, ffa::Error> + Sync)| {
        let work = || {
            // Optimised, this leaves room for the second copy that `unwrap` or `?` may make.
            let copy = [0u8; if cfg!(debug_assertions) { 0 } else { 24 << 10 }];
            black_box(&copy);
            let loaded = load();
            let (key, digest) = (loaded.as_ref().unwrap(), [7; 32]);
            let (public, scheme) = (key.public_key(), Pkcs1v15Sign::new::<Sha256>);
            public.verify(scheme(), &digest, &key.sign(scheme(), &digest).unwrap()).unwrap();
            let sealed = public.encrypt(&mut rng(1), Oaep::<Sha256>::new(), &digest).unwrap();
            let opened = key.decrypt_blinded(&mut rng(1), Oaep::<Sha256>::new(), &sealed);
            assert_eq!(opened.unwrap(), digest);
            black_box(&copy);
            public.bits()
        };
        let bits = std::thread::scope(|scope| {
            Builder::new().stack_size(128 << 10).spawn_scoped(scope, work).unwrap().join()
        });
        assert_eq!(bits.unwrap(), 4096);
    };
    // The primes are just below powers of two.
    let below = |(bits, gap): (usize, u32)| ones(bits) + 1u8 - gap;
    let ([p, q], e) = ([(2048, 1557), (2048, 2543)].map(below).map(|p| fz(&p)), FZ::from(65_537));
    let key = PrivateKey::<N>::from_primes(&p, &q, &e).unwrap();
    let (parts, file) = (key.components().unwrap(), key.to_pem(Format::Pkcs8).unwrap());
    check(&|| PrivateKey::from_primes(&p, &q, &e));
    check(&|| PrivateKey::from_crt_components(&parts));
    check(&|| PrivateKey::from_components(&parts.n, &e, &parts.d));
    check(&|| PrivateKey::decode(file.as_bytes()));
    let der = key.to_der(Format::Pkcs8).unwrap();
    check(&|| PrivateKey::from_der(&der, Format::Pkcs8, Limits::default()));
    let by_trait = || PrivateKey::<N>::from_pkcs8_pem(&file).as_ref().is_ok();
    assert!(std::thread::scope(|scope| {
        Builder::new().stack_size(128 << 10).spawn_scoped(scope, by_trait).unwrap().join().unwrap()
    }));

    let three = [(2048, 1557), (1024, 105), (1024, 179)].map(below);
    let d = big(&e).modinv(&three.iter().map(|p| p - 1u8).product()).unwrap();
    let [n, d] = [three.iter().product::<BigUint>(), d].map(|x| fz(&x));
    check(&|| PrivateKey::from_components(&n, &e, &d));
    #[cfg(feature = "jwk")]
    {
        use base64ct::{Base64UrlUnpadded, Encoding};
        let [n, d] = [n, d].map(|x| Base64UrlUnpadded::encode_string(&big(&x).to_bytes_be()));
        let file = format!(r#"{{"kty":"RSA","n":"{n}","e":"AQAB","d":"{d}"}}"#);
        check(&|| PrivateKey::decode(file.as_bytes()));
    }
}

#[test]
#[cfg(all(feature = "pem", feature = "padding"))]
fn keys_of_4096_bits_load_sign_and_decrypt_on_musls_default_thread() {
    // Unoptimised code makes many copies of a key, so there the type is no wider than it must be.
    check_4096_bit_keys_on_small_threads::<{ if cfg!(debug_assertions) { 64 } else { 256 } }>();
}

#[test]
#[cfg(all(feature = "pem", feature = "padding"))]
fn loading_der_and_every_scheme_into_a_buffer_need_no_heap() {
    use ffa::rsa::sha2::{Digest, Sha256};
    use ffa::rsa::{Format, Limits, OaepRef, Pkcs1v15Encrypt, Pkcs1v15Sign, Pss, PublicKey};
    let key = PrivateKey::<32>::decode(KEY_FILE).unwrap();
    for format in [Format::Pkcs1, Format::Pkcs8] {
        let (private, public) =
            (key.to_der(format).unwrap(), key.public_key().to_der(format).unwrap());
        within(256 << 10, move || {
            let key = PrivateKey::<32>::from_der(&private, format, Limits::default()).unwrap();
            let public = PublicKey::<32>::from_der(&public, format, Limits::default()).unwrap();
            let (rng, digest) = (&mut crate::common::rng(1), Sha256::digest(b"text"));
            let [a, b] = &mut [[0; 256]; 2];
            let signature = key.sign_into(Pkcs1v15Sign::new::<Sha256>(), &digest, a).unwrap();
            public.pkcs1v15_verify::<Sha256>(b"text", signature).unwrap();
            let pss = Pss::<Sha256>::new();
            let signature = key.sign_with_rng_into(rng, pss, &digest, a).unwrap();
            public.pss_verify::<Sha256>(b"text", signature).unwrap();
            let oaep = OaepRef::<Sha256>::new(b"label");
            let sealed = public.encrypt_into(rng, oaep.clone(), b"text", a).unwrap();
            assert_eq!(key.decrypt_blinded_into(rng, oaep, sealed, b).unwrap(), b"text");
            let sealed = public.encrypt_into(rng, Pkcs1v15Encrypt, b"text", a).unwrap();
            assert_eq!(key.decrypt_into(Pkcs1v15Encrypt, sealed, b).unwrap(), b"text");
        });
    }
}

#[test]
#[cfg(all(feature = "pem", feature = "rand"))]
fn loading_and_making_a_key_in_the_widest_type_fit_a_default_thread() {
    assert_eq!(bits_within::<1024>(2 << 20, || PrivateKey::decode(KEY_FILE)), Some(2048));
    // This seed finds its primes after few candidates, which matters without optimisation.
    let generate = || PrivateKey::generate(2048, &mut crate::common::rng(6));
    assert_eq!(bits_within::<1024>(2 << 20, generate), Some(2048));
}

#[test]
#[cfg(all(feature = "pem", feature = "rand", not(debug_assertions)))]
fn making_a_key_and_a_batch_fit_the_stack_that_they_are_promised() {
    // The model would take long, and has the scratch of `ifma`.
    if ffa::backend() != ffa::Backend::Model {
        let generate = || PrivateKey::generate(4096, &mut crate::common::rng(6));
        assert_eq!(bits_within::<256>(192 << 10, generate), Some(4096));
        within(320 << 10, || {
            let (m, mut powers) = (OddModulus::new(&FZ4096::MAX).unwrap(), [FZ::ZERO; 8]);
            m.pow_batch(&[FZ::ONE; 8], &FZ4096::MAX, &mut powers).unwrap();
            assert_eq!(powers, [FZ::ONE; 8]);
        });
    }
}

#[test]
fn a_4096_bit_mod_exp_fits_64_kib_of_stack() {
    within(64 << 10, || {
        let minus_one = black_box(FZ4096::MAX << 1);
        assert_eq!(minus_one.mod_exp(&FZ4096::MAX, &FZ4096::MAX).unwrap(), minus_one);
    });
}

#[test]
fn a_shorter_power_fits_64_kib_too() {
    // The longest numbers that take the widest window with IFMA, and the shortest that do not.
    for bits in [3136, 3200] {
        within(64 << 10, move || {
            let m = OddModulus::with_bits(&(FZ4096::MAX >> (4096 - bits)), bits as usize).unwrap();
            assert_eq!(m.pow_bits(&FZ::ONE, &(FZ::<16>::MAX >> 255), 769), FZ::ONE);
        });
    }
}

#[test]
#[cfg(target_pointer_width = "64")] // elsewhere the types may have padding
fn moduli_and_key_parts_are_wiped_on_drop() {
    use std::mem::MaybeUninit;

    /// Whether `secret` still lies among the words of `value` before it is dropped, and after.
    fn holds_before_and_after_drop<T>(value: T, secret: u64) -> [bool; 2] {
        let mut place = MaybeUninit::new(value);
        let holds = |place: &MaybeUninit<T>| {
            let words = black_box(place).as_ptr().cast::<u64>();
            // SAFETY: the words lie inside `place`, and the types tested are words throughout.
            (0..size_of::<T>() / 8).any(|i| unsafe { words.add(i).read_unaligned() } == secret)
        };
        let before = holds(&place);
        // SAFETY: the value is there, and is dropped once.
        unsafe { place.assume_init_drop() };
        [before, holds(&place)]
    }

    let p = fz::<16>(&ones(521));
    let key = PrivateKey::from_primes(&p, &fz(&ones(127)), &FZ::from(65_537)).unwrap();
    let top = p.as_words()[8];
    let found = [
        holds_before_and_after_drop(Modulus::new(&p).unwrap(), top),
        holds_before_and_after_drop(OddModulus::new(&p).unwrap(), top),
        holds_before_and_after_drop(key.components().unwrap(), top),
        holds_before_and_after_drop(key, top),
    ];
    assert_eq!(found, [[true, false]; 4]);
}

/// Whether `work` frees a block that holds the first bytes of `secret`.
fn frees(secret: &[u8], work: &dyn Fn()) -> bool {
    WATCHED.set(Some((*secret.first_chunk().unwrap(), 0)));
    work();
    WATCHED.take().unwrap().1 > 0
}

#[test]
fn the_heap_is_wiped_before_it_is_freed() {
    assert!(frees(b"a secret", &|| _ = black_box(b"not a secret".to_vec())));
    #[cfg(feature = "alloc")]
    {
        // Modulo β − 1, R is 1, so the table holds the base as it is.
        let (m, base) = (OddModulus::new(&FZ64::MAX).unwrap(), FZ64::from(0x0123_4567_89ab_cdef));
        assert!(!frees(&base.as_words()[0].to_ne_bytes(), &|| _ =
            black_box(ffa::FixedBase::new(&m, &base, 64))));
    }
    #[cfg(feature = "pem")]
    {
        let pem = include_str!("../data/rsa2048.pem");
        let lines: Vec<&str> = pem.lines().filter(|line| !line.starts_with('-')).collect();
        let d =
            PrivateKey::<32>::decode(pem.as_bytes()).unwrap().components().unwrap().d.to_be_bytes();
        let utf16 = format!("\u{feff}{pem}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for file in [
            pem.into(),
            pem.repeat(9).into(),
            lines.concat().into(),
            pem.replace('\n', "\\n").into(),
            utf16,
        ] {
            let file: Vec<u8> = file;
            let work = || {
                _ = PrivateKey::<32>::decode(&file)
                    .unwrap()
                    .to_pem(ffa::rsa::Format::Pkcs8)
                    .unwrap()
            };
            assert!(lines.iter().skip(6).take(19).all(|line| !frees(line.as_bytes(), &work)));
            assert!(!frees(&d[8..], &work));
        }
        let [_, key] = crate::key_samples::a_and_b();
        let mut files = vec![key.xml(8, "")];
        files.extend(cfg!(feature = "jwk").then(|| key.jwk(8, "")));
        files.extend(cfg!(feature = "ssh").then(|| key.openssh(b"")));
        for file in files {
            let work = || _ = PrivateKey::<32>::decode(file.as_bytes()).unwrap();
            assert!(!frees(&file.as_bytes()[file.len() - 120..], &work) && !frees(&d[8..], &work));
        }
    }
}

#[test]
#[cfg(all(feature = "jwk", feature = "ssh", feature = "encrypted"))]
fn writing_a_private_key_frees_no_copy_of_it() {
    use ffa::rsa::pkcs8::{EncodePrivateKey, LineEnding};
    use ffa::rsa::{JwkMarks, Password, jwk_set};
    let key = PrivateKey::<32>::decode(KEY_FILE).unwrap();
    let d = key.components().unwrap().d.to_be_bytes();
    let password = Password::new("sesame").with_rounds(1.try_into().unwrap());
    let writers: [&dyn Fn() -> ffa::zeroize::Zeroizing<String>; 3] = [
        &|| jwk_set(&[key.to_jwk(JwkMarks::default()).unwrap()]),
        &|| key.to_openssh("").unwrap(),
        &|| key.to_pkcs8_pem(LineEnding::LF).unwrap(),
    ];
    for write in writers {
        let text = write();
        let secret_digits = &text.as_bytes()[text.len() - 300..];
        assert!(!frees(&d[8..], &|| _ = write()) && !frees(secret_digits, &|| _ = write()));
    }
    assert!(!frees(&d[8..], &|| _ = key.to_encrypted_pem(&mut crate::common::rng(1), password)));
}
