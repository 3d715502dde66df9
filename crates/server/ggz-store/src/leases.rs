//! Which nodes a cluster has, and which of them holds the lobby. All of it is for PostgreSQL alone.
//!
//! A process *enrols* to get its name's lease, and renews that by the database's clock. To take part it begins a
//! *term*, which has an [`Epoch`]. A term ends when the lease does, when the lobby evicts it, or when another node
//! takes the lobby. Terms begin and end under the writers' lock, which each write of the lobby's holds too.

use std::time::Duration;

use ggz_records::Epoch;

use crate::sql::{Connection, Row, params};
use crate::{Result, Store, savegames, schema};

/// The row of a node that has died is listed for this long.
const LISTED_FOR: &str = "interval '7 days'";

/// Tells the process that has a name's lease from any other with that name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Holder(i64);

/// How asking for a name has gone.
#[derive(Debug, PartialEq, Eq)]
pub enum Enrolment {
    /// The name is this holder's.
    Granted(Holder),
    /// Another process has it, and last renewed it at this time, in microseconds by the database's clock.
    Taken(i64),
}

/// What a renewal finds.
#[derive(Debug, PartialEq, Eq)]
pub struct Renewal {
    /// That of the holder's term, unless it has none any more.
    pub epoch: Option<Epoch>,
    /// Whether a node with a lease holds the lobby.
    pub has_lobby: bool,
}

/// A term that has begun.
#[derive(Debug, PartialEq, Eq)]
pub enum Term {
    /// The node holds the lobby. Every other term has ended.
    WithLobby(Epoch),
    /// Another does.
    Under {
        /// This term's.
        epoch: Epoch,
        /// That other node's name.
        lobby: String,
        /// That of its term.
        lobby_epoch: Epoch,
    },
}

/// A node, as the database knows it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NodeRow {
    /// Its name.
    pub name: String,
    /// Whether its lease has time left.
    pub is_alive: bool,
    /// Whether it holds the lobby.
    pub has_lobby: bool,
    /// The time since its last renewal.
    pub silent_for: Duration,
    /// What it then said of itself.
    pub report: String,
}

impl Store {
    /// What tells this cluster's messages from another's.
    pub fn cluster_id(&self) -> Result<String> {
        Ok(self.connection.first("SELECT id FROM cluster", params![], |row| row.get("id"))?.unwrap_or_default())
    }

    /// Has PostgreSQL end a transaction in which this process is paused for this long, which would hold up all others.
    pub fn limit_pauses_to(&self, time: Duration) {
        self.guard_writes(&format!("SET LOCAL idle_in_transaction_session_timeout = {};", time.as_millis()));
    }

    /// Has every later transaction that writes fail once this term has ended.
    pub fn fence(&self, Epoch(epoch): Epoch) {
        self.guard_writes(&format!("SELECT require_epoch({epoch});"));
    }

    /// Takes a name that is free, or whose holder has not renewed it for the time of `abandoned_after`. If that one
    /// was only paused, it finds its term ended.
    pub fn enrol(&mut self, name: &str, lease: Duration, abandoned_after: Duration) -> Result<Enrolment> {
        self.write(|transaction| {
            // It fails if a later release has migrated the database meanwhile.
            schema::version(transaction)?;
            let abandoned = format!(
                "DELETE FROM nodes WHERE expires_at < clock_timestamp() - {LISTED_FOR} OR name = ?1
                 AND (expires_at <= clock_timestamp() OR renewed_at < clock_timestamp() - make_interval(secs => ?2))"
            );
            transaction.execute(&abandoned, params![name, abandoned_after.as_secs_f64()])?;
            let query = "SELECT (extract(epoch FROM renewed_at) * 1e6)::BIGINT AS renewed FROM nodes WHERE name = ?1";
            if let Some(renewed) = transaction.first(query, params![name], |row| row.get("renewed"))? {
                return Ok(Enrolment::Taken(renewed));
            }
            let holder: i64 = rand::random();
            let insert = "INSERT INTO nodes (name, holder, renewed_at, expires_at)
                          VALUES (?1, ?2, clock_timestamp(), clock_timestamp() + make_interval(secs => ?3))";
            transaction.execute(insert, params![name, holder, lease.as_secs_f64()])?;
            Ok(Enrolment::Granted(Holder(holder)))
        })
    }

    /// Gives none if the lease has run out or been taken. It is one statement, so that a pause holds no lock.
    pub fn renew(&self, Holder(holder): Holder, lease: Duration, report: &str) -> Result<Option<Renewal>> {
        let update = "UPDATE nodes
            SET renewed_at = clock_timestamp(), expires_at = clock_timestamp() + make_interval(secs => ?2), report = ?3
            WHERE holder = ?1 AND expires_at > clock_timestamp()
            RETURNING epoch, EXISTS (SELECT FROM nodes WHERE has_lobby AND expires_at > clock_timestamp()) AS has_lobby";
        self.connection.first(update, params![holder, lease.as_secs_f64(), report], |row| {
            Ok(Renewal { epoch: row.get::<Option<i64>>("epoch")?.map(Epoch), has_lobby: row.get("has_lobby")? })
        })
    }

    /// Ends any term that the holder has, and begins the next. It takes the lobby unless another node holds that.
    /// Gives none if the lease has gone.
    pub fn begin_term(&mut self, Holder(holder): Holder) -> Result<Option<Term>> {
        self.write(|transaction| {
            schema::version(transaction)?;
            let own = "SELECT 1 FROM nodes WHERE holder = ?1 AND expires_at > clock_timestamp()";
            if !transaction.exists(own, params![holder])? {
                return Ok(None);
            }
            let other =
                "SELECT name, epoch FROM nodes WHERE has_lobby AND holder != ?1 AND expires_at > clock_timestamp()";
            let lobby = transaction.first(other, params![holder], |row| Ok((row.get("name")?, epoch_in(row)?)))?;
            if lobby.is_none() {
                end_all_terms(transaction)?;
            }
            let update = "UPDATE nodes SET epoch = nextval('epochs'), has_lobby = ?2::BIGINT = 1 WHERE holder = ?1
                          RETURNING epoch";
            let epoch = transaction.first(update, params![holder, lobby.is_none()], epoch_in)?;
            Ok(epoch.map(|epoch| match lobby {
                Some((lobby, lobby_epoch)) => Term::Under { epoch, lobby, lobby_epoch },
                None => Term::WithLobby(epoch),
            }))
        })
    }

    /// Ends another node's term. From its return on, that node can commit nothing under this epoch.
    pub fn evict(&mut self, Epoch(epoch): Epoch) -> Result<()> {
        self.change("UPDATE nodes SET epoch = NULL WHERE epoch = ?1 AND NOT has_lobby", params![epoch]).map(drop)
    }

    /// Gives up the lease, so that nobody need wait for it to run out.
    pub fn resign(&mut self, Holder(holder): Holder) -> Result<()> {
        self.change("DELETE FROM nodes WHERE holder = ?1", params![holder]).map(drop)
    }

    /// Every node that has not left in good order, by name.
    pub fn nodes(&self) -> Result<Vec<NodeRow>> {
        let query = "SELECT name, report, has_lobby, expires_at > clock_timestamp() AS is_alive,
                         greatest(0, extract(epoch FROM clock_timestamp() - renewed_at) * 1000)::BIGINT AS silent_for
                     FROM nodes ORDER BY name";
        self.connection.rows(query, params![], |row| {
            let is_alive: bool = row.get("is_alive")?;
            Ok(NodeRow {
                name: row.get("name")?,
                is_alive,
                has_lobby: is_alive && row.get("has_lobby")?,
                silent_for: Duration::from_millis(row.get::<i64>("silent_for")?.unsigned_abs()),
                report: row.get("report")?,
            })
        })
    }

    fn guard_writes(&self, statements: &str) {
        if let Connection::Postgres(postgres) = &self.connection {
            postgres.guard_writes(statements);
        }
    }
}

/// A new lobby starts from what is stored, so nobody may add to that any more. Nor may a single server that was cut off.
fn end_all_terms(transaction: &Connection) -> Result<()> {
    transaction
        .run_script("UPDATE nodes SET epoch = NULL, has_lobby = false; UPDATE schema_version SET holder = NULL")?;
    savegames::forget_strays(transaction)
}

fn epoch_in(row: &Row<'_>) -> Result<Epoch> {
    row.get("epoch").map(Epoch)
}
