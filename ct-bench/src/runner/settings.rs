//! The flags and features that the running program was built with, from Cargo's own record of it.
//! They may have come from the command line, the environment or any `config.toml`.

use serde::Deserialize;
use std::fs;
use std::path::{Path, PathBuf};

pub(super) struct Settings {
    pub(super) name: String,
    pub(super) is_example: bool,
    /// The profile's folder, such as `target/release`.
    pub(super) folder: PathBuf,
    pub(super) features: Vec<String>,
    pub(super) rustflags: Vec<String>,
}

#[derive(Deserialize)]
struct Fingerprint {
    /// A list, as JSON in a string.
    features: String,
    rustflags: Vec<String>,
}

impl Settings {
    pub(super) fn of(program: &Path) -> Option<Self> {
        let (name, parent) = (program.file_name()?.to_str()?.to_owned(), program.parent()?);
        let is_example = parent.ends_with("examples");
        let folder = if is_example { parent.parent()? } else { parent }.to_owned();
        let (kind, built) = if is_example { ("example", "examples") } else { ("bin", "deps") };
        // Cargo keeps a copy of each build under a hash, and that build's record under the same one.
        let bytes = fs::read(program).ok()?;
        let is_this_build = |record: &PathBuf| {
            let hash =
                record.file_name().and_then(|name| name.to_str()?.rsplit('-').next()).unwrap_or("");
            let copy = folder.join(built).join(format!("{}-{hash}", name.replace('-', "_")));
            copy.metadata().is_ok_and(|copy| copy.len() == bytes.len() as u64)
                && fs::read(copy).is_ok_and(|copy| copy == bytes)
        };
        let record = fs::read_dir(folder.join(".fingerprint"))
            .ok()?
            .flatten()
            .map(|entry| entry.path())
            .find(is_this_build)?;
        let Fingerprint { features, rustflags } =
            serde_json::from_slice(&fs::read(record.join(format!("{kind}-{name}.json"))).ok()?)
                .ok()?;
        Some(Self {
            features: serde_json::from_str(&features).ok()?,
            name,
            is_example,
            folder,
            rustflags,
        })
    }
}
