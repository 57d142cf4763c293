//! What an audit reports.

use super::Site;
use crate::Audit;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// One case in one pass.
#[derive(Serialize)]
pub(crate) struct Row {
    pub(crate) audit: Audit,
    pub(crate) backend: String,
    pub(crate) build: String,
    pub(crate) case: String,
    pub(crate) bits: usize,
    pub(crate) control: bool,
    /// Whether the case is one of ffa's own.
    #[serde(skip)]
    pub(crate) is_ffas: bool,
    #[serde(flatten)]
    pub(crate) finding: Finding,
}

impl Row {
    /// The case's name in the row that tells how sensitive a timing audit was.
    pub(crate) const PLANTED: &str = "smallest planted difference";

    pub(crate) fn pass(&self) -> String {
        format!("{} on {} ({})", self.audit, self.backend, self.build)
    }

    pub(crate) fn is_same_case(&self, other: &Self) -> bool {
        (&self.case, self.bits, self.control) == (&other.case, other.bits, other.control)
    }
}

/// What an audit makes of a case.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Finding {
    pub(crate) leak: bool,
    pub(crate) classes: usize,
    /// Timings taken, or instructions stepped.
    pub(crate) samples: usize,
    pub(crate) t: Option<f64>,
    pub(crate) detail: String,
    /// Where the leaks are, if the audit can tell.
    pub(crate) sites: Vec<Site>,
    /// The leaks that the user has accepted. They are not among the `sites`.
    pub(crate) accepted: Vec<Site>,
    /// Why the audit could not judge the case.
    pub(crate) void: Option<String>,
    /// How often a mark was dropped, by the function that dropped it.
    pub(crate) dropped: BTreeMap<String, usize>,
    /// The instructions that secrets passed through.
    pub(crate) instructions: BTreeSet<String>,
    /// Those of them that need MXCSR to be 0x1FBF, and whether it always was.
    pub(crate) mxcsr: BTreeMap<String, bool>,
    /// The addresses of the branches that compared a secret, but that public bits decided.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub(crate) decided: BTreeSet<String>,
}

impl Finding {
    pub(crate) fn void(why: String) -> Self {
        Self { void: Some(why), ..Self::default() }
    }

    /// Records a leak, unless it has been recorded already.
    pub(crate) fn add(&mut self, site: Site) {
        if self.sites.is_empty() {
            (self.leak, self.detail) = (true, site.detail.clone());
        }
        let is_same = |known: &&mut Site| known.is_same_leak(&site) && known.key == site.key;
        match self.sites.iter_mut().find(is_same) {
            Some(known) => known.times = known.times.max(site.times),
            None => self.sites.push(site),
        }
    }

    /// Takes out the sites that `is_chosen`. If those were all, no leak is left.
    pub(crate) fn take_sites(&mut self, mut is_chosen: impl FnMut(&Site) -> bool) -> Vec<Site> {
        let taken: Vec<Site> =
            self.sites.extract_if(.., |site: &mut Site| is_chosen(site)).collect();
        if !taken.is_empty() {
            self.leak = !self.sites.is_empty();
            self.detail = self.sites.first().map(|site| site.detail.clone()).unwrap_or_default();
        }
        taken
    }
}
