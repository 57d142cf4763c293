//! The results in the two forms that code hosts read: SARIF 2.1.0, and GitHub's annotations.

use super::Report;
use super::findings::Leak;
use crate::shared::{Key, Kind, Site};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode_byte, utf8_percent_encode};
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// One of SARIF's rules.
struct Rule {
    /// The kind of finding that it is for, or none for one with no place.
    kind: Option<Kind>,
    id: &'static str,
    title: &'static str,
    danger: &'static str,
    remedy: &'static str,
}

const RULES: [Rule; 4] = [
    Rule {
        kind: Some(Kind::Branch),
        id: "secret-branch",
        title: "A branch depends on a secret",
        danger: "The running time and the branch predictor can tell which way the branch went.",
        remedy: "Compute both ways, and choose between their results with a mask.",
    },
    Rule {
        kind: Some(Kind::Address),
        id: "secret-address",
        title: "A memory address depends on a secret",
        danger: "The cache can tell which address was used.",
        remedy: "Read every entry, and keep the wanted one with a mask.",
    },
    Rule {
        kind: Some(Kind::Time),
        id: "secret-time",
        title: "An instruction's time depends on a secret",
        danger: "The time of a division, or of a call to the system, can tell of its operands.",
        remedy: "Use products, shifts and masks in its place.",
    },
    Rule {
        kind: None,
        id: "secret-observed",
        title: "A running time or the dead stack shows a secret",
        danger: "The case's time differs between inputs, or it leaves a secret on the stack.",
        remedy: "Run the flow audit to find the line, or wipe the copy of the secret.",
    },
];

fn rule(site: Option<&Site>) -> Rule {
    let kind: Option<Kind> = site.map(|site: &Site| site.key.kind);
    RULES.into_iter().find(|rule: &Rule| rule.kind == kind).expect("every kind has a rule")
}

/// SARIF reads `{0}` in a message as a placeholder, and `[text](target)` as a link.
fn message(text: &str) -> Value {
    json!({ "text": text.replace('{', "{{").replace('}', "}}").replace("](", "] (") })
}

/// What a host knows a finding by from one run to the next: an FNV-1a hash of all that is not a line number.
fn fingerprint(leak: &Leak) -> u64 {
    let identity: Value = match leak.site() {
        Some(site) => json!([site.key, site.origin.as_ref().map(|origin| &origin.function)]),
        None => json!(leak.cases),
    };
    let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    identity.to_string().bytes().fold(0xcbf2_9ce4_8422_2325, mix)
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
        let mut seen: BTreeMap<u64, usize> = BTreeMap::new();
        let results = self.findings.iter().map(|leak| {
            // GitHub merges the results that agree in this, so those with one hash are numbered.
            let hash: u64 = fingerprint(leak);
            let number: usize = *seen.entry(hash).and_modify(|count| *count += 1).or_insert(1);
            // A host shows a result only at a file of the repository.
            let (path, line) = leak.site().and_then(|site| site.source.clone()).unwrap_or(("Cargo.toml".into(), 1));
            let uri: String = utf8_percent_encode(&path, IN_URI).to_string();
            let mut result: Value = json!({
                "ruleId": rule(leak.site()).id,
                "level": "error",
                "message": message(&format!("Leak {}", leak.sentence())),
                "partialFingerprints": { "primaryLocationLineHash": format!("{hash:016x}:{number}") },
                "locations": [{ "physicalLocation": { "artifactLocation": { "uri": uri }, "region": { "startLine": line } } }],
            });
            if let Some(Site { key: Key { package, function, .. }, .. }) = leak.site() {
                let name: String = format!("{package}::{function}");
                result["locations"][0]["logicalLocations"] = json!([{ "fullyQualifiedName": name, "kind": "function" }]);
            }
            result
        });
        let notice =
            |(level, text): (&str, String)| json!({ "level": level, "message": message(&text) });
        let rules = RULES.map(|Rule { id, title, danger, remedy, .. }| {
            json!({
                "id": id,
                "shortDescription": message(title),
                "fullDescription": message(danger),
                "help": message(&format!("{danger} {remedy}")),
            })
        });
        json!({
            "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
            "version": "2.1.0",
            "runs": [{
                "tool": { "driver": { "name": "ct-bench", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
                "invocations": [{
                    "executionSuccessful": !self.is_void() && !self.has_missed_pass,
                    "toolExecutionNotifications": self.notices().map(notice).collect::<Vec<Value>>(),
                }],
                "results": results.collect::<Vec<Value>>(),
            }],
        })
    }

    /// A line for each finding and each notice, which GitHub Actions shows beside the source.
    pub(crate) fn annotations(&self) -> String {
        let escaped = |text: &str| for_github(text, &['%', '\r', '\n']);
        let leaks = self.findings.iter().map(|leak| {
            let place = leak.site().and_then(|site| site.source.as_ref()).map(|(path, line)| {
                format!("file={},line={line},", for_github(path, &['%', '\r', '\n', ':', ',']))
            });
            let (place, title) = (place.unwrap_or_default(), rule(leak.site()).title);
            format!("::error {place}title={title}::Leak {}\n", escaped(&leak.sentence()))
        });
        let notices = self
            .notices()
            .filter(|(level, _)| *level != "note")
            .map(|(level, text)| format!("::{level} title=ct-bench::{}\n", escaped(&text)));
        leaks.chain(notices).collect()
    }

    /// What a reader must know besides the findings, each with its level.
    fn notices(&self) -> impl Iterator<Item = (&'static str, String)> {
        let errors =
            self.doubts().into_iter().map(|(word, rest)| ("error", format!("{word} {rest}")));
        let level: &str = if self.has_failed_pass { "error" } else { "note" };
        let not_run = self.not_run.iter().map(move |what| (level, format!("Not run: {what}")));
        let warnings =
            self.warnings().into_iter().map(|(word, rest)| ("warning", format!("{word} {rest}")));
        errors.chain(not_run).chain(warnings)
    }
}
