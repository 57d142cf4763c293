//! Key files. The reader first decides what a file is, from its content and never from its name.
//! It then reads the file by that format's grammar, so that only a place meant for a key gives one.
//!
//! Each row uses only the rows above it.
//!
//! | Modules | Job |
//! |---|---|
//! | `text`, `escapes`, `base64` | handle text that holds secrets |
//! | `numbers`, `entry` | hold one key, and check it when it is loaded |
//! | `forms/` | read one key: DER, SSH, JWK, XML |
//! | `layout/` | cut a text into the pieces that may be keys |
//! | `find` | decides what a file is, and reads its pieces in order |
//! | `list`, `decode`, `encode` | the public interface |

mod base64;
mod decode;
mod encode;
mod entry;
mod escapes;
mod find;
mod forms;
mod layout;
mod list;
mod numbers;
mod text;

pub use encode::Format;
pub use entry::{KeyEntry, Purpose};
pub use list::{Half, KeyFile, MAX_FILE_BYTES};
