//! Reading a tape: its lines and columns, its brackets, and the ops that print or stop.
//!
//! A tape is taken one character at a time and brackets are only counted, so memory does not
//! grow with its length.

use crate::input::{self, TextDecoder};
use crate::machine::{self, Fault, Machine};
use crate::{Stop, about, arguments, complain};
use ffa::zeroize::Zeroizing;
use std::io::{self, BufWriter, IsTerminal, Read, StdoutLock, Write};

pub fn run(arguments: &arguments::Tape) -> Result<(), Stop> {
    let (mut source, name, on_terminal): (Box<dyn Read>, String, bool) =
        match (&arguments.expression, &arguments.file) {
            (Some(tape), _) => (Box::new(tape.as_bytes()), "-e".into(), false),
            (_, Some(path)) => (Box::new(input::open(path)?), path.display().to_string(), false),
            _ => {
                input::check_standard_input()?;
                (Box::new(io::stdin()), "standard input".into(), io::stdin().is_terminal())
            }
        };
    let machine = machine::new(arguments.width, arguments.height.into(), arguments.seed)?;
    let mut tape = Tape {
        machine,
        out: BufWriter::new(io::stdout().lock()),
        place: Place { line: 1, column: 0 },
        after_return: false,
        open: Brackets::default(),
    };
    let (mut decoder, mut chunk) = (TextDecoder::default(), Zeroizing::new([0; 8192]));
    loop {
        // A terminal hands over a line at a time.
        if on_terminal {
            _ = write!(io::stderr(), "> ");
        }
        let len = source.read(&mut *chunk).map_err(about(&name))?;
        let outcome = tape.feed(&decoder.decode(&chunk[..len], len == 0));
        tape.out.flush()?;
        match outcome {
            Ok(Flow::Quit) => return Ok(()),
            Ok(Flow::Go) if len == 0 => return tape.check_closed(),
            Ok(Flow::Go) => {}
            Err(Stop::Error(message)) if on_terminal => {
                complain(&message);
                (tape.open, tape.place) =
                    (Brackets::default(), Place { line: tape.place.line + 1, column: 0 });
            }
            Err(stop) => return Err(stop),
        }
    }
}

/// Counted from 1, in characters.
#[derive(Clone, Copy, Default)]
struct Place {
    line: u64,
    column: u64,
}

impl Place {
    fn error(self, op: char, cause: &str) -> Stop {
        let op = if op.is_ascii_graphic() { op.to_string() } else { op.escape_debug().to_string() };
        Stop::Error(format!("line {}, column {}: `{op}`: {cause}", self.line, self.column))
    }
}

/// Open brackets of one kind.
#[derive(Default)]
struct Nest {
    depth: u64,
    outermost: Place,
}

impl Nest {
    fn enter(&mut self, place: Place) {
        if self.depth == 0 {
            self.outermost = place;
        }
        self.depth += 1;
    }
}

#[derive(Default)]
struct Brackets {
    comment: Nest,
    text: Nest,
    /// Bodies being skipped, which lie inside any being run.
    skipped: Nest,
    running: Nest,
}

enum Flow {
    Go,
    Quit,
}

struct Tape {
    machine: Box<dyn Machine>,
    out: BufWriter<StdoutLock<'static>>,
    place: Place,
    after_return: bool,
    open: Brackets,
}

impl Tape {
    fn feed(&mut self, text: &str) -> Result<Flow, Stop> {
        for c in text.chars() {
            // With no byte-order mark, UTF-16 has one of these beside each ASCII character.
            if c == '\0' {
                continue;
            }
            // CR LF and a lone CR both count as LF.
            let after_return = std::mem::replace(&mut self.after_return, c == '\r');
            if c == '\u{feff}' || c == '\n' && after_return {
                continue;
            }
            let c = if c == '\r' { '\n' } else { c };
            self.place.column += 1;
            if let Flow::Quit = self.step(c)? {
                return Ok(Flow::Quit);
            }
            if c == '\n' {
                self.place = Place { line: self.place.line + 1, column: 0 };
            }
        }
        Ok(Flow::Go)
    }

    fn step(&mut self, c: char) -> Result<Flow, Stop> {
        let Self { machine, out, open, .. } = self;
        let (place, skipping) = (self.place, open.skipped.depth > 0);
        let failed = |fault: Fault| place.error(c, &fault);
        match c {
            _ if open.text.depth > 0 => {
                open.text.depth = open.text.depth + u64::from(c == '[') - u64::from(c == ']');
                if open.text.depth > 0 && !skipping {
                    write!(out, "{c}")?;
                }
            }
            '(' => open.comment.enter(place),
            _ if open.comment.depth > 0 => open.comment.depth -= u64::from(c == ')'),
            '[' => open.text.enter(place),
            '{' if skipping || !machine.pop_condition().map_err(failed)? => {
                open.skipped.enter(place)
            }
            '{' => open.running.enter(place),
            '}' if skipping => {
                open.skipped.depth -= 1;
                if open.skipped.depth == 0 {
                    machine.push(1).map_err(failed)?;
                }
            }
            '}' if open.running.depth > 0 => {
                open.running.depth -= 1;
                machine.push(0).map_err(failed)?;
            }
            ')' | ']' | '}' => return Err(place.error(c, "no bracket is open for this to close")),
            _ if skipping || c.is_whitespace() => {}
            '#' => writeln!(out, "{}", *machine.pop_hex().map_err(failed)?)?,
            'Q' => {
                while !machine.is_empty() {
                    writeln!(out, "{}", *machine.pop_hex().map_err(failed)?)?;
                }
                return Ok(Flow::Quit);
            }
            _ => machine.compute(c).map_err(failed)?,
        }
        Ok(Flow::Go)
    }

    fn check_closed(&self) -> Result<(), Stop> {
        let Brackets { comment, text, skipped, running } = &self.open;
        let unclosed = [(comment, '('), (text, '['), (skipped, '{'), (running, '{')]
            .into_iter()
            .find(|(nest, _)| nest.depth > 0);
        unclosed.map_or(Ok(()), |(nest, bracket)| {
            Err(nest.outermost.error(bracket, "unclosed bracket at the end of the tape"))
        })
    }
}
