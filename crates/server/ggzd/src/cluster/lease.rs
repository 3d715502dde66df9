//! The thread that keeps a node's lease in the database, begins its terms, and evicts others for the lobby.
//!
//! The loop does not rely on this thread to learn that a lease has run out, since both may be paused or stuck. It
//! counts from the last renewal by its own clock.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};
use std::{io, thread};

use anyhow::{Context, bail};
use ggz_conf::{ClusterConfig, ServerConfig};
use ggz_records::{Epoch, Remembered};
use ggz_store::{Enrolment, Holder, Location, Renewal, Store, Term};
use log::{error, warn};
use mio::Waker;

use super::{NodeId, Pace};
use crate::pool::{Mailbox, Post};

/// How often a node without a term tries for one.
const TRY_AGAIN_AFTER: Duration = Duration::from_millis(200);
const RESIGN_WITHIN: Duration = Duration::from_secs(3);

/// The loop's end of the thread.
pub struct Lease {
    orders: Sender<Order>,
    news: Mailbox<News>,
    /// The latest term, and when the last renewal that found it there was sent.
    confirmed: Option<(Epoch, Instant)>,
    /// Why the database cannot be used, while that is so.
    pub trouble: Option<String>,
}

/// What the loop must act on.
pub enum LeaseNews {
    /// The node has its name in the cluster with this id.
    Enrolled(String),
    /// A term has begun in which the node holds the lobby.
    Leads(Epoch, Box<Takeover>),
    /// One has begun in which that node does.
    Follows(Epoch, NodeId),
    /// This term has ended, for this reason.
    Ended(Epoch, &'static str),
    /// That other node's has.
    Evicted(Epoch),
}

/// What a lobby starts from.
pub struct Takeover {
    /// It can write only while the term lasts.
    pub writer: Store,
    pub remembered: Remembered,
    /// The names of the nodes that have a lease, and so will soon say hello.
    pub expected: Vec<String>,
}

enum News {
    ForLoop(LeaseNews),
    Confirmed(Epoch, Instant),
    Trouble(Option<String>),
}

enum Order {
    /// What to say of the node from now on.
    Report(String),
    /// The loop has given up this term.
    Replace(Epoch),
    Evict(Epoch),
    Resign(Sender<()>),
}

impl Lease {
    pub fn next_news(&mut self) -> Option<LeaseNews> {
        loop {
            match self.news.take()? {
                News::ForLoop(news) => {
                    if let LeaseNews::Ended(..) = news {
                        self.confirmed = None;
                    }
                    return Some(news);
                }
                News::Confirmed(epoch, at) => self.confirmed = Some((epoch, at)),
                News::Trouble(trouble) => self.trouble = trouble,
            }
        }
    }

    /// By the database's clock, the term's lease runs for its whole length from this or a later time.
    pub fn confirmed_at(&self, epoch: Epoch) -> Option<Instant> {
        self.confirmed.filter(|&(confirmed, _)| confirmed == epoch).map(|(_, at)| at)
    }

    pub fn report(&self, report: String) {
        self.order(Order::Report(report));
    }

    /// Asks for a new term in place of this one.
    pub fn replace(&self, epoch: Epoch) {
        self.order(Order::Replace(epoch));
    }

    /// It is tried until [`LeaseNews::Evicted`] comes, or this node's own term ends.
    pub fn evict(&self, epoch: Epoch) {
        self.order(Order::Evict(epoch));
    }

    pub fn resign(&self) {
        let (resigned, news) = mpsc::channel();
        self.order(Order::Resign(resigned));
        // Otherwise the lease runs out by itself.
        let _ = news.recv_timeout(RESIGN_WITHIN);
    }

    fn order(&self, order: Order) {
        // The thread ends only when it has resigned.
        let _ = self.orders.send(order);
    }
}

/// The thread's state. A start uses it first, so that what is wrong for good can stop that.
pub struct Keeper {
    name: String,
    pace: Pace,
    location: Location,
    store: Option<Store>,
    standing: Standing,
    report: String,
    to_evict: Vec<Epoch>,
    /// The last renewal of another process that has had this name.
    rivals_renewal: Option<i64>,
}

#[derive(Clone, Copy)]
enum Standing {
    Outside,
    Enrolled(Holder),
    InTerm(Holder, Epoch),
}

/// Why a step has failed.
#[derive(Debug, thiserror::Error)]
enum Setback {
    #[error(transparent)]
    Store(#[from] ggz_store::Error),
    #[error("another node called {0} is running on it; give each its own Node under [Cluster]")]
    NameInUse(String),
}

impl Keeper {
    pub fn new(config: &ServerConfig, cluster: &ClusterConfig) -> Self {
        Self {
            name: cluster.node.clone(),
            pace: Pace { lease: cluster.lease },
            location: Location::from(config),
            store: None,
            standing: Standing::Outside,
            report: String::new(),
            to_evict: Vec::new(),
            rivals_renewal: None,
        }
    }

    /// Gets the node's name, unless the database is away. With it comes what the operator should be told.
    pub fn enrol_at_start(&mut self) -> anyhow::Result<Vec<String>> {
        let mut news = Vec::new();
        while matches!(self.standing, Standing::Outside) {
            match self.enrol(&mut news) {
                Ok(()) if matches!(self.standing, Standing::Outside) => thread::sleep(self.pace.beat_every()),
                Ok(()) => {}
                Err(Setback::Store(error)) if error.may_pass() => break,
                Err(setback) => bail!(self.explain(&setback)),
            }
        }
        Ok(news)
    }

    pub fn start(self, waker: &Arc<Waker>) -> io::Result<Lease> {
        let (orders, taken) = mpsc::channel();
        let lease = Lease { orders: orders.clone(), news: Mailbox::new(waker), confirmed: None, trouble: None };
        let post = lease.news.post();
        thread::Builder::new().name("lease".into()).spawn(move || self.run(&taken, &orders, &post))?;
        Ok(lease)
    }

    fn run(mut self, orders: &Receiver<Order>, own_orders: &Sender<Order>, post: &Post<News>) {
        let (mut due, mut trouble) = (Instant::now(), None);
        loop {
            match orders.recv_timeout(due.saturating_duration_since(Instant::now())) {
                Ok(Order::Report(report)) => self.report = report,
                Ok(Order::Replace(given_up)) => {
                    if let Standing::InTerm(holder, epoch) = self.standing
                        && epoch == given_up
                    {
                        (self.standing, due) = (Standing::Enrolled(holder), Instant::now());
                    }
                }
                Ok(Order::Evict(epoch)) => {
                    self.to_evict.push(epoch);
                    due = Instant::now();
                }
                Ok(Order::Resign(_resigned)) => return self.resign(),
                Err(RecvTimeoutError::Disconnected) => return,
                Err(RecvTimeoutError::Timeout) => {
                    let began = Instant::now();
                    let found = self.step(own_orders, post).err().map(|setback| self.explain(&setback));
                    let is_settled = found.is_none() && matches!(self.standing, Standing::InTerm(..));
                    let pause = self.pace.renew_every();
                    due = began + if is_settled { pause } else { pause.min(TRY_AGAIN_AFTER) };
                    if found != trouble {
                        match &found {
                            Some(words) => error!("{words}"),
                            None => warn!("the database can be used again"),
                        }
                        post.send(News::Trouble(found.clone()));
                        trouble = found;
                    }
                }
            }
        }
    }

    fn step(&mut self, own_orders: &Sender<Order>, post: &Post<News>) -> Result<(), Setback> {
        if let Standing::InTerm(holder, epoch) = self.standing {
            self.renew(holder, Some(epoch), post)?;
        }
        if let Standing::Outside = self.standing {
            let mut news = Vec::new();
            let enrolled = self.enrol(&mut news);
            for words in news {
                warn!("{words}");
            }
            enrolled?;
        }
        if let Standing::Enrolled(holder) = self.standing {
            self.to_evict.clear();
            self.begin_term(holder, own_orders, post)?;
        }
        while let (Some(&epoch), Some(store)) = (self.to_evict.last(), &mut self.store) {
            store.evict(epoch)?;
            self.to_evict.pop();
            post.send(News::ForLoop(LeaseNews::Evicted(epoch)));
        }
        Ok(())
    }

    /// The standing stays as it is while it cannot be told whether another process with the name lives.
    fn enrol(&mut self, news: &mut Vec<String>) -> Result<(), Setback> {
        let store = match &mut self.store {
            Some(store) => store,
            None => {
                let (store, found) = Store::join(&self.location)?;
                news.extend(found);
                store.give_up_after(self.pace.lease / 2);
                store.limit_pauses_to(self.pace.longest_transaction_pause());
                self.store.insert(store)
            }
        };
        match store.enrol(&self.name, self.pace.lease, self.pace.outage_after())? {
            Enrolment::Granted(holder) => (self.standing, self.rivals_renewal) = (Standing::Enrolled(holder), None),
            Enrolment::Taken(renewal) if *self.rivals_renewal.get_or_insert(renewal) == renewal => {}
            Enrolment::Taken(_) => return Err(Setback::NameInUse(self.name.clone())),
        }
        Ok(())
    }

    /// Gives the time from which the lease runs, if it still does.
    fn renew(&mut self, holder: Holder, term: Option<Epoch>, post: &Post<News>) -> Result<Option<Instant>, Setback> {
        let Some(store) = &self.store else { return Ok(None) };
        let sent_at = Instant::now();
        let renewal = store.renew(holder, self.pace.lease, &self.report)?;
        let cause = match (&renewal, term) {
            (Some(_), None) => return Ok(Some(sent_at)),
            (Some(Renewal { epoch: found, has_lobby: true }), Some(epoch)) if *found == term => {
                post.send(News::Confirmed(epoch, sent_at));
                return Ok(Some(sent_at));
            }
            (Some(Renewal { has_lobby: false, .. }), _) => "the lobby's node has gone",
            (Some(_), _) => "the others have gone on without it",
            (None, _) => "its lease has run out",
        };
        self.standing = if renewal.is_some() { Standing::Enrolled(holder) } else { Standing::Outside };
        if let Some(epoch) = term {
            post.send(News::ForLoop(LeaseNews::Ended(epoch, cause)));
        }
        Ok(None)
    }

    fn begin_term(&mut self, holder: Holder, own_orders: &Sender<Order>, post: &Post<News>) -> Result<(), Setback> {
        let (Some(renewed_at), Some(store)) = (self.renew(holder, None, post)?, &mut self.store) else { return Ok(()) };
        post.send(News::ForLoop(LeaseNews::Enrolled(store.cluster_id()?)));
        let Some(term) = store.begin_term(holder)? else { return Ok(()) };
        let (Term::WithLobby(epoch) | Term::Under { epoch, .. }) = term;
        self.standing = Standing::InTerm(holder, epoch);
        post.send(News::Confirmed(epoch, renewed_at));
        if let Term::Under { lobby, lobby_epoch, .. } = term {
            post.send(News::ForLoop(LeaseNews::Follows(epoch, NodeId { name: lobby, epoch: lobby_epoch })));
            return Ok(());
        }

        // Reading every unfinished table can take longer than a lease lasts.
        let (location, pace, orders, post) = (self.location.clone(), self.pace, own_orders.clone(), post.clone());
        let loading =
            thread::Builder::new().name("takeover".into()).spawn(move || match load(&location, pace, epoch) {
                Ok(takeover) => post.send(News::ForLoop(LeaseNews::Leads(epoch, takeover.into()))),
                Err(error) => {
                    error!("{error:#}");
                    thread::sleep(pace.renew_every());
                    // It fails only if the node is stopping.
                    let _ = orders.send(Order::Replace(epoch));
                }
            });
        loading.inspect_err(|_| self.standing = Standing::Enrolled(holder)).map_err(ggz_store::Error::from)?;
        Ok(())
    }

    fn resign(mut self) {
        if let (Standing::Enrolled(holder) | Standing::InTerm(holder, _), Some(store)) =
            (self.standing, &mut self.store)
            && let Err(error) = store.resign(holder)
        {
            warn!("cannot give up the lease, which will run out by itself: {error}");
        }
    }

    fn explain(&self, setback: &Setback) -> String {
        format!("cannot use the database {}: {setback}", self.location)
    }
}

fn load(location: &Location, pace: Pace, epoch: Epoch) -> anyhow::Result<Takeover> {
    let read = || {
        let writer = Store::open_another(location)?;
        writer.give_up_after(pace.lease);
        writer.limit_pauses_to(pace.longest_transaction_pause());
        writer.fence(epoch);
        let expected = writer.nodes()?.into_iter().filter(|node| node.is_alive).map(|node| node.name).collect();
        ggz_store::Result::Ok(Takeover { remembered: writer.remembered()?, expected, writer })
    };
    read().context("cannot read what the lobby starts from")
}
