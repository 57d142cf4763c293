//! Which rule moves an instruction's marks, and whether a secret may enter it.

use iced_x86::{CpuidFeature, FlowControl, Instruction, Mnemonic, OpKind, Register};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Rule {
    /// Every output is marked if any input is. The other rules are more precise.
    Mix,
    /// Each bit of the output is one bit of the input, or 0, at places that the code fixes.
    Move,
    /// A move, if its condition is public.
    Select,
    /// A bit of the output is marked if that of either operand is.
    Bitwise,
    /// The same, unless the other operand has a public 0 there.
    And,
    /// A comparison with 0: the sign flag is the top bit's.
    Sign,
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

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Timing {
    /// On Intel's list of instructions with data-independent timing.
    Listed,
    /// Not taken from that list: see [`ADDED`].
    Added,
    Varies,
    Branch,
}

// These are names without a leading `v`. A `*` stands for any ending.

const LISTED: &str = "adc adcx add adox and andn cmov* cmp dec imul inc lea mov movd movq movsx movsxd movzx \
    mul mulx neg not or pop push sar sbb set* shl shr sub test xor \
    movdq* padd* pand* pcmpeq* pcmpgt* pcmpu* pcmpb pcmpw pcmpd pcmpq pmadd52* pmuludq pmull* pmulh* por* \
    psub* pxor* pternlog* psll* psrl* psra* prol* pror* pack* punpck* pshuf* palignr align* perm* pblend* \
    pbroadcast* broadcasti* inserti* extracti* shufi* pinsr* pextr* pmovzx* pmovsx* pmovmskb pmin* pmax* \
    ptest* aes* pclmulqdq sha1* sha256* kadd* kand* kmov* knot* kor* kshift* kunpck* kxnor* kxor* ktest*";

/// What compilers emit for the same work, and so cannot be avoided: rotations, byte swaps, double
/// shifts and bit tests, block copies, masked moves, narrowing, and integer work on floating-point
/// types. No CPU is known to vary their time by their data, but this crate knows of no promise either.
const ADDED: &str = "rol ror rorx bswap movbe shld shrd shlx shrx sarx bt btc btr bts blsi blsmsk blsr bzhi bextr \
    xchg cbw cwde cdqe cdq cqo movs* stos* movap* movup* movhp* movlp* movhlps movlhps movddup movmskp* movnt* \
    andp* andnp* orp* xorp* shufp* shuff* unpck* blend* broadcast* insert* extract* pmov* pshld* pshrd* pmuldq \
    pmaddwd pmaddubsw pmultishiftqb gf2p8* pmaskmov*";

const MOVES: &str = "mov movd movq movsx movsxd movzx movdq* movap* movup* movss movsd movhp* movlp* movhlps movlhps \
    movddup movnt* movbe bswap xchg cbw cwde cdqe cdq cqo kmov* kunpck* punpck* unpck* pbroadcast* broadcast* \
    pmovzx* pmovsx* pmovmskb movmskp* pmovwb pmovdb pmovdw pmovqb pmovqw pmovqd pmaskmov*";

/// Moves, if their last operand is a constant.
const MOVES_BY_CONSTANT: &str = "shl shr sar rol ror rorx shld shrd kshift* psll* psrl* psra* pshufd pshufhw pshuflw \
    shufp* shufi* shuff* palignr align* permq permpd perm2* permilp* pblendw pblendd blendp* insert* extract* pinsr* pextr*";

const AND: &str = "and test pand pandd pandq andp*";
const BITWISE: &str = "or xor por* pxor* orp* xorp*";

/// With both sources the same, these give a constant, or for SBB what the carry flag says.
const IDIOMS: &str = "xor sub sbb pxor* xorp* psubb psubw psubd psubq pcmpeq* pcmpgt* kxor* kxnor*";

/// These touch state that has no marks, or memory that their operands do not name.
const UNKNOWN: &str = "syscall pushf* popf* enter std xlatb fxsave* fxrstor* pgather* gather* pscatter* scatter* \
    maskmov* pcompress* compress* pexpand* expand* int* ud* rdfsbase wrfsbase";

/// The extensions whose other instructions change nothing but their operands and the flags.
const KNOWN: [CpuidFeature; 43] = {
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

/// The mnemonic, in lower case.
pub(super) fn name(instruction: &Instruction) -> String {
    format!("{:?}", instruction.mnemonic()).to_lowercase()
}

fn is_among(instruction: &Instruction, names: &str) -> bool {
    let name = name(instruction);
    let name = name.strip_prefix('v').unwrap_or(&name);
    names.split_whitespace().any(|pattern| {
        pattern.strip_suffix('*').map_or(name == pattern, |start| name.starts_with(start))
    })
}

/// The register that picks the lanes of AVX2's masked load or store, or of any instruction of AVX-512.
pub(super) fn mask(instruction: &Instruction) -> Register {
    if is_masked_move(instruction) { instruction.op1_register() } else { instruction.op_mask() }
}

pub(super) fn is_masked_move(instruction: &Instruction) -> bool {
    is_among(instruction, "pmaskmov*")
}

pub(super) fn timing(instruction: &Instruction) -> Timing {
    match instruction.flow_control() {
        FlowControl::Next if is_among(instruction, LISTED) => Timing::Listed,
        FlowControl::Next if is_among(instruction, ADDED) => Timing::Added,
        FlowControl::Next => Timing::Varies,
        _ => Timing::Branch,
    }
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
        Mnemonic::Cmp if constant == Some(0) => Rule::Sign,
        _ if is_whole
            && (is(IDIOMS) && has_twin_sources
                || is("pternlog*") && matches!(constant, Some(0 | 0xff))) =>
        {
            Rule::Idiom
        }
        _ if is("cmov*") => Rule::Select,
        _ if is(MOVES) || is(MOVES_BY_CONSTANT) && constant.is_some() || is("zeroupper") => {
            Rule::Move
        }
        _ if is_whole && is(AND) => Rule::And,
        _ if is_whole && is(BITWISE) => Rule::Bitwise,
        _ => Rule::Mix,
    }
}
