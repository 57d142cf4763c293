//! The raw operations on *blocks*, which are numbers below n in as many big-endian bytes as n has.

use super::{PrivateKey, Public, PublicKey};
use crate::Error;
use crate::slice::{self, scratch};
use crate::word::{self, Word};
use zeroize::Zeroize;

/// A raw operation, in place, on numbers below n that lie end to end.
type Operation<'a> = &'a mut dyn FnMut(&mut [Word]) -> Result<(), Error>;

impl<const N: usize> PublicKey<N> {
    /// [`apply`](Self::apply) on big-endian bytes. It writes the result at the start of `out`, in as many bytes
    /// as [the key has](Self::size), and returns it. The key and the verdict are public; `input` is secret.
    ///
    /// # Errors
    /// [`Error::WrongLength`] unless `input` is exactly as long as the key; [`Error::BufferTooShort`] if `out`
    /// is shorter than the key; or [`Error::InputTooLarge`].
    pub fn apply_into<'a>(&self, input: &[u8], out: &'a mut [u8]) -> Result<&'a [u8], Error> {
        self.view().transform_into(input, out, &mut |x: &mut [Word]| {
            self.view().pow_e(x);
            Ok(())
        })
    }
}

impl<const N: usize> PrivateKey<N> {
    /// [`apply`](Self::apply) on big-endian bytes, as [`PublicKey::apply_into`] takes and gives them. The
    /// verdict is public, besides what the key makes public.
    ///
    /// # Errors
    /// Those of [`PublicKey::apply_into`] and of [`apply`](Self::apply).
    ///
    /// ```
    /// # use ffa::{FZ1024, rsa::PrivateKey};
    /// # let [p, q] = [521, 127].map(|bits| (FZ1024::ONE << bits) - FZ1024::ONE);
    /// # let key = PrivateKey::from_primes(&p, &q, &FZ1024::from(65_537))?;
    /// let (input, [mut first, mut second]) = (vec![7; key.size()], [[0; 128]; 2]);
    /// let root = key.apply_into(&input, &mut first)?;
    /// assert_eq!(key.public_key().apply_into(root, &mut second)?, input);
    /// # Ok::<(), ffa::Error>(())
    /// ```
    pub fn apply_into<'a>(&self, input: &[u8], out: &'a mut [u8]) -> Result<&'a [u8], Error> {
        let key = self.view();
        key.public.transform_into(input, out, &mut |x: &mut [Word]| key.pow_d(x))
    }
}

impl Public<'_> {
    /// Passes one block through a raw operation, into the start of `out`.
    pub(super) fn transform_into<'a>(
        self,
        input: &[u8],
        out: &'a mut [u8],
        operation: Operation<'_>,
    ) -> Result<&'a [u8], Error> {
        Error::check_byte_len(input.len(), self.byte_len())?;
        self.in_block(out, &mut |block: &mut [u8]| {
            block.copy_from_slice(input);
            self.transform(block, operation).map(|()| block.len())
        })
    }

    /// Passes up to a group of blocks, which lie end to end, through a raw operation in place.
    pub(in crate::rsa) fn transform(
        self,
        blocks: &mut [u8],
        operation: Operation<'_>,
    ) -> Result<(), Error> {
        let (n, len): (usize, usize) = (self.n.m.len(), self.byte_len());
        scratch::with([blocks.len() / len * n], |[xs]| {
            for (x, block) in xs.chunks_mut(n).zip(blocks.chunks(len)) {
                self.read_block(x, block)?;
            }
            operation(xs)?;
            for (x, block) in xs.chunks(n).zip(blocks.chunks_mut(len)) {
                slice::to_be_bytes(block, x);
            }
            Ok(())
        })
    }

    /// Sets `x` to the number in `block`, which must be below n. That verdict is public.
    pub(in crate::rsa) fn read_block(self, x: &mut [Word], block: &[u8]) -> Result<(), Error> {
        slice::from_be_bytes(x, block);
        if word::reveal(slice::less(x, self.n.m)) { Ok(()) } else { Err(Error::InputTooLarge) }
    }

    /// Runs `work` on a block of zeros at the start of `out`, and returns as many bytes as it says. After an
    /// error the block may hold a message, so it is wiped.
    pub(in crate::rsa) fn in_block<'a>(
        self,
        out: &'a mut [u8],
        work: &mut dyn FnMut(&mut [u8]) -> Result<usize, Error>,
    ) -> Result<&'a [u8], Error> {
        let (len, needed): (usize, usize) = (out.len(), self.byte_len());
        let block: &mut [u8] =
            out.get_mut(..needed).ok_or(Error::BufferTooShort { len, needed })?;
        block.fill(0);
        let written: usize = work(block).inspect_err(|_| block.zeroize())?;
        Ok(&block[..written])
    }
}
