//! The work of the program `ct-bench`: to have Cargo run `ffa-audit`, with the same arguments and flags.

use super::settings::Settings;
use std::process::{Command, ExitCode};

/// What the program `ct-bench` calls. It is not part of the interface.
#[doc(hidden)]
pub fn __run_ffa_audit() -> ExitCode {
    let status = run().unwrap_or_else(|why: String| {
        eprintln!("ct-bench: {why}; use `cargo run --release -p ct-bench --features all-cases --bin ffa-audit`");
        2
    });
    ExitCode::from(status)
}

fn run() -> Result<u8, String> {
    let running = std::env::current_exe().map_err(|error| error.to_string())?;
    let Settings { folder, rustflags, .. } =
        Settings::of(&running).ok_or("Cargo's record of this program's flags was not found")?;
    let (profile, target) =
        folder.file_name().zip(folder.parent()).ok_or("it is in no target folder")?;
    let status = Command::new(std::env::var_os("CARGO").unwrap_or(env!("CARGO").into()))
        .args([
            "run",
            "--features",
            "all-cases",
            "--bin",
            "ffa-audit",
            "--manifest-path",
            env!("CARGO_MANIFEST_PATH"),
        ])
        .args(["--profile".as_ref(), if profile == "debug" { "dev".as_ref() } else { profile }])
        .args(["--target-dir".as_ref(), target.as_os_str(), "--".as_ref()])
        .args(std::env::args_os().skip(1))
        .env("CARGO_ENCODED_RUSTFLAGS", rustflags.join("\x1f"))
        .status()
        .map_err(|error| format!("cannot start Cargo: {error}"))?;
    // Any other status is Cargo's, or a signal's, and so the run could not tell.
    Ok(status.code().filter(|code| [0, 1].contains(code)).unwrap_or(2) as u8)
}
