//! Checks the checker. Each kind of instruction that the cases execute is run twice on the CPU,
//! on inputs that differ only in marked bits. Every output that the rules leave unmarked must agree.

use super::instructions::{Rule, Timing};
use super::plan::Plan;
use super::{NOTES, Notes, audit, rules};
use crate::classes::Generator;
use crate::shared::stepper::{Decoded, Machine, STATUS_FLAGS, Stubs};
use crate::{Audit, Case};
use iced_x86::{Instruction, OpKind, Register};
use std::collections::BTreeMap;

const TRIALS: usize = 200;

/// Random bytes, in runs that are all zeros, all ones, sparse or dense.
fn noise(rng: &mut Generator) -> Machine {
    let (mut machine, run) = (Machine::ZERO, [1, 8, 8, 64][rng.below(4)]);
    for bytes in machine.0.chunks_mut(run) {
        let kind = rng.below(6);
        bytes.fill_with(|| [0, 0, 0, 0xff, 1 << rng.below(8), rng.word() as u8][kind]);
    }
    machine.set_flags(rng.word() & rng.word() & STATUS_FLAGS);
    machine
}

/// Whether `plan` holds for `instruction` in every trial.
fn holds(instruction: &Instruction, plan: &Plan, stubs: &mut Stubs) -> bool {
    let (stub, rng) = (stubs.make(instruction, plan.memory_len > 0), &mut Generator(1));
    let end = Machine::place(Register::R15).unwrap().end + 8;
    (0..TRIALS).all(|_| {
        let (mut marks, mut first, change) = (noise(rng), noise(rng), noise(rng));
        // A marked address is a leak, whatever follows.
        plan.addressing.iter().for_each(|place| marks.0[place.clone()].fill(0));
        // Without AVX-512, the machine's vectors have upper halves that the CPU's lack.
        if !is_x86_feature_detected!("avx512f") {
            marks.0[..Machine::BUFFER].chunks_mut(64).for_each(|vector| vector[32..].fill(0));
        }
        let mut second = first.clone();
        (0..end).for_each(|i| second.0[i] ^= marks.0[i] & !change.0[i]);
        let buffer = first.0[Machine::BUFFER..].as_ptr().expose_provenance() as u64;
        rules::apply(plan, &mut marks, &first, plan.reads.map(|_| buffer));
        for machine in [&mut first, &mut second] {
            // SAFETY: the stub touches nothing but the machine.
            unsafe { stub.run(machine) };
            machine.set_flags(machine.flags() & STATUS_FLAGS);
        }
        (0..end).all(|i| (first.0[i] ^ second.0[i]) & !marks.0[i] == 0)
    })
}

/// Instructions of one kind have one encoding, and their operands repeat in the same way.
fn kind(Decoded { instruction, .. }: &Decoded, plan: &Plan) -> String {
    let registers: Vec<Register> =
        (0..instruction.op_count()).map(|i| instruction.op_register(i)).collect();
    let repeats: Vec<_> = registers
        .iter()
        .map(|register| registers.iter().position(|other| other == register))
        .collect();
    let kinds: Vec<OpKind> = instruction.op_kinds().collect();
    let masking = (plan.mask.is_some(), instruction.zeroing_masking(), instruction.is_broadcast());
    format!("{:?} {kinds:?} {repeats:?} {masking:?} {:?}", instruction.code(), plan.rule)
}

/// The stack and the string instructions cannot run on the buffer, and only some builds have masked
/// moves. These secrets pass through them.
fn through_memory() -> Vec<Case> {
    macro_rules! case {
        ($($line:literal),+) => {
            Case::of("", |x: &[u64; 2]| {
                let (mut copy, out): ([u64; 2], u64);
                copy = [0; 2];
                // SAFETY: each piece reads `x`, writes `copy`, and leaves the stack as it was.
                unsafe { std::arch::asm!($($line),+, inout("rsi") x => _, inout("rdi") &mut copy => _, inout("rcx") 2u64 => _, out("rax") out, out("xmm0") _, out("xmm1") _) };
                std::hint::black_box(&[0u8; 4])[(copy[1] | out) as usize & 3]
            })
        };
    }
    let mut cases = vec![
        case!("mov rax, [rsi]", "push rax", "xor eax, eax", "pop rax"),
        case!("rep movsq", "xor eax, eax"),
        case!("mov rax, [rsi]", "rep stosq", "xor eax, eax"),
    ];
    if is_x86_feature_detected!("avx2") {
        // A lane that is moved brings its marks, and one that is not keeps them.
        cases.extend([
            case!("vpcmpeqd xmm1, xmm1, xmm1", "vpmaskmovq xmm1, xmm1, [rsi]", "vmovq rax, xmm1"),
            case!("vpcmpeqd xmm1, xmm1, xmm1", "vpmaskmovq xmm0, xmm1, [rsi]", "vmovq rax, xmm0"),
            case!(
                "vmovdqu xmm0, [rsi]",
                "vpcmpeqd xmm1, xmm1, xmm1",
                "vpmaskmovq [rdi], xmm1, xmm0",
                "xor eax, eax"
            ),
            case!(
                "rep movsq",
                "vpxor xmm0, xmm0, xmm0",
                "vpxor xmm1, xmm1, xmm1",
                "vpmaskmovq [rdi - 16], xmm1, xmm0",
                "xor eax, eax"
            ),
        ]);
    }
    cases
}

#[test]
#[cfg_attr(debug_assertions, ignore = "needs --release")]
fn no_rule_marks_too_little() {
    if std::env::var_os("FFA_BACKEND").is_none() {
        let backends = [ffa::Backend::Portable, ffa::Backend::Adx, ffa::Backend::Ifma];
        let start = |backend: &ffa::Backend| {
            let mut command = std::process::Command::new(std::env::current_exe().unwrap());
            command
                .arg("no_rule_marks_too_little")
                .env("FFA_BACKEND", backend.to_string())
                .spawn()
                .unwrap()
        };
        let runs: Vec<_> =
            backends.iter().filter(|backend| backend.is_available()).map(start).collect();
        return runs.into_iter().for_each(|mut run| assert!(run.wait().unwrap().success()));
    }
    for mut case in through_memory() {
        let finding = audit(&mut case, &mut Generator(1));
        assert!(finding.leak && finding.void.is_none());
    }
    let cases = crate::controls::controls().into_iter().chain(crate::ffa_cases());
    for mut case in cases.filter(|case| case.audits.contains(&Audit::Flow)) {
        assert_eq!(audit(&mut case, &mut Generator(1)).void, None);
    }
    NOTES.with_borrow_mut(|Notes { stepper, plans }| {
        // A division would fault on noise. A secret that enters one is a leak, whatever it yields.
        let can_run = |plan: &Plan| {
            plan.timing != Timing::Branch
                && !plan.name.ends_with("div")
                && !plan.name.ends_with("mxcsr")
                && !plan.name.contains("cpuid")
        };
        let on_buffer = |plan: &Plan| {
            !matches!(plan.rule, Rule::Stack | Rule::Fill | Rule::Copy | Rule::Request)
                && plan.name != "leave"
        };
        let all = stepper
            .decoded
            .iter()
            .zip(plans.iter_mut())
            .filter(|(_, plan)| can_run(plan) && on_buffer(plan));
        let kinds: BTreeMap<String, _> =
            all.map(|(decoded, plan)| (kind(decoded, plan), (decoded, plan))).collect();
        assert!(kinds.len() > 200, "{}", kinds.len());
        let mut broken = Vec::new();
        for (kind, (decoded, plan)) in kinds {
            if !holds(&decoded.instruction, plan, &mut stepper.stubs) {
                broken.push(kind.clone());
            }
            // The check can fail: a sum is not bitwise, and it reads the carry.
            if plan.name == "adc" && plan.sources.len() == 2 {
                plan.rule = Rule::Bitwise;
                assert!(!holds(&decoded.instruction, plan, &mut stepper.stubs), "{kind}");
            }
        }
        assert!(broken.is_empty(), "{broken:#?}");
    });
}
