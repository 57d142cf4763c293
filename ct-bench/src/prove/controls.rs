//! Wrong code that random tests pass. Every run must refuse all of it, or its proofs count for nothing.

use super::claim::Claim;
use super::statement::{FieldOperation, Form, Statement};
use super::trusted::SourceLanes;
use ffa::__private::{CrossLanes, Model};
use std::hint::black_box;

/// Each control, with the cause that its refusal must name.
pub(super) fn controls() -> Vec<(Claim, &'static str)> {
    let field =
        Statement::Field { modulus: MODULUS.to_vec(), r_bits: 0, operation: FieldOperation::Add };
    vec![
        (Claim::product("a carry is dropped", drops_a_carry), "a carry"),
        (Claim::product("a tail carry stops early", stops_the_tail_early), "a carry"),
        (
            Claim::of("a sum is not always reduced", field, reduces_only_on_a_carry),
            "below the modulus",
        ),
        (Claim::product("one operand takes another path", branches), "a branch"),
        (Claim::product("an operand picks an address", looks_up), "an address"),
        (stops_carrying_in_lanes(), "its own bound"),
        (Claim::product("an instruction has no rule", divides), "no rule"),
    ]
}

pub(super) fn word_product(x: u64, y: u64) -> [[u64; 1]; 2] {
    let (low, high) = x.carrying_mul(y, 0);
    [[low], [high]]
}

/// Long multiplication, where adding one carry could overflow in its turn. It does so once in 2⁶⁴.
fn drops_a_carry(x: &[u64; 2], y: &[u64; 2]) -> [[u64; 2]; 2] {
    let (z0, carry) = x[0].carrying_mul(y[0], 0);
    let (z1, z2) = x[1].carrying_mul(y[0], carry);
    let (low, high) = x[0].carrying_mul(y[1], 0);
    let (z1, overflow) = z1.overflowing_add(low);
    let (low, z3) = x[1].carrying_mul_add(y[1], high, z2);
    [[z0, z1], [low.wrapping_add(overflow.into()), z3]]
}

/// Four products of halves, where the carry into the top quarter goes only one word up.
fn stops_the_tail_early(x: &[u64; 4], y: &[u64; 4]) -> [[u64; 4]; 2] {
    let half = |words: &[u64; 4], at: usize| ffa::FZ128::from_words([words[at], words[at + 1]]);
    let product = |i: usize, j: usize| {
        let (low, high) = half(x, i).widening_mul(&half(y, j));
        ffa::FZ256::from_halves(&low, &high)
    };
    let ([z0, z1, z2, z3], [z4, z5, z6, z7]) =
        (*product(0, 0).as_words(), *product(2, 2).as_words());
    let (centre, first) = ffa::FZ256::from_words([z2, z3, z4, z5]).overflowing_add(&product(0, 2));
    let (centre, second) = centre.overflowing_add(&product(2, 0));
    let ([z2, z3, z4, z5], tail) =
        (*centre.as_words(), u64::from(first.unwrap_u8()) + u64::from(second.unwrap_u8()));
    [[z0, z1, z2, z3], [z4, z5, z6.wrapping_add(tail), z7]]
}

/// 2¹²⁸ − 159, a prime.
const MODULUS: [u64; 2] = [u64::MAX - 158, u64::MAX];

/// It misses the 159 sums that reach the modulus, but do not carry.
fn reduces_only_on_a_carry(operands: &[Vec<u64>], z: &mut [u64]) {
    let [x, y] = [0, 1].map(|i| u128::from(operands[i][0]) | u128::from(operands[i][1]) << 64);
    let (sum, carry) = x.overflowing_add(y);
    let sum = sum.wrapping_add(u128::from(
        black_box(u64::from(carry).wrapping_neg()) & MODULUS[0].wrapping_neg(),
    ));
    z.copy_from_slice(&[sum as u64, (sum >> 64) as u64]);
}

fn branches(&[x]: &[u64; 1], &[y]: &[u64; 1]) -> [[u64; 1]; 2] {
    if x == 0x0123_4567_89ab_cdef { black_box([[0]; 2]) } else { word_product(x, y) }
}

/// One entry in 65,536 is wrong.
fn looks_up(&[x]: &[u64; 1], &[y]: &[u64; 1]) -> [[u64; 1]; 2] {
    static ERRORS: [u8; 1 << 16] = {
        let mut errors = [0; 1 << 16];
        errors[12_345] = 1;
        errors
    };
    word_product(x ^ u64::from(ERRORS[usize::from(y as u16)]), y)
}

/// A claim about source: that two digits of up to 53 bits become three of 52. But a carry goes only one
/// lane up, and so may leave a digit too large.
fn stops_carrying_in_lanes() -> Claim {
    fn carry_once(l: impl CrossLanes, operands: &[Vec<u64>], z: &mut [u64]) {
        let x = l.load_some(&operands[0]);
        l.store_some(z, l.add(l.digit(x), l.up(l.carry(x), l.splat(0), 1)));
    }
    let form = |len: usize, max_digit: u64| Form {
        bits: 52,
        max_digit,
        ways: vec![(0..len).collect()],
        len,
    };
    let [from, to] = [form(2, (1 << 53) - 1), form(3, (1 << 52) - 1)];
    let statement = Statement::Recode { words: 1, spare_bits: 41, from, to, shift: 0 };
    Claim::of("a carry stops after one lane", statement, |x, z| carry_once(Model::<false>, x, z))
        .of_source(|x, z| carry_once(SourceLanes, x, z))
}

/// This one is right, but nothing says what its instruction does.
fn divides(&[x]: &[u64; 1], &[y]: &[u64; 1]) -> [[u64; 1]; 2] {
    word_product(x / black_box(1), y)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::classes::Generator;
    use crate::prove::samples::{number, operands};

    fn is_right(control: &Claim, operands: &[Vec<u64>]) -> bool {
        let part = &control.parts[0];
        let mut z = vec![0; part.statement.result_len()];
        (part.run)(operands, &mut z);
        if matches!(part.statement, Statement::Recode { .. }) {
            let value = |digits: &[u64]| {
                digits.iter().rfold(num_bigint::BigUint::ZERO, |sum, &digit| (sum << 52) + digit)
            };
            return z.iter().all(|digit| digit >> 52 == 0) && value(&z) == value(&operands[0]);
        }
        let [x, y] = [0, 1].map(|i| number(&operands[i]));
        number(&z)
            == if matches!(part.statement, Statement::Field { .. }) {
                (x + y) % number(&MODULUS)
            } else {
                x * y
            }
    }

    #[test]
    fn random_tests_pass_every_control() {
        let rng = &mut Generator(1);
        for (control, _) in controls() {
            assert!(
                (0..2000).all(|_| is_right(&control, &operands(&control.parts[0].statement, rng))),
                "{}",
                control.parts[0].name
            );
        }
    }

    #[test]
    fn each_control_but_the_last_is_wrong_for_some_operands() {
        let edges = [
            0,
            1,
            2,
            12_345,
            0x0123_4567_89ab_cdef,
            1 << 63,
            MODULUS[0] - 1,
            u64::MAX - 1,
            u64::MAX,
        ];
        let rng = &mut Generator(2);
        let is_wrong = controls().into_iter().map(|(control, _)| {
            if control.parts[0].source.is_some() {
                return !is_right(&control, &[vec![1 << 52, (1 << 52) - 1]]);
            }
            (0..200_000).any(|_| {
                let operands = [(); 2].map(|()| {
                    (0..control.parts[0].statement.words())
                        .map(|_| edges[rng.below(edges.len())])
                        .collect::<Vec<_>>()
                });
                let is_field = matches!(control.parts[0].statement, Statement::Field { .. });
                !(is_field && operands.iter().any(|x| number(x) >= number(&MODULUS))
                    || is_right(&control, &operands))
            })
        });
        assert_eq!(is_wrong.collect::<Vec<_>>(), [true, true, true, true, true, true, false]);
    }
}
