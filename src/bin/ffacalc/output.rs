//! Making a file that is either whole or absent, and never takes another's place.
//!
//! The bytes go to a temporary file in the same folder, which has its mode from the start. When they
//! are on the disk, a hard link gives that file its name. A link fails if the name is taken.

use crate::{Stop, about};
use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

const TAKEN: &str = "the file already exists; choose another name";

/// Who may read a new file. The values are its mode on Unix, from which the umask may take more.
#[derive(Clone, Copy)]
pub enum Readers {
    Owner = 0o600,
    Anyone = 0o644,
}

/// Writes to a new file at `path`, or without one to standard output.
pub fn write(path: Option<&Path>, bytes: &[u8], readers: Readers) -> Result<(), Stop> {
    match path {
        Some(path) => create(path, bytes, readers),
        None => Ok(io::stdout().write_all(bytes)?),
    }
}

/// Checks that a file can be made at `path`, so that no long work comes before the refusal.
pub fn check(path: &Path) -> Result<(), Stop> {
    let blame = |message: String| Err(about(path.display())(message));
    let names_file = path
        .file_name()
        .is_some_and(|name| path.as_os_str().as_encoded_bytes().ends_with(name.as_encoded_bytes()));
    match path.symlink_metadata() {
        Ok(_) => blame(TAKEN.into()),
        Err(error) if error.kind() != ErrorKind::NotFound => blame(error.to_string()),
        Err(_) if !names_file => blame("this names a folder; add the file's name".into()),
        Err(_) => match TempFile::new(folder(path), Readers::Owner) {
            Ok(_) => Ok(()),
            Err(error) if error.kind() == ErrorKind::NotFound => blame(format!(
                "the folder {} does not exist; make it first",
                folder(path).display()
            )),
            Err(error) => blame(format!("cannot make a file in its folder: {error}")),
        },
    }
}

fn create(path: &Path, bytes: &[u8], readers: Readers) -> Result<(), Stop> {
    let outcome = match create_from_unnamed(path, bytes, readers) {
        Some(outcome) => outcome,
        None => TempFile::new(folder(path), readers).and_then(|temp| temp.publish(path, bytes)),
    };
    outcome.map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => about(path.display())(TAKEN.to_owned()),
        _ => about(path.display())(error.to_string()),
    })?;
    // This puts the new name on the disk too. Not every system can, and the file is whole either way.
    _ = File::open(folder(path)).and_then(|folder| folder.sync_all());
    Ok(())
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn fill(mut file: &File, bytes: &[u8]) -> io::Result<()> {
    file.write_all(bytes)?;
    file.sync_all()
}

/// Linux can keep a temporary file with no name, which vanishes if the process is killed. None if
/// the file system cannot, or if `/proc` is not there to link it from.
#[cfg(target_os = "linux")]
fn create_from_unnamed(path: &Path, bytes: &[u8], readers: Readers) -> Option<io::Result<()>> {
    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};
    use std::os::fd::AsRawFd;
    let temp = open(folder(path), OFlags::TMPFILE | OFlags::WRONLY, Mode::from(readers as u32));
    let temp = File::from(temp.ok()?);
    if let Err(error) = fill(&temp, bytes) {
        return Some(Err(error));
    }
    let source = format!("/proc/self/fd/{}", temp.as_raw_fd());
    linkat(CWD, source, CWD, path, AtFlags::SYMLINK_FOLLOW).ok().map(Ok)
}

#[cfg(not(target_os = "linux"))]
fn create_from_unnamed(_: &Path, _: &[u8], _: Readers) -> Option<io::Result<()>> {
    None
}

#[cfg_attr(not(unix), allow(unused_variables))]
fn new_file(path: &Path, readers: Readers) -> io::Result<File> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, readers as u32);
    options.write(true).create_new(true).open(path)
}

/// A temporary file under a hidden name of its own, which is removed on drop.
struct TempFile {
    path: PathBuf,
    file: File,
}

impl TempFile {
    fn new(folder: &Path, readers: Readers) -> io::Result<Self> {
        let number = getrandom::u64().map_err(|error| io::Error::other(error.to_string()))?;
        let path = folder.join(format!(".ffacalc-{number:016x}.tmp"));
        Ok(Self { file: new_file(&path, readers)?, path })
    }

    fn publish(self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        fill(&self.file, bytes)?;
        if fs::hard_link(&self.path, path).is_ok() {
            return Ok(());
        }
        // The name is taken, or the file system has no links, as FAT has none. An empty file claims
        // the name, so that the renaming replaces nothing but that file.
        new_file(path, Readers::Owner)?;
        fs::rename(&self.path, path).inspect_err(|_| _ = fs::remove_file(path))
    }
}

impl Drop for TempFile {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.path);
    }
}
