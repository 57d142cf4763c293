//! Temporary files.

use std::path::{Path, PathBuf};
use std::{fs, io};

/// A file under a name of its own, removed on drop.
pub(crate) struct TemporaryFile(PathBuf);

impl TemporaryFile {
    /// A new file in the temporary folder.
    pub(crate) fn new(content: &str) -> io::Result<Self> {
        Self::at(std::env::temp_dir().join(fresh_name()), content)
    }

    /// A new file in the same folder as `other`.
    pub(crate) fn beside(other: &Path, content: &str) -> io::Result<Self> {
        Self::at(other.with_file_name(fresh_name()), content)
    }

    fn at(path: PathBuf, content: &str) -> io::Result<Self> {
        let (mut file, temporary): (fs::File, Self) = (fs::File::create_new(&path)?, Self(path));
        io::Write::write_all(&mut file, content.as_bytes()).map(|()| temporary)
    }

    /// A copy of `original`, in the same folder.
    pub(crate) fn copy_of(original: &Path) -> io::Result<Self> {
        let copy = Self(original.with_file_name(fresh_name()));
        fs::copy(original, &copy.0)?;
        Ok(copy)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for TemporaryFile {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.0);
    }
}

fn fresh_name() -> String {
    format!("ct-bench-{:x}", dudect_bencher::rand::random::<u64>())
}
