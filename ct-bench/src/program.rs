//! One program for every CPU.

/// Makes a whole program of a list of [`Case`](crate::Case)s, so that `--target` can also build it for a CPU with
/// no operating system, such as a Cortex-M. Anywhere else, it is a `main` that calls [`main()`](crate::main()).
///
/// ```no_run
#[doc = include_str!("../examples/every_cpu.rs")]
/// ```
#[macro_export]
macro_rules! program {
    ($cases:expr $(,)?) => {
        #[cfg(not(target_os = "none"))]
        fn main() -> ::std::process::ExitCode {
            $crate::__hosted_main(::core::iter::FromIterator::from_iter($cases))
        }

        #[cfg(target_os = "none")]
        #[unsafe(no_mangle)]
        extern "C" fn _start() -> ! {
            $crate::blocks::bare::start(::core::iter::FromIterator::from_iter($cases))
        }

        #[cfg(target_os = "none")]
        #[panic_handler]
        fn __panic(info: &::core::panic::PanicInfo<'_>) -> ! {
            $crate::blocks::bare::panic(info)
        }
    };
}
