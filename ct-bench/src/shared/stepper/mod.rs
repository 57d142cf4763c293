//! Single-stepping by displacement, as debuggers do it: the CPU runs a copy of each instruction,
//! and branches are followed by hand. That is some hundreds of times faster than a trap on each
//! step, which is what lets every case be stepped.

mod branches;
mod calls;
mod machine;
mod stub;
mod system;

pub(crate) use branches::{first_operand, holds, is_taken};
pub(crate) use machine::{Machine, STATUS_FLAGS};
pub(crate) use stub::{Stub, Stubs};
pub(crate) use system::{Effect, Request};

use super::place;
use crate::arena;
use calls::Calls;
use iced_x86::{
    Decoder, DecoderOptions, FlowControl, Instruction, InstructionInfoFactory, Mnemonic, Register,
    UsedMemory,
};
use std::collections::HashMap;
use std::ops::{ControlFlow, Range};

const STACK_WORDS: usize = 1 << 20;

pub(crate) struct Decoded {
    pub(crate) instruction: Instruction,
    pub(crate) memory: Vec<Access>,
    /// Counts the distinct instructions from 0, so that an observer can keep notes on each.
    pub(crate) index: usize,
    /// The function of the C library that starts here, if it runs whole. The instruction is then its return.
    function: Option<system::Entry>,
    /// The first address of the compiled function that holds the instruction, where tail calls are followed.
    home: Option<u64>,
    /// None for a branch.
    stub: Option<Stub>,
    /// The instruction that followed last time, which usually follows again.
    successor: (u64, usize),
}

impl Decoded {
    /// Whether this branch, in going to the start of a function, is a jump and leaves its own.
    fn is_jump_out_to(&self, start: u64) -> bool {
        self.home != Some(start) && !self.instruction.is_stack_instruction()
    }
}

/// One of an instruction's memory operands, stated or implied.
pub(crate) struct Access {
    pub(crate) used: UsedMemory,
    /// Where the base and the index are in the machine.
    parts: [Option<usize>; 2],
    /// The displacement, and the segment's base.
    offset: u64,
}

impl Access {
    fn new(used: &UsedMemory) -> Self {
        let mut offset = 0;
        if used.segment() == Register::FS {
            // SAFETY: on Linux, the first word of the segment holds its address.
            unsafe {
                std::arch::asm!("mov {}, fs:[0]", out(reg) offset, options(nostack, readonly))
            };
        }
        let place = |register: Register| {
            Machine::place(register.full_register())
                .filter(|_| register.is_gpr())
                .map(|place| place.start)
        };
        Self {
            used: *used,
            parts: [used.base(), used.index()].map(place),
            offset: used.displacement().wrapping_add(offset),
        }
    }

    /// For a gather, this leaves out the indices.
    #[inline(always)]
    pub(crate) fn address(&self, machine: &Machine) -> u64 {
        let [base, index] = self.parts.map(|part| part.map_or(0, |at| machine.word(at)));
        self.offset.wrapping_add(base).wrapping_add(index.wrapping_mul(self.used.scale().into()))
    }
}

/// An instruction about to run.
pub(crate) struct Step<'a> {
    pub(crate) decoded: &'a Decoded,
    pub(crate) machine: &'a mut Machine,
    /// The call instructions that led here, outermost first.
    pub(crate) calls: &'a [u64],
    pub(crate) stubs: &'a mut Stubs,
}

pub(crate) struct Stepper {
    pub(crate) decoded: Vec<Decoded>,
    by_address: HashMap<u64, usize>,
    pub(crate) stubs: Stubs,
    stack: Vec<u64>,
    is_for_audits: bool,
    /// Whether the function at an address is left to the observer, who sees only its return.
    is_left_out: fn(u64) -> bool,
}

extern "sysv64" fn entry<F: Fn()>(work: &F) {
    work();
}

impl Stepper {
    pub(crate) fn new() -> Self {
        Self {
            decoded: Vec::new(),
            by_address: HashMap::new(),
            stubs: Stubs::default(),
            stack: vec![0; STACK_WORDS],
            is_for_audits: false,
            is_left_out: |_| false,
        }
    }

    /// A stepper that also counts tail calls among the calls, and that runs some of the C library's functions
    /// whole. Its observer must look for a [`Request`] at each step.
    pub(crate) fn for_audits() -> Self {
        Self { is_for_audits: true, ..Self::new() }
    }

    /// A stepper that takes the first instruction of some functions for a return. Its observer must run those.
    #[cfg(feature = "cases")]
    pub(crate) fn leaving_out(is_left_out: fn(u64) -> bool) -> Self {
        Self { is_left_out, ..Self::new() }
    }

    /// The addresses of the stack that the stepped code runs on.
    pub(crate) fn stack(&self) -> Range<u64> {
        let Range { start, end } = self.stack.as_ptr_range();
        start.addr() as u64..end.addr() as u64
    }

    /// The part of that stack which is free when the stepped code starts.
    pub(crate) fn free_stack(&self) -> Range<u64> {
        self.stack().start..(self.stack().end & !15) - 40
    }

    /// Shows `observe` the one instruction at `address`, which does not branch, and then runs it if that says so.
    ///
    /// # Safety
    /// The instruction must be sound on the machine's registers.
    #[cfg(test)]
    pub(crate) unsafe fn step_once(
        &mut self,
        address: u64,
        machine: &mut Machine,
        observe: impl FnOnce(Step<'_>) -> bool,
    ) {
        let index: usize = self.find(address);
        let decoded: &Decoded = &self.decoded[index];
        if observe(Step { decoded, machine, calls: &[], stubs: &mut self.stubs }) {
            // SAFETY: the caller vouches for it.
            unsafe { decoded.stub.expect("it does not branch").run(machine) };
        }
    }

    /// Runs `work` on a stack of its own, with its allocations in the arena, and shows `observe`
    /// each step.
    pub(crate) fn run<F: Fn() + Copy>(&mut self, work: F, mut observe: impl FnMut(Step<'_>)) {
        _ = self.run_until(work, |step| {
            observe(step);
            ControlFlow::<()>::Continue(())
        });
    }

    /// [`Self::run`], but `observe` may end the run before a step. Nothing that `work` holds is then dropped.
    pub(crate) fn run_until<F: Fn() + Copy, B>(
        &mut self,
        work: F,
        observe: impl FnMut(Step<'_>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        // The top of the stack holds `work`, so that its address is the same in every run, and a
        // return address of 0 that ends the run.
        const { assert!(size_of::<F>() <= 32 && align_of::<F>() <= 16) };
        let top = (self.stack.as_mut_ptr_range().end.expose_provenance() as u64 & !15) - 32;
        // SAFETY: both places lie inside the stack, and are aligned.
        unsafe {
            (top as *mut F).write(work);
            ((top - 8) as *mut u64).write(0);
        }
        let mut machine: Machine = Machine::ZERO;
        machine.set(Register::RSP, top - 8);
        machine.set(Register::RDI, top);
        // SAFETY: that is a call of `entry`, with its argument.
        unsafe { self.run_from(entry::<F> as *const () as u64, machine, observe) }
    }

    /// Runs the function at `start`, until it returns to the address 0.
    ///
    /// # Safety
    /// The `machine` must be as a sound call of that function leaves it.
    pub(crate) unsafe fn run_from<B>(
        &mut self,
        start: u64,
        mut machine: Machine,
        mut observe: impl FnMut(Step<'_>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let (mut index, mut calls): (usize, Calls) = (self.find(start), Calls::default());
        loop {
            let decoded = &self.decoded[index];
            observe(Step {
                decoded,
                machine: &mut machine,
                calls: &calls.addresses,
                stubs: &mut self.stubs,
            })?;
            let next = match decoded.stub {
                Some(stub) => {
                    // SAFETY: the stub is the instruction that the program would run next.
                    arena::allocating(|| unsafe { stub.run(&mut machine) });
                    decoded.instruction.next_ip()
                }
                None => {
                    if decoded.function.is_some() {
                        // SAFETY: the program has just called this function itself.
                        unsafe { system::run_whole(decoded.instruction.ip(), &mut machine) };
                    }
                    branches::follow(&decoded.instruction, &mut machine, &mut calls)
                }
            };
            if next == 0 {
                return ControlFlow::Continue(());
            }
            if decoded.successor.0 != next {
                self.decoded[index].successor = (next, self.find(next));
            }
            let from: &Decoded = &self.decoded[index];
            index = from.successor.1;
            if from.stub.is_none()
                && self.decoded[index].home == Some(next)
                && from.is_jump_out_to(next)
            {
                calls.tail_call(from.instruction.ip());
            }
        }
    }

    fn find(&mut self, address: u64) -> usize {
        if let Some(&index) = self.by_address.get(&address) {
            return index;
        }
        const RETURN: [u8; 15] = [0xc3; _];
        let function = self.is_for_audits.then(|| system::function_at(address)).flatten();
        let home = self.is_for_audits.then(|| place::function_start(address)).flatten();
        let code: [u8; 15] = match function.is_some() || (self.is_left_out)(address) {
            true => RETURN,
            // SAFETY: the program is about to run the code there, and other sections follow its text.
            false => unsafe { (address as *const [u8; 15]).read() },
        };
        let instruction = Decoder::with_ip(64, &code, address, DecoderOptions::NONE).decode();
        assert!(!instruction.is_invalid(), "cannot decode the instruction at {address:#x}");
        let is_plain = matches!(
            instruction.flow_control(),
            FlowControl::Next | FlowControl::Exception | FlowControl::Interrupt
        ) || instruction.mnemonic() == Mnemonic::Syscall;
        let stub = is_plain.then(|| self.stubs.make(&instruction, false));
        let memory = InstructionInfoFactory::new()
            .info(&instruction)
            .used_memory()
            .iter()
            .map(Access::new)
            .collect();
        let index = self.decoded.len();
        self.decoded.push(Decoded {
            instruction,
            memory,
            index,
            function,
            home,
            stub,
            successor: (0, 0),
        });
        self.by_address.insert(address, index);
        index
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use ffa::FZ2048;
    use std::cell::Cell;

    #[test]
    fn stepping_computes_what_running_does() {
        let (x, result) = (FZ2048::MAX / FZ2048::from(12_345), Cell::new(None));
        let work = || {
            let power =
                std::hint::black_box(x).mod_exp(&x.wrapping_resize::<1>(), &!(x >> 1)).unwrap();
            result.set(power.to_string().parse::<FZ2048>().ok());
        };
        work();
        let (expected, mut steps) = (result.take(), 0);
        Stepper::new().run(work, |_| steps += 1);
        assert!(expected.is_some() && result.take() == expected && steps > 10_000);
    }
}
