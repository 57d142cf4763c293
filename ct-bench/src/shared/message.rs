//! What a worker process tells its parent, one line at a time.

use super::Finding;
use serde::{Deserialize, Serialize};
use std::cell::Cell;
use std::time::{Duration, Instant};

const MARK: &str = "ct-bench says: ";

/// Tells a case from the others of its list.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct CaseId {
    pub(crate) name: String,
    pub(crate) bits: usize,
    /// How many earlier cases have the same name and width.
    pub(crate) repeat: usize,
}

/// One thing that a worker does: mostly, judging a case or a control.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Job {
    /// Its place among the worker's jobs.
    pub(crate) index: usize,
    pub(crate) case: CaseId,
    pub(crate) is_control: bool,
    pub(crate) is_ffas: bool,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Message {
    /// The worker has made its cases. `entry` is the address of its program's entry point.
    Ready {
        backend: String,
        entry: u64,
    },
    Began(Job),
    /// A run of the case has ended, and more are to come.
    Progress,
    /// Why the case cannot be judged, should the worker end before the job does.
    Trouble(String),
    Ended(Outcome),
    Finished,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Outcome {
    Judged(Box<Finding>),
    /// The case ran, and did or did not ask for ffa's back end.
    Tried {
        uses_backend: bool,
    },
    /// Flow's rules held for this many kinds of instruction.
    RulesHeld(usize),
}

impl Message {
    pub(crate) fn send(&self) {
        println!("{MARK}{}", serde_json::to_string(self).expect("a message is plain data"));
    }

    /// The message in a line, which may start with something that a case printed.
    pub(crate) fn parse(line: &str) -> Option<Self> {
        serde_json::from_str(line.split_once(MARK)?.1).ok()
    }
}

/// Restarts the parent's clock for the time limit. Call it between runs of a case.
pub(crate) fn report_progress() {
    thread_local!(static LAST: Cell<Option<Instant>> = const { Cell::new(None) });
    if LAST.get().is_none_or(|last: Instant| last.elapsed() > Duration::from_millis(250)) {
        Message::Progress.send();
        LAST.set(Some(Instant::now()));
    }
}

/// Voids the case, and ends a worker that cannot go on. The parent starts another for the remaining cases.
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
pub(crate) fn abandon(why: String) -> ! {
    Message::Trouble(why).send();
    // SAFETY: it ends the process. Unlike `exit`, it runs no handler that could wait for the case's locks.
    unsafe { libc::_exit(1) }
}
