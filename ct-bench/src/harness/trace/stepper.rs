//! Single-stepping by displacement, as debuggers do it: the CPU runs a copy of each instruction,
//! followed by a jump back here, and branches are followed by hand. That is some hundreds of times
//! faster than a trap on each step, which is what lets every class of every case be traced.

use super::machine::{self, Machine};
use crate::arena;
use crate::case::Subject;
use iced_x86::{ConditionCode, Decoder, DecoderOptions, FlowControl, Instruction, InstructionInfoFactory, Mnemonic, OpKind, Register, UsedMemory};
use std::collections::HashMap;

const RSP: usize = 4;
const RDI: usize = 7;
const STACK_WORDS: usize = 1 << 20;
const STUB_BYTES: usize = 32;
const REGION_BYTES: usize = 32 << 20;

/// An instruction about to run.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Step {
    pub(super) address: u64,
    /// A hash of what else decides its time: its memory addresses and division operands.
    pub(super) operands: u64,
}

struct Decoded {
    instruction: Instruction,
    memory: Vec<UsedMemory>,
    stub: u64,
    uses_vectors: bool,
    /// The instruction that followed last time, which usually follows again.
    successor: Option<(u64, usize)>,
}

pub(super) struct Stepper {
    decoded: Vec<Decoded>,
    by_address: HashMap<u64, usize>,
    /// The next free stub in each gigabyte of the address space. Copies must stay near enough to
    /// reach what their originals address relative to rip.
    free_stubs: HashMap<u64, u64>,
    stack: Vec<u64>,
}

extern "sysv64" fn entry(subject: &&dyn Subject) {
    subject.run();
}

impl Stepper {
    pub(super) fn new() -> Self {
        Self { decoded: Vec::new(), by_address: HashMap::new(), free_stubs: HashMap::new(), stack: vec![0; STACK_WORDS] }
    }

    /// Runs `subject` on a stack of its own, showing `observe` each step.
    pub(super) fn run(&mut self, subject: &dyn Subject, observe: &mut dyn FnMut(Step)) {
        // The top of the stack holds the argument, and a return address of 0 that ends the run.
        let top = (self.stack.as_mut_ptr_range().end.expose_provenance() as u64 & !15) - 16;
        // SAFETY: both places lie inside the stack, and are aligned.
        unsafe {
            (top as *mut &dyn Subject).write(subject);
            ((top - 8) as *mut u64).write(0);
        }
        Machine::with(|machine| {
            *machine = Machine::NEW;
            (machine.registers[RSP], machine.registers[RDI]) = (top - 8, top);
        });
        let mut index = self.find(entry as *const () as u64);
        loop {
            let decoded = &self.decoded[index];
            observe(Step { address: decoded.instruction.ip(), operands: Machine::with(|machine| operands(decoded, machine)) });
            let next = Machine::with(|machine| follow_branch(&decoded.instruction, machine)).unwrap_or_else(|| {
                // SAFETY: the stub is the instruction that the program would run next.
                arena::allocating(|| unsafe { Machine::execute(decoded.stub, decoded.uses_vectors) });
                decoded.instruction.next_ip()
            });
            index = match decoded.successor {
                _ if next == 0 => return,
                Some((address, successor)) if address == next => successor,
                _ => {
                    let successor = self.find(next);
                    self.decoded[index].successor = Some((next, successor));
                    successor
                }
            };
        }
    }

    fn find(&mut self, address: u64) -> usize {
        if let Some(&index) = self.by_address.get(&address) {
            return index;
        }
        // SAFETY: the program is about to run the code there, and other sections follow its text.
        let mut code = unsafe { (address as *const [u8; 15]).read() }.to_vec();
        let mut decoder = Decoder::with_ip(64, &code, address, DecoderOptions::NONE);
        let instruction = decoder.decode();
        assert!(!instruction.is_invalid(), "cannot decode the instruction at {address:#x}");
        let at = decoder.get_constant_offsets(&instruction).displacement_offset();

        let stub = self.new_stub(address);
        code.truncate(instruction.len());
        if instruction.is_ip_rel_memory_operand() {
            let distance = instruction.ip_rel_memory_address().wrapping_sub(stub + code.len() as u64) as i64;
            code[at..at + 4].copy_from_slice(&i32::try_from(distance).expect("the stub is near").to_le_bytes());
        }
        const JUMP_TO_NEXT_WORD: [u8; 6] = [0xff, 0x25, 0, 0, 0, 0];
        code.extend(JUMP_TO_NEXT_WORD.into_iter().chain((machine::leave as *const () as u64).to_le_bytes()));
        // SAFETY: a stub is writable, and has room for the longest instruction and the jump.
        unsafe { (stub as *mut u8).copy_from(code.as_ptr(), code.len()) };

        let mut factory = InstructionInfoFactory::new();
        let info = factory.info(&instruction);
        let uses_vectors = info.used_registers().iter().any(|used| !used.register().is_gpr() && !used.register().is_segment_register());
        self.decoded.push(Decoded { instruction, memory: info.used_memory().to_vec(), stub, uses_vectors, successor: None });
        self.by_address.insert(address, self.decoded.len() - 1);
        self.decoded.len() - 1
    }

    fn new_stub(&mut self, near: u64) -> u64 {
        let free = self.free_stubs.entry(near >> 30).or_insert_with(|| map_region(near));
        *free += STUB_BYTES as u64;
        assert!(!free.is_multiple_of(REGION_BYTES as u64), "more than a million distinct instructions");
        *free - STUB_BYTES as u64
    }
}

/// Maps executable memory, aligned to its size, a little below `near`.
fn map_region(near: u64) -> u64 {
    let size = REGION_BYTES as u64;
    let is_mapped_at = |&address: &u64| {
        let access = libc::PROT_READ | libc::PROT_WRITE | libc::PROT_EXEC;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_FIXED_NOREPLACE;
        // SAFETY: with MAP_FIXED_NOREPLACE the call fails rather than touch what is mapped.
        unsafe { libc::mmap(address as *mut _, REGION_BYTES, access, flags, -1, 0) as u64 == address }
    };
    (1..30).filter_map(|i| (near / size).checked_sub(i)).map(|i| i * size).find(is_mapped_at).expect("executable memory can be mapped near the code")
}

fn operands(Decoded { instruction, memory, .. }: &Decoded, machine: &Machine) -> u64 {
    let mut hash: u64 = 0;
    let mut mix = |value: u64| hash = (hash ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    for access in memory {
        mix(access.virtual_address(0, |register, _, _| Some(machine.register(register))).expect("every register has a value"));
        // A gather's indices and a mask also decide which memory is touched.
        for register in [access.index(), instruction.op_mask()] {
            if register != Register::None && !register.is_gpr() {
                machine.vector(register).into_iter().for_each(|byte| mix(byte.into()));
            }
        }
    }
    if instruction.is_string_instruction() {
        mix(machine.register(Register::RCX));
    }
    if matches!(instruction.mnemonic(), Mnemonic::Div | Mnemonic::Idiv) {
        let size = if instruction.op0_kind() == OpKind::Register { instruction.op0_register().size() } else { instruction.memory_size().size() };
        let dividend = match size {
            1 => [Register::AL, Register::AH],
            2 => [Register::AX, Register::DX],
            4 => [Register::EAX, Register::EDX],
            _ => [Register::RAX, Register::RDX],
        };
        dividend.into_iter().for_each(|register| mix(machine.register(register)));
        mix(first_operand(instruction, machine));
    }
    hash
}

/// The value of a division's or a branch's operand.
fn first_operand(instruction: &Instruction, machine: &Machine) -> u64 {
    match instruction.op0_kind() {
        OpKind::Register => machine.register(instruction.op0_register()),
        OpKind::Memory => {
            let address = instruction.virtual_address(0, 0, |register, _, _| Some(machine.register(register)));
            let (address, mut bytes) = (address.expect("every register has a value") as *const u8, [0; 8]);
            // SAFETY: the program is about to read these bytes itself.
            unsafe { address.copy_to(bytes.as_mut_ptr(), instruction.memory_size().size().min(8)) };
            u64::from_le_bytes(bytes)
        }
        _ => instruction.near_branch_target(),
    }
}

/// Carries out a branch, call or return, and gives its destination. None for any other instruction.
fn follow_branch(instruction: &Instruction, machine: &mut Machine) -> Option<u64> {
    let rsp = machine.registers[RSP];
    match instruction.flow_control() {
        FlowControl::ConditionalBranch if !is_taken(instruction, machine) => Some(instruction.next_ip()),
        FlowControl::ConditionalBranch | FlowControl::UnconditionalBranch | FlowControl::IndirectBranch => Some(first_operand(instruction, machine)),
        FlowControl::Call | FlowControl::IndirectCall if instruction.mnemonic() == Mnemonic::Call => {
            let destination = first_operand(instruction, machine);
            machine.registers[RSP] -= 8;
            // SAFETY: this is the push that the call would make.
            unsafe { ((rsp - 8) as *mut u64).write(instruction.next_ip()) };
            Some(destination)
        }
        FlowControl::Return => {
            machine.registers[RSP] += instruction.stack_pointer_increment() as u64;
            // SAFETY: this is the pop that the return would make.
            Some(unsafe { (rsp as *const u64).read() })
        }
        _ => None,
    }
}

fn is_taken(instruction: &Instruction, machine: &Machine) -> bool {
    use ConditionCode as C;
    let [carry, parity, zero, sign, overflow] = [0, 2, 6, 7, 11].map(|bit| machine.flags >> bit & 1 == 1);
    match instruction.condition_code() {
        _ if instruction.mnemonic() == Mnemonic::Jrcxz => machine.register(Register::RCX) == 0,
        _ if !instruction.is_jcc_short_or_near() => panic!("cannot follow {:?}", instruction.mnemonic()),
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Case, classes::Generator};
    use ffa::FZ1024;
    use std::{cell::RefCell, rc::Rc};

    #[test]
    fn stepping_computes_what_running_does() {
        let results = Rc::new(RefCell::new(Vec::with_capacity(2)));
        let sink = results.clone();
        let mut case = Case::new("", move |[x, m]: &[FZ1024; 2]| {
            let power = x.mod_exp(&x.wrapping_resize::<1>(), m).unwrap();
            sink.borrow_mut().push(power.to_string().parse::<FZ1024>());
        });
        case.subject.load(&Generator(1).operands(case.shape));
        case.subject.run();
        let mut steps = 0;
        Stepper::new().run(&*case.subject, &mut |_| steps += 1);
        assert_eq!(results.borrow()[0], results.borrow()[1]);
        assert!(steps > 10_000);
    }
}
