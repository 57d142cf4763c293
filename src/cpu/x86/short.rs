//! [`ShortSteps`] on MULX, ADCX and ADOX. The assembly takes values, not addresses, so the compiler
//! can keep a whole product in registers.

use crate::cpu::steps::ShortSteps;
use crate::cpu::tokens::Mulx;
use crate::word::Word;
use core::arch::asm;

/// The assembly of a row, which gives the word carried out. ADOX adds the low words of the products, and ADCX
/// the high ones. Word `$i` of x is at `$word`, which names some of the `$operands`.
macro_rules! row {
    ($z:ident, $factor:ident, [$($i:literal: $word:expr),*], $reads:ident, $($operands:tt)*) => {{
        let high: Word;
        asm!(
            "xor {low:e}, {low:e}", // clears both carries
            $(
                concat!(".if ", $i, "; adcx {", $i, "}, {high}; .endif"),
                concat!("mulx {high}, {low}, ", $word),
                concat!("adox {", $i, "}, {low}"),
            )*
            "mov {low:e}, 0", // unlike XOR, keeps the carries
            "adox {high}, {low}",
            "adc {high}, {low}",
            $(inout(reg) $z[$i],)* $($operands)*
            low = out(reg) _, high = out(reg) high, in("rdx") $factor,
            options(pure, $reads, nostack),
        );
        high
    }};
}

impl ShortSteps for Mulx {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn row(self, z: &mut [Word], x: &[Word], factor: Word) -> Word {
        macro_rules! over {
            ($($i:literal)*) => {
                // SAFETY: the token proves the instructions, and each arm below reads as many
                // words as `x` has.
                unsafe {
                    row!(z, factor, [$($i: concat!("[{x} + 8*", $i, "]")),*], readonly, x = in(reg) x.as_ptr(),)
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
            9 => over!(0 1 2 3 4 5 6 7 8),
            _ => unreachable!("a short row has from two to nine words"),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn row_of_values(self, z: &mut [Word], x: &[Word], factor: Word) -> Word {
        macro_rules! over {
            ($($i:literal $name:ident)*) => {
                // SAFETY: the token proves the instructions, and they touch only their registers.
                unsafe {
                    row!(z, factor, [$($i: concat!("{", stringify!($name), "}")),*], nomem, $($name = in(reg) x[$i],)*)
                }
            };
        }
        match x.len() {
            2 => over!(0 a 1 b),
            3 => over!(0 a 1 b 2 c),
            4 => over!(0 a 1 b 2 c 3 d),
            _ => unreachable!("a row of values has from two to four words"),
        }
    }

    /// ADCX doubles, and ADOX adds the squares. The carry in fits beside the low word of x[0]²,
    /// because a square is 0, 1 or 4 mod 8.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn diagonal<const CARRIES_OUT: bool>(
        self,
        z: &mut [Word],
        x: &[Word],
        mut carry: Word,
    ) -> Word {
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
                        ".if {carries_out}",
                        "mov {carry:e}, 0; adox {carry}, {carry}; adc {carry}, 0",
                        ".endif",
                        $(inout(reg) z[$even], inout(reg) z[$odd],)*
                        high = out(reg) _, carry = inout(reg) carry, carries_out = const CARRIES_OUT as u8,
                        x = in(reg) x.as_ptr(), out("rdx") _,
                        options(pure, readonly, nostack),
                    )
                }
            };
        }
        match x.len() {
            1 => over!(0: 0 1),
            2 => over!(0: 0 1, 1: 2 3),
            3 => over!(0: 0 1, 1: 2 3, 2: 4 5),
            4 => over!(0: 0 1, 1: 2 3, 2: 4 5, 3: 6 7),
            _ => unreachable!("a short diagonal has from one to four words"),
        }
        carry
    }
}
