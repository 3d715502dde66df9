//! The engine as rules for the referee.

use ggzdmod::referee::pieces::{self, Item, Piece};
use ggzdmod::referee::{self, Context, GameRules, Level, Scores, TableOption};
use ggzdmod::turns::json::{Value, json};
use serde::{Deserialize, Deserializer, Serialize};

use crate::card::{Bid, Card};
use crate::engine::Match;
use crate::foresight;
use crate::options::{Options, Question};
use crate::variants::{self, Bidding, Variant};

/// A variant that is known by its type alone, as the referee needs it to be.
pub trait Kind: Variant + Copy + Default + Send + 'static {}

impl<V: Variant + Copy + Default + Send + 'static> Kind for V {}

/// A match of the variant `V`.
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub struct CardGame<V> {
    /// How it stands.
    pub game: Match,
    #[serde(skip)]
    variant: V,
}

/// What a player does.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Move {
    /// Makes a bid.
    Bid(Bid),
    /// Plays a card.
    Card(Card),
}

impl<V: Kind> GameRules for CardGame<V> {
    type Move = Move;

    fn options() -> Vec<TableOption> {
        let declare = |question: &Question| {
            let others = (0..).take_while(|&value| question.allows(value));
            let others = others.filter(|&value| value != question.default && !question.is_endless(value));
            TableOption::new(question.key, [question.default].into_iter().chain(others))
        };
        variants::questions(&V::default()).iter().map(declare).collect()
    }

    fn setup(seats: usize, options: &referee::Options, ctx: &mut Context) -> Self {
        let variant = V::default();
        let answer = |question: &Question| (question.key.to_owned(), options.get(question.key));
        let options = Options(variants::questions(&variant).iter().map(answer).collect());
        Self { game: Match::new(&variant, seats, options, ctx), variant }
    }

    fn moves(&self, seat: usize) -> Vec<Move> {
        match self.bidding() {
            _ if seat != self.game.turn => Vec::new(),
            Some(bidding) => bidding.offers(&self.game).into_iter().map(Move::Bid).collect(),
            None => self.game.legal_cards(&self.variant).into_iter().map(Move::Card).collect(),
        }
    }

    fn play(&mut self, seat: usize, action: Move, ctx: &mut Context) {
        match (action, self.variant.bidding()) {
            (Move::Bid(bid), Some(bidding)) => {
                ctx.say(format_args!("@{seat}: {}.", bidding.names(bid).1));
                self.game.bid(bid, bidding.is_final(bid));
            }
            (Move::Bid(_), None) => unreachable!("only legal moves arrive"),
            (Move::Card(card), _) => {
                ctx.say(format_args!("@{seat} plays {card}."));
                if let Some(taker) = self.game.play(&self.variant, card) {
                    ctx.say(format_args!("@{taker} takes the trick."));
                }
                self.deal_if_due(ctx);
            }
        }
    }

    fn view(&self, viewer: Option<usize>) -> impl Serialize {
        let game = &self.game;
        let trick = if game.table.is_empty() { game.tricks.last().unwrap_or(&game.table) } else { &game.table };
        let played = trick.iter().map(|&(seat, card)| Item::new(card.label().to_uppercase()).seat(seat));
        let mut view = json!({ "Trick": pieces::cards(played) });
        for seat in (0..game.seats.len()).filter(|&seat| game.shows(viewer, seat)) {
            view[format!("@{seat}")] = json!(hand(&game.seats[seat].cards));
        }
        let (seats, totals) = (0..game.seats.len(), game.totals(&self.variant));
        let progress = seats.clone().map(|seat| Value::from(self.variant.progress(game, seat)));
        view["This hand"] = json!(pieces::per_seat(progress));
        view["Scores"] = json!(pieces::per_seat(seats.map(|seat| totals[seat % totals.len()][0])));
        view
    }

    fn result(&self) -> Option<Scores> {
        Some(Scores::winners(self.game.seats.len(), &self.game.winners(&self.variant)?))
    }

    fn redeal(&mut self, viewer: usize, ctx: &mut Context) {
        self.game.redeal(viewer, ctx);
    }

    /// Even an easy bot bids as the others do, since a random bid would lose the match for its partner.
    fn bot(&self, _seat: usize, level: Level, ctx: &mut Context) -> Option<Move> {
        if let Some(bidding) = self.bidding() {
            return bidding.bot_bid(&self.game, &bidding.offers(&self.game)).map(Move::Bid);
        }
        let legal = self.game.legal_cards(&self.variant);
        let card = match level {
            Level::Easy => ctx.shuffled(legal).pop(),
            Level::Hard => foresight::best_card(&self.variant, &self.game, &legal, ctx),
            _ => self.variant.bot_card(&self.game, &legal),
        };
        card.map(Move::Card)
    }

    fn teams(&self) -> Option<Vec<usize>> {
        let seats = self.game.seats.len();
        let teams = self.variant.teams(seats);
        (teams < seats).then(|| (0..seats).map(|seat| seat % teams).collect())
    }

    fn is_rated(&self) -> bool {
        self.game.may_be_rated()
    }
}

impl<V: Kind> CardGame<V> {
    /// The variant's bidding, while that goes on.
    pub fn bidding(&self) -> Option<&dyn Bidding> {
        self.variant.bidding().filter(|_| self.game.is_bidding(&self.variant))
    }

    fn deal_if_due(&mut self, ctx: &mut Context) {
        if self.game.is_hand_over() && self.game.winners(&self.variant).is_none() {
            self.game.deal(&self.variant, ctx);
            ctx.say(format_args!("@{} deals.", self.game.dealer));
        }
    }
}

fn hand(cards: &[Card]) -> Piece {
    pieces::cards(cards.iter().map(|&card| Item::new(card.label().to_uppercase()).plays(Move::Card(card))))
}

/// A savegame from before the referee can be from between two hands.
impl<'de, V: Kind> Deserialize<'de> for CardGame<V> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let mut read = Self { game: Match::deserialize(input)?, variant: V::default() };
        if read.game.is_hand_over() {
            read.deal_if_due(&mut Context::new(rand::random::<u128>()));
        }
        Ok(read)
    }
}
