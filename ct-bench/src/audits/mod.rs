//! The audits. Each judges one case at a time, and knows no other audit.

pub(crate) mod dudect;
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
mod flow;
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
mod residue;
pub(crate) mod taint;
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
mod trace;

use crate::classes::Generator;
use crate::shared::Finding;
use crate::{Audit, Case};

/// Why this machine cannot run an audit, if it cannot.
pub(crate) fn availability(audit: Audit) -> Result<(), String> {
    match audit {
        Audit::Dudect => Ok(()),
        _ if !cfg!(all(target_arch = "x86_64", target_os = "linux")) => {
            Err("it needs x86-64 Linux".into())
        }
        Audit::Taint => taint::availability(),
        _ => Ok(()),
    }
}

/// Runs an audit that is available.
pub(crate) fn judge(audit: Audit, mut case: Case, rng: &mut Generator, long: bool) -> Finding {
    match audit {
        Audit::Dudect => dudect::audit(case, rng, long),
        Audit::Taint => taint::audit(&mut case, rng),
        #[cfg(all(target_arch = "x86_64", target_os = "linux"))]
        Audit::Trace => trace::audit(&mut case, rng, long),
        #[cfg(all(target_arch = "x86_64", target_os = "linux"))]
        Audit::Residue => residue::audit(&mut case, rng),
        #[cfg(all(target_arch = "x86_64", target_os = "linux"))]
        Audit::Flow => flow::audit(case, rng),
        #[allow(unreachable_patterns)]
        _ => unreachable!("an audit is planned only where it is available"),
    }
}

/// Checks flow's rules for every kind of instruction that it has stepped, and returns how many that is.
pub(crate) fn check_flow_rules() -> Result<usize, String> {
    core::cfg_select! {
        all(target_arch = "x86_64", target_os = "linux") => { flow::check_rules() }
        _ => { unreachable!("an audit is planned only where it is available") }
    }
}
