//! The prover's report.

use super::markup::{code, prose, table};
use super::{compiler, cpu, listed};
use crate::prove::Outcome;
use serde::Serialize;
use std::error::Error;
use std::path::Path;

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Verdict {
    Proved,
    NotProved,
    /// A wrong control was not refused for its fault, so nothing that the prover says can be believed.
    Void,
}

#[derive(Serialize)]
pub(crate) struct ProofReport {
    format: u32,
    verdict: Verdict,
    compiler: String,
    cpu: String,
    long: bool,
    /// The back ends that this CPU lacks, and of which nothing is proved.
    not_run: Vec<String>,
    rows: Vec<Outcome>,
}

impl ProofReport {
    pub(crate) fn new(rows: Vec<Outcome>, long: bool, not_run: Vec<String>) -> Self {
        let all_pass = |controls: bool| {
            let mut rows = rows.iter().filter(|row| row.control.is_some() == controls).peekable();
            rows.peek().is_some() && rows.all(Outcome::is_as_it_should_be)
        };
        let verdict = match (all_pass(true), all_pass(false)) {
            (false, _) => Verdict::Void,
            (true, false) => Verdict::NotProved,
            (true, true) => Verdict::Proved,
        };
        let [compiler, cpu] = [compiler(), cpu()].map(|name| name.unwrap_or("unknown".into()));
        Self { format: 1, verdict, compiler, cpu, long, not_run, rows }
    }

    pub(crate) fn exit_status(&self) -> u8 {
        self.verdict as u8
    }

    pub(crate) fn markdown(&self) -> String {
        let verdict = match self.verdict {
            Verdict::Proved => "every claim proved",
            Verdict::NotProved => "NOT PROVED",
            Verdict::Void => "VOID",
        };
        let verdict: String = match &self.not_run[..] {
            [] => format!("ct-bench prove: {verdict}"),
            names => format!(
                "ct-bench prove: {verdict}; not run, as this CPU lacks it: {}",
                names.join(", ")
            ),
        };
        let (passes, claims, failures) = (self.passes(), self.claims(), self.failures());
        format!(
            "## {verdict}\n\n{}; {}\n\n{passes}\n{claims}{failures}\n{verdict}\n",
            self.compiler, self.cpu
        )
    }

    /// A line for each pass.
    fn passes(&self) -> String {
        let header: [&str; 8] = [
            "back end",
            "build",
            "proved",
            "instructions",
            "seconds",
            "controls refused",
            "mutants refused",
            "mutants harmless",
        ];
        let line = |pass: &[Outcome]| {
            let share = |controls: bool| {
                let rows = pass.iter().filter(|row| row.control.is_some() == controls);
                format!(
                    "{} of {}",
                    rows.clone().filter(|row| row.is_as_it_should_be()).count(),
                    rows.count()
                )
            };
            let sum =
                |count: fn(&Outcome) -> usize| pass.iter().map(count).sum::<usize>().to_string();
            [
                pass[0].backend.clone(),
                pass[0].build.clone(),
                share(false),
                sum(|row| row.instructions),
                format!("{:.1}", pass.iter().map(|row| row.seconds).sum::<f64>()),
                share(true),
                sum(|row| row.mutants_refused),
                sum(|row| row.mutants_harmless),
            ]
        };
        let passes = self.rows.chunk_by(|a, b| (&a.backend, &a.build) == (&b.backend, &b.build));
        table(header, passes.map(line))
    }

    /// Each claim, with the lengths at which every pass proved it. That is not known if a pass was cut short.
    fn claims(&self) -> String {
        if self.rows.iter().any(|row: &Outcome| row.is_the_rest) {
            return String::new();
        }
        let mut names: Vec<&String> = Vec::new();
        for row in self.rows.iter().filter(|row| row.control.is_none()) {
            if !names.contains(&&row.claim) {
                names.push(&row.claim);
            }
        }
        let line = |name: &String| {
            let rows =
                || self.rows.iter().filter(|row| row.control.is_none() && row.claim == *name);
            let mut lengths: Vec<usize> = rows().map(|row| row.bits).collect();
            lengths.sort_unstable();
            lengths.dedup();
            lengths.retain(|&bits| rows().all(|row| row.bits != bits || row.proved));
            let lengths = if lengths.is_empty() {
                "none".into()
            } else {
                listed(lengths.iter().map(usize::to_string))
            };
            [code(name), lengths]
        };
        table(["claim", "proved in every pass, at these bits"], names.into_iter().map(line))
    }

    fn failures(&self) -> String {
        let line = |row: &Outcome| {
            let Outcome { claim, bits, backend, build, .. } = row;
            let what = if row.control.is_some() {
                "Control not refused for its fault"
            } else {
                "Not proved"
            };
            format!(
                "\n{what}: {}, {bits} bits, on {backend} ({build}): {}\n",
                code(claim),
                prose(row.refusal.as_deref().unwrap_or("it was proved"))
            )
        };
        self.rows.iter().filter(|row| !row.is_as_it_should_be()).map(line).collect()
    }

    pub(crate) fn write(&self, folder: &Path) -> Result<(), Box<dyn Error>> {
        std::fs::write(folder.join("proofs.json"), serde_json::to_string_pretty(self)? + "\n")?;
        Ok(std::fs::write(folder.join("proofs.md"), self.markdown())?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_back_end_that_was_not_run_is_named_in_the_last_line_and_in_the_json() {
        let report = ProofReport::new(Vec::new(), false, vec!["mulx".into(), "adx".into()]);
        assert!(report.markdown().ends_with("not run, as this CPU lacks it: mulx, adx\n"));
        assert_eq!(
            serde_json::to_value(&report).unwrap()["not_run"],
            serde_json::json!(["mulx", "adx"])
        );
    }
}
