//! What one audit's results, or the user's accepted findings, excuse in another's. Nothing is ever excused
//! in a control, or in one of ffa's own cases.

use super::accepted::{Accepted, Entry};
use crate::Audit;
use crate::shared::{Key, Row, Site};
use std::collections::BTreeSet;

/// The indices of the rows of `audit` in which a user's case leaks.
fn leaky(rows: &[Row], is_wanted: impl Fn(Audit) -> bool) -> Vec<usize> {
    let is_leaky =
        |row: &Row| row.finding.leak && !row.control && !row.is_ffas && is_wanted(row.audit);
    (0..rows.len()).filter(|&i: &usize| is_leaky(&rows[i])).collect()
}

/// Whether another case has the name and the width of this row's. What excuses one of them may be in the other.
fn has_namesake(rows: &[Row], row: &Row) -> bool {
    rows.iter().filter(|other: &&Row| other.is_same_case(row) && other.pass() == row.pass()).count()
        > 1
}

/// Flow's rows for the same case and the same build as `row`.
fn flows<'a>(rows: &'a [Row], row: &'a Row) -> impl Iterator<Item = &'a Row> + Clone {
    let is_alone: bool = !has_namesake(rows, row);
    rows.iter().filter(move |other| {
        is_alone
            && other.audit == Audit::Flow
            && other.is_same_case(row)
            && other.build == row.build
    })
}

/// Valgrind reports some comparisons that public bits decide. This drops a report if flow found that
/// public bits alone decide that instruction, every time that it came there.
pub(super) fn drop_decided(rows: &mut [Row]) {
    for i in leaky(rows, |audit: Audit| audit == Audit::Taint) {
        let judged = flows(rows, &rows[i])
            .map(|row: &Row| &row.finding)
            .filter(|finding| finding.void.is_none());
        let mut decided: BTreeSet<String> =
            judged.clone().flat_map(|finding| finding.decided.clone()).collect();
        judged
            .flat_map(|finding| &finding.sites)
            .for_each(|site: &Site| _ = decided.remove(&site.address));
        rows[i].finding.take_sites(|site: &Site| decided.contains(&site.address));
    }
    rows.iter_mut().for_each(|row: &mut Row| row.finding.decided.clear());
}

/// Moves the `accepted` findings out of the rows' leaks. Returns the entries that were met, and the others.
pub(super) fn accept(rows: &mut [Row], accepted: &Accepted) -> (Vec<Entry>, Vec<Entry>) {
    let entries = || accepted.entries.iter();
    for i in leaky(rows, |_| true) {
        let taken: Vec<Site> =
            rows[i].finding.take_sites(|site: &Site| entries().any(|entry| entry.accepts(site)));
        for site in &mut rows[i].finding.sites {
            if let Some(most) =
                entries().find(|entry| entry.key == site.key).and_then(|entry| entry.times)
            {
                site.detail +=
                    &format!("; one run met it {} times, and its entry accepts {most}", site.times);
            }
        }
        if rows[i].audit == Audit::Flow && !taken.is_empty() {
            *rows[i].finding.dropped.entry("declassify".into()).or_default() += taken.len();
        }
        rows[i].finding.accepted = taken;
    }
    // Valgrind misses a caller that made a tail call, so where flow saw the same line, flow's callers count.
    for i in leaky(rows, |audit: Audit| audit == Audit::Taint) {
        let findings = flows(rows, &rows[i]).map(|row: &Row| &row.finding);
        let mut places: BTreeSet<String> = findings
            .clone()
            .flat_map(|finding| &finding.accepted)
            .map(|site| site.place.clone())
            .collect();
        findings
            .flat_map(|finding| &finding.sites)
            .for_each(|site: &Site| _ = places.remove(&site.place));
        let taken: Vec<Site> =
            rows[i].finding.take_sites(|site: &Site| places.contains(&site.place));
        rows[i].finding.accepted.extend(taken);
    }
    let met: BTreeSet<&Key> =
        rows.iter().flat_map(|row: &Row| &row.finding.accepted).map(|site| &site.key).collect();
    entries().cloned().partition(|entry: &Entry| met.contains(&entry.key))
}

/// An accepted finding may change a case's time, and dudect cannot tell that from another leak. So its
/// finding is set aside if flow or taint judged the case, and found only what is accepted. Returns those cases.
pub(super) fn set_aside_times(rows: &mut [Row]) -> BTreeSet<String> {
    let mut cases: BTreeSet<String> = BTreeSet::new();
    for i in leaky(rows, |audit: Audit| audit == Audit::Dudect) {
        let follows_marks = |row: &&Row| {
            matches!(row.audit, Audit::Flow | Audit::Taint) && row.is_same_case(&rows[i])
        };
        let findings = || rows.iter().filter(follows_marks).map(|row: &Row| &row.finding);
        if !has_namesake(rows, &rows[i])
            && findings().any(|finding| !finding.accepted.is_empty())
            && !findings().any(|finding| finding.leak)
        {
            rows[i].finding.leak = false;
            cases.insert(rows[i].case.clone());
        }
    }
    cases
}
