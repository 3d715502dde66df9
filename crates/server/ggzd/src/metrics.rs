//! What is counted for Prometheus.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use ggz_admin::{NodeReport, NodeState};
use ggz_conf::Limit;
use ggz_lobby::Lobby;
use ggz_records::TableKey;
use prometheus_client::encoding::text::encode;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::{Metric, Registry};
use rustc_hash::FxHashMap;

pub const CONTENT_TYPE: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

type Labelled<M> = Family<[(&'static str, String); 1], M>;

pub struct Metrics {
    registry: Registry,
    connections: Gauge,
    players: Gauge,
    tables: Labelled<Gauge>,
    sleeping_tables: Gauge,
    launches: Histogram,
    crashes: Labelled<Counter>,
    resumes: Labelled<Counter>,
    refusals: Labelled<Counter>,
    database_errors: Counter,
    loop_delay: Histogram,
    /// Present at a node of a cluster.
    node: Option<NodeMetrics>,
    launching: FxHashMap<TableKey, Instant>,
}

struct NodeMetrics {
    is_serving: Gauge,
    has_lobby: Gauge,
    has_nats: Gauge,
    connections: Gauge,
    tables: Gauge,
    differences: Gauge,
    terms: Counter,
}

fn add<M: Metric + Clone>(registry: &mut Registry, name: &str, help: &str, metric: M) -> M {
    registry.register(name, help, metric.clone());
    metric
}

impl NodeMetrics {
    fn new(all: &mut Registry) -> Self {
        Self {
            is_serving: add(all, "node_serving", "Whether this node takes players", Gauge::default()),
            has_lobby: add(all, "node_lobby", "Whether it holds the lobby", Gauge::default()),
            has_nats: add(all, "node_nats", "Whether it is connected to NATS", Gauge::default()),
            connections: add(all, "node_connections", "Lobby connections at this node", Gauge::default()),
            tables: add(all, "node_tables", "Tables that this node runs", Gauge::default()),
            differences: add(
                all,
                "node_differences",
                "Ways in which its files are unlike the lobby's",
                Gauge::default(),
            ),
            terms: add(all, "node_terms", "How often it has joined the cluster", Counter::default()),
        }
    }
}

impl Metrics {
    pub fn new(is_node: bool) -> Self {
        let mut registry = Registry::with_prefix("ggzd");
        let all = &mut registry;
        let seconds = |shortest| Histogram::new(exponential_buckets(shortest, 2.0, 16));
        Self {
            connections: add(all, "connections", "Open lobby connections", Gauge::default()),
            players: add(all, "players", "Players who are logged in", Gauge::default()),
            tables: add(all, "tables", "Tables that are starting or running", Family::default()),
            sleeping_tables: add(all, "sleeping_tables", "Those of the tables that have no process", Gauge::default()),
            launches: add(all, "launch_seconds", "From a launch until its game is ready", seconds(0.000_25)),
            crashes: add(all, "crashes", "Games that ended without being done", Family::default()),
            resumes: add(all, "resumes", "Games that were started again after a crash", Family::default()),
            refusals: add(all, "refusals", "What was refused for a limit", Family::default()),
            database_errors: add(all, "database_errors", "Reads and writes that failed", Counter::default()),
            loop_delay: add(
                all,
                "loop_delay_seconds",
                "How long a turn of the event loop kept new events waiting",
                seconds(0.000_05),
            ),
            node: is_node.then(|| NodeMetrics::new(all)),
            launching: FxHashMap::default(),
            registry,
        }
    }

    pub fn note_launch(&mut self, key: TableKey) {
        self.launching.insert(key, Instant::now());
    }

    pub fn note_ready(&mut self, key: TableKey) {
        if let Some(launched_at) = self.launching.remove(&key) {
            self.launches.observe(launched_at.elapsed().as_secs_f64());
        }
    }

    pub fn note_end(&mut self, key: TableKey) {
        self.launching.remove(&key);
    }

    pub fn note_crash(&self, game: &str, is_resumed: bool) {
        self.crashes.get_or_create(&[("game", game.to_owned())]).inc();
        self.resumes.get_or_create(&[("game", game.to_owned())]).inc_by(is_resumed.into());
    }

    pub fn note_refusal(&self, limit: Limit) {
        self.refusals.get_or_create(&[("limit", limit.to_string())]).inc();
    }

    pub fn note_turn(&self, length: Duration) {
        self.loop_delay.observe(length.as_secs_f64());
    }

    pub fn note_term(&mut self) {
        self.launching.clear();
        if let Some(node) = &self.node {
            node.terms.inc();
        }
    }

    pub fn note_node(&self, report: &NodeReport) {
        let Some(node) = &self.node else { return };
        node.is_serving.set((report.state == NodeState::Serving).into());
        node.has_lobby.set(report.lobby.into());
        node.has_nats.set(report.nats.into());
        node.connections.set(report.connections as i64);
        node.tables.set(report.tables as i64);
        node.differences.set(report.differences.len() as i64);
    }

    /// Only the node with the lobby counts what is the lobby's, so that a sum over a cluster is right.
    pub fn render(&self, lobby: Option<&Lobby>, sleeping_tables: usize, database_errors: u64) -> String {
        self.database_errors.inc_by(database_errors.saturating_sub(self.database_errors.get()));
        // A counter that appears only with its first count would hide that one from a rate.
        for limit in Limit::ALL {
            self.refusals.get_or_create(&[("limit", limit.to_string())]).inc_by(0);
        }
        self.connections.set(lobby.map_or(0, Lobby::connection_count) as i64);
        self.players.set(lobby.map_or(0, Lobby::player_count) as i64);
        self.sleeping_tables.set(sleeping_tables as i64);
        let mut by_game = BTreeMap::<_, usize>::new();
        if lobby.is_none() {
            self.tables.clear();
        }
        for (game, tables) in lobby.into_iter().flat_map(Lobby::tables_by_game) {
            *by_game.entry(game).or_default() += tables;
        }
        for (game, tables) in by_game {
            let label = [("game", game.to_owned())];
            self.tables.get_or_create(&label).set(tables as i64);
            self.crashes.get_or_create(&label).inc_by(0);
            self.resumes.get_or_create(&label).inc_by(0);
        }
        let mut text = String::new();
        // Writing to a string cannot fail.
        let _ = encode(&mut text, &self.registry);
        text
    }
}
