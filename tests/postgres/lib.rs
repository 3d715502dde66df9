//! A throw-away PostgreSQL server on loopback, from Debian's `postgresql`, for one test.

use std::fs::{self, Permissions};
use std::io::{BufRead, BufReader};
use std::net::TcpListener;
use std::os::unix::fs::{PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::thread;

use nix::sys::signal::{Signal, kill};
use nix::unistd::{Pid, User, geteuid};
use tempfile::TempDir;

/// Of the role `ggz`, which is no superuser. It has what a careless reader of the settings would cut off.
pub const PASSWORD: &str = "it's a # secret";

/// A server with the empty database `ggz`, which the role `ggz` owns. It offers TLS for 127.0.0.1.
pub struct Postgres {
    folder: TempDir,
    port: u16,
    process: Option<Child>,
}

impl Postgres {
    /// Returns when it takes connections.
    pub fn start() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let made = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
        let (certificate, key) = (folder.path().join("certificate.pem"), folder.path().join("key.pem"));
        fs::write(&certificate, made.cert.pem()).unwrap();
        fs::write(&key, made.signing_key.serialize_pem()).unwrap();
        fs::set_permissions(&key, Permissions::from_mode(0o600)).unwrap();
        if let Some(user) = stand_in_for_root() {
            for path in [folder.path(), &key] {
                chown(path, Some(user.uid.as_raw()), Some(user.gid.as_raw())).unwrap();
            }
        }
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let mut server = Self { folder, port, process: None };

        let mut initdb = server.program("initdb");
        initdb.args(["--no-sync", "--username=admin", "--auth-local=trust", "--auth-host=scram-sha-256"]);
        succeed(initdb.args(["--encoding=UTF8", "--locale=C.UTF-8", "data"]));
        let tls = "ssl = on\nssl_cert_file = '../certificate.pem'\nssl_key_file = '../key.pem'\n";
        fs::write(server.folder.path().join("data/postgresql.auto.conf"), tls).unwrap();
        server.start_again();
        server.sql_in("postgres", &format!("CREATE ROLE ggz LOGIN PASSWORD $${PASSWORD}$$"));
        server.sql_in("postgres", "CREATE DATABASE ggz OWNER ggz");
        server
    }

    /// The lines of `ggzd.conf` that name it.
    pub fn keys(&self) -> String {
        format!(
            "DatabaseType = pgsql\nDatabaseHost = 127.0.0.1\nDatabasePort = {}\nDatabaseName = ggz\n\
             DatabaseUsername = ggz\nDatabasePassword = {PASSWORD}",
            self.port
        )
    }

    /// The PEM file with its certificate, which it has signed itself.
    pub fn certificate(&self) -> PathBuf {
        self.folder.path().join("certificate.pem")
    }

    /// Runs statements in the database `ggz` as a superuser, and gives what they have selected.
    #[track_caller]
    pub fn sql(&self, statements: &str) -> String {
        self.sql_in("ggz", statements)
    }

    /// As [`sql`](Self::sql), in another database.
    #[track_caller]
    pub fn sql_in(&self, database: &str, statements: &str) -> String {
        let mut psql = self.program("psql");
        psql.args(["--no-psqlrc", "--quiet", "--no-align", "--tuples-only", "--username=admin"]);
        psql.env("PGOPTIONS", "-c search_path=ggz_server,public").env("PGCLIENTENCODING", "UTF8");
        psql.arg("--host").arg(self.folder.path()).arg(format!("--port={}", self.port));
        succeed(psql.args(["--command", statements, database])).trim_end().to_owned()
    }

    /// Changes a setting of the running server's.
    pub fn set(&self, name: &str, value: &str) {
        self.sql(&format!("ALTER SYSTEM SET {name} = '{value}'"));
        self.sql("SELECT pg_reload_conf()");
    }

    /// Ends it without a checkpoint, so that its next start is a recovery.
    pub fn crash(&mut self) {
        // A paused process would not act on the signal.
        self.resume();
        if let Some(mut process) = self.process.take() {
            kill(Pid::from_raw(process.id().cast_signed()), Signal::SIGQUIT).unwrap();
            process.wait().unwrap();
        }
    }

    /// Starts it on the same data and port.
    pub fn start_again(&mut self) {
        let mut postgres = self.program("postgres");
        postgres
            .args(["-D", "data", "-F", "-h", "127.0.0.1", "-p", &self.port.to_string(), "-k"])
            .arg(self.folder.path());
        let process = self.process.insert(postgres.stderr(Stdio::piped()).spawn().unwrap());
        let mut log = BufReader::new(process.stderr.take().unwrap()).split(b'\n').map_while(Result::ok);
        let mut seen = String::new();
        while !seen.contains("ready to accept connections") {
            let line = log.next().unwrap_or_else(|| panic!("PostgreSQL has not started:\n{seen}"));
            seen += &(String::from_utf8_lossy(&line) + "\n");
        }
        // It would block on a log that nobody reads.
        thread::spawn(move || log.count());
    }

    /// Stops all its processes, as a frozen machine would. Their connections stay open.
    pub fn pause(&self) {
        self.signal_all(Signal::SIGSTOP);
    }

    /// Ends a pause.
    pub fn resume(&self) {
        self.signal_all(Signal::SIGCONT);
    }

    fn signal_all(&self, signal: Signal) {
        let Some(pid) = self.process.as_ref().map(Child::id) else { return };
        kill(Pid::from_raw(pid.cast_signed()), signal).unwrap();
        for entry in fs::read_dir("/proc").unwrap().flatten() {
            let status = fs::read_to_string(entry.path().join("status")).unwrap_or_default();
            if status.contains(&format!("\nPPid:\t{pid}\n"))
                && let Ok(child) = entry.file_name().to_string_lossy().parse()
            {
                // It may have ended meanwhile.
                let _ = kill(Pid::from_raw(child), signal);
            }
        }
    }

    fn program(&self, name: &str) -> Command {
        let mut command = Command::new(programs().join(name));
        command.env_clear().current_dir(self.folder.path()).stdin(Stdio::null());
        if let Some(user) = stand_in_for_root() {
            command.uid(user.uid.as_raw()).gid(user.gid.as_raw());
        }
        command
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        self.crash();
    }
}

/// PostgreSQL does not run as root.
fn stand_in_for_root() -> Option<User> {
    geteuid().is_root().then(|| User::from_name("nobody").unwrap().expect("there is a user nobody"))
}

fn programs() -> PathBuf {
    let versions = fs::read_dir(Path::new("/usr/lib/postgresql")).expect("the package postgresql is installed");
    let folders = versions.flatten().map(|version| version.path().join("bin"));
    folders.filter(|folder| folder.join("postgres").exists()).max().expect("the package postgresql is installed")
}

#[track_caller]
fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}
