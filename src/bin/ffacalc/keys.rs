//! Reading the key that the command line names, and choosing among a file's keys.

use crate::arguments::KeyOptions;
use crate::input::{self, StandardInput};
use crate::{Stop, about, complain, password, policy, system_rng};
use ffa::rsa::{Half, KeyEntry, KeyError, KeyFile, Purpose, RsaPrivateKey, RsaPublicKey};
use ffa::zeroize::Zeroizing;
use ffa::{Error, FZ};

/// A message names at most this many keys, and shows this many characters of each name.
const MAX_NAMED: usize = 10;
const MAX_NAME_CHARS: usize = 100;

/// The private key. The raw operations have no `purpose`, and take a key with any marks.
pub fn private(options: &KeyOptions, purpose: Option<Purpose>) -> Result<RsaPrivateKey, Stop> {
    load(options, Half::Private, purpose, StandardInput::Needed, |entry| private_in(options, entry))
}

pub fn public(options: &KeyOptions, purpose: Option<Purpose>) -> Result<RsaPublicKey, Stop> {
    load(options, Half::Public, purpose, StandardInput::Needed, |entry| public_in(options, entry))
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

pub fn warn(options: &KeyOptions, message: impl std::fmt::Display) {
    complain(&format!("warning: {}: {message}", options.key.display()));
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

/// Picks one of the file's keys, unlocks it, and returns what `make` makes of it.
pub fn load<K>(
    options: &KeyOptions,
    half: Half,
    purpose: Option<Purpose>,
    standard_input: StandardInput,
    make: impl Fn(&KeyEntry) -> Result<K, Stop>,
) -> Result<K, Stop> {
    let blame = |message: String| about(options.key.display())(message);
    let bytes: Zeroizing<Vec<u8>> = input::read_file(&options.key, standard_input)?;
    let mut file: KeyFile = KeyFile::parse(&bytes).map_err(explain(options))?;
    let purpose: Option<Purpose> = purpose.filter(|_| !options.lift_restriction);
    let names = keep_suitable(&mut file, options.kid.as_deref(), half, purpose).map_err(blame)?;
    if let Some(path) = &options.password_file {
        let is_taken: bool = input::is_standard_input(&options.key);
        let standard_input: StandardInput =
            if is_taken { StandardInput::Needed } else { standard_input };
        unlock(&mut file, half, &input::read_file(path, standard_input)?).map_err(blame)?;
    }
    let first = file.first(half).map_err(explain(options))?;
    let key = make(first)?;

    // A key's own certificate, or a second copy of it, is no other key.
    let is_first = |key: &KeyEntry| std::ptr::eq(key, first);
    let name =
        |key: &KeyEntry| &names[file.keys().element_offset(key).expect("it is in the list")][..];
    let left = file.candidates(half).filter(|key| is_first(key) || !key.is_same_key(first));
    if let left @ [used, _, ..] = &left.map(name).collect::<Vec<&str>>()[..] {
        let (count, all): (usize, String) = (left.len(), listed(left));
        warn(
            options,
            format!(
                "{count} keys would do: {all}. The first, {used}, is used; pick one with --kid"
            ),
        );
    }
    Ok(key)
}

/// Keeps the keys that `kid` picks and that allow `purpose`. Returns their names.
fn keep_suitable(
    file: &mut KeyFile,
    kid: Option<&str>,
    half: Half,
    purpose: Option<Purpose>,
) -> Result<Vec<String>, String> {
    let keys = file.keys();
    let names: Vec<String> = keys.iter().enumerate().map(name).collect();
    let mut kept = vec![true; keys.len()];
    if let Some(kid) = kid.filter(|_| !keys.is_empty()) {
        // A name that the file gives comes before a place in it.
        let is_named = |key: &KeyEntry| label(key) == Some(kid);
        let place = kid.strip_prefix('#').and_then(|number| number.parse::<usize>().ok());
        let place = place.filter(|_| !keys.iter().any(is_named));
        kept = keys.iter().zip(1..).map(|(key, at)| is_named(key) || place == Some(at)).collect();
        if !kept.contains(&true) {
            return Err(format!("no key is named {kid:?}; give --kid one of {}", listed(&names)));
        }
    }
    let mut names = retain(file, names, &kept);
    if let Some(purpose) = purpose {
        let marks = file.candidates(half).next().map(marks);
        let kept: Vec<bool> = file.keys().iter().map(|key| key.allows(purpose)).collect();
        names = retain(file, names, &kept);
        if let Some(marks) = marks.filter(|_| file.candidates(half).next().is_none()) {
            let verb = format!("{purpose:?}").to_lowercase();
            return Err(format!(
                "the key is marked for another use ({marks}); use a key that may {verb}, or give --lift-restriction"
            ));
        }
    }
    Ok(names)
}

/// Keeps the keys, and their names, at the places that are true in `kept`.
fn retain(file: &mut KeyFile, mut names: Vec<String>, kept: &[bool]) -> Vec<String> {
    let (mut for_keys, mut for_names) = (kept.iter(), kept.iter());
    file.retain(|_| for_keys.next() == Some(&true));
    names.retain(|_| for_names.next() == Some(&true));
    names
}

/// The name that the file gives a key.
fn label(key: &KeyEntry) -> Option<&str> {
    key.kid().or(key.comment())
}

/// What `--kid` calls the key at `place`. The file's own text is escaped for the terminal.
fn name((place, key): (usize, &KeyEntry)) -> String {
    match label(key).filter(|label| label.chars().count() <= MAX_NAME_CHARS) {
        Some(label) => format!("{label:?}"),
        None => format!("'#{}'", place + 1),
    }
}

fn listed(names: &[impl AsRef<str>]) -> String {
    let shown: Vec<&str> = names.iter().take(MAX_NAMED).map(AsRef::as_ref).collect();
    match names.len() - shown.len() {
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

/// Unlocks the first key with the password in a file's `saved` bytes.
fn unlock(file: &mut KeyFile, half: Half, saved: &[u8]) -> Result<(), String> {
    const WRONG: Error = Error::Key(KeyError::WrongPassword);
    // A key that OpenSSL encrypted may need the line's byte-order mark or carriage return.
    let (meant, literal): (&[u8], &[u8]) = (&password::meant(saved), password::literal(saved));
    let explain = |error: Error| match (error, password::note_on_spaces(meant)) {
        (WRONG, Some(note)) => format!("{error}; {note}"),
        _ => error.to_string(),
    };
    match file.unlock_first(half, meant) {
        Err(WRONG) if literal != meant => match file.unlock_first(half, literal) {
            Err(Error::Key(KeyError::TooMuchWork)) => Err(format!(
                "{WRONG}. The limit on work allows no second try, with the password file's carriage return or byte-order mark; if those are part of the password, decrypt the key with `openssl pkey -passin file:PASSWORD-FILE -in FILE -out NEW`"
            )),
            outcome => outcome.map_err(explain),
        },
        outcome => outcome.map_err(explain),
    }
}
