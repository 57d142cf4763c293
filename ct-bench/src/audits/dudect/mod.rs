//! The dudect audit: Welch's t-test on the times of a fixed class of operands and a random one.
//!
//! `dudect-bencher` takes the timings. It keeps its statistics to itself, so the verdict is made
//! here from its CSV.
//!
//! Near a timing, nothing but the operands' values may depend on the class: a branch on it, or a
//! read from an address that follows it, shifts the time by enough to pass for a leak.

mod statistics;

use crate::Case;
use crate::classes::{Class, Generator, Pattern};
use crate::shared::{Finding, message};
use dudect_bencher::ctbench::{BenchMetadata, BenchName, BenchOpts, run_benches_console};
use dudect_bencher::rand::{RngExt, seq::SliceRandom};
use dudect_bencher::{BenchRng, Class as Label, CtRunner};
use ffa::FZ64;
use statistics::largest_t;
use std::cell::RefCell;
use std::hint::black_box;
use std::sync::atomic::{Ordering::SeqCst, fence};
use std::time::Instant;

/// A class fails if |t| passes this, and does so again in every retrial.
pub(crate) const THRESHOLD: f64 = 5.0;

/// Each retrial has fresh operands, and twice the samples of the trial before.
const RETRIALS: u32 = 3;

/// Seconds for a case, and the fewest and the most samples for a class: by default, and with `--long`. The
/// original dudect gives no verdict on fewer than 10,000 samples.
const BUDGETS: [(f64, usize, usize); 2] = [(0.08, MIN_SAMPLES, 4000), (1.2, 10_000, 40_000)];

/// Fewer samples than this tell nothing. A case drops the classes for which its seconds would not buy them.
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
            message::report_progress();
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
            message::report_progress();
            trial.case.subject.prepare(&fixed);
            trial
                .case
                .subject
                .prepare(&Class { pattern: Pattern::Random, ..class }.apply(&base, rng));
        }
    });
    let file = tempfile::NamedTempFile::new().expect("the temporary folder is writable");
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

pub(crate) fn audit(mut case: Case, rng: &mut Generator, long: bool) -> Finding {
    let (seconds, fewest, most) = BUDGETS[usize::from(long)];
    let (operands, mut classes) = (case.shape.random(rng), case.shape.all_classes());
    let prepare_time = fastest(|| _ = case.subject.load(&operands));
    case.subject.queue(&[0; 4]);
    case.subject.stage(0..4);
    let run_time = fastest(|| case.subject.run()) / 4.0;
    let repeats = ((SAMPLE_TIME / run_time) as usize).clamp(1, 32);
    let affordable = (seconds / (repeats as f64 * run_time + OVERHEAD)) as usize;
    // Another seed drops other classes.
    while classes.len() > (affordable / MIN_SAMPLES).max(2).max(case.shape.classes.len()) {
        classes.remove(rng.below(classes.len()));
    }
    let samples = (affordable / classes.len()).clamp(fewest, most);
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
        message::report_progress();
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
    #[cfg_attr(debug_assertions, ignore = "needs --release")]
    fn a_long_run_takes_ten_thousand_samples_of_each_class_however_slow() {
        let slow = |_: &u8| (0..100).for_each(|_| _ = black_box(Instant::now()));
        let classes = (0..40).fold(crate::Operands::new(), |operands, _| operands.class("", |x| x));
        let finding = audit(classes.case("", slow), &mut Generator(1), true);
        assert!(finding.samples >= 10_000 * finding.classes && finding.classes > 0);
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
