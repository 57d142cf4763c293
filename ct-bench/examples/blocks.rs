//! ffa's own cases, as a program for any CPU. `.ci/other-cpus` builds it for each, and runs it under QEMU.

#![cfg_attr(target_os = "none", no_std, no_main)]

ct_bench::program!(ct_bench::ffa_cases());
