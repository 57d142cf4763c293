//! The file of accepted findings. It is TOML, and a stored format: see `docs/auditing-your-code.md`.

use crate::shared::{Key, Kind, Row, TemporaryFile};
use serde::Serialize;
use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::path::Path;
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

#[derive(Default)]
pub(crate) struct Accepted {
    pub(super) entries: Vec<Entry>,
    /// The file as it was written, with its comments. It has a table for each of the entries, in their order.
    document: DocumentMut,
}

impl Accepted {
    pub(crate) fn read(path: &Path) -> Result<Self, String> {
        let text: String = std::fs::read_to_string(path)
            .map_err(|error| format!("cannot read {}: {error}", path.display()))?;
        Self::parse(&text).map_err(|why: String| format!("{}: {why}", path.display()))
    }

    /// The same, but a file that is empty, or that is yet to be made, has no entries.
    pub(crate) fn read_or_start(path: &Path) -> Result<Self, String> {
        let is_new: bool = path
            .metadata()
            .map_or_else(|error| error.kind() == ErrorKind::NotFound, |file| file.len() == 0);
        let accepted: Self = if is_new { Self::parse(NEW_FILE)? } else { Self::read(path)? };
        TemporaryFile::beside(path, "")
            .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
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
        if let Some((name, _)) =
            document.iter().find(|(name, _)| !["format", "finding"].contains(name))
        {
            return Err(format!(
                "`{name}` has no meaning here; each entry starts with [[finding]]"
            ));
        }
        let tables: Vec<&Table> = match document.get("finding") {
            Some(item) => item
                .as_array_of_tables()
                .ok_or("each entry must start with [[finding]]")?
                .iter()
                .collect(),
            None => Vec::new(),
        };
        let numbered = |(table, number): (&Table, usize)| {
            entry(table).map_err(|why: String| format!("finding {number} {why}"))
        };
        let entries: Vec<Entry> =
            tables.into_iter().zip(1..).map(numbered).collect::<Result<_, _>>()?;
        Ok(Self { entries, document })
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
        TemporaryFile::beside(&real, &self.document.to_string())
            .and_then(|file: TemporaryFile| std::fs::rename(file.path(), &real))
            .map_err(|error| format!("cannot write {}: {error}", path.display()))
    }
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

fn entry(table: &Table) -> Result<Entry, String> {
    if let Some((name, _)) = table.iter().find(|(name, _)| !FIELDS.contains(name)) {
        return Err(format!("has `{name}`, which is none of {}", FIELDS.join(", ")));
    }
    let [package, function, caller, kind, reason] =
        FIELDS.map(|name: &str| match table.get(name) {
            None if name == "reason" => Ok(String::new()),
            item => Ok::<String, String>(
                item.and_then(Item::as_str)
                    .ok_or(format!("needs a `{name}` in quotes"))?
                    .trim()
                    .into(),
            ),
        });
    let kind: String = kind?;
    let known = Kind::ALL.into_iter().find(|known: &Kind| known.name() == kind);
    let kind: Kind =
        known.ok_or(format!("has the kind `{kind}`, which is none of branch, address, time"))?;
    Ok(Entry {
        key: Key { package: package?, function: function?, caller: caller?, kind },
        reason: reason?,
    })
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
        ] {
            assert_eq!(read(&text), read(STORED), "{text}");
        }
    }

    #[test]
    fn a_fault_in_the_file_is_named() {
        for (old, new, expected) in [
            ("format = 1", "format = 2", "in format 2"),
            ("format = 1", "", "no line `format = 1`"),
            ("[[finding]]", "[[findings]]", "`findings` has no meaning"),
            ("[[finding]]", "[finding]", "must start with [[finding]]"),
            ("caller =", "callers =", "finding 1 has `callers`"),
            ("function = \"open\"", "", "finding 1 needs a `function`"),
            ("\"branch\"", "\"jump\"", "the kind `jump`"),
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
