//! The kinds of statement that the prover knows. The files `trusted/meaning*.rs` have their exact meanings.
//!
//! β = 2⁶⁴ is the base of words. A vector kernel's operand is an *element*, which holds up to eight numbers
//! side by side. Each number's place in it is a *way*. A *ring* is such a kernel with its moduli.

/// A statement about operands x and y of so many `words`, and a result z. With `is_square`, y is x.
#[derive(Clone, PartialEq)]
pub(crate) enum Statement {
    /// z = x·y.
    Product { words: usize, is_square: bool },
    /// z = x + y + c, for a third operand c of 0 or 1. The last word of z is the carry.
    Sum { words: usize },
    /// z = x − y − c. The last word of z is the borrow.
    Difference { words: usize },
    /// z·R = x·y + Q·m with Q < R, for the further operands m, which is odd, and k = −m⁻¹ mod 2⁶⁴. With
    /// `is_reduced`, z < m as well, given that x·y < m·R.
    Montgomery { words: usize, is_square: bool, is_reduced: bool },
    /// z = −x⁻¹ mod β, for an odd word x.
    NegatedInverse,
    /// z is 1 if x < y, and 0 if not.
    Less { words: usize },
    /// z ≡ x + y modulo the third operand m, given that x < m.
    CongruentSum { words: usize },
    /// z·2^bits = x + Q·m with Q from 0 to below 2^bits. The operands are x, m and k = −m⁻¹ mod 2⁶⁴.
    Divide { words: usize, bits: usize },
    /// An operation on numbers below a constant modulus m. The result is below it too. A product has
    /// z·R ≡ x·y (mod m), where R = 2^r_bits.
    Field { modulus: Vec<u64>, r_bits: usize, operation: FieldOperation },
    /// For each number of an element, z ≡ x·y and z < 2m, if x and y have no more bits than the constant modulus m.
    PlainProduct { modulus: Vec<u64>, form: Form },
    /// A vector kernel keeps its contract, for each number of an element.
    Ring(Contract),
    /// z holds these inverses, for the operands m and k of a [`Contract`]. Their e must count down to 1.
    Inverses { words: usize, form: Form, inverses: Inverses },
    /// Each number of z is that of x, times 2^shift. Those of x have at most so many `words`, and
    /// `spare_bits` more.
    Recode { words: usize, spare_bits: usize, from: Form, to: Form, shift: usize },
    /// z = x − i·m, for an x from i·m to below j·m. Here i and j are `multiples`, and the operand m has so
    /// many `words`.
    Reduce { words: usize, form: Form, multiples: [u128; 2] },
    /// Each way of z is that way of the entry of x which its index picks. The indices are the second operand.
    LookUp { words: usize, form: Form, entries: usize },
    /// z is a log of `ffa`'s ladder, in which each way of the result is the base to the power of that way of x.
    /// The second operand has the elements of its ring, and a table has at most so many `entries`.
    Ladder { words: usize, ways: usize, entries: usize },
}

/// Where the digits of some numbers lie in an operand. Every other word of the operand is 0.
#[derive(Clone, PartialEq)]
pub(crate) struct Form {
    /// The base is δ = 2^bits.
    pub(crate) bits: usize,
    /// It may be a little over δ.
    pub(crate) max_digit: u64,
    /// For each number, the places of its digits, least significant first.
    pub(crate) ways: Vec<Vec<usize>>,
    /// The words in the operand.
    pub(crate) len: usize,
}

impl Form {
    /// `count` numbers of so many words, end to end.
    pub(crate) fn in_words(words: usize, count: usize) -> Self {
        let ways = (0..count).map(|way| (way * words..(way + 1) * words).collect()).collect();
        Self { bits: 64, max_digit: u64::MAX, ways, len: count * words }
    }
}

/// What a kernel promises for odd moduli m of w `words`. With R = δᵈ for numbers of d digits:
///
/// > If x < a·βʷ, y < b·βʷ and x·y < p·βʷ·m, then z·R ≡ x·y (mod m) and z < c·m.
///
/// The operands are x, y, m, k = −m⁻¹ mod β, and the inverses.
#[derive(Clone, PartialEq)]
pub(crate) struct Contract {
    pub(crate) words: usize,
    /// That of x, y, z, m and each inverse.
    pub(crate) form: Form,
    pub(crate) is_square: bool,
    /// a and b.
    pub(crate) operand_bounds: [u128; 2],
    /// p.
    pub(crate) product_bound: u128,
    /// c.
    pub(crate) result_bound: u128,
    pub(crate) inverses: Inverses,
    /// The kernel may multiply by δ to this power, and divide by it again, as `folded`'s last product does.
    pub(crate) extra_digits: usize,
}

/// How some *inverses* lie in one operand of a kernel. Each is a number δ⁻ᵉ mod m, which is at most m.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Inverses {
    /// For each, its e, and the place of each word of its element.
    pub(crate) elements: Vec<(usize, Vec<usize>)>,
    /// The other words start as 0. Each [a, b, low, high] takes IFMA's two halves of word a times word b away from
    /// the words low and high, modulo β.
    pub(crate) products: Vec<[usize; 4]>,
    /// The words in the operand.
    pub(crate) len: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FieldOperation {
    Mul,
    Square,
    Add,
    Sub,
}

impl Statement {
    /// The words in each of x and y.
    pub(crate) fn words(&self) -> usize {
        match self {
            Self::Product { words, .. }
            | Self::Sum { words }
            | Self::Difference { words }
            | Self::Montgomery { words, .. }
            | Self::Less { words }
            | Self::CongruentSum { words }
            | Self::Divide { words, .. }
            | Self::Ring(Contract { words, .. })
            | Self::Inverses { words, .. }
            | Self::Recode { words, .. }
            | Self::Reduce { words, .. }
            | Self::LookUp { words, .. }
            | Self::Ladder { words, .. } => *words,
            Self::Field { modulus, .. } | Self::PlainProduct { modulus, .. } => modulus.len(),
            Self::NegatedInverse => 1,
        }
    }

    /// The bits in each of x and y.
    pub(crate) fn bits(&self) -> usize {
        match self {
            Self::Field { modulus, .. } | Self::PlainProduct { modulus, .. } => {
                let top = top_word(modulus);
                64 * top + modulus[top].ilog2() as usize + 1
            }
            _ => 64 * self.words(),
        }
    }

    pub(crate) fn result_len(&self) -> usize {
        match self {
            Self::Product { words, .. } => 2 * words,
            Self::Sum { words } | Self::Difference { words } => words + 1,
            Self::Less { .. } | Self::NegatedInverse => 1,
            Self::Montgomery { .. }
            | Self::CongruentSum { .. }
            | Self::Divide { .. }
            | Self::Field { .. } => self.words(),
            Self::Ring(Contract { form, .. })
            | Self::PlainProduct { form, .. }
            | Self::Recode { to: form, .. }
            | Self::Reduce { form, .. }
            | Self::LookUp { form, .. } => form.len,
            Self::Inverses { inverses, .. } => inverses.len,
            // Three words for each product, and a look-up for each window of at least four bits.
            Self::Ladder { words, ways, entries } => {
                3 * ladder_elements(*words) + (16 * words + 1) * (1 + entries + ways)
            }
        }
    }
}

/// The place of the highest word that is not 0.
pub(crate) fn top_word(modulus: &[u64]) -> usize {
    modulus.iter().rposition(|&word| word != 0).expect("a modulus is odd")
}

/// More elements than the ladder makes, for an exponent of so many words.
pub(crate) fn ladder_elements(words: usize) -> usize {
    96 * words + 64
}
