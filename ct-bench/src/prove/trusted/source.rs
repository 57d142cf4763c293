//! Recording a kernel's source through its lane traits, with a rule for each method. It needs no IFMA.
//!
//! The kernel runs as it is, on [`SourceLanes`]. Each word that it holds is a constant, or a *handle* of a
//! polynomial. The word stands for that polynomial modulo 2⁶⁴, so the polynomial may be negative.
//!
//! This takes it on trust that the kernel only moves its words about, and never compares one, branches on one or
//! computes with one, except through the lanes.
//! As a check, the result is compared with that of the same kernel on real lanes, or on their model.

use super::bitwise::{Logic, select};
use super::goal::Meaning;
use super::meaning;
use super::poly::{Poly, Range};
use super::record::{Recording, Refusal};
use super::state::State;
use super::steps::Mutation;
use super::system::Advisor;
use crate::prove::claim::Run;
use crate::prove::statement::Statement;
use ffa::__private::{CrossLanes, Lanes, Model};
use num_bigint::BigInt;
use rustc_hash::{FxBuildHasher, FxHashMap as HashMap};
use std::array::from_fn;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::panic::Location;
use std::sync::LazyLock;

/// The upper half of every handle. No kernel has such a constant.
const HANDLE: u64 = 0x9e37_79b9 << 32;

/// δ = 2^BITS.
const BITS: usize = 52;

/// Records `source`, and compares its result with that of `real`. The result's place holds `junk` at first, of
/// which nothing is known.
pub(crate) fn record_source(
    statement: &Statement,
    [source, real]: [&Run; 2],
    operands: &[Vec<u64>],
    junk: &[u64],
    mutation: Option<Mutation<'_>>,
    advisor: Advisor,
) -> Result<Recording, Refusal> {
    let mut recorder = Recorder { mutated: mutation.map(|it| it.address), ..Recorder::default() };
    recorder.state.system.advisor = Some(advisor);
    let Meaning { inputs, demands } = meaning::of(statement, &mut recorder.state.system, operands);
    let unknown: Vec<Poly> = recorder.state.system.unknown_words(junk);
    let mut handles =
        |polys: Vec<Poly>| Vec::from_iter(polys.into_iter().map(|poly| recorder.word(poly)));
    let inputs: Vec<Vec<u64>> = inputs.into_iter().map(&mut handles).collect();
    let (mut result, mut expected): (Vec<u64>, Vec<u64>) = (handles(unknown), junk.to_vec());
    RECORDER.set(recorder);
    source(&inputs, &mut result);
    real(operands, &mut expected);

    let mut recorder = RECORDER.take();
    result.truncate(statement.result_len());
    let outputs: Vec<Poly> = result.into_iter().map(|word| recorder.low_bits(word, 64)).collect();
    let agrees = |(output, word): (&Poly, u64)| recorder.state.system.sample(output) == word.into();
    if mutation.is_none() && !outputs.iter().zip(expected).all(agrees) {
        recorder.refuse("the real lanes disagree with the rules for their methods");
    }
    let Recorder { state, refusal, vectors, carry_takers, .. } = recorder;
    let recording = Recording {
        system: state.system,
        goals: demands(&outputs),
        steps: vectors.len(),
        carry_takers,
        branches: Vec::new(),
        change: None,
    };
    refusal.map_or(Ok(recording), Err)
}

thread_local! {
    static RECORDER: RefCell<Recorder> = RefCell::default();
}

#[derive(Default)]
struct Recorder {
    state: State,
    /// What each handle stands for.
    polys: Vec<Poly>,
    /// The words of each vector.
    vectors: Vec<[u64; 8]>,
    /// The low and the high half of the product of two words.
    halves: HashMap<[u64; 2], [Poly; 2]>,
    refusal: Option<Refusal>,
    carry_takers: BTreeSet<u64>,
    mutated: Option<u64>,
}

impl Recorder {
    fn refuse(&mut self, why: &str) {
        self.refusal.get_or_insert((why.into(), self.state.system.origin.clone()));
    }

    fn poly(&self, word: u64) -> Poly {
        if is_handle(word) {
            self.polys[word as u32 as usize].clone()
        } else {
            Poly::constant(word)
        }
    }

    fn word(&mut self, poly: Poly) -> u64 {
        let constant =
            poly.as_constant().and_then(|value| u64::try_from(value & BigInt::from(u64::MAX)).ok());
        constant.filter(|&word| !is_handle(word)).unwrap_or_else(|| {
            self.polys.push(poly);
            HANDLE | (self.polys.len() - 1) as u64
        })
    }

    /// A count or a place, which must not depend on the operands.
    fn public(&mut self, word: u64) -> usize {
        if is_handle(word) {
            self.refuse("a count or a lane's place depends on an operand");
        }
        word as usize
    }

    fn low_bits(&mut self, word: u64, bits: usize) -> Poly {
        self.state.system.split(&self.poly(word), bits).0
    }

    /// The word for x + y, with a variable of its own.
    fn add(&mut self, x: u64, y: &Poly) -> u64 {
        if y.is_zero() {
            return x;
        }
        let (sum, system) = (self.poly(x) + y, &mut self.state.system);
        if sum.terms().len() <= 1 {
            return self.word(sum);
        }
        let range = system.range(&sum);
        let named = system.new_name(sum, range);
        self.word(named)
    }

    fn and(&mut self, x: u64, mask: u64) -> Poly {
        let (value, system) = (self.poly(x), &self.state.system);
        if !is_handle(mask) && mask & mask.wrapping_add(1) == 0 {
            return self.low_bits(x, mask.count_ones() as usize);
        }
        // All ones keep a negative value just as it is.
        if let Some(bit) = system.only_bit(&[&self.poly(mask)])
            && self.poly(mask) == Poly::term(&[bit], u64::MAX.into())
            && system.range(&value).min < BigInt::ZERO
        {
            return select(&mut self.state.system, &Poly::var(bit), &Poly::default(), &value);
        }
        self.logic(Logic::And, x, mask)
    }

    fn logic(&mut self, logic: Logic, x: u64, y: u64) -> Poly {
        let [x, y] = [x, y].map(|word| self.low_bits(word, 64));
        self.state.logic(logic, &x, &y)
    }

    fn shift_right(&mut self, x: u64, count: usize) -> Poly {
        let x = self.low_bits(x, 64);
        self.state.system.split(&x, count.min(64)).1
    }

    fn half_of_product(&mut self, factors: [u64; 2], half: usize) -> Poly {
        if !self.halves.contains_key(&factors) {
            let [x, y] = factors.map(|word| self.low_bits(word, BITS));
            let halves = self.state.system.split(&(&x * &y), BITS).into();
            self.halves.insert(factors, halves);
        }
        self.halves[&factors][half].clone()
    }

    /// `carry` as it is, unless this is the call that a mutant withholds it from.
    fn pass_carry(&mut self, carry: Poly) -> Poly {
        let call = self.state.system.origin.address;
        if carry.as_constant().is_none() {
            self.carry_takers.insert(call);
        }
        if self.mutated == Some(call) { Poly::default() } else { carry }
    }
}

fn is_handle(word: u64) -> bool {
    word >> 32 << 32 == HANDLE
}

/// IFMA's lanes, as a recorder. A vector is its place in the recorder's list.
#[derive(Clone, Copy)]
pub(crate) struct SourceLanes;

impl SourceLanes {
    /// A new vector. `rule` gets the number of each lane in turn, and that lane's word in each of `vectors`.
    #[track_caller]
    fn each_lane<const K: usize>(
        self,
        vectors: [usize; K],
        mut rule: impl FnMut(&mut Recorder, usize, [u64; K]) -> u64,
    ) -> usize {
        let line = Location::caller();
        RECORDER.with_borrow_mut(|recorder| {
            let origin = &mut recorder.state.system.origin;
            (origin.line, origin.address) = (Some(line), FxBuildHasher.hash_one(line));
            let words = from_fn(|lane| {
                rule(recorder, lane, vectors.map(|vector| recorder.vectors[vector][lane]))
            });
            recorder.vectors.push(words);
            recorder.vectors.len() - 1
        })
    }

    /// [`Self::each_lane`], for a rule that gives polynomials.
    #[track_caller]
    fn map<const K: usize>(
        self,
        vectors: [usize; K],
        mut rule: impl FnMut(&mut Recorder, [u64; K]) -> Poly,
    ) -> usize {
        self.each_lane(vectors, |recorder, _, words| {
            let poly = rule(recorder, words);
            recorder.word(poly)
        })
    }
}

/// Defines methods that know where they were called from, and are compiled only once.
macro_rules! rules {
    ($self:ident; $(fn $method:ident($($name:ident: $type:ty),*) = $body:expr;)*) => {$(
        #[track_caller]
        #[inline(never)]
        fn $method($self, $($name: $type),*) -> usize {
            $body
        }
    )*};
}

impl Lanes<8> for SourceLanes {
    type Vector = usize;
    const DIGIT_BITS: usize = BITS;
    const SPLITS: bool = true;
    const HELD: usize = <Model<true> as Lanes<8>>::HELD;

    #[inline(never)]
    fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    #[inline(never)]
    fn store(self, x: usize) -> [u64; 8] {
        RECORDER.with_borrow(|recorder| recorder.vectors[x])
    }

    rules! { self;
        fn load(words: &[u64; 8]) = self.each_lane([], |_, lane, []| words[lane]);
        fn splat(word: u64) = self.load(&[word; 8]);
        fn add(x: usize, y: usize) = self.each_lane([x, y], |r, _, [x, y]| if x == 0 { y } else { r.add(x, &r.poly(y)) });
        fn and(x: usize, y: usize) = self.map([x, y], |r, [x, y]| r.and(x, y));
        fn or(x: usize, y: usize) = self.map([x, y], |r, [x, y]| r.logic(Logic::Or, x, y));
        fn equal(x: usize, y: usize) = self.map([x, y], |r, words| {
            let [x, y] = words.map(|word| r.low_bits(word, 64));
            &r.state.are_equal(&x, &y, 64) * &Poly::constant(u64::MAX)
        });
        fn carry(x: usize) = self.map([x], |r, [x]| {
            let carry = r.shift_right(x, BITS);
            r.pass_carry(carry)
        });
        fn mul_low(sum: usize, x: usize, y: usize) = self.each_lane([sum, x, y], |r, _, [sum, x, y]| {
            let low = r.half_of_product([x, y], 0);
            r.add(sum, &low)
        });
        fn mul_high(sum: usize, x: usize, y: usize) = self.each_lane([sum, x, y], |r, _, [sum, x, y]| {
            let high = r.half_of_product([x, y], 1);
            r.add(sum, &high)
        });
    }
}

impl CrossLanes for SourceLanes {
    rules! { self;
        // The model defines how these move words about.
        fn splat_first(x: usize, lanes: usize) = self.load(&Model::<true>.splat_first(self.store(x), lanes));
        fn splat_two(words: [u64; 2]) = self.load(&Model::<true>.splat_two(words));
        fn up(x: usize, below: usize, by: usize) = self.load(&Model::<true>.up(self.store(x), self.store(below), by));
        fn permute(x: usize, from: usize) = self.each_lane([from], |r, _, [from]| {
            let from = r.public(from);
            r.vectors[x][from % 8]
        });
        fn sub(x: usize, y: usize) = self.each_lane([x, y], |r, _, [x, y]| r.add(x, &-&r.poly(y)));
        fn shl(x: usize, counts: usize) = self.map([x, counts], |r, [x, count]| match r.public(count) {
            count @ ..64 => &r.poly(x) << count,
            _ => Poly::default(),
        });
        fn shr(x: usize, counts: usize) = self.map([x, counts], |r, [x, count]| {
            let count = r.public(count);
            r.shift_right(x, count)
        });
        fn shr_signed(x: usize, count: usize) = self.map([x], |r, [x]| {
            let Range { min, max } = r.state.system.range(&r.poly(x));
            if min < i64::MIN.into() || max > i64::MAX.into() {
                r.refuse("a lane could overflow");
            }
            let carry = r.state.system.split(&r.poly(x), count).1;
            r.pass_carry(carry)
        });
        fn increment(_x: usize, _lanes: u8) = unreachable!("only `ripple` calls it");
    }

    fn greater(self, _: usize, _: usize) -> u8 {
        unreachable!("only `ripple` calls it")
    }

    /// The real one adds on bit masks, for which there is no rule. [`RIPPLE_IS_RIGHT`] compares it with this.
    #[track_caller]
    #[inline(never)]
    fn ripple<const K: usize>(self, line: usize, ripples: &mut [u64; K]) -> usize {
        const { assert!(K <= 2, "`RIPPLE_IS_RIGHT` tries only one number and two") };
        self.each_lane([line], |r, lane, [word]| {
            let (x, carry) = (r.low_bits(word, 64), r.poly(ripples[lane % K]));
            let is_allowed = |poly: &Poly, max: u64| r.state.system.range(poly).max <= max.into();
            if !(*RIPPLE_IS_RIGHT && is_allowed(&x, 2 * Self::MASK) && is_allowed(&carry, 1)) {
                r.refuse("a carry could be lost in `ripple`");
            }
            let sum = x + &r.pass_carry(carry);
            let (digit, carry) = r.state.system.split(&sum, BITS);
            ripples[lane % K] = r.word(carry);
            r.word(digit)
        })
    }
}

/// Whether the source of `ripple` does what its rule says. It sees only whether a lane is below δ − 1, is δ − 1,
/// or is above it. So this tries all 3⁸ such patterns, at both ends of those ranges, with each carry in.
static RIPPLE_IS_RIGHT: LazyLock<bool> = LazyLock::new(|| {
    const MASK: u64 = SourceLanes::MASK;
    fn is_right<const K: usize>(line: [u64; 8], mut ripples: [u64; K]) -> bool {
        let mut carries = ripples;
        let digits: [u64; 8] = from_fn(|lane| {
            let sum = line[lane] + carries[lane % K];
            carries[lane % K] = sum >> BITS;
            sum & MASK
        });
        Model::<true>.ripple(line, &mut ripples) == digits && ripples == carries
    }
    let lines = [[0, MASK, 2 * MASK], [MASK - 1, MASK, MASK + 1]].into_iter().flat_map(|values| {
        (0..3usize.pow(8)).map(move |i| from_fn(|lane| values[i / 3usize.pow(lane as u32) % 3]))
    });
    let mut cases =
        lines.flat_map(|line| [[0, 0], [0, 1], [1, 0], [1, 1]].map(|carries| (line, carries)));
    cases.all(|(line, carries)| is_right(line, [carries[0]]) && is_right(line, carries))
});
