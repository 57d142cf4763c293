//! Secrets through single instructions, and through the system.

use super::{audit, check_rules};
use crate::Case;
use crate::classes::Generator;
use crate::shared::Finding;
use std::hint::black_box;

/// Runs some assembly on a secret at rsi, with two public zeros at rdi and a 2 in rcx. Then the low bits of
/// rax, and of the second word at rdi, pick an address.
macro_rules! run {
    ($($line:literal),+) => {
        judge(|x: &[u64; 2]| {
            let (mut copy, out): ([u64; 2], u64);
            copy = [0; 2];
            // SAFETY: each piece reads `x`, writes `copy`, and leaves the stack as it was.
            unsafe { std::arch::asm!("cmp qword ptr [rsi], 0", $($line),+, inout("rsi") x => _, inout("rdi") &mut copy => _, inout("rcx") 2u64 => _, out("rax") out, out("rdx") _, out("xmm0") _, out("xmm1") _, out("xmm2") _) };
            black_box(&[0u8; 4])[(copy[1] | out) as usize & 3]
        })
    };
}

fn judge<T: 'static>(operation: fn(&[u64; 2]) -> T) -> Finding {
    let finding = audit(Case::of("", operation), &mut Generator(1));
    assert_eq!(finding.void, None);
    finding
}

#[test]
#[cfg_attr(debug_assertions, ignore = "needs --release")]
fn marks_pass_through_the_stack_strings_and_masked_moves() {
    assert!(run!("mov rax, [rsi]", "push rax", "xor eax, eax", "pop rax").leak);
    assert!(run!("rep movsq", "xor eax, eax").leak);
    assert!(run!("mov rax, [rsi]", "rep stosq", "xor eax, eax").leak);
    assert!(!run!("xor eax, eax").leak);
    assert!(run!("mov rax, [rsi]", "xor edx, edx", "bsr eax, edx", "shr rax, 32").leak);
    if is_x86_feature_detected!("avx2") {
        // A lane that is moved brings its marks, and one that is not keeps them.
        assert!(
            run!("vpcmpeqd xmm1, xmm1, xmm1", "vpmaskmovq xmm1, xmm1, [rsi]", "vmovq rax, xmm1")
                .leak
        );
        assert!(
            run!("vpcmpeqd xmm1, xmm1, xmm1", "vpmaskmovq xmm0, xmm1, [rsi]", "vmovq rax, xmm0")
                .leak
        );
        assert!(
            run!(
                "vmovdqu xmm0, [rsi]",
                "vpcmpeqd xmm1, xmm1, xmm1",
                "vpmaskmovq [rdi], xmm1, xmm0",
                "xor eax, eax"
            )
            .leak
        );
        assert!(
            run!(
                "rep movsq",
                "vpxor xmm0, xmm0, xmm0",
                "vpxor xmm1, xmm1, xmm1",
                "vpmaskmovq [rdi - 16], xmm1, xmm0",
                "xor eax, eax"
            )
            .leak
        );
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "needs --release")]
fn a_comparison_that_public_bits_decide_is_public() {
    macro_rules! branches {
        ($($line:literal),+) => { run!("mov rax, [rsi]", "and eax, 1", $($line),+, "2:", "xor eax, eax").leak };
    }
    assert!(!branches!("cmp al, 2", "je 2f") && branches!("cmp al, 1", "je 2f"));
    assert!(!branches!("cmp eax, 2", "jb 2f") && branches!("cmp eax, 1", "jb 2f"));
    assert!(!branches!("cmp eax, 1", "ja 2f") && branches!("cmp eax, 0", "ja 2f"));
    assert!(!branches!("cmp rax, 1", "jg 2f") && branches!("cmp rax, 1", "jl 2f"));
    assert!(!branches!("or al, 4", "jz 2f") && branches!("or al, 0", "jz 2f"));
    assert!(
        !branches!("add eax, 6", "sub eax, 8", "jae 2f")
            && branches!("add eax, 7", "sub eax, 8", "jae 2f")
    );
    assert!(
        !branches!("setz al", "cmp al, 2", "je 2f") && branches!("setz al", "test al, al", "je 2f")
    );
    // The note on a condition ends when any of its flags is written again.
    assert!(branches!("cmp eax, 1", "bt eax, 0", "ja 2f"));
    // The check of the rules needs an ADC, for which it tries a wrong rule.
    assert!(!branches!("adc eax, eax", "inc al", "dec rax", "sub ax, [rsi]", "add ah, cl"));
    assert!(check_rules().unwrap() > 30);
}

#[test]
#[cfg_attr(debug_assertions, ignore = "needs --release")]
fn a_gather_leaks_its_indices_and_its_mask_and_passes_on_the_marks_of_the_lanes_that_it_loads() {
    if !is_x86_feature_detected!("avx2") {
        return;
    }
    macro_rules! gather {
        ($($line:literal),+) => {
            run!("vpxor xmm0, xmm0, xmm0", "vpxor xmm1, xmm1, xmm1", "vpcmpeqd xmm2, xmm2, xmm2", "xor eax, eax", $($line),+).leak
        };
    }
    assert!(!gather!("vpgatherdd xmm0, [rsi + 4*xmm1], xmm2"));
    assert!(gather!("vpgatherdd xmm0, [rsi + 4*xmm1], xmm2", "vpextrd eax, xmm0, 3"));
    assert!(gather!(
        "vmovdqa xmm1, xmm2",
        "vpgatherdq xmm0, [rsi + 8*xmm1 + 8], xmm2",
        "vpextrq rax, xmm0, 1"
    ));
    assert!(!gather!(
        "vmovdqu xmm0, [rsi]",
        "vpgatherqq xmm0, [rdi + xmm1], xmm2",
        "vmovq rax, xmm0"
    ));
    assert!(gather!(
        "vmovdqu xmm0, [rsi]",
        "vmovq xmm2, rax",
        "vpgatherqq xmm0, [rdi + xmm1], xmm2",
        "vmovq rax, xmm0"
    ));
    assert!(gather!(
        "vpsrld xmm1, xmm2, 31",
        "vpand xmm1, xmm1, [rsi]",
        "vpgatherdd xmm0, [rdi + xmm1], xmm2"
    ));
    assert!(gather!("vmovdqu xmm2, [rsi]", "vpgatherdd xmm0, [rdi + xmm1], xmm2"));
}

#[test]
#[cfg_attr(debug_assertions, ignore = "needs --release")]
fn the_clock_and_the_cpus_settings_are_public_and_its_random_numbers_secret() {
    assert!(!run!("mov rax, [rsi]", "rdtsc").leak);
    assert!(
        !is_x86_feature_detected!("xsave")
            || !run!("mov rax, [rsi]", "xor ecx, ecx", "xgetbv").leak
    );
    if is_x86_feature_detected!("rdrand") {
        assert!(
            run!("rdrand rax").leak && !run!("2:", "rdrand rax", "jnc 2b", "xor eax, eax").leak
        );
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "needs --release")]
fn a_vector_product_is_a_condition_that_the_guard_meets() {
    let finding = run!("movq xmm0, [rsi]", "pmuludq xmm0, xmm0", "xor eax, eax");
    assert!(!finding.leak && !finding.mxcsr["pmuludq"]);
    let finding = judge(|&[mut x, _]| {
        // SAFETY: the instruction touches only its register.
        ffa::with_data_independent_timing(|| unsafe {
            std::arch::asm!("pmuludq {0}, {0}", inout(xmm_reg) x)
        })
    });
    assert!(!finding.leak && finding.mxcsr["pmuludq"]);
}

#[test]
#[cfg_attr(debug_assertions, ignore = "needs --release")]
fn marks_follow_a_block_that_the_system_moves_and_are_not_on_a_new_one() {
    fn after_moving(x: &[u64; 2], at: usize) -> u8 {
        // SAFETY: each block is used within its size, and freed once.
        unsafe {
            let block = black_box(libc::calloc(4, 8)).cast::<u64>();
            block.write(x[0]);
            let block = black_box(libc::realloc(block.cast(), 64 << 20)).cast::<u64>();
            let index = block.add(at).read() as usize;
            libc::free(block.cast());
            black_box(&[0u8; 4])[index & 3]
        }
    }
    assert!(judge(|x| after_moving(x, 0)).leak && !judge(|x| after_moving(x, 1)).leak);
    // SAFETY: the block is freed once.
    let sized = judge(|x| unsafe { libc::free(black_box(libc::malloc(x[0] as usize & 63))) });
    assert!(sized.detail.contains("an argument of malloc"), "{}", sized.detail);
}
