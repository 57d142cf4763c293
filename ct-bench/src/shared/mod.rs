//! What the audits share. Nothing here knows any of them.

pub(crate) mod code;
mod finding;
pub(crate) mod message;
mod package;
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
pub(crate) mod place;
mod site;
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
pub(crate) mod stepper;

pub(crate) use finding::{Finding, Row};
pub(crate) use package::in_repository;
pub(crate) use site::{Key, Kind, Origin, Site};
