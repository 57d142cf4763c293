//! The results in the two forms that code hosts read: SARIF 2.1.0, and GitHub's annotations.

use super::{Report, Verdict};
use crate::shared::{Key, Kind, Site};
use serde_json::{Value, json};

/// Each of SARIF's rules, for the kind of finding, or for one with no place.
const RULES: [(Option<Kind>, &str, &str); 4] = [
    (Some(Kind::Branch), "secret-branch", "A branch depends on a secret"),
    (Some(Kind::Address), "secret-address", "A memory address depends on a secret"),
    (Some(Kind::Time), "secret-time", "An instruction's time depends on a secret"),
    (None, "secret-observed", "A running time or the dead stack shows a secret"),
];

fn rule(site: Option<&Site>) -> (&'static str, &'static str) {
    let kind: Option<Kind> = site.map(|site: &Site| site.key.kind);
    let (_, id, title) =
        RULES.into_iter().find(|rule| rule.0 == kind).expect("every kind has a rule");
    (id, title)
}

/// Writes `%XX` for each byte that `is_kept` refuses.
fn escaped(text: &str, is_kept: impl Fn(char) -> bool) -> String {
    let escape = |letter: char| match is_kept(letter) {
        true => letter.to_string(),
        false => letter.to_string().bytes().map(|byte: u8| format!("%{byte:02X}")).collect(),
    };
    text.chars().map(escape).collect()
}

impl Report {
    pub(super) fn sarif(&self) -> Value {
        let results = self.findings.iter().map(|leak| {
            // A host shows a result only at a file of the repository.
            let (path, line) = leak.site().and_then(|site| site.source.clone()).unwrap_or(("Cargo.toml".into(), 1));
            let uri: String = escaped(&path, |letter: char| letter.is_ascii_alphanumeric() || "/._-".contains(letter));
            let mut result: Value = json!({
                "ruleId": rule(leak.site()).0,
                "level": "error",
                "message": { "text": format!("Leak {}", leak.sentence()) },
                "locations": [{ "physicalLocation": { "artifactLocation": { "uri": uri }, "region": { "startLine": line } } }],
            });
            if let Some(Site { key: Key { package, function, caller, kind }, .. }) = leak.site() {
                let name: String = format!("{package}::{function}");
                result["partialFingerprints"] = json!({ "finding/v1": format!("{} in {name}, from {caller}", kind.name()) });
                result["locations"][0]["logicalLocations"] = json!([{ "fullyQualifiedName": name, "kind": "function" }]);
            }
            result
        });
        let notice =
            |(level, text): (&str, String)| json!({ "level": level, "message": { "text": text } });
        let rules =
            RULES.map(|(_, id, title)| json!({ "id": id, "shortDescription": { "text": title } }));
        json!({
            "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
            "version": "2.1.0",
            "runs": [{
                "tool": { "driver": { "name": "ct-bench", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
                "invocations": [{
                    "executionSuccessful": self.verdict != Verdict::Void,
                    "toolExecutionNotifications": self.notices().map(notice).collect::<Vec<Value>>(),
                }],
                "results": results.collect::<Vec<Value>>(),
            }],
        })
    }

    /// A line for each finding and each notice, which GitHub Actions shows beside the source.
    pub(crate) fn annotations(&self) -> String {
        let message = |text: &str| escaped(text, |letter: char| !"%\r\n".contains(letter));
        let leaks = self.findings.iter().map(|leak| {
            let place = leak.site().and_then(|site| site.source.as_ref()).map(|(path, line)| {
                format!(
                    "file={},line={line},",
                    escaped(path, |letter: char| !"%\r\n:,".contains(letter))
                )
            });
            let (place, title) = (place.unwrap_or_default(), rule(leak.site()).1);
            format!("::error {place}title={title}::Leak {}\n", message(&leak.sentence()))
        });
        let notices = self
            .notices()
            .map(|(level, text)| format!("::{level} title=ct-bench::{}\n", message(&text)));
        leaks.chain(notices).collect()
    }

    /// What a reader must know besides the findings, each with its level.
    fn notices(&self) -> impl Iterator<Item = (&'static str, String)> {
        let errors =
            self.doubts().into_iter().map(|(word, rest)| ("error", format!("{word} {rest}")));
        let not_run = self
            .not_run
            .iter()
            .filter(|_| self.verdict == Verdict::Void)
            .map(|what| ("error", format!("Not run: {what}")));
        let unused = self
            .unused_accepted
            .iter()
            .map(|entry| ("warning", format!("Unused accepted entry: {entry}")));
        errors.chain(not_run).chain(unused)
    }
}
