//! The flags that change a key's limits and restriction, and the errors that name those flags.

use crate::arguments::KeyOptions;
use crate::{Stop, about};
use ffa::Error;
use ffa::rsa::{KeyError, Limits, RsaPrivateKey, RsaPublicKey};

pub fn set_private(options: &KeyOptions, key: &mut RsaPrivateKey) {
    if options.allow_weak_key {
        key.set_limits(Limits::NONE);
    }
    if options.lift_restriction {
        key.lift_restriction();
    }
}

pub fn set_public(options: &KeyOptions, key: &mut RsaPublicKey) {
    if options.allow_weak_key {
        key.set_limits(Limits::NONE);
    }
    if options.lift_restriction {
        key.lift_restriction();
    }
}

/// For `map_err`: blames the key's file for an error about the key, and `other` for the rest. Where the library's
/// message names a call as the way out, this names the flag.
pub fn explain(options: &KeyOptions, other: impl std::fmt::Display) -> impl Fn(Error) -> Stop {
    move |error: Error| {
        let Error::Key(cause) = error else { return about(&other)(error) };
        about(options.key.display())(match cause {
            KeyError::BelowLimit { bits, min } => format!(
                "the key has only {bits} bits, and is not safe; use one of {min} bits or more, or give --allow-weak-key"
            ),
            KeyError::ExponentAboveLimit { bits, max } => format!(
                "the key's public exponent has {bits} bits, and the limit is {max}; use a key with e = 65537, or give --allow-weak-key"
            ),
            KeyError::Restricted(own) => format!(
                "the key is restricted to {own}; keep to that, use another key, or give --lift-restriction"
            ),
            KeyError::WouldLoseRestriction(own) => format!(
                "the key is restricted to {own}, and this form would lose that; use another form, or give --lift-restriction"
            ),
            _ => cause.to_string(),
        })
    }
}
