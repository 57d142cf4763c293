//! Which back end runs: the best that the CPU has, unless the environment caps it.

use crate::Error;
use core::fmt;
use core::str::FromStr;
use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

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
    /// x86-64 with BMI2, ADX and AVX2.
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
    /// [`Adx`](Self::Adx) with every product on whole words. It is chosen where the vector units are
    /// 128 bits wide, as on AMD's Zen 1.
    Mulx,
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
    ];

    /// Whether this CPU can run the back end. No secret is involved.
    ///
    /// ```
    /// assert!(ffa::backend().is_available());
    /// ```
    pub fn is_available(self) -> bool {
        match self {
            Self::Portable | Self::Model => true,
            _ => super::cpu::has(self),
        }
    }

    /// Inlined, it would be compiled for each name.
    #[inline(never)]
    fn is_named(self, name: &str) -> bool {
        name.eq_ignore_ascii_case(self.name())
    }

    fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Adx => "adx",
            Self::Ifma => "ifma",
            Self::Model => "model",
            Self::Aarch64 => "aarch64",
            Self::Neon => "neon",
            Self::Mulx => "mulx",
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
            .find(|backend| backend.is_named(name))
            .ok_or(Error::UnknownBackend)
    }
}

/// The back end in use, chosen at the first call. No secret is involved.
///
/// With the `std` feature, the environment variable `FFA_BACKEND` caps it at `portable`, `mulx`,
/// `ifma` or `aarch64`, or selects `adx`, `neon` or `model`. It never selects one that the CPU lacks,
/// and any other value is ignored.
///
/// ```
/// println!("running on {}", ffa::backend());
/// ```
#[inline]
pub fn backend() -> Backend {
    static CHOSEN: AtomicU8 = AtomicU8::new(u8::MAX);
    match CHOSEN.load(Relaxed) {
        0 => Backend::Portable,
        1 => Backend::Adx,
        2 => Backend::Ifma,
        3 => Backend::Model,
        4 => Backend::Aarch64,
        5 => Backend::Neon,
        6 => Backend::Mulx,
        _ => {
            let backend = choose();
            CHOSEN.store(backend as u8, Relaxed);
            backend
        }
    }
}

#[cold]
fn choose() -> Backend {
    let best_first: &[Backend] = match cap() {
        Some(Backend::Model) => &[Backend::Model],
        Some(Backend::Portable) => &[],
        Some(Backend::Mulx) => &[Backend::Mulx],
        Some(Backend::Adx) => &[Backend::Adx],
        Some(Backend::Aarch64) => &[Backend::Aarch64],
        Some(Backend::Neon) => &[Backend::Neon, Backend::Aarch64],
        Some(Backend::Ifma) | None => super::cpu::best_first(),
    };
    best_first.iter().copied().find(|backend| backend.is_available()).unwrap_or(Backend::Portable)
}

fn cap() -> Option<Backend> {
    #[cfg(feature = "std")]
    return std::env::var("FFA_BACKEND").ok()?.parse().ok();
    #[cfg(not(feature = "std"))]
    None
}
