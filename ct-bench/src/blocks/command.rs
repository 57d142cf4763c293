//! The check as a program of its own, which is given the whole command for QEMU.

use super::Orders;
use super::host::{Check, Checked, Difference};
use super::qemu::{Emulator, Qemu};
use crate::Case;
use crate::log::inert;
use crate::watch::TIME_LIMIT;
use std::ffi::OsString;
use std::process::ExitCode;
use std::time::Duration;

const SEED: u64 = 1;

/// With arguments, which are the command that runs this program under QEMU, checks `cases` there.
/// It prints each case that [`guest`](super::guest()) skips or shortens, with the reason. With the feature
/// `lines`, which `harness` includes, a finding names its source line.
///
/// Exits with 0 for no leak found, 1 for a leak, and 2 if the check did not run, checked no case, could
/// not judge one or missed a control.
pub fn main(cases: Vec<Case>) -> ExitCode {
    if super::is_guest() {
        return super::serve(cases);
    }
    check(&std::env::args_os().skip(1).collect::<Vec<OsString>>()).unwrap_or_else(
        |error: String| {
            eprintln!("blocks: {}", inert(&error));
            ExitCode::from(2)
        },
    )
}

fn check(command: &[OsString]) -> Result<ExitCode, String> {
    let orders: Orders = Orders { seed: SEED, ..Orders::default() };
    let (emulator, arguments) =
        command.split_first().ok_or("give the command that runs this program under QEMU")?;
    let emulator: Emulator = Emulator::find(emulator).map_err(|why: String| {
        format!(
            "{why}; install a `qemu-user` that has plugins, such as Debian 12's, or use --target"
        )
    })?;
    let qemu: Qemu = Qemu::new(emulator, arguments.to_vec())?;
    let check: Check = Check::run(&qemu, &orders, None, Duration::from_secs(TIME_LIMIT))?;
    let say = |line: String| println!("{}", inert(&line));
    check.skipped.iter().for_each(|what: &String| say(format!("skipped: {what}")));
    check.shortened.iter().for_each(|what: &String| say(format!("shortened: {what}")));
    for case in &check.cases {
        if let Some(why) = &case.void {
            say(format!("VOID: {} {}: {why}", case.name, case.bits));
        }
        if let Some(first) = case.differences.first().filter(|_| !case.is_control) {
            say(format!("LEAK: {} {}: {}", case.name, case.bits, describe(first, command)));
        }
    }
    let (controls, cases): (Vec<&Checked>, Vec<&Checked>) =
        check.cases.iter().partition(|case| case.is_control);
    let leaky =
        |cases: &[&Checked]| cases.iter().filter(|case| !case.differences.is_empty()).count();
    let (leaks, caught): (usize, usize) = (leaky(&cases), leaky(&controls));
    println!(
        "{} on {}: {} cases, {} blocks and addresses, {leaks} leaks, {caught} of {} controls caught, {} cases skipped",
        command[0].display(),
        check.backend,
        cases.len(),
        cases.iter().map(|case| case.events).sum::<usize>(),
        controls.len(),
        check.skipped.len(),
    );
    if leaks > 0 {
        Ok(ExitCode::from(1))
    } else if caught == 0 || caught < controls.len() {
        Err("a leaky control was missed, so the check is void".into())
    } else if cases.is_empty() {
        Err("no case was checked".into())
    } else if check.cases.iter().any(|case: &Checked| case.void.is_some()) {
        Err("a case could not be judged, so the check is void".into())
    } else {
        Ok(ExitCode::SUCCESS)
    }
}

/// The guest's program is the last word of the `command`.
fn describe(difference: &Difference, command: &[OsString]) -> String {
    core::cfg_select! {
        feature = "lines" => {
            use crate::symbols::{blamed, describe};
            let (address, stacks) = difference.locate(command[command.len() - 1].as_ref());
            let frames = blamed(stacks.into_iter().take(1).flatten());
            format!("{}, at {address:#x}", describe(&difference.what, &frames))
        }
        _ => {
            _ = command;
            let (what, address) = (&difference.what, difference.addresses[0]);
            format!("{what}, at {address:#x}; for its source line, turn on ct-bench's feature `lines`")
        }
    }
}
