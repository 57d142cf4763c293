//! A plugin for QEMU 7.2. It prints the instructions that run between the guest's first system call and its
//! second, between its third and its fourth, and so on.

use std::ffi::{c_int, c_uint, c_void};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A block of the guest's instructions, which QEMU owns.
type Block = *mut c_void;

unsafe extern "C" {
    fn qemu_plugin_register_vcpu_tb_trans_cb(id: u64, on_translation: extern "C" fn(u64, Block));
    fn qemu_plugin_register_vcpu_tb_exec_cb(
        block: Block,
        on_run: extern "C" fn(c_uint, usize),
        flags: c_int,
        data: usize,
    );
    fn qemu_plugin_register_vcpu_syscall_cb(id: u64, on_call: extern "C" fn());
    fn qemu_plugin_tb_n_insns(block: Block) -> usize;
}

// The guest has one thread.
static INSTRUCTIONS: AtomicU64 = AtomicU64::new(0);
static CALLS: AtomicU64 = AtomicU64::new(0);

#[unsafe(no_mangle)]
static qemu_plugin_version: c_int = 1;

#[unsafe(no_mangle)]
extern "C" fn qemu_plugin_install(id: u64) -> c_int {
    // SAFETY: `id` is this plugin's. On x86-64 a function may ignore the arguments that it is called with.
    unsafe {
        qemu_plugin_register_vcpu_tb_trans_cb(id, on_translation);
        qemu_plugin_register_vcpu_syscall_cb(id, on_call);
    }
    0
}

extern "C" fn on_translation(_: u64, block: Block) {
    // SAFETY: QEMU has just lent the block.
    unsafe { qemu_plugin_register_vcpu_tb_exec_cb(block, on_run, 0, qemu_plugin_tb_n_insns(block)) }
}

extern "C" fn on_run(_: c_uint, instructions: usize) {
    INSTRUCTIONS.store(INSTRUCTIONS.load(Relaxed) + instructions as u64, Relaxed);
}

extern "C" fn on_call() {
    let count = INSTRUCTIONS.swap(0, Relaxed);
    if CALLS.fetch_add(1, Relaxed) % 2 == 1 {
        println!("{count}");
    }
}
