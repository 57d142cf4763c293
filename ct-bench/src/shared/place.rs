//! From addresses in this process to functions and source lines.

use super::{Kind, Site};
use crate::symbols::{Frame, Loaded, Symbols};
use iced_x86::{Decoder, DecoderOptions, Instruction};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::{CStr, OsStr};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::rc::Rc;

thread_local! {
    static PROGRAM: Option<Rc<Symbols>> = std::env::current_exe()
        .ok()
        .and_then(|path| Symbols::open(&path, Loaded::WithEntry(crate::blocks::entry_point())))
        .map(Rc::new);

    /// The shared libraries, by the address at which each starts.
    static LIBRARIES: RefCell<BTreeMap<u64, Option<Rc<Symbols>>>> = RefCell::default();
}

/// The symbols of the program or the library that holds `address`.
fn symbols_at(address: u64) -> Option<Rc<Symbols>> {
    let program: Option<Rc<Symbols>> = PROGRAM.with(Option::clone);
    program.filter(|program| program.bytes_at(address).is_some()).or_else(|| {
        // SAFETY: zeros are a valid value, and `dladdr` only fills it in.
        let mut library: libc::Dl_info = unsafe { std::mem::zeroed() };
        // SAFETY: as above. After a success, the name is a string that lasts as long as the library.
        let name: &CStr = unsafe {
            (libc::dladdr(address as *const _, &mut library) != 0)
                .then(|| CStr::from_ptr(library.dli_fname))?
        };
        let start: u64 = library.dli_fbase as u64;
        let open = || {
            let mut symbols =
                Symbols::open(Path::new(OsStr::from_bytes(name.to_bytes())), Loaded::AsStated)?;
            symbols.bias = start;
            Some(Rc::new(symbols))
        };
        LIBRARIES.with_borrow_mut(|libraries| libraries.entry(start).or_insert_with(open).clone())
    })
}

/// The first address of the compiled function that holds `address`, if that is in the program itself.
pub(crate) fn function_start(address: u64) -> Option<u64> {
    PROGRAM.with(|program: &Option<Rc<Symbols>>| program.as_ref()?.function_start(address))
}

pub(crate) fn function_name(address: u64) -> Option<String> {
    symbols_at(address)?.function_name(address)
}

/// The address as a disassembler shows it.
pub(crate) fn offset(address: u64) -> u64 {
    symbols_at(address).map_or(address, |symbols| symbols.offset(address))
}

/// The mnemonic, in lower case.
pub(crate) fn mnemonic(instruction: &Instruction) -> String {
    format!("{:?}", instruction.mnemonic()).to_lowercase()
}

/// The mnemonic of the instruction at `address`.
pub(crate) fn mnemonic_in(symbols: &Symbols, address: u64) -> Option<String> {
    Some(mnemonic(&Decoder::new(64, symbols.bytes_at(address)?, DecoderOptions::NONE).decode()))
}

/// A leak: `what` happens at `address`, which was reached through the call instructions in `calls`.
pub(crate) fn leak(kind: Kind, what: &str, address: u64, calls: &[u64]) -> Site {
    let frames = |address: u64| -> Vec<Frame> {
        symbols_at(address).map(|symbols| symbols.frames(address)).unwrap_or_default()
    };
    let stack = [address].into_iter().chain(calls.iter().rev().copied()).flat_map(frames);
    let instruction = symbols_at(address).and_then(|symbols| mnemonic_in(&symbols, address));
    Site { instruction, ..Site::new(kind, what, offset(address), stack) }
}

/// The same for anything else, of which only the sentence in [`Site::detail`] is wanted.
pub(crate) fn site(what: &str, address: u64, calls: &[u64]) -> Site {
    leak(Kind::Time, what, address, calls)
}
