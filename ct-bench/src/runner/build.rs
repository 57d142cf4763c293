//! Rebuilding the running program under other compiler settings, or for another CPU.

use super::settings::Settings;
use super::target::Target;
use clap::{ValueEnum, builder::PossibleValue};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::PathBuf;
use std::process::Command;
use std::sync::Mutex;
use tempfile::{NamedTempFile, TempPath};

const HARNESS_OPT_LEVELS: [(&str, u8); 7] = [
    ("iced-x86", 1),
    ("clap_builder", 0),
    ("plotters", 0),
    ("serde_json", 0),
    ("toml_edit", 0),
    ("gimli", 0),
    ("object", 0),
];

/// Compiler settings.
#[derive(Clone, Copy)]
pub(super) struct Build {
    pub(super) name: &'static str,
    /// Settings of Cargo's release profile.
    profile: &'static [(&'static str, &'static str)],
    rustflag: Option<&'static str>,
}

impl Build {
    /// The running program first, whose opt-level is normally 3; then what `--long` adds.
    pub(super) const ALL: [Self; 7] = [
        Self { name: "release", profile: &[], rustflag: None },
        Self { name: "O1", profile: &[("OPT_LEVEL", "1")], rustflag: None },
        Self { name: "O2", profile: &[("OPT_LEVEL", "2")], rustflag: None },
        Self { name: "Os", profile: &[("OPT_LEVEL", "s")], rustflag: None },
        Self { name: "Oz", profile: &[("OPT_LEVEL", "z")], rustflag: None },
        Self { name: "LTO", profile: &[("LTO", "fat"), ("CODEGEN_UNITS", "1")], rustflag: None },
        Self { name: "native", profile: &[], rustflag: Some("-Ctarget-cpu=native") },
    ];

    /// The running program under these settings, for this CPU or for the `other`.
    pub(super) fn compile(self, other: Option<&Target<'_>>) -> Rebuilt {
        let running: PathBuf = std::env::current_exe().map_err(|error| error.to_string())?;
        let variable = |name: &str| {
            std::env::var_os(name)
                .ok_or("it needs a rebuild; start the audit with `cargo run --release`")
        };
        let (cargo, manifest) = (variable("CARGO")?, variable("CARGO_MANIFEST_PATH")?);
        // With other flags or features, it would audit other code than the user ships.
        let Settings { name, is_example, folder, features, mut rustflags } =
            Settings::of(&running).ok_or("it needs a rebuild, and Cargo's record of this program's flags and features was not found")?;
        let profile = folder.file_name().expect("a profile has a folder").to_string_lossy();
        let target = folder.with_file_name("ct-bench");

        eprintln!("building for {}", other.map_or(self.name, |other| other.triple));
        if let Some(other) = other {
            rustflags = for_any_cpu(&rustflags);
            rustflags.extend(other.rustflags().iter().copied().map(String::from));
        }
        rustflags.extend(self.rustflag.map(String::from));
        let mut cargo = Command::new(cargo);
        cargo.args([
            "build",
            "--quiet",
            "--message-format=json-render-diagnostics",
            "--profile",
            &profile,
            if is_example { "--example" } else { "--bin" },
            &name,
        ]);
        cargo.args(["--no-default-features", "--features", &features.join(",")]);
        cargo.arg("--manifest-path").arg(manifest).arg("--target-dir").arg(&target);
        if let Some(other) = other {
            cargo.args(["--target", other.triple]).envs(other.linker());
        }
        cargo.env("CARGO_ENCODED_RUSTFLAGS", rustflags.join("\x1f"));
        for (setting, value) in self.profile.iter().chain(&[("DEBUG", "line-tables-only")]) {
            cargo.env(
                format!("CARGO_PROFILE_{}_{setting}", profile.to_uppercase().replace('-', "_")),
                value,
            );
        }
        // The harness's largest dependencies are not under audit, so all builds can share them.
        for (package, level) in HARNESS_OPT_LEVELS {
            cargo
                .arg("--config")
                .arg(format!("profile.{profile}.package.{package}.opt-level={level}"));
        }
        // Every build overwrites the last, whichever run made it, and Cargo's own lock ends too soon.
        let unwritable =
            |error: std::io::Error| format!("cannot write in {}: {error}", target.display());
        let turn = fs::create_dir_all(&target).and_then(|()| File::create(target.join("lock")));
        let _turn = turn.and_then(|file| file.lock().map(|()| file)).map_err(unwritable)?;
        let output = cargo.output().map_err(|error| format!("cannot start Cargo: {error}"))?;
        if !output.status.success() {
            let hint: String = other.map_or(String::new(), |other| format!(" ({})", other.needs()));
            return Err(format!(
                "the rebuild failed{hint}: {}",
                String::from_utf8_lossy(&output.stderr)
            ));
        }
        let built: PathBuf =
            executable(&output.stdout).ok_or("Cargo named no program that it built")?;
        let copy: TempPath = NamedTempFile::new_in(&target).map_err(unwritable)?.into_temp_path();
        fs::copy(built, &copy).map_err(unwritable)?;
        Ok(copy)
    }
}

/// The program that Cargo's `messages` say it built.
fn executable(messages: &[u8]) -> Option<PathBuf> {
    #[derive(Deserialize)]
    struct Message {
        executable: Option<PathBuf>,
    }
    // A procedural macro may print lines of its own among them.
    let mut lines = messages.split(|&byte: &u8| byte == b'\n');
    lines.find_map(|line: &[u8]| serde_json::from_slice::<Message>(line).ok()?.executable)
}

/// The flags, but for those that name this machine's CPU, its features or its linker.
fn for_any_cpu(flags: &[String]) -> Vec<String> {
    let joined: String = flags.join("\x1f").replace("-C\x1f", "-C");
    let is_for_this_cpu =
        |flag: &str| ["-Ctarget-", "-Clink"].iter().any(|start| flag.starts_with(start));
    joined
        .split_terminator('\x1f')
        .filter(|flag: &&str| !is_for_this_cpu(flag))
        .map(String::from)
        .collect()
}

impl ValueEnum for Build {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(self.name.into())
    }
}

/// The rebuilds of one run, by name. They are removed with it.
#[derive(Default)]
pub(super) struct Programs(Mutex<BTreeMap<&'static str, Rebuilt>>);

type Rebuilt = Result<TempPath, String>;

impl Programs {
    /// The program as `build` makes it.
    pub(super) fn get(&self, build: Build) -> Result<PathBuf, String> {
        if build.name == Build::ALL[0].name {
            return std::env::current_exe().map_err(|error| error.to_string());
        }
        let mut all = self.0.lock().expect("no thread panics");
        let rebuilt = all.entry(build.name).or_insert_with(|| build.compile(None));
        rebuilt.as_ref().map(|file| file.to_path_buf()).map_err(String::clone)
    }
}
