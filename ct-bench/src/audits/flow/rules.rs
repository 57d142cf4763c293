//! How marks pass through one instruction. A rule may mark too much, but never too little.

use super::flags::{self, FROM_SECRET, PARITY, SIGN, ZERO};
use super::instructions::Rule;
use super::marks::{Place, any};
use super::plan::{Plan, Source};
use super::sums::{self, Bits};
use crate::shared::stepper::{Machine, STATUS_FLAGS};

/// Moves the `marks` across an instruction that is about to run on `values`, and to read memory at
/// `read`. Returns whether a secret enters it.
#[inline]
pub(super) fn apply(plan: &Plan, marks: &mut Machine, values: &Machine, read: Option<u64>) -> bool {
    let old_flags = marks.flags();
    let is_marked = |marks: &Machine, place: &Place| any(&marks.0[place.clone()]);
    let has_secret_flag = old_flags & plan.flags_read != 0 && old_flags & plan.decided_by == 0;
    let mut entered = has_secret_flag || plan.inputs.iter().any(|place| is_marked(marks, place));
    let mut new_flags = if entered { STATUS_FLAGS } else { 0 };
    match plan.rule {
        Rule::Random => {
            (entered, new_flags) = (false, 0);
            fill(plan, marks, 0xff);
        }
        _ if !entered => fill(plan, marks, 0),
        Rule::Move | Rule::Select
            if !has_secret_flag
                && !plan.mask.as_ref().is_some_and(|mask| is_marked(marks, mask)) =>
        {
            run_on_marks(plan, marks, values);
        }
        // Any earlier inputs are the registers of an address.
        Rule::Stack => {
            marks.0.copy_within(plan.inputs[plan.inputs.len() - 1].clone(), plan.outputs[0].start)
        }
        Rule::Xor | Rule::And | Rule::Or => {
            new_flags = FROM_SECRET | bit_by_bit(plan, marks, values, read)
        }
        Rule::Add | Rule::Subtract => new_flags = FROM_SECRET | sum(plan, marks, values, read),
        Rule::Flag => fill(plan, marks, 1),
        Rule::Scan if is_public_and_not_zero(&plan.sources[1], marks, values, read) => {
            (entered, new_flags) = (false, 0);
            fill(plan, marks, 0);
        }
        _ => fill(plan, marks, 0xff),
    }
    plan.zeroed.iter().for_each(|place| marks.0[place.clone()].fill(0));
    let untouched = !(plan.flags_computed | plan.flags_fixed) | plan.flags_kept;
    marks.set_flags(old_flags & untouched | new_flags & plan.flags_computed);
    entered
}

#[inline(always)]
fn fill(plan: &Plan, marks: &mut Machine, mark: u8) {
    for place in &plan.outputs {
        match place.len() {
            8 => marks.set_word(place.start, u64::from_ne_bytes([mark; 8])),
            _ => marks.0[place.clone()].fill(mark),
        }
    }
}

/// A move treats marks as it treats bits, so the CPU is asked. It is lent the real mask and flags.
fn run_on_marks(plan: &Plan, marks: &mut Machine, values: &Machine) {
    let mask = plan.mask.clone().unwrap_or_default();
    marks.0[mask.clone()].copy_from_slice(&values.0[mask.clone()]);
    marks.set_flags(values.flags() & STATUS_FLAGS);
    // SAFETY: the stub touches nothing but the machine that it is given.
    unsafe { plan.stub.expect("a move has a stub").run(marks) };
    // A load may overwrite its own mask.
    if !plan.outputs.contains(&mask) {
        marks.0[mask].fill(0);
    }
}

/// The mark and the value of byte `i` of a source.
fn byte(
    source: &Source,
    i: usize,
    marks: &Machine,
    values: &Machine,
    read: Option<u64>,
) -> (u8, u8) {
    match (source, read) {
        (Source::Constant(value), _) => (0, value.to_le_bytes()[i]),
        (Source::At(place), Some(address)) if place.start == Machine::BUFFER => {
            // SAFETY: the program is about to read this byte itself.
            (marks.0[place.start + i], unsafe { (address as *const u8).add(i).read() })
        }
        (Source::At(place), _) => (marks.0[place.start + i], values.0[place.start + i]),
    }
}

fn len(source: &Source) -> usize {
    match source {
        Source::At(place) => place.len(),
        Source::Constant(_) => 0,
    }
}

fn is_public_and_not_zero(
    source: &Source,
    marks: &Machine,
    values: &Machine,
    read: Option<u64>,
) -> bool {
    let bytes = (0..len(source)).map(|i| byte(source, i, marks, values, read));
    matches!(bytes.fold((0, 0), |all, (mark, value)| (all.0 | mark, all.1 | value)), (0, 1..))
}

/// Returns the marks for the flags.
fn bit_by_bit(plan: &Plan, marks: &mut Machine, values: &Machine, read: Option<u64>) -> u64 {
    let (len, mut result, mut public_ones) = (len(&plan.sources[0]), [0; 64], 0);
    for (i, mark) in result[..len].iter_mut().enumerate() {
        let [(x_mark, x), (y_mark, y)] =
            [0, 1].map(|source| byte(&plan.sources[source], i, marks, values, read));
        let value: u8;
        (*mark, value) = match plan.rule {
            Rule::And => (x_mark & (y_mark | y) | y_mark & x, x & y),
            Rule::Or => (x_mark & (y_mark | !y) | y_mark & !x, x | y),
            _ => (x_mark | y_mark, x ^ y),
        };
        public_ones |= value & !*mark;
    }
    plan.outputs
        .first()
        .inspect(|place| marks.0[place.start..][..len].copy_from_slice(&result[..len]));
    // These instructions clear the carry and the overflow, and leave the half carry undefined.
    let is_secret: bool = any(&result[..len]);
    flags::when(is_secret, PARITY | flags::HALF_CARRY)
        | flags::when(is_secret && public_ones == 0, ZERO)
        | flags::when(result[len - 1] & 0x80 != 0, SIGN)
}

/// Returns the marks for the flags.
#[inline]
fn sum(plan: &Plan, marks: &mut Machine, values: &Machine, read: Option<u64>) -> u64 {
    let len: usize = len(&plan.sources[0]);
    let operand = |source: &Source| match (source, read) {
        (Source::Constant(value), _) => Bits { value: *value, marks: 0 },
        (Source::At(place), Some(address)) if place.start == Machine::BUFFER => {
            let mut bytes: [u8; 8] = [0; 8];
            // SAFETY: the program is about to read these bytes itself.
            unsafe { (address as *const u8).copy_to(bytes.as_mut_ptr(), len) };
            Bits { value: u64::from_le_bytes(bytes), marks: marks.word(place.start) }
        }
        (Source::At(place), _) => {
            Bits { value: values.word(place.start), marks: marks.word(place.start) }
        }
    };
    let (x, y) = (operand(&plan.sources[0]), operand(&plan.sources[1]));
    let (result, flags) = sums::marks_of(x, y, plan.rule == Rule::Subtract, 8 * len as u32);
    if let Some(place) = plan.outputs.first() {
        marks.0[place.start..][..len].copy_from_slice(&result.to_le_bytes()[..len]);
    }
    flags
}
