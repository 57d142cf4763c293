//! The tests of the original dudect, on the times of two sides.
//!
//! Noise only adds time, so Welch's t-test is repeated on *crops*, which keep the faster samples alone. The
//! *second-order* test is the same on the squared distance of each time from its side's mean. It sees a
//! difference in spread where the means agree.

/// A side with fewer samples than this is not tested.
const MIN_KEPT: f64 = 10.0;

/// The clock counts whole nanoseconds, which puts a floor under the variance.
const MIN_VARIANCE: f64 = 1.0 / 12.0;

/// The shares of the samples on which the second-order test runs. One outlier could drown the last.
const SECOND_ORDER_CROPS: [f64; 3] = [0.9, 0.99, 1.0];

/// The shares on which the first-order test runs. They rise from 7%, and nine lie below the median.
fn crops() -> impl Iterator<Item = f64> {
    (1..=100).map(|i: i32| 1.0 - 0.5f64.powf(f64::from(i) / 10.0)).chain([1.0])
}

/// The count, the mean, and the sum of squared distances from the mean, kept by Welford's method.
#[derive(Clone, Copy, Default)]
struct Moments {
    count: f64,
    mean: f64,
    squares: f64,
}

impl Moments {
    fn add(&mut self, x: f64) {
        let distance: f64 = x - self.mean;
        self.count += 1.0;
        self.mean += distance / self.count;
        self.squares += distance * (x - self.mean);
    }
}

/// |t|, or 0 if a side has too few samples.
fn welch([left, right]: [Moments; 2]) -> f64 {
    if left.count.min(right.count) < MIN_KEPT {
        return 0.0;
    }
    let error = |side: Moments| (side.squares / (side.count - 1.0)).max(MIN_VARIANCE) / side.count;
    (left.mean - right.mean).abs() / (error(left) + error(right)).sqrt()
}

/// A time, and its side.
type Sample = (f64, usize);

fn moments(samples: impl Iterator<Item = Sample>) -> [Moments; 2] {
    let mut sides: [Moments; 2] = Default::default();
    samples.for_each(|(time, side): Sample| sides[side].add(time));
    sides
}

/// The fastest `share` of the `sorted` samples, and any that tie with the last of those.
fn crop(sorted: &[Sample], share: f64) -> &[Sample] {
    let (limit, _) = sorted[((sorted.len() - 1) as f64 * share) as usize];
    &sorted[..sorted.partition_point(|&(time, _): &Sample| time <= limit)]
}

fn first_order(sorted: &[Sample]) -> f64 {
    let (mut sides, mut done): ([Moments; 2], usize) = Default::default();
    let test = |share: f64| {
        let kept: &[Sample] = crop(sorted, share);
        kept[done..].iter().for_each(|&(time, side): &Sample| sides[side].add(time));
        done = kept.len();
        welch(sides)
    };
    crops().map(test).fold(0.0, f64::max)
}

fn second_order(sorted: &[Sample]) -> f64 {
    let test = |share: f64| {
        let kept = || crop(sorted, share).iter().copied();
        let sides: [Moments; 2] = moments(kept());
        welch(moments(kept().map(|(time, side): Sample| ((time - sides[side].mean).powi(2), side))))
    };
    SECOND_ORDER_CROPS.map(test).into_iter().fold(0.0, f64::max)
}

fn sorted(times: &[f64], sides: &[usize]) -> Vec<Sample> {
    let mut samples: Vec<Sample> = times.iter().copied().zip(sides.iter().copied()).collect();
    samples.sort_by(|a: &Sample, b: &Sample| a.0.total_cmp(&b.0));
    samples
}

/// The largest |t| of all the tests.
pub(super) fn largest_t(times: &[f64], sides: &[usize]) -> f64 {
    let sorted: Vec<Sample> = sorted(times, sides);
    first_order(&sorted).max(second_order(&sorted))
}

#[cfg(test)]
mod tests {
    use super::super::THRESHOLD;
    use super::*;
    use crate::classes::Generator;

    /// 2,000 samples on each side.
    fn samples(mut time: impl FnMut(usize, &mut Generator) -> usize) -> (Vec<f64>, Vec<usize>) {
        let (sides, rng) = ([0, 1].repeat(2000), &mut Generator(1));
        (sides.iter().map(|&side| time(side, rng) as f64).collect(), sides)
    }

    #[test]
    fn welch_matches_a_worked_example() {
        // Means 5.5 and 8.5, each of ten values with variance 55/6.
        let samples = (1..11).flat_map(|i| [(f64::from(i), 0), (f64::from(i + 3), 1)]);
        assert!((welch(moments(samples)) - 2.215_647).abs() < 1e-6);
    }

    #[test]
    fn a_shift_shows_through_outliers_and_no_shift_does_not() {
        let t = |shift: usize| {
            let (times, sides) = samples(|side, rng| {
                1000 + side * shift + rng.below(40) + if rng.below(50) == 0 { 1_000_000 } else { 0 }
            });
            largest_t(&times, &sides)
        };
        assert!(t(0) < THRESHOLD && t(4) > THRESHOLD);
        assert!(largest_t(&[10.0, 20.0].repeat(100), &[0, 1].repeat(100)) > THRESHOLD);
    }

    #[test]
    fn a_shift_in_only_the_fastest_fifth_shows() {
        let (times, sides) = samples(|side, rng| match rng.below(5) {
            0 => 1000 + 4 * side + rng.below(10),
            _ => 2000 + rng.below(5000),
        });
        let all = sorted(&times, &sides);
        assert!(welch(moments(crop(&all, 0.5).iter().copied())) < THRESHOLD);
        assert!(first_order(&all) > THRESHOLD);
    }

    #[test]
    fn a_difference_in_spread_alone_shows_in_the_second_order() {
        let (times, sides) = samples(|side, rng| 1000 - 10 * side + rng.below(101 + 20 * side));
        let all = sorted(&times, &sides);
        assert!(welch(moments(all.iter().copied())) < THRESHOLD);
        assert!(second_order(&all) > THRESHOLD && largest_t(&times, &sides) >= second_order(&all));
    }
}
