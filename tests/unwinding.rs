//! A profiler's signal can arrive at any instruction, and the stack must unwind from there. The
//! trap flag raises a signal at every one.
#![cfg(all(target_arch = "x86_64", target_os = "linux"))]

use ffa::{Backend, FZ, FZ64, OddModulus};
use std::arch::naked_asm;
use std::ffi::{c_int, c_void};
use std::hint::black_box;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

unsafe extern "C" {
    fn _Unwind_Backtrace(
        visit: extern "C" fn(*mut c_void, &mut bool) -> c_int,
        state: &mut bool,
    ) -> c_int;
    fn _Unwind_GetIP(frame: *mut c_void) -> usize;
}

/// Where [`stepping`] returns to from its work, and its frame.
static RETURN_ADDRESS: AtomicUsize = AtomicUsize::new(0);
static FRAME: AtomicUsize = AtomicUsize::new(0);

/// Set by whoever builds with `-C force-frame-pointers`.
const HAS_FRAME_POINTERS: bool = option_env!("FFA_FRAME_POINTERS").is_some();

static SEEN: [AtomicBool; 1 << 22] = [const { AtomicBool::new(false) }; _];
static CHECKED: AtomicUsize = AtomicUsize::new(0);
static LOST_AT: AtomicUsize = AtomicUsize::new(0);

#[unsafe(naked)]
extern "C" fn stepping(work: &&dyn Fn(), call: extern "C" fn(&&dyn Fn())) {
    naked_asm!(
        "push rbp", "mov rbp, rsp",
        "mov [rip + {frame}], rbp",
        "lea rax, [rip + 2f]", "mov [rip + {back}], rax",
        "pushfq", "bts qword ptr [rsp], 8", "popfq",
        "call rsi",
        "2:",
        "pushfq", "btr qword ptr [rsp], 8", "popfq",
        "pop rbp", "ret",
        frame = sym FRAME, back = sym RETURN_ADDRESS,
    )
}

extern "C" fn call(work: &&dyn Fn()) {
    work();
}

extern "C" fn visit(frame: *mut c_void, found: &mut bool) -> c_int {
    // SAFETY: the unwinder passes a live frame.
    *found = unsafe { _Unwind_GetIP(frame) } == RETURN_ADDRESS.load(Relaxed);
    c_int::from(*found)
}

extern "C" fn on_step(_: c_int, _: *mut libc::siginfo_t, context: &libc::ucontext_t) {
    let [rip, rsp, mut rbp] = [libc::REG_RIP, libc::REG_RSP, libc::REG_RBP]
        .map(|register| context.uc_mcontext.gregs[register as usize] as usize);
    let top = FRAME.load(Relaxed);
    if rip.abs_diff(RETURN_ADDRESS.load(Relaxed)) < 16 || SEEN[rip % SEEN.len()].swap(true, Relaxed)
    {
        return;
    }
    while HAS_FRAME_POINTERS && (rsp..top).contains(&rbp) {
        // SAFETY: the address lies in the live stack.
        rbp = unsafe { (rbp as *const usize).read_unaligned() };
    }
    let mut found = false;
    // SAFETY: `visit` has the signature and the state that the unwinder expects.
    unsafe { _Unwind_Backtrace(visit, &mut found) };
    if !found || HAS_FRAME_POINTERS && rbp != top {
        LOST_AT.store(rip, Relaxed);
    }
    CHECKED.fetch_add(1, Relaxed);
}

fn kernels<const N: usize>(bits: usize, batch: usize, long: u64) {
    let x = black_box(FZ::<N>::MAX >> (64 * N - bits) as u32);
    let (m, e) = (OddModulus::with_bits(&x, bits).unwrap(), FZ64::from(3));
    let work = || {
        let residue = m.residue(&(x >> 1));
        black_box((residue * residue, residue.square(), m.pow_bits(&x, &e, 2)));
        black_box((x.widening_square(), m.pow_vartime(&x, &FZ64::from(long << 47))));
        m.pow_batch(&[x; 8][..batch], &e, &mut [x; 8][..batch]).unwrap();
    };
    stepping(&(&work as &dyn Fn()), call);
}

#[test]
fn the_stack_unwinds_from_every_instruction_of_the_kernels() {
    if std::env::var_os("FFA_BACKEND").is_none()
        && matches!(ffa::backend(), Backend::Ifma | Backend::Mulx | Backend::Avx512)
    {
        let mut again = std::process::Command::new(std::env::current_exe().unwrap());
        assert!(again.env("FFA_BACKEND", "adx").status().unwrap().success());
    }
    // These have no assembly, and many times the steps.
    if matches!(ffa::backend(), Backend::Portable | Backend::Model) {
        return;
    }
    // SAFETY: all zeros is a valid `sigaction`, and the handler has the signature of SA_SIGINFO.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        (action.sa_sigaction, action.sa_flags) = (on_step as *const () as usize, libc::SA_SIGINFO);
        assert_eq!(libc::sigaction(libc::SIGTRAP, &action, std::ptr::null_mut()), 0);
    }
    kernels::<4>(256, 8, 0);
    kernels::<8>(512, 0, 0);
    kernels::<32>(1216, 0, 0);
    kernels::<32>(2048, 0, u64::from(ffa::backend() == Backend::Ifma));
    assert_eq!(LOST_AT.load(Relaxed), 0, "the stack did not unwind from this address");
    assert!(CHECKED.load(Relaxed) > 3000);
}
