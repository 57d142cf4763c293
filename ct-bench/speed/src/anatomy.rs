//! Measurements of ffa alone: how its costs grow and divide, and how much stack it takes.

use crate::odd_number;
use crate::race::{Entrant, medians};
use crate::report::{duration, table};
use ffa::mul::{comba_mul, comba_square, karatsuba_mul, karatsuba_square};
use ffa::rsa::PrivateKey;
use ffa::{Backend, FZ, OddModulus};
use std::arch::asm;
use std::hint::black_box;

type Cells = Vec<String>;

/// All the tables, in Markdown.
pub fn tables() -> String {
    let squarings = [
        squarings::<64>(),
        squarings::<128>(),
        squarings::<256>(),
        squarings::<512>(),
        squarings::<1024>(),
    ];
    let growth = squarings.iter().enumerate().map(|(i, &[mul, square])| {
        let growth =
            i.checked_sub(1).map_or(String::new(), |i| format!("{:.2}", square / squarings[i][1]));
        vec![
            (4096 << i).to_string(),
            duration(1e3 * mul),
            duration(1e3 * square),
            format!("{:.2}", square / mul),
            growth,
        ]
    });
    [
        table(
            &["1000 squarings", "by multiply", "by square", "square / multiply", "growth"],
            growth,
        ),
        table(
            &[
                "bits",
                "comba_mul",
                "karatsuba_mul",
                "widening_mul",
                "comba_square",
                "karatsuba_square",
                "widening_square",
            ],
            [
                crossover::<16>(),
                crossover::<32>(),
                crossover::<64>(),
                crossover::<128>(),
                crossover::<256>(),
            ],
        ),
        table(
            &[
                "bits",
                "pow",
                "squaring",
                "multiplying",
                "reducing",
                "look-up",
                "of peak",
                "batch of peak",
                "mod_exp / pow",
            ],
            [shares::<16>(), shares::<32>(), shares::<64>()],
        ),
        table(
            &["stack", "pow", "mod_exp", "pow_batch", "RSA private"],
            [stack::<32>(), stack::<64>()],
        ),
    ]
    .join("\n")
}

fn timed<'a, T>(job: impl FnMut() -> T + 'a) -> Entrant<'a> {
    Entrant::unchecked("ffa", job)
}

fn squarings<const N: usize>() -> [f64; 2] {
    let x = odd_number::<N>(64 * N, 1);
    medians([timed(|| black_box(&x).widening_mul(&x)), timed(|| black_box(&x).widening_square())])
}

fn crossover<const N: usize>() -> Cells {
    let (x, y) = (odd_number::<N>(64 * N, 1), odd_number::<N>(64 * N, 2));
    let x = || black_box(&x);
    let times = medians([
        timed(|| comba_mul(x(), &y)),
        timed(|| karatsuba_mul(x(), &y)),
        timed(|| x().widening_mul(&y)),
        timed(|| comba_square(x())),
        timed(|| karatsuba_square(x())),
        timed(|| x().widening_square()),
    ]);
    [(64 * N).to_string()].into_iter().chain(times.map(duration)).collect()
}

/// Splits a power's time by differences. A public exponent of all ones takes the same products
/// as a secret one, but no look-ups; one with a single 1 takes only the squarings.
fn shares<const N: usize>() -> Cells {
    let (bits, backend) = (64 * N, ffa::backend());
    let [x, m] = [1, 2].map(|seed| odd_number::<N>(bits, seed));
    let (odd, top_bit) = (OddModulus::new(&m).unwrap(), !(FZ::<N>::MAX >> 1));
    let [pow, products, squares, bare_mul, bare_square, one_shot, batch, peak, batch_peak] =
        medians([
            timed(|| odd.pow(&x, &FZ::<N>::MAX)),
            timed(|| odd.pow_vartime(&x, &FZ::<N>::MAX)),
            timed(|| odd.pow_vartime(&x, &top_bit)),
            timed(|| black_box(&x).widening_mul(&m)),
            timed(|| black_box(&x).widening_square()),
            timed(|| x.mod_exp(&FZ::<N>::MAX, &m)),
            timed(|| odd.pow_batch(&[x; 8], &FZ::<N>::MAX, &mut [FZ::ZERO; 8])).doing(8),
            multiplier(backend, false),
            multiplier(backend, true),
        ]);
    let (square_count, mul_count) = (bits as f64, bits as f64 / 5.0 + 15.0);
    let (squaring, multiplying) = match backend {
        // The kernel interleaves product and reduction, which take half its instructions each.
        Backend::Ifma => (squares / 2.0, (products - squares) / 2.0),
        _ => (square_count * bare_square, mul_count * bare_mul),
    };
    // The digit products that the schoolbook method needs, with a true square or without.
    let needed = |digit_bits: usize, square: f64| {
        (bits.div_ceil(digit_bits) as f64).powi(2) * (square * square_count + 2.0 * mul_count)
    };
    let (single, lanes) = match backend {
        Backend::Ifma => (needed(52, 2.0), needed(52, 1.5)),
        Backend::Adx => (needed(64, 1.5), needed(29, 1.5)),
        _ => (needed(64, 1.5), f64::NAN),
    };
    let shares = [
        squaring / pow,
        multiplying / pow,
        (products - squaring - multiplying) / pow,
        1.0 - products / pow,
        single * peak / pow,
        lanes * batch_peak / batch,
    ];
    let percent =
        |share: f64| if share.is_nan() { String::new() } else { format!("{:.0}%", 100.0 * share) };
    [bits.to_string(), duration(pow)]
        .into_iter()
        .chain(shares.map(percent))
        .chain([format!("{:.2}", one_shot / pow)])
        .collect()
}

/// Independent multiplications and nothing else, timed per digit product.
fn multiplier(backend: Backend, batch: bool) -> Entrant<'static> {
    macro_rules! repeated {
        ($products:expr, $instruction:literal) => {
            // SAFETY: the back end proves the instruction, and only scratch registers change.
            timed(|| unsafe {
                asm!(
                    "mov ecx, 1000",
                    "2:",
                    ".irp i, 2,3,4,5,6,7,8,9,10,11,12,13",
                    $instruction,
                    ".endr",
                    "dec ecx",
                    "jnz 2b",
                    clobber_abi("sysv64")
                )
            })
            .doing(12_000 * $products)
        };
    }
    match (backend, batch) {
        // Eight lanes, but two instructions to a product.
        (Backend::Ifma, _) => repeated!(4, "vpmadd52luq zmm\\i, zmm0, zmm1"),
        (Backend::Adx, true) => repeated!(4, "vpmuludq ymm\\i, ymm0, ymm1"),
        (Backend::Adx, false) => repeated!(1, "mulx r8, r9, rsi"),
        _ => repeated!(1, "mov rax, rdi; mul rsi"),
    }
}

fn stack<const N: usize>() -> Cells {
    let key = PrivateKey::<N>::generate(64 * N, &mut rand::rng()).unwrap();
    let (x, m) = (odd_number::<N>(64 * N - 1, 1), *key.public_key().modulus());
    let (odd, bases, mut powers) = (OddModulus::new(&m).unwrap(), [x; 8], [x; 8]);
    let used = [
        stack_used(&mut || _ = black_box(odd.pow(&x, &x))),
        stack_used(&mut || _ = black_box(x.mod_exp(&x, &m))),
        stack_used(&mut || _ = black_box(odd.pow_batch(&bases, &x, &mut powers))),
        stack_used(&mut || _ = black_box(key.apply(&x))),
    ];
    [format!("{} bits", 64 * N)]
        .into_iter()
        .chain(used.map(|bytes| format!("{} KiB", bytes.div_ceil(1024))))
        .collect()
}

/// Paints the stack below this frame, runs `job`, and finds the deepest word that changed.
#[inline(never)]
fn stack_used(job: &mut dyn FnMut()) -> usize {
    const WORDS: usize = 1 << 17;
    const PAINT: u64 = 0x5a5a_5a5a_5a5a_5a5a;
    let words_left: usize;
    // SAFETY: without `nostack`, the block may use the stack below rsp; the main thread has 8 MiB.
    unsafe {
        asm!("lea rdi, [rsp - 8*{n}]", "rep stosq", n = const WORDS, inout("rcx") WORDS => _, in("rax") PAINT, out("rdi") _)
    };
    job();
    // SAFETY: as above.
    unsafe {
        asm!("lea rdi, [rsp - 8*{n}]", "repe scasq", n = const WORDS, inout("rcx") WORDS => words_left, in("rax") PAINT, out("rdi") _)
    };
    8 * (words_left + 1)
}
