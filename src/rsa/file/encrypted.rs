//! Encrypted PKCS#8, by PBES2.

use super::Bytes;
use crate::error::KeyError;
use pkcs8::EncryptedPrivateKeyInfoRef;
use pkcs8::der::Decode;
use pkcs8::pkcs5::pbes2::Kdf;

/// The work that a file may ask for: a few seconds of either.
const MAX_PBKDF2_ROUNDS: u32 = 5_000_000;
const MAX_SCRYPT_BLOCKS: u64 = 1 << 21;

/// The DER of the key inside.
pub(super) fn decrypt(der: &[u8], password: Option<&[u8]>) -> Result<Bytes, KeyError> {
    let info = EncryptedPrivateKeyInfoRef::from_der(der).map_err(|_| KeyError::OldEncryption)?;
    let scheme = info.encryption_algorithm.pbes2().ok_or(KeyError::OldEncryption)?;
    let affordable = match &scheme.kdf {
        Kdf::Pbkdf2(kdf) => kdf.iteration_count <= MAX_PBKDF2_ROUNDS,
        Kdf::Scrypt(kdf) => {
            let width = u64::from(kdf.block_size) * u64::from(kdf.parallelization);
            if kdf.cost_parameter < 2 || !kdf.cost_parameter.is_power_of_two() || width == 0 {
                return Err(KeyError::Damaged);
            }
            kdf.cost_parameter.saturating_mul(width) <= MAX_SCRYPT_BLOCKS
        }
        _ => return Err(KeyError::OldEncryption),
    };
    if !affordable {
        return Err(KeyError::TooMuchWork);
    }
    let (password, mut bytes) =
        (password.ok_or(KeyError::Encrypted)?, Bytes::new(info.encrypted_data.as_bytes().to_vec()));
    let len =
        scheme.decrypt_in_place(password, &mut bytes).map_err(|_| KeyError::WrongPassword)?.len();
    bytes.truncate(len);
    Ok(bytes)
}
