//! The dudect audit: Welch's t-test on the times of a fixed class of operands and a random one.
//!
//! `dudect-bencher` takes the timings. It keeps its statistics to itself, so the verdict is made
//! here from its CSV.
//!
//! Near a timing, nothing but the operands' values may depend on the class: a branch on it, or a
//! read from an address that follows it, shifts the time by enough to pass for a leak.

use crate::Case;
use crate::classes::{Class, Generator, Pattern};
use crate::shared::{Finding, TemporaryFile};
use dudect_bencher::ctbench::{BenchMetadata, BenchName, BenchOpts, run_benches_console};
use dudect_bencher::rand::{RngExt, seq::SliceRandom};
use dudect_bencher::{BenchRng, Class as Label, CtRunner};
use ffa::FZ64;
use std::cell::RefCell;
use std::hint::black_box;
use std::sync::atomic::{Ordering::SeqCst, fence};
use std::time::Instant;

/// A class fails if |t| passes this, and does so again in every retrial.
pub(crate) const THRESHOLD: f64 = 5.0;

/// Each retrial has fresh operands, and twice the samples of the trial before.
const RETRIALS: u32 = 3;

/// Seconds for a case, and the most samples for a class: by default, and with `--long`.
const BUDGETS: [(f64, usize); 2] = [(0.08, 4000), (1.2, 40_000)];

/// Fewer samples than this tell nothing, so a slow case drops classes instead.
const MIN_SAMPLES: usize = 200;

/// A shorter operation is repeated within a sample, up to about this many seconds.
const SAMPLE_TIME: f64 = 1e-6;

/// The samples whose inputs are lined up at once.
const ROUND: usize = 32;

/// What recording and staging add to each sample, in seconds.
const OVERHEAD: f64 = 3e-6;

/// What the bench function, which can capture nothing, is to do. In the pool, even inputs are
/// fixed and odd ones random.
struct Trial {
    case: Case,
    /// The inputs on each side.
    pool: usize,
    repeats: usize,
    /// The side of each sample: 0 for fixed, 1 for random.
    sides: Vec<usize>,
}

thread_local!(static TRIAL: RefCell<Option<Trial>> = const { RefCell::new(None) });

fn bench(runner: &mut CtRunner, rng: &mut BenchRng) {
    TRIAL.with_borrow_mut(|trial| {
        let Trial { case, pool, repeats, sides } = trial.as_mut().expect("a trial is set");
        sides.shuffle(rng);
        for round in sides.chunks(ROUND) {
            let repeated = round.iter().flat_map(|side| std::iter::repeat_n(side, *repeats));
            let inputs: Vec<usize> =
                repeated.map(|side| 2 * rng.random_range(0..*pool) + side).collect();
            case.subject.queue(&inputs);
            for i in 0..round.len() {
                case.subject.stage(i * *repeats..(i + 1) * *repeats);
                fence(SeqCst);
                // The runner branches on its label, so it is not told the side. Its CSV takes
                // from each label in turn, and so lists these samples in order.
                runner.run_one([Label::Left, Label::Right][i % 2], || case.subject.run());
            }
        }
    });
}

/// The largest |t| in one trial of `class`.
fn measure(class: Class, samples: usize, rng: &mut Generator) -> f64 {
    TRIAL.with_borrow_mut(|trial| {
        let trial = trial.as_mut().expect("a trial is set");
        let base = trial.case.shape.random(rng);
        let fixed = class.apply(&base, rng);
        trial.sides = [0, 1].repeat(samples / 2);
        trial.case.subject.clear();
        for _ in 0..trial.pool {
            trial.case.subject.prepare(&fixed);
            trial
                .case
                .subject
                .prepare(&Class { pattern: Pattern::Random, ..class }.apply(&base, rng));
        }
    });
    let file = TemporaryFile::new("").expect("the temporary folder is writable");
    let options = BenchOpts { file_out: Some(file.path().into()), ..BenchOpts::default() };
    let bench = BenchMetadata { name: BenchName(""), seed: Some(rng.word()), benchfn: bench };
    let csv = run_benches_console(options, vec![bench])
        .and_then(|()| std::fs::read_to_string(file.path()))
        .expect("the timings are written");
    let times: Vec<f64> =
        csv.lines().skip(1).filter_map(|row| row.rsplit(',').next()?.parse().ok()).collect();
    TRIAL.with_borrow(|trial| {
        let sides = &trial.as_ref().expect("a trial is set").sides;
        assert_eq!(times.len(), sides.len(), "dudect-bencher's CSV has changed");
        largest_t(&times, sides)
    })
}

/// Noise only adds time, so the test is repeated on the faster samples alone.
fn largest_t(times: &[f64], sides: &[usize]) -> f64 {
    let mut sorted = times.to_vec();
    sorted.sort_by(f64::total_cmp);
    let cropped_t = |percent: usize| {
        let limit = sorted[(sorted.len() - 1) * percent / 100];
        let mut kept = [Vec::new(), Vec::new()];
        for (&time, &side) in times.iter().zip(sides).filter(|&(&time, _)| time <= limit) {
            kept[side].push(time);
        }
        welch(&kept[0], &kept[1])
    };
    [50, 75, 90, 99, 100].map(cropped_t).into_iter().fold(0.0, f64::max)
}

/// |t|, or 0 if a side has too few samples.
fn welch(left: &[f64], right: &[f64]) -> f64 {
    if left.len().min(right.len()) < 10 {
        return 0.0;
    }
    let [(left_mean, left_error), (right_mean, right_error)] = [left, right].map(|times| {
        let n = times.len() as f64;
        let mean = times.iter().sum::<f64>() / n;
        // The clock counts whole nanoseconds, which puts a floor under the variance.
        let variance = (times.iter().map(|time| (time - mean).powi(2)).sum::<f64>() / (n - 1.0))
            .max(1.0 / 12.0);
        (mean, variance / n)
    });
    (left_mean - right_mean).abs() / (left_error + right_error).sqrt()
}

pub(crate) fn audit(mut case: Case, rng: &mut Generator, long: bool) -> Finding {
    let (seconds, max_samples) = BUDGETS[usize::from(long)];
    let (operands, mut classes) = (case.shape.random(rng), case.shape.all_classes());
    let prepare_time = fastest(|| case.subject.load(&operands));
    case.subject.queue(&[0; 4]);
    case.subject.stage(0..4);
    let run_time = fastest(|| case.subject.run()) / 4.0;
    let repeats = ((SAMPLE_TIME / run_time) as usize).clamp(1, 32);
    let affordable = (seconds / (repeats as f64 * run_time + OVERHEAD)) as usize;
    // Another seed drops other classes.
    while classes.len() > (affordable / MIN_SAMPLES).max(2).max(case.shape.classes.len()) {
        classes.remove(rng.below(classes.len()));
    }
    let samples = (affordable / classes.len()).clamp(MIN_SAMPLES, max_samples);
    let pool = ((seconds / 8.0 / classes.len() as f64 / prepare_time) as usize).clamp(8, 64);
    TRIAL.set(Some(Trial { case, pool, repeats, sides: Vec::new() }));

    let mut finding = Finding { t: Some(0.0), ..Finding::default() };
    for class in classes {
        // A class is judged by its last trial: the first that passes, or the last retrial.
        let (mut t, mut trials) = (f64::INFINITY, 0);
        while t > THRESHOLD && trials <= RETRIALS {
            t = measure(class, samples << trials, rng);
            finding.samples += samples << trials;
            trials += 1;
        }
        finding.classes += 1;
        finding.t = finding.t.map(|largest| largest.max(t));
        if t > THRESHOLD {
            let class = TRIAL.with_borrow(|trial| {
                trial.as_ref().expect("a trial is set").case.shape.name(class)
            });
            (finding.leak, finding.detail) =
                (true, format!("the time differs for {class}: |t| = {t:.1}"));
            break;
        }
    }
    TRIAL.set(None);
    finding
}

fn fastest(mut work: impl FnMut()) -> f64 {
    let once = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64()
    };
    (0..3).map(once).fold(f64::INFINITY, f64::min)
}

/// Plants ever longer delays, for a zero operand, in an operation of about a microsecond, until
/// the audit notices one.
pub(crate) fn sensitivity(rng: &mut Generator, long: bool) -> Finding {
    const BASE: u64 = 1000;
    let chain = |steps: u64| (0..steps).fold(black_box(3u64), |x, _| x.wrapping_mul(x) | 1);
    let step_time = fastest(|| _ = black_box(chain(black_box(100 * BASE)))) / (100 * BASE) as f64;
    for extra in (0..10).map(|i| 1 << i) {
        let case = Case::new("", move |[x]: &[FZ64; 1]| {
            chain(BASE + extra * u64::from(x.is_zero().unwrap_u8()))
        });
        let finding = audit(case, rng, long);
        if finding.leak {
            let [extra, base] = [extra, BASE].map(|steps| 1e9 * step_time * steps as f64);
            return Finding { detail: format!("{extra:.1} ns in {base:.0} ns"), ..finding };
        }
    }
    Finding::default()
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn welch_matches_a_worked_example() {
        // Means 5.5 and 8.5, each of ten values with variance 55/6.
        let [left, right] =
            [1, 4].map(|first| (first..first + 10).map(f64::from).collect::<Vec<f64>>());
        assert!((welch(&left, &right) - 2.215_647).abs() < 1e-6);
    }

    #[test]
    fn a_shift_shows_through_outliers_and_no_shift_does_not() {
        let rng = &mut Generator(1);
        let mut pairs = |shift: f64| -> Vec<[f64; 2]> {
            let mut time =
                || (1000 + rng.below(40) + if rng.below(50) == 0 { 1_000_000 } else { 0 }) as f64;
            (0..2000).map(|_| [time(), time() + shift]).collect()
        };
        let t = |pairs: &[[f64; 2]]| largest_t(pairs.as_flattened(), &[0, 1].repeat(pairs.len()));
        assert!(t(&pairs(0.0)) < THRESHOLD);
        assert!(t(&pairs(4.0)) > THRESHOLD);
        assert!(t(&[[10.0, 20.0]; 100]) > THRESHOLD);
    }

    #[test]
    fn the_address_read_before_a_timing_does_not_tell_the_side() {
        struct Input {
            is_fixed: bool,
            copied_from: usize,
        }
        impl Clone for Input {
            fn clone(&self) -> Self {
                Self { copied_from: std::ptr::from_ref(self).addr(), ..*self }
            }
        }
        thread_local!(static SOURCES: RefCell<[BTreeSet<usize>; 2]> = RefCell::default());
        let case = Case::prepared(
            "",
            |[x]: &[FZ64; 1]| Input { is_fixed: *x == FZ64::ZERO, copied_from: 0 },
            |x| SOURCES.with_borrow_mut(|all| all[usize::from(x.is_fixed)].insert(x.copied_from)),
        );
        TRIAL.set(Some(Trial { case, pool: 8, repeats: 2, sides: Vec::new() }));
        measure(Class { operand: None, pattern: Pattern::Zero }, 2000, &mut Generator(1));
        let [random, fixed] = SOURCES.take();
        assert!(!fixed.is_empty() && fixed == random);
    }
}
