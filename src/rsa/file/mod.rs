//! Key files. A file is read as one format, which its content shows. If it holds several different
//! keys, it is refused until the caller picks one.
//!
//! The *layout* of a text is all but the values of its base64 digits, and is public. The modules in
//! each row of this table use only those in the rows above it.
//!
//! | Modules | Job |
//! |---|---|
//! | `text`, `base64` | handle text that holds secrets |
//! | `numbers`, `entry` | hold one key, and check it when it is loaded |
//! | `forms/` | read one format each |
//! | `list`, `decode`, `write/` | the public interface |

mod base64;
mod decode;
mod entry;
mod forms;
mod list;
mod numbers;
mod text;
pub(super) mod write;

pub use entry::KeyEntry;
#[cfg(feature = "encrypted")]
pub(super) use forms::encrypted::decrypted;
pub use list::{Half, KeyFile, MAX_FILE_BYTES};
#[cfg(feature = "encrypted")]
pub use write::encrypted::Password;
#[cfg(feature = "jwk")]
pub use write::jwk::jwk_set;
