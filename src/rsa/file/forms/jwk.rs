//! JSON Web Keys and sets of them, from RFC 7517 and RFC 7518. Values are borrowed from the text,
//! so `serde_json` makes no copy of a secret. It steps over any other member without reading it.

use super::{Keys, der};
use crate::error::KeyError::{self, BadJwk};
use crate::rsa::file::base64::{self, within};
use crate::rsa::file::entry::{Content, Entries, KeyEntry, Kind, Marks};
use crate::rsa::file::numbers::PRIVATE_NUMBERS;
use crate::rsa::file::text::{self, SecretBytes};
use crate::word::{self, Bit};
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

/// RFC 7517 names eight operations. A longer list than this is kept as one unknown name, to bound memory.
const MAX_KEY_OPS: usize = 16;

/// The keys in `json`, if it is one key, a set or an array of keys. The error is for JSON that is not valid.
pub(super) fn keys(json: &str) -> Result<Option<Keys>, KeyError> {
    let whole: &RawValue = from_str(json).map_err(|_| BadJwk("its JSON is not valid"))?;
    let object: Object<'_> = Object::of(whole);
    // In a key `keys` is an unknown member, and so is `kty` in a set.
    let list: Option<Vec<&RawValue>> = array(object.get("keys").unwrap_or(json));
    let is_key: bool = object.has("n") && object.has("e") || object.has("kty") && list.is_none();
    if is_key || object.has("keys") && object.has_duplicate {
        return Ok(Some(Ok(Entries::one(object.entry()))));
    }
    let list = list.filter(|list| list.iter().any(|key| Object::of(key).has("kty")));
    Ok(list.map(|list| {
        let mut keys = Entries::default();
        list.iter().try_for_each(|key| keys.add(Object::of(key).entry()))?;
        Ok(keys)
    }))
}

/// The parser's error for a string in place of an array would quote it, in memory that is not wiped.
fn array(json: &str) -> Option<Vec<&RawValue>> {
    json.starts_with('[').then(|| from_str(json).ok())?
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
            let name: String = public_text(name.get());
            if let Some(place) = NAMES.iter().position(|&known| known == name) {
                let differs = |x: &str| text::after(x.as_bytes(), value.get()) != Some(&[]);
                self.has_duplicate |= self.values[place].replace(value.get()).is_some_and(differs);
            }
        }
        Ok(self)
    }
}

impl<'a> Object<'a> {
    /// Any other value than an object has no members.
    fn of(json: &'a RawValue) -> Self {
        let parse = |json: &'a str| Deserializer::from_str(json).deserialize_map(Self::default());
        let json: Option<&str> = Some(json.get()).filter(|json| json.starts_with('{'));
        json.and_then(|json| parse(json).ok()).unwrap_or_default()
    }

    fn get(&self, name: &str) -> Option<&'a str> {
        self.values[NAMES.iter().position(|&known| known == name)?].filter(|&json| json != "null")
    }

    fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    fn entry(&self) -> KeyEntry {
        let kind: Kind = match ["d", "p", "n"].map(|name| self.has(name)) {
            [true, ..] => Kind::Private,
            [false, false, true] => Kind::Public,
            _ => Kind::Unknown,
        };
        let key: KeyEntry = self.key().unwrap_or_else(|cause| KeyEntry::new(kind, Err(cause)));
        let key_ops = self.get("key_ops").map_or(Vec::new(), |json| match array(json) {
            Some(ops) if ops.len() <= MAX_KEY_OPS => {
                ops.iter().map(|op| public_text(op.get())).collect()
            }
            _ => alloc::vec![public_text(json)],
        });
        let [kid, key_use, alg] = ["kid", "use", "alg"].map(|name| self.get(name).map(public_text));
        KeyEntry { marks: Marks { kid, key_use, key_ops, alg, comment: None }, ..key }
    }

    fn key(&self) -> Result<KeyEntry, KeyError> {
        if self.has_duplicate {
            return Err(BadJwk("a member comes twice, with different values"));
        }
        match &public_text(self.get("kty").ok_or(BadJwk("it lacks kty"))?)[..] {
            // Azure's name for a key whose private half is in hardware.
            "RSA" | "RSA-HSM" => {}
            _ if self.has("n") => return Err(BadJwk("it has n, but its kty is not RSA")),
            "EC" | "EC-HSM" => return Err(KeyError::NotRsa("EC")),
            "OKP" => return Err(KeyError::NotRsa("OKP (Ed25519 or its kin)")),
            "oct" | "oct-HSM" => return Err(KeyError::NotRsa("symmetric")),
            _ => return Err(KeyError::NotRsa("unknown")),
        }
        let members = self.numbers().ok_or(BadJwk("a number is not base64url"))?;
        let is_bare: bool = members.iter().all(Option::is_none);
        match (KeyEntry::from_members(members), self.certificate()) {
            (Some(key), None) => Ok(key),
            (None, Some(certificate)) if is_bare => Ok(KeyEntry { chain: None, ..certificate }),
            (None, _) => Err(BadJwk("it lacks n or e")),
            (Some(mut key), Some(certificate)) if key.is_same_key(&certificate) => {
                if let Content::Numbers(numbers) = &mut key.content {
                    numbers.restriction = certificate.numbers()?.restriction;
                }
                Ok(key)
            }
            _ => Err(BadJwk("its certificate in x5c is for another key than its n and e")),
        }
    }

    /// Some writers use plain base64 for base64url. Both in one key are a sign of damage.
    fn numbers(&self) -> Option<[Option<SecretBytes>; PRIVATE_NUMBERS]> {
        let (mut is_plain, mut is_url) = (Bit::ZERO, Bit::ZERO);
        let mut numbers: [Option<SecretBytes>; PRIVATE_NUMBERS] = Default::default();
        // With `oth`, the key has more than two primes. Then only n, e and d are used.
        let count: usize = if self.has("oth") { 3 } else { PRIVATE_NUMBERS };
        for (number, name) in numbers.iter_mut().zip(NAMES).take(count) {
            let Some(json) = self.get(name) else { continue };
            let mut digits: SecretBytes = secret_text(json)?;
            for digit in digits.iter_mut() {
                for (plain, url) in [(b'+', b'-'), (b'/', b'_')] {
                    let is_this: Bit = within(*digit, url, 1);
                    (is_plain, is_url) = (is_plain | within(*digit, plain, 1), is_url | is_this);
                    *digit = is_this.select((*digit).into(), plain.into()) as u8;
                }
            }
            *number = Some(base64::unpadded(&digits)?);
        }
        (!word::reveal(is_plain & is_url)).then_some(numbers)
    }

    /// The first certificate of `x5c`, if it can be read. The others are those of its signers.
    fn certificate(&self) -> Option<KeyEntry> {
        let first: SecretBytes = secret_text(array(self.get("x5c")?)?.first()?.get())?;
        let key: KeyEntry = der::key(&base64::unpadded(&base64::digits(&first))?).ok()?;
        (key.kind == Kind::Certificate).then_some(key)
    }
}

/// What a string says, or any other value as it is written.
fn public_text(json: &str) -> String {
    json.starts_with('"').then(|| from_str(json).ok()).flatten().unwrap_or_else(|| json.into())
}

fn secret_text(json: &str) -> Option<SecretBytes> {
    Some(text::unescaped(json.strip_prefix('"')?.strip_suffix('"')?.as_bytes()))
}
