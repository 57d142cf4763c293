//! Whether a secret may enter an instruction.
//!
//! The first two lists are Intel's "Data Operand Independent Timing Instructions", as updated on
//! 2026-02-23. They were taken from a public transcription, not from Intel's own page.

use super::instructions::is_among;
use crate::shared::place::mnemonic;
use iced_x86::{FlowControl, Instruction};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Timing {
    /// On Intel's list of instructions with data-independent timing.
    Listed,
    /// On that list, but on some CPUs only while MXCSR is [`SAFE_MXCSR`].
    NeedsMxcsr,
    /// Not on that list: see [`ADDED`].
    Added,
    Varies,
    Branch,
}

pub(super) const SAFE_MXCSR: u32 = 0x1fbf;

const LISTED: &str = "\
    adc adcx add adox aesdec aesdeclast aesenc aesenclast aesimc aeskeygenassist and andn bswap bt btc btr bts cmovb \
    cmovbe cmovl cmovle cmovnb cmovnbe cmovnl cmovnle cmovno cmovnp cmovns cmovnz cmovo cmovp cmovs cmovz cmp cqo \
    dec gf2p8affineinvqb gf2p8affineqb gf2p8mulb imul inc kaddb kaddd kaddq kaddw kandb kandd kandnb kandnd kandnq \
    kandnw kandq kandw kmovb kmovd kmovq kmovw knotb knotd knotq knotw korb kord korq kortestb kortestd kortestq \
    kortestw korw kshiftlb kshiftld kshiftlq kshiftlw kshiftrb kshiftrd kshiftrq kshiftrw ktestb ktestd ktestq \
    ktestw kunpckbw kunpckdq kunpckwd kxnorb kxnord kxnorq kxnorw kxorb kxord kxorq kxorw lddqu lea mov movaps movd \
    movddup movdq2q movdqa movdqu movntdq movntdqa movq movsb movsd movshdup movsldup movsq movss movsw movsx movsxd \
    movups movzx mpsadbw mul mulx neg not or pabsb pabsd pabsw packssdw packsswb packusdw packuswb paddb paddd paddq \
    paddsb paddsw paddusb paddusw paddw palignr pand pandn pavgb pavgw pblendvb pblendw pclmulqdq pcmpeqb pcmpeqd \
    pcmpeqq pcmpeqw pcmpgtb pcmpgtd pcmpgtq pcmpgtw pextrb pextrd pextrq pextrw phaddd phaddsw phaddw phminposuw \
    phsubd phsubsw phsubw pinsrb pinsrd pinsrq pinsrw pmaddubsw pmaddwd pmaxsb pmaxsw pmaxub pmaxud pmaxuw pminsb \
    pminsw pminub pminud pminuw pmovmskb pmovsxbd pmovsxbq pmovsxbw pmovsxdq pmovsxwd pmovsxwq pmovzxbd pmovzxbq \
    pmovzxbw pmovzxdq pmovzxwd pmovzxwq pmuldq pmulhrsw pmulhuw pmulhw pmulld pmullw pmuludq pop por psadbw pshufb \
    pshufd pshufhw pshuflw psignb psignd psignw pslld pslldq psllq psllw psrad psraw psrld psrldq psrlq psrlw psubb \
    psubd psubq psubsb psubsw psubusb psubusw psubw ptest punpckhbw punpckhdq punpckhqdq punpckhwd punpcklbw \
    punpckldq punpcklqdq punpcklwd push pxor rep_movsb rep_movsd rep_movsw rep_stosb rep_stosd rep_stosw rol ror \
    rorx sar sbb setb setbe setl setle setnb setnbe setnl setnle setno setnp setns setnz seto setp sets setz \
    sha1msg1 sha1msg2 sha1nexte sha1rnds4 sha256msg1 sha256msg2 sha256rnds2 shl shld shlx shr shrd shrx stosb stosd \
    stosw sub test vaesdec vaesdeclast vaesenc vaesenclast vaesimc vaeskeygenassist valignd valignq vblendmpd \
    vblendmps vbroadcastf128 vbroadcastf32x2 vbroadcastf32x4 vbroadcastf32x8 vbroadcastf64x2 vbroadcastf64x4 \
    vbroadcasti128 vbroadcasti32x2 vbroadcasti32x4 vbroadcasti32x8 vbroadcasti64x2 vbroadcasti64x4 vbroadcastsd \
    vbroadcastss vcompresspd vcompressps vdbpsadbw vexpandpd vexpandps vextractf128 vextractf32x4 vextractf32x8 \
    vextractf64x2 vextractf64x4 vextracti128 vextracti32x4 vextracti32x8 vextracti64x2 vextracti64x4 \
    vgf2p8affineinvqb vgf2p8affineqb vgf2p8mulb vinsertf128 vinsertf32x4 vinsertf32x8 vinsertf64x2 vinsertf64x4 \
    vinserti128 vinserti32x4 vinserti32x8 vinserti64x2 vinserti64x4 vlddqu vmovd vmovddup vmovdqa vmovdqa32 \
    vmovdqa64 vmovdqu vmovdqu16 vmovdqu32 vmovdqu64 vmovdqu8 vmovntdq vmovntdqa vmovq vmovsd vmovshdup vmovsldup \
    vmpsadbw vpabsb vpabsd vpabsq vpabsw vpackssdw vpacksswb vpackusdw vpackuswb vpaddb vpaddd vpaddq vpaddsb \
    vpaddsw vpaddusb vpaddusw vpaddw vpalignr vpand vpandd vpandn vpandnd vpandnq vpandq vpavgb vpavgw vpblendd \
    vpblendmb vpblendmd vpblendmq vpblendmw vpblendvb vpblendw vpbroadcastb vpbroadcastd vpbroadcastmb2q \
    vpbroadcastmw2d vpbroadcastq vpbroadcastw vpclmulqdq vpcmpb vpcmpeqb vpcmpeqd vpcmpeqq vpcmpeqw vpcmpgtb \
    vpcmpgtd vpcmpgtq vpcmpgtw vpcmpq vpcmpub vpcmpud vpcmpuq vpcmpuw vpcmpw vperm2f128 vperm2i128 vpermd vpermi2d \
    vpermi2pd vpermi2ps vpermi2q vpermi2w vpermilpd vpermilps vpermpd vpermps vpermq vpermt2d vpermt2pd vpermt2ps \
    vpermt2q vpermt2w vpermw vpextrb vpextrd vpextrq vpextrw vphaddd vphaddsw vphaddw vphminposuw vphsubd vphsubsw \
    vphsubw vpinsrb vpinsrd vpinsrq vpinsrw vplzcntd vplzcntq vpmadd52huq vpmadd52luq vpmaddubsw vpmaddwd vpmaxsb \
    vpmaxsq vpmaxsw vpmaxub vpmaxud vpmaxuq vpmaxuw vpminsb vpminsq vpminsw vpminub vpminud vpminuq vpminuw vpmovb2m \
    vpmovd2m vpmovdb vpmovdw vpmovm2b vpmovm2d vpmovm2q vpmovm2w vpmovmskb vpmovq2m vpmovqb vpmovqd vpmovqw vpmovsdb \
    vpmovsdw vpmovsqb vpmovsqd vpmovsqw vpmovswb vpmovsxbd vpmovsxbq vpmovsxbw vpmovsxdq vpmovsxwd vpmovsxwq \
    vpmovusdb vpmovusdw vpmovusqb vpmovusqd vpmovusqw vpmovuswb vpmovw2m vpmovwb vpmovzxbd vpmovzxbq vpmovzxbw \
    vpmovzxdq vpmovzxwd vpmovzxwq vpmuldq vpmulhrsw vpmulhuw vpmulhw vpmulld vpmullq vpmullw vpmuludq vpor vpord \
    vporq vprold vprolq vprolvd vprolvq vprord vprorq vprorvd vprorvq vpsadbw vpshldd vpshldq vpshldvd vpshldvq \
    vpshldvw vpshldw vpshrdd vpshrdq vpshrdvd vpshrdvq vpshrdvw vpshrdw vpshufb vpshufd vpshufhw vpshuflw vpsignb \
    vpsignd vpsignw vpslld vpslldq vpsllq vpsllvd vpsllvq vpsllvw vpsllw vpsrad vpsraq vpsravd vpsravq vpsravw \
    vpsraw vpsrld vpsrldq vpsrlq vpsrlvd vpsrlvq vpsrlvw vpsrlw vpsubb vpsubd vpsubq vpsubsb vpsubsw vpsubusb \
    vpsubusw vpsubw vpternlogd vpternlogq vptest vptestmb vptestmd vptestmq vptestmw vptestnmb vptestnmd vptestnmq \
    vptestnmw vpunpckhbw vpunpckhdq vpunpckhqdq vpunpckhwd vpunpcklbw vpunpckldq vpunpcklqdq vpunpcklwd vpxor vpxord \
    vpxorq vshuff32x4 vshuff64x2 vshufi32x4 vshufi64x2 vzeroall vzeroupper xor xorps";

const NEEDS_MXCSR: &str = "\
    pmaddubsw pmaddwd pmuldq pmulhrsw pmulhuw pmulhw pmulld pmullw pmuludq vplzcntd vplzcntq vpmadd52huq vpmadd52luq \
    vpmaddubsw vpmaddwd vpmuldq vpmulhrsw vpmulhuw vpmulhw vpmulld vpmullq vpmullw vpmuludq";

/// What compilers and libraries use for the same work as a listed instruction, and so cannot be avoided.
/// No CPU is known to vary their time by their data, but Intel promises nothing. These are patterns for
/// [`is_among`].
const ADDED: [&str; 4] = [
    // Shifts, bit fields, extensions and exchanges, in general registers.
    "sarx blsi blsmsk blsr bzhi bextr cbw cwde cdqe cdq cmc movbe xchg",
    // Block copies, and loads and stores of other shapes.
    "movs* stos* movnt* pmaskmov* pgather* gather*",
    // Integer work on floating-point types.
    "movap* movup* movhp* movlp* movhlps movlhps movmskp* andp* andnp* orp* xorp* shufp* unpck* blend* insertps extractps",
    // Other sizes of listed instructions.
    "pminsd pmaxsd pcmpd permb permi2b permt2b pmultishiftqb",
];

/// The name that Intel's list has for the instruction.
fn intel_name(instruction: &Instruction) -> String {
    const CONDITIONS: [(&str, &str); 6] =
        [("e", "z"), ("ne", "nz"), ("a", "nbe"), ("ae", "nb"), ("g", "nle"), ("ge", "nl")];
    let name: String = mnemonic(instruction);
    let respelled = |stem: &str| -> Option<String> {
        let (_, intel) =
            CONDITIONS.iter().find(|(ours, _)| name.strip_prefix(stem) == Some(ours))?;
        Some(format!("{stem}{intel}"))
    };
    match respelled("cmov").or_else(|| respelled("set")) {
        Some(name) => name,
        None if instruction.is_string_instruction() && instruction.has_rep_prefix() => {
            format!("rep_{name}")
        }
        None if name == "sal" => "shl".into(),
        None => name,
    }
}

pub(super) fn timing(instruction: &Instruction) -> Timing {
    let name: String = intel_name(instruction);
    let is_in = |list: &str| list.split(' ').any(|listed: &str| listed == name);
    match instruction.flow_control() {
        FlowControl::Next if is_in(NEEDS_MXCSR) => Timing::NeedsMxcsr,
        FlowControl::Next if is_in(LISTED) => Timing::Listed,
        FlowControl::Next if ADDED.iter().any(|names: &&str| is_among(instruction, names)) => {
            Timing::Added
        }
        FlowControl::Next => Timing::Varies,
        _ => Timing::Branch,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use iced_x86::Code;
    use std::collections::BTreeSet;

    fn of(code: Code) -> Instruction {
        let mut instruction = Instruction::default();
        instruction.set_code(code);
        instruction
    }

    #[test]
    fn every_name_on_intels_lists_is_that_of_some_instruction() {
        let mut names: BTreeSet<String> =
            Code::values().map(|code| intel_name(&of(code))).collect();
        for mut string in Code::values().filter(|code| code.is_string_instruction()).map(of) {
            string.set_has_rep_prefix(true);
            names.insert(intel_name(&string));
        }
        let unmatched: Vec<&str> =
            LISTED.split(' ').filter(|name| !names.contains(*name)).collect();
        assert_eq!(unmatched, [""; 0]);
        assert!(NEEDS_MXCSR.split(' ').all(|name| LISTED.split(' ').any(|listed| listed == name)));
    }

    #[test]
    fn only_what_intel_lists_passes_as_listed() {
        use {Code::*, Timing::*};
        for (code, expected) in [
            (Psadbw_xmm_xmmm128, Listed),
            (VEX_Vlddqu_ymm_m256, Listed),
            (Rol_rm64_imm8, Listed),
            (Cmova_r64_rm64, Listed),
            (VEX_Vpmuludq_ymm_ymm_ymmm256, NeedsMxcsr),
            (VEX_Vpminsd_ymm_ymm_ymmm256, Added),
            (Movups_xmm_xmmm128, Listed),
            (VEX_Vmovups_ymm_ymmm256, Added),
            (Div_rm64, Varies),
            (Popcnt_r64_rm64, Varies),
            (Mulsd_xmm_xmmm64, Varies),
        ] {
            assert_eq!(timing(&of(code)), expected, "{code:?}");
        }
    }
}
