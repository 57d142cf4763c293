//! The stack, and the ops that compute on it.

use crate::{Stop, system_rng};
use chacha20::ChaCha20Rng;
use ffa::rand_core::SeedableRng;
use ffa::subtle::{ConditionallySelectable, ConstantTimeEq, ConstantTimeGreater, ConstantTimeLess};
use ffa::zeroize::{Zeroize, Zeroizing};
use ffa::{Choice, CtOption, FZ, Modulus};

/// Why an op failed. The stack is then as it was.
pub type Fault = String;

/// A stack whose width is chosen at run time. The trait hides that width from the tape.
pub trait Machine {
    /// Runs an op that only computes.
    fn compute(&mut self, op: char) -> Result<(), Fault>;

    /// Pops a value as full-width hex.
    fn pop_hex(&mut self) -> Result<Zeroizing<String>, Fault>;

    /// Pops a value, and makes public whether it is not 0.
    fn pop_condition(&mut self) -> Result<bool, Fault>;

    fn push(&mut self, word: u64) -> Result<(), Fault>;

    fn is_empty(&self) -> bool;
}

pub fn new(bits: usize, height: usize, seed: Option<u64>) -> Result<Box<dyn Machine>, Stop> {
    let value_rng = seed.map_or_else(system_rng, |seed| Ok(ChaCha20Rng::seed_from_u64(seed)))?;
    let (flag, base_rng) = (Choice::from(0), system_rng()?);
    // The stack has all its room from the start, since growing would leave copies behind.
    Ok(
        with_width!(bits / 64, N => Box::new(Stack::<N> { stack: Vec::with_capacity(height).into(), height, flag, value_rng, base_rng })),
    )
}

struct Stack<const N: usize> {
    stack: Zeroizing<Vec<FZ<N>>>,
    height: usize,
    flag: Choice,
    /// For `?`.
    value_rng: ChaCha20Rng,
    /// For the primality test, whose bases must not follow from a known seed.
    base_rng: ChaCha20Rng,
}

fn bit<const N: usize>(choice: Choice) -> FZ<N> {
    FZ::from(u64::from(choice.unwrap_u8()))
}

/// A shift count, with anything from the width up taken as the width.
fn count<const N: usize>(n: &FZ<N>) -> u32 {
    FZ::min(*n, FZ::from(u64::from(FZ::<N>::BITS))).as_words()[0] as u32
}

fn or_fault<T>(value: CtOption<T>, fault: &str) -> Result<T, Fault> {
    value.into_option().ok_or_else(|| fault.into())
}

fn too_few(len: usize, needed: usize) -> Fault {
    match len {
        0 => "the stack is empty".into(),
        _ => format!(
            "the op needs {needed} values, but the stack would be empty first: it has {len}"
        ),
    }
}

const BY_ZERO: &str = "division by zero";

impl<const N: usize> Stack<N> {
    /// The top `K` values.
    fn top<const K: usize>(&self) -> Result<&[FZ<N>; K], Fault> {
        self.stack.last_chunk().ok_or_else(|| too_few(self.stack.len(), K))
    }

    /// Replaces the top `K` values with what `op` makes of them, unless that fails.
    fn try_map<const K: usize, const R: usize>(
        &mut self,
        op: impl FnOnce(&[FZ<N>; K]) -> Result<[FZ<N>; R], Fault>,
    ) -> Result<(), Fault> {
        let mut results = op(self.top()?)?;
        self.replace(K, &mut results)
    }

    /// Replaces the top `count` values with `results`, which it wipes.
    #[inline(never)]
    fn replace(&mut self, count: usize, results: &mut [FZ<N>]) -> Result<(), Fault> {
        let kept = self.stack.len() - count;
        let fits = kept + results.len() <= self.height;
        if fits {
            self.stack.truncate(kept);
            self.stack.extend_from_slice(results);
        }
        results.iter_mut().zeroize();
        if !fits {
            return Err(format!(
                "the stack is full, at {} values; give a larger HEIGHT",
                self.height
            ));
        }
        Ok(())
    }

    fn map<const K: usize, const R: usize>(
        &mut self,
        op: impl FnOnce(&[FZ<N>; K]) -> [FZ<N>; R],
    ) -> Result<(), Fault> {
        let mut results = op(self.top()?);
        self.replace(K, &mut results)
    }

    fn map_with_flag(&mut self, op: fn(&FZ<N>, &FZ<N>) -> (FZ<N>, Choice)) -> Result<(), Fault> {
        let [x, y] = self.top()?;
        let result;
        (result, self.flag) = op(x, y);
        self.map(|[_, _]| [result])
    }

    fn append_digit(&mut self, digit: u32) -> Result<(), Fault> {
        self.try_map(|[x]| {
            let (shifted, lost) = x.overflowing_shl(4);
            if lost.into() {
                return Err(format!(
                    "the literal is too wide for {} bits; give a larger WIDTH",
                    FZ::<N>::BITS
                ));
            }
            Ok([shifted | FZ::from(u64::from(digit))])
        })
    }
}

impl<const N: usize> Machine for Stack<N> {
    fn compute(&mut self, op: char) -> Result<(), Fault> {
        if let Some(digit) = op.to_digit(16) {
            return self.append_digit(digit);
        }
        match op {
            '.' => self.push(0),
            '"' => self.map(|&[x]| [x, x]),
            '_' => self.map(|[_]| []),
            '\'' => self.map(|&[x, y]| [y, x]),
            '`' => self.map(|&[x, y]| [x, y, x]),
            '+' => self.map_with_flag(FZ::overflowing_add),
            '-' => self.map_with_flag(FZ::overflowing_sub),
            'O' => self.push(self.flag.unwrap_u8().into()),
            '*' => self.map(|[x, y]| x.widening_mul(y).into()),
            'S' => self.map(|[x]| x.widening_square().into()),
            '\\' => self.try_map(|[x, y]| Ok(or_fault(x.div_rem(y), BY_ZERO)?.into())),
            '/' => self.try_map(|[x, y]| Ok([or_fault(x.div_rem(y), BY_ZERO)?.0])),
            '%' => self.try_map(|[x, y]| Ok([or_fault(x.div_rem(y), BY_ZERO)?.1])),
            'M' => self.try_map(|[x, y, m]| Ok([or_fault(Modulus::new(m), BY_ZERO)?.mul(x, y)])),
            'X' => self.try_map(|[x, y, m]| Ok([or_fault(x.mod_exp(y, m), BY_ZERO)?])),
            'G' => self.map(|[x, y]| [x.gcd(y)]),
            'I' => self.try_map(|[x, m]| {
                Ok([or_fault(
                    x.mod_inverse(m),
                    "no inverse: the modulus is 0, or shares a factor with the value",
                )?])
            }),
            'P' => {
                let [x] = *self.top()?;
                let verdict = x.is_prime(&mut self.base_rng);
                self.map(|[_]| [bit(verdict)])
            }
            'W' => self.map(|[x]| [FZ::from(u64::from(x.bit_len()))]),
            'L' => self.map(|[x, n]| [x.shl_secret(count(n))]),
            'R' => self.map(|[x, n]| [x.shr_secret(count(n))]),
            '=' => self.map(|[x, y]| [bit(x.ct_eq(y))]),
            '<' => self.map(|[x, y]| [bit(x.ct_lt(y))]),
            '>' => self.map(|[x, y]| [bit(x.ct_gt(y))]),
            '&' => self.map(|[x, y]| [x & y]),
            '|' => self.map(|[x, y]| [x | y]),
            '^' => self.map(|[x, y]| [x ^ y]),
            '~' => self.map(|[x]| [!x]),
            'U' => self.map(|[x, y, s]| [FZ::conditional_select(y, x, s.is_zero())]),
            '?' => {
                let value = FZ::random(&mut self.value_rng);
                self.map(|[]| [value])
            }
            'Z' => {
                self.stack.iter_mut().zeroize();
                self.stack.clear();
                Ok(())
            }
            _ => Err("unknown op; `ffacalc --help` lists them".into()),
        }
    }

    fn pop_hex(&mut self) -> Result<Zeroizing<String>, Fault> {
        let [x] = self.top()?;
        let hex = Zeroizing::new(format!("{x:X}"));
        self.map(|[_]| []).map(|()| hex)
    }

    fn pop_condition(&mut self) -> Result<bool, Fault> {
        let [x] = self.top()?;
        let condition = !bool::from(x.is_zero());
        self.map(|[_]| []).map(|()| condition)
    }

    fn push(&mut self, word: u64) -> Result<(), Fault> {
        self.map(|[]| [FZ::from(word)])
    }

    fn is_empty(&self) -> bool {
        self.stack.is_empty()
    }
}
