//! A connection to PostgreSQL, which is made again when it has been lost.

mod dialer;
mod error;
mod session;
mod values;

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

pub use error::PostgresError;
use ggz_conf::PostgresConfig;
use tokio_postgres::error::SqlState;
pub use values::value_in;

use super::{Access, Params, Row, params};
use crate::{Error, LOCK_WAIT, Result};
use dialer::Dialer;
use session::Session;

/// Until then, requests are refused at once. Each would otherwise wait its own turn for a server that is silent.
const DIAL_AGAIN_AFTER: Duration = Duration::from_secs(1);

/// An operator's command may have much to go through.
const USUAL_PATIENCE: Duration = Duration::from_secs(10 * 60);

/// Numbers of advisory locks, which hold within one database. They spell "ggzwrite" and "ggzserve".
const WRITER_LOCK: i64 = i64::from_be_bytes(*b"ggzwrite");
const SERVER_LOCK: i64 = i64::from_be_bytes(*b"ggzserve");

const ROWS_IN_A_FETCH: usize = 500;

#[derive(Debug)]
pub struct Postgres {
    dialer: Dialer,
    link: RefCell<Link>,
    transaction: Cell<Transaction>,
    claim: Cell<Claim>,
    patience: Cell<Duration>,
    lock_wait: Cell<Duration>,
    /// What a node of a cluster adds to the start of each transaction that writes.
    guards: RefCell<String>,
}

#[derive(Debug)]
enum Link {
    Up(Box<Session>),
    /// There is none, and the next request may dial.
    Closed,
    Down {
        since: Instant,
        cause: PostgresError,
    },
}

/// What each new session must make sure of.
#[derive(Clone, Copy, Debug)]
enum Claim {
    None,
    /// It shares the lock below with the other nodes of a cluster.
    Shared,
    /// It takes the lock that keeps a second server out.
    Locked,
    /// It also finds this number as the holder. The lock goes with a connection, and another program may have had it since.
    Signed(i64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Transaction {
    None,
    Open,
    /// A statement has failed. PostgreSQL would now answer a COMMIT by undoing everything, and report no error.
    Failed,
}

impl Postgres {
    /// It connects at the first request.
    pub fn new(config: &PostgresConfig) -> Result<Self> {
        Ok(Self {
            dialer: Dialer::new(config)?,
            link: RefCell::new(Link::Closed),
            transaction: Cell::new(Transaction::None),
            claim: Cell::new(Claim::None),
            patience: Cell::new(USUAL_PATIENCE),
            lock_wait: Cell::new(LOCK_WAIT),
            guards: RefCell::default(),
        })
    }

    /// Keeps other servers out while this connection lasts, and fails if one is there.
    pub fn claim(&self) -> Result<()> {
        self.request(|session| take_server_lock(session, Claim::Locked))?;
        self.claim.set(Claim::Locked);
        Ok(())
    }

    /// As [`claim`](Self::claim), but lets in others that do the same.
    pub fn share_claim(&self) -> Result<()> {
        self.request(|session| take_server_lock(session, Claim::Shared))?;
        self.claim.set(Claim::Shared);
        Ok(())
    }

    /// Has each later transaction that writes run these statements once it has the writers' lock.
    pub fn guard_writes(&self, statements: &str) {
        self.guards.borrow_mut().push_str(statements);
    }

    /// Shuts out for good a server that had claimed the database before, since what it has in memory is now stale.
    /// It needs the schema.
    pub fn sign_claim(&self) -> Result<()> {
        let holder: i64 = rand::random();
        self.run_script(&format!("UPDATE schema_version SET holder = {holder}; DELETE FROM nodes"))?;
        self.claim.set(Claim::Signed(holder));
        Ok(())
    }

    pub fn give_up_after(&self, time: Duration) {
        self.patience.set(time);
    }

    pub fn wait_for_locks(&self, time: Duration) {
        self.lock_wait.set(time);
    }

    pub fn execute(&self, statement: &str, params: Params<'_>) -> Result<usize> {
        self.request(|session| session.execute(statement, params))
    }

    pub fn each_row(
        &self,
        query: &str,
        params: Params<'_>,
        visit: &mut dyn FnMut(&Row<'_>) -> Result<()>,
    ) -> Result<()> {
        for row in self.request(|session| session.query(query, params))? {
            visit(&Row::Postgres(&row))?;
        }
        Ok(())
    }

    pub fn scan(&self, query: &str, visit: &mut dyn FnMut(&Row<'_>) -> Result<()>) -> Result<()> {
        self.run_script(&format!("DECLARE scanned NO SCROLL CURSOR FOR {query}"))?;
        loop {
            let rows = self.request(|session| session.query_once(&format!("FETCH {ROWS_IN_A_FETCH} FROM scanned")))?;
            if rows.is_empty() {
                return self.run_script("CLOSE scanned");
            }
            for row in rows {
                visit(&Row::Postgres(&row))?;
            }
        }
    }

    pub fn run_script(&self, script: &str) -> Result<()> {
        self.request(|session| session.run_script(script))
    }

    /// Every commit waits for the disk, since PostgreSQL may crash while ggzd and its games go on.
    pub fn begin(&self, access: Access) -> Result<()> {
        let script = match access {
            Access::Read => "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY".to_owned(),
            Access::Write(_) => format!(
                "BEGIN ISOLATION LEVEL READ COMMITTED;
                 SET LOCAL lock_timeout = {};
                 SELECT pg_advisory_xact_lock({WRITER_LOCK});
                 {}",
                // Zero would mean for ever.
                self.lock_wait.get().as_millis().max(1),
                self.guards.borrow()
            ),
        };
        let begun = self.run_script(&script);
        if begun.is_ok() {
            self.transaction.set(Transaction::Open);
        } else {
            self.roll_back();
        }
        begun
    }

    pub fn is_in_transaction(&self) -> bool {
        self.transaction.get() != Transaction::None
    }

    pub fn undo_part(&self) {
        let has_session = matches!(*self.link.borrow(), Link::Up(_));
        if has_session {
            self.transaction.set(Transaction::Open);
            // If this fails, the transaction has failed again, which its end will tell.
            let _ = self.run_script("ROLLBACK TO part; RELEASE part");
        }
    }

    pub fn commit(&self) -> Result<()> {
        self.run_script("COMMIT")?;
        self.transaction.set(Transaction::None);
        Ok(())
    }

    pub fn leave_transaction(&self) {
        if self.transaction.replace(Transaction::None) != Transaction::None {
            self.roll_back();
        }
    }

    fn roll_back(&self) {
        let mut link = self.link.borrow_mut();
        if let Link::Up(session) = &mut *link
            && session.run_script("ROLLBACK").is_err()
        {
            *link = Link::Closed;
        }
    }

    fn request<T>(&self, send: impl Fn(&mut Session) -> session::Result<T>) -> Result<T> {
        match self.transaction.get() {
            Transaction::Failed => Err(Error::GroupUndone),
            Transaction::Open => {
                let answer = self.attempt(&send);
                if answer.is_err() {
                    self.transaction.set(Transaction::Failed);
                }
                Ok(answer?)
            }
            Transaction::None => match self.attempt(&send) {
                // A connection that has closed while it was idle, as at a restart of PostgreSQL, shows it only now.
                Err(_) if matches!(*self.link.borrow(), Link::Closed) => Ok(self.attempt(&send)?),
                answer => Ok(answer?),
            },
        }
    }

    fn attempt<T>(&self, send: impl Fn(&mut Session) -> session::Result<T>) -> session::Result<T> {
        let mut link = self.link.borrow_mut();
        let mut session = match std::mem::replace(&mut *link, Link::Closed) {
            Link::Up(session) => session,
            Link::Down { since, cause } if since.elapsed() < DIAL_AGAIN_AFTER => {
                *link = Link::Down { since, cause: cause.clone() };
                return Err(cause);
            }
            Link::Closed | Link::Down { .. } => match self.dial() {
                Ok(session) => Box::new(session),
                Err(cause) => {
                    *link = Link::Down { since: Instant::now(), cause: cause.clone() };
                    return Err(cause);
                }
            },
        };
        session.patience = self.patience.get();
        let answer = send(&mut session);
        *link = match &answer {
            Err(cause @ PostgresError::Silent(_)) => Link::Down { since: Instant::now(), cause: cause.clone() },
            Err(error) if error.ends_session() => Link::Closed,
            _ => Link::Up(session),
        };
        answer
    }

    fn dial(&self) -> session::Result<Session> {
        let mut session = self.dialer.dial()?;
        take_server_lock(&mut session, self.claim.get())?;
        if let Claim::Signed(holder) = self.claim.get()
            && session.query("SELECT 1 FROM schema_version WHERE holder = ?1", params![holder])?.is_empty()
        {
            return Err(PostgresError::Superseded);
        }
        Ok(session)
    }
}

/// It waits a moment, since PostgreSQL may not yet have noticed that the last holder is gone.
fn take_server_lock(session: &mut Session, claim: Claim) -> session::Result<()> {
    let lock = match claim {
        Claim::None => return Ok(()),
        Claim::Shared => "pg_advisory_lock_shared",
        Claim::Locked | Claim::Signed(_) => "pg_advisory_lock",
    };
    match session.run_script(&format!("SELECT {lock}({SERVER_LOCK})")) {
        Err(PostgresError::Refused { code: SqlState::LOCK_NOT_AVAILABLE, .. }) => Err(PostgresError::Claimed),
        taken => taken,
    }
}
