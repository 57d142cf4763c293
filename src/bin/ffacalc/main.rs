//! `ffacalc`: a stack calculator that runs tapes, and mod-exp and RSA from the shell.

/// Evaluates `$body` with the constant `$n` set to `$words`, a power of two up to 1024.
macro_rules! with_width {
    ($words:expr, $n:ident => $body:expr) => {
        with_width!(@match $words, $n => $body, 1 2 4 8 16 32 64 128 256 512 1024)
    };
    (@match $words:expr, $n:ident => $body:expr, $($width:literal)+) => {
        match $words {
            $($width => {
                const $n: usize = $width;
                $body
            })+
            _ => unreachable!("the width was checked"),
        }
    };
}

mod arguments;
mod export;
mod input;
mod keys;
mod machine;
mod modexp;
mod output;
mod password;
mod policy;
mod rsa;
mod schemes;
mod settings;
mod tape;

use arguments::{Arguments, Command};
use chacha20::ChaCha20Rng;
use ffa::rand_core::SeedableRng;
use std::io::{self, Write};
use std::process::ExitCode;

/// Why the program stops early.
enum Stop {
    /// The reader of our output has gone, which is no error.
    ClosedPipe,
    Error(String),
}

/// An error in writing the output. Errors in reading are given their source's name instead.
impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Error(format!("cannot write the output: {error}")),
        }
    }
}

/// For `map_err`: says what an error is about.
fn about<E: std::fmt::Display>(subject: impl std::fmt::Display) -> impl Fn(E) -> Stop {
    move |error| Stop::Error(format!("{subject}: {error}"))
}

/// Prints an error or a warning. If even that fails, there is nobody left to tell.
fn complain(message: &str) {
    _ = writeln!(io::stderr(), "ffacalc: {message}");
}

/// A generator seeded by the operating system.
fn system_rng() -> Result<ChaCha20Rng, Stop> {
    ChaCha20Rng::try_from_rng(&mut getrandom::SysRng)
        .map_err(about("the system's random generator"))
}

fn main() -> ExitCode {
    let arguments = Arguments::from_command_line();
    let outcome = match &arguments.command {
        None => tape::run(&arguments.tape),
        Some(Command::Modexp(arguments)) => modexp::run(arguments),
        Some(Command::Rsa(command)) => rsa::run(command),
    };
    match outcome.and_then(|()| Ok(io::stdout().flush()?)) {
        Ok(()) | Err(Stop::ClosedPipe) => ExitCode::SUCCESS,
        Err(Stop::Error(message)) => {
            complain(&message);
            ExitCode::FAILURE
        }
    }
}
