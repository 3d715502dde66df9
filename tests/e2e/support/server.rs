//! A real `ggzd`, and the files that it starts from.

use std::collections::BTreeMap;
use std::io::Write;
use std::net::{SocketAddr, TcpStream};
use std::os::unix::net::UnixListener;
use std::process::{Child, Command, ExitStatus, Stdio};

use ggz_proto::lobby::{Code, LoginKind, Permissions, Request};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use rusqlite::Connection;

use super::{Home, Lines, Peer, Puppet};

type Sections = BTreeMap<&'static str, String>;

/// A server's files. It has room 0 for chat, and room 1 for a game that a [`Puppet`] plays.
pub struct Setup {
    pub home: Home,
    conf: Sections,
    game: Sections,
}

pub struct Server {
    pub home: Home,
    pub log: Lines,
    pub address: SocketAddr,
    process: Child,
    puppets: UnixListener,
}

impl Setup {
    pub fn new() -> Self {
        let home = Home::new();
        let puppet = Home::binaries().join("examples/puppet");
        assert!(puppet.exists(), "run `cargo build --examples` first, or all tests, which builds it");
        let program = format!(
            "ExecutablePath = {}",
            ggz_conf::join_list([puppet, home.path("puppets")].map(|path| path.display().to_string()))
        );
        home.write("rooms/entry.room", "[RoomInfo]\nName = Entry\n");
        home.write("rooms/puppet.room", "[RoomInfo]\nName = Stage\nGameType = Puppet\n");
        Self { home, conf: Sections::new(), game: Sections::new() }
            .conf("General", "Interface = 127.0.0.1\nPort = 0")
            .conf("Directories", "ConfDir = .\nDataDir = data")
            .conf("Logs", "LogTypes = all")
            .game("GameInfo", "Name = Puppet")
            .game("LaunchInfo", &program)
            // The puppet calls the test on a socket.
            .game("Sandbox", "Network = 1")
            .game("Protocol", "Engine = Puppet\nVersion = 1")
            .game(
                "TableOptions",
                "PlayersAllowed = 1..4\nBotsAllowed = 1..2\nAllowLeave = 1\nAllowSpectators = 1\nAllowRestore = 1",
            )
            .game("Statistics", "Records = 1\nRatings = 1")
            .game("NamedBots", "Robby = easy")
    }

    /// Sets keys in a section of `ggzd.conf`.
    pub fn conf(mut self, section: &'static str, lines: &str) -> Self {
        set_keys(self.conf.entry(section).or_default(), lines);
        self
    }

    /// Sets keys in a section of the game's `.dsc` file.
    pub fn game(mut self, section: &'static str, lines: &str) -> Self {
        set_keys(self.game.entry(section).or_default(), lines);
        self
    }

    /// Has the game be this shell script.
    pub fn script(self, body: &str) -> Self {
        let path = self.home.script("bin/game", body);
        self.game("LaunchInfo", &format!("ExecutablePath = {}", path.display()))
    }

    pub fn file(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        self.home.write(name, contents);
        self
    }

    /// Offers TLS with a certificate for 127.0.0.1 in `certificate.pem`, whose key is in the file `key`.
    pub fn with_tls(self, key: &str) -> Self {
        let made = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
        let conf = format!("EncryptionUse = 1\nEncryptionCert = certificate.pem\nEncryptionKey = {key}");
        self.file("certificate.pem", made.cert.pem()).file(key, made.signing_key.serialize_pem()).conf("General", &conf)
    }

    pub fn write(self) -> Home {
        for (name, sections) in [("ggzd.conf", self.conf), ("games/puppet.dsc", self.game)] {
            self.home.write(
                name,
                sections.iter().map(|(section, lines)| format!("[{section}]\n{lines}")).collect::<String>(),
            );
        }
        self.home
    }

    pub fn start(self) -> Server {
        Server::start(self.write(), Server::COMMAND)
    }
}

impl Server {
    pub const COMMAND: &str = "ggzd -F -f ggzd.conf";
    pub const TRY_OUT: &str = "ggzd --try-out -p 0 -l all";

    /// The log then tells when a table falls asleep.
    pub const VERBOSE: &str = "env RUST_LOG=info,tables=debug ggzd -F -f ggzd.conf";

    /// Starts the server again, with games that sleep as soon as they are idle.
    pub fn sleepy(mut self) -> Self {
        for file in std::fs::read_dir(self.home.path("games")).unwrap().flatten() {
            let text = std::fs::read_to_string(file.path()).unwrap();
            std::fs::write(file.path(), text.replace("ResumeAfterCrash = 1", "ResumeAfterCrash = 1\nSleepAfter = 1ms"))
                .unwrap();
        }
        self.crash_and_restart(Self::VERBOSE);
        self
    }

    /// Stops the server as for an upgrade, and starts it again.
    pub fn restart(&mut self, line: &str) {
        assert!(self.stop(Signal::SIGTERM).success());
        self.crash_and_restart(line);
    }

    pub fn try_out() -> Self {
        Self::start(Home::new(), Self::TRY_OUT)
    }

    pub fn start(home: Home, line: &str) -> Self {
        let puppets = UnixListener::bind(home.path("puppets")).unwrap();
        let (process, log, address) = spawn(&mut home.command(line));
        Self { home, log, address, process, puppets }
    }

    /// Kills the server without warning, and starts it again with this command line.
    pub fn crash_and_restart(&mut self, line: &str) {
        self.stop(Signal::SIGKILL);
        (self.process, self.log, self.address) = spawn(&mut self.home.command(line));
    }

    pub fn pid(&self) -> Pid {
        Pid::from_raw(self.process.id().cast_signed())
    }

    pub fn stop(&mut self, signal: Signal) -> ExitStatus {
        if self.process.try_wait().unwrap().is_none() {
            kill(self.pid(), signal).unwrap();
        }
        self.wait()
    }

    pub fn wait(&mut self) -> ExitStatus {
        self.process.wait().unwrap()
    }

    pub fn connect(&self) -> Peer {
        Peer::greeted(TcpStream::connect(self.address).unwrap())
    }

    /// A connection with our extensions, as the web client has.
    pub fn personal(&self) -> Peer {
        let mut peer = self.connect();
        peer.write(&[Request::Personal.to_xml(), Request::TableEvents.to_xml()].concat());
        peer
    }

    #[track_caller]
    pub fn personal_login(&self, name: &str, kind: LoginKind, password: &str) -> Peer {
        let mut peer = self.personal();
        assert_eq!(peer.login(name, kind, password), Code::Ok);
        peer
    }

    /// Logs in, with the password `secret` unless as a guest, and enters room 1.
    pub fn login(&self, name: &str, kind: LoginKind) -> Peer {
        let mut peer = self.connect();
        assert_eq!(peer.login(name, kind, "secret"), Code::Ok);
        peer.enter(1);
        peer
    }

    pub fn guests<const N: usize>(&self, names: [&str; N]) -> [Peer; N] {
        names.map(|name| self.login(name, LoginKind::Guest))
    }

    pub fn accounts<const N: usize>(&self, names: [&str; N]) -> [Peer; N] {
        names.map(|name| self.login(name, LoginKind::Register))
    }

    pub fn privileged(&self, name: &str, permissions: Permissions) -> Peer {
        self.login(name, LoginKind::Register).log_out();
        let update = "UPDATE accounts SET permissions = permissions | ? WHERE name = ?";
        self.database().execute(update, rusqlite::params![permissions.bits(), name]).unwrap();
        self.login(name, LoginKind::Normal)
    }

    pub fn database(&self) -> Connection {
        Connection::open(self.home.path("data/ggzd.db")).unwrap()
    }

    /// The next game that the server starts.
    pub fn puppet(&self) -> Puppet {
        super::wait_readable(&self.puppets);
        Puppet::new(self.puppets.accept().unwrap().0)
    }

    /// Has `host` launch table 1, and waits until the game has been told that they are seated.
    pub fn table(&self, host: &mut Peer, seats: &[&str]) -> Puppet {
        host.start_launch(seats);
        let mut game = self.puppet().ready();
        host.joined();
        game.seated(&host.name);
        game
    }

    /// Gets a page from the metrics' port.
    pub fn monitor(&mut self, path: &str) -> String {
        let line = self.log.expect("metrics are served at");
        let mut socket = TcpStream::connect(line.rsplit('/').nth(1).unwrap()).unwrap();
        write!(socket, "GET {path} HTTP/1.0\r\n\r\n").unwrap();
        std::io::read_to_string(socket).unwrap()
    }

    /// A `ggz` command line for this server.
    pub fn ggz(&self, arguments: &str) -> String {
        format!("ggz --server {} {arguments}", self.address)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.stop(Signal::SIGKILL);
        if std::thread::panicking() {
            eprintln!("the server's log:\n{}", self.log.finish());
        }
    }
}

/// Adds `lines` to `section`, in place of those with the same keys.
fn set_keys(section: &mut String, lines: &str) {
    let key = |line: &str| line.split_once('=').map(|(key, _)| key.trim().to_owned());
    let new_keys: Vec<String> = lines.lines().filter_map(key).collect();
    let kept = section.lines().filter(|line| key(line).is_none_or(|key| !new_keys.contains(&key)));
    *section = kept.chain(lines.lines()).flat_map(|line| [line, "\n"]).collect();
}

fn spawn(command: &mut Command) -> (Child, Lines, SocketAddr) {
    let (output, its_output) = std::io::pipe().unwrap();
    let process = command.stdout(its_output.try_clone().unwrap()).stderr(its_output).spawn().unwrap();
    command.stdout(Stdio::null()).stderr(Stdio::null());
    let mut log = Lines::new(output);
    let line = log.expect("listening on ");
    let address = line.split("listening on ").nth(1).unwrap().split(',').next().unwrap().parse().unwrap();
    (process, log, address)
}
