//! Reading a game's own files of `[Section]` and `Key = value` lines.

use std::collections::BTreeMap;
use std::ffi::{OsStr, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr;
use std::sync::Mutex;

use ggz_conf::Source;

use super::{debug, lock, memory};
use crate::ffi::{FAILED, Text, to_int};

const READ_ONLY: c_int = 0x01;
const TRY: c_int = 0x08;

/// The values, by section and key. Of two equal keys the last counts.
type Settings = BTreeMap<(String, String), String>;

/// By their handles. One that is closed leaves a gap.
static FILES: Mutex<Vec<Option<Settings>>> = Mutex::new(Vec::new());

/// A value is taken as it stands. The crates for such files would take `:` for `=`, and a last `\` for a line that goes on.
fn parse(path: &Path, options: c_int) -> Result<Settings, String> {
    if options & !TRY != READ_ONLY {
        return Err("this libggz opens a file only with GGZ_CONF_RDONLY".into());
    }
    let (mut settings, mut section) = (Settings::new(), "");
    let lines = Source::open(path).map_err(|error| error.to_string())?.lines();
    for line in lines.iter().map(|line| line.trim()).filter(|line| !line.starts_with(['#', ';'])) {
        if let Some(header) = line.strip_prefix('[') {
            section = header.split(']').next().unwrap_or_default().trim();
        } else if let Some((key, value)) = line.split_once('=') {
            settings.insert((section.to_owned(), key.trim().to_owned()), value.trim().to_owned());
        }
    }
    Ok(settings)
}

fn value(handle: c_int, section: &Text, key: &Text) -> Option<String> {
    let name = (section.lossy()?.into_owned(), key.lossy()?.into_owned());
    lock(&FILES).get(usize::try_from(handle).ok()?)?.as_ref()?.get(&name).cloned()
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
