//! The results of a run, as JSON and as Markdown.

mod chart;
mod findings;
pub(crate) mod proofs;

use crate::shared::{Finding, Row};
use findings::Leak;
use serde::Serialize;
use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::path::Path;
use std::process::Command;

/// The version of `report.json`. New fields may appear without a change to it.
const FORMAT: u32 = 1;

#[derive(Clone, Copy, PartialEq, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Verdict {
    Clean,
    Leak,
    /// No leak was found, but the run could not have been trusted to find one.
    Void,
}

#[derive(Serialize)]
pub(crate) struct Report {
    format: u32,
    pub(crate) verdict: Verdict,
    compiler: String,
    cpu: String,
    seed: u64,
    long: bool,
    threshold: f64,
    pub(crate) not_run: Vec<String>,
    /// The names alone, with those of audits that were not asked for.
    pub(crate) audits_not_run: Vec<String>,
    findings: Vec<Leak>,
    pub(crate) rows: Vec<Row>,
}

impl Report {
    pub(crate) fn new(seed: u64, long: bool, threshold: f64) -> Self {
        let [compiler, cpu] = [compiler(), cpu()].map(|name| name.unwrap_or("unknown".into()));
        let (format, verdict, (not_run, audits_not_run, findings, rows)) =
            (FORMAT, Verdict::Clean, Default::default());
        Self {
            format,
            verdict,
            compiler,
            cpu,
            seed,
            long,
            threshold,
            not_run,
            audits_not_run,
            findings,
            rows,
        }
    }

    /// Records an audit or a pass that did not run, and whether that voids the run.
    pub(crate) fn incomplete(&mut self, what: String, why: &str, voids: bool) {
        self.not_run.push(format!("{what}: {why}"));
        self.audits_not_run.push(what);
        if voids {
            self.verdict = Verdict::Void;
        }
    }

    /// Orders the rows, and settles the verdict.
    pub(crate) fn finish(&mut self) {
        self.rows.sort_by_key(|row| {
            (row.audit, row.build != "release", row.build.clone(), row.backend.clone())
        });
        self.findings = findings::leaks(&self.rows);
        if !self.findings.is_empty() {
            self.verdict = Verdict::Leak;
        } else if self.rows.is_empty()
            || self
                .rows
                .iter()
                .any(|row| row.control && !row.finding.leak || row.finding.void.is_some())
        {
            self.verdict = Verdict::Void;
        }
    }

    /// The compiler, the CPU and the seed.
    pub(crate) fn setting(&self) -> String {
        format!("{}; {}; seed {}", self.compiler, self.cpu, self.seed)
    }

    pub(crate) fn markdown(&self) -> String {
        let verdict = match self.verdict {
            Verdict::Clean => "no leak found",
            Verdict::Leak => "LEAK",
            Verdict::Void => "VOID",
        };
        let line = |cells: [&str; 9]| {
            let padded = cells
                .iter()
                .zip([7, 8, 7, 5, 7, 16, 11, 8, 5])
                .map(|(cell, width)| format!("| {cell:width$} "));
            padded.collect::<String>() + "|\n"
        };
        let missing = if self.audits_not_run.is_empty() {
            String::new()
        } else {
            format!("; not run: {}", listed(&self.audits_not_run))
        };
        let mut text = format!("\n## ct-bench: {verdict}{missing}\n\n{}\n\n", self.setting());
        text += &line([
            "audit",
            "back end",
            "build",
            "cases",
            "classes",
            "samples or steps",
            "largest t",
            "controls",
            "leaks",
        ]);
        text += &line(["---"; 9]);
        for pass in self
            .rows
            .chunk_by(|a, b| (a.audit, &a.backend, &a.build) == (b.audit, &b.backend, &b.build))
        {
            let (controls, cases): (Vec<&Row>, Vec<&Row>) =
                pass.iter().partition(|row| row.control);
            let sum = |field: fn(&Row) -> usize| {
                cases.iter().map(|row| field(row)).sum::<usize>().to_string()
            };
            let t = cases
                .iter()
                .filter_map(|row| row.finding.t)
                .reduce(f64::max)
                .map_or(String::new(), |t| format!("{t:.1} of {}", self.threshold));
            let caught = format!(
                "{} of {}",
                controls.iter().filter(|row| row.finding.leak).count(),
                controls.len()
            );
            let (Row { audit, backend, build, .. }, samples) =
                (&pass[0], sum(|row| row.finding.samples));
            let samples = if samples == "0" { "" } else { &samples };
            text += &line([
                &audit.to_string(),
                backend,
                build,
                &sum(|_| 1),
                &sum(|row| row.finding.classes),
                samples,
                &t,
                &caught,
                &sum(|row| row.finding.leak.into()),
            ]);
        }
        text += "\n";
        text.extend(self.findings.iter().map(|leak| format!("- {leak}\n")));
        for Row { audit, backend, build, case, bits, control, finding } in &self.rows {
            let Finding { leak, detail, void, .. } = finding;
            let pass = format!("{audit} on {backend} ({build})");
            text += &match (control, leak, void) {
                (.., Some(why)) => {
                    format!("- **Void** for `{case}` at {bits} bits, by {pass}: {why}\n")
                }
                (true, false, _) => format!("- **Missed control** `{case}`, by {pass}\n"),
                (true, true, _) if case == Row::PLANTED => {
                    format!("- Smallest planted difference seen by {pass}: {detail}\n")
                }
                _ => continue,
            };
        }
        text.extend(self.not_run.iter().map(|what| format!("- Not run: {what}\n")));
        text + &self.flow_notes()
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
                "\nSecrets passed through these instructions († is not from Intel's list): {}.\n",
                listed(instructions)
            );
        }
        if !dropped.is_empty() {
            text += "\nFlow's verdict holds given what was revealed. Marks dropped, at most, in one pass:\n\n";
            text += "| case | bits | verdicts revealed | invariants checked | declassified |\n|---|--:|--:|--:|--:|\n";
        }
        for ((case, bits), counts) in dropped {
            let [revealed, checked, own] = ["reveal", "zero_or_die", "declassify"].map(|name| {
                counts
                    .iter()
                    .filter(|(by, _)| by.ends_with(name))
                    .map(|(_, count)| count)
                    .sum::<usize>()
            });
            text += &format!("| {case} | {bits} | {revealed} | {checked} | {own} |\n");
        }
        text
    }

    pub(crate) fn write(&self, folder: &Path) -> Result<(), Box<dyn Error>> {
        std::fs::write(folder.join("report.json"), serde_json::to_string_pretty(self)? + "\n")?;
        std::fs::write(folder.join("report.md"), self.markdown())?;
        chart::draw(&folder.join("dudect.svg"), self)
    }
}

fn listed(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    names.into_iter().map(|name| name.as_ref().to_owned()).collect::<Vec<String>>().join(", ")
}

/// The compiler's name, which it leaves in the program; or failing that, the one on the path.
fn compiler() -> Option<String> {
    let embedded = || -> Option<String> {
        let program = std::fs::read(std::env::current_exe().ok()?).ok()?;
        let mut strings =
            program.split(|&byte| byte == 0).filter_map(|bytes| str::from_utf8(bytes).ok());
        Some(format!(
            "rustc {}",
            strings.find_map(|text| text
                .strip_prefix("rustc version ")
                .filter(|version| version.starts_with("1.")))?
        ))
    };
    embedded().or_else(|| {
        Some(
            String::from_utf8(Command::new("rustc").arg("-V").output().ok()?.stdout)
                .ok()?
                .trim()
                .into(),
        )
    })
}

fn cpu() -> Option<String> {
    let Ok(info) = std::fs::read_to_string("/proc/cpuinfo") else {
        return Some(std::env::consts::ARCH.into());
    };
    let field = |name: &str| {
        info.lines()
            .filter_map(|line| line.split_once(':'))
            .find(|(key, _)| key.trim() == name)
            .map(|(_, value)| value.trim())
    };
    Some(format!(
        "{} (family {}, model {})",
        field("model name")?,
        field("cpu family")?,
        field("model")?
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Audit;

    fn verdict(rows: &[(bool, bool)]) -> Verdict {
        let mut report = Report::new(0, false, 5.0);
        for &(control, leak) in rows {
            let [backend, build, case] = Default::default();
            let (audit, finding) = (Audit::Trace, Finding { leak, ..Finding::default() });
            report.rows.push(Row { audit, backend, build, case, bits: 64, control, finding });
        }
        report.finish();
        report.verdict
    }

    #[test]
    fn a_run_is_clean_only_if_it_caught_its_controls_and_nothing_else() {
        assert_eq!(verdict(&[(true, true), (false, false)]), Verdict::Clean);
        assert_eq!(verdict(&[(true, true), (false, true)]), Verdict::Leak);
        assert_eq!(verdict(&[(true, true), (true, false), (false, false)]), Verdict::Void);
        assert_eq!(verdict(&[]), Verdict::Void);
    }
}
