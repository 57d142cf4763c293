//! [`Steps`] on MULX, ADCX and ADOX.
//!
//! MULX leaves the flags alone, and ADCX and ADOX each carry through a flag of their own, so
//! the low and high words of a row of products are summed in two chains at once.
//! The running sum lives in r8 to r15.

use crate::cpu::steps::{BLOCK, Block, Steps};
use crate::cpu::tokens::Mulx;
use crate::word::Word;
use core::arch::asm;

/// One step, over as many words of `y` as it is given registers: rdx is the multiplier, the word
/// of `t` is at rdi + `$at`, and rcx points at `y`. Each high word lands in the register just
/// vacated, which is how the running sum slides without moves.
macro_rules! step {
    ($at:literal: $($sum:ident)+) => {
        concat!(
            "xor eax, eax\n", // clears both carries
            "mov {low}, r8\n",
            "adox {low}, [rdi + ", $at, "]\n",
            step!(@products 0, "{low}", $($sum)+),
            "mov [rdi + ", $at, "], {low}\n",
        )
    };
    (@products $i:expr, $low:expr, $high:ident $($above:ident)*) => {
        concat!(
            "mulx ", stringify!($high), ", rax, [rcx + 8*(", $i, ")]\n",
            "adcx ", $low, ", rax\n",
            step!(@above $i, $high $($above)*),
        )
    };
    (@above $i:expr, $high:ident $next:ident $($above:ident)*) => {
        concat!(
            "adox ", stringify!($high), ", ", stringify!($next), "\n",
            step!(@products concat!($i, "+1"), stringify!($high), $next $($above)*),
        )
    };
    (@above $i:expr, $top:ident) => {
        concat!(
            "mov eax, 0\n", // unlike XOR, keeps the carries
            "adox ", stringify!($top), ", rax\n",
            "adc ", stringify!($top), ", rax\n",
        )
    };
}

/// Runs steps on a running sum, with rcx at `$y`. The other `$operands` must put rdi at the words of t.
///
/// A step writes rax, rdx, r8 to r15 and `low`. The compiler allots `low`, since it may need rbx, which cannot be named.
/// Both rsp and rbp stay as they are, so that a profiler can unwind from any instruction.
macro_rules! on_sum {
    ($sum:ident, $y:expr, [$($operands:tt)*]; $($line:expr),+ $(,)?) => {
        asm!(
            $($line),+, low = out(reg) _, $($operands)*
            in("rcx") $y.as_ptr(), out("rax") _, out("rdx") _,
            inout("r8") $sum[0], inout("r9") $sum[1],
            inout("r10") $sum[2], inout("r11") $sum[3],
            inout("r12") $sum[4], inout("r13") $sum[5],
            inout("r14") $sum[6], inout("r15") $sum[7],
            options(nostack),
        )
    };
}

impl Mulx {
    /// [`Steps::rows`], with `K` steps to a turn of the loop.
    #[inline(always)]
    fn steps<const K: usize>(
        self,
        mut sum: Block,
        t: &mut [Word],
        x: &[[Word; K]],
        y: &Block,
    ) -> Block {
        let t = &mut t[..K * x.len()];
        if !x.is_empty() {
            let x = x.as_ptr_range();
            // SAFETY: the token proves the instructions. The loop touches one word of `t`
            // for each word of `x`, which is not empty, and reads the eight of `y`.
            unsafe {
                on_sum!(sum, y, [
                        end = in(xmm_reg) x.end, turn = const 8 * K,
                        inout("rdi") t.as_mut_ptr() => _, inout("rsi") x.start => _,
                    ];
                    "2:",
                    ".irp at, 0, 8, 16, 24, 32, 40, 48, 56",
                    ".if \\at < {turn}",
                    "mov rdx, [rsi + \\at]",
                    step!("\\at": r8 r9 r10 r11 r12 r13 r14 r15),
                    ".endif",
                    ".endr",
                    "add rdi, {turn}", "add rsi, {turn}",
                    "movq rax, {end}", "cmp rsi, rax",
                    "jne 2b",
                );
            }
        }
        sum
    }

    /// z = 2z + Σ x[i]²·β²ⁱ, `K` words of `x` to a turn: one chain doubles, and the other adds
    /// the diagonal.
    #[inline(always)]
    fn diagonal<const K: usize>(self, z: &mut [Word], x: &[Word]) {
        assert!(z.len() == 2 * x.len() && x.len().is_multiple_of(K) && !x.is_empty());
        // SAFETY: the token proves the instructions; `z` has two words for each of `x`.
        unsafe {
            asm!(
                "xor edx, edx",
                "2:",
                ".irp at, 0, 8, 16, 24, 32, 40, 48, 56",
                ".if \\at < {turn}",
                "mov rdx, [{x} + \\at]",
                "mulx {high}, {low}, rdx",
                "mov rdx, [{z} + 2*\\at]", "adcx rdx, rdx", "adox rdx, {low}",
                "mov [{z} + 2*\\at], rdx",
                "mov rdx, [{z} + 2*\\at + 8]", "adcx rdx, rdx", "adox rdx, {high}",
                "mov [{z} + 2*\\at + 8], rdx",
                ".endif",
                ".endr",
                // LEA and JRCXZ count without touching either carry.
                "lea {x}, [{x} + {turn}]", "lea {z}, [{z} + 2*{turn}]", "lea rcx, [rcx - 1]",
                "jrcxz 3f",
                "jmp 2b",
                "3:",
                x = inout(reg) x.as_ptr() => _, z = inout(reg) z.as_mut_ptr() => _,
                low = out(reg) _, high = out(reg) _, turn = const 8 * K,
                inout("rcx") x.len() / K => _, out("rdx") _,
                options(nostack),
            );
        }
    }
}

impl Steps for Mulx {
    #[inline(always)]
    fn rows(self, sum: Block, t: &mut [Word], x: &[Word], y: &Block) -> Block {
        let (blocks, rest) = x.as_chunks::<BLOCK>();
        let sum = self.steps(sum, t, blocks, y);
        self.steps(sum, &mut t[x.len() - rest.len()..], rest.as_chunks::<1>().0, y)
    }

    #[inline(always)]
    fn triangle(self, t: &mut Block, y: &Block) -> Block {
        let mut sum = [0; BLOCK];
        // SAFETY: the token proves the instructions; `t` and `y` are a block long.
        unsafe {
            on_sum!(sum, y, [in("rdi") t.as_mut_ptr(),];
                "mov rdx, [rcx + 8]", step!(8: r8),
                "mov rdx, [rcx + 16]", step!(16: r8 r9),
                "mov rdx, [rcx + 24]", step!(24: r8 r9 r10),
                "mov rdx, [rcx + 32]", step!(32: r8 r9 r10 r11),
                "mov rdx, [rcx + 40]", step!(40: r8 r9 r10 r11 r12),
                "mov rdx, [rcx + 48]", step!(48: r8 r9 r10 r11 r12 r13),
                "mov rdx, [rcx + 56]", step!(56: r8 r9 r10 r11 r12 r13 r14),
            );
        }
        sum
    }

    #[inline(always)]
    fn quotient(self, t: &mut Block, m: &Block, k: Word) -> Block {
        let mut sum = *t;
        // SAFETY: the token proves the instructions; `t` and `m` are a block long.
        unsafe {
            on_sum!(sum, m, [in("rdi") t.as_mut_ptr(), in("rsi") k,];
                ".irp at, 0, 8, 16, 24, 32, 40, 48, 56",
                "mov rdx, r8",
                "imul rdx, rsi",
                "mov [rdi + \\at], rdx",
                "xor eax, eax",
                "mov {low}, r8",
                step!(@products 0, "{low}", r8 r9 r10 r11 r12 r13 r14 r15),
                ".endr",
            );
        }
        sum
    }

    #[inline(always)]
    fn double_and_add_diagonal(self, z: &mut [Word], x: &[Word]) {
        match x.len() % BLOCK {
            0 => self.diagonal::<BLOCK>(z, x),
            _ => self.diagonal::<1>(z, x),
        }
    }
}
