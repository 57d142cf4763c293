//! Which values can be secret operands, and telling the audits that they are.
//!
//! Marks are sent as Valgrind's client requests, which do nothing on a real CPU. `flow` reads the
//! same requests.

use crate::prelude::*;
use core::ptr::from_mut;
use ffa::FZ;

pub(crate) const MARK: usize = 0x4d43_0001;
pub(crate) const UNMARK: usize = 0x4d43_0002;

/// A type of secret operands: an unsigned or signed integer, an array of those, an [`FZ`], an array
/// of `FZ`s or of byte arrays, or a tuple of up to four of these. An array of integers is one
/// operand. Each member of another array, or of a tuple, is an operand of its own.
#[allow(private_bounds)]
pub trait Secret: FromWords {}

impl<T: FromWords> Secret for T {}

pub(crate) trait FromWords: Copy + 'static {
    /// The bits in each operand.
    fn shape() -> Vec<usize>;

    /// The value with the next operands' words.
    fn take(operands: &mut dyn Iterator<Item = &Vec<u64>>) -> Self;

    /// Shows `visit` the address and the size of each operand.
    fn visit(&mut self, visit: fn(*mut u8, usize)) {
        visit(from_mut(self).cast(), size_of::<Self>());
    }
}

fn next<'a>(operands: &mut dyn Iterator<Item = &'a Vec<u64>>) -> &'a [u64] {
    operands.next().expect("the shape counts the operands")
}

macro_rules! integers {
    ($($type:ty)*) => {$(
        impl<const L: usize> FromWords for [$type; L] {
            fn shape() -> Vec<usize> {
                vec![8 * size_of::<Self>()]
            }

            fn take(operands: &mut dyn Iterator<Item = &Vec<u64>>) -> Self {
                let mut bytes = next(operands).iter().flat_map(|word| word.to_le_bytes());
                [(); L].map(|()| <$type>::from_le_bytes([(); _].map(|()| bytes.next().unwrap_or(0))))
            }
        }

        impl FromWords for $type {
            fn shape() -> Vec<usize> {
                <[Self; 1]>::shape()
            }

            fn take(operands: &mut dyn Iterator<Item = &Vec<u64>>) -> Self {
                <[Self; 1]>::take(operands)[0]
            }
        }
    )*};
}
integers!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

impl<const N: usize> FromWords for FZ<N> {
    fn shape() -> Vec<usize> {
        <[u64; N]>::shape()
    }

    fn take(operands: &mut dyn Iterator<Item = &Vec<u64>>) -> Self {
        Self::from_words(next(operands).try_into().expect("the shape gives the length"))
    }
}

macro_rules! arrays {
    ($($type:ty),*) => {$(
        impl<const N: usize, const K: usize> FromWords for [$type; K] {
            fn shape() -> Vec<usize> {
                <$type>::shape().repeat(K)
            }

            fn take(operands: &mut dyn Iterator<Item = &Vec<u64>>) -> Self {
                [(); K].map(|()| <$type>::take(operands))
            }

            fn visit(&mut self, visit: fn(*mut u8, usize)) {
                self.iter_mut().for_each(|member| member.visit(visit));
            }
        }
    )*};
}
arrays!(FZ<N>, [u8; N]);

macro_rules! tuples {
    ($(($($type:ident $index:tt)+))*) => {$(
        impl<$($type: FromWords),+> FromWords for ($($type,)+) {
            fn shape() -> Vec<usize> {
                [$($type::shape()),+].concat()
            }

            fn take(operands: &mut dyn Iterator<Item = &Vec<u64>>) -> Self {
                ($($type::take(operands),)+)
            }

            fn visit(&mut self, visit: fn(*mut u8, usize)) {
                $(self.$index.visit(visit);)+
            }
        }
    )*};
}
tuples!((A 0 B 1) (A 0 B 1 C 2) (A 0 B 1 C 2 D 3));

#[cfg(all(feature = "harness", not(target_os = "none")))]
thread_local! {
    /// The secrets marked so far, while the residue check is collecting them.
    pub(crate) static MARKED: core::cell::RefCell<Option<Vec<Vec<u8>>>> = const { core::cell::RefCell::new(None) };
}

pub(crate) fn mark(start: *mut u8, len: usize) {
    #[cfg(all(feature = "harness", not(target_os = "none")))]
    MARKED.with_borrow_mut(|marked| {
        // SAFETY: every caller passes a live value that has no padding.
        marked
            .as_mut()
            .map(|marked| marked.push(unsafe { core::slice::from_raw_parts(start, len) }.to_vec()))
    });
    request(MARK, start.expose_provenance(), len);
}

/// Marks a value as secret. A case's operands are marked already; call this in `prepare` on a
/// secret from elsewhere, such as a stored key.
pub fn mark_secret<const N: usize>(x: &mut FZ<N>) {
    x.visit(mark);
}

/// [`mark_secret`] for bytes.
pub fn mark_secret_bytes(bytes: &mut [u8]) {
    mark(bytes.as_mut_ptr(), bytes.len());
}

/// A copy of `x` that `flow` and `taint` take to be public. Use it for what your protocol reveals
/// anyway, such as a verdict or a length. A clean verdict then holds **given** that value, and the
/// report counts these calls. The other audits still see a branch on it.
pub fn declassify<S: Secret>(mut x: S) -> S {
    x.visit(|start, len| _ = request(UNMARK, start.expose_provenance(), len));
    x
}

/// [`declassify`] for bytes, in place.
pub fn declassify_bytes(bytes: &mut [u8]) {
    request(UNMARK, bytes.as_mut_ptr().expose_provenance(), bytes.len());
}

/// Makes a client request of Valgrind or of `flow`. Otherwise it does nothing, and returns 0.
pub(crate) fn request(request: usize, first: usize, second: usize) -> usize {
    let arguments = [request, first, second, 0, 0, 0];
    core::cfg_select! {
        all(target_arch = "x86_64", target_pointer_width = "64") => {
            let mut answer = 0;
            // SAFETY: the rotations add up to twice 64 bits, so natively nothing changes;
            // Valgrind knows the sequence, reads the six words, and answers in rdx.
            unsafe {
                core::arch::asm!(
                    "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
                    in("rax") arguments.as_ptr(), inout("rdx") answer, inout("rdi") 0 => _, options(nostack),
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
