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

/// Attempts the controls, and then those parts of `claims` that are `wanted`, by their name and whether
/// they are long. Mutants are tried if `mutates`.
pub(crate) fn attempt_all(
    claims: Vec<Claim>,
    wanted: impl Fn(&str, bool) -> bool,
    mutates: bool,
    mut report: impl FnMut(Outcome),
) {
    let (stepper, proved) = (&mut Stepper::new(), &mut Vec::new());
    // No claim should have to step the choice of a back end.
    ffa::backend();
    for (control, cause) in controls::controls() {
        report(Outcome {
            control: Some(cause.into()),
            ..attempt(stepper, proved, &control.parts[0], false)
        });
    }
    let are_ffas: bool = claims.iter().any(|claim: &Claim| claim.per_backend.is_some());
    let mut sources: Vec<(String, Statement)> = Vec::new();
    for part in claims
        .into_iter()
        .flat_map(Claim::into_parts)
        .filter(|part| wanted(&part.name, part.is_long))
    {
        let outcome: Outcome = attempt(stepper, proved, &part, mutates && part.is_mutated);
        sources.extend(
            (outcome.proved && part.source.is_some()).then_some((part.name, part.statement)),
        );
        report(outcome);
    }
    if are_ffas {
        #[cfg(feature = "cases")]
        super::attempt_whole::attempt_all(stepper, sources, wanted, report);
    }
}

/// A call that changes nothing for the next one stands for every later call. The first call may make a change,
/// such as to note what the CPU has. Then the second must be proved too, and must make none.
pub(super) fn attempt(
    stepper: &mut Stepper,
    proved: &mut Vec<Recording>,
    part: &Part,
    mutates: bool,
) -> Outcome {
    let (first, change) = attempt_call(stepper, proved, part, mutates);
    if change.is_none() {
        return first;
    }
    match attempt_call(stepper, proved, part, mutates) {
        (second, None) => second,
        (second, origin) => {
            let refusal: String = located("the code changes something for the next call", origin);
            Outcome { proved: false, refusal: Some(refusal), ..second }
        }
    }
}

/// The outcome for one call; and if that is proved, any instruction that changed something for the next.
///
/// `proved` has the products that have been proved so far. Some functions run the same kernel, and one
/// proof does for those.
fn attempt_call(
    stepper: &mut Stepper,
    proved: &mut Vec<Recording>,
    part: &Part,
    mutates: bool,
) -> (Outcome, Option<Origin>) {
    // Any operands would do. Fixed ones make a run repeatable.
    let (start, operands) = (Instant::now(), samples::operands(&part.statement, &mut Generator(1)));
    let Part { statement, run, source, .. } = part;
    let junk: Vec<u64> =
        samples::random_words(statement.result_len() + part.scratch, &mut Generator(2));
    let mut record = |mutation: Option<Mutation<'_>>| match source {
        None => record(stepper, part, &operands, &junk, mutation, search::advise),
        Some(source) => {
            record_source(statement, [source, run], &operands, &junk, mutation, search::advise)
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
        Ok(recording) => judge(Some(statement), recording, &steps_left).err(),
        Err((why, origin)) => Some((why.clone(), Some(origin.clone()))),
    };
    let mut outcome = Outcome {
        instructions: recording.as_ref().map_or(0, |recording| recording.steps),
        equations: recording.as_ref().map_or(0, |recording| recording.system.equations.len()),
        ..Outcome::new(
            &part.name,
            statement.bits(),
            refusal.map(|(why, origin)| located(&why, origin)),
            start,
        )
    };
    let Some(original) = recording.ok().filter(|_| outcome.proved) else { return (outcome, None) };
    if original.change.is_some() {
        return (outcome, original.change);
    }
    for &address in original.carry_takers.iter().filter(|_| mutates) {
        let mutant = record(Some(Mutation { address, branches: &original.branches }));
        // A harmless mutant has nearly the same proof as the original, so twice its steps are plenty.
        let steps_left = Cell::new(2 * (steps - steps_left.get()));
        match mutant.is_ok_and(|mutant| judge(Some(statement), &mutant, &steps_left).is_ok()) {
            true => outcome.mutants_harmless += 1,
            false => outcome.mutants_refused += 1,
        }
    }
    if let Statement::Product { .. } = statement {
        proved.push(original);
    }
    (outcome, None)
}

/// A refusal, with its place in the source.
pub(super) fn located(why: &str, origin: Option<Origin>) -> String {
    match origin {
        Some(Origin { line: Some(line), .. }) => format!("{why} ({}:{})", line.file(), line.line()),
        Some(Origin { address, calls, .. }) => place::site(why, address, &calls).detail,
        None => why.into(),
    }
}

/// The checker's verdict, with the search's account of a failure.
pub(super) fn judge(
    statement: Option<&Statement>,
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
