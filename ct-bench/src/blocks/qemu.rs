//! Starting QEMU with the plugin.

use super::{GUEST, MEMORY, MOST_ENVIRONMENT, Orders};
use crate::watch::Watched;
use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::Duration;
use tempfile::TempDir;

/// A program of QEMU's that can load a plugin.
#[derive(Clone)]
pub(crate) struct Emulator {
    program: PathBuf,
    /// The major and the minor version.
    version: [u32; 2],
}

impl Emulator {
    pub(crate) fn find(program: impl AsRef<OsStr>) -> Result<Self, String> {
        let program: PathBuf = program.as_ref().into();
        let ask = |option: &str| match Command::new(&program).arg(option).output() {
            Ok(output) => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
            Err(error) => Err(format!("cannot start {}: {error}", program.display())),
        };
        if !ask("-h")?.contains("-plugin") {
            return Err(format!("{} was built without plugins", program.display()));
        }
        // It prints `qemu-arm version 7.2.22`, or `QEMU emulator version 10.0.13`.
        let text: String = ask("--version")?;
        let mut numbers = text.split("version ").nth(1).unwrap_or("").split('.').map(str::parse);
        match (numbers.next(), numbers.next()) {
            (Some(Ok(major)), Some(Ok(minor))) => Ok(Self { program, version: [major, minor] }),
            _ => Err(format!("{} does not give its version", program.display())),
        }
    }

    /// The CPU, if this is `qemu-system`, which has no operating system for its guest.
    pub(crate) fn system(&self) -> Option<&str> {
        self.program.file_name()?.to_str()?.strip_prefix("qemu-system-")
    }

    /// The oldest interface for plugins that this version accepts.
    fn interface(&self) -> &'static str {
        match self.version {
            [..9, _] => "1",
            [..11, _] | [11, 0] => "2",
            _ => "7",
        }
    }

    /// The model of `qemu-system`'s CPU, and the bytes of its memory.
    fn machine(&self, cpu: &str) -> (&'static str, u64) {
        match cpu {
            "aarch64" => ("max,has_el2=off,has_el3=off", MEMORY),
            // From version 9 on, `max` refuses an unaligned load unless it has page tables.
            "arm" if self.version[0] >= 9 => ("cortex-r52", 1 << 30),
            "arm" => ("max", 1 << 30),
            _ => ("rv32", 1 << 30),
        }
    }
}

/// A command that runs a guest under QEMU, and a folder with the plugin, which goes when this is dropped.
pub(crate) struct Qemu {
    emulator: Emulator,
    /// The guest's program comes last.
    arguments: Vec<OsString>,
    folder: TempDir,
}

impl Qemu {
    /// Compiles the plugin for the `emulator`.
    pub(crate) fn new(emulator: Emulator, arguments: Vec<OsString>) -> Result<Self, String> {
        let folder: TempDir = TempDir::with_prefix("ct-bench-")
            .map_err(|error: io::Error| format!("cannot create a temporary folder: {error}"))?;
        let qemu: Self = Self { emulator, arguments, folder };
        qemu.compile_plugin()
            .map_err(|error: io::Error| format!("cannot compile the plugin for QEMU: {error}"))?;
        Ok(qemu)
    }

    fn compile_plugin(&self) -> io::Result<()> {
        fs::write(self.folder.path().join("plugin.rs"), include_str!("plugin.rs"))?;
        fs::write(self.folder.path().join("marks.rs"), include_str!("marks.rs"))?;
        let output: Output = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()))
            .args([
                "--edition=2024",
                "--crate-type=cdylib",
                "-Copt-level=2",
                "-Cstrip=debuginfo",
                "--out-dir",
            ])
            .args([self.folder.path(), &self.folder.path().join("plugin.rs")])
            .env("CT_BENCH_INTERFACE", self.emulator.interface())
            .output()?;
        let errors = || io::Error::other(String::from_utf8_lossy(&output.stderr));
        output.status.success().then_some(()).ok_or_else(errors)
    }

    /// Starts a guest, on the named back end if there is one.
    pub(super) fn start(
        &self,
        orders: &Orders,
        backend: Option<&str>,
        limit: Duration,
    ) -> io::Result<Watched> {
        let mut environment: BTreeMap<OsString, OsString> = std::env::vars_os().collect();
        environment.extend(backend.map(|name: &str| ("FFA_BACKEND".into(), name.into())));
        let mut command: Command = Command::new(&self.emulator.program);
        command.arg("-plugin").arg(in_option(&self.folder.path().join("libplugin.so")));
        match self.emulator.system() {
            Some(cpu) => self.add_machine(&mut command, cpu, &environment)?,
            None => _ = command.args(&self.arguments).arg(GUEST).envs(environment),
        }
        let mut child: Child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        // If the guest has failed already, what it printed says more than this error would.
        _ = child.stdin.take().expect("it is piped").write_all(&orders.encode());
        let output = child.stderr.take().expect("it is piped");
        Ok(Watched::new(child, output, limit))
    }

    /// Has `qemu-system` make a machine of only a CPU and memory, and load the guest into that.
    fn add_machine(
        &self,
        command: &mut Command,
        cpu: &str,
        environment: &BTreeMap<OsString, OsString>,
    ) -> io::Result<()> {
        let (model, memory) = self.emulator.machine(cpu);
        let (program, options) =
            self.arguments.split_last().ok_or(io::Error::other("name the guest's program"))?;
        command.args(["-machine", "none", "-nodefaults", "-display", "none", "-semihosting"]);
        command.args(["-cpu", model, "-m", &format!("{memory}B")]).args(options);
        command
            .arg("-device")
            .arg(format!("loader,cpu-num=0,file={}", in_option(program.as_ref())));
        if cpu == "aarch64" {
            let variables = environment.iter().flat_map(|(name, value)| {
                [name.as_encoded_bytes(), b"=", value.as_encoded_bytes(), b"\0"]
            });
            let file: PathBuf = self.folder.path().join("environment");
            fs::write(&file, variables.chain([&b"\0"[..]]).collect::<Vec<&[u8]>>().concat())?;
            let (address, file) = (MEMORY - MOST_ENVIRONMENT, in_option(&file));
            command.arg("-device").arg(format!("loader,force-raw=on,addr={address},file={file}"));
        }
        Ok(())
    }
}

/// In QEMU's options, one comma ends a value.
fn in_option(path: &Path) -> String {
    path.display().to_string().replace(',', ",,")
}
