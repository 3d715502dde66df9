//! The terminal client: what it knows, and what the player can answer. Seat 0 is its own.

mod picture;

use std::collections::BTreeMap;

use ggz_terminal::game::{Choice, Phase, View, distinct_name};
use ggz_terminal::ratatui::text::Line;
use ggzdmod::Seat;

use crate::card::{Bid, Card};
use crate::protocol::{CardSet, GIFT, Notice, Player, Prompt, Request, TURNED_UP};

const START: &str = "start";
const AGAIN: &str = "again";

/// The texts without which some game cannot be played. The others repeat what the table shows.
const SHOWN_MARKS: [&str; 3] = ["", "Trump", "Up-Card"];

/// A card game as one player or spectator sees it.
#[derive(Debug, Default)]
pub struct CardsClient {
    title: Option<String>,
    card_set: CardSet,
    /// By their marks.
    notes: BTreeMap<String, String>,
    turned_up: Option<Card>,
    seats: Vec<SeatView>,
    asked: Option<Asked>,
    /// The cards that were last asked for, since a refusal asks for them again.
    last_legal: Vec<Card>,
    /// The seat from whose hand they are.
    playing_for: usize,
    refusal: Option<String>,
    awaited: Option<usize>,
    /// Known once the player has been asked something, since a spectator is shown a seat 0 too.
    own_name: Option<String>,
    /// The seat that took the trick which is still shown on the table.
    taker: Option<usize>,
    has_just_taken: bool,
    winners: Option<Vec<usize>>,
}

#[derive(Clone, Debug, Default)]
struct SeatView {
    seat: Seat,
    name: String,
    /// Its number at the table.
    number: Option<usize>,
    team: Option<usize>,
    label: String,
    hand: Vec<Card>,
    on_table: Option<Card>,
}

#[derive(Debug)]
enum Asked {
    Options(Vec<Prompt>),
    /// With the bids' short names.
    Bid(Vec<(Bid, String)>),
    Card,
    Again,
}

impl View for CardsClient {
    type Notice = Notice;
    type Request = Request;

    fn title(&self) -> String {
        self.title.clone().unwrap_or_else(|| "Cards".into())
    }

    fn hear(&mut self, notice: Notice) -> Vec<Request> {
        self.has_just_taken = matches!(notice, Notice::Trick(_));
        // A bot has answered for a player whose time has run out.
        let awaits_nobody = notice == Notice::Status(Vec::new(), Vec::new());
        if awaits_nobody && matches!(self.asked, Some(Asked::Bid(_) | Asked::Card)) {
            self.asked = None;
        }
        match notice {
            Notice::AskReady if self.winners.is_none() => return vec![Request::Ready],
            Notice::AskReady => self.asked = Some(Asked::Again),
            Notice::ChooseOptions(prompts) => self.asked = Some(Asked::Options(prompts)),
            Notice::AskBid(offers) => {
                self.asked =
                    Some(Asked::Bid(offers.into_iter().map(|(bid, short, _)| (bid, short.to_lowercase())).collect()))
            }
            Notice::AskPlay(seat, cards) => {
                self.asked = Some(Asked::Card);
                (self.playing_for, self.last_legal) = (seat, cards);
            }
            Notice::BadPlay(reason) => {
                self.asked = Some(Asked::Card);
                self.refusal = Some(reason);
            }
            Notice::NewGame(_, card_set) => (self.winners, self.card_set) = (None, card_set),
            Notice::GameOver(winners) => self.winners = Some(winners),
            Notice::Players(players) => self.seat(&players),
            Notice::NewHand(..) => self.clear_table(),
            Notice::Status(bidders, players) => self.awaited = bidders.into_iter().chain(players).next(),
            Notice::Hand(seat, cards) => self.change(seat, |view| view.hand = cards),
            Notice::Label(seat, text) => self.change(seat, |view| view.label = text),
            Notice::Play(seat, card) => self.show_play(seat, card),
            Notice::Trick(taker) => self.taker = Some(taker),
            Notice::Table(cards) => {
                self.taker = None;
                for (view, card) in self.seats.iter_mut().zip(cards) {
                    view.on_table = (card != Card::NONE).then_some(card);
                }
            }
            Notice::Text(mark, text) if mark == "game" => self.title = Some(text),
            Notice::Text(mark, text) if SHOWN_MARKS.contains(&mark.as_str()) => {
                self.notes.insert(mark, text);
            }
            Notice::CardList(mark, lists) if mark == TURNED_UP => self.turned_up = lists.concat().pop(),
            // The labels say the rest.
            _ => {}
        }
        if self.asked.is_some() {
            self.own_name = self.seats.first().map(|view| view.name.clone());
        }
        Vec::new()
    }

    fn draw(&self, selected: Option<&str>) -> Vec<Line<'static>> {
        picture::draw(self, selected)
    }

    fn status(&self) -> String {
        let name = |seat: &usize| self.seats.get(*seat).map_or("somebody", |view| view.name.as_str());
        match (&self.asked, &self.winners) {
            (_, Some(winners)) if winners.len() == self.seats.iter().filter_map(|view| view.number).count() => {
                "It is a draw.".into()
            }
            (_, Some(winners)) if winners.is_empty() => "Nobody wins.".into(),
            (_, Some(winners)) => {
                let verb = if winners.len() == 1 { "wins" } else { "win" };
                format!("{} {verb}.", winners.iter().map(name).collect::<Vec<_>>().join(" and "))
            }
            (Some(Asked::Options(_)), _) => "Enter changes an option, or starts the game.".into(),
            (Some(Asked::Bid(_)), _) if self.is_giving() => "Your choice: which card do you give away?".into(),
            (Some(Asked::Bid(bids)), _) if bids.iter().any(|(_, name)| name == "1" || name == "0") => {
                "Your bid: how many tricks will you take?".into()
            }
            (Some(Asked::Bid(_)), _) => "Your bid.".into(),
            (Some(_), _) => self.refusal.clone().unwrap_or_else(|| match self.card_set {
                _ if self.playing_for != 0 => format!("Your card, from the hand of {}.", name(&self.playing_for)),
                CardSet::French => "Your card: choose one, or type it like qs or 10h.".into(),
                CardSet::Dominoes => "Your domino: choose one, or type it like 6-4.".into(),
            }),
            _ if self.has_just_taken => format!("{} takes the trick.", self.taker.as_ref().map_or("", name)),
            _ if !self.seats.iter().all(|view| view.seat.is_filled()) => "Waiting for the table to fill.".into(),
            _ if self.awaited == Some(0) && self.own_name.as_deref() == Some(name(&0)) => {
                "Waiting for the server.".into()
            }
            _ => format!("Waiting for {}.", self.awaited.as_ref().map_or("the others", name)),
        }
    }

    fn phase(&self) -> Phase {
        match self.asked {
            Some(Asked::Again) => Phase::Rematch,
            Some(_) => Phase::MyTurn,
            None => Phase::Waiting,
        }
    }

    fn choices(&self) -> Vec<Choice> {
        let labels: Vec<String> = match &self.asked {
            Some(Asked::Options(prompts)) => {
                let labels = [START.to_owned()].into_iter().chain((1..=prompts.len()).map(|number| number.to_string()));
                return labels.enumerate().map(|(row, label)| Choice { label, at: (0, row) }).collect();
            }
            Some(Asked::Bid(bids)) => bids.iter().map(|(_, name)| name.clone()).collect(),
            Some(Asked::Card) => self.last_legal.iter().map(|&card| self.label(card)).collect(),
            Some(Asked::Again) => vec![AGAIN.into()],
            None => Vec::new(),
        };
        // Two decks can put the same card in a hand twice, and the arrows must get past it.
        let distinct = labels.chunk_by(|a, b| a == b).map(|same| same[0].clone());
        distinct.enumerate().map(|(column, label)| Choice { label, at: (column, 0) }).collect()
    }

    fn choose(&mut self, text: &str) -> Result<Vec<Request>, String> {
        let text = text.to_lowercase();
        let request = match &mut self.asked {
            Some(Asked::Options(prompts)) if text == START => {
                Request::Options(prompts.iter().map(|prompt| prompt.default as i32).collect())
            }
            Some(Asked::Options(prompts)) => {
                let prompt = text.parse::<usize>().ok().and_then(|number| prompts.get_mut(number.checked_sub(1)?));
                let prompt = prompt.ok_or("Type an option's number, or start.")?;
                prompt.default = (prompt.default + 1) % prompt.labels.len().max(2);
                return Ok(Vec::new());
            }
            Some(Asked::Bid(bids)) => {
                let index = bids.iter().position(|(_, name)| *name == text);
                Request::Bid(index.ok_or_else(|| format!("You cannot bid {text}."))? as i32)
            }
            // The server says best why a card that is held may not be played.
            Some(Asked::Card) => {
                let hand = self.seats.get(self.playing_for).into_iter().flat_map(|view| &view.hand);
                let card = self.last_legal.iter().chain(hand).find(|&&card| self.label(card) == text);
                Request::Play(*card.ok_or_else(|| format!("You have no card {text}."))?)
            }
            Some(Asked::Again) => {
                self.winners = None;
                Request::Ready
            }
            None => return Ok(Vec::new()),
        };
        self.asked = None;
        self.refusal = None;
        Ok(vec![request])
    }

    fn wants_pause(&self) -> bool {
        self.has_just_taken
    }
}

impl CardsClient {
    /// What a player types for a card.
    fn label(&self, card: Card) -> String {
        match self.card_set {
            CardSet::French => card.label(),
            CardSet::Dominoes => format!("{}-{}", card.suit, card.face),
        }
    }

    fn is_giving(&self) -> bool {
        matches!(&self.asked, Some(Asked::Bid(bids)) if bids.first().is_some_and(|(bid, _)| bid.kind >= GIFT))
    }

    fn seat(&mut self, players: &[Player]) {
        // A question was for the place that the player has now left.
        if self.seats.first().map(|view| (view.number, &view.seat))
            != players.first().map(|own| (own.number, &own.seat))
        {
            self.asked = None;
            self.refusal = None;
        }
        self.seats.resize(players.len(), SeatView::default());
        for (view, Player { seat, number, team }) in self.seats.iter_mut().zip(players) {
            view.name = distinct_name(seat, number.unwrap_or(0), players.iter().map(|player| &player.seat));
            view.seat = seat.clone();
            view.number = *number;
            view.team = *team;
        }
    }

    fn change(&mut self, seat: usize, change: impl FnOnce(&mut SeatView)) {
        if let Some(view) = self.seats.get_mut(seat) {
            change(view);
        }
    }

    fn clear_table(&mut self) {
        self.taker = None;
        for view in self.seats.iter_mut() {
            view.on_table = None;
        }
    }

    fn show_play(&mut self, seat: usize, card: Card) {
        if self.taker.is_some() {
            self.clear_table();
        }
        self.change(seat, |view| {
            let held = view.hand.iter().position(|&held| held == card).or(view.hand.len().checked_sub(1));
            if let Some(at) = held {
                view.hand.remove(at);
            }
            view.on_table = Some(card);
        });
    }
}
