//! Seeing a task through. If a case ends or stalls its worker, that case is void, and a new worker goes on
//! from the next.

use super::worker::{self, Task};
use crate::shared::Finding;
use crate::shared::message::{Job, Message, Outcome};
use crate::watch::{End, PATIENCE, Watched};
use ffa::Backend;
use std::io::{self, Write};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

/// How to start workers, and how long to wait for them.
pub(super) struct Supervisor {
    /// The arguments that bring the program to the harness.
    pub(super) arguments: Vec<String>,
    /// Which of the program's calls of the harness this is.
    pub(super) call: usize,
    pub(super) limit: Duration,
}

pub(super) enum Failure {
    /// This machine cannot run the task.
    Unavailable(String),
    /// It should have run, and did not.
    Broken(String),
}

/// A job, and what came of it.
pub(super) struct Done {
    pub(super) job: Job,
    pub(super) outcome: Outcome,
    /// What else was printed during the job, such as Valgrind's reports.
    pub(super) log: Vec<String>,
    /// The address of the worker's entry point.
    pub(super) entry: u64,
}

impl Supervisor {
    /// Has workers that `command` starts do all of `task`, and shows `take` each job.
    pub(super) fn run(
        &self,
        command: impl Fn() -> Command,
        backend: Backend,
        mut task: Task,
        mut take: impl FnMut(Done),
    ) -> Result<(), Failure> {
        loop {
            let worker = self.start(command(), backend, &task);
            let mut worker: Watched =
                worker.map_err(|error: io::Error| Failure::Broken(error.to_string()))?;
            match self.listen(&mut worker, backend, &mut take)? {
                Some(next) => task.from = next,
                None => return Ok(()),
            }
        }
    }

    fn start(&self, mut command: Command, backend: Backend, task: &Task) -> io::Result<Watched> {
        let mut child: Child = command
            .args(&self.arguments)
            .env(worker::VARIABLE, self.call.to_string())
            .env("FFA_BACKEND", backend.to_string())
            // Otherwise the first call of a library's function would step through the dynamic linker.
            .env("LD_BIND_NOW", "1")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        // If the worker has failed already, its exit status says more than this error would.
        _ = child.stdin.take().expect("it is piped").write_all(&serde_json::to_vec(task)?);
        let output = child.stdout.take().expect("it is piped");
        Ok(Watched::new(child, output, self.limit * PATIENCE))
    }

    /// Returns the job at which the next worker is to start, or none if all are done.
    fn listen(
        &self,
        worker: &mut Watched,
        backend: Backend,
        take: &mut impl FnMut(Done),
    ) -> Result<Option<usize>, Failure> {
        /// A case may print without end.
        const MOST_LINES: usize = 100_000;
        let (mut running, mut next): (Option<Job>, Option<usize>) = (None, None);
        let (mut log, mut trouble, mut entry): (Vec<String>, Option<String>, u64) =
            Default::default();
        let end: End = loop {
            let line: String = match worker.next_line() {
                Ok(line) => line,
                Err(end) => break end,
            };
            match Message::parse(&line) {
                None => {
                    log.extend((log.len() < MOST_LINES).then_some(line));
                    continue;
                }
                Some(Message::Trouble(why)) => {
                    trouble.get_or_insert(why);
                    continue;
                }
                Some(Message::Ready { backend: name, .. }) if name != backend.to_string() => {
                    return Err(Failure::Unavailable(format!("the worker could only run {name}")));
                }
                Some(Message::Ready { entry: address, .. }) => entry = address,
                Some(Message::Began(job)) => {
                    (next, running, log) = (Some(job.index + 1), Some(job), Vec::new())
                }
                Some(Message::Progress) => {}
                Some(Message::Ended(outcome)) => {
                    let job: Job =
                        running.take().ok_or(Failure::Broken("a job ended twice".into()))?;
                    take(Done { job, outcome, log: std::mem::take(&mut log), entry });
                    trouble = None;
                }
                Some(Message::Finished) => return Ok(None),
            }
            let is_users: bool =
                running.as_ref().is_some_and(|job: &Job| !job.is_ffas && !job.is_control);
            worker.allow(if is_users { self.limit } else { self.limit * PATIENCE });
        };
        let why: String = trouble.unwrap_or(end.reason());
        match running {
            Some(job) => {
                take(Done { job, outcome: Outcome::Judged(Finding::void(why).into()), log, entry })
            }
            // A worker may also leave between two jobs, to give the next a fresh process.
            None if next.is_some() && matches!(end, End::Exited(status) if status.success()) => {}
            None => {
                return Err(Failure::Broken(format!(
                    "the worker failed outside any case: {why} {}",
                    log.join(" ")
                )));
            }
        }
        Ok(next)
    }
}
