//! The file of accepted findings. It is TOML, and a stored format: see `docs/auditing-your-code.md`.

use crate::shared::{Key, Kind, Row, Site, code};
use serde::de::IntoDeserializer;
use serde::{Deserialize, Deserializer, Serialize};
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use tempfile::NamedTempFile;
use toml_edit::{Array, ArrayOfTables, DocumentMut, Item, Table, value};

/// Format 1 is the same, but that its entries have no `code` and no `times`.
const FORMAT: i64 = 2;

const NEW_FILE: &str = "\
# Findings of ct-bench that are deliberate. With `--accepted`, these pass and any other fails.
# Each entry makes something public: say in its `reason` why that is safe.
format = 2
";

#[derive(Clone, Serialize)]
pub(crate) struct Entry {
    #[serde(flatten)]
    pub(super) key: Key,
    /// The most times that one run may meet the finding, if there is a limit.
    pub(super) times: Option<usize>,
    pub(super) reason: String,
}

impl Entry {
    /// Whether this was written in format 1. It would cover any code in its function, so it accepts nothing.
    pub(super) fn lacks_code(&self) -> bool {
        self.key.code.is_empty()
    }

    pub(super) fn accepts(&self, site: &Site) -> bool {
        !self.lacks_code()
            && self.key == site.key
            && self.times.is_none_or(|most: usize| site.times <= most)
    }

    /// Writes the `code` and the `times` into the entry's `table`, and leaves the reason last.
    fn update(&self, table: &mut Table) {
        let lines =
            self.key.code.iter().map(|line| toml_edit::Value::from(line).decorated("\n    ", ""));
        let mut code: Array = lines.collect();
        code.set_trailing_comma(true);
        code.set_trailing("\n");
        table.entry("code").or_insert(value(code));
        if let Some(times) = self.times {
            set_number(table, "times", times as i64);
        }
        table.sort_values_by(|a, _, b, _| (a == "reason").cmp(&(b == "reason")));
    }
}

/// Sets a number, and keeps the comment beside it.
fn set_number(table: &mut Table, name: &str, number: i64) {
    let mut new: toml_edit::Value = number.into();
    if let Some(old) = table.get(name).and_then(Item::as_value) {
        *new.decor_mut() = old.decor().clone();
    }
    table[name] = value(new);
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
    #[serde(default)]
    code: Vec<String>,
    times: Option<usize>,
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
            Some(1..=FORMAT) => {}
            Some(other) => {
                return Err(format!(
                    "it is in format {other}, and this ct-bench reads only up to format {FORMAT}"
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
        let entry = |StoredEntry { package, function, caller, kind, code, times, reason }| {
            let code: Vec<String> = code.iter().map(|line: &String| line.trim().into()).collect();
            Entry { key: Key { package, function, caller, kind, code }, times, reason }
        };
        Ok(Self { entries: stored.finding.into_iter().map(entry).collect(), document })
    }

    /// Makes the entries accept each finding in `rows` that can be accepted. If the run `saw_all` that there
    /// is to find, this also removes the entries that it did not meet, unless someone has written in them.
    pub(crate) fn record(&mut self, rows: &[Row], saw_all: bool) {
        let mut found: BTreeMap<&Key, usize> = most_times(rows);
        let old: ArrayOfTables = self
            .document
            .remove("finding")
            .and_then(|item| item.into_array_of_tables().ok())
            .unwrap_or_default();
        let mut old: Vec<(Table, Entry)> = old.into_iter().zip(self.entries.drain(..)).collect();
        let mut new: Vec<(Table, Entry)> = Vec::new();
        old.retain_mut(|(table, entry)| match found.remove(&entry.key) {
            Some(times) => {
                entry.times = entry.times.map(|most: usize| most.max(times));
                true
            }
            None => !saw_all || !entry.reason.is_empty() || has_comment(table),
        });
        // An entry of format 1 hands its reason and its comments to each finding that it covered, and then goes.
        let covers =
            |entry: &Entry, key: &Key| entry.key == Key { code: Vec::new(), ..key.clone() };
        for (&key, &times) in &found {
            let (table, reason): (Table, String) =
                match old.iter().find(|(_, entry)| covers(entry, key)) {
                    Some((table, entry)) => (table.clone(), entry.reason.clone()),
                    None => (blank_table(key), String::new()),
                };
            let is_steady: bool = !key.code.iter().any(|line| code::is_open_ended(line));
            new.push((
                table,
                Entry { key: key.clone(), times: is_steady.then_some(times), reason },
            ));
        }
        for key in found.into_keys() {
            let has_handed_on = |(table, entry): &(Table, Entry)| {
                covers(entry, key)
                    && new.iter().any(|(heir, _)| heir.position() == table.position())
            };
            old.retain(|pair: &(Table, Entry)| !has_handed_on(pair));
        }
        let mut tables: ArrayOfTables = ArrayOfTables::new();
        for (mut table, entry) in old.into_iter().chain(new) {
            if !entry.lacks_code() {
                entry.update(&mut table);
            }
            tables.push(table);
            self.entries.push(entry);
        }
        self.document.insert("finding", Item::ArrayOfTables(tables));
        set_number(&mut self.document, "format", FORMAT);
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

/// The findings in `rows` that can be accepted, each with the most times that one run met it.
fn most_times(rows: &[Row]) -> BTreeMap<&Key, usize> {
    let mut found: BTreeMap<&Key, usize> = BTreeMap::new();
    let users = rows.iter().filter(|row: &&Row| !row.control && !row.is_ffas);
    for site in
        users.flat_map(|row: &Row| &row.finding.sites).filter(|site| !site.key.code.is_empty())
    {
        let most: &mut usize = found.entry(&site.key).or_default();
        *most = site.times.max(*most);
    }
    found
}

fn blank_table(Key { package, function, caller, kind, .. }: &Key) -> Table {
    let texts: [&str; 5] = [package, function, caller, kind.name(), ""];
    ["crate", "function", "caller", "kind", "reason"].into_iter().zip(texts.map(value)).collect()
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
        || table.get("code").is_some_and(|lines: &Item| lines.to_string().contains('#'))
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
            ("format = 1", "format = 3", "in format 3"),
            ("format = 1", "", "no line `format = 2`"),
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
        let current = STORED.replace("= 1", "= 2").replace("reason", "code = ['if x {']\nreason");
        let blank = current.replace("the tag's verdict", "");
        assert_eq!(rewritten(&blank, true), "format = 2\n");
        assert_eq!(rewritten(&blank, false), blank);
        for text in [
            current,
            blank.replace("[[", "# why\n[["),
            blank.replace("{']", "{', # why\n]"),
            blank.replace("\"open\"", "\"open\" # why"),
        ] {
            assert_eq!(rewritten(&text, true), text);
        }
    }

    /// A run of flow that meets these lines of the stored entry's function, each so many times.
    fn meeting(lines: &[(&str, usize)]) -> Row {
        let mut row = super::super::tests::leaking(crate::Audit::Flow, &["open"]);
        let (site, key) =
            (row.finding.sites.remove(0), Accepted::parse(STORED).unwrap().entries.remove(0).key);
        row.finding.sites.extend(lines.iter().map(|&(line, times)| Site {
            key: Key { code: vec![line.into()], ..key.clone() },
            times,
            ..site.clone()
        }));
        row
    }

    fn accepts(text: &str, line: &str, times: usize) -> bool {
        let site = &meeting(&[(line, times)]).finding.sites[0];
        Accepted::parse(text).unwrap().entries.iter().any(|entry| entry.accepts(site))
    }

    fn written(text: &str, lines: &[(&str, usize)]) -> String {
        let mut accepted = Accepted::parse(text).unwrap();
        accepted.record(&[meeting(lines)], true);
        accepted.document.to_string()
    }

    #[test]
    fn format_1_accepts_nothing_until_it_is_written_again_and_then_has_lost_nothing() {
        let entry = STORED.strip_prefix("format = 1\n").unwrap();
        let (unmet, twin) = (entry.replace("open", "seal"), entry.replace("the tag's", "a twin's"));
        let old =
            format!("# top\nformat = 1 # one\n{}{unmet}{twin}", entry.replace("[[", "# why\n[["));
        assert!(!accepts(&old, "if a {", 1));
        let new = written(&old, &[("if a {", 1), ("if b {", 1)]);
        assert!(accepts(&new, "if a {", 1) && accepts(&new, "if b {", 1), "{new}");
        assert!(
            new.starts_with("# top\nformat = 2 # one\n")
                && new.contains(&unmet)
                && new.contains(&twin),
            "{new}"
        );
        assert_eq!(
            (new.matches("# why").count(), new.matches("the tag's verdict").count()),
            (2, 3)
        );
        assert_eq!(written(&new, &[("if a {", 1), ("if b {", 1)]), new);
    }

    #[test]
    fn an_entry_covers_its_own_code_and_no_more_times_than_it_says() {
        let text = written(STORED, &[("if a {", 2), ("loop { if b {", 2)]);
        let asked =
            [("if a {", 1), ("if a {", 2), ("if a {", 3), ("if c {", 1), ("loop { if b {", 9)];
        assert_eq!(
            asked.map(|(line, times)| accepts(&text, line, times)),
            [true, true, false, false, true]
        );
        assert!(accepts(&written(&text, &[("if a {", 3)]), "if a {", 3));
        // An entry that flow did not count is not left without a limit.
        assert!(!accepts(&written(STORED, &[("if a {", 0)]), "if a {", 1));
        // Other code does not inherit the reason.
        assert!(written(&text, &[("if c {", 1)]).ends_with("times = 1\nreason = \"\"\n"));
    }
}
