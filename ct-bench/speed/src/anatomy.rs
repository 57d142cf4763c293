//! Measurements of ffa alone: how its costs grow and divide.

use crate::odd_number;
use crate::race::{Entrant, medians};
use crate::report::{duration, table};
use ffa::mul::{comba_mul, comba_square, karatsuba_mul, karatsuba_square};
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
            &["bits", "pow", "squaring", "of peak", "batch of peak"],
            [shares::<16>(), shares::<32>(), shares::<64>()],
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

/// How near a power comes to the multiplier's peak, alone and in a batch.
fn shares<const N: usize>() -> Cells {
    let (bits, backend) = (64 * N, ffa::backend());
    let [x, m] = [1, 2].map(|seed| odd_number::<N>(bits, seed));
    let odd = OddModulus::new(&m).unwrap();
    // From this length, a lone power on `adx` runs on the lanes of a batch.
    let is_on_lanes = bits >= 2048;
    let [pow, squares, batch, peak, batch_peak] = medians([
        timed(|| odd.pow(&x, &FZ::<N>::MAX)),
        timed(|| odd.pow_vartime(&x, &!(FZ::<N>::MAX >> 1))),
        timed(|| odd.pow_batch(&[x; 8], &FZ::<N>::MAX, &mut [FZ::ZERO; 8])).doing(8),
        multiplier(backend, is_on_lanes),
        multiplier(backend, true),
    ]);
    // The digit products that the schoolbook method needs, with a true square.
    let needed = |digit_bits: usize| {
        (bits.div_ceil(digit_bits) as f64).powi(2)
            * (1.5 * bits as f64 + 2.0 * (bits as f64 / 5.0 + 15.0))
    };
    let (single, lanes) = match backend {
        Backend::Ifma => (needed(52), needed(52)),
        Backend::Adx => (needed(if is_on_lanes { 29 } else { 64 }), needed(29)),
        Backend::Avx512 => (needed(64), needed(29)),
        _ => (needed(64), needed(64)),
    };
    let shares = [squares / pow, single * peak / pow, lanes * batch_peak / batch];
    [bits.to_string(), duration(pow)]
        .into_iter()
        .chain(shares.map(|share| format!("{:.0}%", 100.0 * share)))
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
        (Backend::Avx512, true) => repeated!(8, "vpmuludq zmm\\i, zmm0, zmm1"),
        (Backend::Adx | Backend::Avx512 | Backend::Mulx, _) => repeated!(1, "mulx r8, r9, rsi"),
        _ => repeated!(1, "mov rax, rdi; mul rsi"),
    }
}
