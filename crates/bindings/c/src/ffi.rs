//! The kinds of pointer that C passes. Each may be null, and is otherwise as the headers demand.
//!
//! Rust code cannot make one from an arbitrary address, which is why their methods are safe.

use std::borrow::Cow;
use std::ffi::{CStr, CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::{ptr, slice};

pub const OK: c_int = 0;
pub const FAILED: c_int = -1;

/// What a program exits with when a library ends it.
pub const FATAL_STATUS: c_int = 255;

pub fn status(has_worked: bool) -> c_int {
    if has_worked { OK } else { FAILED }
}

pub fn to_int(number: usize) -> c_int {
    number.try_into().unwrap_or(c_int::MAX)
}

/// The text up to any NUL in it.
pub fn c_string(text: impl AsRef<[u8]>) -> CString {
    CString::new(until_nul(text.as_ref())).unwrap_or_default()
}

/// None stands for an empty text.
pub fn optional_c_string(text: &str) -> Option<CString> {
    (!text.is_empty()).then(|| c_string(text))
}

pub fn pointer_to(text: Option<&CString>) -> *const c_char {
    text.map_or(ptr::null(), |text| text.as_ptr())
}

pub fn until_nul(bytes: &[u8]) -> &[u8] {
    bytes.split(|&byte| byte == 0).next().unwrap_or_default()
}

/// An object of ours that C holds.
///
/// It is counted, so that it lasts to the end of a call even if a handler frees it.
#[repr(transparent)]
pub struct Handle<T>(*const T);

impl<T> Handle<T> {
    pub const NULL: Self = Self(ptr::null());

    /// It lasts until C passes it to a function that calls [`Self::free`].
    pub fn new(value: T) -> Self {
        Self(Rc::into_raw(Rc::new(value)))
    }

    /// For passing to a handler.
    pub fn of(value: &Rc<T>) -> Self {
        Self(Rc::as_ptr(value))
    }

    /// Gives `failure` for null, and also if `action` panics.
    pub fn with<R>(self, failure: R, action: impl FnOnce(&Rc<T>) -> R) -> R {
        if self.0.is_null() {
            return failure;
        }
        // SAFETY: it came from `Rc::into_raw` and has not been freed, and the count pays for this copy.
        let value = unsafe {
            Rc::increment_strong_count(self.0);
            Rc::from_raw(self.0)
        };
        catch_unwind(AssertUnwindSafe(|| action(&value))).unwrap_or(failure)
    }

    pub fn free(self) {
        if !self.0.is_null() {
            // SAFETY: this is the count that `new` gave to C, which frees an object only once.
            unsafe { Rc::decrement_strong_count(self.0) }
        }
    }
}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Handle<T> {}

/// A string that lasts for the call.
#[repr(transparent)]
pub struct Text(*const c_char);

impl Text {
    pub fn get(&self) -> Option<&CStr> {
        // SAFETY: the headers ask for a string with a NUL.
        (!self.0.is_null()).then(|| unsafe { CStr::from_ptr(self.0) })
    }

    /// None of them for null.
    pub fn bytes(&self) -> &[u8] {
        self.get().map_or(&[], CStr::to_bytes)
    }

    /// Reads no more than this many bytes, so those need have no NUL.
    pub fn at_most(&self, count: usize) -> &[u8] {
        if self.0.is_null() {
            return &[];
        }
        // SAFETY: `strnlen` has just read that many.
        unsafe { slice::from_raw_parts(self.0.cast(), libc::strnlen(self.0, count)) }
    }

    pub fn lossy(&self) -> Option<Cow<'_, str>> {
        self.get().map(CStr::to_string_lossy)
    }
}

/// Values that the caller lends. How many there are follows from another argument, or from the function.
#[repr(transparent)]
pub struct In<T>(*const T);

impl<T> In<T> {
    /// # Safety
    ///
    /// The header must ask for at least `count` of them.
    pub unsafe fn take(&self, count: usize) -> Option<&[T]> {
        // SAFETY: as above.
        (!self.0.is_null()).then(|| unsafe { slice::from_raw_parts(self.0, count) })
    }

    pub fn first(&self) -> Option<&T> {
        // SAFETY: every function that takes one of these asks for a value behind it.
        unsafe { self.0.as_ref() }
    }
}

/// Where the caller wants a value. What is there may not be initialised.
#[repr(transparent)]
pub struct Out<T>(*mut T);

impl<T> Out<T> {
    pub fn is_null(&self) -> bool {
        self.0.is_null()
    }

    pub fn set(&self, value: T) {
        if !self.0.is_null() {
            // SAFETY: the headers ask for room for one.
            unsafe { self.0.write(value) }
        }
    }
}

impl Out<u8> {
    /// Fills a buffer with as much of `bytes` as fits, and the rest of it with zeros.
    ///
    /// # Safety
    ///
    /// The header must ask for room for `size` bytes.
    pub unsafe fn fill(&self, size: usize, bytes: &[u8]) {
        if self.0.is_null() {
            return;
        }
        let length = bytes.len().min(size);
        // SAFETY: as above, and `copy` allows the two to overlap.
        unsafe {
            ptr::copy(bytes.as_ptr(), self.0, length);
            self.0.add(length).write_bytes(0, size - length);
        }
    }

    /// Writes as much of `text` as fits before a NUL, and leaves the rest of the buffer alone.
    ///
    /// # Safety
    ///
    /// As for [`Self::fill`].
    pub unsafe fn set_text(&self, size: usize, text: &[u8]) {
        if let Some(room) = size.checked_sub(1) {
            let length = text.len().min(room);
            // SAFETY: that is at most `size`.
            unsafe { self.fill(length + 1, &text[..length]) }
        }
    }

    pub fn into_raw(self) -> *mut u8 {
        self.0
    }
}
