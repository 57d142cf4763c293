//! `serde`: full-width hex for people, and otherwise big-endian bytes of the full width.
//! `docs/fields.md` gives the format.

use super::{FZ, Signed, hex};
use crate::Error;
use crate::word::{self, Bit, Word};
use core::fmt;
use core::marker::PhantomData;
use serde::de::{self, Deserialize, Deserializer, SeqAccess, Visitor};
use serde::ser::{Serialize, Serializer};
use zeroize::Zeroizing;

/// The longest byte string that a format is asked to lend. `ciborium` lends from a buffer of this
/// size, and refuses more. Asking it to hand the bytes over works at any length, but is kept for
/// longer strings, since most formats then leave a copy on the heap.
const MOST_LENT_BYTES: usize = 4096;

/// Writes the magnitude, after a sign if there is one.
fn write<S: Serializer, const N: usize>(
    x: &FZ<N>,
    negative: Option<Bit>,
    to: S,
) -> Result<S::Ok, S::Error> {
    let (mut buffer, skip) = (Zeroizing::new([[0; 17]; N]), usize::from(negative.is_none()));
    let (buffer, negative) = (buffer.as_flattened_mut(), negative.unwrap_or(Bit::ZERO));
    if to.is_human_readable() {
        buffer[0] = negative.select(b'+'.into(), b'-'.into()) as u8 & word::barrier(0x7f) as u8;
        hex::write_digits(&mut buffer[1..=16 * N], &x.0, b'a');
        to.serialize_str(str::from_utf8(&buffer[skip..=16 * N]).map_err(serde::ser::Error::custom)?)
    } else {
        buffer[0] = negative.word() as u8;
        crate::slice::to_be_bytes(&mut buffer[1..=8 * N], &x.0);
        to.serialize_bytes(&buffer[skip..=8 * N])
    }
}

/// Reads the hex from `start` on. Unless it is as [`write`] leaves it, or has `0x`, its writer may have meant decimal.
fn read_hex<const N: usize>(text: &[u8], start: usize) -> Result<FZ<N>, Error> {
    let digits = 16 * N;
    if hex::after_prefix(text, start).is_none()
        && [hex::count_digits(text, start, true)?, text.len() - start] != [digits; 2]
    {
        return Err(Error::NotFullWidth { digits });
    }
    FZ::hex_from(text, start)
}

/// Reads a magnitude, after a sign if `SIGNED`.
struct Reader<const N: usize, const SIGNED: bool>(PhantomData<FZ<N>>);

impl<const N: usize, const SIGNED: bool> Reader<N, SIGNED> {
    const LEN: usize = 8 * N + SIGNED as usize;

    fn read<'de, D: Deserializer<'de>>(from: D) -> Result<Signed<N>, D::Error> {
        if from.is_human_readable() {
            from.deserialize_str(Self(PhantomData))
        } else if Self::LEN <= MOST_LENT_BYTES {
            from.deserialize_bytes(Self(PhantomData))
        } else {
            from.deserialize_byte_buf(Self(PhantomData))
        }
    }
}

impl<'de, const N: usize, const SIGNED: bool> Visitor<'de> for Reader<N, SIGNED> {
    type Value = Signed<N>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a string of hex after `0x` or of {} digits, or {} bytes", 16 * N, Self::LEN)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Signed<N>, E> {
        let read = if SIGNED {
            Signed::parse_with(text, read_hex)
        } else {
            read_hex(text.as_bytes(), hex::after_sign(text.as_bytes())).map(Signed::from)
        };
        read.map_err(E::custom)
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<Signed<N>, E> {
        if bytes.len() != Self::LEN {
            return Err(E::invalid_length(bytes.len(), &self));
        }
        let sign = if SIGNED { Word::from(bytes[0]) } else { 0 };
        if !word::reveal(Bit::is_zero(sign >> 1)) {
            return Err(E::custom("the sign is neither 0 nor 1"));
        }
        let magnitude = FZ::from_be_slice(&bytes[usize::from(SIGNED)..]).map_err(E::custom)?;
        Ok(Signed::new(magnitude, Bit::low(sign).into()))
    }

    /// Some formats hand bytes over one at a time.
    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Signed<N>, A::Error> {
        let (mut buffer, mut len) = (Zeroizing::new([[0; 10]; N]), 0);
        let buffer = buffer.as_flattened_mut();
        while len <= Self::LEN
            && let Some(byte) = items.next_element()?
        {
            (buffer[len], len) = (byte, len + 1);
        }
        self.visit_bytes(&buffer[..len])
    }
}

/// Only the width is public, as far as this crate's part goes.
impl<const N: usize> Serialize for FZ<N> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        write(self, None, serializer)
    }
}

/// What is public is as for [`FZ::from_hex`] or [`FZ::from_be_slice`].
impl<'de, const N: usize> Deserialize<'de> for FZ<N> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Reader::<N, false>::read(deserializer).map(|x| *x.magnitude())
    }
}

/// The sign is always written, so only the width is public.
impl<const N: usize> Serialize for Signed<N> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        write(self.magnitude(), Some(self.is_negative().into()), serializer)
    }
}

/// Whether a sign is written is public, but not which.
impl<'de, const N: usize> Deserialize<'de> for Signed<N> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Reader::<N, true>::read(deserializer)
    }
}
