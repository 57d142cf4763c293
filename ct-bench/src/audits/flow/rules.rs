//! How marks pass through one instruction. A rule may mark too much, but never too little.

use super::instructions::Rule;
use super::marks::any;
use super::plan::{Place, Plan, Source};
use crate::shared::stepper::{Machine, STATUS_FLAGS};

const SIGN_FLAG: u64 = 1 << 7;

/// Moves the `marks` across an instruction that is about to run on `values`, and to read memory at
/// `read`. Returns whether a secret enters it.
#[inline]
pub(super) fn apply(plan: &Plan, marks: &mut Machine, values: &Machine, read: Option<u64>) -> bool {
    let old_flags = marks.flags();
    let is_marked = |marks: &Machine, place: &Place| any(&marks.0[place.clone()]);
    let has_secret_flag = old_flags & plan.flags_read != 0;
    let mut entered = has_secret_flag || plan.inputs.iter().any(|place| is_marked(marks, place));
    let mut new_flags = if entered { STATUS_FLAGS } else { 0 };
    match plan.rule {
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
        Rule::Bitwise | Rule::And | Rule::Sign => new_flags = bit_by_bit(plan, marks, values, read),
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
    let (len, mut result) = (len(&plan.sources[0]), [0; 64]);
    for (i, mark) in result[..len].iter_mut().enumerate() {
        let [(x_mark, x), (y_mark, y)] =
            [0, 1].map(|source| byte(&plan.sources[source], i, marks, values, read));
        *mark = if plan.rule == Rule::And {
            x_mark & (y_mark | y) | y_mark & x
        } else {
            x_mark | y_mark
        };
    }
    plan.outputs
        .first()
        .inspect(|place| marks.0[place.start..][..len].copy_from_slice(&result[..len]));
    // Nothing borrows from a subtraction of 0, and the other two clear these flags anyway.
    const CARRY_AND_OVERFLOW: u64 = 1 | 1 << 11;
    let sign = if result[len - 1] & 0x80 != 0 { SIGN_FLAG } else { 0 };
    if any(&result[..len]) { STATUS_FLAGS & !CARRY_AND_OVERFLOW & !SIGN_FLAG | sign } else { 0 }
}
