//! What stepped code asks of the system: system calls, and a few functions of the C library.
//!
//! Those functions run whole, in one step. The harness allocates between steps, so the code under audit
//! must never be halfway through `malloc`. The clock and `getrandom` may be served from memory that the
//! kernel changes, where no two runs would take the same steps.

use super::{Machine, Step};
use crate::shared::{message, place};
use iced_x86::{Mnemonic, Register};
use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Service {
    /// It returns a block whose size is the product of these arguments.
    Allocate(&'static [usize]),
    PosixMemalign,
    Realloc,
    Free,
    Mmap,
    Mremap,
    Munmap,
    GetRandom,
    Read,
    Write,
    /// It stores so many bytes of the time where this argument points.
    Clock {
        argument: usize,
        len: u64,
    },
    /// It takes no data from the program, and gives none that is secret.
    Plain,
    Futex,
    /// It starts another thread or process, or gives way to one.
    Thread,
    Unknown,
}

/// A service, with its name and the number of its arguments.
pub(super) type Entry = (&'static str, Service, usize);

const CLOCK_GETTIME: Entry = ("clock_gettime", Service::Clock { argument: 1, len: 16 }, 2);
const GETTIMEOFDAY: Entry = ("gettimeofday", Service::Clock { argument: 0, len: 16 }, 2);
const TIME: Entry = ("time", Service::Clock { argument: 0, len: 8 }, 1);
const GETRANDOM: Entry = ("getrandom", Service::GetRandom, 3);

/// The function of the C library that starts at `address`, if it is one that runs whole.
pub(super) fn function_at(address: u64) -> Option<Entry> {
    let functions: [(*const (), Entry); _] = [
        (libc::malloc as _, ("malloc", Service::Allocate(&[0]), 1)),
        (libc::calloc as _, ("calloc", Service::Allocate(&[0, 1]), 2)),
        (libc::aligned_alloc as _, ("aligned_alloc", Service::Allocate(&[1]), 2)),
        (libc::memalign as _, ("memalign", Service::Allocate(&[1]), 2)),
        (libc::posix_memalign as _, ("posix_memalign", Service::PosixMemalign, 3)),
        (libc::realloc as _, ("realloc", Service::Realloc, 2)),
        (libc::free as _, ("free", Service::Free, 1)),
        (libc::getrandom as _, GETRANDOM),
        (libc::clock_gettime as _, CLOCK_GETTIME),
        (libc::gettimeofday as _, GETTIMEOFDAY),
        (libc::time as _, TIME),
    ];
    functions.into_iter().find(|(start, _)| start.addr() as u64 == address).map(|(_, entry)| entry)
}

/// Runs the function that [`function_at`] found, up to its return.
///
/// # Safety
/// The call must be sound on the machine's arguments.
pub(super) unsafe fn run_whole(address: u64, machine: &mut Machine) {
    let [first, second, third] = [0, 1, 2].map(|i: usize| machine.get(FUNCTION_ARGUMENTS[i]));
    // SAFETY: each of them takes at most three integers, and the caller vouches for those.
    let result: u64 = unsafe {
        std::mem::transmute::<u64, unsafe extern "C" fn(u64, u64, u64) -> u64>(address)(
            first, second, third,
        )
    };
    machine.set(Register::RAX, result);
}

fn system_call(number: i64) -> Entry {
    use {Service::*, libc::*};
    let plain = |arguments: usize| -> Entry { ("a system call", Plain, arguments) };
    #[allow(non_upper_case_globals)]
    match number {
        SYS_getrandom => GETRANDOM,
        SYS_clock_gettime => CLOCK_GETTIME,
        SYS_gettimeofday => GETTIMEOFDAY,
        SYS_time => TIME,
        SYS_mmap => ("mmap", Mmap, 6),
        SYS_mremap => ("mremap", Mremap, 4),
        SYS_munmap => ("munmap", Munmap, 2),
        SYS_read => ("read", Read, 3),
        SYS_write => ("write", Write, 3),
        SYS_futex => ("futex", Futex, 3),
        SYS_clone | SYS_clone3 | SYS_fork | SYS_vfork | SYS_sched_yield => ("", Thread, 0),
        SYS_getpid | SYS_gettid => plain(0),
        SYS_brk | SYS_close => plain(1),
        SYS_mlock | SYS_munlock | SYS_clock_getres | SYS_nanosleep | SYS_fstat => plain(2),
        SYS_mprotect | SYS_madvise | SYS_open | SYS_openat | SYS_lseek | SYS_poll => plain(3),
        SYS_sched_getaffinity => plain(3),
        SYS_clock_nanosleep | SYS_newfstatat | SYS_rt_sigprocmask | SYS_rt_sigaction => plain(4),
        SYS_statx => plain(5),
        _ => ("", Unknown, 0),
    }
}

const FUNCTION_ARGUMENTS: [Register; 3] = [Register::RDI, Register::RSI, Register::RDX];
const SYSTEM_CALL_ARGUMENTS: [Register; 6] =
    [Register::RDI, Register::RSI, Register::RDX, Register::R10, Register::R8, Register::R9];

/// A request to the system, which the next step will see answered.
pub(crate) struct Request {
    pub(crate) name: &'static str,
    service: Service,
    pub(crate) registers: &'static [Register],
    arguments: [u64; 6],
    /// The block that it frees or moves.
    old: Range<u64>,
}

/// What a request did to memory.
pub(crate) enum Effect {
    None,
    /// It made a block, or freed one, or both. With both, the new block starts with the old one's bytes.
    Blocks {
        old: Range<u64>,
        new: Range<u64>,
    },
    Public(Range<u64>),
    Random(Range<u64>),
    /// These bytes left the process.
    Sent(Range<u64>),
}

impl Request {
    /// The request that this step makes, if it makes one. It ends the worker if that brings in another
    /// thread, whose instructions would go unseen.
    #[inline]
    pub(crate) fn at(step: &Step<'_>) -> Option<Self> {
        let is_system_call: bool = step.decoded.instruction.mnemonic() == Mnemonic::Syscall;
        (is_system_call || step.decoded.function.is_some()).then(|| Self::new(step))
    }

    #[cold]
    fn new(step: &Step<'_>) -> Self {
        let (name, service, count) = step
            .decoded
            .function
            .unwrap_or_else(|| system_call(step.machine.get(Register::RAX) as i64));
        let arguments: [u64; 6] =
            SYSTEM_CALL_ARGUMENTS.map(|register: Register| step.machine.get(register));
        let [first, second, ..] = arguments;
        let is_waiting: bool =
            service == Service::Futex && second as i32 & libc::FUTEX_CMD_MASK != libc::FUTEX_WAKE;
        if service == Service::Thread || is_waiting {
            leave_for_a_thread(step);
        }
        let old_len: u64 = match service {
            // SAFETY: the program is about to give this block back to `malloc`, which made it.
            Service::Free | Service::Realloc => unsafe {
                libc::malloc_usable_size(first as *mut _) as u64
            },
            Service::Munmap | Service::Mremap => second,
            _ => 0,
        };
        Self {
            name,
            service,
            registers: &SYSTEM_CALL_ARGUMENTS[..count],
            arguments,
            old: bytes(first, old_len),
        }
    }

    pub(crate) fn is_known(&self) -> bool {
        self.service != Service::Unknown
    }

    /// What it did, as seen from the step after it.
    #[cold]
    pub(crate) fn effect(self, step: &Step<'_>) -> Effect {
        let (Self { arguments, old, .. }, result) = (&self, step.machine.get(Register::RAX));
        let [first, second, third, ..] = *arguments;
        let block =
            |start: u64, len: u64| Effect::Blocks { old: old.clone(), new: bytes(start, len) };
        match self.service {
            Service::Free => block(0, 0),
            Service::PosixMemalign if result as u32 == 0 => {
                // SAFETY: after a success, the function has stored the block's address there.
                block(unsafe { *(first as *const u64) }, third)
            }
            Service::Clock { argument, len } if arguments[argument] != 0 => {
                Effect::Public(bytes(arguments[argument], len))
            }
            // The rest did nothing if they failed.
            _ if (result as i64) < 0 => Effect::None,
            Service::Allocate(factors) if result != 0 => {
                block(result, factors.iter().map(|&i: &usize| arguments[i]).product())
            }
            Service::Realloc if result != 0 => block(result, second),
            Service::Mmap => block(result, second),
            Service::Mremap => block(result, third),
            Service::Munmap => block(0, 0),
            // The standard library asks in this way for the keys of its hash tables.
            Service::GetRandom if third as u32 & libc::GRND_INSECURE != 0 => {
                Effect::Public(bytes(first, result))
            }
            Service::GetRandom => Effect::Random(bytes(first, result)),
            Service::Read if is_random_device(first) => Effect::Random(bytes(second, result)),
            Service::Read => Effect::Public(bytes(second, result)),
            Service::Write => Effect::Sent(bytes(second, result)),
            Service::Futex if result > 0 => leave_for_a_thread(step),
            _ => Effect::None,
        }
    }
}

fn bytes(start: u64, len: u64) -> Range<u64> {
    start..start.saturating_add(len)
}

fn is_random_device(descriptor: u64) -> bool {
    let path = std::fs::read_link(format!("/proc/self/fd/{}", descriptor as i32));
    path.is_ok_and(|path| path.as_os_str() == "/dev/urandom" || path.as_os_str() == "/dev/random")
}

fn leave_for_a_thread(step: &Step<'_>) -> ! {
    let what: &str = "only one thread can be followed, and it uses another";
    message::abandon(place::site(what, step.decoded.instruction.ip(), step.calls).detail)
}
