//! JSON Web Keys and sets of them, from RFC 7517 and RFC 7518. Values are borrowed from the text,
//! so the JSON parser makes no copy of a secret.

use super::find::first_suiting;
use super::{Bytes, Numbers, Request, text};
use crate::error::KeyError;
use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;
use base64ct::{Base64Unpadded, Base64UrlUnpadded, Encoding};
use serde_json::value::RawValue;
use serde_json::{Deserializer, from_str};

type Object<'a> = BTreeMap<String, &'a RawValue>;

/// How deep in other JSON a key may lie.
const MAX_DEPTH: usize = 6;

/// The first RSA key in the JSON that `raw` holds, perhaps as a quoted value in another format.
pub(super) fn parse(raw: &[u8], request: Request<'_>) -> Result<Numbers, KeyError> {
    let from_first_bracket = |text: &[u8]| {
        let is_list = text.trim_ascii_start().starts_with(b"[");
        let start = if is_list { 0 } else { text.iter().position(|&byte| byte == b'{')? };
        let value: &RawValue = Deserializer::from_slice(&text[start..]).into_iter().next()?.ok()?;
        Some(search(value.get(), request, MAX_DEPTH))
    };
    let outcome = from_first_bracket(raw).or_else(|| from_first_bracket(&text::unescaped(raw)));
    outcome.unwrap_or(Err(KeyError::BadJwk("its JSON is not valid")))
}

fn search(json: &str, request: Request<'_>, depth: usize) -> Result<Numbers, KeyError> {
    let depth = depth.checked_sub(1).ok_or(KeyError::NoKey)?;
    let inside = |values: Vec<&RawValue>| {
        first_suiting(values.iter().map(|value| search(value.get(), request, depth)), request)
    };
    match json.as_bytes() {
        [b'{', ..] => match from_str::<Object<'_>>(json).map_err(|_| KeyError::NoKey)? {
            object if object.contains_key("kty") => key(&object),
            object => inside(object.into_values().collect()),
        },
        [b'[', ..] => inside(from_str(json).map_err(|_| KeyError::NoKey)?),
        [b'"', quoted @ .., b'"'] => search(
            str::from_utf8(&text::unescaped(quoted)).map_err(|_| KeyError::NoKey)?,
            request,
            depth,
        ),
        _ => Err(KeyError::NoKey),
    }
}

fn key(object: &Object<'_>) -> Result<Numbers, KeyError> {
    match object["kty"].get() {
        "\"RSA\"" => {}
        "\"EC\"" => return Err(KeyError::NotRsa("EC")),
        "\"OKP\"" => return Err(KeyError::NotRsa("OKP (Ed25519 or its kin)")),
        "\"oct\"" => return Err(KeyError::NotRsa("symmetric")),
        _ => return Err(KeyError::NotRsa("unknown")),
    }
    let has = |name: &str| object.get(name).is_some_and(|value| value.get() != "null");
    if !has("n") || !has("e") {
        return Err(KeyError::BadJwk("it lacks n or e"));
    }
    // A key with further primes runs through d.
    let names = ["n", "e", "d", "p", "q", "dp", "dq", "qi"];
    let used = |i: usize| has(names[i]) && (i < 3 || !has("oth"));
    let number =
        |i: usize| if used(i) { base64(object[names[i]].get()) } else { Ok(Bytes::default()) };
    let numbers: Vec<Bytes> =
        (0..if has("d") { 8 } else { 2 }).map(number).collect::<Result<_, _>>()?;
    Ok(Numbers::new(numbers.iter().map(|bytes| &bytes[..])))
}

/// The RFC asks for base64url without padding, but some writers use plain base64, or pad.
fn base64(json: &str) -> Result<Bytes, KeyError> {
    const BAD: KeyError = KeyError::BadJwk("a number is not base64url");
    let quoted = json.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).ok_or(BAD)?;
    let digits =
        text::filtered(&text::unescaped(quoted.as_bytes()), |byte| byte > b' ' && byte != b'=');
    let mut bytes = Bytes::new(alloc::vec![0; digits.len() * 3 / 4]);
    if Base64UrlUnpadded::decode(&*digits, &mut bytes).is_err() {
        Base64Unpadded::decode(&*digits, &mut bytes).map_err(|_| BAD)?;
    }
    Ok(bytes)
}
