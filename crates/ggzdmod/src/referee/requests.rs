//! What the referee does with what a player means.

use super::matches::CutShort;
use super::play::Phase;
use super::{Act, Event, GameRules, Intent, Options, Protocol, Referee, Refusal};
use crate::Table;

impl<G: GameRules, P: Protocol<G>> Referee<G, P> {
    pub(super) fn carry_out(&mut self, table: &mut Table, seat: usize, intent: Intent<G::Move>) -> Result<(), Refusal> {
        match intent {
            Intent::Move(action) => {
                let is_open = self.play.is_running(table) || P::TAKES_MOVES_WHILE_AWAY;
                let current = self.play.current().filter(|_| is_open).ok_or(Refusal::NotPlaying)?;
                if !self.play.is_asked(seat) {
                    return Err(Refusal::NotYourTurn);
                }
                let action = current.judge(seat, action)?;
                self.make_move(table, seat, action);
            }
            Intent::Act(act) if self.play.acts(table, seat).contains(&act) => self.act(table, seat, act),
            Intent::Act(_) => return Err(Refusal::Because("You cannot do that now.".into())),
            Intent::Choose(options) => self.choose(table, seat, &options)?,
            Intent::Ready if self.play.is_under_way() => {}
            Intent::Ready => self.act(table, seat, Act::Rematch),
        }
        Ok(())
    }

    /// Makes the legal move of an awaited seat.
    pub(super) fn make_move(&mut self, table: &mut Table, seat: usize, action: G::Move) {
        let people = self.play.contenders(table);
        let Phase::UnderWay(current) = &mut self.play.phase else { return };
        let (step, before) = (current.step, current.state.clone());
        if !current.is_rated && people.contains(&seat) {
            self.play.before_last_move.insert(seat, (step, before.clone()));
        }
        table.note_move(seat);
        for (seat, action) in current.take_move(seat, action) {
            self.tell(table, Event::Moved { seat, action: &action, before: &before, by_bot: !people.contains(&seat) });
        }
        self.save_and_go_on(table);
    }

    pub(super) fn run_out_of_time(&mut self, table: &mut Table, seat: usize) {
        let Some(current) = self.play.current_mut() else { return };
        if current.seats == 1 || (0..current.seats).any(|other| other != seat && current.state.can_win(other)) {
            return self.forfeit(table, seat, format!("@{seat} has run out of time."));
        }
        current.cut_short = Some(CutShort::DrawnOnTime);
        current.say(format!("@{seat} has run out of time, but nobody else could win, so it is a draw."));
        self.save_and_go_on(table);
    }

    /// Takes a seat out of the match, which goes on if a bot may play it and another person is left.
    fn forfeit(&mut self, table: &mut Table, seat: usize, news: String) {
        let goes_on = self.settings.has_stand_ins && self.play.contenders(table).len() > 1;
        let Some(current) = self.play.current_mut() else { return };
        current.forfeited.insert(seat);
        current.offers.open = None;
        if !goes_on {
            current.cut_short = Some(CutShort::Forfeited);
        }
        current.say(news);
        self.save_and_go_on(table);
    }

    pub(super) fn note_wish(&mut self, name: &str, wants_another: bool) {
        if let Phase::Over { finishers, .. } = &mut self.play.phase
            && let Some(wish) = finishers.get_mut(name)
        {
            *wish = wants_another;
        }
    }

    fn act(&mut self, table: &mut Table, seat: usize, act: Act) {
        let contenders = self.play.contenders(table);
        let Phase::UnderWay(current) = &mut self.play.phase else {
            if act == Act::Decline {
                self.forget_wishes();
            } else {
                self.note_wish(table.seats()[seat].name(), true);
            }
            return self.go_on(table);
        };
        match act {
            // Among more than two, one player's resigning does not decide between the others.
            Act::Resign if current.seats > 2 && contenders.len() > 1 => {
                return self.forfeit(table, seat, format!("@{seat} resigns."));
            }
            Act::Resign => {
                current.cut_short = Some(CutShort::Resigned(seat));
                current.say(format!("@{seat} resigns."));
            }
            Act::Draw => {
                let is_agreed = current.offers.agree(act, seat, &contenders).is_some();
                if is_agreed {
                    current.cut_short = Some(CutShort::DrawAgreed);
                    current.say("A draw is agreed.".into());
                }
            }
            Act::TakeBack => {
                if let Some(asker) = current.offers.agree(act, seat, &contenders)
                    && let Some((step, state)) = self.play.before_last_move.remove(&asker)
                {
                    self.play.before_last_move.retain(|_, (made_at, _)| *made_at < step);
                    current.go_back_to(state, asker);
                }
            }
            Act::Decline => current.offers.open = None,
            _ => {}
        }
        self.save_and_go_on(table);
    }

    fn choose(&mut self, table: &mut Table, seat: usize, wanted: &Options) -> Result<(), Refusal> {
        if !self.play.may_choose(table, seat) {
            return Err(Refusal::Because("The options are not yours to change now.".into()));
        }
        for (key, choice) in wanted.iter() {
            if !self.play.declared.iter().any(|option| option.key == key && option.choices.contains(choice)) {
                return Err(Refusal::Because(format!("{choice} is no choice for {key}.")));
            }
        }
        self.play.choose(wanted);
        // They were for a match on other terms.
        self.forget_wishes();
        if self.play.is_under_way() {
            self.begin(table, self.play.options.clone());
        }
        self.go_on(table);
        Ok(())
    }

    fn forget_wishes(&mut self) {
        if let Phase::Over { finishers, .. } = &mut self.play.phase {
            for wish in finishers.values_mut() {
                *wish = false;
            }
        }
    }
}
