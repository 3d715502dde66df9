//! The server's own file, `ggzd.conf`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use ggz_proto::lobby::DEFAULT_PORT;

use crate::fields::{Fields, Located};
use crate::{
    ClusterConfig, Diagnostics, Endpoint, Limits, Localized, LogConfig, PostgresConfig, Severity, Source, WebConfig,
    paths, postgres,
};

/// Keys of the original that do nothing here, by section. Switches are named only when they are on.
const UNSUPPORTED_SWITCHES: [(&str, &str); 4] = [
    ("General", "AnnounceLAN"),
    ("Miscellaneous", "HostnameLookup"),
    ("Logs", "Statistics"),
    ("Logs", "VerboseUpdates"),
];
const UNSUPPORTED_VALUES: [(&str, &str); 8] = [
    ("General", "EncryptionPassword"),
    ("General", "DatabaseOption"),
    ("General", "UsernamePolicy"),
    ("General", "AnnounceMetaserver"),
    ("General", "AnnounceMetaserverUsername"),
    ("General", "AnnounceMetaserverPassword"),
    ("Logs", "DebugFile"),
    ("Logs", "DebugTypes"),
];

/// A server need not have this file.
pub(crate) const DEFAULT_MOTD: &str = "ggzd.motd";

/// The contents of `ggzd.conf`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ServerConfig {
    /// The port to listen on.
    pub port: u16,
    /// The address or host name to listen on, unless it is all of them.
    pub interface: Option<String>,
    /// The server's name.
    pub name: String,
    /// Who runs it.
    pub admin_name: String,
    /// Their e-mail address.
    pub admin_email: String,
    /// Who may log in and register.
    pub registration: RegistrationPolicy,
    /// The user to become once the ports are bound.
    pub user: Option<String>,
    /// TLS, if it is offered.
    pub encryption: Option<Encryption>,
    /// Whether games and rooms are read again when their files change.
    pub reconfigure: bool,
    /// The database, unless it is SQLite's file in `data_dir`.
    pub postgres: Option<PostgresConfig>,
    /// Present if the server is a node of a cluster.
    pub cluster: Option<ClusterConfig>,
    /// How the original's database hashed its passwords, if it did.
    pub legacy_digest: Option<LegacyDigest>,
    /// Holds `games/*.dsc` and `rooms/*.room`.
    pub conf_dir: PathBuf,
    /// Where games' programs with relative paths are looked for, in this order.
    pub game_dirs: Vec<PathBuf>,
    /// Holds the database and `gamedata`.
    pub data_dir: PathBuf,
    /// Which games load.
    pub games: Selection,
    /// Which rooms load.
    pub rooms: Selection,
    /// The file with the message of the day, relative to `conf_dir`.
    pub motd: Localized,
    /// The address of a web page with that message.
    pub web_motd: Localized,
    /// The time from a player's pong to the next ping. Zero is never.
    pub ping_frequency: Duration,
    /// The waits for a pong at which a player's lag rises.
    pub lag_classes: [Duration; 4],
    /// How often players hear of rooms' head counts. Zero is never.
    pub room_update_frequency: Duration,
    /// How many connections may be open. Zero is any number.
    pub max_clients: usize,
    /// How many tables may run. Zero is any number.
    pub max_tables: usize,
    /// What one client may do.
    pub limits: Limits,
    /// How browsers are served.
    pub web: WebConfig,
    /// Where metrics and the health check are served, if they are.
    pub metrics: Option<Endpoint>,
    /// What is logged, and where.
    pub logs: LogConfig,
    /// Whether the file names a database server but no `DatabaseType`, as 0.0.14's does for PostgreSQL.
    pub names_database_host: bool,
    /// Whether `data_dir` is the same place whichever folder the file is read from, as far as that can be told.
    pub data_dir_is_certain: bool,
}

/// How a server speaks TLS.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Encryption {
    /// The PEM file with its chain of certificates.
    pub certificate: PathBuf,
    /// The PEM file with its private key.
    pub key: PathBuf,
    /// Whether a password is accepted only over TLS.
    pub required: bool,
    /// Whether the greeting offers it in the original's way. Some original clients then insist on it, and fail.
    pub is_announced: bool,
}

/// Who may log in and register.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RegistrationPolicy {
    /// Everyone.
    #[default]
    Open,
    /// A new account works once the operator has confirmed it.
    Confirm,
    /// Only those who have an account.
    Closed,
}

/// A digest under which the original stored passwords.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LegacyDigest {
    /// MD5.
    Md5,
    /// SHA-1.
    Sha1,
    /// RIPEMD-160.
    Ripemd160,
}

/// Which files of a folder load, by their names without the suffix.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Selection {
    /// These, in this order.
    Only(Vec<String>),
    /// All but these, in order of name.
    AllExcept(Vec<String>),
}

impl ServerConfig {
    /// Reads `ggzd.conf`. A value that cannot be understood rejects it: a server that guessed could
    /// open the wrong port, or admit the wrong people.
    pub fn parse(source: &Source, diagnostics: &mut Diagnostics) -> Option<Self> {
        let mut fields = Fields::new(source, Severity::Error, diagnostics)?;
        let config = Self::read(&mut fields);
        fields.finish(config)
    }

    /// As [`parse`](Self::parse), for a program that needs only the server's data. Any other
    /// setting that cannot be understood is reported, and has its default.
    pub fn parse_for_data(source: &Source, diagnostics: &mut Diagnostics) -> Option<Self> {
        let mut fields = Fields::new(source, Severity::Error, diagnostics)?;
        let config = Self::read(&mut fields);
        fields.report_unread();
        let mut needed = vec!["DataDir", "User", "DatabaseType"];
        if config.postgres.is_some() {
            needed.extend(postgres::KEYS);
        }
        (!fields.rejected.iter().any(|key| needed.contains(&key.as_str()))).then_some(config)
    }

    /// The settings of a server without a configuration file, which keeps everything in `folder`.
    pub fn try_out(folder: &Path) -> Self {
        let mut web = WebConfig::default();
        web.endpoint = Some(Endpoint { port: 0, interface: None });
        Self {
            web,
            name: "GGZ try-out server".into(),
            interface: Some("127.0.0.1".into()),
            reconfigure: true,
            conf_dir: folder.to_owned(),
            data_dir: folder.to_owned(),
            game_dirs: [folder.join("bin")].into_iter().chain(paths::own_folder()).collect(),
            ..Self::default()
        }
    }

    pub(crate) fn read(fields: &mut Fields<'_>) -> Self {
        let policies = [
            ("open", RegistrationPolicy::Open),
            ("confirmlater", RegistrationPolicy::Open),
            ("confirm", RegistrationPolicy::Confirm),
            ("closed", RegistrationPolicy::Closed),
        ];
        let max_clients = fields.section("Miscellaneous").number("MaxClients", 500);
        let data_dir = match fields.section("Directories").guard("DataDir").written_path("DataDir") {
            Some(written) => fields.locate("DataDir", &written),
            None => Located { path: paths::system_state().join("ggzd"), is_certain: true },
        };
        let mut config = Self {
            port: fields.section("General").number("Port", DEFAULT_PORT),
            interface: fields.guard("Interface").word("Interface"),
            name: fields.text("ServerName").unwrap_or_else(|| "An Unconfigured GGZ Server".into()),
            admin_name: fields.text("AdminName").unwrap_or_else(|| "<unconfigured>".into()),
            admin_email: fields.text("AdminEmail").unwrap_or_else(|| "<unconfigured>".into()),
            registration: fields
                .guard("RegistrationPolicy")
                .keyword("RegistrationPolicy", &policies)
                .unwrap_or_default(),
            user: fields.guard("User").word("User"),
            encryption: read_encryption(fields),
            reconfigure: fields.flag("ReconfigureRooms", false),
            postgres: PostgresConfig::read(fields),
            cluster: None,
            legacy_digest: read_legacy_digest(fields),
            names_database_host: fields.has("DatabaseHost") && !fields.has("DatabaseType"),
            conf_dir: fields
                .section("Directories")
                .path("ConfDir")
                .unwrap_or_else(|| paths::system_config().join("ggzd")),
            game_dirs: match fields.path("GameDir") {
                Some(folder) => vec![folder],
                None => [paths::system_lib().join("ggzd")].into_iter().chain(paths::own_folder()).collect(),
            },
            data_dir: data_dir.path,
            data_dir_is_certain: data_dir.is_certain,
            games: selection(fields.section("Games"), "GameList", "IgnoredGames"),
            rooms: selection(fields, "RoomList", "IgnoredRooms"),
            motd: fields.section("Files").localized_path("MOTD", DEFAULT_MOTD),
            web_motd: fields.localized("WebMOTD", ""),
            ping_frequency: fields.section("Miscellaneous").seconds("PingFrequency", 10),
            lag_classes: [("LagClass1", 500_u32), ("LagClass2", 1000), ("LagClass3", 2000), ("LagClass4", 5000)]
                .map(|(key, default)| fields.duration(key, default, Duration::from_millis(1))),
            room_update_frequency: fields.seconds("RoomUpdateFrequency", 60),
            max_clients,
            max_tables: fields.number("MaxTables", 150),
            limits: Limits::read(fields.section("Limits"), max_clients),
            web: WebConfig::read(fields.section("Web")),
            metrics: Endpoint::read(fields.section("Metrics")),
            logs: LogConfig::read(fields.section("Logs")),
        };
        config.cluster = ClusterConfig::read(fields.section("Cluster"), config.postgres.is_some());
        warn_of_unsupported(fields);
        config
    }
}

/// The settings of an empty file.
impl Default for ServerConfig {
    fn default() -> Self {
        Self::parse(&Source::new("", ""), &mut Diagnostics::default()).expect("every key has a default")
    }
}

fn read_legacy_digest(fields: &mut Fields<'_>) -> Option<LegacyDigest> {
    // A stored digest shows its encoding by its length, so this key needs no more than checking.
    fields.keyword("DatabaseHashEncoding", &[("base64", ()), ("base16", ())]);
    let digests = [
        ("plain", None),
        ("md5", Some(LegacyDigest::Md5)),
        ("sha1", Some(LegacyDigest::Sha1)),
        ("ripemd160", Some(LegacyDigest::Ripemd160)),
    ];
    fields.keyword("DatabaseHashing", &digests).flatten()
}

fn read_encryption(fields: &mut Fields<'_>) -> Option<Encryption> {
    let is_on = fields.guard("EncryptionUse").flag("EncryptionUse", false);
    let required = fields.guard("EncryptionRequired").flag("EncryptionRequired", false);
    let is_announced = fields.flag("EncryptionAnnounce", true);
    match (is_on, fields.path("EncryptionCert"), fields.path("EncryptionKey")) {
        (true, Some(certificate), key) => {
            return Some(Encryption {
                key: key.unwrap_or_else(|| certificate.clone()),
                certificate,
                required,
                is_announced,
            });
        }
        _ if required => {
            fields.reject("EncryptionRequired", "EncryptionRequired needs EncryptionUse and EncryptionCert".into())
        }
        // The original could do without one, by an anonymous exchange that nothing supports any more.
        (true, ..) => fields
            .warn("EncryptionUse", "EncryptionUse is unsupported without EncryptionCert, so there is no TLS".into()),
        _ => fields.warn_of_idle(
            &["EncryptionCert", "EncryptionKey", "EncryptionAnnounce"],
            "without EncryptionUse, so there is no TLS",
        ),
    }
    None
}

fn selection(fields: &mut Fields<'_>, only: &'static str, except: &'static str) -> Selection {
    let (listed, ignored) = (fields.names(only), fields.names(except));
    if listed.is_empty() {
        return Selection::AllExcept(ignored);
    }
    fields.warn_of_idle(&[except], &format!("beside {only}"));
    Selection::Only(listed)
}

fn warn_of_unsupported(fields: &mut Fields<'_>) {
    for (section, key) in UNSUPPORTED_SWITCHES {
        if fields.section(section).flag(key, false) {
            fields.warn(key, format!("{key} is unsupported, and has no effect"));
        }
    }
    for (section, key) in UNSUPPORTED_VALUES {
        if fields.section(section).text(key).is_some() {
            fields.warn(key, format!("{key} is unsupported, and has no effect"));
        }
    }
}
