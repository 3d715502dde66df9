//! Does the lobby's jobs away from the loop.
//!
//! Reading, writing and hashing each have their own threads, so that a guest's login waits neither
//! for the disk nor for other people's passwords. The queues need no bound of their own, since a
//! connection or table waits for its job before it can cause another.

mod accounts;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use ggz_conf::ServerConfig;
use ggz_lobby::{Answer, Job, JobId, ReportJob};
use ggz_proto::lobby::Code;
use ggz_records::{Penalty, Subject};
use ggz_store::{Safety, Store};
use log::error;
use mio::Waker;

use crate::database::{Database, Health};
use crate::games::{MatchFiles, frames_that_count, game_folder};
use crate::hashers::Hashers;
use crate::motd::{Counts, Motd};
use crate::pool::{Mailbox, Post};
use crate::write_groups::{Write, WriteGroups};
use accounts::account;

/// How long a server that is stopping waits for its last writes.
const LAST_WRITES_WITHIN: Duration = Duration::from_secs(3);

pub struct Workers {
    health: Arc<Health>,
    has_database_server: bool,
    /// Whether savegames are in the database.
    is_node: bool,
    pools: Pools,
    groups: WriteGroups,
    motd: Arc<Motd>,
    data_dir: PathBuf,
    answers: Mailbox<(JobId, Answer)>,
}

#[derive(Clone)]
struct Pools {
    reader: Database,
    writer: Database,
    hashers: Hashers,
}

impl Workers {
    pub fn new(config: &ServerConfig, writer: Store, health: &Arc<Health>, waker: &Arc<Waker>) -> anyhow::Result<Self> {
        let pools = Pools {
            reader: Database::new("reader", Store::open_another(&config.into())?, health)?,
            writer: Database::new("writer", writer, health)?,
            hashers: Hashers::new()?,
        };

        Ok(Self {
            health: Arc::clone(health),
            is_node: config.cluster.is_some(),
            has_database_server: config.postgres.is_some(),
            pools,
            groups: WriteGroups::default(),
            motd: Arc::new(Motd::new(config)),
            data_dir: config.data_dir.clone(),
            answers: Mailbox::new(waker),
        })
    }

    pub fn follow(&mut self, config: &ServerConfig) {
        self.motd = Arc::new(self.motd.with(config));
    }

    /// A database server can go away while nothing is asked of it, and the health check should show that.
    pub fn needs_probes(&self) -> bool {
        self.has_database_server || self.health.is_failing()
    }

    pub fn probe_database(&self) {
        self.pools.writer.probe();
    }

    pub fn start(&self, id: JobId, job: Job) {
        let reply = Reply { id, answer: Answer::Failed, post: self.answers.post() };
        let Pools { reader, writer, .. } = &self.pools;
        let done = |()| Answer::Done;
        match job {
            Job::AdmitGuest { name, claim } => self.pools.clone().admit_guest(reply, name, claim),
            Job::Authenticate { name, password } => self.pools.clone().authenticate(reply, name, password),
            Job::LoadAccount(name) => writer.answer(reply, "read an account", move |store| account(store, &name)),
            Job::Register { name, password, email, confirmed, claim } => {
                self.pools.clone().register(reply, name, password, email, confirmed, claim)
            }
            Job::Account(name, job) => self.start_account_job(reply, name, job),
            Job::Reports { job, most } => writer.answer(reply, "keep the reports", move |store| {
                match job {
                    ReportJob::List => {}
                    ReportJob::Add(report) => store.add_report(&report)?,
                    ReportJob::Close(id) => {
                        store.close_report(id)?;
                    }
                }
                store.reports(most).map(Answer::Reports)
            }),
            Job::SetPermission { name, permission, granted } => {
                writer.answer(reply, "store a permission", move |store| {
                    store.set_permission(&name, permission, granted).map(done)
                });
            }
            Job::SetSanction { name, sanction, grounds } => writer.answer(reply, "store a sanction", move |store| {
                let subject = Subject::Name(name);
                match grounds {
                    Some(grounds) => store.impose(&Penalty { subject, sanction, time_left: None }, &grounds).map(done),
                    None => store.lift(&subject, sanction).map(|_| Answer::Done),
                }
            }),
            Job::Rank { game, kept, only_accounts, most } => reader.answer(reply, "read rankings", move |store| {
                let rank = if only_accounts { Store::rank_accounts } else { Store::rank };
                rank(store, &game, kept, most).map(Answer::Standings)
            }),
            Job::History { name, most } => {
                reader.answer(reply, "read matches", move |store| store.history(&name, most).map(Answer::History))
            }
            Job::Replay { id, page } => reader.answer(reply, "read a replay", move |store| {
                Ok(store
                    .replay(id, page)?
                    .map_or(Answer::Refused(Code::BadOptions), |(about, text)| Answer::Replay(about, text)))
            }),
            Job::RecordMatch(game, finished) => {
                let folder = game_folder(&self.data_dir, &game);
                let files = finished.savegame.as_ref().and_then(|name| MatchFiles::of(&folder, name));
                // A working copy is its node's to remove.
                let stored_files = files.clone().filter(|_| !self.is_node);
                let is_node = self.is_node;
                let work = move |store: &mut Store| {
                    let (stored, standings) = match finished.savegame.as_deref().filter(|_| is_node) {
                        Some(name) => {
                            let frames = store.savegame(finished.table, name)?.map(|savegame| savegame.frames);
                            let recorded =
                                store.record_match(&finished, &frames_that_count(&frames.unwrap_or_default()))?;
                            store.forget_savegames(finished.table, Some(name))?;
                            recorded
                        }
                        None => store
                            .record_match(&finished, &files.map(|files| files.read_replay()).unwrap_or_default())?,
                    };
                    Ok(Answer::Recorded(stored, standings))
                };
                let on_commit = move |answer| {
                    if let Some(files) = stored_files {
                        files.remove_replay();
                    }
                    reply.send(answer);
                };
                let (work, on_commit) = (Box::new(work), Box::new(on_commit));
                self.groups
                    .add(writer, Write { purpose: "store a result", safety: Safety::FromPowerCuts, work, on_commit });
            }
            Job::SaveTable(table) => {
                self.write_in_group(reply, "store a savegame", move |store| store.save_table(&table))
            }
            Job::ForgetTable(key) => {
                self.write_in_group(reply, "forget a savegame", move |store| store.forget_table(key))
            }
            Job::KeepLogins(logins) => {
                writer.answer(reply, "store the logins", move |store| store.keep_logins(&logins).map(done))
            }
            // If this fails, the next lobby finds them to be strays.
            Job::ForgetCommits(key) => {
                self.write_in_group(reply, "forget a savegame", move |store| store.forget_savegames(key, None))
            }
            Job::DiscardSavegame { game, name } => {
                let folder = game_folder(&self.data_dir, &game);
                writer.run(move |_, _| {
                    if let Some(files) = MatchFiles::of(&folder, &name) {
                        files.remove();
                    }
                    reply.send(Answer::Done);
                });
            }
            Job::Motd { language, connections, tables, waiting_tables } => {
                let motd = Arc::clone(&self.motd);
                let counts = Counts { connections, tables, waiting_tables };
                reader.run(move |_, _| reply.send(motd.render(&language, &counts).map_or(Answer::Done, Answer::Motd)));
            }
        }
    }

    /// This does not wait for the disk. So what is stored of an unfinished table is as safe as its savegame.
    fn write_in_group(
        &self,
        reply: Reply,
        purpose: &'static str,
        work: impl FnOnce(&mut Store) -> ggz_store::Result<()> + Send + 'static,
    ) {
        let work = Box::new(|store: &mut Store| work(store).map(|()| Answer::Done));
        let on_commit = Box::new(|answer| reply.send(answer));
        self.groups.add(&self.pools.writer, Write { purpose, safety: Safety::FromCrashes, work, on_commit });
    }

    pub fn next_answer(&self) -> Option<(JobId, Answer)> {
        self.answers.take()
    }

    /// The last connection to close takes the journal into the database and deletes it, if it can write.
    pub fn finish_writes(self) {
        self.pools.reader.close(LAST_WRITES_WITHIN);
        if !self.pools.writer.close(LAST_WRITES_WITHIN) {
            error!("stopping before the database has taken every write");
        }
    }
}

/// Answers a job when it is dropped, so that every job is answered: by default, as failed.
struct Reply {
    id: JobId,
    answer: Answer,
    post: Post<(JobId, Answer)>,
}

impl Reply {
    fn send(mut self, answer: Answer) {
        self.answer = answer;
    }
}

impl Drop for Reply {
    fn drop(&mut self) {
        self.post.send((self.id, std::mem::replace(&mut self.answer, Answer::Failed)));
    }
}

impl Database {
    fn answer(
        &self,
        reply: Reply,
        purpose: &'static str,
        work: impl FnOnce(&mut Store) -> ggz_store::Result<Answer> + Send + 'static,
    ) {
        self.answer_with_health(reply, purpose, |store, _| work(store));
    }

    /// For work that goes on after an error of its own.
    fn answer_with_health(
        &self,
        reply: Reply,
        purpose: &'static str,
        work: impl FnOnce(&mut Store, &Health) -> ggz_store::Result<Answer> + Send + 'static,
    ) {
        self.run(move |store, health| reply.send(health.check(purpose, work(store, health)).unwrap_or(Answer::Failed)));
    }
}
