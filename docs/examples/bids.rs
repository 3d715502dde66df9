//! Everyone bids a card in secret. The highest bid takes the prize, unless it is tied.

use ggzdmod::referee::{self, Context, GameRules, Options, Scores, TableOption, pieces};
use ggzdmod::turns::json::json;
use serde::{Deserialize, Serialize};

/// The state of a game.
#[derive(Clone, Serialize, Deserialize)]
pub struct Bids {
    prizes: Vec<u32>,
    hands: Vec<Vec<u32>>,
    scores: Vec<u32>,
}

impl GameRules for Bids {
    type Move = u32;

    fn options() -> Vec<TableOption> {
        vec![TableOption::new("cards", [5, 7, 13])]
    }

    fn setup(seats: usize, options: &Options, ctx: &mut Context) -> Self {
        let cards: Vec<u32> = (1..=options.get("cards")).collect();
        Self { prizes: ctx.shuffled(cards.clone()), hands: vec![cards; seats], scores: vec![0; seats] }
    }

    fn moves(&self, seat: usize) -> Vec<u32> {
        self.hands[seat].clone()
    }

    fn play(&mut self, seat: usize, bid: u32, ctx: &mut Context) {
        self.reveal(&[(seat, bid)], ctx);
    }

    fn reveal(&mut self, bids: &[(usize, u32)], ctx: &mut Context) {
        let prize = self.prizes.remove(0);
        for &(seat, bid) in bids {
            self.hands[seat].retain(|&card| card != bid);
            ctx.say(format_args!("@{seat} bid {bid}."));
            if bids.iter().all(|&(other, theirs)| other == seat || theirs < bid) {
                self.scores[seat] += prize;
            }
        }
    }

    fn view(&self, seat: Option<usize>) -> impl Serialize {
        json!({
            "Prize": pieces::cards(self.prizes.first()).inert(),
            "Your cards": pieces::cards(seat.map_or(&[][..], |seat| &self.hands[seat])),
            "Scores": pieces::per_seat(&self.scores),
        })
    }

    fn result(&self) -> Option<Scores> {
        self.prizes.is_empty().then(|| Scores::new(self.scores.clone()))
    }

    fn redeal(&mut self, _seat: usize, ctx: &mut Context) {
        let hidden = self.prizes.split_off(1);
        self.prizes.extend(ctx.shuffled(hidden));
    }
}

fn main() -> std::process::ExitCode {
    referee::run::<Bids>()
}
