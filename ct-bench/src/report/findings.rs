//! Gathers rows into findings, so that one leak is told once, however many passes saw it.

use crate::shared::{Row, Site};
use serde::Serialize;
use std::collections::BTreeSet;
use std::fmt;

#[derive(Serialize)]
pub(super) struct Leak {
    /// The source line, or the function. It is empty if no audit could tell.
    place: String,
    detail: String,
    /// Each case that leaks there, with its width.
    cases: Vec<(String, usize)>,
    audits: BTreeSet<String>,
    backends: BTreeSet<String>,
    builds: BTreeSet<String>,
}

pub(super) fn leaks(rows: &[Row]) -> Vec<Leak> {
    let mut rows: Vec<&Row> = rows.iter().filter(|row| row.finding.leak && !row.control).collect();
    // Rows that name a place come first, and `flow`'s, which are the most exact, lead those.
    rows.sort_by_key(|row| (row.finding.sites.is_empty(), row.audit != crate::Audit::Flow));
    let mut leaks: Vec<Leak> = Vec::new();
    for row in rows {
        let (case, unplaced) = (
            (row.case.clone(), row.bits),
            [Site { place: String::new(), detail: row.finding.detail.clone() }],
        );
        for site in if row.finding.sites.is_empty() { &unplaced[..] } else { &row.finding.sites } {
            // A row with no place is taken for more evidence of its case's first leak.
            let is_same = |leak: &Leak| {
                if site.place.is_empty() {
                    leak.cases.contains(&case)
                } else {
                    leak.place == site.place
                }
            };
            let index = leaks.iter().position(is_same).unwrap_or_else(|| {
                let (Site { place, detail }, [audits, backends, builds]) =
                    (site.clone(), Default::default());
                leaks.push(Leak { place, detail, cases: Vec::new(), audits, backends, builds });
                leaks.len() - 1
            });
            let leak = &mut leaks[index];
            if !leak.cases.contains(&case) {
                leak.cases.push(case.clone());
            }
            leak.audits.insert(row.audit.to_string());
            leak.backends.insert(row.backend.clone());
            leak.builds.insert(row.build.clone());
        }
    }
    leaks
}

impl fmt::Display for Leak {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [audits, backends, builds] =
            [&self.audits, &self.backends, &self.builds].map(super::listed);
        let cases: Vec<String> = self
            .cases
            .iter()
            .take(3)
            .map(|(case, bits)| format!("`{case}` at {bits} bits"))
            .collect();
        let more = if self.cases.len() > 3 {
            format!(" and {} more", self.cases.len() - 3)
        } else {
            String::new()
        };
        write!(
            f,
            "**Leak** in {}{more}, by {audits} on {backends} ({builds}): {}",
            cases.join(", "),
            self.detail
        )
    }
}
