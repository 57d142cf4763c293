//! What can be claimed of compiled code.

use crate::classes::Generator;
use ffa::__private::DeclaredField;
use std::ops::{Add, Mul, Sub};

/// A claim that some compiled code is right for **every** operand. [`prove`](crate::prove) proves it, or
/// says where it could not.
///
/// ```no_run
#[doc = include_str!("../../examples/own_proof.rs")]
/// ```
pub struct Claim {
    pub(crate) parts: Vec<Part>,
}

/// One statement about one function.
pub(crate) struct Part {
    pub(crate) name: String,
    pub(crate) statement: Statement,
    /// Computes the words of the result from those of the operands.
    pub(crate) run: Box<Run>,
    /// Whether only `--long` proves it.
    pub(crate) is_long: bool,
    /// Whether its carries are also mutated, one at a time.
    pub(crate) is_mutated: bool,
}

pub(crate) type Run = dyn Fn(&[Vec<u64>], &mut [u64]);

/// A statement about operands x and y of so many `words`, and a result z. `trusted/statement.rs` has
/// their exact meanings. With `is_square`, y is x.
#[derive(Clone)]
pub(crate) enum Statement {
    /// z = x·y.
    Product { words: usize, is_square: bool },
    /// z = x + y + c, for a third operand c of 0 or 1. The last word of z is the carry.
    Sum { words: usize },
    /// z = x − y − c. The last word of z is the borrow.
    Difference { words: usize },
    /// z·R ≡ x·y (mod m), for the further operands m, which is odd, and k = −m⁻¹ mod 2⁶⁴. With
    /// `is_reduced`, z < m as well, given that x·y < m·R.
    Montgomery { words: usize, is_square: bool, is_reduced: bool },
    /// An operation on Montgomery forms that are below a constant modulus. The result is below it too.
    Field { modulus: Vec<u64>, operation: FieldOperation },
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FieldOperation {
    Mul,
    Square,
    Add,
    Sub,
}

impl Claim {
    /// Claims that `f` gives the whole product of its operands, low half first. Words are least significant
    /// first.
    pub fn product<const N: usize>(
        name: &str,
        f: impl Fn(&[u64; N], &[u64; N]) -> [[u64; N]; 2] + 'static,
    ) -> Self {
        const { assert!(N > 0, "an operand has at least one word") };
        Self::of(name, Statement::Product { words: N, is_square: false }, move |operands, z| {
            z.copy_from_slice(f(array(&operands[0]), array(&operands[1])).as_flattened());
        })
    }

    /// Claims that a [`prime_field!`](ffa::prime_field) type multiplies, squares, adds and subtracts modulo
    /// its prime, and that each result is fully reduced.
    pub fn field<F>(name: &str) -> Self
    where
        F: DeclaredField + Add<Output = F> + Sub<Output = F> + Mul<Output = F>,
    {
        fn part<F: DeclaredField>(
            name: String,
            operation: FieldOperation,
            f: impl Fn(F, F) -> F + 'static,
        ) -> Claim {
            let statement = Statement::Field { modulus: F::MODULUS_WORDS.to_vec(), operation };
            Claim::of(&name, statement, move |operands, z| {
                z.copy_from_slice(F::form(&f(
                    F::from_form(&operands[0]),
                    F::from_form(&operands[1]),
                )));
            })
        }
        let claims = [
            part::<F>(format!("{name}: multiply"), FieldOperation::Mul, |x, y| x * y),
            part::<F>(format!("{name}: square"), FieldOperation::Square, |x, _| F::squared(&x)),
            part::<F>(format!("{name}: add"), FieldOperation::Add, |x, y| x + y),
            part::<F>(format!("{name}: subtract"), FieldOperation::Sub, |x, y| x - y),
        ];
        Self { parts: claims.into_iter().flat_map(|claim| claim.parts).collect() }
    }

    pub(crate) fn of(
        name: &str,
        statement: Statement,
        run: impl Fn(&[Vec<u64>], &mut [u64]) + 'static,
    ) -> Self {
        let part = Part {
            name: name.into(),
            statement,
            run: Box::new(run),
            is_long: false,
            is_mutated: false,
        };
        Self { parts: vec![part] }
    }

    /// Leaves the claim to `--long`, if `is_long`.
    pub(crate) fn long_if(mut self, is_long: bool) -> Self {
        self.parts.iter_mut().for_each(|part| part.is_long = is_long);
        self
    }

    /// Has its carries mutated too, if `is_mutated`.
    pub(crate) fn mutated_if(mut self, is_mutated: bool) -> Self {
        self.parts.iter_mut().for_each(|part| part.is_mutated = is_mutated);
        self
    }
}

pub(crate) fn array<const N: usize>(words: &[u64]) -> &[u64; N] {
    words.try_into().expect("the statement gives operands of this length")
}

impl Statement {
    /// The words in each of x and y.
    pub(crate) fn words(&self) -> usize {
        match self {
            Self::Product { words, .. }
            | Self::Sum { words }
            | Self::Difference { words }
            | Self::Montgomery { words, .. } => *words,
            Self::Field { modulus, .. } => modulus.len(),
        }
    }

    /// The bits in each of x and y.
    pub(crate) fn bits(&self) -> usize {
        match self {
            Self::Field { modulus, .. } => {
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
            _ => self.words(),
        }
    }

    /// Random operands that the statement allows.
    pub(crate) fn operands(&self, rng: &mut Generator) -> Vec<Vec<u64>> {
        let [mut x, mut y, mut m] =
            [(); 3].map(|()| (0..self.words()).map(|_| rng.word()).collect::<Vec<u64>>());
        let mut put_below = |m: &[u64]| {
            let top = top_word(m);
            for operand in [&mut x, &mut y] {
                operand[top] %= m[top];
                operand[top + 1..].fill(0);
            }
        };
        match self {
            Self::Product { .. } => vec![x, y],
            Self::Sum { .. } | Self::Difference { .. } => vec![x, y, vec![rng.word() & 1]],
            Self::Montgomery { words, .. } => {
                (m[0], m[words - 1]) = (m[0] | 1, m[words - 1] | 1);
                put_below(&m);
                // Newton's steps double the right bits of the inverse, from three.
                let inverse = (0..5)
                    .fold(m[0], |y, _| y.wrapping_mul(2u64.wrapping_sub(m[0].wrapping_mul(y))));
                vec![x, y, m, vec![inverse.wrapping_neg()]]
            }
            Self::Field { modulus, .. } => {
                put_below(modulus);
                vec![x, y]
            }
        }
    }
}

/// The place of the highest word that is not 0.
fn top_word(modulus: &[u64]) -> usize {
    modulus.iter().rposition(|&word| word != 0).expect("a modulus is odd")
}
