//! The terminal client: what it knows, and what the player can answer. Seat 0 is its own.

mod picture;

use ggz_terminal::game::{Choice, Phase, View, distinct_name};
use ggz_terminal::ratatui::text::Line;
use ggzdmod::Seat;

use crate::card::Card;
use crate::protocol::{Notice, Player, Prompt, Request};

const START: &str = "start";
const AGAIN: &str = "again";

/// A card game as one player or spectator sees it.
#[derive(Debug, Default)]
pub struct CardsClient {
    title: Option<String>,
    seats: Vec<SeatView>,
    asked: Option<Asked>,
    /// The cards that were last asked for, since a refusal asks for them again.
    last_legal: Vec<Card>,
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
    number: usize,
    team: usize,
    label: String,
    hand: Vec<Card>,
    on_table: Option<Card>,
}

#[derive(Debug)]
enum Asked {
    Options(Vec<Prompt>),
    /// With the bids' short names.
    Bid(Vec<String>),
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
        if matches!(notice, Notice::Status(None, None)) && matches!(self.asked, Some(Asked::Bid(_) | Asked::Card)) {
            self.asked = None;
        }
        match notice {
            Notice::AskReady if self.winners.is_none() => return vec![Request::Ready],
            Notice::AskReady => self.asked = Some(Asked::Again),
            Notice::ChooseOptions(prompts) => self.asked = Some(Asked::Options(prompts)),
            Notice::AskBid(offers) => {
                self.asked = Some(Asked::Bid(offers.into_iter().map(|(_, short, _)| short.to_lowercase()).collect()))
            }
            Notice::AskPlay(cards) => {
                self.asked = Some(Asked::Card);
                self.last_legal = cards;
            }
            Notice::BadPlay(reason) => {
                self.asked = Some(Asked::Card);
                self.refusal = Some(reason);
            }
            Notice::NewGame(_) => self.winners = None,
            Notice::GameOver(winners) => self.winners = Some(winners),
            Notice::Players(players) => self.seat(&players),
            Notice::NewHand(..) => self.clear_table(),
            Notice::Status(bidder, player) => self.awaited = bidder.or(player),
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
            (_, Some(winners)) if winners.len() == self.seats.len() => "It is a draw.".into(),
            (_, Some(winners)) => {
                let verb = if winners.len() == 1 { "wins" } else { "win" };
                format!("{} {verb}.", winners.iter().map(name).collect::<Vec<_>>().join(" and "))
            }
            (Some(Asked::Options(_)), _) => "Enter changes an option, or starts the game.".into(),
            (Some(Asked::Bid(_)), _) => "Your bid: how many tricks will you take?".into(),
            (Some(_), _) => {
                self.refusal.clone().unwrap_or_else(|| "Your card: choose one, or type it like qs or 10h.".into())
            }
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
            Some(Asked::Bid(names)) => names.clone(),
            Some(Asked::Card) => self.last_legal.iter().map(|card| card.label()).collect(),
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
            Some(Asked::Bid(names)) => Request::Bid(
                names.iter().position(|name| *name == text).ok_or_else(|| format!("You cannot bid {text}."))? as i32,
            ),
            // The server says best why a card that is held may not be played.
            Some(Asked::Card) => {
                let mut held = self.seats.iter().take(1).flat_map(|view| &view.hand).chain(&self.last_legal);
                Request::Play(
                    *held.find(|card| card.label() == text).ok_or_else(|| format!("You have no card {text}."))?,
                )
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
            view.name = distinct_name(seat, *number, players.iter().map(|player| &player.seat));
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
