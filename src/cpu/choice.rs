//! Which back end runs: the best that the CPU has, unless the environment caps it.

use super::backend::Backend;
use super::detect;
use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

/// The back end in use, or `u8::MAX` until one has been chosen.
static CHOSEN: AtomicU8 = AtomicU8::new(u8::MAX);

impl Backend {
    /// Whether this CPU can run the back end. No secret is involved.
    ///
    /// ```
    /// assert!(ffa::backend().is_available());
    /// ```
    pub fn is_available(self) -> bool {
        match self {
            Self::Portable | Self::Model => true,
            _ => detect::has(self),
        }
    }
}

/// The back end in use, chosen at the first call. No secret is involved.
///
/// With the `std` feature, the environment variable `FFA_BACKEND` can name another. If the CPU lacks that
/// one, `ifma` falls back to the best that it has, `neon` to `aarch64`, and the rest to `portable`. Any
/// other value is ignored.
///
/// ```
/// println!("running on {}", ffa::backend());
/// ```
#[inline]
pub fn backend() -> Backend {
    match CHOSEN.load(Relaxed) {
        code if code == Backend::Portable as u8 => Backend::Portable,
        code if code == Backend::Adx as u8 => Backend::Adx,
        code if code == Backend::Ifma as u8 => Backend::Ifma,
        code if code == Backend::Model as u8 => Backend::Model,
        code if code == Backend::Aarch64 as u8 => Backend::Aarch64,
        code if code == Backend::Neon as u8 => Backend::Neon,
        code if code == Backend::Mulx as u8 => Backend::Mulx,
        code if code == Backend::Avx512 as u8 => Backend::Avx512,
        _ => {
            let backend = choose();
            CHOSEN.store(backend as u8, Relaxed);
            backend
        }
    }
}

/// Has the next call of [`backend`] choose again, and returns whether there was a choice to forget.
/// That is how `ct-bench` learns whether a case depends on the back end.
#[cfg(feature = "model")]
pub fn forget_backend() -> bool {
    let was_chosen: bool = CHOSEN.load(Relaxed) != u8::MAX;
    CHOSEN.store(u8::MAX, Relaxed);
    was_chosen
}

/// Tokens rely on this: it never gives a back end that is not available.
#[cold]
fn choose() -> Backend {
    let best_first: &[Backend] = match cap() {
        Some(Backend::Model) => &[Backend::Model],
        Some(Backend::Portable) => &[],
        Some(Backend::Mulx) => &[Backend::Mulx],
        Some(Backend::Adx) => &[Backend::Adx],
        Some(Backend::Avx512) => &[Backend::Avx512],
        Some(Backend::Aarch64) => &[Backend::Aarch64],
        Some(Backend::Neon) => &[Backend::Neon, Backend::Aarch64],
        Some(Backend::Ifma) | None => detect::best_first(),
    };
    best_first.iter().copied().find(|backend| backend.is_available()).unwrap_or(Backend::Portable)
}

fn cap() -> Option<Backend> {
    #[cfg(feature = "std")]
    return std::env::var("FFA_BACKEND").ok()?.parse().ok();
    #[cfg(not(feature = "std"))]
    None
}
