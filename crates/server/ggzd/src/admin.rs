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
use log::warn;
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
pub type Caller = mpsc::Sender<Reply>;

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
            let (listener, secret, post) = (Arc::clone(&listener), secret.clone(), admin.commands.post());
            thread::Builder::new().name("admin".into()).spawn(move || {
                for socket in listener.incoming() {
                    match socket {
                        // A caller who breaks off has nobody to tell.
                        Ok(socket) => _ = serve(&socket, &secret, &post),
                        Err(_) => thread::sleep(ACCEPT_AGAIN_AFTER),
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
        // They may not be there.
        [SOCKET_NAME, SECRET_NAME].into_iter().for_each(|name| _ = fs::remove_file(self.folder.join(name)));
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
    post.send((call.command, caller));
    let mut reply = reply.recv().map_err(io::Error::other)?;
    if let Reply::Tables(tables) = &mut reply {
        tables.iter_mut().for_each(|table| table.memory_bytes = table.pid.and_then(private_memory));
    }
    ggz_admin::write(socket, &reply)
}

/// Of a process and its descendants.
fn private_memory(pid: u32) -> Option<u64> {
    let (mut family, mut bytes) = (vec![pid], None);
    while let Some(pid) = family.pop() {
        let [status, children] = ["status".into(), format!("task/{pid}/children")]
            .map(|file: String| fs::read_to_string(format!("/proc/{pid}/{file}")).unwrap_or_default());
        let kibibytes =
            status.split_once("\nRssAnon:").and_then(|(_, rest)| rest.split_whitespace().next()?.parse::<u64>().ok());
        bytes = kibibytes.map(|more| bytes.unwrap_or(0) + (more << 10)).or(bytes);
        family.extend(children.split_whitespace().filter_map(|child| child.parse::<u32>().ok()));
    }
    bytes
}
