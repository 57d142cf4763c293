//! Times one job as the plan does it, and on each rival kernel.

use ffa::__private::{Rival, set_rival};
use rustix::time::{ClockId, clock_gettime};
use std::hint::black_box;

/// The plan loses if it takes more than this times a rival's time.
const MARGIN: f64 = 1.05;

/// The turns of a rival that stays in the race to the end.
const TURNS: usize = 15;

/// The ratios that a rival needs after its first turns, and from then on, to stay in the race. They start low,
/// since a few turns tell little.
const TO_STAY: [f64; 5] = [0.4, 0.7, 0.9, 0.95, 1.0];

/// The least time of a turn, in seconds.
const TURN: f64 = 100e-6;

/// A job that a rival does faster than the plan's choice.
pub struct Loss {
    pub winner: &'static str,
    /// The plan's time over the winner's.
    pub ratio: f64,
}

/// The plan's loss, if it loses two heats running. It is the smaller of the two.
pub fn race<T: PartialEq>(
    rivals: &[(&'static str, Rival)],
    mut job: impl FnMut() -> T,
) -> Option<Loss> {
    let (first, second): (Loss, Loss) = (heat(rivals, &mut job)?, heat(rivals, &mut job)?);
    Some(if first.ratio < second.ratio { first } else { second })
}

/// Runs `job` in short turns. A rival's ratio is the median over its turns, each of which is compared with the
/// plan's turn just before it. Every rival must give the plan's result.
fn heat<T: PartialEq>(
    rivals: &[(&'static str, Rival)],
    job: &mut impl FnMut() -> T,
) -> Option<Loss> {
    let (once, expected): (f64, T) = turn(None, 1, job);
    let repeats: usize = (TURN / once.max(1e-9)).ceil() as usize;
    let median = |sorted: &[f64]| -> f64 { sorted[sorted.len() / 2] };
    let mut field: Vec<(&str, Rival, Vec<f64>)> =
        rivals.iter().map(|&(name, rival)| (name, rival, Vec::new())).collect();
    for turns in 0..TURNS {
        for (name, rival, ratios) in &mut field {
            let plan: f64 = turn(None, repeats, job).0;
            let (seconds, result): (f64, T) = turn(Some(*rival), repeats, job);
            assert!(result == expected, "{name} disagrees with the plan's choice");
            ratios.push(plan / seconds);
            ratios.sort_by(f64::total_cmp);
        }
        field.retain(|(.., ratios)| median(ratios) > TO_STAY[turns.min(TO_STAY.len() - 1)]);
    }
    let losses = field.iter().map(|(winner, _, ratios)| Loss { winner, ratio: median(ratios) });
    losses.max_by(|a, b| a.ratio.total_cmp(&b.ratio)).filter(|loss: &Loss| loss.ratio > MARGIN)
}

/// This thread's own time for so many `repeats`, which leaves out other programs' turns; and the last result.
fn turn<T>(rival: Option<Rival>, repeats: usize, job: &mut impl FnMut() -> T) -> (f64, T) {
    let now = || -> f64 {
        let time = clock_gettime(ClockId::ThreadCPUTime);
        time.tv_sec as f64 + 1e-9 * time.tv_nsec as f64
    };
    set_rival(rival);
    let start: f64 = now();
    (1..repeats).for_each(|_| drop(black_box(job())));
    let result: T = job();
    let seconds: f64 = now() - start;
    set_rival(None);
    (seconds, result)
}
