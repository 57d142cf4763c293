//! The audit of a build for another CPU: builds the program for it, and runs the check under QEMU.

use super::build::Build;
use super::options::Options;
use crate::Audit;
use crate::blocks::Orders;
use crate::blocks::host::{Check, Checked};
use crate::blocks::qemu::{Emulator, Qemu};
use crate::report::Report;
use crate::shared::{Finding, Kind, Row, Site, in_repository};
use crate::symbols::{Frame, blamed};
use ffa::Backend;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Instant;
use tempfile::TempPath;

/// A target that QEMU can run.
pub(super) struct Target<'a> {
    pub(super) triple: &'a str,
    /// For Linux, Debian's name for the target. Its cross-compiler and its C library are found by that.
    debian: Option<String>,
    emulator: Result<Emulator, String>,
}

impl<'a> Target<'a> {
    fn new(triple: &'a str) -> Result<Self, String> {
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
    fn arguments(&self, emulator: &Emulator, program: &Path) -> Vec<OsString> {
        let is_needed: bool =
            emulator.system().is_none() && std::env::var_os("QEMU_LD_PREFIX").is_none();
        let libraries = self.debian.iter().map(|name: &String| Path::new("/usr").join(name));
        let libraries = libraries.filter(|folder: &PathBuf| is_needed && folder.exists());
        libraries.flat_map(|folder| ["-L".into(), folder.into()]).chain([program.into()]).collect()
    }
}

/// Checks each build for each of the options' targets, and adds what it finds to the `report`.
pub(super) fn run(options: &Options, report: &mut Report) -> Result<(), String> {
    if options.build.is_some_and(|build: Build| build.name == "native") {
        return Err("the build `native` is for this CPU, so it cannot go with --target".into());
    }
    let targets: Vec<Target<'_>> =
        options.target.iter().map(|triple| Target::new(triple)).collect::<Result<_, _>>()?;
    let only: Option<Backend> = super::named_backend()?;
    for target in &targets {
        for build in
            options.builds(Audit::Trace).into_iter().filter(|build: &Build| build.name != "native")
        {
            let name: String = match build.name {
                "release" => target.triple.into(),
                other => format!("{}, {other}", target.triple),
            };
            if let Err(why) = check_build(target, build, &name, only.is_some(), options, report) {
                report.incomplete(format!("trace on {name}"), &why, true);
            }
        }
    }
    Ok(())
}

fn check_build(
    target: &Target<'_>,
    build: Build,
    name: &str,
    has_one_backend: bool,
    options: &Options,
    report: &mut Report,
) -> Result<(), String> {
    let emulator: Emulator = target.emulator.clone()?;
    let program: TempPath = build.compile(Some(target))?;
    let arguments: Vec<OsString> = target.arguments(&emulator, &program);
    let qemu: Qemu = Qemu::new(emulator, arguments)?;
    let orders: Orders = Orders { seed: report.seed, from: 0, selection: options.selection() };
    // First comes the back end that the guest chooses. QEMU's own CPU is not one on which that is `neon`.
    for backend in [None, Some("neon")] {
        let start: Instant = Instant::now();
        let check: Check = Check::run(&qemu, &orders, backend, options.time_limit())?;
        eprintln!("trace on {} ({name}): done in {:.0?}", check.backend, start.elapsed());
        let notes = check.skipped.iter().chain(&check.shortened).filter(|_| backend.is_none());
        report.not_run.extend(notes.map(|what: &String| format!("on {name}, {what}")));
        if check.cases.iter().all(|case: &Checked| case.is_control) {
            return Err("no case was checked".into());
        }
        report.rows.extend(
            check.cases.into_iter().map(|case: Checked| row(case, &check.backend, name, &program)),
        );
        if has_one_backend || !check.uses_backend || check.backend != Backend::Aarch64.to_string() {
            break;
        }
    }
    Ok(())
}

fn row(case: Checked, backend: &str, build: &str, program: &Path) -> Row {
    let Checked { name, bits, is_control, is_ffas, traces, events, differences, void } = case;
    let mut finding: Finding =
        Finding { classes: traces, samples: events, void, ..Finding::default() };
    for difference in differences {
        let (address, stacks) = difference.locate(program);
        let kind: Kind = if difference.is_branch { Kind::Branch } else { Kind::Address };
        let mut site: Site =
            Site::new(kind, &difference.what, address, stacks.iter().take(1).flatten().cloned());
        // There is no stack, so the user's line is taken to be the last of theirs that ran.
        let mut earlier = stacks.into_iter().map(|frames: Vec<Frame>| blamed(frames.into_iter()));
        let is_users =
            |frames: &Vec<Frame>| frames.iter().any(|frame| in_repository(frame).is_some());
        earlier.find(is_users).into_iter().for_each(|frames| site.trace_to_user(&frames));
        finding.add(site);
    }
    Row {
        audit: Audit::Trace,
        backend: backend.into(),
        build: build.into(),
        case: name,
        bits,
        control: is_control,
        is_ffas,
        finding,
    }
}
