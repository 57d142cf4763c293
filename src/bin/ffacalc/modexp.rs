//! `ffacalc modexp`.

use crate::{Stop, about, arguments::Modexp, input};
use ffa::zeroize::Zeroizing;
use ffa::{Error, FZ65536};
use std::io::{self, Write};
use std::path::Path;

pub fn run(arguments: &Modexp) -> Result<(), Stop> {
    let x = number("the base", &arguments.base)?;
    let e = number("the exponent", &arguments.exponent)?;
    let m = number("the modulus", &arguments.modulus)?;
    let [x, e, m] = [&x, &e, &m].map(|number| bytes(number));
    let mut power = Zeroizing::new(vec![0; m.len()]);
    ffa::mod_exp(&x, &e, &m, &mut power).map_err(|error| match error {
        Error::ZeroModulus => about("the modulus")("division by zero"),
        _ => about("the modulus")(error),
    })?;
    let power = Zeroizing::new(FZ65536::from_be_slice(&power).map_err(about("the power"))?);
    if arguments.hex {
        writeln!(io::stdout(), "{:x}", power.trimmed_vartime())?;
    } else {
        writeln!(io::stdout(), "{}", *power)?;
    }
    Ok(())
}

/// `x` in whole words of big-endian bytes. The running time reveals how many, and nothing else about it.
fn bytes(x: &FZ65536) -> Zeroizing<Vec<u8>> {
    let all = Zeroizing::new(x.to_be_bytes());
    Zeroizing::new(all[all.len() - 8 * x.bit_len().div_ceil(64) as usize..].to_vec())
}

/// A number from its argument, or from the file that the argument names after `@`.
fn number(name: &str, argument: &str) -> Result<Zeroizing<FZ65536>, Stop> {
    let (name, text) = match argument.strip_prefix('@') {
        Some(path) => (
            format!("{name} in {path}"),
            input::text(&input::read_all(input::open(Path::new(path))?, path)?),
        ),
        None => (name.into(), Zeroizing::new(argument.into())),
    };
    text.trim().parse().map(Zeroizing::new).map_err(|error| match error {
        Error::BadCharacter { .. } => {
            about(name)(format!("{error}; write decimal, or hex with 0x"))
        }
        _ => about(name)(error.to_string()),
    })
}
