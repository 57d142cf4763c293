//! Branches, calls and returns, carried out by hand.

use super::{Calls, Machine};
use iced_x86::{ConditionCode, FlowControl, Instruction, Mnemonic, OpKind, Register};

/// The value of a division's or a branch's operand.
pub(crate) fn first_operand(instruction: &Instruction, machine: &Machine) -> u64 {
    match instruction.op0_kind() {
        OpKind::Register => machine.get(instruction.op0_register()),
        OpKind::Memory => {
            let address =
                instruction.virtual_address(0, 0, |register, _, _| Some(machine.get(register)));
            let (address, mut bytes) =
                (address.expect("every register has a value") as *const u8, [0; 8]);
            // SAFETY: the program is about to read these bytes itself.
            unsafe { address.copy_to(bytes.as_mut_ptr(), instruction.memory_size().size().min(8)) };
            u64::from_le_bytes(bytes)
        }
        _ => instruction.near_branch_target(),
    }
}

/// Carries out a branch, call or return, keeps `calls` up to date, and gives the destination.
pub(super) fn follow(instruction: &Instruction, machine: &mut Machine, calls: &mut Calls) -> u64 {
    match instruction.flow_control() {
        FlowControl::ConditionalBranch if !is_taken(instruction, machine) => instruction.next_ip(),
        FlowControl::Call | FlowControl::IndirectCall => {
            let (destination, rsp) =
                (first_operand(instruction, machine), machine.get(Register::RSP) - 8);
            machine.set(Register::RSP, rsp);
            // SAFETY: this is the push that the call would make.
            unsafe { (rsp as *mut u64).write(instruction.next_ip()) };
            calls.call(instruction.ip());
            destination
        }
        FlowControl::Return => {
            let rsp = machine.get(Register::RSP);
            machine.set(Register::RSP, rsp + instruction.stack_pointer_increment() as u64);
            calls.leave();
            // SAFETY: this is the pop that the return would make.
            unsafe { (rsp as *const u64).read() }
        }
        _ => first_operand(instruction, machine),
    }
}

pub(crate) fn is_taken(instruction: &Instruction, machine: &Machine) -> bool {
    match instruction.mnemonic() {
        Mnemonic::Jrcxz => machine.get(Register::RCX) == 0,
        _ if instruction.is_jcc_short_or_near() => holds(instruction.condition_code(), machine),
        mnemonic => panic!("cannot follow {mnemonic:?}"),
    }
}

/// Whether the machine's flags meet a condition.
#[inline]
pub(crate) fn holds(condition: ConditionCode, machine: &Machine) -> bool {
    use ConditionCode as C;
    let [carry, parity, zero, sign, overflow] =
        [0, 2, 6, 7, 11].map(|bit| machine.flags() >> bit & 1 == 1);
    match condition {
        code @ (C::o | C::no) => overflow == (code == C::o),
        code @ (C::b | C::ae) => carry == (code == C::b),
        code @ (C::e | C::ne) => zero == (code == C::e),
        code @ (C::be | C::a) => (carry || zero) == (code == C::be),
        code @ (C::s | C::ns) => sign == (code == C::s),
        code @ (C::p | C::np) => parity == (code == C::p),
        code @ (C::l | C::ge) => (sign != overflow) == (code == C::l),
        code => (zero || sign != overflow) == (code == C::le),
    }
}
