//! Records claims, has the search try them, and asks the checker for its verdict.

use super::claim::{Claim, Part};
use super::outcome::Outcome;
use super::statement::Statement;
use super::trusted::{Facts, Mutation, Origin, Recording, record, record_source};
use super::{controls, samples, search};
use crate::classes::Generator;
use crate::shared::place;
use crate::shared::stepper::Stepper;
use std::time::Instant;

/// Attempts the controls, and then those parts of `claims` that are `wanted`. Mutants are tried if `mutates`.
pub(crate) fn attempt_all(
    claims: Vec<Claim>,
    wanted: impl Fn(&Part) -> bool,
    mutates: bool,
    mut report: impl FnMut(Outcome),
) {
    let stepper = &mut Stepper::new();
    for (control, cause) in controls::controls() {
        report(Outcome {
            control: Some(cause.into()),
            ..attempt(stepper, &control.parts[0], false)
        });
    }
    for part in claims.into_iter().flat_map(Claim::into_parts).filter(wanted) {
        report(attempt(stepper, &part, mutates && part.is_mutated));
    }
}

fn attempt(stepper: &mut Stepper, part: &Part, mutates: bool) -> Outcome {
    // Any operands would do. Fixed ones make a run repeatable.
    let (start, operands) = (Instant::now(), samples::operands(&part.statement, &mut Generator(1)));
    let Part { statement, run, source, .. } = part;
    let mut record = |mutation: Option<Mutation<'_>>| match source {
        None => record(stepper, statement, run, &operands, mutation, search::advise),
        Some(source) => {
            record_source(statement, [source, run], &operands, mutation, search::advise)
        }
    };
    let judge = |recording: &Recording| judge(statement, recording);
    let recording = record(None);
    let refusal = match &recording {
        Ok(recording) => judge(recording).err(),
        Err((why, origin)) => Some((why.clone(), Some(origin.clone()))),
    };
    let mut outcome = Outcome {
        claim: part.name.clone(),
        bits: part.statement.bits(),
        backend: ffa::backend().to_string(),
        build: String::new(),
        control: None,
        proved: refusal.is_none(),
        refusal: refusal.map(|(why, origin)| match origin {
            Some(Origin { line: Some(line), .. }) => {
                format!("{why} ({}:{})", line.file(), line.line())
            }
            Some(Origin { address, calls, .. }) => place::site(&why, address, &calls).detail,
            None => why,
        }),
        instructions: recording.as_ref().map_or(0, |recording| recording.steps),
        equations: recording.as_ref().map_or(0, |recording| recording.system.equations.len()),
        seconds: start.elapsed().as_secs_f64(),
        mutants_refused: 0,
        mutants_harmless: 0,
    };
    if let Some(original) = recording.ok().filter(|_| mutates && outcome.proved) {
        for &address in &original.carry_takers {
            let mutant = record(Some(Mutation { address, branches: &original.branches }));
            match mutant.is_ok_and(|mutant| judge(&mutant).is_ok()) {
                true => outcome.mutants_harmless += 1,
                false => outcome.mutants_refused += 1,
            }
        }
    }
    outcome
}

/// The checker's verdict, with the search's account of a failure.
fn judge(statement: &Statement, recording: &Recording) -> Result<(), (String, Option<Origin>)> {
    let mut obstacle = None;
    if Facts::verdict(&recording.system, &recording.goals, |facts| {
        obstacle = search::prove(statement, recording, facts);
    }) {
        return Ok(());
    }
    let (why, origin) = obstacle.unwrap_or(("no proof was found", None));
    Err((why.into(), origin))
}
