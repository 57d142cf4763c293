//! The `Encode*` traits, for plain keys and for those that are bound to a signature scheme.

#[cfg(feature = "padding")]
use crate::rsa::bound::{SigningKey, VerifyingKey};
use crate::rsa::{Format, PrivateKey, PublicKey};
use pkcs1::{EncodeRsaPrivateKey, EncodeRsaPublicKey};
use pkcs8::{Document, EncodePrivateKey, EncodePublicKey, SecretDocument, spki};
#[cfg(feature = "std")]
use {
    pkcs8::der::pem::PemLabel,
    pkcs8::{LineEnding, PrivateKeyInfoRef},
    std::path::Path,
};

/// Implements the traits for a private and a public type. `$inner` leads from either to its plain key.
macro_rules! encode {
    ([$($generics:tt)*] $private:ty, $public:ty $(, $inner:ident)?) => {
        impl<$($generics)*> EncodeRsaPrivateKey for $private {
            fn to_pkcs1_der(&self) -> pkcs1::Result<SecretDocument> {
                Ok(self$(.$inner())?.to_der(Format::Pkcs1)?.as_slice().try_into()?)
            }

            #[cfg(feature = "std")]
            fn write_pkcs1_der_file(&self, path: impl AsRef<Path>) -> pkcs1::Result<()> {
                Ok(self.to_pkcs1_der()?.write_der_file(made_private(path.as_ref())?)?)
            }

            #[cfg(feature = "std")]
            fn write_pkcs1_pem_file(&self, path: impl AsRef<Path>, ending: LineEnding) -> pkcs1::Result<()> {
                let label: &str = "RSA PRIVATE KEY";
                Ok(self.to_pkcs1_der()?.write_pem_file(made_private(path.as_ref())?, label, ending)?)
            }
        }

        impl<$($generics)*> EncodePrivateKey for $private {
            fn to_pkcs8_der(&self) -> pkcs8::Result<SecretDocument> {
                Ok(self$(.$inner())?.to_der(Format::Pkcs8)?.as_slice().try_into()?)
            }

            #[cfg(feature = "std")]
            fn write_pkcs8_der_file(&self, path: impl AsRef<Path>) -> pkcs8::Result<()> {
                Ok(self.to_pkcs8_der()?.write_der_file(made_private(path.as_ref())?)?)
            }

            #[cfg(feature = "std")]
            fn write_pkcs8_pem_file(&self, path: impl AsRef<Path>, ending: LineEnding) -> pkcs8::Result<()> {
                let label: &str = PrivateKeyInfoRef::PEM_LABEL;
                Ok(self.to_pkcs8_der()?.write_pem_file(made_private(path.as_ref())?, label, ending)?)
            }
        }

        impl<$($generics)*> EncodeRsaPublicKey for $public {
            fn to_pkcs1_der(&self) -> pkcs1::Result<Document> {
                Ok(self$(.$inner())?.to_der(Format::Pkcs1)?.try_into()?)
            }
        }

        impl<$($generics)*> EncodePublicKey for $public {
            fn to_public_key_der(&self) -> spki::Result<Document> {
                Ok(self$(.$inner())?.to_der(Format::Pkcs8)?.try_into()?)
            }
        }
    };
}

encode!([const N: usize] PrivateKey<N>, PublicKey<N>);
#[cfg(feature = "padding")]
encode!([S, D, const N: usize] SigningKey<S, D, N>, VerifyingKey<S, D, N>, as_ref);

/// The `der` crate gives a new file mode 0600, but leaves an existing one as it is. So this sets that mode
/// before the key is written. A device or a pipe keeps its own.
#[cfg(feature = "std")]
fn made_private(path: &Path) -> pkcs8::der::Result<&Path> {
    #[cfg(unix)]
    if path.is_file() {
        std::fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o600))?;
    }
    Ok(path)
}
