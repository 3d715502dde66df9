use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::AsFd;
use std::process::{Child, ExitStatus};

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
        Self { process, master, emulator: vt100::Parser::new(24.try_into().unwrap(), 80.try_into().unwrap(), 0) }
    }

    pub fn press(&mut self, keys: &str) -> &mut Self {
        self.master.write_all(keys.as_bytes()).unwrap();
        self
    }

    #[track_caller]
    pub fn see(&mut self, text: &str) -> &mut Self {
        while !self.screen().contains(text) {
            assert!(self.pump(), "{text:?} is not on the screen:\n{}", self.screen());
        }
        self
    }

    pub fn screen(&self) -> String {
        self.emulator.screen().contents()
    }

    /// Waits for the program to exit, and asserts that it has left the terminal as it found it.
    #[track_caller]
    pub fn finish(&mut self) -> ExitStatus {
        while self.pump() {}
        let (screen, modes) = (self.emulator.screen(), tcgetattr(&self.master).unwrap().local_flags);
        assert!(
            !screen.alternate_screen()
                && !screen.hide_cursor()
                && modes.contains(LocalFlags::ICANON | LocalFlags::ECHO)
        );
        self.process.wait().unwrap()
    }

    fn pump(&mut self) -> bool {
        let mut buffer = [0; 4096];
        let is_ready =
            poll(&mut [PollFd::new(self.master.as_fd(), PollFlags::POLLIN)], PollTimeout::try_from(PATIENCE).unwrap())
                == Ok(1);
        let count = if is_ready { self.master.read(&mut buffer).unwrap_or(0) } else { 0 };
        self.emulator.process(&buffer[..count]);
        count > 0
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}
