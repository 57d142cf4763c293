//! Which of ffa's own cases the check under QEMU can afford. A user's cases always run whole.

use crate::Case;
use crate::case::Emulation;

pub(super) fn suiting(case: &Case) -> Emulation {
    if !is_affordable(case) {
        Emulation::TooLong
    } else if IS_BARE && is_among(case, &["Key", "is_prime", "sqrt"]) {
        Emulation::TwoClasses
    } else {
        Emulation::Whole
    }
}

/// A small CPU takes many times the blocks for the same work.
const IS_BARE: bool = cfg!(target_os = "none");

fn is_among(case: &Case, words: &[&str]) -> bool {
    words.iter().any(|word| case.name.contains(word))
}

/// Emulation is slow, so the longest cases are left out. On a bare target, so
/// are those that only put other cases' parts together.
fn is_affordable(case: &Case) -> bool {
    let is_slow = is_among(case, &["Key", "pow", "exp", "FixedBase"]);
    let is_composite = [
        "from_components",
        "validate",
        "is_prime_bits",
        "_batch",
        "Key::sign",
        "Key::decode,",
        "Key::to_",
        "failures",
        "1024-bit",
    ];
    // One power is long enough for the kernel that cuts a number into parts.
    let is_slow = is_slow && (case.name.as_str(), case.bits) != ("OddModulus::pow", 1024);
    case.bits <= if is_slow || cfg!(target_pointer_width = "32") { 512 } else { 2048 }
        && !(IS_BARE && is_among(case, &is_composite))
}
