//! Socket I/O that never waits and never raises SIGPIPE.
//!
//! Each call says so with its own flags. `O_NONBLOCK` would not do: all copies of a descriptor
//! share it, and the C programs that hold the other copies need blocking sockets.

use std::collections::VecDeque;
use std::io::{self, IoSlice, IoSliceMut};
use std::os::fd::{AsFd, AsRawFd, FromRawFd, OwnedFd, RawFd};
use std::sync::Arc;

use nix::sys::socket::{self, ControlMessage, ControlMessageOwned, MsgFlags};

const SEND_FLAGS: MsgFlags = MsgFlags::MSG_DONTWAIT.union(MsgFlags::MSG_NOSIGNAL);

/// Sends as much of `bytes` as fits.
pub fn send(socket: impl AsFd, bytes: &[u8]) -> io::Result<usize> {
    Ok(socket::send(socket.as_fd().as_raw_fd(), bytes, SEND_FLAGS)?)
}

/// Reads what has arrived. Zero is the end of the stream.
pub fn receive(socket: impl AsFd, buffer: &mut [u8]) -> io::Result<usize> {
    Ok(socket::recv(socket.as_fd().as_raw_fd(), buffer, MsgFlags::MSG_DONTWAIT)?)
}

/// As [`receive`], and leaves the bytes to be read again.
pub fn peek(socket: impl AsFd, buffer: &mut [u8]) -> io::Result<usize> {
    Ok(socket::recv(socket.as_fd().as_raw_fd(), buffer, MsgFlags::MSG_DONTWAIT | MsgFlags::MSG_PEEK)?)
}

/// Ends a connection at once, whoever else has a copy of `socket`, and whatever waits in it.
pub fn cut(socket: impl AsFd) {
    let fd = socket.as_fd().as_raw_fd();
    // With TCP, a shutdown would wait behind what the peer has left unread. Connecting to no address resets.
    let nowhere = libc::sockaddr { sa_family: libc::AF_UNSPEC as libc::sa_family_t, sa_data: [0; 14] };
    // SAFETY: `nowhere` is valid to read for the length that is given.
    unsafe { libc::connect(fd, &raw const nowhere, size_of_val(&nowhere.sa_family) as libc::socklen_t) };
    // For a Unix socket, which cannot be reset. It fails if the reset has already ended the connection.
    let _ = socket::shutdown(fd, socket::Shutdown::Both);
}

/// As [`receive`], and adds the descriptors that came with the bytes to `descriptors`.
///
/// If this process may open no more, the kernel drops the descriptor, and the bytes come without it.
pub fn receive_with_descriptors(
    socket: impl AsFd,
    buffer: &mut [u8],
    descriptors: &mut VecDeque<OwnedFd>,
) -> io::Result<usize> {
    receive_descriptors(socket, buffer, descriptors, MsgFlags::MSG_DONTWAIT)
}

pub(crate) fn receive_descriptors(
    socket: impl AsFd,
    buffer: &mut [u8],
    descriptors: &mut VecDeque<OwnedFd>,
    flags: MsgFlags,
) -> io::Result<usize> {
    // The kernel ends a read at the first message that has descriptors, and ours have three at most.
    let mut space = nix::cmsg_space!([RawFd; 4]);
    let mut slices = [IoSliceMut::new(buffer)];
    let flags = flags | MsgFlags::MSG_CMSG_CLOEXEC;
    let message = socket::recvmsg::<()>(socket.as_fd().as_raw_fd(), &mut slices, Some(&mut space), flags)?;
    if message.flags.contains(MsgFlags::MSG_CTRUNC) {
        return Ok(message.bytes);
    }
    for control in message.cmsgs()? {
        if let ControlMessageOwned::ScmRights(received) = control {
            // SAFETY: the kernel has just opened these for this call, so nothing else owns them.
            descriptors.extend(received.into_iter().map(|fd| unsafe { OwnedFd::from_raw_fd(fd) }));
        }
    }
    Ok(message.bytes)
}

/// Bytes, and descriptors among them, that wait until a socket takes them.
#[derive(Debug, Default)]
pub struct Outbox {
    bytes: VecDeque<u8>,
    /// Each with the number of the byte that it goes with, counted from the first ever queued.
    descriptors: VecDeque<(u64, Arc<OwnedFd>)>,
    sent: u64,
}

impl Outbox {
    /// Queues `bytes`.
    pub fn push(&mut self, bytes: &[u8]) {
        self.bytes.extend(bytes);
    }

    /// Has the byte that was queued last carry `descriptor`. That byte is sent on its own, because
    /// a C reader takes those before it with a plain `read`, which would drop the descriptor.
    pub fn attach(&mut self, descriptor: OwnedFd) {
        self.attach_shared(descriptor.into());
    }

    /// As [`attach`](Self::attach), for a descriptor that the caller keeps.
    pub fn attach_shared(&mut self, descriptor: Arc<OwnedFd>) {
        let last = self.bytes.len().checked_sub(1).expect("a descriptor goes with a queued byte");
        self.descriptors.push_back((self.sent + last as u64, descriptor));
    }

    /// How many bytes wait.
    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    /// The bytes that wait, in order.
    pub fn bytes(&self) -> impl Iterator<Item = u8> {
        self.bytes.iter().copied()
    }

    /// Whether all has been sent.
    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// Sends as much as `socket` takes. That it takes no more is not an error.
    pub fn flush(&mut self, socket: impl AsFd) -> io::Result<()> {
        while !self.bytes.is_empty() {
            match self.send_some(&socket) {
                Ok(count) => {
                    self.bytes.drain(..count);
                    self.sent += count as u64;
                }
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => return Ok(()),
                Err(error) => return Err(error),
            }
        }
        // Most sockets are idle most of the time, and should then cost no memory.
        self.bytes = VecDeque::new();
        Ok(())
    }

    fn send_some(&mut self, socket: impl AsFd) -> io::Result<usize> {
        let bytes = self.bytes.as_slices().0;
        match self.descriptors.front() {
            Some((position, descriptor)) if *position == self.sent => {
                let rights = [ControlMessage::ScmRights(&[descriptor.as_raw_fd()])];
                socket::sendmsg::<()>(
                    socket.as_fd().as_raw_fd(),
                    &[IoSlice::new(&bytes[..1])],
                    &rights,
                    SEND_FLAGS,
                    None,
                )?;
                self.descriptors.pop_front();
                Ok(1)
            }
            Some((position, _)) => send(socket, &bytes[..bytes.len().min((position - self.sent) as usize)]),
            None => send(socket, bytes),
        }
    }
}

/// Writing only queues.
impl io::Write for Outbox {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.push(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::io::{Read, Write};
    use std::os::unix::net::UnixStream;

    use super::*;

    #[test]
    fn a_descriptor_survives_a_plain_read_of_the_bytes_before_it() {
        let (near, mut far) = UnixStream::pair().unwrap();
        let (passed, mut its_peer) = UnixStream::pair().unwrap();
        let mut outbox = Outbox::default();
        outbox.push(b"head\0");
        outbox.attach(passed.into());
        outbox.push(b"tail");
        outbox.flush(&near).unwrap();

        far.read_exact(&mut [0; 4]).unwrap();
        let mut descriptors = VecDeque::new();
        assert_eq!(receive_with_descriptors(&far, &mut [0; 1], &mut descriptors).unwrap(), 1);
        UnixStream::from(descriptors.pop_front().unwrap()).write_all(b"hi").unwrap();
        let mut heard = String::new();
        its_peer.read_to_string(&mut heard).unwrap();
        assert_eq!(heard, "hi");
    }

    #[test]
    fn a_full_blocking_socket_leaves_the_rest_queued() {
        let (near, _far) = UnixStream::pair().unwrap();
        let mut outbox = Outbox::default();
        outbox.push(&vec![0; 8 << 20]);
        outbox.flush(&near).unwrap();
        assert!((1..8 << 20).contains(&outbox.len()));
    }
}
