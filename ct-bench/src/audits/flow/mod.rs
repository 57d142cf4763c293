//! The flow audit. The case is single-stepped with a secret mark for every bit of memory, of the
//! registers and of the flags. If no mark reaches a branch, an address or an instruction whose
//! time may vary, then every value of the secrets takes this same path.
//!
//! A case never runs unwatched here, and the marks on memory last from run to run and from case to case.
//! So a key that one run leaves in a cache is still secret when the next finds it there.

mod changes;
mod check;
mod chosen;
mod flags;
mod gather;
mod instructions;
mod marks;
mod plan;
mod rules;
mod run;
mod sums;
#[cfg(test)]
mod tests;
mod timing;

use crate::classes::{Generator, Input};
use crate::shared::stepper::{Step, Stepper};
use crate::shared::{Finding, message};
use crate::{Case, arena};
use marks::MemoryMarks;
use plan::Plan;
use run::{Goal, Run, Summary};
use std::cell::RefCell;
use std::collections::BTreeSet;

const NO_SECRET: &str = "no secret reaches the operation, so there is nothing to audit; use the \
    operands, or `mark_secret_bytes` on what `prepare` makes in another way";

/// What is kept from case to case.
struct Notes {
    stepper: Stepper,
    /// One for each of the stepper's instructions.
    plans: Vec<Plan>,
    memory: MemoryMarks,
}

thread_local!(static NOTES: RefCell<Notes> = RefCell::new(Notes::new()));

pub(super) fn audit(case: Case, rng: &mut Generator) -> Finding {
    // The case may hold marked memory, which the harness must never be given for its own data.
    let case: &Case = Box::leak(Box::new(case));
    NOTES.with_borrow_mut(|notes: &mut Notes| notes.audit(case, rng))
}

/// Checks the rules on the CPU, for every kind of instruction that has been stepped, and returns how many
/// kinds that is.
pub(crate) fn check_rules() -> Result<usize, String> {
    NOTES.with_borrow_mut(|Notes { stepper, plans, .. }| check::all(stepper, plans))
}

impl Notes {
    fn new() -> Self {
        #[cfg(target_pointer_width = "64")]
        ffa::__private::always_set_mxcsr();
        Self { stepper: Stepper::for_audits(), plans: Vec::new(), memory: MemoryMarks::default() }
    }

    fn audit(&mut self, case: &Case, rng: &mut Generator) -> Finding {
        let (mut finding, mut has_secret) = (Finding::default(), false);
        // What is revealed may differ between a user's classes, and the path with it.
        for input in case.shape.one_of_each(rng) {
            let (dropped, mut chosen) = (finding.dropped.clone(), BTreeSet::new());
            let first: Summary = self.follow(case, &input, Goal::Audit(&chosen), &mut finding);
            if first.preparation.path != 0 {
                let prepare = |input: &Input| {
                    self.follow(case, input, Goal::Prepare, &mut finding).preparation
                };
                chosen = chosen::find(&case.shape, &input, rng, prepare);
            }
            has_secret |= first.has_secret;
            if first.has_changed_memory || !chosen.is_empty() {
                // The report counts what one run reveals.
                finding.dropped = dropped;
                has_secret |=
                    self.follow(case, &input, Goal::Audit(&chosen), &mut finding).has_secret;
            }
            finding.classes += 1;
        }
        if !has_secret && !finding.leak {
            finding.void.get_or_insert(NO_SECRET.into());
        }
        finding
    }

    /// Steps through the preparation of `input` and, if that is the goal, through the operation.
    fn follow(
        &mut self,
        case: &Case,
        input: &Input,
        goal: Goal<'_>,
        finding: &mut Finding,
    ) -> Summary {
        let Self { stepper, plans, memory } = self;
        message::report_progress();
        arena::reset();
        let operates: bool = matches!(goal, Goal::Audit(_));
        let mut run: Run<'_> = Run::new(goal, case.is_ffas, stepper.stack(), memory, finding);
        stepper.run(
            move || case.subject.run_afresh(input, operates),
            |mut step: Step<'_>| {
                if step.decoded.index == plans.len() {
                    plans.push(Plan::new(step.decoded, step.stubs));
                }
                run.step(&plans[step.decoded.index], &mut step);
            },
        );
        arena::reset();
        run.finish(plans)
    }
}
