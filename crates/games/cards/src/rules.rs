//! The engine as rules for the referee.

use ggzdmod::referee::pieces::{self, Item, Piece};
use ggzdmod::referee::{self, Context, GameRules, Level, Scores, TableOption};
use ggzdmod::turns::json::{Value, json};
use serde::{Deserialize, Deserializer, Serialize};

use crate::card::{Bid, Card};
use crate::engine::{Match, Stage};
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
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Move {
    /// Makes a bid.
    Bid(Bid),
    /// Plays a card.
    Card(Card),
    /// Passes or discards these cards, which are in the order of the hand.
    Give(Vec<Card>),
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
        let hand = &self.game.seats[seat];
        match (self.game.stage(&self.variant), self.bidding()) {
            (Stage::Giving, _) if hand.owes > 0 => {
                selections(&hand.cards, hand.owes).into_iter().map(Move::Give).collect()
            }
            (stage, _) if stage == Stage::Giving || seat != self.game.turn => Vec::new(),
            (_, Some(bidding)) => bidding.offers(&self.game).into_iter().map(Move::Bid).collect(),
            (_, None) => self.game.legal_cards(&self.variant).into_iter().map(Move::Card).collect(),
        }
    }

    fn play(&mut self, seat: usize, action: Move, ctx: &mut Context) {
        match action {
            Move::Bid(bid) => {
                let bidding = self.variant.bidding().expect("only legal moves arrive");
                ctx.say(format_args!("@{seat}: {}.", bidding.names(bid).1));
                bidding.make(&mut self.game, bid);
            }
            Move::Card(card) => {
                ctx.say(format_args!("@{seat} plays {card}."));
                if let Some(taker) = self.game.play(&self.variant, card) {
                    ctx.say(format_args!("@{taker} takes the trick."));
                }
            }
            Move::Give(cards) => {
                ctx.say(format_args!("@{seat} discards."));
                self.game.give(&self.variant, &[(seat, &cards)]);
            }
        }
        self.deal_if_due(ctx);
    }

    /// Only gifts are chosen at once.
    fn reveal(&mut self, moves: &[(usize, Move)], ctx: &mut Context) {
        let mut gifts = Vec::new();
        for (seat, action) in moves {
            if let Move::Give(cards) = action {
                gifts.push((*seat, &cards[..]));
            }
        }
        ctx.say("The cards are passed.");
        self.game.give(&self.variant, &gifts);
    }

    fn view(&self, viewer: Option<usize>) -> impl Serialize {
        let game = &self.game;
        let trick = if game.table.is_empty() { game.tricks.last().unwrap_or(&game.table) } else { &game.table };
        let played = trick.iter().map(|&(seat, card)| Item::new(card.label().to_uppercase()).seat(seat));
        let mut view = json!({ "Trick": pieces::cards(played) });
        view["Turned up"] = json!(hand(self.variant.card_on_show(game).as_slice()).inert());
        for seat in (0..game.seats.len()).filter(|&seat| game.shows(viewer, seat)) {
            view[format!("@{seat}")] = json!(hand(&game.seats[seat].cards));
        }
        let (seats, totals) = (0..game.seats.len(), game.totals(&self.variant));
        let progress = seats.clone().map(|seat| Value::from(self.variant.progress(game, seat)));
        view["This hand"] = json!([pieces::text(self.variant.announcement(game)), pieces::per_seat(progress)]);
        view["Scores"] = json!(pieces::per_seat(seats.map(|seat| totals[seat % totals.len()][0])));
        view
    }

    fn result(&self) -> Option<Scores> {
        Some(Scores::winners(self.game.seats.len(), &self.game.winners(&self.variant)?))
    }

    fn redeal(&mut self, viewer: usize, ctx: &mut Context) {
        self.game.redeal(viewer, ctx);
    }

    /// An easy bot plays half of its cards at random. It bids as the others do, since a random bid would lose the
    /// match for its partner.
    fn bot(&self, seat: usize, level: Level, ctx: &mut Context) -> Option<Move> {
        if self.game.stage(&self.variant) == Stage::Giving {
            let mut cards = self.variant.bot_gift(&self.game, seat);
            cards.sort_by_key(|card| card.order());
            return Some(Move::Give(cards));
        }
        if let Some(bidding) = self.bidding() {
            return bidding.bot_bid(&self.game, &bidding.offers(&self.game)).map(Move::Bid);
        }
        let legal = self.game.legal_cards(&self.variant);
        let card = match level {
            Level::Easy if ctx.below(2) == 0 => ctx.shuffled(legal).pop(),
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
        self.variant.bidding().filter(|_| self.game.stage(&self.variant) == Stage::Bidding)
    }

    fn deal_if_due(&mut self, ctx: &mut Context) {
        if self.game.is_hand_over() && self.game.winners(&self.variant).is_none() {
            self.game.deal(&self.variant, ctx);
            ctx.say(format_args!("@{} deals.", self.game.dealer));
        }
    }
}

/// Each way to take `count` of the cards, in their order.
fn selections(cards: &[Card], count: usize) -> Vec<Vec<Card>> {
    if count == 0 {
        return vec![Vec::new()];
    }
    let mut all = Vec::new();
    for (index, &last) in cards.iter().enumerate() {
        for mut selection in selections(&cards[..index], count - 1) {
            selection.push(last);
            all.push(selection);
        }
    }
    all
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
