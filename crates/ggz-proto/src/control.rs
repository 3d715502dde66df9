//! What `ggzd` and a game server say to each other on descriptor 3.

use std::time::Duration;

use crate::referee::{self, FromReferee, ToReferee};
use crate::wire::{DecodeError, Framing, Message, Reader, Writer};
use crate::{MAX_SEATS, Outcome, Place, Seat, TableState};

/// The descriptor on which a game server finds its control socket.
pub const CONTROL_FD: i32 = 3;

/// The environment variable in which `ggzd` lists the game's named bots, as lines of `name=class`.
pub const NAMED_BOTS_VARIABLE: &str = "GGZ_NAMED_BOTS";

/// Ends the name of a savegame that `ggzd` is to delete if its table ends without a result. A game
/// cannot do that itself, since to it a table's end looks like a restart of the server.
pub const MANAGED_SAVEGAME_SUFFIX: &str = ".ggzsave";

/// The environment variable that is set if `ggzd` starts the game again when it crashes. Only then
/// may the game send [`FromGame::KnowsResume`].
pub const RESUME_VARIABLE: &str = "GGZ_RESUME";

/// The environment variable that is set if `ggzd` holds the table's matches to its rules of fair play.
/// Only then may the game send [`FromGame::MatchBegins`], [`FromGame::TellsMoves`], [`FromGame::FirstMove`]
/// and [`FromGame::TimeLeft`].
pub const FAIR_PLAY_VARIABLE: &str = "GGZ_FAIR_PLAY";

/// The environment variable with the seconds of `MoveTime`, if the game's description has that.
pub const MOVE_TIME_VARIABLE: &str = "GGZ_MOVE_TIME";

/// The environment variable that is set if a bot is to play on for whoever runs out of time.
pub const STAND_IN_VARIABLE: &str = "GGZ_STAND_IN";

/// The environment variable that is 1 if any statistics are kept for the game, and 0 if none are.
pub const RECORDS_VARIABLE: &str = "GGZ_RECORDS";

/// The environment variable that is set if `ggzd` stores a replay with each result.
pub const REPLAYS_VARIABLE: &str = "GGZ_REPLAYS";

/// After the name of a savegame, this names the file with its match's replay.
pub const REPLAY_SUFFIX: &str = ".replay";

/// No more of a replay is kept.
pub const MAX_REPLAY_BYTES: u64 = 16 << 20;

/// The environment variable that is set if a program is to answer calls to its rules, and not to serve
/// a table. It has the seconds that a call may take.
pub const RULES_VARIABLE: &str = "GGZ_RULES";

/// The environment variable that is set if the game may send [`FromGame::CanFork`].
pub const FORK_VARIABLE: &str = "GGZ_FORK";

/// The environment variable that is set if the process is to fork tables, and not to serve one.
pub const PARENT_VARIABLE: &str = "GGZ_PARENT";

/// The environment variable with the milliseconds for which a table is idle before it may send [`FromGame::Sleep`].
pub const SLEEP_VARIABLE: &str = "GGZ_SLEEP_AFTER";

/// The environment variable that is set if `ggzd` keeps savegames in a database, for another machine to go on from.
/// Only then may the game send [`FromGame::Commit`].
pub const COMMIT_VARIABLE: &str = "GGZ_COMMIT";

/// The highest number of a spectator's place that a decoder believes.
pub(crate) const MAX_SPECTATORS: usize = 65535;

/// The two layouts of [`Launch`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    /// Release 0.0.14, which has no savegame.
    Old,
    /// Release 0.99.
    #[default]
    New,
}

/// The first message to a game server.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Launch {
    /// The layout on the wire.
    pub dialect: Dialect,
    /// The name of the game's `.dsc` file, without that suffix.
    pub game: String,
    /// What the game last reported as its savegame, if the table is being restored.
    pub savegame: Option<String>,
    /// Open, bot and reserved seats, at least one. Players arrive later.
    pub seats: Vec<Seat>,
}

/// From `ggzd` to a game server.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ToGame {
    /// Describes the table.
    Launch(Launch),
    /// The seat with this number changed.
    Seat(usize, Seat),
    /// A spectator took the place with this number, or left it.
    Spectator(usize, Option<String>),
    /// Someone moved, and keeps their channel.
    Reseat {
        /// Where they were.
        from: Place,
        /// Where they are.
        to: Place,
    },
    /// Answers one [`FromGame::State`].
    StateAck,
    /// After a crash: this many messages follow that tell who was at the table, with the same channels.
    Replay(usize),
    /// After a crash: what the last process still owed the channel of someone who is about to be told of.
    Unsent(Unsent),
    /// Before [`Wake`](Self::Wake): the channel of someone who was there when the table fell asleep.
    Channel(Place),
    /// In place of a LAUNCH: the table goes on from where its last process fell asleep.
    Wake {
        /// How long ago that was.
        slept: Duration,
        /// What that process left.
        memento: String,
    },
    /// Something for the game's referee.
    Referee(ToReferee),
    /// Answers one [`FromGame::Commit`].
    Committed,
    /// For a game that commits: people may have been cut off for this long, so its time is to stand from then.
    Outage(Duration),
    /// Its time runs again.
    OutageOver,
}

/// A process's offer to end, and to have another take its place when there is something to do.
///
/// It then reads only its control socket. `ggzd` accepts by closing that. Any message says no.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sleep {
    /// How many messages it has had from `ggzd`. If more were sent, the offer is out of date.
    pub heard: usize,
    /// The places whose channels are open. A byte on one wakes the table.
    pub listening: Vec<Place>,
    /// When the table must be woken in any case.
    pub wake_after: Option<Duration>,
    /// All that the next process needs besides the savegame.
    pub memento: String,
}

impl Sleep {
    /// The most that a memento may take.
    pub const MAX_MEMENTO_BYTES: usize = 32 << 10;
    /// The most channels that a sleeping table may have.
    pub const MAX_LISTENING: usize = 1024;

    fn encode<'a>(&self, out: &'a mut Writer) -> &'a mut Writer {
        out.count(self.heard).string(&self.memento).list(&self.listening, |out, &place| {
            encode_place(out, place);
        });
        encode_duration(out.char(self.wake_after.is_some().into()), self.wake_after.unwrap_or_default())
    }

    fn decode(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        let (heard, memento) = (input.count(usize::MAX)?, input.string()?);
        let listening = input.list(Self::MAX_LISTENING, decode_place)?;
        let (has_deadline, wake_after) = (input.char()? != 0, decode_duration(input)?);
        Ok(Self { heard, listening, wake_after: has_deadline.then_some(wake_after), memento })
    }
}

/// A piece of the rest of a message that a channel has taken only the start of.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Unsent {
    /// Whose channel it is.
    pub name: String,
    /// Whether this adds to the piece before it. Otherwise it takes the place of all earlier ones.
    pub continues: bool,
    /// The bytes.
    pub bytes: Vec<u8>,
}

impl Unsent {
    const MAX_BYTES: usize = 32 << 10;

    /// The pieces of `rest`, of which there is at least one.
    pub fn pieces(name: &str, rest: &[u8]) -> Vec<Self> {
        let mut pieces = Vec::new();
        for bytes in rest.chunks(Self::MAX_BYTES) {
            pieces.push(Self { name: name.to_owned(), continues: !pieces.is_empty(), bytes: bytes.to_vec() });
        }
        if pieces.is_empty() {
            // An empty piece says that nothing is owed any more.
            pieces.push(Self { name: name.to_owned(), continues: false, bytes: Vec::new() });
        }
        pieces
    }

    /// Has `rest` be what the pieces so far add up to.
    pub fn add_to(&self, rest: &mut Vec<u8>) {
        if !self.continues {
            rest.clear();
        }
        rest.extend(&self.bytes);
    }

    fn encode<'a>(&self, out: &'a mut Writer) -> &'a mut Writer {
        out.string(&self.name).char(self.continues.into()).count(self.bytes.len()).bytes(&self.bytes)
    }

    fn decode(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        let name = input.string()?;
        let continues = input.char()? != 0;
        let length = input.count(Self::MAX_BYTES)?;
        Ok(Self { name, continues, bytes: input.bytes(length)?.to_vec() })
    }
}

impl ToGame {
    /// Whether a channel's descriptor comes with this message. It is attached to the last byte,
    /// which must be sent on its own.
    pub fn carries_channel(&self) -> bool {
        matches!(self, Self::Seat(_, Seat::Player(_)) | Self::Spectator(_, Some(_)) | Self::Channel(_))
    }
}

/// From a game server to `ggzd`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FromGame {
    /// A line for the server's log.
    Log(String),
    /// The table's new state.
    State(TableState),
    /// Asks for this many seats.
    Resize(i32),
    /// Asks to remove this player or spectator.
    Boot(String),
    /// Asks for a bot in this open seat.
    Bot(i32),
    /// Asks to open this bot's or reserved seat.
    Open(i32),
    /// The result of a finished game.
    Report(Vec<ReportRow>),
    /// The name under which the game has saved itself.
    Savegame(String),
    /// The game understands [`ToGame::Replay`] and [`ToGame::Unsent`].
    KnowsResume,
    /// What the next process would owe a channel, if this one crashed now.
    Unsent(Unsent),
    /// A match begins on these terms, or goes on from a savegame on them.
    MatchBegins(MatchTerms),
    /// The game sends [`FirstMove`](Self::FirstMove). In one that does not, everyone counts as having moved.
    TellsMoves,
    /// The player in this seat has made a move in this match.
    FirstMove(usize),
    /// The people at the table should be told how long a player has left to move.
    TimeLeft {
        /// The player's seat.
        seat: usize,
        /// With none, their time has run out.
        seconds: usize,
    },
    /// If this program is started with [`PARENT_VARIABLE`], it forks tables.
    CanFork,
    /// The table is idle.
    Sleep(Sleep),
    /// Something from the game's referee.
    Referee(FromReferee),
    /// Has the last state in the savegame with this name, and its replay, put in the database. Without a name it
    /// only asks for the answer, and so for any [`ToGame::Outage`] that is due.
    Commit(Option<String>),
}

/// What a game says of a match before its first move.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MatchTerms {
    /// Whether the game lets its result count. `ggzd` may have reasons of its own why it does not.
    pub rated: bool,
    /// Each seat's team, numbered from 0 without gaps. It is empty if that is not known yet.
    pub teams: Vec<usize>,
    /// Whether its players go away between moves. Their seats are then held for as long as it lasts, and
    /// the game's own clock must end it.
    pub slow: bool,
}

/// Rated, with teams that are not known.
impl Default for MatchTerms {
    fn default() -> Self {
        Self { rated: true, teams: Vec::new(), slow: false }
    }
}

impl MatchTerms {
    /// The same terms, rated or not.
    pub fn rated(self, rated: bool) -> Self {
        Self { rated, ..self }
    }

    /// The same terms, with the team of each seat.
    pub fn teams(self, teams: impl IntoIterator<Item = usize>) -> Self {
        Self { teams: teams.into_iter().collect(), ..self }
    }

    /// The same terms, slow or not.
    pub fn slow(self, slow: bool) -> Self {
        Self { slow, ..self }
    }

    fn encode<'a>(&self, out: &'a mut Writer) -> &'a mut Writer {
        out.char(self.rated.into()).char(self.slow.into()).list(&self.teams, |out, &team| {
            out.count(team);
        })
    }

    fn decode(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        let (rated, slow) = (input.char()? != 0, input.char()? != 0);
        Ok(Self { rated, slow, teams: input.list(MAX_SEATS, |input| input.count(MAX_SEATS - 1))? })
    }
}

/// One seat's part in a [`FromGame::Report`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReportRow {
    /// Who played. Type 0 ("none") on the wire reads as an open seat, which voids a report.
    pub seat: Seat,
    /// Their team, numbered from 0. A negative number is a team of one.
    pub team: i32,
    /// How it ended for them.
    pub outcome: Outcome,
    /// Their score.
    pub score: i32,
}

impl Message for ToGame {
    const FRAMING: Framing = Framing::Easysock;

    fn encode(&self, out: &mut Writer) {
        match self {
            Self::Launch(launch) => launch.encode(out.int(0)),
            Self::Seat(number, seat) => out.int(1).count(*number).int(seat.code()).string(seat.name()),
            Self::Spectator(number, name) => out.int(2).count(*number).string(name.as_deref().unwrap_or("")),
            Self::Reseat { from, to } => encode_place(encode_place(out.int(3), *from), *to),
            Self::StateAck => out.int(4),
            Self::Replay(count) => out.int(5).count(*count),
            Self::Unsent(piece) => piece.encode(out.int(6)),
            Self::Channel(place) => encode_place(out.int(7), *place),
            Self::Wake { slept, memento } => encode_duration(out.int(8), *slept).string(memento),
            Self::Referee(order) => referee::encode(out.int(9), order),
            Self::Committed => out.int(10),
            Self::Outage(so_far) => encode_duration(out.int(11), *so_far),
            Self::OutageOver => out.int(12),
        };
        if self.carries_channel() {
            out.char(0);
        }
    }

    fn decode(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        let message = match input.int()? {
            0 => Self::Launch(Launch::decode(input)?),
            1 => Self::Seat(input.count(MAX_SEATS - 1)?, Seat::from_code(input.int()?, input.string()?)?),
            2 => Self::Spectator(input.count(MAX_SPECTATORS)?, optional_string(input)?),
            3 => Self::Reseat { from: decode_place(input)?, to: decode_place(input)? },
            4 => Self::StateAck,
            5 => Self::Replay(input.count(MAX_SEATS + MAX_SPECTATORS)?),
            6 => Self::Unsent(Unsent::decode(input)?),
            7 => Self::Channel(decode_place(input)?),
            8 => Self::Wake { slept: decode_duration(input)?, memento: input.string()? },
            9 => Self::Referee(referee::decode(input)?),
            10 => Self::Committed,
            11 => Self::Outage(decode_duration(input)?),
            12 => Self::OutageOver,
            opcode => return Err(DecodeError::unknown("opcode", opcode)),
        };
        if message.carries_channel() {
            input.char()?;
        }
        Ok(message)
    }
}

impl Launch {
    fn encode<'a>(&self, out: &'a mut Writer) -> &'a mut Writer {
        out.string(&self.game);
        if self.dialect == Dialect::New {
            out.string(self.savegame.as_deref().unwrap_or(""));
        }
        out.count(self.seats.len()).int(0);
        for seat in &self.seats {
            out.int(seat.code());
            if has_name_at_launch(seat.code()) {
                out.string(seat.name());
            }
        }
        out
    }

    fn decode(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        let game = input.string()?;
        // In the old layout these five bytes are the spectator count and the top of a seat type,
        // all zero. In the new one they hold a savegame's first letter or a seat count.
        let is_old = input.clone().bytes(9)?[4..] == [0; 5];
        let dialect = if is_old { Dialect::Old } else { Dialect::New };
        let savegame = if is_old { None } else { optional_string(input)? };
        let count = input.count(MAX_SEATS)?;
        let _spectators = input.int()?;
        if count == 0 {
            return Err(DecodeError::Invalid("a table without seats".into()));
        }
        let mut seats = Vec::new();
        for _ in 0..count {
            let code = input.int()?;
            let name = if has_name_at_launch(code) { input.string()? } else { String::new() };
            seats.push(Seat::from_code(code, name)?);
        }
        Ok(Self { dialect, game, savegame, seats })
    }
}

impl Message for FromGame {
    const FRAMING: Framing = Framing::Easysock;

    fn encode(&self, out: &mut Writer) {
        match self {
            Self::Log(text) => out.int(0).string(text),
            Self::State(state) => out.int(1).char(*state as i8),
            Self::Resize(count) => out.int(2).int(*count),
            Self::Boot(name) => out.int(3).string(name),
            Self::Bot(seat) => out.int(4).int(*seat),
            Self::Open(seat) => out.int(5).int(*seat),
            Self::Report(rows) => out.int(6).list(rows, |out, row| {
                out.string(row.seat.name()).int(row.seat.code());
                out.int(row.team).int(row.outcome as i32).int(row.score);
            }),
            Self::Savegame(name) => out.int(7).string(name),
            Self::KnowsResume => out.int(8),
            Self::Unsent(piece) => piece.encode(out.int(9)),
            Self::MatchBegins(terms) => terms.encode(out.int(10)),
            Self::TellsMoves => out.int(11),
            Self::FirstMove(seat) => out.int(12).count(*seat),
            Self::TimeLeft { seat, seconds } => out.int(13).count(*seat).count(*seconds),
            Self::CanFork => out.int(14),
            Self::Sleep(offer) => offer.encode(out.int(15)),
            Self::Referee(news) => referee::encode(out.int(16), news),
            Self::Commit(name) => out.int(17).string(name.as_deref().unwrap_or("")),
        };
    }

    fn decode(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        Ok(match input.int()? {
            0 => Self::Log(input.string()?),
            1 => Self::State(TableState::from_code(input.char()?.into())?),
            2 => Self::Resize(input.int()?),
            3 => Self::Boot(input.string()?),
            4 => Self::Bot(input.int()?),
            5 => Self::Open(input.int()?),
            6 => Self::Report(input.list(MAX_SEATS, ReportRow::decode)?),
            7 => Self::Savegame(input.string()?),
            8 => Self::KnowsResume,
            9 => Self::Unsent(Unsent::decode(input)?),
            10 => Self::MatchBegins(MatchTerms::decode(input)?),
            11 => Self::TellsMoves,
            12 => Self::FirstMove(input.count(MAX_SEATS - 1)?),
            13 => Self::TimeLeft { seat: input.count(MAX_SEATS - 1)?, seconds: input.count(usize::MAX)? },
            14 => Self::CanFork,
            15 => Self::Sleep(Sleep::decode(input)?),
            16 => Self::Referee(referee::decode(input)?),
            17 => Self::Commit(optional_string(input)?),
            opcode => return Err(DecodeError::unknown("opcode", opcode)),
        })
    }
}

impl ReportRow {
    fn decode(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        let name = input.string()?;
        let seat = Seat::from_code(input.int()?, name).unwrap_or_default();
        Ok(Self { seat, team: input.int()?, outcome: Outcome::decode(input)?, score: input.int()? })
    }
}

/// A string for which empty means none.
pub(crate) fn optional_string(input: &mut Reader<'_>) -> Result<Option<String>, DecodeError> {
    Ok(Some(input.string()?).filter(|text| !text.is_empty()))
}

/// Whether the seat is a bot's or a reserved one.
fn has_name_at_launch(seat_code: i32) -> bool {
    matches!(seat_code, 2 | 4)
}

fn encode_duration(out: &mut Writer, time: Duration) -> &mut Writer {
    out.int(time.as_secs().try_into().unwrap_or(i32::MAX)).count(time.subsec_nanos() as usize)
}

fn decode_duration(input: &mut Reader<'_>) -> Result<Duration, DecodeError> {
    Ok(Duration::new(input.count(usize::MAX)? as u64, input.count(999_999_999)? as u32))
}

fn encode_place(out: &mut Writer, place: Place) -> &mut Writer {
    out.count(place.number()).int(place.is_spectator().into())
}

fn decode_place(input: &mut Reader<'_>) -> Result<Place, DecodeError> {
    Ok(Place::new(input.count(MAX_SPECTATORS)?, input.int()? != 0))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hex(message: &impl Message) -> String {
        message.to_bytes().iter().map(|byte| format!("{byte:02x}")).collect()
    }

    #[test]
    fn launch_has_the_bytes_that_each_release_sends() {
        let seats = vec![Seat::Open, Seat::Bot("Robby".into()), Seat::Reserved("bob".into())];
        let tail = "0000000300000000000000010000000200000006526f626279000000000400000004626f6200";
        for (dialect, savegame) in [(Dialect::Old, ""), (Dialect::New, "0000000100")] {
            let launch = Launch { dialect, game: "probe".into(), savegame: None, seats: seats.clone() };
            assert_eq!(hex(&ToGame::Launch(launch)), format!("000000000000000670726f626500{savegame}{tail}"));
        }
    }

    #[test]
    fn a_player_comes_with_a_byte_for_the_descriptor() {
        let seat = ToGame::Seat(0, Seat::Player("alice".into()));
        assert_eq!(hex(&seat), "00000001000000000000000300000006616c6963650000");
        let reseat = ToGame::Reseat { from: Place::Spectator(0), to: Place::Seat(2) };
        assert_eq!(hex(&reseat), "0000000300000000000000010000000200000000");
    }
}
