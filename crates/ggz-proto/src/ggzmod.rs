//! What a core client and a game client say to each other.

use crate::control::{MAX_SPECTATORS, optional_string};
use crate::lobby::{LeavingCost, PlayerDetails, Ranking, Record, Stats};
use crate::table::pick;
use crate::wire::{DecodeError, Framing, Message, Reader, Writer};
use crate::{MAX_SEATS, Place, Seat};

/// The environment variable that is set if the core client understands [`ToCore::FollowLeavingCost`].
pub const LEAVING_COST_VARIABLE: &str = "GGZ_LEAVING_COST";

/// How far a game client is. The game owns this state and reports each change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum State {
    /// Just started.
    #[default]
    Created = 0,
    /// The core client has said who is playing.
    Connected = 1,
    /// The game has its channel.
    Waiting = 2,
    /// The game says that play is under way.
    Playing = 3,
    /// The game is over, or has lost its core client.
    Done = 4,
}

/// From a core client to a game client.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ToGame {
    /// The opening data is complete.
    Launch,
    /// The game is to open the channel itself.
    Server {
        /// The server's host.
        host: String,
        /// The server's port.
        port: u16,
        /// Whose channel it is.
        player: String,
    },
    /// The channel. Its descriptor is attached to the last byte, which must be sent on its own.
    ServerFd,
    /// The local player.
    Player {
        /// Their name.
        name: String,
        /// Whether they watch.
        spectator: bool,
        /// The number of their seat or place, once they have one.
        number: Option<usize>,
    },
    /// The seat with this number.
    Seat(usize, Seat),
    /// Who is in the spectator's place with this number.
    Spectator(usize, Option<String>),
    /// Table chat.
    Chat {
        /// Who spoke.
        from: String,
        /// What they said.
        text: String,
    },
    /// One record for each seat, then one for each spectator's place: see [`StatsShape`].
    Stats(Vec<Stats>),
    /// Answers [`ToCore::Info`].
    Info(Vec<PlayerDetails>),
    /// Answers [`ToCore::Rankings`].
    Rankings(Vec<Ranking>),
    /// What leaving would cost from now on. It comes only after [`ToCore::FollowLeavingCost`].
    LeavingCost(LeavingCost),
}

/// From a game client to its core client.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ToCore {
    /// The game's new state.
    State(State),
    /// Asks to leave the seat and watch.
    Stand,
    /// Asks for this seat, or for any.
    Sit(Option<usize>),
    /// Asks to remove this player or spectator.
    Boot(String),
    /// Asks for a bot in this seat.
    Bot(usize),
    /// Asks to open this seat.
    Open(usize),
    /// Says something to the table.
    Chat(String),
    /// Asks about the player in this seat, or about all.
    Info(Option<usize>),
    /// Asks for the best players of this game. A 0.0.14 core client ends the game instead.
    Rankings,
    /// Asks to be told what leaving would cost, whenever that changes. See [`LEAVING_COST_VARIABLE`].
    FollowLeavingCost,
}

/// How many records [`ToGame::Stats`] has. The message carries no count, so both ends work it
/// out from the seats that this game client has been told of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StatsShape {
    /// Records for seats.
    pub seats: usize,
    /// Records for spectators' places.
    pub spectators: usize,
}

impl StatsShape {
    /// The place that each record is for, in order.
    pub fn places(self) -> impl Iterator<Item = Place> {
        (0..self.seats).map(Place::Seat).chain((0..self.spectators).map(Place::Spectator))
    }

    /// Takes account of a message that was sent or received.
    pub fn note(&mut self, message: &ToGame) {
        match message {
            ToGame::Seat(number, _) => self.seats = self.seats.max(number + 1),
            ToGame::Spectator(number, Some(_)) => self.spectators = self.spectators.max(number + 1),
            _ => {}
        }
    }
}

impl ToGame {
    /// The message as it goes on the wire.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = Writer::default();
        match self {
            Self::Launch => out.int(0),
            Self::Server { host, port, player } => out.int(1).string(host).int((*port).into()).string(player),
            Self::ServerFd => out.int(2).char(0),
            Self::Player { name, spectator, number } => {
                encode_optional(out.int(3).string(name).int((*spectator).into()), *number)
            }
            Self::Seat(number, seat) => out.int(4).count(*number).int(seat.code()).string(seat.name()),
            Self::Spectator(number, name) => out.int(5).count(*number).string(name.as_deref().unwrap_or("")),
            Self::Chat { from, text } => out.int(6).string(from).string(text),
            Self::Stats(records) => {
                out.int(7);
                for record in records {
                    encode_stats(&mut out, record);
                }
                &mut out
            }
            Self::Info(players) => out.int(8).list(players, |out, player| {
                out.count(player.seat).string(&player.real_name).string(&player.photo).string(&player.host);
            }),
            Self::Rankings(rankings) => out.int(9).list(rankings, |out, ranking| {
                out.string(&ranking.name).count(ranking.position).int(ranking.score);
            }),
            Self::LeavingCost(cost) => out.int(10).string(cost.keyword()),
        };
        out.into_bytes()
    }

    /// Reads a message, given the `shape` that the earlier ones have made.
    pub fn decode(input: &mut Reader<'_>, shape: StatsShape) -> Result<Self, DecodeError> {
        Ok(match input.int()? {
            0 => Self::Launch,
            1 => Self::Server {
                host: input.string()?,
                port: input.count(u16::MAX.into())? as u16,
                player: input.string()?,
            },
            2 => {
                // This byte is there only to carry the descriptor.
                input.char()?;
                Self::ServerFd
            }
            3 => Self::Player { name: input.string()?, spectator: input.int()? != 0, number: decode_optional(input)? },
            // Type 0 stands for a seat that the core client knows nothing of yet.
            4 => Self::Seat(
                input.count(MAX_SEATS - 1)?,
                Seat::from_code(input.int()?, input.string()?).unwrap_or_default(),
            ),
            5 => Self::Spectator(input.count(MAX_SPECTATORS)?, optional_string(input)?),
            6 => Self::Chat { from: input.string()?, text: input.string()? },
            7 => Self::Stats(shape.places().map(|_| decode_stats(input)).collect::<Result<_, _>>()?),
            8 => Self::Info(input.list(MAX_SEATS, |input| {
                let seat = input.count(MAX_SEATS - 1)?;
                Ok(PlayerDetails { seat, real_name: input.string()?, photo: input.string()?, host: input.string()? })
            })?),
            9 => Self::Rankings(input.list(MAX_SEATS, |input| {
                let name = input.string()?;
                let position = decode_optional(input)?.unwrap_or(0);
                let score = input.int()?;
                Ok(Ranking { position, name, score, stats: Stats::default() })
            })?),
            // A cost that a later release has added is at least a forfeit.
            10 => Self::LeavingCost(LeavingCost::from_keyword(&input.string()?).unwrap_or(LeavingCost::Forfeit)),
            opcode => return Err(DecodeError::unknown("opcode", opcode)),
        })
    }
}

impl Message for ToCore {
    const FRAMING: Framing = Framing::Easysock;

    fn encode(&self, out: &mut Writer) {
        match self {
            Self::State(state) => out.int(0).char(*state as i8),
            Self::Stand => out.int(1),
            Self::Sit(seat) => encode_optional(out.int(2), *seat),
            Self::Boot(name) => out.int(3).string(name),
            Self::Bot(seat) => out.int(4).count(*seat),
            Self::Open(seat) => out.int(5).count(*seat),
            Self::Chat(text) => out.int(6).string(text),
            Self::Info(seat) => encode_optional(out.int(7), *seat),
            Self::Rankings => out.int(8),
            Self::FollowLeavingCost => out.int(9),
        };
    }

    fn decode(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        use State::{Connected, Created, Done, Playing, Waiting};
        Ok(match input.int()? {
            0 => Self::State(pick(&[Created, Connected, Waiting, Playing, Done], "state", input.char()?.into())?),
            1 => Self::Stand,
            2 => Self::Sit(decode_optional(input)?),
            3 => Self::Boot(input.string()?),
            4 => Self::Bot(input.count(MAX_SEATS - 1)?),
            5 => Self::Open(input.count(MAX_SEATS - 1)?),
            6 => Self::Chat(input.string()?),
            7 => Self::Info(decode_optional(input)?),
            8 => Self::Rankings,
            9 => Self::FollowLeavingCost,
            opcode => return Err(DecodeError::unknown("opcode", opcode)),
        })
    }
}

/// Writes -1 for none.
fn encode_optional(out: &mut Writer, number: Option<usize>) -> &mut Writer {
    match number {
        Some(number) => out.count(number),
        None => out.int(-1),
    }
}

fn decode_optional(input: &mut Reader<'_>) -> Result<Option<usize>, DecodeError> {
    Ok(usize::try_from(input.int()?).ok())
}

/// Writes which of the figures there are, and then every figure, with 0 for those that are not.
fn encode_stats(out: &mut Writer, stats: &Stats) {
    let figures = [stats.rating, stats.ranking, stats.highscore];
    out.int(stats.record.is_some().into());
    for figure in figures {
        out.int(figure.is_some().into());
    }
    let record = stats.record.unwrap_or_default();
    out.int(record.wins).int(record.losses).int(record.ties).int(record.forfeits);
    for figure in figures {
        out.int(figure.unwrap_or(0));
    }
}

fn decode_stats(input: &mut Reader<'_>) -> Result<Stats, DecodeError> {
    let mut ints = [0; 11];
    for int in &mut ints {
        *int = input.int()?;
    }
    let [has_record, has_rating, has_ranking, has_highscore, wins, losses, ties, forfeits, rating, ranking, highscore] =
        ints;
    Ok(Stats {
        record: (has_record != 0).then_some(Record { wins, losses, ties, forfeits }),
        rating: (has_rating != 0).then_some(rating),
        ranking: (has_ranking != 0).then_some(ranking),
        highscore: (has_highscore != 0).then_some(highscore),
    })
}
