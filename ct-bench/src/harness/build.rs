//! Rebuilding the running program under other compiler settings.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::Command;
use std::sync::Mutex;

const HARNESS_OPT_LEVELS: [(&str, u8); 7] = [
    ("iced-x86", 1),
    ("clap_builder", 0),
    ("plotters", 0),
    ("serde_json", 0),
    ("backtrace", 0),
    ("gimli", 0),
    ("object", 0),
];

/// Compiler settings.
#[derive(Clone, Copy)]
pub(super) struct Build {
    pub(super) name: &'static str,
    /// Settings of Cargo's release profile.
    profile: &'static [(&'static str, &'static str)],
    rustflags: &'static str,
}

impl Build {
    /// The running program first, whose opt-level is normally 3; then what `--long` adds.
    pub(super) const ALL: [Self; 7] = [
        Self { name: "release", profile: &[], rustflags: "" },
        Self { name: "O1", profile: &[("OPT_LEVEL", "1")], rustflags: "" },
        Self { name: "O2", profile: &[("OPT_LEVEL", "2")], rustflags: "" },
        Self { name: "Os", profile: &[("OPT_LEVEL", "s")], rustflags: "" },
        Self { name: "Oz", profile: &[("OPT_LEVEL", "z")], rustflags: "" },
        Self { name: "LTO", profile: &[("LTO", "fat"), ("CODEGEN_UNITS", "1")], rustflags: "" },
        Self { name: "native", profile: &[], rustflags: "-C target-cpu=native" },
    ];

    /// The program built this way. With `vouch_for_adx` it takes ADX for granted, because
    /// Valgrind runs those instructions but hides them from CPUID.
    pub(super) fn program(self, vouch_for_adx: bool) -> Result<PathBuf, String> {
        type Built = BTreeMap<(&'static str, bool), Result<PathBuf, String>>;
        static BUILT: Mutex<Built> = Mutex::new(BTreeMap::new());
        let running = std::env::current_exe().map_err(|error| error.to_string())?;
        if self.name == Self::ALL[0].name && !vouch_for_adx {
            return Ok(running);
        }
        let mut built = BUILT.lock().expect("no thread panics");
        built
            .entry((self.name, vouch_for_adx))
            .or_insert_with(|| self.compile(running, vouch_for_adx))
            .clone()
    }

    fn compile(self, running: PathBuf, vouch_for_adx: bool) -> Result<PathBuf, String> {
        let variable = |name: &str| {
            std::env::var_os(name)
                .ok_or("it needs a rebuild; start the audit with `cargo run --release`")
        };
        let name = running.file_name().expect("a program has a name");
        let folder = running.parent().expect("a program is in a folder");
        let is_example = folder.ends_with("examples");
        let label = format!("{}{}", self.name, if vouch_for_adx { "+adx" } else { "" });
        let target =
            folder.ancestors().nth(1 + usize::from(is_example)).unwrap_or(folder).join("ct-bench");

        eprintln!("building for {label}");
        let adx = if vouch_for_adx { "-C target-feature=+adx,+bmi2" } else { "" };
        let mut cargo = Command::new(variable("CARGO")?);
        cargo
            .args(["build", "--release", "--quiet", "--manifest-path"])
            .arg(variable("CARGO_MANIFEST_PATH")?);
        cargo
            .arg(if is_example { "--example" } else { "--bin" })
            .arg(name)
            .arg("--target-dir")
            .arg(&target);
        cargo.env(
            "RUSTFLAGS",
            format!("{} {} {adx}", std::env::var("RUSTFLAGS").unwrap_or_default(), self.rustflags),
        );
        for (setting, value) in self.profile.iter().chain(&[("DEBUG", "line-tables-only")]) {
            cargo.env(format!("CARGO_PROFILE_RELEASE_{setting}"), value);
        }
        // The harness's largest dependencies are not under audit, so all builds can share them.
        for (package, level) in HARNESS_OPT_LEVELS {
            cargo
                .arg("--config")
                .arg(format!("profile.release.package.{package}.opt-level={level}"));
        }
        let output = cargo.output().map_err(|error| format!("cannot start Cargo: {error}"))?;
        if !output.status.success() {
            return Err(format!("the rebuild failed: {}", String::from_utf8_lossy(&output.stderr)));
        }
        // The next build will overwrite this one.
        let built = target.join(if is_example { "release/examples" } else { "release" }).join(name);
        let kept = target.join(format!("{}-{label}", name.display()));
        std::fs::copy(built, &kept)
            .map_err(|error| format!("cannot write {}: {error}", kept.display()))?;
        Ok(kept)
    }
}
