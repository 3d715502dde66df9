//! The C libraries, with the ABI of GGZ 0.99.5. The headers in `include` say what each function does.
//!
//! This is one archive, from which `scripts/install-c-libraries` links each library with only what its headers
//! declare. So the three share no state, and `libggzdmod` and `libggzmod` must use none of `libggz`'s.
//!
//! The pointers that C passes have the types in `ffi`, which is where they are trusted. No borrow and no lock is held
//! while a game's function runs, since that may call any of ours.

#![allow(unsafe_code)]

mod descriptor;
mod ffi;
mod libggz;
mod libggzdmod;
mod libggzmod;
