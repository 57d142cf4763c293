//! Times several implementations of one job, interleaved, and checks that they agree.

use rustix::time::{ClockId, clock_gettime};
use serde::{Deserialize, Serialize};
use std::hint::black_box;
use std::time::{Duration, Instant};

/// One implementation. `run(n)` does the job n times, and returns the last result as big-endian
/// bytes.
pub struct Entrant<'a> {
    name: &'static str,
    jobs_per_call: u32,
    run: Box<dyn FnMut(u32) -> Vec<u8> + 'a>,
}

impl<'a> Entrant<'a> {
    pub fn new<T>(
        name: &'static str,
        mut job: impl FnMut() -> T + 'a,
        bytes: impl Fn(T) -> Vec<u8> + 'a,
    ) -> Self {
        let run = move |times: u32| {
            for _ in 1..times {
                black_box(&job());
            }
            bytes(job()).into_iter().skip_while(|&byte| byte == 0).collect()
        };
        Self { name, jobs_per_call: 1, run: Box::new(run) }
    }

    /// An entrant whose results are not compared: they are random, or it has no rival.
    pub fn unchecked<T>(name: &'static str, job: impl FnMut() -> T + 'a) -> Self {
        Self::new(name, job, |result| {
            black_box(result);
            Vec::new()
        })
    }

    /// Says that each call does this many jobs.
    pub fn doing(self, jobs_per_call: u32) -> Self {
        Self { jobs_per_call, ..self }
    }

    fn seconds_each(&mut self, times: u32) -> f64 {
        let start: f64 = own_seconds();
        (self.run)(times);
        (own_seconds() - start) / f64::from(times)
    }
}

/// This thread's own time, which leaves out other programs' turns on the core.
fn own_seconds() -> f64 {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    time.tv_sec as f64 + 1e-9 * time.tv_nsec as f64
}

/// The outcome of a race.
#[derive(Clone, Serialize, Deserialize)]
pub struct Row {
    pub job: String,
    /// Each entrant's seconds for one job. Ours is first.
    pub times: Vec<(String, f64)>,
    /// The fastest peer's time over ours.
    pub ratio: f64,
}

impl Row {
    /// The median of each figure over several runs of one race.
    pub fn median_of(runs: &[&Row]) -> Self {
        let over_runs =
            |figure: &dyn Fn(&Row) -> f64| median(runs.iter().map(|row| figure(row)).collect());
        let times = runs[0]
            .times
            .iter()
            .enumerate()
            .map(|(i, (name, _))| (name.clone(), over_runs(&|row| row.times[i].1)));
        Self {
            job: runs[0].job.clone(),
            times: times.collect(),
            ratio: over_runs(&|row| row.ratio),
        }
    }

    pub fn fastest_peer(&self) -> &(String, f64) {
        self.times[1..].iter().min_by(|a, b| a.1.total_cmp(&b.1)).expect("a race has a peer")
    }
}

fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

/// The median time of each entrant, over rounds in which each runs for a few milliseconds.
pub fn medians<const K: usize>(entrants: [Entrant<'_>; K]) -> [f64; K] {
    let times = time(&mut Vec::from(entrants), Method::Median);
    std::array::from_fn(|i| times[i])
}

#[derive(Clone, Copy)]
pub enum Method {
    Median,
    /// The mean of this many single runs, for jobs whose time is random.
    Mean(usize),
}

fn time(entrants: &mut [Entrant<'_>], method: Method) -> Vec<f64> {
    const TURN_SECONDS: f64 = 0.001;
    let fills_turn = |entrant: &mut Entrant<'_>| match method {
        Method::Mean(_) => None,
        Method::Median => {
            (0..30).map(|i| 1 << i).find(|&n| entrant.seconds_each(n) * f64::from(n) > TURN_SECONDS)
        }
    };
    let counts: Vec<u32> =
        entrants.iter_mut().map(|entrant| fills_turn(entrant).unwrap_or(1)).collect();
    let (mut samples, start) = (vec![Vec::new(); entrants.len()], Instant::now());
    while match (method, samples[0].len()) {
        (Method::Mean(rounds), done) => done < rounds,
        (Method::Median, done) => {
            done < 3 || done < 21 && start.elapsed() < Duration::from_millis(400)
        }
    } {
        for ((entrant, samples), &count) in entrants.iter_mut().zip(&mut samples).zip(&counts) {
            samples.push(entrant.seconds_each(count) / f64::from(entrant.jobs_per_call));
        }
    }
    let summary = |samples: Vec<f64>| match method {
        Method::Median => median(samples),
        Method::Mean(rounds) => samples.iter().sum::<f64>() / rounds as f64,
    };
    samples.into_iter().map(summary).collect()
}

/// Runs the races whose names pass a filter.
pub struct Track {
    pub filter: String,
    pub rows: Vec<Row>,
}

impl Track {
    pub fn wants(&self, job: &str) -> bool {
        self.filter.split('|').any(|text| job.contains(text))
    }

    pub fn race(&mut self, job: String, method: Method, mut entrants: Vec<Entrant<'_>>) {
        if !self.wants(&job) {
            return;
        }
        let ours = (entrants[0].run)(1);
        for peer in &mut entrants[1..] {
            assert_eq!((peer.run)(1), ours, "{} disagrees with ffa on {job}", peer.name);
        }
        let times = time(&mut entrants, method);
        let times = entrants.iter().map(|entrant| entrant.name.to_owned()).zip(times).collect();
        let mut row = Row { job, times, ratio: 0.0 };
        row.ratio = row.fastest_peer().1 / row.times[0].1;
        self.rows.push(row);
    }
}
