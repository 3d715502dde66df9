//! Which certificates are taken for a server's.

use std::fs;
use std::path::Path;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{WebPkiSupportedAlgorithms, verify_tls12_signature, verify_tls13_signature};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{CertificateError, DigitallySignedStruct, RootCertStore, SignatureScheme};

use crate::Error;

/// The usual checks, with one allowance. `openssl req -x509` marks a self-signed certificate as an
/// authority's, which is refused as a server's own. That is let pass if the user has named it.
#[derive(Debug)]
pub struct Verifier {
    roots: RootCertStore,
    named: Vec<CertificateDer<'static>>,
    algorithms: WebPkiSupportedAlgorithms,
}

impl Verifier {
    pub fn new(ca_file: Option<&Path>, algorithms: WebPkiSupportedAlgorithms) -> Result<Self, Error> {
        let mut roots = RootCertStore::empty();
        let mut named = Vec::new();
        if let Some(path) = ca_file {
            let unusable = |cause: String| Error::CaFile(path.to_owned(), cause);
            let text = fs::read(path).map_err(|error| unusable(error.to_string()))?;
            named.extend(CertificateDer::pem_slice_iter(&text).flatten());
            if roots.add_parsable_certificates(named.iter().cloned()).0 == 0 {
                return Err(unusable("it has no certificate in PEM form".into()));
            }
        } else {
            roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
        }
        Ok(Self { roots, named, algorithms })
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        let parsed = ParsedCertificate::try_from(own)?;
        match verify_server_cert_signed_by_trust_anchor(&parsed, &self.roots, intermediates, now, self.algorithms.all) {
            // Its dates have been checked by then.
            Err(rustls::Error::InvalidCertificate(cause)) if is_an_authoritys(&cause) && self.named.contains(own) => {}
            checked => checked?,
        }
        verify_server_name(&parsed, name).map(|()| ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

pub fn explain(cause: &CertificateError) -> String {
    match cause {
        CertificateError::ExpiredContext { .. } => "it has expired".into(),
        CertificateError::NotValidYetContext { .. } => "it is not valid yet".into(),
        CertificateError::NotValidForNameContext { expected, .. } => format!("it is not for {}", expected.to_str()),
        _ if is_an_authoritys(cause)
            || matches!(cause, CertificateError::UnknownIssuer | CertificateError::BadSignature) =>
        {
            "no trusted authority has signed it".into()
        }
        _ => cause.to_string(),
    }
}

/// rustls has no variant for this, and passes on its certificate library's.
fn is_an_authoritys(cause: &CertificateError) -> bool {
    matches!(cause, CertificateError::Other(other) if other.to_string().contains("CaUsedAsEndEntity"))
}
