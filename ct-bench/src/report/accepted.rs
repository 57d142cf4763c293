//! The file of accepted findings. It is TOML, and a stored format: see `docs/auditing-your-code.md`.

use crate::shared::{Key, Kind, Row};
use serde::de::IntoDeserializer;
use serde::{Deserialize, Deserializer, Serialize};
use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use tempfile::NamedTempFile;
use toml_edit::{ArrayOfTables, DocumentMut, Item, Table, value};

const FORMAT: i64 = 1;

const NEW_FILE: &str = "\
# Findings of ct-bench that are deliberate. With `--accepted`, these pass and any other fails.
# Each entry makes something public: say in its `reason` why that is safe.
format = 1
";

const FIELDS: [&str; 5] = ["crate", "function", "caller", "kind", "reason"];

#[derive(Clone, Serialize)]
pub(crate) struct Entry {
    #[serde(flatten)]
    pub(super) key: Key,
    pub(super) reason: String,
}

/// The file, as it is stored.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    #[serde(rename = "format")]
    _format: i64,
    #[serde(default)]
    finding: Vec<StoredEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredEntry {
    #[serde(rename = "crate", deserialize_with = "trimmed")]
    package: String,
    #[serde(deserialize_with = "trimmed")]
    function: String,
    #[serde(deserialize_with = "trimmed")]
    caller: String,
    #[serde(deserialize_with = "trimmed")]
    kind: Kind,
    #[serde(default, deserialize_with = "trimmed")]
    reason: String,
}

/// Reads a value from a string, whatever spaces stand around it.
fn trimmed<'de, D: Deserializer<'de>, T: Deserialize<'de>>(from: D) -> Result<T, D::Error> {
    T::deserialize(String::deserialize(from)?.trim().into_deserializer())
}

#[derive(Default)]
pub(crate) struct Accepted {
    pub(super) entries: Vec<Entry>,
    /// The file as it was written, with its comments. It has a table for each of the entries, in their order.
    document: DocumentMut,
}

impl Accepted {
    pub(crate) fn read(path: &Path) -> Result<Self, String> {
        let text: String = fs::read_to_string(path)
            .map_err(|error| format!("cannot read {}: {error}", path.display()))?;
        Self::parse(&text).map_err(|why: String| format!("{}: {why}", path.display()))
    }

    /// The same, but a file that is empty, or that is yet to be made, has no entries.
    pub(crate) fn read_or_start(path: &Path) -> Result<Self, String> {
        let is_new: bool = path
            .metadata()
            .map_or_else(|error| error.kind() == ErrorKind::NotFound, |file| file.len() == 0);
        let accepted: Self = if is_new { Self::parse(NEW_FILE)? } else { Self::read(path)? };
        beside(path).map_err(|error| format!("cannot write {}: {error}", path.display()))?;
        Ok(accepted)
    }

    fn parse(text: &str) -> Result<Self, String> {
        let document: DocumentMut =
            text.parse().map_err(|error: toml_edit::TomlError| error.to_string())?;
        match document.get("format").and_then(Item::as_integer) {
            Some(FORMAT) => {}
            Some(other) => {
                return Err(format!(
                    "it is in format {other}, and this ct-bench reads only format {FORMAT}"
                ));
            }
            None => {
                return Err(format!(
                    "it has no line `format = {FORMAT}`; make the file with --write-accepted"
                ));
            }
        }
        // Only a table of its own keeps an entry's comments when the file is written again.
        if document.get("finding").is_some_and(|item: &Item| !item.is_array_of_tables()) {
            return Err("each entry must start with [[finding]]".into());
        }
        let stored: Stored = toml_edit::de::from_str(text).map_err(|error| error.to_string())?;
        let entry = |StoredEntry { package, function, caller, kind, reason }| Entry {
            key: Key { package, function, caller, kind },
            reason,
        };
        Ok(Self { entries: stored.finding.into_iter().map(entry).collect(), document })
    }

    /// Adds an entry for each finding in `rows` that can be accepted. If the run `saw_all` that there is to
    /// find, this also removes the entries that it did not meet, unless someone has written in them.
    pub(crate) fn record(&mut self, rows: &[Row], saw_all: bool) {
        let users = rows.iter().filter(|row: &&Row| !row.control && !row.is_ffas);
        let mut found: BTreeSet<&Key> =
            users.flat_map(|row: &Row| &row.finding.sites).map(|site| &site.key).collect();
        let old: ArrayOfTables = self
            .document
            .remove("finding")
            .and_then(|item| item.into_array_of_tables().ok())
            .unwrap_or_default();
        let (mut tables, mut entries): (ArrayOfTables, Vec<Entry>) = Default::default();
        for (table, entry) in old.into_iter().zip(self.entries.drain(..)) {
            if found.remove(&entry.key)
                || !saw_all
                || !entry.reason.is_empty()
                || has_comment(&table)
            {
                tables.push(table);
                entries.push(entry);
            }
        }
        for key @ Key { package, function, caller, kind } in found {
            let texts: [&str; 5] = [package, function, caller, kind.name(), ""];
            tables.push(FIELDS.into_iter().zip(texts.map(value)).collect());
            entries.push(Entry { key: key.clone(), reason: String::new() });
        }
        self.document.insert("finding", Item::ArrayOfTables(tables));
        self.entries = entries;
    }

    /// Replaces the file whole, or not at all.
    pub(crate) fn write(&self, path: &Path) -> Result<(), String> {
        let real = path.canonicalize().unwrap_or(path.into());
        let replace = |mut file: NamedTempFile| -> io::Result<File> {
            file.write_all(self.document.to_string().as_bytes())?;
            Ok(file.persist(&real)?)
        };
        beside(&real)
            .and_then(replace)
            .map(drop)
            .map_err(|error| format!("cannot write {}: {error}", path.display()))
    }
}

/// A temporary file in the folder of `path`. Others may read it, as they may any new file.
fn beside(path: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new().make_in(path.with_file_name("."), |name: &Path| File::create_new(name))
}

fn has_comment(table: &Table) -> bool {
    let around_fields = table
        .get_values()
        .into_iter()
        .flat_map(|(keys, value)| [keys[0].leaf_decor(), value.decor()]);
    let texts =
        around_fields.chain([table.decor()]).flat_map(|decor| [decor.prefix(), decor.suffix()]);
    texts.flatten().any(|text| text.as_str().is_some_and(|text: &str| text.contains('#')))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A file of format 1. Every later release must read it.
    const STORED: &str = "format = 1\n\n[[finding]]\ncrate = \"aes-gcm\"\nfunction = \"open\"\n\
        caller = \"aead::decrypt\"\nkind = \"branch\"\nreason = \"the tag's verdict\"\n";

    #[test]
    fn a_file_reads_the_same_however_it_was_saved() {
        let read =
            |text: &str| serde_json::to_value(Accepted::parse(text).unwrap().entries).unwrap();
        assert_eq!(read(STORED)[0]["caller"], "aead::decrypt");
        for text in [
            format!("\u{feff}{STORED}"),
            STORED.replace('\n', "\r\n"),
            STORED.replace('\n', " \t\n\n  "),
            STORED.replace('\n', " # seen\n"),
            STORED.trim_end().into(),
            STORED.replace("= \"", "= \" "),
        ] {
            assert_eq!(read(&text), read(STORED), "{text}");
        }
    }

    #[test]
    fn a_fault_in_the_file_is_named() {
        for (old, new, expected) in [
            ("format = 1", "format = 2", "in format 2"),
            ("format = 1", "", "no line `format = 1`"),
            (
                "[[finding]]",
                "[[findings]]",
                "unknown field `findings`, expected `format` or `finding`",
            ),
            ("[[finding]]", "[finding]", "must start with [[finding]]"),
            ("caller =", "callers =", "unknown field `callers`"),
            ("function = \"open\"", "", "missing field `function`"),
            ("\"branch\"", "\"jump\"", "`jump`, expected one of `branch`, `address`, `time`"),
            ("\"branch\"", "\"jump\"", "line 7"),
            ("\"open\"", "5", "expected a string"),
            ("\"open\"", "open", "line 5"),
        ] {
            let error = Accepted::parse(&STORED.replace(old, new)).err().unwrap();
            assert!(error.contains(expected), "{error}");
        }
    }

    #[test]
    fn an_entry_that_was_not_met_goes_only_if_the_run_saw_all_and_nobody_wrote_in_it() {
        let rewritten = |text: &str, saw_all: bool| {
            let mut accepted = Accepted::parse(text).unwrap();
            accepted.record(&[], saw_all);
            accepted.document.to_string()
        };
        let blank = STORED.replace("the tag's verdict", "");
        assert_eq!(rewritten(&blank, true), "format = 1\n");
        assert_eq!(rewritten(&blank, false), blank);
        for text in [
            STORED.into(),
            blank.replace("[[", "# why\n[["),
            blank.replace("\"open\"", "\"open\" # why"),
        ] {
            assert_eq!(rewritten(&text, true), text);
        }
    }
}
