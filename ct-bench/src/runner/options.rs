//! The command line of the audits.

use super::build::Build;
use crate::Audit;
use crate::selection::Selection;
use crate::watch::TIME_LIMIT;
use clap::{Parser, ValueEnum};
use std::path::PathBuf;
use std::time::Duration;

/// Audits compiled code for timing that depends on secrets.
#[derive(Parser)]
#[command(
    name = "ct-bench",
    after_help = "\
FFA_BACKEND limits the run to one back end.

Exit status: 0 if no leak was found; 1 for a leak; 2 if a named audit could not run, an audit \
missed a leaky control or could not judge a case, or the filter matched nothing."
)]
pub(super) struct Options {
    /// The audit to run [default: all that this machine can]
    pub(super) audit: Option<Audit>,
    /// Audit only the cases whose name contains TEXT
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    filter: String,
    /// Leave out the audit named TEXT, or else the cases whose name contains it; may be repeated
    #[arg(long, value_name = "TEXT")]
    skip: Vec<String>,
    /// Take many more samples, and repeat the other audits under other compiler settings
    #[arg(long)]
    pub(super) long: bool,
    /// Audit only this build: the program as it is, or one of those that --long adds
    #[arg(long, value_name = "NAME", ignore_case = true)]
    pub(super) build: Option<Build>,
    /// Audit a build for another CPU instead, by trace under QEMU; may be repeated
    #[arg(long, value_name = "TRIPLE")]
    pub(super) target: Vec<String>,
    /// Pass the findings that FILE lists, and fail on any other
    #[arg(long, value_name = "FILE")]
    pub(super) accepted: Option<PathBuf>,
    /// Record the findings in FILE, and keep the reasons that it has
    #[arg(long, value_name = "FILE", conflicts_with = "accepted")]
    pub(super) write_accepted: Option<PathBuf>,
    /// Void a case if one run of it takes longer than this
    #[arg(long, value_name = "SECONDS", default_value_t = TIME_LIMIT, value_parser = clap::value_parser!(u64).range(1..=1_000_000))]
    time_limit: u64,
    /// Exit with 2 if any audit could not run
    #[arg(long, conflicts_with = "audit")]
    pub(super) require_all: bool,
    /// Seed the operands [default: random]
    #[arg(long, value_name = "N")]
    pub(super) seed: Option<u64>,
    /// Write report.json, report.md, report.sarif and dudect.svg to DIR
    #[arg(long, value_name = "DIR")]
    pub(super) report: Option<PathBuf>,
}

fn audit_named(text: &str) -> Option<Audit> {
    Audit::from_str(text, false).ok()
}

impl Options {
    pub(super) fn selection(&self) -> Selection {
        let skip = self.skip.iter().filter(|text: &&String| audit_named(text).is_none());
        Selection { filter: self.filter.clone(), skip: skip.cloned().collect() }
    }

    pub(super) fn asks_for(&self, audit: Audit) -> bool {
        self.audit.is_none_or(|named: Audit| named == audit)
            && !self.skip.iter().any(|text: &String| audit_named(text) == Some(audit))
            && (self.target.is_empty() || audit == Audit::Trace)
    }

    /// Whether some audit, case, build or back end has been left out.
    pub(super) fn is_narrowed(&self) -> bool {
        self.audit.is_some()
            || self.build.is_some()
            || std::env::var_os("FFA_BACKEND").is_some()
            || !(self.filter.is_empty() && self.skip.is_empty() && self.target.is_empty())
    }

    pub(super) fn time_limit(&self) -> Duration {
        Duration::from_secs(self.time_limit)
    }

    /// The builds that `audit` runs on.
    pub(super) fn builds(&self, audit: Audit) -> Vec<Build> {
        match self.build {
            Some(build) => vec![build],
            None if self.long && audit != Audit::Dudect => Build::ALL.to_vec(),
            None => Build::ALL[..1].to_vec(),
        }
    }
}
