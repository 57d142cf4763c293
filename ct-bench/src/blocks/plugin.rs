//! The QEMU plugin. It records the address of every block that the guest executes, and of every load and
//! store. It tells the host where a trace first differs from its case's first.
//!
//! This is a crate of its own. The host compiles it with `rustc` when it is needed.

#![cfg(target_os = "linux")]

mod marks;

use std::ffi::{c_char, c_int, c_uint, c_void};
use std::io::Write;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// With a difference, the host is told of this many of the blocks that ran last.
const RECENT: usize = 4096;

const NO_REGISTERS: c_int = 0;
const LOADS_AND_STORES: c_int = 3;

/// One of QEMU's own blocks or instructions.
type Handle = *mut c_void;

/// The function that QEMU calls for each new block, and its arguments.
type OnTranslation = extern "C" fn(usize, usize);

unsafe extern "C" {
    // Before interface 7 there is no `data`, and an argument too many does no harm.
    fn qemu_plugin_register_vcpu_tb_trans_cb(id: u64, call: OnTranslation, data: usize);
    fn qemu_plugin_register_vcpu_tb_exec_cb(
        block: Handle,
        call: extern "C" fn(c_uint, &'static Block),
        flags: c_int,
        data: &'static Block,
    );
    fn qemu_plugin_register_vcpu_mem_cb(
        instruction: Handle,
        call: extern "C" fn(c_uint, u32, u64, usize),
        flags: c_int,
        which: c_int,
        data: usize,
    );
    fn qemu_plugin_tb_n_insns(block: Handle) -> usize;
    fn qemu_plugin_tb_get_insn(block: Handle, index: usize) -> Handle;
    fn qemu_plugin_insn_vaddr(instruction: Handle) -> u64;
}

/// The number of the interface that this QEMU wants, which the host gives as one digit.
#[unsafe(export_name = "qemu_plugin_version")]
static INTERFACE: c_int = match option_env!("CT_BENCH_INTERFACE") {
    Some(digit) => (digit.as_bytes()[0] - b'0') as c_int,
    None => 1,
};

/// Instructions that run one after the other, up to a branch.
#[repr(C)]
struct Block {
    first: u64,
    last: u64,
    /// How far into the trace it last ran, or 0.
    ran_at: AtomicUsize,
}

static BLOCKS: Mutex<Vec<&Block>> = Mutex::new(Vec::new());
static IS_TRACING: AtomicBool = AtomicBool::new(false);

struct Trace {
    /// The case's first trace, with each address folded to 32 bits.
    expected: Vec<u32>,
    is_first: bool,
    len: usize,
    /// The last instruction of the block that is running.
    branch: u64,
    /// The last byte of each of the last eight addresses that were loaded or stored, the newest highest.
    recent: u64,
}

static mut TRACE: Trace =
    Trace { expected: Vec::new(), is_first: true, len: 0, branch: 0, recent: 0 };

/// Shows `visit` the trace, if this is the guest's first thread. Any other ends the trace.
#[inline]
fn with_trace(thread: c_uint, visit: impl FnOnce(&mut Trace)) {
    let trace: *mut Trace = &raw mut TRACE;
    if thread == 0 {
        // SAFETY: only that thread gets here, and QEMU does not call back from within a callback.
        visit(unsafe { &mut *trace });
    } else if IS_TRACING.swap(false, Relaxed) {
        tell("threads");
    }
}

fn tell(line: &str) {
    _ = std::io::stderr().write_all(format!("{}{line}\n", marks::PREFIX).as_bytes());
}

impl Trace {
    #[cold]
    fn begin(&mut self, is_first: bool) {
        (self.is_first, self.len) = (is_first, 0);
        if is_first {
            self.expected.clear();
        }
        let blocks = BLOCKS.lock().expect("no callback panics");
        blocks.iter().for_each(|block: &&Block| block.ran_at.store(0, Relaxed));
        IS_TRACING.store(true, Relaxed);
    }

    /// Takes the next `address`. If it is not the expected one, the instruction `at` is to blame.
    #[inline]
    fn add(&mut self, address: u64, kind: &str, at: u64) {
        let folded: u32 = (address ^ address >> 32) as u32;
        if self.is_first {
            self.expected.push(folded);
        } else if self.expected.get(self.len) != Some(&folded) {
            differs(kind, at);
        }
        self.len += 1;
    }
}

#[cold]
fn differs(kind: &str, at: u64) {
    IS_TRACING.store(false, Relaxed);
    let mut blocks: Vec<&Block> = BLOCKS.lock().expect("no callback panics").clone();
    blocks.retain(|block: &&Block| block.ran_at.load(Relaxed) > 0);
    blocks.sort_by_key(|block: &&Block| block.ran_at.load(Relaxed));
    let recent = blocks.iter().rev().take(RECENT).map(|block: &&Block| format!(" {}", block.last));
    tell(&format!("differs {kind} {at}{}", recent.collect::<String>()));
}

extern "C" fn on_block(thread: c_uint, block: &'static Block) {
    if IS_TRACING.load(Relaxed) {
        with_trace(thread, |trace: &mut Trace| {
            trace.add(block.first, "branch", trace.branch);
            trace.branch = block.last;
            block.ran_at.store(trace.len, Relaxed);
        });
    }
}

/// What [`Trace::recent`] holds after a `signal`: its hex digits, one to a byte.
const fn spread(signal: u32) -> u64 {
    if signal == 0 { 0 } else { spread(signal >> 4) << 8 | signal as u64 & 15 }
}

extern "C" fn on_access(thread: c_uint, _: u32, address: u64, instruction: usize) {
    const BEGIN_FIRST: u64 = spread(marks::BEGIN_FIRST);
    const BEGIN_OTHER: u64 = spread(marks::BEGIN_OTHER);
    const END: u64 = spread(marks::END);
    with_trace(thread, |trace: &mut Trace| {
        if IS_TRACING.load(Relaxed) {
            trace.add(address, "address", instruction as u64);
        }
        trace.recent = trace.recent >> 8 | address << 56;
        match trace.recent {
            BEGIN_FIRST => trace.begin(true),
            BEGIN_OTHER => trace.begin(false),
            // Every trace ends at one address, so none can be the start of another.
            END => {
                IS_TRACING.store(false, Relaxed);
                tell(&format!("traced {}", trace.len));
            }
            _ => {}
        }
    });
}

extern "C" fn on_translation(first: usize, second: usize) {
    // Before interface 7, the plugin's id comes first.
    let handle: Handle = if INTERFACE < 7 { second } else { first } as Handle;
    // SAFETY: QEMU lends the block and its instructions for this call, and no block is empty.
    unsafe {
        let nth = |index: usize| qemu_plugin_tb_get_insn(handle, index);
        let len: usize = qemu_plugin_tb_n_insns(handle);
        let [first, last] = [0, len - 1].map(|index: usize| qemu_plugin_insn_vaddr(nth(index)));
        let block: &Block = Box::leak(Box::new(Block { first, last, ran_at: AtomicUsize::new(0) }));
        BLOCKS.lock().expect("no callback panics").push(block);
        qemu_plugin_register_vcpu_tb_exec_cb(handle, on_block, NO_REGISTERS, block);
        for instruction in (0..len).map(nth) {
            let address: usize = qemu_plugin_insn_vaddr(instruction) as usize;
            qemu_plugin_register_vcpu_mem_cb(
                instruction,
                on_access,
                NO_REGISTERS,
                LOADS_AND_STORES,
                address,
            );
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn qemu_plugin_install(
    id: u64,
    _: *const c_void,
    _: c_int,
    _: *const *const c_char,
) -> c_int {
    // SAFETY: QEMU has just given this id, and the callback has the type that it expects.
    unsafe { qemu_plugin_register_vcpu_tb_trans_cb(id, on_translation, 0) };
    0
}
