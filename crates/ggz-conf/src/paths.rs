//! Where things are unless a setting says otherwise.
//!
//! A packager moves the system's folders by setting `GGZ_SYSCONFDIR`, `GGZ_LIBDIR`, `GGZ_DATADIR`
//! or `GGZ_LOCALSTATEDIR` while building.

use std::env;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

/// The system's configuration, `/etc`.
pub fn system_config() -> PathBuf {
    option_env!("GGZ_SYSCONFDIR").unwrap_or("/etc").into()
}

/// The system's libraries and helper programs, `/usr/lib`.
pub(crate) fn system_lib() -> PathBuf {
    option_env!("GGZ_LIBDIR").unwrap_or("/usr/lib").into()
}

/// The system's shared data, `/usr/share`.
pub fn system_data() -> PathBuf {
    option_env!("GGZ_DATADIR").unwrap_or("/usr/share").into()
}

/// The system's changing data, `/var/lib`.
pub(crate) fn system_state() -> PathBuf {
    option_env!("GGZ_LOCALSTATEDIR").unwrap_or("/var/lib").into()
}

/// Where game clients are installed for all users.
pub fn client_games() -> PathBuf {
    system_lib().join("ggz")
}

/// The configuration file that `ggzd` reads if it is given none.
pub fn server_config_file() -> PathBuf {
    system_config().join("ggzd/ggzd.conf")
}

/// That file, if there is one. Without it `ggzd` is a try-out server.
pub fn server_config_file_if_present() -> Option<PathBuf> {
    Some(server_config_file()).filter(|path| path.exists())
}

/// The user's settings for GGZ, `~/.config/ggz`, if they have a home.
pub fn user_config() -> Option<PathBuf> {
    user_folder("XDG_CONFIG_HOME", ".config")
}

/// The user's data for GGZ, `~/.local/share/ggz`, if they have a home.
pub fn user_data() -> Option<PathBuf> {
    user_folder("XDG_DATA_HOME", ".local/share")
}

/// Where a server without a configuration file keeps its data and finds installed games.
pub fn try_out_server() -> Option<PathBuf> {
    Some(user_data()?.join("server"))
}

/// The folder of the running program, where the bundled games are too.
pub fn own_folder() -> Option<PathBuf> {
    Some(env::current_exe().ok()?.parent()?.to_owned())
}

/// Why the file at `path` cannot be run, if it cannot.
pub fn not_executable(path: &Path) -> Option<String> {
    match path.metadata() {
        Err(error) => Some(error.to_string()),
        Ok(metadata) if !metadata.is_file() => Some("it is not a regular file".into()),
        Ok(metadata) if metadata.permissions().mode() & 0o111 == 0 => Some("it is not executable".into()),
        Ok(_) => None,
    }
}

fn user_folder(variable: &str, under_home: &str) -> Option<PathBuf> {
    let chosen = env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let base = match chosen {
        Some(base) => base,
        None => env::home_dir()?.join(under_home),
    };
    Some(base.join("ggz"))
}
