//! A *stub* is a function that runs one instruction on a [`Machine`]: it loads the registers that
//! the instruction uses, runs a copy of it, and stores them again.

use super::machine::Machine;
use iced_x86::{
    Code, Encoder, EncodingKind, IcedError, Instruction, InstructionInfoFactory, MemoryOperand,
    Mnemonic, OpAccess, OpKind, Register,
};
use std::collections::BTreeSet;
use std::ops::Range;

const REGION_BYTES: u64 = 1 << 20;

/// No stub is longer.
const MAX_BYTES: u64 = 1024;

#[derive(Clone, Copy)]
pub(crate) struct Stub(u64);

impl Stub {
    /// # Safety
    /// The instruction must be sound on the machine's registers.
    #[inline(always)]
    pub(crate) unsafe fn run(self, machine: &mut Machine) {
        // SAFETY: the stub keeps to the calling convention, and the caller vouches for the rest.
        unsafe {
            std::mem::transmute::<u64, unsafe extern "sysv64" fn(&mut Machine)>(self.0)(machine)
        }
    }
}

/// The executable memory that is still free.
#[derive(Default)]
pub(crate) struct Stubs(Range<u64>);

impl Stubs {
    /// The stub for an instruction that does not branch. With `on_buffer`, the machine's buffer
    /// stands in for its memory operand.
    pub(crate) fn make(&mut self, instruction: &Instruction, on_buffer: bool) -> Stub {
        if self.0.end - self.0.start < MAX_BYTES {
            self.0 = map_region();
        }
        let (start, mut encoder, mut len) = (self.0.start, Encoder::new(64), 0);
        for line in listing(instruction, on_buffer).expect("the operands suit the instructions") {
            len += encoder
                .encode(&line, start + len as u64)
                .expect("a decoded instruction can be encoded");
        }
        // SAFETY: the region is writable, and has room.
        unsafe { (start as *mut u8).copy_from(encoder.take_buffer().as_ptr(), len) };
        self.0.start += (len as u64).next_multiple_of(16);
        Stub(start)
    }
}

fn map_region() -> Range<u64> {
    let access: i32 = libc::PROT_READ | libc::PROT_WRITE | libc::PROT_EXEC;
    let flags: i32 = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
    // SAFETY: the system picks a place where nothing is mapped.
    let start =
        unsafe { libc::mmap(std::ptr::null_mut(), REGION_BYTES as usize, access, flags, -1, 0) };
    assert_ne!(
        start,
        libc::MAP_FAILED,
        "the system refuses memory that is writable and executable"
    );
    start as u64..start as u64 + REGION_BYTES
}

fn listing(original: &Instruction, on_buffer: bool) -> Result<Vec<Instruction>, IcedError> {
    use Register::*;
    let mut factory = InstructionInfoFactory::new();
    let used = factory.info(original).used_registers();
    let mut registers: BTreeSet<Register> =
        used.iter().map(|used| used.register().full_register()).collect();
    let is_read = |access: OpAccess| matches!(access, OpAccess::Read | OpAccess::CondRead);
    let mut written: BTreeSet<Register> = used
        .iter()
        .filter(|used| !is_read(used.access()))
        .map(|used| used.register().full_register())
        .collect();
    if original.mnemonic() == Mnemonic::Syscall {
        registers.extend([RAX, RDI, RSI, RDX, R10, R8, R9]);
        written.insert(RAX);
    }
    registers.retain(|&register| Machine::place(register).is_some());
    // These can stand beside AH in one instruction.
    let mut spare =
        [RDI, RSI, RCX, RDX, RAX, RBX, RBP].into_iter().filter(|spare| !registers.contains(spare));
    let mut take_spare = || spare.next().expect("no instruction uses so many");
    let base: Register = take_spare();
    // The copy may lie too far away to reach what the original addresses relative to rip.
    let absolute: Option<Register> =
        (original.is_ip_rel_memory_operand() && !on_buffer).then(take_spare);
    let at = |offset: usize| MemoryOperand::with_base_displ(base, offset as i64);
    let saved: Vec<Register> = [RBX, RBP, R12, R13, R14, R15]
        .into_iter()
        .filter(|register| {
            registers.contains(register) || *register == base || Some(*register) == absolute
        })
        .collect();

    let mut lines = Vec::new();
    for &register in &saved {
        lines.push(Instruction::with1(Code::Push_r64, register)?);
    }
    lines.push(Instruction::with2(Code::Mov_r64_rm64, base, RDI)?);
    // One that overwrites all six flags, and reads none, needs no POPF, which is slow.
    let writes_flags = original.rflags_modified() != 0;
    let may_keep_flags = writes_flags
        && (original.rflags_modified() & 0x3f != 0x3f
            || registers.contains(&RCX)
            || original.rflags_undefined() != 0 && original.mnemonic() != Mnemonic::Xor);
    if original.rflags_read() != 0 || may_keep_flags {
        lines.extend([
            Instruction::with1(Code::Push_rm64, at(Machine::FLAGS))?,
            Instruction::with(Code::Popfq),
        ]);
    }
    if registers.contains(&RSP) {
        lines.push(Instruction::with2(Code::Mov_rm64_r64, at(Machine::HOST_RSP), RSP)?);
    }
    let is_legacy = original.encoding() == EncodingKind::Legacy;
    let moves = |register: Register| {
        (mover(register, is_legacy), at(Machine::place(register).expect("it was checked").start))
    };
    for &register in &registers {
        let (([load, _], register), place) = moves(register);
        lines.push(Instruction::with2(load, register, place)?);
    }

    let mut copy = *original;
    if on_buffer && original.op_kinds().any(|kind| kind == OpKind::Memory) {
        copy.set_memory_base(base);
        copy.set_memory_index(None);
        copy.set_memory_index_scale(1);
        copy.set_segment_prefix(None);
        copy.set_memory_displacement64(Machine::BUFFER as u64);
        copy.set_memory_displ_size(8);
    }
    if let Some(register) = absolute {
        lines.push(Instruction::with2(
            Code::Mov_r64_imm64,
            register,
            original.ip_rel_memory_address(),
        )?);
        copy.set_memory_base(register);
        copy.set_memory_displacement64(0);
        copy.set_memory_displ_size(1);
    }
    lines.push(copy);

    for &register in registers.intersection(&written) {
        let (([_, store], register), place) = moves(register);
        lines.push(Instruction::with2(store, place, register)?);
    }
    if registers.contains(&RSP) {
        lines.push(Instruction::with2(Code::Mov_r64_rm64, RSP, at(Machine::HOST_RSP))?);
    }
    if writes_flags {
        lines.extend([
            Instruction::with(Code::Pushfq),
            Instruction::with1(Code::Pop_rm64, at(Machine::FLAGS))?,
        ]);
    }
    if original.is_string_instruction() || original.mnemonic() == Mnemonic::Std {
        lines.push(Instruction::with(Code::Cld));
    }
    if !is_legacy && registers.iter().any(|register| register.is_vector_register()) {
        lines.push(Instruction::with(Code::VEX_Vzeroupper));
    }
    for &register in saved.iter().rev() {
        lines.push(Instruction::with1(Code::Pop_r64, register)?);
    }
    lines.push(Instruction::with(Code::Retnq));
    Ok(lines)
}

/// The load and the store for all that an instruction can touch of a register, and that part of it.
fn mover(register: Register, is_legacy: bool) -> ([Code; 2], Register) {
    use Code::*;
    let number = register.number() as u32;
    match register {
        _ if register.is_gpr() => ([Mov_r64_rm64, Mov_rm64_r64], register),
        _ if register.is_k() && is_x86_feature_detected!("avx512bw") => {
            ([VEX_Kmovq_kr_km64, VEX_Kmovq_m64_kr], register)
        }
        _ if register.is_k() => ([VEX_Kmovw_kr_km16, VEX_Kmovw_m16_kr], register),
        _ if is_legacy => ([Movdqu_xmm_xmmm128, Movdqu_xmmm128_xmm], Register::XMM0 + number),
        _ if is_x86_feature_detected!("avx512f") => {
            ([EVEX_Vmovdqu64_zmm_k1z_zmmm512, EVEX_Vmovdqu64_zmmm512_k1z_zmm], register)
        }
        _ => ([VEX_Vmovdqu_ymm_ymmm256, VEX_Vmovdqu_ymmm256_ymm], Register::YMM0 + number),
    }
}
