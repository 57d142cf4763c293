//! `ffacalc rsa`.

use crate::arguments::{Raw, Rsa};
use crate::{Stop, about, input, keys, output, schemes, system_rng};
use ffa::rsa::{Format, PrivateKey};
use ffa::zeroize::Zeroizing;
use ffa::{Error, FZ};
use indicatif::{ProgressBar, ProgressStyle};
use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

/// 16,384 bits. A shorter key runs at its own size.
const N: usize = 256;

pub fn run(command: &Rsa) -> Result<(), Stop> {
    match command {
        Rsa::Sign(signing) => schemes::sign(signing),
        Rsa::Verify { signing, signature } => schemes::verify(signing, signature),
        Rsa::Encrypt(encryption) => schemes::encrypt(encryption),
        Rsa::Decrypt(encryption) => schemes::decrypt(encryption),
        Rsa::Private(options) => {
            let key = keys::private(&options.key, None)?;
            transform(options, key.public_key().byte_len(), |x| key.apply(x))
        }
        Rsa::Public(options) => {
            let key = keys::public(&options.key, None)?;
            transform(options, key.byte_len(), |x| key.apply(x))
        }
        Rsa::Keygen { bits, out } => keygen(*bits, out.as_deref()),
    }
}

/// Passes one block of `len` bytes from standard input through `operation` to standard output.
fn transform(
    options: &Raw,
    len: usize,
    operation: impl Fn(&FZ<N>) -> Result<FZ<N>, Error>,
) -> Result<(), Stop> {
    const NAME: &str = "standard input";
    let mut bytes = input::read_all(io::stdin(), NAME)?;
    let x = match bytes.len() {
        _ if options.hex => FZ::from_hex(&input::text(&bytes)),
        given if given == len => FZ::from_be_slice(&bytes),
        given => {
            return Err(about(NAME)(format!(
                "a block for this key has exactly {len} bytes, not {given}; pad it, or use --hex for text"
            )));
        }
    };
    let y = Zeroizing::new(x.and_then(|x| operation(&x)).map_err(about(NAME))?);
    if options.hex {
        let hex = Zeroizing::new(format!("{:x}", *y));
        return Ok(writeln!(io::stdout(), "{}", &hex[hex.len() - 2 * len..])?);
    }
    y.write_be_slice(&mut bytes).map_err(about("the result"))?;
    Ok(io::stdout().write_all(&bytes)?)
}

fn keygen(bits: usize, out: Option<&Path>) -> Result<(), Stop> {
    out.map_or(Ok(()), output::check)?;
    // The bar draws only on a terminal.
    let style =
        ProgressStyle::with_template("{spinner} {msg} {elapsed}").expect("the template is valid");
    let progress = ProgressBar::new_spinner()
        .with_style(style)
        .with_message(format!("searching for two {}-bit primes", bits / 2));
    progress.enable_steady_tick(Duration::from_millis(100));
    let pem = PrivateKey::<N>::generate(bits, &mut system_rng()?)
        .and_then(|key| key.to_pem(Format::Pkcs8));
    progress.finish_and_clear();
    let pem = pem.map_err(about("key generation"))?;

    match out {
        Some(path) => output::create(path, pem.as_bytes()),
        None => Ok(io::stdout().write_all(pem.as_bytes())?),
    }
}
