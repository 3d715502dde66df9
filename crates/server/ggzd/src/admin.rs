//! The socket on which `ggzctl` calls. Threads do the waiting, and the loop only answers.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use ggz_admin::{Call, Command, Reply, SECRET_NAME, SOCKET_NAME};
use log::{debug, warn};
use mio::Waker;
use nix::sys::socket::{getsockopt, sockopt};
use subtle::ConstantTimeEq;

use crate::pool::{Mailbox, Post};

/// So many callers are served at once.
const THREADS: usize = 2;
const PATIENCE: Duration = Duration::from_secs(2);
const MAX_CALL_BYTES: u64 = 64 << 10;
/// How long accepting rests when it fails, as it does without free descriptors.
const ACCEPT_AGAIN_AFTER: Duration = Duration::from_millis(100);

/// Where a command's reply goes.
pub type Caller = Box<dyn FnOnce(Reply) + Send>;

pub struct Admin {
    commands: Mailbox<(Command, Caller)>,
    folder: PathBuf,
}

impl Admin {
    /// The data `folder` must be locked, since what an earlier server left there is removed.
    pub fn open(folder: &Path, waker: &Arc<Waker>) -> io::Result<Self> {
        let admin = Self { commands: Mailbox::new(waker), folder: folder.to_owned() };
        admin.remove_files();
        let secret = hex::encode(rand::random::<[u8; 32]>());
        File::options()
            .write(true)
            .create_new(true)
            .mode(0o600)
            .open(folder.join(SECRET_NAME))?
            .write_all(secret.as_bytes())?;
        let listener = Arc::new(ggz_admin::at_socket(folder, UnixListener::bind)?);
        fs::set_permissions(folder.join(SOCKET_NAME), Permissions::from_mode(0o600))?;
        for _ in 0..THREADS {
            let listener = Arc::clone(&listener);
            let secret = secret.clone();
            let post = admin.commands.post();
            thread::Builder::new().name("admin".into()).spawn(move || {
                for socket in listener.incoming() {
                    let Ok(socket) = socket else {
                        thread::sleep(ACCEPT_AGAIN_AFTER);
                        continue;
                    };
                    if let Err(error) = serve(&socket, &secret, &post) {
                        debug!(target: "admin", "a call of ggzctl broke off: {error}");
                    }
                }
            })?;
        }
        Ok(admin)
    }

    pub fn next_command(&self) -> Option<(Command, Caller)> {
        self.commands.take()
    }

    fn remove_files(&self) {
        for name in [SOCKET_NAME, SECRET_NAME] {
            // It may not be there. One that cannot be removed is noticed when it is made anew.
            let _ = fs::remove_file(self.folder.join(name));
        }
    }
}

impl Drop for Admin {
    fn drop(&mut self) {
        self.remove_files();
    }
}

fn serve(socket: &UnixStream, secret: &str, post: &Post<(Command, Caller)>) -> io::Result<()> {
    socket.set_read_timeout(Some(PATIENCE))?;
    socket.set_write_timeout(Some(PATIENCE))?;
    let peer = getsockopt(socket, sockopt::PeerCredentials)?;
    let call: Call = ggz_admin::read(socket, MAX_CALL_BYTES)?;
    let is_owner = [0, nix::unistd::geteuid().as_raw()].contains(&peer.uid());
    if !is_owner || !bool::from(call.secret.expose().as_bytes().ct_eq(secret.as_bytes())) {
        warn!(target: "security", "refused a command from process {} of user {}", peer.pid(), peer.uid());
        return ggz_admin::write(socket, &Reply::Denied);
    }
    let (caller, reply) = mpsc::channel();
    // The receiver waits below.
    post.send((call.command, Box::new(move |reply| drop(caller.send(reply)))));
    let mut reply = reply.recv().map_err(io::Error::other)?;
    // Filled in here, since reading /proc for every table would hold up the loop.
    if let Reply::Tables(tables) = &mut reply {
        for table in tables {
            table.memory_bytes = table.pid.and_then(family_memory);
        }
    }
    ggz_admin::write(socket, &reply)
}

/// The private memory of a process and its descendants, unless it has exited.
fn family_memory(pid: u32) -> Option<u64> {
    let mut bytes = private_memory(pid)?;
    let mut descendants = children_of(pid);
    while let Some(descendant) = descendants.pop() {
        bytes += private_memory(descendant).unwrap_or(0);
        descendants.extend(children_of(descendant));
    }
    Some(bytes)
}

fn children_of(pid: u32) -> Vec<u32> {
    let listed = fs::read_to_string(format!("/proc/{pid}/task/{pid}/children")).unwrap_or_default();
    listed.split_whitespace().filter_map(|word| word.parse().ok()).collect()
}

fn private_memory(pid: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
    let figure = status.lines().find_map(|line| line.strip_prefix("RssAnon:"))?;
    let kibibytes: u64 = figure.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes << 10)
}
