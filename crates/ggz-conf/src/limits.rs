//! The `[Limits]` section of `ggzd.conf`.

use std::time::Duration;

use ggz_proto::MAX_SEATS;

use crate::fields::Fields;

/// The `[Limits]` section of `ggzd.conf`. The defaults are above what a class behind one address
/// needs. Zero turns a limit off, except those without which one client could take all memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Open connections from one address.
    pub connections_per_address: usize,
    /// Requests on one connection, on average.
    pub requests_per_second: u32,
    /// Wrong passwords for one name from one address in ten minutes.
    pub failed_logins: u32,
    /// New accounts from one address in an hour.
    pub registrations: u32,
    /// From connecting to logging in.
    pub login_time: Duration,
    /// How long a player who has been pinged may send nothing.
    pub silence: Duration,
    /// The same for an original client, which answers nothing while one of its dialogs is open.
    pub silence_of_originals: Duration,
    /// The bytes of one request.
    pub message_size: usize,
    /// How deep a request's elements nest.
    pub nesting: usize,
    /// Seats at one table.
    pub seats: usize,
    /// Spectators at one table.
    pub spectators: usize,
    /// The bytes that wait for one client, beyond the kernel's buffers.
    pub outgoing_queue: usize,
    /// Lines of chat from one player, on average.
    pub chats_per_minute: u32,
    /// Tables that one player has launched, and at which nobody sits.
    pub empty_tables: usize,
}

/// Something that a server refuses more of. It shows as its key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "each is a field of `Limits`, or a key of the original")]
#[non_exhaustive]
pub enum Limit {
    ConnectionsPerAddress,
    RequestsPerSecond,
    FailedLogins,
    Registrations,
    LoginTime,
    Silence,
    MessageSize,
    Nesting,
    Seats,
    Spectators,
    OutgoingQueue,
    MaxClients,
    MaxTables,
    /// The system's limit on open files.
    Descriptors,
    ChatsPerMinute,
    /// The length of a line of chat, which the greeting gives.
    ChatLength,
    EmptyTables,
}

impl Limit {
    /// Every limit that this release has.
    pub const ALL: &[Self] = &[
        Self::ConnectionsPerAddress,
        Self::RequestsPerSecond,
        Self::FailedLogins,
        Self::Registrations,
        Self::LoginTime,
        Self::Silence,
        Self::MessageSize,
        Self::Nesting,
        Self::Seats,
        Self::Spectators,
        Self::OutgoingQueue,
        Self::MaxClients,
        Self::MaxTables,
        Self::Descriptors,
        Self::ChatsPerMinute,
        Self::ChatLength,
        Self::EmptyTables,
    ];
}

impl std::fmt::Display for Limit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        // Metrics and refusals show these words, so they must outlast a change of a variant's name.
        f.pad(match self {
            Self::ConnectionsPerAddress => "ConnectionsPerAddress",
            Self::RequestsPerSecond => "RequestsPerSecond",
            Self::FailedLogins => "FailedLogins",
            Self::Registrations => "Registrations",
            Self::LoginTime => "LoginTime",
            Self::Silence => "Silence",
            Self::MessageSize => "MessageSize",
            Self::Nesting => "Nesting",
            Self::Seats => "Seats",
            Self::Spectators => "Spectators",
            Self::OutgoingQueue => "OutgoingQueue",
            Self::MaxClients => "MaxClients",
            Self::MaxTables => "MaxTables",
            Self::Descriptors => "Descriptors",
            Self::ChatsPerMinute => "ChatsPerMinute",
            Self::ChatLength => "ChatLength",
            Self::EmptyTables => "EmptyTables",
        })
    }
}

impl Limits {
    pub(crate) fn read(fields: &mut Fields<'_>, max_clients: usize) -> Self {
        // One address leaves a fifth of the server to all others.
        let share = if max_clients == 0 { usize::MAX } else { max_clients - max_clients / 5 };
        let connections_per_address = fields.number("ConnectionsPerAddress", share.min(512));
        let requests_per_second = fields.number("RequestsPerSecond", 200);
        Self {
            connections_per_address,
            requests_per_second,
            // Whoever has lifted the wider limit, as for a benchmark, wants none of its kind.
            chats_per_minute: fields.number("ChatsPerMinute", if requests_per_second == 0 { 0 } else { 60 }),
            empty_tables: fields.number("EmptyTables", if connections_per_address == 0 { 0 } else { 3 }),
            failed_logins: fields.number("FailedLogins", 10),
            registrations: fields.number("Registrations", 100),
            login_time: fields.seconds("LoginTime", 60),
            silence: fields.seconds("Silence", 180),
            silence_of_originals: fields.seconds("Silence", 24 * 60 * 60),
            // A launch with the most seats fits, and so does chat of ten times the advised length.
            message_size: fields.number_in("MessageSize", 32 << 10, 512..=16 << 20),
            // The protocol's own messages nest five deep.
            nesting: fields.number_in("Nesting", 32, 5..=256),
            outgoing_queue: fields.number_in("OutgoingQueue", 4 << 20, 16 << 10..=1 << 30),
            seats: fields.number_in("Seats", MAX_SEATS, 0..=MAX_SEATS),
            // With the most seats, their channels fit in the 1024 descriptors of a game.
            spectators: fields.number("Spectators", 500),
        }
    }
}
