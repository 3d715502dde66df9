//! A game's own log, which goes to a function of its own, a file or standard error.

use std::ffi::{CStr, OsStr, c_char, c_int};
use std::fs::File;
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::sync::Mutex;

use nix::errno::Errno;

use super::{lock, memory};
use crate::ffi::{Text, c_string};

const CHECK_MEMORY: c_int = 1;

type Handler = extern "C" fn(priority: c_int, line: *const c_char);

static LOG: Mutex<Log> = Mutex::new(Log { types: Vec::new(), file: None, handler: None });

struct Log {
    /// Those that are enabled, in lower case.
    types: Vec<Vec<u8>>,
    file: Option<File>,
    handler: Option<Handler>,
}

pub fn error(text: &str) {
    write(libc::LOG_ERR, &format!("error: {text}"));
}

pub fn note(priority: c_int, kind: &CStr, text: &str) {
    let is_enabled = lock(&LOG).types.contains(&kind.to_bytes().to_ascii_lowercase());
    if is_enabled {
        write(priority, &format!("({}) {text}", kind.to_string_lossy()));
    }
}

fn write(priority: c_int, line: &str) {
    let mut log = lock(&LOG);
    if let Some(handler) = log.handler {
        drop(log);
        return handler(priority, c_string(line).as_ptr());
    }
    let line = format!("{line}\n");
    // There is nowhere to say that the log has failed.
    let _ = match &mut log.file {
        Some(file) => file.write_all(line.as_bytes()),
        None => io::stderr().write_all(line.as_bytes()),
    };
}

fn enable(kind: &CStr) {
    let (mut log, kind) = (lock(&LOG), kind.to_bytes().to_ascii_lowercase());
    if !log.types.contains(&kind) {
        log.types.push(kind);
    }
}

#[unsafe(no_mangle)]
extern "C" fn ggzc_debug(priority: c_int, kind: Text, text: Text) {
    if let (Some(kind), Some(text)) = (kind.get(), text.lossy()) {
        note(priority, kind, &text);
    }
}

#[unsafe(no_mangle)]
extern "C" fn ggzc_error(priority: c_int, text: Text, cause: c_int) {
    let cause = if cause == 0 { String::new() } else { format!(": {}", Errno::from_raw(cause).desc()) };
    write(priority, &format!("error: {}{cause}", text.lossy().unwrap_or_default()));
}

#[unsafe(no_mangle)]
extern "C" fn ggz_debug_init(mut types: *const Text, path: Text) {
    // SAFETY: the header asks for null, or for an array that ends with null.
    while let Some(kind) = unsafe { types.as_ref() }.and_then(Text::get) {
        enable(kind);
        types = types.wrapping_add(1);
    }
    let Some(path) = path.get().map(|path| OsStr::from_bytes(path.to_bytes())) else { return };
    match File::options().create(true).append(true).open(path) {
        Ok(file) => lock(&LOG).file = Some(file),
        Err(cause) => error(&format!("cannot open {}: {cause}", path.display())),
    }
}

#[unsafe(no_mangle)]
extern "C" fn ggz_debug_set_func(handler: Option<Handler>) -> Option<Handler> {
    std::mem::replace(&mut lock(&LOG).handler, handler)
}

#[unsafe(no_mangle)]
extern "C" fn ggz_debug_enable(kind: Text) {
    if let Some(kind) = kind.get() {
        enable(kind);
    }
}

#[unsafe(no_mangle)]
extern "C" fn ggz_debug_disable(kind: Text) {
    lock(&LOG).types.retain(|each| !each.eq_ignore_ascii_case(kind.bytes()));
}

#[unsafe(no_mangle)]
extern "C" fn ggz_debug_cleanup(checks: c_int) {
    if checks & CHECK_MEMORY != 0 {
        memory::ggz_memory_check();
    }
    let mut log = lock(&LOG);
    (log.types, log.file) = (Vec::new(), None);
}
