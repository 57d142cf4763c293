//! Races of powers. Some are against our own `pow`.

use super::{crypto_bigint, ours, uint};
use crate::c_peers::{self, aws_lc, openssl};
use crate::race::{Entrant, Method, Track};
use crate::{bytes, intel, odd_number};
use crypto_bigint::Odd;
use crypto_bigint::modular::{FixedMontyForm, FixedMontyParams};
use ffa::{Backend, FZ, FixedBase, OddModulus, Signed};
use std::hint::black_box;

pub fn mod_exps(track: &mut Track) {
    mod_exp::<4, 4>(track);
    mod_exp::<16, 16>(track);
    mod_exp::<32, 32>(track);
    mod_exp::<64, 48>(track);
    mod_exp::<64, 64>(track);
    mod_exp::<128, 128>(track);
}

pub fn others(track: &mut Track) {
    protocols::<32>(track);
    protocols::<64>(track);
}

/// A base, an exponent and a modulus.
fn operands<const N: usize>(bits: usize) -> [FZ<N>; 3] {
    [odd_number(bits - 1, 1), odd_number(bits, 2), odd_number(bits, 3)]
}

/// Operands of L words in an `FZ<N>`. Each library prepares the modulus beforehand if it can.
fn mod_exp<const N: usize, const L: usize>(track: &mut Track) {
    let (bits, is_tuned) = (64 * L, ffa::backend() != Backend::Portable);
    let [x, e, m] = operands::<N>(bits);
    let modulus = OddModulus::with_bits(&m, bits).unwrap();
    let words = [&x, &e, &m].map(|operand| &operand.as_words()[..L]);
    let [their_x, their_e, their_m] = words.map(uint::<L>);
    let params = FixedMontyParams::new(Odd::new(their_m).unwrap());
    let with_peers = |ours| {
        let mut entrants = vec![
            ours,
            crypto_bigint(|| {
                FixedMontyForm::new(black_box(&their_x), &params).pow_amm(&their_e).retrieve()
            }),
        ];
        if is_tuned {
            let operands = words.map(bytes);
            let operands = operands.each_ref().map(Vec::as_slice);
            entrants.extend([
                openssl::mod_exp(operands, true),
                aws_lc::mod_exp(operands, true),
                c_peers::gmp_mod_exp(words),
            ]);
            entrants.extend(intel::mod_exp(words));
        }
        entrants
    };
    track.race(
        format!("mod-exp {bits}"),
        Method::Median,
        with_peers(ours(|| modulus.pow_bits(black_box(&x), &e, bits))),
    );
    if is_tuned && matches!(L, 16 | 32 | 64) {
        let batch = ours(|| {
            let mut powers = [FZ::ZERO; 8];
            modulus.pow_batch(&[x; 8], &e, &mut powers).unwrap();
            powers[7]
        });
        let mut entrants = with_peers(batch.doing(8));
        entrants.extend(intel::mod_exp_batch(words));
        track.race(format!("mod-exp {bits}, each of 8"), Method::Median, entrants);
    }
}

fn protocols<const N: usize>(track: &mut Track) {
    let bits = 64 * N;
    let [x, e, m] = operands::<N>(bits);
    let (odd, words) = (OddModulus::new(&m).unwrap(), [&x, &e, &m].map(|x| &x.as_words()[..]));
    let operands = words.map(bytes);
    let entrants = vec![
        ours(|| odd.pow_vartime(black_box(&x), &e)),
        openssl::mod_exp(operands.each_ref().map(Vec::as_slice), false),
        c_peers::gmp_mod_exp_vartime(words),
    ];
    track.race(format!("pow_vartime {bits}"), Method::Median, entrants);

    let mut versus = |job: &str, ours: Entrant<'_>, own: Entrant<'_>| {
        track.race(format!("{job} {bits}"), Method::Median, vec![ours, own]);
    };
    let pow = || odd.pow(black_box(&x), &e);
    let to_bytes = |x: FZ<N>| bytes(x.as_words());
    versus(
        "FZ::mod_exp",
        ours(|| black_box(&x).mod_exp(&e, &m).unwrap()),
        Entrant::new("`pow`", pow, to_bytes),
    );
    let table = FixedBase::new(&odd, &x, bits);
    versus("FixedBase", ours(|| table.pow(black_box(&e))), Entrant::new("`pow`", pow, to_bytes));
    let two_terms =
        Entrant::unchecked("ffa", || odd.pow_product(&[(&x, &e, bits), (&e, &m, bits)]));
    versus("pow_product of two", two_terms, Entrant::unchecked("one `pow`", pow));
    let signed = Signed::new(e >> 1, 0.into());
    let with_inverse = Entrant::new(
        "`pow` and `invert`",
        || {
            black_box(odd.residue(&x).invert());
            odd.pow(&x, &(e >> 1))
        },
        to_bytes,
    );
    versus("pow_signed", ours(|| odd.pow_signed(&x, &signed).unwrap()), with_inverse);

    let moduli: [OddModulus<N>; 8] =
        std::array::from_fn(|i| OddModulus::new(&odd_number(bits, 20 + i as u64)).unwrap());
    let jobs = moduli.each_ref().map(|m| (m, &x, &e));
    let many = ours(|| {
        let mut powers = [FZ::ZERO; 8];
        ffa::pow_many(&jobs, bits, &mut powers).unwrap();
        powers[7]
    });
    let looped =
        Entrant::new("a loop", || black_box(jobs.map(|(m, x, e)| m.pow(x, e)))[7], to_bytes);
    versus("pow_many, each of 8,", many.doing(8), looped.doing(8));

    // A power takes a square for each bit, and a product for each window of five.
    let in_ladder = || Entrant::unchecked("one in `pow`", pow).doing((bits + bits / 5 + 30) as u32);
    let [a, b] = [x, e].map(|x| odd.residue(&x));
    versus(
        "Residue multiply",
        Entrant::unchecked("ffa", || black_box(&a) * black_box(&b)),
        in_ladder(),
    );
    versus("Residue square", Entrant::unchecked("ffa", || black_box(&a).square()), in_ladder());
}
