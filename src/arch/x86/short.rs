//! Products of four, six or eight words on MULX, ADCX and ADOX, with the whole sum in registers.
//!
//! At these lengths, the loads, stores and set-up of [`adx`](super::adx) cost a third as much
//! again as its multiplications. Here each row is a piece of assembly on values, and the compiler
//! unrolls the loops and places the registers.

use super::Tuned;
use crate::slice::{self, Exactly, Schoolbook};
use crate::word::{self, Bit, Word};
use core::arch::asm;

/// The schoolbook for exactly `N` words.
#[derive(Clone, Copy)]
pub(in crate::arch) struct Short<const N: usize>(Tuned);

/// The kernel, if there is one for `N` words.
pub(in crate::arch) fn short<const N: usize>(adx: Tuned) -> Option<Short<N>> {
    matches!(N, 4 | 6 | 8).then_some(Short(adx))
}

impl<const N: usize> Short<N> {
    /// z += x·factor, over the length of `x`. Returns the word carried out. ADOX adds the low
    /// words of the products, and ADCX the high ones.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn row(self, z: &mut [Word], x: &[Word], factor: Word) -> Word {
        let high: Word;
        macro_rules! over {
            ($($i:literal)*) => {
                // SAFETY: the token proves the instructions, and each arm below reads as many
                // words as `x` has.
                unsafe {
                    asm!(
                        "xor {low:e}, {low:e}", // clears both carries
                        $(
                            concat!(".if ", $i, "; adcx {", $i, "}, {high}; .endif"),
                            concat!("mulx {high}, {low}, [{x} + 8*", $i, "]"),
                            concat!("adox {", $i, "}, {low}"),
                        )*
                        "mov {low:e}, 0", // unlike XOR, keeps the carries
                        "adox {high}, {low}",
                        "adc {high}, {low}",
                        $(inout(reg) z[$i],)*
                        low = out(reg) _, high = out(reg) high,
                        x = in(reg) x.as_ptr(), in("rdx") factor,
                        options(pure, readonly, nostack),
                    )
                }
            };
        }
        match x.len() {
            2 => over!(0 1),
            3 => over!(0 1 2),
            4 => over!(0 1 2 3),
            5 => over!(0 1 2 3 4),
            6 => over!(0 1 2 3 4 5),
            7 => over!(0 1 2 3 4 5 6),
            8 => over!(0 1 2 3 4 5 6 7),
            _ => unreachable!("a row has from two to N words"),
        }
        high
    }

    /// z = 2z + Σ x[i]²·β²ⁱ + carry. Returns the carry out, at most 2; four words have none.
    /// The carry in fits beside the low word of x[0]², because a square is 0, 1 or 4 mod 8.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn double_and_add_diagonal(self, z: &mut [Word], x: &[Word], mut carry: Word) -> Word {
        macro_rules! over {
            ($($i:literal: $even:literal $odd:literal),*) => {
                // SAFETY: the token proves the instructions; each arm below reads as many words as `x` has.
                unsafe {
                    asm!(
                        "xor edx, edx",
                        $(
                            concat!("mov rdx, [{x} + 8*", $i, "]; mulx {high}, rdx, rdx"),
                            concat!(".if ", $i, " == 0; lea rdx, [rdx + {carry}]; .endif"),
                            concat!("adcx {", $even, "}, {", $even, "}; adox {", $even, "}, rdx"),
                            concat!("adcx {", $odd, "}, {", $odd, "}; adox {", $odd, "}, {high}"),
                        )*
                        ".if {n} > 4",
                        "mov {carry:e}, 0; adox {carry}, {carry}; adc {carry}, 0",
                        ".endif",
                        $(inout(reg) z[$even], inout(reg) z[$odd],)*
                        high = out(reg) _, carry = inout(reg) carry, n = const N,
                        x = in(reg) x.as_ptr(), out("rdx") _,
                        options(pure, readonly, nostack),
                    )
                }
            };
        }
        match x.len() {
            2 => over!(0: 0 1, 1: 2 3),
            4 => over!(0: 0 1, 1: 2 3, 2: 4 5, 3: 6 7),
            _ => unreachable!("a piece has two or four words"),
        }
        carry
    }
}

impl<const N: usize> Schoolbook for Short<N> {
    fn thresholds(self) -> [usize; 2] {
        self.0.thresholds()
    }

    #[inline(always)]
    fn mul(self, z: &mut [Word], x: &[Word], y: &[Word]) {
        let (mut sum, x, y) = ([[0; N]; 2], &x[..N], &y[..N]);
        let t = sum.as_flattened_mut();
        for i in 0..N {
            t[i + N] = self.row(&mut t[i..], x, y[i]);
        }
        z[..N].copy_from_slice(&sum[0]);
        if let Some(high) = z.get_mut(N..2 * N) {
            high.copy_from_slice(&sum[1]);
        }
    }

    /// The row-wise square: sum the cross products, double the sum once, add the diagonal.
    #[inline(always)]
    fn square(self, z: &mut [Word], x: &[Word]) {
        let (mut sum, x) = ([[0; N]; 2], &x[..N]);
        let t = sum.as_flattened_mut();
        (t[1], t[2]) = word::mul_add(x[0], x[1], 0, 0);
        // The rows differ in length, and left to itself the compiler would not unroll them.
        slice::each::<N>(
            N - 2,
            #[inline(always)]
            |turn| {
                let i = turn + 2;
                t[2 * i] = self.row(&mut t[i..], &x[..i], x[i]);
            },
        );
        let carry = self.double_and_add_diagonal(t, &x[..4], 0);
        if N > 4 {
            self.double_and_add_diagonal(&mut t[8..], &x[4..], carry);
        }
        z[..2 * N].copy_from_slice(t);
    }

    /// Each row's carry waits in the word that the row cleared, and all are added at the end.
    #[inline(always)]
    fn reduce(self, t: &mut [Word], m: &[Word], k: Word) -> Bit {
        let (mut sum, t, m) = ([[0; N]; 2], &mut t[..2 * N], &m[..N]);
        let copy = sum.as_flattened_mut();
        copy.copy_from_slice(t);
        for i in 0..N {
            let q = copy[i].wrapping_mul(k);
            copy[i] = self.row(&mut copy[i..], m, q);
        }
        let [carries, high] = &mut sum;
        let carry = Exactly::<N>::add(high, carries, Bit::ZERO);
        t[N..].copy_from_slice(high);
        carry
    }
}
