//! A small supervisor, which starts a confined program and passes descriptors.

use std::collections::VecDeque;
use std::io;
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;

use ggz_sys::Outbox;
use ggz_sys::server::{self, Child, Confinement, Filter, Grants, Keeper, Program, ResourceLimits, Spawner};

fn pass(socket: UnixStream) -> io::Result<()> {
    let mut outbox = Outbox::default();
    outbox.push(b"ab");
    outbox.attach(socket.try_clone()?.into());
    outbox.attach_shared(Arc::new(socket.try_clone()?.into()));
    outbox.flush(&socket)?;
    let _: (usize, bool, Vec<u8>) = (outbox.len(), outbox.is_empty(), outbox.bytes().collect());
    ggz_sys::send(&socket, b"c")?;
    ggz_sys::peek(&socket, &mut [0])?;
    ggz_sys::receive(&socket, &mut [0])?;
    ggz_sys::receive_with_descriptors(&socket, &mut [0], &mut VecDeque::new())?;
    ggz_sys::cut(&socket);
    ggz_sys::pass_socket_as(&mut Command::new("true"), &socket, [0, 1])?;
    let _: i32 = ggz_sys::pass_socket(&mut Command::new("true"), socket);
    Ok(())
}

fn main() -> io::Result<()> {
    let socket = ggz_sys::adopt_socket(3)?;
    server::become_user("nobody", Path::new("."))?;
    server::become_owner(Path::new("."))?;
    server::detach()?.ready()?;
    server::give_way()?;
    let _: Vec<&str> = server::not_enforced();
    let grants = Grants { read: vec!["/usr".into()], write: Vec::new(), network: false };
    let program = Program {
        path: "/bin/true".into(),
        arguments: Vec::new(),
        environment: Vec::new(),
        folder: "/".into(),
        limits: ResourceLimits { memory: None, file_size: None, descriptors: Some(8) },
        confinement: Some(Arc::new(Confinement::new(&grants)?)),
    };
    let keeper = Arc::new(Keeper::start()?);
    let mut spawner = Spawner::new(Arc::clone(&keeper), Some(Filter::new(false)?))?;
    let mut child: Child = spawner.spawn(&program, [socket.as_fd(); 4])?;
    child.interrupt();
    child.kill();
    println!("{} {}", child.id(), child.reap());
    keeper.reap_strays();
    pass(socket)
}
