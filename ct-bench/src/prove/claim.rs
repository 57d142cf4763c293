//! What can be claimed of compiled code.

use super::statement::{FieldOperation, Statement};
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
    /// Makes more claims, which depend on the back end in use. So only the process that proves them can call it.
    pub(crate) per_backend: Option<fn() -> Vec<Claim>>,
}

/// One statement about one function.
pub(crate) struct Part {
    pub(crate) name: String,
    pub(crate) statement: Statement,
    /// Computes the words of the result from those of the operands.
    pub(crate) run: Box<Run>,
    /// If there is one, it is proved in the place of `run`. It is the same source, on the prover's own lanes.
    pub(crate) source: Option<Box<Run>>,
    /// The words of scratch that follow the result in what `run` is given. Nothing is known of either at first.
    pub(crate) scratch: usize,
    /// Whether only `--long` proves it.
    pub(crate) is_long: bool,
    /// Whether its carries are also mutated, one at a time.
    pub(crate) is_mutated: bool,
}

pub(crate) type Run = dyn Fn(&[Vec<u64>], &mut [u64]);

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
            let statement = Statement::Field {
                modulus: F::MODULUS_WORDS.to_vec(),
                r_bits: F::R_BITS,
                operation,
            };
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
        Self {
            parts: claims.into_iter().flat_map(|claim| claim.parts).collect(),
            per_backend: None,
        }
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
            source: None,
            scratch: 0,
            is_long: false,
            is_mutated: false,
        };
        Self { parts: vec![part], per_backend: None }
    }

    /// All its parts, on the back end in use.
    pub(crate) fn into_parts(self) -> Vec<Part> {
        let more = self.per_backend.map_or(Vec::new(), |make| make());
        self.parts.into_iter().chain(more.into_iter().flat_map(Self::into_parts)).collect()
    }

    /// Has `source` proved, and says so in the name. The claim's own code only shows what the result should be.
    pub(crate) fn of_source(mut self, source: impl Fn(&[Vec<u64>], &mut [u64]) + 'static) -> Self {
        self.parts[0].name += " (source)";
        self.parts[0].source = Some(Box::new(source));
        self
    }

    /// Has so many words of used scratch follow the result.
    pub(crate) fn with_scratch(mut self, words: usize) -> Self {
        self.parts[0].scratch = words;
        self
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
