//! The server's certificate.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result, ensure};
use ggz_conf::Encryption;
use rustls::client::verify_server_cert_signed_by_trust_anchor;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{CertificateError, Error, RootCertStore, ServerConfig};

use crate::problems::Problems;

/// Even the short-lived certificates of today are renewed sooner than this before their end.
const WARN_BEFORE: Duration = Duration::from_hours(24);

pub type Config = Arc<ServerConfig>;

pub fn load(Encryption { certificate, key, .. }: &Encryption, problems: &mut Problems) -> Result<Config> {
    let chain = CertificateDer::pem_file_iter(certificate).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let chain = chain.with_context(|| format!("cannot read EncryptionCert = {}", certificate.display()))?;
    ensure!(!chain.is_empty(), "EncryptionCert = {} has no certificate in PEM form", certificate.display());
    if let Some(fault) = fault_in_dates(&chain[0]) {
        problems.warn(format!("the certificate {} {fault}", certificate.display()));
    }
    let private = PrivateKeyDer::from_pem_file(key);
    let private =
        private.with_context(|| format!("cannot read an unencrypted key from EncryptionKey = {}", key.display()))?;
    #[allow(deprecated, reason = "it lacks post-quantum key exchange, but builds in seconds with any C compiler")]
    let provider = rustls::crypto::ring::default_provider();
    let config = ServerConfig::builder_with_provider(provider.into())
        .with_safe_default_protocol_versions()?
        .with_no_client_auth()
        .with_single_cert(chain, private)
        .with_context(|| {
            format!(
                "cannot use the key {} with the certificate {}, which must be X.509 version 3 for a key of RSA, P-256, \
                 P-384 or Ed25519",
                key.display(),
                certificate.display()
            )
        })?;
    Ok(config.into())
}

/// The library has no way to read a certificate's dates. But it judges them first, and its verdict has them.
fn fault_in_dates(certificate: &CertificateDer<'_>) -> Option<String> {
    let parsed = ParsedCertificate::try_from(certificate).ok()?;
    let now = SystemTime::UNIX_EPOCH.elapsed().ok()?;
    let shown = |time: UnixTime| jiff::Timestamp::from_second(time.as_secs() as i64).ok();
    for (time, verb) in [(now, "expired"), (now + WARN_BEFORE, "expires")] {
        let time = UnixTime::since_unix_epoch(time);
        match verify_server_cert_signed_by_trust_anchor(&parsed, &RootCertStore::empty(), &[], time, &[]) {
            Err(Error::InvalidCertificate(CertificateError::ExpiredContext { not_after, .. })) => {
                return Some(format!("{verb} at {}", shown(not_after)?));
            }
            Err(Error::InvalidCertificate(CertificateError::NotValidYetContext { not_before, .. })) => {
                return Some(format!("is not valid before {}", shown(not_before)?));
            }
            _ => {}
        }
    }
    None
}
