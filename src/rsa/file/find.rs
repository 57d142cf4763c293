//! Finds the key in a file: tries each form in turn, and keeps the most telling refusal.

use super::{Numbers, Request, der, pem, text};
use crate::error::KeyError;

pub(super) fn key(file: &[u8], request: Request<'_>) -> Result<Numbers, KeyError> {
    // DER starts a SEQUENCE; text that starts with the same byte, `0`, fails to parse.
    let is_padding = |rest: &[u8]| rest.iter().all(|&byte| byte == 0 || byte.is_ascii_whitespace());
    let not_der = match der::first_value(file) {
        Ok((value, rest)) if is_padding(rest) => match der::parse(value, request) {
            Err(KeyError::Damaged) => KeyError::Damaged,
            outcome => return outcome,
        },
        Ok(_) => KeyError::Damaged,
        Err(error) => error,
    };
    let all = text::ascii(file);
    let outcome = match in_text(&text::uncommented(&all), request, true) {
        // A block whose first line merely follows a `#`.
        Err(error @ (KeyError::NoKey | KeyError::Truncated)) => {
            in_blocks(&all, request).and_then(Result::ok).ok_or(error)
        }
        outcome => outcome,
    };
    outcome.map_err(|error| if error == KeyError::NoKey { not_der } else { error })
}

/// With `nested`, base64 may hold another text.
fn in_text(raw: &[u8], request: Request<'_>, nested: bool) -> Result<Numbers, KeyError> {
    let text = text::unescaped(raw);
    // A JWK may carry certificates, but a file's PEM key comes before it.
    if let Some(outcome) = in_blocks(&text, request) {
        return outcome;
    }
    if text.contains(&b'{') && text::split(&text, "\"kty\"").is_some() {
        #[cfg(feature = "jwk")]
        return super::jwk::parse(raw, request);
        #[cfg(not(feature = "jwk"))]
        return Err(KeyError::NeedsFeature("jwk"));
    }
    if text::split(&text, "PuTTY-User-Key-File").is_some() {
        return Err(KeyError::Putty);
    }
    if text::split(&text, "KEY-----").is_some() {
        return Err(KeyError::Truncated);
    }
    let found = pem::bare_base64(&text).map(|bytes| in_bytes(&bytes, request, nested));
    match first_suiting(found, request) {
        // An OpenSSH line that was cut too short to look like a key.
        Err(KeyError::NoKey)
            if text::split(&text, "ssh-").is_some() && text::split(&text, " AAAA").is_some() =>
        {
            Err(if cfg!(feature = "ssh") { KeyError::Truncated } else { KeyError::OpenSsh })
        }
        outcome => outcome,
    }
}

fn in_blocks(text: &[u8], request: Request<'_>) -> Option<Result<Numbers, KeyError>> {
    let wanted: &[u8] = if request.private { b"PRIVATEKEY" } else { b"PUBLICKEY" };
    let endings = [wanted, b"KEY", b"CERTIFICATE", b"DHPARAMETERS"];
    let block = endings
        .iter()
        .find_map(|ending| pem::blocks(text).find(|block| block.label.ends_with(ending)))?;
    Some(match &block.label[..] {
        [b'D', b'S', b'A', ..] => Err(KeyError::NotRsa("DSA")),
        [.., b'R', b'S'] => Err(KeyError::PrimeModulus),
        _ => block.decode().and_then(|bytes| match in_bytes(&bytes, request, false) {
            Err(KeyError::NoKey) => Err(KeyError::Damaged),
            outcome => outcome,
        }),
    })
}

/// The key at the start of what was base64.
fn in_bytes(bytes: &[u8], request: Request<'_>, nested: bool) -> Result<Numbers, KeyError> {
    let is_ssh_public = bytes.starts_with(&[0; 3])
        && [&b"ssh-"[..], b"ecdsa-", b"sk-"]
            .iter()
            .any(|name| bytes[4.min(bytes.len())..].starts_with(name));
    if is_ssh_public || bytes.starts_with(b"openssh-key-v1\0") {
        #[cfg(feature = "ssh")]
        return super::ssh::parse(bytes, request);
        #[cfg(not(feature = "ssh"))]
        return Err(KeyError::OpenSsh);
    }
    match der::first_value(bytes) {
        Err(KeyError::NoKey) if nested => {
            in_text(&text::uncommented(&text::ascii(bytes)), request, false)
        }
        value => der::parse(value?.0, request),
    }
}

/// The first key of the kind wanted; or else the first of the other kind, or the first refusal that
/// names a cause. Any other base64 can look like damaged DER, so that cause comes last.
pub(super) fn first_suiting(
    outcomes: impl Iterator<Item = Result<Numbers, KeyError>>,
    request: Request<'_>,
) -> Result<Numbers, KeyError> {
    let rank = |outcome: &Result<Numbers, KeyError>| match outcome {
        Ok(_) => 3,
        Err(KeyError::NoKey) => 0,
        Err(KeyError::Damaged | KeyError::Truncated) => 1,
        Err(_) => 2,
    };
    let mut best = Err(KeyError::NoKey);
    for outcome in outcomes {
        // Only one password is tried, which bounds the work.
        let is_final = match &outcome {
            Ok(numbers) => numbers.is_private() || !request.private,
            Err(error) => request.password.is_some() && matches!(error, KeyError::WrongPassword),
        };
        if is_final {
            return outcome;
        }
        if rank(&outcome) > rank(&best) {
            best = outcome;
        }
    }
    best
}
