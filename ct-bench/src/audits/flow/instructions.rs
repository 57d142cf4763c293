//! Which rule moves an instruction's marks.

use crate::shared::place::mnemonic;
use iced_x86::{CpuidFeature, Instruction, Mnemonic, OpKind, Register};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Rule {
    /// Every output is marked if any input is. The other rules are more precise.
    Mix,
    /// Each bit of the output is one bit of the input, or 0, at places that the code fixes.
    Move,
    /// A move, if its condition is public.
    Select,
    /// A bit of the output is marked if that of either operand is.
    Xor,
    /// The same, unless the other operand has a public 0 there.
    And,
    /// The same, unless the other operand has a public 1 there.
    Or,
    /// A bit of the sum, or a flag, is marked only if the secret bits could change it.
    Add,
    /// The same for a difference or a comparison.
    Subtract,
    /// SETcc, which gives 0 or 1.
    Flag,
    /// RDRAND and RDSEED. The number is secret, and whether there was one is not.
    Random,
    /// A load of each lane from an address of its own.
    Gather,
    /// BSF and BSR, which leave their output as it was only for 0.
    Scan,
    /// It does not depend on its register operands, as with `xor eax, eax`.
    Idiom,
    /// PUSH, POP, CALL and RET.
    Stack,
    /// REP STOS and REP MOVS.
    Fill,
    Copy,
    /// The end of one of the harness's own requests.
    Request,
    Unknown,
}

// These are names without a leading `v`. A `*` stands for any ending.

const MOVES: &str = "mov movd movq movsx movsxd movzx movdq* movap* movup* movss movsd movhp* movlp* movhlps movlhps \
    movddup movshdup movsldup lddqu movnt* movbe bswap xchg cbw cwde cdqe cdq cqo kmov* kunpck* punpck* unpck* pbroadcast* broadcast* \
    pmovzx* pmovsx* pmovmskb movmskp* pmovwb pmovdb pmovdw pmovqb pmovqw pmovqd pmaskmov*";

/// Moves, if their last operand is a constant.
const MOVES_BY_CONSTANT: &str = "shl shr sar rol ror rorx shld shrd kshift* psll* psrl* psra* pshufd pshufhw pshuflw \
    shufp* shufi* shuff* palignr align* permq permpd perm2* permilp* pblendw pblendd blendp* insert* extract* pinsr* pextr*";

const AND: &str = "and test pand pandd pandq andp*";
const OR: &str = "or por* orp*";
const XOR: &str = "xor pxor* xorp*";

/// With both sources the same, these give a constant, or for SBB what the carry flag says.
const IDIOMS: &str = "xor sub sbb pxor* xorp* psubb psubw psubd psubq pcmpeq* pcmpgt* kxor* kxnor*";

/// These touch state that has no marks, or memory that their operands do not name.
const UNKNOWN: &str = "pushf* popf* enter std xlatb fxsave* fxrstor* gatherpf* pscatter* scatter* \
    maskmov* pcompress* compress* pexpand* expand* int* ud* rdfsbase wrfsbase";

/// These read the clock or the CPU's settings, which are public.
const QUERIES: &str = "rdtsc rdtscp rdpid xgetbv xtest";

/// The extensions whose other instructions change nothing but their operands and the flags.
const KNOWN: [CpuidFeature; 45] = {
    use CpuidFeature::*;
    [
        INTEL8086,
        INTEL186,
        INTEL386,
        INTEL486,
        X64,
        CMOV,
        CX8,
        CMPXCHG16B,
        MULTIBYTENOP,
        PAUSE,
        CET_IBT,
        CPUID,
        PREFETCHW,
        ADX,
        BMI1,
        BMI2,
        LZCNT,
        POPCNT,
        MOVBE,
        RDRAND,
        RDSEED,
        SSE,
        SSE2,
        SSE3,
        SSSE3,
        SSE4_1,
        SSE4_2,
        AES,
        VAES,
        PCLMULQDQ,
        VPCLMULQDQ,
        SHA,
        GFNI,
        AVX,
        AVX2,
        FMA,
        AVX512F,
        AVX512VL,
        AVX512BW,
        AVX512DQ,
        AVX512CD,
        AVX512_IFMA,
        AVX512_VBMI,
        AVX512_VBMI2,
        AVX512_VPOPCNTDQ,
    ]
};

pub(super) fn is_among(instruction: &Instruction, names: &str) -> bool {
    let name = mnemonic(instruction);
    let name = name.strip_prefix('v').unwrap_or(&name);
    names.split_whitespace().any(|pattern| {
        pattern.strip_suffix('*').map_or(name == pattern, |start| name.starts_with(start))
    })
}

/// The register that picks the lanes of AVX2's masked load, store or gather, or of any instruction of AVX-512.
pub(super) fn mask(instruction: &Instruction) -> Register {
    match instruction.op_mask() {
        _ if is_masked_move(instruction) => instruction.op1_register(),
        Register::None if instruction.is_vsib() => instruction.op2_register(),
        mask => mask,
    }
}

pub(super) fn is_masked_move(instruction: &Instruction) -> bool {
    is_among(instruction, "pmaskmov*")
}

pub(super) fn rule(instruction: &Instruction) -> Rule {
    let is = |names: &str| is_among(instruction, names);
    let kinds: Vec<OpKind> = instruction.op_kinds().collect();
    let register =
        |i: usize| (kinds[i] == OpKind::Register).then(|| instruction.op_register(i as u32));
    let constant =
        kinds.len().checked_sub(1).and_then(|last| instruction.try_immediate(last as u32).ok());
    let has_twin_sources = kinds.len() >= 2
        && register(kinds.len() - 1).is_some()
        && register(kinds.len() - 1) == register(kinds.len() - 2);
    let has_memory = kinds.contains(&OpKind::Memory);
    let is_whole = instruction.op_mask() == Register::None && !instruction.is_broadcast();
    let is_known = instruction.cpuid_features().iter().all(|feature| KNOWN.contains(feature))
        && (0..kinds.len())
            .filter_map(register)
            .all(|register| register.is_gpr() || register.is_vector_register() || register.is_k())
        && instruction.segment_prefix() != Register::GS
        && !instruction.memory_base().is_gpr32()
        && !instruction.memory_index().is_gpr32() | is("lea nop");
    match instruction.mnemonic() {
        _ if is(QUERIES) => Rule::Mix,
        _ if is(UNKNOWN) || !is_known && !is("lea nop") => Rule::Unknown,
        _ if instruction.is_string_instruction() && is("stos*") => Rule::Fill,
        _ if instruction.is_string_instruction() && is("movs*") => Rule::Copy,
        _ if instruction.is_string_instruction() => Rule::Unknown,
        // The bit's number moves the address.
        _ if is("bt btc btr bts") && has_memory && constant.is_none() => Rule::Unknown,
        Mnemonic::Xchg if has_twin_sources && register(0) == Some(Register::RBX) => Rule::Request,
        Mnemonic::Pop if has_memory => Rule::Unknown,
        Mnemonic::Push | Mnemonic::Pop | Mnemonic::Call | Mnemonic::Ret | Mnemonic::Leave => {
            Rule::Stack
        }
        Mnemonic::Bsf | Mnemonic::Bsr => Rule::Scan,
        Mnemonic::Rdrand | Mnemonic::Rdseed => Rule::Random,
        _ if instruction.is_vsib() => Rule::Gather,
        _ if is_whole
            && (is(IDIOMS) && has_twin_sources
                || is("pternlog*") && matches!(constant, Some(0 | 0xff))) =>
        {
            Rule::Idiom
        }
        Mnemonic::Add | Mnemonic::Inc | Mnemonic::Dec => Rule::Add,
        Mnemonic::Sub | Mnemonic::Cmp => Rule::Subtract,
        _ if is("set*") => Rule::Flag,
        _ if is("cmov*") => Rule::Select,
        _ if is(MOVES) || is(MOVES_BY_CONSTANT) && constant.is_some() || is("zeroupper") => {
            Rule::Move
        }
        _ if is_whole && is(AND) => Rule::And,
        _ if is_whole && is(OR) => Rule::Or,
        _ if is_whole && is(XOR) => Rule::Xor,
        _ => Rule::Mix,
    }
}
