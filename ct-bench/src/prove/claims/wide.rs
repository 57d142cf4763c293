//! What is claimed of `wide`, IFMA's kernel for single products.
//!
//! Its Montgomery product is claimed in steps: to digits, `serial`, the last subtractions, and back to words.

use super::powers::WORDS;
use crate::prove::claim::Claim;
use crate::prove::statement::{Form, Statement};
use ffa::__private::wide;

#[inline]
pub(super) fn claims() -> impl Iterator<Item = Claim> {
    // At 1024 bits, whole words are faster.
    [24].into_iter().chain(WORDS.into_iter().skip(1)).flat_map(at_length)
}

#[inline]
fn at_length(words: usize) -> Vec<Claim> {
    // R has at least four bits to spare, and the operands of a Montgomery product take half of those each.
    let r_bits = (64 * words + 4).next_multiple_of(52);
    let (shift, len) = ((r_bits - 64 * words) / 2, (r_bits / 52).next_multiple_of(8));
    let digits =
        Form { bits: 52, max_digit: (1 << 52) - 1, ways: vec![(0..r_bits / 52).collect()], len };
    let recode = |from: &Form, to: &Form, shift: usize| Statement::Recode {
        words,
        spare_bits: 0,
        from: from.clone(),
        to: to.clone(),
        shift,
    };
    let whole = Form::in_words(words, 1);

    let mut claims =
        vec![on_ifma!("wide: from digits", recode(&digits, &whole, 0), |l, operands, z| {
            wide::to_words(l, z, &operands[0])
        })];
    claims.extend([0, shift].map(|shift| {
        on_ifma!("wide: to digits", recode(&whole, &digits, shift), |l, operands, z| {
            wide::from_words(l, z, &operands[0], shift)
        })
    }));
    claims.extend([("product", false), ("square", true)].map(|(name, is_square)| {
        on_ifma!(
            &format!("wide: {name}"),
            Statement::Product { words, is_square },
            |l, operands, z| {
                wide::product(l, z, &operands[0], (!is_square).then_some(&operands[1]))
            }
        )
        .mutated_if(is_square && words == 24)
    }));
    claims.extend((0..3).map(|i| {
        on_ifma!(
            "wide: last subtractions",
            Statement::Reduce { words, form: digits.clone(), multiples: [i, i + 1] },
            |l, operands, z| {
                z.copy_from_slice(&operands[0]);
                wide::reduce_fully(l, z, &operands[1]);
            }
        )
    }));
    claims
}
