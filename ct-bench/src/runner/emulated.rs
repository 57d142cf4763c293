//! The audit of a build for another CPU: builds the program for it, and runs the check under QEMU.

use super::build::Build;
use super::options::Options;
use super::target::Target;
use crate::Audit;
use crate::blocks::Orders;
use crate::blocks::host::{Check, Checked};
use crate::blocks::qemu::{Emulator, Qemu};
use crate::report::Report;
use crate::shared::{Finding, Kind, Row, Site, in_repository};
use crate::symbols::{Frame, blamed};
use ffa::Backend;
use std::ffi::OsString;
use std::path::Path;
use std::time::Instant;
use tempfile::TempPath;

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
