//! Reading a child process's output, with a limit on how long it may stay silent.

use std::io::{self, BufRead, BufReader, Read};
use std::process::{Child, ExitStatus};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

/// The seconds that one run of a case may take, unless the user gives a limit.
pub(crate) const TIME_LIMIT: u64 = 60;

/// ffa's own cases, and the making of any list of cases, get this many times the limit.
pub(crate) const PATIENCE: u32 = 10;

/// A child, which is ended when this is dropped.
pub(crate) struct Watched {
    child: Child,
    lines: Receiver<Vec<u8>>,
    limit: Duration,
    since: Instant,
}

/// Why there are no more lines.
pub(crate) enum End {
    Exited(ExitStatus),
    TimedOut(Duration),
    Lost(io::Error),
}

impl Watched {
    /// Watches `child`, whose `output` is a pipe.
    pub(crate) fn new(child: Child, output: impl Read + Send + 'static, limit: Duration) -> Self {
        let (sender, lines) = mpsc::sync_channel::<Vec<u8>>(1024);
        std::thread::spawn(move || {
            let mut lines = BufReader::new(output).split(b'\n').map_while(Result::ok);
            lines.try_for_each(|line: Vec<u8>| sender.send(line))
        });
        Self { child, lines, limit, since: Instant::now() }
    }

    /// Starts the clock again, with this limit. Mere output does not, since a case may print as it hangs.
    pub(crate) fn allow(&mut self, limit: Duration) {
        (self.limit, self.since) = (limit, Instant::now());
    }

    pub(crate) fn next_line(&mut self) -> Result<String, End> {
        let left: Duration =
            self.limit.checked_sub(self.since.elapsed()).ok_or(End::TimedOut(self.limit))?;
        match self.lines.recv_timeout(left) {
            Ok(line) => Ok(String::from_utf8_lossy(&line).trim_end().into()),
            Err(RecvTimeoutError::Timeout) => Err(End::TimedOut(self.limit)),
            Err(RecvTimeoutError::Disconnected) => Err(self.wait()),
        }
    }

    /// Waits for a child that has closed its output. It may still hang.
    fn wait(&mut self) -> End {
        loop {
            match self.child.try_wait() {
                Ok(Some(status)) => return End::Exited(status),
                Err(error) => return End::Lost(error),
                Ok(None) if self.since.elapsed() > self.limit => return End::TimedOut(self.limit),
                Ok(None) => std::thread::sleep(Duration::from_millis(2)),
            }
        }
    }
}

impl Drop for Watched {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

impl End {
    /// What to say of the case that was running.
    pub(crate) fn reason(&self) -> String {
        match self {
            Self::Exited(status) => format!("it ended the process ({status})"),
            Self::TimedOut(limit) => format!(
                "it did not finish in {} s; if it is only slow, raise --time-limit",
                limit.as_secs()
            ),
            Self::Lost(error) => format!("its process was lost: {error}"),
        }
    }
}
