//! Which passes a run needs.
//!
//! First every case is tried out once. One that panics or hangs there is void, and is left out of every
//! pass. One that never asks for ffa's back end runs the same code on all of them, and is audited on one.

use super::build::Build;
use super::options::Options;
use super::pass::Pass;
use super::supervisor::{Done, Failure, Supervisor};
use super::worker::Task;
use crate::Audit;
use crate::audits::taint;
use crate::shared::Finding;
use crate::shared::message::{CaseId, Job, Outcome};
use ffa::Backend;
use std::path::PathBuf;
use std::process::Command;

/// What trying out the cases showed.
#[derive(Default)]
pub(super) struct Tryout {
    pub(super) failed: Vec<(Job, Finding)>,
    /// The cases that are the same on every back end.
    independent: Vec<CaseId>,
    /// Whether any is not.
    uses_backend: bool,
    has_users_cases: bool,
}

impl Tryout {
    pub(super) fn run(task: &Task, supervisor: &Supervisor) -> Result<Self, String> {
        let program: PathBuf = std::env::current_exe().map_err(|error| error.to_string())?;
        let mut tryout: Self = Self::default();
        let take = |Done { job, outcome, .. }| {
            tryout.has_users_cases |= !job.is_ffas;
            match outcome {
                Outcome::Tried { uses_backend: false } => tryout.independent.push(job.case),
                Outcome::Judged(void) => tryout.failed.push((job, *void)),
                _ => tryout.uses_backend = true,
            }
        };
        let ran = supervisor.run(|| Command::new(&program), ffa::backend(), task.clone(), take);
        ran.map(|()| tryout).map_err(|(Failure::Broken(why) | Failure::Unavailable(why))| why)
    }

    /// The passes of one audit, on the back end `only` if there is one. Those that this machine cannot run
    /// are added to `not_run`.
    pub(super) fn passes(
        &self,
        audit: Audit,
        options: &Options,
        only: Option<Backend>,
        not_run: &mut Vec<String>,
    ) -> Vec<Pass> {
        let (mut backends, missing): (Vec<Backend>, Vec<Backend>) =
            backends(audit, only).into_iter().partition(|backend: &Backend| backend.is_available());
        // The back end that takes every case.
        let main: Option<Backend> = backends
            .iter()
            .find(|&&backend| backend == ffa::backend())
            .or(backends.first())
            .copied();
        if self.uses_backend || main.is_none() {
            not_run.extend(
                missing.iter().map(|backend| format!("{audit} on {backend}: this CPU lacks it")),
            );
        } else {
            backends = Vec::from_iter(main);
        }
        let mut builds: Vec<Build> = options.builds(audit);
        if audit == Audit::Taint
            && taint::native_is_too_new()
            && builds.pop_if(|build| build.name == "native").is_some()
        {
            not_run.push("taint with target-cpu=native: Valgrind cannot run AVX-512 or SHA".into());
        }
        let pass = |build: Build, backend: Backend| {
            let elsewhere = self.independent.iter().filter(|_| Some(backend) != main);
            let left_out =
                self.failed.iter().map(|(job, _)| &job.case).chain(elsewhere).cloned().collect();
            Pass { audit, backend, build, left_out, has_users_cases: self.has_users_cases }
        };
        builds
            .into_iter()
            .flat_map(|build: Build| backends.iter().map(move |&backend| pass(build, backend)))
            .collect()
    }
}

/// The back ends of this family of CPUs that an audit should run on.
fn backends(audit: Audit, only: Option<Backend>) -> Vec<Backend> {
    // Valgrind cannot run AVX-512, so it takes the same kernels on other lanes.
    let stand_in = |backend: Backend| match backend {
        Backend::Ifma if audit == Audit::Taint => Backend::Model,
        Backend::Avx512 if audit == Audit::Taint => Backend::Adx,
        _ => backend,
    };
    let is_wanted = |&backend: &Backend| only.is_none_or(|only| stand_in(only) == backend);
    let is_of_this_family = |&backend: &Backend| {
        backend.is_available()
            || only.is_some()
            || cfg!(target_arch = "x86_64") && !matches!(backend, Backend::Aarch64 | Backend::Neon)
    };
    // It has no kernel that `adx` lacks, so it gets a pass only where it is chosen or named.
    let mulx = Some(only.unwrap_or_else(ffa::backend)).filter(|&backend| backend == Backend::Mulx);
    let avx512 = (audit != Audit::Taint).then_some(Backend::Avx512);
    let all =
        [Backend::Portable, stand_in(Backend::Ifma), Backend::Adx, Backend::Aarch64, Backend::Neon];
    all.into_iter().chain(avx512).chain(mulx).filter(is_of_this_family).filter(is_wanted).collect()
}
