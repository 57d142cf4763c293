//! Records claims, has the search try them, and asks the checker for its verdict.

use super::claim::{Claim, Part};
use super::outcome::Outcome;
use super::statement::Statement;
use super::trusted::{Facts, Mutation, Origin, Recording, record, record_source};
use super::{controls, samples, search};
use crate::classes::Generator;
use crate::shared::place;
use crate::shared::stepper::Stepper;
use std::cell::Cell;
use std::time::Instant;

/// Attempts the controls, and then those parts of `claims` that are `wanted`. Mutants are tried if `mutates`.
pub(crate) fn attempt_all(
    claims: Vec<Claim>,
    wanted: impl Fn(&Part) -> bool,
    mutates: bool,
    mut report: impl FnMut(Outcome),
) {
    let (stepper, proved) = (&mut Stepper::new(), &mut Vec::new());
    for (control, cause) in controls::controls() {
        report(Outcome {
            control: Some(cause.into()),
            ..attempt(stepper, proved, &control.parts[0], false)
        });
    }
    for part in claims.into_iter().flat_map(Claim::into_parts).filter(wanted) {
        report(attempt(stepper, proved, &part, mutates && part.is_mutated));
    }
}

/// `proved` has the products that have been proved so far. Some functions run the same kernel, and one
/// proof does for those.
fn attempt(
    stepper: &mut Stepper,
    proved: &mut Vec<Recording>,
    part: &Part,
    mutates: bool,
) -> Outcome {
    // Any operands would do. Fixed ones make a run repeatable.
    let (start, operands) = (Instant::now(), samples::operands(&part.statement, &mut Generator(1)));
    let Part { statement, run, source, .. } = part;
    let mut record = |mutation: Option<Mutation<'_>>| match source {
        None => record(stepper, statement, run, &operands, mutation, search::advise),
        Some(source) => {
            record_source(statement, [source, run], &operands, mutation, search::advise)
        }
    };
    let recording = record(None);
    let steps = recording.as_ref().map_or(0, search::steps_for);
    let steps_left = Cell::new(steps);
    let refusal = match &recording {
        Ok(recording)
            if !mutates && proved.iter().any(|other| other.says_the_same_as(recording)) =>
        {
            None
        }
        Ok(recording) => judge(statement, recording, &steps_left).err(),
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
    let Some(original) = recording.ok().filter(|_| outcome.proved) else { return outcome };
    for &address in original.carry_takers.iter().filter(|_| mutates) {
        let mutant = record(Some(Mutation { address, branches: &original.branches }));
        // A harmless mutant has nearly the same proof as the original, so twice its steps are plenty.
        let steps_left = Cell::new(2 * (steps - steps_left.get()));
        match mutant.is_ok_and(|mutant| judge(statement, &mutant, &steps_left).is_ok()) {
            true => outcome.mutants_harmless += 1,
            false => outcome.mutants_refused += 1,
        }
    }
    if let Statement::Product { .. } = statement {
        proved.push(original);
    }
    outcome
}

/// The checker's verdict, with the search's account of a failure.
fn judge(
    statement: &Statement,
    recording: &Recording,
    steps_left: &Cell<usize>,
) -> Result<(), (String, Option<Origin>)> {
    let mut obstacle = None;
    if Facts::verdict(&recording.system, &recording.goals, |facts| {
        obstacle = search::prove(statement, recording, facts, steps_left);
    }) {
        return Ok(());
    }
    let (why, origin) = obstacle.unwrap_or(("no proof was found", None));
    Err((why.into(), origin))
}
