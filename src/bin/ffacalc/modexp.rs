//! `ffacalc modexp`.

use crate::{Stop, about, arguments::Modexp, input};
use ffa::zeroize::Zeroizing;
use ffa::{CtOption, Error, FZ, FZ65536};
use std::io::{self, Write};
use std::path::Path;

pub fn run(arguments: &Modexp) -> Result<(), Stop> {
    let x = number("the base", &arguments.base)?;
    let e = number("the exponent", &arguments.exponent)?;
    let m = number("the modulus", &arguments.modulus)?;
    // The running time reveals these widths, and nothing else about the operands.
    let words = |x: &FZ65536| x.bit_len().div_ceil(64).next_power_of_two();
    let power = with_width!(words(&x).max(words(&m)), N => with_width!(words(&e), E => power::<N, E>(&x, &e, &m)));
    let power = power.ok_or_else(|| about("the modulus")("division by zero"))?;
    if arguments.hex {
        writeln!(io::stdout(), "{:x}", power.trimmed_vartime())?;
    } else {
        writeln!(io::stdout(), "{}", **power)?;
    }
    Ok(())
}

/// It is compiled for every pair of widths, so all else is kept out of it.
#[inline(never)]
fn power<const N: usize, const E: usize>(x: &FZ65536, e: &FZ65536, m: &FZ65536) -> Option<Power> {
    widened(narrowed::<N>(x).mod_exp(&narrowed::<E>(e), &narrowed(m)))
}

type Power = Box<Zeroizing<FZ65536>>;

#[inline(never)]
fn narrowed<const N: usize>(x: &FZ65536) -> Zeroizing<FZ<N>> {
    Zeroizing::new(x.wrapping_resize())
}

#[inline(never)]
fn widened<const N: usize>(power: CtOption<FZ<N>>) -> Option<Power> {
    Some(Box::new(Zeroizing::new(power.into_option()?.wrapping_resize())))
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
