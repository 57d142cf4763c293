//! Key files. The reader first decides what a file is, from its content and never from its name.
//! It then reads the file by that format's grammar, so that only a place meant for a key gives one.
//!
//! Three words recur. The *layout* of a text is all but the values of its base64 digits, and is
//! public. An *item* is a stretch of text that may hold a key. A *form* is a way to write one key.
//!
//! The modules in each row of this table use only those in the rows above it.
//!
//! | Modules | Job |
//! |---|---|
//! | `text`, `escapes`, `base64` | handle text that holds secrets |
//! | `numbers`, `entry` | hold one key, and check it when it is loaded |
//! | `forms/` | read one key: DER, SSH, JWK, XML |
//! | `layout/` | cut a text into items |
//! | `find` | decides what a file is, and reads its items in order |
//! | `list`, `decode`, `write/` | the public interface |

mod base64;
mod decode;
mod entry;
mod escapes;
mod find;
mod forms;
mod layout;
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
