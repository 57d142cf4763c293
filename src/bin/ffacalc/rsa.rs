//! `ffacalc rsa`.

use crate::arguments::{Raw, Rsa};
use crate::output::{self, Readers};
use crate::{Stop, about, export, input, keys, password, schemes, system_rng};
use chacha20::ChaCha20Rng;
use ffa::rsa::{Format, Password, PrivateKey};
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
            let mut rng: ChaCha20Rng = system_rng()?;
            transform(options, key.size(), |x| key.apply_blinded(&mut rng, x))
        }
        Rsa::Public(options) => {
            let key = keys::public(&options.key, None)?;
            transform(options, key.size(), |x| key.apply(x))
        }
        Rsa::Keygen { bits, out, password_file } => {
            keygen(*bits, out.as_deref(), password_file.as_deref())
        }
        Rsa::Export(options) => export::run(options),
    }
}

/// Passes one block of `len` bytes from standard input through `operation` to standard output.
fn transform(
    options: &Raw,
    len: usize,
    operation: impl FnOnce(&FZ<N>) -> Result<FZ<N>, Error>,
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

fn keygen(bits: usize, out: Option<&Path>, password_file: Option<&Path>) -> Result<(), Stop> {
    out.map_or(Ok(()), output::check)?;
    let password: Option<Zeroizing<Vec<u8>>> =
        password_file.map(password::for_new_key).transpose()?;
    let mut rng: ChaCha20Rng = system_rng()?;
    // The bar draws only on a terminal.
    let style =
        ProgressStyle::with_template("{spinner} {msg} {elapsed}").expect("the template is valid");
    let progress = ProgressBar::new_spinner()
        .with_style(style)
        .with_message(format!("searching for two {}-bit primes", bits / 2));
    progress.enable_steady_tick(Duration::from_millis(100));
    let pem = PrivateKey::<N>::generate(bits, &mut rng).and_then(|key| match &password {
        Some(password) => key.to_encrypted_pem(&mut rng, Password::new(password)).map(Into::into),
        None => key.to_pem(Format::Pkcs8),
    });
    progress.finish_and_clear();
    output::write(out, pem.map_err(about("key generation"))?.as_bytes(), Readers::Owner)
}
