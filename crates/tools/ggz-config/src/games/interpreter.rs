//! Whether a script's first line names a program that is there. If not, starting the script fails
//! as if the script itself were missing.

use std::env;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use ggz_conf::paths;

/// Linux reads no more of the line.
const MAX_LINE_BYTES: u64 = 256;

/// Why `program` cannot start, if it is such a script.
pub fn fault(program: &Path) -> Option<String> {
    let line = first_line(program)?;
    let interpreter = Path::new(line.split_whitespace().next()?);
    if line.ends_with('\r') {
        return Some("its first line ends in CRLF; save it with Unix line ends".into());
    }
    let cause = paths::not_executable(interpreter)?;
    let name = interpreter.file_name()?.to_str()?;
    let name = if name == "env" { line.split_whitespace().nth(1)? } else { name };
    let name = if name.starts_with("python") { "python3" } else { name };
    Some(format!(
        "its interpreter is {}: {cause}; try `#!/usr/bin/env {name}` as its first line",
        interpreter.display()
    ))
}

/// The interpreter that `program` has `env` look for, if it is not in `search_path`, or else in our `PATH`.
pub fn not_in_path(program: &Path, search_path: Option<&str>) -> Option<String> {
    let line = first_line(program)?;
    let mut words = line.split_whitespace();
    if !words.next()?.ends_with("/env") {
        return None;
    }
    let name = words.find(|word| !word.starts_with('-') && !word.contains('='))?;
    let folders = search_path.map(Into::into).or_else(|| env::var_os("PATH"))?;
    let is_found = env::split_paths(&folders).any(|folder| paths::not_executable(&folder.join(name)).is_none());
    if is_found { None } else { Some(name.to_owned()) }
}

fn first_line(program: &Path) -> Option<String> {
    let mut start = Vec::new();
    // Opening a pipe would never end.
    if !program.is_file() {
        return None;
    }
    File::open(program).ok()?.take(MAX_LINE_BYTES).read_to_end(&mut start).ok()?;
    let line = start.strip_prefix(b"#!")?.split(|&byte| byte == b'\n').next()?;
    String::from_utf8(line.to_vec()).ok()
}
