//! Connecting and logging in to PostgreSQL.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use ggz_conf::PostgresConfig;
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{ClientConfig, RootCertStore};
use tokio_postgres::config::{SslMode, TargetSessionAttrs};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::PostgresError;
use super::session::{self, Session};
use crate::{Error, Result};

const CONNECT_WITHIN: Duration = Duration::from_secs(5);

/// Our tables have a schema of their own, since an original server's may be in the same database. The timeouts
/// free our locks when this process is stopped or its machine is gone. A commit must reach the disk, and any
/// stricter setting of the operator's, such as waiting for a standby, is kept.
const SETTINGS: &str = "
    SET search_path = ggz_server;
    SET lock_timeout = '2s';
    SET idle_in_transaction_session_timeout = '30s';
    SET tcp_keepalives_idle = 10;
    SET tcp_keepalives_interval = 5;
    SET tcp_keepalives_count = 3;
    SET tcp_user_timeout = '25s';
    SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'";

#[derive(Debug)]
pub struct Dialer {
    /// Its `Debug` hides the password.
    config: tokio_postgres::Config,
    tls: ClientConfig,
}

impl Dialer {
    pub fn new(settings: &PostgresConfig) -> Result<Self> {
        let mut config = tokio_postgres::Config::new();
        config.host(&settings.host).port(settings.port).dbname(&settings.name).application_name("ggzd");
        config.target_session_attrs(TargetSessionAttrs::ReadWrite);
        if let Some(user) = &settings.user {
            config.user(user);
        }
        if let Some(password) = &settings.password {
            config.password(password.expose());
        }
        config.ssl_mode(if settings.is_encrypted { SslMode::Require } else { SslMode::Disable });

        let roots =
            if settings.is_encrypted { trusted(settings.authority.as_deref())? } else { RootCertStore::empty() };
        #[allow(deprecated, reason = "it lacks post-quantum key exchange, but builds in seconds with any C compiler")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let tls = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .map_err(|error| PostgresError::Connection(error.to_string()))?
            .with_root_certificates(roots)
            .with_no_client_auth();
        Ok(Self { config, tls })
    }

    pub fn dial(&self) -> session::Result<Session> {
        let mut session = Session::open(&self.config, MakeRustlsConnect::new(self.tls.clone()), CONNECT_WITHIN)?;
        session.run_script(SETTINGS)?;
        Ok(session)
    }
}

fn trusted(authority: Option<&Path>) -> Result<RootCertStore> {
    let mut roots = RootCertStore::empty();
    let Some(path) = authority else {
        roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
        return Ok(roots);
    };
    let unusable = |cause: String| Error::Authority { path: path.to_owned(), cause };
    let certificates = CertificateDer::pem_file_iter(path).map_err(|error| unusable(error.to_string()))?;
    let certificates = certificates.collect::<std::result::Result<Vec<_>, _>>();
    roots.add_parsable_certificates(certificates.map_err(|error| unusable(error.to_string()))?);
    if roots.is_empty() {
        return Err(unusable("it has no certificate in PEM form".into()));
    }
    Ok(roots)
}
