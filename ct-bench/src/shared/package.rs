//! Which crate a function is from, and where its file lies in the user's repository.
//!
//! Line tables give an inlined function only its bare name and its file. So the crate and the module are
//! always worked out from the file, and a function has one name whether it was inlined or not.

use crate::symbols::Frame;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use toml_edit::DocumentMut;

/// The function's crate, and its path within that.
pub(super) fn locate(frame: &Frame) -> (String, String) {
    let Some((path, _)) = &frame.source else {
        let root: Option<(&str, &str)> =
            frame.function.trim_start_matches(['<', '&']).split_once("::");
        return (root.map_or("?", |(root, _)| root).into(), frame.function.clone());
    };
    let path: PathBuf = resolved(path).with_extension("");
    let found =
        path.ancestors().skip(1).find_map(|folder: &Path| Some((package_in(folder)?, folder)));
    let (package, folder): (String, &Path) =
        found.unwrap_or(("?".into(), path.parent().unwrap_or(&path)));
    let modules =
        path.iter().skip(folder.iter().count()).map(|part| part.to_string_lossy().into_owned());
    let modules = modules.filter(|part: &String| !["src", "lib", "main", "mod"].contains(&&**part));
    (package, modules.chain([frame.name()]).collect::<Vec<String>>().join("::"))
}

fn resolved(path: &str) -> PathBuf {
    Path::new(path).canonicalize().unwrap_or(path.into())
}

/// The name of the package whose top this folder is. Where the source is gone, a folder such as
/// `subtle-2.6.1` still tells it.
fn package_in(folder: &Path) -> Option<String> {
    thread_local!(static KNOWN: RefCell<BTreeMap<PathBuf, Option<String>>> = RefCell::default());
    let by_manifest = || -> Option<String> {
        let manifest: DocumentMut =
            std::fs::read_to_string(folder.join("Cargo.toml")).ok()?.parse().ok()?;
        Some(manifest.get("package")?.get("name")?.as_str()?.into())
    };
    let by_name = || -> Option<String> {
        let (before_dot, _) = folder.file_name()?.to_str()?.split_once('.')?;
        let (name, major) = before_dot.rsplit_once('-')?;
        (!folder.exists() && major.parse::<u64>().is_ok()).then(|| name.into())
    };
    KNOWN.with_borrow_mut(|known| {
        known.entry(folder.into()).or_insert_with(|| by_manifest().or_else(by_name)).clone()
    })
}

/// The frame's path from the top of the repository, and its line, if the file is one of the user's own.
pub(crate) fn in_repository(frame: &Frame) -> Option<(String, u32)> {
    static TOP: LazyLock<PathBuf> = LazyLock::new(|| {
        let here: PathBuf = resolved(".");
        here.ancestors().find(|folder: &&Path| folder.join(".git").exists()).unwrap_or(&here).into()
    });
    let (path, line) = frame.source.as_ref()?;
    let path: PathBuf = resolved(path);
    let within: &Path = path.strip_prefix(&*TOP).ok()?;
    // Cargo leaves one of these files in each package that it downloads or vendors.
    let is_downloaded: bool = within.ancestors().any(|folder: &Path| {
        [".cargo-ok", ".cargo-checksum.json"]
            .iter()
            .any(|name| TOP.join(folder).join(name).exists())
    });
    (!is_downloaded && *line > 0).then(|| (within.display().to_string(), *line))
}
