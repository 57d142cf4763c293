//! Recording a kernel's source through its lane traits, with a rule for each method, for a CPU without IFMA.
//!
//! The kernel runs as it is, on [`SourceLanes`]. Each word that it holds is a constant, or a *handle* of a
//! [lane's](super::lanes) polynomial.
//!
//! This takes it on trust that the kernel only moves its words about, and never compares one, branches on one or
//! computes with one, except through the lanes.
//! As a check, the result is compared with that of the same kernel on the lanes' model.

use super::bitwise::Logic;
use super::goal::Meaning;
use super::lanes::IFMA_BITS;
use super::meaning;
use super::poly::Poly;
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
    let outputs: Vec<Poly> = result.into_iter().map(|word| recorder.unsigned(word)).collect();
    let agrees = |(output, word): (&Poly, u64)| recorder.state.system.sample(output) == word.into();
    if mutation.is_none() && !outputs.iter().zip(expected).all(agrees) {
        recorder.refuse("the lanes' model disagrees with the rules for their methods");
    }
    let Recorder { mut state, refusal, vectors, carry_takers, .. } = recorder;
    let recording = Recording {
        goals: demands(&mut state.system, &outputs),
        system: state.system,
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
    fn public(&mut self, value: &Poly) -> usize {
        value.as_constant().and_then(|value| value.try_into().ok()).unwrap_or_else(|| {
            self.refuse("a count or a lane's place depends on an operand");
            0
        })
    }

    fn unsigned(&mut self, word: u64) -> Poly {
        self.state.unsigned(&self.poly(word))
    }

    /// sum + one half of x·y.
    fn add_half(&mut self, [sum, x, y]: [u64; 3], half: usize) -> u64 {
        if !self.halves.contains_key(&[x, y]) {
            let halves: [Poly; 2] = self.state.halves(&self.poly(x), &self.poly(y));
            self.halves.insert([x, y], halves);
        }
        let sum: Poly = self.state.add(&self.poly(sum), &self.halves[&[x, y]][half]);
        self.word(sum)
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

    /// [`Self::each_lane`], for a rule on polynomials.
    #[track_caller]
    fn map<const K: usize>(
        self,
        vectors: [usize; K],
        mut rule: impl FnMut(&mut Recorder, [Poly; K]) -> Poly,
    ) -> usize {
        self.each_lane(vectors, |recorder, _, words| {
            let polys: [Poly; K] = words.map(|word: u64| recorder.poly(word));
            let poly: Poly = rule(recorder, polys);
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
    const DIGIT_BITS: usize = IFMA_BITS;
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
        fn add(x: usize, y: usize) = self.map([x, y], |r, [x, y]| r.state.add(&x, &y));
        fn and(x: usize, y: usize) = self.map([x, y], |r, [x, y]| r.state.lane_logic(Logic::And, &x, &y));
        fn or(x: usize, y: usize) = self.map([x, y], |r, [x, y]| r.state.lane_logic(Logic::Or, &x, &y));
        fn equal(x: usize, y: usize) =
            self.map([x, y], |r, [x, y]| &r.state.are_lanes_equal(&x, &y) * &Poly::constant(u64::MAX));
        fn carry(x: usize) = self.map([x], |r, [x]| {
            let carry = r.state.shift_right(&x, IFMA_BITS);
            r.pass_carry(carry)
        });
        fn mul_low(sum: usize, x: usize, y: usize) = self.each_lane([sum, x, y], |r, _, words| r.add_half(words, 0));
        fn mul_high(sum: usize, x: usize, y: usize) = self.each_lane([sum, x, y], |r, _, words| r.add_half(words, 1));
    }
}

impl CrossLanes for SourceLanes {
    rules! { self;
        // The model defines how these move words about.
        fn splat_first(x: usize, lanes: usize) = self.load(&Model::<true>.splat_first(self.store(x), lanes));
        fn splat_two(words: [u64; 2]) = self.load(&Model::<true>.splat_two(words));
        fn up(x: usize, below: usize, by: usize) = self.load(&Model::<true>.up(self.store(x), self.store(below), by));
        fn permute(x: usize, from: usize) = self.each_lane([from], |r, _, [from]| {
            let from = r.public(&r.poly(from));
            r.vectors[x][from % 8]
        });
        fn sub(x: usize, y: usize) = self.map([x, y], |r, [x, y]| r.state.add(&x, &-&y));
        fn shl(x: usize, counts: usize) = self.map([x, counts], |r, [x, count]| {
            let count = r.public(&count);
            r.state.shift_left(&x, count)
        });
        fn shr(x: usize, counts: usize) = self.map([x, counts], |r, [x, count]| {
            let count = r.public(&count);
            r.state.shift_right(&x, count)
        });
        fn shr_signed(x: usize, count: usize) = self.map([x], |r, [x]| {
            let carry = r.state.shift_right_signed(&x, count);
            r.pass_carry(carry)
        });
        fn increment(_x: usize, _lanes: u8) = unreachable!("only `ripple` calls it");
    }

    fn greater(self, _: usize, _: usize) -> u8 {
        unreachable!("only `ripple` calls it")
    }

    /// The real one adds on bit masks, which these lanes cannot follow. [`RIPPLE_IS_RIGHT`] compares it with this.
    #[track_caller]
    #[inline(never)]
    fn ripple<const K: usize>(self, line: usize, ripples: &mut [u64; K]) -> usize {
        const { assert!(K <= 2, "`RIPPLE_IS_RIGHT` tries only one number and two") };
        self.each_lane([line], |r, lane, [word]| {
            let (x, carry) = (r.unsigned(word), r.unsigned(ripples[lane % K]));
            let is_allowed = |poly: &Poly, max: u64| r.state.system.range(poly).max <= max.into();
            if !(*RIPPLE_IS_RIGHT && is_allowed(&x, 2 * Self::MASK) && is_allowed(&carry, 1)) {
                r.refuse("a carry could be lost in `ripple`");
            }
            let sum = x + &r.pass_carry(carry);
            let (digit, carry) = r.state.system.split(&sum, IFMA_BITS);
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
            carries[lane % K] = sum >> IFMA_BITS;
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
