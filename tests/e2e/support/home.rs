//! A home folder for a test, and running our programs in it.

use std::fs;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

/// A user's home folder, in which programs run with nothing else of the environment.
pub struct Home(TempDir);

#[derive(Debug)]
pub struct Outcome {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Home {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn binaries() -> &'static Path {
        Path::new(env!("CARGO_BIN_EXE_ggzd")).parent().unwrap()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, contents).unwrap();
        path
    }

    /// Written by another process: a file that any thread of ours has open for writing cannot be run.
    pub fn script(&self, name: &str, body: &str) -> PathBuf {
        let (draft, path) = (self.write(&format!("{name}.draft"), format!("#!/bin/sh\n{body}\n")), self.path(name));
        assert!(Command::new("cp").args([&draft, &path]).status().unwrap().success());
        fs::remove_file(draft).unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o755)).unwrap();
        path
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// A command line that is split at spaces. Our programs are found before the system's.
    pub fn command(&self, line: &str) -> Command {
        let mut words = line.split(' ');
        let mut command = Command::new(words.next().unwrap());
        command.args(words).env_clear().current_dir(self.path("")).stdin(Stdio::null());
        command
            .env("HOME", self.path(""))
            .env("PATH", format!("{}:{}", Self::binaries().display(), std::env::var("PATH").unwrap()));
        command
    }

    pub fn run(&self, line: &str) -> Outcome {
        Outcome::of(&mut self.command(line), "")
    }

    /// Runs `ggzctl`, which reads the password `secret` if it needs one.
    pub fn ctl(&self, arguments: &str) -> Outcome {
        Outcome::of(&mut self.command(&format!("ggzctl -f ggzd.conf {arguments}")), "secret\r\n")
    }

    /// What `ggzctl --json` answers.
    #[track_caller]
    pub fn ask(&self, arguments: &str) -> serde_json::Value {
        serde_json::from_str(&self.ctl(&format!("--json {arguments}")).success()).unwrap()
    }

    /// Changes the one place in a file that has `old`.
    #[track_caller]
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert_eq!(text.matches(old).count(), 1, "{old:?} in {text}");
        self.write(name, text.replace(old, new));
    }
}

impl Outcome {
    pub fn of(command: &mut Command, input: &str) -> Self {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        // The program may have no use for it.
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let output = child.wait_with_output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: output.status.code(), out, err }
    }

    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.code, Some(0), "{self:?}");
        self.out
    }

    /// Asserts that the program failed with one line, which has `cause`.
    #[track_caller]
    pub fn fails_with(&self, cause: &str) {
        assert!(
            self.code.is_some_and(|code| code != 0) && self.err.lines().count() == 1 && self.err.contains(cause),
            "{self:?}"
        );
    }
}
