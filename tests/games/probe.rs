//! A game server that makes the attempts in the file `attempts` of its folder, one `verb target` on
//! each line, and prints how each one went. With `--referee` it takes each as a move, and refuses it with that.

use std::net::{TcpListener, TcpStream, UdpSocket};
use std::os::unix::net::{UnixDatagram, UnixStream};
use std::process::Command;
use std::{env, fs, io};

use ggzdmod::referee::{self, Context, GameRules, Options, Scores};
use nix::sys::signal::kill;
use nix::sys::socket::{setsockopt, sockopt};
use nix::unistd::{Pid, getppid, setpgid};
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
struct Probe;

impl GameRules for Probe {
    type Move = String;

    fn setup(_: usize, _: &Options, _: &mut Context) -> Self {
        Self
    }

    fn moves(&self, _: usize) -> Vec<String> {
        vec!["listed".into()]
    }

    fn play(&mut self, _: usize, _: String, _: &mut Context) {}

    fn view(&self, _: Option<usize>) -> impl Serialize {
        (std::process::id(), rand::random::<u32>(), env::args().next_back())
    }

    fn result(&self) -> Option<Scores> {
        None
    }

    fn prompt(&self, _: usize) -> Option<String> {
        Some("What shall I try?".into())
    }

    fn objection(&self, _: usize, line: &String) -> Option<String> {
        let (verb, target) = line.split_once(' ')?;
        Some(if attempt(verb, target).is_ok() { "allowed" } else { "denied" }.into())
    }
}

fn main() -> io::Result<()> {
    if env::args().any(|argument| argument == "--referee") {
        // Every table would go on from this draw, unless its generator were seeded anew.
        rand::random::<u32>();
        referee::run::<Probe>();
        return Ok(());
    }
    // A write past the limit on a file's size then fails, and does not kill.
    nix::sys::signal::SigSet::from(nix::sys::signal::Signal::SIGXFSZ).thread_block()?;
    for line in fs::read_to_string("attempts")?.lines() {
        let (verb, target) = line.split_once(' ').unwrap_or((line, ""));
        println!("{line}: {}", if attempt(verb, target).is_ok() { "allowed" } else { "denied" });
    }
    Ok(())
}

fn attempt(verb: &str, target: &str) -> io::Result<()> {
    let number = || target.parse::<usize>().expect("a number");
    match verb {
        "read" => fs::read(target).map(drop),
        "list" => fs::read_dir(target).map(drop),
        "write" => fs::write(target, "mine"),
        "remove" => fs::remove_file(target),
        "link" => fs::hard_link(target, "link"),
        "run" => Command::new(target).status().map(drop),
        "connect" => TcpStream::connect(target).map(drop),
        "listen" => TcpListener::bind("127.0.0.1:0").map(drop),
        "udp" => UdpSocket::bind("127.0.0.1:0").map(drop),
        "unix" => UnixStream::connect(target).map(drop),
        "datagram-pair" => UnixDatagram::pair().map(drop),
        "stream-pair" => UnixStream::pair().map(drop),
        "linger" => {
            Ok(setsockopt(&UnixStream::pair()?.0, sockopt::Linger, &nix::libc::linger { l_onoff: 1, l_linger: 5 })?)
        }
        "signal" => Ok(kill(Pid::from_raw(number() as i32), None)?),
        "spy" => fs::read(format!("/proc/{}/environ", getppid())).map(drop),
        "move" => fs::create_dir_all(target)
            .and(fs::write("file", ""))
            .and_then(|()| fs::rename("file", format!("{target}/file"))),
        "regroup" => Ok(setpgid(Pid::this(), Pid::this())?),
        "variable" => env::var(target).map(drop).map_err(io::Error::other),
        "allocate" => std::hint::black_box(Vec::<u8>::new()).try_reserve(number() << 20).map_err(io::Error::other),
        "grow" => fs::File::create("big")?.set_len((number() as u64) << 20),
        "open" => (0..number()).map(|_| fs::File::open("/dev/null")).collect::<io::Result<Vec<_>>>().map(drop),
        "status" => fs::read_to_string("/proc/self/status")?
            .replace('\t', " ")
            .find(target)
            .map(drop)
            .ok_or(io::ErrorKind::NotFound.into()),
        _ => panic!("{verb} is no attempt"),
    }
}
