//! The process that runs one pass. The back end is chosen once in a process, so each needs its own.

use crate::audits::{self, dudect};
use crate::classes::Generator;
use crate::controls::controls;
use crate::selection::Selection;
use crate::shared::message::{CaseId, Job, Message, Outcome};
use crate::shared::{Finding, Row};
use crate::{Audit, Case};
use serde::{Deserialize, Serialize};

/// This is set in a worker, to which of the program's calls of the harness it serves, counted from 0.
pub(super) const VARIABLE: &str = "CT_BENCH_WORKER";

/// What a worker is to do. It comes on standard input.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Task {
    /// With none, each case is only tried out.
    pub(super) audit: Option<Audit>,
    pub(super) selection: Selection,
    pub(super) left_out: Vec<CaseId>,
    /// How many jobs to pass over, because an earlier worker has dealt with them.
    pub(super) from: usize,
    pub(super) seed: u64,
    pub(super) long: bool,
}

enum Work {
    Case(Case),
    Control(Case),
    /// How small a difference dudect can see.
    Sensitivity,
    /// The check of flow's rules, on the instructions of ffa's cases.
    Rules,
}

/// The call of the harness that this process serves, if it is a worker.
pub(super) fn served_call() -> Option<usize> {
    std::env::var(VARIABLE).ok()?.parse().ok()
}

/// Does the task's jobs, and tells the parent of each.
pub(super) fn run(cases: Vec<Case>) {
    let task: Task = serde_json::from_reader(std::io::stdin()).expect("the parent wrote the task");
    std::panic::set_hook(Box::new(|panic| {
        Message::Trouble(format!("it {panic}").replace('\n', " ")).send()
    }));
    Message::Ready { backend: ffa::backend().to_string(), entry: crate::blocks::entry_point() }
        .send();
    for (index, (case, work)) in task.jobs(cases).into_iter().enumerate().skip(task.from) {
        let is_control: bool = !matches!(work, Work::Case(_));
        let is_ffas: bool = matches!(work, Work::Case(Case { is_ffas: true, .. }));
        Message::Began(Job { index, case, is_control, is_ffas }).send();
        let outcome: Outcome = task.perform(work);
        let has_leak: bool = matches!(&outcome, Outcome::Judged(finding) if finding.leak);
        Message::Ended(outcome).send();
        // Valgrind tells of each place only once, and the next case may leak at the same one.
        if task.audit == Some(Audit::Taint) && has_leak && !is_control {
            return;
        }
    }
    Message::Finished.send();
}

impl Task {
    fn jobs(&self, cases: Vec<Case>) -> Vec<(CaseId, Work)> {
        let id = |name: &str, bits: usize| CaseId { name: name.into(), bits, repeat: 0 };
        let suits =
            |case: &Case| self.audit.is_none_or(|audit: Audit| case.audits.contains(&audit));
        let controls =
            controls().into_iter().filter(|case: &Case| self.audit.is_some() && suits(case));
        let mut jobs: Vec<(CaseId, Work)> =
            controls.map(|case| (id(&case.name, case.bits), Work::Control(case))).collect();
        let (mut earlier, mut has_ffas): (Vec<CaseId>, bool) = (Vec::new(), false);
        for case in cases {
            let first: CaseId = id(&case.name, case.bits);
            let own: CaseId = CaseId {
                repeat: earlier.iter().filter(|id| **id == first).count(),
                ..first.clone()
            };
            earlier.push(first);
            if suits(&case) && self.selection.includes(&case.name) && !self.left_out.contains(&own)
            {
                has_ffas |= case.is_ffas;
                jobs.push((own, Work::Case(case)));
            }
        }
        match self.audit {
            Some(Audit::Dudect) if self.selection.filter.is_empty() => {
                jobs.push((id(Row::PLANTED, 64), Work::Sensitivity))
            }
            Some(Audit::Flow) if has_ffas => {
                jobs.push((id("the check of flow's rules", 64), Work::Rules))
            }
            _ => {}
        }
        jobs
    }

    fn perform(&self, work: Work) -> Outcome {
        match work {
            Work::Case(mut case) | Work::Control(mut case) => {
                // A case's operands depend on the seed and on its name, but not on the filter.
                let mix = |seed: u64, byte: u8| Generator(seed ^ u64::from(byte)).word();
                let rng: &mut Generator = &mut Generator(case.name.bytes().fold(self.seed, mix));
                match self.audit {
                    Some(audit) => {
                        Outcome::Judged(audits::judge(audit, case, rng, self.long).into())
                    }
                    None => {
                        Outcome::Tried { uses_backend: case.try_out(&case.shape.one_of_each(rng)) }
                    }
                }
            }
            Work::Sensitivity => {
                Outcome::Judged(dudect::sensitivity(&mut Generator(self.seed), self.long).into())
            }
            Work::Rules => audits::check_flow_rules().map_or_else(
                |why: String| Outcome::Judged(Finding::void(why).into()),
                Outcome::RulesHeld,
            ),
        }
    }
}
