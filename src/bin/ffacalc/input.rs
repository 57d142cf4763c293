//! Reading input, within a limit, and text in the encodings that people save it in.

use crate::{Stop, about};
use encoding_rs::{Decoder, UTF_8};
use ffa::zeroize::Zeroizing;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// The most that is read at once: far more than any key or number needs.
const LIMIT: usize = ffa::rsa::MAX_FILE_BYTES;

pub fn open(path: &Path) -> Result<File, Stop> {
    File::open(path).map_err(about(path.display()))
}

/// Whether a command has another use for standard input than to read a named file from it.
#[derive(Clone, Copy, PartialEq)]
pub enum StandardInput {
    Needed,
    Free,
}

/// All of a file.
pub fn read_file(path: &Path, standard_input: StandardInput) -> Result<Zeroizing<Vec<u8>>, Stop> {
    if standard_input == StandardInput::Needed && is_standard_input(path) {
        return Err(about(path.display())(
            "this is standard input, which the command needs for its message, block or key; name a file, or another descriptor such as /dev/fd/3",
        ));
    }
    read_all(open(path)?, path.display())
}

/// Whether `path` is the stream on standard input, so that what one reader takes the other misses.
#[cfg(unix)]
pub fn is_standard_input(path: &Path) -> bool {
    use std::os::unix::fs::{FileTypeExt, MetadataExt};
    let input = own_standard_input().and_then(|input: File| input.metadata());
    let (Ok(input), Ok(named)) = (input, path.metadata()) else { return false };
    // A terminal takes one input after another. A plain file under its own name is opened anew, and
    // read from its start; under a descriptor's name, that differs from system to system.
    let names_descriptor = |path: &Path| {
        ["/dev/stdin", "/dev/fd", "/proc"].iter().any(|start| path.starts_with(start))
    };
    let is_shared = if input.is_file() {
        names_descriptor(path) || path.read_link().is_ok_and(|target| names_descriptor(&target))
    } else {
        !input.file_type().is_char_device()
    };
    is_shared && (input.dev(), input.ino()) == (named.dev(), named.ino())
}

/// Elsewhere standard input has no path.
#[cfg(not(unix))]
pub fn is_standard_input(_: &Path) -> bool {
    false
}

/// Refuses a standard input that cannot be read. Rust's own reader would take it for an empty one.
pub fn check_standard_input() -> Result<(), Stop> {
    #[cfg(target_os = "linux")]
    if at_start::INPUT_WAS_CLOSED.get().is_some() {
        return Err(about("standard input")("it is closed; give the input with < FILE or a pipe"));
    }
    #[cfg(unix)]
    own_standard_input()
        .and_then(|mut input: File| input.read(&mut []))
        .map_err(about("standard input cannot be read"))?;
    Ok(())
}

#[cfg(unix)]
fn own_standard_input() -> std::io::Result<File> {
    std::os::fd::AsFd::as_fd(&std::io::stdin()).try_clone_to_owned().map(File::from)
}

/// Before `main`, Rust opens `/dev/null` in place of a closed standard input. So the check runs earlier.
#[cfg(target_os = "linux")]
mod at_start {
    pub static INPUT_WAS_CLOSED: std::sync::OnceLock<()> = std::sync::OnceLock::new();

    // SAFETY: the section holds functions for the loader to call, and this one needs no more than libc.
    #[used]
    #[unsafe(link_section = ".init_array")]
    static CHECK: extern "C" fn() = check;

    extern "C" fn check() {
        if super::own_standard_input().is_err() {
            _ = INPUT_WAS_CLOSED.set(());
        }
    }
}

/// All of `source`, which `name` describes.
pub fn read_all(
    source: impl Read,
    name: impl std::fmt::Display,
) -> Result<Zeroizing<Vec<u8>>, Stop> {
    // Room for all of it, since a buffer that grows leaves copies behind.
    let mut bytes = Zeroizing::new(Vec::with_capacity(LIMIT + 2));
    source.take(LIMIT as u64 + 1).read_to_end(&mut bytes).map_err(about(&name))?;
    if bytes.len() > LIMIT {
        return Err(about(name)("it is too large, over 1 MiB; check that it is the right file"));
    }
    Ok(bytes)
}

/// The whole of a text.
pub fn text(bytes: &[u8]) -> Zeroizing<String> {
    TextDecoder::default().decode(bytes, true)
}

/// Decodes a text chunk by chunk. It is UTF-8, unless a byte-order mark at its start says UTF-16.
#[derive(Default)]
pub struct TextDecoder(Option<Decoder>);

impl TextDecoder {
    pub fn decode(&mut self, bytes: &[u8], last: bool) -> Zeroizing<String> {
        let decoder: &mut Decoder = self.0.get_or_insert_with(|| UTF_8.new_decoder());
        let room = decoder.max_utf8_buffer_length(bytes.len()).expect("the chunk is in memory");
        let mut text = Zeroizing::new(String::with_capacity(room));
        _ = decoder.decode_to_string(bytes, &mut text, last);
        text
    }
}
