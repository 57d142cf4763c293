//! Which cases a run takes.

use crate::prelude::*;

#[derive(Clone, Default)]
#[cfg_attr(
    all(feature = "harness", not(target_os = "none")),
    derive(serde::Serialize, serde::Deserialize)
)]
pub(crate) struct Selection {
    /// A case's name must contain this, and none of the texts to skip.
    pub(crate) filter: String,
    pub(crate) skip: Vec<String>,
}

impl Selection {
    pub(crate) fn includes(&self, name: &str) -> bool {
        name.contains(&self.filter) && !self.skip.iter().any(|text: &String| name.contains(text))
    }
}
