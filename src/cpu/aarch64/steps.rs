//! [`Steps`] on aarch64.
//!
//! MUL and UMULH leave the flags alone, but there is one carry flag, so a step is two chains, one
//! after the other: the low words of the products, and then the high ones. The running sum and the
//! block both fit in registers, so the assembly is on values, and the compiler writes the loops.

use crate::cpu::steps::{BLOCK, Block, Steps};
use crate::cpu::tokens::Aarch64;
use crate::word::{self, Bit, Word};
use core::arch::asm;

/// Adds t + x·y to the running sum, over the first `WIDTH` words of `y`, and slides its lowest word
/// out. The running sum is in x8 to x15, and `y` in x0 to x7. `CLEARS` promises that `t` and that word
/// are both 0, which saves a product.
#[cfg_attr(not(debug_assertions), inline(always))]
fn step<const WIDTH: usize, const CLEARS: bool>(
    w: &mut Block,
    mut t: Word,
    x: Word,
    y: &Block,
) -> Word {
    macro_rules! over {
        ($($i:literal: $here:literal $above:literal),*) => {
            // SAFETY: the instructions touch only their registers and the flags.
            unsafe {
                asm!(
                    ".if {clears}",
                    "cmp x8, 1", // a sum of 0 carries unless both its terms are 0
                    ".else",
                    "mul {p}, {x}, x0",
                    "adds x8, x8, {p}",
                    ".endif",
                    $(concat!(
                        ".if ", $i, " > 0 && ", $i, " < {width}\n",
                        "mul {p}, {x}, x", $i, "\n",
                        "adcs ", $here, ", ", $here, ", {p}\n",
                        ".endif",
                    ),)*
                    "adc {carry}, xzr, xzr",
                    // Each sum lands a register lower, which is how the running sum slides.
                    ".if {clears}", "cmn xzr, xzr", ".else", "adds {t}, {t}, x8", ".endif",
                    $(concat!(
                        ".if ", $i, " < {width}\n",
                        "umulh {p}, {x}, x", $i, "\n",
                        ".endif\n",
                        ".if ", $i, " + 1 < {width}\n",
                        "adcs ", $here, ", ", $above, ", {p}\n",
                        ".elseif ", $i, " + 1 == {width}\n",
                        "adc ", $here, ", {carry}, {p}\n",
                        ".endif",
                    ),)*
                    t = inout(reg) t, x = in(reg) x, p = out(reg) _, carry = out(reg) _,
                    width = const WIDTH, clears = const CLEARS as u8,
                    in("x0") y[0], in("x1") y[1], in("x2") y[2], in("x3") y[3],
                    in("x4") y[4], in("x5") y[5], in("x6") y[6], in("x7") y[7],
                    inout("x8") w[0], inout("x9") w[1], inout("x10") w[2], inout("x11") w[3],
                    inout("x12") w[4], inout("x13") w[5], inout("x14") w[6], inout("x15") w[7],
                    options(pure, nomem, nostack),
                )
            }
        };
    }
    over!(
        0: "x8" "x9", 1: "x9" "x10", 2: "x10" "x11", 3: "x11" "x12",
        4: "x12" "x13", 5: "x13" "x14", 6: "x14" "x15", 7: "x15" "xzr"
    );
    t
}

impl Steps for Aarch64 {
    /// The portable code hides each carry from the optimiser, at five instructions to a word.
    #[inline(always)]
    fn add(self, x: &mut Block, y: &Block, carry: Bit) -> Bit {
        let mut carry = carry.word();
        macro_rules! over {
            ($($i:literal)*) => {
                // SAFETY: the instructions touch only their registers and the flags.
                unsafe {
                    asm!(
                        "cmp {carry}, 1",
                        $(concat!("adcs {", $i, "}, {", $i, "}, x", $i),)*
                        "adc {carry}, xzr, xzr",
                        $(inout(reg) x[$i],)* carry = inout(reg) carry,
                        in("x0") y[0], in("x1") y[1], in("x2") y[2], in("x3") y[3],
                        in("x4") y[4], in("x5") y[5], in("x6") y[6], in("x7") y[7],
                        options(pure, nomem, nostack),
                    )
                }
            };
        }
        over!(0 1 2 3 4 5 6 7);
        Bit::low(carry)
    }

    #[inline(always)]
    fn rows(self, mut sum: Block, t: &mut [Word], x: &[Word], y: &Block) -> Block {
        // Four steps to a turn share their counting, and load and store in pairs.
        let (y, (t_fours, t_rest), (x_fours, x_rest)) =
            (*y, t[..x.len()].as_chunks_mut::<4>(), x.as_chunks::<4>());
        for (t, &x) in t_fours.iter_mut().zip(x_fours) {
            let mut words = *t;
            for i in 0..4 {
                words[i] = step::<BLOCK, false>(&mut sum, words[i], x[i], &y);
            }
            *t = words;
        }
        for (t, &x) in t_rest.iter_mut().zip(x_rest) {
            *t = step::<BLOCK, false>(&mut sum, *t, x, &y);
        }
        sum
    }

    #[inline(always)]
    fn triangle(self, t: &mut Block, y: &Block) -> Block {
        let (mut sum, y) = ([0; BLOCK], *y);
        macro_rules! widths {
            ($($i:literal)*) => { $(t[$i] = step::<$i, false>(&mut sum, t[$i], y[$i], &y);)* };
        }
        widths!(1 2 3 4 5 6 7);
        sum
    }

    #[inline(always)]
    fn quotient(self, t: &mut Block, m: &Block, k: Word) -> Block {
        let (mut sum, m) = (*t, *m);
        for q in t {
            *q = sum[0].wrapping_mul(k);
            step::<BLOCK, true>(&mut sum, 0, *q, &m);
        }
        sum
    }

    #[inline(always)]
    fn double_and_add_diagonal(self, z: &mut [Word], x: &[Word]) {
        // The bit shifted out of the word below, and the carry. Both fit beside a square.
        let mut carry: Word = 0;
        for ([z0, z1], &x) in z.as_chunks_mut().0.iter_mut().zip(x) {
            let (low, high) = word::mul_add(x, x, 0, 0);
            // SAFETY: the instructions touch only their registers and the flags.
            unsafe {
                asm!(
                    "add {low}, {low}, {carry}", // a square is 0, 1 or 4 mod 8
                    "lsr {carry}, {z1}, 63",
                    "extr {z1}, {z1}, {z0}, 63",
                    "adds {z0}, {low}, {z0}, lsl 1",
                    "adcs {z1}, {z1}, {high}",
                    "adc {carry}, {carry}, xzr",
                    z0 = inout(reg) *z0, z1 = inout(reg) *z1, carry = inout(reg) carry,
                    low = inout(reg) low => _, high = in(reg) high,
                    options(pure, nomem, nostack),
                );
            }
        }
    }
}
