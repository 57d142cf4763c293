//! What came of one claim, on one back end in one build.

use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub(crate) struct Outcome {
    pub(crate) claim: String,
    pub(crate) bits: usize,
    pub(crate) backend: String,
    pub(crate) build: String,
    /// For a wrong control, the cause that its refusal must name.
    pub(crate) control: Option<String>,
    pub(crate) proved: bool,
    /// Why not, and where.
    pub(crate) refusal: Option<String>,
    pub(crate) instructions: usize,
    pub(crate) equations: usize,
    pub(crate) seconds: f64,
    pub(crate) mutants_refused: usize,
    /// The mutants that were proved right all the same.
    pub(crate) mutants_harmless: usize,
}

impl Outcome {
    /// Whether a claim was proved, or a control refused for its own fault.
    pub(crate) fn is_as_it_should_be(&self) -> bool {
        match (&self.control, &self.refusal) {
            (Some(cause), Some(refusal)) => refusal.contains(cause),
            (Some(_), None) => false,
            (None, _) => self.proved,
        }
    }
}
