//! Exponents, and the ways to cut one into windows.

use crate::error::EXPONENT_TOO_LONG;
use crate::slice::{self, Number};
use crate::word::{self, WORD_BITS, Word};

/// The low `bits` bits of a number.
#[derive(Clone, Copy)]
pub(crate) struct Exponent<'a> {
    number: Number<'a>,
    pub(super) bits: usize,
    pub(super) public: bool,
    /// Whether the ladder leaves out the lowest bit, which is 1, for its caller to multiply in.
    pub(super) omits_lowest_bit: bool,
}

impl<'a> Exponent<'a> {
    /// An exponent of which only the length is public.
    pub(crate) fn secret(words: &'a [Word], bits: usize) -> Self {
        Self {
            number: Number::Words(words),
            bits: bits.min(words.len() * WORD_BITS),
            public: false,
            omits_lowest_bit: false,
        }
    }

    /// [`Self::secret`], for all the bits of some big-endian bytes.
    pub(crate) fn secret_be_bytes(bytes: &'a [u8]) -> Self {
        let (number, bits) = (Number::BeBytes(bytes), bytes.len().strict_mul(8));
        Self { number, bits, public: false, omits_lowest_bit: false }
    }

    /// [`Self::secret`], for a length that a user has announced. It panics if the exponent is longer,
    /// which makes that verdict public.
    #[track_caller]
    pub(crate) fn announced(words: &'a [Word], bits: usize) -> Self {
        assert!(word::reveal(slice::fits(words, bits)), "{EXPONENT_TOO_LONG}");
        Self::secret(words, bits)
    }

    /// An exponent on whose value the time may depend.
    pub(crate) fn public(words: &'a [Word]) -> Self {
        let top = words.iter().rposition(|&word| word != 0);
        let bits = top.map_or(0, |top| top * WORD_BITS + words[top].ilog2() as usize + 1);
        Self { number: Number::Words(words), bits, public: true, omits_lowest_bit: false }
    }

    /// [`Self::public`] for bases that are below their modulus. If the exponent is odd, the last product can
    /// be by the plain base, which also leaves Montgomery form.
    pub(crate) fn public_on_reduced(words: &'a [Word]) -> Self {
        Self { omits_lowest_bit: slice::word_at(words, 0) & 1 == 1, ..Self::public(words) }
    }

    /// A stand-in for [`Windows::Listed`], which reads none of its bits.
    #[cfg(feature = "alloc")]
    pub(super) fn listed(places: usize) -> Self {
        Self { number: Number::Words(&[]), bits: places, public: true, omits_lowest_bit: false }
    }

    /// The `width` bits from `at` up, which are at most 64.
    pub(super) fn window(self, at: usize, width: usize) -> Word {
        let kept = width.min(self.bits.saturating_sub(at));
        self.number.word_at(at) & !Word::MAX.unbounded_shl(kept as u32)
    }
}

/// How an exponent is read. Each window picks an entry of a table.
#[derive(Clone, Copy)]
pub(super) enum Windows {
    /// `width` bits at a time, whatever they are. The table is x⁰, x¹, x², …
    Fixed { width: usize },
    /// For a public exponent: runs of up to `width` bits that end in 1. The table is x¹, x³, x⁵, …
    Sliding { width: usize },
    /// With the exponent already spent on the table: entry i is the factor for place i.
    #[cfg(feature = "alloc")]
    Listed { places: usize },
}

/// The bits from `at` up to `end`.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub(super) at: usize,
    end: usize,
}

impl Windows {
    /// The cheapest windows whose table has at most so many entries. A wider window takes fewer
    /// multiplications. But it doubles the table, and for a secret exponent the cost of each look-up.
    pub(super) fn suiting(e: Exponent<'_>, most_entries: usize) -> Self {
        let most_bits = most_entries.ilog2() as usize;
        if e.public {
            // Filling the table takes a product for each entry, and then there is one for each window.
            let words = (0..e.bits).step_by(WORD_BITS).map(|at| e.window(at, WORD_BITS));
            let ones: usize = words.map(|word| word.count_ones() as usize).sum();
            let cost = |&width: &usize| (1 << (width - 1)) + ones.min(e.bits / (width + 1) + 1);
            return Self::Sliding { width: (1..=most_bits + 1).min_by_key(cost).unwrap_or(1) };
        }
        let width = match e.bits {
            0..=4 => 1,
            5..=32 => 2,
            33..=128 => 3,
            129..=768 => 4,
            _ => 5,
        };
        Self::Fixed { width: most_bits.min(width) }
    }

    pub(super) fn entries(self) -> usize {
        match self {
            Self::Fixed { width } => 1 << width,
            Self::Sliding { width } => 1 << (width - 1),
            #[cfg(feature = "alloc")]
            Self::Listed { places } => places,
        }
    }

    /// The highest window that lies below bit `end`.
    pub(super) fn below(self, e: Exponent<'_>, end: usize) -> Option<Window> {
        match self {
            Self::Fixed { width } => Some(Window { at: end.checked_sub(1)? / width * width, end }),
            Self::Sliding { width } => {
                let lowest = usize::from(e.omits_lowest_bit);
                let top = (lowest..end).rev().find(|&i| e.window(i, 1) == 1)?;
                let from = (top + 1).saturating_sub(width).max(lowest);
                let at = from + e.window(from, width).trailing_zeros() as usize;
                Some(Window { at, end: top + 1 })
            }
            #[cfg(feature = "alloc")]
            Self::Listed { .. } => Some(Window { at: end.checked_sub(1)?, end }),
        }
    }

    /// The entry that a window picks.
    pub(super) fn index(self, e: Exponent<'_>, Window { at, end }: Window) -> Word {
        match self {
            Self::Fixed { width } => e.window(at, width),
            Self::Sliding { .. } => e.window(at, end - at) >> 1,
            #[cfg(feature = "alloc")]
            Self::Listed { .. } => at as Word,
        }
    }
}
