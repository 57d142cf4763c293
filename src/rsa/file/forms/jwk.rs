//! JSON Web Keys and sets of them, from RFC 7517 and RFC 7518. Values are borrowed from the text,
//! so the JSON parser makes no copy of a secret. It steps over any other member without reading it.

use super::der;
use crate::error::KeyError::{self, BadJwk};
use crate::rsa::file::entry::{Content, KeyEntry, Kind, Marks};
use crate::rsa::file::numbers::{Numbers, PRIVATE_NUMBERS};
use crate::rsa::file::text::{self, Bytes};
use crate::rsa::file::{base64, escapes};
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use serde::de::{Deserializer as _, MapAccess, Visitor};
use serde_json::value::RawValue;
use serde_json::{Deserializer, from_str};

/// The members that are read. The first eight are a key's numbers, in PKCS#1's order.
const NAMES: [&str; 16] = [
    "n", "e", "d", "p", "q", "dp", "dq", "qi", "oth", "x5c", "kty", "kid", "use", "key_ops", "alg",
    "keys",
];

/// The keys in a JSON object that is one key, or a set.
pub(in crate::rsa::file) fn keys(json: &[u8]) -> Vec<KeyEntry> {
    let json = tidied(json);
    let Some(object) = str::from_utf8(&json).ok().and_then(Object::parse) else {
        return alloc::vec![KeyEntry::new(Kind::Unknown, Err(BadJwk("its JSON is not valid")))];
    };
    // In a key `keys` is an unknown member, and so is `kty` in a set.
    let is_key = object.has("kty") && ["n", "x5c"].iter().any(|name| object.has(name));
    match object.get("keys").and_then(|keys| from_str::<Vec<&RawValue>>(keys).ok()) {
        Some(keys) if !is_key && !object.has_duplicate => {
            keys.iter().filter_map(|key| Object::parse(key.get())).map(|key| key.entry()).collect()
        }
        _ => alloc::vec![object.entry()],
    }
}

/// A copy that is UTF-8 throughout, and has only JSON's own spaces outside its strings.
fn tidied(json: &[u8]) -> Bytes {
    let mut copy = text::buffer(json.len());
    for chunk in json.utf8_chunks() {
        copy.extend_from_slice(chunk.valid().as_bytes());
        copy.extend(chunk.invalid().iter().map(|_| b'?'));
    }
    let (mut in_string, mut at) = (false, 0);
    while let Some(&byte) = json.get(at) {
        in_string ^= byte == b'"';
        if !in_string && text::is_blank(byte) {
            copy[at] = b' ';
        }
        at += 1 + usize::from(byte == b'\\');
    }
    copy
}

/// The JSON of an object's members that have one of the [`NAMES`].
#[derive(Default)]
struct Object<'a> {
    values: [Option<&'a str>; NAMES.len()],
    /// Whether one of them comes twice, with different values. Parsers disagree on which counts.
    has_duplicate: bool,
}

impl<'a> Visitor<'a> for Object<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(mut self, mut members: M) -> Result<Self, M::Error> {
        while let Some((name, value)) = members.next_entry::<&RawValue, &RawValue>()? {
            let name = from_str::<String>(name.get()).unwrap_or_default();
            if let Some(place) = NAMES.iter().position(|&known| known == name) {
                let (value, earlier) = (value.get(), self.values[place].replace(value.get()));
                self.has_duplicate |=
                    earlier.is_some_and(|x| !text::same(x.as_bytes(), value.as_bytes()));
            }
        }
        Ok(self)
    }
}

impl<'a> Object<'a> {
    fn parse(json: &'a str) -> Option<Self> {
        // The parser's error for any other value would quote it, in a string that is not wiped.
        json.starts_with('{')
            .then(|| Deserializer::from_str(json).deserialize_map(Self::default()))?
            .ok()
    }

    fn get(&self, name: &str) -> Option<&'a str> {
        self.values[NAMES.iter().position(|&known| known == name)?].filter(|&json| json != "null")
    }

    fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    fn entry(&self) -> KeyEntry {
        if self.has_duplicate {
            let duplicate = BadJwk("a member comes twice, with different values");
            return KeyEntry::new(Kind::Unknown, Err(duplicate));
        }
        let kind = match self.has("d") {
            true => Kind::Private,
            // A private key that has lost its d must not be passed over as a public one.
            false if NAMES[3..PRIVATE_NUMBERS].iter().any(|name| self.has(name)) => Kind::Unknown,
            false => Kind::Public,
        };
        let key_ops = self.get("key_ops").map(|json| match from_str::<Vec<&RawValue>>(json) {
            Ok(ops) => ops.iter().map(|op| public_text(op.get())).collect(),
            Err(_) => alloc::vec![public_text(json)],
        });
        let [kid, key_use, alg] = ["kid", "use", "alg"].map(|name| self.get(name).map(public_text));
        let marks =
            Marks { kid, key_use, key_ops: key_ops.unwrap_or_default(), alg, comment: None };
        KeyEntry { marks, ..KeyEntry::new(kind, self.numbers()) }
    }

    fn numbers(&self) -> Result<Numbers, KeyError> {
        match &public_text(self.get("kty").ok_or(BadJwk("it lacks kty"))?)[..] {
            // Azure's name for a key whose private half is in hardware.
            "RSA" | "RSA-HSM" => {}
            "EC" | "EC-HSM" => return Err(KeyError::NotRsa("EC")),
            "OKP" => return Err(KeyError::NotRsa("OKP (Ed25519 or its kin)")),
            "oct" | "oct-HSM" => return Err(KeyError::NotRsa("symmetric")),
            _ if self.has("n") && self.has("e") => {
                return Err(BadJwk("it has n and e, but its kty is not RSA"));
            }
            _ => return Err(KeyError::NotRsa("unknown")),
        }
        let certified = self.certified();
        if !self.has("n") || !self.has("e") {
            let is_alone = !NAMES[..PRIVATE_NUMBERS].iter().any(|name| self.has(name));
            return match certified.filter(|_| is_alone) {
                Some(Content::Numbers(numbers)) => Ok(numbers),
                _ => Err(BadJwk("it lacks n or e")),
            };
        }
        // With `oth`, the key has more than two primes. Then only n, e and d are used.
        let count = if self.has("d") { PRIVATE_NUMBERS } else { 2 };
        let used = |i: usize| self.get(NAMES[i]).filter(|_| i < 3 || !self.has("oth"));
        let parts = (0..count).map(|i| used(i).map_or(Some(Bytes::default()), binary));
        let parts: Vec<Bytes> =
            parts.collect::<Option<_>>().ok_or(BadJwk("a number is not base64url"))?;
        let numbers = Numbers::new(parts.iter().map(|bytes| &bytes[..]));
        match certified {
            None => Ok(numbers),
            Some(Content::Numbers(other)) if other.public_half() == numbers.public_half() => {
                Ok(numbers)
            }
            Some(_) => Err(BadJwk("its certificate in x5c is for another key than its n and e")),
        }
    }

    /// The key in the first certificate of `x5c`. The others are those of its signers.
    fn certified(&self) -> Option<Content> {
        let chain: Vec<&RawValue> = from_str(self.get("x5c")?).ok()?;
        let key = der::key(&binary(chain.first()?.get())?)?;
        (key.kind == Kind::Certificate).then_some(key.content)
    }
}

/// What a string says, or any other value as it is written.
fn public_text(json: &str) -> String {
    from_str(json).unwrap_or_else(|_| json.into())
}

/// The bytes in a string of base64.
fn binary(json: &str) -> Option<Bytes> {
    base64::value(&escapes::undo_all(json.strip_prefix('"')?.strip_suffix('"')?.as_bytes()))
}
