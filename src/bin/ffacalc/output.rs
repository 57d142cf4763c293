//! Writing a key: to standard output, or to a file that is either whole or absent, and never takes
//! another's place.

use crate::{Stop, about};
use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use tempfile::NamedTempFile;

const TAKEN: &str = "the file already exists; choose another name";

/// The name that stands for standard output.
const STANDARD: &str = "-";

/// Who may read a file. The values are its mode on Unix. The umask may take more from `Anyone`.
#[derive(Clone, Copy, PartialEq)]
pub enum Readers {
    Owner = 0o600,
    Anyone = 0o644,
}

/// Writes to a new file at `path`, or without one to standard output.
pub fn write(path: Option<&Path>, bytes: &[u8], readers: Readers) -> Result<(), Stop> {
    match path.filter(|path| path.as_os_str() != STANDARD) {
        Some(path) => create(path, bytes, readers).map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => about(path.display())(TAKEN.to_owned()),
            _ => about(path.display())(error.to_string()),
        }),
        None => {
            if readers == Readers::Owner {
                keep_private(io::stdout()).map_err(about(
                    "standard output is a file that cannot be made private; use --out",
                ))?;
            }
            Ok(io::stdout().write_all(bytes)?)
        }
    }
}

/// Checks that a file can be made at `path`, so that no long work comes before the refusal.
pub fn check(path: &Path) -> Result<(), Stop> {
    let blame = |message: String| Err(about(path.display())(message));
    let names_file = path
        .file_name()
        .is_some_and(|name| path.as_os_str().as_encoded_bytes().ends_with(name.as_encoded_bytes()));
    match path.symlink_metadata() {
        _ if path.as_os_str() == STANDARD => Ok(()),
        Ok(_) => blame(TAKEN.into()),
        Err(error) if error.kind() != ErrorKind::NotFound => blame(error.to_string()),
        Err(_) if !names_file => blame("this names a folder; add the file's name".into()),
        Err(_) => match temporary(path, Readers::Owner) {
            Ok(_) => Ok(()),
            Err(error) if error.kind() == ErrorKind::NotFound => blame(format!(
                "the folder {} does not exist; make it first",
                folder(path).display()
            )),
            Err(error) => blame(format!("cannot make a file in its folder: {}", error.kind())),
        },
    }
}

fn create(path: &Path, bytes: &[u8], readers: Readers) -> io::Result<()> {
    let mut file: NamedTempFile = temporary(path, readers)?;
    if readers == Readers::Owner {
        // This only gives back what the umask took, so a file system without modes may refuse it.
        _ = keep_private(file.as_file());
    }
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist_noclobber(path)?;
    // This puts the new name on the disk too. Not every system can, and the file is whole either way.
    _ = File::open(folder(path)).and_then(|folder| folder.sync_all());
    Ok(())
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A hidden file beside `path`, which has its mode from the start and is removed on drop.
#[cfg_attr(not(unix), allow(unused_variables))]
fn temporary(path: &Path, readers: Readers) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(readers as u32));
    builder.prefix(".ffacalc-").suffix(".tmp").tempfile_in(folder(path))
}

/// Gives `output` mode 0600 if it is a plain file, as it is after a shell's `>`.
#[cfg(unix)]
fn keep_private(output: impl std::os::fd::AsFd) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    let (file, mode) = (File::from(output.as_fd().try_clone_to_owned()?), Readers::Owner as u32);
    match file.metadata()? {
        found if found.is_file() && found.mode() & 0o777 != mode => {
            file.set_permissions(PermissionsExt::from_mode(mode))
        }
        _ => Ok(()),
    }
}

/// Elsewhere a file has no mode.
#[cfg(not(unix))]
fn keep_private<T>(_: T) -> io::Result<()> {
    Ok(())
}
