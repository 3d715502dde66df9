//! Puts what a game prints into the log, at a rate that cannot fill the disk.

use std::io::{self, PipeReader, Read};
use std::time::{Duration, Instant};

use log::warn;

use super::refusals;
use crate::source::Input;

const MAX_LINE_BYTES: usize = 1024;

/// A backtrace fits.
const LINES_PER_PERIOD: u32 = 100;
const PERIOD: Duration = Duration::from_secs(10);

pub struct GameOutput {
    pipe: PipeReader,
    label: String,
    is_confined: bool,
    line: Vec<u8>,
    period_start: Instant,
    lines_in_period: u32,
}

impl GameOutput {
    pub fn new(pipe: PipeReader, label: String, is_confined: bool) -> Self {
        Self { pipe, label, is_confined, line: Vec::new(), period_start: Instant::now(), lines_in_period: 0 }
    }

    pub fn read(&mut self, buffer: &mut [u8]) -> Input<()> {
        let count = match self.pipe.read(buffer) {
            Ok(count @ 1..) => count,
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => return Input::Idle,
            _ => return Input::End,
        };
        if self.period_start.elapsed() > PERIOD {
            self.period_start = Instant::now();
            self.lines_in_period = 0;
        }
        for piece in buffer[..count].split_inclusive(|&byte| byte == b'\n') {
            if self.lines_in_period > LINES_PER_PERIOD {
                break;
            }
            self.line.extend(piece.iter().take(MAX_LINE_BYTES - self.line.len()));
            if piece.ends_with(b"\n") {
                self.log_line();
            }
        }
        Input::Again
    }

    /// Logs what a game that has exited left in the pipe, which holds 64 KiB.
    pub fn finish(mut self, buffer: &mut [u8]) {
        for _ in 0..(64 << 10) / buffer.len() {
            if !matches!(self.read(buffer), Input::Again) {
                break;
            }
        }
        self.log_line();
    }

    fn log_line(&mut self) {
        let line = std::mem::take(&mut self.line);
        if line.trim_ascii().is_empty() {
            return;
        }
        self.lines_in_period += 1;
        if self.lines_in_period <= LINES_PER_PERIOD {
            let line = String::from_utf8_lossy(line.trim_ascii_end());
            warn!(target: "game", "{} says: {line}", self.label);
            if self.is_confined
                && let Some(advice) = refusals::advice(&line)
            {
                warn!(target: "game", "{}: {advice}", self.label);
            }
        } else {
            warn!(target: "game", "{} prints over {LINES_PER_PERIOD} lines in {PERIOD:?}; the rest are dropped", self.label);
        }
    }
}
