//! The taint audit. Secrets are marked as undefined memory, and Valgrind's memcheck reports each
//! branch or address that depends on one.

use crate::Case;
use crate::classes::Generator;
use crate::secret::request;
use crate::shared::{Finding, Frame, Site, TemporaryFile};
use std::path::Path;
use std::process::Command;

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

pub(crate) fn suppressions() -> std::io::Result<TemporaryFile> {
    TemporaryFile::new(SUPPRESSIONS)
}

pub(crate) fn command(program: &Path, suppressions: &TemporaryFile) -> Command {
    let mut command = Command::new("valgrind");
    command.args([
        "--quiet",
        "--log-fd=1",
        "--error-limit=no",
        "--leak-check=no",
        "--default-suppressions=no",
        "--command-line-only=yes",
        "--fullpath-after=",
        "--num-callers=40",
    ]);
    command.arg(format!("--suppressions={}", suppressions.path().display())).arg(program);
    command
}

/// Taint does not depend on the values, so one run for each of the user's classes is enough.
pub(super) fn audit(case: &mut Case, rng: &mut Generator) -> Finding {
    let (inputs, before) = (case.shape.one_of_each(rng), request(COUNT_ERRORS, 0, 0));
    for input in &inputs {
        request(CHANGE_ERROR_DISABLEMENT, 1, 0);
        case.subject.load(input);
        request(CHANGE_ERROR_DISABLEMENT, usize::MAX, 0);
        case.subject.run();
    }
    let leak = request(COUNT_ERRORS, 0, 0) > before;
    let detail = if leak { "in a place already reported for another case" } else { "" };
    Finding { leak, classes: inputs.len(), detail: detail.into(), ..Finding::default() }
}

/// The reports in Valgrind's log. It makes each only once.
pub(crate) fn sites(log: &[String]) -> Vec<Site> {
    let lines: Vec<&str> = log
        .iter()
        .filter_map(|line| Some(line.strip_prefix("==")?.split_once("==")?.1.trim()))
        .collect();
    // A frame is `at ADDRESS: NAME (FILE:LINE)`, or has `(in PROGRAM)` for its source.
    let frame = |line: &&str| -> Option<Frame> {
        let (function, source) = line.split_once(": ")?.1.strip_suffix(')')?.rsplit_once(" (")?;
        let source = source
            .rsplit_once(':')
            .and_then(|(path, line)| Some((path.into(), line.parse().ok()?)));
        Some(Frame { function: function.into(), source })
    };
    let site = |report: &[&str]| {
        let what = match report.first().filter(|line| line.contains("uninitialised"))? {
            line if line.starts_with("Conditional") => "a branch depends on a secret",
            _ => "an address depends on a secret",
        };
        Some(Site::new(what, report[1..].iter().filter_map(frame)))
    };
    lines.split(|line| line.is_empty()).filter_map(site).collect()
}
