//! Which bytes of the registers and of memory depend on the operands, and which flags do.
//!
//! A byte that is not listed here is *concrete*: it is the same for all operands, so the recorded run has
//! its value.

use super::bitwise::{Bitwise, Logic};
use super::poly::{Poly, Range};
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

    fn actual(self, machine: &Machine) -> u8 {
        match self {
            Self::Register(at) => machine.0[at],
            // SAFETY: the program reads or writes this byte itself, in the step at hand or the one before.
            Self::Memory(at) => unsafe { (at as *const u8).read() },
        }
    }
}

/// Byte `index` of a value that has `len` bytes.
#[derive(Clone)]
pub(super) struct Byte {
    value: Rc<Poly>,
    index: usize,
    len: usize,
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

/// What is known of a flag that depends on the operands. Most are never read, so their equations wait.
#[derive(Clone)]
pub(super) enum FlagValue {
    Bit(Poly),
    /// Whether a value of so many bits is 0.
    IsZero(Poly, usize),
    /// Whether two values of so many bits are equal.
    AreEqual(Poly, Poly, usize),
    /// The top bit of a value of so many bits.
    TopBit(Poly, usize),
    Unknown,
}

#[derive(Default)]
pub(super) struct State {
    pub(super) system: System,
    bitwise: Bitwise,
    bytes: HashMap<Place, Byte>,
    pub(super) flags: HashMap<Flag, FlagValue>,
    /// What the last instruction's rule says that it wrote, for the recorded operands.
    expected: Vec<(Place, u8)>,
}

impl State {
    pub(super) fn is_concrete(&self, place: Place, len: usize) -> bool {
        (0..len).all(|i| !self.bytes.contains_key(&place.plus(i)))
    }

    pub(super) fn make_concrete(&mut self, place: Place, len: usize) {
        (0..len).for_each(|i| _ = self.bytes.remove(&place.plus(i)));
    }

    /// The number in `len` bytes, which are least significant first.
    pub(super) fn read(&mut self, machine: &Machine, place: Place, len: usize) -> Poly {
        let (mut sum, mut concrete, mut at) = (Poly::default(), 0, 0);
        while at < len {
            let Some(Byte { value, index, len: whole }) = self.bytes.get(&place.plus(at)).cloned()
            else {
                concrete |= u128::from(place.plus(at).actual(machine)) << (8 * at);
                at += 1;
                continue;
            };
            let continues = |&i: &usize| {
                let byte = self.bytes.get(&place.plus(at + i));
                byte.is_some_and(|byte| Rc::ptr_eq(&byte.value, &value) && byte.index == index + i)
            };
            let run = (0..len - at).take_while(continues).count();
            let from_index =
                if index == 0 { (*value).clone() } else { self.system.split(&value, 8 * index).1 };
            let part =
                if run == whole { from_index } else { self.system.split(&from_index, 8 * run).0 };
            sum = if at == 0 { part } else { sum + &(&part << (8 * at)) };
            at += run;
        }
        if concrete == 0 { sum } else { sum + &Poly::constant(concrete) }
    }

    /// Writes a value that fits `len` bytes.
    pub(super) fn write(&mut self, place: Place, len: usize, value: Poly) {
        let value = self.system.name(value, &Range::of_bits(8 * len).max);
        self.write_unnamed(place, len, value);
    }

    /// [`Self::write`], with no new variable. The bytes above the largest value are 0, and so are concrete.
    pub(super) fn write_unnamed(&mut self, place: Place, len: usize, value: Poly) {
        let sample = u64::try_from(self.system.sample(&value)).expect("a rule gave a word");
        self.expected.extend((0..len).map(|i| (place.plus(i), (sample >> (8 * i)) as u8)));
        let bits =
            if value.vars().next().is_some() { self.system.range(&value).max.bits() } else { 0 };
        let (used, value) = (len.min(bits.div_ceil(8) as usize), Rc::new(value));
        for index in 0..used {
            self.bytes.insert(place.plus(index), Byte { value: value.clone(), index, len: used });
        }
        self.make_concrete(place.plus(used), len - used);
    }

    /// Copies bytes all at once. Each pair is a destination, and its source or else a concrete byte.
    pub(super) fn copy(&mut self, machine: &Machine, moves: &[(Place, Option<Place>)]) {
        let sources: Vec<Option<Byte>> =
            moves.iter().map(|(_, from)| self.bytes.get(&(*from)?).cloned()).collect();
        for (&(to, from), byte) in moves.iter().zip(sources) {
            match byte.zip(from) {
                Some((byte, from)) => {
                    self.expected.push((to, from.actual(machine)));
                    self.bytes.insert(to, byte);
                }
                None => _ = self.bytes.remove(&to),
            }
        }
    }

    /// Whether the CPU gave what the last instruction's rule said that it would.
    pub(super) fn agrees_with(&mut self, machine: &Machine) -> bool {
        self.expected.drain(..).all(|(place, byte)| place.actual(machine) == byte)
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
