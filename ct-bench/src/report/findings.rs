//! Gathers rows into findings, so that one leak is told once, however many passes saw it.

use super::listed;
use super::markup::code;
use crate::Audit;
use crate::shared::{Row, Site};
use serde::Serialize;
use std::collections::BTreeSet;

#[derive(Serialize)]
pub(super) struct Leak {
    #[serde(flatten)]
    pub(super) place: Place,
    /// Each case that leaks there, with its width.
    pub(super) cases: Vec<(String, usize)>,
    audits: BTreeSet<String>,
    backends: BTreeSet<String>,
    builds: BTreeSet<String>,
}

#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum Place {
    Known(Box<Site>),
    /// No audit could tell, and `place` is empty.
    Unknown {
        place: &'static str,
        detail: String,
    },
}

/// The leaks, by the user's line that leads to them, and then by crate and function. Those with no place come last.
pub(super) fn leaks(rows: &[Row]) -> Vec<Leak> {
    let mut rows: Vec<&Row> = rows.iter().filter(|row| row.finding.leak && !row.control).collect();
    // Rows that name a place come first, and `flow`'s, which are the most exact, lead those.
    rows.sort_by_key(|row| (row.finding.sites.is_empty(), row.audit != Audit::Flow));
    let mut leaks: Vec<Leak> = Vec::new();
    for row in rows {
        let case: (String, usize) = (row.case.clone(), row.bits);
        let unplaced = row.finding.sites.is_empty().then_some(None);
        for site in row.finding.sites.iter().map(Some).chain(unplaced) {
            let index: usize = position(&leaks, row, &case, site).unwrap_or_else(|| {
                let unknown = || Place::Unknown { place: "", detail: row.finding.detail.clone() };
                let place: Place =
                    site.map_or_else(unknown, |site: &Site| Place::Known(Box::new(site.clone())));
                let [audits, backends, builds] = Default::default();
                leaks.push(Leak { place, cases: Vec::new(), audits, backends, builds });
                leaks.len() - 1
            });
            let leak: &mut Leak = &mut leaks[index];
            if !leak.cases.contains(&case) {
                leak.cases.push(case.clone());
            }
            leak.audits.insert(row.audit.to_string());
            leak.backends.insert(row.backend.clone());
            leak.builds.insert(row.build.clone());
        }
    }
    leaks.sort_by_cached_key(|leak: &Leak| {
        (leak.site().is_none(), leak.site().map(|site| (site.origin.clone(), site.key.clone())))
    });
    leaks
}

/// Which of the `leaks` a row's `site` is more evidence of, if any.
fn position(
    leaks: &[Leak],
    row: &Row,
    case: &(String, usize),
    site: Option<&Site>,
) -> Option<usize> {
    // A row with no place is taken for more evidence of its case's first leak.
    let Some(site) = site else {
        return leaks.iter().position(|leak: &Leak| leak.cases.contains(case));
    };
    let is_same = |leak: &Leak| leak.site().is_some_and(|known: &Site| known.is_same_leak(site));
    // Valgrind misses a caller that made a tail call.
    let is_flows_at_this_line = |leak: &Leak| {
        row.audit == Audit::Taint
            && leak.audits.contains("flow")
            && leak.cases.contains(case)
            && leak.site().is_some_and(|known: &Site| known.place == site.place)
    };
    leaks.iter().position(is_same).or_else(|| leaks.iter().position(is_flows_at_this_line))
}

impl Leak {
    pub(super) fn site(&self) -> Option<&Site> {
        match &self.place {
            Place::Known(site) => Some(site),
            Place::Unknown { .. } => None,
        }
    }

    /// What follows the word "Leak" in a report.
    pub(super) fn sentence(&self) -> String {
        const SHOWN: usize = 3;
        let [audits, backends, builds] = [&self.audits, &self.backends, &self.builds].map(listed);
        let mut cases: String = listed(
            self.cases
                .iter()
                .take(SHOWN)
                .map(|(case, bits)| format!("{} at {bits} bits", code(case))),
        );
        if self.cases.len() > SHOWN {
            cases += &format!(" and {} more", self.cases.len() - SHOWN);
        }
        let detail: String = match &self.place {
            Place::Unknown { detail, .. } => detail.clone(),
            Place::Known(site) => {
                let instruction = site
                    .instruction
                    .as_ref()
                    .map_or("the instruction".into(), |name| format!("`{name}`"));
                format!("{}; {instruction} at {}", site.detail, site.address)
            }
        };
        format!("in {cases}, by {audits} on {backends} ({builds}): {detail}")
    }
}
