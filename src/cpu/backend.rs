//! The back ends, and their names.

use crate::Error;
use core::fmt;
use core::str::FromStr;

/// A set of multiplication kernels. All of them give the same results.
///
/// ```
/// use ffa::Backend;
/// assert_eq!("adx".parse(), Ok(Backend::Adx));
/// assert_eq!(Backend::Portable.to_string(), "portable");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// Safe Rust on Comba and Karatsuba, for any CPU.
    Portable,
    /// x86-64 with BMI2, ADX and AVX2. It runs [`Mulx`](Self::Mulx)'s products, and long powers on AVX2.
    /// It is chosen only on AMD's CPUs from Zen 3 on, where that was measured to win.
    Adx,
    /// x86-64 with AVX-512 IFMA as well.
    Ifma,
    /// The IFMA kernels on plain arrays, so that any CPU can test and audit their logic.
    /// It is slow, and runs only when asked for. Without the `model` feature it has only the
    /// simplest of them, and leaves the rest of the work to `portable`.
    Model,
    /// Any 64-bit ARM CPU.
    Aarch64,
    /// The same, with powers on NEON. It needs `std`, and is chosen only on cores where it is faster.
    Neon,
    /// The same CPUs as [`Adx`](Self::Adx), with every product on whole words. It is chosen where no
    /// back end with vectors was measured to be faster.
    Mulx,
    /// As [`Mulx`](Self::Mulx), but batches and long pairs of powers run on AVX-512. It is chosen only on Intel's Skylake
    /// servers and their close successors, which lack IFMA.
    Avx512,
}

impl Backend {
    /// Every back end, whether or not this CPU has it.
    pub const ALL: &'static [Self] = &[
        Self::Portable,
        Self::Adx,
        Self::Ifma,
        Self::Model,
        Self::Aarch64,
        Self::Neon,
        Self::Mulx,
        Self::Avx512,
    ];

    fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Adx => "adx",
            Self::Ifma => "ifma",
            Self::Model => "model",
            Self::Aarch64 => "aarch64",
            Self::Neon => "neon",
            Self::Mulx => "mulx",
            Self::Avx512 => "avx512",
        }
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Backend {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let name = name.trim();
        Self::ALL
            .iter()
            .copied()
            .find(|backend| name.eq_ignore_ascii_case(backend.name()))
            .ok_or(Error::UnknownBackend)
    }
}
