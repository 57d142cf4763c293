//! The plan of `mulx`: whole words on x86-64's MULX, ADCX and ADOX. It was measured on a Zen 3.

use super::terms::{Karatsuba, Task};
use crate::cpu::{ShortSteps, Steps};
use crate::kernels::rows::Rows;
use crate::kernels::short::Short;
use crate::kernels::unrolled::Unrolled;

/// `rows` adds as it multiplies, at no extra cost, so Karatsuba's additions take long to pay.
pub(super) const KARATSUBA: Karatsuba = Karatsuba { mul_from: 48, square_from: 64 };

/// Whether a declared field of so many words runs on `short`. Fewer gain nothing from a second chain of carries.
pub(super) const fn has_short_field(words: usize) -> bool {
    words >= 4
}

#[inline(always)]
pub(super) fn schoolbook(steps: impl Steps + ShortSteps, words: usize, task: impl Task) {
    match words {
        // So few products gain nothing from a second chain of carries.
        1 => task.in_registers(Unrolled::<1>),
        2 => task.in_registers(Unrolled::<2>),
        // The lengths of fields. Eight words are the most that the registers hold.
        4 => task.in_registers(Short::<_, 4>(steps)),
        6 => task.in_registers(Short::<_, 6>(steps)),
        8 => task.in_registers(Short::<_, 8>(steps)),
        // The primes of RSA-2048. With only two blocks, loops and bounds checks would show.
        16 => task.in_memory(Rows::<_, 16>(steps)),
        _ => task.in_memory(Rows::<_>(steps)),
    }
}
