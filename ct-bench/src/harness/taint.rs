//! The taint audit. Secrets are marked as undefined memory, and Valgrind's memcheck reports each
//! branch or address that depends on one.

use super::report::Finding;
use super::worker::TemporaryFile;
use crate::Case;
use crate::classes::Generator;
use crate::secret::valgrind;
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
pub(super) fn native_is_too_new() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("avx512f");
    #[cfg(not(target_arch = "x86_64"))]
    false
}

pub(super) fn suppressions() -> std::io::Result<TemporaryFile> {
    TemporaryFile::new(SUPPRESSIONS)
}

pub(super) fn command(program: &Path, suppressions: &TemporaryFile) -> Command {
    let mut command = Command::new("valgrind");
    command.args([
        "--quiet",
        "--log-fd=1",
        "--error-limit=no",
        "--leak-check=no",
        "--default-suppressions=no",
        "--command-line-only=yes",
    ]);
    command.arg(format!("--suppressions={}", suppressions.path().display())).arg(program);
    command
}

/// Taint does not depend on the values, so one class is enough.
pub(super) fn audit(case: &mut Case, rng: &mut Generator) -> Finding {
    valgrind(CHANGE_ERROR_DISABLEMENT, 1, 0);
    case.subject.load(&rng.operands(case.shape));
    valgrind(CHANGE_ERROR_DISABLEMENT, usize::MAX, 0);
    let before = valgrind(COUNT_ERRORS, 0, 0);
    case.subject.run();
    Finding { leak: valgrind(COUNT_ERRORS, 0, 0) > before, classes: 1, ..Finding::default() }
}

/// The first report in Valgrind's log, with its innermost frames.
pub(super) fn first_finding(log: &[String]) -> String {
    let lines =
        log.iter().filter_map(|line| Some(line.strip_prefix("==")?.split_once("==")?.1.trim()));
    let mut lines = lines
        .skip_while(|line| !line.contains("uninitialised"))
        .take_while(|line| !line.is_empty());
    let what = match lines.next() {
        Some(line) if line.starts_with("Conditional") => "a branch",
        Some(_) => "an address",
        None => return "in a place already reported for another case".into(),
    };
    // A frame is `at ADDRESS: NAME<TYPES> (FILE:LINE)`. Those in the standard library say little.
    let frame = |line: &str| -> Option<String> {
        let (name, place) = line.split_once(": ")?.1.rsplit_once(" (")?;
        let name = name.split('<').next().filter(|bare| !bare.is_empty()).unwrap_or(name);
        (!place.starts_with("library/")).then(|| format!("{name} ({place}"))
    };
    let frames: Vec<String> = lines.filter_map(frame).take(4).collect();
    format!("{what} depends on a secret in {}", frames.join(", from "))
}
