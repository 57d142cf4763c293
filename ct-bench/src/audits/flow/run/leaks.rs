//! What a run does when a mark arrives where it should not.

use super::super::chosen::mix;
use super::{Plan, Run};
use crate::shared::stepper::{Step, first_operand, is_taken};
use crate::shared::{Key, Kind, Site, place};
use iced_x86::{FlowControl, Instruction};
use std::collections::BTreeMap;

/// The only functions in which a branch may drop a mark. `taint` suppresses the same two.
const REVEALERS: [&str; 2] = ["ffa::word::reveal", "ffa::word::zero_or_die"];

impl Run<'_> {
    #[cold]
    pub(super) fn secret_branch(&mut self, step: &Step<'_>) {
        let instruction: &Instruction = &step.decoded.instruction;
        let revealer: Option<&str> = *self.revealers.entry(instruction.ip()).or_insert_with(|| {
            let function: String = place::function_name(instruction.ip())?;
            REVEALERS.into_iter().find(|name: &&str| *name == function)
        });
        let way = || match instruction.flow_control() {
            FlowControl::ConditionalBranch => u64::from(is_taken(instruction, step.machine)),
            _ => first_operand(instruction, step.machine),
        };
        match (revealer, self.auditing) {
            (Some(name), true) => *self.finding.dropped.entry(name.into()).or_default() += 1,
            (None, true) => self.leak(Kind::Branch, "a branch depends on a secret", step),
            (Some(_), false) => mix(&mut self.preparation.revealed, way()),
            (None, false) => mix(&mut self.preparation.path, way()),
        }
    }

    #[cold]
    pub(super) fn secret_address(&mut self, plan: &Plan, step: &Step<'_>) {
        // What is loaded from a secret address gets marks. Where something was stored has none.
        if let Some(index) = plan.writes.filter(|_| !self.auditing) {
            mix(&mut self.preparation.path, step.decoded.memory[index].address(step.machine));
        }
        self.leak(Kind::Address, "an address depends on a secret", step);
    }

    /// A secret enters a vector product while MXCSR does not meet Intel's condition.
    pub(super) fn unguarded(&mut self, plan: &Plan, step: &Step<'_>) {
        let seen: &mut super::Seen = self.seen(step);
        (seen.has_entered, seen.lacked_mxcsr) = (true, true);
        if self.needs_guard {
            self.leak(
                Kind::Time,
                &format!("a secret enters {} outside the guard", plan.name),
                step,
            );
        }
    }

    #[cold]
    pub(super) fn leak(&mut self, kind: Kind, what: &str, step: &Step<'_>) {
        let address: u64 = step.decoded.instruction.ip();
        let mut hash: u64 = kind as u64;
        step.calls.iter().chain([&address]).for_each(|&call: &u64| mix(&mut hash, call));
        if self.auditing {
            let index: usize = *self.leak_by_hash.entry(hash).or_insert(self.leaks.len());
            if index == self.leaks.len() {
                self.leaks.push(place::leak(kind, what, address, step.calls));
            }
            self.leaks[index].times += 1;
        }
    }

    /// A compiler may unroll or inline one line into many places, so their times are counted together.
    pub(super) fn report_leaks(&mut self) {
        let mut times: BTreeMap<Key, usize> = BTreeMap::new();
        for site in &self.leaks {
            *times.entry(site.key.clone()).or_default() += site.times;
        }
        for site in self.leaks.drain(..) {
            self.finding.add(Site { times: times[&site.key], ..site });
        }
    }

    /// Voids the case, because marks may have been lost.
    #[cold]
    pub(super) fn give_up(&mut self, what: &str, step: &Step<'_>) {
        let why = || {
            place::site(
                &format!("there is no rule for {what}"),
                step.decoded.instruction.ip(),
                step.calls,
            )
        };
        self.finding.void.get_or_insert_with(|| why().detail);
    }
}
