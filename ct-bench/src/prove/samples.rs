//! Operands to record a run with. Any that the statement allows would do, so nothing here is trusted.

use super::statement::{Contract, Form, Inverses, Statement, ladder_elements, top_word};
use crate::classes::Generator;
use num_bigint::BigUint;

/// Random operands that `statement` allows.
pub(super) fn operands(statement: &Statement, rng: &mut Generator) -> Vec<Vec<u64>> {
    let words = statement.words();
    let [mut x, mut y, mut m] = [(); 3].map(|()| random_words(words, rng));
    (m[0], m[words - 1]) = (m[0] | 1, m[words - 1] | 1);
    let mut put_below = |m: &[u64]| {
        let top = top_word(m);
        for operand in [&mut x, &mut y] {
            operand[top] %= m[top];
            operand[top + 1..].fill(0);
        }
    };
    match statement {
        Statement::Product { .. } | Statement::Less { .. } => vec![x, y],
        Statement::NegatedInverse => vec![m],
        Statement::CongruentSum { .. } => {
            put_below(&m);
            vec![x, y, m]
        }
        Statement::Divide { .. } => {
            let k = vec![montgomerys_k(&number(&m))];
            vec![x, m, k]
        }
        Statement::Sum { .. } | Statement::Difference { .. } => vec![x, y, vec![rng.word() & 1]],
        Statement::Montgomery { .. } => {
            put_below(&m);
            let k = vec![montgomerys_k(&number(&m))];
            vec![x, y, m, k]
        }
        Statement::Field { modulus, .. } => {
            put_below(modulus);
            vec![x, y]
        }
        Statement::PlainProduct { modulus, form } => {
            let below = |_| {
                Vec::from_iter(random_numbers(form, words, rng).iter().map(|x| x % number(modulus)))
            };
            [(); 2].map(below).iter().map(|numbers| element(form, numbers)).collect()
        }
        Statement::Ring(Contract { form, inverses, .. }) => for_ring(words, form, inverses, rng),
        Statement::Inverses { form, .. } => {
            for_ring(words, form, &Inverses::default(), rng)[2..4].to_vec()
        }
        Statement::Recode { from, .. } => vec![element(from, &random_numbers(from, words, rng))],
        Statement::Reduce { form, multiples, .. } => {
            let m = number(&m);
            vec![element(form, &[number(&x) % &m + &m * multiples[0]]), element(form, &[m])]
        }
        Statement::LookUp { form, entries, .. } => {
            let indices = form.ways.iter().map(|_| rng.below(*entries) as u64).collect();
            vec![random_words(entries * form.len, rng), indices]
        }
        Statement::Ladder { ways, .. } => {
            vec![random_words(ways * words, rng), random_words(ladder_elements(words), rng)]
        }
    }
}

fn for_ring(words: usize, form: &Form, inverses: &Inverses, rng: &mut Generator) -> Vec<Vec<u64>> {
    let [x, y, mut moduli] = [(); 3].map(|()| random_numbers(form, words, rng));
    moduli.iter_mut().for_each(|m| m.set_bit(0, true));
    let mut laid_out: Vec<u64> = vec![0; inverses.len];
    for (e, places) in &inverses.elements {
        let modulo = |m: &BigUint| ((m + 1u8) >> 1u8).modpow(&(e * form.bits).into(), m);
        let inverse: Vec<u64> = element(form, &Vec::from_iter(moduli.iter().map(modulo)));
        places.iter().zip(inverse).for_each(|(&at, word)| laid_out[at] = word);
    }
    for &[a, b, low, high] in &inverses.products {
        let product: u128 = u128::from(laid_out[a]) * u128::from(laid_out[b]);
        laid_out[low] = laid_out[low].wrapping_sub(product as u64 % (1 << 52));
        laid_out[high] = laid_out[high].wrapping_sub((product >> 52) as u64);
    }
    let k: Vec<u64> = moduli.iter().map(montgomerys_k).collect();
    vec![element(form, &x), element(form, &y), element(form, &moduli), k, laid_out]
}

/// −m⁻¹ mod β.
fn montgomerys_k(m: &BigUint) -> u64 {
    let inverse = m.modinv(&(BigUint::from(1u8) << 64)).expect("m is odd");
    u64::try_from(inverse).expect("it is below β").wrapping_neg()
}

pub(super) fn random_words(count: usize, rng: &mut Generator) -> Vec<u64> {
    (0..count).map(|_| rng.word()).collect()
}

/// One for each way.
fn random_numbers(form: &Form, words: usize, rng: &mut Generator) -> Vec<BigUint> {
    form.ways.iter().map(|_| number(&random_words(words, rng))).collect()
}

pub(super) fn number(words: &[u64]) -> BigUint {
    words.iter().rfold(BigUint::ZERO, |number, &word| (number << 64) + word)
}

fn element(form: &Form, numbers: &[BigUint]) -> Vec<u64> {
    let mut words = vec![0; form.len];
    for (places, number) in form.ways.iter().zip(numbers) {
        for (i, &place) in places.iter().enumerate() {
            let from_digit = (number >> (i * form.bits)).iter_u64_digits().next().unwrap_or(0);
            words[place] = from_digit & u64::MAX >> (64 - form.bits);
        }
    }
    words
}
