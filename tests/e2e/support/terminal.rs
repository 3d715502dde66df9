//! A program on a terminal that a test can read and type on.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::AsFd;
use std::process::{Child, ExitStatus};
use std::time::Instant;

use nix::fcntl::OFlag;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::pty::{PtyMaster, grantpt, posix_openpt, ptsname_r, unlockpt};
use nix::sys::termios::{LocalFlags, tcgetattr};

use super::{Home, PATIENCE};

/// A program on a pseudo-terminal of 80 columns by 24 rows.
pub struct Terminal {
    pub process: Child,
    master: PtyMaster,
    emulator: vt100::Parser,
    bells: usize,
}

impl Terminal {
    pub fn run(home: &Home, line: &str) -> Self {
        let master = posix_openpt(OFlag::O_RDWR | OFlag::O_NOCTTY | OFlag::O_CLOEXEC).unwrap();
        grantpt(&master).and(unlockpt(&master)).unwrap();
        let device = File::options().read(true).write(true).open(ptsname_r(&master).unwrap()).unwrap();
        let copy = || device.try_clone().unwrap();
        assert!(home.command("stty rows 24 cols 80").stdin(copy()).status().unwrap().success());
        let mut command = home.command(&format!("setsid --ctty {line}"));
        let process = command.env("TERM", "xterm").stdin(copy()).stdout(copy()).stderr(copy()).spawn().unwrap();
        Self {
            process,
            master,
            emulator: vt100::Parser::new(24.try_into().unwrap(), 80.try_into().unwrap(), 0),
            bells: 0,
        }
    }

    pub fn press(&mut self, keys: &str) -> &mut Self {
        self.master.write_all(keys.as_bytes()).unwrap();
        self
    }

    #[track_caller]
    pub fn see(&mut self, text: &str) -> &mut Self {
        let deadline = Instant::now() + PATIENCE;
        while !self.screen().contains(text) {
            assert!(self.pump(deadline), "{text:?} is not on the screen:\n{}", self.screen());
        }
        self
    }

    pub fn bells(&self) -> usize {
        self.bells
    }

    pub fn screen(&self) -> String {
        self.emulator.screen().contents()
    }

    /// Waits for the program to exit, and asserts that it has left the terminal as it found it.
    #[track_caller]
    pub fn finish(&mut self) -> ExitStatus {
        let deadline = Instant::now() + PATIENCE;
        while self.pump(deadline) {}
        assert!(Instant::now() < deadline, "the program has not ended:\n{}", self.screen());
        let (screen, modes) = (self.emulator.screen(), tcgetattr(&self.master).unwrap().local_flags);
        assert!(
            !screen.alternate_screen()
                && !screen.hide_cursor()
                && modes.contains(LocalFlags::ICANON | LocalFlags::ECHO)
        );
        self.process.wait().unwrap()
    }

    /// Takes in more output, and says whether any came. A program that keeps redrawing gains no time by it.
    fn pump(&mut self, deadline: Instant) -> bool {
        let Some(left) = deadline.checked_duration_since(Instant::now()) else { return false };
        // `poll` rounds down, and must not give up before the deadline.
        let timeout = PollTimeout::try_from(left.as_millis() + 1).unwrap();
        let mut buffer = [0; 4096];
        let is_ready = poll(&mut [PollFd::new(self.master.as_fd(), PollFlags::POLLIN)], timeout) == Ok(1);
        let count = if is_ready { self.master.read(&mut buffer).unwrap_or(0) } else { 0 };
        self.emulator.process(&buffer[..count]);
        self.bells += buffer[..count].iter().filter(|&&byte| byte == 7).count();
        count > 0
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}
