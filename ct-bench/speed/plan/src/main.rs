//! Checks the plan: races every kernel that this CPU can run, and prints where the plan's choice is behind.

mod race;

use clap::Parser;
use comfy_table::{Table, presets::ASCII_MARKDOWN};
use ffa::__private::{Rival, ring_kernels};
use ffa::{FZ, OddModulus};
use race::{Loss, race};
use rand::{SeedableRng, rngs::StdRng};
use std::hint::black_box;

/// Races every kernel that this CPU can run, at each length and count, and lists the jobs at which the
/// plan's choice is more than 5% behind. FFA_BACKEND picks another back end's plan.
#[derive(Parser)]
struct Options {
    /// The moduli's lengths, in words of 64 bits [default: 1 to 72, 80, 96 and 128]
    #[arg(long, value_delimiter = ',', value_parser = clap::value_parser!(u8).range(1..=128))]
    words: Vec<u8>,
    /// The exponents' lengths in bits. Each is cut to the modulus's length
    #[arg(long, value_delimiter = ',', default_value = "16,1024")]
    exponents: Vec<usize>,
}

/// The most numbers that a kernel raises at once.
const MOST_WAYS: usize = 8;

/// Each job's name, and its loss if it is one.
type Outcomes = Vec<(String, Option<Loss>)>;

fn main() {
    let Options { mut words, exponents } = Options::parse();
    if words.is_empty() {
        words.extend((1..=72).chain([80, 96, 128]));
    }
    let (mut table, mut jobs): (Table, usize) = (Table::new(), 0);
    table.load_style(ASCII_MARKDOWN).set_header([
        "words",
        "job",
        "fastest",
        "the plan is behind by",
    ]);
    for words in words.into_iter().map(usize::from) {
        let races = match words.next_power_of_two() {
            1 => races::<1>,
            2 => races::<2>,
            4 => races::<4>,
            8 => races::<8>,
            16 => races::<16>,
            32 => races::<32>,
            64 => races::<64>,
            _ => races::<128>,
        };
        for (job, loss) in races(words, &exponents) {
            jobs += 1;
            if let Some(Loss { winner, ratio }) = loss {
                let behind: String = format!("{:.0}%", 100.0 * (ratio - 1.0));
                table.add_row([words.to_string(), job, winner.into(), behind]);
            }
        }
    }
    let (backend, losses) = (ffa::backend(), table.row_count());
    println!("The plan of `{backend}` is more than 5% behind at {losses} of {jobs} jobs.");
    if losses > 0 {
        println!("\n{table}");
    }
}

/// The races for a modulus of so many `words`, in the narrowest type that holds it.
fn races<const N: usize>(words: usize, exponents: &[usize]) -> Outcomes {
    let (bits, rng) = (64 * words, &mut StdRng::seed_from_u64(words as u64));
    let [x, y, m] = [(); 3].map(|()| FZ::<N>::random(rng) >> (64 * N - bits) as u32);
    let m: OddModulus<N> =
        OddModulus::with_bits(&(m | FZ::ONE), bits).expect("it is odd, and fits");
    let mut outcomes: Outcomes = Vec::new();

    let rings: Vec<(&str, Rival)> =
        ring_kernels(words).into_iter().zip((0..).map(Rival::Ring)).collect();
    let mut exponents: Vec<usize> = exponents.iter().map(|&wanted| wanted.min(bits)).collect();
    exponents.dedup();
    for bits in exponents {
        let e: FZ<N> = y >> (64 * words - bits) as u32;
        for count in 1..=MOST_WAYS {
            let (jobs, mut powers) = (vec![(&m, &x, &e); count], vec![FZ::ZERO; count]);
            let loss: Option<Loss> = race(&rings, || {
                ffa::pow_many(&jobs, bits, &mut powers).expect("the lengths agree");
                powers[count - 1]
            });
            outcomes.push((format!("{count} to a power of {bits} bits"), loss));
        }
    }

    let single: &[(&str, Rival)] = &[
        ("whole words", Rival::Single { is_wide: false }),
        ("IFMA wide", Rival::Single { is_wide: true }),
    ];
    let (a, b) = (m.residue(&x), m.residue(&y));
    outcomes.push(("a Montgomery product".into(), race(single, || black_box(a) * b)));
    outcomes.push(("a Montgomery square".into(), race(single, || black_box(a).square())));
    if words == N {
        outcomes.push(("a product".into(), race(single, || black_box(&x).widening_mul(&y))));
        outcomes.push(("a square".into(), race(single, || black_box(&x).widening_square())));
    }
    outcomes
}
