//! From addresses in a program to functions and source lines.

mod frame;

pub(crate) use frame::{Frame, blamed, describe};

use addr2line::Context;
use addr2line::gimli::{Dwarf, EndianSlice, RunTimeEndian, SectionId};
use object::{Object, ObjectSection, ObjectSegment, SymbolMap, SymbolMapName};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

type Reader = EndianSlice<'static, RunTimeEndian>;

/// Where in memory a file was loaded.
#[derive(Clone, Copy)]
pub(crate) enum Loaded {
    /// At the addresses that it states.
    AsStated,
    /// With its entry point at this address.
    WithEntry(u64),
}

/// An ELF file's symbols and line tables. Its methods take addresses in memory.
pub(crate) struct Symbols {
    file: object::File<'static>,
    names: SymbolMap<SymbolMapName<'static>>,
    lines: Context<Reader>,
    /// What loading added to each address.
    pub(crate) bias: u64,
}

/// A file's bytes. They are read once and kept, since a run asks about few files.
fn contents(path: &Path) -> Option<&'static [u8]> {
    static FILES: Mutex<BTreeMap<PathBuf, &[u8]>> = Mutex::new(BTreeMap::new());
    let mut files = FILES.lock().ok()?;
    if !files.contains_key(path) {
        files.insert(path.into(), std::fs::read(path).ok()?.leak());
    }
    Some(files[path])
}

impl Symbols {
    pub(crate) fn open(path: &Path, loaded: Loaded) -> Option<Self> {
        let file: object::File<'static> = object::File::parse(contents(path)?).ok()?;
        let order =
            if file.is_little_endian() { RunTimeEndian::Little } else { RunTimeEndian::Big };
        let section = |id: SectionId| -> Result<Reader, ()> {
            let data = file.section_by_name(id.name()).map(|section| section.uncompressed_data());
            Ok(Reader::new(
                if let Some(Ok(Cow::Borrowed(data))) = data { data } else { &[] },
                order,
            ))
        };
        let lines: Context<Reader> = Context::from_dwarf(Dwarf::load(section).ok()?).ok()?;
        let bias: u64 = match loaded {
            Loaded::AsStated => 0,
            Loaded::WithEntry(entry) => entry.wrapping_sub(file.entry()),
        };
        Some(Self { names: file.symbol_map(), file, lines, bias })
    }

    /// The address as the file states it, and as a disassembler shows it.
    pub(crate) fn offset(&self, address: u64) -> u64 {
        address.wrapping_sub(self.bias)
    }

    /// The file's bytes from `address` on, or none if the address is not in this file.
    pub(crate) fn bytes_at(&self, address: u64) -> Option<&'static [u8]> {
        self.file.segments().find_map(|segment| {
            let at: u64 = self.offset(address).checked_sub(segment.address())?;
            segment.data().ok()?.get(usize::try_from(at).ok()?..).filter(|rest| !rest.is_empty())
        })
    }

    /// The first address of the compiled function that holds `address`.
    #[cfg(all(feature = "harness", target_arch = "x86_64", target_os = "linux"))]
    pub(crate) fn function_start(&self, address: u64) -> Option<u64> {
        Some(self.names.containing(self.offset(address))?.address().wrapping_add(self.bias))
    }

    /// The whole name of the compiled function that holds `address`.
    pub(crate) fn function_name(&self, address: u64) -> Option<String> {
        let name: &str = self.names.containing(self.offset(address))?.name();
        Some(addr2line::demangle_auto(name.into(), None).into())
    }

    /// The functions at an instruction, innermost first. All but the last were inlined.
    pub(crate) fn frames(&self, address: u64) -> Vec<Frame> {
        let symbol = || self.function_name(address).unwrap_or("?".into());
        let mut frames: Vec<Frame> = Vec::new();
        if let Ok(mut found) = self.lines.find_frames(self.offset(address)).skip_all_loads() {
            while let Ok(Some(frame)) = found.next() {
                let name = frame.function.and_then(|name| Some(name.demangle().ok()?.into_owned()));
                let source =
                    frame.location.and_then(|at| Some((at.file?.into(), at.line.unwrap_or(0))));
                frames.push(Frame { function: name.unwrap_or_else(symbol), source });
            }
        }
        if frames.is_empty() {
            frames.push(Frame { function: symbol(), source: None });
        }
        frames
    }
}
