//! Code that seems right in one run, beside twins that are right. Each pair differs only in its fault.

use super::attempt::attempt;
use super::claim::Claim;
use super::controls::word_product;
use super::statement::{Form, Statement};
use super::trusted::SourceLanes;
use crate::shared::stepper::Stepper;
use ffa::__private::{CrossLanes, Lanes, Model, with_ifma};
use std::arch::asm;
use std::hint::black_box;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Why the claim is refused, or "proved".
fn verdict(claim: Claim) -> String {
    ffa::backend();
    let outcome = attempt(&mut Stepper::new(), &mut Vec::new(), &claim.parts[0], false);
    assert_eq!(outcome.proved, outcome.refusal.is_none());
    outcome.refusal.unwrap_or("proved".into())
}

#[track_caller]
fn assert_verdict(claim: Claim, expected: &str) {
    let verdict = verdict(claim);
    assert!(verdict.starts_with(expected), "{verdict}");
}

/// A product whose first factor goes through `f`.
fn product_after(f: impl Fn(u64) -> u64 + 'static) -> Claim {
    Claim::product("", move |&[x]: &[u64; 1], &[y]: &[u64; 1]| word_product(f(x), y))
}

/// A product whose first factor is in RAX while these lines run. RDI points to a copy of it, and to 31 zero words.
macro_rules! product_after {
    ($($line:literal),*) => {
        product_after(|mut x| {
            let mut words = [0; 32];
            words[0] = x;
            // SAFETY: each sequence touches only `words`, the free stack, and the registers named here.
            unsafe {
                asm!("push rbx", $($line),*, "pop rbx", inout("rax") x, inout("rdi") words.as_mut_ptr() => _,
                    out("rsi") _, out("rcx") _, out("rdx") _, out("xmm0") _);
            }
            x
        })
    };
}

#[test]
fn instructions_with_untracked_effects_are_refused() {
    assert_verdict(product_after!("mov ecx, [rdi]", "lea rsi, [rcx + 1]"), "proved");
    assert_verdict(product_after!("lea rsi, [rdi + 8]", "movsb"), "proved");
    for claim in [
        product_after!("mov ecx, [rdi]", "lea rsi, [ecx + 1]"),
        product_after!("pxor xmm0, xmm0", "maskmovdqu xmm0, xmm0"),
        product_after!("mov rsi, rdi", "add rdi, 8", "mov ecx, 8", "repne movsb"),
        product_after!("mov rdx, rax", "mov rbx, rdi", "mov eax, 256", "xlatb", "mov rax, rdx"),
        product_after!("mov rsi, rdi", "sub rsi, fs:[0]", "add rdi, 8", ".byte 0x64", "movsb"),
        product_after!("mov rcx, gs:[rdi]"),
        product_after!("mov rcx, rax", "rdtsc", "mov rax, rcx"),
        product_after!("fild qword ptr [rdi]", "fistp qword ptr [rdi + 8]"),
    ] {
        assert_verdict(claim, "there is no rule");
    }
}

#[test]
fn harmless_integer_instructions_do_not_stand_in_the_way() {
    assert_verdict(
        product_after!("mov rcx, rax", "cdqe", "cqo", "imul rdx", "mov rax, rcx"),
        "proved",
    );
    assert_verdict(product_after!("cmp rax, 5", "setl cl", "cmovg rdx, rax"), "proved");
    assert_verdict(product_after!("bswap rax", "bswap rax"), "proved");
}

#[test]
fn what_lies_on_the_stack_or_in_a_register_is_unknown() {
    assert_verdict(
        product_after!("mov qword ptr [rsp - 4096], 0", "add rax, [rsp - 4096]"),
        "proved",
    );
    assert_ne!(verdict(product_after!("add rax, [rsp - 4096]")), "proved");
    assert_ne!(verdict(product_after!("movq rcx, xmm9", "add rax, rcx")), "proved");
}

#[test]
fn the_result_and_the_scratch_start_unknown() {
    let claim = |cleared: std::ops::Range<usize>| {
        let product = move |operands: &[Vec<u64>], z: &mut [u64]| {
            z[cleared.clone()].fill(0);
            let [[low], [high]] = word_product(operands[0][0], operands[1][0]);
            (z[0], z[1]) = (z[0] | low, z[2] | high);
        };
        Claim::of("", Statement::Product { words: 1, is_square: false }, product).with_scratch(1)
    };
    let are_proved = [0..3, 1..3, 0..2].map(|cleared| verdict(claim(cleared)) == "proved");
    assert_eq!(are_proved, [true, false, false]);
}

#[test]
fn the_scratch_of_a_kernels_source_starts_unknown() {
    fn product(l: impl Lanes<8>, operands: &[Vec<u64>], z: &mut [u64], clears: bool) {
        let sum = if clears { l.splat(0) } else { l.splat(z[1]) };
        z[0] = l.store(l.add(sum, l.splat(operands[0][0])))[0];
    }
    let form = Form { bits: 64, max_digit: u64::MAX, ways: vec![vec![0]], len: 1 };
    let copy =
        Statement::Recode { words: 1, spare_bits: 0, from: form.clone(), to: form, shift: 0 };
    let claim = |clears| {
        Claim::of("", copy.clone(), move |x, z| product(Model::<false>, x, z, clears))
            .of_source(move |x, z| product(SourceLanes, x, z, clears))
            .with_scratch(1)
    };
    assert_eq!([true, false].map(|clears| verdict(claim(clears)) == "proved"), [true, false]);
}

#[test]
fn a_ripple_of_source_takes_no_carry_that_may_be_negative() {
    // The carry in is 0 or the `other`. It goes into a lane of 1, so the sum is never negative.
    fn ripple(l: impl CrossLanes, operands: &[Vec<u64>], z: &mut [u64], other: i64) {
        let x = l.splat(operands[0][0]);
        let bit = l.and(x, l.splat(1));
        let carry = if other < 0 { l.sub(l.splat(0), bit) } else { bit };
        l.ripple(l.splat(1), &mut [l.store(carry)[0]]);
        z[0] = l.store(x)[0];
    }
    let form = Form { bits: 64, max_digit: u64::MAX, ways: vec![vec![0]], len: 1 };
    let copy =
        Statement::Recode { words: 1, spare_bits: 0, from: form.clone(), to: form, shift: 0 };
    let claim = |other| {
        Claim::of("", copy.clone(), |x, z| z[0] = x[0][0])
            .of_source(move |x, z| ripple(SourceLanes, x, z, other))
    };
    assert_verdict(claim(1), "proved");
    assert_verdict(claim(-1), "a carry could be lost in `ripple`");
}

#[test]
fn a_call_may_leave_nothing_for_the_next_but_a_setting_that_it_makes_once() {
    static LAST: AtomicU64 = AtomicU64::new(0);
    static CALLS: AtomicU64 = AtomicU64::new(0);
    static FIRST: OnceLock<Box<u64>> = OnceLock::new();
    static SETTING: OnceLock<Box<u64>> = OnceLock::new();
    let leaves = "the code leaves an operand";
    assert_verdict(product_after(|x| (black_box(&LAST).store(x, Relaxed), x).1), leaves);
    assert_verdict(product_after(|x| (FIRST.get_or_init(|| black_box(Box::new(x))), x).1), leaves);
    assert_verdict(
        product_after(|x| x ^ CALLS.fetch_add(1, Relaxed) >> 40),
        "the code changes something",
    );
    assert_verdict(
        product_after(|x| x ^ **SETTING.get_or_init(|| black_box(Box::new(0)))),
        "proved",
    );
    assert_verdict(product_after(|x| black_box(vec![x, x, x])[1]), "proved");
}

#[test]
fn a_ladder_may_not_branch_on_an_entry() {
    // Two bits at a time. It writes its log as `log_ladder` does.
    let ladder = |skips_zero: bool| {
        let statement = Statement::Ladder { words: 1, ways: 1, entries: 16 };
        Claim::of("", statement, move |operands, z| {
            let (exponent, elements) = (operands[0][0], &operands[1]);
            let (mut made, mut log) = (elements[2..].iter(), z[1..].iter_mut());
            let mut write = |entry: &[u64]| {
                entry.iter().for_each(|&word| *log.next().unwrap() = word);
                *made.next().unwrap()
            };
            let square = write(&[1, elements[1], elements[1]]);
            let cube = write(&[1, square, elements[1]]);
            let mut x = elements[0];
            for bit in (0..black_box(64)).rev().step_by(2) {
                let pair = exponent >> (bit - 1) & 3;
                let entry = write(&[4, elements[0], elements[1], square, cube, pair]);
                x = write(&[1, x, x]);
                x = write(&[1, x, x]);
                if !(skips_zero && black_box(entry) == 0) {
                    x = write(&[1, x, entry]);
                }
            }
            write(&[0]);
            z[0] = x;
        })
    };
    assert_verdict(ladder(false), "proved");
    assert_verdict(ladder(true), "a branch");
}

#[test]
fn a_missed_last_subtraction_is_named_as_such() {
    // Montgomery's product of one word. `subtracts` gets the sum's carry, the sum and m.
    fn montgomery(subtracts: impl Fn(u64, u64, u64) -> u64 + 'static) -> Claim {
        let statement = Statement::Montgomery { words: 1, is_square: false, is_reduced: true };
        Claim::of("", statement, move |operands, z| {
            let [x, y, m, k] = [0, 1, 2, 3].map(|i| operands[i][0]);
            let (low, high) = x.carrying_mul(y, 0);
            let (sum, carry) = high.overflowing_add(low.wrapping_mul(k).carrying_mul(m, low).1);
            let choice = subtracts(black_box(carry.into()), sum, m);
            z[0] = sum.wrapping_sub(m & black_box(choice.wrapping_neg()));
        })
    }
    let less = |x: u64, y: u64| black_box(u64::from(x < y));
    assert_verdict(montgomery(move |carry, sum, m| carry | less(sum, m) ^ 1), "proved");
    for missed in
        [montgomery(|carry, _, _| carry), montgomery(move |carry, sum, m| carry | less(m, sum))]
    {
        let why = verdict(missed);
        assert!(why.contains("last subtraction"), "{why}");
    }
    // Here the carry is to blame, since nothing looks at it.
    assert_verdict(montgomery(move |_, sum, m| less(sum, m) ^ 1), "a carry");
}

#[test]
fn a_cleared_word_may_go_into_a_value_that_is_dropped() {
    let statement = Statement::Montgomery { words: 1, is_square: false, is_reduced: true };
    let claim = Claim::of("", statement, |operands, z| {
        let [x, y, m, k] = [0, 1, 2, 3].map(|i| operands[i][0]);
        let (low, high) = x.carrying_mul(y, 0);
        let (cleared, above) = low.wrapping_mul(k).carrying_mul(m, low);
        black_box(!black_box(cleared));
        let (sum, carry) = high.overflowing_add(above);
        let choice = black_box(u64::from(carry)) | black_box(u64::from(sum < m)) ^ 1;
        z[0] = sum.wrapping_sub(m & black_box(choice.wrapping_neg()));
    });
    assert_verdict(claim, "proved");
}

#[test]
fn a_compiled_carry_that_stops_at_a_full_digit_is_refused() {
    if ffa::backend() != ffa::Backend::Ifma {
        return;
    }
    // Two lines of digits below 2δ − 1 are carried. A lane passes a carry on if it is above `passing`.
    fn carry(l: impl CrossLanes, x: &[u64], z: &mut [u64], passing: u64, joins_lines: bool) {
        let mut carry = 0;
        for at in [0, 8] {
            let line = l.load_some(&x[at..]);
            let [starts, either] =
                [LARGEST, passing].map(|y| u32::from(l.greater(line, l.splat(y))));
            let sum = starts + either + carry;
            l.store_some(&mut z[at..], l.digit(l.increment(line, (sum ^ starts ^ either) as u8)));
            carry = if joins_lines { sum >> 8 } else { starts >> 7 };
        }
    }
    const LARGEST: u64 = (1 << 52) - 1;
    let claim = |passing, joins_lines| {
        let form = |max_digit| Form { bits: 52, max_digit, ways: vec![(0..16).collect()], len: 16 };
        let [from, to] = [form(2 * LARGEST), form(LARGEST)];
        let statement = Statement::Recode { words: 12, spare_bits: 0, from, to, shift: 0 };
        Claim::of("", statement, move |x, z| {
            with_ifma(|l| l.run(|| carry(l, &x[0], z, passing, joins_lines)))
        })
    };
    assert_verdict(claim(LARGEST - 1, true), "proved");
    for wrong in [claim(LARGEST, true), claim(LARGEST - 2, true), claim(LARGEST - 1, false)] {
        assert_ne!(verdict(wrong), "proved");
    }
}
