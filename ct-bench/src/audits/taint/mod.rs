//! The taint audit. Secrets are marked as undefined memory, and Valgrind's memcheck reports each
//! branch or address that depends on one.

use crate::Case;
use crate::classes::Generator;
use crate::secret::request;
use crate::shared::{Finding, Kind, Site, message};
use crate::symbols::{Frame, Symbols};
use std::path::Path;
use std::process::Command;
use tempfile::NamedTempFile;

const COUNT_ERRORS: usize = 0x1201;
const CHANGE_ERROR_DISABLEMENT: usize = 0x1801;

/// The only two functions that may branch on a secret, under either way of mangling names.
const SUPPRESSIONS: &str = "\
{
  an invariant is checked
  Memcheck:Cond
  fun:*3ffa4word11zero_or_die*
}
{
  a verdict is made public
  Memcheck:Cond
  fun:*3ffa4word6reveal*
}
";

pub(super) fn availability() -> Result<(), String> {
    match Command::new("valgrind").arg("--version").output() {
        Ok(output) if output.status.success() => Ok(()),
        _ => Err(
            "Valgrind is not installed; install it, for example with `apt-get install valgrind`"
                .into(),
        ),
    }
}

/// Whether code for this very CPU has instructions that Valgrind lacks.
pub(crate) fn native_is_too_new() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("avx512f") || is_x86_feature_detected!("sha");
    #[cfg(not(target_arch = "x86_64"))]
    false
}

pub(crate) fn suppressions() -> std::io::Result<NamedTempFile> {
    let file = NamedTempFile::new()?;
    std::fs::write(&file, SUPPRESSIONS).map(|()| file)
}

/// Unless it `is_exact`, Valgrind is faster, but reports more comparisons that public bits decide.
pub(crate) fn command(program: &Path, suppressions: &NamedTempFile, is_exact: bool) -> Command {
    let mut command = Command::new("valgrind");
    command.args([
        "--quiet",
        "--log-fd=1",
        "--vgdb=no",
        "--error-limit=no",
        "--leak-check=no",
        "--default-suppressions=no",
        "--command-line-only=yes",
        "--fullpath-after=",
        "--num-callers=40",
        // The harness reads the line tables itself, so that every audit names a function in the same way.
        "--read-inline-info=no",
    ]);
    command.args(is_exact.then_some("--expensive-definedness-checks=yes"));
    command.arg(format!("--suppressions={}", suppressions.path().display())).arg(program);
    command
}

/// Taint does not depend on the values, so one run for each of the user's classes is enough.
pub(super) fn audit(case: &mut Case, rng: &mut Generator) -> Finding {
    let (inputs, before) = (case.shape.one_of_each(rng), request(COUNT_ERRORS, 0, 0));
    for input in &inputs {
        message::report_progress();
        request(CHANGE_ERROR_DISABLEMENT, 1, 0);
        case.subject.load(input);
        request(CHANGE_ERROR_DISABLEMENT, usize::MAX, 0);
        case.subject.run();
    }
    let leak = request(COUNT_ERRORS, 0, 0) > before;
    let detail = if leak { "Valgrind reported an error, but no branch or address" } else { "" };
    Finding { leak, classes: inputs.len(), detail: detail.into(), ..Finding::default() }
}

/// The reports in Valgrind's `log` on a program with these `symbols`. Valgrind makes each report only once.
pub(crate) fn sites(log: &[String], symbols: &Symbols) -> Vec<Site> {
    let lines: Vec<&str> = log
        .iter()
        .filter_map(|line: &String| Some(line.strip_prefix("==")?.split_once("==")?.1.trim()))
        .collect();
    // A frame is `at 0xADDRESS: NAME (SOURCE)`, and its callers have `by`.
    let address =
        |line: &&str| u64::from_str_radix(line.split_once(" 0x")?.1.split_once(':')?.0, 16).ok();
    let site = |report: &[&str]| -> Option<Site> {
        let (kind, what) = match report.first().filter(|line| line.contains("uninitialised"))? {
            line if line.starts_with("Conditional") => {
                (Kind::Branch, "a branch depends on a secret")
            }
            _ => (Kind::Address, "an address depends on a secret"),
        };
        // A leak in a shared library is laid to the program's call of it.
        let own: Vec<u64> = report[1..]
            .iter()
            .filter_map(address)
            .filter(|&at: &u64| symbols.bytes_at(at).is_some())
            .collect();
        let stack = own.iter().flat_map(|&at: &u64| -> Vec<Frame> { symbols.frames(at) });
        #[cfg_attr(not(all(target_arch = "x86_64", target_os = "linux")), allow(unused_mut))]
        let mut site: Site = Site::new(kind, what, symbols.offset(*own.first()?), stack);
        #[cfg(all(target_arch = "x86_64", target_os = "linux"))]
        if address(report.get(1)?) == Some(own[0]) {
            site.instruction = crate::shared::place::mnemonic_in(symbols, own[0]);
        }
        Some(site)
    };
    lines.split(|line: &&str| line.is_empty()).filter_map(site).collect()
}
