//! Reading and writing a descriptor that the game owns. It may be of any kind, or not open at all.

use std::ffi::c_int;
use std::mem::MaybeUninit;

use nix::errno::Errno;

/// With its device, so that it is unique.
pub type Inode = (libc::dev_t, libc::ino_t);

/// There is none unless it is open.
pub fn inode(fd: c_int) -> Option<Inode> {
    let mut status = MaybeUninit::uninit();
    // SAFETY: there is room for the status, which is filled in if the call succeeds.
    let status = unsafe { (libc::fstat(fd, status.as_mut_ptr()) == 0).then(|| status.assume_init()) }?;
    Some((status.st_dev, status.st_ino))
}

/// Reads once.
pub fn read(fd: c_int, buffer: &mut [u8]) -> Result<usize, Errno> {
    // SAFETY: the buffer has that length.
    uninterrupted(|| unsafe { libc::read(fd, buffer.as_mut_ptr().cast(), buffer.len()) })
}

/// Fewer than `count` bytes mean that the stream has ended.
pub fn read_up_to(fd: c_int, count: usize) -> Result<Vec<u8>, Errno> {
    let (mut bytes, mut buffer) = (Vec::new(), [0; 4096]);
    while bytes.len() < count {
        let wanted = buffer.len().min(count - bytes.len());
        match read(fd, &mut buffer[..wanted])? {
            0 => break,
            length => bytes.extend_from_slice(&buffer[..length]),
        }
    }
    Ok(bytes)
}

/// Writes once. A socket raises no SIGPIPE.
pub fn write(fd: c_int, bytes: &[u8]) -> Result<usize, Errno> {
    // SAFETY: the bytes have that length.
    match uninterrupted(|| unsafe { libc::send(fd, bytes.as_ptr().cast(), bytes.len(), libc::MSG_NOSIGNAL) }) {
        // SAFETY: as before.
        Err(Errno::ENOTSOCK) => uninterrupted(|| unsafe { libc::write(fd, bytes.as_ptr().cast(), bytes.len()) }),
        sent => sent,
    }
}

pub fn write_all(fd: c_int, mut bytes: &[u8]) -> Result<(), Errno> {
    while !bytes.is_empty() {
        bytes = &bytes[write(fd, bytes)?..];
    }
    Ok(())
}

pub fn close(fd: c_int) -> Result<(), Errno> {
    // SAFETY: no Rust value owns a descriptor that is passed here.
    Errno::result(unsafe { libc::close(fd) }).map(drop)
}

/// Those of `fds` that a read would not wait for. A signal ends the wait, with none.
pub fn readable(fds: &[c_int], may_wait: bool) -> Result<Vec<c_int>, Errno> {
    let mut polled: Vec<_> = fds.iter().map(|&fd| libc::pollfd { fd, events: libc::POLLIN, revents: 0 }).collect();
    let timeout = if may_wait { -1 } else { 0 };
    // SAFETY: the array has that length.
    match Errno::result(unsafe { libc::poll(polled.as_mut_ptr(), polled.len() as libc::nfds_t, timeout) }) {
        Ok(_) | Err(Errno::EINTR) => Ok(polled.iter().filter(|each| each.revents != 0).map(|each| each.fd).collect()),
        Err(errno) => Err(errno),
    }
}

fn uninterrupted(mut call: impl FnMut() -> isize) -> Result<usize, Errno> {
    loop {
        match Errno::result(call()) {
            Err(Errno::EINTR) => {}
            done => return done.map(isize::unsigned_abs),
        }
    }
}
