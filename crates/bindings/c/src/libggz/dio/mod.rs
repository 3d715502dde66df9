//! Packets, each after its length, with a buffer in either direction.

mod values;

use std::cell::{Cell, RefCell};
use std::ffi::{c_int, c_void};
use std::rc::Rc;

use ggz_proto::wire::{DecodeError, Framing, Inbox, Reader, Writer};
use nix::errno::Errno;

use super::debug;
use crate::descriptor;
use crate::ffi::{FAILED, Handle, OK, to_int};

type ReadHandler = extern "C" fn(Handle<Dio>, *mut c_void);
type WriteHandler = extern "C" fn(Handle<Dio>, wants_to_write: bool);

/// `GGZDataIO`
#[derive(Default)]
pub struct Dio {
    fd: c_int,
    inbox: RefCell<Inbox>,
    /// While the game reads a packet.
    incoming: RefCell<Option<Packet>>,
    /// Whether a packet has been too short or no packet, and the game has yet to be told.
    is_garbled: Cell<bool>,
    is_frozen: Cell<bool>,
    on_packet: Cell<Option<(ReadHandler, *mut c_void)>>,
    /// While the game writes a packet.
    outgoing: RefCell<Option<Writer>>,
    unsent: RefCell<Vec<u8>>,
    flushes_at_once: Cell<bool>,
    on_unsent: Cell<Option<WriteHandler>>,
}

struct Packet {
    bytes: Vec<u8>,
    /// How many of them have been read.
    position: usize,
}

impl Dio {
    /// After a value that is missing or garbled, the rest of the packet is missing too.
    fn read<T>(&self, value: impl FnOnce(&mut Reader<'_>) -> Result<T, DecodeError>) -> Option<T> {
        let mut incoming = self.incoming.borrow_mut();
        let Packet { bytes, position } = incoming.as_mut()?;
        let mut input = Reader::new(&bytes[*position..]);
        let value = value(&mut input).inspect_err(|_| self.is_garbled.set(true)).ok();
        *position = bytes.len() - if value.is_some() { input.rest().len() } else { 0 };
        value
    }

    fn write(&self, value: impl FnOnce(&mut Writer)) {
        if let Some(packet) = self.outgoing.borrow_mut().as_mut() {
            value(packet);
        }
    }

    fn receive(self: &Rc<Self>) -> Result<usize, Errno> {
        let mut buffer = [0; 16 << 10];
        let count = descriptor::read(self.fd, &mut buffer)?;
        self.inbox.borrow_mut().push(&buffer[..count]);
        self.deliver();
        if self.is_garbled.take() { Err(Errno::EPROTO) } else { Ok(count) }
    }

    fn deliver(self: &Rc<Self>) {
        // A handler that thaws the reading, or reads on, must first finish its own packet.
        while !self.is_frozen.get()
            && self.incoming.borrow().is_none()
            && let Some((handler, data)) = self.on_packet.get()
        {
            let taken = self.inbox.borrow_mut().take_with(Framing::Dio, |input| Ok(input.rest().to_vec()));
            match taken {
                None => return,
                Some(Err(_)) => self.is_garbled.set(true),
                Some(Ok(bytes)) => {
                    self.incoming.replace(Some(Packet { bytes, position: 0 }));
                    handler(Handle::of(self), data);
                    self.incoming.take();
                }
            }
        }
    }

    fn end_packet(self: &Rc<Self>) {
        let Some(body) = self.outgoing.take().map(Writer::into_bytes) else { return };
        let Ok(length) = u16::try_from(body.len() + 2) else {
            return debug::error(&format!("a packet of {} bytes is too long, and is not sent", body.len()));
        };
        let was_idle = !self.has_unsent();
        self.unsent.borrow_mut().extend(length.to_be_bytes().into_iter().chain(body));
        if was_idle {
            self.tell_of_unsent();
        }
        if self.flushes_at_once.get() {
            // The next read tells the game that the connection has gone.
            let _ = self.flush();
        }
    }

    fn send_some(self: &Rc<Self>) -> Result<usize, Errno> {
        if !self.has_unsent() {
            return Ok(0);
        }
        let count = descriptor::write(self.fd, &self.unsent.borrow())?;
        self.unsent.borrow_mut().drain(..count);
        if !self.has_unsent() {
            self.tell_of_unsent();
        }
        Ok(count)
    }

    fn flush(self: &Rc<Self>) -> Result<(), Errno> {
        while self.send_some()? > 0 {}
        Ok(())
    }

    fn has_unsent(&self) -> bool {
        !self.unsent.borrow().is_empty()
    }

    fn tell_of_unsent(self: &Rc<Self>) {
        if let Some(handler) = self.on_unsent.get() {
            handler(Handle::of(self), self.has_unsent());
        }
    }
}

fn failed(errno: Errno) -> c_int {
    errno.set();
    FAILED
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_new(fd: c_int) -> Handle<Dio> {
    Handle::new(Dio { fd, ..Dio::default() })
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_free(dio: Handle<Dio>) {
    // If a handler does this, the packets that wait must not follow.
    dio.with((), |dio| {
        dio.on_packet.set(None);
        dio.on_unsent.set(None);
    });
    dio.free();
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_get_socket(dio: Handle<Dio>) -> c_int {
    dio.with(FAILED, |dio| dio.fd)
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_set_read_callback(dio: Handle<Dio>, handler: Option<ReadHandler>, data: *mut c_void) {
    dio.with((), |dio| dio.on_packet.set(handler.map(|handler| (handler, data))));
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_set_read_freeze(dio: Handle<Dio>, is_frozen: bool) {
    dio.with((), |dio| {
        dio.is_frozen.set(is_frozen);
        dio.deliver();
    });
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_read_data(dio: Handle<Dio>) -> c_int {
    dio.with(FAILED, |dio| dio.receive().map_or_else(failed, to_int))
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_packet_start(dio: Handle<Dio>) {
    dio.with((), |dio| _ = dio.outgoing.replace(Some(Writer::default())));
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_packet_end(dio: Handle<Dio>) {
    dio.with((), Dio::end_packet);
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_set_auto_flush(dio: Handle<Dio>, flushes_at_once: bool) {
    dio.with((), |dio| dio.flushes_at_once.set(flushes_at_once));
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_set_writeable_callback(dio: Handle<Dio>, handler: Option<WriteHandler>) {
    dio.with((), |dio| dio.on_unsent.set(handler));
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_is_write_pending(dio: Handle<Dio>) -> bool {
    dio.with(false, |dio| dio.has_unsent())
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_write_data(dio: Handle<Dio>) -> c_int {
    dio.with(FAILED, |dio| dio.send_some().map_or_else(failed, to_int))
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_flush(dio: Handle<Dio>) -> c_int {
    dio.with(FAILED, |dio| dio.flush().map_or_else(failed, |()| OK))
}
