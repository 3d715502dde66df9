//! Blocks that are known by their address, so that a second or a stray `ggz_free` is only an error.

use std::collections::BTreeMap;
use std::ffi::{c_char, c_int, c_void};
use std::sync::Mutex;
use std::{process, ptr};

use super::{debug, lock};
use crate::ffi::{FAILED, FATAL_STATUS, OK, Text, status};

static BLOCKS: Mutex<BTreeMap<usize, Block>> = Mutex::new(BTreeMap::new());

struct Block {
    size: usize,
    /// Where the game asked for it.
    origin: String,
}

/// A copy for the game to pass to `ggz_free`.
pub fn copy_text(text: &[u8], origin: &str) -> *mut c_char {
    let copy = allocate(text.len() + 1, origin.to_owned());
    // SAFETY: the block is new, and has room for the text before the zero that ends it.
    unsafe { ptr::copy_nonoverlapping(text.as_ptr(), copy.cast(), text.len()) };
    copy.cast()
}

pub fn free(block: *mut c_void) -> bool {
    let is_known = forget(block).is_some();
    if is_known {
        // SAFETY: it came from `calloc`, and was in the table until now.
        unsafe { libc::free(block) };
    }
    is_known
}

/// Games never check for null, so running out ends the program.
fn allocate(size: usize, origin: String) -> *mut c_void {
    // SAFETY: `calloc` takes no pointer.
    let block = unsafe { libc::calloc(1, size) };
    if block.is_null() {
        debug::error(&format!("there is no memory for {size} bytes, for {origin}"));
        process::exit(FATAL_STATUS);
    }
    lock(&BLOCKS).insert(block.addr(), Block { size, origin });
    block
}

fn forget(block: *mut c_void) -> Option<Block> {
    let mut blocks = lock(&BLOCKS);
    let found = blocks.remove(&block.addr());
    if blocks.is_empty() {
        // This frees the table's own memory, so that a game without leaks shows none.
        *blocks = BTreeMap::new();
    }
    found
}

fn origin(function: &Text, file: &Text, line: c_int) -> String {
    format!("{}{}:{line}", function.lossy().unwrap_or_default(), file.lossy().unwrap_or_default())
}

#[unsafe(no_mangle)]
extern "C" fn _ggz_malloc(size: usize, function: Text, file: Text, line: c_int) -> *mut c_void {
    if size == 0 { ptr::null_mut() } else { allocate(size, origin(&function, &file, line)) }
}

#[unsafe(no_mangle)]
extern "C" fn _ggz_realloc(old: *mut c_void, size: usize, function: Text, file: Text, line: c_int) -> *mut c_void {
    let old_size = lock(&BLOCKS).get(&old.addr()).map(|block| block.size);
    if old_size.is_none() && !old.is_null() {
        let origin = origin(&function, &file, line);
        debug::error(&format!("{origin} resizes {old:p}, which is no block of ggz_malloc"));
        return ptr::null_mut();
    }
    let new = _ggz_malloc(size, function, file, line);
    if let Some(kept) = old_size.filter(|_| !new.is_null()) {
        // SAFETY: they are two blocks in the table, and neither is shorter than this.
        unsafe { ptr::copy_nonoverlapping(old.cast::<u8>(), new.cast(), kept.min(size)) };
    }
    free(old);
    new
}

#[unsafe(no_mangle)]
extern "C" fn _ggz_free(block: *mut c_void, function: Text, file: Text, line: c_int) -> c_int {
    if free(block) {
        return OK;
    }
    if !block.is_null() {
        let origin = origin(&function, &file, line);
        debug::error(&format!("{origin} frees {block:p}, which is no block of ggz_malloc"));
    }
    FAILED
}

#[unsafe(no_mangle)]
extern "C" fn _ggz_strdup(text: Text, function: Text, file: Text, line: c_int) -> *mut c_char {
    text.get().map_or(ptr::null_mut(), |text| copy_text(text.to_bytes(), &origin(&function, &file, line)))
}

#[unsafe(no_mangle)]
pub extern "C" fn ggz_memory_check() -> c_int {
    let describe = |Block { size, origin }: &Block| format!("{size} bytes for {origin} have not been freed");
    let leaks: Vec<String> = lock(&BLOCKS).values().map(describe).collect();
    for leak in &leaks {
        debug::note(libc::LOG_NOTICE, c"ggz_mem", leak);
    }
    status(leaks.is_empty())
}
