//! What the audits share. Nothing here knows any of them.

mod finding;
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
pub(crate) mod place;
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
pub(crate) mod stepper;
mod temporary;

pub(crate) use finding::{Finding, Frame, Row, Site};
pub(crate) use temporary::TemporaryFile;
