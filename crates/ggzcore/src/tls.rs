//! Whether to use TLS, and starting it.

use std::io;
use std::net::TcpStream;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use rustls::pki_types::ServerName;
use rustls::{ClientConfig, ClientConnection};

use crate::trust::Verifier;
use crate::{Address, Error};

const HANDSHAKE_STEP_WITHIN: Duration = Duration::from_secs(10);

/// When a connection uses TLS. One that has tried and failed never goes on in clear text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tls {
    /// Whenever the server offers it. The offer comes in clear text, where it can be tampered with.
    #[default]
    WhenOffered,
    /// Always: a server that does not offer it is an error.
    Required,
    /// Never.
    Declined,
}

/// How a lobby connection and its channels are protected.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Security {
    /// When to use TLS.
    pub tls: Tls,
    /// A PEM file to trust in place of the system's authorities. It can hold the server's own
    /// certificate, if that is self-signed.
    pub ca_file: Option<PathBuf>,
}

/// What every connection to one server is checked against.
#[derive(Clone, Debug)]
pub(crate) struct Connector {
    address: Address,
    config: Arc<ClientConfig>,
}

pub(crate) fn is_offered(greeting: &ggz_proto::lobby::Greeting) -> bool {
    greeting.tls || greeting.extensions.iter().any(|name| name == ggz_proto::lobby::TLS_EXTENSION)
}

impl Security {
    /// None for clear text.
    pub(crate) fn connector(&self, address: &Address, is_offered: bool) -> Result<Option<Connector>, Error> {
        match (self.tls, is_offered) {
            (Tls::Declined, _) | (Tls::WhenOffered, false) => return Ok(None),
            (Tls::Required, false) => return Err(Error::NoTls(address.clone())),
            _ => {}
        }
        #[allow(deprecated, reason = "it lacks post-quantum key exchange, but builds in seconds with any C compiler")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let verifier = Verifier::new(self.ca_file.as_deref(), provider.signature_verification_algorithms)?;
        let config = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .map_err(|error| Error::Handshake(address.clone(), io::Error::other(error)))?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier))
            .with_no_client_auth();
        Ok(Some(Connector { address: address.clone(), config: Arc::new(config) }))
    }
}

impl Connector {
    pub fn address(&self) -> &Address {
        &self.address
    }

    pub fn handshake(&self, socket: &mut TcpStream) -> Result<ClientConnection, Error> {
        self.try_handshake(socket).map_err(|error| {
            let address = self.address.clone();
            match (error.get_ref().and_then(|inner| inner.downcast_ref()), error.kind()) {
                (Some(rustls::Error::InvalidCertificate(cause)), _) => {
                    Error::Certificate(address, crate::trust::explain(cause))
                }
                (_, io::ErrorKind::WouldBlock) => Error::Handshake(address, io::ErrorKind::TimedOut.into()),
                _ => Error::Handshake(address, error),
            }
        })
    }

    fn try_handshake(&self, socket: &mut TcpStream) -> io::Result<ClientConnection> {
        let name = ServerName::try_from(self.address.host.clone()).map_err(io::Error::other)?;
        let mut connection = ClientConnection::new(Arc::clone(&self.config), name).map_err(io::Error::other)?;
        socket.set_read_timeout(Some(HANDSHAKE_STEP_WITHIN))?;
        while connection.is_handshaking() {
            connection.complete_io(socket)?;
        }
        Ok(connection)
    }
}
