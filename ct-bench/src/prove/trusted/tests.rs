//! Tests every form that has a rule against the CPU, on random and extreme states.
//!
//! The forms are not listed here. They are found by decoding every opcode, so that one which `forms.rs` admits
//! by mistake is tested too.

use super::bitwise::Logic;
use super::forms::{self, MOVES, RULES, VECTOR_RULES};
use super::operands::register_place;
use super::poly::{Poly, Range};
use super::state::{Flag, FlagValue, Place, State};
use super::steps::Recorder;
use crate::classes::Generator;
use crate::shared::stepper::{Machine, STATUS_FLAGS, Stepper};
use iced_x86::{
    CpuidFeature, Decoder, DecoderOptions, Instruction, InstructionInfoFactory, Mnemonic, Register,
};
use num_bigint::BigInt;
use std::collections::{BTreeMap, BTreeSet};

const TRIALS: usize = 48;

fn decode(code: &[u8]) -> Instruction {
    Decoder::new(64, code, DecoderOptions::NONE).decode()
}

fn cpu_has(feature: CpuidFeature) -> bool {
    macro_rules! detect {
        ($($feature:ident $name:tt)*) => {
            match feature {
                $(CpuidFeature::$feature => is_x86_feature_detected!($name),)*
                // The recorder does not take the short encodings of IFMA.
                CpuidFeature::AVX_IFMA => false,
                _ => true,
            }
        };
    }
    detect!(SSE3 "sse3" SSSE3 "ssse3" SSE4_1 "sse4.1" AVX "avx" AVX2 "avx2" AVX512F "avx512f" AVX512VL "avx512vl"
        AVX512BW "avx512bw" AVX512DQ "avx512dq" AVX512_IFMA "avx512ifma" BMI1 "bmi1" BMI2 "bmi2" ADX "adx" LZCNT "lzcnt" POPCNT "popcnt"
        MOVBE "movbe")
}

/// All that can stand before an opcode.
fn prefixes() -> Vec<Vec<u8>> {
    let mut all = Vec::new();
    for (pp, prefix) in (0u8..).zip([&[][..], &[0x66], &[0xf3], &[0xf2]]) {
        for map in [&[][..], &[0x0f], &[0x0f, 0x38], &[0x0f, 0x3a]] {
            all.extend([&[][..], &[0x48], &[0x66]].map(|size| match size {
                [0x66] => [size, prefix, map].concat(),
                _ => [prefix, size, map].concat(),
            }));
        }
        // VEX and EVEX, for each map and W, with register 0 or 1 as the further operand.
        for (map, byte) in
            (1..=3).flat_map(|map| [0x78, 0x70, 0xf8, 0xf0].map(|byte| (map, byte | pp)))
        {
            all.extend([0, 4].map(|length| vec![0xc4, 0xe0 | map, byte | length]));
            // Each length; the longest with a mask, a mask that zeroes, and a broadcast; and two of those together.
            all.extend(
                [0x08, 0x28, 0x48, 0x49, 0xc9, 0x58, 0x29, 0x59]
                    .map(|last| vec![0x62, 0xf0 | map, byte | 4, last]),
            );
        }
    }
    all
}

/// One encoding, without its immediate, for each form and each way to repeat a register. RSI addresses memory.
fn encodings() -> Vec<Vec<u8>> {
    let mut found = BTreeMap::new();
    let operands: Vec<u8> =
        (0..8).flat_map(|reg| [0xc0, 0xc1, 0xc4, 0x06].map(|rm| rm | reg << 3)).collect();
    let mut has_treatment = BTreeMap::new();
    for prefix in prefixes() {
        for (opcode, &operands) in
            (0..=255).flat_map(|opcode| operands.iter().map(move |it| (opcode, it)))
        {
            let code = [&prefix[..], &[opcode, operands]].concat();
            let it = decode(&[&code[..], &[0; 8]].concat());
            let kinds: Vec<_> = it.op_kinds().collect();
            let key = (it.code(), kinds, it.op_mask(), it.zeroing_masking(), it.is_broadcast());
            let registers: Vec<_> = (0..it.op_count()).map(|i| it.op_register(i)).collect();
            let repeats: Vec<_> =
                registers.iter().map(|x| registers.iter().position(|y| x == y)).collect();
            let has_high_byte =
                registers.iter().any(|it| (Register::AH..=Register::BH).contains(it));
            let is_safe = registers.iter().all(|it| it.full_register() != Register::RSP)
                && (it.memory_base() == Register::RSI
                    || !key.1.contains(&iced_x86::OpKind::Memory))
                && it.memory_displacement64() == 0
                && it.cpuid_features().iter().all(|&feature| cpu_has(feature));
            let key = (key, repeats);
            if is_safe
                && *has_treatment.entry(key.clone()).or_insert_with(|| {
                    forms::treatment(&it).is_some() || it.mnemonic() == Mnemonic::Vpmaskmovq
                })
            {
                found.entry((key, has_high_byte)).or_insert(code);
            }
        }
    }
    found.into_values().collect()
}

fn extreme_word(rng: &mut Generator) -> u64 {
    let (ones, random) = (u64::MAX >> [0, 32, 48, 56][rng.below(4)], rng.word());
    [0, 1, ones, ones - 1, ones / 2, ones / 2 + 1, 1 << rng.below(64), random, random][rng.below(9)]
}

/// A word as the rules meet them: unknown, narrow, constant, a mask, or some function of one bit.
fn any_word(state: &mut State, shared_bit: &Poly, rng: &mut Generator) -> Poly {
    let (sample, system) = (extreme_word(rng), &mut state.system);
    let mut unknown = |bits: usize| {
        Poly::var(system.unknown(Range::of_bits(bits), (sample >> (64 - bits)).into()))
    };
    let bit = if rng.below(2) == 0 { shared_bit.clone() } else { unknown(1) };
    match rng.below(8) {
        0 => Poly::constant(sample),
        1 => unknown(1 + rng.below(63)),
        2 => &bit * &Poly::constant(u64::MAX),
        3 => &(Poly::constant(1) - &bit) * &Poly::constant(extreme_word(rng)),
        // Its range is 0 to twice its value.
        4 => &(Poly::constant(1) + &bit - &(&bit * &bit)) << rng.below(63),
        _ => unknown(64),
    }
}

/// A lane as the kernels have them: a count or an index, a small sum of either sign, or near the top of a digit.
fn any_lane(state: &mut State, kind: usize, rng: &mut Generator) -> Poly {
    const LARGEST: u64 = (1 << 52) - 1;
    let mut unknown = |max: u64, sample: u64| {
        Poly::var(state.system.unknown(Range { min: 0.into(), max: max.into() }, sample.into()))
    };
    match kind {
        0 => Poly::constant([rng.below(70) as u64, extreme_word(rng)][rng.below(2)]),
        1 => unknown(u64::MAX >> 2, extreme_word(rng) >> 2) - &Poly::constant(1u64 << 61),
        2 => Poly::constant(LARGEST - rng.below(3) as u64),
        _ => unknown(2 * LARGEST, LARGEST + 2 - rng.below(5) as u64),
    }
}

/// Runs one instruction on a random state. It is an error for the CPU to disagree, but not for the rule to refuse.
/// Returns whether the instruction was accepted.
fn trial(
    stepper: &mut Stepper,
    code: &[u8],
    rng: &mut Generator,
    spoil: bool,
) -> Result<bool, String> {
    let (mut recorder, mut machine, mut memory) =
        (Recorder::default(), Machine::ZERO, Machine::ZERO);
    let state = &mut recorder.state;
    let shared_bit = Poly::var(state.system.unknown(Range::of_bits(1), (rng.word() & 1).into()));
    let address = memory.0.as_mut_ptr().expose_provenance() as u64;
    let mut factory = InstructionInfoFactory::new();
    let used = factory
        .info(&decode(code))
        .used_registers()
        .iter()
        .map(|used| used.register().full_register());
    let registers: BTreeSet<Register> = used.filter(|&it| it != Register::RSI).collect();
    let vector_len = if is_x86_feature_detected!("avx512f") { 64 } else { 32 };
    for (place, len) in
        registers.into_iter().filter_map(register_place).chain([(Place::Memory(address), 64)])
    {
        let kind = rng.below(8);
        for at in (0..len.min(vector_len)).step_by(8) {
            let word = match kind {
                ..4 if len == 64 || kind == 0 => any_lane(state, kind, rng),
                _ => any_word(state, &shared_bit, rng),
            };
            let sample =
                u64::try_from(state.system.sample(&word) & BigInt::from(u64::MAX)).unwrap();
            match place.plus(at) {
                Place::Register(at) => machine.set_word(at, sample),
                Place::Memory(_) => memory.set_word(at, sample),
            }
            state.write_lane(place.plus(at), word);
        }
    }
    machine.set(
        Register::RSI,
        std::hint::black_box(&mut memory).0.as_mut_ptr().expose_provenance() as u64,
    );
    machine.set_flags(rng.word() & STATUS_FLAGS);
    for flag in Flag::ALL.into_iter().filter(|_| rng.below(4) > 0) {
        let bit =
            state.system.unknown(Range::of_bits(1), (machine.flags() >> flag as u8 & 1).into());
        state.flags.insert(flag, FlagValue::Bit(Poly::var(bit)));
    }

    let mut verdict = Ok(());
    // SAFETY: the instruction touches only the machine, and the memory that RSI points to.
    unsafe {
        stepper.step_once(code.as_ptr().expose_provenance() as u64, &mut machine, |step| {
            verdict = recorder.step(step, None);
            verdict.is_ok()
        });
    }
    machine.0[0] ^= u8::from(spoil);
    match verdict {
        Err(why) if ["no rule", "count", "an address"].iter().any(|it| why.contains(it)) => {
            return Ok(false);
        }
        verdict => verdict?,
    }
    let state = &mut recorder.state;
    state.agrees_with(&machine).then_some(()).ok_or("a register or memory differs")?;
    for flag in Flag::ALL {
        if !matches!(state.flags.get(&flag), Some(FlagValue::Unknown)) {
            state.flag(&machine, flag)?;
        }
    }
    Ok(true)
}

#[test]
fn every_form_with_a_rule_agrees_with_the_cpu() {
    let (stepper, rng) = (&mut Stepper::new(), &mut Generator(1));
    let (mut tried, mut accepted) = (BTreeSet::new(), BTreeSet::new());
    for code in encodings() {
        for _ in 0..TRIALS {
            let low =
                [0, 1, 1, 6, 7, 8, 15, 31, 32, 63, 64, 0x80, 0xc8, 0xf8, 0xff, rng.word() as u8]
                    [rng.below(16)];
            let immediate = (extreme_word(rng) << 8 | u64::from(low)).to_le_bytes();
            // The stepper knows an instruction by its address, so none may be used again.
            let whole = [&code[..], &immediate, &[0; 8]].concat().leak();
            let instruction = decode(whole);
            let is_accepted = trial(stepper, whole, rng, false).unwrap_or_else(|why| {
                panic!("{:?} {:02x?}: {why}", instruction.code(), &whole[..instruction.len()])
            });
            tried.insert(instruction.mnemonic());
            accepted.extend(is_accepted.then_some(instruction.mnemonic()));
        }
    }
    assert_eq!(tried, accepted);
    if is_x86_feature_detected!("avx512ifma") {
        let listed = [MOVES, RULES, VECTOR_RULES].concat().into_iter().flat_map(|(names, _)| names);
        assert_eq!(
            listed.filter(|name| !accepted.contains(name)).collect::<Vec<_>>(),
            [&Mnemonic::INVALID; 0]
        );
    }
}

#[test]
fn a_change_that_the_rule_does_not_make_is_noticed() {
    let add_rax_rcx = [&[0x48, 0x01, 0xc8][..], &[0; 15]].concat();
    let verdict = |spoil| trial(&mut Stepper::new(), &add_rax_rcx, &mut Generator(1), spoil);
    assert_eq!(
        [verdict(false), verdict(true)],
        [Ok(true), Err("a register or memory differs".into())]
    );
}

#[test]
fn a_permutation_is_a_move_only_if_an_immediate_picks_its_lanes() {
    let [by_vector, by_immediate] =
        [&[0x62, 0xf2, 0xf5, 0x48, 0x36, 0xc2][..], &[0x62, 0xf3, 0xfd, 0x48, 0, 0xc2, 27]];
    let verdicts = [by_vector, by_immediate]
        .map(decode)
        .map(|it| (it.mnemonic(), forms::treatment(&it) == Some(forms::Treatment::Move)));
    assert_eq!(verdicts, [false, true].map(|is_move| (Mnemonic::Vpermq, is_move)));
}

#[test]
fn the_end_of_a_range_is_not_taken_for_a_value() {
    let mut state = State::default();
    let [s, t] = [(); 2].map(|()| Poly::var(state.system.unknown(Range::of_bits(1), 1.into())));
    // This is always 2, though its range is 0 to 4. So it has no bit in common with 4t.
    let x = &(Poly::constant(1) + &s - &(&s * &s)) << 1;
    let both = state.logic(Logic::And, &x, &(&t << 2));
    assert_eq!(state.system.sample(&both), 0.into());
}

/// One run sees a lane of δ − 1 almost never, so this compares the diagrams with the arithmetic for every pattern.
#[test]
fn a_carry_on_masks_is_the_carry_of_the_lanes() {
    const LARGEST: u64 = (1 << 52) - 1;
    for pattern in 0..3usize.pow(6) {
        let mut state = State::default();
        let samples =
            [0, 1, 2, 3, 4, 5].map(|i| LARGEST - 1 + (pattern / 3usize.pow(i) % 3) as u64);
        let range = Range { min: 0.into(), max: (2 * LARGEST).into() };
        let lanes = samples.map(|x| Poly::var(state.system.unknown(range.clone(), x.into())));
        let [starts, either] = [LARGEST, LARGEST - 1].map(|y| {
            let mut compare =
                |x| state.ripples.is_greater(&mut state.system, x, &Poly::constant(y)).unwrap();
            Poly::from_digits(&lanes.each_ref().map(&mut compare), 1)
        });
        let [sum, differs] = [
            state.system.name(starts.clone() + &either, &255.into()),
            state.logic(Logic::Xor, &starts, &either),
        ];
        let (mask, mut carry) = (state.logic(Logic::Xor, &sum, &differs), 0);
        for i in 0..=6 {
            let bit = state.ripples.carry_at(&mut state.system, &mask, i).unwrap();
            assert_eq!(state.system.sample(&bit), carry.into());
            carry = samples.get(i).map_or(0, |x| (x + carry) >> 52);
        }
        assert!(state.ripples.carry_at(&mut state.system, &sum, 1).is_none());
    }
}

#[test]
fn a_lane_that_could_carry_more_or_less_than_a_bit_has_no_class() {
    let (mut state, largest) = (State::default(), Poly::constant((1u64 << 52) - 1));
    let mut has_class = |min: i64, max: i64| {
        let x = state.system.unknown(Range { min: 0.into(), max: (max - min).into() }, 1.into());
        let x = Poly::var(x) + &Poly::constant(min);
        state.ripples.is_greater(&mut state.system, &x, &largest).is_some()
    };
    let most = (1 << 53) - 2;
    assert_eq!(
        [has_class(0, most), has_class(-1, most), has_class(0, most + 1)],
        [true, false, false]
    );
}
