//! Which instructions the recorder understands. An operand may reach only those that are listed here, a
//! conditional jump, or one of [`moves::implied`](super::moves::implied).
//!
//! One mnemonic can stand for unlike things: VPERMQ takes its indices from an immediate or from a vector. So a
//! rule is for a *form*, which is a mnemonic with a letter for each operand: `r` for a general register, `v` for a
//! vector register, `k` for a mask register, `m` for memory and `i` for an immediate.

use crate::shared::stepper::Decoded;
use iced_x86::Mnemonic::{self, *};
use iced_x86::{
    Code, CodeSize, CpuidFeature, FlowControl, Instruction, OpKind, Register, UsedMemory,
};

/// What to do with an instruction, when an operand has reached one of its inputs.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Treatment {
    /// Each byte that it writes is 0, or is a byte of an operand that an immediate or a mask register picks.
    Move,
    /// `rules.rs` says what it computes.
    Rule,
    /// `vector_rules.rs` does.
    VectorRule,
    /// Its result is the same whatever its inputs hold.
    Constant,
}

type Forms = &'static [(&'static [Mnemonic], &'static [&'static str])];

#[rustfmt::skip]
pub(super) const MOVES: Forms = &[
    (&[Mov, Movzx, Xchg, Movbe], &["rr", "rm", "mr"]),
    (&[Bswap], &["r"]),
    (&[Kmovb, Kmovw, Kmovd, Kmovq], &["kr", "rk", "kk", "km", "mk"]),
    (&[Movd, Movq, Vmovd, Vmovq, Vpbroadcastd, Vpbroadcastq], &["vr", "rv", "vm", "mv", "vv"]),
    (&[
        Movups, Movaps, Movupd, Movapd, Movdqu, Movdqa, Vmovups, Vmovaps, Vmovupd, Vmovapd, Vmovdqu, Vmovdqa,
        Vmovdqu8, Vmovdqu32, Vmovdqu64, Vmovdqa32, Vmovdqa64, Movddup, Vmovddup, Vbroadcastss, Vbroadcastsd,
        Vbroadcasti128, Vbroadcastf128, Vbroadcasti32x4, Vbroadcastf32x4, Vbroadcasti64x2, Vbroadcasti64x4,
        Movss, Movsd, Vmovss, Vmovsd, Movlps, Movhps, Movlpd, Movhpd, Movlhps,
        Movhlps, Vmovlps, Vmovhps, Vmovlpd, Vmovhpd, Vmovlhps, Vmovhlps, Punpcklbw, Punpcklwd, Punpckldq,
        Punpckhdq, Punpcklqdq, Punpckhqdq, Vpunpckldq, Vpunpcklqdq, Vpunpckhqdq, Unpcklps, Unpcklpd, Unpckhpd,
        Vunpcklpd, Vunpckhpd,
    ], &["vv", "vm", "mv", "vvv", "vvm"]),
    (&[
        Pshufd, Vpshufd, Pshuflw, Pshufhw, Shufps, Shufpd, Vshufps, Vshufpd, Pinsrw, Pextrw, Pinsrq, Pextrq,
        Vpinsrq, Vpextrq, Vinserti128, Vinsertf128, Vextracti128, Vextractf128, Vperm2i128, Vperm2f128, Vpblendd,
        Vblendps, Vblendpd, Palignr, Vpalignr, Vpermq, Vpermpd, Psrldq, Pslldq, Vpsrldq, Vpslldq, Vpinsrb, Vpextrb,
        Valignq, Vshufi64x2, Vshuff64x2, Vinserti32x4, Vinserti64x4, Vinsertf64x4, Vextracti32x4, Vextracti64x4,
    ], &["vi", "vvi", "vmi", "vri", "rvi", "mvi", "vvvi", "vvmi", "vvri"]),
];

#[rustfmt::skip]
pub(super) const RULES: Forms = &[
    (&[Add, Adc, Sub, Sbb, Cmp, And, Test, Or, Xor], &["rr", "rm", "mr", "ri", "mi"]),
    (&[Adcx, Adox, Movsx, Movsxd, Popcnt, Lzcnt, Tzcnt], &["rr", "rm"]),
    (&[Inc, Dec, Neg, Not, Mul], &["r", "m"]),
    (&[Imul], &["r", "m", "rr", "rm", "rri", "rmi"]),
    (&[Lea], &["rm"]),
    (&[Mulx, Andn], &["rrr", "rrm"]),
    (&[Shl, Shr, Sar, Rol, Ror, Rcl, Rcr], &["ri", "mi", "rr", "mr"]),
    (&[Shlx, Shrx, Sarx, Bzhi], &["rrr", "rmr"]),
    (&[Rorx], &["rri", "rmi"]),
    (&[Shld, Shrd], &["rri", "mri", "rrr", "mrr"]),
    (&[Bt, Bts, Btr, Btc], &["ri", "mi"]),
    (&[Cbw, Cwde, Cdqe, Cwd, Cdq, Cqo, Cmc], &[""]),
    (&[Setb, Setae, Sete, Setne, Setbe, Seta, Sets, Setns, Seto, Setno, Setl, Setge, Setle, Setg], &["r", "m"]),
    (&[
        Cmovb, Cmovae, Cmove, Cmovne, Cmovbe, Cmova, Cmovs, Cmovns, Cmovo, Cmovno, Cmovl, Cmovge, Cmovle, Cmovg,
    ], &["rr", "rm"]),
];

#[rustfmt::skip]
pub(super) const VECTOR_RULES: Forms = &[
    (&[
        Pand, Andps, Andpd, Por, Orps, Orpd, Pxor, Xorps, Xorpd, Pandn, Andnps, Andnpd, Paddq, Psubq, Pmuludq,
        Pcmpeqq,
    ], &["vv", "vm"]),
    (&[
        Vpand, Vandps, Vandpd, Vpor, Vorps, Vorpd, Vpxor, Vxorps, Vxorpd, Vpandn, Vandnps, Vandnpd, Vpaddq, Vpsubq,
        Vpmuludq, Vpcmpeqq, Vpandd, Vpandq, Vpord, Vporq, Vpxord, Vpxorq, Vpandnd, Vpandnq, Vpmadd52luq, Vpmadd52huq,
        Vpsrlvq, Vpsllvq, Vpsravq, Vpermq, Vpermt2q, Vpermi2q,
    ], &["vvv", "vvm"]),
    (&[Psrlq, Psllq], &["vi"]),
    (&[Vpsrlq, Vpsllq, Vpsraq], &["vvi", "vmi", "vvv"]),
    (&[Vpternlogd, Vpternlogq], &["vvvi", "vvmi"]),
    (&[Vpcmpeqq, Vpcmpgtq, Vpcmpq, Vpcmpuq, Vptestmq, Vptestnmq], &["kvv", "kvm", "kvvi", "kvmi"]),
    (&[Kandb, Kandw, Korb, Korw, Kxorb, Kxorw, Kaddb, Kaddw], &["kkk"]),
    (&[Movmskps, Movmskpd, Pmovmskb, Vmovmskps, Vmovmskpd, Vpmovmskb], &["rv"]),
];

/// Under a mask these have a rule, so that the mask may depend on the operands.
const MASKED_MOVES: Forms = &[(&[Vmovdqa64, Vmovdqu64], &["vv"])];

/// A vector that is compared with itself gives all ones.
const EQUALITIES: Forms = &[
    (&[Pcmpeqb, Pcmpeqw, Pcmpeqd, Pcmpeqq], &["vv"]),
    (&[Vpcmpeqb, Vpcmpeqw, Vpcmpeqd, Vpcmpeqq], &["vvv"]),
];

pub(super) fn treatment(instruction: &Instruction) -> Option<Treatment> {
    let letters: String = (0..instruction.op_count()).map(|i| letter(instruction, i)).collect();
    let is_among = |forms: Forms| {
        let mut rows = forms.iter();
        rows.any(|(names, all)| {
            names.contains(&instruction.mnemonic()) && all.contains(&&letters[..])
        })
    };
    let is_masked: bool = instruction.op_mask() != Register::None;
    // The rules take a mask or a broadcast only by whole lanes, and a mask only on a vector. `memory_size`
    // gives the size of a form's elements even if all its operands are registers.
    let is_by_lanes: bool = !(is_masked || instruction.is_broadcast())
        || instruction.memory_size().element_size() == 8
            && !(is_masked && letters.starts_with('k'));
    let is_all_ones: bool = matches!(instruction.mnemonic(), Vpternlogd | Vpternlogq)
        && instruction.immediate8() == u8::MAX;
    let last_two =
        [2, 1].map(|i: u32| instruction.op_register(instruction.op_count().saturating_sub(i)));
    match () {
        // Its result is not defined.
        _ if instruction.code() == Code::Bswap_r16 => None,
        _ if is_among(MASKED_MOVES) && is_masked => Some(Treatment::VectorRule),
        _ if is_all_ones && !is_masked => Some(Treatment::Constant),
        _ if is_among(MOVES) => Some(Treatment::Move),
        _ if is_among(RULES) => Some(Treatment::Rule),
        _ if is_among(EQUALITIES) && last_two[0] == last_two[1] => Some(Treatment::Constant),
        _ if is_among(VECTOR_RULES) && is_by_lanes => Some(Treatment::VectorRule),
        _ => None,
    }
}

fn letter(instruction: &Instruction, operand: u32) -> char {
    match instruction.op_kind(operand) {
        OpKind::Register if instruction.op_register(operand).is_gpr() => 'r',
        OpKind::Register if instruction.op_register(operand).is_vector_register() => 'v',
        OpKind::Register if instruction.op_register(operand).is_k() => 'k',
        OpKind::Memory => 'm',
        _ if instruction.try_immediate(operand).is_ok() => 'i',
        _ => '?',
    }
}

/// Whether the recorder sees all the inputs and outputs of the instruction. Without that it cannot tell even that
/// no operand reaches it.
pub(super) fn is_traceable(decoded: &Decoded) -> bool {
    let instruction: &Instruction = &decoded.instruction;
    // Its register picks a bit anywhere in memory.
    let is_bit_string: bool = matches!(instruction.mnemonic(), Bt | Bts | Btr | Btc)
        && !decoded.memory.is_empty()
        && instruction.op1_register() != Register::None;
    // These may leave old bytes in place, and no mask register shows which.
    #[rustfmt::skip]
    let is_masked_store: bool = matches!(
        instruction.mnemonic(),
        Vpmaskmovd | Vmaskmovps | Vmaskmovpd | Maskmovq | Maskmovdqu | Vmaskmovdqu
            | Vpcompressb | Vpcompressw | Vpcompressd | Vpcompressq | Vcompressps | Vcompresspd
    );
    let is_string: bool = instruction.is_string_instruction();
    let has_plain_address = |used: &UsedMemory| {
        [used.base(), used.index()].into_iter().all(is_whole_register)
            && used.address_size() == CodeSize::Code64
            && (used.memory_size().size() > 0 || is_string)
            // Only FS has a base that the stepper knows, and `moves::implied` knows none.
            && used.segment() != Register::GS
            && (used.segment() != Register::FS || !is_string)
    };
    instruction.cpuid_features().iter().all(|&feature| is_ordinary(feature))
        && !instruction.is_privileged()
        && !matches!(instruction.flow_control(), FlowControl::Interrupt | FlowControl::Exception)
        && !instruction.is_save_restore_instruction()
        && !(is_string && instruction.has_repne_prefix() || is_bit_string || is_masked_store)
        // LEA has an address, but touches no memory.
        && [instruction.memory_base(), instruction.memory_index()].into_iter().all(is_whole_register)
        && decoded.memory.iter().all(|access| has_plain_address(&access.used))
}

fn is_whole_register(register: Register) -> bool {
    register.is_gpr64() || matches!(register, Register::None | Register::RIP)
}

/// Whether an extension of the instruction set computes only from registers and memory. That leaves out system
/// calls, clocks and random numbers.
#[rustfmt::skip]
fn is_ordinary(feature: CpuidFeature) -> bool {
    use CpuidFeature::*;
    matches!(
        feature,
        INTEL8086 | INTEL186 | INTEL386 | INTEL486 | X64 | CMOV | MULTIBYTENOP | PAUSE | CET_IBT | CPUID | XSAVE
            | SSE | SSE2 | SSE3 | SSSE3 | SSE4_1 | SSE4_2 | AVX | AVX2 | AVX512F | AVX512VL | AVX512BW | AVX512DQ
            | AVX512CD | AVX512_IFMA | AVX512_VBMI | AVX512_VBMI2 | BMI1 | BMI2 | ADX | LZCNT | POPCNT | MOVBE
    )
}
