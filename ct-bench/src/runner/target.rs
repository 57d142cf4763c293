//! A target that QEMU can run: its emulator, its linker and its flags.

use crate::blocks::qemu::Emulator;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

pub(super) struct Target<'a> {
    pub(super) triple: &'a str,
    /// For Linux, Debian's name for the target. Its cross-compiler and its C library are found by that.
    debian: Option<String>,
    pub(super) emulator: Result<Emulator, String>,
}

impl<'a> Target<'a> {
    pub(super) fn new(triple: &'a str) -> Result<Self, String> {
        let (cpu, system) = triple.split_once('-').unwrap_or((triple, ""));
        // QEMU's name for the CPU.
        let cpu: &str = match cpu {
            "i586" | "i686" => "i386",
            _ if cpu.starts_with("thumb") || cpu.starts_with("arm") => "arm",
            _ if cpu.starts_with("riscv") => cpu.get(.."riscv32".len()).unwrap_or(cpu),
            _ => cpu,
        };
        let debian: Option<String> = system
            .strip_prefix("unknown-linux-")
            .map(|abi: &str| format!("{}-linux-{abi}", if cpu == "i386" { "i686" } else { cpu }));
        let is_bare: bool = system.contains("none") && ["arm", "riscv32"].contains(&cpu);
        if debian.is_none() && !is_bare {
            return Err(format!(
                "--target {triple}: QEMU needs a target for Linux, such as aarch64-unknown-linux-gnu, or a bare \
                 32-bit ARM or RISC-V target, such as thumbv7em-none-eabi"
            ));
        }
        let emulator = Emulator::find(format!("qemu-{cpu}")).or_else(|why: String| {
            let package: &str = match cpu {
                "aarch64" => "qemu-system-arm",
                "arm" if is_bare => "qemu-system-arm",
                "riscv32" if is_bare => "qemu-system-misc",
                _ => {
                    return Err(format!(
                        "{why}; install a `qemu-user` that has plugins, such as Debian 12's"
                    ));
                }
            };
            Emulator::find(format!("qemu-system-{cpu}")).map_err(|also: String| {
                format!(
                    "{why}, and {also}; install it, for example with `apt-get install {package}`"
                )
            })
        });
        Ok(Self { triple, debian, emulator })
    }

    /// Under `qemu-system` the program must start itself, and has no libraries to load.
    pub(super) fn rustflags(&self) -> &'static [&'static str] {
        const ENTRY: &str = "-Clink-arg=--entry=__ct_bench_boot";
        match (self.emulator.as_ref().ok().and_then(Emulator::system), &self.debian) {
            (None, _) => &[],
            (Some(_), None) => &[ENTRY],
            (Some(_), Some(_)) => &[ENTRY, "-Ctarget-feature=+crt-static"],
        }
    }

    /// The variable that names Cargo's linker, and Debian's cross-compiler, if that is there and none is set.
    pub(super) fn linker(&self) -> Option<(String, String)> {
        let variable: String =
            format!("CARGO_TARGET_{}_LINKER", self.triple.to_uppercase().replace('-', "_"));
        let linker: String = format!("{}-gcc", self.debian.as_ref()?);
        let is_installed: bool = std::env::split_paths(&std::env::var_os("PATH")?)
            .any(|folder| folder.join(&linker).exists());
        (is_installed && std::env::var_os(&variable).is_none()).then_some((variable, linker))
    }

    /// What a failed build most often lacks.
    pub(super) fn needs(&self) -> String {
        let more: String = match &self.debian {
            Some(name) => format!("a linker, such as Debian's `gcc-{name}`"),
            None => "a program without `std`, made with `ct_bench::program!`".into(),
        };
        format!("it needs `rustup target add {}`, and {more}", self.triple)
    }

    /// The arguments with which the `emulator` runs the `program`.
    pub(super) fn arguments(&self, emulator: &Emulator, program: &Path) -> Vec<OsString> {
        let is_needed: bool =
            emulator.system().is_none() && std::env::var_os("QEMU_LD_PREFIX").is_none();
        let libraries = self.debian.iter().map(|name: &String| Path::new("/usr").join(name));
        let libraries = libraries.filter(|folder: &PathBuf| is_needed && folder.exists());
        libraries.flat_map(|folder| ["-L".into(), folder.into()]).chain([program.into()]).collect()
    }
}
