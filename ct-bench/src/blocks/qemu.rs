//! Starting QEMU with the plugin.

use super::{GUEST, Orders};
use crate::watch::Watched;
use std::ffi::OsString;
use std::fs;
use std::io::{self, Write};
use std::process::{Child, Command, Output, Stdio};
use std::time::Duration;
use tempfile::TempDir;

/// A command that runs a guest under QEMU, and a folder with the plugin, which goes when this is dropped.
pub(crate) struct Qemu {
    emulator: OsString,
    arguments: Vec<OsString>,
    folder: TempDir,
}

impl Qemu {
    /// Compiles the plugin for the QEMU that is the first word of `command`.
    pub(crate) fn new(command: &[OsString]) -> Result<Self, String> {
        let (emulator, arguments) =
            command.split_first().ok_or("give the command that runs this program under QEMU")?;
        let version: Output = Command::new(emulator).arg("--version").output().map_err(|error: io::Error| {
            format!("cannot start {}: {error}; install it, for example with `apt-get install qemu-user`", emulator.display())
        })?;
        // It prints `qemu-arm version 7.2.22`.
        let major: Option<u32> = String::from_utf8_lossy(&version.stdout)
            .split([' ', '.'])
            .nth(2)
            .and_then(|major: &str| major.parse().ok());

        let folder: TempDir = TempDir::with_prefix("ct-bench-")
            .map_err(|error: io::Error| format!("cannot create a temporary folder: {error}"))?;
        let qemu: Self = Self { emulator: emulator.clone(), arguments: arguments.to_vec(), folder };
        qemu.compile_plugin(major >= Some(9))
            .map_err(|error: io::Error| format!("cannot compile the plugin for QEMU: {error}"))?;
        Ok(qemu)
    }

    fn compile_plugin(&self, is_from_version_9: bool) -> io::Result<()> {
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
            .envs(is_from_version_9.then_some(("CT_BENCH_QEMU_9", "1")))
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
        let mut child: Child = Command::new(&self.emulator)
            .arg("-plugin")
            .arg(self.folder.path().join("libplugin.so"))
            .args(&self.arguments)
            .arg(GUEST)
            .envs(backend.map(|name: &str| ("FFA_BACKEND", name)))
            .stdin(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        // If the guest has failed already, what it printed says more than this error would.
        _ = child.stdin.take().expect("it is piped").write_all(&orders.encode());
        let output = child.stderr.take().expect("it is piped");
        Ok(Watched::new(child, output, limit))
    }
}
