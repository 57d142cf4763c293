//! Whether a scheme meets a key's restriction.

use crate::Error;
use crate::error::KeyError;
use crate::rsa::{Oaep, OaepRef, Pkcs1v15Encrypt, Pkcs1v15Sign, Pss};
use crate::rsa::{PssSettings, PublicKey, Restriction};
use digest::const_oid::AssociatedOid;

/// A scheme that can be compared with a key's [`Restriction`]. That is any scheme but PSS with a hash that
/// has no identifier. It is sealed.
#[allow(private_bounds)]
pub trait NamedScheme: Named {}

impl<S: Named> NamedScheme for S {}

pub(super) trait Named {
    /// The narrowest restriction that the scheme meets, if it meets any.
    fn narrowest(&self) -> Option<Restriction> {
        None
    }
}

impl Named for Pkcs1v15Sign {}

impl Named for Pkcs1v15Encrypt {}

impl<D, MGD> Named for Oaep<D, MGD> {
    fn narrowest(&self) -> Option<Restriction> {
        Some(Restriction::Oaep)
    }
}

impl<D, MGD> Named for OaepRef<'_, D, MGD> {
    fn narrowest(&self) -> Option<Restriction> {
        Some(Restriction::Oaep)
    }
}

impl<D: AssociatedOid, MGD: AssociatedOid> Named for Pss<D, MGD> {
    fn narrowest(&self) -> Option<Restriction> {
        // A scheme that accepts any salt also accepts an empty one.
        let min_salt_len: usize = self.salt_len().unwrap_or(0);
        Some(Restriction::Pss(Some(PssSettings {
            hash: D::OID,
            mgf1_hash: MGD::OID,
            min_salt_len,
        })))
    }
}

impl<const N: usize> PublicKey<N> {
    /// Checks that the key's [restriction](Self::restriction), if it has one, allows `scheme`. The key's
    /// own operations do not check that. All of it is public.
    ///
    /// # Errors
    /// [`KeyError::Restricted`], which says what the key is for.
    pub fn check_restriction(&self, scheme: &impl NamedScheme) -> Result<(), Error> {
        Ok(check(self.restriction(), scheme.narrowest())?)
    }
}

fn check(of_key: Option<Restriction>, of_scheme: Option<Restriction>) -> Result<(), KeyError> {
    use Restriction::{Oaep, Pss, Unreadable};
    let meant_for: &str = match (of_key, of_scheme) {
        (None, _) | (Some(Oaep), Some(Oaep)) | (Some(Pss(None)), Some(Pss(_))) => return Ok(()),
        (Some(Pss(Some(key))), Some(Pss(Some(scheme)))) => match key {
            _ if key.hash != scheme.hash => "PSS signatures with another hash",
            _ if key.mgf1_hash != scheme.mgf1_hash => "PSS signatures with another hash in MGF1",
            _ if key.min_salt_len > scheme.min_salt_len => "PSS signatures with a longer salt",
            _ => return Ok(()),
        },
        (Some(Pss(_)), _) => "PSS signatures",
        (Some(Oaep), _) => "OAEP encryption",
        (Some(Unreadable), _) => "PSS signatures with settings that ffa cannot read",
    };
    Err(KeyError::Restricted(meant_for))
}
