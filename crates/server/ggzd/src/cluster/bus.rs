//! The connection to NATS, on a thread of its own. Each node listens on one subject, and nothing is kept for later.

use std::fmt::Display;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;
use std::{io, thread};

use anyhow::{Context, ensure};
use async_nats::{Client, ConnectOptions, Event, ServerAddr, Subscriber};
use futures_util::StreamExt;
use ggz_conf::{ClusterConfig, NatsConfig, NatsLogin};
use log::{error, info, warn};
use mio::Waker;
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};

use super::{Head, Pace, Packet};
use crate::pool::{Mailbox, Post};

const CONNECT_WITHIN: Duration = Duration::from_secs(3);
const CONNECT_AGAIN_AFTER: Duration = Duration::from_millis(250);
const MOST_COMPLAINTS: usize = 20;
const LAST_PACKETS_WITHIN: Duration = Duration::from_secs(1);

pub struct Bus {
    pub outlet: Outlet,
    arrivals: Mailbox<Packet>,
    condition: Arc<Condition>,
}

/// Where any thread can send packets.
#[derive(Clone)]
pub struct Outlet {
    own_name: Arc<str>,
    orders: UnboundedSender<Order>,
}

enum Order {
    /// The database has told which cluster this is.
    Listen {
        cluster: String,
    },
    Publish {
        to: String,
        packet: Vec<u8>,
    },
    Flush(mpsc::Sender<()>),
}

#[derive(Default)]
struct Condition {
    is_connected: AtomicBool,
    /// What has been logged since it last connected, and is not worth repeating several times a second.
    complaints: Mutex<Vec<String>>,
}

impl Bus {
    /// It connects by itself, whenever NATS is there.
    pub fn start(config: &ClusterConfig, waker: &Arc<Waker>) -> io::Result<Self> {
        let (orders, taken) = unbounded_channel();
        let bus = Self {
            outlet: Outlet { own_name: config.node.as_str().into(), orders },
            arrivals: Mailbox::new(waker),
            condition: Arc::default(),
        };
        let carrier =
            Carrier { config: config.clone(), condition: Arc::clone(&bus.condition), post: bus.arrivals.post() };
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        thread::Builder::new().name("nats".into()).spawn(move || {
            if let Err(error) = runtime.block_on(carrier.run(taken)) {
                error!("cannot use NATS: {error:#}");
            }
        })?;
        Ok(bus)
    }

    pub fn listen(&self, cluster: String) {
        self.outlet.order(Order::Listen { cluster });
    }

    pub fn is_connected(&self) -> bool {
        self.condition.is_connected.load(Ordering::Relaxed)
    }

    pub fn next_packet(&self) -> Option<Packet> {
        self.arrivals.take()
    }

    /// Gives what has been sent a moment to leave, before the process ends.
    pub fn finish(&self) {
        let (flushed, news) = mpsc::channel();
        self.outlet.order(Order::Flush(flushed));
        // If they are lost, the others notice the silence.
        let _ = news.recv_timeout(LAST_PACKETS_WITHIN);
    }
}

impl Outlet {
    pub fn send(&self, to: &str, head: &Head, body: &[u8]) {
        self.order(Order::Publish { to: to.to_owned(), packet: Packet::encode(&self.own_name, head, body) });
    }

    fn order(&self, order: Order) {
        // If the thread has ended, it has logged why.
        let _ = self.orders.send(order);
    }
}

/// The thread's own.
struct Carrier {
    config: ClusterConfig,
    condition: Arc<Condition>,
    post: Post<Packet>,
}

impl Carrier {
    async fn run(self, mut orders: UnboundedReceiver<Order>) -> anyhow::Result<()> {
        let Some((client, mut known)) = self.first_connection(&mut orders).await else { return Ok(()) };
        let (mut cluster, mut listener) = (String::new(), None);
        loop {
            if let Some(id) = known.take().filter(|id| *id != cluster) {
                let subscriber = client.subscribe(subject(&id, &self.config.node)).await?;
                let listening = tokio::spawn(listen(subscriber, self.post.clone(), Arc::clone(&self.condition)));
                if let Some(earlier) = listener.replace(listening) {
                    earlier.abort();
                }
                cluster = id;
            }
            let Some(order) = orders.recv().await else { return Ok(()) };
            match order {
                Order::Listen { cluster: id } => known = Some(id),
                // The library would keep them for the next connection, by when they would mislead.
                Order::Publish { .. } | Order::Flush(_) if !self.condition.is_connected.load(Ordering::Relaxed) => {}
                Order::Publish { to, packet } => {
                    if let Err(error) = client.publish(subject(&cluster, &to), packet.into()).await {
                        self.condition.complain(format!("cannot send through NATS: {error}"));
                    }
                }
                Order::Flush(flushed) => {
                    // Whoever waits goes on in any case.
                    let _ = client.flush().await;
                    drop(flushed);
                }
            }
        }
    }

    /// With the cluster's id, if that has come meanwhile. The library could retry this too, but would not say why it
    /// fails, and the first connection is the one that shows a wrong setting.
    async fn first_connection(&self, orders: &mut UnboundedReceiver<Order>) -> Option<(Client, Option<String>)> {
        let mut known = None;
        while !orders.is_closed() {
            let connected = self.connect().await;
            while let Ok(order) = orders.try_recv() {
                if let Order::Listen { cluster } = order {
                    known = Some(cluster);
                }
            }
            match connected {
                Ok(client) => return Some((client, known)),
                Err(cause) => self.condition.complain_of_connecting(&self.config.nats.servers.join(", "), &cause),
            }
            tokio::time::sleep(CONNECT_AGAIN_AFTER).await;
        }
        None
    }

    async fn connect(&self) -> anyhow::Result<Client> {
        let NatsConfig { servers, login, is_encrypted, authority, .. } = &self.config.nats;
        let (condition, named) = (Arc::clone(&self.condition), servers.join(", "));
        let mut options = ConnectOptions::new()
            .name(format!("ggzd {}", self.config.node))
            .require_tls(*is_encrypted)
            .connection_timeout(CONNECT_WITHIN)
            .reconnect_delay_callback(|attempts| if attempts <= 1 { Duration::ZERO } else { CONNECT_AGAIN_AFTER })
            // After two that are not answered, it tries the next server.
            .ping_interval(Pace { lease: self.config.lease }.outage_after())
            .event_callback(move |event| {
                condition.note(event, &named);
                async {}
            });
        match login {
            NatsLogin::Password(user, password) => {
                options = options.user_and_password(user.clone(), password.expose().to_owned());
            }
            NatsLogin::Token(token) => options = options.token(token.expose().to_owned()),
            _ => {}
        }
        if let Some(path) = authority.clone().filter(|_| *is_encrypted) {
            options = options.add_root_certificates(path);
        }
        let addresses = servers.iter().map(|server| format!("nats://{server}").parse());
        Ok(options.connect(addresses.collect::<io::Result<Vec<ServerAddr>>>()?).await?)
    }
}

impl Condition {
    fn note(&self, event: Event, servers: &str) {
        match event {
            Event::Connected => {
                self.is_connected.store(true, Ordering::Relaxed);
                self.complaints.lock().unwrap_or_else(PoisonError::into_inner).clear();
                info!(target: "notices", "connected to NATS");
            }
            Event::Disconnected => {
                self.is_connected.store(false, Ordering::Relaxed);
                self.complain("the connection to NATS is lost".into());
            }
            Event::ClientError(cause) => self.complain_of_connecting(servers, &cause),
            Event::ServerError(cause) => self.complain(format!("NATS says: {cause}")),
            Event::SlowConsumer(_) => self.complain("messages from NATS come faster than they can be read".into()),
            Event::LameDuckMode | Event::Draining | Event::Closed => {}
        }
    }

    fn complain_of_connecting(&self, servers: &str, cause: &dyn Display) {
        self.complain(format!("cannot connect to NATS at {servers}: {cause}"));
    }

    fn complain(&self, words: String) {
        let mut logged = self.complaints.lock().unwrap_or_else(PoisonError::into_inner);
        if logged.len() < MOST_COMPLAINTS && !logged.contains(&words) {
            warn!("{words}");
            logged.push(words);
        }
    }
}

async fn listen(mut subscriber: Subscriber, post: Post<Packet>, condition: Arc<Condition>) {
    while let Some(message) = subscriber.next().await {
        match Packet::decode(&message.payload) {
            Ok(packet) => post.send(packet),
            Err(words) => condition.complain(words),
        }
    }
}

/// A dot would divide the name, and no name has a plus.
fn subject(cluster: &str, node: &str) -> String {
    format!("ggz.{cluster}.{}", node.replace('.', "+"))
}

/// The library reads the file only as it connects, which is too late for a start to fail.
pub fn check_authority(config: &NatsConfig) -> anyhow::Result<()> {
    let Some(path) = config.authority.as_ref().filter(|_| config.is_encrypted) else { return Ok(()) };
    let read = || {
        let certificates = CertificateDer::pem_file_iter(path)?.collect::<Result<Vec<_>, _>>()?;
        ensure!(!certificates.is_empty(), "it has no certificate in PEM form");
        Ok(())
    };
    read().with_context(|| format!("cannot use NatsAuthority = {}", path.display()))
}
