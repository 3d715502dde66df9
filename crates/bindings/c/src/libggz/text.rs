//! Strings that may be null, and the names of seats' types.

use std::ffi::{CStr, c_char, c_int};

use crate::ffi::{Out, Text};

const SEAT_TYPES: [&CStr; 6] = [c"none", c"open", c"bot", c"player", c"reserved", c"abandoned"];

#[unsafe(no_mangle)]
extern "C" fn ggz_strncpy(buffer: Out<u8>, text: Text, size: usize) -> *mut u8 {
    // SAFETY: the header asks for a buffer of that size.
    unsafe { buffer.fill(size, text.at_most(size.saturating_sub(1))) };
    buffer.into_raw()
}

#[unsafe(no_mangle)]
pub extern "C" fn ggz_strcmp(left: Text, right: Text) -> c_int {
    left.get().cmp(&right.get()) as c_int
}

#[unsafe(no_mangle)]
extern "C" fn ggz_strcasecmp(left: Text, right: Text) -> c_int {
    let lower = |text: &Text| text.get().map(|text| text.to_bytes().to_ascii_lowercase());
    lower(&left).cmp(&lower(&right)) as c_int
}

#[unsafe(no_mangle)]
extern "C" fn ggz_seattype_to_string(code: c_int) -> *const c_char {
    usize::try_from(code).ok().and_then(|code| SEAT_TYPES.get(code)).unwrap_or(&SEAT_TYPES[0]).as_ptr()
}

#[unsafe(no_mangle)]
extern "C" fn ggz_string_to_seattype(word: Text) -> c_int {
    SEAT_TYPES.iter().position(|name| name.to_bytes().eq_ignore_ascii_case(word.bytes())).unwrap_or(0) as c_int
}
