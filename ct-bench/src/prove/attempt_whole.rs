//! Attempts the claims about whole operations, and lends their proofs the search and the checker.

use super::attempt::{attempt, judge, located};
use super::claim::Part;
use super::claims::routines::is_routine;
use super::claims::whole::{WholeClaim, claims};
use super::outcome::Outcome;
use super::statement::Statement;
use super::trusted::whole::{Composer, Prover, Whole};
use super::trusted::{Advisor, Recording};
use super::{samples, search};
use crate::classes::Generator;
use crate::shared::stepper::Stepper;
use std::cell::Cell;
use std::time::Instant;

/// Attempts the controls, and then the claims that are `wanted`. The `sources` have been proved already.
#[inline]
pub(super) fn attempt_all(
    stepper: &mut Stepper,
    sources: Vec<(String, Statement)>,
    wanted: impl Fn(&str, bool) -> bool,
    mut report: impl FnMut(Outcome),
) {
    let (controls, claims): (Vec<WholeClaim>, Vec<WholeClaim>) =
        (super::claims::planted::controls(), claims());
    let claims: Vec<WholeClaim> =
        claims.into_iter().filter(|claim| wanted(&claim.name, claim.is_long)).collect();
    if claims.is_empty() {
        return;
    }
    let mut composer: Composer = Composer::new(is_routine);
    let mut helper = Helper {
        stepper,
        proved_sources: sources,
        sources: Vec::new(),
        last: Vec::new(),
        sizes: [0; 2],
    };
    for WholeClaim { name, bits, steps, sources, control, .. } in controls.into_iter().chain(claims)
    {
        let start: Instant = Instant::now();
        (helper.sources, helper.sizes) = (sources, [0; 2]);
        let refusal: Option<String> =
            steps().iter().find_map(|step: &Whole| composer.prove(step, &mut helper).err());
        let [instructions, equations]: [usize; 2] = helper.sizes;
        let control: Option<String> = control.map(String::from);
        report(Outcome {
            control,
            instructions,
            equations,
            ..Outcome::new(&name, bits, refusal, start)
        });
    }
}

struct Helper<'a> {
    stepper: &'a mut Stepper,
    proved_sources: Vec<(String, Statement)>,
    /// The claims about source on which the claim at hand may rest.
    sources: Vec<Part>,
    /// The long recordings that were proved last. A kernel is often compiled twice, to the same effect.
    last: Vec<Recording>,
    /// The instructions and the equations of the claim at hand.
    sizes: [usize; 2],
}

impl Prover for Helper<'_> {
    const ADVISOR: Advisor = search::advise;

    fn samples(&self, statement: &Statement) -> Vec<Vec<u64>> {
        samples::operands(statement, &mut Generator(1))
    }

    fn judge(&mut self, statement: Option<&Statement>, recording: Recording) -> Result<(), String> {
        self.sizes =
            [self.sizes[0] + recording.steps, self.sizes[1] + recording.system.equations.len()];
        if !self.last.iter().any(|other: &Recording| other.says_the_same_as(&recording)) {
            let steps_left: Cell<usize> = Cell::new(search::steps_for(&recording));
            judge(statement, &recording, &steps_left)
                .map_err(|(why, origin)| located(&why, origin))?;
        }
        if let Some(Statement::Ring(_) | Statement::Montgomery { .. }) = statement {
            self.last.insert(0, recording);
            self.last.truncate(2);
        }
        Ok(())
    }

    fn judge_source(&mut self, method: &str, statement: &Statement) -> Result<(), String> {
        let is_wanted = |part: &&Part| {
            part.statement == *statement && part.name.contains(&format!(": {method}"))
        };
        let part: &Part =
            self.sources.iter().find(is_wanted).ok_or("nothing is claimed of a kernel's source")?;
        let claim: (String, Statement) = (part.name.clone(), statement.clone());
        if !self.proved_sources.contains(&claim) {
            attempt(self.stepper, &mut Vec::new(), part, false).refusal.map_or(Ok(()), Err)?;
            self.proved_sources.push(claim);
        }
        Ok(())
    }
}
