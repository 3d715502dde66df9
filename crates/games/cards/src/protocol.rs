//! The messages, which the server and the client share.
//!
//! Seats are rotated: every receiver is their own seat 0, and a spectator sees what table seat 0
//! would. A list with an item for each seat is in that order. Teams are not rotated.

use ggzdmod::Seat;
use ggzdmod::wire::{DecodeError, Framing, Message, Reader, Writer};

use crate::card::{Bid, Card, NO_SUIT};
use crate::engine::Score;

/// Above any count of cards, options or seats.
const MOST: usize = 255;

/// The kind of a bid of ours that gives a card away, with its deck added. The bid has its face and its suit.
pub const GIFT: i8 = 100;

/// The bid that puts the last such card back in the hand.
pub const TAKE_BACK_GIFT: Bid = Bid { tricks: -1, suit: NO_SUIT, kind: GIFT - 1 };

/// The mark of our list with the card that lies face up.
pub const TURNED_UP: &str = "Turned Up";

/// What a game is played with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum CardSet {
    /// Playing cards.
    #[default]
    French,
    /// Dominoes, whose higher side is their suit and whose lower side is their face.
    Dominoes,
}

/// From a client.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    /// The player's language, which has no effect.
    Language(String),
    /// The player is ready for a game.
    Ready,
    /// Answers [`Notice::ChooseOptions`].
    Options(Vec<i32>),
    /// Plays a card.
    Play(Card),
    /// Makes the bid with this index among those offered.
    Bid(i32),
    /// Asks for everything.
    Sync,
    /// Shows the player's hand to all until the next deal, or hides it again.
    OpenHand(bool),
}

/// From the server.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notice {
    /// Asks whether the receiver is ready for a game.
    AskReady,
    /// The game with this name begins.
    NewGame(String, CardSet),
    /// These seats won.
    GameOver(Vec<usize>),
    /// Who has each seat.
    Players(Vec<Player>),
    /// Each team's score after the hand with this number.
    Scores(usize, Vec<Score>),
    /// How many tricks each seat has taken.
    Tricks(Vec<usize>),
    /// Asks the host for the options.
    ChooseOptions(Vec<Prompt>),
    /// The hand with this number is dealt by this seat.
    NewHand(usize, usize),
    /// The trump suit.
    Trump(i8),
    /// A seat's cards.
    Hand(usize, Vec<Card>),
    /// The seats whose bids are awaited, and those whose cards are.
    Status(Vec<usize>, Vec<usize>),
    /// Asks for one of these bids, each with its short and long name.
    AskBid(Vec<(Bid, String, String)>),
    /// A seat's bid.
    Bid(usize, Bid),
    /// Asks for one of these cards from this seat's hand, which in Bridge and Suaro can be another's.
    AskPlay(usize, Vec<Card>),
    /// Says why a card was refused, and asks for another.
    BadPlay(String),
    /// A seat played a card.
    Play(usize, Card),
    /// This seat takes the trick.
    Trick(usize),
    /// The card that each seat has on the table.
    Table(Vec<Card>),
    /// A text, after the mark that says what it is.
    Text(String, String),
    /// The lines to show by a seat.
    Label(usize, String),
    /// Some cards for each seat, after the mark that says what they are.
    CardList(String, Vec<Vec<Card>>),
    /// Bytes that each game lays out in its own way, and that no client needs.
    Specific(Vec<u8>),
}

/// Who has a seat. An original server's Suaro also has seats that only hold cards, such as its kitty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Player {
    /// The seat. One that only holds cards reads as a bot's with its name.
    pub seat: Seat,
    /// Its number at the table, not rotated, if somebody plays it.
    pub number: Option<usize>,
    /// Its team, likewise.
    pub team: Option<usize>,
}

/// An option as a client is asked for it. With a single label it is a switch.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Prompt {
    /// The heading to show it under.
    pub group: String,
    /// The value unless another is chosen.
    pub default: usize,
    /// What each value means.
    pub labels: Vec<String>,
}

impl Message for Request {
    const FRAMING: Framing = Framing::Dio;

    fn encode(&self, out: &mut Writer) {
        match self {
            Self::Language(language) => out.char(0).string(language),
            Self::Ready => out.char(1),
            Self::Options(values) => out.char(2).list(values, |out, value| {
                out.int(*value);
            }),
            Self::Play(card) => write_card(out.char(3), card),
            Self::Bid(index) => out.char(4).int(*index),
            Self::Sync => out.char(5),
            Self::OpenHand(is_open) => out.char(6).char((*is_open).into()),
        };
    }

    fn decode(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        Ok(match input.char()? {
            0 => Self::Language(input.string()?),
            1 => Self::Ready,
            2 => Self::Options(input.list(MOST, Reader::int)?),
            3 => Self::Play(read_card(input)?),
            4 => Self::Bid(input.int()?),
            5 => Self::Sync,
            6 => Self::OpenHand(input.char()? != 0),
            opcode => return Err(DecodeError::unknown("opcode", opcode)),
        })
    }
}

impl Message for Notice {
    const FRAMING: Framing = Framing::Dio;

    fn encode(&self, out: &mut Writer) {
        let bit = |seats: &[usize]| seats.iter().map(|seat| 1 << seat).sum();
        let or_none = |number: Option<usize>| number.map_or(-1, |number| number as i32);
        match self {
            Self::AskReady => out.char(0),
            Self::NewGame(name, set) => out.char(1).string(name).int(*set as i32),
            Self::GameOver(winners) => out.char(2).list(winners, |out, seat| {
                out.char(*seat as i8);
            }),
            Self::Players(players) => {
                let teams = players.iter().filter_map(|player| Some(player.team? + 1)).max().unwrap_or(0);
                players.iter().fold(
                    out.char(3).count(players.len()).count(players.len()).count(teams),
                    |out, player| {
                        let name = if player.seat == Seat::Open { "Empty Seat" } else { player.seat.name() };
                        out.int(player.seat.code()).string(name).int(or_none(player.number)).int(or_none(player.team))
                    },
                )
            }
            Self::Scores(hand, teams) => {
                out.char(4).count(*hand).count(teams.first().map_or(0, |score| score.len() - 1));
                teams.concat().into_iter().fold(out, Writer::int)
            }
            Self::Tricks(counts) => counts.iter().copied().fold(out.char(5), Writer::count),
            Self::ChooseOptions(prompts) => out.char(6).list(prompts, |out, prompt| {
                out.string(&prompt.group)
                    .string(&prompt.labels.join(" / "))
                    .count(prompt.labels.len())
                    .count(prompt.default);
                for label in prompt.labels.iter() {
                    out.string(label);
                }
            }),
            Self::NewHand(hand, dealer) => out.char(7).count(*hand).char(*dealer as i8),
            Self::Trump(suit) => out.char(8).char(*suit),
            Self::Hand(seat, cards) => write_cards(out.char(9).char(*seat as i8), cards),
            Self::Status(bidder, player) => out.char(10).int(bit(bidder)).int(bit(player)),
            Self::AskBid(offers) => out.char(11).list(offers, |out, (bid, short, long)| {
                write_bid(out, bid).string(short).string(long);
            }),
            Self::Bid(seat, bid) => write_bid(out.char(12).char(*seat as i8), bid),
            Self::AskPlay(seat, cards) => write_cards(out.char(13).char(*seat as i8), cards),
            Self::BadPlay(reason) => out.char(14).string(reason),
            Self::Play(seat, card) => write_card(out.char(15).char(*seat as i8), card),
            Self::Trick(seat) => out.char(16).char(*seat as i8),
            Self::Table(cards) => cards.iter().fold(out.char(17), write_card),
            Self::Text(mark, text) => out.char(18).string(mark).string(text),
            Self::Label(seat, text) => out.char(19).char(*seat as i8).string(text),
            Self::CardList(mark, lists) => {
                lists.iter().fold(out.char(20).string(mark), |out, cards| write_cards(out, cards))
            }
            Self::Specific(bytes) => out.char(21).bytes(bytes),
        };
    }

    fn decode(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        let awaited = |bits: i32| (0..31).filter(|seat| bits & (1 << seat) != 0).collect();
        Ok(match input.char()? {
            0 => Self::AskReady,
            1 => Self::NewGame(input.string()?, if input.int()? == 1 { CardSet::Dominoes } else { CardSet::French }),
            2 => Self::GameOver(input.list(MOST, read_seat)?),
            3 => {
                let _counts = input.bytes(12)?;
                Self::Players(input.until_end(|input| {
                    let (code, name) = (input.int()?, input.string()?);
                    let seat = Seat::from_code(code, name.clone()).unwrap_or(Seat::Bot(name));
                    Ok(Player { seat, number: input.int()?.try_into().ok(), team: input.int()?.try_into().ok() })
                })?)
            }
            4 => {
                let hand = input.int()?.unsigned_abs() as usize;
                let extras = input.count(MOST)?;
                Self::Scores(hand, input.until_end(|input| (0..=extras).map(|_| input.int()).collect())?)
            }
            5 => Self::Tricks(input.until_end(|input| input.count(MOST))?),
            6 => Self::ChooseOptions(input.list(MOST, |input| {
                let group = input.string()?;
                let _description = input.string()?;
                let count = input.count(MOST)?;
                let default = input.count(MOST)?;
                Ok(Prompt { group, default, labels: (0..count).map(|_| input.string()).collect::<Result<_, _>>()? })
            })?),
            7 => Self::NewHand(input.int()?.unsigned_abs() as usize, read_seat(input)?),
            8 => Self::Trump(input.char()?),
            9 => Self::Hand(read_seat(input)?, input.list(MOST, read_card)?),
            10 => Self::Status(awaited(input.int()?), awaited(input.int()?)),
            11 => Self::AskBid(input.list(MOST, |input| Ok((read_bid(input)?, input.string()?, input.string()?)))?),
            12 => Self::Bid(read_seat(input)?, read_bid(input)?),
            13 => Self::AskPlay(read_seat(input)?, input.list(MOST, read_card)?),
            14 => Self::BadPlay(input.string()?),
            15 => Self::Play(read_seat(input)?, read_card(input)?),
            16 => Self::Trick(read_seat(input)?),
            17 => Self::Table(input.until_end(read_card)?),
            18 => Self::Text(input.string()?, input.string()?),
            19 => Self::Label(read_seat(input)?, input.string()?),
            20 => Self::CardList(input.string()?, input.until_end(|input| input.list(MOST, read_card))?),
            21 => Self::Specific(input.rest().to_vec()),
            opcode => return Err(DecodeError::unknown("opcode", opcode)),
        })
    }
}

fn write_card<'a>(out: &'a mut Writer, card: &Card) -> &'a mut Writer {
    out.char(card.face).char(card.suit).char(card.deck)
}

fn write_cards<'a>(out: &'a mut Writer, cards: &[Card]) -> &'a mut Writer {
    cards.iter().fold(out.count(cards.len()), write_card)
}

fn write_bid<'a>(out: &'a mut Writer, bid: &Bid) -> &'a mut Writer {
    out.char(bid.tricks).char(bid.suit).char(bid.kind).char(0)
}

fn read_seat(input: &mut Reader<'_>) -> Result<usize, DecodeError> {
    Ok(usize::from(input.char()? as u8))
}

fn read_card(input: &mut Reader<'_>) -> Result<Card, DecodeError> {
    Ok(Card { face: input.char()?, suit: input.char()?, deck: input.char()? })
}

fn read_bid(input: &mut Reader<'_>) -> Result<Bid, DecodeError> {
    let bid = Bid { tricks: input.char()?, suit: input.char()?, kind: input.char()? };
    input.char().map(|_| bid)
}
