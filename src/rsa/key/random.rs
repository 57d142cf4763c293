//! A caller's generator without its type, so that the code which draws from it is compiled once.

use crate::Error;
use rand_core::{TryCryptoRng, TryRng};

/// Any generator.
pub(in crate::rsa) type Random<'a> = dyn TryCryptoRng<Error = Error> + 'a;

/// Makes a generator a [`Random`], by turning its every failure into [`Error::BadGenerator`].
pub(in crate::rsa) struct Generator<'a, R: ?Sized>(pub(in crate::rsa) &'a mut R);

impl<R: TryCryptoRng + ?Sized> TryRng for Generator<'_, R> {
    type Error = Error;

    fn try_next_u32(&mut self) -> Result<u32, Error> {
        self.0.try_next_u32().map_err(|_| Error::BadGenerator)
    }

    fn try_next_u64(&mut self) -> Result<u64, Error> {
        self.0.try_next_u64().map_err(|_| Error::BadGenerator)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Error> {
        self.0.try_fill_bytes(bytes).map_err(|_| Error::BadGenerator)
    }
}

impl<R: TryCryptoRng + ?Sized> TryCryptoRng for Generator<'_, R> {}
