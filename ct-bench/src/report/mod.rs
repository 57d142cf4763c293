//! The results of a run, and the verdict on them.

mod accepted;
mod chart;
mod excuses;
mod findings;
mod hosting;
mod markdown;
mod markup;
pub(crate) mod proofs;

pub(crate) use accepted::Accepted;

use crate::shared::Row;
use accepted::Entry;
use findings::Leak;
use markup::code;
use serde::Serialize;
use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::path::Path;
use std::process::Command;

/// The version of `report.json`. New fields may appear without a change to it.
const FORMAT: u32 = 1;

#[derive(Clone, Copy, Default, PartialEq, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Verdict {
    #[default]
    Clean,
    Leak,
    /// No leak was found, but the run could not have been trusted to find one.
    Void,
}

#[derive(Default, Serialize)]
pub(crate) struct Report {
    format: u32,
    pub(crate) verdict: Verdict,
    compiler: String,
    cpu: String,
    pub(crate) seed: u64,
    long: bool,
    threshold: f64,
    pub(crate) not_run: Vec<String>,
    /// The names alone, with those of audits that were not asked for.
    pub(crate) audits_not_run: Vec<String>,
    /// The cases that `--skip` left out.
    pub(crate) skipped: BTreeSet<String>,
    /// For how many kinds of instruction flow's rules were checked on the CPU, in the pass with the most.
    pub(crate) rules_checked: usize,
    findings: Vec<Leak>,
    /// The accepted entries that the run met, and the others.
    accepted: Vec<Entry>,
    unused_accepted: Vec<Entry>,
    /// The cases whose time differs, as their accepted findings allow.
    times_set_aside: BTreeSet<String>,
    pub(crate) rows: Vec<Row>,
    /// Whether a pass that was asked for did not run, and whether one that had to run did not.
    #[serde(skip)]
    has_missed_pass: bool,
    #[serde(skip)]
    has_failed_pass: bool,
}

impl Report {
    pub(crate) fn new(seed: u64, long: bool, threshold: f64) -> Self {
        let [compiler, cpu] = [compiler(), cpu()].map(|name| name.unwrap_or("unknown".into()));
        Self { format: FORMAT, compiler, cpu, seed, long, threshold, ..Self::default() }
    }

    /// Records an audit or a pass that did not run, and whether that voids the run.
    pub(crate) fn incomplete(&mut self, what: String, why: &str, voids: bool) {
        self.not_run.push(format!("{what}: {why}"));
        self.audits_not_run.push(what);
        self.has_missed_pass = true;
        self.has_failed_pass |= voids;
    }

    /// Once all the rows are in, orders them and completes their sites.
    pub(crate) fn gather(&mut self) {
        self.rows.sort_by_key(|row| {
            (row.audit, row.build != "release", row.build.clone(), row.backend.clone())
        });
        for Row { case, finding, .. } in &mut self.rows {
            finding.sites.iter_mut().for_each(|site| site.name_case(case));
        }
        excuses::drop_decided(&mut self.rows);
    }

    /// Whether every audit ran, and judged every case.
    pub(crate) fn is_complete(&self) -> bool {
        self.audits_not_run.is_empty() && self.doubts().is_empty()
    }

    /// Takes out the `accepted` findings, and settles the verdict.
    pub(crate) fn finish(&mut self, accepted: &Accepted) {
        (self.accepted, self.unused_accepted) = excuses::accept(&mut self.rows, accepted);
        self.times_set_aside = excuses::set_aside_times(&mut self.rows);
        self.findings = findings::leaks(&self.rows);
        if !self.findings.is_empty() {
            self.verdict = Verdict::Leak;
        } else if self.is_void() {
            self.verdict = Verdict::Void;
        }
    }

    /// Whether the run could have missed a leak that it was meant to find. It may have found others.
    fn is_void(&self) -> bool {
        self.has_failed_pass || self.rows.is_empty() || !self.doubts().is_empty()
    }

    /// The void cases and the missed controls: for each, those words, and the rest of a sentence.
    fn doubts(&self) -> Vec<(&'static str, String)> {
        let mut voids: BTreeMap<(&str, usize, &str), Vec<String>> = BTreeMap::new();
        let mut missed: Vec<(&str, String)> = Vec::new();
        for row in &self.rows {
            if let Some(why) = &row.finding.void {
                voids.entry((&row.case, row.bits, why)).or_default().push(row.pass());
            } else if row.control && !row.finding.leak {
                missed.push(("Missed control", format!("{}, by {}", code(&row.case), row.pass())));
            }
        }
        let voids = voids.into_iter().map(|((case, bits, why), passes)| {
            ("Void", format!("for {} at {bits} bits, by {}: {why}", code(case), listed(passes)))
        });
        voids.chain(missed).collect()
    }

    /// The same for what is amiss with the accepted findings.
    fn warnings(&self) -> Vec<(&'static str, String)> {
        const REWRITE: &str = "is from format 1, and accepts nothing until one run with --write-accepted \
            has added its code. That keeps its reason";
        let unused = self.unused_accepted.iter().map(|entry: &Entry| match entry.lacks_code() {
            true => ("Outdated:", format!("this entry {REWRITE}. It is for {entry}")),
            false => ("Unused", format!("accepted entry: {entry}")),
        });
        let lacks_code = |leak: &Leak| leak.site().is_some_and(|site| site.key.code.is_empty());
        let sourceless = self.findings.iter().any(lacks_code).then(|| {
            ("No source:", "a finding cannot be accepted unless its source line can be read".into())
        });
        unused.chain(sourceless).collect()
    }

    /// One line on why the run fails, if it does. A host may show only the end of a log, and a report is long.
    pub(crate) fn failure(&self) -> Option<String> {
        let cause: String = match self.verdict {
            Verdict::Clean => return None,
            Verdict::Leak => format!("the first leak is {}", self.findings[0].sentence()),
            Verdict::Void => match self.doubts().first() {
                Some((word, rest)) => format!("it is void. {word} {rest}"),
                None => format!("it is void. Not run: {}", self.not_run.join("; ")),
            },
        };
        Some(format!("the run with --seed {} fails: {cause}", self.seed))
    }

    /// The compiler, the CPU and the seed.
    pub(crate) fn setting(&self) -> String {
        format!("{}; {}; seed {}", self.compiler, self.cpu, self.seed)
    }

    pub(crate) fn write(&self, folder: &Path) -> Result<(), Box<dyn Error>> {
        std::fs::write(folder.join("report.json"), serde_json::to_string_pretty(self)? + "\n")?;
        std::fs::write(folder.join("report.md"), self.markdown())?;
        std::fs::write(
            folder.join("report.sarif"),
            serde_json::to_string_pretty(&self.sarif())? + "\n",
        )?;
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
    use crate::shared::{Finding, Kind, Site};
    use crate::symbols::Frame;

    fn row(audit: Audit, control: bool, leak: bool) -> Row {
        let [backend, build, case] = Default::default();
        let finding = Finding { leak, ..Finding::default() };
        Row { audit, backend, build, case, bits: 64, control, is_ffas: false, finding }
    }

    /// A row with a leak in each of these functions.
    pub(super) fn leaking(audit: Audit, functions: &[&str]) -> Row {
        let mut row = row(audit, false, false);
        for &function in functions {
            let source = Some((concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml").into(), 1));
            let frame = Frame { function: format!("a::{function}"), source };
            row.finding.add(Site::new(
                Kind::Branch,
                "",
                function.len() as u64,
                [frame].into_iter(),
            ));
        }
        row
    }

    /// The verdict, if the findings in these functions are accepted.
    fn verdict(rows: impl IntoIterator<Item = Row>, functions: &[&str]) -> Verdict {
        let mut report =
            Report { rows: vec![leaking(Audit::Flow, functions)], ..Report::default() };
        report.gather();
        let mut accepted = Accepted::default();
        accepted.record(&report.rows, true);
        report.rows = rows.into_iter().collect();
        report.gather();
        report.finish(&accepted);
        report.verdict
    }

    #[test]
    fn a_run_is_clean_only_if_it_caught_its_controls_and_nothing_else() {
        let of = |rows: &[(bool, bool)]| {
            verdict(rows.iter().map(|&(control, leak)| row(Audit::Trace, control, leak)), &[])
        };
        assert_eq!(of(&[(true, true), (false, false)]), Verdict::Clean);
        assert_eq!(of(&[(true, true), (false, true)]), Verdict::Leak);
        assert_eq!(of(&[(true, true), (true, false), (false, false)]), Verdict::Void);
        assert_eq!(of(&[]), Verdict::Void);
    }

    #[test]
    fn a_failure_is_told_in_one_line_with_its_seed_and_its_cause() {
        let failure = |control: bool, leak: bool| {
            let row = Row { case: "pow".into(), ..row(Audit::Residue, control, leak) };
            let mut report = Report { seed: 77, rows: vec![row], ..Report::default() };
            report.finish(&Accepted::default());
            report.failure()
        };
        assert_eq!(failure(false, false), None);
        for (line, cause) in [
            (failure(false, true), "the first leak is in `pow` at 64 bits, by residue"),
            (failure(true, false), "it is void. Missed control `pow`, by residue"),
        ] {
            let line = line.unwrap();
            assert!(line.starts_with(&format!("the run with --seed 77 fails: {cause}")), "{line}");
        }
    }

    #[test]
    fn nothing_is_accepted_in_ffas_own_cases() {
        assert_eq!(verdict([leaking(Audit::Flow, &["f"])], &["f"]), Verdict::Clean);
        assert_eq!(
            verdict([Row { is_ffas: true, ..leaking(Audit::Flow, &["f"]) }], &["f"]),
            Verdict::Leak
        );
    }

    #[test]
    fn a_time_is_set_aside_only_beside_findings_that_are_all_accepted() {
        let with = |functions: &[&str]| {
            verdict([leaking(Audit::Flow, functions), row(Audit::Dudect, false, true)], &["f"])
        };
        assert_eq!(
            [with(&["f"]), with(&[]), with(&["f", "g"])],
            [Verdict::Clean, Verdict::Leak, Verdict::Leak]
        );
    }

    #[test]
    fn valgrinds_report_is_dropped_only_where_flow_saw_public_bits_decide() {
        let with = |function: &str, is_ffas: bool| {
            let mut flow = leaking(Audit::Flow, &[]);
            flow.finding.decided.insert("0x1".into());
            verdict([flow, Row { is_ffas, ..leaking(Audit::Taint, &[function]) }], &[])
        };
        assert_eq!(
            [with("f", false), with("other", false), with("f", true)],
            [Verdict::Clean, Verdict::Leak, Verdict::Leak]
        );
    }
}
