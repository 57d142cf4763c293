//! The rule for gathers, which load each lane of a vector from an address of its own.

use super::instructions;
use super::marks::{MemoryMarks, Place, any};
use crate::shared::stepper::{Decoded, Machine};
use iced_x86::{Instruction, Register};

/// The bytes in each index, the bytes in each lane, and the number of lanes.
fn sizes(instruction: &Instruction) -> (usize, usize, usize) {
    let index_len: usize = if instruction.is_vsib64() { 8 } else { 4 };
    let lane_len: usize = instruction.memory_size().size();
    let indices: usize = instruction.memory_index().size() / index_len;
    (index_len, lane_len, indices.min(instruction.op0_register().size() / lane_len))
}

fn place(register: Register) -> Place {
    Machine::place(register).expect("a gather's operands are vectors and masks")
}

/// The base, the indices that are used, and the mask.
pub(super) fn addressing(instruction: &Instruction) -> Vec<Place> {
    let ((index_len, _, lanes), indices) =
        (sizes(instruction), place(instruction.memory_index()).start);
    let others = [instruction.memory_base(), instructions::mask(instruction)];
    others
        .into_iter()
        .filter_map(Machine::place)
        .chain(Some(indices..indices + lanes * index_len))
        .collect()
}

/// Moves the `marks` across a gather that is about to run on `values`. Returns whether it loads a secret,
/// as it does whenever its addresses are secret.
pub(super) fn apply(
    Decoded { instruction, memory: accesses, .. }: &Decoded,
    marks: &mut Machine,
    values: &Machine,
    memory: &mut MemoryMarks,
    has_secret_address: bool,
) -> bool {
    let ((index_len, lane_len, lanes), mask) =
        (sizes(instruction), instructions::mask(instruction));
    let (output, indices) =
        (place(instruction.op0_register()).start, place(instruction.memory_index()).start);
    let mut loads_secret: bool = has_secret_address;
    for lane in 0..lanes {
        let is_chosen: bool = match mask.is_k() {
            true => values.get(mask) >> lane & 1 == 1,
            false => values.0[place(mask).start + (lane + 1) * lane_len - 1] >> 7 == 1,
        };
        let lane_marks: &mut [u8] = &mut marks.0[output + lane * lane_len..][..lane_len];
        if has_secret_address {
            lane_marks.fill(0xff);
        } else if is_chosen {
            let index: u64 = values.word(indices + lane * index_len);
            let index: u64 = if index_len == 4 { index as i32 as u64 } else { index };
            let offset: u64 = index.wrapping_mul(instruction.memory_index_scale().into());
            memory.read(accesses[0].address(values).wrapping_add(offset), lane_marks);
            loads_secret |= any(lane_marks);
        }
    }
    // It clears the rest of its output, and all of its mask.
    marks.0[output + lanes * lane_len..output + Register::ZMM0.size()].fill(0);
    marks.0[place(mask.full_register())].fill(0);
    loads_secret
}
