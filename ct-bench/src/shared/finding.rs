//! What an audit reports.

use crate::Audit;
use serde::{Deserialize, Serialize};

/// One case in one pass.
#[derive(Serialize, Deserialize)]
pub(crate) struct Row {
    pub(crate) audit: Audit,
    pub(crate) backend: String,
    pub(crate) build: String,
    pub(crate) case: String,
    pub(crate) bits: usize,
    pub(crate) control: bool,
    #[serde(flatten)]
    pub(crate) finding: Finding,
}

impl Row {
    /// The case's name in the row that tells how sensitive a timing audit was.
    pub(crate) const PLANTED: &str = "smallest planted difference";
}

/// What an audit makes of a case.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Finding {
    pub(crate) leak: bool,
    pub(crate) classes: usize,
    /// Timings taken, or instructions stepped.
    pub(crate) samples: usize,
    pub(crate) t: Option<f64>,
    pub(crate) detail: String,
    /// Where the leaks are, if the audit can tell.
    pub(crate) sites: Vec<Site>,
    /// Why the audit could not judge the case.
    pub(crate) void: Option<String>,
    /// How often a mark was dropped, by the function that dropped it.
    pub(crate) dropped: std::collections::BTreeMap<String, usize>,
    /// The instructions that secrets passed through.
    pub(crate) instructions: std::collections::BTreeSet<String>,
}

/// A leak at one place in the source.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Site {
    /// The file and line, or failing that the function. Sites that agree in it are one leak.
    pub(crate) place: String,
    pub(crate) detail: String,
}

impl Finding {
    /// Records a leak, unless its place has one already.
    pub(crate) fn add(&mut self, site: Site) {
        if self.sites.is_empty() {
            (self.leak, self.detail) = (true, site.detail.clone());
        }
        if self.sites.iter().all(|known| known.place != site.place) {
            self.sites.push(site);
        }
    }
}

/// A function on the stack, perhaps an inlined one.
pub(crate) struct Frame {
    pub(crate) function: String,
    /// The path and the line.
    pub(crate) source: Option<(String, u32)>,
}

impl Frame {
    fn is_in(&self, folder: &str) -> bool {
        self.source.as_ref().is_some_and(|(path, _)| path.contains(folder))
    }

    /// Whether this is the harness calling the case. What lies outside it is of no interest.
    fn is_harness(&self) -> bool {
        self.is_in(concat!(env!("CARGO_MANIFEST_DIR"), "/src/case.rs"))
            || self.is_in("src/prove/claim.rs")
            || self.is_in("src/prove/trusted/record.rs")
            || self.function.contains("ct_bench::case::") && self.source.is_none()
    }

    /// Whether this is the standard library or the C library, which are seldom to blame.
    fn is_system(&self) -> bool {
        let name = self.function.trim_start_matches('<');
        let by_name = !name.contains("::")
            || ["core::", "std::", "alloc::"].iter().any(|root| name.starts_with(root));
        self.is_in("/library/")
            || self.is_in("sysdeps/")
            || self.is_in("vg_replace")
            || self.source.is_none() && by_name
    }
}

impl Site {
    /// `what` happens in the first of `frames`, which go outwards.
    pub(crate) fn new(what: &str, frames: impl Iterator<Item = Frame>) -> Self {
        let frames: Vec<Frame> = frames.take_while(|frame| !frame.is_harness()).collect();
        let own: Vec<&Frame> = frames.iter().filter(|frame| !frame.is_system()).take(3).collect();
        let Some(first) = own.first().copied().or(frames.first()) else {
            return Self { place: String::new(), detail: what.into() };
        };
        let place = |frame: &Frame| {
            let (path, line) = frame.source.as_ref()?;
            let folders: Vec<&str> = path.rsplit('/').take(3).collect();
            Some(format!("{}:{line}", folders.into_iter().rev().collect::<Vec<&str>>().join("/")))
        };
        let describe = |frame: &&Frame| match place(frame) {
            Some(place) => format!(
                "{} ({place})",
                frame.function.split('<').find(|name| !name.is_empty()).unwrap_or("?")
            ),
            None => frame.function.clone(),
        };
        let chain: Vec<String> = if own.is_empty() {
            vec![describe(&first)]
        } else {
            own.iter().map(describe).collect()
        };
        let hint = match first.source {
            Some(_) => "",
            None => {
                "; for its source line, add `debug = \"line-tables-only\"` under `[profile.release]` in Cargo.toml"
            }
        };
        Self {
            place: place(first).unwrap_or(first.function.clone()),
            detail: format!("{what} in {}{hint}", chain.join(", from ")),
        }
    }
}
