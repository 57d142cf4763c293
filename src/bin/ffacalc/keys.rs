//! Reading the key that the command line names, and choosing among a file's keys.

use crate::arguments::KeyOptions;
use crate::input::{self, StandardInput};
use crate::{Stop, about, password, policy, system_rng};
use ffa::rsa::{Half, KeyEntry, KeyError, KeyFile, Purpose, RsaPrivateKey, RsaPublicKey};
use ffa::zeroize::Zeroizing;
use ffa::{Error, FZ};
use std::path::Path;

/// A message names at most this many keys, and shows a name only if it has at most this many characters.
const MAX_NAMED: usize = 10;
const MAX_NAME_CHARS: usize = 100;

/// The private key. The raw operations have no `purpose`, and take a key with any marks.
pub fn private(options: &KeyOptions, purpose: Option<Purpose>) -> Result<RsaPrivateKey, Stop> {
    let make = |entry: &KeyEntry, _: Option<&[u8]>| private_in(options, entry);
    load(options, Half::Private, purpose, StandardInput::Needed, make)
}

pub fn public(options: &KeyOptions, purpose: Option<Purpose>) -> Result<RsaPublicKey, Stop> {
    let make = |entry: &KeyEntry, _: Option<&[u8]>| public_in(options, entry);
    load(options, Half::Public, purpose, StandardInput::Needed, make)
}

pub fn private_in(options: &KeyOptions, entry: &KeyEntry) -> Result<RsaPrivateKey, Stop> {
    let mut key: RsaPrivateKey = entry.private_key().map_err(explain(options))?;
    // A trial on any number finds a p or q that is not prime. `validate` would run one without blinding.
    key.apply_blinded(&mut system_rng()?, &FZ::from(0x9e37_79b9_7f4a_7c15))
        .map_err(explain(options))?;
    policy::set_private(options, &mut key);
    Ok(key)
}

pub fn public_in(options: &KeyOptions, entry: &KeyEntry) -> Result<RsaPublicKey, Stop> {
    let mut key: RsaPublicKey = entry.public_key().map_err(explain(options))?;
    policy::set_public(options, &mut key);
    Ok(key)
}

/// For `map_err`: says that an error is about the key's file.
fn explain(options: &KeyOptions) -> impl Fn(Error) -> Stop + Copy {
    move |error: Error| {
        about(options.key.display())(match error {
            Error::Key(KeyError::Encrypted) if options.password_file.is_none() => {
                format!("{error}. The password goes in --password-file")
            }
            _ => error.to_string(),
        })
    }
}

/// Picks the file's key and unlocks it. Returns what `make` makes of that key and of the password's file.
pub fn load<K>(
    options: &KeyOptions,
    half: Half,
    purpose: Option<Purpose>,
    standard_input: StandardInput,
    make: impl Fn(&KeyEntry, Option<&[u8]>) -> Result<K, Stop>,
) -> Result<K, Stop> {
    if standard_input == StandardInput::Needed {
        input::check_standard_input()?;
    }
    let blame = |message: String| about(options.key.display())(message);
    let bytes: Zeroizing<Vec<u8>> = input::read_file(&options.key, standard_input)?;
    let mut file: KeyFile = KeyFile::parse(&bytes).map_err(explain(options))?;
    options.kid.as_deref().map_or(Ok(()), |kid| keep_named(&mut file, kid)).map_err(blame)?;
    if let Some(purpose) = purpose.filter(|_| !options.lift_restriction) {
        keep_allowed(&mut file, half, purpose).map_err(blame)?;
    }

    let is_taken: bool = input::is_standard_input(&options.key);
    let standard_input = if is_taken { StandardInput::Needed } else { standard_input };
    let read = |path: &Path| input::read_file(path, standard_input);
    let saved: Option<Zeroizing<Vec<u8>>> =
        options.password_file.as_deref().map(read).transpose()?;
    saved.as_ref().map_or(Ok(()), |saved| unlock(&mut file, half, saved)).map_err(blame)?;

    let (fault, keys): (&str, Vec<&KeyEntry>) = match file.first(half) {
        Ok(key) => return make(key, saved.as_deref().map(Vec::as_slice)),
        Err(Error::Key(KeyError::SeveralKeys { has_locked, .. })) => {
            let locked: &str =
                "several keys, and without its password an encrypted one may differ from the rest";
            (
                if has_locked { locked } else { "several different keys" },
                file.candidates(half).collect(),
            )
        }
        Err(Error::Key(KeyError::CopiesDisagree)) => (
            "one key more than once, restricted or marked for different uses",
            file.keys().iter().collect(),
        ),
        Err(error) => return Err(explain(options)(error)),
    };
    Err(blame(format!(
        "the file holds {fault}: {}. Pick one by its name or its place, as in --kid '#{}'",
        listed(&keys),
        keys[0].number()
    )))
}

/// Keeps the keys that have `kid` as their name or their place.
fn keep_named(file: &mut KeyFile, kid: &str) -> Result<(), String> {
    let number: Option<usize> = kid.strip_prefix('#').and_then(|number| number.parse().ok());
    let is_meant = |key: &KeyEntry| name(key) == Some(kid) || number == Some(key.number());
    if !file.keys().iter().any(is_meant) {
        let keys: String = listed(&file.keys().iter().collect::<Vec<&KeyEntry>>());
        return Err(format!(
            "no key is named {kid:?}; give --kid the name or the place of one of {keys}"
        ));
    }
    file.retain(is_meant);
    Ok(())
}

/// Passes over the keys that are marked for another use than `purpose`.
fn keep_allowed(file: &mut KeyFile, half: Half, purpose: Purpose) -> Result<(), String> {
    let Some(marks) = file.candidates(half).next().map(marks) else { return Ok(()) };
    file.retain(|key| key.allows(purpose));
    file.candidates(half).next().map(drop).ok_or_else(|| {
        let verb: String = format!("{purpose:?}").to_lowercase();
        format!("the key is marked for another use ({marks}); use a key that may {verb}, or give --lift-restriction")
    })
}

/// The name that the file gives a key.
fn name(key: &KeyEntry) -> Option<&str> {
    key.kid().or(key.comment())
}

/// Each key's place, kind and name. The file's own text is escaped for the terminal.
fn listed(keys: &[&KeyEntry]) -> String {
    let describe = |key: &&KeyEntry| {
        let kind: &str = match key.refusal() {
            None if key.is_private() => "private",
            None => "public",
            Some(KeyError::Encrypted | KeyError::OldEncryption | KeyError::TooMuchWork) => {
                "encrypted"
            }
            Some(_) => "unusable",
        };
        match name(key).filter(|name| name.chars().count() <= MAX_NAME_CHARS) {
            Some(name) => format!("#{} {name:?} ({kind})", key.number()),
            None => format!("#{} ({kind})", key.number()),
        }
    };
    let shown: Vec<String> = keys.iter().take(MAX_NAMED).map(describe).collect();
    match keys.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

fn marks(key: &KeyEntry) -> String {
    let marks = [
        key.key_use().map(|key_use| format!("use {key_use:?}")),
        key.key_ops().first().map(|_| format!("key_ops {:?}", key.key_ops())),
        key.alg().map(|alg| format!("alg {alg:?}")),
    ];
    marks.into_iter().flatten().collect::<Vec<String>>().join(", ")
}

/// Unlocks the file's keys with the password in a file's `saved` bytes.
fn unlock(file: &mut KeyFile, half: Half, saved: &[u8]) -> Result<(), String> {
    file.unlock_first(half, password::meant(saved)).map_err(|error: Error| {
        match (error, password::likely_slip(saved)) {
            (Error::Key(KeyError::WrongPassword), Some(slip)) => format!("{error}; {slip}"),
            _ => error.to_string(),
        }
    })
}
