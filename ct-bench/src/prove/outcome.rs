//! What came of one claim, on one back end in one build.

use serde::{Deserialize, Serialize};

#[derive(Default, Serialize, Deserialize)]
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
    /// Whether this stands for all the claims that a worker had left when it died.
    #[serde(skip)]
    pub(crate) is_the_rest: bool,
}

impl Outcome {
    /// For an attempt that began at `start`, on the back end in use.
    #[cfg(all(target_arch = "x86_64", target_os = "linux"))]
    pub(super) fn new(
        claim: &str,
        bits: usize,
        refusal: Option<String>,
        start: std::time::Instant,
    ) -> Self {
        let (backend, seconds) = (ffa::backend().to_string(), start.elapsed().as_secs_f64());
        Self {
            claim: claim.into(),
            bits,
            backend,
            proved: refusal.is_none(),
            refusal,
            seconds,
            ..Self::default()
        }
    }

    /// Whether a claim was proved, or a control refused for its own fault.
    pub(crate) fn is_as_it_should_be(&self) -> bool {
        match (&self.control, &self.refusal) {
            (Some(cause), Some(refusal)) => refusal.contains(cause),
            (Some(_), None) => false,
            (None, _) => self.proved,
        }
    }
}
