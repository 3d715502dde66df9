//! Getting back to where the player was, after a lost connection.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SendError, Sender};
use std::thread;
use std::time::{Duration, Instant, SystemTime};

use crate::client::Identity;
use crate::lobby::{Code, LoginKind, Request};
use crate::whereabouts::Whereabouts;
use crate::{Address, Client, Error, Goal, Security, Tls};

const FIRST_PAUSE: Duration = Duration::from_millis(200);
/// A restart for an upgrade is over within this time, so until then the pauses do not grow.
const BLINK: Duration = Duration::from_secs(3);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);

/// A server that has just started lists each restored table once its game is ready, which may take ten seconds.
const RESTORED_WITHIN: Duration = Duration::from_secs(12);

/// Attempts to become the same player again, in the same room. They run on a thread of their own,
/// with growing pauses between them, until this is dropped.
///
/// The server's resume token is shown first. If the server no longer knows it, as after a crash,
/// the credentials of the login are. A connection that had TLS comes back only with TLS.
#[derive(Debug)]
pub struct Reconnection {
    outcome: Receiver<Result<Resumed, Error>>,
    /// Dropping this ends the attempts.
    _is_wanted: Sender<()>,
}

/// A new connection in place of a lost one.
#[derive(Debug)]
#[non_exhaustive]
pub struct Resumed {
    /// Logged in, and in the same room if that could be entered.
    pub client: Client,
    /// What to start a new [`GameSession`](crate::GameSession) with, if the player was at a table,
    /// or why they cannot be where they were.
    pub goal: Result<Option<Goal>, Error>,
}

struct Attempts {
    address: Address,
    security: Security,
    language: Option<String>,
    has_overview: bool,
    is_personal: bool,
    identity: Identity,
    whereabouts: Option<Whereabouts>,
}

impl Reconnection {
    /// Starts trying, for as long as `patience`, if `cause` is an accident to `client`'s connection.
    ///
    /// There is none if the server has ended the session on purpose, or gave no resume token: an
    /// original server's kick cannot be told from an accident.
    pub fn start(client: &Client, cause: &Error, patience: Duration) -> Option<Self> {
        if !cause.is_accident() || patience.is_zero() {
            return None;
        }
        let identity = client.identity.clone()?;
        let mut security = client.security.clone();
        if client.is_secure() {
            security.tls = Tls::Required;
        }
        let attempts = Attempts {
            address: client.address.clone(),
            security,
            language: client.language.clone(),
            has_overview: client.has_overview,
            is_personal: client.is_personal,
            identity,
            whereabouts: client.returning_to.clone().or_else(|| Whereabouts::of(client.view())),
        };
        let (report, outcome) = mpsc::channel();
        let (_is_wanted, wanted) = mpsc::channel();
        let work = move || {
            // If nobody wants the new connection any more, it must not keep the name.
            if let Err(SendError(Ok(Resumed { client, .. }))) = report.send(attempts.run(patience, &wanted)) {
                client.logout();
            }
        };
        thread::Builder::new().name("reconnection".into()).spawn(work).ok()?;
        Some(Self { outcome, _is_wanted })
    }

    /// How it has ended, if it does within `timeout`, which can be zero.
    pub fn wait(&mut self, timeout: Duration) -> Option<Result<Resumed, Error>> {
        match self.outcome.recv_timeout(timeout) {
            Ok(outcome) => Some(outcome),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Err(Error::Disconnected)),
        }
    }
}

impl Attempts {
    fn run(mut self, patience: Duration, wanted: &Receiver<()>) -> Result<Resumed, Error> {
        let (started, mut pause) = (Instant::now(), FIRST_PAUSE);
        loop {
            let left = patience.saturating_sub(started.elapsed());
            if wanted.recv_timeout(spread(pause).min(left)) == Err(RecvTimeoutError::Disconnected) {
                return Err(Error::Disconnected);
            }
            match self.attempt() {
                Ok(resumed) => return Ok(resumed),
                Err(error) if may_pass(&error) && started.elapsed() < patience => {}
                Err(error) => return Err(Error::NotResumed(Box::new(error))),
            }
            if started.elapsed() > BLINK {
                pause = LONGEST_PAUSE.min(2 * pause);
            }
        }
    }

    fn attempt(&mut self) -> Result<Resumed, Error> {
        let mut client = Client::connect_with(&self.address, &self.security)?;
        if let Some(language) = &self.language {
            client.send(&Request::Language(language.clone()))?;
        }
        if self.has_overview {
            client.ask_for_overview()?;
        }
        if self.is_personal {
            client.ask_for_personal()?;
        }
        let Identity { name, credentials, token } = self.identity.clone();
        let resumed = client.authenticate(&name, LoginKind::Resume, Some(token), &credentials);
        let is_forgotten = resumed.as_ref().is_err_and(|error| error.code() == Some(Code::UserLookup));
        let logged_in = if is_forgotten { client.login(&name, &credentials) } else { resumed };
        // If this connection is lost too, only its own token can end it.
        if let Some(identity) = &client.identity {
            self.identity = identity.clone();
        }
        logged_in?;
        let Some(whereabouts) = &self.whereabouts else { return Ok(Resumed { client, goal: Ok(None) }) };
        match whereabouts.return_to(&mut client, if is_forgotten { RESTORED_WITHIN } else { Duration::ZERO }) {
            Err(error) if error.is_fatal() => Err(error),
            goal => Ok(Resumed { client, goal }),
        }
    }
}

fn may_pass(error: &Error) -> bool {
    error.is_accident() || matches!(error, Error::Unreachable(..) | Error::Full(_) | Error::Handshake(..))
}

/// Between half of `pause` and all of it, so that a server's clients do not all come back at once.
fn spread(pause: Duration) -> Duration {
    let chance = SystemTime::UNIX_EPOCH.elapsed().map_or(0, |time| time.subsec_micros() % 1000);
    pause * (1000 + chance) / 2000
}
