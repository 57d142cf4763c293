//! Telling the audits which values are secret.

use ffa::FZ;
use std::cell::RefCell;

thread_local! {
    /// The secrets marked so far, while the residue check is collecting them.
    pub(crate) static MARKED: RefCell<Option<Vec<Vec<u64>>>> = const { RefCell::new(None) };
}

/// Marks a value as secret. A case's operands are marked already; call this in `prepare` on a
/// secret from elsewhere, such as a stored key.
pub fn mark_secret<const N: usize>(x: &mut FZ<N>) {
    MARKED
        .with_borrow_mut(|marked| marked.as_mut().map(|marked| marked.push(x.as_words().to_vec())));
    const MAKE_MEM_UNDEFINED: usize = 0x4d43_0001;
    valgrind(MAKE_MEM_UNDEFINED, std::ptr::from_mut(x).expose_provenance(), size_of::<FZ<N>>());
}

/// A copy of `x` that is not secret, for `prepare` to choose public things by.
pub(crate) fn reveal_copy<const N: usize>(x: &FZ<N>) -> FZ<N> {
    const MAKE_MEM_DEFINED: usize = 0x4d43_0002;
    let mut copy = *x;
    valgrind(
        MAKE_MEM_DEFINED,
        std::ptr::from_mut(&mut copy).expose_provenance(),
        size_of::<FZ<N>>(),
    );
    copy
}

/// Makes a client request of Valgrind. Outside Valgrind it does nothing, and returns 0.
pub(crate) fn valgrind(request: usize, first: usize, second: usize) -> usize {
    let arguments = [request, first, second, 0, 0, 0];
    core::cfg_select! {
        target_arch = "x86_64" => {
            let mut answer = 0;
            // SAFETY: the rotations add up to twice 64 bits, so natively nothing changes;
            // Valgrind knows the sequence, reads the six words, and answers in rdx.
            unsafe {
                std::arch::asm!(
                    "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
                    in("rax") arguments.as_ptr(), inout("rdx") answer, options(nostack),
                );
            }
            answer
        }
        _ => {
            _ = arguments;
            0
        }
    }
}
