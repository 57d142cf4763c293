//! Temporary files.

use std::path::{Path, PathBuf};

/// A new file in the temporary folder, removed on drop.
pub(crate) struct TemporaryFile(PathBuf);

impl TemporaryFile {
    pub(crate) fn new(content: &str) -> std::io::Result<Self> {
        let name = format!("ct-bench-{:x}", dudect_bencher::rand::random::<u64>());
        let path = std::env::temp_dir().join(name);
        std::io::Write::write_all(&mut std::fs::File::create_new(&path)?, content.as_bytes())?;
        Ok(Self(path))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for TemporaryFile {
    fn drop(&mut self) {
        _ = std::fs::remove_file(&self.0);
    }
}
