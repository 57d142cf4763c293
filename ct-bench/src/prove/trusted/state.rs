//! Which bytes of the registers and of memory depend on the operands, and which flags do.
//!
//! A byte that is not listed here, and is not [junk](super::memory), is *concrete*: it is the same for all
//! operands, so the recorded run has its value.

use super::bitwise::{Bitwise, Logic};
use super::memory::{Memory, byte_at};
use super::poly::{Poly, Range};
use super::ripples::Ripples;
use super::system::System;
use crate::shared::stepper::Machine;
use num_bigint::BigInt;
use rustc_hash::FxHashMap as HashMap;
use std::rc::Rc;

/// Where a byte is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Place {
    /// An offset in the [`Machine`].
    Register(usize),
    Memory(u64),
}

impl Place {
    pub(super) fn plus(self, bytes: usize) -> Self {
        match self {
            Self::Register(at) => Self::Register(at + bytes),
            Self::Memory(at) => Self::Memory(at + bytes as u64),
        }
    }

    pub(super) fn actual(self, machine: &Machine) -> u8 {
        match self {
            Self::Register(at) => machine.0[at],
            Self::Memory(at) => byte_at(at),
        }
    }
}

/// A byte that is not concrete.
#[derive(Clone)]
enum Byte {
    /// Byte `index` of a value that has `len` bytes. A [lane](super::lanes) `wraps` if its range does not fit a word.
    /// `read` then reduces it modulo 2⁶⁴, and `read_lane` and `whole_word` do not.
    Of {
        value: Rc<Poly>,
        index: usize,
        len: usize,
        wraps: bool,
    },
    Junk,
}

/// The status flags. Each has the number of its bit in RFLAGS.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Flag {
    Carry = 0,
    Parity = 2,
    Adjust = 4,
    Zero = 6,
    Sign = 7,
    Overflow = 11,
}

impl Flag {
    pub(super) const ALL: [Self; 6] =
        [Self::Carry, Self::Parity, Self::Adjust, Self::Zero, Self::Sign, Self::Overflow];
}

/// What is known of a flag that depends on the operands. Most are never read, so their equations wait.
#[derive(Clone)]
pub(super) enum FlagValue {
    Bit(Poly),
    /// Whether a value of so many bits is 0.
    IsZero(Poly, usize),
    /// Whether two values of so many bits are equal.
    AreEqual(Poly, Poly, usize),
    /// Whether a value of so many bits is not 0.
    IsNotZero(Poly, usize),
    /// The top bit of a value of so many bits.
    TopBit(Poly, usize),
    /// The bit of a value at this place.
    BitAt(Poly, usize),
    /// Whether x + sign·y overflows, as signed numbers of so many `bits`. The unsigned sum is z + 2^bits·`high`.
    Overflows {
        xyz: Box<[Poly; 3]>,
        sign: i8,
        high: Poly,
        bits: usize,
    },
    Unknown,
}

#[derive(Default)]
pub(super) struct State {
    pub(super) system: System,
    bitwise: Bitwise,
    pub(super) ripples: Ripples,
    /// The bits of each mask that a comparison of vectors has made.
    masks: HashMap<Poly, Vec<Poly>>,
    bytes: HashMap<Place, Byte>,
    pub(super) flags: HashMap<Flag, FlagValue>,
    pub(super) memory: Memory,
    /// What the last instruction's rule says that it wrote, for the recorded operands.
    expected: Vec<(Place, u8)>,
    /// If that rule says all that it wrote: the registers before it, and the bytes of memory that it may write.
    before: Option<(Machine, Vec<(Place, u8)>)>,
}

impl State {
    /// Nothing is known of the registers and the flags that a call starts with, but for those in `known`.
    pub(super) fn start_call(&mut self, known: &[(Place, usize)]) {
        self.bytes.extend(Machine::REGISTERS.map(|at| (Place::Register(at), Byte::Junk)));
        known.iter().for_each(|&(place, len)| self.make_concrete(place, len));
        self.flags.extend(Flag::ALL.map(|flag| (flag, FlagValue::Unknown)));
    }

    /// Nothing is known of these bytes from now on.
    #[cfg(feature = "cases")]
    pub(super) fn make_junk(&mut self, place: Place, len: usize) {
        (0..len).for_each(|i| self.put(place.plus(i), Some(Byte::Junk)));
    }

    /// A state with no variables, in which all that is not concrete here is junk. Of the junk that was never
    /// written, it keeps only that on the `stack`.
    #[cfg(feature = "cases")]
    pub(super) fn blurred(&self, stack: std::ops::Range<u64>) -> Self {
        let unwritten = stack.filter(|&at: &u64| self.memory.is_junk(at)).map(Place::Memory);
        let places = self.bytes.keys().copied().chain(unwritten);
        Self { bytes: places.map(|place: Place| (place, Byte::Junk)).collect(), ..Self::default() }
    }

    fn get(&self, place: Place) -> Option<&Byte> {
        let is_junk = || matches!(place, Place::Memory(at) if self.memory.is_junk(at));
        self.bytes.get(&place).or_else(|| is_junk().then_some(&Byte::Junk))
    }

    /// Every write comes here, before the CPU makes it.
    fn put(&mut self, place: Place, byte: Option<Byte>) {
        if let Place::Memory(at) = place {
            self.memory.note_write(at, &self.system.origin);
        }
        match byte {
            Some(byte) => self.bytes.insert(place, byte),
            None => self.bytes.remove(&place),
        };
    }

    pub(super) fn is_concrete(&self, place: Place, len: usize) -> bool {
        (0..len).all(|i| self.get(place.plus(i)).is_none())
    }

    /// For the outputs of an instruction that no operand has reached.
    pub(super) fn make_concrete(&mut self, place: Place, len: usize) {
        (0..len).for_each(|i| self.put(place.plus(i), None));
    }

    pub(super) fn write_zeros(&mut self, place: Place, len: usize) {
        self.expected.extend((0..len).map(|i| (place.plus(i), 0)));
        self.make_concrete(place, len);
    }

    /// The number in `len` bytes, which are least significant first. Junk gives a new variable at each reading.
    pub(super) fn read(&mut self, machine: &Machine, place: Place, len: usize) -> Poly {
        let (mut sum, mut concrete, mut at) = (Poly::default(), 0, 0);
        let actual = |i: usize| u128::from(place.plus(i).actual(machine));
        while at < len {
            let Some(first) = self.get(place.plus(at)).cloned() else {
                concrete |= actual(at) << (8 * at);
                at += 1;
                continue;
            };
            let continues = |&i: &usize| match (&first, self.get(place.plus(at + i))) {
                (
                    Byte::Of { value, index, .. },
                    Some(Byte::Of { value: other, index: own, .. }),
                ) => Rc::ptr_eq(value, other) && *own == index + i,
                (first, byte) => matches!((first, byte), (Byte::Junk, Some(Byte::Junk))),
            };
            let run = (0..len - at).take_while(continues).count();
            let part: Poly = match first {
                Byte::Of { value, index, len: whole, wraps } => {
                    let value: Poly = if wraps { self.unsigned(&value) } else { (*value).clone() };
                    let from_index =
                        if index == 0 { value } else { self.system.split(&value, 8 * index).1 };
                    if run == whole {
                        from_index
                    } else {
                        self.system.split(&from_index, 8 * run).0
                    }
                }
                Byte::Junk => {
                    let sample: u128 = (0..run).map(|i| actual(at + i) << (8 * i)).sum();
                    Poly::var(self.system.unknown(Range::of_bits(8 * run), sample.into()))
                }
            };
            sum = if at == 0 { part } else { sum + &(&part << (8 * at)) };
            at += run;
        }
        if concrete == 0 { sum } else { sum + &Poly::constant(concrete) }
    }

    /// The value that fills these bytes, if they are eight and one does.
    pub(super) fn whole_word(&self, (place, len): (Place, usize)) -> Option<&Poly> {
        let Some(Byte::Of { value: first, .. }) = self.get(place).filter(|_| len == 8) else {
            return None;
        };
        let is_in_place = |i: usize| matches!(self.get(place.plus(i)), Some(Byte::Of { value, index, .. }) if Rc::ptr_eq(value, first) && *index == i);
        (0..8).all(is_in_place).then_some(first)
    }

    /// A word, as a [lane](super::lanes). If it is a [ripple's](super::ripples) carry, it is given as that, since
    /// `wide` puts the carry out of a whole number into a lane.
    pub(super) fn read_lane(&mut self, machine: &Machine, place: Place) -> Poly {
        if let Some(lane) = self.whole_word((place, 8)) {
            return lane.clone();
        }
        let word: Poly = self.read(machine, place, 8);
        let is_bit: bool = word.as_var().is_some_and(|v| self.system.ranges[v].max.bits() == 1);
        is_bit.then(|| self.ripples.carry_at(&mut self.system, &word, 0)).flatten().unwrap_or(word)
    }

    pub(super) fn write_lane(&mut self, place: Place, lane: Poly) {
        let Range { min, max } = self.system.range(&lane);
        let wraps: bool = min < BigInt::ZERO || max.bits() > 64;
        self.write_bytes(
            place,
            8,
            lane,
            if wraps { 8 } else { max.bits().div_ceil(8) as usize },
            wraps,
        );
    }

    /// Writes a mask register, from a bit for each lane.
    pub(super) fn write_mask(&mut self, place: Place, bits: Vec<Poly>) {
        let mask: Poly = Poly::from_digits(&bits, 1);
        self.write_bytes(place, 8, mask.clone(), 1, false);
        self.masks.insert(mask, bits);
    }

    pub(super) fn bit_of_mask(&mut self, mask: &Poly, at: usize) -> Poly {
        let known: Option<Poly> = self.masks.get(mask).and_then(|bits| bits.get(at).cloned());
        let known = known.or_else(|| self.ripples.carry_at(&mut self.system, mask, at));
        known.unwrap_or_else(|| self.bit_at(mask, at))
    }

    /// So many words of memory.
    pub(super) fn read_words(&mut self, start: u64, count: usize) -> Vec<Poly> {
        (0..count).map(|i| self.read(&Machine::ZERO, Place::Memory(start).plus(8 * i), 8)).collect()
    }

    pub(super) fn write_words(&mut self, start: u64, words: &[Poly]) {
        for (i, word) in words.iter().enumerate() {
            self.write_lane(Place::Memory(start).plus(8 * i), word.clone());
        }
    }

    /// Writes a value that fits `len` bytes.
    pub(super) fn write(&mut self, place: Place, len: usize, value: Poly) {
        let value = self.system.name(value, &Range::of_bits(8 * len).max);
        self.write_unnamed(place, len, value);
    }

    /// [`Self::write`], with no new variable. The bytes above the largest value are 0, and so are concrete.
    pub(super) fn write_unnamed(&mut self, place: Place, len: usize, value: Poly) {
        let bits: u64 = self.system.range(&value).max.bits();
        self.write_bytes(place, len, value, len.min(bits.div_ceil(8) as usize), false);
    }

    /// Of the `len` bytes, all but the `used` ones are 0.
    fn write_bytes(&mut self, place: Place, len: usize, value: Poly, used: usize, wraps: bool) {
        let sample: BigInt = self.system.sample(&value);
        let sample: BigInt = if wraps { sample & BigInt::from(u64::MAX) } else { sample };
        let sample = u64::try_from(sample).expect("a rule gave a word");
        self.expected.extend((0..len).map(|i| (place.plus(i), (sample >> (8 * i)) as u8)));
        let (used, value) = (if value.vars().next().is_some() { used } else { 0 }, Rc::new(value));
        for index in 0..used {
            self.put(
                place.plus(index),
                Some(Byte::Of { value: value.clone(), index, len: used, wraps }),
            );
        }
        self.make_concrete(place.plus(used), len - used);
    }

    /// Copies bytes all at once. Each pair is a destination, and its source or else a byte of 0.
    pub(super) fn copy(&mut self, machine: &Machine, moves: &[(Place, Option<Place>)]) {
        let sources: Vec<Option<Byte>> =
            moves.iter().map(|(_, from)| self.get((*from)?).cloned()).collect();
        for (&(to, from), byte) in moves.iter().zip(sources) {
            self.expected.push((to, from.map_or(0, |from: Place| from.actual(machine))));
            self.put(to, byte);
        }
    }

    /// The next instruction must leave each register, and these places in memory, as they are, unless its rule
    /// writes them. Otherwise an operand could reach a byte that is still taken to be concrete.
    pub(super) fn expect_no_other_change(&mut self, machine: &Machine, memory: &[(Place, usize)]) {
        let places = memory.iter().flat_map(|&(place, len)| (0..len).map(move |i| place.plus(i)));
        self.before =
            Some((machine.clone(), places.map(|place| (place, place.actual(machine))).collect()));
    }

    /// Whether the CPU did what the last instruction's rule said that it would.
    pub(super) fn agrees_with(&mut self, machine: &Machine) -> bool {
        let mut are_others_same: bool = true;
        if let Some((registers, memory)) = &mut self.before {
            for &(place, byte) in &self.expected {
                match place {
                    Place::Register(at) => registers.0[at] = byte,
                    Place::Memory(_) => memory.retain(|&(other, _)| other != place),
                }
            }
            are_others_same = registers.0[Machine::REGISTERS] == machine.0[Machine::REGISTERS]
                && memory.iter().all(|&(place, byte)| place.actual(machine) == byte);
        }
        self.before = None;
        self.expected.drain(..).all(|(place, byte)| place.actual(machine) == byte)
            && are_others_same
    }

    pub(super) fn logic(&mut self, logic: Logic, x: &Poly, y: &Poly) -> Poly {
        self.bitwise.apply(&mut self.system, logic, x, y)
    }

    /// The top bit of a value of so many bits.
    pub(super) fn top_bit(&mut self, x: &Poly, bits: usize) -> Poly {
        match self.bitwise.carry_in_top_bit(&self.system, x).filter(|_| bits == 64) {
            Some(carry) => self.system.name(carry, &1.into()),
            None => self.system.split(x, bits - 1).1,
        }
    }

    pub(super) fn bit_at(&mut self, x: &Poly, at: usize) -> Poly {
        let from_bit: Poly = if at == 0 { x.clone() } else { self.system.split(x, at).1 };
        self.system.split(&from_bit, 1).0
    }

    /// A flag, as a polynomial that is 0 or 1. It too is compared with what the CPU gave.
    pub(super) fn flag(&mut self, machine: &Machine, flag: Flag) -> Result<Poly, String> {
        let actual = BigInt::from(machine.flags() >> flag as u8 & 1);
        let bit = match self.flags.get(&flag).cloned() {
            None => Poly::constant(actual.clone()),
            Some(FlagValue::Bit(bit)) => bit,
            // Only 0 − 1 borrows.
            Some(FlagValue::IsZero(x, bits)) => self.is_less(&x, &Poly::constant(1), bits),
            Some(FlagValue::AreEqual(x, y, bits)) => self.are_equal(&x, &y, bits),
            Some(FlagValue::TopBit(x, bits)) => self.top_bit(&x, bits),
            Some(FlagValue::IsNotZero(x, bits)) => self.is_less(&Poly::default(), &x, bits),
            Some(FlagValue::BitAt(x, at)) => self.bit_at(&x, at),
            // As a signed number, x is x − 2^bits·(its top bit). So the signed sum is z's signed value, plus
            // 2^bits times this `excess`, which is −1, 0 or 1.
            Some(FlagValue::Overflows { xyz, sign, high, bits }) => {
                let [x, y, z] = xyz.map(|value: Poly| self.top_bit(&value, bits));
                let excess: Poly = high - &x - &(&y * &Poly::constant(sign)) + &z;
                &excess * &excess
            }
            Some(FlagValue::Unknown) => {
                return Err("there is no rule for a flag that is read".into());
            }
        };
        if self.system.sample(&bit) != actual {
            return Err("the CPU disagrees with the rule for a flag that is read".into());
        }
        Ok(self.system.name(bit, &1.into()))
    }

    /// Whether x = y, for values of so many bits.
    pub(super) fn are_equal(&mut self, x: &Poly, y: &Poly, bits: usize) -> Poly {
        let bit = Poly::constant(1) - &self.is_less(x, y, bits) - &self.is_less(y, x, bits);
        self.system.name(bit, &1.into())
    }

    /// Whether x < y, for values of so many bits: the borrow out of x − y.
    pub(super) fn is_less(&mut self, x: &Poly, y: &Poly, bits: usize) -> Poly {
        -&self.system.split(&(x.clone() - y), bits).1
    }
}
