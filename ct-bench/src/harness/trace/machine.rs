//! The registers of the code being stepped, and a way to run one instruction on them.

use iced_x86::Register;
use std::arch::naked_asm;
use std::arch::x86_64::__cpuid_count;
use std::cell::UnsafeCell;
use std::mem::offset_of;

/// The x87, SSE, AVX and AVX-512 parts of the XSAVE state.
const VECTOR_STATE: u32 = 0b1110_0111;

#[repr(C, align(64))]
pub(super) struct Machine {
    xsave: [u8; 4096],
    /// In the order of their encodings: rax, rcx, rdx, rbx, rsp, rbp, rsi, rdi, r8 to r15.
    pub(super) registers: [u64; 16],
    pub(super) flags: u64,
    stub: u64,
    uses_vectors: u64,
    host_rsp: u64,
}

struct Shared(UnsafeCell<Machine>);

// SAFETY: only a worker's one auditing thread steps.
unsafe impl Sync for Shared {}

/// A static, because the assembly has no register to spare for a pointer.
static MACHINE: Shared = Shared(UnsafeCell::new(Machine::NEW));

impl Machine {
    pub(super) const NEW: Self = {
        let mut xsave = [0; 4096];
        // MXCSR's default: all exceptions masked.
        (xsave[24], xsave[25]) = (0x80, 0x1f);
        Self { xsave, registers: [0; 16], flags: 2, stub: 0, uses_vectors: 0, host_rsp: 0 }
    };

    /// Lends the machine, between instructions.
    #[inline(always)]
    pub(super) fn with<R>(work: impl FnOnce(&mut Self) -> R) -> R {
        // SAFETY: there is one thread, and no `work` calls this or `execute`.
        work(unsafe { &mut *MACHINE.0.get() })
    }

    /// A general register's value. Segments count as 0: their bases never change.
    pub(super) fn register(&self, register: Register) -> u64 {
        if !register.is_gpr() {
            return 0;
        }
        let shift = if (Register::AH..=Register::BH).contains(&register) { 8 } else { 0 };
        self.registers[register.full_register().number()] >> shift & u64::MAX >> (64 - 8 * register.size())
    }

    /// The bytes of a vector or mask register.
    pub(super) fn vector(&self, register: Register) -> Vec<u8> {
        let part = |component: u32, at: usize, len: usize| -> Vec<u8> {
            let start = if component == 1 { 160 } else { __cpuid_count(0xd, component).ebx as usize };
            let in_use = self.xsave[512] >> component & 1 == 1;
            if in_use { self.xsave[start + at..][..len].to_vec() } else { vec![0; len] }
        };
        let mut bytes = match register.number() {
            n if register.is_k() => part(5, 8 * n, 8),
            n @ 16.. => part(7, 64 * (n - 16), 64),
            n => [part(1, 16 * n, 16), part(2, 16 * n, 16), part(6, 32 * n, 32)].concat(),
        };
        bytes.truncate(register.size());
        bytes
    }

    /// Runs the code at `stub` on the machine's registers.
    ///
    /// # Safety
    /// `stub` is one instruction that is sound on those registers, then a jump to [`leave`].
    pub(super) unsafe fn execute(stub: u64, uses_vectors: bool) {
        Self::with(|machine| (machine.stub, machine.uses_vectors) = (stub, uses_vectors.into()));
        // SAFETY: the caller vouches for the stub, and `leave` restores what the ABI asks for.
        unsafe { enter() }
    }
}

macro_rules! each_register {
    ($line:literal) => {
        concat!(".set slot, 0\n.irp r, rax,rcx,rdx,rbx,rsp,rbp,rsi,rdi,r8,r9,r10,r11,r12,r13,r14,r15\n", $line, "\n.set slot, slot + 8\n.endr")
    };
}

#[unsafe(naked)]
unsafe extern "sysv64" fn enter() {
    naked_asm!(
        "push rbx", "push rbp", "push r12", "push r13", "push r14", "push r15",
        "mov [rip + {m} + {host_rsp}], rsp",
        "cmp qword ptr [rip + {m} + {uses_vectors}], 0",
        "je 2f",
        "mov eax, {state}", "xor edx, edx", "xrstor64 [rip + {m}]",
        "2:",
        "push qword ptr [rip + {m} + {flags}]", "popfq",
        each_register!("mov \\r, [rip + {m} + {registers} + slot]"),
        "jmp [rip + {m} + {stub}]",
        m = sym MACHINE, state = const VECTOR_STATE,
        host_rsp = const offset_of!(Machine, host_rsp),
        uses_vectors = const offset_of!(Machine, uses_vectors),
        flags = const offset_of!(Machine, flags),
        registers = const offset_of!(Machine, registers),
        stub = const offset_of!(Machine, stub),
    )
}

/// Where a stub jumps when its instruction is done. Returns from [`enter`].
#[unsafe(naked)]
pub(super) unsafe extern "sysv64" fn leave() {
    naked_asm!(
        each_register!("mov [rip + {m} + {registers} + slot], \\r"),
        "mov rsp, [rip + {m} + {host_rsp}]",
        "pushfq", "pop qword ptr [rip + {m} + {flags}]", "cld",
        "cmp qword ptr [rip + {m} + {uses_vectors}], 0",
        "je 2f",
        "mov eax, {state}", "xor edx, edx", "xsave64 [rip + {m}]",
        "2:",
        "pop r15", "pop r14", "pop r13", "pop r12", "pop rbp", "pop rbx",
        "ret",
        m = sym MACHINE, state = const VECTOR_STATE,
        host_rsp = const offset_of!(Machine, host_rsp),
        uses_vectors = const offset_of!(Machine, uses_vectors),
        flags = const offset_of!(Machine, flags),
        registers = const offset_of!(Machine, registers),
    )
}
