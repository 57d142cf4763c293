//! The results in the two forms that code hosts read: SARIF 2.1.0, and GitHub's annotations.

use super::{Report, Verdict};
use crate::shared::{Key, Kind, Site};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode_byte, utf8_percent_encode};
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

/// What is escaped in the path of a URI.
const IN_URI: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'_').remove(b'-');

/// Escapes each of the `reserved` characters, and no others: GitHub decodes only those. The crate would also
/// escape all that is not ASCII.
fn for_github(text: &str, reserved: &[char]) -> String {
    let escape = |letter: char| match reserved.contains(&letter) {
        true => percent_encode_byte(letter as u8).into(),
        false => letter.to_string(),
    };
    text.chars().map(escape).collect()
}

impl Report {
    pub(super) fn sarif(&self) -> Value {
        let results = self.findings.iter().map(|leak| {
            // A host shows a result only at a file of the repository.
            let (path, line) = leak.site().and_then(|site| site.source.clone()).unwrap_or(("Cargo.toml".into(), 1));
            let uri: String = utf8_percent_encode(&path, IN_URI).to_string();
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
        let message = |text: &str| for_github(text, &['%', '\r', '\n']);
        let leaks = self.findings.iter().map(|leak| {
            let place = leak.site().and_then(|site| site.source.as_ref()).map(|(path, line)| {
                format!("file={},line={line},", for_github(path, &['%', '\r', '\n', ':', ',']))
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
