//! The part of `libggz` that games use: `ggz.h`, `ggz_common.h` and `ggz_dio.h`.

mod conf;
mod debug;
mod dio;
mod easysock;
pub mod list;
mod memory;
mod text;

use std::ffi::c_int;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::ffi::Text;

/// A panic cannot leave any of this library's tables half changed.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[unsafe(no_mangle)]
extern "C" fn ggz_check_library(interface: Text) -> c_int {
    (interface.bytes() == b"5:0:3+dev=6.0.0").into()
}
