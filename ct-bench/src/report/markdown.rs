//! The report as a person reads it.

use super::accepted::Entry;
use super::findings::Leak;
use super::markup::{code, prose, table};
use super::{Report, Verdict, listed};
use crate::shared::{Key, Origin, Row, Site};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

impl Report {
    pub(crate) fn markdown(&self) -> String {
        let verdict: &str = match self.verdict {
            Verdict::Clean => "no leak found",
            Verdict::Leak => "LEAK",
            Verdict::Void => "VOID",
        };
        let missing: String = match self.audits_not_run.is_empty() {
            true => String::new(),
            false => format!("; not run: {}", listed(&self.audits_not_run)),
        };
        let heading: String =
            format!("\n## ct-bench: {verdict}{missing}\n\n{}\n\n", self.setting());
        heading + &self.passes() + &self.leaks() + &self.notes() + &self.flow_notes()
    }

    /// A line for each pass.
    fn passes(&self) -> String {
        let header: [&str; 9] = [
            "audit",
            "back end",
            "build",
            "cases",
            "classes",
            "samples or steps",
            "largest t",
            "controls",
            "leaks",
        ];
        let line = |pass: &[Row]| {
            let (controls, cases): (Vec<&Row>, Vec<&Row>) =
                pass.iter().partition(|row| row.control);
            let sum = |field: fn(&Row) -> usize| {
                cases.iter().map(|row| field(row)).sum::<usize>().to_string()
            };
            let t = cases
                .iter()
                .filter_map(|row| row.finding.t)
                .reduce(f64::max)
                .map_or(String::new(), |t| format!("{t:.1}"));
            let caught = format!(
                "{} of {}",
                controls.iter().filter(|row| row.finding.leak).count(),
                controls.len()
            );
            let (Row { audit, backend, build, .. }, samples) =
                (&pass[0], sum(|row| row.finding.samples));
            [
                audit.to_string(),
                backend.clone(),
                build.clone(),
                sum(|_| 1),
                sum(|row| row.finding.classes),
                if samples == "0" { String::new() } else { samples },
                t,
                caught,
                sum(|row| row.finding.leak.into()),
            ]
        };
        let passes = self
            .rows
            .chunk_by(|a, b| (a.audit, &a.backend, &a.build) == (b.audit, &b.backend, &b.build));
        let meaning: String = match self.rows.iter().any(|row: &Row| row.finding.t.is_some()) {
            true => format!(
                "\nDudect's t says how far two kinds of input differ in time, as a multiple of the noise. A t \
                 above {} is a leak.\n",
                self.threshold
            ),
            false => String::new(),
        };
        table(header, passes.map(line)) + &meaning
    }

    /// The findings, under a heading for each line of the user's crate that leads to some.
    fn leaks(&self) -> String {
        let heading = |leak: &Leak| match leak.site().and_then(|site: &Site| site.origin.as_ref()) {
            Some(Origin { package, function, place }) if place == function => {
                format!("{}, in the crate {}", code(function), code(package))
            }
            Some(Origin { package, function, place }) => {
                format!("{}, in the crate {}, at {}", code(function), code(package), code(place))
            }
            None => "At no known place, so these cannot be accepted".into(),
        };
        let mut text: String = String::new();
        for group in self.findings.chunk_by(|a: &Leak, b: &Leak| heading(a) == heading(b)) {
            text += &format!("\n### {}\n\n", heading(&group[0]));
            text.extend(
                group.iter().map(|leak: &Leak| format!("- **Leak** {}\n", prose(&leak.sentence()))),
            );
        }
        text
    }

    fn notes(&self) -> String {
        let mut notes: Vec<String> = self
            .doubts()
            .iter()
            .map(|(word, rest)| format!("**{word}** {}", prose(rest)))
            .collect();
        notes
            .extend(self.accepted.iter().map(|entry: &Entry| prose(&format!("Accepted: {entry}"))));
        notes.extend(
            self.warnings().iter().map(|(word, rest)| format!("**{word}** {}", prose(rest))),
        );
        notes.extend(self.times_set_aside.iter().map(|case: &String| {
            format!(
                "The time of {} varies, as its accepted findings allow, so dudect cannot judge it",
                code(case)
            )
        }));
        let planted = self
            .rows
            .iter()
            .filter(|row| row.control && row.finding.leak && row.case == Row::PLANTED);
        notes.extend(planted.map(|row: &Row| {
            format!("Smallest planted difference seen by {}: {}", row.pass(), row.finding.detail)
        }));
        let cut_short = self.rows.iter().filter(|row: &&Row| {
            row.audit == crate::Audit::Trace && !row.finding.accepted.is_empty()
        });
        notes.extend(cut_short.map(|row: &Row| {
            format!(
                "**Not judged** past an accepted finding: {}, by {}",
                code(&row.case),
                row.pass()
            )
        }));
        notes.extend(self.not_run.iter().map(|what: &String| format!("Not run: {}", prose(what))));
        if !self.skipped.is_empty() {
            notes.push(format!("Skipped: {}", listed(self.skipped.iter().map(|case| code(case)))));
        }
        let lines: String = notes.iter().map(|note: &String| format!("- {note}\n")).collect();
        if lines.is_empty() { lines } else { format!("\n### Notes\n\n{lines}") }
    }

    /// What `flow`'s verdict rests on.
    fn flow_notes(&self) -> String {
        let rows = || self.rows.iter().filter(|row| !row.control);
        let instructions: BTreeSet<&String> =
            rows().flat_map(|row| &row.finding.instructions).collect();
        let mut dropped: BTreeMap<(&str, usize), BTreeMap<&str, usize>> = BTreeMap::new();
        for (row, (by, &count)) in
            rows().flat_map(|row| row.finding.dropped.iter().map(move |drop| (row, drop)))
        {
            let most = dropped.entry((&row.case, row.bits)).or_default().entry(by).or_default();
            *most = count.max(*most);
        }
        let mut text = String::new();
        if !instructions.is_empty() {
            text += &format!(
                "\nSecrets passed through {} kinds of instruction, of which {} are not on Intel's list. \
                 `report.json` names them.\n",
                instructions.len(),
                instructions.iter().filter(|name| name.ends_with('†')).count()
            );
        }
        text += &self.mxcsr_notes();
        if self.rules_checked > 0 {
            text += &format!(
                "\nFlow's rules held on this CPU for {} kinds of instruction.\n",
                self.rules_checked
            );
        }
        if !dropped.is_empty() {
            text += "\nFlow's verdict holds given what was revealed. Marks dropped, at most, in one pass:\n\n";
            let lines = dropped.into_iter().map(|((case, bits), counts)| {
                let [revealed, checked, own] =
                    ["reveal", "zero_or_die", "declassify"].map(|name| {
                        let by_name = counts.iter().filter(|(by, _)| by.ends_with(name));
                        by_name.map(|(_, count)| count).sum::<usize>().to_string()
                    });
                [code(case), bits.to_string(), revealed, checked, own]
            });
            text += &table(
                ["case", "bits", "verdicts revealed", "invariants checked", "declassified"],
                lines,
            );
        }
        text
    }

    /// Intel's condition for vector products.
    fn mxcsr_notes(&self) -> String {
        let rows = || self.rows.iter().filter(|row: &&Row| !row.control);
        let names = |wanted: bool| -> BTreeSet<&String> {
            let products = rows().flat_map(|row: &Row| &row.finding.mxcsr);
            products.filter(|(_, is_met)| **is_met == wanted).map(|(name, _)| name).collect()
        };
        let lacking =
            rows().filter(|row: &&Row| row.finding.mxcsr.values().any(|is_met: &bool| !is_met));
        let cases: BTreeSet<String> = lacking.map(|row: &Row| code(&row.case)).collect();
        if !cases.is_empty() {
            format!(
                "\n**Condition:** on some Intel CPUs, these take constant time only while MXCSR is 0x1FBF: {}. \
                 Secrets entered them while it was not, in {}. `ffa::with_data_independent_timing` sets it.\n",
                listed(names(false)),
                listed(cases)
            )
        } else if !names(true).is_empty() {
            format!(
                "\nMXCSR was 0x1FBF, as Intel requires, whenever a secret entered {}.\n",
                listed(names(true))
            )
        } else {
            String::new()
        }
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Key { package, function, caller, kind, code: lines } = &self.key;
        let line: String =
            lines.first().map_or(String::new(), |line| format!(" at {}", code(line)));
        let reason: &str = if self.reason.is_empty() { "no reason is given" } else { &self.reason };
        let (kind, function, package) = (kind.name(), code(function), code(package));
        write!(f, "the {kind} in {function} of {package}{line}, called by {caller}: {reason}")
    }
}
