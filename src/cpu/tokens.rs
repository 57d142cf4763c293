//! The tokens. Their fields are private, so only this file can make one.
//!
//! Each is given out only if the back end in use has its instructions, and [`backend`] never names a
//! back end that the CPU lacks. Those for vectors also borrow the [`Guard`].

use super::backend::Backend;
use super::choice::backend;
use super::guard::Guard;
use core::marker::PhantomData;

/// x86-64's MULX, ADCX and ADOX.
#[derive(Clone, Copy)]
pub(crate) struct Mulx(());

impl Mulx {
    #[inline]
    pub(crate) fn get() -> Option<Self> {
        matches!(backend(), Backend::Mulx | Backend::Adx | Backend::Avx512 | Backend::Ifma)
            .then_some(Self(()))
    }
}

/// x86-64's AVX2, which every back end with ADX has too.
#[derive(Clone, Copy)]
pub(crate) struct Avx2<'g>(PhantomData<&'g Guard>);

impl<'g> Avx2<'g> {
    #[inline]
    pub(crate) fn get(_: &'g Guard) -> Option<Self> {
        Mulx::get().map(|_| Self(PhantomData))
    }
}

/// x86-64's AVX-512F, which the back end with IFMA has too.
#[derive(Clone, Copy)]
pub(crate) struct Avx512<'g>(PhantomData<&'g Guard>);

impl<'g> Avx512<'g> {
    #[inline]
    pub(crate) fn get(_: &'g Guard) -> Option<Self> {
        matches!(backend(), Backend::Avx512 | Backend::Ifma).then_some(Self(PhantomData))
    }
}

/// x86-64's AVX-512F and IFMA.
#[derive(Clone, Copy)]
pub struct Ifma<'g>(PhantomData<&'g Guard>);

impl<'g> Ifma<'g> {
    #[inline]
    pub(crate) fn get(_: &'g Guard) -> Option<Self> {
        (backend() == Backend::Ifma).then_some(Self(PhantomData))
    }
}

/// The multiplier and carry flag of a 64-bit ARM CPU.
#[derive(Clone, Copy)]
#[cfg_attr(not(target_arch = "aarch64"), allow(dead_code))]
pub(crate) struct Aarch64(());

#[cfg(target_arch = "aarch64")]
impl Aarch64 {
    #[inline]
    pub(crate) fn get() -> Option<Self> {
        matches!(backend(), Backend::Aarch64 | Backend::Neon).then_some(Self(()))
    }
}

/// A 64-bit ARM CPU's NEON.
#[derive(Clone, Copy)]
#[cfg_attr(not(target_arch = "aarch64"), allow(dead_code))]
pub(crate) struct Neon<'g>(PhantomData<&'g Guard>);

#[cfg(target_arch = "aarch64")]
impl<'g> Neon<'g> {
    #[inline]
    pub(crate) fn get(_: &'g Guard) -> Option<Self> {
        (backend() == Backend::Neon).then_some(Self(PhantomData))
    }
}
