//! The server's certificate.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use ggz_conf::Encryption;
use rustls::ServerConfig;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};

pub type Config = Arc<ServerConfig>;

pub fn load(Encryption { certificate, key, .. }: &Encryption) -> Result<Config> {
    let chain = CertificateDer::pem_file_iter(certificate).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let chain = chain.with_context(|| format!("cannot read EncryptionCert = {}", certificate.display()))?;
    ensure!(!chain.is_empty(), "EncryptionCert = {} has no certificate in PEM form", certificate.display());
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
            format!("cannot use the key {} with the certificate {}", key.display(), certificate.display())
        })?;
    Ok(config.into())
}
