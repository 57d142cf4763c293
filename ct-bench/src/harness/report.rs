//! The results of a run, as JSON and as Markdown.

use super::{chart, dudect};
use crate::Audit;
use serde::{Deserialize, Serialize};
use std::error::Error;
use std::path::Path;
use std::process::Command;

/// The version of `report.json`. New fields may appear without a change to it.
const FORMAT: u32 = 1;

/// One case in one pass.
#[derive(Serialize, Deserialize)]
pub(super) struct Row {
    pub(super) audit: Audit,
    pub(super) backend: String,
    pub(super) build: String,
    pub(super) case: String,
    pub(super) bits: usize,
    pub(super) control: bool,
    #[serde(flatten)]
    pub(super) finding: Finding,
}

/// What an audit makes of a case.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Finding {
    pub(super) leak: bool,
    pub(super) classes: usize,
    /// Timings taken, or instructions stepped.
    pub(super) samples: usize,
    pub(super) t: Option<f64>,
    pub(super) detail: String,
}

#[derive(Clone, Copy, PartialEq, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Verdict {
    Clean,
    Leak,
    /// No leak was found, but the run could not have been trusted to find one.
    Void,
}

#[derive(Serialize)]
pub(super) struct Report {
    format: u32,
    pub(super) verdict: Verdict,
    compiler: String,
    cpu: String,
    seed: u64,
    long: bool,
    threshold: f64,
    pub(super) not_run: Vec<String>,
    pub(super) rows: Vec<Row>,
}

impl Report {
    pub(super) fn new(seed: u64, long: bool) -> Self {
        let (not_run, rows, threshold) = (Vec::new(), Vec::new(), dudect::THRESHOLD);
        let [compiler, cpu] = [compiler(), cpu()].map(|name| name.unwrap_or("unknown".into()));
        Self {
            format: FORMAT,
            verdict: Verdict::Clean,
            compiler,
            cpu,
            seed,
            long,
            threshold,
            not_run,
            rows,
        }
    }

    /// Records something that did not run, and whether that voids the run.
    pub(super) fn incomplete(&mut self, what: String, voids: bool) {
        self.not_run.push(what);
        if voids {
            self.verdict = Verdict::Void;
        }
    }

    /// Orders the rows, and settles the verdict.
    pub(super) fn finish(&mut self) {
        self.rows.sort_by_key(|row| {
            (row.audit, row.build != "release", row.build.clone(), row.backend.clone())
        });
        if self.rows.iter().any(|row| row.finding.leak && !row.control) {
            self.verdict = Verdict::Leak;
        } else if self.rows.is_empty()
            || self.rows.iter().any(|row| row.control && !row.finding.leak)
        {
            self.verdict = Verdict::Void;
        }
    }

    /// The compiler, the CPU and the seed.
    pub(super) fn setting(&self) -> String {
        format!("{}; {}; seed {}", self.compiler, self.cpu, self.seed)
    }

    pub(super) fn markdown(&self) -> String {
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
        let mut text = format!("\n## ct-bench: {verdict}\n\n{}\n\n", self.setting());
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
        for Row { audit, backend, build, case, bits, control, finding } in &self.rows {
            let Finding { leak, detail, .. } = finding;
            let pass = format!("{audit} on {backend} ({build})");
            text += &match (control, leak) {
                (false, true) => {
                    format!("- **Leak** in `{case}` at {bits} bits, by {pass}: {detail}\n")
                }
                (true, false) => format!("- **Missed control** `{case}`, by {pass}\n"),
                (true, true) if case == dudect::PLANTED => {
                    format!("- Smallest planted difference seen by {pass}: {detail}\n")
                }
                _ => continue,
            };
        }
        self.not_run.iter().fold(text, |text, what| format!("{text}- Not run: {what}\n"))
    }

    pub(super) fn write(&self, folder: &Path) -> Result<(), Box<dyn Error>> {
        std::fs::write(folder.join("report.json"), serde_json::to_string_pretty(self)? + "\n")?;
        std::fs::write(folder.join("report.md"), self.markdown())?;
        chart::draw(&folder.join("dudect.svg"), self)
    }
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

    fn verdict(rows: &[(bool, bool)]) -> Verdict {
        let mut report = Report::new(0, false);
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
