//! The controls of the whole proofs: a short power on ffa's own routines, with one fault at a time in the code
//! between them. Without a fault it must be proved, so that each refusal is for its own fault.

use super::powers::Ring;
use super::whole::{WholeClaim, random_modulus, whole};
use crate::classes::Generator;
use crate::prove::samples::random_words;
use crate::prove::trusted::whole::{Operation, Whole};
use ffa::__private::whole::{reveal_less, reveal_same, unproved_remainder};
use ffa::__private::{self as hooks, Kernel, RingJob};
use std::hint::black_box;

/// Every back end has a ring on whole words at this length. Its elements are padded to a line.
const WORDS: usize = 4;
const JOB: RingJob = RingJob { words: WORDS, count: 1, squares: 0 };

type Element = [u64; 8];

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    None,
    OneSubtractionTooFew,
    WrongConstant,
    LeftInMontgomerysForm,
    DroppedWindow,
    BranchOnAnEntry,
    SkippedCheck,
}

pub(in crate::prove) fn controls() -> Vec<WholeClaim> {
    let claim = |name: &str, operation: Operation, fault: Fault, control: Option<&'static str>| {
        WholeClaim {
            name: name.into(),
            bits: 64 * WORDS,
            steps: Box::new(move || vec![planted(operation, fault)]),
            sources: Vec::new(),
            control,
            is_long: false,
        }
    };
    let power = |name, fault, cause| claim(name, Operation::Power, fault, Some(cause));
    vec![
        claim("the controls' power, with no fault", Operation::Power, Fault::None, None),
        claim("the controls' checked root, with no fault", Operation::Private, Fault::None, None),
        power("one subtraction too few", Fault::OneSubtractionTooFew, "a last subtraction"),
        power("a wrong constant", Fault::WrongConstant, "a table does not hold"),
        power(
            "a number left in Montgomery's form",
            Fault::LeftInMontgomerysForm,
            "left in Montgomery's form",
        ),
        power("a dropped window", Fault::DroppedWindow, "a value could not be accounted for"),
        power("a branch on an entry's value", Fault::BranchOnAnEntry, "a branch"),
        claim(
            "a skipped check of the private result",
            Operation::Private,
            Fault::SkippedCheck,
            Some("has not been checked"),
        ),
    ]
}

fn planted(operation: Operation, fault: Fault) -> Whole {
    let random = |count: usize| random_words(count, &mut Generator(2));
    // With an x of 1, any remainder is the right root.
    let samples = if operation == Operation::Power {
        [random(WORDS), random(1)]
    } else {
        [vec![1, 0, 0, 0], Vec::new()]
    };
    let run = move |operands: &[Vec<u64>], z: &mut [u64]| match operation {
        Operation::Power => {
            JOB.with_kernel(&mut |kernel: Kernel<'_>| power(kernel, operands, z, fault))
        }
        _ => checked_root(operands, z, fault),
    };
    whole(operation, Ring::of(JOB), random_modulus::<WORDS>(WORDS), samples, Box::new(run))
}

/// z = xᵉ mod m, by windows of two bits.
fn power(kernel: Kernel<'_>, operands: &[Vec<u64>], z: &mut [u64], fault: Fault) {
    let [m, constants, base, e] = operands else { unreachable!("there are four") };
    let element =
        |words: &[u64]| -> Element { std::array::from_fn(|i| words.get(i).copied().unwrap_or(0)) };
    let scratch: &mut [u64] = &mut [0; 64][..kernel.scratch_len()];
    let mut mul = |mut x: Element, y: Option<Element>| {
        kernel.mul(
            &mut x,
            y.as_ref().map(|y| &y[..]),
            false,
            [m, &constants[2 * WORDS..], &[]],
            scratch,
        );
        x
    };
    let rr: Element =
        element(&constants[WORDS * usize::from(fault == Fault::WrongConstant)..][..WORDS]);
    let mut table: [Element; 4] = [mul(element(&[1]), Some(rr)); 4];
    table[1] = mul(element(base), Some(rr));
    table[2] = mul(table[1], None);
    table[3] = mul(table[2], Some(table[1]));

    let (mut x, mut entry): (Element, Element) = (table[0], [0; 8]);
    for at in (0..64).step_by(2).rev() {
        kernel.look_up(&mut entry, table.as_flattened(), &[e[0] >> at & 3]);
        x = mul(x, None);
        x = mul(x, None);
        let is_skipped: bool = match fault {
            Fault::DroppedWindow => at == 30,
            Fault::BranchOnAnEntry => black_box(entry[0]) == 0,
            _ => false,
        };
        if !is_skipped {
            x = mul(x, Some(entry));
        }
    }
    // A product by R mod m reduces as well as one by 1, but changes nothing.
    let mut factor: Element = element(&[1]);
    if fault == Fault::LeftInMontgomerysForm {
        hooks::montgomery_product_on_words(
            &mut factor[..WORDS],
            Some(&rr[..WORDS]),
            m,
            constants[2 * WORDS],
        );
    }
    x = mul(x, Some(factor));
    if fault != Fault::OneSubtractionTooFew {
        hooks::subtract_multiple(&mut x[..=WORDS], m, 0, &mut [0; WORDS + 1]);
    }
    z.copy_from_slice(&x[..WORDS]);
}

/// Gives a number that nothing is known of, if it passes RSA's check.
fn checked_root(operands: &[Vec<u64>], z: &mut [u64], fault: Fault) {
    let [m, constants, x, _] = operands else { unreachable!("there are four") };
    let (y, is_ok): (&mut [u64], &mut [u64]) = z.split_at_mut(WORDS);
    let mul = |x: &mut [u64], y: &[u64]| {
        hooks::montgomery_product_on_words(x, Some(y), m, constants[2 * WORDS])
    };
    unproved_remainder(y, x, m);
    is_ok[0] = u64::from(
        reveal_less(y, m) && {
            let mut undone: [u64; WORDS] = std::array::from_fn(|i| y[i]);
            mul(&mut undone, &constants[..WORDS]);
            for _ in 0..16 {
                let copy: [u64; WORDS] = undone;
                mul(&mut undone, &copy);
            }
            mul(&mut undone, y);
            reveal_same(&undone, x) || fault == Fault::SkippedCheck
        },
    );
}
