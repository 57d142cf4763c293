//! One call of a routine: its arguments, where its operands lie, and what is claimed of it.

use super::super::operands::register_place;
use super::super::state::Place;
use crate::prove::statement::Statement;
use crate::shared::stepper::Machine;
use iced_x86::Register::{self, R8, R9, R12, R13, R14, R15, RBP, RBX, RCX, RDI, RDX, RSI, RSP};
use std::ops::Range;

/// The registers that hold a call's first arguments, and those that a function must keep.
pub(super) const ARGUMENTS: [Register; 6] = [RDI, RSI, RDX, RCX, R8, R9];
pub(super) const KEPT: [Register; 6] = [RBX, RBP, R12, R13, R14, R15];

/// Some words of memory.
#[derive(Clone, Copy, Default)]
pub(crate) struct Span {
    pub(crate) start: u64,
    pub(crate) len: usize,
}

impl Span {
    pub(super) fn bytes(self) -> Range<u64> {
        self.start..self.start + 8 * self.len as u64
    }

    /// # Safety
    /// The stepped code has passed these words to a routine, and nothing else may be using them.
    pub(super) unsafe fn words<'a>(self) -> &'a mut [u64] {
        if self.len == 0 {
            return &mut [];
        }
        // SAFETY: the caller vouches for them.
        unsafe { std::slice::from_raw_parts_mut(self.start as *mut u64, self.len) }
    }
}

/// What is known of a routine.
#[derive(Clone, PartialEq)]
pub(crate) enum Promise {
    /// The routine meets each of these. With a `source`, they are proved only of the source of the
    /// kernel's method that has this name in the claims.
    Proved { statements: Vec<Statement>, source: Option<&'static str> },
    /// It is only assumed to change nothing but its result and its scratch.
    Unproved,
}

/// What a routine is called on.
pub(crate) struct Call {
    pub(crate) promise: Promise,
    /// In the order of its statement. An operand that the routine is not given, as a square's y, is empty.
    pub(crate) operands: Vec<Operand>,
    /// Without one, the result is a word in RAX.
    pub(crate) result: Option<Span>,
    pub(crate) scratch: Vec<Span>,
}

impl Call {
    pub(super) fn spans(&self) -> impl Iterator<Item = Span> {
        let operands = self.operands.iter().filter_map(|operand: &Operand| match *operand {
            Operand::Words(span) => Some(span),
            Operand::Argument(_) => None,
        });
        operands.chain(self.result).chain(self.scratch.iter().copied())
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Operand {
    Words(Span),
    /// The argument with this number is itself the word.
    Argument(usize),
}

/// The arguments of a call. What is read here must be the same for all operands.
pub(crate) struct Arguments<'a> {
    pub(super) machine: &'a Machine,
    pub(super) read: Vec<(Place, usize)>,
    /// Those that are no addresses, such as lengths.
    pub(super) numbers: Vec<u64>,
    /// The address of a method's `self`, or else 0.
    pub(super) receiver: u64,
}

impl Arguments<'_> {
    pub(super) fn place(machine: &Machine, number: usize) -> Place {
        match ARGUMENTS.get(number) {
            Some(&register) => place_of(register),
            _ => Place::Memory(machine.get(RSP) + 8 * (number - 5) as u64),
        }
    }

    pub(crate) fn word(&mut self, number: usize) -> u64 {
        let word: u64 = self.address(number);
        self.numbers.push(word);
        word
    }

    /// Notes that the first argument is a method's `self`.
    pub(crate) fn note_receiver(&mut self) {
        self.receiver = self.address(0);
    }

    fn address(&mut self, number: usize) -> u64 {
        let place: Place = Self::place(self.machine, number);
        self.read.push((place, 8));
        u64::from_le_bytes(std::array::from_fn(|i: usize| place.plus(i).actual(self.machine)))
    }

    /// A slice of words, which takes this argument and the next. An `Option` that is none has a null start.
    pub(crate) fn span(&mut self, number: usize) -> Span {
        match self.address(number) {
            0 => Span::default(),
            start => Span { start, len: self.word(number + 1) as usize },
        }
    }

    /// # Safety
    /// The argument must be a reference to a `T`.
    pub(crate) unsafe fn reference<'b, T>(&mut self, number: usize) -> &'b T {
        let address: u64 = self.address(number);
        self.read.push((Place::Memory(address), size_of::<T>()));
        // SAFETY: the caller vouches for it.
        unsafe { &*(address as *const T) }
    }
}

pub(super) fn place_of(register: Register) -> Place {
    register_place(register).expect("it is general").0
}
