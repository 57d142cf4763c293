//! Encrypted PKCS#8, by PBES2 from RFC 8018: a key is derived from the password and a salt, and a
//! block cipher under that key hides the private key.
//!
//! The `pkcs5` crate holds at most 32 bytes of salt, so the steps are joined here instead.

use crate::error::KeyError;
use crate::rsa::file::text::SecretBytes;
use crate::slice::scratch;
use aes::{Aes128, Aes192, Aes256};
use aes_gcm::aead::AeadInOut;
use aes_gcm::{Aes128Gcm, Aes256Gcm};
use alloc::vec::Vec;
use cbc::cipher::block_padding::Pkcs7;
use cbc::cipher::{BlockCipherDecrypt, BlockModeDecrypt, KeyInit, KeyIvInit};
use pbkdf2::pbkdf2_hmac;
use pkcs8::der::asn1::{AnyRef, OctetStringRef};
use pkcs8::der::{self, Decode, ErrorKind, Reader};
use pkcs8::pkcs5::pbes2::{EncryptionScheme, PBES2_OID, PBKDF2_OID, Pbkdf2Prf, SCRYPT_OID};
use pkcs8::spki::AlgorithmIdentifierRef;

/// The work that one file may ask for: a few seconds of either. A block of scrypt is 128 bytes, and
/// 257 MiB of them leave room for N·r·p = 2²¹ with its hashing.
pub(in crate::rsa::file) const MAX_PBKDF2_ROUNDS: u64 = 5_000_000;
const MAX_SCRYPT_BLOCKS: u64 = 257 << 13;

/// scrypt hashes r·p blocks on their way in and out. Each takes as long as mixing this many, at most.
const SCRYPT_HASHING: u64 = 32;

/// The stack that the derivation and the cipher may leave secrets in, in words.
pub(in crate::rsa::file) const CIPHER_STACK_WORDS: usize = 2048;

/// What one encrypted key in DER holds, within a whole allowance.
pub(in crate::rsa) fn decrypted(der: &[u8], password: &[u8]) -> Result<SecretBytes, KeyError> {
    let (locked, mut allowance): (Locked<'_>, Allowance) = (Locked::parse(der)?, Allowance::WHOLE);
    scratch::then_wipe_stack(CIPHER_STACK_WORDS, || locked.decrypt(password, &mut allowance))
}

/// The work that a file may still ask for. The whole is the product of the two limits, so that
/// either divides it: a round of PBKDF2 costs whole / `MAX_PBKDF2_ROUNDS`, and a block of scrypt
/// costs whole / `MAX_SCRYPT_BLOCKS`.
pub(in crate::rsa::file) struct Allowance(u64);

impl Allowance {
    pub(in crate::rsa::file) const WHOLE: Self = Self(MAX_PBKDF2_ROUNDS * MAX_SCRYPT_BLOCKS);

    fn spend(&mut self, cost: u64) -> Result<(), KeyError> {
        self.0 = self.0.checked_sub(cost).ok_or(KeyError::TooMuchWork)?;
        Ok(())
    }
}

/// An encrypted key, with settings that are known, sane and within a whole allowance.
pub(super) struct Locked<'a> {
    salt: &'a [u8],
    derivation: Derivation,
    cipher: EncryptionScheme,
    ciphertext: &'a [u8],
}

#[derive(Clone, Copy)]
enum Derivation {
    Pbkdf2 { rounds: u64, hash: Pbkdf2Prf },
    Scrypt { n: u64, r: u64, p: u64 },
}

impl<'a> Locked<'a> {
    pub(super) fn parse(der: &'a [u8]) -> Result<Self, KeyError> {
        let locked = Self::fields(der).map_err(|error| match error.kind() {
            ErrorKind::OidUnknown { .. } => KeyError::OldEncryption,
            _ => KeyError::Damaged,
        })?;
        let is_sane = match locked.derivation {
            Derivation::Pbkdf2 { rounds, .. } => rounds > 0,
            Derivation::Scrypt { n, r, p } => n >= 2 && n.is_power_of_two() && r > 0 && p > 0,
        };
        if !is_sane {
            return Err(KeyError::Damaged);
        }
        if locked.cost() > Allowance::WHOLE.0 {
            return Err(KeyError::TooMuchWork);
        }
        Ok(locked)
    }

    fn fields(der: &'a [u8]) -> der::Result<Self> {
        type Algorithm<'a> = AlgorithmIdentifierRef<'a>;
        let unknown = |oid| der::Error::from(ErrorKind::OidUnknown { oid });
        let settings = |algorithm: Algorithm<'a>| algorithm.parameters.unwrap_or(AnyRef::NULL);

        let (scheme, ciphertext): (Algorithm<'a>, &OctetStringRef) = AnyRef::from_der(der)?
            .sequence(|fields| der::Result::Ok((fields.decode()?, fields.decode()?)))?;
        if scheme.oid != PBES2_OID {
            return Err(unknown(scheme.oid));
        }
        let (kdf, cipher): (Algorithm<'a>, Algorithm<'a>) = settings(scheme)
            .sequence(|fields| der::Result::Ok((fields.decode()?, fields.decode()?)))?;
        if ![PBKDF2_OID, SCRYPT_OID].contains(&kdf.oid) {
            return Err(unknown(kdf.oid));
        }
        // Each cipher has settings of its own, so one that does not parse is not known here.
        let cipher = EncryptionScheme::try_from(cipher).map_err(|_| unknown(cipher.oid))?;
        settings(kdf).sequence(|fields| {
            let salt = fields.decode::<&OctetStringRef>()?.as_bytes();
            let (derivation, key_len): (Derivation, Option<u16>);
            if kdf.oid == PBKDF2_OID {
                let rounds = fields.decode()?;
                key_len = fields.decode()?;
                let hash = fields.decode::<Option<Algorithm<'a>>>()?.map(Pbkdf2Prf::try_from);
                derivation =
                    Derivation::Pbkdf2 { rounds, hash: hash.transpose()?.unwrap_or_default() };
            } else {
                let (n, r, p) = (fields.decode()?, fields.decode()?, fields.decode()?);
                key_len = fields.decode()?;
                derivation = Derivation::Scrypt { n, r, p };
            }
            if key_len.is_some_and(|len| usize::from(len) != cipher.key_size()) {
                return Err(ErrorKind::Failed.into());
            }
            Ok(Self { salt, derivation, cipher, ciphertext: ciphertext.as_bytes() })
        })
    }

    /// What one try takes from the [`Allowance`].
    fn cost(&self) -> u64 {
        match self.derivation {
            Derivation::Pbkdf2 { rounds, .. } => rounds.saturating_mul(MAX_SCRYPT_BLOCKS),
            Derivation::Scrypt { n, r, p } => {
                // scrypt hashes the salt 4·r·p times, and hashing 64 bytes takes about half a block.
                // Its memory, of r·(N + p + 1) blocks, is less than this charge for its time.
                let blocks = n.saturating_add(SCRYPT_HASHING + 2 * (self.salt.len() as u64 / 64));
                [r, p, MAX_PBKDF2_ROUNDS].into_iter().fold(blocks, u64::saturating_mul)
            }
        }
    }

    /// The DER of the key inside.
    pub(super) fn decrypt(
        &self,
        password: &[u8],
        allowance: &mut Allowance,
    ) -> Result<SecretBytes, KeyError> {
        allowance.spend(self.cost())?;
        let mut key = SecretBytes::new(alloc::vec![0; self.cipher.key_size()]);
        self.derive(password, &mut key)?;
        let mut bytes = SecretBytes::new(self.ciphertext.to_vec());
        let len = match &self.cipher {
            EncryptionScheme::Aes128Cbc { iv } => cbc::<Aes128>(&key, iv, &mut bytes),
            EncryptionScheme::Aes192Cbc { iv } => cbc::<Aes192>(&key, iv, &mut bytes),
            EncryptionScheme::Aes256Cbc { iv } => cbc::<Aes256>(&key, iv, &mut bytes),
            EncryptionScheme::DesEde3Cbc { iv } => cbc::<des::TdesEde3>(&key, iv, &mut bytes),
            EncryptionScheme::Aes128Gcm { nonce } => gcm::<Aes128Gcm>(&key, nonce, &mut bytes),
            EncryptionScheme::Aes256Gcm { nonce } => gcm::<Aes256Gcm>(&key, nonce, &mut bytes),
            _ => return Err(KeyError::OldEncryption),
        };
        bytes.truncate(len.ok_or(KeyError::WrongPassword)?);
        Ok(bytes)
    }

    /// The casts lose nothing, since the cost is within an allowance.
    fn derive(&self, password: &[u8], key: &mut [u8]) -> Result<(), KeyError> {
        match self.derivation {
            Derivation::Pbkdf2 { rounds, hash } => {
                let pbkdf2 = match hash {
                    Pbkdf2Prf::HmacWithSha1 => pbkdf2_hmac::<sha1::Sha1>,
                    Pbkdf2Prf::HmacWithSha224 => pbkdf2_hmac::<sha2::Sha224>,
                    Pbkdf2Prf::HmacWithSha256 => pbkdf2_hmac::<sha2::Sha256>,
                    Pbkdf2Prf::HmacWithSha384 => pbkdf2_hmac::<sha2::Sha384>,
                    Pbkdf2Prf::HmacWithSha512 => pbkdf2_hmac::<sha2::Sha512>,
                    _ => return Err(KeyError::OldEncryption),
                };
                pbkdf2(password, self.salt, rounds as u32, key);
                Ok(())
            }
            Derivation::Scrypt { n, r, p } => {
                let settings = scrypt::Params::new(n.ilog2() as u8, r as u32, p as u32);
                let settings = settings.map_err(|_| KeyError::Damaged)?;
                check_memory([p, n, 1].map(|count| (128 * r * count) as usize))?;
                scrypt::scrypt(password, self.salt, &settings, key).map_err(|_| KeyError::Damaged)
            }
        }
    }
}

/// The `scrypt` crate aborts the process if it cannot have its three buffers. So buffers of the
/// same sizes are asked for first, in a way that can fail, and given back for it to take.
fn check_memory(sizes: [usize; 3]) -> Result<(), KeyError> {
    let mut buffers: [Vec<u8>; 3] = Default::default();
    for (buffer, size) in buffers.iter_mut().zip(sizes) {
        let refusal = KeyError::OutOfMemory { bytes: sizes.iter().sum() };
        buffer.try_reserve_exact(size).map_err(|_| refusal)?;
    }
    // Or the compiler may leave out buffers that nothing uses.
    core::hint::black_box(&mut buffers);
    Ok(())
}

/// Decrypts in place, and returns the length without the padding.
#[inline(never)]
fn cbc<C: BlockCipherDecrypt + KeyInit>(key: &[u8], iv: &[u8], bytes: &mut [u8]) -> Option<usize> {
    let cipher = cbc::Decryptor::<C>::new_from_slices(key, iv).ok()?;
    Some(cipher.decrypt_padded::<Pkcs7>(bytes).ok()?.len())
}

/// Decrypts in place, and returns the length without the tag of 16 bytes.
#[inline(never)]
fn gcm<C: AeadInOut + KeyInit>(key: &[u8], nonce: &[u8], bytes: &mut [u8]) -> Option<usize> {
    let len = bytes.len().checked_sub(16)?;
    let (message, tag) = bytes.split_at_mut(len);
    let (nonce, tag) = (nonce.try_into().ok()?, (&*tag).try_into().ok()?);
    C::new_from_slice(key).ok()?.decrypt_inout_detached(nonce, &[], message.into(), tag).ok()?;
    Some(len)
}
