//! Reading a game's own files of `[Section]` and `Key = value` lines.

use std::ffi::{OsStr, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr;
use std::sync::Mutex;

use ggz_conf::Source;
use ini::{Ini, ParseOption};

use super::{debug, lock, memory};
use crate::ffi::{FAILED, Text, to_int};

const READ_ONLY: c_int = 0x01;
const TRY: c_int = 0x08;

/// By their handles. One that is closed leaves a gap.
static FILES: Mutex<Vec<Option<Ini>>> = Mutex::new(Vec::new());

fn parse(path: &Path, options: c_int) -> Result<Ini, String> {
    if options & !TRY != READ_ONLY {
        return Err("this libggz opens a file only with GGZ_CONF_RDONLY".into());
    }
    let lines = Source::open(path).map_err(|error| error.to_string())?.lines();
    // Any other line would run into the next one's key.
    let is_usable = |line: &&str| line.starts_with('[') || line.contains('=');
    let usable: Vec<&str> = lines.iter().map(|line| line.trim()).filter(is_usable).collect();
    let verbatim = ParseOption { enabled_quote: false, enabled_escape: false, ..ParseOption::default() };
    Ini::load_from_str_opt(&usable.join("\n"), verbatim).map_err(|error| error.msg.into_owned())
}

/// Of two equal keys the last counts.
fn value(handle: c_int, section: &Text, key: &Text) -> Option<String> {
    let (files, key) = (lock(&FILES), key.lossy()?);
    let file = files.get(usize::try_from(handle).ok()?)?.as_ref()?;
    let values = file.section_all(Some(section.lossy()?)).flat_map(|section| section.get_all(&key));
    values.last().map(str::to_owned)
}

#[unsafe(no_mangle)]
extern "C" fn ggz_conf_parse(path: Text, options: c_int) -> c_int {
    let path = Path::new(OsStr::from_bytes(path.bytes()));
    match parse(path, options) {
        Ok(file) => {
            let mut files = lock(&FILES);
            files.push(Some(file));
            to_int(files.len() - 1)
        }
        Err(cause) => {
            if options & TRY == 0 {
                debug::error(&format!("cannot read {}: {cause}", path.display()));
            }
            FAILED
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn ggz_conf_read_string(handle: c_int, section: Text, key: Text, default: Text) -> *mut c_char {
    let found = value(handle, &section, &key).map(String::into_bytes);
    let text = found.or_else(|| default.get().map(|default| default.to_bytes().to_vec()));
    text.map_or(ptr::null_mut(), |text| memory::copy_text(&text, "a value of a file"))
}

#[unsafe(no_mangle)]
extern "C" fn ggz_conf_read_int(handle: c_int, section: Text, key: Text, default: c_int) -> c_int {
    value(handle, &section, &key).and_then(|text| text.parse().ok()).unwrap_or(default)
}

#[unsafe(no_mangle)]
extern "C" fn ggz_conf_close(handle: c_int) {
    if let Ok(index) = usize::try_from(handle)
        && let Some(file) = lock(&FILES).get_mut(index)
    {
        *file = None;
    }
}

#[unsafe(no_mangle)]
extern "C" fn ggz_conf_cleanup() {
    *lock(&FILES) = Vec::new();
}
