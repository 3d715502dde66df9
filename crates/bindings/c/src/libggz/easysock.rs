//! Bare values on a descriptor. Each call waits until its value has gone or come.

use std::ffi::{c_char, c_int, c_uint};
use std::sync::Mutex;
use std::{process, ptr};

use ggz_proto::wire::{MAX_STRING, Writer};
use nix::errno::Errno;

use super::{lock, memory};
use crate::descriptor;
use crate::ffi::{FAILED, FATAL_STATUS, In, OK, Out, Text, c_string, status, to_int, until_nul};

type ErrorHandler = extern "C" fn(message: *const c_char, step: Step, fd: c_int, data: Data);
type ExitHandler = extern "C" fn(status: c_int);

static SETTINGS: Mutex<Settings> =
    Mutex::new(Settings { on_error: None, on_exit: None, longest_string: MAX_STRING as c_uint });

struct Settings {
    on_error: Option<ErrorHandler>,
    on_exit: Option<ExitHandler>,
    longest_string: c_uint,
}

/// `GGZIOType`
#[derive(Clone, Copy)]
#[repr(C)]
enum Step {
    Read = 1,
    Write = 2,
    Allocate = 3,
}

/// `GGZDataType`
#[derive(Clone, Copy)]
#[repr(C)]
enum Data {
    Char = 1,
    Int = 2,
    String = 3,
}

struct Fault {
    step: Step,
    errno: Errno,
    words: &'static str,
}

impl Fault {
    const NO_PLACE: Self = Self { step: Step::Read, errno: Errno::EINVAL, words: "there is no place for the value" };

    fn of(step: Step, errno: Errno) -> Self {
        Self { step, errno, words: errno.desc() }
    }
}

/// Tells the game of a fault, and gives the function's result.
fn conclude(done: Result<(), Fault>, fd: c_int, data: Data) -> c_int {
    let Err(Fault { step, errno, words }) = done else { return OK };
    let on_error = lock(&SETTINGS).on_error;
    if let Some(handler) = on_error {
        handler(c_string(words).as_ptr(), step, fd, data);
    }
    errno.set();
    FAILED
}

fn or_die(result: c_int) {
    if result == OK {
        return;
    }
    let on_exit = lock(&SETTINGS).on_exit;
    match on_exit {
        Some(handler) => handler(FAILED),
        None => process::exit(FATAL_STATUS),
    }
}

fn write(fd: c_int, bytes: &[u8], data: Data) -> c_int {
    conclude(descriptor::write_all(fd, bytes).map_err(|errno| Fault::of(Step::Write, errno)), fd, data)
}

fn read_bytes(fd: c_int, count: usize) -> Result<Vec<u8>, Fault> {
    let bytes = descriptor::read_up_to(fd, count).map_err(|errno| Fault::of(Step::Read, errno))?;
    if bytes.len() < count {
        return Err(Fault { step: Step::Read, errno: Errno::ECONNRESET, words: "the connection has closed" });
    }
    Ok(bytes)
}

fn read_array<const N: usize>(fd: c_int) -> Result<[u8; N], Fault> {
    Ok(read_bytes(fd, N)?.try_into().unwrap_or([0; N]))
}

/// `step` is what the game is told has failed if the string is longer than `most`, with its NUL.
fn read_string(fd: c_int, most: c_uint, step: Step) -> Result<Vec<u8>, Fault> {
    let length = u32::from_be_bytes(read_array(fd)?);
    if length > most {
        return Err(Fault { step, errno: Errno::EMSGSIZE, words: "the string is too long" });
    }
    Ok(until_nul(&read_bytes(fd, length as usize)?).to_vec())
}

/// Reads nothing if there is nowhere to put it.
fn read_into<T>(out: &Out<T>, read: impl FnOnce() -> Result<T, Fault>) -> Result<(), Fault> {
    if out.is_null() {
        return Err(Fault::NO_PLACE);
    }
    out.set(read()?);
    Ok(())
}

fn read_allocated(fd: c_int, out: &Out<*mut c_char>, empty_is_null: bool) -> c_int {
    let most = lock(&SETTINGS).longest_string;
    let copy = |text: Vec<u8>| {
        if text.is_empty() && empty_is_null {
            ptr::null_mut()
        } else {
            memory::copy_text(&text, "a string that was read")
        }
    };
    out.set(ptr::null_mut());
    conclude(read_into(out, || read_string(fd, most, Step::Allocate).map(copy)), fd, Data::String)
}

/// The result of a call that tells only through `errno` why it has failed.
fn count_or_errno(result: Result<usize, Errno>) -> c_int {
    result.inspect_err(|errno| errno.set()).map_or(FAILED, to_int)
}

#[unsafe(no_mangle)]
extern "C" fn ggz_write_char(fd: c_int, value: c_char) -> c_int {
    write(fd, &value.to_be_bytes(), Data::Char)
}

#[unsafe(no_mangle)]
extern "C" fn ggz_write_int(fd: c_int, value: c_int) -> c_int {
    write(fd, &value.to_be_bytes(), Data::Int)
}

#[unsafe(no_mangle)]
extern "C" fn ggz_write_string(fd: c_int, text: Text) -> c_int {
    let mut out = Writer::default();
    out.count(text.bytes().len() + 1).bytes(text.bytes()).char(0);
    write(fd, &out.into_bytes(), Data::String)
}

#[unsafe(no_mangle)]
extern "C" fn ggz_read_char(fd: c_int, out: Out<c_char>) -> c_int {
    conclude(read_into(&out, || read_array(fd).map(c_char::from_be_bytes)), fd, Data::Char)
}

#[unsafe(no_mangle)]
extern "C" fn ggz_read_int(fd: c_int, out: Out<c_int>) -> c_int {
    conclude(read_into(&out, || read_array(fd).map(c_int::from_be_bytes)), fd, Data::Int)
}

#[unsafe(no_mangle)]
extern "C" fn ggz_read_string(fd: c_int, buffer: Out<u8>, size: c_uint) -> c_int {
    let text = if buffer.is_null() { Err(Fault::NO_PLACE) } else { read_string(fd, size, Step::Read) };
    // SAFETY: the header asks for a buffer of that size.
    conclude(text.map(|text| unsafe { buffer.set_text(size as usize, &text) }), fd, Data::String)
}

#[unsafe(no_mangle)]
extern "C" fn ggz_read_string_alloc(fd: c_int, out: Out<*mut c_char>) -> c_int {
    read_allocated(fd, &out, false)
}

#[unsafe(no_mangle)]
extern "C" fn ggz_read_string_alloc_null(fd: c_int, out: Out<*mut c_char>) -> c_int {
    read_allocated(fd, &out, true)
}

#[unsafe(no_mangle)]
extern "C" fn ggz_writen(fd: c_int, bytes: In<u8>, count: usize) -> c_int {
    // SAFETY: the header asks for that many.
    let bytes = unsafe { bytes.take(count) }.ok_or(Errno::EINVAL);
    count_or_errno(bytes.and_then(|bytes| descriptor::write_all(fd, bytes)).map(|()| count))
}

#[unsafe(no_mangle)]
extern "C" fn ggz_readn(fd: c_int, buffer: Out<u8>, count: usize) -> c_int {
    let read = if buffer.is_null() { Err(Errno::EINVAL) } else { descriptor::read_up_to(fd, count) };
    count_or_errno(read.map(|bytes| {
        // SAFETY: the header asks for room for `count`, and these are no more.
        unsafe { buffer.fill(bytes.len(), &bytes) };
        bytes.len()
    }))
}

#[unsafe(no_mangle)]
extern "C" fn ggz_close_socket(fd: c_int) -> c_int {
    status(descriptor::close(fd).is_ok())
}

#[unsafe(no_mangle)]
extern "C" fn ggz_write_char_or_die(fd: c_int, value: c_char) {
    or_die(ggz_write_char(fd, value));
}

#[unsafe(no_mangle)]
extern "C" fn ggz_write_int_or_die(fd: c_int, value: c_int) {
    or_die(ggz_write_int(fd, value));
}

#[unsafe(no_mangle)]
extern "C" fn ggz_write_string_or_die(fd: c_int, text: Text) {
    or_die(ggz_write_string(fd, text));
}

#[unsafe(no_mangle)]
extern "C" fn ggz_read_char_or_die(fd: c_int, out: Out<c_char>) {
    or_die(ggz_read_char(fd, out));
}

#[unsafe(no_mangle)]
extern "C" fn ggz_read_int_or_die(fd: c_int, out: Out<c_int>) {
    or_die(ggz_read_int(fd, out));
}

#[unsafe(no_mangle)]
extern "C" fn ggz_read_string_or_die(fd: c_int, buffer: Out<u8>, size: c_uint) {
    or_die(ggz_read_string(fd, buffer, size));
}

#[unsafe(no_mangle)]
extern "C" fn ggz_read_string_alloc_or_die(fd: c_int, out: Out<*mut c_char>) {
    or_die(ggz_read_string_alloc(fd, out));
}

#[unsafe(no_mangle)]
extern "C" fn ggz_set_io_error_func(handler: Option<ErrorHandler>) -> c_int {
    lock(&SETTINGS).on_error = handler;
    OK
}

#[unsafe(no_mangle)]
extern "C" fn ggz_remove_io_error_func() -> Option<ErrorHandler> {
    lock(&SETTINGS).on_error.take()
}

#[unsafe(no_mangle)]
extern "C" fn ggz_set_io_exit_func(handler: Option<ExitHandler>) -> c_int {
    lock(&SETTINGS).on_exit = handler;
    OK
}

#[unsafe(no_mangle)]
extern "C" fn ggz_remove_io_exit_func() -> Option<ExitHandler> {
    lock(&SETTINGS).on_exit.take()
}

#[unsafe(no_mangle)]
extern "C" fn ggz_get_io_alloc_limit() -> c_uint {
    lock(&SETTINGS).longest_string
}

#[unsafe(no_mangle)]
extern "C" fn ggz_set_io_alloc_limit(limit: c_uint) -> c_uint {
    std::mem::replace(&mut lock(&SETTINGS).longest_string, limit)
}
